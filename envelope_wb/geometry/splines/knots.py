"""Inserts and removes knots of clamped B-splines of any degree, whose poles lie along the first axis."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import BSpline

from ..arrays import TINY, Array

# A kink is rounded off within no less than this share of the range. OCC takes far closer knots for one.
NARROWEST = 1e-8

# A seam that turns by less than twice this many radians is meant to be smooth.
SLIGHT = 0.02

# The speed of a spline is kept within this factor of 1.
SPEED_RANGE = 100


def inserted(spline: BSpline, values: Array) -> BSpline:
    """The same spline with these inner knots too (Boehm's algorithm)."""
    knots, poles, degree = spline.tck
    for value in values:
        last = int(np.searchsorted(knots, value, "right"))
        rows = np.arange(last - degree, last)
        share = ((value - knots[rows]) / (knots[rows + degree] - knots[rows])).reshape(-1, *[1] * (poles.ndim - 1))
        between = poles[rows - 1] + share * (poles[rows] - poles[rows - 1])
        knots, poles = np.insert(knots, last, value), np.concatenate([poles[: rows[0]], between, poles[last - 1 :]])
    return BSpline.construct_fast(knots, poles, degree)


def split(spline: BSpline, value: float) -> tuple[BSpline, BSpline]:
    """The parts before and after an inner parameter."""
    knots, poles, degree = inserted(spline, np.full(spline.k - (spline.t == value).sum(), value)).tck
    first = int(np.searchsorted(knots, value))
    return (
        BSpline.construct_fast(np.append(knots[: first + degree], value), poles[:first], degree),
        BSpline.construct_fast(np.append(value, knots[first:]), poles[first - 1 :], degree),
    )


def snapped(knots: Array, value: float) -> float:
    """The knot next to a value, if a split at that would leave too narrow a span, and otherwise the value."""
    nearest = float(knots[abs(knots - value).argmin()])
    return nearest if abs(nearest - value) < 100 * NARROWEST * np.ptp(knots) else value


def without_kinks(spline: BSpline, reach: float) -> BSpline:
    """A C¹ spline, whose points keep within `reach` of the given one's. Their coordinates are along the last axis.

    To OCC a knot of full multiplicity is a kink, however smooth the spline is there, and it will not offset it. Leaving
    out the pole at that knot moves the spline in proportion to the spans beside it, so those are first cut short.
    """
    if spline.k < 2 or not len(joints := kinks(spline)):
        return spline
    knots, poles, degree = spline.tck
    at, beside = knots[joints + 1], np.array([knots[joints], knots[joints + degree + 1]])
    shape = (2, -1, *[1] * (poles.ndim - 1))
    before, after = (poles[joints + np.array([[-1], [1]])] - poles[joints]) / (beside - at).reshape(shape)
    jump = np.linalg.norm(after - before, axis=-1).reshape(len(joints), -1).max(axis=1)
    near = beside
    while (far := jump > reach * (1 / abs(near - at)).sum(axis=0)).any():
        longer = abs(near - at) > abs(near - at).max(axis=0) / 2
        near = np.where(far & longer, (near + at) / 2, near)
        jump[abs(near - at).max(axis=0) < NARROWEST * np.ptp(knots)] = np.nan
    mild = ~np.isnan(jump)
    finer = inserted(spline, np.unique(near[(near != beside) & mild]))
    spare = kinks(finer)[mild]
    return BSpline.construct_fast(np.delete(finer.t, spare + 1), np.delete(finer.c, spare, axis=0), degree)


def with_smooth_seam(spline: BSpline, reach: float) -> BSpline:
    """If it closes all but smoothly, then with one tangent there, and within `reach` of itself.

    OCC's check takes a surface to cut itself along a seam at which it has the slightest crease.
    """
    knots, poles, degree = spline.tck
    if len(poles) < 4 or np.linalg.norm(poles[0] - poles[-1], axis=-1).max() > reach:
        return spline
    handles = np.array([poles[1] - poles[0], poles[-2] - poles[-1]])
    sizes = np.linalg.norm(handles.reshape(2, -1), axis=1) + TINY
    skew = float(np.linalg.norm(handles[0] / sizes[0] + handles[1] / sizes[1], axis=-1).max()) / 2
    if skew > SLIGHT * np.linalg.norm(handles[0] / sizes[0], axis=-1).max():
        return spline
    ends, beside = knots[[0, -1]], knots[[degree + 1, -degree - 2]]
    near, shares = beside, np.ones(2)
    while (far := skew * sizes * shares > reach).any():
        near, shares = np.where(far, (near + ends) / 2, near), np.where(far, shares / 2, shares)
    if abs(near - ends).min() < NARROWEST * np.ptp(knots):
        return spline
    knots, poles, _ = inserted(spline, near[shares < 1]).tck
    poles, way = poles.copy(), (handles[0] / sizes[0] - handles[1] / sizes[1]) / 2
    poles[1], poles[-2] = poles[0] + shares[0] * sizes[0] * way, poles[-1] - shares[1] * sizes[1] * way
    return BSpline.construct_fast(knots, poles, degree)


def steady_joints(poles: Array, weights: Array) -> Array:
    """The parameters between rational Bézier spans (n, degree + 1, ·) in a row, such that the speed does not jump.

    A span keeps to its length where that cannot be, as next to a doubled pole.
    """
    sides = np.linalg.norm(np.diff(poles, axis=1), axis=2) + TINY
    handles, widths = sides[:, [0, -1]] * weights[:, [1, -2]] / weights[:, [0, -1]], sides.sum(axis=1)
    for k in range(1, len(widths)):
        matching = widths[k - 1] * handles[k, 0] / handles[k - 1, 1]
        if 1 / SPEED_RANGE < matching / widths[k] < SPEED_RANGE:
            widths[k] = matching
    return np.append(0, np.cumsum(widths))


def kinks(spline: BSpline) -> Array:
    """The numbers of the poles at inner knots of full multiplicity."""
    inner = np.arange(spline.k, len(spline.c) - spline.k)
    return inner[spline.t[inner + 1] == spline.t[inner + spline.k]]
