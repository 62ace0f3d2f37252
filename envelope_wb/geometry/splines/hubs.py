"""Leads the arcs of a zero set through its singular points, where subdivision has to stop short."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, best_of_each, components, xy
from . import tensors
from .arcs import Arcs
from .nearby import within
from .tensors import U, V

# Two arcs that continue one another end closer together than this, in the parameters of their patch.
SAME_PLACE = 1e-9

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


def spokes(arcs: Arcs, blurs: Blurs, patches: Array, polynomials: Array) -> Arcs:
    """Straight arcs from the loose ends in each cluster of blurs to one hub, the singular point if there is one.

    `polynomials` are those of the `patches`, whose numbers rise.
    """
    if not len(arcs) or not len(blurs.patch):
        return arcs[np.zeros(0, int)]
    patch, end = arcs.patch.repeat(2), arcs.samples(np.array([0.0, 1.0])).ravel()
    tree = cKDTree(_apart(patch, end))
    loose = tree.query_ball_point(tree.data, SAME_PLACE, return_length=True) == 1
    wanted = ~blurs.at_end | loose[tree.query(_apart(blurs.patch, blurs.centre))[1]]
    count = loose.sum()
    patch, place = np.append(patch[loose], blurs.patch[wanted]), np.append(end[loose], blurs.centre[wanted])
    radius = np.append(np.zeros(count), blurs.radius[wanted])
    points = _apart(patch, place)
    cluster = components(len(place), *within(points, 1.5 * radius, points))

    widest = best_of_each(cluster, radius)
    size = np.bincount(cluster)
    middle = (np.bincount(cluster, place.real) + 1j * np.bincount(cluster, place.imag)) / size
    reach = np.zeros(len(size))
    np.maximum.at(reach, cluster, abs(place - middle[cluster]) + radius)
    ends = np.flatnonzero(reach[cluster[:count]] > 0)
    hubs, hub = np.unique(cluster[ends], return_inverse=True)
    centre = _critical_points(polynomials[np.searchsorted(patches, patch[widest[hubs]])], middle[hubs], reach[hubs])
    return Arcs.straight(patch[ends], place[ends], centre[hub])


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
