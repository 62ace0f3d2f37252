"""Poses as affine maps (n, 3, 4), the motions that have a closed form, and motions made of others.

A motion here is a function whose last argument is the times (n,). `functools.partial` binds the rest, so it pickles.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from ..arrays import Array

Poses = Callable[[Array], Array]

IDENTITY = np.eye(3, 4)


def carrying(linear: Array, source: Array, target: Array) -> Array:
    """The poses with linear parts (..., 3, 3) that take the points `source` to `target`, (3,) or (..., 3)."""
    return np.concatenate([linear, target[..., None] - linear @ source[..., None]], axis=-1)


def rotations(axis: Array, angles: Array) -> Array:
    """Matrices (n, 3, 3) about a unit vector, by Rodrigues' formula. An axis of coordinates stays exactly in place."""
    skew = np.cross(np.eye(3), axis)
    angles = angles[:, None, None]
    return np.eye(3) + np.sin(angles) * skew + (1 - np.cos(angles)) * (skew @ skew)


def product(outer: Array, inner: Array) -> Array:
    poses = outer[..., :3] @ inner
    poses[..., 3] += outer[..., 3]
    return poses


def inverse(poses: Array) -> Array:
    return carrying(np.linalg.inv(poses[..., :3]), poses[..., 3], np.zeros(3))


def turning(centre: Array, axis: Array, first: float, last: float, times: Array) -> Array:
    """A steady rotation between two angles, in radians."""
    return carrying(rotations(axis, first + (last - first) * times), centre, centre)


def blending(first: Array, last: Array, times: Array) -> Array:
    """Each point moves steadily, in a straight line, from where one pose puts it to where another does."""
    return first + (last - first) * times[:, None, None]


def sliding(first: Array, last: Array, times: Array) -> Array:
    """A steady translation between two displacements."""
    return blending(np.c_[np.eye(3), first], np.c_[np.eye(3), last], times)


def together(motions: Sequence[Poses], times: Array) -> Array:
    """All at once. Each carries along what those before it do."""
    return reduce(lambda inner, outer: product(outer, inner), (motion(times) for motion in motions))


def in_turn(motions: Sequence[Poses], times: Array) -> Array:
    """One after another, in equal shares of the time. Each starts with the shape where the one before left it."""
    stage = np.clip(np.floor(times * len(motions)), 0, len(motions) - 1)
    poses, reached = np.empty((len(times), 3, 4)), None
    for number, motion in enumerate(motions):
        now = stage == number
        own = motion(np.concatenate([[0.0, 1.0], times[now] * len(motions) - number]))
        if reached is not None:
            own = product(own, product(inverse(own[0]), reached))
        poses[now], reached = own[2:], own[1]
    return poses


def undoing(motion: Poses, times: Array) -> Array:
    return inverse(motion(times))
