"""A chain as the family of its tangent lines, in which a corner is a span that turns without moving."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import PPoly

from ..arrays import Array
from ..pipes.spine import Spine
from ..pipes.vectors import cartesian, cross_product, deflate, length, relative_to, unit
from ..splines import bernstein, tensors
from ..splines.curves import Chain, hodograph
from .integrals import antiderivative

# A joint that turns by more than this is bridged, because near an inflection even so little moves a ruling far.
LEAST_TURN = 1e-9

# Of a rail's mileage, as a share of its size. It only spaces the parameter of the surface, but must do so smoothly.
MILEAGE_PRECISION = 1e-10


@dataclass(frozen=True)
class Rail:
    """Span k covers the parameters from k to k + 1."""

    spans: Array  # (n, ·, 4): homogeneous poles
    lines: Array  # (n, ·, 6): Plücker coordinates of the tangents, whose directions are about 1 long
    noise: Array  # (n,): the error of those directions
    straight: Array  # (n,)
    leg: Array  # (n,): a number that changes at each sharp corner
    closed: bool
    size: float

    @classmethod
    def of(cls, chain: Chain, origin: Array) -> Rail:
        spine = Spine.of(chain)
        spans = relative_to(np.tile(origin - spine.origin, (len(spine.spans), 1)), spine.spans)
        points = spans[..., :3]
        moments = chain.degree * cross_product(points[:, :-1], points[:, 1:])
        lines = deflate(np.concatenate([hodograph(points, spans[..., 3:]), moments], axis=2), spine.stops)
        speed = length(lines[..., :3]).max(axis=1)
        lines = bernstein.elevate(lines / speed[:, None, None], max(1, lines.shape[1] - 1))

        before = np.flatnonzero(spine.turns > LEAST_TURN + spine.turn_noise)
        pencils = np.stack([lines[before, -1], lines[(before + 1) % len(lines), 0]], axis=1)
        pencils = bernstein.elevate(pencils / length(pencils[..., :3])[..., None], lines.shape[1] - 1)

        def with_corners(of_spans: Array, of_corners: Array | bool) -> Array:
            return np.insert(of_spans, before + 1, of_corners, axis=0)

        noise, leg = spine.noise * chain.degree / speed, np.cumsum(spine.corners) - spine.corners
        return cls(
            with_corners(spans, spans[before, -1:]),
            with_corners(lines, pencils),
            with_corners(noise, np.maximum(noise, np.roll(noise, -1))[before]),
            with_corners(spine.straight, True),
            with_corners(leg, leg[before]),
            chain.closed,
            spine.size,
        )

    def __len__(self) -> int:
        return len(self.spans)

    def span(self, s: Array) -> Array:
        return np.clip(s.astype(int), 0, len(self) - 1)

    def point(self, s: Array) -> Array:
        return cartesian(self._at(self.spans, s))

    def tangent(self, s: Array) -> Array:
        return unit(self._at(self.lines[..., :3], s))

    @cached_property
    def mileage(self) -> PPoly:
        """The length from the start, as a function of the parameter."""
        return antiderivative(self._speed, np.arange(len(self) + 1.0), MILEAGE_PRECISION * self.size)

    @cached_property
    def length(self) -> float:
        return float(self.mileage(len(self)))

    def _speed(self, s: Array) -> Array:
        span = self.span(s)
        point, rate = tensors.with_derivative(self.spans[span], s - span)
        return length(rate[:, :3] - cartesian(point) * rate[:, 3:]) / point[:, 3]

    def _at(self, polynomials: Array, s: Array) -> Array:
        span = self.span(s.ravel())
        return bernstein.evaluate(polynomials[span], s.ravel() - span).reshape(*s.shape, polynomials.shape[2])
