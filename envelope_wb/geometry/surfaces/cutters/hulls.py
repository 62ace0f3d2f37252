"""The envelope of a moving solid of revolution, and whether it bounds what the solid sweeps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from ....formats import keeps_old_edges
from ...arrays import Array
from ...pipes.vectors import length, unit
from ..movement import moved
from ..scanning import has_width
from ..shells.patchwork import Patch, glimpse
from .caps import Arcs, Cap, Dome, Position, caps
from .clearances import Journey
from .contacts import CLIMB, DRIFT, Contact, Cutting, Regime
from .saddles import around_saddles
from .stages import Stage, stages
from .strips import Strip, strips
from .transits import with_fringes, with_transits

# Twists of unit speed that differ by less than this are the same, for all that their limits are known.
SAME_TWIST = 1e-6


@dataclass(frozen=True)
class Hull:
    """`strips` are swept by characteristic curves. `wedges` are left at corners, and `ends` at the start and finish.

    `hidden` are the parts of the tool that turn from retreating to advancing: there the strips run into each other.
    """

    cutting: Cutting
    strips: list[Strip]
    wedges: list[Cap]
    ends: list[Cap | Dome]
    hidden: list[Cap]

    @classmethod
    def of(cls, cutting: Cutting, tolerance: float) -> Hull:
        found = stages(cutting)
        if not found:
            start = Position.at(cutting.movement, 0.0)
            whole: list[Cap | Dome] = [
                cap for zone in cutting.tool.zones if not zone.rim for cap in caps(zone, start, Arcs(), Arcs())
            ]
            return cls(cutting, [], [], whole, [])
        if fringed := with_fringes(found):
            cutting, found = fringed, stages(fringed)
        joints = list(pairwise(found))
        axis = moved(
            cutting.movement.poses(np.array([0.0, 1.0]))[:, None], np.outer([1, -1], [0, 0, cutting.tool.size])
        )
        closed = length(axis[0] - axis[1]).max() <= tolerance / 100
        joints += [(found[-1], found[0])] if closed else []
        swept = [strip for stage in found for strip in strips(stage)]
        wedges, hidden = ([cap for joint in joints for cap in _turnarounds(*joint, hide)] for hide in (False, True))
        return cls(cutting, swept, wedges, [] if closed else list(_ends(found[0], found[-1])), hidden)

    def patches(self, ends: bool) -> list[Patch]:
        found: list[Patch] = []
        for side in with_transits(self.cutting, self.strips):
            found += around_saddles(side) if isinstance(side, Strip) else [side]
        return [*found, *self.wedges, *self.ends * ends]

    def crossing(self, tolerance: float) -> Array:
        """A point (1, 3) of the hull that the tool passes over or comes back to at some other time, or none."""
        for cap in self.hidden:
            if has_width(points := glimpse(cap), tolerance):
                return points[len(points) // 2, [points.shape[1] // 2]]
        journey = Journey(self.cutting, not self.ends, tolerance)
        searches = chain(
            (journey.crossing(strip, strip.epoch.times) for strip in self.strips),
            (journey.crossing(cap, cap.times) for cap in (*self.wedges, *self.ends) if self.strips),
        )
        return next((point for point in searches if len(point)), np.zeros((0, 3)))


def _ends(first: Stage, last: Stage) -> Iterator[Cap | Dome]:
    start, finish = (Position.at(first.cutting.movement, time) for time in (first.first, last.last))
    for k, zone in enumerate(first.cutting.tool.zones):
        if not zone.rim:
            yield from _end(first.contacts[k], first.limit(k, at_start=True), start, retreating=True)
            yield from _end(last.contacts[k], last.limit(k, at_start=False), finish, retreating=False)


def _end(contact: Contact, twist: Array, position: Position, retreating: bool) -> Iterable[Cap | Dome]:
    tool, drift, climb = contact.cutting.tool, twist[0, DRIFT], twist[0, CLIMB]
    if tool.is_ball and contact.regime is Regime.GENERAL and drift and not keeps_old_edges():
        front = unit(np.array([drift.real, drift.imag, climb.real]))
        return [Dome(tool.height / 2, position, -front if retreating else front)]
    return caps(contact.zone, position, Arcs.at_limit(contact, twist, retreating), Arcs())


def _turnarounds(before: Stage, after: Stage, hidden: bool) -> Iterator[Cap]:
    pose, onward = before.cutting.movement.poses(np.array([before.last, after.first]))
    # The tool may have spun while it rested, or in the course of a closed motion.
    spin = pose[:, 0] @ onward[:, 0] + 1j * (pose[:, 1] @ onward[:, 0])
    for k, zone in enumerate(before.cutting.tool.zones):
        old, new = before.limit(k, at_start=False), after.limit(k, at_start=True) * [spin, spin, 1]
        alike = before.contacts[k].regime is after.contacts[k].regime and before.cutting.speeds(new - old) <= SAME_TWIST
        if not (zone.rim or alike):
            arcs = Arcs.at_limit(before.contacts[k], old, hidden), Arcs.at_limit(after.contacts[k], new, not hidden)
            yield from caps(zone, Position(before.last, pose), *arcs)
