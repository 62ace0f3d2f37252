"""Reads a geometry argument into chains of Bézier spans, in global coordinates."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property

import FreeCAD as App
import numpy as np
import Part

from ..checkpoints import checkpoint, counted, stage
from ..errors import InputError
from ..formats import keeps_old_edges
from ..geometry.splines.chaining import (
    chain,
    copy_reach,
    loop_in_order,
    narrowest_opening,
)
from ..geometry.splines.curves import Chain, conic_span_count
from ..geometry.splines.doubles import without_retracings
from ..geometry.splines.networks import untangled
from ..limits import FARTHEST, check_all_spans
from ..texts import marked, tr
from .drawings import Drawing
from .edges import SAMPLED_DEGREE, has_curve, read_edge
from .sources import Backwards, Geometry, Source, part_of, sources

_FOR_A_REGION = marked("Select a flat face or a section of it. To offset its faces in space, use Sphere envelope.")
_FOR_CURVES = marked("Select a centre line, or those of its edges that you mean.")


@stage("reading")
def read_edges(geometry: Geometry, role: str) -> list[Chain]:
    """Each edge of an argument by itself, in order. `role` is the argument's name in messages."""
    edges = [edge for reader in counted(_readers(geometry, role, _FOR_CURVES)) for edge in reader.edges(reader.shape)]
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
            tr(
                "The {role} is in {count} pieces: {opening}, at {at}. "
                "Select one piece, close the gap, or raise Gap tolerance.",
                role=tr(role),
                count=len(chains),
                opening=opening,
            ),
            opening.places,
        )
    return _directed(chains[0], geometry)


@stage("reading")
def read_drawing(geometry: Geometry, role: str, gap: float, with_points: bool = False) -> Drawing:
    """The faces of an argument, its closed wires, and what its other edges form."""
    faces, wires, loose, points, marks = [], [], [], list[Chain](), list[Chain]()
    for reader in counted(_readers(geometry, role, _FOR_A_REGION)):
        for face in counted(reader.shape.Faces):
            if loops := [loop for wire in face.Wires for loop in reader.loops(wire)]:
                faces.append(loops)
        for part in counted(faceless_parts(reader.shape)):
            if part.ShapeType == "Wire" and part.isClosed():
                wires += reader.loops(part)
            elif part.ShapeType != "Vertex":
                loose += reader.edges(part)
            elif with_points and not keeps_old_edges():
                (marks if reader.all_edges else points).append(reader.point(part))
    chains, webs = untangled(loose, gap) if loose else ([], [])
    if wires := wires + chains:
        outlines = Drawing(faces, [wire for wire in wires if wire.closed], gap)
        strokes = without_retracings([wire for wire in wires if not wire.closed], outlines.chains, copy_reach(gap))
        wires = outlines.wires + [_directed(stroke, geometry) for stroke in strokes]
    if not (faces or wires or webs or points or marks):
        raise _no_edges(role)
    return Drawing(faces, wires, gap, webs, points, marks)


def _directed(found: Chain, geometry: Geometry) -> Chain:
    return found.reversed() if isinstance(geometry, Backwards) else found


def _readers(geometry: Geometry, role: str, advice: str) -> list[_Reader]:
    """A reader for each source. Spans are counted beforehand, since reading as many as are allowed takes seconds."""
    found, foreseen, read = sources(geometry, role), _Tally(role), _Tally(role)
    for source in found:
        _refuse_bodies(source, role, advice)
    readers = [_Reader(source, read) for source in found]
    if len(readers) == len(readers[0].all_edges) == 1:  # A lone edge is counted as soon as it is read.
        return readers
    for reader in readers:
        for edge in reader.all_edges:
            if size := _least_size(edge):
                foreseen.add(*size)
    return readers


def _refuse_bodies(source: Source, role: str, advice: str) -> None:
    """The edges of a solid, or the seam of a face that goes all the way round, say nothing of its shape."""
    shape, name = source.shape, part_of(source.element, source.owner) if source.element else source.owner
    if shape.countElement("Solid"):
        what = tr("is a solid") if shape.ShapeType != "Compound" or len(shape.Solids) == 1 else tr("holds solids")
    elif any(_has_seam(face) for face in shape.Faces):
        what = tr("has a curved face that goes all the way round")
    else:
        return
    subject = tr("{role}, {name},", role=tr(role), name=name) if name else tr(role)
    raise InputError(tr("The {subject} {what}. {advice}", subject=subject, what=what, advice=tr(advice)))


