"""Reads a geometry argument into chains of Bézier spans, in global coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import Part

from ..checkpoints import checkpoint, stage
from ..errors import InputError
from ..geometry.splines.chaining import chain, loop_in_order
from ..geometry.splines.curves import Chain
from .edges import read_edge
from .sources import Geometry, Source, sources


@dataclass(frozen=True)
class Drawing:
    """The closed chains of each face, and the chains, open or closed, that belong to no face."""

    faces: list[list[Chain]]
    wires: list[Chain]

    @property
    def chains(self) -> list[Chain]:
        return [loop for face in self.faces for loop in face] + self.wires


@stage("reading")
def read_edges(geometry: Geometry, role: str) -> list[Chain]:
    """Each edge of an argument by itself, in order. `role` is the argument's name in messages."""
    edges = [edge for source in sources(geometry, role) for edge in _Reader(source).edges(source.shape)]
    if not edges:
        raise _no_edges(role)
    return edges


def read_chain(geometry: Geometry, role: str, gap: float) -> Chain:
    """An argument whose edges must form one chain, which runs the way of the first of them."""
    chains = chain(read_edges(geometry, role), gap)
    if not chains:
        raise _no_edges(role)
    first, *others = chains
    if others:
        distance, name, other, place = min(
            (float(((a.poles[i, i] - b.poles[j, j]) ** 2).sum() ** 0.5), a.names[i], b.names[j], tuple(a.poles[i, i]))
            for a in [first]
            for b in others
            for i in (0, -1)
            for j in (0, -1)
        )
        raise InputError(
            f"The {role} is in {len(others) + 1} pieces: {name} ends {distance:.3g} mm from {other}, at {{at}}. "
            "Select one piece, close the gap, or raise Gap tolerance.",
            [place],
        )
    return first


@stage("reading")
def read_drawing(geometry: Geometry, role: str, gap: float) -> Drawing:
    """The faces of an argument, its closed wires, and the chains that its other edges form."""
    faces, wires, loose = [], [], []
    for source in sources(geometry, role):
        reader = _Reader(source)
        faces += [[loop for wire in face.Wires for loop in reader.loops(wire)] for face in source.shape.Faces]
        for part in faceless_parts(source.shape):
            if part.ShapeType == "Wire" and part.isClosed():
                wires += reader.loops(part)
            else:
                loose += reader.edges(part)
    drawing = Drawing([face for face in faces if face], wires + chain(loose, gap))
    if not drawing.chains:
        raise _no_edges(role)
    return drawing


class _Reader:
    """Reads edges of one source, and numbers them as FreeCAD does."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.numbers = {edge.hashCode(): number for number, edge in enumerate(source.shape.Edges)}

    def edges(self, shape: Part.Shape) -> list[Chain]:
        return self._read(shape.Edges)

    def loops(self, wire: Part.Wire) -> list[Chain]:
        """The chains of a wire that OCC holds to be closed, whatever gaps its vertex tolerances hide."""
        edges = self.edges(wire)
        loop = loop_in_order(edges) or loop_in_order(edges[::-1])
        if loop is None and len(ordered := wire.OrderedEdges) == len(edges):
            loop = loop_in_order(self._read(ordered))
        return [loop] if loop else chain(edges, 2.5 * wire.getTolerance(1))

    def _read(self, edges: list[Part.Edge]) -> list[Chain]:
        checkpoint()
        return [read_edge(e, self.source.edge_name(self.numbers[e.hashCode()])) for e in edges if not e.Degenerated]


def faceless_parts(shape: Part.Shape) -> list[Part.Shape]:
    """The wires and edges of a shape that belong to no face, in order."""
    if shape.ShapeType == "Compound":
        return [part for child in shape.childShapes() for part in faceless_parts(child)]
    return [shape] if shape.ShapeType in ("Wire", "Edge") else []


def _no_edges(role: str) -> InputError:
    return InputError(f"The {role} has no edge of any length. Select edges, a sketch or a face.")
