"""The exact pieces that convolutions and offsets are made of, and the removal of their folds.

A convolution adds up points of two spans at which the tangents agree. A piece's tangent is that common tangent,
and its speed is signed: it is negative where the piece runs backwards, in a fold.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import TINY, Array, cut_intervals, pair_keys, turn, unit_intervals
from ..regions.spans import Spans
from ..splines import bernstein
from ..splines.exact import ExactCurves, Jet, Portions, free_form
from ..splines.roots import smooth_sign_changes, solve_rising

# Pieces shorter than this share of the tolerance are left out: their ends are one node at any snap.
NOISE = 1e-6

# The match of two spans is guessed by a polynomial of this degree, and corrected until a step is this small. The next
# would be its square, and an error in the match moves a point along its curve, not off it.
LEAD_DEGREE = 15
LEAD_STEP = 2e-6


class Parallel:
    """Spans plus arcs or points, in closed form: each is moved by `shift`, and by `radius` to its right.

    Piece k follows span `index[k]` from `t[0, k]` to `t[1, k]`, which may be the lower.
    """

    def __init__(self, spans: Spans, index: Array, t: Array, shift: Array, radius: Array) -> None:
        self.spans, self.index, self.t, self.shift, self.radius = spans, index, t, shift, radius
        self._reals = np.array([t[0], t[1], t[1] - t[0], radius])
        self.straight, self.centres = spans.straight[index], spans.centres[index] + shift

    @classmethod
    def of(cls, spans: Spans, radius: Array) -> Parallel:
        """The offset of every span."""
        count = len(spans)
        return cls(spans, np.arange(count), unit_intervals(count), np.zeros(count, complex), radius)

    @property
    def lineage(self) -> Array:
        return self.spans.origin[self.index]

    def jet(self, index: Array, t: Array) -> Jet:
        first, last, width, radius = self._reals.take(index, axis=1)
        (point, tangent, speed), rate = self.spans.turning_jet(self.index[index], first * (1 - t) + last * t)
        return Jet(point + self.shift[index] - 1j * radius * tangent, tangent, (speed + radius * rate) * width)

    def portions(self, index: Array, low: Array, high: Array) -> Parallel:
        """The same as `Portions`, with one step less to each jet."""
        first, last = self.t.take(index, axis=1)
        t = np.array([low, high])
        return Parallel(
            self.spans, self.index[index], first * (1 - t) + last * t, self.shift[index], self.radius[index]
        )


class Matched:
    """Sums of two free-form spans. `index` is (2, n), and `t` (2, 2, n): first and last, then which span.

    A piece's parameter is the mean of the shares of the two intervals that are covered. Either share alone would be
    singular where the other span has an inflection.
    """

    def __init__(self, spans: Spans, index: Array, t: Array, rising: Array) -> None:
        self.spans, self.index, self.t, self.sense = spans, index, t, np.where(rising, 1.0, -1.0)
        self.straight, self.centres = free_form(len(rising))

    @property
    def lineage(self) -> Array:
        first, second = self.spans.origin[np.sort(self.index, axis=0)] + 1
        return pair_keys(first, second, second.max(initial=0) + 1)

    def jet(self, index: Array, t: Array) -> Jet:
        room = np.minimum(t, 1 - t)
        lead = _limited(bernstein.evaluate(self._leads[index], t), room)
        jet, rough = self._stepped(index, t, lead, room)
        if len(rough):
            index, t = index[rough], t[rough]
            mended, _ = self._stepped(index, t, self._lead(index, t, lead[rough]), room[rough])
            jet.point[rough], jet.tangent[rough], jet.speed[rough] = mended
        return jet

    def _stepped(self, index: Array, t: Array, lead: Array, room: Array) -> tuple[Jet, Array]:
        """The jet one small Newton step on from the given leads, and the rows in which that is not enough."""
        first, last = self.t.take(index, axis=2)
        jet, rate = self.spans.turning_jet(self.index.take(index, axis=1).ravel(), _parameters(first, last, t, lead))
        point, tangent = jet.point.reshape(2, -1), jet.tangent.reshape(2, -1)
        speed, rate = np.array([jet.speed, rate]).reshape(2, 2, -1) * (last - first)
        turning = abs(rate) + TINY
        total = turning[0] + turning[1]
        step = _limited(self.sense[index] * turn(*tangent) / total, np.minimum(room, LEAD_STEP))
        stepped = Jet(
            point[0] + point[1] + tangent[0] * ((speed[0] - speed[1]) * step),
            tangent[0] * np.exp(1j * (rate[0] * step)),
            2 * (speed[0] * turning[1] + speed[1] * turning[0]) / total,
        )
        return stepped, (abs(step) == LEAD_STEP).nonzero()[0]

    @cached_property
    def _leads(self) -> Array:
        """Polynomials that guess the lead of each piece so well that one Newton step is mostly enough."""
        nodes, to_bernstein = bernstein.interpolation(LEAD_DEGREE)
        index, t = np.arange(len(self.sense)).repeat(LEAD_DEGREE - 1), np.tile(nodes[1:-1], len(self.sense))
        return self._lead(index, t, np.zeros(len(t))).reshape(-1, LEAD_DEGREE - 1) @ to_bernstein[:, 1:-1].T

    def _lead(self, index: Array, t: Array, guess: Array) -> Array:
        """By what share the first span is ahead of `t`, and the second behind it, where their tangents agree."""
        spans, (first, last), sense = self.index[:, index], self.t[..., index], self.sense[index]

        def mismatch(row: Array, lead: Array) -> tuple[Array, Array]:
            start, end = first.take(row, axis=1), last.take(row, axis=1)
            heading, rate = self.spans.heading(spans.take(row, axis=1).ravel(), _parameters(start, end, t[row], lead))
            slope = abs(rate.reshape(2, -1) * (end - start)).sum(axis=0)
            return sense[row] * turn(heading[len(row) :], heading[: len(row)]), slope

        room = np.minimum(t, 1 - t)
        return solve_rising(mismatch, -room, room, guess, LEAD_STEP)


def _limited(values: Array, limit: Array) -> Array:
    return np.minimum(np.maximum(values, -limit), limit)


def _parameters(first: Array, last: Array, t: Array, lead: Array) -> Array:
    share = np.array([t + lead, t - lead])
    return (first * (1 - share) + last * share).ravel()


class Evolutes:
    """The centres of curvature of spans, away from their inflections. The tangent is the span's left normal."""

    def __init__(self, spans: Spans) -> None:
        self.spans = spans
        self.straight, self.centres = free_form(len(spans))

    def jet(self, index: Array, t: Array) -> Jet:
        (point, tangent, speed), rate, speed_slope, rate_slope = self.spans.bending_jet(index, t)
        rate = np.where(rate == 0, -TINY, rate)
        radius = speed / rate
        return Jet(point + 1j * tangent * radius, 1j * tangent, (speed_slope - radius * rate_slope) / rate)


