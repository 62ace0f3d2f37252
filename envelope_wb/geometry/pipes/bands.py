"""The curves and surfaces that bound a pipe, parametrised as OCC does it, with normals that point out of the solid.

A *band* is the surface between two rings. Whatever its own (u, v) are, it has one chart: the angle `around` the spine,
anticlockwise from its seam, and a parameter `along` it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import cos, pi, sin, tan, tau
from typing import TypeAlias

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from ..arrays import Array
from ..splines import bernstein
from .vectors import cartesian, dot, length


@dataclass(frozen=True)
class Line:
    """In space or in (u, v), at unit speed."""

    point: Array
    direction: Array

    def __call__(self, t: Array) -> Array:
        return self.point + t[..., None] * self.direction


@dataclass(frozen=True)
class Frame:
    """An origin and the rows x, y and z of `axes`."""

    origin: Array
    axes: Array

    @classmethod
    def of(cls, origin: Array, z: Array, x: Array) -> Frame:
        x = x - (x @ z) * z
        x /= length(x)
        return cls(origin, np.array([x, z[[1, 2, 0]] * x[[2, 0, 1]] - z[[2, 0, 1]] * x[[1, 2, 0]], z]))

    def turned(self, angle: float) -> Frame:
        x, y, z = self.axes
        return Frame.of(self.origin, z, x * cos(angle) + y * sin(angle))

    def cylindrical(self, points: Array) -> tuple[Array, Array, Array]:
        """The distance from the z axis, the angle about it and the height."""
        x, y, z = ((points - self.origin) @ self.axes.T).T
        return np.hypot(x, y), np.arctan2(y, x), z

    def point(self, distance: Array | float, angle: Array, height: Array | float) -> Array:
        local = np.broadcast_arrays(distance * np.cos(angle), distance * np.sin(angle), height)
        return self.origin + np.stack(local, axis=-1) @ self.axes


@dataclass(frozen=True)
class Conic:
    """A circle or an ellipse."""

    frame: Frame
    major: float
    minor: float

    def __call__(self, t: Array) -> Array:
        return self.frame.origin + np.stack([self.major * np.cos(t), self.minor * np.sin(t)], -1) @ self.frame.axes[:2]

    def parameter(self, point: Array) -> float:
        x, y, _ = self.frame.axes @ (point - self.frame.origin)
        return float(np.arctan2(y / self.minor, x / self.major))

    def arc(self, first: float, last: float) -> tuple[Conic, tuple[float, float]]:
        """A circle is turned to start at 0. OCC's booleans can overlook an edge whose parameter leaves [0, 2π]."""
        if self.major != self.minor:
            return self, (first, last)
        return replace(self, frame=self.frame.turned(first)), (0.0, last - first)


@dataclass(frozen=True)
class Rational:
    """A spline whose last coordinate is the weight."""

    spline: BSpline

    def __call__(self, t: Array) -> Array:
        return cartesian(self.spline(t))


Curve: TypeAlias = Line | Conic | Rational | BSpline


@dataclass(frozen=True)
class Ball:
    """The sphere at a corner. Its face keeps clear of the poles and of the meridian through x."""

    frame: Frame
    radius: float

    def parameters(self, points: Array, s: Array) -> Array:
        distance, u, height = self.frame.cylindrical(points)
        return np.stack([u % tau, np.arctan2(height, distance)], axis=1)

    def __call__(self, uv: Array) -> Array:
        return self.frame.point(self.radius * np.cos(uv[:, 1]), uv[:, 0], self.radius * np.sin(uv[:, 1]))


