"""Cutters and motions for the tests and the benchmark, and a judge that knows nothing of characteristic curves."""

from math import cos, sin

import FreeCAD as App
import numpy as np
import Part
from FreeCAD import Vector
from scipy.optimize import minimize_scalar


def turned(*edges):
    """The solid whose meridian in the XZ plane is the edges, closed along the axis."""
    first, last = edges[0].valueAt(edges[0].FirstParameter), edges[-1].valueAt(edges[-1].LastParameter)
    corners = [last, Vector(0, 0, last.z), first]
    return Part.Face(Part.Wire([*edges, *Part.makePolygon(corners).Edges])).revolve(Vector(), Vector(0, 0, 1), 360)


def bull(radius, corner, height):
    """Flat for a corner radius of 0, and a ball end for one of `radius`."""
    if not corner:
        return Part.makeCylinder(radius, height)
    flat, side = radius - corner, Vector(radius, 0, corner)
    arc = Part.Arc(Vector(flat, 0, 0), Vector(flat + corner * sin(0.7), 0, corner - corner * cos(0.7)), side).toShape()
    bottom = [Part.makeLine((0, 0, 0), (flat, 0, 0))] if flat else []
    return turned(*bottom, arc, Part.makeLine(side, side + Vector(0, 0, height - corner)))


def spline(*points):
    curve = Part.BSplineCurve()
    curve.interpolate([Vector(*point) for point in points])
    return curve.toShape()


def barrel():
    return turned(Part.makeLine((0, 0, 0), (1.5, 0, 0)), spline((1.5, 0, 0), (2.8, 0, 3), (3, 0, 6), (2.2, 0, 10)))


TOOLS = {
    "Ball": lambda: Part.makeSphere(3),
    "Ball end": lambda: bull(3, 3, 12),
    "Flat end": lambda: bull(3, 0, 12),
    "Toroidal end": lambda: bull(3, 1, 12),
    "Cone": lambda: Part.makeCone(0, 4, 8),
    "Barrel": barrel,
}


def five_axis(t):
    """Sinks along a bend, while it leans and sways."""
    lean = App.Rotation(Vector(1, 0, 0), 20 * sin(3 * t)).multiply(App.Rotation(Vector(0, 1, 0), 10 * t))
    return App.Placement(Vector(60 * t, 8 * sin(3 * t), -25 * t), lean)


class Judge:
    """The signed distance from a point to a tool, from a fine polygon of the tool's section."""

    def __init__(self, tool, motion):
        self.motion = motion
        wires = tool.slice(Vector(0, 1, 0), 0) if len(tool.Faces) > 1 else [tool.Faces[0].Surface.uIso(0).toShape()]
        runs = [
            np.array([p.x + 1j * p.z for p in edge.discretize(Deflection=2e-5)])
            for wire in wires
            for edge in wire.Edges
        ]
        runs += [-run.conj() for run in runs] * (len(tool.Faces) == 1)
        self.start, self.end = (np.concatenate([run[part] for run in runs]) for part in (np.s_[:-1], np.s_[1:]))
        self.times = np.linspace(0, 1, 161)
        self.undone = np.array([np.reshape(motion(t).inverse().Matrix.A[:12], (3, 4)) for t in self.times])

    def distances(self, points):
        place = (np.hypot(points[:, 0], points[:, 1]) + 1e-12 + 1j * points[:, 2])[:, None]
        a, b = self.start - place, self.end - place
        share = np.clip((-a / (b - a)).real, 0, 1)
        with np.errstate(all="ignore"):
            crossed = ((a.imag > 0) != (b.imag > 0)) & (a.real - a.imag * (b - a).real / (b - a).imag > 0)
        return abs(a + share * (b - a)).min(axis=1) * np.where(crossed.sum(axis=1) % 2, -1, 1)

    def approaches(self, point):
        """The local minima, over time, of the signed distance."""

        def distance(t):
            return self.distances(np.array([self.motion(t).inverse().multVec(point)]))[0]

        seen = self.distances(self.undone @ [*point, 1])
        padded = np.pad(seen, 1, constant_values=np.inf)
        dips = np.flatnonzero((seen <= padded[:-2]) & (seen <= padded[2:]))
        dips = dips[np.argsort(seen[dips])[:3]]
        ranges = (self.times[[max(k - 1, 0), min(k + 1, len(seen) - 1)]] for k in dips)
        found = [minimize_scalar(distance, bounds=r, method="bounded", options={"xatol": 1e-8}).fun for r in ranges]
        return np.minimum(found, seen[dips])


def probes(shape, shares=((0.31, 0.43), (0.83, 0.91))):
    """One point of each face for each pair of shares. Where the face is trimmed off, they move on."""
    for face in shape.Faces:
        low, high = np.reshape(face.ParameterRange, (2, 2)).T
        for share in shares:
            places = low + (high - low) * ((share + np.arange(200)[:, None] * [0.7549, 0.5698]) % 1)
            yield face.valueAt(*next(place for place in places.tolist() if face.isPartOfDomain(*place)))


def cusped_layers():
    """Four layers whose solid is 10 (u, v, t³ - tu), for t from -1 to 1, u from -1 to 2 and v from 0 to 1."""
    blossoms = zip([-1, -1 / 3, 1 / 3, 1], [-1, 1, -1, 1])
    return 10 * np.array([[[(u, v, cube - t * u) for v in (0, 1)] for u in (-1, 2)] for t, cube in blossoms])


def bilinear(corners):
    surface = Part.BSplineSurface()
    surface.buildFromPolesMultsKnots(
        [[Vector(*p) for p in row] for row in corners], [2, 2], [2, 2], [0, 1], [0, 1], False, False, 1, 1
    )
    return surface.toShape()


def bump():
    surface, steps = Part.BSplineSurface(), np.linspace(-8, 8, 5)
    surface.interpolate([[Vector(x, y, 4 * cos(x / 6) * cos(y / 8) + x / 20) for y in steps] for x in steps])
    return surface.toShape()
