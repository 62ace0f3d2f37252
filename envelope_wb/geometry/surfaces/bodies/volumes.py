"""Polynomials in tensor-product Bernstein form on the unit cube, as arrays (·, ·, ·, ...). Places are (..., 3)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ....checkpoints import checkpoint
from ...arrays import Array
from ...splines import bernstein, tensors


def evaluate(polynomial: Array, places: Array) -> Array:
    """At places (n, 3)."""
    rows = max(1, tensors.BLOCK // polynomial[0].size)
    lots = range(0, len(places) or 1, rows)
    return np.concatenate([evaluate_each(polynomial[None], places[None, k : k + rows])[0] for k in lots])


def evaluate_each(polynomials: Array, places: Array) -> Array:
    """Each of a batch (n, ·, ·, ·, ...) at its own places (n, k, 3)."""
    checkpoint()
    (count, *shape), k = polynomials.shape, places.shape[1]
    rest = int(np.prod(shape[3:]))
    a, b, c = (bernstein.basis(shape[axis] - 1, places[..., axis]) for axis in range(3))
    slabs = (a @ polynomials.reshape(count, shape[0], shape[1] * shape[2] * rest)).reshape(
        count, k, shape[1] * shape[2], rest
    )
    weights = (b[..., None] * c[..., None, :]).reshape(count, k, 1, shape[1] * shape[2])
    return (weights @ slabs).reshape(count, k, *shape[3:])


def partial(polynomial: Array, axis: int) -> Array:
    return tensors.partial(polynomial[None], axis + 1)[0]


def gradient(polynomial: Array, places: Array) -> Array:
    """Its derivatives (n, 3, ...)."""
    slopes = [elevate(partial(polynomial, axis), polynomial.shape[:3]) for axis in range(3)]
    return evaluate(np.stack(slopes, axis=3), places)


def elevate(polynomial: Array, counts: Sequence[int]) -> Array:
    """The same polynomial, with so many coefficients each way."""
    for axis, count in enumerate(counts):
        polynomial = tensors.along(axis + 1, bernstein.elevate, polynomial[None], int(count) - 1)[0]
    return polynomial


def product(a: Array, b: Array) -> Array:
    """Of two with scalar coefficients. It is a sum of products of those, and so loses no digits at any degree."""
    a, b = a * _binomials(a.shape), b * _binomials(b.shape)
    result = np.zeros(np.add(a.shape, b.shape) - 1)
    # For each pair of rows along the last axis, the convolution is a product with a banded matrix.
    bands = np.zeros((*a.shape[:2], b.shape[2], result.shape[2]))
    for k in range(b.shape[2]):
        bands[:, :, k, k : k + a.shape[2]] = a
    for i, j in np.ndindex(a.shape[:2]):
        checkpoint()
        result[i : i + len(b), j : j + b.shape[1]] += b @ bands[i, j]
    return result / _binomials(result.shape)


def applied(matrices: Sequence[Array], values: Array) -> Array:
    """One matrix along each of the first axes."""
    for axis, matrix in enumerate(matrices):
        values = tensors.applied(matrix, values, axis)
    return values


def lowered(series: Array, negligible: Sequence[float]) -> Array:
    """A Chebyshev series along the first axes in Bernstein form, without its last terms if they are negligible."""
    matrices = []
    for axis, limit in enumerate(negligible):
        spectrum = np.moveaxis(abs(series), axis, 0).reshape(series.shape[axis], -1).max(axis=1)
        matrices.append(_to_bernstein(len(spectrum) - 1, int(np.flatnonzero(spectrum > limit).max(initial=1)) or 1))
    return applied(matrices, series)


@cache
def _to_bernstein(degree: int, least: int) -> Array:
    nodes, matrix = bernstein.interpolation(least)
    return matrix @ (chebvander(2 * nodes - 1, degree) * (np.arange(degree + 1) <= least))


def _binomials(counts: Sequence[int]) -> Array:
    a, b, c = (bernstein.binomials(count - 1) for count in counts)
    return a[:, None, None] * b[:, None] * c
