"""Where a family of curves changes its kind, and how to run along one of them at a steady pace."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...checkpoints import checkpoint
from ...errors import ToleranceError
from ...texts import tr
from ..arrays import TINY, Array, run_ends, run_starts
from ..pipes.vectors import length
from ..splines.roots import solve_rising

# A change is closed in on by cutting its interval into so many parts, until that is this share of the range or one bit.
SECTIONS, RESOLUTION = 16, 1e-18

# Beyond so many in a round, samples cost more than rounds. So many changes get fewer parts, down to the second number.
CROWD, FEWER = 60, 4

# A kind that takes more samples than this is flickering with the noise. A change takes about 150.
MOST_SAMPLES = 100_000

# A curve is tabulated at this many places to bracket a point, which Newton's method then finds by differences.
TABLE, DIFFERENCE = 17, 1e-6


class Phase(NamedTuple):
    first: float
    last: float
    kind: int


def _hidden(_: float) -> ToleranceError:
    return ToleranceError(tr("Rounding hides where the shape touches its envelope. Change the motion slightly."))


def phases(
    kinds: Callable[[Array], Array],
    samples: Array,
    resolution: float = RESOLUTION,
    thin: float = 0.0,
    unclear: Callable[[float], ToleranceError] = _hidden,
) -> list[Phase]:
    """The intervals on which a function with whole numbers for values is constant, from the first sample to the last.

    Each ends on its own side of a change. A kind that comes and goes between two samples is not seen. With `thin`, a
    share of the range like the `resolution`, narrower intervals are noise, and are left out.
    """
    seen, scale = kinds(samples), np.ptp(samples)
    while True:
        checkpoint()
        first, last = run_starts(seen), run_ends(seen)
        wide = samples[last] - samples[first] >= thin * scale
        before = np.flatnonzero(last[:-1])
        gap, rounding = samples[before + 1] - samples[before], 1.5 * np.spacing(abs(samples[before]))
        unsure = gap > np.where(wide[:-1] | wide[1:], resolution, thin) * scale + rounding
        if not unsure.any():
            return [Phase(*each) for each in zip(samples[first][wide], samples[last][wide], seen[first][wide])]
        if len(samples) > MOST_SAMPLES:
            raise unclear(samples[before[unsure]][unsure.sum() // 2])
        parts = int(np.clip(CROWD // unsure.sum(), FEWER, SECTIONS))
        more = (samples[before[unsure], None] + gap[unsure, None] * np.arange(1, parts) / parts).ravel()
        order = np.argsort(np.append(samples, more))
        samples, seen = np.append(samples, more)[order], np.append(seen, kinds(more))[order]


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
