"""Finds what lies near what, through k-d trees. Points are arrays (n, dimension)."""

from __future__ import annotations

from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array


def within(centres: Array, radii: Array, points: Array) -> tuple[Array, Array]:
    """Every (ball, point) such that the point lies in the ball."""
    if not len(centres) or not len(points):
        return np.zeros(0, int), np.zeros(0, int)
    hits = cKDTree(points).query_ball_point(centres, radii, return_sorted=False)
    counts = np.fromiter(map(len, hits), int, len(hits))
    return np.repeat(np.arange(len(hits)), counts), np.fromiter(chain.from_iterable(hits), int, counts.sum())


def close_pairs(points: Array, reach: float) -> tuple[Array, Array]:
    """Every (earlier, later) pair of points that are at most `reach` apart."""
    earlier, later = cKDTree(points).query_pairs(reach, output_type="ndarray").T
    return earlier, later
