"""The surfaces that characteristic curves sweep, as exact maps of the unit square: u along a curve, and v in time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....errors import ToleranceError
from ....formats import keeps_old_edges
from ....texts import tr
from ...arrays import Array, wrapped
from ..charts import EXTRAPOLATION
from ..movement import moved
from ..scanning import eased, paced, phases
from .contacts import CLIMB, DRIFT, NOISE, TILT, Contact, Regime
from .meridians import revolved
from .stages import STEP, Stage

# Where time is eased, limits are extrapolated from multiples of this step, whose square is a share of the time.
EASED_STEP = 3e-5

# A curve that needs more samples than this has a kink that wanders, and no surface will follow it.
MOST_SAMPLES = 500

# An epoch briefer than this share of its stage comes from two events that differ by noise alone.
BRIEFEST = 1e-7


@dataclass(frozen=True)
class Epoch:
    """A time in which the characteristic curve keeps its number of `marks` on a zone.

    An arc that is born there grows with the square root of the time, so the time may be `easing` in and out.
    """

    contact: Contact
    first: float
    last: float
    marks: int
    easing: tuple[bool, bool]

    def times(self, v: Array) -> Array:
        return self.first + (self.last - self.first) * eased(v, *self.easing)

    @property
    def breaks(self) -> Array:
        """The v at which spans of the motion end."""
        v = np.linspace(0, 1, 4097)
        joints = self.contact.cutting.movement.within(self.first, self.last)
        return np.array([0, *np.interp(joints[1:-1], self.times(v), v), 1])

    def bounds(self, times: Array) -> tuple[Array, Array]:
        """The twists (n, 3), and the parameters (n, marks + 2) of the marks between the two ends of the zone."""
        if (key := times.tobytes()) not in self._known:  # Both sides of the tool ask for the same times.
            self._known[key] = self._bounds(times)
        return self._known[key]

    @cached_property
    def _known(self) -> dict[bytes, tuple[Array, Array]]:
        return {}

    def _bounds(self, times: Array) -> tuple[Array, Array]:
        twists = self.contact.cutting.twists(times)
        row, s = self.contact.marks(twists)
        if len(odd := times[np.bincount(row, minlength=len(times)) != self.marks]):
            raise ToleranceError(
                tr(
                    "The tool's contact changes too briefly to follow, at time {time:.6g} near {at}. "
                    "Change the motion slightly.",
                    time=odd[0],
                ),
                self.contact.cutting.movement.poses(odd[:1])[..., 3],
            )
        return twists, np.column_stack([np.zeros(len(times)), s.reshape(len(times), -1), np.ones(len(times))])


@dataclass(frozen=True)
class Strip:
    """What the arc from bound `number` to the next sweeps, on one `side` (±1); or with no side, the parallel there."""

    epoch: Epoch
    number: int
    side: int

    @property
    def breaks(self) -> tuple[Array, Array]:
        return np.array([0.0, 1.0]), self.epoch.breaks

    def __call__(self, u: Array, v: Array) -> Array:
        v = v.ravel()
        if u.size > MOST_SAMPLES:
            raise ToleranceError(
                tr(
                    "The tool's contact with its envelope bends too sharply near {at} to be fitted. "
                    "Raise the tolerance."
                ),
                self(np.array([0.5]), np.array([0.5]))[0],
            )
        steps = np.where(self.epoch.easing, EASED_STEP, STEP)[:, None] * np.arange(1, 4)
        inner = (v > 0) & (v < 1)
        if inner.all():
            return self._points(u.ravel(), self.epoch.times(v))
        near = self._points(u.ravel(), self.epoch.times(np.concatenate([steps[0], 1 - steps[1], v[inner]])))
        points = np.empty((len(near), len(v), 3))
        points[:, inner] = near[:, 6:]
        points[:, v <= 0], points[:, v >= 1] = ((EXTRAPOLATION @ near[:, k : k + 3])[:, None] for k in (0, 3))
        return points

    def _points(self, u: Array, times: Array) -> Array:
        contact = self.epoch.contact
        twists, bounds = self.epoch.bounds(times)
        if self.side:
            points = self._arcs(u, twists, *bounds[:, self.number : self.number + 2].T)
        else:
            points = revolved(contact.zone.at(bounds[:, self.number])[0], 2 * np.pi * u[:, None] - self._spin(times))
        return moved(contact.cutting.movement.poses(times), points)

    def _spin(self, times: Array) -> Array | float:
        """How far a drill has turned in its epoch. A seam that followed it would wind round its cylinder."""
        if self.epoch.contact.regime is not Regime.AXIAL or keeps_old_edges():
            return 0.0
        poses = self.epoch.contact.cutting.movement.poses(np.append(self.epoch.first, times))
        x, y = poses[0, :, :2].T @ poses[1:, :, 0].T
        return np.arctan2(y, x)

    def _arcs(self, u: Array, twists: Array, low: Array, high: Array) -> Array:
        contact, count = self.epoch.contact, len(twists)
        every, between_marks = np.arange(count), (self.number > 0, self.number < self.epoch.marks)
        # In the planar regime W flips at a mark, and has one direction between two.
        steady = contact.arcs((low + high) / 2, twists)[1] if contact.regime is Regime.PLANAR else None

        def arcs(index: Array, t: Array) -> tuple[Array, Array, Array]:
            point, middle, half = contact.arcs(low[index] + (high - low)[index] * eased(eased(t)), twists[index])
            if steady is not None:
                return point, steady[index], np.full(len(t), self.side * np.pi / 2)
            turning = ((t == 0) & between_marks[0]) | ((t == 1) & between_marks[1])
            return point, middle, self.side * np.where(turning, np.pi * np.round(half / np.pi), half)

        def curves(index: Array, t: Array) -> Array:
            point, middle, half = arcs(index, t)
            return revolved(point, middle + half)

        if contact.zone.rim:
            (point, middle, half), (_, last_middle, last_half) = (arcs(every, np.full(count, t)) for t in (0.0, 1.0))
            turn: Array = wrapped(last_middle - middle) + last_half - half
            return revolved(point, middle + half + turn * u[:, None])
        t = paced(curves, count, u).ravel() if ((u > 0) & (u < 1)).any() else u.repeat(count)
        return curves(np.tile(every, len(u)), t).reshape(len(u), count, 3)


def strips(stage: Stage) -> Iterator[Strip]:
    for contact in stage.contacts:
        for epoch, positive in _epochs(stage, contact):
            if contact.regime is not Regime.AXIAL:
                for number in range(epoch.marks + 1):
                    if contact.regime is not Regime.GENERAL or positive != number % 2:
                        yield from (Strip(epoch, number, side) for side in (1, -1))
            if contact.regime is not Regime.GENERAL:
                yield from (Strip(epoch, number + 1, 0) for number in range(epoch.marks))


def _epochs(stage: Stage, contact: Contact) -> Iterator[tuple[Epoch, int]]:
    """Each with whether its marker starts positive."""
    found = phases(lambda times: contact.kinds(stage.cutting.twists(times)), stage.samples)
    for number, (first, last, kind) in enumerate(found):
        inner = number > 0, number < len(found) - 1
        first, last = first if inner[0] else stage.first, last if inner[1] else stage.last
        if last - first > BRIEFEST * (stage.last - stage.first):
            general = contact.regime is Regime.GENERAL
            easing = general and (inner[0] or _lands(contact, first)), general and (inner[1] or _lands(contact, last))
            yield Epoch(contact, first, last, kind // 2, easing), kind % 2


def _lands(contact: Contact, time: float) -> bool:
    """Whether a whole parallel of the zone slides at that time, as the edge of a flat end does at the bottom of a dip.

    Just before, the characteristic curve turns onto that parallel in a bend that shrinks with the root of the time.
    """
    twist = contact.cutting.twists(np.array([time]))[0]
    point, normal = contact.zone.at(np.array([0.0, 1.0]))
    level = abs(twist[CLIMB]) + abs(twist[TILT]) * contact.cutting.tool.size < NOISE * abs(twist[DRIFT])
    flat = (abs(normal.real) < NOISE) & (point.real > 1e-6 * contact.cutting.tool.size)
    return bool(level and flat.any() and not (contact.zone.rim or contact.zone.spans.straight.all()))
