"""Arithmetic on batches of polynomials in Bernstein form on [0, 1].

A batch is an array (n, degree + 1, ...): one polynomial a row, with real, complex or vector coefficients.
"""

from __future__ import annotations

from functools import cache
from math import comb

import numpy as np

from ...checkpoints import checkpoint
from ..arrays import Array


@cache
def binomials(degree: int) -> Array:
    return np.array([float(comb(degree, k)) for k in range(degree + 1)])


def basis(degree: int, t: Array) -> Array:
    """The Bernstein polynomials at parameters (...), as (..., degree + 1)."""
    t = np.asarray(t).T
    powers = np.empty((degree + 1, 2, *t.shape), np.result_type(t, float))
    powers[0], powers[1:] = 1, (1 - t, t)
    for k in range(1, degree):
        powers[k + 1] *= powers[k]
    return (powers[::-1, 0] * powers[:, 1]).T * binomials(degree)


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
    shape = np.broadcast_shapes(a[:, :1].shape, b[:, :1].shape)
    result = np.zeros((shape[0], a.shape[1] + b.shape[1] - 1, *shape[2:]), np.result_type(a, b))
    for k in range(a.shape[1]):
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
    work = np.repeat(coefficients[:, None], degree + 1, axis=1)
    for t in _blossom_arguments(degree, low, high):
        t = _per_row(t, work.ndim)
        work = work[:, :, :-1] * (1 - t) + work[:, :, 1:] * t
    return work[:, :, 0]


def from_bspline(poles: Array, knots: Array, first: float, last: float) -> tuple[Array, Array]:
    """The Bézier spans (n, degree + 1, ...) of a B-spline between two parameters, and the n + 1 that bound them.

    `poles` is (count, ...), and `knots` the whole sequence of count + degree + 1, clamped or not.
    """
    degree = len(knots) - len(poles) - 1
    # A trimming parameter that misses a knot by rounding alone must not leave a sliver of a span.
    margin = 1e-11 * (last - first)
    breaks = np.concatenate([[first], np.unique(knots[(knots > first + margin) & (knots < last - margin)]), [last]])
    low, high = breaks[:-1], breaks[1:]
    span = np.clip(np.searchsorted(knots, (low + high) / 2) - 1, degree, len(poles) - 1)
    window = span[:, None, None] + np.arange(-degree, 1)
    work = np.repeat(poles[window], degree + 1, axis=1)
    for level, u in enumerate(_blossom_arguments(degree, low, high), 1):
        left, right = knots[window[..., level:]], knots[window[..., level:] + degree + 1 - level]
        t = _per_row((u[..., None] - left) / (right - left), work.ndim)
        work = work[:, :, :-1] * (1 - t) + work[:, :, 1:] * t
    return work[:, :, 0], breaks


@cache
def interpolation(degree: int) -> tuple[Array, Array]:
    """Chebyshev nodes on [0, 1], ends included, and the matrix that takes values there to coefficients."""
    nodes = np.sin(np.linspace(0, np.pi / 2, degree + 1)) ** 2
    matrix = np.linalg.inv(basis(degree, nodes))
    matrix[[0, -1]] = np.eye(degree + 1)[[0, -1]]
    return nodes, matrix


def _blossom_arguments(degree: int, low: Array, high: Array) -> list[Array]:
    """For each level of de Casteljau's algorithm, its parameter (n, degree + 1) for each new coefficient."""
    return [np.where(np.arange(degree + 1) > level, high[:, None], low[:, None]) for level in range(degree)]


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
