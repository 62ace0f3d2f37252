"""Offsets and Minkowski sums, as candidates for the trimmer: the curves, and the test that tells their fate."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..regions.region import Region
from ..regions.trimming import Candidates
from .convolution import convolve
from .pieces import Parallel, unfolded
from .tracing import tracing

# Pieces shorter than this share of the tolerance are left out: their ends are one node at any snap.
NOISE = 1e-6

# A sum keeps even the corners that are mere rounding, as a whole edge of the other operand may head that way.
ANY_TURN = -1e-13


def minkowski_sum(shape: Region, tool: Region, tolerance: float) -> Candidates:
    """All sums a + b, with a in `shape` and b in `tool` (Lee, Kim and Elber 1998)."""
    curves = convolve(tracing(shape, ANY_TURN), tracing(tool, ANY_TURN), NOISE * tolerance)
    mirrored = tool.scaled(-1)
    return Candidates(curves, lambda points, precision: shape.overlaps(mirrored, points, precision))


def offset(shape: Region, distance: float, tolerance: float) -> Candidates:
    """The sum with a disc; for a negative distance, what that sum leaves of the shape when added to its outside."""
    source, radius, noise = (shape.complement() if distance < 0 else shape), abs(distance), NOISE * tolerance
    spans = tracing(source, noise / max(radius, noise))
    count = len(spans)
    whole = np.repeat([[0.0], [1.0]], count, axis=1)
    pieces = Parallel(spans, np.arange(count), whole, np.zeros(count, complex), np.full(count, radius))
    concave = np.flatnonzero(np.isnan(spans.centres) & ((spans.end_headings[1] / spans.end_headings[0]).imag < 0))

    def covers(points: Array, precision: float) -> Array:
        # A probe lies a radius away from its own span, on the outside. If no chain is nearer than that, it is outside
        # the shape too, unless its span is of an open chain that lies within the material.
        covered = source.near(points, radius, precision)
        return covered if source.closed.all() else covered | source.contains(points, precision)

    return Candidates(unfolded(pieces, concave, noise), covers, inverted=distance < 0)
