"""Polylines along exact curves, with a known deviation, that can be refined where a question needs it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...limits import check_pieces
from ..arrays import TINY, Array, cross, dot, spread, turn, unit, unit_intervals
from .exact import ExactCurves, Jet
from .roots import solve_rising

# Each round at least halves the segments that turn too far, so this many reach the last bit of a parameter.
MAX_ROUNDS = 50

# Of equal steps of a parameter, one seldom turns by more than this many times their mean.
UNEVENNESS = 2.0

# Newton's method squares the error: after a step this small, a parameter is right to rounding.
NEWTON_STEP = 1e-7

# A round of cutting costs as much in calls to numpy as in arithmetic on this many parts.
CHEAP_PARTS = 500


@dataclass(frozen=True)
class Segments:
    """Chords of exact curves. `t`, `point` and `tangent` are (2, n), for the start and the end of each.

    A stretch with no inflection lies in the triangle of its chord and end tangents, which bounds its deviation.
    """

    curves: ExactCurves
    index: Array
    t: Array
    point: Array
    tangent: Array

    @classmethod
    def between(cls, curves: ExactCurves, index: Array, t: Array) -> Segments:
        jet = curves.jet(np.concatenate([index, index]), t.ravel())
        return cls(curves, index, t, jet.point.reshape(2, -1), jet.tangent.reshape(2, -1))

    @classmethod
    def whole(cls, curves: ExactCurves) -> Segments:
        """One segment for each piece."""
        count = len(curves.straight)
        return cls.between(curves, np.arange(count), unit_intervals(count))

    @classmethod
    def joined(cls, *batches: Segments) -> Segments:
        """Segments of the same curves, as one batch."""
        columns = zip(*(batch.columns for batch in batches))
        return cls(batches[0].curves, *(np.concatenate(column, axis=-1) for column in columns))

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, rows: Array) -> Segments:
        rows = rows.nonzero()[0] if rows.dtype.kind == "b" else rows
        return type(self)(
            self.curves,
            self.index.take(rows),
            self.t.take(rows, 1),
            self.point.take(rows, 1),
            self.tangent.take(rows, 1),
        )

    @property
    def columns(self) -> tuple[Array, Array, Array, Array]:
        return self.index, self.t, self.point, self.tangent

    @cached_property
    def chord(self) -> Array:
        return self.point[1] - self.point[0]

    @cached_property
    def length(self) -> Array:
        return abs(self.chord)

    @cached_property
    def turning(self) -> Array:
        """The angle between the end tangents, without its sign."""
        return abs(turn(self.tangent[0], self.tangent[1]))

    @cached_property
    def direction(self) -> Array:
        """The mean tangent. Unlike the chord's direction, it is sound however short the segment is."""
        return unit(self.tangent[0] + self.tangent[1])

    @cached_property
    def deviation(self) -> Array:
        """How far the curve can be from the chord."""
        return self.length / 2 * np.tan(self.turning / 2)

    @property
    def extent(self) -> float:
        """About how far the curves spread."""
        return float(abs(self.point - self.point[0, :1]).max(initial=0))

    def boxes(self, margin: float = 0.0) -> Array:
        """(4, n): the least x and y, then the greatest, of everything within `margin` of the curve."""
        ends, reach = np.array([self.point.real, self.point.imag]), self.deviation + margin
        start, end = ends[:, 0], ends[:, 1]
        return np.concatenate([np.minimum(start, end) - reach, np.maximum(start, end) + reach])

    def triangles(self) -> Array:
        """(3, n): start, apex and end. A curve lies in the triangle whose base angles are all its turning."""
        start, end = self.point
        return np.array([start, start + self.chord * (0.5 - 0.5j * np.tan(turn(*self.tangent))), end])

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """For one point each: the share of the chord at which it comes nearest, and the distance."""
        return nearest_on_chords(self.point[0], self.chord, points)

    def at(self, share: Array | float) -> Array:
        """The parameter a given share of the way through each segment, exact at both ends."""
        return self.t[0] * (1 - share) + self.t[1] * share

    def reaching(self, axis: Array, level: Array) -> tuple[Array, Jet]:
        """The parameter and the jet at which each curve has dot(axis, point) = level, or else of its nearer end.

        Each must advance along its axis, a unit vector.
        """

        def overshoot(row: Array, share: Array) -> tuple[Array, Array]:
            first, last = self.t[:, row]
            jet = self.curves.jet(self.index[row], first * (1 - share) + last * share)
            return dot(axis[row], jet.point) - level[row], dot(axis[row], jet.tangent) * jet.speed * (last - first)

        start, end = dot(axis, self.point)
        guess = np.minimum(np.maximum((level - start) / np.maximum(end - start, TINY), 0.0), 1.0)
        t = self.at(solve_rising(overshoot, np.zeros(len(self)), np.ones(len(self)), guess, NEWTON_STEP))
        return t, self.curves.jet(self.index, t)

    def split(self, counts: Array | int) -> tuple[Segments, Array]:
        """Each segment cut into equal steps of its parameter, in order, and the row that each part came from."""
        counts = np.full(len(self), counts) if isinstance(counts, int) else counts
        check_pieces(counts.sum(), lambda: self.point[0, counts.argmax()])
        parent, rank = spread(counts)
        (index, t, point, tangent), cut = self[parent].columns, rank.nonzero()[0]
        if len(cut):
            before, inner = cut - 1, (t[0] + (t[1] - t[0]) * rank / counts[parent])[cut]
            jet = self.curves.jet(index[cut], inner)
            for ends, values in ((t, inner), (point, jet.point), (tangent, jet.tangent)):
                ends[0][cut] = ends[1][before] = values
        return type(self)(self.curves, index, t, point, tangent), parent

    def refined(self, max_turning: float) -> tuple[Segments, Array]:
        """The segments cut until none turns by more than `max_turning`, and the row that each part came from."""
        segments, origin = self, np.arange(len(self))
        for _ in range(MAX_ROUNDS):
            if not np.count_nonzero(segments.turning > max_turning):
                break
            segments, parent = segments.split(segments.parts_for(max_turning))
            origin = origin[parent]
        return segments, origin

    def parts_for(self, max_turning: float) -> Array:
        """Into how many parts to cut each, so that hardly any turns by more than that."""
        return (self.turning * (UNEVENNESS / max_turning)).astype(int) + 1


