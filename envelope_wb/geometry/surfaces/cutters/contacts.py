"""Where a moving solid of revolution touches its envelope (Pottmann and Peternell, section 3).

In the tool's frame, let v be the velocity of the origin and ω × z that of the axis. At the angle θ on a parallel, where
the meridian has the point r + iz and the normal cos φ + i sin φ, the velocity along the normal is

    Re(W e^(-iθ)) + A,   with   W = cos φ (v₁ + iv₂) + (z cos φ - r sin φ)(ω × z)   and   A = sin φ v₃.

So the parallel advances on an arc about arg W, whose half-width is arccos(-A / |W|). The ends of these arcs form the
characteristic curve. It turns back where |W| = |A|, and leaves the parallels beyond alone. Spin plays no part.
"""

from __future__ import annotations

import enum
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import TINY, Array, cross, dot, unit
from ...splines import bernstein
from ...splines.roots import sign_changes
from ..movement import RATE_ERROR, Movement
from .meridians import Meridian, Zone

# The parts of a twist: v₁ + iv₂, ω × z as a complex number too, and v₃.
DRIFT, TILT, CLIMB = range(3)

# Below this, a part of a twist of unit speed is noise, and above the second number it never is.
NOISE, MOST_NOISE = 1e-9, 1e-6

# An axis that changes by less than this keeps its direction. Its rounding would be all that a flat face feels.
STEADY = 1e-12

# A zone that slides along itself, as a flat end does in a level cut, touches its envelope everywhere. It is taken to
# advance by this much, which picks the one curve that joins those of its neighbours.
BIAS = 1e-8

# The direction of that advance is W for a point of the axis this many tool sizes up, where few motions have a pivot.
FAR = 3.7

# At the end of a zone on the axis, or beside a flat face, W may vanish. Its direction is taken from this far within.
INSET = 1e-12

# Polishing moves a mark by this much at most.
POLISH = 1e-7


class Regime(enum.Enum):
    """How a zone moves, for a whole stage of the motion."""

    AXIAL = enum.auto()  # W = 0: it touches along whole parallels, where A changes sign.
    PLANAR = enum.auto()  # A = 0 and W keeps to a line: along two meridians, and parallels where W changes sign.
    SKEW = enum.auto()  # A = 0 and W ≠ 0: twice on every parallel.
    GENERAL = enum.auto()  # Twice on the parallels where |W| > |A|.


@dataclass(frozen=True)
class Cutting:
    """A tool, and the movement of its frame."""

    tool: Meridian
    movement: Movement

    @cached_property
    def kinks(self) -> Array:
        """The times at which the velocity or the acceleration of the axis jumps."""
        return self.movement.kinks(np.array([[0, 0, 1], [0, 0, -1]]) * self.tool.size)

    @cached_property
    def noise(self) -> float:
        """Of a twist of unit speed. It is above `NOISE` where a small motion lies far from the origin."""
        times = self.movement.times
        way = (self.speeds(self.velocities((times[1:] + times[:-1]) / 2)) * np.diff(times)).mean()
        return float(np.clip(RATE_ERROR * self.movement.error.max() / (way + TINY), NOISE, MOST_NOISE))

    def velocities(self, times: Array) -> Array:
        """Twists (n, 3)."""
        own = self.movement.poses(times)[..., :3].swapaxes(1, 2) @ self.movement.rates(times)
        drift, tilt = (own[:, 0, 2:] + 1j * own[:, 1, 2:]).T[::-1]
        return np.column_stack([drift, tilt * self._tilts, own[:, 2, 3]])

    @cached_property
    def _tilts(self) -> bool:
        return bool(np.ptp(self.movement.spans[..., 2], axis=(0, 1)).max() > STEADY)

    def speeds(self, twists: Array) -> Array:
        """Bounds on how fast the tool's surface advances."""
        return abs(twists) @ [1, self.tool.size, 1]

    def twists(self, times: Array) -> Array:
        """Twists of unit speed. The envelope does not depend on the pace."""
        return self.normalised(self.velocities(times))

    def normalised(self, twists: Array) -> Array:
        return twists / (self.speeds(twists)[:, None] + TINY)

    def far_advance(self, twists: Array) -> Array:
        return twists[:, DRIFT] + FAR * self.tool.size * twists[:, TILT]


