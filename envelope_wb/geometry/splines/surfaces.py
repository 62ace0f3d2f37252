"""Surfaces as grids of rational Bézier patches: what every OCC face is read into."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from . import bernstein
from .curves import Chain, conic_spans, homogeneous


@dataclass(frozen=True)
class Scale:
    """How a row of spans covers one parameter of a face.

    `breaks` are the n + 1 parameters that bound the spans. On a conic the parameter is an angle, of which the spans'
    own is not a linear function: `tangent` is then tan or tanh, and `inverse` undoes it.
    """

    breaks: Array
    tangent: Callable[[Array], Array] = np.positive
    inverse: Callable[[Array], Array] = np.positive

    def at(self, span: Array, t: Array) -> Array:
        low, high = self.breaks[span], self.breaks[span + 1]
        return (low + high) / 2 + 2 * self.inverse(self.tangent((high - low) / 4) * (2 * t - 1))


@dataclass(frozen=True)
class Trim:
    """What part of its surface a face keeps. Places are complex numbers u + iv in the face's parameters.

    `outline` bounds that part, with u and v for x and y. `contains` marks the places (n,) that lie within or on it.
    `edges` are the same bounds in space.
    """

    scales: tuple[Scale, Scale]
    outline: Chain
    contains: Callable[[Array], Array]
    edges: Chain

    def parameters(self, patch: Array, uv: Array) -> Array:
        """The face's parameters at places on its patches, which are numbered row by row."""
        u, v = self.scales
        row, column = np.divmod(patch, len(v.breaks) - 1)
        return u.at(row, uv.real) + 1j * v.at(column, uv.imag)


@dataclass(frozen=True)
class Sheet:
    """Patches (rows, columns, degree in u + 1, degree in v + 1, 4), with poles (wx, wy, wz, w) and positive weights.

    From row to row u goes on, and from column to column v. Neighbours share their border, but not always a tangent.
    """

    patches: Array
    trim: Trim | None = None

    @property
    def poles(self) -> Array:
        return self.patches[..., :3] / self.patches[..., 3:]


def spline_patches(net: Array, knots: Sequence[Array], box: Array) -> tuple[Array, tuple[Scale, Scale]]:
    """The patches of a B-spline surface with homogeneous poles (m, n, 4), within `box`: ((u₀, u₁), (v₀, v₁))."""
    strips, u_breaks = bernstein.from_bspline(net, knots[0], *box[0])
    patches, v_breaks = bernstein.from_bspline(np.moveaxis(strips, 2, 0), knots[1], *box[1])
    return patches.transpose(2, 0, 3, 1, 4), (Scale(u_breaks), Scale(v_breaks))


def extruded(profile: Array, shift: Array) -> Array:
    """The patches that spans (n, degree + 1, 4), along u, sweep while they move by the vector `shift`, along v."""
    return np.stack([profile, profile + profile[..., 3:] * np.append(shift, 0)], axis=2)[:, None]


def revolved(profile: Array, centre: Array, axis: Array, first: float, last: float) -> Array:
    """The patches that spans (n, degree + 1, 4), along v, sweep while they turn between two angles, along u."""
    x, y, _ = np.eye(3)
    circle = conic_spans(np.zeros(3), x, y, first, last, hyperbolic=False)[:, None, :, None]
    cos, sin = circle[..., :1] / circle[..., 3:], circle[..., 1:2] / circle[..., 3:]
    poles = (profile[..., :3] / profile[..., 3:] - centre)[:, None]
    height = (poles @ axis)[..., None] * axis
    turned = centre + height + cos * (poles - height) + sin * np.cross(axis, poles)
    return homogeneous(turned, circle[..., 3] * profile[:, None, :, 3])
