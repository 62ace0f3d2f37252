"""The limit set by two parts of the body: half the shortest chord that is normal to the spine at both its ends.

Maekawa et al. 1998, section 3.2.
"""

from __future__ import annotations

from math import inf, pi

import numpy as np

from ..arrays import Array
from .curvature import corner_limit
from .discs import Discs
from .pairs import MARGIN, Eligible, search_double_normals
from .search import Contact, Search
from .spine import SMOOTH_JOINT, Spine


def body_limit(spine: Spine, discs: Discs, below: float = inf) -> Contact | None:
    """The limit, or None if there is none `below` the given radius."""
    if spine.turns.max() > pi - SMOOTH_JOINT:
        return corner_limit(spine)  # the two sides of a cusp touch
    discs, search = discs.refined(), Search(spine, below)
    search_double_normals(search, discs, half_a_turn_apart(discs, spine.closed))
    return search.limit()


def half_a_turn_apart(discs: Discs, closed: bool) -> Eligible:
    """Between the ends of a double normal the spine turns by π or more, both ways round. This rules out s = t.

    Otherwise every tangent there would lean towards the sum of the two end tangents, and so would the chord.
    """
    turning = discs.turning
    after: Array = np.cumsum(turning + discs.corner) - discs.corner
    before, total = after - turning, after[-1] + discs.corner[-1] if closed else inf

    def eligible(a: Array, b: Array) -> Array:
        (a_low, a_high), (b_low, b_high) = a.T, b.T
        most = np.maximum(after[a_high] - before[b_low], after[b_high] - before[a_low])
        least = np.maximum(before[a_low] - after[b_high], before[b_low] - after[a_high])
        return np.minimum(most, total - least) >= pi - MARGIN

    return eligible
