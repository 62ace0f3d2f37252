"""Where exact curves cross or touch. Polylines of known deviation find the places; the exact curves settle them.

A pair of segments is one of three cases. If they are *steep* to each other they cross once at most, and Newton's
method finds where. If they are *alongside* each other, the gap between them is a function of one variable: its roots
are crossings, and its extremes may be touches. If that gap is nil throughout, they *overlap*; an overlap begins and
ends where a piece does, so it has nothing to report.
"""

from __future__ import annotations

from math import isqrt
from typing import NamedTuple

import numpy as np

from ...limits import check_pieces
from ..arrays import TINY, Array, cross, dot, indices, run_starts
from ..splines.exact import ExactCurves
from ..splines.roots import solve_rising
from ..splines.segments import MAX_ROUNDS, NEWTON_STEP, Segments, affordable_parts, chord_distance, split_pairs
from .boxes import BoxTree

# Segments turn by 23° at most. Finer ones cost more pairs of boxes, and coarser ones more pairs alongside.
MAX_TURNING = 0.4

# Segments are steep when their mean tangents differ by this many times the angle within which they could be parallel.
STEEP = 1.5

# Newton doubles the correct digits each step, and a crossing of chords starts with one or two.
NEWTON_STEPS = 6

# A pair of steep segments is cut into at least and at most this many pairs.
CUT_PAIRS = (9, 144)

# The gap is sampled at this many places. It is all but a cubic, with two extremes at most.
GAP_SAMPLES = 7

# Tangents that differ by less than this are parallel.
PARALLEL = 1e-10

# Pairs are settled in lots of this size, which bounds the memory in use.
LOT = 32768


class Crossings(NamedTuple):
    """`piece` and `t` are (2, n), for both curves. `sine` is positive where the first heads to the second's left."""

    piece: Array
    t: Array
    point: Array
    sine: Array


def chords_along(curves: ExactCurves) -> Segments:
    """Segments that follow all the pieces in order, and are fine enough for `find_crossings`."""
    return Segments.whole(curves).refined(MAX_TURNING)[0]


def find_crossings(segments: Segments, tree: BoxTree, snap: float) -> Crossings:
    """Every crossing, and every touch within `snap`, except where two pieces only meet end to end.

    `tree` holds the segments' boxes. A place may be reported more than once.
    """
    first, second = tree.pairs()
    apart = segments.index[first] == segments.index[second]
    first, second = first[~apart], second[~apart]
    found, count = [], 0
    for start in range(0, len(first) or 1, LOT):
        found.append(_settled(segments, first[start : start + LOT], second[start : start + LOT], snap))
        check_pieces(count := count + 2 * len(found[-1].point), lambda: found[-1].point[0])
    return _gathered(found)


def _settled(segments: Segments, first: Array, second: Array, snap: float) -> Crossings:
    noise = max(1e-4 * snap, 1e-14 * abs(segments.point).max(initial=0))
    relative = segments.direction[first].conj() * segments.direction[second]
    cone = (segments.turning[first] + segments.turning[second]) / 2
    steep = abs(relative.imag) > STEEP * cone + PARALLEL
    tips = np.where(segments.t == [[0], [1]], segments.point, np.nan)
    joined = abs(tips.take(first, 1)[:, None] - tips.take(second, 1)) <= snap / 2
    in_line = np.where(relative.real > 0, joined[1, 0] | joined[0, 1], joined[0, 0] | joined[1, 1])
    open_ = indices(np.where(steep, ~joined.any(axis=(0, 1)), ~in_line & (cone > 0)))
    if not len(open_):
        return _no_crossings()

    first, second, steep = first[open_], second[open_], steep[open_]
    distance = chord_distance(segments[first], segments.point[0, second], segments.chord[second])
    near = distance <= segments.deviation[first] + segments.deviation[second] + snap
    found, a, b = [], segments[first[near & steep]], segments[second[near & steep]]
    if np.count_nonzero(along := near & ~steep):
        touches, a_parts, b_parts = _alongside(segments[first[along]], segments[second[along]], snap, noise)
        found, a, b = [touches], Segments.joined(a, a_parts), Segments.joined(b, b_parts)
    return _gathered([*found, _single_crossings(a, b, noise)] if len(a) else found)


