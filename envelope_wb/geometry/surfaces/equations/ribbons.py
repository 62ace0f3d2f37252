"""What one characteristic curve sweeps, as an exact map: v runs through its slices, and u is a share of its length.

A spline through the slices is the guide, and Newton's method takes its points onto the envelope at their own times.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from ...arrays import Array
from ...pipes.vectors import length
from .events import EXACT, Event
from .family import Family
from .marching import ON_CURVE, WRAP, Curve, interpolant
from .slices import GAP, Epoch, Track
from .solving import TIME, Lost, at_time, in_slice, relaxed, shortest_step, solved

# Newton's method fails at an event. Between it and the first slice, points are extrapolated from these values of v.
RUNGS = GAP * np.arange(1.0, 7.0)

# Those points then move onto the envelope, but not along directions in which F and Fₜ change by less than this.
DAMPING = 1e-4

# It also fails where two branches cross. A point there is interpolated from those at these distances in u.
BRIDGE = 2e-3 * np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0])

# Newton's method squares the error, so it stops at a step of the tolerance, or of this size if that is less.
PRECISION = 1e-5

# Between its corners, a mesh of a ribbon bulges by less than this share of its diagonal.
BULGE = 0.15

# Curves are compared at this many points.
SHARES = np.arange(64) / 64


class Ribbon:
    def __init__(self, family: Family, epoch: Epoch, track: Track, tolerance: float) -> None:
        self.family, self.epoch, self.tolerance = family, epoch, tolerance / family.size
        track = _calmed(track)
        self.v, self.curves = np.array([v for v, _ in track]), [curve for _, curve in track]
        self.shifts, self.senses = _aligned(self.curves)
        reached = self.v[0] == epoch.ends[0], self.v[-1] == epoch.ends[1]
        self.events = [event if reaches else None for event, reaches in zip(epoch.events, reached)]
        self.first, self.last = 0.0 if self.events[0] else self.v[0], 1.0 if self.events[1] else self.v[-1]
        self._known = np.zeros(0), np.zeros(0), np.zeros((0, 0, 4))

    @property
    def breaks(self) -> tuple[Array, Array]:
        """The u of the corners that saddles leave, and the ends of v."""
        u = np.unique(np.concatenate([[0, 1], *(shares for shares, _ in self._corners)]))
        return u, np.array([0.0, 1.0])

    def __call__(self, u: Array, v: Array) -> Array:
        """The user's points (m, n, 3), for u (m, 1) and v (1, n) that rise from 0 to 1."""
        u, v = u.ravel(), self.first + (self.last - self.first) * v.ravel()
        # The fitter comes back to most rows and columns of its last grid.
        old_u, old_v, old = self._known
        rows, columns, places = np.isin(u, old_u), np.isin(v, old_v), np.empty((len(u), len(v), 4))
        places[np.ix_(rows, columns)] = old[np.ix_(old_u.searchsorted(u[rows]), old_v.searchsorted(v[columns]))]
        places[~rows], places[np.ix_(rows, ~columns)] = self._places(u[~rows], v), self._places(u[rows], v[~columns])
        self._known = u, v, places
        return self.family.located(places)[..., :TIME]

    def _places(self, u: Array, v: Array) -> Array:
        places = np.empty((len(u), len(v), 4))
        if not places.size:
            return places
        gaps = v < self.v[0], v > self.v[-1]
        inner = ~(gaps[0] | gaps[1])
        places[:, inner] = self._exact(u, v[inner])
        for end, gap in enumerate(gaps):
            if gap.any():
                places[:, gap] = self._near_event(end, u, abs(v[gap] - end))
        return places

    def _row(self, number: int, u: Array) -> Array:
        return self.curves[number].at(self.shifts[number] + self.senses[number] * u)

    def _guide(self, u: Array, v: Array) -> Array:
        spline = interpolant(self.v, np.array([self._row(k, u) for k in range(len(self.v))]))
        return at_time(spline(v).swapaxes(0, 1), self.epoch.times(v))

    def _exact(self, u: Array, v: Array) -> Array:
        """(m, n, 4)."""
        places, found = self._settled(self._guide(u, v))
        if any(curve.crossed for curve in self.curves):
            row, column = np.nonzero(self._is_singular(u, v))
            rows, own = np.unique(row, return_inverse=True)
            guide = self._guide((u[rows, None] + BRIDGE).ravel(), v).reshape(len(rows), len(BRIDGE), len(v), 4)
            piers, good = self._settled(guide[own, :, column])
            places[row, column] = _lagrange(BRIDGE, np.zeros(1))[0] @ piers
            found[row, column] = good.all(axis=1)
        if not found.all():
            raise Lost(places[~found][0])
        return places

    def _settled(self, guide: Array) -> tuple[Array, Array]:
        places, found = solved(
            in_slice(self.family.contact), guide.reshape(-1, 4), steps=20, precision=min(PRECISION, self.tolerance)
        )
        return places.reshape(guide.shape), found.reshape(guide.shape[:-1])

    def _is_singular(self, u: Array, v: Array) -> Array:
        """Marks the points at which ∇F × ∇Fₜ is far shorter than at the nearest piers of a bridge."""
        guide = self._guide((u + np.array([0, *BRIDGE[2:4]])[:, None]).ravel(), v)
        gradients = self.family.contact(guide.reshape(-1, 4))[1][..., :TIME]
        here, before, after = length(np.cross(gradients[:, 0], gradients[:, 1])).reshape(3, len(u), len(v))
        return here < 0.3 * (before + after) / 2

    def _near_event(self, end: int, u: Array, distances: Array) -> Array:
        """(m, n, 4), at distances in v from the event at one end."""
        rungs = self._rungs(end, u)
        places = _lagrange(self._ladder, distances) @ rungs
        if outline := self._outlines[end]:
            limit = _lagrange(self._ladder, np.zeros(1)) @ rungs
            places += (outline(u)[:, None] - limit) * (1 - distances[:, None] / GAP) ** 3
        places = relaxed(self.family.contact, places.reshape(-1, 4), DAMPING, 3)[0].reshape(places.shape)
        self._check_limit(at_time(places[:, distances == 0], self.epoch.times(np.array(float(end)))).reshape(-1, 4))
        return places

    def _check_limit(self, places: Array) -> None:
        """At a flatter event than a square root allows for, extrapolation falls short, and would leave a hole."""
        values, jacobian = in_slice(self.family.contact)(places)
        short = (length(values) > EXACT) & (length(shortest_step(values, jacobian, 1e-9)) > self.tolerance / 4)
        if short.any():
            raise Lost(places[short][0])

    @cached_property
    def _ladder(self) -> Array:
        """The rungs, closer together if the ribbon is short."""
        return GAP + (RUNGS - GAP) * min(1, np.ptp(self.v) / np.ptp(RUNGS))

    def _rungs(self, end: int, u: Array) -> Array:
        return self._exact(u, abs(end - self._ladder))

    @cached_property
    def _corners(self) -> list[tuple[Array, Array]]:
        """For each end, the u in rising order at which the ribbon reaches a saddle, and those saddles."""
        return [self._corners_at(end, event) for end, event in enumerate(self.events)]

    def _corners_at(self, end: int, event: Event | None) -> tuple[Array, Array]:
        if event is None or not len(event.saddles):
            return np.zeros(0), np.zeros((0, 4))
        u = np.linspace(0, 1, 8193)
        pair = abs(abs(end - self.v) - self._ladder[[0, -1], None]).argmin(axis=1)
        first, last = (length((self._row(k, u)[:, None] - event.saddles)[..., :TIME]) for k in pair)
        # The distance to a saddle falls in proportion to v.
        nearest = (first < np.roll(first, 1, axis=0)) & (first <= np.roll(first, -1, axis=0))
        row, saddle = np.nonzero(nearest & (first < 1.5 * last * GAP / abs(end - self.v[pair[1]])))
        return u[row], event.saddles[saddle]

    @cached_property
    def _outlines(self) -> list[Callable[[Array], Array] | None]:
        return [self._outline(end) if len(self._corners[end][0]) else None for end in (0, 1)]

    def _outline(self, end: int) -> Callable[[Array], Array]:
        """The curve at an event, which runs right into its saddles. Extrapolation would round them off."""
        shares, saddles = self._corners[end]
        time, closed = self.epoch.times(np.array(float(end))), self.curves[0].closed
        system = in_slice(self.family.contact)
        corners = dict(zip(shares.tolist(), at_time(saddles, time)))
        if closed:
            corners[shares[0] + 1] = corners[shares[0]]
        joints = np.array(sorted(corners if closed else {0.0, 1.0, *corners}))
        pieces = []
        for low, high in pairwise(joints):
            u = np.linspace(low, high, 17)
            limit = (_lagrange(self._ladder, np.zeros(1)) @ self._rungs(end, u))[:, 0]
            nodes = relaxed(system, at_time(limit, time), DAMPING, 6)[0]
            nodes[0], nodes[-1] = corners.get(low, nodes[0]), corners.get(high, nodes[-1])
            pieces.append(interpolant(u, nodes))

        def outline(u: Array) -> Array:
            u = (u - joints[0]) % 1 + joints[0] if closed else u
            guide = np.stack([piece(u) for piece in pieces])[np.searchsorted(joints[1:-1], u), np.arange(len(u))]
            return relaxed(system, guide, DAMPING, 6)[0]

        return outline


