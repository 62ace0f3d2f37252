"""Rational Bézier spans in the plane, cut so that each bends one way only and by a right angle at most.

Each span carries its heading: a polynomial that points along the tangent and, unlike the derivative, never vanishes.
So a doubled pole needs no special care later, and a corner is a span that turns without moving.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import numpy as np

from ...checkpoints import checkpoint
from ..arrays import TINY, Array, cross, cut_intervals, dot, indices, unit
from ..splines import bernstein
from ..splines.curves import hodograph
from ..splines.exact import Jet
from ..splines.roots import quadratic_sign_changes, sign_changes

# The polynomials of a span: its point is NUMERATOR / WEIGHT, and its velocity HODOGRAPH / WEIGHT².
NUMERATOR, WEIGHT, HODOGRAPH, HEADING, HEADING_RATE = range(5)
DERIVATIVES = slice(HODOGRAPH, None, HEADING_RATE - HODOGRAPH)

# A span that slows to this share of its speed has stopped. Whatever it does meanwhile is 1e-14 of its size.
STALL = 1e-7

# A span whose heading keeps within this angle is a line, and one whose centre of curvature keeps within this share
# of its radius is an arc.
EXACT = 1e-9

# An inflection this near an end leaves a stub that turns by about its square, and is not worth a cut.
END_ZONE = 1e-6

# Halving closes in on a near cusp. After this many halvings it is a stall.
MAX_HALVINGS = 30

# Each evaluation copies its span, so they are made in lots, to touch little memory. A lot grows with the square
# root of their number, so that neither the memory nor the number of calls grows in step with it.
LOT_FACTOR = 6
LEAST_LOT = 128


@dataclass(frozen=True)
class Spans:
    """`table` is (n, degree + 1, 5) and holds each span's five polynomials. A corner's centre is its point.

    `origin` numbers the Bézier that each was cut from, and is -1 for the corners and lines that are added later.
    """

    table: Array
    straight: Array
    centres: Array
    origin: Array

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, rows: Array) -> Spans:
        return Spans(self.table[rows], self.straight[rows], self.centres[rows], self.origin[rows])

    @cached_property
    def _polynomials(self) -> Array:
        return _as_reals(self.table)

    @cached_property
    def _headings(self) -> Array:
        return _as_reals(self.table[..., HEADING:])

    @cached_property
    def ends(self) -> Array:
        """(2, n): the first and the last point of each span."""
        return self._at_ends[NUMERATOR] / self._at_ends[WEIGHT].real

    @property
    def end_headings(self) -> Array:
        """(2, n), not of unit length."""
        return self._at_ends[HEADING]

    @property
    def _at_ends(self) -> Array:
        return self.table[:, :: self.table.shape[1] - 1].T

    @property
    def homogeneous(self) -> Array:
        """(n, degree + 1, 2): the weighted poles, and the weights."""
        return self.table[..., :HODOGRAPH]

    @property
    def lineage(self) -> Array:
        return self.origin

    @property
    def concave(self) -> Array:
        """Marks the free-form spans that bend to the right: those whose offsets can have cusps."""
        return np.isnan(self.centres) & (cross(*self.end_headings) < 0)

    def jet(self, index: Array, t: Array) -> Jet:
        return self._jet(index, t)[0]

    def turning_jet(self, index: Array, t: Array) -> tuple[Jet, Array]:
        """The jet, and the rate at which the tangent turns to the left."""
        jet, values = self._jet(index, t)
        return jet, (values[HEADING_RATE] / values[HEADING]).imag

    def _jet(self, index: Array, t: Array) -> tuple[Jet, Array]:
        values = _evaluate(self._polynomials, index, t)
        weight, speed, norm = abs(values[WEIGHT:HEADING_RATE])
        return Jet(values[NUMERATOR] / weight, values[HEADING] / norm, speed / (weight * weight)), values

    def bending_jet(self, index: Array, t: Array) -> tuple[Jet, Array, Array, Array]:
        """The turning jet, and the derivatives of the speed and of the rate of turning."""
        jet, (_, weight, _, heading, heading_rate) = self._jet(index, t)
        rate = (heading_rate / heading).imag
        _, weight_slope, velocity_slope, _, heading_bend = bernstein.evaluate(
            bernstein.derivative(self.table[index]), t
        ).T
        speed_slope = dot(jet.tangent, velocity_slope) / weight.real**2 - 2 * jet.speed * (weight_slope / weight).real
        return jet, rate, speed_slope, (heading_bend / heading - (heading_rate / heading) ** 2).imag

    def heading(self, index: Array, t: Array) -> tuple[Array, Array]:
        """A vector along the tangent, and the rate at which it turns to the left."""
        heading, rate = _evaluate(self._headings, index, t)
        return heading, (rate / heading).imag

    def between(self, index: Array, low: Array, high: Array) -> Spans:
        """Intervals of spans, as spans."""
        spans, cut = self[index], indices((low > 0) | (high < 1))
        if len(cut):
            low, high = low[cut], high[cut]
            parts = bernstein.restrict(spans.table[cut], low, high)
            parts[..., DERIVATIVES] *= (high - low)[:, None, None]
            spans.table[cut] = parts
        return spans

    def reversed(self, which: Array | bool = True) -> Spans:
        """The same rows, with those marked running the other way."""
        backwards = self.table[:, ::-1] * np.array([1, 1, -1, -1, 1])
        table = np.where(np.asarray(which)[..., None, None], backwards, self.table)
        return Spans(table, self.straight, self.centres, self.origin)

    def scaled(self, factor: complex) -> Spans:
        """Scaled and turned about the origin."""
        table = self.table * np.array([factor, 1, factor, factor, factor])
        return Spans(table, self.straight, self.centres * factor, self.origin)


def concatenate(batches: Sequence[Spans]) -> Spans:
    degree = max(spans.table.shape[1] for spans in batches) - 1
    return Spans(
        np.concatenate([bernstein.elevate(spans.table, degree) for spans in batches]),
        np.concatenate([spans.straight for spans in batches]),
        np.concatenate([spans.centres for spans in batches]),
        np.concatenate([spans.origin for spans in batches]),
    )


def corners(points: Array, first: Array, last: Array) -> Spans:
    """Spans that stay at their points and turn from one heading to another, by less than half a circle."""
    table = np.zeros((len(points), 2, 5), complex)
    table[..., NUMERATOR], table[..., WEIGHT], table[..., HEADING_RATE] = points[:, None], 1, (last - first)[:, None]
    table[:, 0, HEADING], table[:, 1, HEADING] = first, last
    return Spans(table, np.zeros(len(points), bool), points, np.full(len(points), -1))


def lines(starts: Array, ends: Array) -> Spans:
    table = np.zeros((len(starts), 2, 5), complex)
    table[:, 0, NUMERATOR], table[:, 1, NUMERATOR], table[..., WEIGHT] = starts, ends, 1
    table[..., HODOGRAPH] = table[..., HEADING] = (ends - starts)[:, None]
    return Spans(table, np.ones(len(starts), bool), np.full(len(starts), complex(np.nan)), np.full(len(starts), -1))


def dots(points: Array) -> Spans:
    """Lines of no length, which head along the x axis."""
    spans = lines(points, points)
    spans.table[..., HEADING] = 1
    return spans


def convex_spans(poles: Array, weights: Array, centres: Array) -> Spans:
    """Béziers (n, degree + 1) cut at cusps, sharp bends and inflections, in order.

    `centres` holds those of known arcs, and NaN elsewhere. Parts of no length are left out.
    """
    rational = (weights != weights[:, :1]).any(axis=1)
    spans, speck = _tabulated(poles, weights / weights[:, :1], centres, rational.any()), 1e-13 * abs(poles).max()
    spans = _without(spans, abs(poles - poles[:, :1]).max(axis=1) <= speck)
    _deflate(spans.table)
    if (wide := _wide(spans)).any():
        if len((stalls := _stalls(spans))[0]):
            spans = _cut(spans, *stalls)
            _deflate(spans.table)
            wide = _wide(spans)
        for _ in range(MAX_HALVINGS):
            if not np.count_nonzero(wide):
                break
            spans = _halved(spans, wide)
            wide = _wide(spans)
        spans = _without(spans, wide | (abs(spans.ends[1] - spans.ends[0]) <= speck))
    spans = _with_lines_and_arcs(spans, rational[spans.origin])
    return _cut(spans, *_inflections(spans))


def _cut(spans: Spans, index: Array, t: Array) -> Spans:
    return spans.between(*cut_intervals(len(spans), index, t)) if len(index) else spans


def _halved(spans: Spans, which: Array) -> Spans:
    counts, shrunk = which + 1, spans.table[which]
    shrunk[..., DERIVATIVES] /= 2
    halved, second = spans[np.arange(len(spans)).repeat(counts)], counts.cumsum()[which] - 1
    halved.table[second - 1], halved.table[second] = bernstein.halves(shrunk)
    return halved


def _without(spans: Spans, unwanted: Array) -> Spans:
    return spans[~unwanted] if np.count_nonzero(unwanted) else spans


def _as_reals(table: Array) -> Array:
    """Times the binomials, with real and imaginary parts side by side, which numpy weights several times as fast."""
    return np.ascontiguousarray(table * bernstein.binomials(table.shape[1] - 1)[:, None], complex).view(float)


def _evaluate(reals: Array, index: Array, t: Array) -> Array:
    """The complex values (polynomials, n) of a table given as reals."""
    weights, values = bernstein.monomials(reals.shape[1] - 1, t).T[:, None], np.empty((len(t), 1, reals.shape[2]))
    size = max(LEAST_LOT, LOT_FACTOR * isqrt(len(t)))
    for first in range(0, len(t), size):
        checkpoint()
        lot = slice(first, first + size)
        np.matmul(weights[lot], reals.take(index[lot], axis=0), values[lot])
    return values.view(complex)[:, 0].T


def _tabulated(poles: Array, weights: Array, centres: Array, rational: bool) -> Spans:
    local = poles - poles[:, :1]
    velocity = hodograph(local * weights, weights) if rational else bernstein.derivative(local)
    degree = max(poles.shape[1], velocity.shape[1]) - 1
    polynomials = (poles * weights, weights, velocity, velocity, bernstein.derivative(velocity))
    table = np.array([bernstein.elevate(p, degree) for p in polynomials]).transpose(1, 2, 0).copy()
    return Spans(table, np.zeros(len(poles), bool), centres, np.arange(len(poles)))


def _deflate(table: Array) -> None:
    """Divides each heading by t, and by 1 - t, for as long as it vanishes at that end."""
    degree = table.shape[1] - 1
    for headings in (table[:, :, HEADING], table[:, ::-1, HEADING]):
        for _ in range(degree):
            row = indices(abs(headings[:, 0]) <= STALL * abs(headings).max(axis=1))
            if not len(row):
                break
            headings[row] = bernstein.elevate(headings[row, 1:] * (degree / np.arange(1, degree + 1)), degree)
            table[row, :, HEADING_RATE] = bernstein.elevate(bernstein.derivative(table[row, :, HEADING]), degree)


def _relative_headings(spans: Spans) -> Array:
    """The headings' coefficients, turned so that the mean of the two ends is positive and real."""
    return spans.table[:, :, HEADING] * unit(spans.end_headings).sum(axis=0).conj()[:, None]


