"""A continuous, piecewise quadratic implicit form of a curve (Jüttler, Schicho and Shalaby, "Spline implicitization").

The curve is taken by arc length, and cut into stretches at its corners and at the ends of its lines. Each curved
stretch goes through the paper's steps: `quadratics` projects it, `wavelets` removes knots, and `parabolas` implicitizes
and joins the spans. `bands` gives them their domains.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, log2
from typing import NamedTuple

import numpy as np

from ...checkpoints import checkpoint, counted
from ...errors import ToleranceError
from ...texts import tr
from ..arrays import Array, marked, turn, unit
from ..pipes.arclength import Arclength
from ..regions.spans import NUMERATOR, WEIGHT, Spans
from .bands import KINK, band, banded
from .parabolas import Parabolas, joinable
from .piecewise import Piecewise
from .quadratics import NODES, Quadratic, projected
from .storage import MAX_PIECES
from .wavelets import COARSEST, with_fewer_knots

# Shares of the tolerance: for the projection, for the removal of knots, and for the measured whole. What is left covers
# the peaks between the samples.
PROJECTION_SHARE = 0.15
REMOVAL_SHARE = 0.75
MEASURED_SHARE = 0.96

# The legs of a cusp may overlap by this share of the tolerance without counting as a curve that crosses itself.
OVERLAP_SHARE = 0.02

# The error is measured at this many places on each span of the result, and between all knots of the projection.
SAMPLES = 24

# However coarse the tolerance, no span turns by more than this, and the projection's velocity is within this of the
# unit tangent. The later steps may take it five times as far. So the gradient keeps its length.
MAX_TURNING = 0.6
SPEED_CHANGE = 0.02

# A stretch that needs more uniform spans than this is halved, so that a tight bend does not refine all of it.
MAX_SPANS = 4096

# Spans that the joining spoils are halved this many times. If that does not help, the stretch is.
MAX_INSERTIONS = 5

# After this many halvings a stretch is a billionth of what it was.
MAX_DEPTH = 30

# A stretch shorter than this, at which OCC takes two points for one, is part of a corner.
SPECK = 1e-7


class ImplicitSpline(NamedTuple):
    function: Piecewise
    error: float
    removal_bound: float
    band: float


def implicit_spline(spans: Spans, closed: bool, tolerance: float) -> ImplicitSpline:
    """The spans follow one another, anticlockwise if they are closed."""
    fits: list[_Fit] = []
    count = 0
    for fit in (fit for stretch in counted(list(_stretches(spans, closed))) for fit in _fits(stretch, tolerance)):
        fits.append(fit)
        if (count := count + len(fit.parabolas)) > MAX_PIECES // 4:
            raise ToleranceError(
                tr(
                    "The curve needs over {most} conics up to {at}. Raise the tolerance, or split it.",
                    most=MAX_PIECES // 4,
                ),
                fit.parabolas.point[1, -1:],
            )
    parabolas = Parabolas.joined([fit.parabolas for fit in fits])
    error = max(fit.error for fit in fits)
    function = banded(parabolas, closed, 2 * error + OVERLAP_SHARE * tolerance)
    return ImplicitSpline(function, error, max(fit.bound for fit in fits), band(function, parabolas))


class _Fit(NamedTuple):
    parabolas: Parabolas
    error: float
    bound: float


@dataclass(frozen=True)
class _Stretch:
    """The smooth part of a curve from length `low` to `high`, which lies on its spans `first` to `last`.

    `ends` and `tangents` are as `joinable` takes them.
    """

    spans: Spans
    lengths: Arclength
    first: int
    last: int
    low: float
    high: float
    ends: Array
    tangents: Array
    closed: bool

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def landmarks(self) -> Array:
        """Places on every span. No detail of the curve can hide between them."""
        marks = self.lengths.marks[self.first : self.last + 2] - self.low
        s = np.append(marks, marks[:-1, None] + np.diff(marks)[:, None] * NODES)
        return s[(s >= 0) & (s <= self.length)]

    def at(self, s: Array) -> tuple[Array, Array]:
        span = self.lengths.span(self.low + s, self.first, self.last)
        point, tangent, _ = self.spans.jet(span, self.lengths.parameter(span, self.low + s))
        return point, tangent

    def halves(self) -> tuple[_Stretch, _Stretch]:
        middle = (self.low + self.high) / 2
        points, tangents = self.at(np.array([0, self.length / 2, self.length]))
        points[::2], tangents[::2] = self.ends, tangents[0] if self.closed else self.tangents
        return (
            replace(self, high=middle, ends=points[:2], tangents=tangents[:2], closed=False),
            replace(self, low=middle, ends=points[1:], tangents=tangents[1:], closed=False),
        )


def _stretches(spans: Spans, closed: bool) -> Iterator[_Stretch]:
    corner = abs(turn(np.roll(spans.end_headings[1], 1), spans.end_headings[0])) > KINK
    starts = corner | spans.straight | np.roll(spans.straight, 1)
    smooth_loop = closed and not starts.any()
    order = np.roll(np.arange(len(spans)), -starts.argmax() if closed else 0)
    spans, corner, starts = spans[order], corner[order], starts[order] | marked(len(spans), np.zeros(1, int))

    numerator, weight = spans.table[..., NUMERATOR], spans.table[..., WEIGHT].real
    lengths = Arclength(np.stack([numerator.real, numerator.imag, 0 * weight, weight], axis=2), np.zeros(3))
    first = np.flatnonzero(starts)
    last = np.append(first[1:], len(spans)) - 1
    sizes = lengths.marks[last + 1] - lengths.marks[first]
    first, last = (each[(sizes > SPECK) | (sizes == sizes.max())] for each in (first, last))

    ends = np.array([spans.ends[0, first], np.roll(spans.ends[0, first], -1)])
    tangents = unit(np.array([spans.end_headings[0, first], spans.end_headings[1, last]]))
    if not closed:
        ends[1, -1] = spans.ends[1, last[-1]]
    line = spans.straight[first]
    tangents[:, line] = unit(ends[1] - ends[0])[line]
    # A curve that leaves a line all but smoothly does so exactly, and the two share their normal.
    neighbours = np.array([np.roll(tangents[1], 1), np.roll(tangents[0], -1)])
    beside_line = np.array([np.roll(line, 1), np.roll(line, -1)])
    tangents = np.where(beside_line & (abs(tangents - neighbours) <= KINK), neighbours, tangents)
    if smooth_loop or not closed:
        tangents[0, 0] = tangents[1, -1] = 0
    for k, (a, b) in enumerate(zip(first.tolist(), last.tolist())):
        low, high = lengths.marks[[a, b + 1]]
        yield _Stretch(spans, lengths, a, b, low, high, ends[:, k], tangents[:, k], smooth_loop)


def _fits(stretch: _Stretch, tolerance: float, depth: int = 0) -> Iterator[_Fit]:
    checkpoint()
    if stretch.spans.straight[stretch.first]:
        drawn = stretch.spans.ends[:, stretch.first]
        yield _Fit(Parabolas.line(*stretch.ends), float(abs(stretch.ends - drawn).max()), 0.0)
    elif fit := _fit(stretch, tolerance):
        yield fit
    elif depth < MAX_DEPTH:
        for half in stretch.halves():
            yield from _fits(half, tolerance, depth + 1)
    else:
        raise ToleranceError(
            tr("The curve bends too sharply at {at} for conics to follow. Split it there."), stretch.ends[:1]
        )


def _fit(stretch: _Stretch, tolerance: float) -> _Fit | None:
    """The paper's four steps, or None if the stretch has to be halved."""
    fine = _projection(stretch, PROJECTION_SHARE * tolerance)
    if fine is None:
        return None
    spline, bound = with_fewer_knots(fine, REMOVAL_SHARE * tolerance)
    checks = np.append(stretch.landmarks, _inside(fine, 2))
    for _ in range(MAX_INSERTIONS + 1):
        moved, axes, faults = joinable(spline, stretch.ends, stretch.tangents)
        s = np.append(checks, _inside(spline, SAMPLES))
        errors = moved.distances(stretch.at(s)[0], s)
        faults |= marked(len(moved), moved.span_at(s[~(errors <= MEASURED_SHARE * tolerance)])) | _too_bent(moved)
        if not faults.any():
            return _Fit(Parabolas.of(moved, axes), float(errors.max()), bound)
        spline = spline.on_knots(np.union1d(spline.knots, _inside(spline, 1)[faults]))
    return None


def _projection(stretch: _Stretch, allowed: float) -> Quadratic | None:
    """On the coarsest uniform knots that will do."""
    count = 4 * COARSEST
    while count <= MAX_SPANS:
        spline = projected(stretch.at, stretch.length, count, stretch.closed)
        s = np.append(stretch.landmarks, _inside(spline, 3))
        (point, tangent), (fitted, velocity) = stretch.at(s), spline.at(s)
        excess = max(abs(fitted - point).max() / allowed, (abs(velocity - tangent).max() / SPEED_CHANGE) ** 1.5)
        if excess <= 1:
            return spline
        count *= 2 ** ceil(log2(excess) / 3)
    return None


def _too_bent(spline: Quadratic) -> Array:
    speed_change = np.maximum(*abs(abs(np.array([spline.velocities[:-1], spline.velocities[1:]])) - 1))
    return (abs(turn(spline.velocities[:-1], spline.velocities[1:])) > MAX_TURNING) | (speed_change > 5 * SPEED_CHANGE)


def _inside(spline: Quadratic, count: int) -> Array:
    """So many parameters, evenly spread, on each span."""
    return (spline.knots[:-1, None] + spline.steps[:, None] * (np.arange(count) + 0.5) / count).ravel()
