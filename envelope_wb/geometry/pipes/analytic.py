"""Finds the stretches of a pipe or canal that are cylinders, cones and tori."""

from __future__ import annotations

from math import asin

import numpy as np

from ...checkpoints import checkpoint
from ..arrays import TINY, Array, run_ends, run_starts
from ..splines.chaining import CONFUSION
from .bands import Band, Cone, Frame, Torus
from .parts import NODES, Parts
from .spheres import Spheres, perpendicular
from .spine import ROUNDING
from .vectors import dot, length, unit

# What rounding may do to a length, as a multiple of the noise in the poles.
NOISE_MARGIN = 8

# Surfaces this close are the same one, even if more than rounding has gone into a slope or a centre.
SAME = CONFUSION / 100


def analytic_bands(spheres: Spheres) -> list[Band]:
    """One band for each run of spans that lie on one such surface, in order. A circle in NURBS form counts."""
    slack = NOISE_MARGIN * spheres.noise
    rings = spheres.rings(*Parts.whole(np.arange(len(spheres))).at(NODES))
    first, last = spheres.ends
    lengths = np.diff(spheres.arclength.marks)
    slopes = (last.radius - first.radius) / lengths
    cone = spheres.straight & (np.ptp(rings.slope, axis=1) * np.minimum(first.radius, lengths) <= slack + SAME)

    # The circle that leaves the start of a span along its tangent, and passes through its end.
    chord = last.centre - first.centre
    inward = chord - dot(chord, first.tangent)[:, None] * first.tangent
    major = dot(chord, chord) / (2 * length(inward) + 1e-30 * lengths + TINY)
    hub, axis = first.centre + major[:, None] * unit(inward), unit(np.cross(first.tangent, inward))
    spokes = rings.centre - hub[:, None]
    astray = np.hypot(length(spokes) - major[:, None], dot(spokes, axis[:, None])).max(axis=1)
    rational = np.ptp(spheres.poles[..., 4], axis=1) > ROUNDING
    torus = rational & ~spheres.straight & (astray <= slack + ROUNDING * major) & (ROUNDING * major < CONFUSION)
    torus &= np.ptp(rings.radius, axis=1) <= slack

    reach = np.minimum(lengths[:-1], lengths[1:])
    same_cone = cone[:-1] & cone[1:] & ((spheres.turns[:-1] + abs(np.diff(slopes))) * reach <= slack)
    shift = length(np.diff(hub, axis=0)) + major[1:] * length(np.diff(axis, axis=0))
    same_torus = torus[:-1] & torus[1:] & (shift <= 10 * slack + SAME)
    run = np.cumsum(np.append(True, ~(same_cone | same_torus)))

    bands: list[Band] = []
    for i, j in zip(np.flatnonzero(run_starts(run)).tolist(), np.flatnonzero(run_ends(run)).tolist()):
        checkpoint()
        start, end = spheres.arclength.marks[[i, j + 1]].tolist()
        if cone[i]:
            bands.append(_cone(spheres, i, j, start, end))
        elif torus[i]:
            longest = i + lengths[i : j + 1].argmax()
            frame = Frame.of(hub[longest], axis[longest], first.centre[i] - hub[longest])
            bands.append(Torus(i, j, start, end, frame, float(major[longest]), float(first.radius[i])))
    return bands


def covered(bands: list[Band], count: int) -> Array:
    """Marks the spans that lie in the bands."""
    marks = np.zeros(count, bool)
    for band in bands:
        marks[band.first : band.last + 1] = True
    return marks


def _cone(spheres: Spheres, first: int, last: int, start: float, end: float) -> Cone:
    here, there = spheres.ends[0].take(first), spheres.ends[1].take(last)
    growth = float(there.radius - here.radius)
    slope = growth / (end - start) if abs(growth) > NOISE_MARGIN * spheres.noise else 0.0
    ring = here._replace(tangent=unit(there.centre - here.centre), slope=np.array(slope))
    frame = Frame.of(ring.middle, ring.tangent, perpendicular(ring.tangent))
    return Cone(first, last, start, end, frame, float(ring.spoke), asin(slope))
