"""The plane that a planar tool works in, and the centred frame in it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from types import TracebackType

import FreeCAD as App
import numpy as np

from ..errors import EnvelopeError, InputError
from ..geometry.arrays import Array
from ..geometry.pipes.vectors import cross
from ..geometry.splines.curves import Chain
from ..texts import tr

# Below this, a component of a unit vector is rounding.
ROUNDING = 1e-9

X, Y, Z = np.eye(3)


@dataclass(frozen=True)
class Plane:
    """A right-handed frame. The complex number u + iv stands for origin + u x + v y."""

    origin: Array
    x: Array
    y: Array
    normal: Array

    @classmethod
    def xy(cls, centre: complex = 0) -> Plane:
        return cls(np.array([centre.real, centre.imag, 0.0]), X, Y, Z)

    @classmethod
    def through(cls, origin: Array, normal: Array) -> Plane:
        """Its x axis is as near as can be to the global X, or else to Y."""
        towards = X if abs(normal[0]) < 0.9 else Y
        x = _unit(towards - normal * (towards @ normal))
        return cls(origin, x, cross(normal, x), normal)

    def moved(self, shift: complex) -> Plane:
        return replace(self, origin=self.point(shift))

    def point(self, z: complex) -> Array:
        return self.origin + z.real * self.x + z.imag * self.y

    def coordinates(self, points: Array) -> Array:
        """Points (..., 3) projected into the plane."""
        return (points - self.origin) @ (self.x + 1j * self.y)

    def located(self) -> _Located:
        """A block that gives global coordinates to the places in errors that are raised in this frame."""
        return _Located(self)


class _Located:
    def __init__(self, plane: Plane) -> None:
        self.plane = plane

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if isinstance(error, EnvelopeError):
            raise error.mapped(lambda p: self.plane.point(complex(p[0], p[1]))).with_traceback(traceback) from None


def planes_of(
    operands: list[Chain], placement: App.Placement, tolerance: float, hint: Array | None = None
) -> list[Plane]:
    """A centred frame for each operand, all with the same axes. `placement` is the first operand's.

    The first operand decides the normal. If it is straight the others help, and then the points of the `hint`. If that
    leaves a choice, the plane is the one nearest to the placement's XY. The normal points along the placement's Z axis,
    or else to +Z, +Y or +X.
    """
    clouds = [operand.poles.reshape(-1, 3) for operand in operands]
    spreads = [cloud - cloud[0] for cloud in (clouds if hint is None else [*clouds, hint])]
    normal, rounding = np.array(placement.Rotation.multVec(App.Vector(0, 0, 1))), max(map(_rounding, clouds))
    if abs(np.concatenate(spreads) @ normal).max() > rounding:
        preferred = [normal, Z, Y, X]
        normal = _normal(spreads, preferred, rounding, tolerance)
        normal = normal * next(np.sign(normal @ axis) for axis in preferred if abs(normal @ axis) > ROUNDING)
    planes: list[Plane] = []
    for operand, cloud in zip(operands, clouds):
        centre = (cloud.min(axis=0) + cloud.max(axis=0)) / 2
        heights = (cloud - centre) @ normal
        lowest, highest = heights.min(), heights.max()
        if highest - lowest > tolerance:
            raise _out_of_plane(operand, heights, is_first=not planes)
        planes.append(Plane.through(centre + normal * (lowest + highest) / 2, normal))
    return planes


def _normal(spreads: list[Array], preferred: list[Array], rounding: float, tolerance: float) -> Array:
    """`spreads` holds, for each operand, the vectors from one of its poles to the others."""
    for count in range(1, len(spreads) + 1):
        vectors = np.vstack(spreads[:count])
        along, across, normal = np.linalg.svd(np.vstack([vectors, np.zeros(3)]), full_matrices=False)[2]
        if abs(vectors @ across).max() > max(rounding, 1e-3 * tolerance):
            # An axis that fits is exact, where the singular vector is only close.
            return next((axis for axis in preferred if abs(vectors @ axis).max() <= rounding), normal)
    return next(_unit(axis - along * (axis @ along)) for axis in preferred if abs(axis @ along) < 1 - ROUNDING)


def _out_of_plane(operand: Chain, heights: Array, is_first: bool) -> InputError:
    worst = int(abs(heights - np.median(heights)).argmax())
    span, pole = divmod(worst, operand.degree + 1)
    place = operand.at(np.array([span]), np.array([pole / operand.degree]))
    distance, name = np.ptp(heights), operand.names[span]
    if is_first:
        return InputError(
            tr(
                "The curves do not lie in one plane: they stray by up to {distance:.3g} mm, most of all {name} near "
                "{at}. Move or project them into a plane.",
                distance=distance,
                name=name,
            ),
            place,
        )
    return InputError(
        tr(
            "The two shapes do not lie in parallel planes: they stray by up to {distance:.3g} mm, most of all {name} "
            "near {at}. Move or project them into a plane.",
            distance=distance,
            name=name,
        ),
        place,
    )


def _rounding(cloud: Array) -> float:
    return 1e-14 * float(abs(cloud).max())


def _unit(vector: Array) -> Array:
    return vector / (vector @ vector) ** 0.5