def affordable_parts(count: int, least: int, most: int) -> int:
    """Into how many parts to cut each of `count` things. A few are cut more finely, which saves rounds."""
    return int(min(max(CHEAP_PARTS // max(count, 1), least), most))


def nearest_on_chords(start: Array, chord: Array, points: Array) -> tuple[Array, Array]:
    """The share of each chord at which it comes nearest to its point, and the distance."""
    away = points - start
    share = np.minimum(np.maximum((away / (chord + TINY)).real, 0.0), 1.0)
    return share, abs(away - share * chord)


def chord_distance(a: Segments, b_start: Array, b_chord: Array) -> Array:
    """The distance between each chord of `a` and another chord."""
    a_start, b_end = a.point[0], b_start + b_chord
    starts = np.array([a_start, a_start, b_start, b_start])
    chords = np.array([a.chord, a.chord, b_chord, b_chord])
    ends = np.array([b_start, b_end, a_start, a.point[1]])
    side = cross(chords, ends - starts)
    apart = (side[0] * side[1] >= 0) | (side[2] * side[3] >= 0)
    return nearest_on_chords(starts, chords, ends)[1].min(axis=0) * apart


def split_pairs(a: Segments, b: Segments, a_counts: Array, b_counts: Array) -> tuple[Segments, Segments, Array]:
    """Every part of each segment of `a` beside every part of its partner in `b`, and the pair that they came from."""
    counts = a_counts.astype(np.int64) * b_counts
    check_pieces(int(counts.sum()), lambda: a.point[0, a_counts.argmax()])
    pair, rank = spread(counts)
    a_rank, b_rank = np.divmod(rank, b_counts[pair])
    a_rows, b_rows = (a_counts.cumsum() - a_counts)[pair] + a_rank, (b_counts.cumsum() - b_counts)[pair] + b_rank
    if a.curves is not b.curves:
        return a.split(a_counts)[0][a_rows], b.split(b_counts)[0][b_rows], pair
    parts, _ = Segments.joined(a, b).split(np.concatenate([a_counts, b_counts]))
    return parts[a_rows], parts[b_rows + a_counts.sum()], pair
