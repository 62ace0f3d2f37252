"""The reduced domain of a piece of an envelope (Schulz and Jüttler 2010, section 5.2).

The envelope lies where the convex hull of the Jacobian embedding's poles meets the plane of height zero. No hull is
built: the section is bounded by a few lines of support, each of which is a tiny linear programme.
"""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array

# The slopes of the lines of support above a chord, and below it, in units of the section's height over the chord's
# length. A parabola's ends have ±4.
SLOPES = np.array([4.0, 1.5, 0.0, -1.5, -4.0])

# The programmes settle after about five exchanges. One that has not after this many still gives a valid line.
MAX_EXCHANGES = 40


def reduced_domains(poles: Array, heights: Array, length: Array, margin: float) -> Array:
    """Convex polygons (n, 12), anticlockwise, that hold the sections with a margin above and below.

    Each row of `poles` is in the frame of its piece, whose chord runs from 0 to `length`. The polygon holds that chord
    too, and stops square at both its ends.
    """
    ends = np.outer(length, [0, 1])
    poles, heights = np.hstack([poles, ends]), np.hstack([heights, 0 * ends])
    x, y = poles.real / length[:, None], poles.imag
    height = _support(y, heights) + _support(-y, heights) + margin
    (x_above, above), (x_below, below) = (_roof(x, sense * y, heights, height, margin) for sense in (1, -1))
    return np.hstack([x_below * length[:, None] - 1j * below, (x_above * length[:, None] + 1j * above)[:, ::-1]])


def _roof(x: Array, y: Array, heights: Array, unit: Array, margin: float) -> tuple[Array, Array]:
    """The corners (n, 6), from x = 0 to 1, of the lowest of the lines of support."""
    slopes = unit[:, None] * SLOPES
    # A margin that grows with the slope rounds the corners, so that no side has next to no length.
    levels = np.column_stack([_support(y - slope[:, None] * x, heights) for slope in slopes.T])
    levels += margin * np.hypot(1, SLOPES / 4)
    breaks = np.maximum.accumulate(np.clip(-np.diff(levels) / np.diff(slopes), 0, 1), axis=1)
    corners = np.pad(breaks, ((0, 0), (1, 1)), constant_values=((0, 0), (0, 1)))
    return corners, (levels[:, None] + slopes[:, None] * corners[..., None]).min(axis=2)


def _support(values: Array, heights: Array) -> Array:
    """The greatest value in each row's convex hull at height zero, where some heights are ≥ 0 and some ≤ 0.

    That is where a bridge from a pole below to one above crosses zero. The pole that sticks out most over the bridge
    takes the place of the end on its side, until none does.
    """
    rows = np.arange(len(values))
    ends = np.array([heights.argmin(axis=1), heights.argmax(axis=1)])
    least = np.full(len(values), np.inf)
    for _ in range(MAX_EXCHANGES):
        (below, above), (left, right) = heights[rows, ends], values[rows, ends]
        lowered = values - ((right - left) / (above - below + TINY) * (above > below))[:, None] * heights
        worst = lowered.argmax(axis=1)
        least = np.minimum(least, lowered[rows, worst])
        side = np.where(heights[rows, worst] == 0, above > -below, heights[rows, worst] < 0) ^ 1
        moving = lowered[rows, worst] > lowered[rows, ends].max(axis=0) + 1e-9 * np.ptp(values, axis=1)
        if not moving.any():
            break
        ends[side[moving], rows[moving]] = worst[moving]
    return least
