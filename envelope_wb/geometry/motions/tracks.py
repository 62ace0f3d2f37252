"""A chain measured by arc length, to rounding."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, best_of_each, spread
from ..pipes.arclength import Arclength
from ..pipes.spine import Spine
from ..pipes.vectors import cartesian, dot, length, unit
from ..splines import bernstein
from ..splines.curves import Chain
from ..splines.roots import solve_rising

# The relative error of the speed. Its integral, the length, is then right to rounding.
PRECISION = 1e-13

# The search for a nearest point starts from about this many steps along the track, at least so many to a span, and
# tries the few that lie nearest.
STEPS, STEPS_PER_SPAN, STEPS_TRIED = 512, 8, 4


class Track:
    """Places on a track are given as (span, t), or as the distance from its start. `joints` bound the spans."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.spine = chain, Spine.of(chain)
        self._arclength = Arclength(self.spine.spans, self.spine.origin, PRECISION)
        self.joints, self.length = self._arclength.marks, self._arclength.total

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
        return self._arclength.at(span, t)

    def parameters(self, span: Array, distances: Array) -> Array:
        """The t on each span at a distance from the track's start, or else the nearer end of the span."""
        return self._arclength.parameter(span, distances)

    def span_at(self, distances: Array) -> Array:
        """A joint belongs to the span that it starts."""
        return self._arclength.span(distances)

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
