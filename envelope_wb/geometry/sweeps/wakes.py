"""Whether a point is swept. Its *wake* is its path as seen from the moving profile."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, distinct, indices, spread, unit
from ..regions.boxes import BoxTree
from ..regions.region import Region
from ..splines import bernstein
from ..splines.exact import Jet, free_form
from ..splines.segments import Segments, chord_distance
from .poses import DEGREE, Poses, inverse, moved, turned

# Wakes start as this many chords for each span of the motion.
FIRST_CHORDS = 2

# A run of spans is divided into this many shorter runs. A motion of up to `FEW` spans is not worth that.
FAN_OUT = 4
FEW = 32

# The profile's chords are cut to about the length of the runs, or they would let too many go on: into so many at most.
SIDE_PARTS = 16

# Runs go on in lots of this size, which bounds the memory in use.
LOT = 500

# The inverse of a scaling is not quite a polynomial, so bounds from its coefficients get this margin.
SAFETY = 1.2


def covers(profile: Region, poses: Poses, points: Array, precision: float) -> Array:
    """A point is swept if its wake has a point in the profile, or meets its boundary.

    The wakes are divided into ever shorter runs of spans, of which only those near the boundary go on.
    """
    back = inverse_spans(poses)
    levels, covered = _Runs.levels(back), profile.contains(moved(inverse(poses.spans[0, 0]), points), precision)
    lots = np.array_split(indices(~covered), 1 + len(points) // LOT)
    waiting = [(0, lot, np.zeros_like(lot), len(poses)) for lot in lots]
    while waiting:
        level, probe, first, size = waiting.pop()
        part = levels[level].size if level < len(levels) else 1
        parent, rank = spread(-(np.minimum(size, len(poses) - first) // -part) * ~covered[probe])
        probe, first = probe[parent], first[parent] + part * rank
        if not len(probe):
            continue
        if level < len(levels):
            covered[probe[profile.contains(moved(back[first, 0], points[probe]), precision)]] = True
            near = levels[level].near(profile.segments, points[probe], first, precision)
            lots = np.array_split(near, 1 + len(near) // LOT)
            waiting += [(level + 1, probe[lot], first[lot], part) for lot in lots]
        else:
            chords, _ = _BoundedSegments.whole(_Wakes(poses, back, points[probe], first)).split(FIRST_CHORDS)
            query, row = profile.tree.query(chords.boxes(precision))
            covered |= profile.meets(row, chords[query], probe[chords.index[query]], np.zeros(len(points)), precision)
    return covered


def inverse_spans(poses: Poses) -> Array:
    """The Bernstein coefficients (m, DEGREE + 1, 3) of the inverse poses."""
    nodes, to_bernstein = bernstein.interpolation(DEGREE)
    return to_bernstein @ inverse(poses.sampled(nodes)[0])


@dataclass(frozen=True)
class _Runs:
    """Runs of `size` spans, whose inverse poses keep within `bounds` (n, 3) of a blend of their `ends` (2, n, 3)."""

    size: int
    ends: Array
    bounds: Array

    @classmethod
    def levels(cls, back: Array) -> list[_Runs]:
        """From the longest runs down to single spans."""
        count, size = len(back), 1
        levels: list[_Runs] = []
        while count > FEW and count > size:
            first = np.arange(0, count, size)
            lengths = np.minimum(size, count - first)
            ends, (run, rank) = np.array([back[first, 0], back[first + lengths - 1, -1]]), spread(lengths)
            share = ((rank[:, None] + np.linspace(0, 1, DEGREE + 1)) / lengths[run, None])[..., None]
            blend = ends[0, run, None] * (1 - share) + ends[1, run, None] * share
            levels.insert(0, cls(size, ends, np.maximum.reduceat(abs(back - blend).max(axis=1), first)))
            size *= FAN_OUT
        return levels

    def near(self, sides: Segments, points: Array, first: Array, precision: float) -> Array:
        """Which of the points' wakes may meet the profile's sides, each in the run that begins at span `first`."""
        run = first // self.size
        start, end = ends = moved(self.ends[:, run], points)
        slack = SAFETY * moved(self.bounds[run], abs(points)) + precision
        corners = np.array([ends.real, ends.imag])
        boxes = np.vstack([corners.min(axis=1) - slack, corners.max(axis=1) + slack])
        parts = sides.length * (sides.turning > 0) * len(run) / (abs(end - start) + slack).sum()
        sides, _ = sides.split(parts.clip(1, SIDE_PARTS).astype(int))
        wake, row = BoxTree(sides.boxes()).query(boxes)
        sides = sides[row]
        return distinct(wake[chord_distance(sides, start[wake], (end - start)[wake]) <= sides.deviation + slack[wake]])


class _Wakes:
    """Piece k is the wake of `points[k]` during `span[k]` of the motion."""

    def __init__(self, poses: Poses, back: Array, points: Array, span: Array) -> None:
        self.poses, self.points, self.span = poses, points, span
        bends = bernstein.derivative(bernstein.derivative(back))
        self.acceleration = SAFETY * abs(moved(bends[span], points[:, None])).max(axis=1)
        self.straight, self.centres = free_form(len(span))

    def jet(self, index: Array, t: Array) -> Jet:
        pose, rate = self.poses.with_rate(self.span[index], t)
        back = inverse(pose)
        point = moved(back, self.points[index])
        velocity = -turned(back, moved(rate, point))
        return Jet(point, unit(velocity), abs(velocity))


@dataclass(frozen=True)
class _BoundedSegments(Segments):
    """A wake may have inflections and cusps anywhere, so its acceleration bounds its deviation, not its tangents."""

    curves: _Wakes

    @cached_property
    def deviation(self) -> Array:
        return self.curves.acceleration[self.index] * (self.t[1] - self.t[0]) ** 2 / 8
