"""A face as a function of its own parameters, with derivatives to the second order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ...checkpoints import checkpoint
from ..arrays import Array, pair_keys
from ..pipes.vectors import cross, length, unit
from ..splines import bernstein
from ..splines.curves import Chain
from ..splines.surfaces import Scale, Sheet

# A place is singular, as a pole is, where the area element is below this share of that in the middle of its patch.
# A curvature has nine digits left there. For a sign, which needs fewer, the second share will do.
SINGULAR = 1e-3
COLLAPSED = 1e-5

# Values there are extrapolated from one, two and three steps of this share of a patch away. The error is the cube of
# the step, and rounding grows with its inverse square: both come to about 1e-9.
LIMIT_STEP = 1e-3
EXTRAPOLATION = np.array([3.0, -3.0, 1.0])

# Places are evaluated in lots of this size, which stay in the cache.
LOT = 2000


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
        return self.sense * unit(cross(jet.u, jet.v))

    def jet(self, u: Array, v: Array) -> Jet:
        """For flat arrays of one length."""
        blocks = [self._jet(u[k : k + LOT], v[k : k + LOT]) for k in range(0, len(u) or 1, LOT)]
        return Jet(*(blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=2)).swapaxes(1, 2))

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
        return length(cross(jet.u, jet.v)) <= share * usual

    @cached_property
    def _usual_areas(self) -> Array:
        u, v = np.meshgrid(*((scale.breaks[1:] + scale.breaks[:-1]) / 2 for scale in self.scales), indexing="ij")
        jet = self.jet(u.ravel(), v.ravel())
        return length(cross(jet.u, jet.v)).reshape(u.shape)

    @cached_property
    def _centred(self) -> tuple[Array, Array]:
        """An origin (3, n) for each patch, and the patches (·, ·, 3 or 4, n) from there, to keep their digits."""
        origins, weights = self.sheet.poles.mean(axis=(2, 3)), self.sheet.patches[..., 3:]
        poles = self.sheet.poles - origins[:, :, None, None]
        patches = np.concatenate([poles * weights, weights], axis=4) if self._is_rational else poles
        return origins.reshape(-1, 3).T.copy(), np.moveaxis(patches.reshape(-1, *patches.shape[2:]), 0, 3).copy()

    @cached_property
    def _is_rational(self) -> bool:
        return bool(np.ptp(self.sheet.patches[..., 3]) > 1e-15)

    def _jet(self, u: Array, v: Array) -> Array:
        """(6, 3, k). With the places last, numpy's inner loops are long."""
        checkpoint()
        origins, patches = self._centred
        rows, columns = patches.shape[:2]
        (i, in_u), (j, in_v) = _basis(self.scales[0], rows - 1, u), _basis(self.scales[1], columns - 1, v)
        patch = pair_keys(i, j, len(self.scales[1].breaks) - 1)
        lines = np.einsum("ork,rcxk->ocxk", in_u, patches.take(patch, axis=3))
        orders = np.einsum("ock,ocxk->oxk", in_v[[0, 0, 1, 0, 1, 2]], lines[[0, 1, 0, 2, 1, 0]])
        if self._is_rational:
            orders /= orders[0, 3].copy()
            (x, x_u, x_v, x_uu, x_uv, x_vv), (_, w_u, w_v, w_uu, w_uv, w_vv) = orders[:, :3], orders[:, 3]
            x_u -= w_u * x
            x_v -= w_v * x
            x_uu -= 2 * w_u * x_u + w_uu * x
            x_uv -= w_u * x_v + w_v * x_u + w_uv * x
            x_vv -= 2 * w_v * x_v + w_vv * x
        orders[0, :3] += origins.take(patch, axis=1)
        return orders[:, :3]


def joints(scale: Scale) -> Array:
    """The parameters between which a face is analytic. The spans of a conic are all one curve."""
    return scale.breaks if scale.tangent is np.positive else scale.breaks[[0, -1]]


def span_parameter(scale: Scale, span: Array, parameter: Array) -> tuple[Array, Array, Array]:
    """Undoes `Scale.at`: the parameter within each span, and its first two derivatives by the face's."""
    low, high = scale.breaks[span], scale.breaks[span + 1]
    if scale.tangent is np.positive:
        return (parameter - low) / (high - low), 1 / (high - low), np.zeros_like(low)
    tangent, full = scale.tangent((parameter - (low + high) / 2) / 2), scale.tangent((high - low) / 4)
    bend = tangent if scale.tangent is np.tan else -tangent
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
    """The span of each parameter, and (3, degree + 1, k): its basis functions with two derivatives by that."""
    span = _span(scale, parameter)
    t, rate, change = span_parameter(scale, span, parameter)
    orders = (_differentiation(degree).T @ bernstein.basis(degree, t).T).reshape(3, degree + 1, -1)
    orders[2] *= rate**2
    if scale.tangent is not np.positive:
        orders[2] += orders[1] * change
    orders[1] *= rate
    return span, orders


@cache
def _differentiation(degree: int) -> Array:
    """Side by side, the matrices that take coefficients to those of the derivatives of order 0 to 2."""
    once = bernstein.elevate(bernstein.derivative(np.eye(degree + 1)), degree).T
    return np.hstack([np.eye(degree + 1), once, once @ once])
