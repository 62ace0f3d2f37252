"""Where a family of curves changes its kind, and how to run along one of them at a steady pace."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...checkpoints import checkpoint
from ...errors import ToleranceError
from ..arrays import TINY, Array
from ..pipes.vectors import length
from ..splines.roots import solve_rising

# A change is closed in on by this many rounds, each of which divides its interval by the second number.
ROUNDS, SECTIONS = 11, 16

# A kind that changes more often than this is flickering with the noise.
MOST_CHANGES = 2000

# A curve is tabulated at this many places to bracket a point, which Newton's method then finds by differences.
TABLE, DIFFERENCE = 17, 1e-6


class Phase(NamedTuple):
    first: float
    last: float
    kind: int


def phases(kinds: Callable[[Array], Array], samples: Array) -> list[Phase]:
    """The intervals on which a function with whole numbers for values is constant, from the first sample to the last.

    Each ends on its own side of a change. A kind that comes and goes between two samples is not seen.
    """
    seen = kinds(samples)
    cell = np.flatnonzero(seen[1:] != seen[:-1])
    low, high, after = samples[cell], samples[cell + 1], seen[cell + 1]
    for _ in range(ROUNDS if len(cell) else 0):
        checkpoint()
        grid = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, SECTIONS + 1)
        grid[:, -1] = high
        values = kinds(grid.ravel()).reshape(grid.shape)
        row, cell = np.nonzero(values[:, 1:] != values[:, :-1])
        low, high, after = grid[row, cell], grid[row, cell + 1], values[row, cell + 1]
        if len(low) > MOST_CHANGES:
            raise ToleranceError("Rounding hides where the shape touches its envelope. Change the motion slightly.")
    return [Phase(*each) for each in zip([samples[0], *high], [*low, samples[-1]], [seen[0], *after])]


def eased(shares: Array, at_start: Array | bool = True, at_end: Array | bool = True) -> Array:
    """Shares from 0 to 1 that come to rest at the chosen ends. That smooths a square root there."""
    one_end = np.where(at_start, shares**2, np.where(at_end, shares * (2 - shares), shares))
    return np.where(at_start & at_end, shares**2 * (3 - 2 * shares), one_end)


def uneased(shares: Array, at_start: bool, at_end: bool) -> Array:
    """Undoes `eased`."""
    if at_start:
        return 0.5 - np.sin(np.arcsin(1 - 2 * shares) / 3) if at_end else np.sqrt(shares)
    return 1 - np.sqrt(1 - shares) if at_end else shares


def paced(curves: Callable[[Array, Array], Array], count: int, shares: Array) -> Array:
    """The parameters (shares, count) at which each curve is a given share of the way from its start to its end.

    `curves(index, t)` gives points. The share is d₀ / (d₀ + d₁), for the distances to the two ends. Like arc length it
    owes nothing to the curve's own parameter, but it needs no integral.
    """
    nodes = np.linspace(0, 1, TABLE)
    table = curves(np.arange(count).repeat(TABLE), np.tile(nodes, count)).reshape(count, TABLE, -1)

    def share(points: Array, ends: Array) -> Array:
        gone, left = length(points - ends[..., 0, :]), length(points - ends[..., -1, :])
        return gone / (gone + left + TINY)

    marks = share(table, table[:, None])
    inner = np.flatnonzero((shares > 0) & (shares < 1))
    wanted, index = shares[inner].repeat(count), np.tile(np.arange(count), len(inner))
    cell = np.clip((marks[index] <= wanted[:, None]).sum(axis=1) - 1, 0, TABLE - 2)
    below, above, ends = marks[index, cell], marks[index, cell + 1], table[:, [0, -1]]

    def overshoot(row: Array, t: Array) -> tuple[Array, Array]:
        step, twice = np.where(t < 0.5, DIFFERENCE, -DIFFERENCE), np.tile(index[row], 2)
        here, beside = share(curves(twice, np.concatenate([t, t + step])), ends[twice]).reshape(2, -1)
        return here - wanted[row], (beside - here) / step

    guess = (cell + np.clip((wanted - below) / (above - below + TINY), 0, 1)) / (TABLE - 1)
    found = np.tile(shares[:, None], count)
    found[inner] = solve_rising(overshoot, nodes[cell], nodes[cell + 1], guess, DIFFERENCE / 10).reshape(-1, count)
    return found


def has_width(grid: Array, least: float) -> bool:
    """Whether a grid of points is anywhere wider than `least`, across both its rows and its columns."""
    along_u, along_v = np.diff(grid, axis=0)[:, :-1], np.diff(grid, axis=1)[:-1]
    area = length(np.cross(along_u, along_v))
    across_u, across_v = (area / (length(step) + least * 1e-6) for step in (along_v, along_u))
    return bool(min(across_u.sum(axis=0).max(), across_v.sum(axis=1).max()) > least)
