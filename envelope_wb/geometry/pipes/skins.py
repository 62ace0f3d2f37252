"""The boundary of a pipe or canal that is known not to run into itself."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError, ToleranceError
from ...texts import tr
from ..arrays import Array
from .analytic import analytic_bands, covered
from .bands import Band
from .creases import Crease, Leg
from .parts import NODES, Parts
from .rational import exact_bands
from .shells import SNUG, Shell
from .spheres import SLIVER, Spheres
from .spine import ROUNDING, SMOOTH_JOINT
from .stitching import stitched
from .sweeping import fitted_bands
from .vectors import unit

# The share of the tolerance that goes to smoothing over a joint that turns a little. The surface has the rest.
WELD_SHARE = 0.2

# A corner that turns by this share of the sharpest is as sharp, so that rounding does not decide where a square starts.
AS_SHARP = 0.93

# The radius error that an exact surface may take on at such a joint, as a share of the spine's size.
EXACT_WELD = 1e-10


def skin(spheres: Spheres, tolerance: float, exact: bool) -> Shell:
    """Cylinders, cones and tori where they apply, NURBS elsewhere, flat ends, and a ball joint at each corner."""
    spheres = _from_sharpest_joint(spheres)
    size = float(np.ptp(spheres.ends[0].centre, axis=0).max() + spheres.ends[0].radius.max())
    bands = analytic_bands(spheres)
    free = ~covered(bands, len(spheres))
    spheres, corners = _welded(spheres, free, EXACT_WELD * size if exact else WELD_SHARE * tolerance)
    legs, creases = _legs_and_creases(spheres, corners, bands)
    if free.any() and exact:
        bands += exact_bands(spheres, np.flatnonzero(free))
    elif free.any():
        # A crease lies on the true surface, so the fit must come as close to that as an edge to its faces.
        tolerances = np.where(_creased(spheres, creases), min(SNUG, tolerance), (1 - WELD_SHARE) * tolerance)
        bands += fitted_bands(spheres, np.flatnonzero(free), corners, np.maximum(tolerances, 64 * ROUNDING * size))
    shell = stitched(spheres, bands, legs, creases)
    loosest = max(shell.edges, key=lambda edge: edge.gap)
    if not loosest.gap <= max(tolerance, SLIVER):
        raise ToleranceError(
            tr(
                "Two faces are {gap:.2g} mm apart near {at}. Raise the tolerance, or smooth the spine there.",
                gap=loosest.gap,
            ),
            [loosest.vertices[0].point + spheres.origin],
        )
    return shell


def _from_sharpest_joint(spheres: Spheres) -> Spheres:
    """A closed spine that has a corner is started there, so that no leg passes its start."""
    if not spheres.closed or (spheres.turns * spheres.ends[1].radius).max() <= SLIVER:
        return spheres
    order = np.roll(np.arange(len(spheres)), -1 - (spheres.turns >= AS_SHARP * spheres.turns.max()).argmax())
    fields = {name: getattr(spheres, name)[order] for name in ("poles", "directions", "straight")}
    return replace(spheres, **fields)


def _welded(spheres: Spheres, free: Array, allowed: float) -> tuple[Spheres, Array]:
    """Gives both sides of each joint that is almost smooth the same ring, and marks the spans that end in a corner.

    Free-form spans tilt their rings, and analytic ones are mitred. A joint is a corner, however slight, if that would
    cost more than is `allowed`, or would crowd the rings of a short span.
    """
    first, last = spheres.ends
    lengths, turns = np.diff(spheres.arclength.marks), spheres.turns
    opening = turns * last.radius
    weld = (turns < SMOOTH_JOINT) & (opening * turns / 2 <= allowed) & spheres.joined
    weld &= opening < np.minimum(lengths, np.roll(lengths, -1)) / 2
    own, other = last.tangent, np.roll(first.tangent, -1, axis=0)
    share = (1 + free.astype(int) - np.roll(free, -1))[:, None] / 2
    common = unit(own + share * (other - own))

    def tilted() -> Spheres:
        ends = np.where((weld & free)[:, None], common, own)
        starts = np.where((np.roll(weld, 1) & free)[:, None], np.roll(common, 1, axis=0), first.tangent)
        return spheres.tilted(np.stack([starts, ends], axis=1))

    bent = weld & (opening > SNUG / 100)
    weld &= bent
    if bent.any():
        suspects = np.flatnonzero((bent | np.roll(bent, 1)) & free)
        places = Parts.whole(suspects).at(NODES)
        crowded = suspects[(tilted().advance(*places) < spheres.advance(*places) / 2).any(axis=1)]
        weld[crowded] = weld[crowded - 1] = False
    corners = ~weld & (opening > SLIVER)
    if spheres.closed and corners.any():
        corners[-1], weld[-1] = True, False
    return tilted() if weld.any() else spheres, corners


def _legs_and_creases(spheres: Spheres, corners: Array, bands: list[Band]) -> tuple[list[Leg], list[Crease]]:
    lasts = np.union1d(np.flatnonzero(corners), [len(spheres) - 1]).tolist()
    legs = [Leg(previous + 1, last) for previous, last in zip([-1, *lasts], lasts)]
    ending, starting = {band.last: band for band in bands}, {band.first: band for band in bands}
    creases = [
        Crease(spheres, before, after, (ending.get(before.last), starting.get(after.first)))
        for before, after in zip(legs, legs[1:] + legs[:1])
        if corners[before.last]
    ]
    taken = np.zeros(len(legs))
    for k, crease in enumerate(creases):
        np.add.at(taken, [k, (k + 1) % len(legs)], crease.reach)
    marks = spheres.arclength.marks
    for leg, reach in zip(legs, taken):
        if reach and reach >= marks[leg.last + 1] - marks[leg.first]:
            raise InputError(
                tr("The stretch that starts at {at} is too short for the ball joints at its ends. Lower the radius."),
                [spheres.ends[0].centre[leg.first] + spheres.origin],
            )
    return legs, creases


def _creased(spheres: Spheres, creases: list[Crease]) -> Array:
    """Marks the spans that a crease runs over."""
    marks, creased = spheres.arclength.marks, np.zeros(len(spheres), bool)
    for crease in creases:
        (end, start), (back, ahead) = crease.corner, crease.reach + SLIVER
        creased |= ((marks[1:] > end - back) & (marks[1:] <= end)) | (
            (marks[:-1] < start + ahead) & (marks[:-1] >= start)
        )
    return creased
