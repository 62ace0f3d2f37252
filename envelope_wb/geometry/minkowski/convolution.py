"""The reduced convolution of two tracings, by matching normals (Lee, Kim and Elber 1998, sections 3 and 6)."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, spread, turn
from ..regions.region import Region
from ..regions.spans import Spans, concatenate
from ..splines.exact import Batches, ExactCurves
from ..splines.roots import solve_rising
from .pieces import Matched, Parallel
from .tracing import tracing

# Directions are counted in whole ticks, so that ranges of them are compared exactly and wrap round cleanly. Those of
# the first operand are even and those of the second odd. That turns the second by 2e-14 radians and leaves no ties:
# of two parallel edges, one always comes first.
FULL_TURN = 2**48

# A sum keeps even the corners that are mere rounding, as a whole edge of the other operand may head that way.
ANY_TURN = -1e-13


def convolve(shape: Region, tool: Region) -> tuple[ExactCurves, Array]:
    """The pieces of the convolution that can bound the sum, and the numbers of those that may hold folds.

    Wherever a piece runs forwards, it has the sum on its left.
    """
    first = tracing(shape, ANY_TURN)
    spans = concatenate([first, tracing(tool, ANY_TURN)])
    headings = _Headings(spans, len(first))
    pair, low, high = headings.common_ranges()

    # A piece is on the boundary only if one of its two spans is convex. Two corners make no piece at all.
    bend, is_corner = headings.bend[pair], headings.is_corner[pair]
    wanted = (bend > 0).any(axis=0) & ~is_corner.all(axis=0)
    pair, low, high, rising = pair[:, wanted], low[wanted], high[wanted], (bend >= 0).all(axis=0)[wanted]

    # The simpler span goes second: a corner or an arc, or else whatever is added to a line.
    simplicity = np.where(headings.bend == 0, -1, headings.is_corner.astype(int) + ~np.isnan(spans.centres))
    pair = np.where(simplicity[pair[0]] > simplicity[pair[1]], pair[::-1], pair)
    ticks = np.where(rising, [low, high], [high, low])
    t = headings.parameters(np.broadcast_to(pair, (2, *pair.shape)), ticks[:, None])
    flat = headings.bend[pair[0]] == 0
    t[:, 0, flat] = [[0], [1]]

    closed_form = flat | (simplicity[pair[1]] > 0)
    parallel = _parallel(spans, headings.bend, pair[:, closed_form], t[..., closed_form])
    matched = Matched(spans, pair[:, ~closed_form], t[..., ~closed_form], rising[~closed_form])
    may_fold = ~rising & ~headings.is_corner[pair[1]]
    return Batches([parallel, matched]), np.flatnonzero(np.concatenate([may_fold[closed_form], may_fold[~closed_form]]))


def _parallel(spans: Spans, bend: Array, pair: Array, t: Array) -> Parallel:
    """Spans plus corners or arcs, and lines plus the one point of any span that is parallel to them."""
    moved, added = pair
    point, centre = spans.jet(added, t[0, 1]).point, spans.centres[added]
    shift = np.where(np.isnan(centre) | (bend[moved] == 0), point, centre)
    return Parallel(spans, moved, t[:, 0], shift, abs(point - shift) * bend[added])


class _Headings:
    """The range of directions that each span runs through: `width` ticks anticlockwise from `low`."""

    def __init__(self, spans: Spans, first_count: int) -> None:
        self.spans = spans
        self.second = np.arange(len(spans)) >= first_count
        ticks = 2 * np.round(np.angle(spans.end_headings) * (FULL_TURN / (4 * np.pi))).astype(np.int64) + self.second
        turning = (ticks[1] - ticks[0] + FULL_TURN // 2) % FULL_TURN - FULL_TURN // 2
        self.bend, self.width = np.sign(turning), abs(turning)
        self.low = np.where(turning < 0, ticks[1], ticks[0]) % FULL_TURN
        self.is_corner = spans.centres == spans.ends[0]

    def common_ranges(self) -> tuple[Array, Array, Array]:
        """The pairs (2, n) of spans, one from each operand, that share directions, and the range that they share."""
        usable = ~self.is_corner | (self.bend > 0)
        ours, theirs = np.flatnonzero(usable & ~self.second), np.flatnonzero(usable & self.second)
        pair = np.hstack([self._starting_within(ours, theirs), self._starting_within(theirs, ours)])
        outer, inner = pair
        room = self.width[outer] - (self.low[inner] - self.low[outer]) % FULL_TURN
        return pair, self.low[inner], self.low[inner] + np.minimum(self.width[inner], room)

    def _starting_within(self, outer: Array, inner: Array) -> Array:
        """The pairs (2, n) in which the range of the second starts within that of the first."""
        inner = inner[np.argsort(self.low[inner])]
        starts = np.concatenate([self.low[inner], self.low[inner] + FULL_TURN])
        first, beyond = np.searchsorted(starts, [self.low[outer], self.low[outer] + self.width[outer]])
        row, rank = spread(beyond - first)
        return np.array([outer[row], np.tile(inner, 2)[first[row] + rank]])

    def parameters(self, index: Array, ticks: Array) -> Array:
        """Where spans head in given directions. Equal questions get equal answers, so pieces join exactly."""
        share = ((ticks - self.low[index]) % FULL_TURN / np.maximum(self.width[index], 1)).ravel()
        spans = index.ravel()
        t = np.where(self.bend[spans] < 0, 1 - share, share)
        inner = np.flatnonzero((share > 0) & (share < 1))
        spans, sense = spans[inner], self.bend[spans[inner]]
        ticks = np.broadcast_to(ticks, index.shape).ravel()[inner] % FULL_TURN - self.second[spans]
        direction = np.exp(ticks * (2j * np.pi / FULL_TURN))

        def overshoot(row: Array, t: Array) -> tuple[Array, Array]:
            heading, rate = self.spans.heading(spans[row], t)
            return sense[row] * turn(direction[row], heading), abs(rate)

        t[inner] = solve_rising(overshoot, np.zeros(len(inner)), np.ones(len(inner)), t[inner], 1e-11)
        return t.reshape(index.shape)
