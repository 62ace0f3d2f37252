"""The edge of regression of a ribbon: where its fitted surface folds over.

The fit's derivatives are far less accurate than its points. But a surface is at rest across a fold, so an error in
where that lies counts only with its square.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter

from ..arrays import TINY, Array
from ..pipes.vectors import dot, length
from ..splines import bernstein
from .bodies import Slices
from .cells import Field
from .characteristics import Characteristics
from .figures import Strand
from .fitting import DEGREE, Surface
from .passages import divided

# A derivative of the fit may be wrong by this many tolerances over the width of its span.
SLOPE_ERROR = 6.0

# The share of the tolerance that the surface leaves to the curves on it.
CURVE_SHARE = 0.25

# A fold that is not this many tolerances long is what the fit makes of a border without area.
SHORTEST = 10.0

# An end is settled by differences over this step in the parameters, and by no more than the second number.
STEP, FARTHEST = 1e-6, 0.02

# An edge is fitted in even parts, one for each so many of its arcs.
ARCS_PER_PART = 12


class Fold(NamedTuple):
    """`line` is (axis, value) if one of the surface's parameters is constant along it, from border to border."""

    strand: Strand
    line: tuple[int, float] | None


class Areas(Slices):
    """The area element of a surface along given normals, for each pair of its spans, with its error.

    `width` bounds how far any line of constant v advances across those of constant u.

    `normals(u, v)`, for a grid, need only be rough.

    As slices, they are the same at all times, and lie in the plane of the parameters.
    """

    def __init__(self, surface: Surface, normals: Field, tolerance: float) -> None:
        self.surface, self.tolerance, self.joints = surface, tolerance, [np.unique(knots) for knots in surface.knots]
        (nodes, self.to_bernstein), widths = bernstein.interpolation(2 * DEGREE), [np.diff(x) for x in self.joints]
        # Just inside each span, since the surface may have a kink between two.
        u, v = ((x[:-1, None] + w[:, None] * nodes).ravel() for x, w in zip(self.joints, widths))
        for t in (u, v):
            t[len(nodes) - 1 :: len(nodes)] *= 1 - 1e-15
        shape = len(widths[0]), len(nodes), len(widths[1]), len(nodes), 3
        by_u, by_v = (surface.grid(u, v, orders).reshape(shape).swapaxes(1, 2) for orders in ((1, 0), (0, 1)))
        rough = normals(*self.lines(surface))
        rows, columns = (2 * np.arange(len(w))[:, None] + np.arange(3) for w in widths)
        corners = np.moveaxis(rough[rows[:, None, :, None], columns[:, None]], 4, 2)
        blend = bernstein.basis(2, nodes) @ bernstein.interpolation(2)[1]
        self.values = dot(np.cross(by_u, by_v), np.moveaxis(blend @ corners @ blend.T, 2, 4))
        u_speed, v_speed = (length(each).max(axis=(2, 3)) for each in (by_u, by_v))
        self.errors = SLOPE_ERROR * tolerance * (v_speed / widths[0][:, None] + u_speed / widths[1])
        self.width = float((widths[0] @ (abs(self.values) / (length(by_v) + TINY)).max(axis=2).swapaxes(0, 1)).max())
        self.patches, self.times = self.errors.size, np.array([0.0, 1.0])
        self.radius = float(max(u_speed.max(), v_speed.max()))

    @staticmethod
    def lines(surface: Surface) -> list[Array]:
        """The u and the v at which the normals are asked for."""
        return [divided(np.unique(knots), 2) for knots in surface.knots]

    @property
    def sense(self) -> int:
        """1 if most of the surface faces the way of the normals, or else -1."""
        return 1 if np.diff(self.joints[0]) @ self.values.mean(axis=(2, 3)) @ np.diff(self.joints[1]) >= 0 else -1

    def folds(self, exact: Field) -> list[Fold]:
        """The curves at which it changes sign, and somewhere beside which it has either sign beyond doubt.

        Their ends are settled on the `exact` area element, since there an error would shift them along the curve.
        """
        positive, negative = ((sign * self.values).max(axis=(2, 3)) > self.errors for sign in (1, -1))
        if not (positive.any() and negative.any()):
            return []
        beside = (maximum_filter(positive, 5) & maximum_filter(negative, 5)).ravel()
        source = Characteristics(self, range(1), self.tolerance, np.inf)

        def parameters(curve: Array, shares: Array) -> Array:
            return source.points(curve, shares)[..., :2] / self.radius

        def settled(curve: Array, shifts: Array, shares: Array) -> Array:
            return parameters(curve, shares) + bernstein.basis(1, shares) @ shifts

        curves, first, last = source.at(np.zeros(1))[1], source.curves.first, source.curves.last
        inland = abs(parameters(curves[:, None], np.linspace(0, 1, 5)) - 0.5).min(axis=1).max(axis=1) < 0.5 - 1e-9
        curves = curves[inland & np.logical_or.reduceat(beside[source.pieces.patch], first)] if len(curves) else curves
        if not len(curves):
            return []
        # Just within, since the area element may jump where a curve ends.
        ends = parameters(curves[:, None], np.array([1e-7, 1 - 1e-7]))
        shifts = _settling(exact, ends.reshape(-1, 2)).reshape(-1, 2, 2) * ~source.curves.closed[curves, None, None]
        found = [
            self._fold(partial(settled, curve, shift), parts)
            for curve, shift, parts in zip(curves, shifts, 1 + (last - first)[curves] // ARCS_PER_PART)
        ]
        return [each for each in found if length(np.diff(each.strand.points, axis=0)).sum() > SHORTEST * self.tolerance]

    def _fold(self, parameters: Callable[[Array], Array], parts: int) -> Fold:
        breaks = np.linspace(0, 1, parts + 1)
        strand = Strand.of(lambda shares: self.surface(*parameters(shares).T), breaks, CURVE_SHARE * self.tolerance)
        places = parameters(divided(breaks, 8))
        axis = int(np.ptp(places, axis=0).argmin())
        ends, ranges = places[[0, -1], axis], np.ptp(places, axis=0)
        straight = np.ptp(ends) <= STEP and ranges[axis] <= FARTHEST / 10 and ranges[1 - axis] >= 1 - 10 * STEP
        return Fold(strand, (axis, float(ends.mean())) if straight else None)

    def jacobians(self, span: int) -> tuple[Array, Array]:
        polynomials = self.to_bernstein @ self.values @ self.to_bernstein.T
        # At a birth a border has no area. What the fit makes of that would give folds of its own.
        for end in (0, -1):
            polynomials[end, abs(self.values[end, :, end]).max(axis=1) <= self.errors[end], end] = 0
        polynomials = polynomials.reshape(self.patches, *polynomials.shape[2:], 1)
        return polynomials, 1e-10 * abs(polynomials).max(axis=(1, 2, 3))

    def unposed(self, patch: Array, span: Array, places: Array) -> Array:
        cells = np.unravel_index(patch, self.errors.shape)
        u, v = (x[k, None] + np.diff(x)[k, None] * t for x, k, t in zip(self.joints, cells, np.moveaxis(places, 2, 0)))
        return self.radius * np.stack([u, v, 0 * u], axis=2)


def _settling(function: Field, ends: Array) -> Array:
    """The shifts that take places (n, 2) to the zeros of a function: along u on a border of v, or else along v."""
    way = np.where(abs(ends[:, 1:] - 0.5) > 0.5 - STEP, [1, 0], [0, 1])
    shifts = np.zeros(len(ends))
    for _ in range(2):
        places = (ends + way * shifts[:, None]).clip(0, 1)
        step = np.copysign(STEP, 0.5 - dot(places, way))
        here, beside = function(*np.vstack([places, places + way * step[:, None]]).T).reshape(2, -1)
        shifts = (shifts + step * here / (here - beside + TINY)).clip(-FARTHEST, FARTHEST)
    return way * (shifts * (abs(shifts) < FARTHEST))[:, None]
