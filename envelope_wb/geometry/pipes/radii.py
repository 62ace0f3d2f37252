"""The radius of a canal: a cubic spline in arc length, fitted in the parameter of the spine."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline

from ...errors import InputError
from ...texts import tr
from ..arrays import Array, cut_intervals
from ..splines import bernstein
from .arclength import Arclength
from .parts import NODES, Parts, hermite, values
from .spheres import Spheres, sphere_hodograph
from .spine import Spine
from .vectors import cartesian, deflate, length

# The steepest slope. At 1 the ring shrinks to a point; here it has a seventieth of the sphere's radius.
STEEPEST = 1 - 1e-4

# A knot of the radius this close to the end of a span, in its parameter, is not worth a piece of its own.
NEAR_END = 0.02

# The degree of the radius for an exact surface, whose own is three times as high, and for a fitted one. There the
# pieces should join almost as smoothly as the law itself.
EXACT_DEGREE = 3
SMOOTH_DEGREE = 7

_ENDS = np.array([0.0, 1.0])


class RadiusLaw:
    """`radii` at even steps along the spine, joined by a natural cubic spline, or a periodic one if it is closed.

    A law that falls below `thinnest`, or has no real envelope, is refused. Without a `thinnest`, any law goes.
    """

    def __init__(self, spine: Spine, radii: Array, thinnest: float | None) -> None:
        self.spine, self.arclength = spine, Arclength(spine.spans, spine.origin)
        if spine.closed and radii[0] != radii[-1]:
            raise InputError(
                tr(
                    "The spine is closed, so its radius cannot be both {first:g} and {last:g} mm at {at}. "
                    "Repeat the first radius at the end.",
                    first=radii[0],
                    last=radii[-1],
                ),
                [self._place(0.0)],
            )
        steps = np.linspace(0, self.arclength.total, len(radii))
        self.radius = CubicSpline(steps, radii, bc_type="periodic" if spine.closed else "natural")
        self.slope = self.radius.derivative()
        waist = min(self._extremes(self.radius), key=self.radius)
        self.least = float(self.radius(waist))
        if thinnest is None:
            return
        if self.least < thinnest * (1 - 1e-9):
            raise InputError(
                tr(
                    "The spline through the radii dips to {least:.4g} mm at {at}. Even out the radii.", least=self.least
                ),
                [self._place(waist)],
            )
        self._check_real()

    def _check_real(self) -> None:
        """Spheres have a real envelope only where |r'| < 1. Elsewhere each lies inside its neighbour."""
        s = self._extremes(self.slope)
        steepest = s[abs(self.slope(s)).argmax()]
        slope = abs(float(self.slope(steepest)))
        if slope > STEEPEST:
            limits = [self.slope.solve(bound, extrapolate=False) for bound in (STEEPEST, -STEEPEST)]
            bounds = np.concatenate([self.radius.x[[0, -1]], *limits])
            start = bounds[bounds < steepest].max(initial=0.0)
            end = bounds[bounds > steepest].min(initial=self.arclength.total)
            raise InputError(
                tr(
                    "The canal has no real envelope from {start:.4g} to {end:.4g} mm along the spine: the radius "
                    "changes by {slope:.4g} mm per mm at {at}, and must change by less than 1. Even out the radii.",
                    start=start,
                    end=end,
                    slope=slope,
                ),
                map(self._place, (steepest, start, end)),
            )

    def spheres(self, degree: int, tolerance: float) -> Spheres:
        """The spine with a radius of this degree, or of its own if that is higher, in pieces within the tolerance."""
        spine, arclength = self.spine, self.arclength
        spans = bernstein.elevate(spine.spans, max(degree, spine.spans.shape[1] - 1))
        knots = self.radius.x[1:-1]
        span = arclength.span(knots)
        t = arclength.parameter(span, knots)
        inner = abs(t - 0.5) < 0.5 - NEAR_END

        def coarse(parts: Parts) -> Array:
            spheres = bernstein.basis(spans.shape[1] - 1, NODES) @ self._fit(parts, spans)
            error = spheres[..., 3] / spheres[..., 4] - self.radius(arclength.at(*parts.at(NODES)))
            return abs(error).max(axis=1) > 0.9 * tolerance + spine.rounding

        parts = Parts(*cut_intervals(len(spans), span[inner], t[inner]))
        parts = parts.refined(coarse, lambda *at: cartesian(values(spans, *at)) + spine.origin)
        poles = self._fit(parts, spans)
        polynomial = np.ptp(poles[..., 4], axis=1).max() <= 1e-14
        velocity = bernstein.derivative(poles[..., :4]) if polynomial else sphere_hodograph(poles)
        directions = deflate(velocity, spine.stops[parts.span] * np.stack([parts.low == 0, parts.high == 1], axis=1))
        # Neighbours must agree on the ring that they share, even where a doubled pole leaves the slope open.
        ends = directions[:, [0, -1]]
        wanted = self.slope(arclength.at(*parts.at(_ENDS))) * length(ends[..., :3])
        directions[..., 3] += bernstein.elevate(wanted - ends[..., 3], directions.shape[1] - 1)
        return Spheres.without_slivers(spine, poles, directions, spine.straight[parts.span])

    def _fit(self, parts: Parts, spans: Array) -> Array:
        """Poles (n, degree + 1, 5) whose radius has the true value and slope at both ends."""
        poles = np.insert(parts.of(spans), 3, 0, axis=2)
        degree, s = poles.shape[1] - 1, self.arclength.at(*parts.at(NODES))
        weight, radius = poles[..., 4] @ bernstein.basis(degree, NODES).T, self.radius(s)
        growth = self.slope(s[:, [0, -1]]) * length(sphere_hodograph(poles)[:, [0, -1]]) / weight[:, [0, -1]]
        slopes = growth + radius[:, [0, -1]] * bernstein.derivative(poles[..., 4])[:, [0, -1]]
        poles[..., 3:4] = hermite(degree, (weight * radius)[..., None], slopes[..., None])
        return poles

    def _extremes(self, function: CubicSpline) -> Array:
        roots = function.derivative().roots(extrapolate=False)
        return np.append(self.radius.x, roots[np.isfinite(roots)])

    def _place(self, s: float) -> Array:
        span = self.arclength.span(np.array([s]))
        t = self.arclength.parameter(span, np.array([s]))
        return cartesian(values(self.spine.spans, span, t))[0] + self.spine.origin
