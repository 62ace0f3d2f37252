"""Exact envelopes of rational families of planes (Pottmann and Peternell, sections 5.2 and 5.3).

A plane U holds the homogeneous points X with U · X = 0. Its ruling is where it meets its derivative U'.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...errors import InputError
from ...texts import tr
from ..arrays import Array, cut_intervals
from ..pipes.vectors import cartesian, cross_product, dot_product, length, relative_to, subdivide
from ..splines import bernstein
from ..splines.chaining import CONFUSION
from ..splines.curves import Chain, hodograph, homogeneous
from ..splines.knots import steady_joints
from ..splines.roots import sign_changes
from .strips import Panel

# A polynomial is zero below this share of the terms that it was summed from.
ROUNDING = 1e-10

# A weight that has a negative coefficient after this many halvings comes too close to zero to be written.
MOST_HALVINGS = 8

# Joints of the guides that are passed within this share of the time are one.
SAME_TIME = 1e-8

# The envelope of guides of degree n has degree 5n - 2, and OCC allows 25.
HIGHEST_GUIDE_DEGREE = 5


def from_control_planes(planes: Array, cuts: Array, degree: int, origin: Array) -> list[Panel]:
    """The envelope of the uniform B-spline of `planes` (n, 4), between two planes `cuts` (2, 4).

    The planes are given around `origin`. Each border is U × U' × cut, of degree 2 `degree` - 2.
    """
    knots = np.clip(np.arange(len(planes) + degree + 1.0) - degree, 0, len(planes) - degree)
    family = bernstein.from_bspline(planes, knots, 0, knots[-1])[0]
    spans = np.stack([_wedge(family[:, :-1], family[:, 1:], cut[None, None]) for cut in cuts], axis=2)
    if abs(spans[..., 3]).max(axis=1).min() <= ROUNDING:
        raise InputError(
            tr(
                "The rulings do not meet both cutting planes, near {at}. "
                "Tilt neighbouring control planes against each other, and put the cutting planes across them."
            ),
            [origin],
        )
    return _panels(spans, origin)


def from_guides(guides: Sequence[Chain]) -> list[Panel]:
    """The envelope of the plane through three moving points A, B and C, as far as it lies within their triangle.

    The ruling is where U' · X = 0. With α = U' · A and β = U' · B, it crosses the side AB at βA - αB, if their signs
    differ. So it cuts off the corner whose sign is the odd one.
    """
    if (degree := max(guide.degree for guide in guides)) > HIGHEST_GUIDE_DEGREE:
        raise InputError(
            tr(
                "A guide has degree {degree}. Redraw it with a degree of {highest_guide_degree} at most.",
                degree=degree,
                highest_guide_degree=HIGHEST_GUIDE_DEGREE,
            )
        )
    origin = np.mean([guide.poles.mean(axis=(0, 1)) for guide in guides], axis=0)
    corners = _in_step(guides, origin)
    rates = _rates(corners)
    noise = ROUNDING * abs(corners[..., :3]).max() ** 3
    roots = [sign_changes(rates[..., k], noise) for k in range(3)]
    span, low, high = cut_intervals(len(corners), *map(np.concatenate, zip(*roots)))
    span, low, high = (each[high - low > 1e-8] for each in (span, low, high))
    corners, rates = (bernstein.restrict(each[span], low, high) for each in (corners, rates))

    signs = np.sign(rates.mean(axis=1)) * (abs(rates).max(axis=1) > noise)
    odd = (signs != 0) & (signs * np.roll(signs, 1, axis=1) <= 0) & (signs * np.roll(signs, 2, axis=1) <= 0)
    rows = np.flatnonzero(odd.any(axis=1))
    if not len(rows):
        raise InputError(
            tr(
                "The plane through the guides has no envelope between them, from {at} on. It must tilt about a line "
                "across their triangle: let one guide fall as the others rise, or reverse one."
            ),
            cartesian(corners[0, 0]) + origin,
        )
    tip = odd[rows].argmax(axis=1)
    borders = [
        bernstein.product(rates[rows, :, foot, None], corners[rows, :, tip])
        - bernstein.product(rates[rows, :, tip, None], corners[rows, :, foot])
        for foot in ((tip + 1) % 3, (tip + 2) % 3)
    ]
    return _panels(np.stack(borders, axis=2), origin)


def _in_step(guides: Sequence[Chain], origin: Array) -> Array:
    """(n, degree + 1, 3, 4): the guides on common spans."""
    degree, times = max(guide.degree for guide in guides), [_times(guide) for guide in guides]
    breaks = np.sort(np.concatenate(times))
    breaks = np.append(breaks[:-1][np.diff(breaks) > SAME_TIME], 1)
    columns = []
    for guide, own in zip(guides, times):
        span = np.searchsorted(own, (breaks[:-1] + breaks[1:]) / 2) - 1
        spans = relative_to(origin[None], bernstein.elevate(guide.spans, degree)[span])
        low, high = ((ends - own[span]) / np.diff(own)[span] for ends in (breaks[:-1], breaks[1:]))
        columns.append(bernstein.restrict(spans / spans[..., 3].max(), low, high))
    return np.stack(columns, axis=2)


def _times(guide: Chain) -> Array:
    """When, from 0 to 1, a point passes the joints if its speed never jumps. For a C¹ spline these are its knots."""
    poles, weights = guide.poles, guide.spans[..., 3]
    leaving = length(poles[1:, 1] - poles[1:, 0]) * weights[1:, 1] / weights[1:, 0]
    arriving = length(poles[:-1, -1] - poles[:-1, -2]) * weights[:-1, -2] / weights[:-1, -1]
    moving = np.minimum(leaving, arriving) > CONFUSION
    times = np.cumsum(np.cumprod(np.append(1, np.where(moving, leaving, 1) / np.where(moving, arriving, 1))))
    return np.append(0, times / times[-1])


def _rates(corners: Array) -> Array:
    """(n, 4 degree - 1, 3): U' · A is -det(A', A, B, C), and A' may give way to differences of one degree less."""
    a, b, c = np.moveaxis(corners, 2, 0)
    return np.stack(
        [dot_product(_wedge(p[:, :-1], p[:, 1:], q), r) for p, q, r in ((a, b, c), (b, c, a), (c, a, b))], axis=2
    )


