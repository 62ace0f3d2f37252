"""Sorts the edges of a drawing that branches into loops, strokes and webs.

The edges form a graph, which falls into blocks that no single node holds together. A block is one edge on no cycle,
which belongs to a stroke; or a loop; or a *web* of several cells, such as a window with its bars.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...formats import keeps_old_edges
from ...texts import tr
from ..arrays import Array, best_of_each, components, indices, marked, pair_keys, run_starts
from .chaining import CONFUSION, chain, drawn_once, end_points, extent, linked, nearest_ends, pair_ends, with_ends_at
from .curves import Chain, homogeneous
from .doubles import cut_at
from .nearby import close_pairs, within

# The chains of one block, which meet at their ends and joints.
Web = list[Chain]


def untangled(edges: Sequence[Chain], gap: float) -> tuple[list[Chain], list[Web]]:
    """The chains that edges form, open and closed, and the webs that are no such thing."""
    try:
        chains = chain(edges, gap, as_points=True)
    except InputError:
        return _by_blocks(drawn_once(edges), gap)
    # The nearest ends were joined first. That takes an outline for open if its lead-in fits better than its own end.
    strokes = [each for each in chains if not each.closed]
    if not keeps_old_edges() and _end_at_joints(strokes, gap) and (found := loops_among(strokes, gap)):
        return [each for each in chains if each.closed] + found[0], found[1]
    return chains, []


def loops_among(strokes: Sequence[Chain], gap: float, anywhere: bool = False) -> tuple[list[Chain], list[Web]] | None:
    """Strokes sorted anew, if they make a loop by ending at each other's joints, or else `anywhere` on each other."""
    edges = [edge for stroke in strokes for edge in stroke.divided(run_starts(np.array(stroke.names)))]
    chains, webs = _by_blocks(cut_at(edges, end_points(strokes), max(gap, CONFUSION)) if anywhere else edges, gap)
    return (chains, webs) if webs or any(each.closed for each in chains) else None


def bridges(strokes: Sequence[Chain], loose: Array) -> list[Chain]:
    """A line across each slip whose two ends are each other's nearest."""
    ends, (other, _, slip) = end_points(strokes), nearest_ends(strokes, loose)
    own = np.arange(len(ends))
    first = indices((slip | slip[other]) & (other[other] == own) & (own < other))
    return [Chain.of(homogeneous(ends[None, [end, other[end]]]), tr("a gap")) for end in first]


def _end_at_joints(strokes: Sequence[Chain], gap: float) -> bool:
    if not strokes:
        return False
    joints = np.concatenate([stroke.poles[1:, 0] for stroke in strokes])
    return bool(len(within(end_points(strokes), np.full(2 * len(strokes), gap), joints)[0]))


def _by_blocks(edges: list[Chain], gap: float) -> tuple[list[Chain], list[Web]]:
    node = _nodes(edges, max(gap, CONFUSION))
    proper = [k for k, edge in enumerate(edges) if node[2 * k] != node[2 * k + 1] or extent(edge) > 2 * gap]
    edges, node = [edges[k] for k in proper], node.reshape(-1, 2)[proper].ravel()
    if not edges:
        return [], []
    block = _blocks(node)
    block[(np.bincount(block)[block] == 1) & (node[::2] != node[1::2])] = -1
    partner = _partners(pair_keys(node, block.repeat(2) + 1, len(edges) + 1))
    in_web = np.isin(block, block[indices(partner < 0) // 2]) & (block >= 0)
    chains: list[Chain] = []
    webs: dict[int, Web] = {}
    for first, each in linked(_meeting_exactly(edges, node, in_web), partner.tolist()):
        (webs.setdefault(block[first], []) if in_web[first] else chains).append(each)
    return chains, list(webs.values())


def _nodes(edges: Sequence[Chain], gap: float) -> Array:
    """A label for each end. Two plain joints stay apart however near they are."""
    pairs, forks = pair_ends(edges, gap)
    partner = np.array(pairs)
    unsure, paired = (partner < 0) | marked(len(partner), np.array(forks, int).ravel()), indices(partner >= 0)
    first, second = close_pairs(end_points(edges), gap)
    near = unsure[first] | unsure[second]
    return components(len(partner), np.append(first[near], paired), np.append(second[near], partner[paired]))


def _blocks(node: Array) -> Array:
    """A label for each edge, shared by those that lie on a common cycle (Hopcroft and Tarjan 1973)."""
    nodes = node.tolist()
    ends_at: list[list[int]] = [[] for _ in range(max(nodes) + 1)]
    for end, at in enumerate(nodes):
        ends_at[at].append(end)
    block, depth, lowest = np.arange(len(nodes) // 2), [-1] * len(ends_at), [0] * len(ends_at)
    passed: list[int] = []
    for root in (root for root in nodes if depth[root] < 0):
        # Each step of the search holds a node, the edge that led there, and how many edges had been passed before.
        path, depth[root] = [(root, -1, 0)], 0
        while path:
            here, entry, before = path[-1]
            if ends_at[here]:
                end = ends_at[here].pop()
                if depth[there := nodes[end ^ 1]] < 0:
                    depth[there] = lowest[there] = len(path)
                    path.append((there, end // 2, len(passed)))
                    passed.append(end // 2)
                elif depth[there] < depth[here] and end // 2 != entry:
                    lowest[here] = min(lowest[here], depth[there])
                    passed.append(end // 2)
                continue
            path.pop()
            if path:
                parent = path[-1][0]
                lowest[parent] = min(lowest[parent], lowest[here])
                if lowest[here] >= depth[parent]:
                    block[passed[before:]] = entry
                    del passed[before:]
    return block


def _partners(meeting: Array) -> Array:
    """The end that each end joins, or -1. At one `meeting`, edges drawn in a row go first, and then a last pair."""
    partner = np.full(len(meeting), -1)
    in_a_row = 2 * indices(meeting[1:-1:2] == meeting[2::2]) + 1
    partner[in_a_row], partner[in_a_row + 1] = in_a_row + 1, in_a_row
    rest = indices(partner < 0)
    _, label, counts = np.unique(meeting[rest], return_inverse=True, return_counts=True)
    first, second = rest[counts[label] == 2][label[counts[label] == 2].argsort()].reshape(-1, 2).T
    partner[first], partner[second] = second, first
    return partner


def _meeting_exactly(edges: list[Chain], node: Array, chosen: Array) -> list[Chain]:
    """The chosen edges end at one point for each node, which is an arc's if there is one."""
    is_arc = np.array([not np.isnan(edge.centres[end, 0]) for edge in edges for end in (0, -1)])
    _, node = np.unique(node, return_inverse=True)
    places = end_points(edges)[best_of_each(node, is_arc + 2 * chosen.repeat(2))][node].reshape(-1, 2, 3)
    return [with_ends_at(edge, *ends) if moves else edge for edge, ends, moves in zip(edges, places, chosen)]
