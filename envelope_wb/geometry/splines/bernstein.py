"""Arithmetic on batches of polynomials in Bernstein form on [0, 1].

A batch is an array (n, degree + 1, ...): one polynomial a row, with real, complex or vector coefficients.
"""

from __future__ import annotations

from functools import cache
from math import comb

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ...checkpoints import checkpoint
from ..arrays import Array, run_starts

# Restricting takes a copy of a polynomial for each coefficient, so it is done in lots of about this many numbers.
LOT = 100_000


@cache
def binomials(degree: int) -> Array:
    return np.array([float(comb(degree, k)) for k in range(degree + 1)])


def basis(degree: int, t: Array) -> Array:
    """The Bernstein polynomials at parameters (...), as (..., degree + 1)."""
    return monomials(degree, np.asarray(t).T).T * binomials(degree)


def monomials(degree: int, t: Array) -> Array:
    """The same without their binomial factors, and as (degree + 1, ...): for tables that include the factors."""
    power = both = np.array([1.0 - t, t])
    powers = np.empty((degree + 1, *both.shape), both.dtype)
    powers[0], powers[1:2] = 1.0, both
    for k in range(2, degree + 1):
        power = np.multiply(power, both, powers[k])
    return powers[::-1, 0] * powers[:, 1]


def evaluate(coefficients: Array, t: Array) -> Array:
    """Each polynomial at its own parameter (n,). It is exact at both ends."""
    checkpoint()
    weights = basis(coefficients.shape[1] - 1, _per_row(t, coefficients.ndim - 1))
    return np.einsum("n...k,nk...->n...", weights, coefficients)


def derivative(coefficients: Array) -> Array:
    degree = coefficients.shape[1] - 1
    return degree * (coefficients[:, 1:] - coefficients[:, :-1]) if degree else np.zeros_like(coefficients)


def product(a: Array, b: Array) -> Array:
    """Row by row. Both have the same number of axes, and all but the coefficients' axis broadcast."""
    checkpoint()
    if a.shape[1] > b.shape[1]:
        a, b = b, a
    a, b = a * _weights(a), b * _weights(b)
    first = a[:, :1] * b
    result = np.zeros((len(first), a.shape[1] + b.shape[1] - 1, *first.shape[2:]), first.dtype)
    result[:, : b.shape[1]] = first
    for k in range(1, a.shape[1]):
        result[:, k : k + b.shape[1]] += a[:, k : k + 1] * b
    return result / _weights(result)


def elevate(coefficients: Array, degree: int) -> Array:
    """The same polynomials, written in a degree at least as high."""
    present = coefficients.shape[1] - 1
    return coefficients if degree == present else _apply(_elevation(present, degree), coefficients)


def halves(coefficients: Array) -> tuple[Array, Array]:
    """The polynomials on [0, 1/2] and on [1/2, 1]. Their common coefficient is the same to the last bit."""
    degree = coefficients.shape[1] - 1
    both = _apply(_halving(degree), coefficients)
    return both[:, : degree + 1], both[:, degree:]


def restrict(coefficients: Array, low: Array, high: Array) -> Array:
    """Each polynomial on its own interval, which may run backwards or reach outside [0, 1].

    Coefficient k is the blossom at `low` (degree - k times) and `high` (k times).
    """
    degree = coefficients.shape[1] - 1
    if len(coefficients) > 1 and coefficients.size * degree > LOT:
        half = len(coefficients) // 2
        return np.concatenate([restrict(coefficients[k], low[k], high[k]) for k in (slice(half), slice(half, None))])
    work = _rows_last(coefficients)[:, None]
    for t in _blossom_arguments(degree, low, high):
        work = _between_neighbours(work, t[None])
    return work[0].transpose(-1, *range(work.ndim - 2))


def from_bspline(poles: Array, knots: Array, first: float, last: float) -> tuple[Array, Array]:
    """The Bézier spans (n, degree + 1, ...) of a B-spline between two parameters, and the n + 1 that bound them.

    `poles` is (count, ...), and `knots` the whole sequence of count + degree + 1, clamped or not.
    """
    degree = len(knots) - len(poles) - 1
    # A trimming parameter that misses a knot by rounding alone must not leave a sliver of a span.
    margin = 1e-11 * (last - first)
    inner = knots[(knots > first + margin) & (knots < last - margin)]
    breaks = np.concatenate([[first], inner[run_starts(inner)], [last]])
    low, high = breaks[:-1], breaks[1:]
    span = np.minimum(np.maximum(knots.searchsorted((low + high) / 2) - 1, degree), len(poles) - 1)
    window = span + np.arange(-degree, degree + 1)[:, None]
    work, near = _rows_last(poles[window[: degree + 1].T])[:, None], knots[window[:, None]]
    for level, u in enumerate(_blossom_arguments(degree, low, high), 1):
        left, right = near[level : degree + 1], near[degree + 1 : 2 * degree + 2 - level]
        work = _between_neighbours(work, (u - left) / (right - left))
    return work[0].transpose(-1, *range(work.ndim - 2)), breaks


@cache
def interpolation(degree: int) -> tuple[Array, Array]:
    """Chebyshev nodes on [0, 1], ends included, and the matrix that takes values there to coefficients."""
    nodes = np.sin(np.linspace(0, np.pi / 2, degree + 1)) ** 2
    matrix = np.linalg.inv(basis(degree, nodes))
    matrix[[0, -1]] = np.eye(degree + 1)[[0, -1]]
    return nodes, matrix


@cache
def to_chebyshev(degree: int) -> Array:
    """The matrix that takes values at the nodes of `interpolation` to a Chebyshev series."""
    return np.linalg.inv(chebvander(2 * interpolation(degree)[0] - 1, degree))


def _blossom_arguments(degree: int, low: Array, high: Array) -> Array:
    """(degree, degree + 1, n): for each level of de Casteljau's algorithm, its parameter for each new coefficient."""
    return np.array([low, high]).take(_above_diagonal(degree), axis=0)


@cache
def _above_diagonal(degree: int) -> Array:
    return np.triu(np.ones((degree, degree + 1), int), 1)


def _rows_last(coefficients: Array) -> Array:
    """numpy is fastest along a long last axis."""
    return np.ascontiguousarray(coefficients.transpose(*range(1, coefficients.ndim), 0))


def _between_neighbours(work: Array, t: Array) -> Array:
    """One level for `work` (points, new coefficients, ..., n), at `t` (points - 1, new coefficients, n)."""
    t = t.reshape(t.shape[:2] + (1,) * (work.ndim - 3) + t.shape[2:]).astype(np.promote_types(work.dtype, t.dtype))
    between = work[:-1] * (1 - t)
    between += work[1:] * t
    return between


def _per_row(values: Array, ndim: int) -> Array:
    return values.reshape(values.shape + (1,) * (ndim - values.ndim))


def _weights(coefficients: Array) -> Array:
    return _per_row(binomials(coefficients.shape[1] - 1), coefficients.ndim - 1)


def _apply(matrix: Array, coefficients: Array) -> Array:
    return (coefficients.swapaxes(1, -1) @ matrix.T).swapaxes(1, -1)


@cache
def _elevation(present: int, degree: int) -> Array:
    return product(np.eye(present + 1), np.ones((1, degree - present + 1))).T


@cache
def _halving(degree: int) -> Array:
    left = np.array([[comb(k, j) / 2**k for j in range(degree + 1)] for k in range(degree + 1)])
    return np.vstack([left, left[-2::-1, ::-1]])