def _wedge(a: Array, b: Array, c: Array) -> Array:
    """The vector product of three polynomials in four dimensions: the point on three planes, or the other way round."""
    c = np.broadcast_to(c, (len(a), *c.shape[1:]))
    minors = [dot_product(cross_product(a[..., k], b[..., k]), c[..., k]) for k in map(list, combinations(range(4), 3))]
    return np.stack(minors[::-1], axis=2) * [1, -1, 1, -1]


def _panels(spans: Array, origin: Array) -> list[Panel]:
    """From Bézier patches (n, degree + 1, 2, 4). Those that follow on share a panel."""
    spans = _with_positive_weights(spans, origin)
    _check_regular(spans, origin)
    poles, weights = cartesian(spans) + origin, spans[..., 3]
    apart = length(poles[1:, 0] - poles[:-1, -1]).max(axis=1) > CONFUSION
    panels, degree = [], spans.shape[1] - 1
    for rows in np.split(np.arange(len(spans)), np.flatnonzero(apart) + 1):
        # Scaling the weights of one border of a patch only slides the parameter along its rulings.
        scales = np.cumprod(np.vstack([1 / weights[rows[0], 0], weights[rows[:-1], -1] / weights[rows[1:], 0]]), axis=0)
        net = homogeneous(poles[rows], weights[rows] * scales[:, None])
        # The longer border sets the pace, as the other may be an apex.
        border = length(np.diff(poles[rows], axis=1)).sum(axis=(0, 1)).argmax()
        joints = steady_joints(poles[rows, :, border], net[:, :, border, 3])
        knots = np.r_[0, joints.repeat(degree), joints[-1]] * len(rows) / joints[-1]
        panels.append(Panel(np.concatenate([net[0, :1], *net[:, 1:]]), knots))
    return panels


def _with_positive_weights(spans: Array, origin: Array) -> Array:
    spans = spans * np.where(spans[..., 3:].mean(axis=1, keepdims=True) < 0, -1, 1)
    for _ in range(MOST_HALVINGS):
        poor = spans[..., 3] <= ROUNDING * spans[..., 3].max(axis=1, keepdims=True)
        if not poor.any():
            return spans
        spans = subdivide(spans.reshape(*spans.shape[:2], 8), 2).reshape(-1, *spans.shape[1:])
    tips = spans[:, 0].reshape(-1, 4)
    nearest = cartesian(tips[[np.argmax(tips[:, 3] / length(tips))]])
    raise InputError(
        tr(
            "A ruling has no definite ends, so the surface that passes {at} runs off to infinity. "
            "Let the plane keep turning one way, about lines that cross both borders."
        ),
        nearest + origin,
    )


def _check_regular(spans: Array, origin: Array) -> None:
    """The edge of regression lies between two borders A and B where A' and B' point to opposite sides of the ruling."""
    (a, b), weights = np.moveaxis(spans[..., :3], 2, 0), np.moveaxis(spans[..., 3:], 2, 0)
    ruling = bernstein.product(b, weights[0]) - bernstein.product(a, weights[1])
    rates = [hodograph(*border) for border in zip((a, b), weights)]
    normals = [cross_product(rate, ruling) for rate in rates]
    scale = np.maximum(*(length(rate).max(axis=1) for rate in rates)) * length(ruling).max(axis=1)
    extent = np.maximum(*(length(normal).max(axis=1) for normal in normals))
    if (extent <= ROUNDING * scale).any():
        place = cartesian(spans[(extent - ROUNDING * scale).argmin(), 0])
        raise InputError(
            tr("The envelope is only a line, through {at}. Move a plane or a guide off it."), place + origin
        )
    agreement, noise = dot_product(*normals), ROUNDING * extent**2
    span, low, high = cut_intervals(len(spans), *sign_changes(agreement, noise))
    folded = np.flatnonzero(bernstein.evaluate(agreement[span], (low + high) / 2) < -noise[span])
    if len(folded):
        k = folded[:1]
        t = (low[k] + high[k]) / 2
        tips = cartesian(bernstein.evaluate(spans[span[k]], t))[0]
        speeds = [
            length(bernstein.evaluate(n[span[k]], t))[0] / bernstein.evaluate(w[span[k]], t)[0, 0] ** 2
            for n, w in zip(normals, weights)
        ]
        raise InputError(
            tr(
                "The edge of regression crosses the surface at {at}, where it would fold. "
                "Move the borders to one side of that point, or let the planes turn more evenly."
            ),
            [origin + np.average(tips, axis=0, weights=speeds[::-1])],
        )
