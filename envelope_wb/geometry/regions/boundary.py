"""Chains of exact curves, and the questions that probes ask of them, answered by refining only near the probe."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...limits import check_pairs
from ..arrays import TINY, Array, cross, cyclic_next, indices, marked, pair_keys, run_ends, run_starts, unit, xy
from ..splines.exact import ExactCurves
from ..splines.segments import MAX_ROUNDS, Segments, affordable_parts, chord_distance, split_pairs
from .boxes import BoxTree, boxes_around
from .crossings import chords_along

# A segment in doubt is cut into 8, which brings its chords 64 times closer, or into more if there are few.
REFINEMENT = (8, 48)

# Two segments in doubt are each cut into this many.
PAIR_REFINEMENT = 4

# Rays are cast in lots of this size, which bounds the memory in use.
LOT = 4096


@dataclass(frozen=True)
class Boundary:
    """Pieces end to end: `chain` numbers each piece's chain, in order, and `closed` has a flag for each chain.

    Closed chains have the material on their left; open ones are curves with no interior. The material of an
    `unbounded` one holds the points at infinity. Answers may err for points within `precision` of deciding otherwise.
    """

    curves: ExactCurves
    chain: Array
    closed: Array
    unbounded: bool = False

    @cached_property
    def anchors(self) -> Array:
        """The first point of each chain."""
        first = indices(run_starts(self.chain))
        return self.curves.jet(first, np.zeros(len(first))).point

    @cached_property
    def chords(self) -> Segments:
        return chords_along(self.curves)

    @cached_property
    def segments(self) -> Segments:
        """Chords that join to the last bit, so that no ray slips between two."""
        segments = replace(self.chords, point=self.chords.point.copy())
        chain = self.chain[segments.index]
        before = indices(~run_ends(chain) | self.closed[chain])
        end, start = segments.point[1, before], segments.point[0, cyclic_next(chain)[before]]
        wide = abs(end - start) > 1e-14 * abs(segments.point).max(initial=0)
        segments.point[1, before[~wide]] = start[~wide]
        if not wide.any():
            return segments
        # Moving an end by more than rounding would tilt its whole chord, so such a gap gets a chord of its own.
        rows = np.array([before[wide]] * 2)
        ends = np.array([end[wide], start[wide]])
        bridges = Segments(self.curves, segments.index[rows[0]], segments.t[1, rows], ends, segments.tangent[1, rows])
        return Segments.joined(segments, bridges)

    @cached_property
    def tree(self) -> BoxTree:
        return BoxTree(self.segments.boxes())

    def nesting(self, precision: float) -> tuple[Array, Array]:
        """The pairs (inner, outer) of chains that lie one within the other. No two may meet."""
        if len(self.closed) < 2:
            return np.zeros(0, int), np.zeros(0, int)
        return self.windings(self.anchors, precision, on_chains=True)[:2]

    def windings(self, points: Array, precision: float, on_chains: bool = False) -> tuple[Array, Array, Array]:
        """(point, chain, number) for every closed chain that winds round one of the points.

        With `on_chains`, point k lies on chain k, which is not asked about it.
        """
        chain = self.chain[self.segments.index]
        ray, probe, row = self.tree.on_rays(points, chain)
        chain = chain[row]
        asked = self.closed[chain] & (chain != probe) if on_chains else self.closed[chain]
        probe, segments = probe[asked], self.segments[row[asked]]
        found = []
        for _ in range(MAX_ROUNDS):
            doubt = (segments.nearest(points[probe])[1] <= 2 * segments.deviation) & (segments.deviation > precision)
            signs = ray_crossings(segments.point - points[probe], ray)
            found.append((probe, self.chain[segments.index], signs * ~doubt))
            if not doubt.any():
                break
            segments, parent = segments[doubt].split(affordable_parts(doubt.sum(), *REFINEMENT))
            probe = probe[doubt][parent]
        probe, chain, signs = map(np.concatenate, zip(*found))
        return summed_windings(probe, chain, signs, len(self.closed))

    def contains(self, points: Array, precision: float) -> Array:
        turns = np.zeros(len(points))
        for first in range(0, len(points), LOT):
            probe, _, number = self.windings(points[first : first + LOT], precision)
            np.add.at(turns, first + probe, number)
        return turns + self.unbounded > 0

    def near(self, points: Array, distance: float, precision: float) -> Array:
        """Marks the points within `distance` of a chain."""
        return near_curves(self.segments, self.tree, points, distance, precision)

    def overlaps(self, other: Boundary, shifts: Array, precision: float) -> Array:
        """Marks the shifts at which `other` shares a point with this region."""
        found = _holds_anchor(self, other, shifts, precision)
        found[~found] = _holds_anchor(other, self, -shifts[~found], precision)
        few, many, sense = (other, self, 1) if len(other.segments) <= len(self.segments) else (self, other, -1)
        found[~found] = _chains_meet(many, few, sense * shifts[~found], precision)
        return found

    def meets(self, row: Array, b: Segments, probe: Array, shifts: Array, precision: float) -> Array:
        """Marks the probes that meet a chain. Segment `b[k]`, moved by its probe's shift, may meet `row[k]` of ours."""
        a, found = self.segments[row], np.zeros(len(shifts), bool)
        for _ in range(MAX_ROUNDS):
            b_ends = b.point + shifts[probe]
            slack = a.deviation + b.deviation
            near = chord_distance(a, b_ends[0], b.chord) <= slack + precision
            through = _straddles(b_ends, a.point[0], a) & _straddles(a.point, b_ends[0], b)
            found[probe[through | (near & (slack <= precision))]] = True
            doubt = near & ~found[probe]
            if not doubt.any():
                break
            counts = (np.where(s.deviation[doubt] > slack[doubt] / 8, PAIR_REFINEMENT, 1) for s in (a, b))
            a, b, pair = split_pairs(a[doubt], b[doubt], *counts)
            probe = probe[doubt][pair]
        return found


