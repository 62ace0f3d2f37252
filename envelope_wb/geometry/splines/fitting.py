"""The fitter: paths of exact curves become lines, arcs and cubic splines within a tolerance."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...errors import ToleranceError
from ..arrays import Array, run_ends, run_starts, spread, turn
from . import biarcs, cubics
from .exact import Jet, Paths
from .native import Arc, Edge, Line, Spline
from .stretches import VERTEX_SHIFT, Kind, Stretches, find_stretches

# The edges of each path, in order. A path far shorter than the tolerance has none.
Fitted = list[list[Edge]]

# The error along a cubic has at most five lobes, so this many samples see 90 % of its height.
SAMPLES = 19
SAMPLED_SHARE = 0.9

# The first try gives each cubic at most this much turning, in radians.
FIRST_TURNING = 1.5

# Each round at least halves the cubics that miss. A smooth curve needs three or four.
MAX_ROUNDS = 30

# Each halving brings a cubic 64 times closer, so after this many only rounding errors are left to object to.
MAX_OBJECTIONS = 8


@dataclass(frozen=True)
class _Form:
    """What free-form stretches are fitted with. The error of a span falls with its length to the power `order`."""

    fit: Callable[[Array, Array, Array], tuple[Array, Array, Array]]
    distances: Callable[[Array, Array, Array], tuple[Array, Array]]
    edges: Callable[[list[list[complex]]], list[Edge]]
    order: int


_CUBICS = _Form(cubics.fit_cubics, cubics.distances, lambda spans: [Spline(spans)], 6)
_BIARCS = _Form(biarcs.fit_biarcs, biarcs.distances, biarcs.biarc_edges, 3)


def fit(
    paths: Paths, tolerance: float, objections: Callable[[Fitted], Array] | None = None, *, arcs: bool = False
) -> Fitted:
    """One edge for each line, arc and smooth stretch of the paths. Neighbours share their ends exactly.

    `objections` gives the points at which a fit will not do, though it is within the tolerance. The fit is made
    tighter there until there are none. With `arcs`, tangent arcs take the place of each spline.
    """
    if not len(paths.index):
        return [[] for _ in paths.closed]
    stretches = find_stretches(paths, tolerance)
    form = _BIARCS if arcs else _CUBICS
    ruler = _Ruler(stretches, form)
    allowed = SAMPLED_SHARE * (1 - VERTEX_SHIFT) * tolerance
    spans = ruler.fitted(*ruler.first_try(), allowed)
    for _ in range(MAX_OBJECTIONS):
        fitted = _edges(stretches, spans, form, len(paths.closed))
        places = objections(fitted) if objections else np.zeros(0)
        if not len(places):
            return fitted
        near = spans.near(places, tolerance)
        if not near.any():
            break
        halves = ruler.divided(spans.interval[:, near], spans.stretch[near], np.full(near.sum(), 2))
        spans = _Spans.joined([spans[~near], ruler.fitted(*halves, allowed)])
    raise ToleranceError("The result touches itself at {at}. Change a size slightly, or lower the tolerance.", places)


@dataclass(frozen=True)
class _Spans:
    """Poles (n, 4), with the interval (2, n) of the ruler and the stretch that each span stands for."""

    poles: Array
    interval: Array
    stretch: Array

    def __getitem__(self, rows: Array) -> _Spans:
        return _Spans(self.poles[rows], self.interval[:, rows], self.stretch[rows])

    @staticmethod
    def joined(batches: list[_Spans]) -> _Spans:
        poles, interval, stretch = zip(*((c.poles, c.interval, c.stretch) for c in batches))
        spans = _Spans(np.concatenate(poles), np.hstack(interval), np.concatenate(stretch))
        return spans[np.argsort(spans.interval[0])]

    def near(self, places: Array, margin: float) -> Array:
        """Marks the spans that may pass within `margin` of one of the places."""
        middle = self.poles.mean(axis=1)
        reach = abs(self.poles - middle[:, None]).max(axis=1) + margin
        return np.any([abs(middle - place) <= reach for place in places], axis=0)


class _Ruler:
    """One coordinate along all the free-form stretches. It runs faster in bends, where a fit needs more samples."""

    def __init__(self, stretches: Stretches, form: _Form) -> None:
        self.form = form
        rows = np.flatnonzero(stretches.kind[stretches.owner] == Kind.FREE)
        self.table, owner = stretches.table[rows], stretches.owner[rows]
        self.stretch, self.first_row, self.last_row = owner[run_starts(owner)], *np.zeros((2, len(stretches.kind)), int)
        self.first_row[self.stretch] = np.flatnonzero(run_starts(owner))
        self.last_row[self.stretch] = np.flatnonzero(run_ends(owner))
        self.turning = np.bincount(owner, self.table.turning)[self.stretch]
        share = self.table.length / np.bincount(owner, self.table.length)[owner]
        self.marks = np.concatenate([[0.0], np.cumsum(np.sqrt(share * (self.table.turning + share)) + 1e-9)])
        # The curvature may jump where two parts meet, so those are good places for two spans to meet.
        self.seams = np.append(self.marks[:-1][run_starts(stretches.part[rows])], self.marks[-1])

    def first_try(self) -> tuple[Array, Array]:
        whole = self.marks[np.array([self.first_row[self.stretch], self.last_row[self.stretch] + 1])]
        return self.divided(whole, self.stretch, (self.turning / FIRST_TURNING).astype(int) + 1)

    def divided(self, interval: Array, stretch: Array, counts: Array) -> tuple[Array, Array]:
        """Each interval cut into about equal parts, at seams where there are any near, and the parts' stretches."""
        parent, rank = spread(counts)
        step = ((interval[1] - interval[0]) / counts)[parent]
        interval, cut = interval[:, parent], np.flatnonzero(rank)
        even = interval[0, cut] + rank[cut] * step[cut]
        seam = self.seams[np.searchsorted((self.seams[1:] + self.seams[:-1]) / 2, even)]
        interval[0, cut] = interval[1, cut - 1] = np.where(abs(seam - even) < 0.4 * step[cut], seam, even)
        return interval, stretch[parent]

    def fitted(self, interval: Array, stretch: Array, allowed: float) -> _Spans:
        """Spans for the intervals, which are divided until each is within `allowed` of its curve."""
        accepted = [_Spans(np.zeros((0, 4), complex), interval[:, :0], stretch[:0])]
        share = np.linspace(0, 1, SAMPLES)
        for _ in range(MAX_ROUNDS):
            if not len(stretch):
                return _Spans.joined(accepted)
            jet = self._jet(interval[0, :, None] * (1 - share) + interval[1, :, None] * share, stretch)
            poles, error, feet = self.form.fit(jet.point, jet.tangent[:, 0], jet.tangent[:, -1])
            error = np.maximum(error, self._error_between_samples(poles, interval, feet, error <= allowed))
            good = error <= allowed
            accepted.append(_Spans(poles, interval, stretch)[good])
            counts = np.ceil(np.minimum(error[~good] / allowed, 1e6) ** (1 / self.form.order)).astype(int)
            interval, stretch = self.divided(interval[:, ~good], stretch[~good], np.maximum(counts, 2))
        raise ToleranceError("No fit follows the curve at {at}. Raise the tolerance.", poles[~good, 0])

    def _jet(self, marks: Array, stretch: Array) -> Jet:
        """The exact curves at places (n, m) on the ruler. A row stays within its stretch, even at its end."""
        row = np.searchsorted(self.marks, marks, side="right") - 1
        row = np.minimum(np.maximum(row, self.first_row[stretch, None]), self.last_row[stretch, None]).ravel()
        share = (marks.ravel() - self.marks[row]) / (self.marks[row + 1] - self.marks[row])
        t = self.table.t[0, row] * (1 - share) + self.table.t[1, row] * share
        return Jet(*(values.reshape(marks.shape) for values in self.table.curves.jet(self.table.index[row], t)))

    def _error_between_samples(self, poles: Array, interval: Array, feet: Array, wanted: Array) -> Array:
        """The error at every row of the table, for the spans that cover so many that a bump could hide."""
        first, beyond = np.searchsorted(self.marks, interval)
        counts = np.where(wanted & (beyond - first > SAMPLES // 2), beyond - first, 0)
        error = np.zeros(len(poles))
        if counts.any():
            span, rank = spread(counts)
            row = first[span] + rank
            place = (self.marks[row] - interval[0, span]) / (interval[1] - interval[0])[span]
            guess = np.interp((span + place * (1 - 1 / SAMPLES)) * SAMPLES, np.arange(feet.size), feet.ravel())
            _, distance = self.form.distances(poles[span], self.table.point[0, row, None], guess[:, None])
            np.maximum.at(error, span, distance[:, 0])
        return error


def _edges(stretches: Stretches, spans: _Spans, form: _Form, path_count: int) -> Fitted:
    count = len(stretches.kind)
    sweeps = np.bincount(stretches.owner, turn(*stretches.table.tangent), count).tolist()
    bounds, poles = np.searchsorted(spans.stretch, np.arange(count + 1)).tolist(), spans.poles.tolist()
    fitted: Fitted = [[] for _ in range(path_count)]
    columns = (column.tolist() for column in (stretches.kind, stretches.path, stretches.centre, *stretches.ends))
    for k, (kind, path, centre, start, end) in enumerate(zip(*columns)):
        if kind == Kind.LINE:
            fitted[path].append(Line(start, end))
        elif kind == Kind.ARC:
            fitted[path] += _arcs(start, end, centre, sweeps[k])
        else:
            fitted[path] += form.edges(_between(start, end, poles[bounds[k] : bounds[k + 1]]))
    return fitted


def _arcs(start: complex, end: complex, centre: complex, sweep: float) -> list[Edge]:
    """An arc between two vertices, which may have moved a little off its circle or along it."""
    if start == end and abs(sweep) > np.pi:
        return [Arc(start, end, centre, np.copysign(2 * np.pi, sweep))]
    off_circle = abs(abs(start - centre) - abs(end - centre))
    if off_circle > 1e-9 and abs(sweep) > 1.5 * np.pi:
        # A circle through two close points swings far when one of them moves.
        middle = centre + (start - centre) * cmath.rect(1, sweep / 2)
        return _arcs(start, middle, centre, sweep / 2) + _arcs(middle, end, centre, sweep / 2)
    if off_circle > 1e-9:
        centre -= (end - start) * ((centre - (start + end) / 2) / (end - start)).real
    sweep += cmath.phase((end - centre) / (start - centre) * cmath.rect(1, -sweep))
    return [Arc(start, end, centre, sweep)]


def _between(start: complex, end: complex, spans: list[list[complex]]) -> list[list[complex]]:
    """The spans between two vertices. A handle moves with its end, so that the tangent stays."""
    spans[0][:2] = start, spans[0][1] + (start - spans[0][0])
    spans[-1][2:] = spans[-1][2] + (end - spans[-1][3]), end
    return spans
