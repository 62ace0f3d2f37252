"""The greatest value of a function on part of a face. Cells are rectangles, so bounds need no search of their own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from .cells import Cell, Field
from .passages import divided

# A cell is sampled this many times each way in all, and in each span, at least.
LEAST_SAMPLES = 32
SPAN_SAMPLES = 8

# Of the samples that are higher than their neighbours, this many of the best are followed up.
CLIMBS = 8

# Each climb looks at these shares of a window, which shrinks fourfold each time, until the view is level to rounding.
WINDOW = np.linspace(-1, 1, 9)
ZOOMS = 12
LEVEL = 1e-9


def peak(cells: Sequence[Cell], height: Field, enough: float = np.inf, error: float = 0.0) -> tuple[float, Array]:
    """The greatest value of a function (k, 1), to an `error`, or any that is more than `enough`; and its (u, v)."""
    if not cells:
        return -np.inf, np.zeros(2)
    tops = [_tops(cell, height) for cell in cells]
    bar = np.sort(np.concatenate([values for values, _, _ in tops]))[-CLIMBS:][0]
    best = -np.inf, np.zeros(2)
    for k in np.argsort([-values[0] for values, _, _ in tops], kind="stable")[:CLIMBS]:
        values, centres, widths = tops[k]
        if values[0] >= bar and best[0] <= enough:
            best = max(
                best,
                _climbed(cells[k], height, centres[:, values >= bar], widths, enough, error),
                key=lambda top: top[0],
            )
    return best


def _tops(cell: Cell, height: Field) -> tuple[Array, Array, Array]:
    """The values of the best samples that are higher than their neighbours, their s and t, and the grid's steps."""
    s, t = (divided(breaks, max(SPAN_SAMPLES, LEAST_SAMPLES // (len(breaks) - 1))) for breaks in cell.breaks)
    values = cell.image(height, s, t)[..., 0]
    around = np.lib.stride_tricks.sliding_window_view(np.pad(values, 1, mode="edge"), (3, 3))
    i, j = np.nonzero(values >= around.max(axis=(2, 3)))
    best = np.argsort(-values[i, j], kind="stable")[:CLIMBS]
    return values[i, j][best], np.array([s[i[best]], t[j[best]]]), np.array([np.diff(s).max(), np.diff(t).max()])


def _climbed(
    cell: Cell, height: Field, centres: Array, widths: Array, enough: float, error: float
) -> tuple[float, Array]:
    rows, corner = np.arange(centres.shape[1]), np.array([breaks[-1] for breaks in cell.breaks])
    for zoom in range(ZOOMS):
        s, t = np.clip(centres[..., None] + widths[:, None, None] * WINDOW / 4**zoom, 0, corner[:, None, None])
        # Of the grid of all s and all t, each climb needs only its own block.
        u, v = (x.reshape(*s.shape, *t.shape)[rows, :, rows].ravel() for x in cell.places(s.ravel(), t.ravel()))
        values = height(u, v).reshape(len(rows), -1)
        i, j = np.divmod(values.argmax(axis=1), len(WINDOW))
        centres = np.array([s[rows, i], t[rows, j]])
        if values.max() > enough or np.ptp(values, axis=1).max() <= error + LEVEL * abs(values).max():
            break
    return float(values.max()), np.array([u[values.argmax()], v[values.argmax()]])
