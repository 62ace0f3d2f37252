"""Builds the usual motions, for tools such as `swept_region`.

A motion gives a pose for each time from 0 to 1. It acts on a shape where that lies, in global coordinates, so each of
these starts by leaving the shape alone. The exception is an angle or a distance that is given as a pair (first, last):
then the shape lies where it is at 0. And `tilted` starts by giving the shape its tool axis. Angles are
anticlockwise about `axis`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import pi, radians
from typing import Any

import FreeCAD as App
import numpy as np

from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.motions import keys, poses, tilting, travel
from ..geometry.motions.contact import touching
from ..geometry.motions.tracks import Track
from ..geometry.splines.chaining import CONFUSION
from ..geometry.splines.curves import concatenate
from ..limits import MOST_VALUES, foreseen_size, listed, shown
from ..shapes.motions import Motion, at_rest, key_placement, read_motion
from ..shapes.plane import Plane, planes_of
from ..shapes.read import read_chain
from ..shapes.sources import Geometry, placement
from ..texts import marked, tr
from .options import GAP, at_least, checked_gap, flag, number, point

__all__ = [
    "Motion",
    "along",
    "circle_on_circle",
    "circle_on_line",
    "compose",
    "inverse",
    "line_on_circle",
    "rolling",
    "rotation",
    "scaling",
    "screw",
    "sequence",
    "shear",
    "through",
    "tilted",
    "translation",
]

ORIGIN, X, Y, Z = (0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)

# A shape that is scaled by less has no inverse worth the name.
LEAST_FACTOR = 1e-6


def translation(vector: Any) -> Motion:
    """Moves steadily by `vector`."""
    return Motion(partial(poses.sliding, np.zeros(3), point(vector, "translation")))


def rotation(angle: Any = 360, *, centre: Any = ORIGIN, axis: Any = Z) -> Motion:
    """Turns steadily by `angle`, about the line through `centre`."""
    return _turning(point(centre, "centre"), _direction(axis, "axis"), _angles(angle))


def screw(pitch: float, angle: Any = 360, *, centre: Any = ORIGIN, axis: Any = Z) -> Motion:
    """Turns by `angle`, and advances along the axis by `pitch` for each full turn. A positive pitch is right-handed."""
    direction, angles = _direction(axis, "axis"), _angles(angle)
    slide = _sliding(direction, number(pitch, "pitch") * angles / (2 * pi))
    return compose(_turning(point(centre, "centre"), direction, angles), slide)


def along(path: Geometry, *, turning: bool = False, origin: Any = None, gap: float = GAP) -> Motion:
    """Follows one chain of edges at a steady speed, the way of its first edge.

    The point `origin` of the shape rides on the path; by default, that is the point where the path starts. With
    `turning` the shape turns as the tangent does, and pivots at corners. The path must then be planar.
    """
    gap = checked_gap(gap)
    chain, turning = read_chain(path, "path", gap), flag(turning, "turning")
    anchor = chain.poles[0, 0] if origin is None else point(origin, "origin")
    axis = planes_of([chain], placement(path), max(gap, CONFUSION))[0].normal if turning else None
    motion = travel.following(Track(chain), anchor, axis)
    return Motion(motion, motion.breaks)


def tilted(path: Geometry, axes: Any, *, origin: Any = None, axis: Any = Z, gap: float = GAP) -> Motion:
    """Follows a path as `along` does, while the shape's direction `axis` is kept along a tool axis.

    `axes` is a list of directions, evenly spaced along the path. Or it is a second chain of edges, at which the axis
    points: at the place that is the same share of the way along it.
    """
    gap = checked_gap(gap)
    track = Track(read_chain(path, "path", gap))
    leader = travel.following(track, np.zeros(3), None)
    if (
        _is_list(axes)
        and len(axes)
        and _is_list(axes[0])
        and not any(isinstance(x, App.DocumentObject) for x in axes[0])
    ):
        aim, breaks = tilting.blended(np.array([_direction(each, "tool axis") for each in listed(axes, "tool axes")]))
    else:
        guide = travel.following(Track(read_chain(axes, "guide", gap)), np.zeros(3), None)
        aim, breaks = partial(tilting.towards, leader, guide), guide.breaks
    breaks = np.union1d(breaks, leader.breaks)
    anchor = track.chain.poles[0, 0] if origin is None else point(origin, "origin")
    return Motion(tilting.tilted(leader, aim, breaks, anchor, _direction(axis, "axis")), breaks)


def circle_on_circle(
    radius: float,
    base_radius: float,
    angle: Any = 360,
    *,
    inside: bool = False,
    centre: Any = ORIGIN,
    contact: float = 0,
    axis: Any = Z,
) -> Motion:
    """A circle rolls on a fixed one about `centre`, until the point where they touch has gone round by `angle`.

    They touch at the polar angle `contact`. With `inside`, the smaller of the two lies within the other.
    """
    own = _radius(radius, "radius") * (-1 if flag(inside, "inside") else 1)
    base, angles = _radius(base_radius, "base radius"), _angles(angle)
    plane, outwards = _polar(centre, contact, axis)
    spin = _turning(plane.origin + (base + own) * outwards, plane.normal, angles * base / own)
    return compose(spin, _turning(plane.origin, plane.normal, angles))


def circle_on_line(
    radius: float, distance: Any = None, *, contact: Any = ORIGIN, direction: Any = X, axis: Any = Z
) -> Motion:
    """A circle rolls for `distance`, by default one turn, along the left of the line that it touches at `contact`."""
    radius, normal, ahead = _radius(radius, "radius"), _direction(axis, "axis"), _direction(direction, "direction")
    _check_square(ahead, normal, marked("The direction must be at right angles to the axis."))
    distances = _range(2 * pi * radius if distance is None else distance, "distance")
    spin = _turning(point(contact, "contact") + radius * np.cross(normal, ahead), normal, -distances / radius)
    return compose(spin, _sliding(ahead, distances))


def line_on_circle(
    radius: float, angle: Any = 360, *, centre: Any = ORIGIN, contact: float = 0, axis: Any = Z
) -> Motion:
    """A tangent rolls on a fixed circle, as a rack does on a gear, until the contact has gone round by `angle`.

    They touch at the polar angle `contact`.
    """
    radius, angles = _radius(radius, "radius"), _angles(angle)
    plane, outwards = _polar(centre, contact, axis)
    slide = _sliding(np.cross(outwards, plane.normal), radius * angles)
    return compose(slide, _turning(plane.origin, plane.normal, angles))


def rolling(curve: Geometry, base: Geometry, distance: Any = None, *, gap: float = GAP) -> Motion:
    """One planar chain of edges rolls on another without slipping, from where they touch. It pivots at corners.

    The contact advances by `distance`, the way of the base's first edge. By default it goes once round a closed base,
    or until either curve ends.
    """
    gap = max(checked_gap(gap), CONFUSION)
    chains = [read_chain(base, "base", gap), read_chain(curve, "rolling curve", gap)]
    axis = planes_of([concatenate(chains)], placement(base), gap)[0].normal
    fixed = Track(chains[0])
    moving, contact = touching(fixed, Track(chains[1]), axis, gap)
    tracks = [fixed, moving]
    first, last = _rolled(distance, tracks, contact, gap)
    if last < first:
        contact = [track.length - at for track, at in zip(tracks, contact)]
        tracks, first, last = [track.reversed() for track in tracks], -first, -last
    motion = travel.rolling(tracks, contact, first, last, axis, gap)
    return Motion(motion, motion.breaks)


def through(placements: Sequence[Any], *, times: Sequence[float] | None = None, closed: bool = False) -> Motion:
    """Takes a shape that lies at the first of the placements smoothly through the others.

    Each is a placement, or a shape or an object that has one. They are met at `times`, which rise from 0 to 1, and by
    default are evenly spaced. A `closed` motion returns to the first at time 1, so its `times` end before that.
    """
    given = listed(placements, "key placements") if isinstance(placements, (list, tuple)) else []
    frames = [key_placement(key) for key in given]
    if len(frames) < 2:
        raise InputError(tr("A motion through key placements needs a list of at least two."))
    frames += frames[: flag(closed, "closed")]
    moments = np.linspace(0, 1, len(frames)) if times is None else _key_times(times, len(frames), bool(closed))
    points = np.array([point(frame.Base, "position of a key") for frame in frames])
    return Motion(
        keys.through(moments, points, np.array([frame.Rotation.Q for frame in frames]), bool(closed)), moments
    )


def scaling(factor: Any, *, centre: Any = ORIGIN) -> Motion:
    """Grows steadily about `centre` to `factor` times the size: one number, or one each for X, Y and perhaps Z."""
    factors = [*factor, 1][:3] if _is_list(factor) and len(factor) in (2, 3) else [factor] * 3
    return _deforming(np.diag([at_least(each, LEAST_FACTOR, "factor") for each in factors]), centre)


def shear(slope: float, *, centre: Any = ORIGIN, direction: Any = X, across: Any = Y) -> Motion:
    """Leans steadily: each point moves in `direction`, by `slope` times its distance from `centre` along `across`."""
    ahead, up = _direction(direction, "direction"), _direction(across, "direction across")
    _check_square(ahead, up, marked("The two directions of a shear must be at right angles."))
    return _deforming(np.eye(3) + number(slope, "slope") * np.outer(ahead, up), centre)


def compose(*motions: Any) -> Motion:
    """All at once: the shape makes the first motion, while the second carries that along, and so on.

    A placement or a matrix counts as a motion that stays there.
    """
    functions, breaks = _read_all(motions)
    return Motion(partial(poses.together, functions), np.concatenate(breaks))


def sequence(*motions: Any) -> Motion:
    """One after another, in equal shares of the time. Each takes the shape on from where the one before left it."""
    functions, breaks = _read_all(motions)
    shifted = [(stage + times) / len(motions) for stage, times in enumerate(breaks)]
    return Motion(partial(poses.in_turn, functions), np.concatenate(shifted))


def inverse(motion: Any) -> Motion:
    """How the fixed world moves, as seen from the moving shape."""
    function, breaks = read_motion(motion)
    return Motion(partial(poses.undoing, function), breaks)


def _turning(centre: Array, axis: Array, angles: Array) -> Motion:
    return Motion(partial(poses.turning, centre, axis, *angles))


def _sliding(direction: Array, distances: Array) -> Motion:
    return Motion(partial(poses.sliding, *np.outer(distances, direction)))


def _deforming(linear: Array, centre: Any) -> Motion:
    fixed = point(centre, "centre")
    return Motion(partial(poses.blending, poses.IDENTITY, poses.carrying(linear, fixed, fixed)))


def _read_all(motions: Sequence[Any]) -> tuple[list[Callable[[Array], Array]], list[Array]]:
    if not motions:
        raise InputError(tr("There is no motion to combine. Give at least one."))
    read = [read_motion(_as_motion(each)) for each in listed(motions, "motions")]
    return [function for function, _ in read], [breaks for _, breaks in read]


def _as_motion(given: Any) -> Any:
    if not isinstance(given, (App.Placement, App.Matrix)):
        return given
    for entry in (given.toMatrix() if isinstance(given, App.Placement) else given).A:
        number(entry, "entry of a pose")
    return at_rest(given)


def _rolled(distance: Any, tracks: list[Track], contact: list[float], gap: float) -> tuple[float, float]:
    """The first and the last distance from the contact, both of which the curves are long enough for."""
    room = [(-at, track.length - at) for track, at in zip(tracks, contact) if not track.closed]
    least, most = max((low for low, _ in room), default=-np.inf), min((high for _, high in room), default=np.inf)
    if distance is None:
        distance = most if most > gap else least
        distance = np.clip(distance, -tracks[0].length, tracks[0].length) if tracks[0].closed else distance
    wanted, place = _range(distance, "distance"), tracks[0].points(*tracks[0].locate(np.array(contact[:1])))
    first, last = np.clip(wanted, least, most).tolist()
    if abs(wanted - (first, last)).max() > gap:
        raise InputError(
            tr(
                "The curves end too soon: from their contact at {at}, the distance can be from {least:.6g} to "
                "{most:.6g} mm. Roll a shorter way, or lengthen them.",
                least=least + 0.0,
                most=most,
            ),
            place,
        )
    if abs(last - first) <= CONFUSION:
        raise InputError(tr("The curve has no way to roll from {at}. Give it a distance, and room for that."), place)
    return first, last


def _key_times(times: Any, count: int, closed: bool) -> Array:
    given = listed(times, "times") if _is_list(times) else []
    moments = np.array([number(time, "time of a key") for time in given] + [1.0] * closed)
    if len(moments) != count or moments[0] != 0 or moments[-1] != 1 or np.diff(moments).min() <= 0:
        raise InputError(
            tr(
                "The times must be {count} numbers that rise from 0 to less than 1, not {value}.",
                count=count - closed,
                value=shown(times),
            )
            if closed
            else tr(
                "The times must be {count} numbers that rise from 0 to 1, not {value}.", count=count, value=shown(times)
            )
        )
    return moments


def _polar(centre: Any, angle: Any, axis: Any) -> tuple[Plane, Array]:
    """The plane about a centre, and the unit vector at a polar angle in it."""
    plane = Plane.through(point(centre, "centre"), _direction(axis, "axis"))
    angle = radians(number(angle, "angle of the contact"))
    return plane, np.cos(angle) * plane.x + np.sin(angle) * plane.y


def _range(value: Any, name: str) -> Array:
    return np.array([number(end, name) for end in (value if _is_list(value) and len(value) == 2 else (0, value))])


def _angles(value: Any) -> Array:
    return np.radians(_range(value, "angle"))


def _radius(value: Any, name: str) -> float:
    return at_least(value, CONFUSION, name)


def _direction(value: Any, name: str) -> Array:
    vector = point(value, name)
    if not vector.any():
        raise InputError(tr("The {name} must not be the zero vector.", name=tr(name)))
    vector /= abs(vector).max()  # The square of a tiny one would vanish.
    return vector / np.linalg.norm(vector)


def _check_square(a: Array, b: Array, complaint: str) -> None:
    if abs(a @ b) > 1e-9:
        raise InputError(tr(complaint))


def _is_list(value: Any) -> bool:
    return isinstance(value, (list, tuple, App.Vector)) or (
        not isinstance(value, App.DocumentObject) and foreseen_size(value) <= MOST_VALUES and np.ndim(value) == 1
    )