@dataclass(frozen=True)
class Band(ABC):
    """Covers the spine from the arc length `start`, on the span `first`, to `end`, on the span `last`."""

    first: int
    last: int
    start: float
    end: float

    @abstractmethod
    def __call__(self, uv: Array) -> Array:
        """Points (n, 3) at the surface's own parameters (n, 2)."""

    @abstractmethod
    def chart(self, points: Array, s: Array) -> tuple[Array, Array]:
        """`around`, from -π to π, and `along`, for points of the surface whose rings lie at the arc lengths `s`."""

    @abstractmethod
    def along(self, s: Array) -> Array:
        """Where the rings lie."""

    @abstractmethod
    def turned(self, angle: float) -> Band:
        """The same surface, with its seam where `around` was this angle."""

    @property
    @abstractmethod
    def seam(self) -> Curve:
        """The curve on which `around` is 0, with `along` for its parameter."""

    def uv(self, around: Array, along: Array) -> Array:
        return np.stack(np.broadcast_arrays(around, along), axis=1)

    def parameters(self, points: Array, s: Array) -> Array:
        """(u, v) for points that follow a curve which does not cross the seam, though it may end on it."""
        around, along = self.chart(points, s)
        around = np.unwrap(around)
        return self.uv(around - tau * (around[len(around) // 2] // tau), along)

    def seam_at(self, s: float) -> Array:
        return self.seam(self.along(np.array([s])))[0]

    def through(self, point: Array, s: float) -> Band:
        """The same surface, with its seam through a point of the ring at `s`."""
        return self.turned(float(self.chart(point[None], np.array([s]))[0][0]))


@dataclass(frozen=True)
class Cone(Band):
    """A cylinder, if the half angle is 0."""

    frame: Frame
    radius: float
    half_angle: float

    def __call__(self, uv: Array) -> Array:
        u, v = uv.T
        return self.frame.point(self.radius + v * sin(self.half_angle), u, v * cos(self.half_angle))

    def chart(self, points: Array, s: Array) -> tuple[Array, Array]:
        distance, around, height = self.frame.cylindrical(points)
        return around, height * cos(self.half_angle) + (distance - self.radius) * sin(self.half_angle)

    def along(self, s: Array) -> Array:
        return (s - self.start) * cos(self.half_angle)

    def turned(self, angle: float) -> Cone:
        return replace(self, frame=self.frame.turned(angle))

    @property
    def seam(self) -> Line:
        x, _, z = self.frame.axes
        return Line(self.frame.origin + self.radius * x, x * sin(self.half_angle) + z * cos(self.half_angle))


@dataclass(frozen=True)
class Torus(Band):
    """Here u runs along the spine, and v clockwise around it, from `meridian` to a full turn later."""

    frame: Frame
    major: float
    minor: float
    meridian: float = 0.0

    def __call__(self, uv: Array) -> Array:
        u, v = uv.T
        return self.frame.point(self.major + self.minor * np.cos(v), u, self.minor * np.sin(v))

    def chart(self, points: Array, s: Array) -> tuple[Array, Array]:
        distance, u, height = self.frame.cylindrical(points)
        around = self.meridian - np.arctan2(height, distance - self.major)
        return (around + pi) % tau - pi, u + tau * np.round((self.along(s) - u) / tau)

    def along(self, s: Array) -> Array:
        return (s - self.start) / self.major

    def uv(self, around: Array, along: Array) -> Array:
        return super().uv(along, self.meridian + tau - around)

    def turned(self, angle: float) -> Torus:
        meridian = (self.meridian - angle) % tau
        return replace(self, meridian=0.0 if min(meridian, tau - meridian) < 1e-13 else meridian)

    @property
    def seam(self) -> Conic:
        radius = self.major + self.minor * cos(self.meridian)
        centre = self.frame.origin + self.minor * sin(self.meridian) * self.frame.axes[2]
        return Conic(Frame(centre, self.frame.axes), radius, radius)


def _unit_circle() -> BSpline:
    """The whole circle as w (1, cos, sin) for u from 0 to 2π: the sixth power of a chord that subtends 60°.

    The usual circle of four arcs has kinks in its speed, which put OCC's volumes off by parts in a thousand. This one
    is a single rational function. Its knots only draw the poles in, for tight bounding boxes.
    """
    root = np.exp(1j * pi / 3 * np.arange(4))[None]
    point, weight = bernstein.product(root, root)[0], bernstein.product(root, root.conj())[0].real
    knots = np.r_[np.zeros(6), np.linspace(0, 1, 5), np.ones(6)]
    sites = np.convolve(knots[1:-1], np.ones(6) / 6, "valid").clip(0, 1)
    samples = bernstein.basis(6, sites) @ np.stack([weight, point.real, point.imag], axis=1)
    circle = make_interp_spline(tau * sites, samples, 6, tau * knots)
    circle.c[[0, -1]] = 1, 1, 0
    return circle


CIRCLE = _unit_circle()


@dataclass(frozen=True)
class Tube(Band):
    """A NURBS surface: the point of `CIRCLE` at u, times the matrix (3, 4) of `rings` at v, in homogeneous form.

    `v_at` takes arc lengths to v, which runs from 0 to 1: OCC cuts a face badly if its parameter is a great length.
    """

    rings: BSpline
    v_at: Callable[[Array], Array]

    @property
    def poles(self) -> Array:
        """(around, along, 4)."""
        return np.einsum("ik,jkc->ijc", CIRCLE.c, self.rings.c)

    def __call__(self, uv: Array) -> Array:
        return cartesian((CIRCLE(uv[:, :1]) @ self.rings(uv[:, 1]))[:, 0])

    def chart(self, points: Array, s: Array) -> tuple[Array, Array]:
        along = self.along(s)
        rings = self.rings(along)
        # The point's (1, cos, sin) is the combination that takes these three vectors to zero.
        one, x, y = (rings[..., :3] - points[:, None] * rings[..., 3:]).swapaxes(0, 1)
        xx, xy, yy, px, py = dot(x, x), dot(x, y), dot(y, y), -dot(one, x), -dot(one, y)
        return np.arctan2(xx * py - xy * px, yy * px - xy * py), along

    def along(self, s: Array) -> Array:
        return self.v_at(s)

    def uv(self, around: Array, along: Array) -> Array:
        return super().uv(pi + pi * np.tan((around - pi) / 6) / tan(pi / 6), along)

    def turned(self, angle: float) -> Tube:
        rotation = np.array([[1, 0, 0], [0, cos(angle), sin(angle)], [0, -sin(angle), cos(angle)]])
        return replace(self, rings=BSpline.construct_fast(self.rings.t, rotation @ self.rings.c, self.rings.k))

    @cached_property
    def seam(self) -> Rational:
        return Rational(BSpline.construct_fast(self.rings.t, self.rings.c[:, 0] + self.rings.c[:, 1], self.rings.k))