def _gathered(batches: list[Crossings]) -> Crossings:
    batches = [batch for batch in batches if len(batch.point)] or [_no_crossings()]
    return Crossings(*(np.concatenate(column, axis=-1) for column in zip(*batches))) if batches[1:] else batches[0]


def _no_crossings() -> Crossings:
    return Crossings(np.zeros((2, 0), int), np.zeros((2, 0)), np.zeros(0, complex), np.zeros(0))


def _single_crossings(a: Segments, b: Segments, noise: float) -> Crossings:
    """Of pairs that cross once at most.

    Each round cuts the pairs and keeps the parts that are still near. Those in which Newton's method then finds no
    crossing go on to the next, until it does or they are seen to be apart.
    """
    found = []
    for done in range(MAX_ROUNDS):
        # Many pairs are first tried uncut. For a few, cutting costs less than the steps that it saves.
        parts = isqrt(affordable_parts(len(a), *(CUT_PAIRS if done else (1, CUT_PAIRS[1]))))
        if parts > 1 and max(a.deviation.max(), b.deviation.max()) > noise / 2:
            a, b, _pair = split_pairs(a, b, *(np.where(s.deviation > noise / 2, parts, 1) for s in (a, b)))
            near = chord_distance(a, b.point[0], b.chord) <= a.deviation + b.deviation + noise
            if not near.any():
                break
            a, b = a[near], b[near]
        crossings, met = newton_crossings(a, b, _where_chords_cross(a, b), noise)
        found.append(crossings)
        doubt = ~met & (a.deviation + b.deviation > noise)
        if not doubt.any():
            break
        a, b = a[doubt], b[doubt]
    return _gathered(found)


def _where_chords_cross(a: Segments, b: Segments) -> Array:
    reach = _steps_to_meet(np.array([a.point[0], b.point[0]]), np.array([a.direction, b.direction]))
    return reach / (np.array([a.length, b.length]) + TINY)


def newton_crossings(a: Segments, b: Segments, shares: Array, noise: float) -> tuple[Crossings, Array]:
    """The crossings that Newton's method reaches from shares (2, n) of the segments, and marks on their pairs."""
    index, (low, high) = np.array([a.index, b.index]), np.array([a.t, b.t]).swapaxes(0, 1)
    width, length = high - low, np.array([a.length, b.length]) + TINY
    t = low + width * np.minimum(np.maximum(shares, 0.0), 1.0)
    # A step leaves an error of about its square, so after one this small the crossing need not be evaluated again.
    last_step = width * np.minimum(np.sqrt(0.01 * noise / length), 1e-4)
    for _ in range(NEWTON_STEPS):
        point, tangent, speed = (values.reshape(2, -1) for values in a.curves.jet(index.ravel(), t.ravel()))
        reach = _steps_to_meet(point, tangent)
        aim = t + reach / (abs(speed) + TINY)
        step, moved = abs(aim - t), np.minimum(np.maximum(aim, low), high)
        arrived = np.logical_and(*(step <= last_step) & (moved == aim))
        met = arrived | (abs(point[0] - point[1]) <= noise)
        busy = ~met & np.logical_or(*abs(moved - t) > 1e-3 * step)
        if not np.count_nonzero(busy):
            break
        t = np.where(busy, moved, t)
    place = point[0] + reach[0] * tangent[0] * arrived
    columns = index, np.where(arrived, aim, t), place, cross(tangent[1], tangent[0])
    return Crossings(*(column.compress(met, axis=-1) for column in columns)), met


def _steps_to_meet(point: Array, tangent: Array) -> Array:
    """How far to go from each of two points (2, n), along its tangent, to where those lines meet."""
    sine = cross(tangent[0], tangent[1])
    return cross(point[1] - point[0], tangent[::-1]) / (sine + 1e-17 * (sine == 0))


