"""Where exact curves cross or touch. Polylines of known deviation find the places; the exact curves settle them.

A pair of segments is one of three cases. If they are *steep* to each other they cross once at most, and Newton's
method finds where. If they are *alongside* each other, the gap between them is a function of one variable: its roots
are crossings, and its extremes may be touches. If that gap is nil throughout, they *overlap*; an overlap begins and
ends where a piece does, so it has nothing to report.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, cross, dot, run_starts
from ..splines.roots import solve_rising
from ..splines.segments import MAX_ROUNDS, NEWTON_STEP, Segments, chord_distance, split_pairs
from .boxes import BoxTree

# Segments turn by 17° at most. Finer ones cost more pairs of boxes, and coarser ones more pairs alongside.
MAX_TURNING = 0.3

# Segments are steep when their mean tangents differ by this many times the angle within which they could be parallel.
STEEP = 1.5

# Newton doubles the correct digits each step, and a crossing of chords starts with one or two.
NEWTON_STEPS = 6

# The gap is sampled at this many places. It is all but a cubic, with two extremes at most.
GAP_SAMPLES = 7

# Tangents that differ by less than this are parallel.
PARALLEL = 1e-10


class Crossings(NamedTuple):
    """`piece` and `t` are (2, n), for both curves. `sine` is positive where the first heads to the second's left."""

    piece: Array
    t: Array
    point: Array
    sine: Array


def find_crossings(segments: Segments, tree: BoxTree, snap: float) -> Crossings:
    """Every crossing, and every touch within `snap`, except where two pieces only meet end to end.

    `tree` holds the segments' boxes. A place may be reported more than once.
    """
    first, second = tree.pairs()
    apart = segments.index[first] == segments.index[second]
    first, second = first[~apart], second[~apart]
    noise = max(1e-4 * snap, 1e-14 * abs(segments.point).max(initial=0))

    relative = segments.direction[first].conj() * segments.direction[second]
    cone = (segments.turning[first] + segments.turning[second]) / 2
    steep = abs(relative.imag) > STEEP * cone + PARALLEL
    tips = np.where(segments.t == [[0], [1]], segments.point, np.nan)
    joined = abs(tips[:, None, first] - tips[None, :, second]) <= snap / 2
    in_line = np.where(relative.real > 0, joined[1, 0] | joined[0, 1], joined[0, 0] | joined[1, 1])
    open_ = np.flatnonzero(np.where(steep, ~joined.any(axis=(0, 1)), ~in_line & (cone > 0)))

    a, b, steep = segments[first[open_]], segments[second[open_]], steep[open_]
    near = chord_distance(a, b.point[0], b.chord) <= a.deviation + b.deviation + snap
    found = [_no_crossings()]
    if (across := near & steep).any():
        found.append(_steep(a[across], b[across], noise))
    if (along := near & ~steep).any():
        found.append(_alongside(a[along], b[along], snap, noise))
    return _gathered(found)


def _gathered(batches: list[Crossings]) -> Crossings:
    return Crossings(*(np.concatenate(column, axis=-1) for column in zip(*batches)))


def _no_crossings() -> Crossings:
    return Crossings(np.zeros((2, 0), int), np.zeros((2, 0)), np.zeros(0, complex), np.zeros(0))


def _steep(a: Segments, b: Segments, noise: float) -> Crossings:
    """Pairs in which Newton's method finds no crossing are cut until it does, or until they are seen to be apart."""
    found = []
    for _ in range(MAX_ROUNDS):
        crossings, met = _newton(a, b, noise)
        found.append(crossings)
        doubt = ~met & (a.deviation + b.deviation > noise)
        if not doubt.any():
            break
        a, b, _pair = split_pairs(a[doubt], b[doubt], *(np.where(s.deviation[doubt] > noise / 2, 3, 1) for s in (a, b)))
        near = chord_distance(a, b.point[0], b.chord) <= a.deviation + b.deviation + noise
        a, b = a[near], b[near]
    return _gathered(found)


def _newton(a: Segments, b: Segments, noise: float) -> tuple[Crossings, Array]:
    """The crossings that Newton's method reaches within the segments, and marks on the pairs that have one."""
    index = np.array([a.index, b.index])
    low, high = np.array([a.t[0], b.t[0]]), np.array([a.t[1], b.t[1]])
    reach = _steps_to_meet(a.point[0], a.direction, b.point[0], b.direction)
    t = low + (high - low) * np.clip(reach / (np.array([a.length, b.length]) + TINY), 0, 1)
    row, found, crossed = np.arange(len(a)), [_no_crossings()], np.zeros(len(a), bool)
    for _ in range(NEWTON_STEPS):
        if not len(row):
            break
        point, tangent, speed = (x.reshape(2, -1) for x in a.curves.jet(index[:, row].ravel(), t.ravel()))
        reach = _steps_to_meet(point[0], tangent[0], point[1], tangent[1])
        aim = t + reach / (abs(speed) + TINY)
        moved = np.minimum(np.maximum(aim, low[:, row]), high[:, row])
        # After a step this small the crossing is right to rounding, and need not be evaluated again.
        arrived = (abs(aim - t) <= NEWTON_STEP * (high - low)[:, row]).all(axis=0) & (moved == aim).all(axis=0)
        met = arrived | (abs(point[0] - point[1]) <= noise)
        place = point[0] + reach[0] * tangent[0] * arrived
        columns = index[:, row], np.where(arrived, aim, t), place, cross(tangent[1], tangent[0])
        found.append(Crossings(*(column[..., met] for column in columns)))
        crossed[row[met]] = True
        busy = ~met & (abs(moved - t) > 1e-3 * abs(aim - t)).any(axis=0)
        row, t = row[busy], moved[:, busy]
    return _gathered(found), crossed


