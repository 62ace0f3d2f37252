"""Spines, and judges of the solids around them that use only OCC's curves and brute force."""

import math
from itertools import pairwise

import FreeCAD as App
import numpy as np
import Part
from pytest import approx
from scipy.interpolate import CubicSpline
from scipy.spatial import cKDTree

V = App.Vector
METHODS = ("fitted", "exact")


def polyline(*points):
    return Part.makePolygon([V(*point) for point in points])


def arc(radius, centre, first, last):
    return Part.makeCircle(radius, V(*centre), V(0, 0, 1), first, last)


def bezier(*poles, weights=()):
    curve = Part.BezierCurve()
    curve.setPoles([V(*pole) for pole in poles])
    for number, weight in enumerate(weights, 1):
        curve.setWeight(number, weight)
    return curve.toShape()


def bspline(degree, *poles):
    curve = Part.BSplineCurve()
    curve.buildFromPoles([V(*pole) for pole in poles], False, degree)
    return curve.toShape()


def through(points, closed=False):
    curve = Part.BSplineCurve()
    curve.interpolate([V(*point) for point in points], PeriodicFlag=closed)
    return curve.toShape()


def trefoil(count=12):
    t = np.linspace(0, 2 * np.pi, count, endpoint=False)
    reach = 30 + 10 * np.cos(3 * t)
    return np.c_[reach * np.cos(2 * t), reach * np.sin(2 * t), 8 * np.sin(3 * t)]


def helix(turns, pitch=3.0):
    t = np.linspace(0, 2 * np.pi * turns, int(20 * turns) + 1)
    return through(np.c_[10 * np.cos(t), 10 * np.sin(t), pitch * t / (2 * np.pi)])


def kinds(solid):
    return sorted(type(face.Surface).__name__ for face in solid.Faces)


def splines(solid):
    return [face.Surface for face in solid.Faces if isinstance(face.Surface, Part.BSplineSurface)]


def breaks(edge):
    """The ends of an edge, and the knots at which its curvature jumps."""
    quadratic = isinstance(edge.Curve, Part.BSplineCurve) and edge.Curve.Degree == 2
    return edge.Curve.getKnots() if quadratic else edge.ParameterRange


class Ruler:
    """A spine of edges in order, as splines in the length along each."""

    def __init__(self, spine, samples=2001):
        self.curves, self.length = [], 0.0
        for edge, bounds in [(each, pair) for each in spine.Edges for pair in pairwise(breaks(each))]:
            t = np.linspace(*bounds, samples)
            points = np.array([tuple(edge.valueAt(each)) for each in t])
            s = self.length + CubicSpline(t, [edge.derivative1At(each).Length for each in t]).antiderivative()(t)
            self.curves.append(CubicSpline(s, points))
            self.length = s[-1]

    def clearance(self, points, radius):
        """How far each point lies outside the nearest ball whose ring could hold it. `radius(s, order)` is a spline."""
        best = np.full(len(points), np.inf)
        for curve in self.curves:
            s = curve.x[cKDTree(curve(curve.x)).query(points)[1]]
            for _ in range(8):
                offset, r, slope = curve(s) - points, radius(s, 0), radius(s, 1)
                rise = (curve(s, 1) ** 2 + offset * curve(s, 2)).sum(axis=1) - slope**2 - r * radius(s, 2)
                step = ((offset * curve(s, 1)).sum(axis=1) - r * slope) / np.maximum(rise, 1e-3)
                s = np.clip(s - step, *curve.x[[0, -1]])
            best = np.minimum(best, np.linalg.norm(curve(s) - points, axis=1) - radius(s, 0))
        return best

    def law(self, radii, closed=False):
        return CubicSpline(np.linspace(0, self.length, len(radii)), radii, bc_type="periodic" if closed else "natural")

    def error(self, solid, radii, closed=False):
        return abs(self.clearance(wall_points(solid), self.law(radii, closed))).max()


def wall_points(solid):
    """Points on the curved faces and on their edges."""
    rng, points = np.random.default_rng(0), []
    faces = [face for face in solid.Faces if not isinstance(face.Surface, Part.Plane)]
    for face in faces[:: len(faces) // 8 + 1]:
        u0, u1, v0, v1 = face.ParameterRange
        places = rng.uniform((u0, v0), (u1, v1), (15, 2))
        points += [face.valueAt(u, v) for u, v in places if face.isPartOfDomain(u, v)]
        points += [edge.valueAt(t) for edge in face.Edges for t in np.linspace(*edge.ParameterRange, 6)]
    return np.array([tuple(point) for point in points])


def assert_sound(solid):
    assert solid.ShapeType == "Solid" and solid.isValid() and all(shell.isClosed() for shell in solid.Shells)
    assert solid.Volume > 0 and solid.getTolerance(1) < 1e-5


def assert_usable(solid, folder):
    """It survives STEP, and cutting it from two boxes that share it between them takes out its volume."""
    path = str(folder / "solid.step")
    solid.exportStep(path)
    (read,) = Part.read(path).Solids
    assert read.isValid() and read.Volume == approx(solid.Volume, rel=1e-6)
    box = solid.BoundBox
    box.enlarge(1)
    removed = 0
    for start, share in ((0, 0.47), (0.47, 0.53)):
        corner = V(box.XMin + start * box.XLength, box.YMin, box.ZMin)
        block = Part.makeBox(share * box.XLength, box.YLength, box.ZLength, corner)
        rest = block.cut(solid)
        assert rest.isValid()
        removed += block.Volume - rest.Volume
    assert removed == approx(solid.Volume, rel=1e-3)


def polyline_volume(points, radius, bend=None):
    """A ball joint adds a lune and loses a wedge; a bend shortens the spine."""
    legs = np.diff(np.array(points, float), axis=0)
    lengths = np.linalg.norm(legs, axis=1)
    cosines = (legs * np.roll(legs, -1, axis=0)).sum(axis=1) / (lengths * np.roll(lengths, -1))
    turns = np.arccos(cosines if tuple(points[0]) == tuple(points[-1]) else cosines[:-1])
    saved = (2 * np.tan(turns / 2) - turns).sum()
    return math.pi * radius**2 * (lengths.sum() - (bend or 0) * saved) - (0 if bend else 2 / 3 * radius**3 * saved)
