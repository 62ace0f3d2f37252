"""A face as a function of its own parameters, with derivatives to the second order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ...checkpoints import checkpoint
from ..arrays import Array
from ..pipes.vectors import length, unit
from ..splines import bernstein
from ..splines.curves import Chain
from ..splines.surfaces import Scale, Sheet
from ..splines.tensors import BLOCK

# A place is singular, as a pole is, where the area element is below this share of that in the middle of its patch.
# A curvature has nine digits left there. For a sign, which needs fewer, the second share will do.
SINGULAR = 1e-3
COLLAPSED = 1e-5

# Values there are extrapolated from one, two and three steps of this share of a patch away. The error is the cube of
# the step, and rounding grows with its inverse square: both come to about 1e-9.
LIMIT_STEP = 1e-3
EXTRAPOLATION = np.array([3.0, -3.0, 1.0])


class Jet(NamedTuple):
    """The values of a function at k places, as (k,) or (k, 3), and its derivatives."""

    value: Array
    u: Array
    v: Array
    uu: Array
    uv: Array
    vv: Array


# From the jet of a face at the parameters u and v, to an array (k, ·).
Quantity = Callable[[Jet, Array, Array], Array]


@dataclass(frozen=True)
class Chart:
    """`loops` are the edges of a trimmed face in its parameters, in order, with the face on their left.

    `sense` is 1 if the face's front is the side that Xᵤ × Xᵥ points to, and otherwise -1.
    """

    sheet: Sheet
    scales: tuple[Scale, Scale]
    loops: tuple[tuple[Chain, ...], ...] = ()
    sense: int = 1

    @property
    def box(self) -> Array:
        return np.array([scale.breaks[[0, -1]] for scale in self.scales])

    @cached_property
    def size(self) -> float:
        return float(length(np.ptp(self.sheet.poles.reshape(-1, 3), axis=0)))

    def normal(self, jet: Jet) -> Array:
        """Unit vectors to the front."""
        return self.sense * unit(np.cross(jet.u, jet.v))

    def jet(self, u: Array, v: Array) -> Jet:
        """For flat arrays of one length."""
        step = max(1, BLOCK // self.sheet.patches[0, 0].size)
        blocks = [self._jet(u[k : k + step], v[k : k + step]) for k in range(0, len(u) or 1, step)]
        return Jet(*np.concatenate(blocks, axis=1))

    def measure(self, quantity: Quantity, u: Array, v: Array, share: float = SINGULAR) -> Array:
        """A quantity that needs a tangent plane. At a singular place it gets its limit, from within the patch."""
        jet = self.jet(u, v)
        with np.errstate(all="ignore"):
            values = quantity(jet, u, v)
        singular = np.flatnonzero(self._is_singular(jet, u, v, share))
        if len(singular):
            near_u, near_v = (_steps_inwards(scale, t[singular]) for scale, t in zip(self.scales, (u, v)))
            near = quantity(self.jet(near_u, near_v), near_u, near_v)
            values[singular] = np.tensordot(EXTRAPOLATION, near.reshape(3, len(singular), -1), 1)
        return values

    @cached_property
    def regular_box(self) -> Array:
        """The box without a thin strip along each collapsed border, so that no sign in it is extrapolated."""
        middle = self.box.mean(axis=1)
        u, v = np.append(self.box[0], [middle[0]] * 2), np.append([middle[1]] * 2, self.box[1])
        collapsed = self._is_singular(self.jet(u, v), u, v, COLLAPSED).reshape(2, 2)
        spans = np.array([np.diff(scale.breaks)[[0, -1]] * [1, -1] for scale in self.scales])
        return self.box + collapsed * spans * 10 * COLLAPSED

    def _is_singular(self, jet: Jet, u: Array, v: Array, share: float) -> Array:
        usual = self._usual_areas[_span(self.scales[0], u), _span(self.scales[1], v)]
        return length(np.cross(jet.u, jet.v)) <= share * usual

    @cached_property
    def _usual_areas(self) -> Array:
        u, v = np.meshgrid(*((scale.breaks[1:] + scale.breaks[:-1]) / 2 for scale in self.scales), indexing="ij")
        jet = self.jet(u.ravel(), v.ravel())
        return length(np.cross(jet.u, jet.v)).reshape(u.shape)

    @cached_property
    def _centred(self) -> tuple[Array, Array]:
        """An origin for each patch, and the patches from there, so that a small one keeps its digits."""
        origins, weights = self.sheet.poles.mean(axis=(2, 3)), self.sheet.patches[..., 3:]
        return origins, np.concatenate([(self.sheet.poles - origins[:, :, None, None]) * weights, weights], axis=4)

    def _jet(self, u: Array, v: Array) -> Array:
        checkpoint()
        origins, patches = self._centred
        _, _, rows, columns, _ = patches.shape
        (i, in_u), (j, in_v) = _basis(self.scales[0], rows - 1, u), _basis(self.scales[1], columns - 1, v)
        lines = (in_u @ patches[i, j].reshape(-1, rows, 4 * columns)).reshape(-1, 3, columns, 4)
        orders = np.moveaxis(in_v[:, None] @ lines, 0, 2)
        p, w = orders[..., :3] / orders[0, 0, :, 3:], orders[..., 3:] / orders[0, 0, :, 3:]
        x = p[0, 0]
        x_u, x_v = p[1, 0] - w[1, 0] * x, p[0, 1] - w[0, 1] * x
        x_uu, x_vv = p[2, 0] - 2 * w[1, 0] * x_u - w[2, 0] * x, p[0, 2] - 2 * w[0, 1] * x_v - w[0, 2] * x
        x_uv = p[1, 1] - w[1, 0] * x_v - w[0, 1] * x_u - w[1, 1] * x
        return np.array([x + origins[i, j], x_u, x_v, x_uu, x_uv, x_vv])


def joints(scale: Scale) -> Array:
    """The parameters between which a face is analytic. The spans of a conic are all one curve."""
    return scale.breaks if scale.tangent is np.positive else scale.breaks[[0, -1]]


def span_parameter(scale: Scale, span: Array, parameter: Array) -> tuple[Array, Array, Array]:
    """Undoes `Scale.at`: the parameter within each span, and its first two derivatives by the face's."""
    low, high = scale.breaks[span], scale.breaks[span + 1]
    tangent, full = scale.tangent((parameter - (low + high) / 2) / 2), scale.tangent((high - low) / 4)
    bend = {np.positive: 0, np.tan: 1, np.tanh: -1}[scale.tangent] * tangent  # type: ignore[index]
    rate = (1 + bend * tangent) / (4 * full)
    return (1 + tangent / full) / 2, rate, bend * rate


def _span(scale: Scale, parameter: Array) -> Array:
    return np.searchsorted(scale.breaks[1:-1], parameter)


def _steps_inwards(scale: Scale, parameter: Array) -> Array:
    span = _span(scale, parameter)
    low, high = scale.breaks[span], scale.breaks[span + 1]
    step = LIMIT_STEP * np.copysign(high - low, (low + high) / 2 - parameter)
    return (parameter + np.arange(1, 4)[:, None] * step).ravel()


def _basis(scale: Scale, degree: int, parameter: Array) -> tuple[Array, Array]:
    """The span of each parameter, and (k, 3, degree + 1): its basis functions with two derivatives by that."""
    span = _span(scale, parameter)
    t, rate, change = span_parameter(scale, span, parameter)
    value = bernstein.basis(degree, t)
    slope = value @ _differentiation(degree)
    bend = slope @ _differentiation(degree) * rate[:, None] ** 2 + slope * change[:, None]
    return span, np.stack([value, slope * rate[:, None], bend], axis=1)


@cache
def _differentiation(degree: int) -> Array:
    """The matrix that takes coefficients to those of the derivative, in the same degree."""
    return bernstein.elevate(bernstein.derivative(np.eye(degree + 1)), degree).T
