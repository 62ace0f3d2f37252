"""The edge of regression of a ribbon: the curves on which its *lean* passes zero.

The lean is exact, and smooth where curves are born or joined anew. It is interpolated on the knots of the ribbon's
fit, and on more where those misplace a fold. A surface is at rest across a fold, so an error in where that lies
counts only with its square.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.ndimage import distance_transform_edt, maximum_filter

from ....checkpoints import counted
from ...arrays import TINY, Array
from ...pipes.vectors import dot, length
from ...splines import bernstein
from ..cells import on_grid
from ..figures import Strand
from ..fitting import DEGREE, Map, Remembered, Surface, collocation
from ..passages import divided
from .characteristics import Characteristics, Intricate
from .maps import Slices
from .ribbons import Ribbon, trace_ahead

# A lean below this may be zero. One that changes by less than the second number at a break in time does not jump.
DOUBT, JUMP = 1e-6, 1e-3

# It is read this far to either side of a break.
BESIDE = 1e-9

# The shares of the tolerance by which a curve may lie beside its fold, and by which its fit may stray.
SIDEWAYS, CURVE_SHARE = 0.25, 0.25

# Spans are halved at most this often for that.
ROUNDS = 12

# An end is settled by differences over this step in the parameters, and by no more than the second number.
STEP, FARTHEST = 1e-6, 0.02

# An edge is fitted in even parts, one for each so many of its arcs.
ARCS_PER_PART = 12


class Fold(NamedTuple):
    """`line` is (axis, value) if one of the surface's parameters is constant along it, from border to border."""

    strand: Strand
    line: tuple[int, float] | None


class _Line(NamedTuple):
    """The `samples` of one parameter, and which are `sites`. Values there are taken `to_samples`, and `to_spans`."""

    joints: Array
    samples: Array
    sites: Array
    to_samples: Array
    to_spans: Array

    @classmethod
    def of(cls, joints: Array, breaks: Array) -> _Line:
        """Each stretch between two breaks is interpolated by itself, since the lean may jump there."""
        (nodes, to_bernstein), rows = bernstein.interpolation(DEGREE), []
        for first, last in pairwise(np.flatnonzero(np.isin(joints, breaks))):
            samples, cardinal = collocation(own := joints[first : last + 1])
            spans = to_bernstein @ cardinal(own[:-1, None] + np.diff(own)[:, None] * nodes)
            within = samples.clip(own[0] + BESIDE, own[-1] - BESIDE)
            rows.append((within, np.arange(len(samples)) % 2 == 0, cardinal(samples), np.vstack(spans)))
        samples, sites, to_samples, to_spans = zip(*rows)
        return cls(joints, np.hstack(samples), np.hstack(sites), block_diag(*to_samples), block_diag(*to_spans))

    def span(self, marks: Array) -> Array:
        return np.searchsorted(self.joints[1:-1], self.samples[marks])

    def halved(self, marks: Array) -> Array:
        """The joints, with one more in each span that has a marked sample."""
        return np.union1d(self.joints, divided(self.joints, 2)[2 * self.span(marks) + 1])


def leans_of(ribbons: list[Ribbon], surfaces: list[Surface], tolerance: float) -> list[Leans]:
    """For ribbons of one source, and the surfaces that were fitted to them."""
    found: dict[int, Leans] = {}
    wanted = {k: [np.unique(knots) for knots in surface.knots] for k, surface in enumerate(surfaces)}
    maps = [Remembered(partial(on_grid, ribbon.leans), 4) for ribbon in ribbons]
    for _ in range(ROUNDS):
        lines = {k: [*map(_Line.of, joints, ribbons[k].joints)] for k, joints in wanted.items()}
        trace_ahead(ribbons, {k: u.samples for k, (u, _) in lines.items()})
        found |= {k: Leans(ribbons[k], surfaces[k], maps[k], *lines[k]) for k in counted(list(lines))}
        if not (wanted := {k: joints for k in lines if (joints := found[k].finer(tolerance))}):
            return list(found.values())
    raise Intricate


