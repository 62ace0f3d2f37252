"""Writes fitted curves as native edges, wires and faces."""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Sequence
from itertools import starmap
from math import ceil

import FreeCAD as App
import numpy as np
import Part

from ..checkpoints import checkpoint, counted, stage
from ..errors import ToleranceError
from ..geometry.regions.boxes import BoxTree
from ..geometry.splines.fitting import Fitted
from ..geometry.splines.native import Arc, Curve, Edge, Line, Spline
from ..limits import check_face
from ..texts import tr
from .plane import Plane

# OCC checks a face on coarse polygons, and takes splines for crossing if they run within about 1e-4 of their length
# of each other. A face that it rejects gets shorter edges: at most these shares of its size, one after the other.
LONGEST_SPLINES = (None, 1 / 16, 1 / 64, 1 / 256)

# OCC checks every hole against every other. So it gets them in lots of about this many edges, or the outline's.
LOT = 300


@stage("writing")
def curves(fitted: Sequence[Sequence[Curve]], plane: Plane) -> Part.Compound:
    """A compound of edges."""
    writer = _Writer(plane)
    return Part.Compound([writer.edge(edge) for path in counted(fitted) for edge in path])


@stage("writing")
def wires(fitted: Fitted, plane: Plane) -> Part.Compound:
    """A compound with a wire for each path."""
    writer = _Writer(plane)
    return Part.Compound([writer.wire(path) for path in counted(fitted) if path])


def vertices(points: Iterable[complex], plane: Plane) -> list[Part.Vertex]:
    return [Part.Vertex(App.Vector(*plane.point(point))) for point in points]


@stage("writing")
def faces(region: Sequence[Fitted], plane: Plane) -> Part.Compound:
    """A compound of valid faces. Each is given as its outline, anticlockwise, and then its holes, clockwise."""
    writer = _Writer(plane)
    return Part.Compound([writer.face(loops) for loops in counted(region)])


class _Writer:
    def __init__(self, plane: Plane) -> None:
        self.frame = [vector.tolist() for vector in (plane.origin, plane.x, plane.y, plane.normal)]
        self.origin, self.x, self.y, self.normal = starmap(App.Vector, self.frame)

    def points(self, points: Iterable[complex]) -> list[App.Vector]:
        (x, y, z), (ux, uy, uz), (vx, vy, vz), _ = self.frame
        return [
            App.Vector(x + p.real * ux + p.imag * vx, y + p.real * uy + p.imag * vy, z + p.real * uz + p.imag * vz)
            for p in points
        ]

    def edge(self, edge: Curve) -> Part.Edge:
        checkpoint()
        if isinstance(edge, Line):
            return Part.LineSegment(*self.points([edge.start, edge.end])).toShape()
        if isinstance(edge, Arc):
            return self._arc(edge)
        nurbs, spline = edge.bspline() if isinstance(edge, Spline) else edge, Part.BSplineCurve()
        poles, weights = self.points(nurbs.poles), [nurbs.weights] if nurbs.weights else []
        spline.buildFromPolesMultsKnots(poles, nurbs.multiplicities, nurbs.knots, False, nurbs.degree, *weights)
        return spline.toShape()

    def wire(self, path: Sequence[Edge]) -> Part.Wire:
        return Part.Wire([self.edge(edge) for edge in path])

    def face(self, loops: Fitted) -> Part.Face:
        check_face(sum(map(len, loops)), loops[0][0].start)
        for share in LONGEST_SPLINES:
            outline, *holes = wires = [self.wire(loop) for loop in loops]
            if share:
                longest = share * outline.BoundBox.DiagonalLength
                outline, *holes = wires = [Part.Wire([p for e in w.Edges for p in _cut(e, longest)]) for w in wires]
            face = self._face(outline, holes)
            whole = all(wire.isClosed() for wire in wires) and face.countElement("Edge") >= sum(map(len, loops))
            parts = [self._face(outline, lot) for lot in self._lots(outline, holes)] or [face]
            if whole and all(part.isValid() for part in counted(parts)):
                return face
        raise ToleranceError(
            tr("OCC rejects the face whose outline starts at {at}. Change a size or the tolerance slightly."),
            [loops[0][0].start],
        )

    def _face(self, outline: Part.Wire, holes: list[Part.Wire]) -> Part.Face:
        """Given a list, OCC takes the wires as they run. A single wire it would first classify, at some cost."""
        return Part.Face(Part.Plane(self.origin, self.normal), [outline, *holes])

    def _lots(self, outline: Part.Wire, holes: list[Part.Wire]) -> list[list[Part.Wire]]:
        """Lots of holes such that any two near each other share one, or none if the holes are few."""
        count = sum(hole.countElement("Edge") for hole in holes) // max(LOT, outline.countElement("Edge"))
        if count < 2:
            return []
        to_plane = App.Placement(self.origin, App.Rotation(self.x, self.y, self.normal, "ZXY")).inverse().Matrix
        boxes = [hole.transformed(to_plane).BoundBox for hole in holes]
        tree = BoxTree(np.array([(box.XMin, box.YMin, box.XMax, box.YMax) for box in boxes]).T)
        lots = np.array_split(tree.order, min(count, len(holes)))
        return [[holes[k] for k in np.unique(tree.query(tree.boxes[:, lot])[1])] for lot in lots]

    def _arc(self, arc: Arc) -> Part.Edge:
        radius, angle = cmath.polar(arc.start - arc.centre)
        circle = Part.Circle(*self.points([arc.centre]), self.normal if arc.sweep > 0 else -self.normal, radius)
        start = cmath.rect(1, angle)
        circle.XAxis = self.x * start.real + self.y * start.imag
        return Part.Edge(circle, 0, abs(arc.sweep))


def _cut(edge: Part.Edge, longest: float) -> list[Part.Edge]:
    """A spline as several edges of about the given length at most, and any other edge as it is."""
    curve = edge.Curve
    if not isinstance(curve, Part.BSplineCurve):
        return [edge]
    knots, parts = curve.getKnots(), []
    for first, last in zip(knots, knots[1:]):
        count = ceil(curve.length(first, last) / longest)
        cuts = [first + (last - first) * k / count for k in range(count)] + [last]
        for ends in zip(cuts, cuts[1:]):
            part = curve.copy()
            part.segment(*ends)
            parts.append(part.toShape())
    return parts
