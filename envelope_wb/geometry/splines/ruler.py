"""Cuts free-form stretches into intervals, and refines them until the span that is fitted to each is accurate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...errors import ToleranceError
from ...texts import tr
from ..arrays import Array, indices, run_ends, run_starts, spread, turn
from . import biarcs, cubics
from .exact import Jet
from .forecast import planned_starts, spans_needed
from .native import Edge, Spline
from .stretches import VERTEX_SHIFT, Kind, Stretches

# The error along a cubic has at most five lobes, so this many samples see 90 % of its height.
SAMPLES = 19
SAMPLED_SHARE = 0.9
SAMPLE_SHARES = np.linspace(0, 1, SAMPLES)

# The error of direction has sharper lobes. At a cusp or a short handle they crowd towards the end of the span.
_NEAR_END = 0.5 ** np.arange(5.0, 12.0, 0.75)
ANGLE_PROBES = np.concatenate([_NEAR_END, np.linspace(0.045, 0.955, 40), 1 - _NEAR_END])
SAMPLED_ANGLE_SHARE = 0.8

# Detail of any size can break an angle tolerance, so only what is lost within this one is left out then.
FINEST_DETAIL = 1e-5

# Spans are cut this much shorter than their errors predict, since one that just misses costs another.
CAUTION = 1.4

# A smooth curve seldom misses its forecast by this factor.
WIDE_MISS = 3.0

# A cut moves to a seam that is within this share of a span.
SEAM_PULL = 0.49

# A smooth curve needs two or three rounds. One that is not is halved at that place in most of them.
MAX_ROUNDS = 40

Fitter = Callable[[Array, Array], tuple[Array, Array, Array]]


@dataclass(frozen=True)
class Accuracy:
    """How far a fit may be from its curve, and by what angle, in radians, their tangents may differ."""

    distance: float
    angle: float | None = None

    @property
    def detail(self) -> float:
        """The tolerance that decides what is too short for an edge."""
        return self.distance if self.angle is None else min(self.distance, FINEST_DETAIL)

    def used_by_distance(self, distance: Array) -> Array:
        """A sampled error as a share of what it may be, with room left for vertices to move."""
        return distance / (SAMPLED_SHARE * (self.distance - VERTEX_SHIFT * self.detail))

    def used_by_angle(self, angle: Array) -> Array:
        return angle / (SAMPLED_ANGLE_SHARE * (self.angle or np.inf))


@dataclass(frozen=True)
class Form:
    """What free-form stretches are fitted with. The error of a span falls with its length to the power `order`.

    `second_try` is for spans that `fit` narrowly misses, if they are worth the time.
    """

    fit: Fitter
    second_try: Fitter | None
    distances: Callable[[Array, Array, Array], tuple[Array, Array]]
    directions: Callable[[Array, Array, Array], Array]
    edges: Callable[[list[list[complex]]], list[Edge]]
    order: int


CUBICS = Form(
    cubics.fit_cubics, cubics.fit_cubics_patiently, cubics.distances, cubics.directions, lambda s: [Spline(s)], 6
)
BIARCS = Form(biarcs.fit_biarcs, None, biarcs.distances, biarcs.directions, biarcs.biarc_edges, 3)


@dataclass(frozen=True)
class Fits:
    """Spans: their poles (n, 4), their intervals (2, n) of the ruler, and their stretches.

    `error` is the share of the accuracy that each uses up.
    """

    poles: Array
    interval: Array
    stretch: Array
    error: Array

    def __len__(self) -> int:
        return len(self.stretch)

    def __getitem__(self, rows: Array) -> Fits:
        return Fits(self.poles[rows], self.interval[:, rows], self.stretch[rows], self.error[rows])

    @staticmethod
    def joined(batches: list[Fits]) -> Fits:
        """In the order of their starts."""
        poles, *others = zip(*((fits.poles, fits.interval, fits.stretch, fits.error) for fits in batches))
        fits = Fits(np.concatenate(poles), *(np.concatenate(column, axis=-1) for column in others))
        return fits[fits.interval[0].argsort()]

    def near(self, places: Array, margin: float) -> Array:
        """Marks the spans that may pass within `margin` of one of the places."""
        middle = self.poles.mean(axis=1)
        reach = abs(self.poles - middle[:, None]).max(axis=1) + margin
        return np.any([abs(middle - place) <= reach for place in places], axis=0)


class Ruler:
    """One coordinate along all the free-form stretches. It runs faster in bends, where a fit needs more samples."""

    def __init__(self, stretches: Stretches, form: Form, accuracy: Accuracy) -> None:
        self.form, self.accuracy = form, accuracy
        rows = indices(stretches.kind[stretches.owner] == Kind.FREE)
        self.table, owner = stretches.table[rows], stretches.owner[rows]
        every = np.arange(len(stretches.kind))
        self.first_row, self.last_row = owner.searchsorted(every), owner.searchsorted(every, side="right") - 1
        self.owner, self.stretch = owner, owner[run_starts(owner)]
        share = self.table.length / np.bincount(owner, self.table.length)[owner]
        self.marks = np.concatenate([[0.0], (np.sqrt(share * (self.table.turning + share)) + 1e-9).cumsum()])
        # The curvature may jump at a seam, so that is a good place for two spans to meet.
        certain, possible = stretches.seams(rows, accuracy.detail)
        self.seam_rows, self.seams = indices(certain), np.concatenate([self.marks[:-1][possible], self.marks[-1:]])

    def first_try(self) -> tuple[Array, Array]:
        """Intervals, and their stretches, as the shape of the table's rows suggests."""
        need = np.concatenate([[0.0], spans_needed(self.table, self.accuracy.distance).cumsum()])
        starts, owners = planned_starts(need[self.seam_rows].tolist(), self.owner[self.seam_rows].tolist(), need[-1])
        cuts, stretch = np.interp([*starts, need[-1]], need, self.marks), np.array(owners, int)
        interval = np.array([cuts[:-1], cuts[1:]])
        if len(self.seams) > len(self.seam_rows) + 1:
            interval = self._cut(interval, cuts, ~run_starts(stretch))
        return interval, stretch

    def divided(self, interval: Array, stretch: Array, counts: Array | int) -> tuple[Array, Array]:
        """Each interval cut into about equal parts, and the parts' stretches."""
        parent, rank = spread(np.broadcast_to(counts, len(stretch)))
        step = ((interval[1] - interval[0]) / counts)[parent]
        return self._cut(interval[:, parent], interval[0, parent] + rank * step, rank), stretch[parent]

    def fitted(self, interval: Array, stretch: Array) -> Fits:
        """Spans for the intervals, which are divided until each is accurate."""
        if not len(stretch):
            return Fits(np.zeros((0, 4), complex), interval, stretch, np.zeros(0))
        accepted: list[Fits] = []
        for _ in range(MAX_ROUNDS):
            fits = self.attempt(interval, stretch, self.jet(sample_marks(interval), stretch), self.form.fit)
            good = fits.error <= 1
            if good.all():
                return Fits.joined([*accepted, fits]) if accepted else fits
            accepted.append(fits[good])
            missed = fits[~good]
            interval, stretch = self._next_try(missed)
        raise ToleranceError(tr("No fit follows the curve at {at}. Raise the tolerance."), missed.poles[:, 0])

    def attempt(self, interval: Array, stretch: Array, samples: Jet, fitter: Fitter) -> Fits:
        """One span for each interval, accurate or not."""
        poles, distance, feet = fitter(samples.point, samples.tangent)
        fits = Fits(poles, interval, stretch, self.accuracy.used_by_distance(distance))
        np.maximum(fits.error, self._error_at_rows(fits, feet), out=fits.error)
        if self.accuracy.angle is not None:
            np.maximum(fits.error, self._error_at_probes(fits, feet), out=fits.error)
        return fits

    def jet(self, marks: Array, stretch: Array) -> Jet:
        """The exact curves at places (n, m) on the ruler. A row stays within its stretch, even at its end."""
        row = self.marks.searchsorted(marks, side="right") - 1
        row = np.minimum(np.maximum(row, self.first_row[stretch, None]), self.last_row[stretch, None]).ravel()
        share = (marks.ravel() - self.marks[row]) / (self.marks[row + 1] - self.marks[row])
        t = self.table.t[0, row] * (1 - share) + self.table.t[1, row] * share
        return Jet(*(values.reshape(marks.shape) for values in self.table.curves.jet(self.table.index[row], t)))

    def _next_try(self, missed: Fits) -> tuple[Array, Array]:
        """Intervals in place of spans that missed. One that missed widely, and covers a single seam, is cut there."""
        seam = self.seams.searchsorted(missed.interval[0], side="right")
        blamed = (self.seams.searchsorted(missed.interval[1]) == seam + 1) & (missed.error > WIDE_MISS)
        rest, (low, high), cut = missed[~blamed], missed.interval[:, blamed], self.seams[seam[blamed]]
        need = CAUTION * np.fmin(rest.error, 1e6) ** (1 / self.form.order)
        interval, stretch = self._shared_out(rest.interval, rest.stretch, need)
        interval = np.concatenate([interval, [low, cut], [cut, high]], axis=1)
        order = interval[0].argsort()
        return interval[:, order], np.concatenate([stretch, missed.stretch[blamed], missed.stretch[blamed]])[order]

    def _shared_out(self, interval: Array, stretch: Array, need: Array) -> tuple[Array, Array]:
        """New intervals for each run of neighbours, which `need` so many spans each, cut to have equal errors.

        A span that needs to be 1.2 spans would cost two if it were divided alone. Five of them in a run cost six.
        """
        if not len(stretch):
            return interval, stretch
        (low, high), heads = interval, run_starts(stretch)
        heads[1:] |= low[1:] != high[:-1]
        first = indices(heads)
        before, total = need.cumsum() - need, np.add.reduceat(need, first)
        counts = np.ceil(total).astype(int)
        run, rank = spread(counts)
        goal = before[first][run] + rank * (total / counts)[run]
        span = before.searchsorted(goal, side="right") - 1
        starts = low[span] + (high - low)[span] * (goal - before[span]) / need[span]
        runs = np.array([low[first], high[run_ends(heads.cumsum())]])
        return self._cut(runs[:, run], starts, rank), stretch[span]

    def _cut(self, interval: Array, starts: Array, rank: Array) -> Array:
        """Copies of intervals made into their parts, which begin at `starts` or at seams near them."""
        cut = indices(rank)
        interval[0, cut] = interval[1, cut - 1] = wanted = starts[cut]
        width = interval[1] - interval[0]
        seam = self.seams[np.searchsorted((self.seams[1:] + self.seams[:-1]) / 2, wanted)]
        near = abs(seam - wanted) < SEAM_PULL * np.minimum(width[cut], width[cut - 1])
        interval[0, cut] = interval[1, cut - 1] = np.where(near, seam, wanted)
        return interval

    def _error_at_rows(self, fits: Fits, feet: Array) -> Array:
        """The error at every row of the table, for the good spans that cover so many that a bump could hide.

        An error of direction peaks at seams, so with an angle tolerance that is all of them.
        """
        (low, high), (first, beyond) = fits.interval, self.marks.searchsorted(fits.interval)
        many = SAMPLES // 2 if self.accuracy.angle is None else 0
        error, counts = np.zeros(len(fits)), (beyond - first) * ((fits.error <= 1) & (beyond - first > many))
        if counts.any():
            span, rank = spread(counts)
            row = first[span] + rank
            share = ((self.marks[row] - low[span]) / (high - low)[span])[:, None]
            points, tangents = self.table.point[0, row, None], self.table.tangent[0, row, None]
            np.maximum.at(error, span, self._error_at(fits, feet, span, share, points, tangents))
        return error

    def _error_at_probes(self, fits: Fits, feet: Array) -> Array:
        error, span = np.zeros(len(fits)), indices(fits.error <= 1)
        if len(span):
            points, tangents, _ = self.jet(sample_marks(fits.interval[:, span], ANGLE_PROBES), fits.stretch[span])
            error[span] = self._error_at(fits, feet, span, ANGLE_PROBES, points, tangents)
        return error

    def _error_at(self, fits: Fits, feet: Array, span: Array, share: Array, points: Array, tangents: Array) -> Array:
        """Of some spans at `points` (n, m), which are a `share` of the way along. `feet` are those of all samples."""
        guess = np.interp(span[:, None] * SAMPLES + share * (SAMPLES - 1), np.arange(feet.size), feet.ravel())
        feet, distance = self.form.distances(fits.poles[span], points, guess)
        error = self.accuracy.used_by_distance(distance)
        if self.accuracy.angle is not None:
            angle = abs(turn(tangents, self.form.directions(fits.poles[span], points, feet)))
            error = np.maximum(error, self.accuracy.used_by_angle(angle))
        return error.max(axis=1)


def sample_marks(interval: Array, shares: Array = SAMPLE_SHARES) -> Array:
    """Places (n, m) in intervals (2, n)."""
    return interval[0, :, None] * (1 - shares) + interval[1, :, None] * shares
