"""From an equation to fitted surfaces and curves within its box."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

import numpy as np

from ....errors import EnvelopeError, ToleranceError
from ....texts import tr
from ...arrays import TINY, Array
from ...pipes.vectors import length, unit
from ..figures import Figure, Strand
from ..fitting import fit_surface
from ..passages import divided
from .clipping import FIRST_FIT, GROWTH, Box
from .events import DAMPING, RESIDUAL, Singularities, parallel, singularities
from .family import Equation, Family
from .marching import Curve, Tracer
from .ribbons import Ribbon, visits
from .slices import Epoch, tracks
from .solving import REGULAR, TIME, Lost, System, at_time, in_slice, relaxed, solved, strength

# The powers of the fences to try. The first gives the simplest faces, and the last keeps nearest to the box.
POWERS = (6, 24, 96)

# The search for events starts again this often, each time from where the curves were seen to change.
SEARCHES = 6

# Edges of regression are looked for from this many places, those that seem nearest to one.
CUSP_SEEDS = 300

# A singular point with a weaker Jacobian than this is a flat spot of the member, and no cusp.
SIMPLE = 0.03

# A member that stands still is swept by planes with this normal, which is in no special position.
SWEEP = unit(np.array([0.2817, 0.1729, 0.9438]))


@dataclass
class Envelope:
    """The `figure`, with the `cusps` on it, and the times at which a whole member belongs to it."""

    figure: Figure = field(default_factory=Figure)
    cusps: Figure = field(default_factory=Figure)
    standstills: list[float] = field(default_factory=list)


def envelope(equation: Equation, low: Array, high: Array, regression: bool, tolerance: float) -> Envelope:
    """For (x, y, z, t) from `low` to `high`. If there is trouble outside the box, it is given less room."""
    box = Box(low[:TIME], high[:TIME], tolerance)
    for power in POWERS[:-1]:
        try:
            return _traced(Family.of(equation, low, high, power), box, regression)
        except EnvelopeError as error:
            if not error.points or box.room(np.array(error.points[0])) > 0:
                raise
    return _traced(Family.of(equation, low, high, POWERS[-1]), box, regression)


def _traced(family: Family, box: Box, regression: bool) -> Envelope:
    try:
        return _envelope(family, box, regression)
    except Lost as lost:
        point, time = family.located(lost.place)[:TIME], family.moment(lost.place)
        raise ToleranceError(
            tr(
                "The envelope cannot be traced near {at} at t = {time:.6g}: the surfaces there osculate or stand "
                "still, or the equation has a kink or a repeated factor. "
                "Leave that part out of the box or the interval.",
                time=time,
            ),
            [point],
        ) from None


def _envelope(family: Family, box: Box, regression: bool) -> Envelope:
    result, zeros = Envelope(), family.zeros()
    if not len(zeros):
        return result
    family = family.tuned(zeros)
    places, found = solved(family.contact, zeros, steps=20, precision=1e-7)
    found &= family.room(places) > 0
    seeds = np.vstack([places[found], zeros[~found]])
    # Newton's method only creeps towards a singular place, so it gets some more steps to show one up.
    witnesses = solved(family.contact, places[found], steps=6, precision=1e-11)[0]
    witnesses = witnesses[strength(in_slice(family.contact), witnesses) > REGULAR]
    singular, ribbons = _ribbons(family, seeds, witnesses, box.tolerance)

    for ribbon in ribbons:
        result.figure.extend(box.part_of(fit_surface(ribbon, *ribbon.breaks, FIRST_FIT * box.tolerance)))
    if regression and result.figure.patches:
        result.cusps = _regression(family, box, witnesses)
        result.cusps.extend(_singular_paths(family, box, singular.crossings))
    result.figure.extend(_singular_paths(family, box, singular.lone))
    for event in singular.events:
        if event.still:
            result.figure.extend(_member(family, box, event.places[0]))
            result.standstills.append(family.moment(event.places[0]))
        elif not ribbons:
            points = family.located(event.places)[:, :TIME]
            result.figure.points += list(points[box.room(points) > 0])
    return result


def _ribbons(family: Family, seeds: Array, witnesses: Array, tolerance: float) -> tuple[Singularities, list[Ribbon]]:
    """What the curves sweep between the events."""
    known = None
    for _ in range(SEARCHES):
        found = singularities(family, seeds)
        earlier, known = known, (len(found.events), len(found.crossings) > 0)
        if known == earlier:
            break
        at = {event.time: event for event in found.events}
        epochs = [Epoch(a, b, (at.get(a), at.get(b))) for a, b in pairwise(sorted({0.0, 1.0, *at}))]
        try:
            ribbons = [
                Ribbon(family, epoch, part, tolerance)
                for epoch in epochs
                for track in tracks(family, epoch, witnesses, len(found.crossings) > 0)
                for part in visits(family, track)
            ]
        except Lost as doubt:
            place = doubt.place
            seeds = np.vstack([place, *(event.places[:4] for event in found.events), seeds])
        else:
            return found, ribbons
    raise Lost(place)


def _member(family: Family, box: Box, place: Array) -> Figure:
    """The member through a place, as the envelope of F + (h - s)², where h is a height and s the parameter."""
    centre, time = family.origin[:TIME], family.located(place)[TIME]
    slope = np.median(length(family.member(family.on_members(at_time(family.starts(), place[TIME])))[1]))
    height = 1.01 * abs(SWEEP) @ family.fence.half

    def swept(x: Array, y: Array, z: Array, s: Array) -> Array:
        heights = (np.stack([x, y, z], axis=-1) - centre) @ SWEEP / family.size
        return family.equation(x, y, z, np.full_like(s, time)) / slope + (heights - s) ** 2

    return envelope(swept, np.append(box.low, -height), np.append(box.high, height), False, box.tolerance).figure


def _regression(family: Family, box: Box, witnesses: Array) -> Figure:
    settle = partial(solved, family.regression, precision=1e-7)
    values, jacobian = family.regression(witnesses)
    nearest = np.argsort(abs(values[:, 2]) / (length(jacobian[:, 2]) + TINY))[:CUSP_SEEDS]
    seeds, found = settle(witnesses[nearest])
    seeds = seeds[found]
    return _curves(family, box, family.regression, settle, seeds[strength(family.regression, seeds) > REGULAR])


def _singular_paths(family: Family, box: Box, seeds: Array) -> Figure:
    """The paths of singular points that last. Fₜₜ vanishes on them too."""
    system = partial(parallel, family)

    def settle(starts: Array) -> tuple[Array, Array]:
        places, residual = relaxed(system, starts, DAMPING, 8)
        return places, residual < RESIDUAL

    return _curves(family, box, system, settle, seeds[strength(system, seeds) > SIMPLE])


def _curves(
    family: Family, box: Box, system: System, settle: Callable[[Array], tuple[Array, Array]], seeds: Array
) -> Figure:
    """The solutions of a system through the seeds. One that stays at a point is that point."""
    curves: list[Curve] = []
    Tracer(family, system, settle, family.room, lambda _, steps: steps < 1e-2).complete([curves], [seeds])

    def traced(curve: Curve, shares: Array) -> Array:
        return family.located(curve.at(shares))[..., :TIME]

    def exact(curve: Curve, low: float, high: float, shares: Array) -> Array:
        return family.located(settle(curve.at(low + (high - low) * shares))[0])[:, :TIME]

    figure, tolerance = Figure(), box.tolerance
    for curve in curves:
        samples = divided((curve.stations - curve.stations[0]) / curve.length, 256)
        for low, high in box.stretches(partial(traced, curve), samples, curve.closed):
            strand = Strand.of(partial(exact, curve, low, high), np.array([0.0, 1.0]), (1 - GROWTH) * tolerance)
            if length(strand.spline.c - strand.points[0]).max() > tolerance / 4:
                figure.strands.append(strand)
            else:
                figure.points.append(strand.points.mean(axis=0))
    return figure
