"""Early culling at concave corners, where the offsets of the two sides cross and run on into each other's strips.

The trimmer would find the same. But most such corners in fonts and imports are all but smooth, and curves that run so
close together are its costliest case.
"""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, cross, indices, unit_intervals
from ..regions.crossings import newton_crossings
from ..splines.segments import Segments
from .pieces import Parallel
from .tracing import RoundTrip


def without_tails(pieces: Parallel, trip: RoundTrip, joints: Array, noise: float) -> tuple[Parallel, bool]:
    """The offsets of a trip's spans, cut back to where they plainly cross at the concave `joints`.

    Also whether that closed every one of these joints, and left something of every piece.
    """
    at_end = np.full((2, len(pieces.spans)), -1)
    end, piece = (pieces.t == [[0], [1]]).nonzero()
    at_end[end, pieces.index[piece]] = piece
    pair = np.array([at_end[1, joints], at_end[0, trip.following[joints]]])
    whole = indices(pair.min(axis=0) >= 0)
    if not len(whole):
        return pieces, False
    (arriving, leaving), t = _crossings(pieces, pair[:, whole], trip.angle[joints[whole]], noise)
    low, high = unit_intervals(len(pieces.index))
    high[arriving], low[leaving] = t
    left = indices(low < high)
    return pieces.portions(left, low[left], high[left]), len(arriving) == len(joints) and len(left) == len(low)


def _crossings(pieces: Parallel, pair: Array, angle: Array, noise: float) -> tuple[Array, Array]:
    """Those pairs (2, n) whose tails cross just once, and their parameters (2, n) there."""
    both, rows = Segments.between(pieces, pair.ravel(), unit_intervals(pair.size)), np.arange(len(angle))
    a, b = both[rows], both[rows + len(angle)]
    tail = abs(b.point[0] - a.point[1]) / (2 * np.cos(angle / 2))  # as it is for lines
    found, met = newton_crossings(a, b, np.array([1 - tail / (a.length + TINY), tail / (b.length + TINY)]), noise)
    # Tails bend one way, so the tangents at their ends bound all. If the one always heads left of the other, it is in.
    arriving, leaving = pieces.jet(found.piece.ravel(), found.t.ravel()).tangent.reshape(2, -1)
    sines = cross(np.array([leaving, b.tangent[0, met]])[:, None], np.array([arriving, a.tangent[1, met]]))
    once = sines.min(axis=(0, 1)) > 0
    return found.piece[:, once], found.t[:, once]
