"""Writes polynomials that are nowhere negative as sums of two squares (Maekawa et al. 1998, section 4).

The roots of such a polynomial f come in conjugate pairs. With one from each pair, g = α + iβ has |g|² = α² + β² = f,
so there are 2ᵐ ways for degree 2m. The rational pipe twists as fast as arg g changes, and the choice decides that.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..arrays import Array
from ..splines import bernstein

# The twist is judged at this many Gauss points.
SITES, WEIGHTS = leggauss(16)


def two_squares(terms: Array, signs: Array) -> Array:
    """The g (n, m + 1) that twists least, for f = Σ signs · terms² with `terms` (n, m + 1, k), all in Bernstein form.

    Where f is negative somewhere on the real line there is no g, and the result misses it.
    """
    middle, roots = reciprocal_roots(terms, signs)
    return from_roots(middle, least_twist(roots))


def reciprocal_roots(terms: Array, signs: Array) -> tuple[Array, Array]:
    """f(0), and one y (n, m) from each pair, such that f = f(0) Π |1 - y x|² with x = 2t - 1.

    On a short span f is almost constant, and its roots are almost infinite. Their reciprocals are merely small.
    """
    degree = terms.shape[1] - 1
    powers = _to_powers(degree) @ (terms - terms[:, :1])
    powers[:, 0] += terms[:, 0]
    f = np.zeros((len(terms), 2 * degree + 1))
    for k in range(degree + 1):
        f[:, k : k + degree + 1] += (powers[:, k : k + 1] * powers) @ signs
    companion = np.tile(np.eye(2 * degree, k=-1), (len(f), 1, 1))
    companion[:, 0] = -f[:, 1:] / f[:, :1]
    roots = np.linalg.eigvals(companion).astype(complex)
    # Conjugates become neighbours, and so do the two real roots into which rounding may split a double one.
    order = np.lexsort((roots.real, abs(roots.imag)))
    pairs = np.take_along_axis(roots, order, axis=1).reshape(len(f), degree, 2)
    return f[:, 0], pairs.real.mean(axis=2) + 1j * abs(pairs.imag[..., 0])


def least_twist(roots: Array) -> Array:
    """Each root or its conjugate, so that the integral of (arg g)'² is small.

    Every root adds its own rate to the twist, with either sign. From the strongest down, each takes the sign that
    cancels most. Then one or two signs are flipped for as long as that helps: m² trials a round, in place of 2ᵐ.
    """
    rates = (-roots[..., None] / (1 - roots[..., None] * SITES)).imag
    gram = (rates * WEIGHTS) @ rates.swapaxes(1, 2)
    rows, count = np.arange(len(roots)), roots.shape[1]
    signs = np.zeros(roots.shape)
    for root in np.argsort(-np.einsum("nii->ni", gram), axis=1).T:
        signs[rows, root] = np.where((gram[rows, root] * signs).sum(axis=1) > 0, -1, 1)
    for _ in range(count**2):
        coupling = gram * signs[:, :, None] * signs[:, None] * (1 - np.eye(count))
        alone = coupling.sum(axis=2)
        gain = (alone[:, :, None] + alone[:, None] * (1 - np.eye(count)) - 2 * coupling).reshape(len(rows), -1)
        better = np.flatnonzero(gain.max(axis=1) > 1e-12 * gram.max(axis=(1, 2)))
        if not len(better):
            break
        i, j = np.divmod(gain[better].argmax(axis=1), count)
        signs[better, i], signs[better, j] = -signs[better, i], -signs[better, j]
    return roots.real + 1j * signs * roots.imag


def from_roots(middle: Array, roots: Array) -> Array:
    """√f(0) Π (1 - y x) in Bernstein form."""
    g = np.sqrt(abs(middle))[:, None].astype(complex)
    for y in roots.T:
        g = bernstein.product(g, np.stack([1 + y, 1 - y], axis=1))
    return g


@cache
def _to_powers(degree: int) -> Array:
    """The matrix that takes Bernstein coefficients in t to those of the powers of x."""
    rows, derivative = [], np.eye(degree + 1)
    for order in range(degree + 1):
        rows.append(derivative @ bernstein.basis(degree - order, np.array(0.5)))
        derivative = bernstein.derivative(derivative) / (2 * order + 2)
    return np.array(rows)
