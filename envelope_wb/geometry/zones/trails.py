"""The path of a shape that moves and grows, as a curve (x, y, ρ) in space: its cyclographic image.

At each time the shape is scaled by ρ about its centre, which lies at x + iy (Pottmann and Peternell, section 6.6).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, cut_intervals
from ..pipes.vectors import cartesian, length, relative_to, unit
from ..splines import bernstein
from ..splines.curves import hodograph
from ..splines.roots import sign_changes

# The velocity on a span keeps within this share of its mean. Then the point of contact goes less than half way round.
STEADY = 0.45

# Halving closes in on a stop. A span there shrinks by four each time, so it is a speck long before this.
MAX_HALVINGS = 40

# The velocity of a shape that has only just appeared. Its negative is that of one that vanishes.
BIRTH = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Trail:
    """Rational spans, in order. `poles` is (n, degree + 1, 4), and holds (wx, wy, wρ, w).

    `velocity` (n, ·, 3) is their derivative times w², and never vanishes. Lengths below `noise` mean nothing.
    """

    poles: Array
    velocity: Array
    noise: float

    @classmethod
    def of(cls, poles: Array, noise: float) -> Trail:
        """The spans cut until each is steady, without those that stand still or have no positive size."""
        row, t = sign_changes(poles[..., 2], noise)
        index, low, high = cut_intervals(len(poles), row, t)
        poles = bernstein.restrict(poles[index], low, high)
        poles = poles[poles[..., 2].mean(axis=1) > noise] if len(poles) else poles
        poles = poles / poles[..., 3].max(axis=1)[:, None, None]

        local = relative_to(cartesian(poles[:, 0]), poles)
        polynomial = (poles[..., 3] >= 1 - 1e-15).all()
        velocity = bernstein.derivative(local[..., :3]) if polynomial else hodograph(local[..., :3], local[..., 3:])
        for _ in range(MAX_HALVINGS):
            moving = length(velocity).max(axis=1) > noise * poles[..., 3].min(axis=1) ** 2
            poles, velocity = poles[moving], velocity[moving]
            mean = velocity.mean(axis=1, keepdims=True)
            unsteady = (length(velocity - mean) > STEADY * length(mean)).any(axis=1)
            if not unsteady.any():
                break
            poles, velocity = _halved(poles, unsteady, 1.0), _halved(velocity, unsteady, 0.5)
        return cls(poles, velocity, noise)

    def __len__(self) -> int:
        return len(self.poles)

    def there_and_back(self) -> Trail:
        poles, velocity = (
            np.vstack([self.poles, self.poles[:, ::-1]]),
            np.vstack([self.velocity, -self.velocity[:, ::-1]]),
        )
        return Trail(poles, velocity, self.noise)

    @cached_property
    def size(self) -> float:
        return float(abs(cartesian(self.poles)).max(initial=0))

    def at(self, span: Array, t: Array) -> tuple[Array, Array, Array]:
        """The centre, the size, and the square of the weight."""
        x, y, size, weight = bernstein.evaluate(self.poles[span], t).T
        return (x + 1j * y) / weight, size / weight, weight**2

    def joints(self) -> tuple[Array, Array, Array]:
        """Places (m, 3) where spans end, with the directions in which the trail arrives there and leaves."""
        starts, ends = cartesian(self.poles[:, 0]), cartesian(self.poles[:, -1])
        leaving, arriving = unit(self.velocity[:, 0]), unit(self.velocity[:, -1])
        linked = length(np.roll(starts, -1, axis=0) - ends) <= 10 * self.noise
        first = ~np.roll(linked, 1)
        return (
            np.vstack([ends, starts[first]]),
            np.vstack([arriving, np.tile(BIRTH, (first.sum(), 1))]),
            np.vstack([np.where(linked[:, None], np.roll(leaving, -1, axis=0), -BIRTH), leaving[first]]),
        )


def _halved(polynomials: Array, which: Array, factor: float) -> Array:
    """The marked rows replaced, in place and order, by their two halves times `factor`."""
    result = polynomials.repeat(which + 1, axis=0)
    second = (np.cumsum(which + 1) - 1)[which]
    result[second - 1], result[second] = (factor * half for half in bernstein.halves(polynomials[which]))
    return result
