"""Motions against closed forms."""

import pickle
from math import cos, pi, radians, sin

import FreeCAD as App
import mpmath
import numpy as np
import Part
import pytest
from FreeCAD import Vector as V

import envelope_wb as env
from envelope_wb import motions
from envelope_wb.shapes.motions import read_motion

TIMES = np.linspace(0, 1, 97)
TILT = App.Placement(V(30, -20, 7), V(1, 2, 3), 50)


def trace(motion, point, times=TIMES):
    return read_motion(motion)[0](np.asarray(times, float)) @ np.array([*V(*point), 1])


def planar(motion, z, times=TIMES):
    x, y, _ = trace(motion, (z.real, z.imag, 0), times).T
    return x + 1j * y


def close(a, b, within=1e-12):
    assert abs(np.asarray(a) - np.asarray(b)).max() <= within


def same(a, b, within=1e-12):
    close(read_motion(a)[0](TIMES), read_motion(b)[0](TIMES), within)


def polyline(*points):
    return Part.makePolygon([V(*point) for point in points])


def circle(radius, x=0, y=0):
    return Part.makeCircle(radius, V(x, y))


def bezier(*poles):
    curve = Part.BezierCurve()
    curve.setPoles([V(*pole) for pole in poles])
    return curve.toShape()


def spline(*points):
    curve = Part.BSplineCurve()
    curve.interpolate([V(*point) for point in points])
    return curve.toShape()


def ellipse(x=0):
    return Part.Ellipse(V(x, 0), 5, 3).toShape()


def key(x, y, angle, axis=(0, 0, 1), z=0):
    return App.Placement(V(x, y, z), V(*axis), angle)


