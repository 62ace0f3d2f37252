"""Divides a ruled panel along rulings, into parts that OCC takes for smooth and measures truly."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import BSpline

from ..arrays import Array
from ..pipes.spine import SMOOTH_JOINT
from ..pipes.vectors import angle, cartesian, length, relative_to
from ..splines import bernstein
from ..splines.chaining import CONFUSION
from ..splines.knots import kinks, split, without_kinks
from ..surfaces.fitting import Surface
from ..surfaces.quadrature import measurable
from .strips import Panel

# Where only the speed of the rulings jumps, they slide by up to this share of the panel's size to smooth that. The
# surface itself moves by about its square.
SLIDE = 1e-6

# OCC allows no higher degree.
HIGHEST_DEGREE = 25

_ALONG_RULING = np.array([0.0, 0.0, 1.0, 1.0])


def workable(panel: Panel) -> list[Panel]:
    if len(panel.poles) == 2:
        return [panel]
    whole = BSpline.construct_fast(panel.knots, panel.poles, len(panel.knots) - len(panel.poles) - 1)
    smooth = []
    for corner in _corners(whole):
        before, whole = split(whole, corner)
        smooth.append(before)
    surfaces = [Surface(each.c, (each.t, _ALONG_RULING)) for each in map(_rounded, [*smooth, whole])]
    return [Panel(part.poles, part.knots[0]) for surface in surfaces for part in measurable(surface)]


def _corners(rulings: BSpline) -> Array:
    """The parameters at which a border has one."""
    joints, poles = kinks(rulings), cartesian(rulings.c)
    before, after = poles[joints] - poles[joints - 1], poles[joints + 1] - poles[joints]
    sharp = (angle(before, after) > SMOOTH_JOINT) & (np.minimum(length(before), length(after)) > CONFUSION)
    return rulings.t[joints[sharp.any(axis=1)] + 1]


def _rounded(rulings: BSpline) -> BSpline:
    """Homogeneous coordinates are compared about the middle, and in units of the size."""
    if not len(kinks(rulings)):
        return rulings
    rulings = _with_smooth_weights(rulings)
    poles = cartesian(rulings.c)
    middle = np.tile(poles.mean(axis=(0, 1)), (len(poles), 1))
    scale = np.append(np.full(3, length(np.ptp(poles, axis=(0, 1)))), 1)
    local = BSpline.construct_fast(rulings.t, relative_to(middle, rulings.c) / scale, rulings.k)
    local = without_kinks(local, SLIDE * rulings.c[..., 3].min())
    return BSpline.construct_fast(local.t, relative_to(-middle[:1], local.c * scale), local.k)


def _with_smooth_weights(rulings: BSpline) -> BSpline:
    """The same borders, times a cubic on each span that levels their weights at its ends. A circle's have kinks."""
    knots, poles, degree = rulings.tck
    count = len(kinks(rulings)) + 1
    if len(poles) != count * degree + 1 or degree + 3 > HIGHEST_DEGREE:
        return rulings
    spans, joints = poles[degree * np.arange(count)[:, None] + np.arange(degree + 1)], np.unique(knots)
    slopes = degree * (spans[:, [1, -2], :, 3:] / spans[:, [0, -1], :, 3:] - 1)
    widths = np.diff(joints)[:, None, None]
    if (abs(slopes[1:, 0] / widths[1:] + slopes[:-1, 1] / widths[:-1]) * widths[1:]).max() <= SLIDE or slopes.max() > 2:
        return rulings
    factors = np.pad(1 - slopes / 3, [(0, 0), (1, 1), (0, 0), (0, 0)], constant_values=1).repeat(4, axis=3)
    spans = bernstein.product(spans.reshape(count, -1, 8), factors.reshape(count, -1, 8)).reshape(count, -1, 2, 4)
    knots = np.r_[joints[0], joints.repeat(degree + 3), joints[-1]]
    return BSpline.construct_fast(knots, np.concatenate([spans[0, :1], *spans[:, 1:]]), degree + 3)