@dataclass(frozen=True)
class Contact:
    """A zone in one regime. Twists (n, 3) go with parameters s (n,), row by row."""

    cutting: Cutting
    zone: Zone
    regime: Regime

    @classmethod
    def during(cls, cutting: Cutting, zone: Zone, twists: Array) -> Contact:
        drift, tilt, climb = twists[:, DRIFT], cutting.tool.size * twists[:, TILT], twists[:, CLIMB]
        if (abs(drift) + abs(tilt)).max() <= cutting.noise:
            return cls(cutting, zone, Regime.AXIAL)
        if abs(climb).max() * abs(zone.levers[..., CLIMB]).max() > cutting.noise:
            return cls(cutting, zone, Regime.GENERAL)
        return cls(cutting, zone, Regime.PLANAR if abs(cross(drift, tilt)).max() <= cutting.noise else Regime.SKEW)

    def advance(self, s: Array, twists: Array) -> tuple[Array, Array, Array]:
        """The points of the meridian, W and A."""
        point, normal = self.zone.at(np.clip(s, 0, 1))
        w = normal.real * twists[:, DRIFT] + cross(normal, point) * twists[:, TILT]
        if (lost := (abs(s - 0.5) > 0.5 - INSET) & (abs(w) < 10 * INSET)).any():
            point[lost], normal[lost] = self.zone.at(np.clip(s[lost], INSET, 1 - INSET))
            w = normal.real * twists[:, DRIFT] + cross(normal, point) * twists[:, TILT]
        a = normal.imag * twists[:, CLIMB].real
        if self.regime is Regime.AXIAL:
            return point, 0 * w, a - BIAS
        if self.regime is Regime.PLANAR:
            line = unit(self.cutting.far_advance(twists))
            w = line * (dot(line, w) + BIAS)
        return point, w, a * (self.regime is Regime.GENERAL)

    def normal_velocity(self, s: Array, angle: Array, twists: Array) -> Array:
        """At the angles θ. It is zero on the ends of the `arcs`."""
        _, w, a = self.advance(s, twists)
        return dot(w, np.exp(1j * angle)) * np.sqrt(1 + NOISE) + a

    def arcs(self, s: Array, twists: Array) -> tuple[Array, Array, Array]:
        """The points of the meridian, and the middle and the half-width of the arc that advances on each parallel."""
        point, w, a = self.advance(s, twists)
        return point, np.angle(w), np.arctan2(np.sqrt(np.maximum(abs(w) ** 2 * (1 + NOISE) - a**2, 0)), -a)

    def kinds(self, twists: Array) -> Array:
        """Twice the number of marks, plus one if the marker starts positive."""
        markers = self._markers(twists)
        return 2 * np.bincount(self._roots(markers)[0], minlength=len(twists)) + (markers[:, 0, 0] > 0)

    def marks(self, twists: Array) -> tuple[Array, Array]:
        """Every (row, s), in order, at which the characteristic curve turns back or is a whole parallel."""
        row, s = self._roots(self._markers(twists))
        return row, self._polished(s, twists[row]) if self.regime is Regime.GENERAL else s

    def pinches(self, twist: Array, depth: float) -> Array:
        """The s at which the two sides of the curve all but meet, under a twist (1, 3): |W| is |A| to that share."""
        _, s = self._roots(bernstein.derivative(self._markers(twist)[0])[None])
        _, w, a = self.advance(s, twist.repeat(len(s), axis=0))
        return s[abs(abs(w) - abs(a)) < depth * abs(w)]

    def _polished(self, s: Array, twists: Array) -> Array:
        """Squaring left half the digits of a mark at which W and A are both small. Newton's method restores them."""

        def excess(s: Array) -> Array:
            _, w, a = self.advance(s, twists)
            return abs(w) * np.sqrt(1 + NOISE) - abs(a)

        step, here = np.where(s < 0.5, NOISE, -NOISE), excess(s)
        better = np.clip(s - np.clip(here * step / (excess(s + step) - here + TINY), -POLISH, POLISH), 0, 1)
        return np.where(abs(excess(better)) < abs(here), better, s)

    def _markers(self, twists: Array) -> Array:
        """Polynomials (n, spans, ·) that change sign at the marks."""
        levers = self.zone.levers
        drift, tilt, climb = twists.T
        if self.regime is Regime.AXIAL:
            markers = np.multiply.outer(climb.real, levers[..., CLIMB]) - BIAS
        elif self.regime is Regime.PLANAR:
            line = unit(self.cutting.far_advance(twists))
            markers = np.einsum("kn,sik->nsi", [dot(line, drift), dot(line, tilt)], levers[..., :CLIMB]) + BIAS
        elif self.regime is Regime.SKEW:
            markers = np.ones((len(twists), 1, 2))
        else:
            across = np.array([abs(drift) ** 2, 2 * dot(drift, tilt), abs(tilt) ** 2]) * (1 + NOISE)
            markers = np.einsum("kn,sik->nsi", [*across, -(climb.real**2)], self._products)
        # A mark on the joint of two spans must be in exactly one of them.
        markers[:, 1:, 0] = np.copysign(markers[:, 1:, 0], markers[:, :-1, -1])
        return markers

    @cached_property
    def _products(self) -> Array:
        levers = self.zone.levers
        return bernstein.product(levers[..., [DRIFT, DRIFT, TILT, CLIMB]], levers[..., [DRIFT, TILT, TILT, CLIMB]])

    @staticmethod
    def _roots(markers: Array) -> tuple[Array, Array]:
        count = markers.shape[1]
        index, t = sign_changes(markers.reshape(-1, markers.shape[2]))
        order = np.lexsort((t, index))
        row, span = np.divmod(index[order], count)
        return row, (span + t[order]) / count
