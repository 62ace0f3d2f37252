"""The meridian of a solid of revolution, in zones on which its characteristic curves are smooth.

A point of the meridian is r + iz. The material is on its left, so the outward normal cos φ + i sin φ is on its right.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array, cross, turn, xy
from ...regions.region import Region
from ...regions.spans import HEADING, NUMERATOR, WEIGHT, Spans, convex_spans, corners
from ...splines import bernstein
from ...splines.chaining import CONFUSION
from ...splines.curves import Chain
from ...splines.roots import solve_rising
from ..scanning import DIFFERENCE

# A joint that turns by less than this many radians is smooth.
SMOOTH_JOINT = 1e-8

# Within a zone the normal turns by half a circle at most, so a curve along it never comes back towards its start.
MOST_TURN = np.pi + 1e-6

# For distances a free-form span is this many arcs, whose error falls with the cube of that, in leaves of the second
# number. One arc will do if it is right to the third, as a share of its length.
ARCS_PER_SPAN, ARCS_PER_LEAF, ARC_ERROR = 1024, 64, 1e-10

# Zones reach this share beyond their ends, so that no place slips through between two.
OVERHANG = 1e-6

# An end of the meridian within this share of the size is on the axis.
ON_AXIS = 1e-4


@dataclass(frozen=True)
class Zone:
    """Spans that bend one way, with a parameter s from 0 to 1. A `rim` is a corner: it turns without moving.

    A `fringe` is the narrow part of a rounding that adjoins a flat face.
    """

    spans: Spans
    rim: bool = False
    fringe: bool = False

    def at(self, s: Array) -> tuple[Array, Array]:
        """Points and unit normals, for parameters (n,)."""
        span = np.minimum((s * len(self.spans)).astype(int), len(self.spans) - 1)
        numerator, weight, heading = bernstein.evaluate(self._polynomials[span], s * len(self.spans) - span).T
        return numerator / weight.real, -1j * heading / abs(heading)

    def progress(self, s: Array) -> Array:
        """From 0 to 1, by the turn of the normal and the way along the chord. Unlike s, it is smooth across spans."""
        (point, normal), ((start, end), (first, middle, last)) = self.at(s), (self._marks[0][::2], self._marks[1])
        turned, whole = turn(middle, normal) + turn(first, middle), turn(first, middle) + turn(middle, last)
        return (((point - start) / (end - start)).real + turned * whole) / (1 + whole**2)

    def parameters(self, progress: Array) -> Array:
        """The s at which the zone has made the given progress."""

        def excess(row: Array, s: Array) -> tuple[Array, Array]:
            step = np.where(s < 0.5, DIFFERENCE, -DIFFERENCE)
            here, beside = self.progress(np.concatenate([s, s + step])).reshape(2, -1)
            return here - progress[row], (beside - here) / step

        return solve_rising(excess, np.zeros(len(progress)), np.ones(len(progress)), progress.clip(0, 1), 1e-9)

    @cached_property
    def _marks(self) -> tuple[Array, Array]:
        return self.at(np.array([0, 0.5, 1]))

    @cached_property
    def _polynomials(self) -> Array:
        return self.spans.table[..., [NUMERATOR, WEIGHT, HEADING]]

    @cached_property
    def levers(self) -> Array:
        """Polynomials (spans, ·, 3) for cos φ, z cos φ - r sin φ and sin φ, each times one positive factor near 1."""
        numerator, weight, heading = np.moveaxis(self._polynomials, 2, 0)
        normal = -1j * heading / (abs(heading).max(axis=1) * abs(weight).max(axis=1))[:, None]
        weighted = bernstein.product(normal, weight)
        return np.stack([weighted.real, bernstein.product(normal.conj(), numerator).imag, weighted.imag], axis=2)


@dataclass(frozen=True)
class Meridian:
    """The zones run from the axis back to it, unless the solid is a ring."""

    zones: list[Zone]
    radius: float
    height: float

    @classmethod
    def of(cls, chain: Chain) -> Meridian:
        """From a chain with r for x and z for y, centred on z = 0, which is closed or has both ends on the axis."""
        if _region(chain, chain.closed).areas()[0] < 0:
            chain = chain.reversed()
        poles = chain.poles @ [1, 1j, 0]
        spans = convex_spans(poles, chain.spans[..., 3], chain.centres @ [1, 1j, 0])
        zones = _zones(spans, np.array(chain.names)[spans.origin], chain.closed)
        points = np.concatenate([zone.at(np.linspace(0, 1, 33))[0] for zone in zones])
        return cls(zones, float(points.real.max()), float(np.ptp(points.imag)))

    @property
    def size(self) -> float:
        """The solid lies within about this distance of the origin."""
        return float(np.hypot(self.radius, self.height / 2))

    @property
    def is_ball(self) -> bool:
        points, _ = self.zones[0].at(np.linspace(0, 1, 9))
        return len(self.zones) == 1 and bool(abs(abs(points) - self.height / 2).max() <= CONFUSION / 10)

    def distance(self, points: Array) -> Array:
        """The signed distances (...) of points (..., 3) from the surface, negative within the solid."""
        places = np.hypot(points[..., 0], points[..., 1]) + 1j * points[..., 2]
        nearest = np.full(places.shape, np.inf)
        for each in self._nearness:
            distance = each(places)
            nearest = np.where(abs(distance) < abs(nearest), distance, nearest)
        return nearest

    @cached_property
    def _nearness(self) -> list[Callable[[Array], Array]]:
        """For each zone and each of its ends, the distances of the places that face it. Others are infinitely far."""
        found: list[Callable[[Array], Array]] = [_Osculation(zone) for zone in self.zones if not zone.rim]
        for zone in self.zones:
            point, normal = zone.at(np.array([0.0, 1.0]))
            if zone.rim:
                found.append(partial(_from_corner, point[0], float(np.sign(cross(*normal)))))
            elif len(tips := np.flatnonzero(abs(point.real) < ON_AXIS * self.size)):
                found += [partial(_from_tip, point[k], normal[k], 1 - 2 * k) for k in tips]
        return found


class _Osculation:
    """A zone as circular arcs that touch it in their middles. A line or a circle is just one."""

    def __init__(self, zone: Zone) -> None:
        for count in (1, ARCS_PER_SPAN * len(zone.spans)):
            point, normal = zone.at(np.linspace(0, 1, 2 * count + 1))
            self.middle, self.normal = point[1::2], normal[1::2]
            turns = turn(normal[:-1], normal[1:]).reshape(-1, 2)
            self.halves = abs(np.diff(point)).reshape(-1, 2) / np.sinc(turns / (2 * np.pi))
            self.curvature = turns.sum(axis=1) / self.halves.sum(axis=1)
            probes = zone.at(np.linspace(0, 1, 4 * len(zone.spans) + 3))[0]
            if (
                count > 1
                or abs(self._polar(probes, np.zeros(len(probes), int))[0]).max() < ARC_ERROR * self.halves.sum()
            ):
                break
        self.marks = np.cumsum(self.halves.ravel())
        self.tree = cKDTree(xy(self.middle[ARCS_PER_LEAF // 2 :: ARCS_PER_LEAF])) if count > 1 else None

    def __call__(self, places: Array) -> Array:
        arc = np.zeros((), int)
        if self.tree:
            arc = self.tree.query(xy(places))[1] * ARCS_PER_LEAF + ARCS_PER_LEAF // 2
            for _ in range(2):
                arc = np.searchsorted(self.marks[1:-1:2], self.marks[2 * arc] + self._polar(places, arc)[1])
        distance, along = self._polar(places, arc)
        share = (self.marks[2 * arc] + along) / self.marks[-1]
        return np.where(abs(share - 0.5) <= 0.5 + OVERHANG, distance, np.inf)

    def _polar(self, places: Array, arc: Array) -> tuple[Array, Array]:
        """The signed distance from an arc's circle, and the length along it from the middle to the foot."""
        local, curvature = (places - self.middle[arc]) * self.normal[arc].conj(), self.curvature[arc] + 1e-100
        seen = 1 + curvature * local
        return (2 * local.real + curvature * abs(local) ** 2) / (1 + abs(seen)), np.angle(seen) / curvature


