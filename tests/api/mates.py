"""Judges mating profiles by brute force: the mate touches each point of the outline, and covers none."""

import numpy as np


def outline_points(shape, each=25, edges=None):
    """Points of the edges, as complex numbers."""
    return np.array([complex(p.x, p.y) for edge in edges or shape.Edges for p in edge.discretize(each)])


def least(clearance, points, first, last, samples=2000):
    """The least of `clearance(points, times)` over time, for each point. The two best dips are closed in on."""
    times = np.linspace(first, last, samples)
    values = clearance(points[:, None], times)
    padded = np.pad(values, ((0, 0), (1, 1)), constant_values=np.inf)
    dips = np.where((values <= padded[:, :-2]) & (values <= padded[:, 2:]), values, np.inf)
    best = values.min(axis=1)
    for rank in np.argsort(dips, axis=1)[:, :4].T:
        centre, width = times[rank], times[1] - times[0]
        for _ in range(12):
            near = np.clip(centre[:, None] + width * np.linspace(-1, 1, 17), first, last)
            values = clearance(points[:, None], near)
            centre, width = near[np.arange(len(near)), values.argmin(axis=1)], width / 8
        best = np.minimum(best, values.min(axis=1))
    return best


def gear_error(points, module, teeth, pressure_angle=20, shift=0, backlash=0, dedendum=1.25, tip_rounding=0.38):
    """Signed distances of points from what an endless rack leaves of the tip circle. They are positive in the gear."""
    angle, pitch, radius = np.radians(pressure_angle), np.pi * module, module * teeth / 2
    half_tip = pitch / 4 + backlash / 2 - dedendum * module * np.tan(angle)
    slope = (1 - np.sin(angle)) / np.cos(angle)
    rounding = min(tip_rounding * module, half_tip / slope)
    centre = complex(radius + (shift - dedendum) * module + rounding, half_tip - rounding * slope)
    normal, tip = 1j * np.exp(1j * angle), radius + (1 + shift) * module

    def clearance(points, roll):
        seen = points * np.exp(-1j * roll) + 1j * radius * roll
        away = seen.real + 1j * abs(seen.imag % pitch - pitch / 2) - centre
        in_fan = (away.imag > 0) & ((away / normal).imag > 0)
        return np.where(in_fan, abs(away), np.maximum(-away.real, (away / normal).real)) - rounding

    points = points * np.exp(-2j * np.pi / teeth * np.round(np.angle(points) * teeth / (2 * np.pi)))
    reach = np.arccos((radius + (shift - dedendum) * module) / tip) + 2 * np.pi / teeth
    return np.minimum(least(clearance, points, -reach, reach), tip - abs(points))


def disc_error(points, pins, ring_radius, pin_radius, eccentricity):
    """Distances of points from the epitrochoid, less the pins' radius."""

    def clearance(points, t):
        return abs(points - ring_radius * np.exp(1j * t) + eccentricity * np.exp(1j * pins * t)) - pin_radius

    lobe = 2 * np.pi / (pins - 1)
    return least(clearance, points * np.exp(-1j * lobe * np.round(np.angle(points) / lobe)), -2 * lobe, 2 * lobe)


def _from_acceleration(corners):
    """The trapezoid and the sine of the handbooks, integrated on a fine grid."""
    x = np.linspace(0, 1, 400_001)
    y = np.sin(np.interp(x, *corners))
    for _ in range(2):
        y = np.append(0, np.cumsum(y[1:] + y[:-1]))
    return lambda at: np.interp(at, x, y / y[-1])


LAWS = {
    "cycloidal": lambda x: x - np.sin(2 * np.pi * x) / (2 * np.pi),
    "harmonic": lambda x: (1 - np.cos(np.pi * x)) / 2,
    "modified sine": _from_acceleration((np.array([0, 1, 7, 8]) / 8, np.array([0, 1, 3, 4]) * np.pi / 2)),
    "modified trapezoid": _from_acceleration(
        (np.array([0, 1, 3, 5, 7, 8]) / 8, np.array([0, 1, 1, 3, 3, 4]) * np.pi / 2)
    ),
    "3-4-5": lambda x: x**3 * (10 - 15 * x + 6 * x**2),
    "4-5-6-7": lambda x: x**4 * (35 - 84 * x + 70 * x**2 - 20 * x**3),
    "parabolic": lambda x: np.where(x < 0.5, 2 * x**2, 1 - 2 * (1 - x) ** 2),
    "uniform": lambda x: x,
}


def table_lift(table, degrees):
    """The lift that rows in full ask for."""
    lift, start = np.zeros(np.shape(degrees)), 0
    for kind, angle, *rest in table:
        if rest:
            lift += (
                rest[0] * (1 if kind == "rise" else -1) * LAWS[rest[1]](np.clip((degrees % 360 - start) / angle, 0, 1))
            )
        start += angle
    return lift


def cam_error(points, base_radius, table, follower="roller", roller_radius=5, offset=0, clockwise=False):
    """How near the follower comes to points of the cam."""

    def clearance(points, degrees):
        seen, lift = points * np.exp((-1j if clockwise else 1j) * np.radians(degrees)), table_lift(table, degrees)
        if follower == "flat":
            return base_radius + lift - seen.imag
        height = np.sqrt((base_radius + roller_radius) ** 2 - offset**2) + lift
        return abs(seen - offset - 1j * height) - roller_radius

    return least(clearance, points, -1, 361, 7241)