def _has_seam(face: Part.Face) -> bool:
    return not isinstance(face.Surface, Part.Plane) and any(edge.isSeam(face) for edge in face.Edges)


def _least_size(edge: Part.Edge) -> tuple[int, int] | None:
    """The spans that an edge is read into at least, and their degree. Its knots tell, without its poles."""
    try:
        curve = edge.Curve
    except (TypeError, App.Base.FreeCADError):  # It has no curve, or one of a type that FreeCAD does not wrap.
        return None
    if isinstance(curve, Part.BSplineCurve):
        return _knot_spans(curve, edge), curve.Degree
    if isinstance(curve, (Part.Circle, Part.Ellipse)):
        first, last = edge.ParameterRange
        return (conic_span_count(first, last), 2) if last - first < FARTHEST else None
    if isinstance(curve, Part.OffsetCurve) and isinstance(basis := curve.BasisCurve, Part.BSplineCurve):
        return _knot_spans(basis, edge), SAMPLED_DEGREE
    return 1, curve.Degree if isinstance(curve, Part.BezierCurve) else 1


def _knot_spans(curve: Part.BSplineCurve, edge: Part.Edge) -> int:
    if (count := curve.NbKnots) == 2:
        return 1
    checkpoint()
    first, last = edge.ParameterRange
    knots = range(1, count + 1)
    return max(1, bisect_left(knots, last, key=curve.getKnot) - bisect_right(knots, first, key=curve.getKnot) + 1)


@dataclass
class _Tally:
    """Holds the spans of an argument to their limit."""

    role: str
    spans: int = 0
    degree: int = 1

    def add(self, spans: int, degree: int) -> None:
        self.spans += spans
        if degree > self.degree:
            self.degree = degree
        check_all_spans(self.spans, self.degree, self.role)


class _Reader:
    """Reads the edges of one source, which it numbers as FreeCAD does."""

    def __init__(self, source: Source, tally: _Tally) -> None:
        self.source, self.shape, self.all_edges, self.tally = source, source.shape, source.shape.Edges, tally

    def edges(self, part: Part.Shape) -> list[Chain]:
        chains = self._read(self.all_edges if part is self.shape else part.Edges)
        if chains:
            self.tally.add(sum([len(edge.spans) for edge in chains]), max([edge.degree for edge in chains]))
        return chains

    def loops(self, wire: Part.Wire) -> list[Chain]:
        """The chains of a wire that OCC holds to be closed, whatever gaps its vertex tolerances hide."""
        edges = self.edges(wire)
        loop = loop_in_order(edges) or loop_in_order(edges[::-1])
        if loop is None and len(ordered := wire.OrderedEdges) == len(edges):
            loop = loop_in_order(self._read(ordered))
        return [loop] if loop else chain(edges, 2.5 * wire.getTolerance(1))

    def point(self, vertex: Part.Vertex) -> Chain:
        return Chain.of(np.array([[[*vertex.Point, 1.0]] * 2]), part_of(tr("a point"), self.source.owner))

    def _read(self, edges: list[Part.Edge]) -> list[Chain]:
        numbers = range(len(edges)) if edges is self.all_edges else [self._numbers[e.hashCode()] for e in edges]
        return [read_edge(e, self.source.edge_name(n)) for e, n in zip(counted(edges), numbers) if has_curve(e)]

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {edge.hashCode(): number for number, edge in enumerate(self.all_edges)}


def faceless_parts(shape: Part.Shape) -> list[Part.Shape]:
    """The wires, edges and vertices of a shape that stand alone, in order, however deep its compounds are nested."""
    parts, waiting = [], [shape]
    while waiting:
        part = waiting.pop()
        if (kind := part.ShapeType) == "Compound":
            waiting += part.childShapes()[::-1]
        elif kind in ("Wire", "Edge", "Vertex"):
            parts.append(part)
    return parts


def _no_edges(role: str) -> InputError:
    return InputError(tr("The {role} has no edge of any length. Select edges, a sketch or a face.", role=tr(role)))
