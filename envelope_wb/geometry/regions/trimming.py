"""The trimmer: from curves that include a region's boundary, to that boundary as closed loops."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...checkpoints import stage
from ...errors import ToleranceError
from ...texts import tr
from ..arrays import Array, best_of_each, cyclic_next, dot, indices, marked, run_starts, turn
from ..splines.exact import ExactCurves, Paths
from ..splines.segments import Segments
from .arrangement import PROBE, Arrangement, arrange, cluster
from .boundary import near_curves

# Where several curves all but meet in a point, fragments a few snaps long cannot be judged. Loose ends that they
# leave are tied if they are within this many snaps.
MENDING = 6

# For a costly test, a probe moves this many snaps further out where it can. Two curves that run side by side take
# 100 times fewer chords to tell apart from there.
ROOM = 600

# So many fragments are worth some trouble to spare them a probe each.
MANY_FRAGMENTS = 1000

# Curves that touch within a snap may meet at an angle up to about this.
GRAZING = 0.02


def _as_they_are(paths: Paths) -> Paths:
    return paths


@dataclass(frozen=True)
class Candidates:
    """Exact curves among which is the whole boundary of a set, running with the set on its left.

    `covers(points, precision)` marks the points in the set, and may err within `precision` of its boundary.
    `backed` promises that every curve, boundary or not, has the set directly on its left; most can then be dismissed
    without a probe. `inverted` means that the region wanted is everything but the set. `finish` gets the
    trimmed loops before they are fitted, for a producer that can tell its lines and arcs only from whole stretches.
    `costly` means that the test takes longer the more precise it must be.

    `loops` are all the curves as closed paths, where the set is known to be just what those wind round. If they
    then keep apart, and outlines and holes alternate, there is nothing to trim.
    """

    curves: ExactCurves
    covers: Callable[[Array, float], Array]
    backed: bool = True
    inverted: bool = False
    costly: bool = False
    finish: Callable[[Paths], Paths] = _as_they_are
    loops: Paths | None = None


@dataclass(frozen=True)
class Loops:
    """Closed paths with the set on their left. `pinched` marks the parts that end where the boundary meets itself."""

    paths: Paths
    pinched: Array


def trim(candidates: Candidates, snap: float, chords: Segments | None = None) -> Loops:
    """`chords` are the `chords_along` the curves, if the caller has them already."""
    return boundary_loops(arrange(candidates.curves, snap, chords), candidates)


@stage("trimming")
def boundary_loops(arrangement: Arrangement, candidates: Candidates) -> Loops:
    fragments = _exposed(arrangement, candidates)
    fragments, node = _balanced(arrangement, fragments)
    order, path = cycles(_successors(arrangement, fragments, node))
    kept, closed = fragments[order], np.ones(path.max(initial=-1) + 1, bool)
    paths = Paths(arrangement.curves, arrangement.index[kept], arrangement.t[:, kept], path, closed)
    return Loops(paths, np.bincount(node[1])[node[1, order]] > 1)


def _exposed(arrangement: Arrangement, candidates: Candidates) -> Array:
    """The fragments with the set on their left and not on their right, one for each bundle.

    That cannot change along a strand, so one probe, beside its longest fragment, judges it all.
    """
    strand = arrangement.strands(np.arange(len(arrangement.index)))
    buried = marked(len(strand), strand[arrangement.dives & candidates.backed])
    living = indices(~buried[strand])
    if not len(living):
        return living
    if len(living) > MANY_FRAGMENTS:  # A boundary goes on where it enters a node, so the living ones make longer runs.
        strand[living] = arrangement.strands(living)
    bundles = arrangement.bundles(living)
    label = bundles.label

    def covered(rows: Array, left: bool) -> Array:
        return _covered(arrangement, candidates, bundles.probes(left)[rows], bundles.outwards(left)[rows])

    # Of each bundle, only the outermost fragment in each direction can be boundary.
    outermost = best_of_each(2 * label + bundles.forward, np.where(bundles.forward, -1, 1) * np.arange(len(label)))
    if candidates.backed:
        outermost = outermost[np.bincount(label[outermost])[label[outermost]] == 1]
    fragments = bundles.fragment[outermost]
    judges = outermost[best_of_each(strand[fragments], arrangement.lengths[fragments])]
    judges = judges[~covered(judges, left=False)]
    if not candidates.backed:
        judges = judges[covered(judges, left=True)]
    return np.sort(fragments[marked(len(strand), strand[bundles.fragment[judges]])[strand[fragments]]])


def _covered(arrangement: Arrangement, candidates: Candidates, probes: Array, outwards: Array) -> Array:
    """Marks the probes in the set. A disc that no curve enters is all in or all out, so its centre may stand in."""
    precision, room = PROBE * arrangement.snap / 4, ROOM * arrangement.snap
    if not candidates.costly:
        return candidates.covers(probes, precision)
    centres, covered = probes + room * outwards, np.empty(len(probes), bool)
    tight = near_curves(arrangement.chords, arrangement.tree, centres, room, precision)
    for rows, points, needed in ((tight, probes, precision), (~tight, centres, room / 4)):
        if rows.any():
            covered[rows] = candidates.covers(points[rows], needed)
    return covered


def _balanced(arrangement: Arrangement, fragments: Array) -> tuple[Array, Array]:
    """The fragments and their nodes (2, n), once as many enter each node as leave it."""

    def loose(node: Array) -> Array:
        leaving, entering = (np.bincount(ends, minlength=len(arrangement.places)) for ends in node)
        return indices(leaving != entering)

    node = arrangement.node[:, fragments]
    ends = loose(node)
    if len(ends):
        label, _ = cluster(arrangement.places[ends], MENDING * arrangement.snap)
        renamed = np.arange(len(arrangement.places))
        renamed[ends] = ends[np.unique(label, return_index=True)[1]][label]
        node = renamed[node]
        fragments, node = fragments[node[0] != node[1]], node[:, node[0] != node[1]]
        if len(ends := loose(node)):
            raise _tangle(arrangement.places[ends])
    return fragments, node


def _successors(arrangement: Arrangement, fragments: Array, node: Array) -> Array:
    """The fragment that follows each. Where there is a choice it is the sharpest turn right, so loops never cross."""
    leaving = np.empty(len(arrangement.places), int)
    leaving[node[0]] = np.arange(len(fragments))
    successor = leaving[node[1]]
    end, row = np.nonzero(np.bincount(node[0])[node] > 1)
    if len(row):
        hub = node[end, row]
        order = np.lexsort((bearings(arrangement, fragments[row], end, hub), hub))
        end, row, hub = end[order], row[order], hub[order]
        following = cyclic_next(hub)
        if (end == end[following]).any():
            raise _tangle(arrangement.places[hub[end == end[following]]])
        # Two loops that graze each other from outside have no notch to draw back. Their cusps serve instead.
        tangent = arrangement.segments(fragments[row]).tangent[end, np.arange(len(row))]
        grazing = np.bincount(hub, (end == 1) & (abs(turn(tangent, tangent[following])) > GRAZING))[hub] == 0
        successor[row[end == 1]] = row[np.where(grazing, following.argsort(), following)[end == 1]]
    return successor


def bearings(arrangement: Arrangement, fragments: Array, end: Array, hub: Array) -> Array:
    """The angle at which each fragment lies from its hub, at one distance for all: tangents alone would tie."""
    segments, centre = arrangement.segments(fragments), arrangement.places[hub]
    radius = np.full(len(arrangement.places), np.inf)
    np.minimum.at(radius, hub, segments.length / 3)
    axis = segments.tangent[end, np.arange(len(end))]
    _, jet = segments.reaching(axis, dot(axis, centre) + np.where(end, -1, 1) * radius[hub])
    return np.angle(jet.point - centre)


def cycles(successor: Array) -> tuple[Array, Array]:
    """The items of a permutation, cycle by cycle, and the number of the cycle that each is in."""
    following, order, first = successor.tolist(), [], []
    for start in range(len(following)):
        item = start
        while following[item] >= 0:
            order.append(item)
            first.append(start)
            following[item], item = -1, following[item]
    return np.array(order, int), np.cumsum(run_starts(np.array(first))) - 1


def _tangle(places: Array) -> ToleranceError:
    return ToleranceError(tr("The boundary cannot be traced at {at}. Change a size or the tolerance slightly."), places)
