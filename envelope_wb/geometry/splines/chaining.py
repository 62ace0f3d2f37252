"""Joins edges, given in any order and direction, into chains."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...errors import InputError
from ...texts import tr
from ..arrays import TINY, Array
from .curves import Chain, concatenate
from .doubles import without_overlaps
from .nearby import close_pairs

# Points closer than this are one point to OCC (Precision::Confusion).
CONFUSION = 1e-7

# Copies of a curve differ by the rounding of a file: by this share of the gap tolerance, and never by more than this.
COPY_SHARE = 0.1
COPY_DISTANCE = 1e-4

# An opening narrower than this share of the curves beside it looks like a slip.
SLIP = 0.03


@dataclass(frozen=True)
class Opening:
    """Two loose ends: the `names` of their edges, and their `places` (2, 3). `slips` holds the ends of every slip."""

    names: tuple[str, str]
    places: Array
    is_slip: bool
    slips: Array

    def __str__(self) -> str:
        first, second = self.names
        width = np.linalg.norm(self.places[1] - self.places[0])
        if first == second:
            return tr("{name} ends {width:.3g} mm from its other end", name=first, width=width)
        return tr("{first} ends {width:.3g} mm from {second}", first=first, width=width, second=second)


def chain(edges: Sequence[Chain], gap: float, as_points: bool = False) -> list[Chain]:
    """Chains across gaps up to `gap`, each running the way of its first edge, and in the order of those.

    Edges of no length are left out, and so is what was drawn twice. A branch is an error. An open route may run over
    itself or another, unless the edges count only `as_points` that they cover.
    """
    drawn = drawn_once(edges)
    if not drawn:
        return []
    try:
        chains = _joined(drawn, gap)
    except InputError:
        if (single := without_overlaps(drawn, copy_reach(gap))) is drawn:
            raise
        return _joined(single, gap)
    # Outlines may share part of a side. So an overlap goes only if that makes no branch, and opens no outline.
    loops = sum(map(_is_loop, chains))
    if len(drawn) > 1 and loops < sum(as_points or each.closed for each in chains):
        with suppress(InputError):
            single = without_overlaps(drawn, copy_reach(gap))
            if single is not drawn and sum(map(_is_loop, tidied := _joined(single, gap))) >= loops:
                return tidied
    return chains


def copy_reach(gap: float) -> float:
    """How close two curves must run to be copies."""
    return min(max(COPY_SHARE * gap, CONFUSION), COPY_DISTANCE)


def narrowest_opening(chains: Sequence[Chain], loose: Array | None = None, between_chains: bool = False) -> Opening:
    """Among open chains, the narrowest slip, or else the two nearest ends.

    `loose` marks the ends that meet nothing, if some do.
    """
    ends, loose = end_points(chains), np.ones(2 * len(chains), bool) if loose is None else loose
    other, width, slip = nearest_ends(chains, loose, between_chains)
    end = np.lexsort((width, ~loose, ~slip))[0]
    names = _name(chains, end), _name(chains, other[end])
    return Opening(names, ends[[end, other[end]]], bool(slip[end]), ends[slip])


def nearest_ends(chains: Sequence[Chain], loose: Array, between_chains: bool = False) -> tuple[Array, Array, Array]:
    """For each end: the nearest other, how far off it is, and whether that is a slip. Ends that head alike are none."""
    ends, headings = end_points(chains), _end_headings(chains)
    widths, others = cKDTree(ends).query(ends, 3)
    own = np.arange(len(ends))[:, None]
    rank = (others // 2 != own // 2 if between_chains else others != own).argmax(axis=1)
    width, other = widths[own[:, 0], rank], others[own[:, 0], rank]
    size = np.repeat([extent(chain) for chain in chains], 2)
    slip = (width < SLIP * np.minimum(size, size[other])) & ((headings * headings[other]).sum(axis=1) < 0.99)
    return other, width, slip & loose


def loop_in_order(edges: Sequence[Chain]) -> Chain | None:
    """The closed chain of edges that already follow one another, or None. It may pass through a point twice."""
    # The first joint alone shows most wrong orders.
    if not edges or (len(edges) > 1 and abs(np.subtract(*end_points(edges[:2])[1:3])).max() > CONFUSION):
        return None
    whole = concatenate(edges)
    poles = whole.poles
    joints = np.concatenate([poles[1:, 0], poles[:1, 0]])
    widest = abs(joints - poles[:, -1]).max()
    if widest > CONFUSION or (poles.max(axis=1) - poles.min(axis=1)).max(axis=1).min() <= CONFUSION:
        return None
    if widest > 1e-15 * abs(poles).max():
        return _weld([whole], closed=True)
    whole.spans[:, -1, :3] = joints * whole.spans[:, -1, 3:]  # A move by rounding alone bends nothing.
    return whole.close()


def linked(edges: Sequence[Chain], partner: list[int]) -> Iterator[tuple[int, Chain]]:
    """The chains of edges whose ends are paired, each with the number of its first edge, whose way it runs."""
    used = set[int]()
    for first in range(len(edges)):
        if first not in used:
            entries, closed = _walk(partner, first)
            used.update(end // 2 for end in entries)
            yield first, _weld([edges[end // 2].reversed() if end % 2 else edges[end // 2] for end in entries], closed)


def with_ends_at(edge: Chain, start: Array, end: Array) -> Chain:
    return _moved(edge, np.array([len(edge.spans) - 1]), end[None], np.array([0]), start[None])


def _joined(edges: Sequence[Chain], gap: float) -> list[Chain]:
    partner, forks = pair_ends(edges, max(gap, CONFUSION))
    if forks:
        first, second, third = (_name(edges, end) for end in forks[0])
        raise InputError(
            tr(
                "The curves branch: {first}, {second} and {third} meet at {at}. Select one way through.",
                first=first,
                second=second,
                third=third,
            ),
            dict.fromkeys(map(tuple, end_points(edges)[[fork[0] for fork in forks]].tolist())),
        )
    return [each for _, each in linked(edges, partner)]


def extent(edge: Chain) -> float:
    return float(np.ptp(edge.poles, axis=(0, 1)).max())


def end_points(edges: Sequence[Chain]) -> Array:
    """(2n, 3): edge k starts at row 2k and ends at row 2k + 1."""
    ends = np.array([end for edge in edges for end in (edge.spans[0, 0], edge.spans[-1, -1])])
    return ends[:, :3] / ends[:, 3:]


def _end_headings(chains: Sequence[Chain]) -> Array:
    """(2n, 3): the unit vectors in which chains leave their ends, or zero at a doubled pole."""
    poles = np.array([pair for chain in chains for pair in (chain.spans[0, :2], chain.spans[-1, :-3:-1])])
    return _directions(-np.diff(poles[..., :3] / poles[..., 3:], axis=1)[:, 0])


def _directions(vectors: Array) -> Array:
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + TINY)


def _name(edges: Sequence[Chain], end: int) -> str:
    return edges[end // 2].names[-(end % 2)]


def _is_loop(chain: Chain) -> bool:
    """Whether a chain is closed, and nowhere turns right back."""
    poles = chain.poles
    arriving, leaving = _directions(poles[:, -1] - poles[:, -2]), _directions(poles[:, 1] - poles[:, 0])
    return chain.closed and bool((np.roll(arriving, 1, axis=0) * leaving).sum(axis=1).min() > -0.9999)


def drawn_once(edges: Sequence[Chain]) -> list[Chain]:
    """Without those of no length, and the copies that are stored alike, which is quick to tell."""
    firsts: dict[bytes, Chain] = {}
    for edge in [edge for edge in edges if extent(edge) > CONFUSION]:
        rounded = np.rint(edge.spans / CONFUSION) + 0.0
        firsts.setdefault(min(rounded.tobytes(), rounded[::-1, ::-1].tobytes()), edge)
    return list(firsts.values())


def pair_ends(edges: Sequence[Chain], gap: float) -> tuple[list[int], list[tuple[int, int, int]]]:
    """For each end, the end that it joins, or -1; and the forks, where a third end fits as well.

    The nearest go first, so edges may be shorter than the gap.
    """
    ends = end_points(edges)
    pairs = np.stack(close_pairs(ends, gap), axis=1)
    distances = np.linalg.norm(ends[pairs[:, 0]] - ends[pairs[:, 1]], axis=1)
    order = np.argsort(distances, kind="stable")
    partner, width, forks = [-1] * len(ends), [0.0] * len(ends), []
    for (a, b), distance in zip(pairs[order].tolist(), distances[order].tolist()):
        if a // 2 == b // 2 and extent(edges[a // 2]) <= 2 * distance:
            continue  # a short edge, not a closed one
        if partner[a] < 0 and partner[b] < 0:
            partner[a], partner[b], width[a], width[b] = b, a, distance, distance
            continue
        joint = a if partner[a] >= 0 else b
        if distance <= 2 * width[joint] + CONFUSION:
            forks.append((a, b, partner[joint]))
    return partner, forks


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


def _straight(poles: Array) -> Array:
    """Marks the spans whose poles are evenly spaced on a line, as those of a line are at any degree."""
    return abs(np.diff(poles, 2, axis=1)).max(axis=(1, 2), initial=0) <= 1e-14 * abs(poles).max()


def _weld(edges: Sequence[Chain], closed: bool) -> Chain:
    """One chain whose spans meet exactly. At each joint one end moves, and it is not an arc's if that can be helped."""
    whole = concatenate(edges)
    poles = whole.poles
    before = np.arange(len(poles) - (not closed))
    after = (before + 1) % len(poles)
    if (poles[before, -1] != poles[after, 0]).any():
        joints = np.where(np.isnan(whole.centres[before, :1]), poles[after, 0], poles[before, -1])
        whole = _moved(whole, before, joints, after, joints)
    return replace(whole, closed=closed)


def _moved(whole: Chain, ending: Array, ends: Array, starting: Array, starts: Array) -> Chain:
    """With new ends for some spans, and new starts for some."""
    poles, spans = whole.poles, whole.spans.copy()
    straight, shares = _straight(poles), np.linspace(0, 1, whole.degree + 1)
    for span, end, share, places in ((ending, -1, shares, ends), (starting, 0, shares[::-1], starts)):
        # A line stays straight. On a curve, a doubled pole moves with the end, or it would turn the tangent.
        doubled = np.linalg.norm(poles[span] - poles[span, end][:, None], axis=2) <= 1e-3 * CONFUSION
        moves = np.where(straight[span, None], share, doubled & (share > 0))[..., None]
        spans[span, :, :3] += moves * (places - poles[span, end])[:, None] * spans[span, :, 3:]
        spans[span, end, :3] = places * spans[span, end, 3:]
    return replace(whole, spans=spans)
