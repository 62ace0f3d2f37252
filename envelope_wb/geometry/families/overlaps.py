"""Keeps one copy of whatever an envelope covers more than once.

That is everyday: a fold on a knot line comes from both patches, the front and back of a symmetric sheet have the same
outline, and a circle seen edge-on runs there and back.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, cross, cut_intervals, dot, marked, run_starts, xy
from ..splines.nearby import close_pairs, within
from ..splines.roots import solve_rising
from .pieces import Pieces, heading

# Copies agree in direction to this angle. Branches that only touch, as at a cusp, come closer than any distance
# long before they are so nearly parallel.
PARALLEL = 1e-7


def without_overlaps(pieces: Pieces, reach: float) -> Pieces:
    """The same curves, each covered once. Points within `reach` are one point, and pieces that short are dropped."""
    pieces, ends = _proper(pieces, reach)
    # After these cuts, two pieces that overlap at all have the same ends.
    index, low, high = cut_intervals(len(pieces), *_ends_on_pieces(pieces, ends, reach))
    start, end = pieces.t[:, index]
    parts = Pieces.of(pieces.source, pieces.index[index], start + (end - start) * np.array([low, high]))
    pieces, ends = _proper(parts, reach)

    first, second = close_pairs(xy(ends.mean(axis=0)), reach)
    middle = ends[:, first].mean(axis=0)
    a, b = (pieces.jet(k, _level_with(pieces, ends, k, middle)) for k in (first, second))
    chord = ends[1] - ends[0]
    same_ends = np.minimum(abs(chord[first] - chord[second]), abs(chord[first] + chord[second])) <= 2 * reach
    copy = same_ends & (abs(a.point - b.point) <= reach) & (abs(cross(a.tangent, b.tangent)) <= PARALLEL)
    return pieces[~marked(len(pieces), second[copy])]


def _proper(pieces: Pieces, reach: float) -> tuple[Pieces, Array]:
    """The pieces that are more than a point, and their ends (2, n)."""
    ends = pieces.ends().point
    long = abs(ends[1] - ends[0]) > reach
    return pieces[long], ends[:, long]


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
