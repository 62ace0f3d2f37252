"""A user's equation, with the derivatives that it does not come with."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial

from ....checkpoints import checkpoint
from ....errors import InputError
from ....texts import tr
from ...arrays import TINY, Array
from ...pipes.vectors import length
from .solving import TIME, System, in_slice, solved

# F, for arrays x, y, z and t of one shape.
Equation = Callable[[Array, Array, Array, Array], Array]

# Derivatives by time are those of the polynomial through these multiples of a step, the best of those on the right.
STENCIL, TIME_STEPS = np.arange(-4.0, 5.0), 0.5 ** np.arange(4, 18)

# Gradients are central differences over this step, which leaves them about eight digits. They only steer.
STEP = 1e-5

# Searches start from this many places, and are widened if they end at only a few.
STARTS, FEW = 1500, 200

# A short way in space, in no special direction.
BESIDE = np.array([7e-4, 5e-4, 3e-4, 0])

# A member that is slower than this does not move, but for rounding.
STILL = 1e-9

# F has a kink in time if halving the time step moves the characteristic curve this far.
ROUGH = 1e-4

# F is called for this many places at once, at 63 points each.
BLOCK = 2000

_CROSS = STEP * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
_LAGRANGE = np.linalg.inv(polynomial.polyvander(STENCIL, len(STENCIL) - 1))
# (power, order · node): the stencil's weights for each order of derivative, as polynomials in the offset.
_WEIGHTS = np.hstack([np.pad(polynomial.polyder(_LAGRANGE, k), ((0, k), (0, 0))) for k in range(4)])


@dataclass(frozen=True)
class Fence:
    """A rounded box about the user's, whose corner is `half`. Curves are followed as far as this.

    Unlike the user's box it has no edges, and no round number makes it touch the envelope. A greater `power` hugs the
    box more closely.
    """

    half: Array
    power: int

    @property
    def slack(self) -> float:
        """The room at the corners of the box, where it is least."""
        return 0.6137 / self.power

    @cached_property
    def corner(self) -> Array:
        return self.half * 3 ** (1 / self.power) / (1 - self.slack)

    @property
    def stride(self) -> float:
        """A curve cannot visit the box unnoticed between two points that are this far apart."""
        return min(0.08, 0.2 * self.slack**0.5)

    def room(self, places: Array) -> Array:
        """1 at the centre, and 0 on the fence."""
        return 1 - ((places[..., :TIME] / self.corner) ** self.power).sum(axis=-1) ** (1 / self.power)

    def is_near(self, places: Array) -> Array:
        """Marks the places in the box, and those that are not much nearer to the fence than to it."""
        return self.room(places) > 0.4 * self.slack


@dataclass(frozen=True)
class Family:
    """F in a frame: the place p stands for `origin + units * p`. The box has a radius of 1, and time runs from 0 to 1.

    `scales` are the usual sizes of F and its first two rates, against each other.
    """

    equation: Equation
    origin: Array
    units: Array
    fence: Fence
    time_step: float = 2.0**-10
    scales: tuple[float, ...] = (1.0, 1.0, 1.0)

    @classmethod
    def of(cls, equation: Equation, low: Array, high: Array, power: int) -> Family:
        """For (x, y, z, t) from `low` to `high`."""
        half = (high - low)[:TIME] / 2
        origin, radius = np.append(low[:TIME] + half, low[TIME]), length(half)
        # Rounded down, so that no time is beyond the interval.
        duration = np.nextafter(high[TIME] - low[TIME], 0)
        return cls(equation, origin, np.array([radius] * 3 + [duration]), Fence(half / radius, power))

    @property
    def size(self) -> float:
        return float(self.units[0])

    def located(self, places: Array) -> Array:
        """As the user's (x, y, z, t)."""
        return self.origin + self.units * places

    def moment(self, place: Array) -> float:
        """The user's t for a message, without the noise."""
        return round(float(self.located(place)[TIME]), 8 - int(np.log10(self.units[TIME]))) + 0.0

    def room(self, places: Array) -> Array:
        """Positive within both the fence and the interval."""
        return np.minimum(self.fence.room(places), 0.5 - abs(places[..., TIME] - 0.5))

    def starts(self) -> Array:
        """Places all over the fence's inside. They are random, but the same every time."""
        places = np.random.default_rng(0).random((STARTS, 4))
        places[:, :TIME] = (2 * places[:, :TIME] - 1) * self.fence.corner
        return places[self.fence.room(places) > 0]

    def on_members(self, starts: Array) -> Array:
        """The zeros of F that are found from the starts, each at its own time."""
        return self._zeros(in_slice(self.member), starts)

    def zeros(self) -> Array:
        """Places on the members. If few times have a real one, the search may change the time too."""
        starts = self.starts()
        zeros = self.on_members(starts)
        if len(zeros) > FEW:
            return zeros
        return np.vstack([zeros, self._zeros(self.contact, starts[:FEW])])

    def tuned(self, zeros: Array) -> Family:
        """With the time step and the scales that suit F at some of its zeros."""
        jets = self.jets(zeros)
        # A member that is a single point has a slope only beside it.
        slopes = np.maximum(length(jets[:, 0, 1:]), length(self.member(zeros + BESIDE)[1][:, 0])) + TINY
        rates = np.array([self._rates(zeros, _CROSS[:1], step)[:, 0, 1] for step in TIME_STEPS]) / slopes
        # Long steps lose to truncation, and short ones to rounding.
        best = 1 + (abs(np.diff(rates, axis=0)).max(axis=1) + 1e-17 / TIME_STEPS[1:]).argmin()
        if abs(rates[best]).max() < STILL and abs(jets[:, 2, 0] / slopes).max() < STILL**0.5:
            raise InputError(tr("The equation does not depend on t, so it is one surface and no family."))
        speed, acceleration = np.quantile(length(jets[:, 1:3]) / slopes[:, None], 0.75, axis=0) + STILL
        return replace(self, time_step=TIME_STEPS[best], scales=(1.0, speed, max(speed, acceleration)))

    def jets(self, places: Array) -> Array:
        """(n, 4, 4): for F and its first three rates, the value and then the gradient."""
        checkpoint()
        blocks = [self._rates(places[k : k + BLOCK], _CROSS, self.time_step) for k in range(0, len(places), BLOCK)]
        rates = np.concatenate(blocks).swapaxes(1, 2) if blocks else np.zeros((0, 4, len(_CROSS)))
        return np.concatenate([rates[..., :1], (rates[..., 1:4] - rates[..., 4:]) / (2 * STEP)], axis=2)

    def member(self, places: Array) -> tuple[Array, Array]:
        """The system F = 0, but for its derivative by time."""
        values = self._values(places, _CROSS, places[:, TIME:])[..., 0]
        gradient = (values[:, 1:4] - values[:, 4:]) / (2 * STEP)
        return values[:, :1], np.pad(gradient, ((0, 0), (0, 1)))[:, None]

    def contact(self, places: Array) -> tuple[Array, Array]:
        """The system F = Fₜ = 0."""
        return self._system(places, 2)

    def regression(self, places: Array) -> tuple[Array, Array]:
        """The system F = Fₜ = Fₜₜ = 0, which is equation (9) of the paper."""
        return self._system(places, 3)

    def check_smooth(self, places: Array) -> None:
        """At places on the envelope. Differences would blur a kink in time, and so make up a surface there."""
        rate = self._rates(places, _CROSS[:1], self.time_step / 2)[:, 0, 1] / self._sizes(self.jets(places))[:, 1]
        if len(rough := places[abs(rate) > ROUGH]):
            point, time = self.located(rough[0])[:TIME], self.moment(rough[0])
            raise InputError(
                tr(
                    "The equation is not smooth near {at} at t = {time:.6g}, or varies too quickly. "
                    "Write it without roots, poles and absolute values there, or take a smaller box or interval.",
                    time=time,
                ),
                [point],
            )

    def _zeros(self, system: System, starts: Array) -> Array:
        places, found = solved(system, starts, steps=40, precision=1e-6)
        return places[found & (self.room(places) >= 0)]

    def _system(self, places: Array, count: int) -> tuple[Array, Array]:
        jets = self.jets(places)
        sizes = self._sizes(jets)[:, :count]
        jacobian = np.concatenate([jets[:, :count, 1:], jets[:, 1 : count + 1, :1]], axis=2)
        return jets[:, :count, 0] / sizes, jacobian / sizes[..., None]

    def _sizes(self, jets: Array) -> Array:
        """(n, 3): what makes the gradients of F and its rates about 1, whatever factor F has, but lets one vanish."""
        return (length(jets[:, :3]) / self.scales).mean(axis=1, keepdims=True) * self.scales + TINY

    def _rates(self, places: Array, shifts: Array, step: float) -> Array:
        """(n, shifts, 4): F and its rates. At the ends of the interval the stencil stays inside."""
        time, reach = places[:, TIME].clip(-step, 1 + step), STENCIL[-1] * step
        middle = time.clip(reach, 1 - reach)
        values = self._values(places, shifts, middle[:, None] + step * STENCIL)
        weights = (polynomial.polyvander((time - middle) / step, len(STENCIL) - 1) @ _WEIGHTS).reshape(len(time), 4, -1)
        central = values[..., len(STENCIL) // 2, None]
        rates = (values - central) @ weights.swapaxes(1, 2) / step ** np.arange(4)
        rates[..., :1] += central
        # Beyond the interval, where searches stray, they go on in a straight line.
        rates[..., :-1] += rates[..., 1:] * (places[:, TIME] - time)[:, None, None]
        return rates

    def _values(self, places: Array, shifts: Array, times: Array) -> Array:
        """(n, shifts, times). F is not asked about places that are well beyond the fence."""
        limit = self.fence.corner * (1 + self.fence.slack)
        points = places[:, :TIME].clip(-limit, limit)[:, None] + shifts
        arguments = np.empty((4, len(places), len(shifts), times.shape[1]))
        arguments[:TIME] = (self.origin[:TIME] + self.size * points).transpose(2, 0, 1)[..., None]
        arguments[TIME] = (self.origin[TIME] + self.units[TIME] * times)[:, None]
        return self.equation(*arguments)