def _wide(spans: Spans) -> Array:
    """Marks the spans whose heading may stray more than 45° from its mean."""
    relative = _relative_headings(spans)
    return (abs(relative.imag) >= 1.001 * relative.real).any(axis=1)


def _stalls(spans: Spans) -> tuple[Array, Array]:
    relative = _relative_headings(spans)
    suspects = indices(relative.real.min(axis=1) <= STALL * abs(relative).max(axis=1))
    if not len(suspects):
        return suspects, np.zeros(0)
    heading, rate = spans.table[suspects, :, HEADING], spans.table[suspects, :, HEADING_RATE]
    row, t = sign_changes(bernstein.product(heading.conj(), rate).real)
    stalled = abs(bernstein.evaluate(heading[row], t)) <= STALL * abs(heading[row]).max(axis=1)
    return suspects[row[stalled]], t[stalled]


def _inflections(spans: Spans) -> tuple[Array, Array]:
    heading, rate = spans.table[:, :, HEADING], spans.table[:, :, HEADING_RATE]
    if heading.shape[1] < 4:  # Conics have none.
        return np.zeros(0, int), np.zeros(0)
    noise = 1e-13 * abs(heading).min(axis=1) ** 2
    if heading.shape[1] == 4:  # These are cubics without weights, for which the terms beyond the square cancel.
        first, last = heading[:, 0], heading[:, 3]
        row, t = quadratic_sign_changes(cross(first, rate[:, 0]), cross(first, last), cross(last, rate[:, 3]), noise)
    else:
        row, t = sign_changes(bernstein.product(heading.conj(), rate).imag, noise)
    inner = (t > END_ZONE) & (t < 1 - END_ZONE)
    return row[inner], t[inner]