def ray_crossings(ends: Array, ray: complex) -> Array:
    """1 for each chord (2, n) that crosses a ray from the origin anticlockwise, -1 if clockwise, and else 0."""
    start, end = ends / ray
    sign = (end.imag > 0).astype(int) - (start.imag > 0)
    return sign * (sign * cross(start, end) > 0)


def summed_windings(probe: Array, chain: Array, signs: Array, chains: int) -> tuple[Array, Array, Array]:
    """(probe, chain, number) wherever the signs of the crossings of a probe's ray with a chain do not cancel."""
    key = pair_keys(probe, chain, chains)
    order = key.argsort()
    heads = run_starts(key[order])
    number = np.bincount(heads.cumsum() - 1, signs[order]).astype(int)
    rows = order[heads][number != 0]
    return probe[rows], chain[rows], number[number != 0]


def near_curves(segments: Segments, tree: BoxTree, points: Array, distance: float, precision: float) -> Array:
    """Marks the points within `distance` of the curves along some segments, whose boxes are in `tree`."""
    found = np.zeros(len(points), bool)
    if tree.levels:  # A point that is well within the distance of a dense outline is so of thousands of its segments.
        found = cKDTree(xy(segments.point[0])).query(xy(points), distance_upper_bound=distance)[0] < distance
    asking = indices(~found)
    probe, row = tree.near(points[asking], distance)
    probe = asking[probe]
    segments = segments[row]
    for _ in range(MAX_ROUNDS):
        margin = segments.nearest(points[probe])[1] - distance
        slack = np.where(segments.deviation > precision, segments.deviation, 0)
        found[probe[margin < -slack]] = True
        doubt = (margin < slack) & ~found[probe]
        if not doubt.any():
            break
        segments, parent = segments[doubt].split(affordable_parts(doubt.sum(), *REFINEMENT))
        probe = probe[doubt][parent]
    return found


def _holds_anchor(region: Boundary, other: Boundary, shifts: Array, precision: float) -> Array:
    """Marks the shifts at which the region holds the first point of one of the other's chains."""
    top = region.tree.top
    box = np.concatenate([top[:2].min(axis=1), top[2:].max(axis=1)])
    probe, chain = BoxTree(boxes_around(other.anchors)).query(box[:, None] - boxes_around(shifts))
    held = region.contains(shifts[probe] + other.anchors[chain], precision)
    beyond = np.bincount(probe, minlength=len(shifts)) < len(other.anchors)
    return marked(len(shifts), probe[held]) | (beyond & region.unbounded)


def _chains_meet(region: Boundary, other: Boundary, shifts: Array, precision: float) -> Array:
    """Marks the shifts at which a chain of the other meets one of the region."""
    check_pairs(len(shifts) * len(other.segments), lambda: region.anchors[0])
    boxes = other.tree.boxes[:, None] + boxes_around(shifts)[..., None]
    query, row = region.tree.query(boxes.reshape(4, -1))
    probe, other_row = np.divmod(query, len(other.segments))
    return region.meets(row, other.segments[other_row], probe, shifts, precision)


def _straddles(ends: Array, start: Array, segments: Segments) -> Array:
    """Whether two ends (2, n) lie on opposite sides of the strip that holds a segment's curve, laid at `start`."""
    side = cross(unit(segments.chord), ends - start)
    return (side.min(axis=0) < -segments.deviation - TINY) & (side.max(axis=0) > segments.deviation + TINY)
