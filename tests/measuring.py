"""Area, volume and centre by a quadrature that follows every knot, to hold FreeCAD's own measures against."""

from functools import cached_property

import numpy as np
import Part
from scipy.interpolate import BSpline

NODES, WEIGHTS = np.polynomial.legendre.leggauss(4)

# However few knots there are, an interval has this many parts: on a spline or a plane, and on any other surface.
MANY_PARTS, PARTS = 16, 6


class Sum:
    """`points` (n, 3) that stand for a shape's surface, each with a share of its `areas` and its outward `normals`."""

    def __init__(self, shape):
        self.shape = shape
        if shape.ShapeType == "Face":
            self.points, self.normals, self.areas = _elements(shape)
        else:
            self.faces = [Sum(face) for face in shape.Faces]
            rows = ((face.points, face.normals, face.areas) for face in self.faces)
            self.points, self.normals, self.areas = map(np.concatenate, zip(*rows))

    @property
    def area(self):
        return self.areas.sum()

    @property
    def volume(self):
        return self._cones.sum()

    @property
    def centre(self):
        """Of a solid, that of its volume."""
        origin, weights = (
            self.points[0],
            0.75 * self._cones / self.volume if self.shape.Solids else self.areas / self.area,
        )
        return origin + weights @ (self.points - origin)

    @cached_property
    def _cones(self):
        return ((self.points - self.points[0]) * self.normals).sum(axis=1) / 3

    def volume_below(self, point, normal):
        """Of the part behind a plane."""
        return np.minimum((self.points - point) @ normal, 0) @ (self.normals @ normal)

    def miss(self):
        """The greatest share by which FreeCAD misses the area, the volume or the centre."""
        shape = self.shape
        size = np.linalg.norm(np.ptp([tuple(p) for edge in shape.Edges for p in points_of(edge)], axis=0))
        volume = abs(shape.Volume / self.volume - 1) if shape.Solids else 0
        return max(
            abs(shape.Area / self.area - 1), volume, np.linalg.norm(self.centre - tuple(shape.CenterOfMass)) / size
        )


class Prism:
    """The same for a flat face that is extruded along its normal."""

    faces = ()

    def __init__(self, face, height):
        self.base, self.lift = Sum(face), height * np.array(face.normalAt(0, 0))
        self.shape = face.extrude(height * face.normalAt(0, 0))
        self.volume, self.centre = height * self.base.area, self.base.centre + self.lift / 2

    def volume_below(self, point, normal):
        low, high = ((self.base.points + lift - point) @ normal for lift in (0, self.lift))
        return (
            self.volume * (np.minimum(high, 0) - np.minimum(low, 0)) / (high - low) @ self.base.areas / self.base.area
        )

    def miss(self):
        shift = np.linalg.norm(self.centre - tuple(self.shape.CenterOfMass)) / self.shape.BoundBox.DiagonalLength
        return max(self.base.miss(), abs(self.shape.Volume / self.volume - 1), shift)


def points_of(edge):
    return [edge.Vertexes[0].Point] if edge.Degenerated else edge.discretize(9)


def _elements(face):
    """By Green's theorem: along each edge in the face's parameters, and from there back along u."""
    sense = -1 if face.Orientation == "Reversed" else 1
    face, (start, *_) = face.reversed() if sense < 0 else face, face.ParameterRange
    surface = face.Surface
    u_knots, v_knots = (
        (surface.getUKnots(), surface.getVKnots()) if isinstance(surface, Part.BSplineSurface) else ([], [])
    )
    parts, places = MANY_PARTS if isinstance(surface, (Part.BSplineSurface, Part.Plane)) else PARTS, []
    for u, v, dv in _outline(face, v_knots, parts):
        if u > start and dv:
            inner, weights = _rule(start, u, u_knots, parts)
            places.append(np.column_stack([inner, np.full(len(inner), v), weights * dv]))
    u, v, weights = np.concatenate(places).T
    points, by_u, by_v = _jets(surface, u, v)
    normals = np.cross(by_u, by_v)
    return points, sense * weights[:, None] * normals, weights * np.linalg.norm(normals, axis=1)


def _outline(face, v_knots, parts):
    """The u, the v and the weighted step in v at the nodes along all edges. A seam is passed both ways."""
    for once in face.Edges:
        for edge in [once, once.reversed()] if once.isSeam(face) else [once]:
            curve, first, last = face.curveOnSurface(edge)
            knots = list(curve.getKnots()) if isinstance(curve, Part.Geom2d.BSplineCurve2d) else []
            t = np.linspace(first, last, 33)
            v = np.array([curve.value(each).y for each in t])
            if np.ptp(v) < 1e-13:
                continue
            for k in range(len(t) - 1):
                passed = [knot for knot in v_knots if (v[k] - knot) * (v[k + 1] - knot) < 0]
                knots += [t[k] + (t[k + 1] - t[k]) * (knot - v[k]) / (v[k + 1] - v[k]) for knot in passed]
            sense, step = -1 if edge.Orientation == "Reversed" else 1, 1e-7 * (last - first)
            for each, weight in zip(*_rule(first, last, knots, parts)):
                place, rate = curve.value(each), (curve.value(each + step).y - curve.value(each - step).y) / (2 * step)
                yield place.x, place.y, sense * weight * rate


def _rule(first, last, knots, parts):
    joints = np.union1d(np.linspace(first, last, parts + 1), np.clip(knots, first, last))
    half = np.diff(joints)[:, None] / 2
    return (joints[:-1, None] + half * (1 + NODES)).ravel(), (half * WEIGHTS).ravel()


def _jets(surface, u, v):
    """Points and both first derivatives."""
    if isinstance(surface, Part.Plane):
        origin, x, y = (np.array(surface.value(*uv)) for uv in ((0, 0), (1, 0), (0, 1)))
        return np.broadcast_arrays(origin + np.outer(u, x - origin) + np.outer(v, y - origin), x - origin, y - origin)
    if not isinstance(surface, Part.BSplineSurface) or surface.isUPeriodic() or surface.isVPeriodic():
        jets = [(*surface.value(*uv), *surface.getDN(*uv, 1, 0), *surface.getDN(*uv, 0, 1)) for uv in zip(u, v)]
        return np.reshape(jets, (-1, 3, 3)).swapaxes(0, 1)
    weights = np.array(surface.getWeights())[..., None]
    net = np.concatenate([np.array([[tuple(p) for p in row] for row in surface.getPoles()]) * weights, weights], axis=2)
    jets = np.zeros((3, len(u), 4))
    along_v, knots = BSpline(surface.VKnotSequence, net, surface.VDegree, axis=1), np.array(surface.UKnotSequence)
    for rows in np.split(np.arange(len(u)), 1 + np.flatnonzero(np.diff(v))):
        line, across = (BSpline.construct_fast(knots, along_v(v[rows[0]], k), surface.UDegree) for k in (0, 1))
        jets[:, rows] = line(u[rows]), line(u[rows], 1), across(u[rows])
    points = jets[0, :, :3] / jets[0, :, 3:]
    return points, *((jet[:, :3] - points * jet[:, 3:]) / jets[0, :, 3:] for jet in jets[1:])
