"""What a drawing means as a region: which loops are holes, and the union of those that overlap."""

from __future__ import annotations

from functools import partial
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_matrix

from ...errors import AmbiguousDrawing, InputError
from ...formats import keeps_old_edges
from ...texts import tr
from ..arrays import Array, best_of_each, cross, indices, marked, pair_keys, run_starts
from .arrangement import PROBE, Arrangement, Bundles, arrange
from .filling import Test, bounded
from .hulls import plainly_apart
from .region import Region
from .snapping import with_retries
from .trimming import Candidates, boundary_loops

# A face's tolerances may hide that a hole pokes through its outline. So this share of its length may lie outside.
POKING = 0.02


# An outline that crosses itself has only overshot, if the loops that this makes have less than this share of its area.
OVERSHOOT = 0.01


def united(drawn: Region, face: Array, names: Array, tolerance: float) -> tuple[Region, Array]:
    """The region of chains as they were drawn, running either way round, and the places where outlines overshoot.

    `face` numbers the face that each chain bounds, and is -1 for a wire. A loop makes a hole only if it is wholly
    inside another of the same number: fonts make faces whose loops cross. `names` has one for each span.
    Where an outline runs out and back, it gives an open chain. Those come after the ones that were drawn open.
    """
    if not drawn.closed.any():
        return drawn, np.zeros(0)
    loops = _Loops(drawn.only(drawn.closed), face[drawn.closed], names[drawn.closed[drawn.chain]], tolerance)
    region, *spikes = with_retries(loops.united, tolerance)
    if not any(len(each.closed) for each in (region, *spikes)):
        raise InputError(
            tr(
                "The outline through {name}, at {at}, encloses no area. Leave it out, or lower the tolerance.",
                name=loops.names[0],
            ),
            drawn.anchors[:1],
        )
    strokes = [] if drawn.closed.all() else [drawn.only(~drawn.closed)]
    return Region.joined(region, *strokes, *spikes), loops.overshoots