def _steps_to_meet(p: Array, u: Array, q: Array, v: Array) -> Array:
    """(2, n): how far to go from p along u, and from q along v, to the point where those lines meet."""
    return np.array([cross(q - p, v), cross(q - p, u)]) / cross(u, v)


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

    def __call__(self, pair: Array, share: Array) -> tuple[Array, Array, Crossings]:
        """The gap, its slope, and the two places."""
        axis, sense, x = self.axis[pair], self.sense[:, pair], self.low[pair] + share * self.width[pair]
        segments = self.both[np.concatenate([pair, pair + self.count])]
        t, jet = segments.reaching((axis * sense).ravel(), (x * sense).ravel())
        points, tangents = jet.point.reshape(2, -1), jet.tangent.reshape(2, -1)
        local, heading = points * axis.conj(), tangents * axis.conj()
        slope = heading.imag / heading.real
        height = local.imag + slope * (x - local.real)
        places = Crossings(segments.index.reshape(2, -1), t.reshape(2, -1), points[0], cross(*tangents[::-1]))
        return height[1] - height[0], slope[1] - slope[0], places


def _alongside(a: Segments, b: Segments, snap: float, noise: float) -> Crossings:
    gaps = _Gaps(a, b)
    shared = np.flatnonzero(gaps.high - gaps.low >= -noise)
    pair, share = np.repeat(shared, GAP_SAMPLES), np.tile(np.linspace(0, 1, GAP_SAMPLES), len(shared))
    gap, slope, _ = gaps(pair, share)
    parts = np.repeat(abs(gap).reshape(-1, GAP_SAMPLES).max(axis=1, initial=0) > snap, GAP_SAMPLES)
    touches = parts & (abs(slope) <= PARALLEL) & (abs(gap) <= snap)
    reports = [(pair[touches], share[touches])]

    k = _brackets(pair, slope, PARALLEL)
    descent = np.maximum(abs(slope[k]), abs(slope[k + 1])) * gaps.width[pair[k]] / (GAP_SAMPLES - 1)
    k = k[parts[k] & (np.minimum(abs(gap[k]), abs(gap[k + 1])) - descent <= snap)]
    if len(k):
        extreme = _extremes(gaps, pair[k], share[k], share[k + 1], slope[k], slope[k + 1])
        extreme_gap = gaps(pair[k], extreme)[0]
        reports.append((pair[k][abs(extreme_gap) <= snap], extreme[abs(extreme_gap) <= snap]))
        pair, share, gap = (
            np.insert(x, k + 1, new) for x, new in zip((pair, share, gap), (pair[k], extreme, extreme_gap))
        )

    nil, inner = abs(gap) <= noise, ~run_starts(pair)[1:]
    k = np.flatnonzero(inner & (nil[:-1] != nil[1:]))
    k += ~nil[k]
    reports.append((pair[k], share[k]))
    k = _brackets(pair, gap, noise)
    reports.append((pair[k], _roots(gaps, pair[k], share[k], share[k + 1], gap[k], gap[k + 1])))
    pair, share = map(np.concatenate, zip(*reports))
    return gaps(pair, share)[2] if len(pair) else _no_crossings()


def _brackets(pair: Array, values: Array, noise: float) -> Array:
    """The samples after which a pair's values change sign."""
    sign = np.sign(values) * (abs(values) > noise)
    return np.flatnonzero((pair[:-1] == pair[1:]) & (sign[:-1] * sign[1:] < 0))


def _roots(gaps: _Gaps, pair: Array, low: Array, high: Array, first: Array, last: Array) -> Array:
    def rising(row: Array, share: Array) -> tuple[Array, Array]:
        gap, slope, _ = gaps(pair[row], share)
        sense = np.sign(last[row])
        return sense * gap, sense * slope * gaps.width[pair[row]]

    return solve_rising(rising, low, high, low + (high - low) * first / (first - last), NEWTON_STEP)


def _extremes(gaps: _Gaps, pair: Array, low: Array, high: Array, first: Array, last: Array) -> Array:
    def rising(row: Array, share: Array) -> tuple[Array, Array]:
        return np.sign(last[row]) * gaps(pair[row], share)[1], (abs(last - first) / (high - low))[row]

    return solve_rising(rising, low, high, low + (high - low) * first / (first - last), NEWTON_STEP)