SQUARE = polyline((0, 0), (2, 0), (2, 2), (0, 2), (0, 0))
WAVE = spline((0, 0), (10, 6), (20, -4), (30, 2))
SPATIAL_KEYS = [key(1, 2, 10), key(9, 2, 100, (0, 1, 4), 3), key(5, 9, 200, (1, 0, 4)), key(0, 5, 290, (0, 0, 1), -2)]
EXAMPLES = {
    "wave": lambda: motions.along(WAVE, turning=True),
    "square": lambda: motions.along(SQUARE, turning=True),
    "helix": lambda: motions.along(Part.makeHelix(3, 6, 4)),
    "doubled poles": lambda: motions.along(bezier((0, 0), (0, 0), (3, 4), (8, 0), (8, 0)), turning=True),
    "cusp": lambda: motions.along(bezier((0, 0), (4, 4), (0, 4), (4, 0)), turning=True),
    "ellipse on line": lambda: motions.rolling(ellipse(), polyline((-9, -3), (40, -3))),
    "circle round square": lambda: motions.rolling(circle(1, 1, -1), SQUARE),
    "circle over a stop": lambda: motions.rolling(circle(1, 0, 1), bezier((0, 0), (4, 0), (8, -3), (8, -3))),
    "keys": lambda: motions.through(SPATIAL_KEYS, closed=True),
    "composed": lambda: motions.compose(motions.scaling(2), motions.shear(0.5), motions.along(SQUARE)),
    "in turn": lambda: motions.sequence(motions.along(SQUARE), motions.inverse(motions.rotation(90)), TILT),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_starts_at_rest_pickles_and_is_smooth_between_its_breaks(name):
    motion = EXAMPLES[name]()
    same(pickle.loads(pickle.dumps(motion)), motion, 0)
    matrices, breaks = read_motion(motion)
    close(matrices(np.zeros(1)), np.eye(3, 4))
    assert matrices(np.zeros(0)).shape == (0, 3, 4)
    close(matrices(breaks[1:] - 1e-15), matrices(breaks[1:]), 1e-11)
    nodes = np.cos(np.pi * np.arange(41) / 40)
    cuts = np.interp(np.arange(8 * len(breaks) - 7) / 8, np.arange(len(breaks)), breaks)
    values = matrices((cuts[:-1] + np.diff(cuts) * (1 + nodes[:, None]) / 2).ravel()).reshape(len(nodes), -1)
    close(np.polynomial.chebyshev.chebfit(nodes, values, 40)[-4:], 0, 2e-13)


def test_cycloid():
    angle = 2 * pi * TIMES
    cycloid = 3 * (angle - np.sin(angle)) + 3j * (1 - np.cos(angle))
    close(planar(motions.circle_on_line(3), 0j), cycloid)
    close(planar(motions.rolling(circle(3, 0, 3), polyline((-7, 0), (50, 0)), 6 * pi), 0j), cycloid)


@pytest.mark.parametrize("radius", [2, -2, -9])
def test_epicycloid_hypocycloid_and_pericycloid(radius):
    angle = 2 * pi * TIMES
    curve = (6 + radius) * np.exp(1j * angle) - radius * np.exp(1j * angle * (6 + radius) / radius)
    close(planar(motions.circle_on_circle(abs(radius), 6, inside=radius < 0), 6 + 0j), curve)
    close(planar(motions.rolling(circle(abs(radius), 6 + radius), circle(6)), 6 + 0j), curve)


def test_involute():
    angle = radians(100) * TIMES
    involute = 4 * np.exp(1j * angle) * (1 - 1j * angle)
    close(planar(motions.line_on_circle(4, 100), 4 + 0j), involute)
    close(planar(motions.rolling(polyline((4, 9), (4, -9)), circle(4), 4 * radians(100)), 4 + 0j), involute)


@pytest.mark.parametrize("angles", [(0, -200), (-30, 400), (50, -50)])
@pytest.mark.parametrize("contact", [17, 90, 233])
def test_curves_roll_from_where_they_touch_in_any_plane(contact, angles):
    wheel, base = circle(2, 7 * cos(radians(contact)), 7 * sin(radians(contact))), circle(5)
    wheel.Placement = base.Placement = TILT
    exact = motions.compose(TILT.inverse(), motions.circle_on_circle(2, 5, angles, contact=contact), TILT)
    same(motions.rolling(wheel, base, 5 * np.radians(angles)), exact, 1e-11)


def test_a_circle_on_a_line_through_its_centre_is_told_that_it_crosses():
    with pytest.raises(env.InputError, match="crosses its base"):
        motions.rolling(circle(1, 11, 0), Part.makeLine((0, 0, 0), (20, 0, 0)))


def test_the_focus_of_an_ellipse_that_rolls_on_its_twin_draws_a_circle():
    close(abs(planar(motions.rolling(ellipse(10), ellipse()), 6 + 0j) + 4), 10)


def test_a_square_tumbles_and_comes_up_as_it_started():
    motion = motions.rolling(SQUARE, polyline((-3, 0), (20, 0)), 8)
    close(read_motion(motion)[0](np.ones(1)), np.c_[np.eye(3), [8, 0, 0]])
    heights = np.array([planar(motion, corner).imag for corner in (0j, 2 + 0j, 2 + 2j, 2j)])
    close(heights.min(axis=0), 0)
    assert heights.max() > 2.8


@pytest.mark.parametrize("way", [1, -1])
def test_a_square_on_its_corner_tips_over_first(way):
    diamond = polyline((0, 0), (3, 4), (-1, 7), (-4, 3), (0, 0))
    motion = motions.rolling(diamond, polyline((-30, 0), (30, 0)), 20 * way)
    close(read_motion(motion)[0](np.array([0.0, 1.0])), [np.eye(3, 4), np.c_[np.eye(3), [20 * way, 0, 0]]], 1e-11)
    close(np.min([planar(motion, corner).imag for corner in (0j, 3 + 4j, -1 + 7j, -4 + 3j)], axis=0), 0, 1e-11)


def test_a_square_wheel_rides_level_on_catenaries():
    half = np.arcsinh(1)
    humps = [spline(*[(2 * half * k + x, -np.cosh(x)) for x in np.linspace(-half, half, 41)]) for k in range(4)]
    wheel = polyline((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    close(planar(motions.rolling(wheel, humps), 0j, np.linspace(0, 1, 20001)).imag, 0, 2e-3)


def test_a_path_is_followed_at_a_steady_speed():
    x, y, _ = trace(motions.along(bezier((0, 0), (5, 0), (10, 100))), (0, 0, 0)).T
    close(y, x**2)
    lengths = np.array(
        [float(a * mpmath.sqrt(1 + 4 * a * a) / 2 + mpmath.asinh(2 * a) / 4) for a in map(mpmath.mpf, x)]
    )
    close(lengths, lengths[-1] * TIMES, 2e-13)


@pytest.mark.parametrize("miss", [1e-2, 1e-5])
def test_a_path_that_all_but_stops_is_measured_to_rounding(miss):
    def speed(t):
        return mpmath.hypot(30 * (1 - 2 * t) ** 2, 30 * (1 - 2 * t) + 3 * miss * t * (2 - 3 * t))

    curve = Part.BezierCurve()
    curve.setPoles([V(0, 0), V(10, 10), V(0, 10 + miss), V(10, 0)])
    slowest = 0.5 + miss / 80
    whole = mpmath.quad(speed, [0, *(slowest + step for step in (-1e-3, -1e-6, 0, 1e-6, 1e-3)), 1])
    time = float(mpmath.quad(speed, [0, 0.25]) / whole)
    assert (motions.along(curve.toShape())(time).Base - curve.value(0.25)).Length < 1e-11


def test_turning_along_a_circle_is_a_rotation():
    path = circle(5, 1, 2)
    path.Placement = TILT
    about = {"centre": TILT.multVec(V(1, 2)), "axis": TILT.Rotation.multVec(V(0, 0, 1))}
    same(motions.along(path, turning=True), motions.rotation(**about))


def test_turning_pivots_at_corners_and_closes():
    motion = motions.along(SQUARE, turning=True)
    breaks = read_motion(motion)[1]
    close(planar(motion, 0j, breaks), [0, 2, 2, 2 + 2j, 2 + 2j, 2j, 2j, 0, 0])
    close(planar(motion, 1 + 0j, [breaks[1:3].mean(), 1]), [2 + np.exp(0.25j * pi), 1])


def test_the_origin_rides_on_the_path():
    close(planar(motions.along(circle(5), turning=True, origin=(40, 1)), 40 + 1j), 5 * np.exp(2j * pi * TIMES))


@pytest.mark.parametrize("keys", [[key(1, 2, 30), key(9, 4, 150), key(3, 9, 260), key(0, 5, 20)], SPATIAL_KEYS])
@pytest.mark.parametrize("closed", [False, True])
def test_keys_are_met_exactly_and_smoothly(keys, closed):
    times = [0, 0.2, 0.55, 0.8 if closed else 1]
    motion = motions.through(keys, times=times, closed=closed)
    for time, placement in zip(times, keys):
        close(motion(time).multiply(keys[0]).toMatrix().A, placement.toMatrix().A)
    for time in times[1:-1] + [0] * closed:
        before, here, after = trace(motion, (3, 1, 2), (time + np.array([-1e-6, 0, 1e-6])) % 1)
        close(after - here, here - before, 1e-8)


def test_two_keys_turn_and_move_steadily():
    screw = motions.compose(motions.rotation(80, centre=(1, 2, 0)), motions.translation((5, 0, 3)))
    same(motions.through([key(1, 2, 10), key(6, 2, 90, z=3)]), screw)


def test_scaling_and_shear():
    close(planar(motions.scaling((3, 0.5), centre=(1, 1)), 2 + 3j), 2 + 2 * TIMES + 1j * (3 - TIMES))
    close(planar(motions.shear(2, centre=(0, 1)), 2 + 4j), 2 + 6 * TIMES + 4j)
    assert isinstance(motions.scaling(2)(0.5), App.Matrix)
    assert isinstance(motions.rotation()(0.5), App.Placement)


def test_motions_combine_with_functions():
    both = motions.sequence(lambda t: key(4 * t, 0, 0), motions.rotation((30, 120)))
    close(planar(both, 1 + 0j, [0, 0.25, 0.5, 0.75, 1]), [1, 3, 5, 5 * np.exp(0.25j * pi), 5j])
    wild = EXAMPLES["composed"]()
    same(motions.compose(wild, motions.inverse(wild)), motions.translation((0, 0)))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: motions.rolling(circle(1, 0, 3), polyline((-5, 0), (5, 0))), r"2 mm away from its base at \(0.0, 0.0"),
        (lambda: motions.rolling(circle(1, 0, 0.5), polyline((-5, 0), (5, 0))), "crosses its base"),
        (lambda: motions.rolling(circle(1, 0, 1), polyline((-2, 0), (5, 0)), 6), "from -2 to 5 mm"),
        (lambda: motions.rolling(circle(1, 3), circle(2), 1e11), "joints"),
        (lambda: motions.rolling(circle(1, 3), circle(2), 0), "no way to roll"),
        (lambda: motions.along(Part.makeHelix(3, 6, 4), turning=True), "one plane"),
        (lambda: motions.through([TILT]), "at least two"),
        (lambda: motions.through([TILT, 3]), "A key must be"),
        (lambda: motions.through([TILT, TILT], times=[0, 1], closed=True), "less than 1"),
        (lambda: motions.rotation(axis=(0, 0, 0)), "zero vector"),
        (lambda: motions.rotation("90"), "finite number"),
        (lambda: motions.circle_on_line(0), "at least"),
        (lambda: motions.circle_on_line(1, direction=(1, 0, 1)), "right angles"),
        (lambda: motions.scaling(-1), "at least"),
        (lambda: motions.compose(), "no motion"),
        (lambda: motions.rotation()(1.5), "from 0 to 1"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(env.InputError, match=message):
        build()
