"""Reads a profile with its motion, and brings both into a centred frame of the plane."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.regions.region import Region
from ..geometry.splines.curves import Chain, concatenate, homogeneous
from ..geometry.sweeps.poses import Poses, follow
from ..texts import tr
from .drawings import Drawing
from .edges import FARTHEST
from .motions import read_motion
from .plane import Plane, planes_of
from .read import read_drawing
from .regions import region_in
from .sources import Geometry, placement

# A straight profile takes its plane from where it is at these times. They are uneven, for motions that repeat.
GLIMPSES = np.array([0, 0.07, 0.19, 0.37, 0.61, 0.83, 1])


@dataclass(frozen=True)
class Sweep:
    """The profile in a frame of its own, and the poses that take it into the frame of `plane`.

    The profile lies within `radius` of its frame's origin.
    """

    profile: Region
    radius: float
    poses: Poses
    plane: Plane
    drawing: Drawing


def read_sweep(profile: Geometry, motion: Any, tolerance: float, gap: float) -> Sweep:
    drawing, (unchecked, breaks) = read_drawing(profile, "profile", gap), read_motion(motion)
    curves = concatenate(drawing.chains)

    def matrices(times: Array) -> Array:
        values = unchecked(times)
        if not (finite := abs(values).max(axis=(1, 2)) < FARTHEST).all():
            raise InputError(
                tr("The motion gives numbers that are not finite at time {time:.6g}.", time=times[~finite][0])
            )
        return values

    glimpses = matrices(GLIMPSES)
    if abs(np.linalg.det(glimpses[0, :, :3])) < 1e-18:
        raise InputError(tr("The motion flattens the shape at time 0. Start it later."))
    own = planes_of([curves], placement(profile), tolerance, hint=_relative_places(curves, glimpses))[0]
    region, plane = region_in(drawing, curves, own, tolerance), _first_plane(own, glimpses[0])
    radius = float(abs(own.coordinates(curves.poles)).max())
    rounding = 2e-16 * float(abs(glimpses[..., 3]).max() + abs(own.origin).max() + abs(plane.origin).max())
    poses = follow(_in_plane(matrices, own, plane, radius, tolerance), breaks, radius, rounding, tolerance)
    return Sweep(region, radius, poses, plane, drawing)


def _relative_places(curves: Chain, poses: Array) -> Array:
    """Points (n, 3) that the profile visits, as seen from its first pose."""
    places = poses @ homogeneous(curves.poles.reshape(-1, 3)).T
    return np.linalg.solve(poses[0, :, :3], np.hstack(list(places - poses[0, :, 3:]))).T


def _first_plane(plane: Plane, pose: Array) -> Plane:
    """Where the first pose puts a plane."""
    origin, normal = pose @ [*plane.origin, 1], np.cross(pose[:, :3] @ plane.x, pose[:, :3] @ plane.y)
    normal /= np.linalg.norm(normal)
    return Plane.through(origin, plane.normal if abs(normal - plane.normal).max() < 1e-14 else normal)


def _in_plane(
    matrices: Callable[[Array], Array], own: Plane, plane: Plane, radius: float, tolerance: float
) -> Callable[[Array], Array]:
    """The motion as poses from the frame `own` to the frame `plane`, which it must not leave."""
    frame = np.array([[*own.x, 0], [*own.y, 0], [*own.origin, 1]]).T

    def poses(times: Array) -> Array:
        x, y, origin = (matrices(times) @ frame).transpose(2, 0, 1)
        lift = abs((origin - plane.origin) @ plane.normal) + radius * np.hypot(x @ plane.normal, y @ plane.normal)
        if lift.max() > tolerance / 2:
            k = lift.argmax()
            raise InputError(
                tr(
                    "The motion takes the profile {lift:.3g} mm out of its plane at time {time:.6g}, near {at}. "
                    "Move it within its plane.",
                    lift=lift[k],
                    time=times[k],
                ),
                [origin[k]],
            )
        x, y = (axis @ (plane.x + 1j * plane.y) for axis in (x, y))
        return np.column_stack([(x - 1j * y) / 2, (x + 1j * y) / 2, plane.coordinates(origin)])

    return poses
