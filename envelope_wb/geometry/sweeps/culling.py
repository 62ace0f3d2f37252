"""Drops the parts of a dense motion's envelope that lie well within the swept region.

If rounded keys make the velocity jitter, each of them sends a branch along much of the profile. These all cross one
another, so the trimmer's work would grow with the square of their number. But nearly all are covered by the profile in
one other pose, a *witness*. Branches are tried round after round, against poses a random stride away, and against those
of their neighbours in the plane. The neighbours that are left lie ever further out, so they make ever better witnesses.
Chance decides only how much is dropped, and has a fixed seed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...checkpoints import checkpoint, stage
from ..arrays import Array, indices, unit, xy
from ..minkowski.culling import rejoined
from ..regions.crossings import chords_along
from ..regions.region import Region
from ..regions.spans import concatenate, lines
from ..splines.exact import ExactCurves, FreeForm, Jet, Portions
from ..splines.segments import Segments, chord_distance, nearest_on_chords
from .characteristics import Images
from .poses import Poses, inverse, moved, turned
from .wakes import SAFETY, inverse_spans

# What is dropped is buried by this share of the tolerance, which is a few snaps.
DEPTH_SHARE = 0.01

# A segment is crowded if the middles of this many others are nearer to its own than it is long.
CROWD = 4

# A segment is left alone once this many witnesses in a row have missed it, or half as many if it is not crowded.
PATIENCE = 12
MAX_ROUNDS = 80

# Segments are tried in lots of this size, which bounds the memory in use.
LOT = 20_000


@stage("trimming")
def unburied(pieces: Portions, images: Images, profile: Region, tolerance: float) -> Portions:
    """The `pieces` of the `images`, without most of what is both crowded and buried."""
    judge, segments = _Judge(profile, images.poses, DEPTH_SHARE * tolerance), chords_along(pieces)
    span = images.arcs.patch[pieces.index] % len(images.poses)
    share = images.arcs.at(pieces.index, (pieces.low + pieces.high) / 2)[0].imag
    misses, choice, count = np.zeros(len(segments), int), np.random.default_rng(0), len(images.poses)
    for _ in range(MAX_ROUNDS):
        if len(segments) <= CROWD or not len(rows := indices(misses < PATIENCE)):
            break
        middles, own = xy(segments.point.mean(axis=0)), span[segments.index[rows]]
        distance, neighbours = cKDTree(middles, balanced_tree=False).query(middles[rows], CROWD + 1)
        crowded = distance[:, -1] < segments.length[rows]
        neighbour = segments.index[neighbours[np.arange(len(rows)), choice.integers(1, CROWD + 1, len(rows))]]
        stride = choice.choice([-1, 1], len(rows)) * ((count / 2) ** choice.random(len(rows))).astype(int)
        witness = np.where(crowded & (misses[rows] % 2 == 0), span[neighbour], (own + stride) % count)
        parts = np.ones(len(segments), int)
        for lot in np.array_split(np.arange(len(rows)), 1 + len(rows) // LOT):
            checkpoint()
            tried = segments[rows[lot]]
            wholly, partly = judge.buries(tried, own[lot], witness[lot], share[neighbour[lot]])
            parts[rows[lot]] = np.where(wholly, 0, 1 + (partly & crowded[lot] & (tried.length > tolerance)))
        misses[rows] = np.where(parts[rows] > 1, 0, misses[rows] + np.where(crowded, 1, 2))
        segments, parent = segments[parts > 0].split(parts[parts > 0])
        misses = misses[parts > 0][parent]
    return rejoined(segments)


class _Judge:
    """A closed chain buries what it holds. An open one buries what it passes over, between two poses.

    To tell that, it is closed by two long lines. A point that keeps clear of those, and changes its winding number,
    has crossed the chain.
    """

    def __init__(self, profile: Region, poses: Poses, depth: float) -> None:
        self.profile, self.poses, self.depth = profile, poses, depth
        self.loops, self.tips, self.apexes = _closed(profile)
        linear = inverse_spans(poses)[..., :2]
        self.stretch = SAFETY * abs(linear).sum(axis=2).max()
        self.turning = SAFETY * _odometer(linear).sum(axis=1)
        self.travel = _odometer(moved(poses.spans[:, :, None], self.tips))

    def buries(self, segments: Segments, own: Array, span: Array, share: Array) -> tuple[Array, Array]:
        """Marks the segments that the poses at shares of spans bury wholly, and those of which they bury an end.

        `own` are the spans in which the segments arise. An open chain's second pose is as far to the other side.
        """
        pose, ends = self.poses.at(span, share), segments.point - 1j * self.depth * segments.tangent
        held, laps = self._windings(moved(inverse(pose), ends))
        wholly = held.all(axis=0)
        wholly[wholly] = self._clear(segments[wholly], pose[wholly])
        if len(self.tips):
            opposite = np.clip(2 * own - span, 0, len(self.poses) - 1)
            other = self.poses.at(opposite, share)
            crossed = laps != self._windings(moved(inverse(other), ends))[1]
            off = self._off_closers(segments, pose, np.minimum(span, opposite), np.maximum(span, opposite) + 1)
            crossed &= off[:2]
            passed = crossed.all(axis=0) & off[2] & ~wholly
            for each in (pose, other):
                passed[passed] = self._clear(segments[passed], each[passed])
            held, wholly = held | crossed, wholly | passed
        return wholly, held.any(axis=0)

    def _off_closers(self, segments: Segments, pose: Array, first: Array, beyond: Array) -> Array:
        """(3, n): marks the starts, ends and segments that no closing line reaches in a run of spans round the pose."""
        seen, off = _seen(segments, pose), np.ones((3, len(segments)), bool)
        turning = self.turning[beyond] - self.turning[first]
        for tip, apex, travel in zip(self.tips, self.apexes, self.travel.T):
            lever = abs(segments.point - moved(pose, tip)).max(axis=0) + segments.deviation
            reach = self.stretch * (travel[beyond] - travel[first]) + turning * lever + seen.deviation
            closer = np.full(len(seen), tip), np.full(len(seen), apex - tip)
            off &= np.vstack([nearest_on_chords(*closer, seen.point)[1], chord_distance(seen, *closer)]) > reach
        return off

    def _windings(self, points: Array) -> tuple[Array, Array]:
        """Marks the points in the profile's material, and gives their winding numbers for its open chains."""
        probe, chain, number = self.loops.windings(points.ravel(), self.depth / 4)
        solid = self.profile.closed[chain]
        held, laps = (np.bincount(probe, number * kind, points.size).reshape(points.shape) for kind in (solid, ~solid))
        return held > 0, laps

    def _clear(self, segments: Segments, pose: Array) -> Array:
        """Marks the segments that keep off the profile's chains in their poses."""
        seen = _seen(segments, pose)
        query, row = self.profile.tree.query(seen.boxes(self.depth / 2))
        return ~self.profile.meets(row, seen[query], query, np.zeros(len(seen)), self.depth / 2)


