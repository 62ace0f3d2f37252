"""Ball joints. Outside a corner, the corner's sphere fills the gap; inside, the two legs meet in a crease.

The crease runs between its *tips*, the two points where the legs' last rings cross. Between cylinders it is half an
ellipse. Otherwise it is followed in three coordinates: the angle around the first leg, from the outside of the corner,
and the *depth* on each leg, which is the length from the corner to the point's ring.
"""

from __future__ import annotations

from math import acos, cos, pi, sin
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline, make_interp_spline

from ...checkpoints import checkpoint
from ...errors import InputError, ToleranceError
from ...texts import tr
from ..arrays import TINY, Array
from .bands import Ball, Band, Cone, Conic, Frame
from .spheres import SLIVER, Spheres, transport
from .spine import ROUNDING
from .vectors import dot, length, unit

# Steps along the crease are at most this long, in radians and in depths for straight legs, and turn by at most this.
STEP = 0.2
STEP_TURN = 0.15
MAX_STEPS = 600
NEWTON_STEPS = 12

# The share of the radius over which a ring's motion is differenced. It only steers Newton's method.
NUDGE = 1e-6

# Rings that cross at less than about 8° leave no ball joint to speak of.
GRAZING = 0.99


class Leg(NamedTuple):
    """The spans from one corner or end to the next."""

    first: int
    last: int


def check_corners(spheres: Spheres) -> None:
    """Raises unless the last rings of the two legs cross at every corner."""
    rings = spheres.ends[1]
    grazing = abs(_tip_cosines(rings.slope, spheres.turns)) > GRAZING
    if grazing.any():
        raise InputError(
            tr("The corner at {at} is too sharp for a radius that changes so fast. Round the corner."),
            rings.centre[grazing] + spheres.origin,
        )


def _tip_cosines(slope: Array | float, turn: Array | float) -> Array:
    """Of the angle around the first leg, from the outside of the corner to a tip."""
    return slope * np.tan(turn / 2) / np.sqrt(1 - slope**2)


