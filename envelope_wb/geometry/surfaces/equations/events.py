"""The singular points of the characteristic curves, at which ∇F and ∇Fₜ are parallel.

Most exist for an instant: a loop is born or shrinks to an apex, two branches meet at a saddle, or the member stands
still. Others last: two branches cross, or the curve is nothing but that point.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Array, components
from ...pipes.vectors import length, unit
from ...splines.nearby import close_pairs
from .family import STILL, Family
from .solving import TIME, Lost, System, at_time, in_slice, relaxed, solved

# The systems here hold gradients, and so have about eight digits. Their Jacobians, by differences, have three or four.
RESIDUAL, DAMPING, STEP = 1e-7, 3e-4, 1e-5

# F and Fₜ have more, which tells a crossing from two branches that come close.
EXACT = 1e-10

# The search starts from at most this many places, and takes this many steps.
SEEDS, STEPS = 160, 20

# A singular point is told apart by what lies this far from it, in space or in time.
PROBE = 3e-3

# Events that are closer together than this happen at once.
SAME_TIME = 1e-8


class Event(NamedTuple):
    """A time, with its singular `places`, of which the `saddles` are corners of the characteristic curve.

    If it is `still`, all of the member at that time is on the envelope, as where a motion turns back.
    """

    time: float
    places: Array
    saddles: Array
    still: bool = False


@dataclass(frozen=True)
class Singularities:
    """The `events`, and `lone` places: at any time near theirs, the characteristic curve is a point there.

    At the `crossings`, two of its branches keep crossing.
    """

    events: list[Event]
    lone: Array
    crossings: Array


def singularities(family: Family, seeds: Array) -> Singularities:
    """Those that are found from some places on the envelope, or near it."""
    seeds = seeds[:SEEDS]
    places, apexes = _roots(family, partial(parallel, family), seeds), _roots(family, partial(_apex, family), seeds)
    # At an apex F has a double root, so the first system only comes near it.
    places = np.vstack([apexes, places[(length(places[:, None] - apexes) > PROBE).all(axis=1)]])
    places = places[np.unique(components(len(places), *close_pairs(places, PROBE / 10)), return_index=True)[1]]

    standstills = _standstills(family, places)
    for event in standstills:
        places = places[abs(places[:, TIME] - event.time) > PROBE]

    later = at_time(places, places[:, TIME] + np.where(places[:, TIME] < 0.5, PROBE, -PROBE))
    lasting = relaxed(in_slice(partial(parallel, family)), later, DAMPING, STEPS)[1] < RESIDUAL
    around = (places[:, None] + PROBE * _DIRECTIONS).reshape(-1, 4)
    own = places.repeat(len(_DIRECTIONS), axis=0)
    singular, residual = relaxed(in_slice(partial(parallel, family)), around, DAMPING, STEPS // 2)
    extended = _any_of_each((residual < RESIDUAL) & (length(singular - own) > PROBE / 5))
    if (lasting & extended).any():
        raise Lost(places[lasting & extended][0])
    regular, found = solved(in_slice(family.contact), around, steps=8)
    crossed = _any_of_each(found & (abs(length(regular - own) / PROBE - 1) < 0.9))
    events = standstills + _events(places[~lasting], (crossed & ~extended)[~lasting])
    return Singularities(events, places[lasting & ~crossed], places[lasting & crossed])


def parallel(family: Family, places: Array) -> tuple[Array, Array]:
    """The system F = Fₜ = 0 and ∇F × ∇Fₜ = 0."""
    values, jacobian = _around(family, places)
    products = np.cross(jacobian[..., 0, :TIME], jacobian[..., 1, :TIME])
    return _joined(values[0], jacobian[0], products)


def is_singular(family: Family, starts: Array, reach: Array) -> Array:
    """Marks the starts that have a singular point within reach, at their own time."""
    places, residual = relaxed(in_slice(partial(parallel, family)), starts, DAMPING, 6)
    exact = length(family.contact(places)[0]) < EXACT
    return (residual < RESIDUAL) & exact & (length(places - starts) < reach)


def _standstills(family: Family, places: Array) -> list[Event]:
    """A motion that comes to rest gently has a double root of Fₜ, whose time is only found as a root of Fₜₜ."""
    slow = places[length(family.contact(places)[1][:, 1, :TIME]) < PROBE]
    found: list[Event] = []
    for place in slow[np.unique(np.round(slow[:, TIME] / PROBE), return_index=True)[1], None]:
        if any(abs(event.time - place[0, TIME]) < PROBE for event in found):
            continue
        gentle = place.copy()
        for _ in range(3):
            second, third = family.jets(gentle)[0, 2:, 0]
            gentle[0, TIME] -= np.clip(second * third / (third**2 + TINY), -PROBE, PROBE)
        times = _snapped(np.array([gentle[0, TIME], place[0, TIME]])).clip(0, 1).tolist()
        if still := [time for time in times if _stands_still(family, time)]:
            found.append(Event(still[0], at_time(place, still[0]), place[:0], still=True))
    return found


def _stands_still(family: Family, time: float) -> bool:
    zeros = family.on_members(at_time(family.starts()[:SEEDS], time))
    if not len(zeros) or np.ptp(zeros, axis=0).max() < PROBE / 100:
        return False
    jets = family.jets(zeros)
    slopes = length(jets[:, 0, 1:]) + TINY
    return bool((abs(jets[:, 1, 0]) < STILL * (slopes + 10 * abs(jets[:, 2, 0]))).all())


def _apex(family: Family, places: Array) -> tuple[Array, Array]:
    """The system F = Fₜ = 0 and ∇F = 0."""
    values, jacobian = _around(family, places)
    return _joined(values[0], jacobian[0], jacobian[..., 0, :TIME])


def _around(family: Family, places: Array) -> tuple[Array, Array]:
    """The contact system at the places, and a step from them along each axis: (5, n, 2) and (5, n, 2, 4)."""
    values, jacobian = family.contact((places + STEP * np.eye(5, 4, -1)[:, None]).reshape(-1, 4))
    return values.reshape(5, -1, 2), jacobian.reshape(5, -1, 2, 4)


def _joined(values: Array, jacobian: Array, more: Array) -> tuple[Array, Array]:
    return np.hstack([values, more[0]]), np.hstack([jacobian, np.moveaxis(more[1:] - more[0], 0, 2) / STEP])


def _roots(family: Family, system: System, seeds: Array) -> Array:
    places, residual = relaxed(system, seeds, DAMPING, STEPS)
    return places[(residual < RESIDUAL) & (family.room(places) > -SAME_TIME)]


def _events(places: Array, saddle: Array) -> list[Event]:
    times = _snapped(places[:, TIME])
    order = np.argsort(times)
    groups = np.split(order, 1 + np.flatnonzero(np.diff(times[order]) > SAME_TIME)) if len(order) else []
    return [Event(float(np.median(times[k])), places[k], places[k[saddle[k]]]) for k in groups]


def _snapped(times: Array) -> Array:
    return np.where(abs(times - np.round(times)) < SAME_TIME, np.round(times), times)


def _any_of_each(marks: Array) -> Array:
    return marks.reshape(-1, len(_DIRECTIONS)).any(axis=1)


# In space, and along no axis or diagonal.
_DIRECTIONS = unit(np.array([[5, 2, 1, 0], [-3, 7, 2, 0], [1, -3, 8, 0], [-4, -5, -3, 0]], float))
