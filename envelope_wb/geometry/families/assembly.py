"""Turns loose exact curves, with cusps anywhere, into the branches of an envelope."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, cut_intervals, dot
from ..splines.exact import ExactCurves, Forwards, Paths, Portions
from ..splines.roots import smooth_sign_changes
from .branches import branches, with_lines_and_arcs
from .overlaps import without_overlaps
from .pieces import SKEW, Pieces


def assembled(curves: ExactCurves, reach: float, speck: float, rounding: float) -> Paths:
    """Curves with a smooth tangent and a signed speed, split at cusps and joined end to end, each covered once.

    The three distances are those of `branches`.
    """
    count = len(curves.straight)

    def speed_or_coordinate(index: Array, t: Array) -> Array:
        kind, piece = np.divmod(index, count)
        _, tangent, speed = curves.jet(piece, t)
        return np.choose(kind, [speed, dot(SKEW, tangent), dot(1j * SKEW, tangent)])

    index, t = smooth_sign_changes(speed_or_coordinate, 3 * count, reach / 10)
    index, low, high = cut_intervals(count, index % max(count, 1), t)
    pieces = Pieces.whole(Forwards(Portions(curves, index, low, high)))
    return branches(without_overlaps(pieces, reach), reach, speck, rounding)


def recognised(paths: Paths, reach: float, rounding: float) -> Paths:
    """The same paths, with the lines and arcs among them marked."""
    pieces = with_lines_and_arcs(Pieces.of(paths.curves, paths.index, paths.t), paths.path, reach, rounding)
    return Paths.whole(pieces, paths.path, paths.closed)
