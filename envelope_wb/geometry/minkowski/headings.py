"""The directions that spans run through, and the pairs that share some: the paper's compatible subdivision."""

from __future__ import annotations

import numpy as np

from ...limits import check_pieces
from ..arrays import Array, indices, spread, turn
from ..regions.spans import Spans
from ..splines.roots import solve_rising

# Directions are counted in whole ticks, so that ranges of them are compared exactly and wrap round cleanly. Those of
# the first operand are even and those of the second odd. That turns the second by 2e-14 radians and leaves no ties:
# of two parallel edges, one always comes first.
FULL_TURN = 2**48


class Headings:
    """The range of directions that each span runs through: `width` ticks anticlockwise from `low`.

    The first `first_count` spans are of the first operand. Ends whose directions differ by less than the angle `tie`
    count as parallel.
    """

    def __init__(self, spans: Spans, first_count: int, tie: float = 0.0) -> None:
        self.spans, self.slack = spans, int(tie > 0)
        self.second = np.arange(len(spans)) >= first_count
        even = 2 * np.round(np.angle(spans.end_headings) * (FULL_TURN / (4 * np.pi))).astype(np.int64)
        self.ticks = ticks = (_tied(even, tie / (2 * np.pi) * FULL_TURN) if tie else even) + self.second
        turning = (ticks[1] - ticks[0] + FULL_TURN // 2) % FULL_TURN - FULL_TURN // 2
        self.bend, self.width = np.sign(turning), abs(turning)
        self.low = np.where(turning < 0, ticks[1], ticks[0]) % FULL_TURN
        self.is_corner = spans.centres == spans.ends[0]

    def common_ranges(self, usable: Array) -> tuple[Array, Array]:
        """The pairs (2, n) of marked spans, one from each operand, that share directions, and the ranges (2, n)."""
        ours, theirs = indices(usable & ~self.second), indices(usable & self.second)
        pair = np.hstack([self._starting_within(ours, theirs), self._starting_within(theirs, ours)])
        outer, inner = pair
        room = self.width[outer] - (self.low[inner] - self.low[outer]) % FULL_TURN
        return pair, np.array([self.low[inner], self.low[inner] + np.minimum(self.width[inner], room)])

    def _starting_within(self, outer: Array, inner: Array) -> Array:
        """The pairs (2, n) in which the range of the second starts within that of the first."""
        inner = inner[np.argsort(self.low[inner])]
        starts = np.concatenate([self.low[inner], self.low[inner] + FULL_TURN])
        first, beyond = np.searchsorted(starts, [self.low[outer], self.low[outer] + self.width[outer]])
        check_pieces((beyond - first).sum(), lambda: self.spans.ends[0, outer[0]])
        row, rank = spread(beyond - first)
        return np.array([outer[row], np.tile(inner, 2)[first[row] + rank]])

    def parameters(self, index: Array, ticks: Array) -> Array:
        """Where spans head in given directions. Equal questions get equal answers, so pieces join exactly."""
        ahead, width = (ticks - self.low[index]) % FULL_TURN, np.maximum(self.width[index], 1)
        # A tie with an end is that end. Next to an inflection, a search would stray from it by the root of the tie.
        share = np.where(ahead <= self.slack, 0, np.where(ahead >= width - self.slack, 1, ahead / width)).ravel()
        spans = index.ravel()
        t = np.where(self.bend[spans] < 0, 1 - share, share)
        inner = indices((share > 0) & (share < 1))
        spans, sense = spans[inner], self.bend[spans[inner]]
        ticks = np.broadcast_to(ticks, index.shape).ravel()[inner] % FULL_TURN - self.second[spans]
        direction = np.exp(ticks * (2j * np.pi / FULL_TURN))

        def overshoot(row: Array, t: Array) -> tuple[Array, Array]:
            heading, rate = self.spans.heading(spans[row], t)
            return sense[row] * turn(direction[row], heading), abs(rate)

        t[inner] = solve_rising(overshoot, np.zeros(len(inner)), np.ones(len(inner)), t[inner], 1e-11)
        return t.reshape(index.shape)


def _tied(ticks: Array, reach: float) -> Array:
    """The directions, with those that are within `reach` ticks of one another made equal."""
    order = np.argsort(ticks % FULL_TURN, axis=None)
    ordered = ticks.ravel()[order] % FULL_TURN
    starts = np.diff(ordered, prepend=ordered[-1] - FULL_TURN) > reach
    # Those before the first start belong to the last group, round the circle.
    return ordered[starts][np.cumsum(starts) - 1][np.argsort(order)].reshape(ticks.shape)
