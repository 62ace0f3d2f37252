"""Newton's method for batches of places. It takes the shortest step, so any number of equations will do."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import TINY, Array
from ...pipes.vectors import length

# From places (n, 4), to the values (n, m) of m equations and their Jacobians (n, m, 4).
System = Callable[[Array], tuple[Array, Array]]

TIME = 3

# No step is longer than this, so that a search stays in the neighbourhood.
LONGEST_STEP = 0.4

# Solutions are regular if the Jacobian has no smaller singular value than this.
REGULAR = 1e-4


class Lost(Exception):
    """The solutions cannot be followed at a `place`."""

    def __init__(self, place: Array) -> None:
        self.place = place


def solved(system: System, starts: Array, steps: int = 12, precision: float = 1e-9) -> tuple[Array, Array]:
    """Where the starts (n, 4) end up, and marks for those that settled on a solution. The scale of F has no effect."""
    places, busy, found = starts.copy(), np.arange(len(starts)), np.zeros(len(starts), bool)
    for _ in range(steps):
        if not len(busy):
            break
        values, jacobian = system(places[busy])
        norms = length(jacobian) + TINY
        distances = (values / norms).clip(-1e9, 1e9)
        step = shortest_step(distances, jacobian / norms[..., None], 1e-7)
        places[busy] += step
        found[busy] = np.maximum(length(step), length(distances)) < precision
        busy = busy[~found[busy]]
    return places, found


def relaxed(system: System, starts: Array, damping: float, steps: int) -> tuple[Array, Array]:
    """The same with the residuals, for singular systems: what changes by less than `damping` hardly counts.

    This is the method of Levenberg and Marquardt.
    """
    places, busy, residual = starts.copy(), np.arange(len(starts)), np.zeros(len(starts))
    for _ in range(steps):
        if not len(busy):
            break
        values, jacobian = system(places[busy])
        step = shortest_step(values, jacobian, damping)
        places[busy], residual[busy] = places[busy] + step, length(values / np.maximum(1, length(jacobian)))
        busy = busy[length(step) > 1e-9]
    return places, residual


def shortest_step(values: Array, jacobian: Array, damping: float) -> Array:
    gram = jacobian @ jacobian.swapaxes(1, 2)
    gram += np.eye(values.shape[1]) * (damping**2 + 1e-15 * gram)
    step = -(np.linalg.solve(gram, values[..., None]) * jacobian).sum(axis=1)
    return step / np.maximum(1, length(step) / LONGEST_STEP)[:, None]


def in_slice(system: System) -> System:
    """With one more equation, which keeps each place at its time."""

    def sliced(places: Array) -> tuple[Array, Array]:
        values, jacobian = system(places)
        count, rows = values.shape
        more_values, more = np.zeros((count, rows + 1)), np.zeros((count, rows + 1, 4))
        more_values[:, :rows], more[:, :rows, :TIME], more[:, rows, TIME] = values, jacobian[..., :TIME], 1
        return more_values, more

    return sliced


def strength(system: System, places: Array, rank: int = 3) -> Array:
    """How far the Jacobian is from having less than that rank."""
    return np.linalg.svd(system(places)[1], compute_uv=False)[:, rank - 1]


def at_time(places: Array, time: Array | float) -> Array:
    moved = places.copy()
    moved[..., TIME] = time
    return moved
