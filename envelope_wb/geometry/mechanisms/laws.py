"""The motion laws of cams, and a follower's lift over a whole turn.

Every usual law is made of pieces of one form, a polynomial plus a sinusoid, and so are all its derivatives.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import pi

import numpy as np
from numpy.polynomial import polynomial

from ..arrays import Array

DEGREE = 7


@dataclass(frozen=True)
class Lift:
    """Piece k holds from `bounds[k]` to `bounds[k + 1]`. At the distance x from its start it has the value

    polynomial[k](x) + Re(amplitude[k] exp(i frequency[k] x)).
    """

    bounds: Array
    polynomial: Array
    amplitude: Array
    frequency: Array

    def __len__(self) -> int:
        return len(self.frequency)

    def at(self, piece: Array, t: Array, order: int = 0) -> Array:
        """A derivative by the cam's angle, a share `t` of the way through each piece."""
        x, spin = t * np.diff(self.bounds)[piece], 1j * self.frequency[piece]
        powers = polynomial.polyval(x, polynomial.polyder(self.polynomial.T, order)[:, piece], tensor=False)
        return powers + (self.amplitude[piece] * spin**order * np.exp(spin * x)).real

    def angles(self, piece: Array, t: Array) -> Array:
        return self.bounds[piece] * (1 - t) + self.bounds[piece + 1] * t

    def locate(self, angles: Array) -> tuple[Array, Array]:
        piece = np.searchsorted(self.bounds[1:-1], angles, side="right")
        return piece, (angles - self.bounds[piece]) / np.diff(self.bounds)[piece]

    def joints(self, order: int) -> tuple[Array, Array]:
        """A derivative at the start of each piece, and at its end."""
        piece = np.arange(len(self))
        return self.at(piece, np.zeros(len(self)), order), self.at(piece, np.ones(len(self)), order)

    def stretched(self, width: float, height: float) -> Lift:
        powers = width ** np.arange(DEGREE + 1)
        return Lift(
            self.bounds * width, self.polynomial * height / powers, self.amplitude * height, self.frequency / width
        )

    def continuous(self, order: int) -> Lift:
        """With a multiple of x^order added to each piece, so that this derivative starts at 0 and never jumps."""
        start, end = self.joints(order)
        coefficients = self.polynomial.copy()
        coefficients[:, order] += np.cumsum(end - start) - end
        return replace(self, polynomial=coefficients)


def programme(steps: Sequence[tuple[float, float, str]]) -> Lift:
    """The lift over steps of (angle, change of lift, law), one after another."""
    parts = [LAWS[law].stretched(angle, change) for angle, change, law in steps]
    bounds = np.cumsum(np.concatenate([[0], *(np.diff(part.bounds) for part in parts)]))
    columns = zip(*((part.polynomial, part.amplitude, part.frequency) for part in parts))
    return Lift(bounds, *map(np.concatenate, columns)).continuous(0)


def _powers(*coefficients: float) -> Lift:
    padded = np.pad(np.array(coefficients, float), (0, DEGREE + 1 - len(coefficients)))
    return Lift(np.array([0.0, 1.0]), padded[None], np.zeros(1, complex), np.zeros(1))


def _blended(onset: float, reversal: float) -> Lift:
    """The law whose acceleration swells as a sine, holds, reverses as a cosine, holds, and dies away as a sine.

    Swelling and dying away take the share `onset` of the time together, and reversing takes the share `reversal`.
    """
    hold = (1 - onset - reversal) / 2
    # The width of each phase, its constant acceleration, and the amplitude and half period of its wave.
    phases = [
        (onset / 2, 0, -1j, onset),
        (hold, 1, 0, 1),
        (reversal, 0, 1, reversal),
        (hold, -1, 0, 1),
        (onset / 2, 0, -1, onset),
    ]
    width, constant, wave, half_period = map(np.array, zip(*(phase for phase in phases if phase[0] > 0)))
    coefficients, frequency = np.outer(constant / 2, np.arange(DEGREE + 1) == 2), pi / half_period
    law = Lift(np.cumsum([0, *width]), coefficients, -wave / frequency**2, frequency).continuous(1).continuous(0)
    return law.stretched(1.0, 1 / law.joints(0)[1][-1])


# Each rises from 0 to 1 as its argument does.
LAWS = {
    "cycloidal": _blended(0.5, 0.5),
    "harmonic": _blended(0, 1),
    "modified sine": _blended(0.25, 0.75),
    "modified trapezoid": _blended(0.25, 0.25),
    "3-4-5": _powers(0, 0, 0, 10, -15, 6),
    "4-5-6-7": _powers(0, 0, 0, 0, 35, -84, 70, -20),
    "parabolic": _blended(0, 0),
    "uniform": _powers(0, 1),
}
