"""Cuts exact curves into fragments that meet only at numbered nodes.

Every question of coincidence is decided here, by one distance, the snap:

- Ends and crossings within the snap of each other are one node.
- A node cuts every curve that passes within the snap of it.
- Fragments between the same two nodes, and within the snap of each other midway, are one bundle.

So curves that overlap, touch or all but do are cut at the same places. What is not bundled is clear of everything
else at its middle, and a probe placed a fraction of the snap beside it there tells what lies on that side.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...checkpoints import stage
from ..arrays import Array, components, distinct, dot, marked, pair_keys, run_ends, run_starts, unit, unit_intervals, xy
from ..splines.exact import ExactCurves
from ..splines.nearby import close_pairs
from ..splines.segments import Segments
from .boxes import BoxTree, boxes_around
from .crossings import Crossings, chords_along, find_crossings

# Curves that part from a common node, and are a snap apart at the next, are an eighth of it apart midway even if
# they osculate. Probes go half as far.
PROBE = 1 / 16

# Curves that cross at a smaller angle than this are left for the probes to judge.
CLEAN_SINE = 1e-3

# Curves near a node are cut until they turn by about this much. Few parts then stay near, and sliding along the mean
# tangent of one finds the node's foot to a fiftieth of its distance.
PASSING_TURNING = 0.03


@dataclass(frozen=True)
class Arrangement:
    """Fragment k is piece `index[k]` from `t[0, k]` to `t[1, k]`, and from node `node[0, k]` to `node[1, k]`.

    `places` holds a point for each node. `dives` marks the fragments that leave a plain crossing, at either end,
    on the left of the other curve. `chords` follow all the curves, and `tree` holds their boxes.
    """

    curves: ExactCurves
    snap: float
    index: Array
    t: Array
    node: Array
    places: Array
    dives: Array
    chords: Segments
    tree: BoxTree

    def segments(self, fragments: Array) -> Segments:
        return Segments.between(self.curves, self.index[fragments], self.t[:, fragments])

    @property
    def lengths(self) -> Array:
        return abs(self.places[self.node[1]] - self.places[self.node[0]])

    def strands(self, fragments: Array) -> Array:
        """A label for each of the given fragments, shared along runs that none of the others meets."""
        count, (tail, head) = len(self.places), self.node.take(fragments, 1)
        plain = (np.bincount(tail, minlength=count) == 1) & (np.bincount(head, minlength=count) == 1)
        leaving, label = np.empty(count, int), np.arange(len(fragments))
        leaving[tail] = label
        # Each looks twice as far ahead as before, until it sees the end of its run, or the whole of its loop.
        ahead = np.where(plain[head], leaving[head], label)
        for _ in range(len(label).bit_length()):
            label, ahead = np.minimum(label, label[ahead]), ahead[ahead]
        return label[ahead]

    def bundles(self, fragments: Array) -> Bundles:
        """The bundles that the given fragments form among themselves."""
        (tail, head), (first, last) = self.node.take(fragments, 1), self.t.take(fragments, 1)
        forward, low, high = tail < head, np.minimum(tail, head), np.maximum(tail, head)
        middle, tangent, _ = self.curves.jet(self.index[fragments], (first + last) / 2)
        route, sense, leftness = pair_keys(low, high, len(self.places)), 2 * forward - 1, np.zeros(len(fragments))
        order = route.argsort()
        heads = run_starts(route[order])
        rivals = order[~(heads & run_ends(route[order]))]
        if len(rivals):
            start, end = self.places[low[rivals]], self.places[high[rivals]]
            axis = unit(end - start) * sense[rivals]
            _, jet = self.segments(fragments[rivals]).reaching(axis, dot(axis, (start + end) / 2))
            middle[rivals], tangent[rivals] = jet.point, jet.tangent
            leftness[rivals] = dot(1j * unit(end - start), jet.point - start)
            order = np.lexsort((leftness, route))
            heads[1:] |= leftness[order[1:]] - leftness[order[:-1]] > 1.5 * self.snap
        label = heads.cumsum() - 1
        outermost = np.array([order[heads], order[run_ends(label)]])
        normals = (tangent * sense)[outermost] * np.array([[-1j], [1j]])
        return Bundles(
            fragments[order], label, forward[order], middle[outermost] + PROBE * self.snap * normals, normals
        )


@dataclass(frozen=True)
class Bundles:
    """Fragments sorted by their bundle's `label`, and within it from right to left.

    A bundle runs from its lower node to its higher, and `forward` marks the fragments that do so too.
    `flanks` (2, bundles) holds a probe on the right of each bundle, and one on its left, and `normals` point
    on from there.
    """

    fragment: Array
    label: Array
    forward: Array
    flanks: Array
    normals: Array

    def probes(self, left: bool) -> Array:
        """For each fragment, the probe on its own left or right."""
        return self.flanks[(self.forward == left).astype(int), self.label]

    def outwards(self, left: bool) -> Array:
        """For each fragment, the direction in which that probe lies."""
        return self.normals[(self.forward == left).astype(int), self.label]


@stage("trimming")
def arrange(curves: ExactCurves, snap: float, chords: Segments | None = None) -> Arrangement:
    """`chords` are the `chords_along` the curves, if the caller has them already."""
    segments = chords_along(curves) if chords is None else chords
    pieces = np.arange(len(curves.straight))
    tree = BoxTree(segments.boxes(snap))
    crossings = find_crossings(segments, tree, snap)

    index = np.concatenate([pieces, pieces, crossings.piece.ravel()])
    t = np.concatenate([unit_intervals(len(pieces)).ravel(), crossings.t.ravel()])
    starts, ends = segments.point[0, run_starts(segments.index)], segments.point[1, run_ends(segments.index)]
    points = np.concatenate([starts, ends, crossings.point, crossings.point])
    node, samples = cluster(points, snap)
    places = np.empty(node.max(initial=-1) + 1, complex)
    places[node[samples]] = points[samples]

    passing = _passing(segments, tree, points[samples], node[samples], pair_keys(node, index, len(pieces)), snap)
    index, t, node = (np.concatenate(pair) for pair in zip((index, t, node), passing))
    dive = np.zeros(len(t), int)
    dive[2 * len(pieces) : len(points)] = _dives(crossings, index, node, len(pieces))

    order = np.lexsort((t, index))
    cuts = np.array([order[:-1], order[1:]])
    cuts = cuts[:, (index[cuts[0]] == index[cuts[1]]) & (node[cuts[0]] != node[cuts[1]])]
    dives = (dive[cuts[0]] > 0) | (dive[cuts[1]] < 0)
    return Arrangement(curves, snap, index[cuts[0]], t[cuts], node[cuts], places, dives, segments, tree)


def cluster(points: Array, reach: float) -> tuple[Array, Array]:
    """A label for each point, shared by those within `reach` of each other, and some points that stand for all.

    Crowded points are first thinned on a fine grid, or a hundred curves through one place would make millions of pairs.
    """
    # Mostly each cluster is tight, and stands alone along some line. Drawings do not line up along this one.
    along = dot(np.exp(1j), points)
    order = along.argsort()
    along, heads, label = along[order], np.ones(len(points), bool), np.empty(len(points), int)
    heads[1:] = along[1:] - along[:-1] > reach
    label[order], samples = heads.cumsum() - 1, order[heads]
    if not np.count_nonzero(abs(points - points[samples][label]) > reach / 8):
        return label, samples
    _, samples, sample = np.unique(np.round(points * (8 / reach)), return_index=True, return_inverse=True)
    first, second = close_pairs(xy(points[samples]), reach)
    return (components(len(samples), first, second)[sample] if len(first) else sample), samples


def _passing(
    segments: Segments, tree: BoxTree, points: Array, node: Array, known: Array, snap: float
) -> tuple[Array, Array, Array]:
    """(index, t, node) wherever a curve passes within the snap of a node that does not cut it yet.

    `known` holds node × pieces + index for the cuts there are.
    """
    query, row = tree.query(boxes_around(points))
    known, key = np.sort(known), pair_keys(node[query], segments.index[row], len(segments.curves.straight))
    new = known[np.minimum(known.searchsorted(key), len(known) - 1)] != key

    def within_reach(query: Array, near: Segments) -> tuple[Array, Segments]:
        close = near.nearest(points[query])[1] <= near.deviation + snap
        return query[close], near[close]

    query, near = within_reach(query[new], segments[row[new]])
    if len(query) and near.turning.any():
        near, parent = near.split((near.turning / PASSING_TURNING).astype(int) + 1)
        query, near = within_reach(query[parent], near)
    if not len(query):
        return near.index, np.zeros(0), query
    t, jet = near.reaching(near.direction, dot(near.direction, points[query]))
    on = abs(jet.point - points[query]) <= snap
    return near.index[on], t[on], node[query[on]]


def _dives(crossings: Crossings, index: Array, node: Array, pieces: int) -> Array:
    """For both curves at each crossing: 1 if it goes on to the other's left, -1 if it comes from there, 0 if unsure.

    `index` and `node` describe all cuts: first the ends of the pieces, then the crossings, then the rest.
    """
    at = node[2 * pieces :][: len(crossings.point)]
    curves_at = np.bincount(distinct(pair_keys(node, index, pieces)) // pieces)
    has_end = marked(len(curves_at), node[: 2 * pieces])
    clean = (curves_at[at] == 2) & ~has_end[at] & (abs(crossings.sine) > CLEAN_SINE)
    side = np.sign(crossings.sine) * clean
    return np.concatenate([side, -side])
