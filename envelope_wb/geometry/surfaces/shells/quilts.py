"""Joins surfaces into a closed shell, wherever their borders run together. A border may meet several others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.interpolate import BSpline, CubicHermiteSpline, CubicSpline
from scipy.spatial import cKDTree

from ....checkpoints import checkpoint
from ....errors import ToleranceError
from ....texts import tr
from ...arrays import Array, components
from ...pipes.vectors import dot, length, unit
from ...splines.chaining import CONFUSION
from ...splines.nearby import close_pairs
from ...splines.roots import solve_rising
from ..fitting import DEGREE, Surface
from ..passages import divided

# The borders of the unit square, anticlockwise: the parameter that is constant, its value, and whether the other rises.
BORDERS = ((1, 0, True), (0, 1, True), (1, 1, False), (0, 0, False))

# A border is scanned at this many places in each span.
SCAN = 8

# The intervals on which one border is matched to another are halved at most this often.
MAX_HALVINGS = 12


@dataclass(frozen=True, eq=False)
class Hem:
    """A border of a face, from the parameter `low` at the first of its `nodes` up to `high` at the second."""

    face: int
    border: int
    curve: BSpline
    nodes: tuple[int, int]
    low: float = 0.0
    high: float = 1.0

    @property
    def rising(self) -> bool:
        """Whether the face's outline runs the way of the parameter."""
        return BORDERS[self.border][2]

    @property
    def joints(self) -> Array:
        knots, margin = np.unique(self.curve.t), 1e-6 * (self.high - self.low)
        return np.r_[self.low, knots[(knots > self.low + margin) & (knots < self.high - margin)], self.high]

    @property
    def scan(self) -> Array:
        return divided(self.joints, SCAN)

    @property
    def corners(self) -> Array:
        """Its ends (2, 2) in the face's parameters, in the order of the outline."""
        return self.places(np.array([self.low, self.high]))[:: 1 if self.rising else -1]

    def places(self, t: Array) -> Array:
        """(n, 2) in the face's parameters."""
        constant, value, _ = BORDERS[self.border]
        return np.insert(t[:, None], constant, value, axis=1)

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """The parameters nearest to points (n, 3) that lie close by, and their distances."""
        scan = self.scan
        trail = self.curve(scan)
        at = cKDTree(trail).query(points)[1]
        if self.nodes[0] == self.nodes[1]:  # A point beside the joint of a loop is as near to one end as to the other.
            ahead = (points - trail[0]) @ (unit(trail[1] - trail[0]) - unit(trail[-2] - trail[-1])) >= 0
            at = np.where(at % (len(scan) - 1), at, np.where(ahead, 0, len(scan) - 1))

        def overshoot(row: Array, t: Array) -> tuple[Array, Array]:
            velocity = self.curve(t, 1)
            return dot(self.curve(t) - points[row], velocity), dot(velocity, velocity)

        t = solve_rising(
            overshoot, scan[np.maximum(at - 1, 0)], scan[np.minimum(at + 1, len(scan) - 1)], scan[at], 1e-10
        )
        return t, length(self.curve(t) - points)


@dataclass(frozen=True)
class Seam:
    """Two hems within `gap` of each other. `match` is a cubic from the parameter of the first to that of the second."""

    leader: Hem
    follower: Hem
    match: BSpline
    gap: float

    @property
    def parallel(self) -> bool:
        return self.leader.nodes == self.follower.nodes


@dataclass(frozen=True)
class Quilt:
    """`outlines` has the hems of each face in order. Those in no seam are `free`, or collapsed to a point.

    The faces marked `upright` have normals on one side of the shell, and the rest on the other.
    """

    surfaces: Sequence[Surface]
    nodes: Array
    outlines: list[list[Hem]]
    seams: list[Seam]
    free: list[Hem]
    upright: Array
    shell: Array


def quilt(surfaces: Sequence[Surface], reach: float, closed: bool = True, stops: Array | None = None) -> Quilt:
    """Joins borders that keep within `reach` of each other. If it is `closed`, each stretch must have one partner.

    Borders are also divided at the `stops` (n, 3).
    """
    nodes, borders = _borders(surfaces, reach)
    nodes = nodes if stops is None else np.vstack([nodes, stops])
    outlines: list[list[Hem]] = [[] for _ in surfaces]
    for border in borders:
        outlines[border.face] += _cut(border, nodes, reach)[:: 1 if border.rising else -1]
    seams, free = _seams(
        [hem for outline in outlines for hem in outline if hem.nodes[0] != hem.nodes[1]], reach, closed
    )

    # Each face has two sides, and a seam links those that are on one side of the shell.
    first, second = np.array([(s.leader.face, s.follower.face) for s in seams], int).reshape(-1, 2).T
    flipped = np.array([(s.leader.rising == s.follower.rising) == s.parallel for s in seams], bool)
    links = np.append(2 * first, 2 * first + 1), np.append(2 * second + flipped, 2 * second + ~flipped)
    side = components(2 * len(surfaces), *links).reshape(-1, 2)
    return Quilt(surfaces, nodes, outlines, seams, free, side[:, 0] < side[:, 1], side.min(axis=1))


