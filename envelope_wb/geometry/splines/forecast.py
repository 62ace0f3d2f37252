"""Foresees where cubics should meet along a curve, well enough that most fits are accurate at the first try."""

from __future__ import annotations

from bisect import bisect_right
from math import ceil

import numpy as np

from ..arrays import Array, turn
from .segments import Segments

# A span is given at most this much turning, in radians.
MOST_TURNING = 1.95

# A cubic misses a circular arc by 2e-5 of its length times the fifth power of its turning. Few free-form curves are
# that easy, so the forecast counts on 15 times that. A change of curvature, which skews the chord against the mean
# tangent, adds a term found by trial.
TURNING_ERROR = 3e-4
SKEW_ERROR = 0.2

# The curvature may jump at a seam, which no row shows. A span that crosses one gets only this share of its length.
ACROSS_SEAMS = 0.7


def spans_needed(rows: Segments, distance: float) -> Array:
    """What share of a span each row takes up, if the fit is to keep within the distance."""
    skew = abs(turn(rows.direction, rows.chord))
    error = rows.length * (TURNING_ERROR * rows.turning**5 + SKEW_ERROR * skew**2.5)
    return np.maximum(rows.turning / MOST_TURNING, (error / distance) ** (1 / 6)) + 1e-9


def planned_starts(seams: list[float], stretches: list[int], end: float) -> tuple[list[float], list[int]]:
    """Where spans start, and their stretches. Places are counted in spans needed, and each seam has its stretch.

    From a seam, a span goes on to the farthest that it can reach. If it reaches none, the way is divided evenly.
    """
    places, starts, owners, here = [*seams, float(end)], list[float](), list[int](), 0
    while here < len(seams):
        start, stretch = places[here], stretches[here]
        reached = bisect_right(places, start + ACROSS_SEAMS, here) - 1
        here = max(here + 1, min(reached, bisect_right(stretches, stretch, here)))
        count = ceil(need := places[here] - start)
        starts += [start + need * k / count for k in range(count)]
        owners += [stretch] * count
    return starts, owners
