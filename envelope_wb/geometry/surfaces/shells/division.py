"""Divides the free-form faces of a solid, so that OCC can measure them and cut with them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import TINY, Array
from ...pipes.vectors import angle, length
from ...splines.knots import snapped
from ..fitting import Surface
from ..quadrature import measurable
from .facings import is_closed
from .patchwork import Piece
from .primitives import Kind

# Along the motion a face turns by this many radians at most. OCC's booleans overlook parts of one that winds further.
FACE_TURN = 1.1 * np.pi

# Its turning is taken on so many lines across it, at so many places along each.
LINES, PLACES = 5, 400

# A cut is this far along, so that it keeps off the planes of symmetry, in which users cut.
CUT = 0.523

# No face is halved for its turning below this share of the motion, and a step below this share of the mean is a rest.
SHORTEST = 1e-3


def workable(pieces: Sequence[Piece]) -> list[tuple[Piece, Surface]]:
    """Each piece with each of its parts."""
    lever = _lever(pieces)
    return [(piece, part) for piece in pieces for part in parts(piece, lever)]


def parts(piece: Piece, lever: float = 0.0) -> list[Surface]:
    """Maps of the unit square again. A plane stays whole, and so does a primitive with a seam or simple borders."""
    found = [piece.hemmed]
    if not piece.primitives:
        found = [part for each in _gentle(piece.hemmed) for part in measurable(each, lever)]
    elif piece.primitives[0].kind is not Kind.PLANE and not (piece.has_simple_borders or is_closed(piece.hemmed)):
        found = _gentle(piece.hemmed)
    return [Surface(each.poles, (_normalised(each.knots[0]), _normalised(each.knots[1]))) for each in found]


def _normalised(knots: Array) -> Array:
    return (knots - knots[0]) / np.ptp(knots)


def _gentle(surface: Surface) -> list[Surface]:
    knots = surface.knots[1]
    steps = np.diff(surface.grid(np.linspace(0, 1, LINES), np.linspace(knots[0], knots[-1], PLACES)), axis=1)
    moving = length(steps) > SHORTEST * length(steps).mean()
    turning = (angle(steps[:, :-1], steps[:, 1:]) * (moving[:, :-1] & moving[:, 1:])).sum(axis=1)
    if np.median(turning) <= FACE_TURN or np.ptp(knots) < SHORTEST:
        return [surface]
    return [part for half in surface.split(1, snapped(knots, knots[0] + CUT * np.ptp(knots))) for part in _gentle(half)]


def _lever(pieces: Sequence[Piece]) -> float:
    """The size of the solid over its mean thickness, which is about that of its widest piece across the motion."""
    grids = [piece.hemmed.poles for piece in pieces]
    size = length(np.ptp(np.vstack([grid.reshape(-1, 3) for grid in grids]), axis=0))
    return float(size / (max(length(np.ptp(grid, axis=0)).max() for grid in grids) / 2 + TINY))
