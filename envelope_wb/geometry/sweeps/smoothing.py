"""A motion in fewer spans, within a given distance.

Thousands of keys mostly describe what a few dozen spans can. Their rounding, however small, is large in the velocity,
and sends the envelope's contacts to and fro along the profile. A spline of least squares has neither fault.
"""

from __future__ import annotations

import numpy as np
from scipy.interpolate import BSpline
from scipy.sparse.linalg import spsolve

from ...checkpoints import checkpoint
from ..arrays import Array, indices, run_starts
from ..splines import bernstein
from .poses import DEGREE, DENSE, Poses, follow

# The second derivative of a span is known to this many times the error of its poses.
BEND_ERROR = 1e4

# The spline starts with this many spans, and is given up if it needs more than this share of the motion's own.
FIRST_SPANS = 8
WORTHWHILE = 0.5

# The distance is measured at ten places on each span of the motion, and this share of it is left for those between.
UNSEEN = 0.1

# All the swings of a spline that dies away add up to less than this many times the first.
RINGING = 4

# Fewer slow spans in a row than this are detail of a path, such as the pivot at a slight corner.
SHORTEST_REST = 3

# A point further than this many radii from the profile is not taken for its pivot.
FARTHEST_PIVOT = 1e3


def smoothed(poses: Poses, radius: float, distance: float) -> Poses:
    """Moves no point within `radius` of the origin by more than `distance`. Gives `poses` itself if it saves nothing.

    Only dense runs with a continuous acceleration change, and their ends stay. So corners of a path are kept, and the
    joints of its lines and arcs.
    """
    if len(poses) <= DENSE:
        return poses
    bounds = np.array([0, *_joints(poses, radius), len(poses)])
    result = poses
    for run in indices(np.diff(bounds) > DENSE)[::-1]:
        first, beyond = bounds[run : run + 2]
        start, end = poses.times[[first, beyond]]
        times = (poses.times[first : beyond + 1] - start) / (end - start)
        if part := _fitted(Poses(poses.spans[first:beyond], poses.error[first:beyond], times), radius, distance):
            new = part.spans, part.error, start + (end - start) * part.times[:-1]
            old = result.spans, result.error, result.times
            result = Poses(*(np.concatenate([a[:first], b, a[beyond:]]) for a, b in zip(old, new)))
    return result


def without_rests(poses: Poses, radius: float, distance: float) -> Poses:
    """Leaves out the runs of spans that keep within `distance` of rest. Gives `poses` itself if there are none.

    Where keys repeat, their spline rings, ever more faintly. At some point that can be neither traced nor dismissed.
    """
    lever = np.array([radius, radius, 1])
    slow = (abs(poses.spans - poses.spans[:, :1]) @ lever).max(axis=1) <= distance / RINGING
    first, run = indices(run_starts(slow)), run_starts(slow).cumsum() - 1
    drift = (abs(poses.spans - poses.spans[first[run], :1]) @ lever).max(axis=1)
    rests = slow[first] & (np.maximum.reduceat(drift, first) <= distance) & (np.bincount(run) >= SHORTEST_REST)
    kept = ~rests[run]
    if kept.all() or not kept.any():
        return poses
    spans = poses.spans[kept]
    spans[1:] += (spans[:-1, -1] - spans[1:, 0])[:, None] * np.linspace(1, 0, DEGREE + 1)[:, None]
    return Poses(spans, poses.error[kept], np.concatenate([[0.0], poses.times[:-1][kept][1:], [1.0]]))


def _joints(poses: Poses, radius: float) -> Array:
    """The spans at whose start the velocity or the acceleration jumps."""
    widths = np.diff(poses.times)
    shorter = np.minimum(widths[:-1], widths[1:])[:, None]
    jump, derivative = np.zeros(len(shorter)), poses.spans
    for order in (1, 2):
        derivative = bernstein.derivative(derivative)
        before, after = derivative[:-1, -1] / widths[:-1, None] ** order, derivative[1:, 0] / widths[1:, None] ** order
        jump += abs(after - before) * shorter**order @ [radius, radius, 1]
    return 1 + indices(jump > BEND_ERROR * np.maximum(poses.error[:-1], poses.error[1:]))


def _fitted(poses: Poses, radius: float, distance: float) -> Poses | None:
    """Cubic splines for the angle, the scale, the shear and one point's path. A rigid motion so stays rigid.

    Their knots are among the motion's own, and are added where they miss.
    """
    nodes = bernstein.interpolation(DEGREE)[0][:-1]
    times = np.append(poses.times[:-1, None] + np.diff(poses.times)[:, None] * nodes, 1.0)
    values = np.vstack([*poses.sampled(nodes)[0], poses.spans[-1, -1]])
    a, b, c = values.T
    pivot = _pivot(a, c, radius)
    entries = np.column_stack([np.log(abs(a)) + 1j * np.unwrap(np.angle(a)), b / a, a * pivot + c])
    changes = (entries - entries[0]).view(float)

    def motion(times: Array) -> Array:
        logarithm, shear, place = (entries[0] + spline(times).view(complex)).T
        a = np.exp(logarithm)
        return np.column_stack([a, a * shear, place - a * pivot])

    knots = np.linspace(0, len(poses), FIRST_SPANS + 1).astype(int)
    while len(knots) < WORTHWHILE * len(poses):
        checkpoint()
        spline = _least_squares(times, changes, poses.times[knots])
        miss = np.maximum.reduceat(abs(motion(times) - values) @ [radius, radius, 1], knots[:-1] * len(nodes))
        if not (coarse := miss > (1 - UNSEEN) * distance).any():
            fewer = follow(motion, poses.times[knots], radius, float(poses.error.max()), distance)
            return fewer if len(fewer) < WORTHWHILE * len(poses) else None
        # A span that cannot be halved misses because of its neighbours.
        coarse |= np.convolve(coarse & (np.diff(knots) == 1), np.ones(7), "same") > 0
        finer = np.union1d(knots, (knots[:-1] + knots[1:])[coarse] // 2)
        if len(finer) == len(knots):
            break
        knots = finer
    return None


def _least_squares(times: Array, values: Array, knots: Array) -> BSpline:
    """With the first and the last value met exactly. `make_lsq_spline` takes time for each value times each knot."""
    knots = np.pad(knots, 3, "edge")
    basis = BSpline.design_matrix(times, knots, 3)
    spline = BSpline(knots, spsolve((basis.T @ basis).tocsc(), basis.T @ values), 3)
    spline.c[[0, -1]] = values[[0, -1]]
    return spline


def _pivot(a: Array, c: Array, radius: float) -> complex:
    """The point that moves least. If it rests, it does so in the splines too, and circles about it stay circles."""
    a, c = a - a.mean(), c - c.mean()
    moment, weight = np.vdot(a, c), np.vdot(a, a).real
    return complex(-moment / weight) if abs(moment) < FARTHEST_PIVOT * radius * weight else 0j
