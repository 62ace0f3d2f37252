"""Arithmetic on batches of polynomials in tensor-product Bernstein form on the unit square.

A batch is an array (n, degree in u + 1, degree in v + 1, ...). The place (u, v) is the complex number u + iv.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Array
from . import bernstein

# The axes of a batch along which u and v run.
U, V = 1, 2


# The coefficients that are gathered for one block of places. Blocks bound the memory, and fit into the cache.
BLOCK = 500_000


def in_blocks(function: Callable[..., tuple[Array, ...]], batch: Array, index: Array, places: Array) -> list[Array]:
    """The results of `function(batch[index], places)`, without ever holding all of `batch[index]`."""
    rows = max(1, BLOCK // math.prod(batch.shape[1:]))
    blocks = (function(batch[index[k : k + rows]], places[k : k + rows]) for k in range(0, len(index) or 1, rows))
    return [np.concatenate(results) for results in zip(*blocks)]


def along(axis: int, operation: Callable[..., Array], coefficients: Array, *arguments: Any) -> Array:
    """Applies an operation of `bernstein` in one of the two variables."""
    return operation(coefficients.swapaxes(1, axis), *arguments).swapaxes(1, axis)


def applied(matrix: Array, values: Array, axis: int) -> Array:
    """A matrix times each line of the values along one axis."""
    return np.moveaxis(np.tensordot(matrix, values, (1, axis)), 0, axis)


def partial(coefficients: Array, axis: int, order: int = 1) -> Array:
    for _ in range(order):
        coefficients = along(axis, bernstein.derivative, coefficients)
    return coefficients


def elevate(coefficients: Array, degree: int) -> Array:
    """The same polynomials, written in one degree for both variables."""
    return along(V, bernstein.elevate, bernstein.elevate(coefficients, degree), degree)


def restrict(coefficients: Array, low: Array, high: Array) -> Array:
    """Each polynomial on its own box, from the place `low` (n,) to `high`."""
    return along(V, bernstein.restrict, bernstein.restrict(coefficients, low.real, high.real), low.imag, high.imag)


def evaluate(coefficients: Array, uv: Array) -> Array:
    """Each polynomial at its own place (n,)."""
    return bernstein.evaluate(bernstein.evaluate(coefficients, uv.real), uv.imag)


def with_partials(coefficients: Array, uv: Array) -> tuple[Array, Array, Array]:
    """Each polynomial, and its derivatives by u and by v, at its own place (n,)."""
    line, slope = with_derivative(coefficients, uv.real)
    value, by_v = with_derivative(line, uv.imag)
    return value, bernstein.evaluate(slope, uv.imag), by_v


def with_derivative(coefficients: Array, t: Array) -> tuple[Array, Array]:
    """Values and derivatives along the first axis, whose degree is at least 1: the last step of de Casteljau."""
    degree = coefficients.shape[1] - 1
    weights = bernstein.basis(degree - 1, t)
    low, high = (np.einsum("nk,nk...->n...", weights, part) for part in (coefficients[:, :-1], coefficients[:, 1:]))
    t = t.reshape(-1, *[1] * (low.ndim - 1))
    return low * (1 - t) + high * t, degree * (high - low)


def product(a: Array, b: Array) -> Array:
    """Row by row, of polynomials with scalar coefficients."""
    a, b = a * _binomials(a), b * _binomials(b)
    count, rows, columns = b.shape
    result = np.zeros((count, a.shape[U] + rows - 1, a.shape[V] + columns - 1), np.result_type(a, b))
    for i, j in np.ndindex(a.shape[1:]):
        result[:, i : i + rows, j : j + columns] += a[:, i, j, None, None] * b
    return result / _binomials(result)


def largest(coefficients: Array) -> Array:
    """A bound (n,) on the magnitude of each polynomial."""
    return abs(coefficients).max(axis=(U, V))


def clearance(coefficients: Array, axes: tuple[int, ...] = (U, V)) -> Array:
    """A bound (n,) on how far each real polynomial stays from zero. It is not positive if there may be a zero."""
    return np.maximum(coefficients.min(axis=axes), -coefficients.max(axis=axes))


def _binomials(coefficients: Array) -> Array:
    return np.outer(*(bernstein.binomials(count - 1) for count in coefficients.shape[1:]))
