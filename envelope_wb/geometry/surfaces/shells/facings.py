"""A fitted face on the primitive that it really is, with the images of its edges in the parameters of that."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import tau

import numpy as np
from scipy.interpolate import BSpline

from ...arrays import Array
from ...pipes.vectors import length
from ..fitting import Surface, fit_curve
from ..passages import divided
from .primitives import EXACT, Kind, Primitive
from .quilts import Hem

# Angles are followed across a face on a grid of this many lines each way, which keeps clear of its borders.
GUIDE = (np.arange(32) + 0.5) / 32

# Nearer to the axis than this share of the face's greatest distance from it, an edge must be a meridian.
POLAR = 0.02

# A border that was moved further than this, in mm, to close a gap, has left the primitive.
ASTRAY = 6 * EXACT

# This share of a turn is the noise of an angle.
ROUNDING = 1e-7

# An image is compared with its edge at this many places in each span.
CHECKS = 6


@dataclass(frozen=True)
class Facing:
    """`guide` has the primitive's parameters on a grid of the fitted surface, without the jumps of their angles.

    It is `upright` if the primitive's normal is that of the fitted surface, and `seamless` if it needs no seam of that.
    """

    primitive: Primitive
    guide: Array
    radius: float
    upright: bool
    seamless: bool

    @classmethod
    def of(cls, surface: Surface, outline: Sequence[Hem], candidates: Iterable[Primitive]) -> Facing | None:
        """On the first candidate that it covers without a fold, and whose poles it avoids or runs straight into."""
        rim = np.concatenate([hem.curve(hem.scan) for hem in outline])
        for primitive in candidates:
            if not primitive.holds(rim, ASTRAY):
                continue
            points = surface.grid(GUIDE, GUIDE).reshape(-1, 3)
            guide = primitive.parameters(points).reshape(len(GUIDE), len(GUIDE), 2)
            for k in np.flatnonzero(primitive.periods):
                guide[..., k] = np.unwrap(np.unwrap(guide[..., k], axis=1), axis=0)
            radius = float(primitive.frame.cylindrical(points)[0].max())
            along_u, along_v = np.diff(guide, axis=0)[:, 1:], np.diff(guide, axis=1)[1:]
            areas = along_u[..., 0] * along_v[..., 1] - along_u[..., 1] * along_v[..., 0]
            if areas.min() * areas.max() <= 0:
                continue
            facing = cls(primitive, guide, radius, bool(areas.sum() > 0), primitive.kind is Kind.PLANE)
            if facing.seamless:
                return facing
            if is_closed(surface) and np.ptp(guide, axis=(0, 1))[primitive.periods > 0].max() < 1.5 * np.pi:
                continue
            borders = [(hem, hem.curve(hem.scan)) for hem in outline if hem.nodes[0] != hem.nodes[1]]
            if all(facing.clearance(points) > POLAR for _, points in borders) and abs(np.diff(guide, axis=0)).max() < 1:
                start = np.vstack([facing._followed(*border) for border in borders]).min(axis=0)
                # OCC's box around a torus is wrong where v is negative, and its searches then miss the face.
                start[1] = primitive.periods[1] * np.floor(start[1] / tau + ROUNDING)
                return replace(facing, primitive=primitive.turned(start[0]), guide=guide - start)
        return None

    def clearance(self, points: Array) -> float:
        """The share of the radius by which a row of points avoids the axis. A meridian need not, and counts as 1."""
        return 1.0 if self._is_meridian(points) else self.primitive.frame.cylindrical(points)[0].min() / self.radius

    def image(self, hem: Hem, curve: Callable[[Array], Array], joints: Array) -> tuple[BSpline, float]:
        """Of a curve that runs along a hem, and is smooth between the joints, and how far from the curve it strays."""
        scan = divided(joints, max(CHECKS, len(GUIDE) // (len(joints) - 1)))
        points = curve(scan)
        table = self._followed(hem, points)
        meridian = self._is_meridian(points)

        def exact(t: Array) -> Array:
            near = np.column_stack([np.interp(t, scan, column) for column in table.T])
            uv = self._nearest(self.primitive.parameters(curve(t)), near)
            return np.where([meridian, False], near, uv)

        line = BSpline(joints[[0, 0, -1, -1]], table[[0, -1]], 1)
        if self.radius * length(line(scan) - table).max() <= EXACT / 2:
            return line, float(length(self.primitive(line(scan)) - points).max())
        image = fit_curve(exact, joints[[0, -1]], EXACT / max(1.0, self.radius, *self.primitive.sizes))
        checks = divided(np.unique(image.t), CHECKS)
        return image, float(length(self.primitive(image(checks)) - curve(checks)).max())

    def _is_meridian(self, points: Array) -> bool:
        distance, angle, _ = self.primitive.frame.cylindrical(points)
        return bool((distance * abs(np.exp(1j * angle) - np.exp(1j * angle[distance.argmax()]))).max() <= 2 * EXACT)

    def _followed(self, hem: Hem, points: Array) -> Array:
        """The parameters of points in a row along a hem, in either direction, on the branch of the guide."""
        uv = self.primitive.parameters(points)
        if self._is_meridian(points):
            uv[:, 0] = uv[self.primitive.frame.cylindrical(points)[0].argmax(), 0]
        uv = np.where(self.primitive.periods, np.unwrap(uv, axis=0), uv)
        middle = np.array([(hem.low + hem.high) / 2])
        i, j = np.minimum(hem.places(middle)[0] * len(GUIDE), len(GUIDE) - 1).astype(int)
        there = uv[length(points - hem.curve(middle)).argmin()]
        return uv + self._nearest(there, self.guide[i, j]) - there

    def _nearest(self, uv: Array, near: Array) -> Array:
        periods = self.primitive.periods
        return uv + periods * np.round((near - uv) / np.where(periods, periods, 1))


def is_closed(surface: Surface) -> bool:
    """Whether it has a seam, which must be one of the primitive too."""
    return any(length(rows[0] - rows[-1]).max() <= 20 * EXACT for rows in (surface.poles, surface.poles.swapaxes(0, 1)))