class Leans(Slices):
    """The leans of a ribbon on a grid. As slices, they are the same at all times, and lie in its parameters."""

    def __init__(self, ribbon: Ribbon, surface: Surface, exact: Map, u: _Line, v: _Line) -> None:
        self.ribbon, self.surface, self.u, self.v = ribbon, surface, u, v
        self.shape, self.times = (len(u.joints) - 1, len(v.joints) - 1), np.array([0.0, 1.0])
        self.patches = self.shape[0] * self.shape[1]
        self.radius = max(float(abs(surface.grid(u.samples, v.samples, orders)).max()) for orders in ((1, 0), (0, 1)))
        self.steps = np.gradient(surface.grid(u.samples, v.samples), axis=(0, 1))
        read = exact(u.samples[:, None], v.samples[None])
        # A place without a lean takes that of its nearest neighbour.
        nearest = distance_transform_edt(np.isnan(read[..., 3]), return_distances=False, return_indices=True)
        read = _aligned(np.nan_to_num(read[tuple(nearest)]), ribbon.body.oriented)
        self.normals, self.values = read[..., :3], read[..., 3]
        for border in (self.values[0], self.values[-1], self.values[:, 0], self.values[:, -1]):
            border *= abs(border).max() > DOUBT

    def finer(self, tolerance: float) -> list[Array]:
        """More joints, if an error in the lean could move a fold sideways in space, or hide one."""
        u, v, values = self.u, self.v, self.values
        errors = abs(u.to_samples @ values[u.sites][:, v.sites] @ v.to_samples.T - values)
        near = (maximum_filter(values + errors, 3) > DOUBT) & (maximum_filter(errors - values, 3) > DOUBT)
        by_u, by_v = np.gradient(values)
        along = length(by_v[..., None] * self.steps[0] - by_u[..., None] * self.steps[1])
        sideways = length(np.cross(*self.steps)) * np.minimum(errors, np.hypot(by_u, by_v)) / (along + TINY)
        wrong = near & (errors > DOUBT) & (sideways > SIDEWAYS * tolerance)
        rows, columns = wrong[:, v.sites].any(axis=1), wrong[u.sites].any(axis=0)
        return [u.halved(rows), v.halved(columns)] if rows.any() or columns.any() else []

    @property
    def sense(self) -> int:
        """1 if most of the surface faces the way of the ribbon's normals, or else -1."""
        return 1 if dot(np.cross(*self.steps), self.normals).sum() >= 0 else -1

    def folds(self, tolerance: float) -> list[Fold]:
        """The curves at which the lean changes sign, and somewhere beside which it has either sign beyond doubt."""
        beside = self._near(self.values > DOUBT) & self._near(self.values < -DOUBT)
        if not beside.any():
            return []
        source = Characteristics(self, range(1), tolerance, np.inf)

        def parameters(curve: Array, shares: Array) -> Array:
            return source.points(curve, shares)[..., :2] / self.radius

        def settled(curve: Array, shifts: Array, shares: Array) -> Array:
            return parameters(curve, shares) + bernstein.basis(1, shares) @ shifts

        curves, first, last = source.at(np.zeros(1))[1], source.curves.first, source.curves.last
        inland = abs(parameters(curves[:, None], np.linspace(0, 1, 5)) - 0.5).min(axis=1).max(axis=1) < 0.5 - 1e-9
        curves = curves[inland & np.logical_or.reduceat(beside[source.pieces.patch], first)] if len(curves) else curves
        if not len(curves):
            return []
        # Just within, since the lean may jump where a curve ends.
        ends = parameters(curves[:, None], np.array([1e-7, 1 - 1e-7]))
        shifts = self._settling(ends.reshape(-1, 2)).reshape(-1, 2, 2) * ~source.curves.closed[curves, None, None]
        return [
            self._fold(partial(settled, curve, shift), parts, tolerance)
            for curve, shift, parts in zip(curves, shifts, 1 + (last - first)[curves] // ARCS_PER_PART)
        ]

    def jacobians(self, span: int) -> tuple[Array, Array]:
        values = self.values.copy()
        for row in np.flatnonzero(self.u.sites[:-1] & self.u.sites[1:]):
            if abs(values[row + 1] - values[row]).max() <= JUMP:
                values[row : row + 2] = values[row : row + 2].mean(axis=0)
        polynomials = self.u.to_spans @ values[self.u.sites][:, self.v.sites] @ self.v.to_spans.T
        polynomials = polynomials.reshape(self.shape[0], DEGREE + 1, -1, DEGREE + 1).swapaxes(1, 2)
        return polynomials.reshape(self.patches, DEGREE + 1, DEGREE + 1, 1), np.full(self.patches, 1e-11)

    def unposed(self, patch: Array, span: Array, places: Array) -> Array:
        joints, cells = (self.u.joints, self.v.joints), np.unravel_index(patch, self.shape)
        u, v = (x[k, None] + np.diff(x)[k, None] * t for x, k, t in zip(joints, cells, np.moveaxis(places, 2, 0)))
        return self.radius * np.stack([u, v, 0 * u], axis=2)

    def _near(self, samples: Array) -> Array:
        """Marks the spans (patches,) that lie within two of one with a marked sample."""
        marks, (rows, columns) = np.zeros(self.shape, bool), np.nonzero(samples)
        marks[self.u.span(rows), self.v.span(columns)] = True
        return maximum_filter(marks, 5).ravel()

    def _fold(self, parameters: Callable[[Array], Array], parts: int, tolerance: float) -> Fold:
        breaks = np.linspace(0, 1, parts + 1)
        strand = Strand.of(lambda shares: self.surface(*parameters(shares).T), breaks, CURVE_SHARE * tolerance)
        places = parameters(divided(breaks, 8))
        axis = int(np.ptp(places, axis=0).argmin())
        ends, ranges = places[[0, -1], axis], np.ptp(places, axis=0)
        straight = np.ptp(ends) <= STEP and ranges[axis] <= FARTHEST / 10 and ranges[1 - axis] >= 1 - 10 * STEP
        return Fold(strand, (axis, float(ends.mean())) if straight else None)

    def _settling(self, ends: Array) -> Array:
        """The shifts that take ends (n, 2) to exact zeros, since there an error counts in full.

        They go along u on a border of v, or else along v.
        """
        way = np.where(abs(ends[:, 1:] - 0.5) > 0.5 - STEP, [1, 0], [0, 1])
        shifts = np.zeros(len(ends))
        for _ in range(2):
            places = (ends + way * shifts[:, None]).clip(0, 1)
            step = np.copysign(STEP, 0.5 - dot(places, way))
            read = on_grid(self.ribbon.leans, *np.stack([places.T, places.T + way.T * step], axis=2))
            here, beside = _aligned(read, self.ribbon.body.oriented)[..., 3].T
            shifts = (shifts + np.nan_to_num(step * here / (here - beside + TINY))).clip(-FARTHEST, FARTHEST)
        return way * (shifts * (abs(shifts) < FARTHEST))[:, None]


def _aligned(grid: Array, oriented: bool) -> Array:
    """Normals with their leans (m, n, 4). Unless they are oriented already, each is turned to suit its neighbour."""
    grid = grid.copy()
    for lines in () if oriented else (grid[:, :1], grid.swapaxes(0, 1)):
        lines[1:] *= np.cumprod(np.copysign(1, dot(lines[1:, :, :3], lines[:-1, :, :3])), axis=0)[..., None]
    return grid
