"""Divides the motion of a tool into stages, within which its characteristic curves move without a jump."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from ...arrays import TINY, Array, cross
from ...splines.roots import sign_changes
from ..charts import EXTRAPOLATION
from ..movement import RATE_ERROR
from .contacts import CLIMB, DRIFT, NOISE, TILT, Contact, Cutting

# At the ends of a stage the velocity may vanish, on a zone or altogether. So whatever holds there is extrapolated from
# multiples of this share of the stage. Its cube is the error, and its reciprocal magnifies the noise.
STEP = 3e-5

# Each span of the motion is looked at in this many places.
GLIMPSES = 32

# Where |W| or v₃ dips below this, for a twist of unit speed, it passes through zero.
VANISHING = 1e-7

# Where a square touches zero, the neighbours of its least sample add up to ten times that. This allows for less.
DIP = 4

# Times closer together than this are one.
SAME_TIME = 1e-8


@dataclass(frozen=True)
class Stage:
    """`contacts` has one for each zone of the tool. `samples` are times that come within a step of both ends."""

    cutting: Cutting
    first: float
    last: float
    samples: Array
    contacts: list[Contact]

    def limit(self, zone: int, at_start: bool) -> Array:
        """The twist (1, 3) that a zone tends to at one end, even if its advance there tends to nothing."""
        steps = STEP * (self.last - self.first) * np.arange(1, 4)
        twists = self.cutting.twists(self.first + steps if at_start else self.last - steps)
        s = np.linspace(0, 1, 9)
        _, w, a = self.contacts[zone].advance(np.tile(s, 3), twists.repeat(len(s), axis=0))
        sizes = np.linalg.norm(np.hypot(abs(w), a).reshape(3, -1), axis=1)
        limit = (EXTRAPOLATION / sizes)[None] @ twists
        if abs(limit[0, CLIMB]) < VANISHING and abs(a).max() < abs(w).max():
            limit[0, CLIMB] = 0
        elif self.cutting.speeds(limit * [1, 1, 0]) < VANISHING * abs(limit[0, CLIMB]):
            limit[0, :CLIMB] = 0
        return self.cutting.normalised(limit)


def stages(cutting: Cutting) -> list[Stage]:
    """In order, without those in which the tool rests or only spins."""
    movement, found = cutting.movement, []
    for start, end in pairwise([0.0, *cutting.kinks, 1.0]):
        samples = _samples(cutting, start, end)
        if cutting.speeds(cutting.velocities(samples)).max() * (end - start) <= 10 * RATE_ERROR * movement.error.max():
            continue
        cuts = np.sort([start, *_reversals(cutting, samples), *_pivots(cutting, samples), end])
        for first, last in pairwise(cuts[np.diff(cuts, prepend=-1) > SAME_TIME]):
            samples = _samples(cutting, first, last)
            twists = cutting.velocities(samples)
            twists /= cutting.speeds(twists).max()
            contacts = [Contact.during(cutting, zone, twists) for zone in cutting.tool.zones]
            found.append(Stage(cutting, first, last, samples, contacts))
    return found


def _samples(cutting: Cutting, first: float, last: float) -> Array:
    """Even on each span, and ever closer towards the ends, where much can happen in little time."""
    joints = cutting.movement.within(first, last)
    even = (joints[:-1, None] + np.diff(joints)[:, None] * (np.arange(GLIMPSES) + 0.4871) / GLIMPSES).ravel()
    steps = (last - first) * np.geomspace(STEP / 2, 0.01, 12)
    return np.unique(np.concatenate([first + steps, even, last - steps]))


def _reversals(cutting: Cutting, samples: Array) -> list[float]:
    """The times at which the tool stops climbing or sinking, or at which an equator of it stops moving sideways."""
    heights, speed = _equators(cutting), cutting.speeds(cutting.velocities(samples)).max()

    def part(column: int, times: Array) -> Array:
        """v₃, or W on an equator."""
        twists = cutting.velocities(times) / speed
        return twists[:, DRIFT] + twists[:, TILT] * heights[column - 1] if column else twists[:, CLIMB]

    return [time for k in range(1 + len(heights)) for time in _zeros(partial(part, k), samples, cutting.noise)]


def _pivots(cutting: Cutting, samples: Array) -> list[float]:
    """The times at which a parallel slides for an instant, as the tool turns about the tip of its normals.

    While the tool climbs or sinks, that can only be on a cylinder.
    """

    def skew(times: Array) -> Array:
        twists = cutting.twists(times)
        return cross(twists[:, DRIFT], twists[:, TILT]) * cutting.tool.size

    ends = [zone.at(np.array([0.0, 1.0])) for zone in cutting.tool.zones]
    ranges = [np.sort(point.imag) for point, normal in ends if abs(normal.imag).max() <= NOISE]
    margin, times = VANISHING * cutting.tool.size, []
    for time in _zeros(skew, samples, cutting.noise):
        drift, tilt, climb = cutting.twists(np.array([time]))[0]
        on_cylinder = any(low - margin < -(drift / (tilt + TINY)).real < high + margin for low, high in ranges)
        if on_cylinder or abs(climb) <= cutting.noise:
            times.append(time)
    return times


def _zeros(function: Callable[[Array], Array], samples: Array, noise: float) -> Iterator[float]:
    """The times between the samples at which a real or complex function passes through zero, or touches it."""

    def along(time: float, direction: complex) -> float:
        return float((function(np.array([time]))[0] / direction).real)

    def growth(time: float, step: float) -> float:
        before, after = abs(function(time + np.array([-step, step])))
        return float(after - before)

    values = function(samples)
    at, values = samples[abs(values) > noise], values[abs(values) > noise]
    flips, sizes = (values[1:] / values[:-1]).real < 0, abs(values)
    found = [brentq(along, at[k], at[k + 1], (values[k],), xtol=1e-15) for k in np.flatnonzero(flips)]
    dips = (sizes[1:-1] < np.minimum(sizes[:-2], sizes[2:])) & (DIP * sizes[1:-1] < sizes[:-2] + sizes[2:])
    for k in np.flatnonzero(dips & ~flips[1:] & ~flips[:-1]):
        low, high, step = at[k], at[k + 2], STEP * np.ptp(samples) / 4
        if growth(low, step) < 0 < growth(high, step):
            found.append(brentq(growth, low, high, (step,), xtol=1e-15))
    return (time for time in found if abs(function(np.array([time]))[0]) <= max(VANISHING, noise))


def _equators(cutting: Cutting) -> Array:
    """The heights of the parallels whose normals are level, and of the point that biases sliding zones."""
    heights = [cutting.far_advance(np.array([[0.0, 1.0, 0.0]]))]
    for zone in cutting.tool.zones:
        span, t = sign_changes(zone.levers[..., CLIMB], NOISE)
        point, normal = zone.at(np.concatenate([(span + t) / len(zone.spans), np.linspace(0, 1, len(zone.spans) + 1)]))
        heights.append((cross(normal, point) * normal.real)[abs(normal.imag) <= NOISE])
    return np.unique(np.concatenate(heights))
