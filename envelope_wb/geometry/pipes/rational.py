"""The exact surface: a rational parametrisation of a pipe or canal (Maekawa et al. 1998, section 4).

On a piece, take the z axis near the tangent, and let (x', y', z', r') be the hodograph of centre and radius. With
|g|² = x'² + y'² + z'² - r'², U = g e^(iφ) - (x' + iy') and W = z' + r', the stereographic image of U / W,

    N = (2 W U, |U|² - W²) / (|U|² + W²),

is a unit vector with N · C' = -r'. So C + rN is the surface. Its degree is that of C plus twice that of the hodograph.
"""

from __future__ import annotations

from functools import partial
from math import sqrt

import numpy as np
from scipy.interpolate import BSpline

from ...errors import InputError
from ...texts import tr
from ..arrays import Array
from ..splines import bernstein
from .bands import CIRCLE, Band, Tube
from .parts import Parts
from .spheres import Spheres, perpendicular
from .squares import two_squares
from .vectors import length, unit

# OCC's limit.
MAX_DEGREE = 25

# OCC's quadrature takes its order from the degree and the knots. Below this degree, a band needs a knot for its volume.
AMPLE_DEGREE = 7

# On a piece, |x' + iy'| stays below this share of |g|. Then weights are positive, and rings are evenly parametrised.
LEAN = 0.4

# Weights along a piece differ by at most this factor, or OCC would mesh and measure it badly.
WEIGHT_RANGE = 8.0

# The relative error of |g|². It tilts a ring by as much, and changes the radius by the square of that.
RESIDUAL = 1e-11

# A canal's |g|² may turn negative beyond the piece, and is then no sum of squares. It becomes one in a parameter σ with
# 2t - 1 = OVERREACH · 2σ / (1 + σ²), in which the whole real line covers little more than the piece.
OVERREACH = 2.0
_SIGMA = OVERREACH - sqrt(OVERREACH**2 - 1)  # at t = 1
_FOLDED = np.array([[1, 0.5, 0], [0, 0.5, 1]]) * [1, (1 - _SIGMA**2) / (1 + _SIGMA**2), 1]  # 1 - t and t, over σ

_SIGNS = np.array([1, 1, 1, -1])


def exact_bands(spheres: Spheres, spans: Array) -> list[Band]:
    """One rational band for each piece of the given spans, in no order."""
    scale = length(spheres.directions).max(axis=1)[:, None, None]
    blur = spheres.noise * spheres.poles.shape[1]
    size = abs(spheres.poles[..., :3]).max()
    pole_degrees = _least_degrees(spheres.poles[spans] * [1, 1, 1, 1, size], spheres.noise)
    direction_degrees = _least_degrees(spheres.directions[spans], blur)
    bands: list[Band] = []
    for degrees in sorted(set(zip(pole_degrees.tolist(), direction_degrees.tolist())), reverse=True):
        alike = spans[(pole_degrees == degrees[0]) & (direction_degrees == degrees[1])]
        poles, directions = _lowered(spheres.poles, degrees[0]), _lowered(spheres.directions / scale, degrees[1])
        bands += _Builder(spheres, poles, directions).bands(alike)
    return bands


