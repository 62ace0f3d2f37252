"""The implicit form of a whole curve in one polynomial: its sign and scale, its error, and its other branches."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...errors import InputError, Point, ToleranceError
from ...texts import tr
from ..arrays import TINY, Array, cross, dot, unit, xy
from ..splines import tensors
from ..splines.roots import sign_changes
from .contours import followed
from .dokken import FIRST, algebraic_bound, candidates
from .piecewise import Piecewise
from .polynomials import Polynomials, dimension

# The curve is measured at about this many places, and at least so many a span. The error of degree 12 has 90 lobes.
SAMPLES = 1024
LEAST_SAMPLES = 4

# The course has this many legs of equal length.
LEGS = 64

# A zero that is not on the curve is near it within this share of its size. The domain reaches twice as far.
NEAR = 0.05

# A candidate within this many times the rounding of a pole is exact. Otherwise each degree must gain this factor.
EXACT = 100.0
BETTER = 4.0

# From the nearest sample, Gauss-Newton gains about two digits a step where the distance is small enough to matter.
FOOT_STEPS = 6


@dataclass(frozen=True)
class PlaneCurve:
    """Rational spans with `poles` and `weights` (n, degree + 1). Span k has the parameters from k to k + 1."""

    poles: Array
    weights: Array
    closed: bool

    @cached_property
    def parameters(self) -> Array:
        """Where it is sampled. Long spans get more of the samples."""
        lengths = abs(np.diff(self.poles)).sum(axis=1)
        counts = np.cumsum(np.append(0, LEAST_SAMPLES + np.ceil(SAMPLES * lengths / lengths.sum())))
        return np.interp(np.arange(counts[-1] + 1), counts, np.arange(len(counts)))

    def at(self, t: Array) -> tuple[Array, Array]:
        """Points and derivatives."""
        span = np.minimum(t.astype(int), len(self.poles) - 1)
        net = np.stack([self.poles * self.weights, self.weights], axis=2)
        (z, w), (dz, dw) = (values.T for values in tensors.with_derivative(net[span], t - span))
        return z / w, (dz - z / w * dw) / w

    def distances(self, points: Array) -> Array:
        """From the four nearest samples, since the nearest may lie across a corner or a crossing."""
        t = self.parameters[cKDTree(xy(self.at(self.parameters)[0])).query(xy(points), 4)[1].ravel()]
        targets, least = points.repeat(4), np.inf
        for _ in range(FOOT_STEPS):
            foot, velocity = self.at(t)
            least = np.minimum(least, abs(targets - foot))
            t = np.clip(t + dot(velocity, targets - foot) / (abs(velocity) ** 2 + TINY), 0, len(self.poles))
        return np.reshape(least, (-1, 4)).min(axis=1)


@dataclass(frozen=True)
class Whole:
    """`bound` holds for the function's values along the curve, and `error` is the distance between that and its zeros.

    `stray` has the place, if there is one, where another branch comes nearest to the curve, and `clearance` how near.
    """

    function: Piecewise
    bound: float
    error: float
    connected: bool
    stray: Array
    clearance: float


def implicitize(curve: PlaneCurve, degree: int, method: str, through: Array, rounding: float) -> Whole:
    """Of the method's candidates, the one whose zeros follow the curve best.

    The function is negative on the curve's left, or inside it, and its gradient along it is 1 on average.
    """
    points, velocities = curve.at(curve.parameters)
    if curve.closed and cross(points[:-1], points[1:]).sum() < 0:
        points, velocities = points[::-1], -velocities[::-1]
    rightwards, near = -1j * unit(velocities), NEAR * abs(complex(np.ptp(points.real), np.ptp(points.imag)))
    domain, course = _box_around(np.append(points, through), 2 * near), _course(points)
    functions = (
        Piecewise(_normalised(q, points, rightwards), domain[None], course[None], everywhere=True)
        for q in candidates(curve.poles, curve.weights, degree, method, through, rounding)
    )
    if not (best := _best(functions, curve, points, EXACT * rounding)):
        raise InputError(
            tr(
                "No curve of degree {degree} passes through all {count} points, such as {at}. "
                "Give at most {most}, or raise the degree.",
                degree=degree,
                count=len(through),
                most=dimension(degree) - 1,
            ),
            through[::-1],
        )
    function, error, connected = best
    bound = algebraic_bound(function.polynomials, curve.poles, curve.weights) + rounding
    stray, clearance = _nearest_stray(function.polynomials, curve, points, rightwards, near, error)
    return Whole(function, bound, error, connected, stray, clearance)


def _course(points: Array) -> Array:
    run = np.cumsum(abs(np.diff(points, prepend=points[0])))
    return points[np.unique([0, *np.searchsorted(run, np.linspace(0, run[-1], LEGS + 1)[1:-1]), len(points) - 1])]


def _normalised(q: Polynomials, points: Array, rightwards: Array) -> Polynomials:
    steps, gradients = abs(np.diff(points, prepend=points[0])), q.gradients(FIRST, points)
    return q.scaled(np.copysign([steps.sum() / (steps @ abs(gradients))], steps @ dot(rightwards, unit(gradients))))


def _best(
    functions: Iterable[Piecewise], curve: PlaneCurve, points: Array, exact: float
) -> tuple[Piecewise, float, bool] | None:
    """The first that is exact, or else the nearest, with what `_distance` tells. Zeros lost in rounding are no use."""
    measured: list[tuple[Piecewise, float, bool]] = []
    lost: list[Point] = []
    for function in functions:
        try:
            measured.append((function, *_distance(function, curve, points)))
        except ToleranceError as error:
            lost += error.points
        if measured and measured[-1][1] <= exact:
            break
    if lost and not measured:
        raise ToleranceError(
            tr("At this degree rounding hides where the zero set runs, near {at}. Lower it."), lost[:1]
        )
    return min(measured, key=lambda each: each[1] * BETTER ** each[0].polynomials.degree, default=None)


def _distance(function: Piecewise, curve: PlaneCurve, points: Array) -> tuple[float, bool]:
    """The greatest distance either way between the curve and the zeros that follow it, and whether these connect."""
    zeros, connected = followed(function)
    if not len(zeros):
        return function.extent, False
    towards = zeros.feet(np.zeros(len(points), int), points)[2]
    back = curve.distances(zeros.points(np.linspace(0, 1, SAMPLES // len(zeros) + LEAST_SAMPLES)).ravel())
    return float(max(towards.max(), back.max())), bool(connected.all())


def _nearest_stray(
    q: Polynomials, curve: PlaneCurve, points: Array, normals: Array, reach: float, error: float
) -> tuple[Array, float]:
    """The nearest place, if any, at which a second branch crosses a normal within reach, and its distance.

    Where the normal leads to another stretch of the curve, the zero there is no stray. A branch that runs through the
    curve counts all the same, even if it is the curve's own, because the sides change places there.
    """
    first = np.zeros(len(points), int)
    slope = dot(normals, q.gradients(first, points))
    swapped = np.flatnonzero(slope[1:] * slope[:-1] < 0)
    if len(swapped):
        return points[swapped[:1]], 0.0
    row, t = sign_changes(q.on_segments(first, points - reach * normals, points + reach * normals))
    zeros = points[row] + reach * (2 * t - 1) * normals[row]
    distances = curve.distances(zeros)
    distances[distances <= 1.5 * error + 1e-6 * reach] = np.inf
    if not np.isfinite(distances).any():
        return points[:0], np.inf
    return zeros[[distances.argmin()]], float(distances.min())


def _box_around(points: Array, margin: float) -> Array:
    (left, bottom), (right, top) = xy(points).min(axis=0) - margin, xy(points).max(axis=0) + margin
    return np.array([left, right, right, left]) + 1j * np.array([bottom, bottom, top, top])
