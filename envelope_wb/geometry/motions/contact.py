"""Where two curves of one plane touch, so that one can roll on the other."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from ...errors import InputError
from ...texts import tr
from ..arrays import Array
from ..pipes.vectors import dot, length
from .tracks import Track
from .travel import SMOOTH_JOINT


def touching(base: Track, curve: Track, axis: Array, gap: float) -> tuple[Track, list[float]]:
    """The curve, running the way of the base where they touch, and the distances of that place along both.

    They touch where they are within `gap` and tangent; or, failing that, at a corner or an end of either.
    Of several such places, the first along the base counts.
    """
    tried = _trials(base, curve)
    apart, slant, on_curve = _compare(base, curve, axis, tried)
    turning = (slant[:-1] * slant[1:] < 0) & (np.minimum(abs(slant[:-1]), abs(slant[1:])) > SMOOTH_JOINT)
    parallel = [
        brentq(
            lambda at: _compare(base, curve, axis, np.array([at]))[1][0], *tried[k : k + 2], xtol=1e-15 * base.length
        )
        for k in np.flatnonzero(_may_meet(tried, apart, gap) & turning)
    ]
    tried = np.union1d(tried, parallel)
    apart, slant, on_curve = _compare(base, curve, axis, tried)
    tangent = (apart <= gap) & (abs(slant) <= SMOOTH_JOINT)
    cornered = (apart <= gap) & (_at_corner(base, tried) | _at_corner(curve, on_curve))
    if not (tangent | cornered).any():
        crossing = (_may_meet(tried, apart, gap) & _changes_side(base, curve, axis, tried)).any()
        raise _not_touching(base, tried[apart.argmin()], apart.min(), bool(crossing))
    found = (tangent if tangent.any() else cornered).argmax()
    at_base, at_curve = float(tried[found]), float(on_curve[found])
    if dot(_bearing(base, at_base), _bearing(curve, at_curve)) < 0:
        return curve.reversed(), [at_base, curve.length - at_curve]
    return curve, [at_base, at_curve]


def _trials(base: Track, curve: Track) -> Array:
    """Rising distances along the base that resolve both curves, and include the joints of both."""
    span, low, _ = curve.steps
    marks = curve.points(np.append(span, span[-1]), np.append(low, 1.0))
    return np.unique([*base.distances(*base.steps[:2]), base.length, *base.distances(*base.nearest(marks))])


def _compare(base: Track, curve: Track, axis: Array, distances: Array) -> tuple[Array, Array, Array]:
    """For places on the base: how far off the curve is, the sine between their lines, and the place on the curve."""
    here = base.locate(distances)
    there = curve.nearest(points := base.points(*here))
    ours, theirs = base.tangents(*here), curve.tangents(*there)
    slant = np.cross(ours, theirs) @ axis * np.where(dot(ours, theirs) < 0, -1, 1)
    return length(curve.points(*there) - points), slant, curve.distances(*there)


def _may_meet(distances: Array, apart: Array, gap: float) -> Array:
    """Marks the steps along the base within which the curve can come within the gap."""
    return np.minimum(apart[:-1], apart[1:]) <= gap + np.diff(distances)


def _changes_side(base: Track, curve: Track, axis: Array, distances: Array) -> Array:
    points = base.points(*base.locate(distances))
    there = curve.nearest(points)
    left = np.cross(curve.tangents(*there), points - curve.points(*there)) @ axis > 0
    return left[:-1] != left[1:]


def _slack(track: Track) -> float:
    """How far rounding may have moved a place that was found by projection."""
    return 1e-11 * track.length


def _at_corner(track: Track, distances: Array) -> Array:
    sharp = track.spine.turns > SMOOTH_JOINT
    sharp[-1] |= not track.closed
    corners = track.joints[np.append(sharp[-1], sharp)]
    return (abs(distances[:, None] - corners) <= _slack(track)).any(axis=1)


def _bearing(track: Track, distance: float) -> Array:
    """The way that the track runs. At a corner, that is midway between its tangents."""
    return track.tangents(*track.locate(distance + 2 * _slack(track) * np.array([-1, 1]))).sum(axis=0)


def _not_touching(base: Track, nearest: float, apart: float, crossing: bool) -> InputError:
    return InputError(
        tr(
            "The rolling curve crosses its base near {at}, and touches it nowhere. "
            "Make the two tangent, or raise Gap tolerance."
        )
        if crossing
        else tr(
            "The rolling curve is {apart:.3g} mm away from its base at {at}, and touches it nowhere. "
            "Make the two tangent, or raise Gap tolerance.",
            apart=apart,
        ),
        base.points(*base.locate(np.array([nearest]))),
    )
