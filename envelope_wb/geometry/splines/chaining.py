"""Joins edges, given in any order and direction, into chains."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...errors import InputError
from ..arrays import Array, marked
from .curves import Chain, concatenate

# Points closer than this are one point to OCC (Precision::Confusion).
CONFUSION = 1e-7


def chain(edges: Sequence[Chain], gap: float) -> list[Chain]:
    """Chains across gaps up to `gap`, each running the way of its first edge, and in the order of those.

    Edges of no length, and second copies of an edge, are left out. A branch is an error.
    """
    edges = _distinct([edge for edge in edges if _extent(edge) > CONFUSION])
    if not edges:
        return []
    partner = _pair_ends(edges, max(gap, CONFUSION))
    chains, used = [], set[int]()
    for first in range(len(edges)):
        if first not in used:
            entries, closed = _walk(partner, first)
            used.update(end // 2 for end in entries)
            chains.append(
                _weld([edges[end // 2].reversed() if end % 2 else edges[end // 2] for end in entries], closed)
            )
    return chains


def loop_in_order(edges: Sequence[Chain]) -> Chain | None:
    """The closed chain of edges that already follow one another, or None. It may pass through a point twice."""
    if not edges:
        return None
    whole = concatenate(edges)
    poles = whole.poles
    steps = np.roll(poles[:, 0], -1, axis=0) - poles[:, -1]
    if abs(steps).max() > CONFUSION or np.ptp(poles, axis=1).max(axis=1).min() <= CONFUSION:
        return None
    return _weld([whole], closed=True)


def _extent(edge: Chain) -> float:
    return float(np.ptp(edge.poles, axis=(0, 1)).max())


def _ends(edges: Sequence[Chain]) -> Array:
    """(2n, 3): edge k starts at row 2k and ends at row 2k + 1."""
    ends = np.array([end for edge in edges for end in (edge.spans[0, 0], edge.spans[-1, -1])])
    return ends[:, :3] / ends[:, 3:]


def _distinct(edges: list[Chain]) -> list[Chain]:
    if len(edges) < 2:
        return edges

    def same(a: Chain, b: Chain) -> bool:
        return a.spans.shape == b.spans.shape and any(
            abs(a.poles - way.poles).max() <= CONFUSION for way in (b, b.reversed())
        )

    ends = _ends(edges)
    suspects = cKDTree(ends[::2] + ends[1::2]).query_pairs(4 * CONFUSION)
    copies = {later for earlier, later in suspects if same(edges[earlier], edges[later])}
    return [edge for number, edge in enumerate(edges) if number not in copies]


def _pair_ends(edges: Sequence[Chain], gap: float) -> list[int]:
    """For each end, the end that it joins, or -1. The nearest go first, so edges may be shorter than the gap."""
    ends = _ends(edges)
    pairs = cKDTree(ends).query_pairs(gap, output_type="ndarray")
    distances = np.linalg.norm(ends[pairs[:, 0]] - ends[pairs[:, 1]], axis=1)
    order = np.argsort(distances, kind="stable")
    partner, width = [-1] * len(ends), [0.0] * len(ends)
    for (a, b), distance in zip(pairs[order].tolist(), distances[order].tolist()):
        if a // 2 == b // 2 and _extent(edges[a // 2]) <= 2 * distance:
            continue  # a short edge, not a closed one
        if partner[a] < 0 and partner[b] < 0:
            partner[a], partner[b], width[a], width[b] = b, a, distance, distance
            continue
        joint = a if partner[a] >= 0 else b
        if distance <= 2 * width[joint] + CONFUSION:
            names = [edges[end // 2].names[-(end % 2)] for end in (a, b, partner[joint])]
            raise InputError(
                f"The curves branch: {names[0]}, {names[1]} and {names[2]} meet at {{at}}. Select one way through.",
                [ends[a]],
            )
    return partner


def _walk(partner: list[int], first: int) -> tuple[list[int], bool]:
    """The ends by which a chain enters its edges, in order, and whether it is closed."""
    ahead = [2 * first]
    while (end := partner[ahead[-1] ^ 1]) >= 0:
        if end == ahead[0]:
            return ahead, True
        ahead.append(end)
    behind = ahead[:1]
    while (end := partner[behind[-1]]) >= 0:
        behind.append(end ^ 1)
    return behind[:0:-1] + ahead, False


def _weld(edges: Sequence[Chain], closed: bool) -> Chain:
    """One chain whose spans meet exactly. At each joint one end moves, and it is not an arc's if that can be helped."""
    whole = concatenate(edges)
    poles, spans = whole.poles, whole.spans.copy()
    before = np.arange(len(spans) - (not closed))
    after = (before + 1) % len(spans)
    joints = np.where(np.isnan(whole.centres[before, :1]), poles[after, 0], poles[before, -1])
    for span, end in ((before, -1), (after, 0)):
        # A doubled pole moves with the end, or it would turn the tangent.
        doubled = np.linalg.norm(poles[span] - poles[span, end][:, None], axis=2) <= 1e-3 * CONFUSION
        row, pole = np.nonzero(doubled & ~marked(whole.degree + 1, np.array(-1 - end)))
        spans[span[row], pole, :3] = joints[row] * spans[span[row], pole, 3:]
    return replace(whole, spans=spans, closed=closed)