class _Gaps:
    """For pairs of segments alongside each other: how far the second lies to the left of the first.

    The variable runs from 0 to 1 over the stretch that they share, along the mean tangent of the first.
    """

    def __init__(self, a: Segments, b: Segments) -> None:
        self.count, self.axis = len(a), a.direction
        self.both = Segments.joined(a, b)
        self.sense = np.array([np.ones(len(a)), np.sign(dot(a.direction, b.direction))])
        x = dot(self.axis, np.array([a.point, b.point]))
        self.low, self.high = x.min(axis=1).max(axis=0), x.max(axis=1).min(axis=0)
        self.width = np.maximum(self.high - self.low, 0)

    def __call__(self, pair: Array, share: Array) -> _Samples:
        axis, sense, x = self.axis[pair], self.sense[:, pair], self.low[pair] + share * self.width[pair]
        segments = self.both[np.concatenate([pair, pair + self.count])]
        t, jet = segments.reaching((axis * sense).ravel(), (x * sense).ravel())
        piece, t, point, tangent = (column.reshape(2, -1) for column in (segments.index, t, jet.point, jet.tangent))
        local, heading = point * axis.conj(), tangent * axis.conj()
        slope = heading.imag / heading.real
        height = local.imag + slope * (x - local.real)
        return _Samples(pair, share, height[1] - height[0], slope[1] - slope[0], piece, t, point, tangent)


class _Samples(NamedTuple):
    """The gap and its slope at shares of pairs, with the places (2, n) on both curves."""

    pair: Array
    share: Array
    gap: Array
    slope: Array
    piece: Array
    t: Array
    point: Array
    tangent: Array

    def touches(self, rows: Array) -> Crossings:
        return Crossings(self.piece[:, rows], self.t[:, rows], self.point[0, rows], cross(*self.tangent[::-1, rows]))

    def between(self, curves: ExactCurves, side: int, rows: Array) -> Segments:
        """One of the two curves, from each of some samples to the next."""
        ends = np.where(self.t[side, rows] < self.t[side, rows + 1], [rows, rows + 1], [rows + 1, rows])
        return Segments(
            curves, self.piece[side, rows], self.t[side, ends], self.point[side, ends], self.tangent[side, ends]
        )


def _alongside(a: Segments, b: Segments, snap: float, noise: float) -> tuple[Crossings, Segments, Segments]:
    """The touches, and the pairs of parts in which the gap changes sign."""
    gaps = _Gaps(a, b)
    shared = indices(gaps.high - gaps.low >= -noise)
    if not len(shared):
        return _no_crossings(), a[shared], b[shared]
    pair = shared.repeat(GAP_SAMPLES)
    at = gaps(pair, np.arange(len(pair)) % GAP_SAMPLES / (GAP_SAMPLES - 1))
    parts = (abs(at.gap).reshape(-1, GAP_SAMPLES).max(axis=1) > snap).repeat(GAP_SAMPLES)
    level = parts & (abs(at.slope) <= PARALLEL)

    k = _brackets(at.pair, at.slope, PARALLEL)
    descent = np.maximum(abs(at.slope[k]), abs(at.slope[k + 1])) * gaps.width[at.pair[k]] / (GAP_SAMPLES - 1)
    k = k[parts[k] & (np.minimum(abs(at.gap[k]), abs(at.gap[k + 1])) - descent <= snap)]
    if len(k):
        extremes = gaps(
            at.pair[k], _extremes(gaps, at.pair[k], at.share[k], at.share[k + 1], at.slope[k], at.slope[k + 1])
        )
        at, level = (
            _Samples(*(np.insert(old, k + 1, new, -1) for old, new in zip(at, extremes))),
            np.insert(level, k + 1, True),
        )

    nil, inner = abs(at.gap) <= noise, ~run_starts(at.pair)[1:]
    k = indices(inner & (nil[:-1] != nil[1:]))
    touches = at.touches(np.concatenate([k + ~nil[k], indices(level & (abs(at.gap) <= snap))]))
    k = _brackets(at.pair, at.gap, noise)
    return touches, at.between(a.curves, 0, k), at.between(a.curves, 1, k)


def _brackets(pair: Array, values: Array, noise: float) -> Array:
    """The samples after which a pair's values change sign."""
    sign = np.sign(values) * (abs(values) > noise)
    return indices((pair[:-1] == pair[1:]) & (sign[:-1] * sign[1:] < 0))


def _extremes(gaps: _Gaps, pair: Array, low: Array, high: Array, first: Array, last: Array) -> Array:
    def rising(row: Array, share: Array) -> tuple[Array, Array]:
        return np.sign(last[row]) * gaps(pair[row], share).slope, (abs(last - first) / (high - low))[row]

    return solve_rising(rising, low, high, low + (high - low) * first / (first - last), NEWTON_STEP)
