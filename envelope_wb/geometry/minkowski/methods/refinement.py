"""Subdivides compatible pairs until a method is accurate on each (Lee, Kim and Elber 1998, Algorithm 5.1)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....errors import InputError, ToleranceError
from ....texts import tr
from ...arrays import Array
from ...splines.ruler import Accuracy
from .beziers import Beziers
from .deviation import deviation
from .pairs import Pairs
from .paper import Method

# OCC's limit.
MAX_DEGREE = 25

# A pair is cut where its error is greatest (section 5.2.2), but not nearer to an end than this share.
LEAST_SHARE = 0.3

# By then a pair has shrunk a million times at the least.
MAX_ROUNDS = 40

# More pairs than this at once would take minutes, and give edges that nobody can use.
MAX_PAIRS = 30_000

# Spans are measured this many at a time, to bound the memory.
BATCH = 2000


@dataclass(frozen=True)
class Jobs:
    """Pairs, with the stretch that each belongs to and the interval (2, n) that sorts it among the others."""

    pairs: Pairs
    stretch: Array
    place: Array

    def __len__(self) -> int:
        return len(self.stretch)

    def __getitem__(self, rows: Array) -> Jobs:
        return Jobs(self.pairs[rows], self.stretch[rows], self.place[:, rows])

    def cut(self, shares: Array) -> Jobs:
        """Each in two, at a parameter of its exact curve."""
        rows = np.tile(np.arange(len(self)), 2)
        twice, tangents = self[rows], np.tile(self.pairs.exact.jet(np.arange(len(self)), shares).tangent, (2, 2))
        shares = np.array([np.append(0 * shares, shares), np.append(shares, 0 * shares + 1)])
        place = twice.place[0] * (1 - shares) + twice.place[1] * shares
        return replace(twice, pairs=twice.pairs.between(shares, tangents), place=place)


class Solved(NamedTuple):
    """Jobs with the same number of spans each, which join with `smoothness` continuous derivatives."""

    jobs: Jobs
    spans: Beziers
    smoothness: int = 0


def refined(jobs: Jobs, method: Method, ends: Array, accuracy: Accuracy, budget: Array) -> tuple[list[Solved], Array]:
    """Accurate spans for the jobs, and marks on the stretches that were given up.

    `ends` (2, n) has the vertices of each stretch. One is given up once it must take as many poles as its `budget`.
    """
    solved, poles, given_up = list[Solved](), np.ones(len(budget)), np.zeros(len(budget), bool)
    degree = _degree(method, jobs.pairs)
    for _ in range(MAX_ROUNDS):
        given_up |= poles + degree * np.bincount(jobs.stretch, minlength=len(budget)) >= budget
        jobs = jobs[~given_up[jobs.stretch]]
        if not len(jobs):
            return solved, given_up
        if len(jobs) > MAX_PAIRS:
            break
        error, worst, due = np.full(len(jobs), np.inf), np.full(len(jobs), 0.5), np.ones(len(jobs))
        for count in method.counts:
            rows = np.flatnonzero((error > 1) & (due <= count))
            for batch in np.array_split(rows, len(rows) * count // BATCH + 1) if len(rows) else ():
                pairs = jobs.pairs[batch]
                with np.errstate(all="ignore"):
                    spans = method.approximate(pairs, count).standardised()
                error[batch], worst[batch] = deviation(pairs, spans, ends[:, jobs.stretch[batch]], accuracy)
                good = error[batch] <= 1
                solved.append(Solved(jobs[batch[good]], spans[good.repeat(count)], method.smoothness))
                np.add.at(poles, jobs.stretch[batch[good]], degree + (count - 1) * (degree - method.smoothness))
            # Counts that would miss even at the best rate of convergence are skipped.
            due[rows] = count * error[rows] ** (1 / (degree + 2))
        missed = ~(error <= 1)
        jobs = jobs[missed].cut(np.clip(worst[missed], LEAST_SHARE, 1 - LEAST_SHARE))
    raise ToleranceError(
        tr(
            "This method does not reach the tolerance at {at}. "
            "Raise the tolerance or the angle, or choose another method."
        ),
        jobs.pairs[np.array([0])].points(np.zeros(1))[0],
    )


def _degree(method: Method, pairs: Pairs) -> int:
    sample = pairs[np.array([0])]
    with np.errstate(all="ignore"):
        degree = method.approximate(sample, 1).degree
    if degree > MAX_DEGREE:
        raise InputError(
            tr(
                "The method gives a spline of degree {degree} at {at}, and FreeCAD allows {most}. "
                "Choose another method.",
                degree=degree,
                most=MAX_DEGREE,
            ),
            sample.points(np.zeros(1))[0],
        )
    return degree
