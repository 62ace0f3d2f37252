"""The fitter for space: B-spline surfaces and curves that follow an exact map, parameter for parameter.

A quintic interpolates the map at its Greville abscissae, and is compared with it halfway between them. Spans are
halved where it strays. Equal parameters are compared, so the error bounds the distance in both directions, and a trim
of the map is a trim of the fit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.ndimage import maximum_filter1d

from ...checkpoints import checkpoint, stage
from ...errors import ToleranceError
from ...formats import keeps_old_edges
from ...texts import tr
from ..arrays import Array
from ..pipes.vectors import length
from ..splines.knots import split, with_smooth_seam, without_kinks

DEGREE = 5

# The share of the tolerance that the checked places may use. Between them the error can be twice as large, next to a
# kink. Closing seams and poles takes the second share, and rounding off kinks the third, for each parameter.
CHECKED_SHARE = 0.4
WELD_SHARE = 0.1
KINK_SHARE = 0.05

# An error echoes in the spans around it, each time at 0.43 of its size. Those need no halving, so an error waits while
# it is below this share of another within two places.
ECHO = 0.5

# With fewer spans than this, a wave might pass between all samples.
LEAST_SPANS = 2

# OCC needs seconds to mesh a surface with this many poles, and takes knots closer than the second number for one.
MOST_POLES = 250_000
SHORTEST_SPAN = 1e-9

# Parameters u (m, 1) and v (1, n), to the points (m, n, 3).
Map = Callable[[Array, Array], Array]

# It learns which u each of some numbered maps is about to be asked for, and so can serve them all at once.
Prepare = Callable[[dict[int, Array]], None]


@dataclass(frozen=True)
class Surface:
    """A clamped B-spline surface, with `poles` (m, n, 3) and the full knot sequences in u and v.

    A fit has the degree `DEGREE`. Any other, and homogeneous poles, will do for all but calling it.
    """

    poles: Array
    knots: tuple[Array, Array]

    def __call__(self, u: Array, v: Array) -> Array:
        """The point (k, 3) for each pair of parameters (k,)."""
        rows, columns = (
            BSpline.design_matrix(np.clip(t, knots[0], knots[-1]), knots, DEGREE)
            for t, knots in zip((u, v), self.knots)
        )
        i, j, a, b = (x.reshape(-1, DEGREE + 1) for x in (rows.indices, columns.indices, rows.data, columns.data))
        return np.einsum("ki,kj,kijc->kc", a, b, self.poles[i[:, :, None], j[:, None]])

    def grid(self, u: Array, v: Array, orders: tuple[int, int] = (0, 0)) -> Array:
        """Points (m, n, 3) for all pairs of u (m,) and v (n,), or their derivatives of the given orders."""
        return _on_grid(self.poles, self.knots, (u, v), orders)

    @property
    def box(self) -> Array:
        """((u₀, u₁), (v₀, v₁))."""
        return np.array([knots[[0, -1]] for knots in self.knots])

    def along(self, axis: int) -> BSpline:
        """As a curve in one parameter, whose values are rows of poles."""
        knots, rows = self.knots[axis], np.ascontiguousarray(self.poles.swapaxes(0, axis))
        return BSpline.construct_fast(knots, rows, len(knots) - len(rows) - 1)

    def replaced(self, axis: int, rows: BSpline) -> Surface:
        """Undoes `along`."""
        return Surface(rows.c.swapaxes(0, axis), (self.knots[0], rows.t) if axis else (rows.t, self.knots[1]))

    def split(self, axis: int, value: float) -> list[Surface]:
        return [self.replaced(axis, part) for part in split(self.along(axis), value)]


class Remembered:
    """A costly map, which is asked only for the rows and columns that its last grid lacked. Most attempts add few."""

    def __init__(self, exact: Map, dimension: int = 3) -> None:
        self.exact, self.u, self.v, self.points = exact, np.zeros(0), np.zeros(0), np.zeros((0, 0, dimension))

    def __call__(self, u: Array, v: Array) -> Array:
        (_, rows, old_rows), (_, columns, old_columns) = (
            np.intersect1d(new, old, return_indices=True) for new, old in ((u, self.u), (v, self.v))
        )
        points = np.empty((u.size, v.size, self.points.shape[2]))
        points[np.ix_(rows, columns)] = self.points[np.ix_(old_rows, old_columns)]
        if len(new := np.delete(np.arange(u.size), rows)):
            points[new] = self.exact(u[new], v)
        if len(new := np.delete(np.arange(v.size), columns)) and len(rows):
            points[np.ix_(rows, new)] = self.exact(u[rows], v[:, new])
        self.u, self.v, self.points = u, v, points
        return points


def fit_surface(exact: Map, u_breaks: Array, v_breaks: Array, tolerance: float) -> Surface:
    """A surface within the tolerance of a continuous map, which is smooth between the rising breaks, ends included.

    Opposite borders that meet get the same poles, and a border that is a point gets that point for all of its poles.
    """
    return fit_surfaces([(exact, u_breaks, v_breaks)], tolerance)[0]


@stage("fitting")
def fit_surfaces(
    maps: Sequence[tuple[Map, Array, Array]],
    tolerance: float,
    prepare: Prepare | None = None,
) -> list[Surface]:
    """Several in step. `prepare` is called before each round."""
    busy = {k: _refinement(partial(_on_pairs, exact), breaks, tolerance) for k, (exact, *breaks) in enumerate(maps)}
    done: dict[int, Surface] = {}
    while busy:
        wanted = {}
        for k, steps in list(busy.items()):
            if isinstance(step := next(steps), _Attempt):
                done[k] = Surface(_welded(step.poles, WELD_SHARE * tolerance), (step.knots[0], step.knots[1]))
                del busy[k]
            else:
                wanted[k] = step[0].samples
        if prepare:
            prepare(wanted)
    return [done[k] for k in range(len(maps))]


def fit_curve(exact: Callable[[Array], Array], breaks: Array, tolerance: float) -> BSpline:
    """The same for a curve, whose map takes parameters (m,) to points (m, dimension). It comes smoothed."""
    fit = next(step for step in _refinement(exact, (breaks,), tolerance) if isinstance(step, _Attempt))
    return _smooth(BSpline(fit.knots[0], fit.poles, DEGREE), 2 * KINK_SHARE * tolerance)


def smoothed(fit: Surface, tolerance: float) -> Surface:
    """With its kinks rounded off, within what is left of the tolerance that it was fitted to. It is then C¹."""
    for axis in range(2):
        fit = fit.replaced(axis, _smooth(fit.along(axis), KINK_SHARE * tolerance))
    return fit


def collocation(joints: Array) -> tuple[Array, BSpline]:
    """Samples, of which every other is a site, and the smoothest splines that are 1 at one site and 0 at the rest."""
    axis = _Axis(joints[[0, -1]], joints)
    return axis.samples, make_interp_spline(sites := axis.samples[::2], np.eye(len(sites)), DEGREE, axis.knots)


@dataclass(frozen=True)
class _Axis:
    """The knots of one parameter: the `joints`, among which the map's own `breaks` have a `multiplicity`."""

    breaks: Array
    joints: Array
    multiplicity: int = DEGREE

    @classmethod
    def of(cls, breaks: Array) -> _Axis:
        breaks = np.asarray(breaks, float)
        return cls(breaks, breaks if len(breaks) > LEAST_SPANS else np.linspace(breaks[0], breaks[-1], LEAST_SPANS + 1))

    @cached_property
    def knots(self) -> Array:
        counts = np.where(np.isin(self.joints, self.breaks), self.multiplicity, 1)
        counts[[0, -1]] = DEGREE + 1
        return self.joints.repeat(counts)

    @cached_property
    def samples(self) -> Array:
        """The Greville abscissae, and between each two their middle."""
        sites = np.lib.stride_tricks.sliding_window_view(self.knots[1:-1], DEGREE).mean(axis=1)
        sites[[0, -1]] = self.joints[[0, -1]]
        return np.interp(np.arange(2 * len(sites) - 1) / 2, np.arange(len(sites)), sites)

    def halved(self, places: Array) -> _Axis:
        """With a new joint in each span that holds one of the places, unless that span is too short."""
        span = np.searchsorted(self.joints, places) - 1
        low, high = self.joints[span], self.joints[span + 1]
        room = high - low > 2 * SHORTEST_SPAN * max(1.0, np.ptp(self.joints))
        return replace(self, joints=np.union1d(self.joints, (low + high)[room] / 2))