def visits(family: Family, track: Track) -> list[Track]:
    """The parts of a track that may meet the box."""
    grid = _mesh(track)
    corners = np.array([grid[:-1, :-1], grid[:-1, 1:], grid[1:, :-1], grid[1:, 1:]])
    low, high = corners.min(axis=0), corners.max(axis=0)
    bulge = BULGE * length(high - low)[..., None] + ON_CURVE
    near = (np.maximum(low, -high) < family.fence.half + bulge).all(axis=2).any(axis=1)
    ends = np.flatnonzero(np.diff(near, prepend=False, append=False)).reshape(-1, 2)
    return [track[first : last + 1] for first, last in ends.tolist()]


def _mesh(track: Track) -> Array:
    """(slices, n, 3)."""
    curves, u = [curve for _, curve in track], np.linspace(0, 1, 2 * len(SHARES))
    return np.array([c.at(shift + sense * u)[:, :TIME] for c, shift, sense in zip(curves, *_aligned(curves))])


def _calmed(track: Track) -> Track:
    """Without the slices that make a spline through them ring. They crowd where an end races along the fence."""
    v, mesh, kept = np.array([v for v, _ in track]), _mesh(track), np.arange(len(track))
    while len(kept) > 2:
        at, rows = v[kept], mesh[kept]
        bulges = length(interpolant(at, rows)((at[1:] + at[:-1]) / 2) - (rows[1:] + rows[:-1]) / 2).max(axis=1)
        excess = bulges - BULGE * length(np.diff(rows, axis=0)).max(axis=1)
        worst, room = excess.argmax(), at[2:] - at[:-2]
        room[abs(np.arange(len(room)) - worst) > WRAP] = np.inf
        if excess[worst] <= ON_CURVE or room.min() > at[worst + 1] - at[worst]:
            break
        kept = np.delete(kept, room.argmin() + 1)
    return [track[k] for k in kept]


