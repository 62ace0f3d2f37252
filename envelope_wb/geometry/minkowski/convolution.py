"""The convolution of two tracings, by matching normals (Lee, Kim and Elber 1998, sections 3 and 6)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, indices
from ..regions.region import Region
from ..regions.spans import Spans, concatenate
from ..splines.exact import Batches, ExactCurves
from .headings import Headings
from .pieces import Matched, Parallel
from .tracing import tracing

# A sum keeps even the corners that are mere rounding, as a whole edge of the other operand may head that way.
ANY_TURN = -1e-13


def convolve(shape: Region, tool: Region) -> tuple[ExactCurves, Array]:
    """The pieces of the convolution that can bound the sum, and the numbers of those that may hold folds.

    Wherever a piece runs forwards, it has the sum on its left.
    """
    first = tracing(shape, ANY_TURN)
    headings = Headings(concatenate([first, tracing(tool, ANY_TURN)]), len(first))
    pair, ticks = headings.common_ranges(~headings.is_corner | (headings.bend > 0))
    # A piece is on the boundary only if one of its two spans is convex. Two corners make no piece at all.
    wanted = (headings.bend[pair] > 0).any(axis=0) & ~headings.is_corner[pair].all(axis=0)
    # The result's edges are numbered after the pieces. In the order of the spans, they keep their numbers when an
    # operand turns a little, which they would not in the order of directions.
    rows = indices(wanted)[np.lexsort(np.sort(pair[:, wanted], axis=0)[::-1])]
    pieces = Convolution.of(headings, pair[:, rows], ticks[:, rows])
    return pieces.curves, pieces.may_fold


@dataclass(frozen=True)
class Convolution:
    """One piece for each pair of spans that share directions. `may_fold` numbers those that can have cusps.

    Piece k adds the spans `pair[:, k]` from parameters `t[0, :, k]` to `t[1, :, k]`, while their common heading goes
    from `ticks[0, k]` to `ticks[1, k]`. Each span is followed backwards if the other is concave. That is the direction
    in which pieces join into loops (section 3.3.2).
    """

    curves: ExactCurves
    may_fold: Array
    pair: Array
    t: Array
    ticks: Array

    @classmethod
    def of(cls, headings: Headings, pair: Array, ticks: Array) -> Convolution:
        """For pairs (2, n) of spans, and the ranges (2, n) that they share."""
        spans, bend = headings.spans, headings.bend
        # The simpler span goes second: a corner or an arc, or else whatever is added to a line.
        simplicity = np.where(bend == 0, -1, headings.is_corner.astype(int) + ~np.isnan(spans.centres))
        pair = np.where(simplicity[pair[0]] > simplicity[pair[1]], pair[::-1], pair)
        is_matched = (simplicity[pair] == 0).all(axis=0)
        order, count = np.argsort(is_matched, kind="stable"), (~is_matched).sum()
        pair, ticks = pair[:, order], ticks[:, order]

        rising, flat = bend[pair].prod(axis=0) >= 0, bend[pair[0]] == 0
        ticks = np.where(rising, ticks, ticks[::-1])
        t = headings.parameters(np.broadcast_to(pair, (2, *pair.shape)), ticks[:, None])
        t[:, 0, flat] = bend[pair[1, flat]] == [[-1], [1]]

        parallel = _parallel(spans, bend, pair[:, :count], t[..., :count])
        matched = Matched(spans, pair[:, count:], t[..., count:], rising[count:])
        return cls(Batches([parallel, matched]), indices(~rising & ~headings.is_corner[pair[1]]), pair, t, ticks)


def _parallel(spans: Spans, bend: Array, pair: Array, t: Array) -> Parallel:
    """Spans plus corners or arcs, and lines plus the one point of any span that is parallel to them."""
    moved, added = pair
    point, centre = spans.jet(added, t[0, 1]).point, spans.centres[added]
    shift = np.where(np.isnan(centre) | (bend[moved] == 0), point, centre)
    return Parallel(spans, moved, t[:, 0], shift, abs(point - shift) * bend[added])