class _Builder:
    """Makes the bands of spans that have the same degrees."""

    def __init__(self, spheres: Spheres, poles: Array, directions: Array) -> None:
        self.spheres, self.poles, self.directions = spheres, poles, directions
        self.degree = poles.shape[1] + 2 * directions.shape[1] - 3

    def bands(self, spans: Array) -> list[Band]:
        parts = Parts.whole(spans)
        self._check_degree(self.degree, parts)
        parts = parts.refined(self._coarse, self.spheres.place)
        plain = self._rings(parts, folded=False)[1]
        return self._tubes(parts.take(plain), folded=False) + self._tubes(parts.take(~plain), folded=True)

    def _coarse(self, parts: Parts) -> Array:
        rings, factored, gentle = self._rings(parts, folded=False)
        again = np.flatnonzero(gentle & ~factored)
        if len(again) and self.directions[..., 3].any():
            self._check_degree(2 * self.degree, parts.take(again))
            _, factored[again], gentle[again] = self._rings(parts.take(again), folded=True)
        return ~(factored & gentle)

    def _rings(self, parts: Parts, folded: bool) -> tuple[Array, Array, Array]:
        """The poles (n, degree + 1, 3, 4) of each piece's rings, whether g was found, and whether it is gentle."""
        poles, directions = parts.of(self.poles), parts.of(self.directions)
        if folded:
            poles, directions = _refolded(poles), _refolded(directions)
        directions /= length(directions).max(axis=1)[:, None, None]
        z = unit(unit(directions[..., :3]).sum(axis=1))
        x = perpendicular(z)
        axes = np.stack([x, np.cross(z, x), z], axis=1)
        local = directions[..., :3] @ axes.swapaxes(1, 2)
        across, w = local[..., 0] + 1j * local[..., 1], local[..., 2] + directions[..., 3]

        g, f = two_squares(directions, _SIGNS), bernstein.product(directions, directions) @ _SIGNS
        factored = abs(_square(g) - f).max(axis=1) <= RESIDUAL * abs(f).max(axis=1) + 1e-14
        normals, weights = _normals(g, across, w)
        centres = bernstein.product(poles[:, :, None, [0, 1, 2, 4]], weights[..., None])
        centres[..., :3] += bernstein.product(poles[:, :, None, 3:4], normals @ axes[:, None])

        net = centres[..., 3] @ (CIRCLE.c / CIRCLE.c[:, :1]).T
        upright = (_square(across) <= LEAN**2 * f).all(axis=1) & (w > 0).all(axis=1)
        even = net.min(axis=2).min(axis=1) > 0
        even &= centres[:, :, 0, 3].max(axis=1) <= WEIGHT_RANGE * centres[:, :, 0, 3].min(axis=1)
        return centres / net.max(axis=(1, 2))[:, None, None, None], factored, upright & (even | ~factored)

    def _tubes(self, parts: Parts, folded: bool) -> list[Band]:
        if not len(parts.span):
            return []
        rings = self._rings(parts, folded)[0]
        degree = rings.shape[1] - 1
        knots = np.repeat([0.0, 1.0], degree + 1)
        if degree < AMPLE_DEGREE:
            knots = np.insert(knots, degree + 1, 0.5)
            rings = np.concatenate([rings[:, :1], (rings[:, :-1] + rings[:, 1:]) / 2, rings[:, -1:]], axis=1)
        lengths = self.spheres.arclength.at(*parts.at(np.array([0.0, 1.0]))).tolist()
        bands: list[Band] = []
        for poles, (start, end), span, low, high in zip(rings, lengths, *(column.tolist() for column in parts)):
            spline = BSpline.construct_fast(knots, poles, degree)
            v_at = partial(_v_at, self.spheres, span, (low, high), (start, end), folded)
            bands.append(Tube(span, span, start, end, spline, v_at))
        return bands

    def _check_degree(self, degree: int, parts: Parts) -> None:
        if degree > MAX_DEGREE:
            raise InputError(
                tr(
                    "The exact surface would have degree {degree} at {at}, and OCC allows {most}. "
                    "Use the fitted method.",
                    degree=degree,
                    most=MAX_DEGREE,
                ),
                self.spheres.place(*parts.at(np.array([0.5])))[:1, 0],
            )


def _normals(g: Array, across: Array, w: Array) -> tuple[Array, Array]:
    """The numerator (n, ·, 3, 3) and the denominator (n, ·, 3) of N, as the factors of 1, cos φ and sin φ."""
    mixed, ww = bernstein.product(g, across.conj()), _square(w)
    uu = np.stack([_square(g) + _square(across), -2 * mixed.real, 2 * mixed.imag], axis=2)
    uw = 2 * bernstein.product(np.stack([-across, g, 1j * g], axis=2), w[..., None])
    ww = ww[..., None] * [1, 0, 0]
    return np.stack([uw.real, uw.imag, uu - ww], axis=3), uu + ww


def _square(polynomials: Array) -> Array:
    return bernstein.product(polynomials, polynomials.conj()).real


def _refolded(coefficients: Array) -> Array:
    """Vector polynomials in σ, with the denominator cleared: de Casteljau's algorithm with quadratics for weights."""
    count, size, dimension = coefficients.shape
    rest, share = _FOLDED[:, None, :, None]
    work = coefficients.swapaxes(0, 1)[:, :, None]
    for _ in range(size - 1):
        low, high = (part.reshape(-1, *part.shape[2:]) for part in (work[:-1], work[1:]))
        work = (bernstein.product(low, rest) + bernstein.product(high, share)).reshape(
            len(work) - 1, count, -1, dimension
        )
    return work[0]


def _v_at(
    spheres: Spheres, span: int, bounds: tuple[float, float], lengths: tuple[float, float], folded: bool, s: Array
) -> Array:
    """A band's parameter at arc lengths."""
    (low, high), (start, end) = bounds, lengths
    if ((s == start) | (s == end)).all():
        return (s - start) / (end - start)
    x = 2 * (spheres.arclength.parameter(np.array(span), s) - low) / (high - low) - 1
    if folded:
        x = x / (OVERREACH + np.sqrt(OVERREACH**2 - x**2)) / _SIGMA
    return (x + 1) / 2


def _least_degrees(coefficients: Array, noise: float) -> Array:
    """The degree, 1 or more, that each vector polynomial had before a chain raised all its spans to one."""
    degree = coefficients.shape[1] - 1
    least = np.full(len(coefficients), degree)
    for lower in range(degree - 1, 0, -1):
        error = abs(bernstein.elevate(_lowered(coefficients, lower), degree) - coefficients).max(axis=(1, 2))
        least[error <= noise] = lower
    return least


def _lowered(coefficients: Array, degree: int) -> Array:
    """The nearest vector polynomials of a lower degree that have the same ends."""
    if degree == coefficients.shape[1] - 1:
        return coefficients
    raising = bernstein.elevate(np.eye(degree + 1), coefficients.shape[1] - 1).T
    start = coefficients[:, :1]
    lowered = start + np.linalg.pinv(raising) @ (coefficients - start)
    lowered[:, [0, -1]] = coefficients[:, [0, -1]]
    return lowered
