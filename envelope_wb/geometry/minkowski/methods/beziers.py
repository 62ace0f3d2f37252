"""Batches of plane Bézier curves, with the arithmetic that gives the degrees in the paper's Table 1."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...arrays import Array
from ...splines import bernstein


@dataclass(frozen=True)
class Beziers:
    """The curves numerator / weight, as complex and real Bernstein polynomials. A polynomial's weight has degree 0."""

    numerator: Array
    weight: Array

    @classmethod
    def polynomial(cls, poles: Array) -> Beziers:
        return cls(poles, np.ones((len(poles), 1)))

    def __getitem__(self, rows: Array) -> Beziers:
        return Beziers(self.numerator[rows], self.weight[rows])

    def __add__(self, other: Beziers) -> Beziers:
        ours, theirs = bernstein.product(self.numerator, other.weight), bernstein.product(other.numerator, self.weight)
        degree = max(ours.shape[1], theirs.shape[1]) - 1
        numerator = bernstein.elevate(ours, degree) + bernstein.elevate(theirs, degree)
        return Beziers(numerator, bernstein.product(self.weight, other.weight))

    @property
    def degree(self) -> int:
        return max(self.numerator.shape[1], self.weight.shape[1]) - 1

    @property
    def rational(self) -> bool:
        return self.weight.shape[1] > 1

    def homogeneous(self, degree: int) -> tuple[Array, Array]:
        """The weighted poles and the weights, both (n, degree + 1)."""
        return bernstein.elevate(self.numerator, degree), bernstein.elevate(self.weight, degree)

    def between(self, low: Array, high: Array) -> Beziers:
        """Each curve on its own interval, which may run backwards."""
        return Beziers(*(bernstein.restrict(part, low, high) for part in (self.numerator, self.weight)))

    def divided(self, breaks: Array) -> Beziers:
        """Each curve cut at its own parameters (n, count + 1), which include both ends."""
        copies = self[np.repeat(np.arange(len(breaks)), breaks.shape[1] - 1)]
        return copies.between(breaks[:, :-1].ravel(), breaks[:, 1:].ravel())

    def standardised(self) -> Beziers:
        """The same curves with weights of 1 at both ends, so that any two can share a pole."""
        if not self.rational:
            return Beziers.polynomial(self.numerator / self.weight)
        numerator, weight = self.homogeneous(self.degree)
        scale = (weight[:, :1] / weight[:, -1:]) ** np.linspace(0, 1, self.degree + 1) / weight[:, :1]
        return Beziers(numerator * scale, weight * scale)

    def sampled(self, t: Array) -> tuple[Array, Array]:
        """Points and velocities (n, m) at the same parameters (m,) of every curve."""
        parts = self.numerator, self.weight, bernstein.derivative(self.numerator), bernstein.derivative(self.weight)
        numerator, weight, numerator_slope, weight_slope = (p @ bernstein.basis(p.shape[1] - 1, t).T for p in parts)
        return numerator / weight, (numerator_slope - numerator / weight * weight_slope) / weight


def knot_vector(count: int, degree: int, smoothness: int) -> Array:
    """Of a clamped B-spline on [0, 1] with `count` equal spans, whose first `smoothness` derivatives are continuous."""
    return np.repeat(np.linspace(0, 1, count + 1), multiplicities(count, degree, smoothness))


def multiplicities(count: int, degree: int, smoothness: int) -> list[int]:
    return [degree + 1, *[degree - smoothness] * (count - 1), degree + 1]


@cache
def extraction(count: int, degree: int, smoothness: int) -> Array:
    """The matrix that takes the poles of such a B-spline to those of its Bézier spans, one after the other."""
    knots = knot_vector(count, degree, smoothness)
    identity = np.eye(len(knots) - degree - 1)
    return bernstein.from_bspline(identity, knots, 0, 1)[0].reshape(-1, len(identity))
