"""Square roots of polynomials, in a parameter that makes them smooth right up to a zero."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cut_intervals
from . import bernstein
from .roots import sign_changes


@dataclass(frozen=True)
class Radicals:
    """Root k is that of polynomial `index[k]`, which is positive from `low[k]` to `high[k]`.

    If the polynomial is zero at an end, as `closing` (n, 2) tells, the parameter u covers the share sin²(πu/2) of the
    interval. The root of that zero is then a sine or a cosine. It is divided out of `rest`, so no digits are lost.
    """

    index: Array
    low: Array
    high: Array
    closing: Array
    rest: Array
    floor: Array

    @classmethod
    def of(cls, polynomials: Array, noise: Array) -> Radicals:
        """Those of real polynomials (n, degree + 1), wherever they exceed their `noise` (n,)."""
        index, low, high = cut_intervals(len(polynomials), *sign_changes(polynomials, noise))
        rest = bernstein.restrict(polynomials[index], low, high)
        real = rest.mean(axis=1) > noise[index]
        index, rest, degree = index[real], rest[real], rest.shape[1] - 1
        closing = rest[:, [0, -1]] <= noise[index, None]
        for view, rows in zip((rest, rest[:, ::-1]), closing.T):
            if rows.any():
                view[rows] = bernstein.elevate(view[rows, 1:] * (degree / np.arange(1, degree + 1)), degree)
        return cls(index, low[real], high[real], closing, rest, noise[index] / 1e3)

    def __len__(self) -> int:
        return len(self.index)

    def at(self, row: Array, u: Array) -> tuple[Array, Array, Array]:
        """The polynomial's own parameter t, the root, and dt/du over the root, which is finite even at a zero."""
        (first, last), low, high = self.closing[row].T, self.low[row], self.high[row]
        sin, cos, eased = np.sin(np.pi / 2 * u), np.sin(np.pi / 2 * (1 - u)), first | last
        share = np.where(eased, sin**2, u)
        rest = np.sqrt(np.maximum(bernstein.evaluate(self.rest[row], share), self.floor[row]))
        root = rest * np.where(first, sin, 1) * np.where(last, cos, 1)
        pace = np.where(eased, np.pi * np.where(first, 1, sin) * np.where(last, 1, cos), 1) * (high - low)
        return low * (1 - share) + high * share, root, pace / rest