def _from_corner(corner: complex, side: float, places: Array) -> Array:
    """A corner is the nearest point only on its sharp `side`. Where it ties with a zone, that must win."""
    return side * (1 + OVERHANG) * abs(places - corner)


def _from_tip(tip: complex, normal: Array, sense: int, places: Array) -> Array:
    """The same for an end on the axis, from which the meridian runs on in the `sense` ±1."""
    return np.where(
        sense * cross(normal, places - tip) <= 0, _from_corner(tip, float(np.sign(normal.real)) or 1, places), np.inf
    )


def revolved(points: Array, angles: Array) -> Array:
    """Points of a meridian, turned about the axis into space (..., 3)."""
    return np.stack(np.broadcast_arrays(points.real * np.cos(angles), points.real * np.sin(angles), points.imag), -1)


def _region(chain: Chain, closed: bool) -> Region:
    poles, weights = chain.poles @ [1, 1j, 0], chain.spans[..., 3]
    if not closed:
        poles, weights = np.vstack([poles, -poles[::-1, ::-1].conj()]), np.vstack([weights, weights[::-1, ::-1]])
    spans = convex_spans(poles, weights, np.full(len(poles), complex(np.nan)))
    return Region(spans, np.zeros(len(spans), int), np.ones(1, bool))


def _zones(spans: Spans, faces: Array, closed: bool) -> list[Zone]:
    """Zones end at corners and inflections, and wherever one face of the solid does."""
    (first, last), ends = spans.end_headings, spans.ends[1]
    bends, onward = turn(first, last), np.roll(first, -1)
    sense = np.where(spans.straight, 0, np.sign(cross(first, last)))
    sharp = abs(turn(last, onward)) > SMOOTH_JOINT
    sharp[-1] &= closed
    zones, start = [], 0
    for k in range(len(spans)):
        goes_on = k + 1 < len(spans) and not sharp[k] and (faces[k], sense[k]) == (faces[k + 1], sense[k + 1])
        if not (goes_on and abs(bends[start : k + 2].sum()) <= MOST_TURN):
            zones.append(Zone(spans[np.arange(start, k + 1)]))
            start = k + 1
        if sharp[k]:
            headings = (np.array([each / abs(each)]) for each in (last[k], onward[k]))
            zones.append(Zone(corners(ends[k : k + 1], *headings), rim=True))
    return zones
