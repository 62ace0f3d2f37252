"""Minkowski sums and their kin, as candidates for the trimmer: the curves, and the test that tells their fate."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ..regions.region import Region
from ..regions.trimming import Candidates
from .convolution import convolve
from .culling import Convex, is_dense, unburied
from .offsets import offset
from .pieces import NOISE, unfolded


def minkowski_sum(shape: Region, tool: Region, tolerance: float) -> Candidates:
    """All sums a + b, with a in `shape` and b in `tool` (Lee, Kim and Elber 1998)."""
    curves = unfolded(*convolve(shape, tool), NOISE * tolerance)
    dense, other = (shape, tool) if len(shape.chain) > len(tool.chain) else (tool, shape)
    if is_dense(dense) and (convex := Convex.within(other)):
        curves = unburied(curves, dense, convex, tolerance) or curves
    return Candidates(curves, partial(shape.overlaps, tool.scaled(-1)), costly=True)


def no_fit(shape: Region, tool: Region, tolerance: float) -> Candidates:
    """The shifts at which the tool overlaps the shape: the paper's C-space obstacle."""
    return minkowski_sum(shape, tool.scaled(-1), tolerance)


def minkowski_difference(shape: Region, tool: Region, tolerance: float) -> Candidates:
    """The shifts at which the tool lies inside the shape: all those at which it does not overlap the outside."""
    return replace(no_fit(shape.complement(), tool, tolerance), inverted=True)


def morph(start: Region, end: Region, fraction: float, tolerance: float) -> Candidates:
    """(1 - fraction) start + fraction end."""
    if fraction in (0, 1):
        return offset(end if fraction else start, 0, tolerance)
    return minkowski_sum(start.scaled(1 - fraction), end.scaled(fraction), tolerance)
