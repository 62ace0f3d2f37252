"""One polynomial whose zero set follows a rational curve (Dokken's methods, after Schulz and Jüttler 2010, section 2).

Along the curve p, the polynomial with coefficients c is linear in c. Dokken's first method writes it in a basis of the
curve's parameter, as D c. The weak method integrates its square. Each takes the unit vector that makes this least.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from ...checkpoints import checkpoint, counted
from ...errors import InputError
from ...texts import tr
from ..arrays import Array, cross, xy
from ..splines import bernstein
from .polynomials import Polynomials, barycentric, basis, dimension, exponents, multinomials, triangles_around

METHODS = ("dokken", "weak")

# No triangle has less than about this height for its length.
FLATTEST = 1e-3

# A fit is exact within this many times the rounding of a pole, for each degree.
NOISE = 4.0

# Evaluating a polynomial whose coefficients have unit length is out by up to this much, for each degree.
EPSILON = 1e-15

# The index of the one polynomial.
FIRST = np.zeros(1, int)

# The matrix D may have this many entries (160 MB).
MAX_ENTRIES = 20_000_000


def candidates(
    poles: Array, weights: Array, degree: int, method: str, through: Array, rounding: float
) -> Iterator[Polynomials]:
    """Polynomials that are zero at the points `through`, and nearly so along the curve: one for each triangle.

    The curve's spans have `poles` and `weights` (n, ·), and a pole's error is `rounding`. Lower degrees come first if
    they seem exact already. Any multiple of those would be as good, and would only add stray branches.
    """
    if len(poles) * (degree * (poles.shape[1] - 1) + 1) * dimension(degree) > MAX_ENTRIES:
        raise InputError(
            tr("The curve has too many spans for degree {degree}. Lower it, or use an implicit spline.", degree=degree)
        )
    probes, triangles = _points(poles, weights, degree), _triangles_around(np.append(poles, through))
    for trial in counted(range(1, degree + 1)):
        noise = NOISE * trial * rounding
        # An exact answer is the same for both methods, and at high degrees the weak one finds more of its digits.
        methods = dict.fromkeys([method, "weak"] if len(poles) == 1 and trial >= poles.shape[1] - 1 else [method])
        fits = (_fit(each, poles, weights, trial, way, through, noise) for way in methods for each in triangles)
        for q in filter(None, fits):
            checkpoint()
            values, slopes = abs(q.values(FIRST, probes)), abs(q.gradients(FIRST, probes))
            if trial == degree or values.max() <= noise * np.median(slopes):
                yield q


def algebraic_bound(q: Polynomials, poles: Array, weights: Array) -> float:
    """No value of the polynomial along the curve is larger than this."""
    (triangle,), (coefficients,) = q.triangles, q.coefficients
    matrix = _composition(barycentric(triangle, poles) * weights[..., None], q.degree)
    return float(abs(matrix @ coefficients).max() + q.degree * EPSILON * np.linalg.norm(coefficients))


def _fit(
    triangle: Array, poles: Array, weights: Array, degree: int, method: str, through: Array, noise: float
) -> Polynomials | None:
    """The best polynomial on this triangle, unless the points to pass through leave none."""
    sides = triangle - np.roll(triangle, 1)
    height = abs(cross(sides[0], sides[1])) / abs(sides).max()
    free = _null_space(basis(degree, barycentric(triangle, through)), noise / height)
    if not free.size:
        return None
    coordinates = barycentric(triangle, poles) * weights[..., None]
    rows = _composition(coordinates, degree) if method == "dokken" else _weighted_samples(coordinates, poles, degree)
    checkpoint()
    return Polynomials(triangle[None], (free @ _least_direction(rows @ free))[None])


def _composition(coordinates: Array, degree: int) -> Array:
    """Dokken's matrix D, for spans with homogeneous barycentric poles (n, ·, 3): a column for each basis polynomial.

    Its rows belong to the rational Bernstein functions of each span. These are positive and sum to 1, so no value
    along the curve exceeds the largest entry of D c, which in turn is at most the paper's bound ‖D c‖.
    """
    one = np.ones_like(coordinates[:, :1])
    powers = list(accumulate([coordinates] * degree, bernstein.product, initial=one))
    terms = [
        bernstein.product(bernstein.product(powers[i][..., 0], powers[j][..., 1]), powers[k][..., 2]).ravel()
        for i, j, k in exponents(degree).tolist()
    ]
    matrix = np.column_stack(terms) * multinomials(degree)
    return matrix / matrix.sum(axis=1, keepdims=True)


def _weighted_samples(coordinates: Array, poles: Array, degree: int) -> Array:
    """A matrix whose Gram matrix is M of the weak method. Each span counts by its length.

    Gauss's rule is exact here for polynomial spans. M itself would square the condition number.
    """
    order = coordinates.shape[1] - 1
    nodes, shares = np.polynomial.legendre.leggauss(degree * order + 1)
    samples = bernstein.basis(order, (nodes + 1) / 2) @ coordinates
    root = np.sqrt(np.outer(abs(np.diff(poles)).sum(axis=1), shares))[..., None]
    return (root * basis(degree, samples / samples.sum(axis=2, keepdims=True))).reshape(-1, dimension(degree))


def _points(poles: Array, weights: Array, degree: int) -> Array:
    """Twice as many on each span as it takes for a polynomial of this degree that is zero there to be so throughout."""
    order = poles.shape[1] - 1
    blend = bernstein.basis(order, np.linspace(0, 1, 2 * degree * order + 2)).T
    return ((poles * weights) @ blend / (weights @ blend)).ravel()


def _triangles_around(points: Array) -> Array:
    """(3, 3): a triangle that is as flat as the points, one that is less so, and an equilateral one.

    The triangle decides what a unit vector of coefficients is. In a flat one, the square of a good fit is not mistaken
    for a better fit. But a poor fit is best in a plump one, where all directions count alike.
    """
    centred = xy(points - points.mean())
    axis = complex(*np.linalg.eigh(centred.T @ centred)[1][:, -1])
    local = points / axis
    flatness = max(np.ptp(local.imag) / np.ptp(local.real), FLATTEST) ** np.array([[1], [0.5], [0]])
    corners = triangles_around(local.real + 1j * local.imag / flatness)
    return axis * (corners.real + 1j * corners.imag * flatness)


def _null_space(conditions: Array, noise: float) -> Array:
    """Orthonormal columns. A bordered matrix, as in the paper, would meet the conditions only roughly."""
    _, values, rows = np.linalg.svd(_squared_off(conditions))
    return rows[values <= noise].T


def _least_direction(matrix: Array) -> Array:
    return np.linalg.svd(_squared_off(matrix))[2][-1]


def _squared_off(matrix: Array) -> Array:
    """A square matrix with the same singular values and right singular vectors."""
    columns = matrix.shape[1]
    return np.asarray(np.linalg.qr(np.vstack([matrix, np.zeros((columns, columns))]), mode="r"))
