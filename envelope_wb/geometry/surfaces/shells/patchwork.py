"""Fits the patches of a shell so that neighbours have their borders in common, as far as OCC can tell."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from ....errors import ToleranceError
from ....texts import tr
from ...arrays import Array
from ...pipes.vectors import length
from ...splines.chaining import CONFUSION
from ..fitting import DEGREE, Surface, fit_curve, fit_surface, smoothed
from ..scanning import has_width
from .primitives import Primitive, primitives, simple_curve

# Borders are fitted this closely, in mm. Two of them, and the match between them, then stay within OCC's confusion.
# On a face of metres, the noise of the motion's direction sets the limit, at the given share of the size.
BORDER_TOLERANCE, BORDER_SHARE = 0.7 * CONFUSION, 4e-11

# From a tolerance of 0.01 mm to that, a quintic needs eight times the spans. One that needs this many times the samples
# of the surface, and the second number more, is chasing noise.
MOST_GROWTH, SPARE_SAMPLES = 24, 200


class Patch(Protocol):
    """An exact map of the unit square, as the fitter takes it."""

    @property
    def breaks(self) -> tuple[Array, Array]: ...

    def __call__(self, u: Array, v: Array) -> Array: ...


@dataclass(frozen=True)
class Piece:
    """A patch, and what is made of it on demand."""

    patch: Patch
    tolerance: float

    def is_wider(self, width: float) -> bool:
        return has_width(self._glimpse, width)

    def lies_on(self, primitive: Primitive) -> bool:
        return primitive.holds(self._glimpse.reshape(-1, 3))

    @property
    def has_simple_borders(self) -> bool:
        """Whether those along v are points, lines or circles."""
        return all(np.ptp(row, axis=0).max() <= CONFUSION or simple_curve(row) for row in self._glimpse[[0, -1]])

    @cached_property
    def primitives(self) -> list[Primitive]:
        return list(primitives(self._glimpse))

    @cached_property
    def fitted(self) -> Surface:
        return self._fit(self.tolerance)

    @cached_property
    def hemmed(self) -> Surface:
        """With borders that are all but exact."""
        return _hemmed(self._fit(self.tolerance / 4), self.patch)

    def _fit(self, tolerance: float) -> Surface:
        return smoothed(fit_surface(self.patch, *self.patch.breaks, tolerance), tolerance)

    @cached_property
    def _glimpse(self) -> Array:
        return glimpse(self.patch)


def glimpse(patch: Patch) -> Array:
    """A grid of points, with several rows for each span of the motion."""
    breaks = patch.breaks[1]
    v = np.interp(np.linspace(0, len(breaks) - 1, 4 * len(breaks) + 9), np.arange(len(breaks)), breaks)
    return patch(np.linspace(0, 1, 9)[:, None], v[None])


def _hemmed(surface: Surface, patch: Patch) -> Surface:
    """The fit of a patch, with borders that are all but exact. Its error may grow fourfold.

    Two opposite borders that cannot be fitted so closely stay as they are, and are left to be mended.
    """
    ends = np.array([0.0, 1.0])
    exact: list[Callable[[Array], Array]] = [
        lambda u: patch(u[:, None], ends[None]),
        lambda v: patch(ends[:, None], v[None]).swapaxes(0, 1),
    ]
    borders, size = {}, float(np.ptp(surface.poles, axis=(0, 1)).max())
    tolerance = max(BORDER_TOLERANCE, min(BORDER_SHARE * size, 4 * CONFUSION))
    for axis in range(2):
        with suppress(ToleranceError):
            borders[axis] = _borders(exact[axis], patch.breaks[axis], len(surface.knots[axis]), tolerance)
    return _bordered(surface, borders)


def shifted(surface: Surface, shifts: dict[int, BSpline]) -> Surface:
    """With the two borders along each parameter moved by a spline with values (2, 3)."""
    borders = {}
    for axis, shift in shifts.items():
        knots = _united(surface.knots[axis], shift.t)
        own = BSpline(surface.knots[axis], surface.poles.swapaxes(0, axis)[:, [0, -1]], DEGREE)
        borders[axis] = BSpline(knots, _on_knots(own, knots) + _on_knots(shift, knots), DEGREE)
    return _bordered(surface, borders)


def _bordered(surface: Surface, borders: dict[int, BSpline]) -> Surface:
    """Moved by a Coons patch, so that it has the given pair of borders along each parameter that has one."""
    poles, knots = surface.poles, list(surface.knots)
    for axis, border in borders.items():
        finer = _united(knots[axis], border.t)
        poles = np.moveaxis(_on_knots(BSpline(knots[axis], poles, DEGREE, axis=axis), finer), 0, axis)
        knots[axis] = finer
    for axis, border in borders.items():
        rows, share = poles.swapaxes(0, axis), _sites(knots[1 - axis])
        rows += np.column_stack([1 - share, share]) @ (_on_knots(border, knots[axis]) - rows[:, [0, -1]])
    for border in (rows[end] for rows in (poles, poles.swapaxes(0, 1)) for end in (0, -1)):
        if length(border - border[0]).max() <= CONFUSION:
            border[:] = border[0]
    return Surface(poles, (knots[0], knots[1]))


def _borders(exact: Callable[[Array], Array], breaks: Array, usual: int, tolerance: float) -> BSpline:
    """Two opposite borders as one spline, with values (2, 3)."""

    def both(t: Array) -> Array:
        if len(t) > MOST_GROWTH * usual + SPARE_SAMPLES:
            raise ToleranceError(
                tr("Rounding hides the border near {at}. Change the motion slightly."), exact(t[:1])[0]
            )
        return exact(t).reshape(len(t), -1)

    spline = fit_curve(both, breaks, tolerance)
    return BSpline(spline.t, spline.c.reshape(-1, 2, 3), DEGREE)


def _united(*sequences: Array) -> Array:
    """The least knot sequence that holds the others."""
    joints = np.unique(np.concatenate(sequences))
    counts = [np.searchsorted(each, joints, "right") - np.searchsorted(each, joints) for each in sequences]
    return joints.repeat(np.max(counts, axis=0))


def _on_knots(spline: BSpline, knots: Array) -> Array:
    """The poles of the same spline on more knots, along the first axis."""
    sites = _sites(knots)
    return make_interp_spline(sites, spline(sites), DEGREE, knots, axis=spline.axis).c


def _sites(knots: Array) -> Array:
    return np.lib.stride_tricks.sliding_window_view(knots[1:-1], DEGREE).mean(axis=1).clip(knots[0], knots[-1])
