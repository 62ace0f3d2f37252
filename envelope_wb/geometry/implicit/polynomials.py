"""Batches of polynomials in the plane, each in the Bernstein basis of a triangle of its own.

With barycentric coordinates (u, v, w), the basis of degree d is d!/(i! j! k!) uⁱ vʲ wᵏ for i + j + k = d, in the order
of `exponents`. Points are complex numbers, and a gradient is ∂f/∂x + i ∂f/∂y.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import comb, isqrt

import numpy as np

from ..arrays import Array, cross, dot
from ..splines import bernstein


def dimension(degree: int) -> int:
    """The number of coefficients."""
    return (degree + 1) * (degree + 2) // 2


@cache
def exponents(degree: int) -> Array:
    """(dimension, 3): from (d, 0, 0), (d - 1, 1, 0), (d - 1, 0, 1) on to (0, 0, d)."""
    return np.array([(degree - rest, rest - k, k) for rest in range(degree + 1) for k in range(rest + 1)])


@cache
def multinomials(degree: int) -> Array:
    return np.array([float(comb(degree, i) * comb(j + k, k)) for i, j, k in exponents(degree).tolist()])


def barycentric(triangles: Array, points: Array) -> Array:
    """(..., 3), for triangles (..., 3) and points (...) that broadcast."""
    return dot(_slopes(triangles), points[..., None] - triangles[..., :1]) + np.array([1, 0, 0])


def basis(degree: int, coordinates: Array) -> Array:
    """The Bernstein polynomials (..., dimension) at barycentric coordinates (..., 3)."""
    powers, (i, j, k) = coordinates[..., None] ** np.arange(degree + 1), exponents(degree).T
    return multinomials(degree) * powers[..., 0, i] * powers[..., 1, j] * powers[..., 2, k]


def triangles_around(points: Array, margin: float = 0.0) -> Array:
    """(n, 3): the equilateral triangles, with a level base, that hold each row of points (n, m) with a margin."""
    normals = -1j * np.exp(2j * np.pi / 3 * np.arange(3))
    reach = dot(normals[:, None], points[:, None]).max(axis=2) + margin
    # The corner opposite a side is where the other two sides meet.
    return 2 / 3 * (reach @ normals)[:, None] - 2 / 3 * reach.sum(axis=1, keepdims=True) * normals


@dataclass(frozen=True)
class Polynomials:
    """`triangles` is (n, 3), and `coefficients` (n, dimension). An `index` names the polynomial for each point."""

    triangles: Array
    coefficients: Array

    @classmethod
    def interpolating(cls, triangles: Array, degree: int, function: Callable[[Array], Array]) -> Polynomials:
        """Polynomials of a low degree, given by a function that maps points (n, m) to their values."""
        lattice = exponents(degree) / degree
        return cls(triangles, function(triangles @ lattice.T) @ np.linalg.inv(basis(degree, lattice)).T)

    def __len__(self) -> int:
        return len(self.triangles)

    def __getitem__(self, rows: Array | slice) -> Polynomials:
        return Polynomials(self.triangles[rows], self.coefficients[rows])

    @property
    def degree(self) -> int:
        return (isqrt(8 * self.coefficients.shape[1] + 1) - 3) // 2

    @cached_property
    def slopes(self) -> Array:
        """(3, n): the gradients of the barycentric coordinates."""
        return np.ascontiguousarray(_slopes(self.triangles).T)

    @cached_property
    def terms(self) -> Array:
        """(dimension, n): the coefficients of uⁱ vʲ wᵏ."""
        return np.ascontiguousarray((self.coefficients * multinomials(self.degree)).T)

    @cached_property
    def derivative(self) -> Polynomials:
        """The gradients, as polynomials with complex coefficients."""
        _, j, k = exponents(self.degree - 1).T
        raised = np.array([dimension(j + k - 1) + k, dimension(j + k) + k, dimension(j + k) + k + 1])
        return replace(
            self, coefficients=self.degree * np.einsum("nck,cn->nk", self.coefficients[:, raised], self.slopes)
        )

    def scaled(self, factors: Array) -> Polynomials:
        return replace(self, coefficients=self.coefficients * factors[:, None])

    def lowered(self, level: float) -> Polynomials:
        """The polynomials whose zeros are where these equal `level`."""
        return replace(self, coefficients=self.coefficients - level)

    def values(self, index: Array, points: Array) -> Array:
        """For arrays that broadcast. This is Horner's rule in u, over forms in v and w that are summed likewise."""
        away = points - self.triangles[:, 0][index]
        v, w = dot(self.slopes[1][index], away), dot(self.slopes[2][index], away)
        u, terms, powers = 1 - v - w, iter(self.terms), [w]
        value = next(terms)[index] + np.zeros(u.shape)
        for _ in range(self.degree):
            form = next(terms)[index]
            for power in powers:
                form = form * v + next(terms)[index] * power
            value = value * u + form
            powers.append(powers[-1] * w)
        return value

    def gradients(self, index: Array, points: Array) -> Array:
        return self.derivative.values(index, points)

    def on_segments(self, index: Array, start: Array, end: Array) -> Array:
        """(m, degree + 1): the Bernstein coefficients along each segment."""
        nodes, to_bernstein = bernstein.interpolation(self.degree)
        return self.values(index[:, None], start[:, None] + (end - start)[:, None] * nodes) @ to_bernstein.T

    def on_boxes(self, corner: Array, along: Array, across: Array) -> tuple[Array, Array]:
        """Each on corner + s along + t across, as the zero-set tracer takes it: a tensor product, and its noise."""
        nodes, to_bernstein = bernstein.interpolation(self.degree)
        grid = corner[:, None, None] + along[:, None, None] * nodes[:, None] + across[:, None, None] * nodes
        values = self.values(np.arange(len(self))[:, None, None], grid)
        # Rounding is relative to the terms of the sum, and the change of basis magnifies it.
        terms = basis(self.degree, abs(barycentric(self.triangles[:, None], grid.reshape(len(self), -1))))
        largest = (terms @ abs(self.coefficients)[..., None]).max(axis=(1, 2))
        return to_bernstein @ values @ to_bernstein.T, 1e-15 * 2.0**self.degree * largest


def _slopes(triangles: Array) -> Array:
    opposite = np.roll(triangles, -2, axis=-1) - np.roll(triangles, -1, axis=-1)
    return 1j * opposite / cross(opposite[..., :1], opposite[..., 1:2])
