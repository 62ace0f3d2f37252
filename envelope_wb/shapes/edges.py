"""Reads an OCC edge of any curve type into rational Bézier spans: exactly, wherever the curve is rational."""

from __future__ import annotations

from collections.abc import Iterable
from math import ceil, floor, sqrt

import FreeCAD as App
import numpy as np
import Part

from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.splines import bernstein
from ..geometry.splines.curves import Chain, conic_span_count, conic_spans, homogeneous
from ..limits import FARTHEST, check_spans
from ..texts import tr

# Offset curves are not rational. They are interpolated with spans of this degree, to a hundredth of the
# finest tolerance, and within this many halvings of a span.
SAMPLED_DEGREE = 7
SAMPLED_ERROR = 1e-8
SAMPLED_DEPTH = 14


def has_curve(edge: Part.Edge) -> bool:
    """The pole of a sphere has none, nor what an importer makes of a polyline's repeated vertex."""
    try:
        return not edge.Degenerated and bool(edge.ParameterRange)
    except App.Base.FreeCADError:
        return False


def read_edge(edge: Part.Edge, name: str) -> Chain:
    """The edge as an open chain that runs the way the edge is oriented."""
    first, last = edge.ParameterRange
    try:
        curve = edge.Curve
    except TypeError:
        curve = None  # a type that FreeCAD does not wrap
    if not max(abs(first), abs(last)) < FARTHEST:
        raise InputError(tr("{name} has no end. Trim it.", name=name))
    centre = None
    if isinstance(curve, (Part.Line, Part.LineSegment)):
        spans = _unweighted([edge.valueAt(first), edge.valueAt(last)])[None]
    elif isinstance(curve, (Part.BSplineCurve, Part.BezierCurve)):
        spans = _spline_spans(curve, first, last, name)
    elif isinstance(curve, Part.Circle):
        centre = np.array(curve.Location)
        spans = _conic_spans(curve, curve.Radius, curve.Radius, first, last, name)
    elif isinstance(curve, (Part.Ellipse, Part.Hyperbola)):
        spans = _conic_spans(curve, curve.MajorRadius, curve.MinorRadius, first, last, name)
    elif isinstance(curve, Part.Parabola):
        start = edge.valueAt(first)
        apex = start + edge.derivative1At(first) * ((last - first) / 2)
        spans = _unweighted([start, apex, edge.valueAt(last)])[None]
    else:
        spans = _sampled_spans(edge, getattr(curve, "BasisCurve", None), name)
    # The sum of squares clears all but the wildest edges, in a fifth of the time.
    if not (
        sqrt(np.vdot(spans, spans)) < FARTHEST * spans[0, 0, 3] or abs(spans).max() < FARTHEST * spans[..., 3].max()
    ):
        raise InputError(
            tr(
                "{name} has coordinates that are not numbers below {most:g} mm. Draw it again.",
                name=name,
                most=FARTHEST,
            )
        )
    chain = Chain.of(spans, name, centre)
    return chain.reversed() if edge.Orientation == "Reversed" else chain


def points(vectors: Iterable[App.Vector]) -> Array:
    """Vectors as an array (n, 3). Naming the coordinates is five times as fast as letting numpy iterate."""
    return np.array([(v.x, v.y, v.z) for v in vectors])


def _unweighted(vectors: Iterable[App.Vector]) -> Array:
    return np.array([(v.x, v.y, v.z, 1.0) for v in vectors])


def _conic_spans(conic: Part.Conic, major: float, minor: float, first: float, last: float, name: str) -> Array:
    check_spans(conic_span_count(first, last), 2, name)
    centre, x, y = points([conic.Location, conic.XAxis, conic.YAxis])
    return conic_spans(centre, major * x, minor * y, first, last, isinstance(conic, Part.Hyperbola))


def _spline_spans(curve: Part.BSplineCurve | Part.BezierCurve, first: float, last: float, name: str) -> Array:
    if isinstance(curve, Part.BSplineCurve):
        check_spans(curve.NbKnots - 1, curve.Degree, name)
        poles = np.array(curve.getPolesAndWeights())
        if curve.isRational():
            poles[:, :3] *= poles[:, 3:]
    else:
        poles = homogeneous(points(curve.getPoles()), np.array(curve.getWeights()))
    if curve.isPeriodic():
        return bernstein.from_bspline(*_unrolled(curve, poles, first, last), first, last)[0]
    knots = curve.KnotSequence if isinstance(curve, Part.BSplineCurve) else [0.0] * len(poles) + [1.0] * len(poles)
    if knots == [first] * len(poles) + [last] * len(poles):
        return poles[None]
    return bernstein.from_bspline(poles, np.array(knots), first, last)[0]


def _unrolled(curve: Part.BSplineCurve, poles: Array, first: float, last: float) -> tuple[Array, Array]:
    """The poles and knots of a periodic spline, repeated until they cover a range.

    OCC's `segment` returns wrong poles if the range misses a double seam knot by rounding, as it does in a saved file.
    Its `setNotPeriodic` fails on curves with fewer poles than their degree.
    """
    (*knots, end), (*multiplicities, seam), order = curve.getKnots(), curve.getMultiplicities(), curve.Degree + 1
    count, period = len(poles), end - knots[0]
    pole = np.arange(floor((first - knots[0]) / period) * count, ceil((last - knots[0]) / period) * count + order)
    lap, knot = np.divmod(np.arange(pole[0] - order, pole[-1] + 1) + seam, count)
    return poles[pole % count], np.array(knots).repeat(multiplicities)[knot] + lap * period


def _sampled_spans(edge: Part.Edge, basis: Part.Curve | None, name: str) -> Array:
    first, last = edge.ParameterRange
    knots = np.array(basis.getKnots() if isinstance(basis, Part.BSplineCurve) else [])
    breaks = np.concatenate([[first], knots[(knots > first + 1e-9) & (knots < last - 1e-9)], [last]])
    check_spans(len(breaks) - 1, SAMPLED_DEGREE, name)
    nodes, to_bernstein = bernstein.interpolation(SAMPLED_DEGREE)
    checks = (nodes[1:] + nodes[:-1]) / 2

    def spans_between(low: float, high: float, depth: int) -> list[Array]:
        samples, truth = (points(map(edge.valueAt, low + (high - low) * t)) for t in (nodes, checks))
        poles = to_bernstein @ (samples - samples[0]) + samples[0]
        error = abs(bernstein.basis(SAMPLED_DEGREE, checks) @ poles - truth).max()
        if error <= SAMPLED_ERROR:
            return [poles]
        if depth == SAMPLED_DEPTH:
            raise InputError(tr("{name} is not smooth at {at}. Split it there.", name=name), [samples[0]])
        middle = (low + high) / 2
        return spans_between(low, middle, depth + 1) + spans_between(middle, high, depth + 1)

    return homogeneous(np.array([span for ends in zip(breaks, breaks[1:]) for span in spans_between(*ends, 0)]))
