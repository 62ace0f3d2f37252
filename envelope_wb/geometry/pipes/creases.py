"""Ball joints. Outside a corner, the corner's sphere fills the gap; inside, the two legs meet in a crease.

The crease runs between the two points where the legs' last rings cross. Its parameter τ is the angle around the first
leg, from the inside of the corner. Between cylinders it is half an ellipse, and otherwise Newton's method follows it.
"""

from __future__ import annotations

from math import acos, cos, sin, sqrt, tan
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ...errors import InputError, ToleranceError
from ..arrays import Array
from .bands import Ball, Band, Cone, Conic, Frame
from .spheres import Spheres, transport
from .spine import ROUNDING
from .vectors import dot, length, unit

# The crease is followed from each end to its middle in this many steps, or failing that in more.
STEPS = (8, 32, 128)
NEWTON_STEPS = 12

# The share of the radius over which a ring's motion is differenced. It only steers Newton's method.
NUDGE = 1e-6

# Rings that cross at less than about 8° leave no ball joint to speak of.
GRAZING = 0.99


class Leg(NamedTuple):
    """The spans from one corner or end to the next."""

    first: int
    last: int


class Crease:
    """`reach` is how far it runs into the leg `before` the corner and the leg `after` it. τ is within ±`limit`."""

    def __init__(self, spheres: Spheres, before: Leg, after: Leg, bands: tuple[Band | None, Band | None]) -> None:
        """`bands` are those next to the corner, if they are analytic."""
        self.spheres, self.legs = spheres, np.array([before, after])
        self.corner = spheres.arclength.marks[[before.last + 1, after.first]]
        ring, onward = spheres.ends[1].take(before.last), spheres.ends[0].tangent[after.first]
        self.centre, self.radius, self.tangent = ring.centre, float(ring.radius), ring.tangent
        turn, slope = float(spheres.turns[before.last]), float(ring.slope)
        self.binormal = unit(np.cross(ring.tangent, onward))
        self.inward = np.cross(self.binormal, ring.tangent)
        bisector = unit(ring.tangent + onward)
        self.ball = Ball(Frame.of(self.centre, bisector, np.cross(self.binormal, bisector)), self.radius)

        crossing = -slope * tan(turn / 2) / sqrt(1 - slope**2)
        if abs(crossing) > GRAZING:
            raise InputError(
                "The corner at {at} is too sharp for a radius that changes so fast. Round the corner.", self._place
            )
        self.limit = acos(crossing)
        self._scale = float(ring.spoke) * sin(turn) / (1 + cos(turn) - 2 * slope**2)

        self.ellipse: Conic | None = None
        if all(isinstance(b, Cone) and not b.half_angle and b.end - b.start >= self._scale for b in bands):
            self.ellipse = Conic(self.ball.frame, self.radius / cos(turn / 2), self.radius)
            self.apexes = np.zeros(1)
        else:
            self._follow()
        self.reach = abs(self(self.apexes)[1] - self.corner).max(axis=0)

    def __call__(self, tau: Array) -> tuple[Array, Array]:
        """Points (n, 3), and the arc lengths (n, 2) of their rings on the leg before and the leg after."""
        depths = np.repeat(self._straight_depth(tau)[:, None], 2, axis=1)
        if self.ellipse:
            return self.ellipse(tau), self.corner + depths * [-1, 1]
        points, depths, solved = self._solve(tau, depths * self._ratios(tau))
        if not solved:
            raise self._lost()
        return points, self.corner + depths * [-1, 1]

    @property
    def _place(self) -> list[Array]:
        return [self.centre + self.spheres.origin]

    def _lost(self) -> ToleranceError:
        return ToleranceError(
            "The ball joint at {at} does not fit between its legs. Lower the radius, or round the corner.", self._place
        )

    def _straight_depth(self, tau: Array) -> Array:
        """How far from the corner the crease lies on straight legs. For a canal this holds only near its ends."""
        return self._scale * np.maximum(np.cos(tau) - cos(self.limit), 0)

    def _follow(self) -> None:
        """Tabulates the ratios of the true depths to those on straight legs, which change little along the crease."""
        for steps in STEPS:
            taus = self.limit * np.linspace(-1, 1, 2 * steps + 1)
            ratios = np.ones((len(taus), 2))
            for k in range(1, steps + 1):
                both = np.array([k, -1 - k])
                last = ratios[both + [-1, 1]]
                guess = last**2 / ratios[both + [-2, 2]] if k > 2 else last
                straight = self._straight_depth(taus[both])[:, None]
                _, depths, solved = self._solve(taus[both], straight * guess)
                ratios[both] = depths / straight
                if not solved or (k > 1 and abs(np.log(ratios[both] / guess)).max() > 0.2):
                    break
            else:
                if np.allclose(depths[0], depths[1], rtol=1e-4):
                    self._ratios = CubicSpline(taus[1:-1], ratios[1:-1])
                    slopes = CubicSpline(taus, ratios * self._straight_depth(taus)[:, None]).derivative()
                    self.apexes = np.concatenate(list(slopes.roots(extrapolate=False)))
                    return
        raise self._lost()

    def _solve(self, tau: Array, depths: Array) -> tuple[Array, Array, bool]:
        """Moves a point along the first leg and a sphere along the second, until the point is on that sphere's ring."""
        spheres, arclength = self.spheres, self.spheres.arclength
        heading = np.outer(np.cos(tau), self.inward) + np.outer(np.sin(tau), self.binormal)
        nudge, side = NUDGE * self.radius, [0, 0, 1]
        noise = ROUNDING * (length(self.centre) + self.radius + self.corner.max())
        for _ in range(NEWTON_STEPS):
            s = self.corner[side] + depths[:, side] * [-1, -1, 1] - [0, nudge, 0]
            span = arclength.span(s, *self.legs[side].T)
            t = arclength.parameter(span, s)
            rings = spheres.rings(span, t)
            on_rings = rings.middle + rings.spoke[..., None] * transport(heading[:, None], self.tangent, rings.tangent)
            point, motion = on_rings[:, 0], (on_rings[:, 1] - on_rings[:, 0]) / nudge
            other, rates = rings.take((slice(None), 2)), spheres.rates(span[:, 2], t[:, 2])
            offset = point - other.centre
            power, height = (dot(offset, offset) - other.radius**2) / 2, dot(point - other.middle, other.tangent)
            open_ = ((abs(power) > noise * self.radius) | (abs(height) > noise)) & (depths[:, 0] > 0)
            if not open_.any():
                return point, depths, True
            sinking = dot(point - other.middle, rates.curvature) - dot(rates.middle, other.tangent)
            a, b, c, d = dot(offset, motion), -height, dot(other.tangent, motion), sinking
            with np.errstate(all="ignore"):
                step = np.nan_to_num(np.stack([b * height - d * power, c * power - a * height]) / (a * d - b * c))
            # The legs' extensions meet in a second branch, at negative depths.
            depths = np.clip(depths + (step * open_).T, depths / 3, 2 * depths)
        return point, depths, False