@dataclass(frozen=True)
class _Posed(FreeForm):
    """Piece k is piece `index[k]` of some curves, in the pose `poses[k]`."""

    curves: ExactCurves
    index: Array
    poses: Array

    def __len__(self) -> int:
        return len(self.index)

    def jet(self, index: Array, t: Array) -> Jet:
        point, tangent, speed = self.curves.jet(self.index[index], t)
        heading = turned(self.poses[index], tangent)
        return Jet(moved(self.poses[index], point), unit(heading), speed * abs(heading))


def _seen(segments: Segments, pose: Array) -> Segments:
    """The segments in the frame of the profile, which has a pose for each."""
    back = inverse(pose)
    point, tangent = moved(back, segments.point), unit(turned(back, segments.tangent))
    return Segments(_Posed(segments.curves, segments.index, back), np.arange(len(back)), segments.t, point, tangent)


def _odometer(spans: Array) -> Array:
    """For curves (m, degree + 1, k): bounds (m + 1, k) whose differences exceed the lengths between their knots."""
    return np.pad(abs(np.diff(spans, axis=1)).sum(axis=1).cumsum(axis=0), ((1, 0), (0, 0)))


def _closed(profile: Region) -> tuple[Region, Array, Array]:
    """The profile with its open chains led back by way of a far apex, their tips, and the apex for each tip."""
    chains = indices(~profile.closed)
    start, end = profile.chain_ends[:, chains]
    apex = (start + end) / 2 + 4j * profile.segments.extent * np.exp(1j * np.angle(end - start))
    detours = concatenate([lines(end, apex), lines(apex, start)])
    return profile.closed_by(detours, np.tile(chains, 2)), np.append(start, end), np.tile(apex, 2)