def between_cusps(pieces: ExactCurves, suspects: Array, noise: float) -> tuple[Array, Array, Array, Array]:
    """The parts (index, low, high) of pieces, with rough lengths that are negative in folds.

    Only the `suspects` are searched for cusps.
    """
    row, cusp = smooth_sign_changes(lambda k, t: pieces.jet(suspects[k], t).speed, len(suspects), noise)
    index, low, high = cut_intervals(len(pieces.straight), suspects[row], cusp)
    # The speed may touch zero without changing sign, but hardly at both of these places.
    t = low + (high - low) * np.array([[0.21], [0.79]])
    early, late = pieces.jet(np.concatenate([index, index]), t.ravel()).speed.reshape(2, -1)
    return index, low, high, (early + late) / 2 * (high - low)


def unfolded(pieces: ExactCurves, suspects: Array, noise: float) -> ExactCurves:
    """The parts of pieces that run forwards and are longer than `noise`: the very same object, if that is all.

    A fold lies inside the sum however it is probed (Lee, Kim and Elber 1998, section 6, rule 3).
    """
    index, low, high, length = between_cusps(pieces, suspects, noise)
    forwards = length > noise
    if np.count_nonzero(forwards) == len(index) == len(pieces.straight):
        return pieces
    kept = index[forwards], low[forwards], high[forwards]
    return pieces.portions(*kept) if isinstance(pieces, Parallel) else Portions(pieces, *kept)
