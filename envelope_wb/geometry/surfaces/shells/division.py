"""Divides the free-form faces of a solid, so that OCC can measure them and cut with them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import TINY
from ...pipes.vectors import angle, length
from ..fitting import Surface
from ..quadrature import halves, measurable
from .patchwork import Piece

# Along the motion a face turns by this many radians at most. OCC's booleans overlook parts of one that winds further.
FACE_TURN = 1.1 * np.pi

# Its turning is taken on so many lines across it, at so many places along each.
LINES, PLACES = 5, 400


def workable(pieces: Sequence[Piece]) -> list[tuple[Piece, Surface]]:
    """Each piece with each of its parts, which are maps of the unit square again."""
    lever = _lever(pieces)
    parts = []
    for piece in pieces:
        surfaces = [piece.hemmed]
        if not piece.primitives:
            surfaces = [part for each in _gentle(piece.hemmed) for part in measurable(each, lever)]
        parts += [(piece, Surface(each.poles, tuple((t - t[0]) / np.ptp(t) for t in each.knots))) for each in surfaces]
    return parts


def _gentle(surface: Surface) -> list[Surface]:
    steps = np.diff(surface.grid(np.linspace(0, 1, LINES), np.linspace(*surface.box[1], PLACES)), axis=1)
    moving = length(steps) > 1e-3 * length(steps).mean()
    turning = (angle(steps[:, :-1], steps[:, 1:]) * (moving[:, :-1] & moving[:, 1:])).sum(axis=1)
    if np.median(turning) <= FACE_TURN or np.ptp(surface.box[1]) < 1e-3:
        return [surface]
    return [part for half in halves(surface, 1) for part in _gentle(half)]


def _lever(pieces: Sequence[Piece]) -> float:
    """The size of the solid over its mean thickness, which is about that of its widest piece across the motion."""
    grids = [piece.hemmed.poles for piece in pieces]
    size = length(np.ptp(np.vstack([grid.reshape(-1, 3) for grid in grids]), axis=0))
    return float(size / (max(length(np.ptp(grid, axis=0)).max() for grid in grids) / 2 + TINY))
