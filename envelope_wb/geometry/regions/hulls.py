"""A quick proof that loops meet neither each other nor themselves, which spares most of them the search for crossings.

A Bézier span lies in the convex hull of its poles. Where all those hulls are apart, each span can be drawn onto its
chord without passing over another. The polygons of chords then turn and nest as the loops do.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cross, cyclic_next, indices, marked, run_starts, spread, unit
from ..splines import bernstein
from ..splines.segments import CHEAP_PARTS, Segments
from .boundary import ray_crossings, summed_windings
from .boxes import BoxTree

# Spans that are in doubt get further chances, each in this many times the parts, unless they are many.
REFINEMENT = 6
CHANCES = 3

# A pole may lie this many times as far beside the line that it must advance along, as it does advance.
STEEPEST = 200


@dataclass(frozen=True)
class Polygons:
    """Closed polygons that stand for loops. Side k runs from `start[k]` to `end[k]`, and `tree` has a box for each."""

    start: Array
    end: Array
    chain: Array
    tree: BoxTree

    @property
    def anchors(self) -> Array:
        """The first point of each loop."""
        return self.start[run_starts(self.chain)]

    def areas(self) -> Array:
        """They have the signs of the loops' own, and a loop's is greater than that of any inside it."""
        return np.bincount(self.chain, cross(self.start - self.anchors[self.chain], self.end - self.start)) / 2

    def nesting(self, precision: float) -> tuple[Array, Array]:
        """The pairs (inner, outer) of loops that lie one within the other, which is certain at any precision."""
        anchors = self.anchors
        if len(anchors) < 2:
            return np.zeros(0, int), np.zeros(0, int)
        ray, loop, side = self.tree.on_rays(anchors, self.chain)
        signs = ray_crossings(np.array([self.start[side], self.end[side]]) - anchors[loop], ray)
        return summed_windings(loop, self.chain[side], signs * (self.chain[side] != loop), len(anchors))[:2]


def plainly_apart(spans: Array, chain: Array, reach: float) -> Polygons | None:
    """Polygons for closed chains that keep `reach` apart, or None if their hulls leave any doubt of that.

    `spans` is (n, degree + 1, 2): the weighted poles and the weights. `chain` numbers each one's loop, in order.
    """
    polygons, doubt = proved_apart(spans, chain, np.full(len(spans), reach))
    return None if len(doubt) else polygons


def proved_apart(spans: Array, chain: Array, reach: Array) -> tuple[Polygons, Array]:
    """The same with a reach for each span, as the last polygons that were tried and the spans still in doubt."""
    parts, span, counts = spans, np.arange(len(spans)), np.ones(len(spans), int)
    for chances in range(CHANCES, 0, -1):
        polygons, doubt = _examined((parts[..., 0] / parts[..., 1].real).T.copy(), chain[span], reach[span])
        counts[marked(len(counts), span[doubt])] *= REFINEMENT
        if not len(doubt) or chances == 1 or counts.sum() > 4 * len(spans) + CHEAP_PARTS:
            break
        span, rank = spread(counts)
        parts = bernstein.restrict(spans[span], rank / counts[span], (rank + 1) / counts[span])
    return polygons, span[doubt]


def segments_apart(segments: Segments, chain: Array, reach: float) -> Polygons | None:
    """The same for chains of exact curves."""
    polygons, doubt = _examined(segments.triangles(), chain, reach)
    return None if len(doubt) else polygons


def _examined(hulls: Array, chain: Array, reach: Array | float) -> tuple[Polygons, Array]:
    """The polygons of hulls (corners, n), and the hulls that leave a doubt."""
    following, tree = cyclic_next(chain), BoxTree(_boxes(hulls, reach))
    return Polygons(hulls[0], hulls[0, following], chain, tree), _in_doubt(hulls, following, *tree.pairs(), reach)


def _in_doubt(hulls: Array, following: Array, first: Array, second: Array, reach: Array | float) -> Array:
    """The hulls (degree + 1, n) that may hold a loop, or meet the next beyond their joint, or the other of a pair."""
    from_start = hulls - hulls[0]
    direction = unit(from_start[-1]).conj()
    local = from_start * direction
    # Each part must advance along its chord, and both parts at a joint along the mean of their chords.
    mean = direction + direction[following]
    moves = np.array([local[1:] - local[:-1], (hulls[-1] - hulls[:-1]) * mean, from_start[1:, following] * mean])
    back = (STEEPEST * moves.real < abs(moves.imag) - reach * abs(mean) / STEEPEST).any(axis=(0, 1))
    back = indices(back | (abs(mean) * local[-1].real <= reach))

    # Any other two must be apart along the chord of one of them, or across it.
    others = (following[first] != second) & (following[second] != first)
    pair = np.array([first[others], second[others]])
    if not pair.size:
        return np.concatenate([back, following[back]])
    own, other = _boxes(local, reach)[:, pair], _boxes((hulls[:, pair[::-1]] - hulls[0, pair]) * direction[pair], 0.0)
    near = ((own[:2] <= other[2:]) & (other[:2] <= own[2:])).all(axis=(0, 1))
    return np.concatenate([back, following[back], pair[:, near].ravel()])


def _boxes(hulls: Array, margin: Array | float) -> Array:
    """(4, ...): the least x and y, then the greatest, of hulls (degree + 1, ...)."""
    coordinates = np.array([hulls.real, hulls.imag])
    return np.concatenate([coordinates.min(axis=1) - margin, coordinates.max(axis=1) + margin])
