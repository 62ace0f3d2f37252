"""Reads a geometry argument into chains of Bézier spans, in global coordinates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import Part

from ..checkpoints import checkpoint, stage
from ..errors import InputError
from ..geometry.splines.chaining import Opening, chain, copy_reach, loop_in_order, narrowest_opening
from ..geometry.splines.curves import Chain
from ..geometry.splines.doubles import without_retracings
from ..limits import check_spans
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

    @property
    def opening(self) -> Opening | None:
        """Where its open chains come nearest to being joined."""
        strokes = [wire for wire in self.wires if not wire.closed]
        return narrowest_opening(strokes) if strokes else None


@stage("reading")
def read_edges(geometry: Geometry, role: str) -> list[Chain]:
    """Each edge of an argument by itself, in order. `role` is the argument's name in messages."""
    reader = _Reader(role)
    edges = [edge for source in sources(geometry, role) for edge in reader.open(source).edges(source.shape)]
    if not edges:
        raise _no_edges(role)
    return edges


def read_chain(geometry: Geometry, role: str, gap: float) -> Chain:
    """An argument whose edges must form one chain, which runs the way of the first of them."""
    edges = read_edges(geometry, role)
    if len(chains := chain(edges, gap)) > 1:
        chains = chain(edges, gap, as_points=True)
    if not chains:
        raise _no_edges(role)
    if len(chains) > 1:
        opening = narrowest_opening(chains, between_chains=True)
        raise InputError(
            f"The {role} is in {len(chains)} pieces: {opening}, at {{at}}. "
            "Select one piece, close the gap, or raise Gap tolerance.",
            opening.places,
        )
    return chains[0]


@stage("reading")
def read_drawing(geometry: Geometry, role: str, gap: float) -> Drawing:
    """The faces of an argument, its closed wires, and the chains that its other edges form."""
    reader, faces, wires, loose = _Reader(role), [], [], []
    for source in sources(geometry, role):
        reader.open(source)
        faces += [[loop for wire in face.Wires for loop in reader.loops(wire)] for face in source.shape.Faces]
        for part in faceless_parts(source.shape):
            if part.ShapeType == "Wire" and part.isClosed():
                wires += reader.loops(part)
            else:
                loose += reader.edges(part)
    wires += chain(loose, gap, as_points=True)
    outlines = Drawing([face for face in faces if face], [wire for wire in wires if wire.closed])
    strokes = without_retracings([wire for wire in wires if not wire.closed], outlines.chains, copy_reach(gap))
    if not outlines.chains and not strokes:
        raise _no_edges(role)
    return Drawing(outlines.faces, outlines.wires + strokes)


class _Reader:
    """Reads the edges of an argument, source by source. It numbers them as FreeCAD does, and counts their spans."""

    def __init__(self, role: str) -> None:
        self.subject, self.spans, self.degree = f"The {role}", 0, 1

    def open(self, source: Source) -> _Reader:
        self.source = source
        self.numbers = {edge.hashCode(): number for number, edge in enumerate(source.shape.Edges)}
        return self

    def edges(self, shape: Part.Shape) -> list[Chain]:
        chains = []
        for edge in self._read(shape.Edges):
            self.spans, self.degree = self.spans + len(edge.spans), max(self.degree, edge.degree)
            check_spans(self.spans, self.degree, self.subject)
            chains.append(edge)
        return chains

    def loops(self, wire: Part.Wire) -> list[Chain]:
        """The chains of a wire that OCC holds to be closed, whatever gaps its vertex tolerances hide."""
        edges = self.edges(wire)
        loop = loop_in_order(edges) or loop_in_order(edges[::-1])
        if loop is None and len(ordered := wire.OrderedEdges) == len(edges):
            loop = loop_in_order(list(self._read(ordered)))
        return [loop] if loop else chain(edges, 2.5 * wire.getTolerance(1))

    def _read(self, edges: list[Part.Edge]) -> Iterator[Chain]:
        checkpoint()
        return (read_edge(e, self.source.edge_name(self.numbers[e.hashCode()])) for e in edges if not e.Degenerated)


def faceless_parts(shape: Part.Shape) -> list[Part.Shape]:
    """The wires and edges of a shape that belong to no face, in order."""
    if shape.ShapeType == "Compound":
        return [part for child in shape.childShapes() for part in faceless_parts(child)]
    return [shape] if shape.ShapeType in ("Wire", "Edge") else []


def _no_edges(role: str) -> InputError:
    return InputError(f"The {role} has no edge of any length. Select edges, a sketch or a face.")
