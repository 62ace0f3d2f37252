"""Where a sheet, seen along Z, folds over: the curves in its parameters that map to the envelope."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, cut_intervals
from ..splines import bernstein, tensors
from ..splines.arcs import Arcs
from ..splines.roots import sign_changes
from ..splines.surfaces import Sheet
from ..splines.tensors import U, V
from ..splines.zero_sets import SIDES, trace, vanishes
from .pieces import SKEW

# The relative error of a pole after OCC has placed it and we have cut its surface into patches.
ROUNDING = 8 * 2.0**-52

# A patch is edge-on if the sine of the angle between its parameter lines stays below this: files round to 12 digits.
EDGE_ON = 1e-10

# Two borders of a sheet are a seam if their poles are this close, in millimetres (OCC's Precision::Confusion).
SEAM = 1e-7


@dataclass(frozen=True)
class Family:
    """A sheet seen along Z, as a flat batch of patches p = origin + z / w.

    `net` is (n, degree in u + 1, degree in v + 1, 2) and holds z and w. Each patch has its own `origin`, so that a
    small one keeps its digits. `rounding` is the error of a pole, in millimetres.
    """

    sheet: Sheet
    origin: Array
    net: Array
    rounding: float

    @classmethod
    def of(cls, sheet: Sheet, centre: complex) -> Family:
        shape = -1, *sheet.patches.shape[2:4]
        poles, weights = (sheet.poles @ np.array([1, 1j, 0])).reshape(shape), sheet.patches[..., 3].reshape(shape)
        origin, weights = poles.mean(axis=(U, V)), weights / tensors.largest(weights)[:, None, None]
        net = np.stack([(poles - origin[:, None, None]) * weights, weights], axis=3)
        return cls(sheet, origin - centre, net, ROUNDING * float(abs(sheet.poles).max()))

    def at(self, patch: Array, uv: Array) -> tuple[Array, Array, Array]:
        """Points, with their derivatives by u and by v."""
        jets = tensors.in_blocks(tensors.with_partials, self.net, patch, uv)
        (z, w), (z_u, w_u), (z_v, w_v) = (values.T for values in jets)
        point = z / w
        return self.origin[patch] + point, (z_u - point * w_u) / w, (z_v - point * w_v) / w

    def point(self, patch: Array, uv: Array) -> Array:
        return self.at(patch, uv)[0]

    @cached_property
    def speeds(self) -> Array:
        """(2, n): about the greatest derivative of each patch by u, and by v."""
        return np.array([tensors.largest(tensors.partial(self.net[..., 0], axis)) for axis in (U, V)])

    @cached_property
    def noise(self) -> Array:
        """The error that rounded poles leave in the Jacobian of each patch."""
        return sum(self.net.shape[1:3]) * self.rounding * (self.speeds.sum(axis=0) + self.rounding)

    @cached_property
    def jacobian(self) -> Array:
        """The envelope function of Schulz and Jüttler 2010, equation (18): the Jacobian of p, times w³."""
        z, w = self.net[..., 0], self.net[..., 1].real
        z_u, z_v, w_u, w_v = (tensors.partial(f, axis) for f in (z, w) for axis in (U, V))
        area = _cross(z_u, z_v)
        if w.min() < 1 - ROUNDING:
            product = tensors.product
            area = product(w, area) + product(w_u, _cross(z_v, z)) + product(w_v, _cross(z, z_u))
        return area * (tensors.largest(area) > EDGE_ON * self.speeds.prod(axis=0))[:, None, None]

    @cached_property
    def edge_on(self) -> Array:
        """Marks the patches whose Jacobian vanishes everywhere, so that they map to a curve or a point."""
        return vanishes(self.jacobian, self.noise)


def folds(family: Family) -> Arcs:
    """Arcs that cover the zeros of the Jacobian, or enough of them to cover their image."""
    arcs = trace(family.jacobian, family.noise, family.point)
    return Arcs.joined([arcs, *_across_edge_on_patches(family)]) if family.edge_on.any() else arcs


def creases(family: Family) -> Arcs:
    """The stretches of knot lines across which the Jacobian jumps from one sign to the other."""
    numbers, poles = np.arange(len(family.net)).reshape(family.sheet.patches.shape[:2]), family.sheet.poles
    found = []
    for axis, _, start, end in SIDES[1::2]:
        grid, net = (numbers, poles) if axis == U else (numbers.T, poles.transpose(1, 0, 3, 2, 4))
        if abs(net[0, :, 0] - net[-1, :, -1]).max() <= SEAM:
            grid = np.vstack([grid, grid[:1]])
        before, after = grid[:-1].ravel(), grid[1:].ravel()
        rows = family.jacobian.swapaxes(1, axis)
        sides = np.stack([rows[before, -1], rows[after, 0]], axis=2)
        noise = np.stack([family.noise[before], family.noise[after]], axis=1)
        roots = [sign_changes(sides[..., side], noise[:, side]) for side in (0, 1)]
        border, low, high = cut_intervals(len(before), *map(np.concatenate, zip(*roots)))
        mean = bernstein.restrict(sides[border], low, high).mean(axis=1)
        folded = (mean.prod(axis=1) < 0) & (abs(mean) > noise[border]).all(axis=1)
        found.append(Arcs.straight(before, start, end).parts(border[folded], low[folded], high[folded]))
    return Arcs.joined(found)


def _across_edge_on_patches(family: Family) -> list[Arcs]:
    """Arcs with the same image as the edge-on patches: their borders, and where their u lines turn back."""
    patch = np.flatnonzero(family.edge_on)
    x, w = (family.net[patch, ..., 0] / SKEW).real, family.net[patch, ..., 1].real
    slope = np.zeros((len(family.net), 2 * x.shape[U] - 2, 2 * x.shape[V] - 1))
    slope[patch] = tensors.product(tensors.partial(x, U), w) - tensors.product(x, tensors.partial(w, U))
    noise = np.full(len(slope), x.shape[U] * family.rounding)
    turns = trace(slope, noise, family.point)
    return [*(Arcs.straight(patch, start, end) for _, _, start, end in SIDES), turns]


def _cross(a: Array, b: Array) -> Array:
    return tensors.product(a.conj(), b).imag
