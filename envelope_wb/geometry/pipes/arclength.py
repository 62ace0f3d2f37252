"""Converts between the parameters of a spine's spans and the length along it."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..splines import bernstein
from ..splines.curves import hodograph
from ..splines.roots import solve_rising
from .parts import NODES, Parts, antiderivative, values
from .vectors import cartesian, length, relative_to

# The relative error of the speed. An error here slides a cross-section along the pipe, and not off it.
PRECISION = 1e-10

# Where the curve all but stops, its speed has a kink that no polynomial follows. A cell there is short enough once its
# error in length is this share of the span's, which is rounding.
NEGLIGIBLE = 1e-14

_BETWEEN = (NODES[1:] + NODES[:-1]) / 2


class Arclength:
    """The length along rational spans (n, degree + 1, 4), as a polynomial on each of some cells.

    `marks` (n + 1,) are the lengths at which the spans start and end.
    """

    def __init__(self, spans: Array, origin: Array, precision: float = PRECISION) -> None:
        local = relative_to(cartesian(spans[:, 0]), spans)
        velocity, weight = hodograph(local[..., :3], local[..., 3:]), local[..., 3:]
        scale = length(velocity).max(axis=1)

        def speed(span: Array, t: Array) -> Array:
            return length(values(velocity, span, t)) / values(weight, span, t)[..., 0] ** 2

        def coarse(cells: Parts) -> Array:
            samples = speed(*cells.at(NODES))
            guess = bernstein.derivative(antiderivative(samples)) @ bernstein.basis(len(NODES) - 1, _BETWEEN).T
            error: Array = abs(guess - speed(*cells.at(_BETWEEN))).max(axis=1)
            fastest, usual = samples.max(axis=1), scale[cells.span]
            return (error > precision * (fastest + 1e-3 * usual)) & (
                error * cells.width > NEGLIGIBLE * (fastest + usual)
            )

        cells = Parts.whole(np.arange(len(spans))).refined(coarse, lambda *at: cartesian(values(spans, *at)) + origin)
        gain = antiderivative(speed(*cells.at(NODES))) * cells.width[:, None]
        self._cells, self._starts = cells, np.append(0, np.cumsum(gain[:, -1]))
        self._jets = np.stack([gain, bernstein.elevate(bernstein.derivative(gain), len(NODES))], axis=2)
        self._first_cell = np.searchsorted(cells.span, np.arange(len(spans) + 1))
        self.marks = self._starts[self._first_cell]

    @property
    def total(self) -> float:
        return float(self.marks[-1])

    def at(self, span: Array, t: Array) -> Array:
        cell = self._within(span, np.searchsorted(self._cells.span + self._cells.low, span + t, "right") - 1)
        share = (t - self._cells.low[cell]) / self._cells.width[cell]
        return self._starts[cell] + values(self._jets, cell, share)[..., 0]

    def span(self, s: Array, first: Array | int = 0, last: Array | int | None = None) -> Array:
        """The span that holds each length, among those from `first` to `last`."""
        return np.clip(
            np.searchsorted(self.marks, s, "right") - 1, first, len(self.marks) - 2 if last is None else last
        )

    def parameter(self, span: Array, s: Array) -> Array:
        """Where the spans reach the lengths `s`, or else their nearer end."""
        cells = self._within(span, np.searchsorted(self._starts, s, "right") - 1)
        cell = cells.ravel()
        rest, whole = (s - self._starts[cells]).ravel(), self._starts[cell + 1] - self._starts[cell]
        share = np.clip(rest / whole, 0, 1)
        inner = np.flatnonzero((share > 0) & (share < 1))

        def excess(index: Array, x: Array) -> tuple[Array, Array]:
            gain, speed = values(self._jets, cell[inner[index]], x).T
            return gain - rest[inner[index]], speed

        # Newton's last step squares the error, so a step of 1e-8 leaves none.
        share[inner] = solve_rising(excess, np.zeros(len(inner)), np.ones(len(inner)), share[inner], precision=1e-8)
        return self._cells.low[cells] + self._cells.width[cells] * share.reshape(cells.shape)

    def _within(self, span: Array, cell: Array) -> Array:
        return np.clip(cell, self._first_cell[span], self._first_cell[span + 1] - 1)
