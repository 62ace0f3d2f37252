"""The zero set and the level curves of a piecewise function, as exact curves."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ..arrays import TINY, Array, best_of_each, components, cut_intervals, dot, pair_keys, run_starts, unit, xy
from ..families.branches import branches
from ..families.envelope import SPECK
from ..families.pieces import Pieces
from ..splines.arcs import Arcs
from ..splines.exact import FreeForm, Jet, Paths
from ..splines.nearby import close_pairs, within
from ..splines.roots import smooth_sign_changes
from ..splines.zero_sets import trace
from .piecewise import SAME_POINT, Piecewise

# Zeros are traced in a box round each domain, grown by this share of its longer side so that no arc ends on a border.
MARGIN = 0.0713

# The foot of a point is sought from the nearest few of so many samples on each arc, by so many steps of Gauss-Newton.
SAMPLES = 8
STARTS = 4
FOOT_STEPS = 12

# Which piece holds along a level curve is asked at so many places on each arc, and then settled by bisection.
CLAIM_SAMPLES = 17
BISECTIONS = 36


@dataclass(frozen=True)
class Contours(FreeForm):
    """Arcs on which the polynomials equal a level. Each lies in its piece's box, corner + u along + v across."""

    arcs: Arcs
    corner: Array
    along: Array
    across: Array

    @classmethod
    def of(cls, function: Piecewise, level: float = 0.0) -> Contours:
        """All of them in and just around each domain. They run with the lower values on their left."""
        corner, along, across = _boxes(function)

        def locate(piece: Array, uv: Array) -> Array:
            return corner[piece] + uv.real * along[piece] + uv.imag * across[piece]

        arcs = trace(*function.polynomials.lowered(level).on_boxes(corner, along, across), locate)
        middle = cls(arcs, corner, along, across).jet(np.arange(len(arcs)), np.full(len(arcs), 0.5))
        backwards = dot(1j * middle.tangent, function.polynomials.gradients(arcs.patch, middle.point)) > 0
        return cls(arcs.parts(np.arange(len(arcs)), 1.0 * backwards, 1.0 * ~backwards), corner, along, across)

    def __len__(self) -> int:
        return len(self.arcs)

    @property
    def piece(self) -> Array:
        return self.arcs.patch

    def jet(self, index: Array, t: Array) -> Jet:
        (uv, step), piece = self.arcs.at(index, t), self.piece[index]
        along, across = self.along[piece], self.across[piece]
        velocity = step.real * along + step.imag * across
        return Jet(self.corner[piece] + uv.real * along + uv.imag * across, unit(velocity), abs(velocity))

    def parts(self, index: Array, low: Array, high: Array) -> Contours:
        return replace(self, arcs=self.arcs.parts(index, low, high))

    def points(self, t: Array) -> Array:
        """(n, m): every arc at the same parameters."""
        return self.jet(np.arange(len(self)).repeat(len(t)), np.tile(t, len(self))).point.reshape(-1, len(t))

    def feet(self, piece: Array, points: Array) -> tuple[Array, Array, Array]:
        """For each point the nearest arc of its piece, the parameter, and the distance: infinite if there is none."""
        if not len(self):
            return np.zeros(len(points), int), np.zeros(len(points)), np.full(len(points), np.inf)
        shares = (np.arange(SAMPLES) + 0.5) / SAMPLES
        samples = self.points(shares).ravel()
        apart = 4 * max(abs(samples).max(), abs(points).max())
        known = np.column_stack([xy(samples), apart * self.piece.repeat(SAMPLES)])
        asked = np.column_stack([xy(points), apart * piece])
        # Short arcs of another branch may have all the nearest samples, so a sample also takes what is within its step.
        sample, near = within(known, abs(np.diff(samples.reshape(-1, SAMPLES))).max(axis=1).repeat(SAMPLES), asked)
        arc, rank = np.divmod(np.append(cKDTree(known).query(asked, STARTS)[1], sample), SAMPLES)
        owner = np.append(np.arange(len(points)).repeat(STARTS), near)
        t, target, busy = shares[rank], points[owner], np.arange(len(arc))
        for _ in range(FOOT_STEPS):
            point, tangent, speed = self.jet(arc[busy], t[busy])
            moved = np.clip(t[busy] + dot(tangent, target[busy] - point) / (speed + TINY), 0, 1)
            change, t[busy] = abs(moved - t[busy]), moved
            if not len(busy := busy[change > 1e-13]):
                break
        distance = np.where(self.piece[arc] == piece[owner], abs(self.jet(arc, t).point - target), np.inf)
        best = best_of_each(owner, -distance)
        return arc[best], t[best], distance[best]


def followed(function: Piecewise) -> tuple[Contours, Array]:
    """The zeros of each piece along its course, and marks on the pieces whose zeros connect all points of it.

    The arcs are cut at the feet of those points, and the shortest way is taken from each foot to the next.
    """
    zeros, (count, stops) = Contours.of(function), function.courses.shape
    if not len(zeros):
        return zeros, np.zeros(count, bool)
    arc, t, distance = zeros.feet(np.arange(count).repeat(stops), function.courses.ravel())
    feet, found = zeros.jet(arc, t).point, np.isfinite(distance).reshape(count, stops).all(axis=1)
    parts = zeros.parts(*cut_intervals(len(zeros), arc, t))
    ends = parts.points(np.array([0.0, 1.0])).T
    piece = np.concatenate([parts.piece, parts.piece, zeros.piece[arc]])
    places = np.column_stack([xy(np.append(ends, feet)), function.extent * piece])
    node = components(len(places), *close_pairs(places, SAME_POINT * function.extent))
    (tail, head), stations = node[: ends.size].reshape(2, -1), node[ends.size :].reshape(count, stops)
    flow, connected = _shortest_ways(tail, head, abs(ends[1] - ends[0]), stations[found])
    found[found] = connected
    used = np.flatnonzero(flow)
    if not len(used):  # No way leads along the course, or it only goes there and back. All the zeros have to do.
        return level_set(function, 0.0), np.zeros(count, bool)
    return parts.parts(used, 1.0 * (flow[used] < 0), 1.0 * (flow[used] > 0)), found


