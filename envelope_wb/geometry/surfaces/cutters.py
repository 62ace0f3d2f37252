"""The envelope of a moving solid of revolution, and whether it bounds what the solid sweeps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from ...checkpoints import checkpoint
from ..arrays import Array
from ..pipes.vectors import length
from .caps import Arcs, Cap, caps
from .contacts import Cutting
from .fitting import Surface, fit_surface
from .movement import moved
from .scanning import has_width
from .stages import Stage, stages
from .strips import strips

# Twists of unit speed that differ by less than this are the same, for all that their limits are known.
SAME_TWIST = 1e-6

# In the search for buried points the tool stops this often while it moves by its own thickness, within these bounds.
STOPS_PER_THICKNESS, FEWEST_STOPS, MOST_STOPS = 8, 48, 2000

# That search places about this many points at once.
LOT = 200_000


class Patch(Protocol):
    """An exact map of the unit square, as the fitter takes it."""

    @property
    def breaks(self) -> tuple[Array, Array]: ...

    def __call__(self, u: Array, v: Array) -> Array: ...


@dataclass(frozen=True)
class Hull:
    """`sides` are swept by characteristic curves, or left at corners. `ends` are of the first and last positions.

    `hidden` are the parts of the tool that turn from retreating to advancing: there the sides run into each other.
    """

    cutting: Cutting
    sides: list[Patch]
    ends: list[Patch]
    hidden: list[Patch]

    @classmethod
    def of(cls, cutting: Cutting, tolerance: float) -> Hull:
        found = stages(cutting)
        if not found:
            pose = cutting.movement.poses(np.zeros(1))[0]
            whole = [cap for zone in cutting.tool.zones if not zone.rim for cap in caps(zone, pose, Arcs(), Arcs())]
            return cls(cutting, [], [*whole], [])
        joints = list(pairwise(found))
        axis = moved(
            cutting.movement.poses(np.array([0.0, 1.0]))[:, None], np.outer([1, -1], [0, 0, cutting.tool.size])
        )
        closed = length(axis[0] - axis[1]).max() <= tolerance / 100
        joints += [(found[-1], found[0])] if closed else []
        sides: list[Patch] = [strip for stage in found for strip in strips(stage)]
        sides += [cap for joint in joints for cap in _turnarounds(*joint, hidden=False)]
        hidden: list[Patch] = [cap for joint in joints for cap in _turnarounds(*joint, hidden=True)]
        return cls(cutting, sides, [] if closed else list(_ends(found[0], found[-1])), hidden)

    def crossing(self, tolerance: float) -> Array:
        """A point (1, 3) of the hull that the tool passes over at some other time, or none if none is found."""
        for patch in self.hidden:
            if has_width(points := _glimpse(patch), tolerance):
                return points[len(points) // 2, [points.shape[1] // 2]]
        points = np.vstack([_glimpse(patch)[:, 1:-1].reshape(-1, 3) for patch in (*self.sides, *self.ends)])
        poses = self.cutting.movement.poses(self._stops())
        for lot in np.array_split(poses, -(-len(poses) * len(points) // LOT)):
            checkpoint()
            seen = (points - lot[:, None, :, 3]) @ lot[..., :3]
            if len(buried := np.flatnonzero(self.cutting.tool.holds(seen.reshape(-1, 3), tolerance / 2))):
                return points[buried[:1] % len(points)]
        return points[:0]

    def _stops(self) -> Array:
        """Times between which the tool moves by equal amounts."""
        tool, times = self.cutting.tool, np.union1d(np.linspace(0, 1, 4 * MOST_STOPS), self.cutting.movement.times)
        speeds = self.cutting.speeds(self.cutting.velocities((times[1:] + times[:-1]) / 2))
        way = np.concatenate([[0], np.cumsum(speeds * np.diff(times))])
        count = np.clip(STOPS_PER_THICKNESS * way[-1] / min(2 * tool.radius, tool.height), FEWEST_STOPS, MOST_STOPS)
        return np.interp(np.linspace(0, way[-1], int(count)), way, times)


def fitted(patches: list[Patch], tolerance: float) -> list[Surface]:
    """Surfaces for the patches, without those that are narrower than the tolerance."""
    return [fit_surface(each, *each.breaks, tolerance) for each in patches if has_width(_glimpse(each), tolerance)]


def _ends(first: Stage, last: Stage) -> Iterator[Cap]:
    start, finish = first.cutting.movement.poses(np.array([first.first, last.last]))
    for k, zone in enumerate(first.cutting.tool.zones):
        if not zone.rim:
            yield from caps(
                zone, start, Arcs(first.contacts[k], first.limit(k, at_start=True), retreating=True), Arcs()
            )
            yield from caps(zone, finish, Arcs(last.contacts[k], last.limit(k, at_start=False)), Arcs())


def _turnarounds(before: Stage, after: Stage, hidden: bool) -> Iterator[Cap]:
    pose, onward = before.cutting.movement.poses(np.array([before.last, after.first]))
    # The tool may have spun while it rested, or in the course of a closed motion.
    spin = pose[:, 0] @ onward[:, 0] + 1j * (pose[:, 1] @ onward[:, 0])
    for k, zone in enumerate(before.cutting.tool.zones):
        old, new = before.limit(k, at_start=False), after.limit(k, at_start=True) * [spin, spin, 1]
        alike = before.contacts[k].regime is after.contacts[k].regime and before.cutting.speeds(new - old) <= SAME_TWIST
        if not (zone.rim or alike):
            yield from caps(zone, pose, Arcs(before.contacts[k], old, hidden), Arcs(after.contacts[k], new, not hidden))


def _glimpse(patch: Patch) -> Array:
    """A grid of points, with several rows for each span of the motion."""
    breaks = patch.breaks[1]
    v = np.interp(np.linspace(0, len(breaks) - 1, 4 * len(breaks) + 9), np.arange(len(breaks)), breaks)
    return patch(np.linspace(0, 1, 9)[:, None], v[None])
