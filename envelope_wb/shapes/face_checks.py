"""Has OCC check a planar face, and shortens its splines where that gives a false alarm."""

from __future__ import annotations

from itertools import pairwise
from math import ceil

import FreeCAD as App
import numpy as np
import Part

from ..checkpoints import counted
from ..errors import ToleranceError
from ..geometry.regions.boxes import BoxTree
from ..geometry.splines.fitting import Fitted
from ..limits import check_face
from ..texts import tr
from .plane import Plane

# OCC checks a face on coarse polygons, and takes splines for crossing if they run within about 1e-4 of their length
# of each other. A face that it rejects gets shorter edges: at most these shares of its size, one after the other.
LONGEST_SPLINES = (1 / 16, 1 / 64, 1 / 256)

# OCC checks every hole against every other. So it gets them in lots of this many edges, or as many as the outline has.
LOT = 300


def accepted(face: Part.Face, loops: Fitted, plane: Plane) -> Part.Face:
    """The face as OCC accepts it."""
    if _passes_check(face, plane, loops):
        return face
    outline, *_ = wires = face.childShapes()
    for share in LONGEST_SPLINES:
        longest = share * outline.BoundBox.DiagonalLength
        cut = [Part.Wire([part for edge in wire.Edges for part in _cut(edge, longest)]) for wire in wires]
        face = Part.Face(face.Surface, cut)
        whole = all(wire.isClosed() for wire in cut) and face.countElement("Edge") >= sum(map(len, loops))
        if whole and _passes_check(face, plane, loops):
            return face
    raise ToleranceError(
        tr("OCC rejects the face whose outline starts at {at}. Change a size or the tolerance slightly."),
        [loops[0][0].start],
    )


def _passes_check(face: Part.Face, plane: Plane, loops: Fitted) -> bool:
    check_face(max(map(len, loops)), loops[0][0].start)
    count = sum(map(len, loops[1:])) // max(LOT, len(loops[0]))
    if count < 2:
        return bool(face.isValid())
    # Any two holes that are near each other share a lot.
    outline, *holes = face.childShapes()
    axes = (App.Vector(*axis) for axis in (plane.x, plane.y, plane.normal))
    to_plane = App.Placement(App.Vector(*plane.origin), App.Rotation(*axes, "ZXY")).inverse().Matrix
    boxes = [hole.transformed(to_plane).BoundBox for hole in holes]
    tree = BoxTree(np.array([(box.XMin, box.YMin, box.XMax, box.YMax) for box in boxes]).T)
    lots = [np.unique(tree.query(tree.boxes[:, lot])[1]) for lot in np.array_split(tree.order, min(count, len(holes)))]
    return all(Part.Face(face.Surface, [outline, *(holes[k] for k in lot)]).isValid() for lot in counted(lots))


def _cut(edge: Part.Edge, longest: float) -> list[Part.Edge]:
    """A spline as several edges of about the given length at most, and any other edge as it is."""
    curve = edge.Curve
    if not isinstance(curve, Part.BSplineCurve):
        return [edge]
    parts = []
    for first, last in pairwise(curve.getKnots()):
        count = ceil(curve.length(first, last) / longest)
        for ends in pairwise([first + (last - first) * k / count for k in range(count)] + [last]):
            part = curve.copy()
            part.segment(*ends)
            parts.append(part.toShape())
    return parts
