"""Antiderivatives of functions that can only be sampled."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PPoly

from ...checkpoints import checkpoint
from ..arrays import Array

# Gauss's nodes on [0, 1] avoid the ends, where a function may jump or have no value.
NODES = (np.polynomial.legendre.leggauss(10)[0] + 1) / 2
WEIGHTS = np.polynomial.legendre.leggauss(10)[1] / 2
TO_POWERS = np.linalg.inv(np.vander(NODES))
TO_TAIL = np.linalg.inv(np.polynomial.legendre.legvander(2 * NODES - 1, len(NODES) - 1))[-2:]

# Only noise is left after this many halvings, or in this many more cells.
MOST_HALVINGS = 30
MOST_CELLS = 20_000


def antiderivative(function: Callable[[Array], Array], breaks: Array, precision: float) -> PPoly:
    """The integral from the first break of a real or complex function, which is smooth between the breaks."""
    budget = len(breaks) + MOST_CELLS
    for _ in range(MOST_HALVINGS):
        checkpoint()
        cells, widths = breaks, np.diff(breaks)
        values = function((cells[:-1] + widths * NODES[:, None]).ravel()).reshape(len(NODES), -1)
        rough = abs(TO_TAIL @ values).sum(axis=0) * widths > precision
        if not rough.any() or len(cells) > budget:
            break
        breaks = np.union1d(cells, (cells[:-1] + widths / 2)[rough])
    return PPoly(TO_POWERS @ values / widths ** np.arange(len(NODES))[::-1, None], cells).antiderivative()
