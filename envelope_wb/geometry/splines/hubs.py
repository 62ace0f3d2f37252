"""Leads the arcs of a zero set through its singular points, where subdivision has to stop short."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...errors import ToleranceError
from ...texts import tr
from ..arrays import Array, components, marked, pair_keys, xy
from . import tensors
from .arcs import Arcs
from .nearby import close_pairs, within
from .tensors import U, V

# The points that an error should show, for patches and places in them.
Locate = Callable[[Array, Array], Array]

# Two arcs that continue one another end closer together than this, in the parameters of their patch.
SAME_PLACE = 1e-9

# Noise of 1e-13 makes v² + u⁸ look like v² over about this length. Nothing longer is put down to noise.
LONGEST_SCRAP = 0.05

# A cluster of blurs with a greater radius is no singular point: whole branches may hide in it.
WIDEST_CLUSTER = 0.2

# Newton's method reaches a crossing at once. At a higher singularity it gains only a bit or less with each step.
POLISH_STEPS = 40


class Blurs(NamedTuple):
    """Discs in patches, within which noise hides the zero set.

    Those marked `at_end` lie around an end of an arc, and matter only if no other arc goes on from there.
    """

    patch: Array
    centre: Array
    radius: Array
    at_end: Array


def through_hubs(arcs: Arcs, blurs: Blurs, patches: Array, polynomials: Array, locate: Locate) -> Arcs:
    """The arcs, with straight spokes from their loose ends in each cluster of blurs to one hub.

    The hub is the singular point, if there is one. `polynomials` are those of the `patches`, whose numbers rise.
    """
    if not len(blurs.patch):
        return arcs
    ends = arcs.samples(np.array([0.0, 1.0]))
    patch, end = arcs.patch.repeat(2), ends.ravel()
    first, second = close_pairs(_apart(patch, end), SAME_PLACE)
    loose = np.flatnonzero(~marked(len(end), np.append(first, second)))
    at_loose, _ = within(
        _apart(blurs.patch, blurs.centre), np.full(len(blurs.patch), SAME_PLACE), _apart(patch, end)[loose]
    )
    blurs = Blurs(*(column[~blurs.at_end | marked(len(column), at_loose)] for column in blurs))
    cluster, middle, reach = _clusters(patch[loose], end[loose], blurs, locate)

    run = components(len(arcs), first // 2, second // 2)
    owner = run[loose // 2]
    scrap = _scraps(np.bincount(run, abs(ends[:, 1] - ends[:, 0])), owner, cluster, middle, reach)
    led = (reach[cluster] > 0) & ~scrap[owner]
    loose, cluster = loose[led], cluster[led]
    hub = _critical_points(polynomials[np.searchsorted(patches, patch[loose])], middle[cluster], reach[cluster])
    return Arcs.joined([arcs[~scrap[run]], Arcs.straight(patch[loose], end[loose], hub)])


def _clusters(patch: Array, end: Array, blurs: Blurs, locate: Locate) -> tuple[Array, Array, Array]:
    """The cluster of each end, and the middle and the radius of each cluster. An end far from all blurs is alone."""
    place, radius = np.append(end, blurs.centre), np.append(np.zeros(len(end)), blurs.radius)
    points = _apart(np.append(patch, blurs.patch), place)
    cluster = components(len(place), *within(points, 1.5 * radius, points))
    middle = (np.bincount(cluster, place.real) + 1j * np.bincount(cluster, place.imag)) / np.bincount(cluster)
    reach = np.zeros(len(middle))
    np.maximum.at(reach, cluster, abs(place - middle[cluster]) + radius)
    vague = np.flatnonzero(reach[cluster[len(end) :]] > WIDEST_CLUSTER)[:1]
    if len(vague):
        raise ToleranceError(
            tr(
                "The shape is so flat around {at} that rounding hides where the curves run. Move a pole there slightly."
            ),
            locate(blurs.patch[vague], blurs.centre[vague]),
        )
    return cluster[: len(end)], middle, reach


def _scraps(length: Array, run: Array, cluster: Array, middle: Array, reach: Array) -> Array:
    """Marks the runs of arcs that noise has made. `run` and `cluster` are those of each loose end.

    One that lies between the blurs of a cluster would only double a spoke. A short one that leads to a dead end is
    the flat bottom of an isolated zero or of a cusp, since a real branch can end only on the border.
    """
    _, pair, count = np.unique(pair_keys(run, cluster, len(reach)), return_inverse=True, return_counts=True)
    scrap = marked(len(length), run[(count[pair] == 2) & (length[run] < reach[cluster])])
    inland = (reach > 0) & (0.5 - abs(xy(middle) - 0.5).max(axis=1) > reach)
    while True:
        alive = ~scrap[run]
        dead_end = inland & (np.bincount(cluster[alive], minlength=len(reach)) == 1)
        stubs = run[alive & dead_end[cluster] & (length[run] < LONGEST_SCRAP)]
        if not len(stubs):
            return scrap
        scrap[stubs] = True


def _apart(patch: Array, uv: Array) -> Array:
    """Places as points (n, 3), with every patch far from the others."""
    return np.column_stack([xy(uv), 10.0 * patch])


def _critical_points(polynomials: Array, start: Array, reach: Array) -> Array:
    """The place within `reach` of each start, and in the unit square, at which the gradient is least."""
    if not len(start):
        return start
    degree = polynomials.shape[1] - 1
    gradients = np.stack([tensors.elevate(tensors.partial(polynomials, axis), degree) for axis in (U, V)], axis=3)
    low, high = np.maximum(xy(start) - reach[:, None], 0), np.minimum(xy(start) + reach[:, None], 1)
    place, best, least = start, start, np.full(len(start), np.inf)
    for _ in range(POLISH_STEPS):
        gradient, *hessian = tensors.with_partials(gradients, place)
        slope = abs(gradient).sum(axis=1)
        if not (slope < least).any():
            break
        best, least = np.where(slope < least, place, best), np.minimum(slope, least)
        step = np.linalg.pinv(np.stack(hessian, axis=2), 1e-12) @ gradient[..., None]
        place = np.clip(xy(place) - step[..., 0], low, high) @ np.array([1, 1j])
    return best
