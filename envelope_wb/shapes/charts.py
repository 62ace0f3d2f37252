"""Reads faces as functions of their parameters, and finds the edges that outline a shape."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import FreeCAD as App
import numpy as np
import Part
from scipy.optimize import brentq

from ..checkpoints import checkpoint, stage
from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.splines.curves import Chain
from ..geometry.surfaces.charts import Chart
from ..texts import tr
from .families import face_name
from .sheets import on_surface, read_scaled
from .sources import Geometry, sources

# The sine of the angle by which a face may turn towards the eye and still be edge-on.
EDGE_ON = 1e-9

# Faces whose normals differ by less than this meet smoothly, and their own contours run on across the edge.
SMOOTH = 1e-4

# An edge is looked at in this many places for each span, and this share from its ends, where a normal may be lacking.
EDGE_SAMPLES = 24
EDGE_INSET = 1e-6


class Faces(NamedTuple):
    shapes: list[Part.Face]
    charts: list[Chart]


@stage("reading")
def read_faces(geometry: Geometry, role: str) -> Faces:
    """Every face of an argument. `role` is its name in messages."""
    named = [(face, face_name(s, k)) for s in sources(geometry, role) for k, face in enumerate(s.shape.Faces)]
    if not named:
        raise InputError(tr("The {role} has no surface. Select a face, or a solid.", role=tr(role)))
    return Faces([face for face, _ in named], [_chart(face, name) for face, name in named])


def outlining_edges(faces: Sequence[Part.Face], edge_on: Sequence[bool], direction: Array) -> list[Part.Edge]:
    """The parts of sharp edges with a face towards the eye on just one side, and the free edges of edge-on faces."""
    users: dict[int, list[tuple[Part.Edge, int]]] = defaultdict(list)
    for number, face in enumerate(faces):
        for edge in face.Edges:
            if not edge.Degenerated and not edge.isSeam(face):
                users[edge.hashCode()].append((edge, number))
    found = []
    for alike in users.values():
        for k, (edge, number) in enumerate(alike):
            others = [(j, n) for j, (other, n) in enumerate(alike) if j != k and other.isSame(edge)]
            if not others and edge_on[number]:
                found.append(edge)
            elif others and others[0][0] > k:
                found += _turning_parts(edge, (faces[number], faces[others[0][1]]), App.Vector(*direction))
    return found


def _turning_parts(edge: Part.Edge, faces: Sequence[Part.Face], direction: App.Vector) -> Iterator[Part.Edge]:
    checkpoint()
    tracks, (first, last) = [face.curveOnSurface(edge)[0] for face in faces], edge.ParameterRange

    def normal(t: float, side: int) -> App.Vector:
        place = tracks[side].value(t)
        return faces[side].normalAt(place.x, place.y)

    def facing(t: float, side: int) -> float:
        return float(normal(t, side).dot(direction))

    count = EDGE_SAMPLES * max(1, getattr(edge.Curve, "NbKnots", 0) // 4)
    samples = first + (last - first) * np.linspace(EDGE_INSET, 1 - EDGE_INSET, count)
    cuts = [first, last]
    for side in (0, 1):
        values = np.array([facing(t, side) for t in samples])
        clear = np.flatnonzero(abs(values) > EDGE_ON)
        turns = np.flatnonzero(np.diff(np.sign(values[clear])))
        cuts += [brentq(facing, samples[clear[k]], samples[clear[k + 1]], (side,)) for k in turns]
    cuts.sort()
    runs: list[list[float]] = []
    for low, high in zip(cuts, cuts[1:]):
        if high - low <= EDGE_INSET * (last - first):
            continue
        t = 0.53 * low + 0.47 * high
        one, other = (np.sign(x) * (abs(x) > EDGE_ON) for x in (facing(t, 0), facing(t, 1)))
        if one != other and (normal(t, 0) - normal(t, 1)).Length > SMOOTH:
            if runs and low - runs[-1][1] <= EDGE_INSET * (last - first):
                low = runs.pop()[0]
            runs.append([low, high])
    return (Part.Edge(edge.Curve, low, high) for low, high in runs)


def _chart(face: Part.Face, name: str) -> Chart:
    checkpoint()
    sheet, scales = read_scaled(face, name)
    backwards = face.Orientation == "Reversed"
    forward = face.reversed() if backwards else face
    loops = tuple(_loop(forward, wire, name) for wire in forward.Wires) if sheet.trim else ()
    return Chart(sheet, scales, loops, -1 if backwards else 1)


def _loop(face: Part.Face, wire: Part.Wire, name: str) -> tuple[Chain, ...]:
    """The edges in the face's parameters, end to end. OCC's own order is by vertices, which a seam confuses.

    FreeCAD lists a seam once, whether the wire runs along one side of it or along both. So its other side is on offer
    too, and is taken if the loop leads there.
    """
    edges = wire.Edges
    loose = [
        on_surface(face, edge, name).reversed() if edge.Orientation == "Reversed" else on_surface(face, edge, name)
        for edge in edges + [edge.reversed() for edge in edges if edge.isSeam(face)]
    ]
    starts, loop = np.array([edge.poles[0, 0] for edge in loose]), [0]
    while True:
        gaps = np.linalg.norm(starts - loose[loop[-1]].poles[-1, -1], axis=1)
        gaps[loop[1:] if set(loop) >= set(range(len(edges))) else loop] = np.inf
        if not (following := int(gaps.argmin())):
            return tuple(loose[k] for k in loop)
        loop.append(following)
