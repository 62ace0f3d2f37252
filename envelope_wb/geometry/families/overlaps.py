"""Keeps one copy of whatever an envelope covers more than once.

That is everyday: a fold on a knot line comes from both patches, the front and back of a symmetric sheet have the same
outline, and a circle seen edge-on runs there and back.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, cross, cut_intervals, dot, marked, run_ends, run_starts, xy
from ..splines.nearby import close_pairs, within
from ..splines.roots import solve_rising
from .pieces import Pieces, heading

# Copies agree in direction to this angle. Branches that only touch, as at a cusp, come closer than any distance
# long before they are so nearly parallel.
PARALLEL = 1e-7

# Where many layers lie on each other, every piece would be cut by the ends of all. So if a piece spans more than
# this many ends on average, each half of the pieces is thinned to one layer first, down to a few pieces.
MAX_CROWDING = 8
FEW = 100


def without_overlaps(pieces: Pieces, reach: float) -> Pieces:
    """The same curves, each covered once. Points within `reach` are one point, and pieces that short are dropped."""
    pieces, ends = _proper(pieces, reach)
    if len(pieces) > FEW and _crowding(ends) > MAX_CROWDING:
        halves = (pieces[np.arange(start, len(pieces), 2)] for start in (0, 1))
        pieces = Pieces.joined([without_overlaps(half, reach) for half in halves])
        pieces, ends = _proper(pieces, reach)
    # After these cuts, two parts that overlap at all have the same ends.
    index, low, high = cut_intervals(len(pieces), *_ends_on_pieces(pieces, ends, reach))
    copy = _copies(pieces.parts(index, low, high), reach)
    run = 2 * index + copy
    first, last = run_starts(run) & ~copy, run_ends(run) & ~copy
    return _proper(pieces.parts(index[first], low[first], high[last]), reach)[0]


def _copies(parts: Pieces, reach: float) -> Array:
    """Marks each part that an earlier one has the ends, the middle and the direction of."""
    ends = parts.ends().point
    chord = ends[1] - ends[0]
    proper = np.flatnonzero(abs(chord) > reach)
    first, second = (proper[k] for k in close_pairs(xy(ends[:, proper].mean(axis=0)), reach))
    same_ends = np.minimum(abs(chord[first] - chord[second]), abs(chord[first] + chord[second])) <= 2 * reach
    first, second = first[same_ends], second[same_ends]
    suspects, rank = np.unique(np.append(first, second), return_inverse=True)
    point, tangent, _ = parts.jet(suspects, _level_with(parts, ends, suspects, ends[:, suspects].mean(axis=0)))
    a, b = rank.reshape(2, -1)
    same = (abs(point[a] - point[b]) <= 2 * reach) & (abs(cross(tangent[a], tangent[b])) <= PARALLEL)
    return marked(len(parts), second[same])


def _proper(pieces: Pieces, reach: float) -> tuple[Pieces, Array]:
    """The pieces that are more than a point, and their ends (2, n). The longest come first, and so stay whole."""
    ends = pieces.ends().point
    length = abs(ends[1] - ends[0])
    long = np.argsort(-length, kind="stable")[: np.count_nonzero(length > reach)]
    return pieces[long], ends[:, long]


def _crowding(ends: Array) -> float:
    """The mean number of ends that a piece spans, to judge by some hundreds of pieces."""
    some = ends[:, :: len(ends.T) // 256 + 1]
    tree = cKDTree(xy(ends.ravel()))
    return tree.query_ball_point(xy(some.mean(axis=0)), abs(some[1] - some[0]) / 2, return_length=True).mean()


def _ends_on_pieces(pieces: Pieces, ends: Array, reach: float) -> tuple[Array, Array]:
    """Every (piece, t) at which another piece ends."""
    points = np.sort(ends.ravel())
    points = points[run_starts(np.round(points / reach))]
    # A piece keeps to a quadrant, so it lies in the disc over its chord.
    piece, point = within(xy(ends.mean(axis=0)), np.maximum(abs(ends[1] - ends[0]) / 2 - reach, 0), xy(points))
    t = _level_with(pieces, ends, piece, points[point])
    hit = abs(pieces.jet(piece, t).point - points[point]) <= reach
    return piece[hit], t[hit]


def _level_with(pieces: Pieces, ends: Array, index: Array, points: Array) -> Array:
    """The parameter at which each piece `index[k]` has come as far along its heading as `points[k]`."""
    start, end = ends[:, index]
    forwards = heading(end - start)

    def lead(k: Array, t: Array) -> tuple[Array, Array]:
        jet = pieces.jet(index[k], t)
        return dot(forwards[k], jet.point - points[k]), dot(forwards[k], jet.tangent) * jet.speed

    guess = np.clip(dot(forwards, points - start) / dot(forwards, end - start), 0, 1)
    return solve_rising(lead, np.zeros(len(index)), np.ones(len(index)), guess, precision=1e-8)