class _Loops:
    def __init__(self, drawn: Region, face: Array, names: Array, tolerance: float) -> None:
        self.drawn, self.face, self.names, self.tolerance = drawn, face, names, tolerance
        self.count, self.overshoots = len(face), np.zeros(0)

    def united(self, snap: float) -> list[Region]:
        """The region, and then its spikes if it may have any."""
        apart, clockwise, inside = self._surveyed(snap)
        if apart and not len(inside[0]):
            return [self.drawn.reversed(clockwise)]
        is_hole, hole_of = self._holes(*inside)
        oriented = self.drawn.reversed(clockwise != is_hole)
        if apart and self._alternate(is_hole, *inside):
            return [oriented]
        covers, arrangement = partial(self._covers, is_hole, hole_of), arrange(oriented.curves, snap)
        if len(self.overshoots):  # Their loops run the wrong way round.
            region = bounded(oriented.curves, arrangement, covers)
        else:
            paths = boundary_loops(arrangement, Candidates(oriented.curves, covers, backed=False)).paths
            region = Region(oriented.curves.between(paths.index, *paths.t), paths.path, paths.closed)
        return [region] if keeps_old_edges() else [region, _spikes(oriented, ~is_hole, arrangement, covers)]

    def _surveyed(self, snap: float) -> tuple[bool, Array, tuple[Array, Array]]:
        """Whether no loops meet, marks on those that run clockwise, and the pairs (inner, outer)."""
        precision = PROBE * snap / 4
        if polygons := plainly_apart(self.drawn.curves.homogeneous, self.drawn.chain, 2 * snap):
            return True, polygons.areas() < 0, polygons.nesting(precision)
        arrangement, areas = arrange(self.drawn.curves, snap, self.drawn.chords), self.drawn.areas()
        if np.bincount(arrangement.node[0]).max(initial=0) == 1:
            # A loop that runs there and back meets itself without a second node. It is a spike, or a slit to close.
            inside = self.drawn.nesting(precision)
            lengths = np.bincount(self.drawn.chain[arrangement.index], arrangement.lengths, self.count)
            if (abs(areas) > snap * lengths / 2)[inside[0] if keeps_old_edges() else ...].all():
                return True, areas < 0, inside
        return False, areas < 0, self._inside(arrangement, areas < 0, precision)

    def _inside(self, arrangement: Arrangement, clockwise: Array, precision: float) -> tuple[Array, Array]:
        """The pairs (inner, outer) of loops in which no part of the first is outside the second."""
        bundles = arrangement.bundles(np.arange(len(arrangement.index)))
        loop = self.drawn.chain[arrangement.index[bundles.fragment]]
        sense = np.where(clockwise, -1, 1)
        left, right = bundles.probes(left=True), bundles.probes(left=False)
        probes = np.concatenate([np.where(sense[loop] > 0, left, right), np.where(sense[loop] > 0, right, left)])
        probe, around, number = self.drawn.windings(probes, precision)
        fragment, owner = bundles.fragment[probe % len(loop)], loop[probe % len(loop)]

        astray = (owner == around) & (number != sense[around])
        crossed = marked(self.count, owner[astray & (arrangement.lengths[fragment] > self.tolerance)])
        if crossed.any():
            on_left = (probe < len(loop)) == (sense[owner] > 0)
            lobes = self._areas_beside(arrangement, bundles, probe[astray] % len(loop), on_left[astray])
            if (unclear := crossed & (lobes >= OVERSHOOT * abs(self.drawn.areas()))).any():
                raise self._self_crossing(arrangement, unclear)
            self.overshoots = arrangement.places[np.unique(arrangement.node[0, self._returns(arrangement, crossed)[1]])]
        within = (probe < len(loop)) & (owner != around)
        key, pair = np.unique(pair_keys(owner[within], around[within], self.count), return_inverse=True)
        inner, outer = np.divmod(key, self.count)
        lengths = arrangement.lengths[bundles.fragment]
        wholly = np.bincount(pair, minlength=len(key)) == np.bincount(loop, minlength=self.count)[inner]
        share = np.bincount(pair, lengths[probe[within]], len(key)) / np.bincount(loop, lengths, self.count)[inner]
        nested = wholly | ((share > 1 - POKING) & (self.face[inner] >= 0) & (self.face[inner] == self.face[outer]))
        inner, outer = inner[nested], outer[nested]
        # Two copies of a loop are each inside the other, and neither is a hole.
        proper = ~np.isin(pair_keys(outer, inner, self.count), pair_keys(inner, outer, self.count))
        return inner[proper], outer[proper]

    def _holes(self, inner: Array, outer: Array) -> tuple[Array, tuple[Array, Array]]:
        """Marks on the loops that are holes, and the pairs (hole, outline that it is cut from)."""
        kin = self.face[inner] == self.face[outer]
        inner, outer, depth = inner[kin], outer[kin], np.zeros(self.count, int)
        # A loop is inside more loops than any around it, so taken in that order, those have their depths already.
        rank = np.bincount(inner, minlength=self.count)[inner]
        order = rank.argsort(kind="stable")
        bounds = [*indices(run_starts(rank[order])).tolist(), len(order)]
        for rows in (order[first:beyond] for first, beyond in pairwise(bounds)):
            np.maximum.at(depth, inner[rows], depth[outer[rows]] + 1)
        cut = (depth[outer] % 2 == 0) & (depth[inner] == depth[outer] + 1)
        return marked(self.count, inner[cut]), (inner[cut], outer[cut])

    def _alternate(self, is_hole: Array, inner: Array, outer: Array) -> bool:
        """Whether every hole lies in material, and every outline in the open."""
        return bool((np.bincount(inner, np.where(is_hole[outer], -1, 1), self.count) == is_hole).all())

    def _covers(self, is_hole: Array, hole_of: tuple[Array, Array], points: Array, precision: float) -> Array:
        """Marks the points that are within some outline, and within none of its holes."""
        probe, loop, _ = self.drawn.windings(points, precision)
        within = csr_matrix((np.ones(len(probe)), (probe, loop)), shape=(len(points), self.count))
        cut = within @ csr_matrix((np.ones(len(hole_of[0])), hole_of), shape=(self.count, self.count))
        in_hole = np.isin(pair_keys(probe, loop, self.count), np.ravel_multi_index(cut.nonzero(), cut.shape))
        solid = ~is_hole[loop] & ~in_hole
        return marked(len(points), probe[solid])

    def _areas_beside(self, arrangement: Arrangement, bundles: Bundles, rows: Array, on_left: Array) -> Array:
        """For each loop, about the area on the given sides of some of its fragments, which go all round that."""
        fragment, flank = bundles.fragment[rows], 2 * bundles.label[rows] + (on_left == bundles.forward[rows])
        loop = self.drawn.chain[arrangement.index[fragment]]
        once = np.unique(pair_keys(flank, loop, self.count), return_index=True)[1]
        (start, end), middle = arrangement.places[arrangement.node[:, fragment]], bundles.probes(left=True)[rows]
        swept = (cross(start, middle) + cross(middle, end)) * np.where(on_left, 0.5, -0.5)
        return abs(np.bincount(loop[once], swept[once], self.count))

    def _returns(self, arrangement: Arrangement, loops: Array) -> Array:
        """(2, n): the pairs of fragments with which one of the marked loops leaves a node twice."""
        loop = self.drawn.chain[arrangement.index]
        own = indices(loops[loop])
        key = pair_keys(loop[own], arrangement.node[0, own], len(arrangement.places))
        order = key.argsort(kind="stable")
        again = indices(~run_starts(key[order]))
        return own[order[np.array([again - 1, again])]]

    def _self_crossing(self, arrangement: Arrangement, loops: Array) -> InputError:
        pairs = self._returns(arrangement, loops)
        first, second = self.names[arrangement.index[pairs[:, 0]]]
        return AmbiguousDrawing(
            tr(
                "A closed outline crosses itself, so its inside is not clear: {name} crosses itself at {at}. "
                "Trim it there, or use Fill region.",
                name=first,
            )
            if first == second
            else tr(
                "A closed outline crosses itself, so its inside is not clear: {first} crosses {second} at {at}. "
                "Trim it there, or use Fill region.",
                first=first,
                second=second,
            ),
            arrangement.places[list(dict.fromkeys(arrangement.node[0, pairs[1]]))],
        )


def _spikes(loops: Region, outlines: Array, arrangement: Arrangement, covers: Test) -> Region:
    """Open chains where one of the marked loops runs out and back, with nothing on either side."""
    bundles = arrangement.bundles(np.arange(len(arrangement.index)))
    loop = loops.chain[arrangement.index[bundles.fragment]]
    key = pair_keys(bundles.label, loop, len(outlines))
    rows = indices(outlines[loop] & np.isin(key, key[bundles.forward]) & np.isin(key, key[~bundles.forward]))
    rows = rows[best_of_each(bundles.label[rows], -bundles.fragment[rows])]
    for left in (True, False):
        rows = rows[~covers(bundles.probes(left)[rows], PROBE * arrangement.snap / 4)] if len(rows) else rows
    fragments = np.sort(bundles.fragment[rows])
    tail, head = arrangement.node[:, fragments]
    heads = (tail != np.roll(head, 1)) | (np.arange(len(tail)) == 0)
    return Region.of_strokes(loops.curves.between(arrangement.index[fragments], *arrangement.t[:, fragments]), heads)