class _Attempt:
    """The interpolant on given knots, and its `errors` at the `points` of the map on the whole grid of samples."""

    def __init__(self, exact: Callable[..., Array], axes: Sequence[_Axis]) -> None:
        checkpoint()
        self.axes, self.knots, self.samples = axes, [axis.knots for axis in axes], [axis.samples for axis in axes]
        self.points = exact(*self.samples)
        finite = np.isfinite(self.points).all(axis=-1)
        if not finite.all():
            raise ToleranceError(
                tr("The result has no definite point somewhere. Trim the input."), self.points[finite][:1]
            )
        self.poles = self.points[(slice(None, None, 2),) * len(axes)]
        for k, (knots, samples) in enumerate(zip(self.knots, self.samples)):
            self.poles = np.moveaxis(make_interp_spline(samples[::2], self.poles, DEGREE, knots, axis=k).c, 0, k)
        self.errors = self.errors_at(self)

    def errors_at(self, other: _Attempt) -> Array:
        return length(_on_grid(self.poles, self.knots, other.samples, [0] * len(self.axes)) - other.points)

    def finer(self, allowed: float) -> list[_Axis]:
        """Each parameter is blamed for the errors along its own lines through the sites, or else all of them are."""
        count = len(self.axes)
        lines = [np.moveaxis(self.errors, k, 0)[1::2] for k in range(count)]
        own = [errors[(slice(None), *[slice(None, None, 2)] * (count - 1))] for errors in lines]
        blamed = own if max(errors.max() for errors in own) > allowed else lines
        worst = [errors.reshape(len(errors), -1).max(axis=1) for errors in blamed]
        return [
            axis.halved(samples[1::2][(errors > allowed) & (errors >= ECHO * maximum_filter1d(errors, 5))])
            for axis, samples, errors in zip(self.axes, self.samples, worst)
        ]


