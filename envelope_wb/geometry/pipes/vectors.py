"""Vectors of space, and polynomials with such coefficients. The coordinates are always the last axis."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..arrays import TINY, Array
from ..splines import bernstein
from ..splines.roots import sign_changes


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...k,...k->...", a, b)


def cross(a: Array, b: Array) -> Array:
    """Of vectors (3,) or (k, 3). numpy's own spends most of its time on its axes."""
    (a_x, a_y, a_z), (b_x, b_y, b_z) = a.T, b.T
    return np.array([a_y * b_z - a_z * b_y, a_z * b_x - a_x * b_z, a_x * b_y - a_y * b_x]).T


def length(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    return a / (length(a)[..., None] + TINY)


def across(a: Array, axis: Array) -> Array:
    """The part of `a` at right angles to a unit vector."""
    return a - axis * dot(a, axis)[..., None]


def angle(a: Array, b: Array) -> Array:
    """From 0 to π, accurate at both extremes. A zero vector is at right angles to every other."""
    a, b = unit(a), unit(b)
    return 2 * np.arctan2(length(a - b), length(a + b))


def cartesian(homogeneous: Array) -> Array:
    return homogeneous[..., :3] / homogeneous[..., 3:]


def relative_to(origins: Array, spans: Array) -> Array:
    """Homogeneous spans (n, degree + 1, 4), each in coordinates whose origin is its own point of `origins` (n, 3)."""
    weights = spans[..., 3:]
    return np.concatenate([spans[..., :3] - origins[:, None] * weights, weights], axis=2)


def dot_product(a: Array, b: Array) -> Array:
    """The real polynomials a · b, row by row."""
    return bernstein.product(a, b).sum(axis=2)


def cross_product(a: Array, b: Array) -> Array:
    """The vector polynomials a × b, row by row."""
    terms = bernstein.product(a[..., [1, 2, 0, 2, 0, 1]], b[..., [2, 0, 1, 1, 2, 0]])
    return terms[..., :3] - terms[..., 3:]


def deflate(coefficients: Array, orders: Array) -> Array:
    """Vector polynomials divided by tʲ(1 - t)ᵏ, where `orders` (n, 2) holds j and k. They keep their degree.

    The remainder is dropped, so a root that rounding has blurred counts as exact.
    """
    degree = coefficients.shape[1] - 1
    result = coefficients.copy()
    for end, view in enumerate((result, result[:, ::-1])):
        for step in range(min(orders[:, end].max(initial=0), degree)):
            rows = orders[:, end] > step
            view[rows] = bernstein.elevate(view[rows, 1:] * (degree / np.arange(1, degree + 1))[:, None], degree)
    return result


def roots_and_ends(*polynomials: Array) -> tuple[Array, Array]:
    """Every (row, t) at which a polynomial changes sign, and the ends, which stand for one that is all zero."""
    rows = np.arange(len(polynomials[0]))
    places = [*map(sign_changes, polynomials), *((rows, np.full(len(rows), end)) for end in (0.0, 1.0))]
    row, t = map(np.concatenate, zip(*places))
    return row, t


def lowered(coefficients: Array, scales: Array, tolerance: float) -> Array:
    """Vector polynomials in the least degree that keeps their coordinates' errors, weighted and summed, in bounds."""
    best, start = coefficients, coefficients[:, :1]
    for degree in range(coefficients.shape[1] - 2, 0, -1):
        down, up = _lowering(coefficients.shape[1] - 1, degree)
        lower = down @ (coefficients - start)
        if (abs(up @ lower - (coefficients - start)) @ scales).max() > tolerance:
            break
        best = lower + start
    return best


def subdivide(coefficients: Array, parts: int) -> Array:
    """Each vector polynomial on `parts` equal intervals, a power of two, in order: (n · parts, degree + 1, k)."""
    return (_subdivision(coefficients.shape[1] - 1, parts) @ coefficients).reshape(-1, *coefficients.shape[1:])


@cache
def _lowering(present: int, degree: int) -> tuple[Array, Array]:
    """The matrices that lower the degree by least squares, and that raise it again."""
    up = bernstein.elevate(np.eye(degree + 1), present).T
    return np.linalg.pinv(up), up


@cache
def _subdivision(degree: int, parts: int) -> Array:
    matrices = np.eye(degree + 1)[None]
    while len(matrices) < parts:
        matrices = np.stack(bernstein.halves(matrices), axis=1).reshape(-1, degree + 1, degree + 1)
    return matrices.reshape(-1, degree + 1)
