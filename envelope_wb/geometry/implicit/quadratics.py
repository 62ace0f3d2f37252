"""Quadratic B-splines, and the projection of a curve onto them (Jüttler, Schicho and Shalaby, section 2)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, dot

# Points and derivatives of a curve, for parameters (m,).
Parametrised = Callable[[Array], tuple[Array, Array]]

# Uniform quadratic B-splines of step 1 are orthonormal under the integral of fg + f'g'/4 + f''g''/30 (Reif 1998).
SLOPE_WEIGHT, BEND_WEIGHT = 1 / 4, 1 / 30

# Gauss-Legendre quadrature on [0, 1], exact for a B-spline times a quintic.
NODES, WEIGHTS = (np.array(np.polynomial.legendre.leggauss(4)) + [[1], [0]]) / 2

# The three B-splines on a span: their values (3, 4) at the nodes, their slopes (3, 2) at its ends, and their bends.
_VALUES = np.array([(1 - NODES) ** 2, 1 + 2 * NODES * (1 - NODES), NODES**2]) / 2
_SLOPES = np.array([[-1.0, 0.0], [1.0, -1.0], [0.0, 1.0]])
_BENDS = np.array([1.0, -2.0, 1.0])


@dataclass(frozen=True)
class Quadratic:
    """A C¹ spline of n spans between n + 1 `knots`. A closed one has n poles, and an open one n + 2, being clamped."""

    knots: Array
    poles: Array
    closed: bool

    def __len__(self) -> int:
        return len(self.knots) - 1

    @cached_property
    def steps(self) -> Array:
        return np.diff(self.knots)

    @cached_property
    def differences(self) -> csr_matrix:
        """The matrix that takes the poles to the velocities at the knots."""
        knot, rate = np.arange(len(self.knots)), 2 / (self._padded_steps[:-1] + self._padded_steps[1:])
        columns = np.append(knot, knot + 1) % len(self.poles)
        return csr_matrix((np.append(-rate, rate), (np.tile(knot, 2), columns)), (len(knot), len(self.poles)))

    @cached_property
    def velocities(self) -> Array:
        """At the knots, like `joints`."""
        return self.differences @ self.poles

    @cached_property
    def joints(self) -> Array:
        return np.resize(self.poles, len(self.knots)) + self.velocities * self._padded_steps[:-1] / 2

    @cached_property
    def accelerations(self) -> Array:
        """One for each span. It points along the axis of that parabola."""
        return np.diff(self.velocities) / self.steps

    def span_at(self, s: Array) -> Array:
        return np.clip(np.searchsorted(self.knots, s, "right") - 1, 0, len(self) - 1)

    def at(self, s: Array) -> tuple[Array, Array]:
        span = self.span_at(s)
        t, velocity, acceleration = s - self.knots[span], self.velocities[span], self.accelerations[span]
        return self.joints[span] + t * (velocity + t / 2 * acceleration), velocity + t * acceleration

    def on_knots(self, knots: Array) -> Quadratic:
        """The same curve on other knots, which must include all at which its acceleration changes."""
        point, velocity = self.at(knots)
        inner = point[:-1] + velocity[:-1] * np.diff(knots) / 2
        return Quadratic(
            knots, np.roll(inner, 1) if self.closed else np.hstack([point[0], inner, point[-1]]), self.closed
        )

    def distances(self, points: Array, s: Array) -> Array:
        """How far the points are from the curve, whose parameters at their feet are about `s`. It is never less."""
        for _ in range(3):
            foot, velocity = self.at(s)
            s = s + dot(velocity, points - foot) / dot(velocity, velocity)
            s = s % self.knots[-1] if self.closed else np.clip(s, 0, self.knots[-1])
        return abs(points - self.at(s)[0])

    @property
    def _padded_steps(self) -> Array:
        return np.pad(self.steps, 1, "wrap" if self.closed else "constant")


def projected(curve: Parametrised, length: float, count: int, closed: bool) -> Quadratic:
    """The orthogonal projection of a curve on [0, length] onto uniform splines, in the Sobolev product.

    The basis is orthonormal, so each pole is one product with a B-spline, and no system is solved. The error falls
    with the cube of the step.
    """
    knots, step = np.linspace(0, length, count + 1), length / count
    ends, slopes = curve(knots)
    inner = curve((knots[:-1, None] + step * NODES).ravel())[0].reshape(count, -1)
    shares = _span_products(inner - ends[0], ends - ends[0], step * slopes)
    poles = np.sum([np.pad(shares[:, k], (k, 2 - k)) for k in range(3)], axis=0)
    if closed:
        return Quadratic(knots, poles[:count] + np.pad(poles[count:], (0, count - 2)) + ends[0], True)
    poles[:2] += _beyond_the_start(0, step * slopes[0])
    poles[:-3:-1] += _beyond_the_start(ends[-1] - ends[0], -step * slopes[-1])
    poles[[0, -1]] = (poles[[0, -1]] + poles[[1, -2]]) / 2  # Clamping changes the outermost poles alone.
    return Quadratic(knots, poles + ends[0], False)


def _span_products(inner: Array, ends: Array, slopes: Array) -> Array:
    """(n, 3): each span's part of the products with its B-splines, from values at the nodes and jets at the knots.

    Integration by parts moves the derivatives off the curve, which need only be C¹.
    """
    by_parts = np.column_stack([ends[:-1], ends[1:]]) * [-1, 1] @ _SLOPES.T - np.outer(inner @ WEIGHTS, _BENDS)
    return inner * WEIGHTS @ _VALUES.T + SLOPE_WEIGHT * by_parts + BEND_WEIGHT * np.outer(np.diff(slopes), _BENDS)


def _beyond_the_start(point: complex, slope: complex) -> Array:
    """The boundary terms of equation (2), for the two B-splines that reach past the start.

    They are the products over the two spans before the start, with the spline that has the curve's jet there and no
    other B-spline. So they make up just what orthonormality lacks.
    """
    poles = np.array([0, 0, point - slope / 2, point + slope / 2])
    shares = _span_products(np.array([poles[:3], poles[1:]]) @ _VALUES, (poles[1:] + poles[:-1]) / 2, np.diff(poles))
    return np.array([shares[0, 2] + shares[1, 1], shares[1, 2]])