def _with_lines_and_arcs(spans: Spans, rational: Array) -> Spans:
    """Recognises lines and arcs however they are stored, and gives lines an even speed."""
    headings, direction = spans.table[:, :, HEADING], unit(spans.end_headings[0])[:, None]
    straight = (abs(cross(direction, headings)) <= EXACT * dot(direction, headings)).all(axis=1)
    if not (straight.any() or rational.any()):
        return spans
    straight &= np.isnan(spans.centres) & (spans.ends[0] != spans.ends[1])
    table, centres = spans.table.copy(), spans.centres.copy()
    table[straight] = bernstein.elevate(lines(*spans.ends[:, straight]).table, table.shape[1] - 1)
    table[straight, :, HEADING] = table[straight, :1, HEADING]

    suspects = indices(rational & np.isnan(centres) & ~straight)
    if len(suspects):
        t = np.linspace(0, 1, 2 * table.shape[1] + 1)
        jet, rate = spans.turning_jet(np.repeat(suspects, len(t)), np.tile(t, len(suspects)))
        radius = (jet.speed / np.where(rate == 0, TINY, rate)).reshape(-1, len(t))
        centre = jet.point.reshape(radius.shape) + 1j * jet.tangent.reshape(radius.shape) * radius
        circular = abs(centre - centre[:, :1]).max(axis=1) <= EXACT * abs(radius).min(axis=1)
        centres[suspects[circular]] = centre[circular].mean(axis=1)
    return Spans(table, straight, centres, spans.origin)