class Crease:
    """`reach` is how far it runs into the leg `before` the corner and the leg `after` it. Its parameter has `bounds`,
    and it is deepest at one of the `apexes`.
    """

    def __init__(self, spheres: Spheres, before: Leg, after: Leg, bands: tuple[Band | None, Band | None]) -> None:
        """`bands` are those next to the corner, if they are analytic."""
        self.spheres, self.legs = spheres, np.array([before, after])
        self.corner = spheres.arclength.marks[[before.last + 1, after.first]]
        ring, onward = spheres.ends[1].take(before.last), spheres.ends[0].tangent[after.first]
        self.centre, self.radius, self.tangent = ring.centre, float(ring.radius), ring.tangent
        turn, slope = float(spheres.turns[before.last]), float(ring.slope)
        self.binormal = unit(np.cross(ring.tangent, onward))
        self.outward = np.cross(ring.tangent, self.binormal)
        bisector = unit(ring.tangent + onward)
        self.ball = Ball(Frame.of(self.centre, bisector, np.cross(self.binormal, bisector)), self.radius)

        self.tip_angle = acos(_tip_cosines(slope, turn))
        self.bounds = np.array([self.tip_angle, 2 * pi - self.tip_angle])
        # On straight legs, the depth is this times the drop in the angle's cosine. For a canal, only near the tips.
        self._scale = float(ring.spoke) * sin(turn) / (1 + cos(turn) - 2 * slope**2)

        self.ellipse: Conic | None = None
        if all(isinstance(b, Cone) and not b.half_angle and b.end - b.start > self._scale - SLIVER for b in bands):
            frame = Frame(self.centre, self.ball.frame.axes * [[-1], [-1], [1]])
            self.ellipse = Conic(frame, self.radius / cos(turn / 2), self.radius)
            self.apexes = np.array([pi])
        else:
            self._follow()
        self.reach = abs(self(self.apexes)[1] - self.corner).max(axis=0)

    def __call__(self, t: Array) -> tuple[Array, Array]:
        """Points (n, 3), and the arc lengths (n, 2) of their rings on the leg before and the leg after."""
        if self.ellipse:
            points, places = self.ellipse(t), self._on_straight_legs(t)
        else:
            points, places, solved = self._solve(self._guide(t), self._guide(t, 1))
            if not solved:
                raise self._lost()
        return points, self.corner + self._scale * places[:, 1:] * [-1, 1]

    @property
    def _place(self) -> list[Array]:
        return [self.centre + self.spheres.origin]

    def _lost(self) -> ToleranceError:
        return ToleranceError(
            tr("The ball joint at {at} does not fit between its legs. Lower the radius, or round the corner."),
            self._place,
        )

    def _on_straight_legs(self, angle: Array) -> Array:
        depth = np.maximum(cos(self.tip_angle) - np.cos(angle), 0)
        return np.stack([angle, depth, depth], axis=1)

    def _follow(self) -> None:
        """Steps from tip to tip. A spline through the steps gives the parameter, and starts Newton's method."""
        start, end = self._on_straight_legs(self.bounds)
        step, shrink = STEP / 16, self._shrinkage()
        self._scale *= shrink
        # The crease may leave its tip in any direction between the two rings, but the depths always grow.
        path = [start, self._solve(start + [[step * shrink, step, step]], np.array([[0.0, 1, 1]]))[1][0]]
        for _ in range(MAX_STEPS):
            checkpoint()
            heading, rest = unit(path[-1] - path[-2]), end - path[-1]
            if length(rest) < 2 * step and unit(rest) @ heading > cos(2 * STEP_TURN):
                break
            step = min(step, float(length(rest)) / 1.9)
            guess = path[-1] + step * heading
            _, (place,), solved = self._solve(guess[None], heading[None])
            swerve = length(place - guess) / step
            if solved and swerve < STEP_TURN and place[1:].min() > 0:
                path.append(place)
                step = min(STEP, step * (1.5 if swerve < STEP_TURN / 2 else 1))
            elif step > length(path[-1] - path[-2]) / 4 or len(path) == 2:
                step /= 2
            else:
                step = float(length(path.pop() - path[-1])) / 3  # the last step was too long to tell the way on
        else:
            raise self._lost()
        places = np.array([*path, end])
        marks = np.append(0, np.cumsum(length(np.diff(places, axis=0))))
        self._guide, self.bounds = make_interp_spline(marks, places, 5), marks[[0, -1]]
        self.apexes = np.concatenate(list(CubicSpline(marks, places[:, 1:]).derivative().roots(extrapolate=False)))

    def _shrinkage(self) -> float:
        """The share of the depth on straight legs at which these have parted as far. It is tiny near a cusp."""
        shares = np.geomspace(1e-4, 1, 25)
        span, t = self._locate(self.corner + self._scale * np.outer(shares, [-1, 1]), [0, 1])
        width = length(np.diff(self.spheres.rings(span, t).centre, axis=1))[:, 0]
        return float(shares[width >= 2 * self.radius].min(initial=1))

    def _locate(self, s: Array, sides: list[int]) -> tuple[Array, Array]:
        span = self.spheres.arclength.span(s, *self.legs[sides].T)
        return span, self.spheres.arclength.parameter(span, s)

    def _solve(self, places: Array, headings: Array) -> tuple[Array, Array, bool]:
        """Moves the places (n, 3) at right angles to `headings`, until the first leg's point is on the second's ring.

        Returns the points, the places, and whether all were found.
        """
        spheres, nudge, side = self.spheres, NUDGE * self.radius, [0, 0, 1]
        noise = ROUNDING * (length(self.centre) + self.radius + self.corner.max())
        for _ in range(NEWTON_STEPS):
            angle, depths = places[:, :1, None], places[:, 1:]
            s = self.corner[side] + self._scale * depths[:, side] * [-1, -1, 1] - [0, nudge, 0]
            span, t = self._locate(s, side)
            rings = spheres.rings(span, t)
            spokes = transport(
                np.cos(angle) * self.outward - np.sin(angle) * self.binormal, self.tangent, rings.tangent
            )
            point, nudged, _ = (rings.middle + rings.spoke[..., None] * spokes).swapaxes(0, 1)

            # The point's power with respect to the other sphere, and its height above that one's ring, must vanish.
            other, rates = rings.take((slice(None), 2)), spheres.rates(span[:, 2], t[:, 2])
            offset, rise = point - other.centre, point - other.middle
            power, height = (dot(offset, offset) - other.radius**2) / 2, dot(rise, other.tangent)
            miss = np.maximum(abs(power) / self.radius, abs(height)) * (depths[:, 0] > ROUNDING)
            busy = miss > noise
            if not busy.any():
                return point, places, True
            around = np.cross(rings.tangent[:, 0], point - rings.middle[:, 0])
            deeper = (nudged - point) * self._scale / nudge
            sinking = dot(rise, rates.curvature) - dot(rates.middle, other.tangent)
            by_power = np.stack([dot(offset, around), dot(offset, deeper), -self._scale * height], axis=1)
            by_height = np.stack(
                [dot(other.tangent, around), dot(other.tangent, deeper), self._scale * sinking], axis=1
            )
            first, second = np.cross(by_height, headings), np.cross(headings, by_power)
            step = (power[:, None] * first + height[:, None] * second) / (dot(by_power, first)[:, None] + TINY)
            places = places - np.clip(step, -1, 1) * busy[:, None]
            # The legs' extensions meet in a second branch, at negative depths.
            places[:, 1:] = np.maximum(places[:, 1:], depths / 3)
        return point, places, bool(miss.max() < SLIVER)  # rounding leaves little steps where spans meet