def level_set(function: Piecewise, level: float) -> Contours:
    """All the arcs within the domains on which a piece that holds there equals the level."""
    contours = Contours.of(function, level)
    count, (normals, offsets) = len(contours), function.walls
    if not count:
        return contours

    def outside(index: Array, t: Array) -> Array:
        wall, arc = np.divmod(index, count)
        piece = contours.piece[arc]
        return dot(normals[wall, piece], contours.jet(arc, t).point) - offsets[wall, piece]

    index, t = smooth_sign_changes(outside, len(normals) * count, 1e-12 * function.extent)
    for _ in range(2):  # The roots are an interpolant's. Neighbours must meet more exactly than that.
        ahead = np.where(t < 0.5, 1e-7, -1e-7)
        gap = outside(index, t)
        slope = (outside(index, t + ahead) - gap) / ahead
        t = np.clip(t - np.clip(gap * slope / (slope**2 + TINY), -1e-3, 1e-3), 0, 1)
    parts = contours.parts(*cut_intervals(count, index % count, t))
    inside = np.flatnonzero(function.touches(parts.piece, parts.points(np.array([0.5]))[:, 0]))
    return _where_it_holds(function, replace(parts, arcs=parts.arcs[inside]), level)


def joined(contours: Contours, extent: float, tolerance: float) -> Paths:
    """The arcs end to end, with lines and circles marked. Each path runs the way of its first arc."""
    whole = Pieces.whole(contours)
    ends = whole.ends().point
    whole = whole[abs(ends[1] - ends[0]) > SAME_POINT * extent / 10]
    paths = branches(whole, min(SAME_POINT * extent, SPECK * tolerance), SPECK * tolerance, 1e-15 * extent)
    pieces: Pieces = paths.curves  # type: ignore[assignment]
    backwards = (pieces.t[0] > pieces.t[1])[run_starts(paths.path)][paths.path]
    order = np.lexsort((np.where(backwards, -paths.index, paths.index), paths.path))
    return replace(paths, curves=pieces.reversed(backwards)[order])


def _boxes(function: Piecewise) -> tuple[Array, Array, Array]:
    """A rectangle round each domain and its course, along the chord of the course."""
    points, chord = np.hstack([function.domains, function.courses]), function.courses[:, -1] - function.courses[:, 0]
    axis = np.where(abs(chord) > SAME_POINT * function.extent, unit(chord), 1)
    local = xy(points / axis[:, None])
    low, size = local.min(axis=1), np.ptp(local, axis=1)
    margin = MARGIN * np.maximum(size, size.max(axis=1, keepdims=True) / 8)
    width, height = (size + 2.1 * margin).T
    return (low - margin) @ [1, 1j] * axis, width * axis, 1j * height * axis


def _shortest_ways(tail: Array, head: Array, length: Array, stations: Array) -> tuple[Array, Array]:
    """How often, on balance, the ways through each row of stations run along each edge, and which rows have a way.

    Every row has a part of the graph to itself, so one search serves a leg of all.
    """
    count = max(tail.max(), head.max()) + 1
    key = np.append(pair_keys(tail, head, count), pair_keys(head, tail, count))
    link = best_of_each(key, -np.tile(length, 2))
    edge, sense = link % len(tail), np.where(link < len(tail), 1, -1)
    graph = csr_matrix((length[edge] + TINY, np.divmod(key[link], count)), shape=(count, count))
    flow, connected = np.zeros(len(tail), int), np.ones(len(stations), bool)
    for start, node in zip(stations.T, stations.T[1:]) if len(stations) else ():
        distance, before, _ = dijkstra(graph, indices=start, min_only=True, return_predecessors=True)
        connected &= np.isfinite(distance[node])
        while len(node := node[before[node] >= 0]):
            step = np.searchsorted(key[link], pair_keys(before[node], node, count))
            flow[edge[step]] += sense[step]
            node = before[node]
    return flow, connected


def _where_it_holds(function: Piecewise, contours: Contours, level: float) -> Contours:
    """Without the parts on which another piece holds."""

    def holds(arc: Array, t: Array) -> Array:
        piece, value = function.claims(contours.jet(arc, t).point)
        return (piece < 0) | (value * np.sign(level) >= abs(level) - 1e-10 * function.extent)

    if not level or function.everywhere or not len(contours):
        return contours
    t = np.linspace(0, 1, CLAIM_SAMPLES)
    held = holds(np.arange(len(contours)).repeat(len(t)), np.tile(t, len(contours))).reshape(-1, len(t))
    arc, rank = np.nonzero(held[:, 1:] != held[:, :-1])
    low, high = t[rank], t[rank + 1]
    for _ in range(BISECTIONS if len(arc) else 0):
        middle = (low + high) / 2
        same = holds(arc, middle) == held[arc, rank]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    arc, low, high = cut_intervals(len(contours), arc, low)
    kept = holds(arc, (low + high) / 2)
    return contours.parts(arc[kept], low[kept], high[kept])
