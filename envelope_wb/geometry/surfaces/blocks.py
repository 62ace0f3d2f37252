"""Trivariate rational Bézier solids, and their Jacobians (Pottmann and Peternell, section 4).

A batch of *blocks* is an array (n, ·, ·, ·, 4) of poles (wx, wy, wz, w). A moving patch is a block too.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ...checkpoints import checkpoint
from ...errors import InputError
from ..arrays import Array
from ..pipes.vectors import cartesian, dot, length
from ..splines import bernstein, tensors
from .movement import Movement

AXES = (1, 2, 3)

# A Jacobian is interpolated with no higher degree, beyond which its Bernstein coefficients have too few digits.
MOST_DEGREE = 24

# Its coefficients are known to this share of the product of the block's three widths. That is what a motion's rate
# allows. An interpolant whose last terms exceed the second share has not caught the function.
NOISE, UNRESOLVED = 1e-11, 1e-7


def moving(patches: Array, movement: Movement) -> Array:
    """A block for each of the patches (n, ·, ·, 4) and each span of a movement, whose time is its third parameter."""
    points = np.einsum("mkab,nijb->nmijka", movement.spans, patches)
    weights = np.broadcast_to(patches[:, None, :, :, None, 3:], (*points.shape[:-1], 1))
    return np.concatenate([points, weights], axis=-1).reshape(-1, *points.shape[2:-1], 4)


def evaluate(polynomial: Array, places: Array) -> Array:
    """One trivariate polynomial (·, ·, ·, ...) at places (n, 3)."""
    first = np.tensordot(bernstein.basis(len(polynomial) - 1, places[:, 0]), polynomial, 1)
    return tensors.evaluate(first, places[:, 1] + 1j * places[:, 2])


def gradient(polynomial: Array, places: Array) -> Array:
    """Its derivatives (n, 3, ...)."""
    return np.stack([evaluate(tensors.partial(polynomial[None], axis)[0], places) for axis in AXES], axis=1)


def velocities(block: Array, places: Array) -> Array:
    """The derivatives (n, 3, 3) of a block's point by each of its parameters."""
    value, slopes = evaluate(block, places)[:, None], gradient(block, places)
    return (slopes[..., :3] - cartesian(value) * slopes[..., 3:]) / value[..., 3:]


def jacobian(block: Array) -> tuple[Array, float]:
    """A polynomial with the sign of the block's Jacobian, in the least degrees that will do, and its noise."""
    checkpoint()
    weights = block[..., 3:] / block[..., 3].max()
    poles = cartesian(block)
    block = np.concatenate([(poles - poles.mean(axis=(0, 1, 2))) * weights, weights], axis=-1)
    degrees = [min((4 if np.ptp(weights) > 1e-14 else 3) * (count - 1), MOST_DEGREE) for count in block.shape[:3]]
    bases = [_basis_and_slope(count - 1, degree) for count, degree in zip(block.shape, degrees)]
    value, *slopes = (
        applied([basis[int(k == axis)] for k, basis in enumerate(bases)], block) for axis in (-1, 0, 1, 2)
    )
    a, b, c = (slope[..., :3] - cartesian(value) * slope[..., 3:] for slope in slopes)
    widths = np.array([length(each).max() for each in (a, b, c)])
    rounding = 1e-14 * abs(poles).max() * widths @ np.roll(widths, 1)
    noise = float(NOISE * widths.prod() + rounding)

    series = applied([_to_chebyshev(degree) for degree in degrees], dot(np.cross(a, b), c) * value[..., 3])
    spectra = [np.moveaxis(abs(series), axis, 0).max(axis=(1, 2)) for axis in range(3)]
    if max(spectrum[-1] for spectrum in spectra) > UNRESOLVED * widths.prod() + noise:
        raise InputError(
            "The shape's degree is too high near {at}. Approximate it with degree 5 or less.", [poles[0, 0, 0]]
        )
    least = [int(np.flatnonzero(spectrum > noise / 10).max(initial=1)) or 1 for spectrum in spectra]
    return applied([_to_bernstein(*pair) for pair in zip(degrees, least)], series), noise


def applied(matrices: list[Array], values: Array) -> Array:
    """One matrix along each of the first axes."""
    for axis, matrix in enumerate(matrices):
        values = np.moveaxis(np.tensordot(matrix, values, (1, axis)), 0, axis)
    return values


@cache
def _basis_and_slope(degree: int, sampled: int) -> tuple[Array, Array]:
    nodes, _ = bernstein.interpolation(sampled)
    return bernstein.basis(degree, nodes), bernstein.basis(degree - 1, nodes) @ bernstein.derivative(
        np.eye(degree + 1)
    ).T


@cache
def _to_chebyshev(degree: int) -> Array:
    return np.linalg.inv(chebvander(2 * bernstein.interpolation(degree)[0] - 1, degree))


@cache
def _to_bernstein(degree: int, least: int) -> Array:
    """From a Chebyshev series, of which the terms beyond `least` are dropped."""
    nodes, matrix = bernstein.interpolation(least)
    return matrix @ (chebvander(2 * nodes - 1, degree) * (np.arange(degree + 1) <= least))
