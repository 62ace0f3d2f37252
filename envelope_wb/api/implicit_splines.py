"""Implicit splines: continuous functions, made of conics, that vanish on a curve."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np
import Part

from ..errors import InputError, describe
from ..geometry.arrays import Array
from ..geometry.implicit import splines
from ..geometry.implicit.polynomials import dimension
from ..geometry.regions.arrangement import arrange
from ..geometry.regions.region import Region
from ..geometry.regions.snapping import with_retries
from ..geometry.regions.spans import Spans, convex_spans
from ..notices import tell
from ..shapes.edges import read_edge
from ..shapes.sources import Geometry, sources
from ..texts import tr
from .implicit_forms import ImplicitForm, read_planar_curve
from .options import GAP, TOLERANCE, checked_gap, checked_tolerance


def implicit_spline(curve: Geometry, *, tolerance: float = TOLERANCE, gap: float = GAP) -> ImplicitForm:
    """A function of one conic for each piece, whose zero set is within the tolerance of a planar curve.

    The curve is one chain of edges, open or closed, and may have corners. Within `band` of it the function is
    continuous. Further out it is the signed distance from a polyline, so that the side is known everywhere.
    """
    tolerance = checked_tolerance(tolerance, curve=curve)
    chain, plane = read_planar_curve(curve, tolerance, checked_gap(gap))
    spans = convex_spans(plane.coordinates(chain.poles), chain.spans[..., 3], plane.coordinates(chain.centres))
    with plane.located():
        crossings, culprits = with_retries(partial(_crossings, spans), tolerance)
        if chain.closed and len(crossings):
            raise InputError(
                tr(
                    "The closed curve meets itself at {at}, on {name}, so its inside is not clear. Trim it there.",
                    name=chain.names[spans.origin[culprits[0]]],
                ),
                crossings,
            )
        if chain.closed:
            spans = _anticlockwise(spans)
        spline = splines.implicit_spline(spans, chain.closed, tolerance)
    if len(crossings):
        tell(
            tr(
                "The curve meets itself at {place}, so the function jumps around there.",
                place=describe(plane.point(crossings[0])),
            )
        )
    return ImplicitForm(
        spline.function,
        plane,
        tolerance,
        spline.error,
        band=0.0 if len(crossings) else spline.band,
        removal_bound=spline.removal_bound,
        exact_coefficient_count=sum(_exact_count(e) for source in sources(curve, "curve") for e in source.shape.Edges),
    )


def _crossings(spans: Spans, snap: float) -> tuple[Array, Array]:
    """The points that the curve passes more than once, and a span at each."""
    arrangement = arrange(spans, snap)
    passes = [np.bincount(nodes, minlength=len(arrangement.places)) for nodes in arrangement.node]
    span, repeated = np.zeros(len(arrangement.places), int), np.maximum(*passes) > 1
    span[arrangement.node] = arrangement.index
    return arrangement.places[repeated], span[repeated]


def _anticlockwise(spans: Spans) -> Spans:
    loop = Region(spans, np.zeros(len(spans), int), np.ones(1, bool))
    return loop.reversed(loop.areas() < 0).curves


def _exact_count(edge: Part.Edge) -> int:
    """The coefficients of exact implicitization: one polynomial of the edge's own degree for each of its spans."""
    if edge.Degenerated:
        return 0
    with suppress(TypeError):  # a type that FreeCAD does not wrap
        if isinstance(edge.Curve, Part.Conic):
            return dimension(2)
    chain = read_edge(edge, tr("the curve"))
    return len(chain.spans) * dimension(chain.degree)
