"""Faces for the moments at which a rounded tool with a flat end enters, leaves or passes through a level cut.

Its characteristic curve then races across the parallels next to the flat, with a sharp bend that wanders. But each
point of that *fringe* touches once at most. So the envelope is a graph over the fringe, whose value is the time.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from scipy.optimize import brentq

from ...arrays import TINY, Array, cut_intervals
from ...splines.roots import solve_rising
from ..movement import moved
from ..scanning import eased
from .caps import Arcs, Cap, Position, caps
from .contacts import CLIMB, DRIFT, NOISE, Contact, Cutting, Regime
from .meridians import Meridian, Zone, revolved
from .stages import Stage
from .strips import BRIEFEST, Strip

# A fringe leans away from the flat by this share of the steepest climb in a stage that comes near level, and by the
# second number at most, as a sine. One that would be narrower than the third is not worth its faces.
LEAN_SHARE, MOST_LEAN, LEAST_LEAN = 0.4, 0.2, 1e-4

# Whether every point touches just once is judged on this many angles, parallels and times.
GRID = 24, 3, 65

# The slope of the normal velocity is taken over this share of the time.
DIFFERENCE = 1e-6

# A normal velocity below this share of the tool's speed is zero.
TOUCHING = 1e-12

# At a gentle end it changes by less than this share of what it does in the next step of the grid. A square has 1/3.
GENTLE = 0.36


@dataclass(frozen=True)
class Spell:
    """A time in which a fringe touches the envelope, and the motion is smooth.

    Its angles count from the tool's heading, so that neither a bend in the path nor spin brings a point back to touch.
    """

    contact: Contact
    first: float
    last: float

    def velocity(self, s: Array, angle: Array, share: Array) -> Array:
        """Along the normal, after a share of the time."""
        return self.contact.normal_velocity(s, angle, self._twists(share))

    def times(self, share: Array) -> Array:
        return np.minimum(self.first + (self.last - self.first) * share, np.nextafter(self.last, 0))

    def transits(self) -> list[Transit] | None:
        """Over the parts that advance at one end and retreat at the other. None if a point may touch more than once."""
        axes = (np.linspace(0, end, count) for end, count in zip((2 * np.pi, 1, 1), GRID))
        angle, s, share = (each.ravel() for each in np.meshgrid(*axes, indexing="ij"))
        values = self.velocity(s, angle, share).reshape(-1, GRID[2])
        rising = bool(values[0, -1] > values[0, 0])
        rises = np.diff(values) * (1 if rising else -1)
        if rises.min() <= NOISE / GRID[2]:
            return None
        twists = self._twists(np.array([0.0, 1.0]))
        twists[abs(twists) < NOISE] = 0
        arcs = [
            Arcs()
            if (values[:, -end] * (-1 if retreating else 1)).min() > -NOISE
            else Arcs(self.contact, twist, retreating)
            for end, (twist, retreating) in enumerate(zip(twists[:, None], (rising, not rising)))
        ]
        gentle = bool((rises[:, [0, -1]] < GENTLE * rises[:, [1, -2]]).all(axis=0).any())
        position = Position.at(self.contact.cutting.movement, self.first)
        return [Transit(self, cap, gentle) for cap in caps(self.contact.zone, position, *arcs)]

    def _twists(self, share: Array) -> Array:
        twists = self.contact.cutting.twists(self.times(share))
        twists[:, :CLIMB] *= np.exp(-1j * np.angle(twists[:, [DRIFT]]))
        return twists


@dataclass(frozen=True)
class Transit:
    """The points of a `cap`, each where it is when it touches.

    If the slope of the motion has a `gentle` start or end, that time grows with the root of the way from a border.
    """

    spell: Spell
    cap: Cap
    gentle: bool

    breaks = (np.array([0.0, 1.0]), np.array([0.0, 1.0]))

    def __call__(self, u: Array, v: Array) -> Array:
        spell = self.spell
        s, angle = np.broadcast_arrays(*self.cap.places(*(eased(each, self.gentle, self.gentle) for each in (u, v))))
        shape, angle, s = s.shape, angle.ravel(), s.ravel()
        before, after = (spell.velocity(s, angle, np.full(len(s), share)) for share in (0.0, 1.0))
        shares = (abs(after) < abs(before)) * 1.0
        inner = np.flatnonzero((before * after < 0) & (np.minimum(abs(before), abs(after)) > TOUCHING))

        def excess(index: Array, share: Array) -> tuple[Array, Array]:
            k, step = inner[index], np.where(share < 0.5, DIFFERENCE, -DIFFERENCE)
            here, beside = (
                spell.velocity(s[k], angle[k], each) / (after - before)[k] for each in (share, share + step)
            )
            return here, (beside - here) / step

        guess = before[inner] / (before - after)[inner]
        shares[inner] = solve_rising(excess, np.zeros(len(inner)), np.ones(len(inner)), guess, DIFFERENCE / 100)
        cutting, times = spell.contact.cutting, spell.times(shares)
        points = revolved(self.cap.zone.at(s)[0], angle + np.angle(cutting.twists(times)[:, DRIFT]))
        return moved(cutting.movement.poses(times), points).reshape(*shape, 3)


def with_fringes(found: list[Stage]) -> Cutting | None:
    """The same cutting with a fringe cut off each zone that bends away from a flat, if the motion comes near level."""
    cutting, leans = found[0].cutting, []
    for stage in found:
        twists = abs(cutting.twists(stage.samples))
        climbs = twists[:, CLIMB] / (np.hypot(twists[:, CLIMB], twists[:, DRIFT]) + TINY)
        if 4 * climbs.min() < (lean := min(LEAN_SHARE * climbs.max(), MOST_LEAN)) and lean > LEAST_LEAN:
            leans.append(lean)
    if not leans:
        return None
    zones = [part for zone in cutting.tool.zones for part in _fringed(zone, cutting.tool, min(leans))]
    return replace(cutting, tool=replace(cutting.tool, zones=zones)) if len(zones) > len(cutting.tool.zones) else None


def with_transits(cutting: Cutting, swept: list[Strip]) -> Iterator[Strip | Transit]:
    """The same surface, with transits in place of the strips of fringes wherever that can be done."""
    yield from (strip for strip in swept if not strip.epoch.contact.zone.fringe)
    for zone in (zone for zone in cutting.tool.zones if zone.fringe):
        own = [strip for strip in swept if strip.epoch.contact.zone is zone]
        starts, stops = np.reshape([(strip.epoch.first, strip.epoch.last) for strip in own], (-1, 2)).T
        spells = np.cumsum(starts - np.roll(stops, 1) > BRIEFEST) + np.searchsorted(cutting.kinks, (starts + stops) / 2)
        for number in np.unique(spells):
            yield from _spelled([own[k] for k in np.flatnonzero(spells == number)])


def _spelled(strips: list[Strip]) -> Sequence[Strip | Transit]:
    """Transits for the strips of one spell. Where the tool only grazes level, each stage has its own."""
    first, last = strips[0].epoch, strips[-1].epoch
    if transits := Spell(replace(first.contact, regime=Regime.GENERAL), first.first, last.last).transits():
        return transits
    by_stage = [list(group) for _, group in groupby(strips, lambda strip: id(strip.epoch.contact))]
    return strips if len(by_stage) == 1 else [side for group in by_stage for side in _spelled(group)]


def _fringed(zone: Zone, tool: Meridian, lean: float) -> list[Zone]:
    """The zone in parts, with a fringe at each end that is level and off the axis."""
    point, normal = zone.at(np.array([0, 0.5, 1]))
    lean = min(lean, abs(normal[1].real) / 2)
    flat = (abs(normal.real) < NOISE) & (point.real > LEAST_LEAN * tool.size)
    if zone.rim or lean < LEAST_LEAN or not flat.any():
        return [zone]

    def excess(s: float) -> float:
        return float(abs(zone.at(np.array([s]))[1][0].real) - lean)

    cuts = [brentq(excess, end / 2, 0.5) for end in (0, 2) if flat[end]]
    cut_span, cut_at = np.divmod(np.array(cuts) * len(zone.spans), 1)
    span, low, high = cut_intervals(len(zone.spans), cut_span.astype(int), cut_at)
    spans, part = (
        zone.spans.between(span, low, high),
        np.searchsorted(cuts, (span + (low + high) / 2) / len(zone.spans)),
    )
    fringes = [True] * int(flat[0]) + [False] + [True] * int(flat[2])
    return [Zone(spans[np.flatnonzero(part == k)], fringe=fringe) for k, fringe in enumerate(fringes)]