def _aligned(curves: list[Curve]) -> tuple[Array, Array]:
    """The share at which each curve starts, and the way it runs, such that each is like the one before.

    Loops are matched by the phases of their first harmonics. That keeps a tube from twisting.
    """
    points = np.array([curve.at(SHARES if curves[0].closed else np.linspace(0, 1, len(SHARES))) for curve in curves])
    points = points[..., :TIME] - points[..., :TIME].mean(axis=1, keepdims=True)
    if not curves[0].closed:
        same, opposite = ((points[1:] * before).sum(axis=(1, 2)) for before in (points[:-1], points[:-1, ::-1]))
        senses = np.append(1, np.where(same >= opposite, 1, -1)).cumprod()
        return (1 - senses) / 2, senses
    harmonics = np.fft.rfft(points, axis=1)[:, 1]
    same, opposite = (abs((harmonics[1:] * before).sum(axis=1)) for before in (harmonics[:-1].conj(), harmonics[:-1]))
    senses = np.append(1, np.where(same >= opposite, 1, -1)).cumprod()
    harmonics = np.where(senses[:, None] > 0, harmonics, harmonics.conj())
    phases = np.append(0, np.angle((harmonics[1:].conj() * harmonics[:-1]).sum(axis=1)).cumsum())
    return senses * phases / (2 * np.pi), senses


def _lagrange(nodes: Array, places: Array) -> Array:
    """The weights (places, nodes) of interpolation."""
    return BarycentricInterpolator(nodes, np.eye(len(nodes)))(places)
