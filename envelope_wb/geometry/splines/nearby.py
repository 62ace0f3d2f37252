"""Finds what lies near what, through k-d trees. Points are arrays (n, dimension)."""

from __future__ import annotations

from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from ...limits import MOST_PAIRS, check_pairs
from ..arrays import Array

# Balls are counted in lots of this size, so that counting stops soon after the budget is spent.
LOT = 1024


def within(centres: Array, radii: Array, points: Array) -> tuple[Array, Array]:
    """Every (ball, point) such that the point lies in the ball."""
    if not len(centres) or not len(points):
        return np.zeros(0, int), np.zeros(0, int)
    tree = cKDTree(points)
    if len(centres) * len(points) > MOST_PAIRS:
        total = 0
        for first in range(0, len(centres), LOT):
            lot = slice(first, first + LOT)
            total += tree.query_ball_point(centres[lot], radii[lot], return_length=True).sum()
            check_pairs(total)
    hits = tree.query_ball_point(centres, radii, return_sorted=False)
    counts = np.fromiter(map(len, hits), int, len(hits))
    return np.repeat(np.arange(len(hits)), counts), np.fromiter(chain.from_iterable(hits), int, counts.sum())


def close_pairs(points: Array, reach: float) -> tuple[Array, Array]:
    """Every (earlier, later) pair of points that are at most `reach` apart."""
    tree = cKDTree(points)
    if len(points) ** 2 > 2 * MOST_PAIRS:
        check_pairs((tree.count_neighbors(tree, reach) - len(points)) // 2)
    earlier, later = tree.query_pairs(reach, output_type="ndarray").T
    return earlier, later
