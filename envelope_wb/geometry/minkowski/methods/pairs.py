"""Compatible pairs of curve segments: what every method takes (Lee, Kim and Elber 1998, section 3.2)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ...arrays import Array, turn
from ...regions.spans import HEADING, NUMERATOR, WEIGHT, Spans
from ...splines import bernstein
from ...splines.exact import Jet
from ...splines.roots import solve_rising
from ..pieces import Matched
from .beziers import Beziers

# Spans are stored in one common degree. A polynomial has a lower one if that changes it by less than this share.
ELEVATION_NOISE = 1e-12


@dataclass(frozen=True)
class Side:
    """One segment of each pair: span `index[k]` from `t[0, k]` to `t[1, k]`, with a parameter of its own from 0 to 1.

    `degrees` are the true ones of the numerators, the weights and the headings.
    """

    spans: Spans
    index: Array
    t: Array
    degrees: tuple[int, ...]

    @classmethod
    def of(cls, spans: Spans, index: Array, t: Array) -> Side:
        table = spans.table[np.unique(index)]
        return cls(spans, index, t, tuple(_true_degree(table[..., column]) for column in (NUMERATOR, WEIGHT, HEADING)))

    def __getitem__(self, rows: Array) -> Side:
        return replace(self, index=self.index[rows], t=self.t[:, rows])

    def between(self, shares: Array) -> Side:
        """The parts between parameters (2, n)."""
        return replace(self, t=self.t[0] * (1 - shares) + self.t[1] * shares)

    @property
    def beziers(self) -> Beziers:
        numerator, weight, _ = self.degrees
        return Beziers(self._polynomials(NUMERATOR, numerator), self._polynomials(WEIGHT, weight).real)

    @property
    def headings(self) -> Array:
        """Polynomials that point along the tangents and never vanish."""
        return self._polynomials(HEADING, self.degrees[2])

    def jet(self, shares: Array) -> tuple[Jet, Array]:
        """The jets (n, m) at parameters (m,) or (n, m), and the rates of turning. Speeds and rates are signed."""
        first, last = self.t[..., None]
        t = first * (1 - shares) + last * shares
        jet, rate = self.spans.turning_jet(np.repeat(self.index, t.shape[1]), t.ravel())
        point, tangent, speed, rate = (values.reshape(t.shape) for values in (*jet, rate))
        return Jet(point, tangent, speed * (last - first)), rate * (last - first)

    def _polynomials(self, column: int, degree: int) -> Array:
        stored = self.spans.table[self.index, :, column]
        return bernstein.restrict(stored @ _reduction(stored.shape[1] - 1, degree), *self.t)


@dataclass(frozen=True)
class Pairs:
    """Segments C₁(t) and C₂(s) that run through the same directions, anticlockwise where `rising`."""

    first: Side
    second: Side
    rising: Array

    def __len__(self) -> int:
        return len(self.rising)

    def __getitem__(self, rows: Array) -> Pairs:
        return Pairs(self.first[rows], self.second[rows], self.rising[rows])

    def swapped(self) -> Pairs:
        return Pairs(self.second, self.first, self.rising)

    @property
    def exact(self) -> Matched:
        """Their convolutions."""
        t = np.stack([self.first.t, self.second.t], axis=1)
        return Matched(self.first.spans, np.array([self.first.index, self.second.index]), t, self.rising)

    def reparametrisation(self, t: Array) -> Array:
        """s(t), as (n, m) for parameters (m,): where C₂ is parallel to C₁ (equation 27)."""
        return self._heading_along(self.second, self.first.jet(t)[0].tangent, t)

    def points(self, t: Array) -> Array:
        """C₁(t) + C₂(s(t)), as (n, m) for parameters (m,) (equation 28)."""
        return self.first.jet(t)[0].point + self.second.jet(self.reparametrisation(t))[0].point

    def between(self, shares: Array, tangents: Array) -> Pairs:
        """The parts between two directions (2, n), which the segments have at about the given parameters."""
        first, second = (
            side.between(self._heading_along(side, tangents.T, shares.T).T) for side in (self.first, self.second)
        )
        return Pairs(first, second, self.rising)

    def _heading_along(self, side: Side, directions: Array, guess: Array) -> Array:
        """Where the segments of a side head in `directions` (n, m). A guess of 0 or 1 is an end, and stands."""
        shares = np.array(np.broadcast_to(guess, directions.shape), float)
        pair, column = np.nonzero((shares > 0) & (shares < 1))
        (first, last), sense = side.t[:, pair], np.where(self.rising[pair], 1, -1)

        def overshoot(row: Array, share: Array) -> tuple[Array, Array]:
            heading, rate = side.spans.heading(side.index[pair[row]], first[row] * (1 - share) + last[row] * share)
            return sense[row] * turn(directions[pair[row], column[row]], heading), abs(rate * (last[row] - first[row]))

        shares[pair, column] = solve_rising(
            overshoot, np.zeros(len(pair)), np.ones(len(pair)), shares[pair, column], 1e-9
        )
        return shares


def _true_degree(polynomials: Array) -> int:
    stored, noise = polynomials.shape[1] - 1, ELEVATION_NOISE * abs(polynomials).max(axis=1, keepdims=True)
    for degree in range(stored):
        if (abs(bernstein.elevate(polynomials @ _reduction(stored, degree), stored) - polynomials) <= noise).all():
            return degree
    return stored


@cache
def _reduction(stored: int, degree: int) -> Array:
    """The matrix that undoes an elevation, when rows of coefficients are multiplied by it."""
    return np.linalg.pinv(bernstein.elevate(np.eye(degree + 1), stored))
