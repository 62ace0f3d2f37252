"""A family of spheres along a spine. Its envelope is a canal surface, and a pipe if the radius is constant.

Each sphere touches the envelope along a circle, its *ring*. With r' the slope of the radius along the spine and T the
tangent, the ring lies r r' behind the centre in a plane normal to T (Pottmann and Peternell, section 6.1).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from ..splines import bernstein
from ..splines.chaining import CONFUSION
from ..splines.curves import hodograph
from .arclength import Arclength
from .parts import values
from .spine import Spine
from .vectors import angle, cartesian, dot, length, unit

# OCC cannot hold an edge or a face that is narrower.
SLIVER = 10 * CONFUSION

# Where a doubled pole stops the spine, rates along it are 0/0. They are taken this far inside the span.
BESIDE_STOP = 1e-5


class Rings(NamedTuple):
    """Spheres of any batch shape, each with the unit tangent and the slope r' that place its ring."""

    centre: Array
    radius: Array
    tangent: Array
    slope: Array

    @property
    def middle(self) -> Array:
        return self.centre - (self.radius * self.slope)[..., None] * self.tangent

    @property
    def spoke(self) -> Array:
        """The ring's own radius."""
        return self.radius * np.sqrt(np.maximum(1 - self.slope**2, 0))

    def take(self, index: Array | int | tuple[slice, int]) -> Rings:
        return Rings(*(field[index] for field in self))


class Rates(NamedTuple):
    """Derivatives by arc length, of the tangent and of the middle and the spoke of the rings."""

    curvature: Array
    middle: Array
    spoke: Array

    def advance(self, rings: Rings) -> Array:
        """How fast the slowest point of each ring moves on: 1 - r'² - r r'' - κ r √(1 - r'²). Below 0 is a fold."""
        return dot(self.middle, rings.tangent) - rings.spoke * length(self.curvature)


@dataclass(frozen=True)
class Spheres:
    """Rational spans of spheres around `origin`."""

    poles: Array  # (n, degree + 1, 5): w times the centre, w times the radius, and w
    directions: Array  # (n, ·, 4): a positive multiple of the derivative of centre and radius, nowhere zero
    straight: Array  # (n,): marks the spans whose centres lie on a line
    closed: bool
    origin: Array
    noise: float

    @classmethod
    def of(cls, spine: Spine, radius: float) -> Spheres:
        poles = np.insert(spine.spans, 3, radius * spine.spans[..., 3], axis=2)
        directions = np.insert(spine.tangents, 3, 0, axis=2)
        return cls.without_slivers(spine, poles, directions, spine.straight)

    @classmethod
    def without_slivers(cls, spine: Spine, poles: Array, directions: Array, straight: Array) -> Spheres:
        extent = length(np.ptp(poles[..., :3] / poles[..., 4:], axis=1))
        kept = extent >= min(SLIVER, extent.max())
        directions = bernstein.elevate(directions, max(directions.shape[1] - 1, 1))
        return cls(poles[kept], directions[kept], straight[kept], spine.closed, spine.origin, spine.noise)

    def __len__(self) -> int:
        return len(self.poles)

    @cached_property
    def spans(self) -> Array:
        """The spans of the spine alone."""
        return self.poles[..., [0, 1, 2, 4]]

    @cached_property
    def arclength(self) -> Arclength:
        return Arclength(self.spans, self.origin)

    @cached_property
    def ends(self) -> tuple[Rings, Rings]:
        """The first and the last ring of each span."""
        span = np.arange(len(self))
        return self.rings(span, np.zeros(len(self))), self.rings(span, np.ones(len(self)))

    @cached_property
    def turns(self) -> Array:
        """The angle of the joint after each span. It is 0 after the last span of an open spine."""
        first, last = self.ends
        return angle(last.tangent, np.roll(first.tangent, -1, axis=0)) * self.joined

    @property
    def joined(self) -> Array:
        """Marks the spans that another follows."""
        return np.arange(len(self)) < len(self) - (not self.closed)

    def place(self, span: Array, t: Array) -> Array:
        """Points of the spine in global coordinates."""
        return cartesian(values(self.spans, span, t)) + self.origin

    def rings(self, span: Array, t: Array) -> Rings:
        sphere, direction = values(self.poles, span, t), values(self.directions, span, t)
        sphere, direction = sphere / sphere[..., 4:], direction / length(direction[..., :3])[..., None]
        return Rings(sphere[..., :3], sphere[..., 3], direction[..., :3], direction[..., 3])

    def rates(self, span: Array, t: Array) -> Rates:
        stops = self._stops[span]
        t = np.clip(t, BESIDE_STOP * stops[..., 0], 1 - BESIDE_STOP * stops[..., 1])
        _, radius, tangent, slope = self.rings(span, t)
        velocity = values(self._velocity, span, t) / values(self.poles[..., 4:], span, t) ** 2
        speed = length(velocity[..., :3])[..., None] + TINY
        swing = values(self._swing, span, t) / (length(values(self.directions, span, t)[..., :3])[..., None] * speed)
        stretch = dot(swing[..., :3], tangent)
        curvature, bend = swing[..., :3] - stretch[..., None] * tangent, swing[..., 3] - stretch * slope
        velocity /= speed
        growth, cosine = velocity[..., 3], np.sqrt(np.maximum(1 - slope**2, TINY))
        lag = (growth * slope + radius * bend)[..., None] * tangent + (radius * slope)[..., None] * curvature
        return Rates(curvature, velocity[..., :3] - lag, growth * cosine - radius * slope * bend / cosine)

    def advance(self, span: Array, t: Array) -> Array:
        return self.rates(span, t).advance(self.rings(span, t))

    def tilted(self, tangents: Array) -> Spheres:
        """The same spheres with the end rings of each span normal to `tangents` (n, 2, 3), and a linear blend between.

        A ring that is tilted by α on its sphere leaves the envelope by only r α² / 2.
        """
        ends = self.directions[:, [0, -1]]
        change = np.zeros_like(ends)
        change[..., :3] = tangents * length(ends[..., :3])[..., None] - ends[..., :3]
        return replace(self, directions=self.directions + bernstein.elevate(change, self.directions.shape[1] - 1))

    @cached_property
    def _velocity(self) -> Array:
        return sphere_hodograph(self.poles)

    @cached_property
    def _swing(self) -> Array:
        return bernstein.derivative(self.directions)

    @cached_property
    def _stops(self) -> Array:
        speed = length(self._velocity[..., :3])
        return speed[:, [0, -1]] <= self.noise * self.poles.shape[1] * self.poles[:, [0, -1], 4] ** 2


def sphere_hodograph(poles: Array) -> Array:
    """The derivative of centre and radius, times w²."""
    weights = poles[..., 4:]
    return hodograph(poles[..., :4] - poles[:, :1, :4] / weights[:, :1] * weights, weights)


def perpendicular(axis: Array) -> Array:
    """A unit vector at right angles to each axis."""
    # It jumps only at a slope that nobody draws, so a seam stays put when a spine along an axis turns a little.
    return unit(np.cross(axis, np.eye(3)[np.where(abs(unit(axis)[..., 2]) < 0.9, 2, 0)]))


def transport(vector: Array, start: Array, end: Array) -> Array:
    """A vector normal to the unit vector `start`, after the least rotation that takes `start` to `end`."""
    return vector - (start + end) * (dot(vector, end) / (1 + dot(start, end)))[..., None]
