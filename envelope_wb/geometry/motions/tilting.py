"""A motion along a path that keeps one direction of the shape along a tool axis."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from ...errors import InputError
from ...texts import tr
from ..arrays import Array
from ..pipes.vectors import dot, length, unit
from .poses import Poses, carrying

# Times (n,) to vectors (n, 3) along the tool axis, of any length.
Aim = Callable[[Array], Array]

# The aim is looked at in this many places, and at its breaks.
GLIMPSES = 513

# From one of those to the next, an axis whose cosine falls below this has flipped and not turned.
FLIP = 0.5

# A swing between directions is well defined while their cosine is above this.
OPPOSITE = -0.9


def blended(axes: Array) -> tuple[Aim, Array]:
    """The aim through evenly spaced unit vectors (n, 3), and its breaks. It is periodic if the last is the first."""
    axes = axes.repeat(2, axis=0) if len(axes) == 1 else axes
    times = np.linspace(0, 1, len(axes))
    return CubicSpline(times, axes, bc_type="periodic" if (axes[0] == axes[-1]).all() else "natural"), times


def towards(path: Poses, guide: Poses, times: Array) -> Array:
    """The aim from where one motion takes the origin to where another does."""
    return guide(times)[..., 3] - path(times)[..., 3]


def tilted(path: Poses, aim: Aim, breaks: Array, anchor: Array, axis: Array) -> Poses:
    """Takes `anchor` to where `path` takes the origin, and swings `axis` along the aim.

    The shortest swing is undefined for opposite directions. So it goes by way of a `home` that no aim is opposite to:
    the shape's own axis if that will do.
    """
    times = np.union1d(np.linspace(0, 1, GLIMPSES), breaks)
    aims = unit(aim(times))
    if len(flips := np.flatnonzero(dot(aims[1:], aims[:-1]) < FLIP)):
        raise InputError(
            tr(
                "The tool axis vanishes or flips over at {at}. Keep the guide off the path, or add a direction between."
            ),
            path(times[flips[:1]])[..., 3],
        )
    principal = np.linalg.eigh(aims.T @ aims)[1].T
    homes = np.vstack([axis, principal, -principal])
    clearance = (homes @ aims.T).min(axis=1)
    home = axis if clearance[0] > OPPOSITE else homes[clearance.argmax()]
    return partial(_tilted, path, aim, anchor, home, _swing(aims[0], home) @ _first_swing(axis, aims[0]))


def _tilted(path: Poses, aim: Aim, anchor: Array, home: Array, homing: Array, times: Array) -> Array:
    return carrying(_swing(home, unit(aim(times))) @ homing, anchor, path(times)[..., 3])


def _swing(source: Array, target: Array) -> Array:
    """The shortest rotations (..., 3, 3) between unit vectors: two reflections."""
    middle = unit(source + target)
    return _reflection(middle) @ _reflection(source)


def _first_swing(source: Array, target: Array) -> Array:
    if length(source + target) > 1e-8:
        return _swing(source, target)
    halfway = unit(np.cross(source, np.eye(3)[abs(source).argmin()]))
    return _swing(halfway, target) @ _swing(source, halfway)


def _reflection(normal: Array) -> Array:
    return np.eye(3) - 2 * normal[..., :, None] * normal[..., None, :]
