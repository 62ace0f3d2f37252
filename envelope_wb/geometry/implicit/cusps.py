"""Which side of a cusp is the outside, and how far its two legs run too close for their values to tell.

At a cusp the tangents do not say which way the curve turns, and the curvatures may both be zero. So the legs are
followed from the tip, in step, until they have parted by more than the error of their drawing and their fit.
"""

from __future__ import annotations

from math import pi

import numpy as np

from ..arrays import Array, turn, unit
from .parabolas import Parabolas

# A corner whose legs are this close to parallel may be a cusp. If it was rounded in a file, they may even cross.
CUSP_ANGLE = 0.01

# The legs are compared at these shares of their length, each 11 % further out than the last.
STATIONS = np.geomspace(1e-6, 1, 128)

# Legs that are closer than this share of the band's width may have values in the wrong order.
THIN = 0.25


def is_cusp(turns: Array) -> Array:
    return abs(turns) > pi - CUSP_ANGLE


def corner_turns(spans: Parabolas, closed: bool, doubt: float) -> Array:
    """The angle by which the chain turns after each span, which at a cusp may be a little more than π either way.

    Legs that are within `doubt` of each other may be in the wrong order.
    """
    angle = turn(spans.velocity[1], np.roll(spans.velocity[0], -1))
    angle[-1] *= closed
    for before in np.flatnonzero(is_cusp(angle)).tolist():
        gap = _gaps(spans, closed, before)[1].imag
        side = np.sign(gap[np.minimum(abs(gap), doubt).argmax()])
        angle[before] += 2 * pi * side * (side * angle[before] < 0)
    return angle


def outer_signs(spans: Parabolas, closed: bool, turns: Array, width: float) -> Array:
    """For each curved span on the thin part of a cusp, the function's sign outside that cusp. For the others, 0.

    A line is left out, since it may be long and have a cusp of either kind at each end. The other leg and the fan
    settle the sign there.
    """
    marks = np.append(0, np.cumsum(spans.step))
    signs = np.zeros(len(spans))
    for before in np.flatnonzero(is_cusp(turns)).tolist():
        distance, gap = _gaps(spans, closed, before)
        thin = distance[abs(gap) > THIN * width].min(initial=distance[-1])
        away = abs((marks[:-1] + marks[1:]) / 2 - marks[before + 1])
        away = np.minimum(away, marks[-1] - away) if closed else away
        signs += np.sign(turns[before]) * (away - spans.step / 2 < thin)
    return np.sign(signs) * (spans.bend != 0)


def _gaps(spans: Parabolas, closed: bool, before: int) -> tuple[Array, Array]:
    """Distances from the end of a span, and there the vector from the leg that arrives to the leg that leaves.

    Its real part is along the arriving leg, and its imaginary part to the left of that.
    """
    marks = np.append(0, np.cumsum(spans.step))
    tip, total = marks[before + 1], marks[-1]
    distance = STATIONS * (total / 2 if closed else min(tip, total - tip))
    s = np.append(tip - distance, tip + distance)
    s = s % total if closed else s
    span = np.clip(np.searchsorted(marks, s) - 1, 0, len(spans) - 1)
    point, velocity = (each.reshape(2, -1) for each in spans[span].at(((s - marks[span]) / spans.step[span])[:, None]))
    return distance, (point[1] - point[0]) / unit(velocity[0])
