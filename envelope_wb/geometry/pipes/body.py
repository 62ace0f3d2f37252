"""The limit set by two parts of the body: half the shortest chord that is normal to the spine at both its ends.

Maekawa et al. 1998, section 3.2. This module finds the pairs of pieces that may hold such a chord, in a tree of
bounding balls and tangent cones. `chords` searches those pairs.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import isqrt, pi
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from .chords import Chords, Strands
from .curvature import corner_limit
from .discs import Discs
from .search import CHILDREN, Cells, Contact, Search
from .spine import SMOOTH_JOINT, Spine
from .vectors import angle, cartesian, length, unit

# The children of a node. A pair of nodes has the square of this.
BRANCHING = isqrt(CHILDREN)

# The tree stops at a level of at most this many nodes, all pairs of which are tried.
TOP_NODES = 48

# Angles are compared with this margin for rounding, so that the diameter of a half circle is not lost.
MARGIN = 1e-6


def body_limit(spine: Spine, discs: Discs) -> Contact | None:
    if spine.turns.max() > pi - SMOOTH_JOINT:
        return corner_limit(spine)  # the two sides of a cusp touch
    discs = discs.refined()
    levels = [_Nodes.of(discs, 1)]
    while len(levels[-1].radius) > TOP_NODES:
        levels.append(_Nodes.of(discs, BRANCHING ** len(levels)))
    total = levels[0].turned[-1, 1] + discs.corner[-1] if spine.closed else np.inf
    search = Search(spine)
    search.explore(_NodePairs(Strands.of(discs), levels, total, *np.triu_indices(len(levels[-1].radius))))
    return search.limit()


class _Nodes(NamedTuple):
    """Runs of consecutive pieces, each inside a ball and with its tangents inside a cone."""

    centre: Array
    radius: Array
    axis: Array
    opening: Array
    turned: Array  # (n, 2): a bound on the total curvature of the spine up to the start of the run, and to its end

    @classmethod
    def of(cls, discs: Discs, run: int) -> _Nodes:
        count = len(discs.span)
        members = np.minimum(np.arange(0, count, run)[:, None] + np.arange(run), count - 1)
        poles = cartesian(discs.poles)[members].reshape(len(members), -1, 3)
        tangents = unit(discs.tangents)[members].reshape(len(members), -1, 3)
        centre, axis = (poles.min(axis=1) + poles.max(axis=1)) / 2, tangents.sum(axis=1)
        radius, opening = length(poles - centre[:, None]).max(axis=1), angle(tangents, axis[:, None]).max(axis=1)
        turning = discs.turning
        after: Array = np.cumsum(turning + discs.corner) - discs.corner
        turned = np.stack([(after - turning)[members[:, 0]], after[members[:, -1]]], axis=1)
        return cls(centre, radius, axis, opening, turned)


@dataclass(frozen=True)
class _NodePairs:
    """Pairs of nodes in the last of `levels`, the first not after the second."""

    strands: Strands
    levels: list[_Nodes]
    total_turning: float  # infinite on an open spine, which has no way round
    first: Array
    second: Array

    @property
    def cost(self) -> int:
        coefficients = self.strands.planes.shape[1]
        return coefficients**2 if len(self.levels) == 1 else CHILDREN * 4 * coefficients

    def floors(self, search: Search) -> Array:
        a, b = (_Nodes(*(field[index] for field in self.levels[-1])) for index in (self.first, self.second))
        chord = b.centre - a.centre
        distance = length(chord)
        margin = MARGIN * distance + search.spine.noise
        reach = a.radius + b.radius + margin
        if len(self.levels) == 1:
            normal = self.strands.take(self.first).may_cut(b.centre, b.radius + margin)
            normal &= self.strands.take(self.second).may_cut(a.centre, a.radius + margin)
        else:
            swing = np.arcsin(np.minimum(reach / (distance + TINY), 1))
            normal = np.all([abs(angle(node.axis, chord) - pi / 2) <= node.opening + swing for node in (a, b)], axis=0)
        # Between the ends of a double normal the spine turns by π or more, both ways round. Otherwise every tangent
        # there would lean towards the sum of the two end tangents, and so would the chord. This rules out s = t.
        turning = np.minimum(b.turned[:, 1] - a.turned[:, 0], self.total_turning - b.turned[:, 0] + a.turned[:, 1])
        return np.where(normal & (turning >= pi - MARGIN), (distance - reach) / 2, np.inf)

    def split(self, index: Array) -> Cells:
        first, second, below = self.first[index], self.second[index], self.levels[:-1]
        if not below:
            return Chords(self.strands.take(first), self.strands.take(second))
        row, column = np.divmod(np.arange(CHILDREN), BRANCHING)
        first, second = (BRANCHING * first[:, None] + row).ravel(), (BRANCHING * second[:, None] + column).ravel()
        real = (first <= second) & (second < len(below[-1].radius))
        return _NodePairs(self.strands, below, self.total_turning, first[real], second[real])

    def place(self, index: int) -> Array:
        return self.levels[-1].centre[self.first[index]]
