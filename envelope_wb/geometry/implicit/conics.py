"""Contours as edges. Those of degree two are given exactly, and the others go to the fitter."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, cross, run_ends, run_starts, turn
from ..families.pieces import Pieces
from ..splines.fitting import exact_edges, fit
from ..splines.native import Curve, Nurbs
from ..splines.stretches import Kind, Stretches, find_stretches
from .contours import Contours, joined
from .piecewise import Piecewise
from .polynomials import Polynomials

# A span turns by about a right angle at most, which keeps its weight near 1.
MAX_TURNING = 1.5

# End tangents that differ by less than this angle have no sound crossing, and the span is as good as its chord.
FLAT = 1e-8

# A weight or a pole is left out if that moves the curve by less than this share of the function's extent.
ROUNDING = 1e-12

# The zero set has spent most of the tolerance already, so the fitter gets this share of it, down to what OCC can hold.
FIT_SHARE = 0.1
FINEST_FIT = 2e-7


def edges(function: Piecewise, contours: Contours, level: float, tolerance: float) -> Sequence[Sequence[Curve]]:
    """One edge for each line, circular arc and smooth stretch of the function's contours at a level."""
    if not len(contours):
        return []
    paths = joined(contours, function.extent, tolerance)
    if function.polynomials.degree > 2 or not len(paths.index):
        return fit(paths, max(FIT_SHARE * tolerance, FINEST_FIT))
    stretches = find_stretches(paths, tolerance)
    pieces: Pieces = paths.curves  # type: ignore[assignment]
    piece = contours.piece[pieces.index[stretches.table.index]]
    owner, poles, weights = _spans(stretches, piece, function.polynomials.lowered(level))
    bounds = np.searchsorted(owner, np.arange(len(stretches.kind) + 1))
    return [
        [_spline(poles[low:high], weights[low:high], ROUNDING * function.extent)] if kind == Kind.FREE else exact
        for kind, exact, low, high in zip(stretches.kind, exact_edges(stretches), bounds, bounds[1:])
    ]


def _spans(stretches: Stretches, piece: Array, polynomials: Polynomials) -> tuple[Array, Array, Array]:
    """Rational quadratic spans: the stretch of each, its poles (n, 3) and its middle weight w.

    On the triangle of its poles a conic is a multiple of v² - 4w²·u·(1 - u - v), so w² is the ratio of its values at
    the middle of the chord and at the apex.
    """
    table = stretches.table
    fresh = run_starts(stretches.owner) | run_starts(piece)
    turned = np.cumsum(table.turning) - table.turning
    turned -= turned[fresh][np.cumsum(fresh) - 1]
    first = fresh | run_starts(turned // MAX_TURNING)
    last = run_ends(np.cumsum(first))
    owner, piece, start, end = stretches.owner[first], piece[first], table.point[0, first], table.point[1, last]
    leaving, arriving, middle = table.tangent[0, first], table.tangent[1, last], (start + end) / 2
    with np.errstate(all="ignore"):
        reach = cross(end - start, arriving) / cross(leaving, arriving)
        apex = start + leaving * reach
        square = -polynomials.values(piece, middle) / polynomials.values(piece, apex)
        bent = (abs(turn(leaving, arriving)) > FLAT) & (reach > 0) & (reach < 2 * abs(end - start))
        weights = np.sqrt(np.where(bent & (square > 0) & (square < np.inf), square, 1))
    start[run_starts(owner)], end[run_ends(owner)] = stretches.ends
    return owner, np.column_stack([start, np.where(bent, apex, middle), end]), weights


def _spline(spans: Array, weights: Array, rounding: float) -> Nurbs:
    """Spans as one B-spline. Parabolas that share their tangents make it C¹, with knots in the ratio of the handles."""
    start, apex, end = spans.T
    lengths = abs(apex - start) + abs(end - apex)
    rational = (abs(weights - 1) * abs(cross(end - start, apex - start)) > 4 * rounding * lengths).any()
    before, after = end[:-1] - apex[:-1], apex[1:] - start[1:]
    kinked = abs(cross(before, after)) > rounding * abs(before + after)
    steps = lengths[0] * np.cumprod(np.append(1, abs(after) / abs(before)))
    if not rational and not kinked.any() and np.ptp(np.log(steps / lengths)) < 4:
        knots = np.cumsum(np.append(0, steps)).tolist()
        return Nurbs([start[0], *apex, end[-1]], [3, *[1] * len(before), 3], knots)
    knots, full = np.cumsum(np.append(0, lengths)).tolist(), np.column_stack([np.ones(len(spans)), weights]).ravel()
    poles = [*spans[:, :2].ravel(), end[-1]]
    return Nurbs(poles, [3, *[2] * len(before), 3], knots, [*full.tolist(), 1.0] if rational else None)
