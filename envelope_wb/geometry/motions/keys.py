"""A motion through key poses, with continuous velocity and acceleration."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..pipes.vectors import across, dot, length, unit
from .poses import Poses, carrying, rotations

# Rotations whose vectors stray from one line by fewer radians than this share an axis.
SAME_AXIS = 1e-13


def through(times: Array, points: Array, quaternions: Array, closed: bool) -> Poses:
    """Takes a frame from the first of its keys through the others. A closed motion's last key is its first.

    The frame's origin follows a cubic spline, natural or periodic. So does its angle, if all keys turn about one axis;
    or else its quaternion, which is then normalised. From key to key it turns the shorter way.
    """
    keys = Rotation.from_quat(quaternions)
    path = _spline(times, points, closed)
    steps = (keys[1:] * keys[:-1].inv()).as_rotvec()
    axis = unit(steps[length(steps).argmax()])
    if length(across(steps, axis)).max() <= SAME_AXIS:
        angles = np.concatenate([[0.0], np.cumsum(steps @ axis)])
        # What is left after a steady turn is periodic, if the motion is.
        wobble = _spline(times, angles - angles[-1] * times, closed)
        return partial(_about_one_axis, path, axis, angles[-1], wobble)
    turns = (keys * keys[0].inv()).as_quat()
    turns[1:] *= np.cumprod(np.where(dot(turns[1:], turns[:-1]) < 0, -1, 1))[:, None]
    if closed and turns[0] @ turns[-1] < 0:
        # A full turn negates a quaternion, so it takes two laps to repeat.
        times, turns = np.concatenate([times, 1 + times[1:]]), np.concatenate([turns, -turns[1:]])
    return partial(_about_any_axis, path, _spline(times, turns, closed))


def _spline(times: Array, values: Array, closed: bool) -> CubicSpline:
    if closed:
        return CubicSpline(times, np.concatenate([values[:-1], values[:1]]), bc_type="periodic")
    return CubicSpline(times, values, bc_type="natural")


def _about_one_axis(path: CubicSpline, axis: Array, angle: float, wobble: CubicSpline, times: Array) -> Array:
    return carrying(rotations(axis, angle * times + wobble(times)), path(0.0), path(times))


def _about_any_axis(path: CubicSpline, turns: CubicSpline, times: Array) -> Array:
    quaternions = unit(turns(times))
    skew, scalar = np.cross(np.eye(3), quaternions[:, None, :3]), quaternions[:, 3, None, None]
    return carrying(np.eye(3) + 2 * (scalar * skew + skew @ skew), path(0.0), path(times))