def _refinement(
    exact: Callable[..., Array], breaks: Sequence[Array], tolerance: float
) -> Iterator[list[_Axis] | _Attempt]:
    """The axes of each attempt before it is made, and at last the attempt that succeeds."""
    allowed, axes = CHECKED_SHARE * tolerance, [_Axis.of(each) for each in breaks]
    yield axes
    fit = _Attempt(exact, axes)
    while fit.errors.max() > allowed:
        axes = fit.finer(allowed)
        counts = [len(axis.knots) for axis in axes]
        if counts == [len(knots) for knots in fit.knots] or np.prod(counts) > MOST_POLES:
            raise ToleranceError(
                tr(
                    "The result jumps or bends too sharply near {at} to be fitted. "
                    "Raise the tolerance, or trim that off."
                ),
                [fit.points[np.unravel_index(fit.errors.argmax(), fit.errors.shape)]],
            )
        yield axes
        fit = _Attempt(exact, axes)
    # Most breaks turn out to be no kinks. With simple knots there, the fit is smoother and has fewer poles.
    for k, axis in enumerate(fit.axes):
        for multiplicity in (1, DEGREE - 1) if len(axis.breaks) > 2 else ():
            axes = [*fit.axes[:k], replace(axis, multiplicity=multiplicity), *fit.axes[k + 1 :]]
            yield axes
            smoother = _Attempt(exact, axes)
            if max(smoother.errors.max(), smoother.errors_at(fit).max()) <= allowed:
                fit = smoother
                break
    yield fit


def _on_pairs(exact: Map, u: Array, v: Array) -> Array:
    return exact(u[:, None], v[None])


def _on_grid(poles: Array, knots: Sequence[Array], samples: Sequence[Array], orders: Sequence[int]) -> Array:
    for k, (sequence, t, order) in enumerate(zip(knots, samples, orders)):
        poles = BSpline(sequence, poles, len(sequence) - poles.shape[k] - 1, axis=k)(t, order)
    return poles


def _smooth(spline: BSpline, reach: float) -> BSpline:
    return spline if keeps_old_edges() else with_smooth_seam(without_kinks(spline, reach), reach)


def _welded(poles: Array, reach: float) -> Array:
    poles = poles.copy()
    views = poles, poles.swapaxes(0, 1)
    for rows in views:
        if length(rows[0] - rows[-1]).max() <= reach:
            rows[0] = rows[-1] = (rows[0] + rows[-1]) / 2
    for border in (rows[end] for rows in views for end in (0, -1)):
        if length(border - border[0]).max() <= reach:
            border[:] = border[0]
    return poles