def _borders(surfaces: Sequence[Surface], reach: float) -> tuple[Array, list[Hem]]:
    """The nodes, and each border whole. A closed one has a node in its middle too, so no hem is a loop."""
    curves = [
        BSpline(surface.knots[1 - constant], surface.poles.take(-value, axis=constant), DEGREE)
        for surface in surfaces
        for constant, value, _ in BORDERS
    ]
    start, middle, end = np.array([curve([0, 0.5, 1]) for curve in curves]).swapaxes(0, 1)
    points = np.vstack([start, end, middle[length(start - end) <= reach]])
    node = components(len(points), *close_pairs(points, reach))
    nodes = np.array([np.bincount(node, x) for x in points.T]).T / np.bincount(node)[:, None]
    ends = node[: 2 * len(curves)].reshape(2, -1).T.tolist()
    return nodes, [
        Hem(*divmod(k, 4), curve, (first, last)) for k, (curve, (first, last)) in enumerate(zip(curves, ends))
    ]


def _cut(border: Hem, nodes: Array, reach: float) -> list[Hem]:
    """A border in parts, between the nodes that lie on it."""
    checkpoint()
    poles = border.curve.c
    boxed = ((nodes >= poles.min(axis=0) - reach) & (nodes <= poles.max(axis=0) + reach)).all(axis=1)
    boxed[list(border.nodes)] = False
    t, distance = border.nearest(nodes[boxed])
    on_it = (distance <= reach) & (t > 0) & (t < 1)
    stops = [(0.0, border.nodes[0]), *sorted(zip(t[on_it].tolist(), np.flatnonzero(boxed)[on_it].tolist()))]
    stops.append((1.0, border.nodes[1]))
    return [replace(border, nodes=(a, b), low=low, high=high) for (low, a), (high, b) in pairwise(stops)]


def _seams(hems: list[Hem], reach: float, closed: bool) -> tuple[list[Seam], list[Hem]]:
    between: dict[frozenset[int], list[Hem]] = defaultdict(list)
    for hem in hems:
        between[frozenset(hem.nodes)].append(hem)
    seams, free = [], []
    for rivals in between.values():
        while rivals:
            checkpoint()
            hem = rivals.pop()
            probes = hem.curve(np.linspace(hem.low, hem.high, 5)[1:-1])
            partners = [other for other in rivals if other.nearest(probes)[1].max() <= reach]
            if not (partners or closed):
                free.append(hem)
                continue
            seam = _matched(hem, partners[0]) if len(partners) == 1 else None
            if seam is None or seam.gap > reach:
                raise ToleranceError(
                    tr(
                        "The faces cannot be joined at {at}, where more or fewer than two meet. "
                        "Change the motion or the tolerance slightly."
                    ),
                    probes[1:2],
                )
            rivals.remove(partners[0])
            seams.append(seam)
    return seams, free


def _evenness(hem: Hem) -> float:
    speeds = length(hem.curve(hem.scan, 1))
    return float(speeds.min() / speeds.max())


def _matched(one: Hem, other: Hem) -> Seam:
    # A parameter that comes to rest is a smooth function of no other, so it leads.
    leader, follower = sorted([one, other], key=_evenness)
    ends, sense = (
        ([follower.low, follower.high], 1) if leader.nodes == follower.nodes else ([follower.high, follower.low], -1)
    )
    t = leader.scan[:: SCAN // 2]
    for _ in range(MAX_HALVINGS):
        checks = np.interp(np.arange(4 * len(t) - 3) / 4, np.arange(len(t)), t)
        nearest, least = follower.nearest(leader.curve(checks))
        nearest[[0, -1]] = ends
        match = _monotone(t, nearest[::4], sense)
        gaps = length(follower.curve(match(checks)) - leader.curve(checks))
        astray = np.flatnonzero(gaps > 1.1 * np.maximum(least, gaps[[0, -1]].max()) + CONFUSION / 4)
        if not len(astray):
            break
        t = np.union1d(t, checks[np.minimum(astray // 4 * 4 + 2, len(checks) - 1)])
    t = match.x
    handles = np.diff(t)[:, None] / 3 * np.column_stack([match(t[:-1], 1), -match(t[1:], 1)])
    poles = np.concatenate([ends[:1], (np.column_stack([match(t[:-1]), match(t[1:])]) + handles).ravel(), ends[1:]])
    return Seam(leader, follower, BSpline(np.r_[t[[0, 0]], t.repeat(2), t[[-1, -1]]], poles, 3), float(gaps.max()))


def _monotone(t: Array, values: Array, sense: int) -> CubicHermiteSpline:
    """The cubic spline through the values, with its slopes held to where it cannot turn back."""
    rising = np.maximum.accumulate(sense * values)
    secants = np.pad(np.diff(rising) / np.diff(t), 1, mode="edge")
    slopes = CubicSpline(t, rising)(t, 1).clip(0, 3 * np.minimum(secants[:-1], secants[1:]))
    return CubicHermiteSpline(t, sense * rising, sense * slopes)
