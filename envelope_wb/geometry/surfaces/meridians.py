"""The meridian of a solid of revolution, in zones on which its characteristic curves are smooth.

A point of the meridian is r + iz. The material is on its left, so the outward normal cos φ + i sin φ is on its right.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, cross, turn
from ..regions.region import Region
from ..regions.spans import HEADING, NUMERATOR, WEIGHT, Spans, convex_spans, corners
from ..splines import bernstein
from ..splines.curves import Chain

# A joint that turns by less than this many radians is smooth.
SMOOTH_JOINT = 1e-8

# Within a zone the normal turns by half a circle at most, so a curve along it never comes back towards its start.
MOST_TURN = np.pi + 1e-6


@dataclass(frozen=True)
class Zone:
    """Spans that bend one way, with a parameter s from 0 to 1. A `rim` is a corner: it turns without moving."""

    spans: Spans
    rim: bool = False

    def at(self, s: Array) -> tuple[Array, Array]:
        """Points and unit normals, for parameters (n,)."""
        span = np.minimum((s * len(self.spans)).astype(int), len(self.spans) - 1)
        numerator, weight, heading = bernstein.evaluate(self._polynomials[span], s * len(self.spans) - span).T
        return numerator / weight.real, -1j * heading / abs(heading)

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
    """`section` is the solid's cut through its axis, on both sides of it unless it is a ring."""

    zones: list[Zone]
    section: Region
    radius: float
    height: float

    @classmethod
    def of(cls, chain: Chain) -> Meridian:
        """From a chain with r for x and z for y, centred on z = 0, which is closed or has both ends on the axis."""
        if _region(chain, chain.closed).areas()[0] < 0:
            chain = chain.reversed()
        poles = chain.poles @ [1, 1j, 0]
        spans, source = convex_spans(poles, chain.spans[..., 3], chain.centres @ [1, 1j, 0])
        zones = _zones(spans, np.array(chain.names)[source], chain.closed)
        points = np.concatenate([zone.at(np.linspace(0, 1, 33))[0] for zone in zones])
        return cls(zones, _region(chain, chain.closed), float(points.real.max()), float(np.ptp(points.imag)))

    @property
    def size(self) -> float:
        """The solid lies within about this distance of the origin."""
        return float(np.hypot(self.radius, self.height / 2))

    def holds(self, points: Array, depth: float) -> Array:
        """Marks the points (n, 3) that lie deeper in the solid than `depth`."""
        places = np.hypot(points[:, 0], points[:, 1]) + 1j * points[:, 2]
        held = (places.real < 1.01 * self.radius) & (abs(places.imag) < 0.51 * self.height)
        if held.any():
            held[held] = self.section.contains(places[held], depth / 2)
        if held.any():
            held[held] = ~self.section.near(places[held], depth, depth / 2)
        return held


def revolved(points: Array, angles: Array) -> Array:
    """Points of a meridian, turned about the axis into space (..., 3)."""
    return np.stack(np.broadcast_arrays(points.real * np.cos(angles), points.real * np.sin(angles), points.imag), -1)


def _region(chain: Chain, closed: bool) -> Region:
    poles, weights = chain.poles @ [1, 1j, 0], chain.spans[..., 3]
    if not closed:
        poles, weights = np.vstack([poles, -poles[::-1, ::-1].conj()]), np.vstack([weights, weights[::-1, ::-1]])
    spans, _ = convex_spans(poles, weights, np.full(len(poles), complex(np.nan)))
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
