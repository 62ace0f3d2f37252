"""The parts of the tool's own surface that bound what it sweeps: those that advanced, and now retreat.

Before the start all of the tool counts as advancing, and after the finish as retreating. So one rule gives the first
and the last position, the wedge at a corner of the path, and a flat end at the bottom of a dip.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array, wrapped
from ...pipes.bands import Frame
from ...pipes.vectors import across, unit
from ..movement import Movement, moved
from ..scanning import eased, paced, phases
from .contacts import CLIMB, DRIFT, Contact, Regime
from .meridians import Zone, revolved

# Angles closer together than this are equal, as are the ends of the arcs before and after a motion turns right back.
SAME_ANGLE = 1e-6

# A cap keeps this far from a flip of its arcs, in the parameter of its zone.
CLEARANCE = 1e-9

# Where a zone is looked at: evenly, and ever closer towards its ends.
_NEAR_END = np.geomspace(1e-10, 1e-3, 8)
SAMPLES = np.concatenate([[0], _NEAR_END, (np.arange(96) + 0.4871) / 96, 1 - _NEAR_END[::-1], [1]])

# The bits of a kind, for each of two arcs: it is the whole parallel; it opens within the other; it closes first.
WHOLE, OPENS, CLOSES = 1, 2, 4


class Position(NamedTuple):
    time: float
    pose: Array

    @classmethod
    def at(cls, movement: Movement, time: float) -> Position:
        return cls(time, movement.poses(np.array([time]))[0])


@dataclass(frozen=True)
class Arcs:
    """The arc of each parallel that advances under a twist (1, 3), or else the one that retreats.

    By default it is all of the parallel, about the angle `middle`.
    """

    contact: Contact | None = None
    twist: Array | None = None
    retreating: bool = False
    middle: float = 0.0

    @classmethod
    def at_limit(cls, contact: Contact, twist: Array, retreating: bool = False) -> Arcs:
        """At the end of a stage. If that is level there, so are the arcs, which may then flip."""
        if contact.regime is Regime.GENERAL and twist[0, CLIMB] == 0:
            contact = Contact.during(contact.cutting, contact.zone, twist)
        return cls(contact, twist, retreating)

    def __call__(self, s: Array) -> tuple[Array, Array]:
        """Their middles and half-widths."""
        if self.contact is None or self.twist is None:
            return np.full(len(s), self.middle), np.full(len(s), np.pi)
        _, middle, half = self.contact.arcs(s, self.twist.repeat(len(s), axis=0))
        return (middle + np.pi, np.pi - half) if self.retreating else (middle, half)

    @property
    def flips(self) -> list[float]:
        """Where they jump to the other half of the parallel."""
        if self.contact is None or self.twist is None or self.contact.regime is not Regime.PLANAR:
            return []
        return self.contact.marks(self.twist)[1].tolist()


@dataclass(frozen=True)
class Cap:
    """A zone from `low` to `high`, and on each parallel from where `own` opens to where it or `other` closes."""

    zone: Zone
    position: Position
    low: float
    high: float
    own: Arcs
    other: Arcs | None

    breaks = (np.array([0.0, 1.0]), np.array([0.0, 1.0]))

    def __call__(self, u: Array, v: Array) -> Array:
        s, angles = self.places(u, v)
        return moved(self.position.pose, revolved(self.zone.at(s)[0], angles))

    def places(self, u: Array, v: Array) -> tuple[Array, Array]:
        """The s (n,) and the θ (m, n)."""

        def borders(_: Array, t: Array) -> Array:
            s, start, width = self._arcs(t)
            point = self.zone.at(s)[0]
            return np.hstack([revolved(point, start), revolved(point, start + width)])

        v = v.ravel()
        s, start, width = self._arcs(paced(borders, 1, v)[:, 0] if ((v > 0) & (v < 1)).any() else v)
        return s, start + width * u

    def times(self, v: Array) -> Array:
        return np.full(len(v), self.position.time)

    def _arcs(self, t: Array) -> tuple[Array, Array, Array]:
        s = self.low + (self.high - self.low) * eased(eased(t))
        middle, half = self.own(s)
        width = 2 * half
        if self.other is not None:
            other_middle, other_half = self.other(s)
            width = other_half - wrapped(middle - half - other_middle)
        return s, middle - half, width


@dataclass(frozen=True)
class Dome:
    """The half of a ball that faces its `front`, a unit vector in its own frame that is not along its axis.

    Its parallels would cut that into slivers. So it runs between the two points at which the ball's strips meet.
    """

    radius: float
    position: Position
    front: Array

    breaks = Cap.breaks

    def __call__(self, u: Array, v: Array) -> Array:
        frame, latitude = Frame.of(np.zeros(3), unit(across(np.eye(3)[2], self.front)), self.front), np.pi * (v - 0.5)
        points = frame.point(self.radius * np.cos(latitude), np.pi * (u - 0.5), self.radius * np.sin(latitude))
        return moved(self.position.pose, points)

    def times(self, v: Array) -> Array:
        return np.full(len(v), self.position.time)


def caps(zone: Zone, position: Position, *arcs: Arcs) -> Iterator[Cap]:
    """The parts of a zone that two sets of arcs have in common."""
    flips = np.sort([flip for each in arcs for flip in each.flips])
    ranges = [(low, high) for low, high in zip([0, *flips + CLEARANCE], [*flips - CLEARANCE, 1]) if high > low]
    samples = (low + (high - low) * SAMPLES for low, high in ranges)
    for low, high, kind in (p for each in samples for p in phases(lambda s: _kinds(arcs[0](s), arcs[1](s)), each)):
        flags = kind % 8, kind // 8
        if flags[0] & flags[1] & WHOLE:
            yield Cap(zone, position, low, high, Arcs(middle=_seam(arcs, low, high)), None)
        for own, other, flag in zip(arcs, arcs[::-1], flags):
            if flag & OPENS:
                yield Cap(zone, position, low, high, own, None if flag & CLOSES else other)


def _seam(arcs: tuple[Arcs, ...], low: float, high: float) -> float:
    """The middle for whole parallels. Their seam is to meet where arcs close, and not to miss it by a hair."""
    for each in arcs:
        if each.contact and each.twist is not None and each.contact.regime is not Regime.AXIAL:
            inner = [s for s in (low, high) if 0 < s < 1]
            return float(each(np.array(inner))[0][0] if inner else np.angle(each.twist[0, DRIFT]))
    return 0.0


def _kinds(*arcs: tuple[Array, Array]) -> Array:
    """Where both open at once, the first is taken to open within the second."""
    flags = []
    for (middle, half), (other_middle, other_half), tie in zip(arcs, arcs[::-1], (SAME_ANGLE, -SAME_ANGLE)):
        start = wrapped(middle - half - other_middle)
        within = (other_half == np.pi) | ((start > -other_half - tie) & (start < other_half - SAME_ANGLE))
        opens = (half > 0) & (half < np.pi) & (other_half > 0) & within
        closes = opens & ((other_half == np.pi) | (start + 2 * half < other_half + SAME_ANGLE))
        flags.append(WHOLE * (half == np.pi) + OPENS * opens + CLOSES * closes)
    return flags[0] + 8 * flags[1]
