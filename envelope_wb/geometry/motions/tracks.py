"""A chain measured by arc length, to rounding."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, best_of_each, spread
from ..pipes.spine import Spine
from ..pipes.vectors import cartesian, dot, length, unit
from ..splines import bernstein
from ..splines.curves import Chain
from ..splines.roots import solve_rising

# Gauss-Legendre quadrature on [0, 1]. Twelve nodes measure a gentle span to rounding in one or two panels.
NODES, WEIGHTS = (np.array(np.polynomial.legendre.leggauss(12)) + [[1], [0]]) / 2

# A panel is short enough when halving it changes its length by this share of its span's. Its halves are then kept.
PANEL_ERROR = 1e-14

# Only the panels beside a near stop are halved again and again, and a parameter has no more bits than this.
MAX_DEPTH = 50

# The search for a nearest point starts from about this many steps along the track, at least so many to a span, and
# tries the few that lie nearest.
STEPS, STEPS_PER_SPAN, STEPS_TRIED = 512, 8, 4


class Track:
    """Places on a track are given as (span, t), or as the distance from its start. `joints` bound the spans."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.spine = chain, Spine.of(chain)
        self._span, self._low, self._high, lengths = self._panels()
        self._first_panel = np.searchsorted(self._span, np.arange(len(self.spine.spans) + 1))
        self._marks = np.concatenate([[0.0], np.cumsum(lengths)])
        self.joints = self._marks[self._first_panel]
        self.length = float(self.joints[-1])

    @property
    def closed(self) -> bool:
        return self.chain.closed

    def reversed(self) -> Track:
        return Track(self.chain.reversed())

    def points(self, span: Array, t: Array) -> Array:
        return self.spine.origin + cartesian(bernstein.evaluate(self.spine.spans[span], t))

    def tangents(self, span: Array, t: Array) -> Array:
        """Unit vectors (n, 3), also where the speed is zero."""
        return unit(bernstein.evaluate(self.spine.tangents[span], t))

    def speeds(self, span: Array, t: Array) -> Array:
        before, after = self.spine.stops[span].T
        weight = bernstein.evaluate(self.spine.spans[span, :, 3], t)
        return t**before * (1 - t) ** after * length(bernstein.evaluate(self.spine.tangents[span], t)) / weight**2

    def distances(self, span: Array, t: Array) -> Array:
        panel = self._within(span, np.searchsorted(self._span + self._low, span + t, "right") - 1)
        return self._marks[panel] + self._measure(span, self._low[panel], t)

    def parameters(self, span: Array, distances: Array) -> Array:
        """The t on each span at a distance from the track's start, or else the nearer end of the span."""
        panel = self._within(span, np.searchsorted(self._marks, distances, "right") - 1)
        low, high, rest = self._low[panel], self._high[panel], distances - self._marks[panel]

        def overshoot(row: Array, t: Array) -> tuple[Array, Array]:
            return self._measure(span[row], low[row], t) - rest[row], self.speeds(span[row], t)

        share = np.clip(rest / np.maximum(self._marks[panel + 1] - self._marks[panel], 1e-300), 0, 1)
        return solve_rising(overshoot, low, high, low + (high - low) * share)

    def span_at(self, distances: Array) -> Array:
        """A joint belongs to the span that it starts."""
        return np.clip(np.searchsorted(self.joints, distances, "right") - 1, 0, len(self.joints) - 2)

    def locate(self, distances: Array) -> tuple[Array, Array]:
        """The places at any distances: a closed track is lapped, and an open one ends."""
        distances = distances % self.length if self.closed else distances
        span = self.span_at(distances)
        return span, self.parameters(span, distances)

    @cached_property
    def steps(self) -> tuple[Array, Array, Array]:
        """Short parts (span, low, high) that cover the track, in order."""
        counts = np.maximum(np.ceil(STEPS * np.diff(self.joints) / self.length).astype(int), STEPS_PER_SPAN)
        span, rank = spread(counts)
        return span, rank / counts[span], (rank + 1) / counts[span]

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """The place nearest to each of the points (n, 3)."""
        span, low, high = self.steps
        tried = cKDTree(self.points(span, (low + high) / 2)).query(points, STEPS_TRIED)[1].ravel()
        span, low, high = span[tried], low[tried], high[tried]
        owner = np.repeat(np.arange(len(points)), STEPS_TRIED)

        def overshoot(row: Array, t: Array) -> tuple[Array, Array]:
            away = self.points(span[row], t) - points[owner[row]]
            return dot(away, self.tangents(span[row], t)), self.speeds(span[row], t)

        t = solve_rising(overshoot, low, high, (low + high) / 2)
        best = best_of_each(owner, -length(self.points(span, t) - points[owner]))
        return span[best], t[best]

    def _within(self, span: Array, panel: Array) -> Array:
        return np.clip(panel, self._first_panel[span], self._first_panel[span + 1] - 1)

    def _measure(self, span: Array, low: Array, high: Array) -> Array:
        t = low[:, None] + (high - low)[:, None] * NODES
        return self.speeds(np.repeat(span, len(NODES)), t.ravel()).reshape(t.shape) @ WEIGHTS * (high - low)

    def _panels(self) -> tuple[Array, ...]:
        """Parts (span, low, high, length), in order, on any stretch of which the quadrature is exact to rounding."""
        span = np.arange(len(self.spine.spans))
        low, high = np.zeros(len(span)), np.ones(len(span))
        whole = self._measure(span, low, high)
        allowed, panels = PANEL_ERROR * whole, []
        for depth in range(MAX_DEPTH + 1):
            middle = (low + high) / 2
            span, low, high = np.tile(span, 2), np.concatenate([low, middle]), np.concatenate([middle, high])
            halves = self._measure(span, low, high)
            settled = (np.tile(abs(halves.reshape(2, -1).sum(axis=0) - whole), 2) <= allowed[span]) | (
                depth == MAX_DEPTH
            )
            panels.append([column[settled] for column in (span, low, high, halves)])
            if settled.all():
                break
            span, low, high, whole = (column[~settled] for column in (span, low, high, halves))
        span, low, high, lengths = map(np.concatenate, zip(*panels))
        order = np.lexsort((low, span))
        return span[order], low[order], high[order], lengths[order]
