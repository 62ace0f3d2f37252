"""The curves along which a body touches its envelope at given times: whole, and measured by their length.

The tracer finds them patch by patch. Joined in space, they know nothing of patches, seams or poles any more.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from ...arrays import TINY, Array, components, marked, run_starts, spread, xy
from ...pipes.vectors import angle, length
from ...splines import bernstein, tensors
from ...splines.arcs import Arcs
from ...splines.chaining import CONFUSION
from ...splines.nearby import close_pairs
from ...splines.roots import solve_rising
from ...splines.zero_sets import trace
from ..fences import Fence
from .maps import Slices

# Arcs are replaced by interpolants of this degree, and halved at most this often to make those accurate.
DEGREE, HALVINGS = 8, 12

# The share of the tolerance to which that is done.
ACCURACY = 0.01

# The ends of arcs meet within this share of the radius, on top of what OCC takes for one point.
SNAP = 1e-8

# The rounding of a slice of a Jacobian, as a share of its noise. Most of that is the motion's, and alters it smoothly.
ROUNDING = 0.01

# Arcs that meet at a greater angle than this, beyond what their accuracy explains, end their curves.
CORNER = 0.01

# Slices are traced in lots of so many polynomials.
LOT = 20_000


class Intricate(Exception):
    """The characteristic curves cannot be followed through time at a fair cost, or to the tolerance."""


class _Pieces(NamedTuple):
    """Polynomials (n, ·, ...) for the unposed `points`, the `places` in a block of the `patch` and the length `run`."""

    points: Array
    places: Array
    run: Array
    patch: Array
    time: Array


class _Curves(NamedTuple):
    """Each has the pieces from `first` to `last`, and the first Fourier coefficient (3,) of its points.

    `borders` (n, 2) tell on which sides of a patch its ends lie, as bits, or if negative, on which edges of a trim.
    """

    first: Array
    last: Array
    length: Array
    closed: Array
    borders: Array
    harmonic: Array


Table = TypeVar("Table", _Pieces, _Curves)


class Characteristics:
    """The `curves` of a body during some of its `spans`. They are traced when a time is first asked for."""

    def __init__(self, body: Slices, spans: range, tolerance: float, most_pieces: float) -> None:
        self.body, self.spans, self.most_pieces = body, spans, most_pieces
        self.jacobians = {span: body.jacobians(span) for span in spans}
        self.tolerance = tolerance / body.scale
        self.accuracy = ACCURACY * self.tolerance
        self.snap = min(self.accuracy, CONFUSION + SNAP * body.radius)
        self._known: dict[float, tuple[int, int]] = {}
        self.pieces, self.curves, _ = self._traced(np.zeros(0))
        self._odometer = np.zeros(1)

    def at(self, times: Array) -> tuple[Array, Array]:
        """Every (index of a time, number of a curve at that time), in order."""
        if new := [time for time in np.unique(times).tolist() if time not in self._known]:
            step = max(1, LOT // self.body.patches)
            for k in range(0, len(new), step):
                self._add(np.array(new[k : k + step]))
        first, count = np.array([self._known[time] for time in times.tolist()], int).reshape(-1, 2).T
        index, rank = spread(count)
        return index, first[index] + rank

    def counts(self, times: Array) -> Array:
        return np.bincount(self.at(times)[0], minlength=len(times))

    def located(self, curve: Array, share: Array) -> tuple[Array, Array]:
        """The pieces and their parameters, at shares of the lengths of curves."""
        first, last = self.curves.first[curve], self.curves.last[curve]
        wanted = share * self.curves.length[curve]
        piece = np.clip(np.searchsorted(self._odometer, self._odometer[first] + wanted) - 1, first, last)
        run = self.pieces.run[piece] - wanted[:, None]
        guess = np.clip(run[:, 0] / (run[:, 0] - run[:, -1] - TINY), 0, 1)
        bracket = np.zeros(len(piece)), np.ones(len(piece))
        return piece, solve_rising(lambda k, t: tensors.with_derivative(run[k], t), *bracket, guess, precision=1e-7)

    def points(self, curve: Array, share: Array) -> Array:
        """Unposed, for arrays that broadcast."""
        curve, share = np.broadcast_arrays(curve, share)
        piece, t = self.located(curve.ravel(), share.ravel())
        return bernstein.evaluate(self.pieces.points[piece], t).reshape(*curve.shape, 3)

    def span(self, times: Array) -> Array:
        return np.searchsorted(self.body.times[self.spans.start + 1 : self.spans.stop], times) + self.spans.start

    def _add(self, times: Array) -> None:
        pieces, curves, counts = self._traced(times)
        firsts, before = len(self.curves.first) + np.cumsum(counts) - counts, len(self.pieces.time)
        self._known.update(zip(times.tolist(), zip(firsts.tolist(), counts.tolist())))
        self.pieces = _joined([self.pieces, pieces])
        self.curves = _joined([self.curves, curves._replace(first=curves.first + before, last=curves.last + before)])
        self._odometer = np.append(0, np.cumsum(self.pieces.run[:, -1] - self.pieces.run[:, 0]))
        if len(self.pieces.time) > self.most_pieces:
            raise Intricate

    def _traced(self, times: Array) -> tuple[_Pieces, _Curves, Array]:
        """The curves at rising times, and how many each has."""
        body, span = self.body, self.span(times)
        share = (times - body.times[span]) / (body.times[span + 1] - body.times[span])
        count = max(max(jacobians.shape[1:3]) for jacobians, _ in self.jacobians.values())
        slices, noise = np.zeros((len(times), body.patches, count, count)), np.zeros((len(times), body.patches))
        for own in np.unique(span).tolist():
            (jacobians, noise[span == own]), shares = self.jacobians[own], share[span == own]
            weights = bernstein.basis(jacobians.shape[3] - 1, shares)
            slices[span == own] = np.tensordot(weights, tensors.elevate(jacobians, count - 1), (1, 3))

        def places(number: Array, uv: Array) -> Array:
            return np.concatenate(
                [xy(uv), np.broadcast_to(share[number // body.patches, None], uv.shape)[..., None]], 2
            )

        def points(number: Array, uv: Array) -> Array:
            return body.unposed(number % body.patches, span[number // body.patches], places(number, uv))

        arcs = trace(slices.reshape(-1, count, count), ROUNDING * noise.ravel(), lambda *_: np.zeros((1, 3)))
        if body.fence and len(arcs):
            arcs = body.fence.clipped(arcs, slices)
        nodes, to_bernstein = bernstein.interpolation(DEGREE)
        found = []
        for _ in range(HALVINGS):
            uv = arcs.samples(nodes)
            values = points(arcs.patch, uv)
            speeds = length(_slopes() @ (values - values[:, :1]))
            tail = bernstein.to_chebyshev(DEGREE)[-2:]
            good = length(tail @ values).sum(axis=1) + abs(speeds @ tail.T).sum(axis=1) / DEGREE <= self.accuracy
            row, patch = np.divmod(arcs.patch[good], body.patches)
            polynomials = to_bernstein @ values[good], to_bernstein @ places(arcs.patch[good], uv[good])
            found.append(_Pieces(*polynomials, speeds[good] @ _integral().T, patch, row))
            if good.all():
                pieces, curves = _chained(_joined(found), self.accuracy, self.snap, body.fence)
                counts = np.bincount(pieces.time[curves.first], minlength=len(times))
                return pieces._replace(time=times[pieces.time]), curves, counts
            arcs = _halves(arcs[~good])
        raise Intricate


def _chained(pieces: _Pieces, accuracy: float, snap: float, fence: Fence | None) -> tuple[_Pieces, _Curves]:
    """The pieces in order along their curves, and those in the order of the pieces' times, which are whole numbers."""
    pieces = _rows(pieces, np.argsort(pieces.time, kind="stable"))
    ends = np.column_stack([pieces.points[:, [0, -1]].reshape(-1, 3), 2 * snap * pieces.time.repeat(2)])
    node = components(len(ends), *close_pairs(ends, snap)).reshape(-1, 2)
    # An arc on the border of two patches comes from both. One on a pole has no length.
    middles = np.column_stack([bernstein.basis(DEGREE, np.array(0.5)) @ pieces.points, 2 * snap * np.sort(node)])
    ends_meet = (node[:, 0] == node[:, 1]) & (pieces.run[:, -1] < 10 * snap)
    kept = ~(ends_meet | marked(len(node), close_pairs(middles, snap)[1]))
    pieces = _rows(pieces, kept)

    entry, starts, closed = _walks(_partners(pieces, node[kept].ravel(), accuracy))
    pieces, backwards = _rows(pieces, entry // 2), entry % 2 == 1
    pieces.points[backwards], pieces.places[backwards] = pieces.points[backwards, ::-1], pieces.places[backwards, ::-1]
    pieces.run[backwards] = pieces.run[backwards, -1:] - pieces.run[backwards, ::-1]
    first, last = starts[:-1], starts[1:] - 1
    curve, odometer = spread(np.diff(starts))[0], np.append(0, np.cumsum(pieces.run[:, -1]))
    pieces.run[:] += (odometer[:-1] - odometer[first][curve])[:, None]
    lengths = pieces.run[last, -1]
    tips = np.stack([pieces.places[first, 0, :2], pieces.places[last, -1, :2]], axis=1)
    borders = np.concatenate([tips < 1e-9, tips > 1 - 1e-9], axis=2) @ [1, 2, 4, 8]
    if fence and len(first):
        edges = fence.edges(pieces.patch[np.column_stack([first, last])].ravel(), tips.reshape(-1, 2)).reshape(-1, 2)
        borders = np.where(edges, -edges, borders)
    borders[closed] = 0
    return pieces, _Curves(first, last, lengths, closed, borders, _harmonics(pieces, curve, lengths))


def _partners(pieces: _Pieces, node: Array, accuracy: float) -> Array:
    """For each end, the only one that continues it smoothly, or -1. Those of piece k are 2k and 2k + 1."""
    one, other = close_pairs(node[:, None].astype(float), 0.5)
    outwards = (pieces.points[:, [0, -1]] - pieces.points[:, [1, -2]]).reshape(-1, 3)
    doubt = 2 * DEGREE * accuracy / (pieces.run[:, -1].repeat(2) + TINY)
    smooth = angle(outwards[one], -outwards[other]) <= CORNER + doubt[one] + doubt[other]
    one, other = one[smooth], other[smooth]
    rivals = np.bincount(np.append(one, other), minlength=len(node))
    alone, partner = (rivals[one] == 1) & (rivals[other] == 1), np.full(len(node), -1)
    partner[one[alone]], partner[other[alone]] = other[alone], one[alone]
    return partner


def _walks(partner: Array) -> tuple[Array, Array, Array]:
    """The ends by which pieces are entered, curve after curve. Then where each curve starts, and which are closed."""
    following, seen, walks = partner.tolist(), [False] * (len(partner) // 2), []
    for start in [*np.flatnonzero(partner < 0).tolist(), *range(0, len(partner), 2)]:
        end, walk = start, []
        while end >= 0 and not seen[end // 2]:
            seen[end // 2] = True
            walk.append(end)
            end = following[end ^ 1]
        if walk:
            walks.append(walk)
    walks.sort()
    entry, starts = np.array([end for walk in walks for end in walk], int), np.cumsum([0, *map(len, walks)])
    return entry, starts, partner[entry[starts[:-1]]] >= 0


def _harmonics(pieces: _Pieces, curve: Array, lengths: Array) -> Array:
    nodes, weights = np.polynomial.legendre.leggauss(DEGREE + 2)
    t, shares = (nodes + 1) / 2, pieces.run / lengths[curve, None]
    rates = bernstein.derivative(shares) @ bernstein.basis(DEGREE, t).T
    waves = np.exp(-2j * np.pi * shares @ bernstein.basis(DEGREE + 1, t).T) * rates * weights / 2
    heads = np.flatnonzero(run_starts(curve))
    spokes = bernstein.basis(DEGREE, t) @ (pieces.points - pieces.points[heads[curve], :1])
    return np.add.reduceat(np.einsum("nk,nkc->nc", waves, spokes), heads) if len(heads) else np.zeros((0, 3), complex)


def _halves(arcs: Arcs) -> Arcs:
    start = np.tile([0, 0.5], len(arcs))
    return arcs.parts(np.arange(len(arcs)).repeat(2), start, start + 0.5)


def _rows(table: Table, rows: Array) -> Table:
    return type(table)(*(column[rows] for column in table))


def _joined(tables: list[Table]) -> Table:
    return type(tables[0])(*map(np.concatenate, zip(*tables)))


@cache
def _slopes() -> Array:
    """The matrix that takes values at the nodes to derivatives there."""
    nodes, to_bernstein = bernstein.interpolation(DEGREE)
    return bernstein.basis(DEGREE - 1, nodes) @ bernstein.derivative(to_bernstein.T).T


@cache
def _integral() -> Array:
    """The matrix that takes values at the nodes to the coefficients of their integral."""
    return np.tri(DEGREE + 2, DEGREE + 1, -1) @ bernstein.interpolation(DEGREE)[1] / (DEGREE + 1)
