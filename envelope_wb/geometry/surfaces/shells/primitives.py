"""Recognises planes, cylinders, cones, spheres and tori in grids of exact points, and lines and circles in rows."""

from __future__ import annotations

import enum
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import tau

import numpy as np

from ...arrays import Array, xy
from ...pipes.bands import Conic, Frame, Line
from ...pipes.vectors import across, length, unit
from ...splines.chaining import CONFUSION

# Points lie on a primitive if they keep this close to it, in mm.
EXACT = CONFUSION / 2

# A radius above this many times the extent of its points is guesswork, and so is a cone nearer than its reciprocal,
# in radians, to a plane.
FLATTEST = 1e3


class Kind(enum.IntEnum):
    """Numbered as in OCC's format."""

    PLANE = 1
    CYLINDER = 2
    CONE = 3
    SPHERE = 4
    TORUS = 5


@dataclass(frozen=True)
class Primitive:
    """With OCC's parameters. `sizes` are a radius, and then a cone's half-angle or a torus's minor radius."""

    kind: Kind
    frame: Frame
    sizes: tuple[float, ...] = ()

    @property
    def periods(self) -> Array:
        """Of u and v, or zero."""
        return tau * np.array([self.kind is not Kind.PLANE, self.kind is Kind.TORUS])

    def turned(self, angle: float) -> Primitive:
        return replace(self, frame=self.frame.turned(angle))

    def __call__(self, uv: Array) -> Array:
        if self.kind is Kind.PLANE:
            return self.frame.origin + uv @ self.frame.axes[:2]
        (u, v), first, second = uv.T, self.sizes[0], self.sizes[-1]
        if self.kind in (Kind.CYLINDER, Kind.CONE):
            meridian = first + v * self._slant
        else:
            meridian = first * (self.kind is Kind.TORUS) + second * np.exp(1j * v)
        return self.frame.point(meridian.real, u, meridian.imag)

    def holds(self, points: Array, reach: float = EXACT) -> bool:
        return bool(length(self(self.parameters(points)) - points).max() <= reach)

    def parameters(self, points: Array) -> Array:
        """(n, 2), with angles from -π to π."""
        if self.kind is Kind.PLANE:
            return (points - self.frame.origin) @ self.frame.axes[:2].T
        distance, u, height = self.frame.cylindrical(points)
        meridian = distance + 1j * height - self.sizes[0] * (self.kind is not Kind.SPHERE)
        straight = self.kind in (Kind.CYLINDER, Kind.CONE)
        return np.column_stack([u, (meridian / self._slant).real if straight else np.angle(meridian)])

    @property
    def _slant(self) -> complex:
        return 1j * np.exp(-1j * self.sizes[1]) if self.kind is Kind.CONE else 1j


def primitives(grid: Array) -> Iterator[Primitive]:
    """Those that hold all points of a grid (m, n, 3), some of whose lines are their parallels or rulings."""
    return (each for each in _candidates(grid) if each.holds(grid.reshape(-1, 3)))


def simple_curve(points: Array) -> tuple[Line | Conic, float] | None:
    """The line or circle that runs through points (n, 3) in order, from its parameter 0 to the number given."""
    chord = points[-1] - points[0]
    if length(across(points - points[0], unit(chord))).max() <= EXACT:
        return Line(points[0], unit(chord)), float(length(chord))
    if (circle := _circle(points)) is None:
        return None
    angles = np.unwrap(circle.frame.cylindrical(points)[1])
    return (circle, float(angles[-1])) if length(circle(angles) - points).max() <= EXACT else None


def _candidates(grid: Array) -> Iterator[Primitive]:
    points = grid.reshape(-1, 3)
    centre = points.mean(axis=0)
    yield Primitive(Kind.PLANE, _frame(centre, np.linalg.svd(points - centre, full_matrices=False)[2][2]))
    for lines in (grid.swapaxes(0, 1), grid):
        line = lines[length(np.diff(lines, axis=1)).sum(axis=1).argmax()]
        curve, _ = simple_curve(line) or (None, 0)
        if isinstance(curve, Conic):
            yield from _turned(curve.frame, points)
        elif curve:
            frame = _frame(centre, curve.direction)
            if found := _planar_circle((points - centre) @ (frame.axes[0] + 1j * frame.axes[1])):
                axis = frame.origin + xy(np.array(found[0])) @ frame.axes[:2]
                yield Primitive(Kind.CYLINDER, replace(frame, origin=axis), (found[1],))


def _turned(frame: Frame, points: Array) -> Iterator[Primitive]:
    """About the frame's axis. A sphere is also offered with its poles out of the way."""

    def raised(height: float) -> Frame:
        return replace(frame, origin=frame.origin + height * frame.axes[2])

    distance, _, height = frame.cylindrical(points)
    meridian = distance + 1j * height
    middle = meridian.mean()
    yield Primitive(Kind.CYLINDER, frame, (middle.real,))
    slant = np.angle(((meridian - middle) ** 2).sum()) / 2 % np.pi
    if np.sin(slant) > 1 / FLATTEST:
        yield Primitive(Kind.CONE, raised(middle.imag), (middle.real, np.pi / 2 - slant))
    if found := _planar_circle(meridian):
        centre, radius = found
        if centre.real > radius:
            yield Primitive(Kind.TORUS, raised(centre.imag), (centre.real, radius))
        yield Primitive(Kind.SPHERE, ball := raised(centre.imag), (radius,))
        front = unit(points.mean(axis=0) - ball.origin)
        if length(front) > 0.5:
            yield Primitive(Kind.SPHERE, _frame(ball.origin, _frame(ball.origin, front).axes[0]), (radius,))


def _circle(points: Array) -> Conic | None:
    """It starts towards the first point, and runs the way of the others."""
    local = points - points[0]
    normal = np.cross(local[:-1], local[1:]).sum(axis=0)
    if length(normal) < EXACT**2:
        return None
    frame = _frame(points[0], unit(normal))
    if (found := _planar_circle(local @ (frame.axes[0] + 1j * frame.axes[1]))) is None:
        return None
    centre = frame.origin + xy(np.array(found[0])) @ frame.axes[:2]
    return Conic(Frame.of(centre, frame.axes[2], points[0] - centre), found[1], found[1])


def _planar_circle(places: Array) -> tuple[complex, float] | None:
    """The centre and the radius that suit complex places best."""
    local = places - places.mean()
    centre = complex(*np.linalg.lstsq(2 * xy(local), abs(local) ** 2 - (abs(local) ** 2).mean(), rcond=None)[0])
    radius = float(abs(local - centre).mean())
    return (centre + places.mean(), radius) if EXACT < radius < FLATTEST * abs(local).max() else None


def _frame(origin: Array, z: Array) -> Frame:
    return Frame.of(origin, z, np.eye(3)[abs(z).argmin()])
