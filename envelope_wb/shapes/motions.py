"""Motions as the tools see them: matrices for whole arrays of times."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from numbers import Real
from typing import Any

import FreeCAD as App
import numpy as np
import Part

from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.motions.poses import blending
from ..limits import shown
from ..placements import global_placement
from ..texts import tr
from .sources import exists, owners, placement

# A time that was added up from steps may miss the end by this much.
TIME_ROUNDING = 1e-9


class Motion:
    """A piecewise smooth motion over the times 0 to 1, in global coordinates. Call it for the pose at one time.

    `matrices` takes times (n,) to affine maps (n, 3, 4). `breaks` are the times at which it is known not to be
    analytic; others are found by sampling, at more cost.
    """

    def __init__(self, matrices: Callable[[Array], Array], breaks: Iterable[float] = ()) -> None:
        self._matrices, self._breaks = matrices, np.unique([0.0, *breaks, 1.0])

    def __call__(self, time: float) -> App.Placement | App.Matrix:
        """A placement, or a matrix if the pose is scaled or sheared."""
        if not (isinstance(time, Real) and -TIME_ROUNDING <= time <= 1 + TIME_ROUNDING):
            raise InputError(tr("The time must be a number from 0 to 1, not {time}.", time=shown(time)))
        (pose,) = self._matrices(np.array([time], float))
        matrix = App.Matrix(*pose.ravel().tolist(), 0, 0, 0, 1)
        linear = pose[:, :3]
        rigid = abs(linear.T @ linear - np.eye(3)).max() < 1e-12 and np.linalg.det(linear) > 0
        return App.Placement(matrix) if rigid else matrix


def read_motion(motion: Any) -> tuple[Callable[[Array], Array], Array]:
    """The matrices and the breaks of a `Motion`, its document object, or any function from a time to a pose."""
    if isinstance(motion, App.DocumentObject):
        motion = _of_object(motion)
    if isinstance(motion, Motion):
        return motion._matrices, motion._breaks
    if not callable(motion):
        raise InputError(
            tr("The motion must be a function of a time from 0 to 1, not {kind}.", kind=type(motion).__name__)
        )
    return partial(_sampled, motion), np.array([0.0, 1.0])


def at_rest(pose: App.Placement | App.Matrix) -> Motion:
    matrix = np.reshape(_entries(pose), (3, 4))
    return Motion(partial(blending, matrix, matrix))


def key_placement(key: Any) -> App.Placement:
    """A placement, or that of a shape, an object or a link, where the user sees it."""
    if isinstance(key, App.Placement):
        return key
    if isinstance(key, App.DocumentObject) and key.isDerivedFrom("App::GeoFeature"):
        return global_placement(key)
    if isinstance(key, Part.Shape) or (not isinstance(key, list) and any(hasattr(o, "Placement") for o in owners(key))):
        return placement(key)
    raise InputError(
        tr("A key must be a placement, or a shape or an object that has one, not {kind}.", kind=type(key).__name__)
    )


def _of_object(owner: App.DocumentObject) -> Motion:
    if not exists(owner):
        raise InputError(tr("The motion was deleted. Undo that, or select the motion again."))
    build = getattr(getattr(owner, "Proxy", None), "motion", None)
    if not callable(build):
        raise InputError(tr("'{label}' is not a motion. Select a motion, or make one from it.", label=owner.Label))
    return build(owner)


def _sampled(function: Callable[[float], Any], times: Array) -> Array:
    return np.array([_pose(function, time) for time in times.tolist()]).reshape(-1, 3, 4)


def _pose(function: Callable[[float], Any], time: float) -> tuple[float, ...]:
    try:
        pose = function(time)
    except Exception as error:
        raise InputError(
            tr(
                "The motion fails at time {time:.6g}: {kind}: {error}",
                time=time,
                kind=type(error).__name__,
                error=error,
            )
        ) from error
    if not isinstance(pose, (App.Placement, App.Matrix)):
        raise InputError(
            tr(
                "The motion must give a Placement or a Matrix, not {kind} at time {time:.6g}.",
                kind=type(pose).__name__,
                time=time,
            )
        )
    return _entries(pose)


def _entries(pose: App.Placement | App.Matrix) -> tuple[float, ...]:
    return (pose.toMatrix() if isinstance(pose, App.Placement) else pose).A[:12]
