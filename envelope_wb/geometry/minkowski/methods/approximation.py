"""Turns an exact convolution into edges, by a method of the paper or by the best there is."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ....errors import EnvelopeError
from ...arrays import Array, run_starts, turn
from ...regions.region import Region
from ...splines.fitting import exact_edges, fit_sparingly
from ...splines.native import Curve, Nurbs, Spline
from ...splines.ruler import Accuracy
from ...splines.stretches import MAX_KINK, Kind, Stretches, find_stretches
from ..untrimmed import SPECK, Untrimmed, untrimmed
from .beziers import Beziers
from .merging import merged
from .pairs import Pairs, Side
from .paper import ENDS, Method, methods
from .refinement import Jobs, Solved, refined

BEST = "best"
NAMES = (BEST, *methods(3))


def convolution(
    first: Region, second: Region, method: str, accuracy: Accuracy, degree: int, arcs: bool = False
) -> list[list[Curve]]:
    """The edges of each line, arc and smooth stretch of the convolution. Lines and arcs are exact in every method."""
    exact = untrimmed(first, second, accuracy.detail)
    if not len(exact.paths.index):
        return []
    stretches = find_stretches(exact.paths, accuracy.detail)
    edges = fit_sparingly(stretches, accuracy, arcs=arcs) if method == BEST else exact_edges(stretches)
    splines: dict[int, Nurbs] = {}
    if not arcs and (stretches.kind == Kind.FREE).any():
        free = _FreeForm(exact, stretches, accuracy)
        if method == BEST:
            splines = free.shorter(methods(degree), np.array([_poles(edge) for edge, *_ in edges]))
        else:
            splines = free.splines(methods(degree)[method], np.full(len(edges), np.inf))
    return [[splines[k]] if k in splines else [*own] for k, own in enumerate(edges)]


class _FreeForm:
    """The free-form stretches of a convolution, as the compatible pairs that the paper's methods work on."""

    def __init__(self, exact: Untrimmed, stretches: Stretches, accuracy: Accuracy) -> None:
        self.ends, self.accuracy = stretches.ends, accuracy
        rows = np.flatnonzero(run_starts(stretches.part) & (stretches.kind[stretches.owner] == Kind.FREE))
        stretch, portion = stretches.owner[rows], stretches.table.index[rows]
        jobs = Jobs(_pairs(exact, portion), stretch, np.arange(len(rows)) + ENDS[:, None])
        # A corner moves the other segment as it is, so there is nothing to approximate (section 3.3.2, rule 1).
        first, second = (abs(np.diff(side.jet(ENDS)[0].point))[:, 0] for side in (jobs.pairs.first, jobs.pairs.second))
        moved = np.minimum(first, second) <= SPECK * accuracy.detail
        self.jobs = _only(jobs, ~moved)
        self.solved = [
            _translated(_only(jobs, marks), swap)
            for swap, marks in ((False, moved & (first >= second)), (True, moved & (first < second)))
            if marks.any()
        ]

    def splines(self, method: Method, budget: Array) -> dict[int, Nurbs]:
        """By stretch, for those that take fewer poles than their `budget`."""
        solved, given_up = list[Solved](), np.zeros(len(budget), bool)
        if len(self.jobs):
            solved, given_up = refined(self.jobs, method, self.ends, self.accuracy, budget)
        splines = merged(self.solved + solved, self.ends)
        return {k: spline for k, spline in splines.items() if not given_up[k] and len(spline.poles) < budget[k]}

    def shorter(self, rivals: dict[str, Method], poles: Array) -> dict[int, Nurbs]:
        """The smooth splines with which any of the `rivals` beats a number of `poles`, by stretch.

        No cubic can match a method that happens to be exact, as QAC is for a parabola and LRC for similar curves.
        """
        winners: dict[int, Nurbs] = {}
        for rival in rivals.values():
            with suppress(EnvelopeError):  # A method that fails on these curves is no rival.
                for k, spline in self.splines(rival, poles).items():
                    if _is_smooth(spline):
                        winners[k], poles[k] = spline, len(spline.poles)
        return winners


def _pairs(exact: Untrimmed, portion: Array) -> Pairs:
    """The pairs behind some portions, with C₁ from the first operand."""
    portions, pieces, spans = exact.portions, exact.pieces, exact.headings.spans
    piece = portions.index[portion]
    pair, t, ticks = pieces.pair[:, piece], pieces.t[..., piece], pieces.ticks[:, piece]
    swap = pair[0] > pair[1]
    pair, t = np.where(swap, pair[::-1], pair), np.where(swap, t[:, ::-1], t)
    whole = Pairs(Side.of(spans, pair[0], t[:, 0]), Side.of(spans, pair[1], t[:, 1]), ticks[1] > ticks[0])
    shares = np.array([portions.low[portion], portions.high[portion]])
    return whole.between(shares, pieces.curves.jet(np.tile(piece, 2), shares.ravel()).tangent.reshape(2, -1))


def _only(jobs: Jobs, marks: Array) -> Jobs:
    """The marked jobs, in the lowest degrees that their own spans allow."""
    pairs = jobs.pairs[marks]
    first, second = (Side.of(side.spans, side.index, side.t) for side in (pairs.first, pairs.second))
    return Jobs(Pairs(first, second, pairs.rising), jobs.stretch[marks], jobs.place[:, marks])


def _translated(jobs: Jobs, swap: bool) -> Solved:
    pairs = jobs.pairs.swapped() if swap else jobs.pairs
    shift = Beziers.polynomial(pairs.second.jet(ENDS[:1])[0].point)
    return Solved(jobs, (pairs.first.beziers + shift).standardised())


def _poles(edge: Curve) -> int:
    return len(edge.bspline().poles) if isinstance(edge, Spline) else 0


def _is_smooth(spline: Nurbs) -> bool:
    """Whether the control polygon runs straight on through each pole that is a joint."""
    multiplicities, legs = np.array(spline.multiplicities[1:-1], int), np.diff(spline.poles)
    joints = np.cumsum(multiplicities)[multiplicities == spline.degree]
    return bool((abs(turn(legs[joints - 1], legs[joints])) < MAX_KINK).all())
