"""What a drawing means as a region: which loops are holes, and the union of those that overlap."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.sparse import csr_matrix

from ...errors import InputError
from ..arrays import Array, best_of_each, marked, run_starts
from .arrangement import PROBE, Arrangement, arrange
from .region import Region
from .snapping import with_retries
from .spans import concatenate
from .trimming import Candidates, boundary_loops


def united(drawn: Region, face: Array, names: Array, tolerance: float) -> Region:
    """The region of chains as they were drawn, running either way round.

    `face` numbers the face that each chain bounds, and is -1 for a wire. The largest loop of a face is its outline.
    A wire makes a hole only if it is wholly inside another. `names` has one for each span.
    """
    if not drawn.closed.any():
        return drawn
    loops = _Loops(drawn.only(drawn.closed), face[drawn.closed], names[drawn.closed[drawn.chain]], tolerance)
    region = with_retries(loops.united, tolerance)
    if not len(region.closed):
        raise InputError(f"The outline through {loops.names[0]} encloses no area, at {{at}}.", drawn.anchors[:1])
    if drawn.closed.all():
        return region
    strokes = drawn.only(~drawn.closed)
    chain = np.concatenate([region.chain, strokes.chain + len(region.closed)])
    return Region(concatenate([region.curves, strokes.curves]), chain, np.concatenate([region.closed, strokes.closed]))


class _Loops:
    def __init__(self, drawn: Region, face: Array, names: Array, tolerance: float) -> None:
        self.drawn, self.face, self.names, self.tolerance = drawn, face, names, tolerance
        self.areas = drawn.areas()
        self.count = len(face)

    def united(self, snap: float) -> Region:
        arrangement = arrange(self.drawn.curves, snap)
        precision = PROBE * snap / 4
        apart = np.bincount(arrangement.node[0]).max(initial=0) == 1
        inside = self.drawn.nesting(precision) if apart else self._inside(arrangement, precision)
        is_hole, hole_of = self._holes(*inside)
        oriented = self.drawn.reversed((self.areas < 0) != is_hole)
        if apart and self._alternate(is_hole, *inside):
            return oriented
        covers = partial(self._covers, is_hole, hole_of)
        paths = boundary_loops(arrange(oriented.curves, snap), Candidates(oriented.curves, covers, backed=False)).paths
        return Region(oriented.curves.between(paths.index, *paths.t), paths.path, paths.closed)

    def _inside(self, arrangement: Arrangement, precision: float) -> tuple[Array, Array]:
        """The pairs (inner, outer) of loops in which no part of the first is outside the second."""
        bundles = arrangement.bundles(np.arange(len(arrangement.index)))
        loop = self.drawn.chain[arrangement.index[bundles.fragment]]
        sense = np.where(self.areas < 0, -1, 1)
        left, right = bundles.probes(left=True), bundles.probes(left=False)
        probes = np.concatenate([np.where(sense[loop] > 0, left, right), np.where(sense[loop] > 0, right, left)])
        probe, around, number = self.drawn.windings(probes, precision)
        fragment, owner = bundles.fragment[probe % len(loop)], loop[probe % len(loop)]

        crossed = (owner == around) & (number != sense[around]) & (arrangement.lengths[fragment] > self.tolerance)
        if crossed.any():
            raise self._self_crossing(arrangement, around[crossed][0])
        within = (probe < len(loop)) & (owner != around)
        key, hits = np.unique(owner[within] * self.count + around[within], return_counts=True)
        inner, outer = np.divmod(key[hits == np.bincount(loop, minlength=self.count)[key // self.count]], self.count)
        # Two copies of a loop are each inside the other, and neither is a hole.
        proper = ~np.isin(outer * self.count + inner, inner * self.count + outer)
        return inner[proper], outer[proper]

    def _holes(self, inner: Array, outer: Array) -> tuple[Array, tuple[Array, Array]]:
        """Marks on the loops that are holes, and the pairs (hole, outline that it is cut from)."""
        wires = (self.face[inner] < 0) & (self.face[outer] < 0)
        inner, outer, depth = inner[wires], outer[wires], np.zeros(self.count, int)
        for _ in range(self.count):
            if (depth[inner] > depth[outer]).all():
                break
            np.maximum.at(depth, inner, depth[outer] + 1)
        cut = (depth[outer] % 2 == 0) & (depth[inner] == depth[outer] + 1)

        bounding = np.flatnonzero(self.face >= 0)
        outlines = bounding[best_of_each(self.face[bounding], abs(self.areas[bounding]))]
        outline = outlines[np.searchsorted(self.face[outlines], self.face[bounding])]
        holes = np.concatenate([inner[cut], bounding[outline != bounding]])
        return marked(self.count, holes), (holes, np.concatenate([outer[cut], outline[outline != bounding]]))

    def _alternate(self, is_hole: Array, inner: Array, outer: Array) -> bool:
        """Whether every hole lies in material, and every outline in the open."""
        return bool((np.bincount(inner, np.where(is_hole[outer], -1, 1), self.count) == is_hole).all())

    def _covers(self, is_hole: Array, hole_of: tuple[Array, Array], points: Array, precision: float) -> Array:
        """Marks the points that are within some outline, and within none of its holes."""
        probe, loop, _ = self.drawn.windings(points, precision)
        within = csr_matrix((np.ones(len(probe)), (probe, loop)), shape=(len(points), self.count))
        cut = within @ csr_matrix((np.ones(len(hole_of[0])), hole_of), shape=(self.count, self.count))
        solid = ~is_hole[loop] & ~np.isin(probe * self.count + loop, np.ravel_multi_index(cut.nonzero(), cut.shape))
        return marked(len(points), probe[solid])

    def _self_crossing(self, arrangement: Arrangement, loop: int) -> InputError:
        own = np.flatnonzero(self.drawn.chain[arrangement.index] == loop)
        own = own[np.argsort(arrangement.node[0, own], kind="stable")]
        again = np.argmax(~run_starts(arrangement.node[0, own]))
        first, second = self.names[arrangement.index[own[[again - 1, again]]]]
        fault = f"{first} crosses itself" if first == second else f"{first} crosses {second}"
        return InputError(
            f"A closed outline crosses itself, so its inside is not clear: {fault} at {{at}}. Trim it there.",
            arrangement.places[arrangement.node[0, own[[again]]]],
        )
