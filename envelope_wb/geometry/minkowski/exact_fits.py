"""Positions at which a tool fits with no clearance. They have no area, so the trimmer closes them.

They are still on the convolution: along a slot two pieces overlap in opposite directions, in a socket several cross
in one point, and in a hole of the tool's own shape the pieces shrink to that point.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..arrays import Array, marked
from ..regions.arrangement import Arrangement, arrange, cluster
from ..regions.faces import build_region
from ..regions.region import Region
from ..splines.exact import Paths
from ..splines.segments import Segments
from .convolution import convolve
from .offsets import offset
from .pieces import NOISE, unfolded

# A fit is exact if the clearance, or the interference, is below this share of the tolerance. That takes in every
# area which is too narrow for the fitter to keep.
PLAY = 0.25


def exact_fits(obstacle: Region, tool: Region, outline: Region | None, tolerance: float) -> tuple[Paths, Array]:
    """The curves and the points at which the tool touches the obstacle without overlapping it, and has no room.

    `outline` is the boundary of the positions that do have room.
    """
    play = PLAY * tolerance
    pieces, suspects = convolve(obstacle, tool.scaled(-1))
    arrangement = arrange(unfolded(pieces, suspects, NOISE * tolerance), play)
    pairs = [(_core(obstacle, play), tool), (obstacle, _core(tool, play))]

    def exact(shifts: Array) -> Array:
        free = np.ones(len(shifts), bool) if outline is None else ~outline.near(shifts, tolerance, play / 8)
        for fixed, moving in pairs:
            if fixed is not None and moving is not None:
                free[free] = ~fixed.overlaps(moving, shifts[free], play / 8)
        return free

    bundles = arrangement.bundles(np.flatnonzero(~arrangement.dives))
    ways = np.bincount(np.unique(2 * bundles.label + bundles.forward) // 2)
    slots = np.flatnonzero(ways == 2)
    slots = slots[exact(bundles.flanks[:, slots].mean(axis=0))]
    in_slot = marked(len(ways), slots)[bundles.label]

    whole = Segments.whole(pieces)
    shrunk = suspects[whole.length[suspects] <= play]
    hubs = np.bincount(arrangement.node.ravel()) > 2
    hubs[arrangement.node[:, bundles.fragment[in_slot]]] = False
    points = np.concatenate([arrangement.places[np.flatnonzero(hubs)], whole.point[0, shrunk]])
    points = points[exact(points)]
    paths = _walks(arrangement, bundles.fragment[in_slot], bundles.label[in_slot])
    return paths, _apart(points, arrangement.segments(bundles.fragment[in_slot]).point.ravel(), tolerance)


def _core(region: Region, depth: float) -> Region | None:
    """The part of a region that is deeper than `depth`. Shapes that only touch do not reach each other's cores."""
    if region.unbounded:
        grown = build_region(offset(region.complement(), depth, depth / 8), depth / 8)
        return grown.complement() if grown else None
    return (
        build_region(offset(region.only(region.closed), -depth, depth / 8), depth / 8) if region.closed.any() else None
    )


def _apart(points: Array, taken: Array, distance: float) -> Array:
    """One of each huddle of points, unless the huddle holds one that is `taken`."""
    if not len(points):
        return points
    label, _ = cluster(np.concatenate([taken, points]), distance)
    _, first = np.unique(label, return_index=True)
    return points[first[first >= len(taken)] - len(taken)]


def _walks(arrangement: Arrangement, fragments: Array, bundle: Array) -> Paths:
    """Bundles that hold both directions, joined into paths between the nodes where they end or branch."""
    exits: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for fragment, label, start, end in zip(
        fragments.tolist(), bundle.tolist(), *arrangement.node[:, fragments].tolist()
    ):
        exits[start][label] = fragment, end
    through = {node for node, ways in exits.items() if len(ways) == 2}
    order, path, closed = [], [], list[bool]()
    for first in sorted(exits, key=through.__contains__):
        while exits[first]:
            node = first
            while True:
                label, (fragment, node) = exits[node].popitem()
                del exits[node][label]
                order.append(fragment)
                path.append(len(closed))
                if node == first or node not in through:
                    break
            closed.append(node == first)
    kept = np.array(order, int)
    return Paths(
        arrangement.curves, arrangement.index[kept], arrangement.t[:, kept], np.array(path, int), np.array(closed, bool)
    )
