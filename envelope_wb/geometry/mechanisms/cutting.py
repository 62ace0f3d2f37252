"""What a swept region leaves standing, as candidates for the trimmer; and the simple shapes that do the cutting."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Array, best_of_each, dot, marked, turn, unit
from ..families.pieces import Pieces
from ..regions.boundary import Boundary
from ..regions.faces import region_of
from ..regions.region import Region
from ..regions.snapping import SNAP_SHARE
from ..regions.trimming import Candidates
from ..splines.exact import Batches, Paths, Portions
from ..splines.native import Arc, Edge, Line
from ..sweeps.poses import follow
from ..sweeps.swept import swept_region

# A part whose tangent keeps within this angle of square to the radius is an arc about the axis.
CONCENTRIC = 1e-9

# A joint that turns left by more than this is a sharp edge, which only trimming makes.
SHARP = np.radians(1)


def cut(blank: Region, swept: Candidates) -> Candidates:
    """The blank less the swept region."""
    air = blank.complement()

    def covers(points: Array, precision: float) -> Array:
        covered = air.contains(points, precision)
        covered[~covered] = swept.covers(points[~covered], precision)
        return covered

    return replace(swept, curves=Batches([air.curves, swept.curves]), covers=covers, inverted=True)


def enclosed(swept: Candidates, tolerance: float) -> Candidates:
    """All that the swept region surrounds without covering it."""

    def inner_loops(paths: Paths) -> Paths:
        if not len(paths.index):
            return paths
        loops = Boundary(Portions(paths.curves, paths.index, *paths.t), paths.path, paths.closed)
        longest = best_of_each(paths.path[loops.segments.index], loops.segments.length)
        probes = loops.curves.jet(loops.segments.index[longest], loops.segments.at(0.5)[longest]).point
        inner, outer, _ = loops.windings(probes, SNAP_SHARE**2 * tolerance)
        kept = marked(len(probes), inner[inner != outer])
        paths = paths.only(kept[paths.path])
        return swept.finish(paths) if kept.any() else paths

    return replace(swept, inverted=True, finish=inner_loops)


def hub(remains: Candidates) -> Candidates:
    """Of what is left standing, only the part at the axis. The rest has fallen off."""

    def nearest_loop(paths: Paths) -> Paths:
        starts = paths.curves.jet(paths.index, paths.t[0]).point
        return remains.finish(paths.only(paths.path == paths.path[abs(starts).argmin()]))

    return replace(remains, finish=nearest_loop)


def sweep(
    cutter: list[Edge], carrier: Callable[[Array], tuple[Array, Array]], breaks: Array, tolerance: float
) -> Candidates:
    """The region swept by a closed outline. For times from 0 to 1, `carrier` gives its angles and its origins.

    Circles about the axis, such as roots and dwells, come out as such however short they are.
    """

    def poses(times: Array) -> Array:
        angle, origin = carrier(times)
        return np.column_stack([np.exp(1j * angle), np.zeros(len(times)), origin])

    profile = region_of([cutter])
    radius = float(abs(profile.curves.ends).max())
    swept = swept_region(profile, follow(poses, breaks, radius, 0.0, tolerance), tolerance)
    return replace(swept, finish=lambda paths: _with_concentric_arcs(swept.finish(paths)))


def circle(radius: float) -> list[Edge]:
    return [Arc(complex(radius), complex(radius), 0j, 2 * np.pi)]


def polygon(*corners: complex) -> list[Edge]:
    return [Line(start, end) for start, end in zip(corners, (*corners[1:], corners[0]))]


def sharp_edges(loop: list[Edge]) -> Array:
    """The convex corners of an outline."""
    first, last = (np.array([edge.cubics()[end][0] for edge in loop]) for end in (0, -1))
    bend = turn(np.roll(last[:, 3] - last[:, 2], 1), first[:, 1] - first[:, 0])
    return first[bend > SHARP, 0]


def _with_concentric_arcs(paths: Paths) -> Paths:
    pieces = Pieces.of(paths.curves, paths.index, paths.t)
    point, tangent, _ = pieces.samples(np.array([0, 0.37, 0.71, 1]))
    concentric = (abs(dot(unit(point), tangent)).max(axis=0) <= CONCENTRIC) & ~pieces.straight
    pieces = replace(pieces, centres=np.where(concentric, 0j, pieces.centres))
    return Paths.whole(pieces, paths.path, paths.closed)
