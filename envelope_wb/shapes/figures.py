"""Writes what exists of an envelope in space: its faces, and the curves and points that it degenerates to."""

from __future__ import annotations

from collections.abc import Sequence

import FreeCAD as App
import numpy as np
import Part

from ..checkpoints import checkpoint, stage
from ..geometry.arrays import Array
from ..geometry.pipes.vectors import across, length, unit
from ..geometry.splines.chaining import CONFUSION
from ..geometry.surfaces.figures import Figure, Patch, Strand
from ..geometry.surfaces.fitting import smoothed
from ..geometry.surfaces.trims import Side
from . import patches

# An edge is a copy if the points at these shares of it lie on longer ones.
PROBES = (0.0, 0.23, 0.47, 0.74, 1.0)


@stage("writing")
def figure(found: Figure, tolerance: float, more: Sequence[Part.Edge] = ()) -> Part.Compound:
    """Faces, then edges with some `more`, then vertices. Of the last two, none lies on an earlier one."""
    edges = [edge for strand in found.strands if (edge := _edge(strand, tolerance))]
    lesser = [*edges, *more, *(Part.Vertex(App.Vector(*point)) for point in found.points)]
    faces = [face for patch in found.patches for face in _faces(patch, tolerance)]
    return Part.Compound([*faces, *without_copies(lesser, tolerance)])


def _faces(patch: Patch, tolerance: float) -> list[Part.Face]:
    loops = [[Side.of(edge) for edge in loop] for loop in patch.loops]
    faces = patches.faces(smoothed(patch.surface, tolerance), loops)
    return faces if patch.sense > 0 else [face.reversed() for face in faces]


def _edge(strand: Strand, tolerance: float) -> Part.Edge | None:
    points = strand.points
    spokes, travel = points - points[0], length(np.diff(points, axis=0)).sum()
    if length(spokes).max() <= tolerance / 4:
        return None
    exact = max(CONFUSION, min(1e-8 * travel, tolerance / 4))
    if travel <= length(spokes[-1]) + exact and length(across(spokes, unit(spokes[-1]))).max() <= exact:
        return Part.LineSegment(App.Vector(*points[0]), App.Vector(*points[-1])).toShape()
    return _arc(points, exact) or patches.edge(strand.spline)


def _arc(points: Array, error: float) -> Part.Edge | None:
    """The arc that the points run along, if there is one."""
    a, b = points[[len(points) // 3, 2 * len(points) // 3]] - points[0]
    normal = np.cross(a, b)
    if length(normal) <= error * length(b):
        return None
    centre = points[0] + np.cross((a @ a) * b - (b @ b) * a, normal) / (2 * normal @ normal)
    spokes, normal = points - centre, unit(normal)
    x, radius = unit(spokes[0]), float(length(spokes[0]))
    angles = np.unwrap(np.arctan2(spokes @ np.cross(normal, x), spokes @ x))
    if np.hypot(length(spokes) - radius, spokes @ normal).max() > error or (np.diff(angles) < 0).any():
        return None
    circle = Part.Circle(App.Vector(*centre), App.Vector(*normal), radius)
    circle.XAxis = App.Vector(*x)
    return Part.Edge(circle, 0, 2 * np.pi if (2 * np.pi - angles[-1]) * radius <= error else angles[-1])


def without_copies(shapes: list[Part.Shape], tolerance: float) -> list[Part.Shape]:
    """The edges and vertices that do not lie on longer ones. An intersection of faces is only that exact."""
    kept: dict[int, Part.Shape] = {}
    for k in np.argsort([-round(shape.Length / tolerance) for shape in shapes], kind="stable"):
        checkpoint()
        shape, box = shapes[k], shapes[k].BoundBox
        box.enlarge(tolerance)
        near = Part.Compound([other for other in kept.values() if box.intersect(other.BoundBox)])
        if not near.Vertexes or any(near.distToShape(probe)[0] > tolerance for probe in _probes(shape)):
            kept[k] = shape
    return [kept[k] for k in sorted(kept)]


def _probes(shape: Part.Shape) -> list[Part.Vertex]:
    if isinstance(shape, Part.Vertex):
        return [shape]
    return [Part.Vertex(shape.valueAt(t)) for t in np.interp(PROBES, (0, 1), shape.ParameterRange)]
