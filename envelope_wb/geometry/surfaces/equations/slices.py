"""The characteristic curves between two events, at enough times to tell which of them becomes which.

The points of each slice flow to the times of its neighbours. Wherever that leaves a doubt, a slice is put between.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...pipes.vectors import length
from ..scanning import eased
from .events import Event, is_singular
from .family import Family
from .marching import ON_CURVE, Curve, Tracer
from .solving import REGULAR, TIME, Lost, at_time, in_slice, shortest_step, solved, strength

# The interval starts with this many slices, and an epoch with half as many at least.
FIRST_SLICES = 24

# Slices close in on an event by this ratio, and stop this far from it, in the eased parameter.
RATIO, GAP = 1.45, 0.005

# Slices are no closer than this, in that parameter, and no more.
NARROWEST, MOST_SLICES = 1e-7, 4000

# A flow is trusted if Newton's method corrects it by no more than these shares of its length and of the distance
# between nodes. The ends of an arc may slide along it by the third share of its length.
BEND, STRAY, SLIDE = 0.3, 3.0, 0.1

# If they slide farther within this much of v, the arc has joined another or let go of it.
SUDDEN = 1e-3

# Each slice is searched from this many of the places that are known to be on the envelope.
SEEDS = 24


@dataclass(frozen=True)
class Epoch:
    """From the time `first` to `last`, where there may be `events`.

    Next to most, the curves move with the square root of the time, so the epoch's parameter v comes to rest there.
    """

    first: float
    last: float
    events: tuple[Event | None, Event | None]

    @property
    def ends(self) -> tuple[float, float]:
        """The v of the first and the last slice."""
        return GAP if self.events[0] else 0.0, 1 - GAP if self.events[1] else 1.0

    def times(self, v: Array) -> Array:
        return self.first + (self.last - self.first) * eased(
            v, *(bool(event and not event.still) for event in self.events)
        )


class Flow(NamedTuple):
    """The nodes of a curve at another time, marks for those that were `found`, and for those that are `trusted`."""

    places: Array
    found: Array
    trusted: Array


@dataclass(eq=False)
class Slice:
    """The `curves` at one time. `sequels` has what each becomes in the next slice, once that is settled."""

    v: float
    time: float
    curves: list[Curve] = field(default_factory=list)
    sequels: dict[Curve, Curve] | None = None


# One curve through time: the v of its slices, and itself in each.
Track = list[tuple[float, Curve]]


def tracks(family: Family, epoch: Epoch, witnesses: Array, crossings: bool) -> list[Track]:
    """Of all curves that come near the box. The `witnesses` are places on the envelope that must not be missed."""
    slices: list[Slice] = []
    fresh = _first_parameters(epoch)
    times = epoch.times(np.array(epoch.ends))
    during = witnesses[(witnesses[:, TIME] > times[0]) & (witnesses[:, TIME] < times[1])]
    seeds: dict[Slice, list[Array]] = defaultdict(list)
    while True:
        new = [Slice(v, time) for v, time in zip(fresh.tolist(), epoch.times(fresh).tolist())]
        slices = sorted(slices + new, key=lambda each: each.v)
        for each, places in zip(new, _seeds(family, new, witnesses, epoch)):
            seeds[each].append(places)
        grown = _complete(family, seeds, crossings)
        if not new and not grown:  # The seeds that are left over are too near to singular to start from.
            raise Lost(np.vstack(next(iter(seeds.values())))[0])
        for before, after in pairwise(slices):
            if before in grown or after in grown or after in new:
                before.sequels = None
        seeds.clear()
        doubts = _linked(family, slices, seeds) | _witnessed(family, slices, during, seeds)
        if not doubts and not seeds:
            return _tracks(slices)
        for k, place in doubts.items():
            # Many doubts in narrow intervals come from noise, and would only double.
            if slices[k + 1].v - slices[k].v < NARROWEST * len(doubts) or len(slices) > MOST_SLICES:
                raise Lost(place)
        fresh = np.array([(slices[k].v + slices[k + 1].v) / 2 for k in doubts])


def _first_parameters(epoch: Epoch) -> Array:
    """Even, but closing in on each event in proportion, as the curves do."""
    even = np.linspace(0, 1, 1 + max(FIRST_SLICES // 2, round(FIRST_SLICES * (epoch.last - epoch.first))))
    ladder = np.geomspace(GAP, even[3], 2 + int(np.log(even[3] / GAP) / np.log(RATIO)))
    low, high = (ladder if event else even[:4] for event in epoch.events)
    return np.concatenate([low, even[4:-4], 1 - high[::-1]])


def _seeds(family: Family, slices: list[Slice], witnesses: Array, epoch: Epoch) -> list[Array]:
    """Places in each slice, from the witnesses that are nearest in time."""
    times = np.array([each.time for each in slices])
    nearest = np.argsort(abs(witnesses[:, TIME] - times[:, None]), axis=1)[:, :SEEDS]
    starts = at_time(witnesses[nearest], times[:, None])
    places, found = solved(in_slice(family.contact), starts.reshape(-1, 4), steps=16)
    return [own[kept] for own, kept in zip(places.reshape(starts.shape), found.reshape(nearest.shape))]


def _complete(family: Family, seeds: dict[Slice, list[Array]], crossings: bool) -> set[Slice]:
    """Traces the curves through the seeds that are on none yet, and gives the slices that gained any."""
    system, slices = in_slice(family.contact), list(seeds)
    settle = partial(solved, system, steps=6, precision=1e-7)
    tracer = Tracer(family, system, settle, family.fence.room, partial(is_singular, family) if crossings else None)
    groups = [np.vstack(seeds[each]) for each in slices]
    # A seed next to a crossing has no clear direction.
    strengths = np.split(strength(system, np.vstack(groups)), np.cumsum([len(group) for group in groups])[:-1])
    best = [group[np.argsort(-own)[: (own > REGULAR / 100).sum()]] for group, own in zip(groups, strengths)]
    grown = [slices[k] for k in tracer.complete([each.curves for each in slices], best)]
    if grown:
        family.check_smooth(np.vstack([curve.nodes[::4] for each in grown for curve in each.curves]))
    return set(grown)


def _linked(family: Family, slices: list[Slice], seeds: dict[Slice, list[Array]]) -> dict[int, Array]:
    """Settles what it can, and adds seeds for curves that are missing. Gives the other intervals, each with a place."""
    open_ones = [k for k, each in enumerate(slices[:-1]) if each.sequels is None]
    moves = [(curve, slices[k + 1 - side]) for k in open_ones for side in (0, 1) for curve in slices[k + side].curves]
    flows = dict(zip(moves, _flows(family, [(curve, target.time) for curve, target in moves])))
    doubts = {}
    for k in open_ones:
        link = _Link(family, slices[k], slices[k + 1], flows)
        if (doubt := link.untrusted()) is None and (strays := link.strays()):
            for target, places in strays:
                seeds[target].append(places)
        elif doubt is not None or (doubt := link.settle()) is not None:
            doubts[k] = doubt
    return doubts


def _flows(family: Family, moves: list[tuple[Curve, float]]) -> list[Flow]:
    if not moves:
        return []
    counts = [len(curve.nodes) for curve, _ in moves]
    starts = np.vstack([curve.nodes for curve, _ in moves])
    guess, places, found = _flowed(family, starts, np.repeat([time for _, time in moves], counts))
    flows = []
    for (curve, _), k in zip(moves, np.split(np.arange(len(starts)), np.cumsum(counts)[:-1])):
        distance, error = length((guess[k] - starts[k])[:, :TIME]), length(places[k] - guess[k])
        spacing = np.diff(curve.stations)
        spacing = np.maximum(np.append(spacing, 0), np.append(0, spacing))
        trusted = found[k] & (error < np.minimum(BEND * distance.max() + ON_CURVE, STRAY * spacing + ON_CURVE))
        flows.append(Flow(np.where(found[k, None], places[k], guess[k]), found[k], trusted))
    return flows


def _flowed(family: Family, starts: Array, times: Array) -> tuple[Array, Array, Array]:
    """Where places would go at right angles to their curves, the nearest solutions, and marks for those that exist."""
    jacobian = family.contact(starts)[1]
    drift = jacobian[..., TIME] * (times - starts[:, TIME])[:, None]
    guess = at_time(starts + shortest_step(drift, at_time(jacobian, 0), 1e-9), times)
    return guess, *solved(in_slice(family.contact), guess, steps=8, precision=1e-7)


class _Link:
    """Two neighbouring slices, and the flows of their curves to each other's time."""

    def __init__(self, family: Family, before: Slice, after: Slice, flows: dict[tuple[Curve, Slice], Flow]) -> None:
        self.fence, self.before, self.after = family.fence, before, after
        self.targets = dict.fromkeys(before.curves, after) | dict.fromkeys(after.curves, before)
        self.flows = {curve: flows[curve, target] for curve, target in self.targets.items()}
        # Nodes that matter: those that are near the box at either time.
        self.near = {c: self.fence.is_near(c.nodes) | self.fence.is_near(f.places) for c, f in self.flows.items()}

    def untrusted(self) -> Array | None:
        """A place whose flow is in doubt. Next to a crossing, a few may change branches."""
        for curve, flow in self.flows.items():
            doubtful = self.near[curve] & ~flow.trusted
            if doubtful.sum() > (len(doubtful) // 8 if curve.crossed else 0):
                return curve.nodes[doubtful][0]
        return None

    def strays(self) -> list[tuple[Slice, Array]]:
        """Places that have flowed to a slice, and are on none of its curves."""
        strays, self.hosts = [], {}
        for curve, flow in self.flows.items():
            target = self.targets[curve]
            places = flow.places[self.near[curve] & flow.trusted & (self.fence.room(flow.places) > 0)]
            on = np.array([other.holds(places) for other in target.curves], bool)
            on = on.reshape(len(target.curves), len(places))
            least = len(places) // 8 if curve.crossed else 0
            self.hosts[curve] = [other for other, hits in zip(target.curves, on.sum(axis=1)) if hits > least]
            if (lost := ~on.any(axis=0)).sum() > least:
                strays.append((target, places[lost]))
        return strays

    def settle(self) -> Array | None:
        """Gives each curve its sequel, or else a place at which that needs a slice between.

        Curves split and join at the fence. One that does so ends at the later time, as the flow leaves it.
        """
        sequels = {}
        for curve in self.before.curves:
            if (slide := self._slide(curve)) < SLIDE:
                sequels[curve] = self.hosts[curve][0]
            elif slide < np.inf and self.after.v - self.before.v > SUDDEN:
                return curve.nodes[0]
        for curve, flow in self.flows.items():
            if curve in sequels or curve in sequels.values() or not self.near[curve].any():
                continue
            room = np.minimum(self.fence.room(curve.nodes), self.fence.room(flow.places))
            doubtful = (self.near[curve] & (room < 0.05 * self.fence.slack)) | ~flow.found
            if doubtful.any() or room.min() > self.fence.slack:
                return curve.nodes[doubtful.argmax()]
            if curve in self.before.curves:
                sequels[curve] = Curve.through(flow.places[: -1 if curve.closed else None], curve.closed, curve.crossed)
        self.before.sequels = sequels
        return None

    def _slide(self, curve: Curve) -> float:
        """How far the ends move along the one curve that this becomes, as a share of its length, if there is one."""
        if len(self.hosts[curve]) != 1 or self.hosts[other := self.hosts[curve][0]] != [curve]:
            return np.inf
        if curve.closed or other.closed:
            return 0.0 if curve.closed == other.closed else np.inf
        ends = self.flows[curve].places[[0, -1]]
        slide = min(length(ends - other.nodes[order]).max() for order in ([0, -1], [-1, 0]))
        return float(slide / min(curve.length, other.length))


def _witnessed(
    family: Family, slices: list[Slice], witnesses: Array, seeds: dict[Slice, list[Array]]
) -> dict[int, Array]:
    """The intervals in which a witness comes and goes unseen. One that reaches a slice off its curves is a seed."""
    witnesses = witnesses[family.fence.room(witnesses) > family.fence.slack]
    times = np.array([each.time for each in slices])
    interval = np.searchsorted(times, witnesses[:, TIME]) - 1
    nearest = interval + (2 * witnesses[:, TIME] > times[interval] + times[interval + 1])
    _, places, found = _flowed(family, witnesses, times[nearest])
    seen = found & family.fence.is_near(places)
    for k in np.unique(nearest[seen]).tolist():
        own = places[seen & (nearest == k)]
        for curve in slices[k].curves:
            own = own[~curve.holds(own)]
        if len(own):
            seeds[slices[k]].append(own)
    return dict(zip(interval[~seen].tolist(), witnesses[~seen]))


def _tracks(slices: list[Slice]) -> list[Track]:
    found: list[Track] = []
    ending_in: dict[Curve, Track] = {}
    for before, after in pairwise(slices):
        for curve, sequel in (before.sequels or {}).items():
            if curve not in ending_in:
                found.append([(before.v, curve)])
            ending_in[sequel] = ending_in.get(curve) or found[-1]
            ending_in[sequel].append((after.v, sequel))
    return found
