"""Disc cams. Seen from the cam, the follower goes round it, and the cam is what the follower's sweep leaves inside.

The follower slides parallel to the y axis, above the cam. Angles are in radians.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import pi, sqrt

import numpy as np

from ..arrays import Array, cross, dot
from ..regions.trimming import Candidates
from ..splines.native import Edge
from ..splines.roots import smooth_sign_changes
from .cutting import circle, hub, polygon, sweep
from .laws import Lift

# A function of the pieces of a lift and shares of the way through them, which gives values and their slopes.
Measure = Callable[[Array, Array], tuple[Array, Array]]

# Below this share of their scale, slopes and jumps are rounding.
ROUNDING = 1e-11

# The flat face reaches this many times as far as the cam can, so that its ends never touch.
FACE_REACH = 1.3


@dataclass(frozen=True)
class Cam(ABC):
    """`sense` is 1 for a cam that turns anticlockwise, and -1 for one that turns clockwise."""

    base_radius: float
    lift: Lift
    sense: int

    def outline(self, tolerance: float) -> Candidates:
        def orbit(times: Array) -> tuple[Array, Array]:
            angle = -self.sense * 2 * pi * times
            return angle, np.exp(1j * angle) * self._place(*self.lift.locate(2 * pi * times))

        swept = sweep(self._follower(), orbit, self.lift.bounds / self.lift.bounds[-1], tolerance)
        return hub(replace(swept, inverted=True))

    def least_curvature_radius(self) -> tuple[float, float]:
        """The least radius of curvature that the lift asks of a convex part, and the cam's angle there.

        If it is negative, the envelope folds over. It does wherever the follower slows down at a stroke.
        """
        start, end = self.lift.joints(1)
        drop = np.roll(end, 1) - start
        if drop.max() > ROUNDING * max(abs(end).max(), self.base_radius):
            return -np.inf, float(self.lift.bounds[drop.argmax()])
        return self._least_smooth_radius()

    @abstractmethod
    def steepest(self) -> tuple[float, float]:
        """The greatest pressure angle, and the cam's angle there."""

    @abstractmethod
    def _follower(self) -> list[Edge]: ...

    @abstractmethod
    def _place(self, piece: Array, t: Array) -> Array:
        """Where the follower's origin is, in the fixed frame."""

    @abstractmethod
    def _least_smooth_radius(self) -> tuple[float, float]: ...

    def _greatest(self, measure: Measure, scale: float) -> tuple[float, float]:
        """The greatest value over the turn, and its angle. It lies at the end of a piece, or where the slope is 0."""
        count = len(self.lift)
        piece, t = smooth_sign_changes(lambda piece, t: measure(piece, t)[1], count, ROUNDING * scale)
        piece, t = np.append(piece, np.arange(count).repeat(2)), np.append(t, np.tile([0.0, 1.0], count))
        values, angles = measure(piece, t)[0], self.lift.angles(piece, t)
        return float(values.max()), float(angles[values >= values.max() - ROUNDING * scale].min())


@dataclass(frozen=True)
class RollerCam(Cam):
    """The roller's centre slides on the line x = `offset`. Its path round the cam is the pitch curve."""

    roller_radius: float
    offset: float

    def steepest(self) -> tuple[float, float]:
        def squared_angle(piece: Array, t: Array) -> tuple[Array, Array]:
            velocity, acceleration, _ = self._pitch_derivatives(piece, t)
            angle = np.angle(self.sense * velocity)
            return angle**2, angle * ((acceleration / velocity).imag + self.sense)

        square, where = self._greatest(squared_angle, 1.0)
        return sqrt(square), where

    def _follower(self) -> list[Edge]:
        return circle(self.roller_radius)

    def _place(self, piece: Array, t: Array) -> Array:
        lowest = sqrt((self.base_radius + self.roller_radius) ** 2 - self.offset**2)
        return self.offset + 1j * (lowest + self.lift.at(piece, t))

    def _least_smooth_radius(self) -> tuple[float, float]:
        def curvature(piece: Array, t: Array) -> tuple[Array, Array]:
            first, second, third = self._pitch_derivatives(piece, t)
            bend, scale = cross(first, second), -self.sense / abs(first) ** 3
            return scale * bend, scale * (cross(first, third) - 3 * bend * dot(first, second) / abs(first) ** 2)

        greatest, where = self._greatest(curvature, 1 / (self.base_radius + self.roller_radius))
        return 1 / greatest - self.roller_radius, where

    def _pitch_derivatives(self, piece: Array, t: Array) -> tuple[Array, Array, Array]:
        """The first three, by Leibniz's rule on exp(spin × angle) × place, turned back into the fixed frame."""
        spin, place = -1j * self.sense, self._place(piece, t)
        first, second, third = (1j * self.lift.at(piece, t, order) for order in (1, 2, 3))
        return (
            first + spin * place,
            second + 2 * spin * first - place,
            third + 3 * spin * second - 3 * first - spin * place,
        )


@dataclass(frozen=True)
class FlatCam(Cam):
    """The face is square to its stroke, so its height h is the cam's support function."""

    def steepest(self) -> tuple[float, float]:
        return 0.0, 0.0

    def face(self) -> tuple[float, float]:
        """The least and the greatest x at which the face is touched. That x is h', for an anticlockwise cam."""

        def towards(side: int) -> Measure:
            return lambda piece, t: (side * self.sense * self.lift.at(piece, t, 1), self.lift.at(piece, t, 2))

        left, right = (side * self._greatest(towards(side), self.base_radius)[0] for side in (-1, 1))
        return left, right

    def _follower(self) -> list[Edge]:
        reach = FACE_REACH * (self.base_radius + self.lift.joints(0)[0].max())
        return polygon(complex(-reach), complex(reach), reach * (1 + 1j), reach * (-1 + 1j))

    def _place(self, piece: Array, t: Array) -> Array:
        return 1j * (self.base_radius + self.lift.at(piece, t))

    def _least_smooth_radius(self) -> tuple[float, float]:
        def shortfall(piece: Array, t: Array) -> tuple[Array, Array]:
            """The radius of curvature is h + h''."""
            lift, first, second, third = (self.lift.at(piece, t, order) for order in range(4))
            return -lift - second, -first - third

        greatest, where = self._greatest(shortfall, self.base_radius)
        return self.base_radius - greatest, where
