"""Finds the pairs of pieces that may hold a short double normal, in a tree of bounding balls, cylinders and cones.

The pieces may belong to one spine or to many. `chords` searches the pairs that are left.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf, isqrt, pi
from typing import NamedTuple

import numpy as np

from ...checkpoints import checkpoint
from ..arrays import TINY, Array
from .chords import Chords, Strands
from .discs import Discs
from .search import CHILDREN, Cells, Search
from .vectors import across, angle, cartesian, dot, length, unit

# The children of a node. A pair of nodes has the square of this.
BRANCHING = isqrt(CHILDREN)

# The tree stops at a level of at most this many nodes, all pairs of which are tried.
TOP_NODES = 48

# Angles are compared with this margin for rounding, so that the diameter of a half circle is not lost.
MARGIN = 1e-6

# Each pass over the tree looks this many times as far as the last. Less repeats the descent more often; more looks
# farther past the answer.
WIDENING = 4

# Given the lowest and the highest piece number (n, 2) in each of two nodes, clears the pairs that are of no interest.
Eligible = Callable[[Array, Array], Array]


def search_double_normals(search: Search, discs: Discs, eligible: Eligible, padding: Array | float = 0.0) -> None:
    """Offers `search` the shortest chord that is normal at both its ends, between eligible pieces of refined `discs`.

    A chord counts as longer by the `padding` of its two pieces. Near pairs go first: between the turns of a spiral a
    double normal is rare, and until one is found nothing prunes the far pairs.
    """
    strands = Strands.of(discs, padding, search.spine)
    order = _spatial_order(cartesian(discs.poles[:, [0, -1]]).mean(axis=1))
    levels = [_Nodes.of(discs, strands.padding, order, 1)]
    while len(levels[-1].radius) > TOP_NODES:
        levels.append(_Nodes.of(discs, strands.padding, order, BRANCHING ** len(levels)))
    first, second = np.triu_indices(len(levels[-1].radius))
    near, far = -inf, float(np.median(levels[0].radius)) / 2 + search.spine.noise if len(levels) > 2 else inf
    while near < search.cutoff:
        search.explore(_NodePairs(strands, eligible, (near, far), levels, first, second, np.zeros(len(first))))
        near, far = far, WIDENING * far if far < search.spine.size else inf


def _spatial_order(points: Array) -> Array:
    """The order of a k-d tree's leaves: each aligned run of a power of two is compact, however the spine winds."""
    order, place = np.arange(len(points)), np.arange(len(points))
    if len(points) > TOP_NODES:
        for run in 2 ** np.arange((len(points) - 1).bit_length(), 2, -1):
            checkpoint()
            sorted_points, node = points[order], place // run
            extents = np.maximum.reduceat(sorted_points, place[::run]) - np.minimum.reduceat(
                sorted_points, place[::run]
            )
            order = order[np.lexsort((sorted_points[place, extents.argmax(axis=1)[node]], node))]
    return order


class _Nodes(NamedTuple):
    """Groups of pieces. Each lies in a ball and in a cylinder, and its tangents lie in a double cone about the axis."""

    centre: Array
    radius: Array
    axis: Array
    girth: Array  # the radius of the cylinder
    opening: Array
    padding: Array  # the least of any piece
    pieces: Array  # (n, 2): the lowest and the highest number

    @classmethod
    def of(cls, discs: Discs, padding: Array, order: Array, run: int) -> _Nodes:
        checkpoint()
        members = order[np.minimum(np.arange(0, len(order), run)[:, None] + np.arange(run), len(order) - 1)]
        poles = cartesian(discs.poles)[members].reshape(len(members), -1, 3)
        centre = (poles.min(axis=1) + poles.max(axis=1)) / 2
        poles -= centre[:, None]
        tangents = unit(discs.tangents)[members]
        tangents *= np.where(dot(tangents[:, :, :1], tangents[:, :1, :1]) < 0, -1, 1)[..., None]
        tangents = tangents.reshape(len(members), -1, 3)
        axis = unit(tangents.sum(axis=1))
        girth = length(across(poles, axis[:, None])).max(axis=1)
        opening = angle(tangents, axis[:, None]).max(axis=1)
        pieces = np.stack([members.min(axis=1), members.max(axis=1)], axis=1)
        return cls(centre, length(poles).max(axis=1), axis, girth, opening, padding[members].min(axis=1), pieces)

    def take(self, index: Array) -> _Nodes:
        return _Nodes(*(field.take(index, axis=0) for field in self))

    def gap(self, other: _Nodes) -> Array:
        """A lower bound on the distance, from the balls, or from the cylinders where they lie side by side."""
        chord = other.centre - self.centre
        sideways = across(chord, self.axis)
        lean = other.radius * abs(dot(other.axis, unit(sideways)))
        beside = length(sideways) - self.girth - other.girth - lean
        return np.maximum(length(chord) - self.radius - other.radius, beside)


@dataclass(frozen=True)
class _NodePairs:
    """Pairs of nodes in the last of `levels`, the first not after the second.

    Only pieces whose floors lie within `shell` are searched: nearer ones were, and farther ones will be.
    """

    strands: Strands
    eligible: Eligible
    shell: tuple[float, float]
    levels: list[_Nodes]
    first: Array
    second: Array
    known: Array  # the floors, which start as the parents' and only rise, so that each pair falls in one shell

    @property
    def cost(self) -> int:
        coefficients = self.strands.planes.shape[1]
        return coefficients**2 if len(self.levels) == 1 else CHILDREN * 4 * coefficients

    def floors(self, search: Search) -> Array:
        nodes, (near, far) = self.levels[-1], self.shell
        a, b = nodes.take(self.first), nodes.take(self.second)
        gap = np.maximum(a.gap(b) - search.spine.noise, 0)
        np.maximum(self.known, (gap + a.padding + b.padding) / 2, out=self.known)
        due = (self.known < min(far, search.cutoff)) & ((self.known >= near) | (len(self.levels) > 1))
        live = np.flatnonzero(due & self.eligible(a.pieces, b.pieces))
        live = live[self._may_be_normal(a.take(live), b.take(live), search.spine.noise)]
        floors = np.full(len(gap), inf)
        floors[live] = self.known[live]
        return floors

    def split(self, index: Array) -> Cells:
        first, second, below = self.first[index], self.second[index], self.levels[:-1]
        if not below:
            return Chords(*(self.strands.take(self.levels[0].pieces[leaf, 0]) for leaf in (first, second)))
        row, column = np.divmod(np.arange(CHILDREN), BRANCHING)
        first, second = (BRANCHING * first[:, None] + row).ravel(), (BRANCHING * second[:, None] + column).ravel()
        real = (first <= second) & (second < len(below[-1].radius))
        known = np.repeat(self.known[index], CHILDREN)
        return replace(self, levels=below, first=first[real], second=second[real], known=known[real])

    def place(self, index: int) -> Array:
        return self.levels[-1].centre[self.first[index]]

    def _may_be_normal(self, a: _Nodes, b: _Nodes, noise: float) -> Array:
        chord = b.centre - a.centre
        distance = length(chord)
        margin = MARGIN * distance + noise
        if len(self.levels) == 1:
            cuts = (self.strands.take(p.pieces[:, 0]).may_cut(q.centre, q.radius + margin) for p, q in ((a, b), (b, a)))
            return np.logical_and(*cuts)
        swing = np.arcsin(np.minimum((a.radius + b.radius + margin) / (distance + TINY), 1))
        return np.logical_and(*(abs(angle(node.axis, chord) - pi / 2) <= node.opening + swing for node in (a, b)))
