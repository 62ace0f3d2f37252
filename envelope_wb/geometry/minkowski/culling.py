"""Early culling for a dense outline, whose pieces would each cross hundreds of others deep inside the result.

A sum holds a copy of the tool at every vertex of the outline. What lies well inside one such copy is no boundary,
and for a convex tool that is so of a whole segment if it is so of the triangle round it. A k-d tree names the copy.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, cross, indices, run_ends, turn, xy
from ..regions.crossings import chords_along
from ..regions.region import Region
from ..splines.exact import ExactCurves, Portions
from ..splines.segments import Segments

# An outline is dense if it has this many segments, and the tool is this many times as wide as most are long.
LEAST_SEGMENTS = 300
LEAST_WIDTH = 6

# Only what is this share of the tolerance deep goes, so that no snap can take a loose end for the boundary.
MARGIN = 0.25

# A segment that is partly buried is cut into this many, until it is shorter than those of the outline.
PARTS = 4
MOST_ROUNDS = 8

# The polygon that stands for a tool has so many sides to each curved segment.
SIDES = 32


@dataclass(frozen=True)
class Convex:
    """A convex tool. `gauge` tells by what factor it must be scaled about its `centre` to reach a point from there.

    It holds the disc of the `inradius`, and the matrix `rounding` makes it about round.
    """

    centre: complex
    gauge: Callable[[Array], Array]
    inradius: float
    rounding: Array

    @classmethod
    def disc(cls, radius: float) -> Convex:
        return cls(0j, lambda points: abs(points) / radius, radius, np.eye(2))

    @classmethod
    def within(cls, tool: Region) -> Convex | None:
        """A close polygon, or None if the tool is not convex."""
        if tool.unbounded or tool.closed.tolist() != [True]:
            return None
        tangents = tool.chords.tangent.T.ravel()
        if turn(tangents, np.roll(tangents, -1)).min() < -1e-6:
            return None
        start, end = tool.chords.split(np.where(tool.chords.turning > 0, SIDES, 1))[0].point
        centre = np.average(start + end, weights=abs(end - start)) / 2
        order = np.angle(start - centre).argsort()
        corners, sides = start[order] - centre, (end - start)[order]
        angles, heights = np.angle(corners), cross(corners, sides)

        def gauge(points: Array) -> Array:
            side = angles.searchsorted(np.angle(points)) - 1
            return cross(points, sides[side]) / heights[side]

        spread = np.cov(xy(corners).T, aweights=heights + np.roll(heights, 1))
        return cls(centre, gauge, (heights / abs(sides)).min(), np.linalg.cholesky(np.linalg.inv(spread)))


def is_dense(outline: Region) -> bool:
    return len(outline.chain) >= LEAST_SEGMENTS


def unburied(curves: ExactCurves, outline: Region, tool: Convex, tolerance: float) -> Portions | None:
    """What is left of a sum's candidates, in their order, or None if the outline is too sparse for that to pay."""
    spacing = np.median(outline.chords.length)
    if 2 * tool.inradius < LEAST_WIDTH * spacing:
        return None
    copies = outline.chords.point[0] + tool.centre
    tree, deep = cKDTree(xy(copies) @ tool.rounding), 1 - MARGIN * tolerance / tool.inradius

    segments, kept = chords_along(curves), []
    for rounds in range(MOST_ROUNDS, 0, -1):
        hull = segments.triangles()
        nearest = copies[tree.query(xy(hull[::2]) @ tool.rounding)[1]]
        inside = tool.gauge(hull - nearest[:, None]) < deep
        buried = inside.all(axis=1).any(axis=0)
        partly = (inside[0, 0] | inside[1, 2]) & ~buried & (segments.length > spacing) & (rounds > 1)
        kept.append(segments[~buried & ~partly])
        if not partly.any():
            break
        segments, _ = segments[partly].split(PARTS)
    return rejoined(Segments.joined(*kept))


def rejoined(segments: Segments) -> Portions:
    """Segments that follow each other on one piece become one portion."""
    order = np.lexsort((segments.t[0], segments.index))
    index, (low, high) = segments.index[order], segments.t[:, order]
    last = indices(run_ends(index) | (high != np.roll(low, -1)))
    first = np.append(0, last + 1)[:-1]
    return Portions(segments.curves, index[first], low[first], high[last])
