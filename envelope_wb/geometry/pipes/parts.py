"""Intervals that are halved until each is good enough, and the polynomials that are fitted on them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...checkpoints import checkpoint
from ...errors import ToleranceError
from ...texts import tr
from ..arrays import Array
from ..splines import bernstein

# Past these only rounding errors are left to object to, or no one could use the result.
MAX_HALVINGS = 36
MAX_PARTS = 200_000

# Functions are sampled at this many Chebyshev nodes. The error of a quintic between them is 10 % higher at most.
NODES, _TO_BERNSTEIN = bernstein.interpolation(12)


class Parts(NamedTuple):
    """Intervals from `low` to `high`, each within the span `span`."""

    span: Array
    low: Array
    high: Array

    @classmethod
    def whole(cls, span: Array) -> Parts:
        return cls(span, np.zeros(len(span)), np.ones(len(span)))

    @property
    def width(self) -> Array:
        return self.high - self.low

    def at(self, shares: Array) -> tuple[Array, Array]:
        """Spans (n, 1) and parameters (n, m), at the same shares (m,) of every interval."""
        return self.span[:, None], np.outer(self.low, 1 - shares) + np.outer(self.high, shares)

    def of(self, coefficients: Array) -> Array:
        """The polynomials of the spans, on these intervals."""
        return bernstein.restrict(coefficients[self.span], self.low, self.high)

    def take(self, index: Array | slice) -> Parts:
        return Parts(self.span[index], self.low[index], self.high[index])

    def halves(self) -> Parts:
        middle = (self.low + self.high) / 2
        return Parts(np.tile(self.span, 2), np.append(self.low, middle), np.append(middle, self.high))

    def refined(self, coarse: Callable[[Parts], Array], place: Callable[[Array, Array], Array]) -> Parts:
        """Halves the intervals until `coarse` marks none, and sorts them. `place(span, t)` tells where that fails."""
        done, parts = [], self
        for _ in range(MAX_HALVINGS):
            checkpoint()
            marks = coarse(parts)
            done.append(parts.take(~marks))
            parts = parts.take(marks).halves()
            if not len(parts.span):
                parts = Parts(*map(np.concatenate, zip(*done)))
                return parts.take(np.lexsort((parts.low, parts.span)))
            if len(parts.span) > MAX_PARTS:
                break
        raise ToleranceError(
            tr("No surface follows the spine at {at}. Raise the tolerance, or simplify the spine there."),
            place(parts.span[:1], parts.low[:1]),
        )


def values(coefficients: Array, span: Array, t: Array) -> Array:
    """Vector polynomials (n, degree + 1, k) at span numbers and parameters of any shapes that broadcast."""
    return (bernstein.basis(coefficients.shape[1] - 1, t)[..., None, :] @ coefficients[span])[..., 0, :]


def antiderivative(samples: Array) -> Array:
    """The integrals from 0, as polynomials, of functions that are sampled (n, m) at the `NODES`."""
    # The matrix magnifies rounding a thousandfold, so the constant part, which is nearly all of it, goes round it.
    mean = samples.mean(axis=1, keepdims=True)
    sums = np.cumsum(mean + (samples - mean) @ _TO_BERNSTEIN.T, axis=1) / len(NODES)
    return np.hstack([np.zeros((len(samples), 1)), sums])


def hermite(degree: int, samples: Array, slopes: Array) -> Array:
    """Polynomials (n, degree + 1, k) closest to `samples` (n, m, k) at the `NODES`, among those that have the samples'
    values and the `slopes` (n, 2, k) at both ends."""
    start = samples[:, :1]
    return start + _hermite_matrix(degree) @ np.concatenate([samples - start, slopes], axis=1)


@cache
def _hermite_matrix(degree: int) -> Array:
    count = len(NODES)
    matrix = np.zeros((degree + 1, count + 2))
    matrix[:2, 0] = matrix[-2:, count - 1] = 1
    matrix[1, count], matrix[-2, count + 1] = 1 / degree, -1 / degree
    basis = bernstein.basis(degree, NODES)
    matrix[2:-2] = np.linalg.pinv(basis[:, 2:-2]) @ (np.eye(count, count + 2) - basis @ matrix)
    return matrix
