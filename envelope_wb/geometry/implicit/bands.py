"""Gives a chain of parabolas its domains: a band that is as wide as the transversal lines allow.

The paper's curves are smooth. On the inner side of a corner the domains overlap, and the value nearer to zero holds. On
the outer side a fan of linear pieces fills the gap between the two normals. Both keep the function continuous.

Beside a cusp both legs claim a point, with opposite signs, and on the normal through the tip with equal magnitudes.
There the legs and the fan get a bias towards the sign of the outside.
"""

from __future__ import annotations

from math import ceil, pi, sqrt

import numpy as np
from scipy.spatial import cKDTree

from ...errors import ToleranceError
from ...texts import tr
from ..arrays import TINY, Array, cross, dot, spread, unit, xy
from .cusps import corner_turns, is_cusp, outer_signs
from .parabolas import Parabolas
from .piecewise import Piecewise
from .polynomials import Polynomials

# The band reaches this share of the way to where two transversal lines cross, or to a centre of curvature.
ROOM = 0.75

# However straight the curve is, the band is no wider to each side than this share of its size.
WIDEST = 0.25

# Tangents that differ by less than this angle make no corner.
KINK = 1e-6

# A blade of a fan covers this angle at most, so that it is at most 9 % above the distance.
BLADE = pi / 4

# Beside a cusp, values of the outer sign count this share less, and others this share more. More would outweigh a
# nearer part of the curve; less would leave the sign to the error of the fit further out than the tolerance.
BIAS = 0.25

# A course stays within this share of the band's width of its parabola, in at most so many chords.
COURSE_SHARE = 0.2
MAX_CHORDS = 64

# The band is halved this often at most, to keep it from reaching through a thin part of a closed curve.
MAX_HALVINGS = 12

# The sides are checked at about this many places along the curve, and at least so many on each span.
PROBES, PROBES_PER_SPAN = 2000, 4

# A ball that shrinks to touch a curve twice gains a digit or more with each step.
SHRINKING_STEPS = 12


def banded(spans: Parabolas, closed: bool, doubt: float) -> Piecewise:
    """A closed chain must run anticlockwise. Parts that are within `doubt` of each other may have crossed."""
    width, turns = _widest(spans), corner_turns(spans, closed, doubt)
    for _ in range(MAX_HALVINGS):
        function = _function(spans, closed, turns, width)
        if not closed or not len(wrong := _on_the_wrong_side(function, spans, width)):
            return function
        width /= 2
    raise ToleranceError(
        tr("The curve comes too close to itself near {at} to tell its sides. Lower the tolerance."), wrong[:1]
    )


def band(function: Piecewise, spans: Parabolas) -> float:
    """The distance from the zero set within which the pieces hold, and so the function is continuous."""
    steepest = abs(function.polynomials.gradients(np.arange(len(function))[:, None], function.courses)).max()
    held = function.reach / steepest
    return float(held if function.closed else min(held, _before_sides_clash(spans, held)))


def _widest(spans: Parabolas) -> float:
    chord = spans.point[1] - spans.point[0]
    leaving, arriving = dot(chord, spans.transversal) / cross(chord, spans.transversal)
    crossing = abs(chord) / (abs(leaving - arriving) + TINY)
    radius = abs(spans.velocity).min(axis=0) ** 3 / (abs(spans.bend) + TINY)
    size = abs(np.ptp(xy(spans.point.ravel()), axis=0) @ [1, 1j])
    outer_side = (leaving - arriving) * spans.bend > 0
    return float(min(WIDEST * size, (ROOM * np.minimum(crossing, radius) - outer_side * abs(_bulges(spans))).min()))


def _bulges(spans: Parabolas) -> Array:
    """How far each span lies to the right of its chord."""
    return spans.bend * spans.step**3 / (8 * abs(spans.point[1] - spans.point[0]))


def _function(spans: Parabolas, closed: bool, turns: Array, width: float) -> Piecewise:
    bulge, forwards = _bulges(spans), unit(spans.point[1] - spans.point[0])
    lift = spans.transversal / cross(forwards, spans.transversal)
    right, left = (
        spans.point - lift * (width + np.maximum(bulge, 0)),
        spans.point + lift * (width - np.minimum(bulge, 0)),
    )
    domains = np.column_stack([*right, *left[::-1]])
    # Any triangle would do. One of the domain's size keeps the coefficients of the size of the values.
    conics = Polynomials.interpolating(np.column_stack([*right, left.mean(axis=0)]), 2, spans.values)
    reach = min(_least(conics, *right), _least(conics, *left), width)
    outside = outer_signs(spans, closed, turns, width)
    courses = _courses(spans, outside * spans.bend > 0, width)

    after, blades, fans = _fans(spans, turns, width)
    order = np.argsort(np.append(np.arange(len(spans)), after), kind="stable")
    polynomials = Polynomials(
        np.vstack([conics.triangles, blades.triangles]), np.vstack([conics.coefficients, blades.coefficients])
    )
    courses = np.vstack([courses, courses[after, -1:].repeat(courses.shape[1], axis=1)])
    signs = np.append(outside, (np.sign(turns) * is_cusp(turns))[after])
    biases = BIAS * signs[order] if signs.any() else None
    domains = np.vstack([domains, fans])
    return Piecewise(polynomials[order], domains[order], courses[order], reach, closed=closed, biases=biases)


def _courses(spans: Parabolas, circumscribed: Array, width: float) -> Array:
    """A polyline of chords for each span, or of tangents if it is `circumscribed`.

    Where both legs of a cusp bend the same way, chords of the outer one would cut through the inner one.
    """
    chords = int(np.clip(ceil(sqrt(abs(_bulges(spans)).max() / (COURSE_SHARE * width))), 2, MAX_CHORDS))
    courses = spans.at(np.linspace(0, 1, chords + 1 + circumscribed.any()))[0]
    if circumscribed.any():
        point, velocity = spans[circumscribed].at(np.arange(chords) / chords)
        courses[circumscribed, 1:-1] = point + velocity * spans.step[circumscribed, None] / (2 * chords)
    return courses


def _least(conics: Polynomials, start: Array, end: Array) -> float:
    """The least magnitude of any of the conics on its segment, on which it has no zero."""
    a, b, c = conics.on_segments(np.arange(len(conics)), start, end).T
    t = np.clip((a - b) / (a - 2 * b + c + TINY), 0, 1)
    return float(abs(np.array([a, c, a * (1 - t) ** 2 + 2 * b * t * (1 - t) + c * t**2])).min())


def _fans(spans: Parabolas, turns: Array, width: float) -> tuple[Array, Polynomials, Array]:
    """The blades outside all corners: the span that each follows, their polynomials, and their domains (n, 4)."""
    counts = np.ceil((abs(turns) - KINK) / BLADE).astype(int)
    corner, rank = spread(counts)
    side, sweep, tip = np.sign(turns[corner]), turns[corner] / counts[corner], spans.point[1, corner]
    middle = -1j * side * unit(spans.velocity[1, corner]) * np.exp(1j * sweep * (rank + 0.5))
    gradient = (side * middle / np.cos(sweep / 2))[:, None]
    triangles = tip[:, None] + width * middle[:, None] * np.array([0, 1 - 0.5j, 1 + 0.5j])
    blades = Polynomials.interpolating(triangles, 2, lambda points: dot(gradient, points - tip[:, None]))
    rim = tip[:, None] + width * middle[:, None] * np.exp(0.5j * abs(sweep)[:, None] * [-1, 1])
    return corner, blades, np.column_stack([tip, rim, tip])


def _probes(spans: Parabolas) -> tuple[Array, Array]:
    """Points spread along the curve, and their unit normals to the right."""
    counts = np.maximum(np.ceil(PROBES * spans.step / spans.step.sum()).astype(int), PROBES_PER_SPAN)
    span, rank = spread(counts)
    point, velocity = spans[span].at(((rank + 0.5) / counts[span])[:, None])
    return point[:, 0], -1j * unit(velocity[:, 0])


def _on_the_wrong_side(function: Piecewise, spans: Parabolas, width: float) -> Array:
    """Points at which a piece wins from beyond a part so thin that the values do not tell which wall is nearer."""
    point, normal = _probes(spans)
    fan = function.courses[:, 0] == function.courses[:, -1]
    tip = function.courses[fan, 0]
    point, normal = np.append(point, tip), np.append(normal, unit(function.domains[fan].mean(axis=1) - tip))
    probes = (point + normal * function.reach * np.array([[-0.9], [-0.5], [0.5], [0.9]])).ravel()
    wrong = probes[(function.values(probes) < 0) != function.outline.encloses(probes)]
    deviation = abs(_bulges(spans)).max() / (function.courses.shape[1] - 1 - (function.biases is not None)) ** 2
    return wrong[abs(function.outline.distances(wrong, function.extent)[0]) > 1.1 * deviation + 1e-9 * width]


def _before_sides_clash(spans: Parabolas, limit: float) -> float:
    """The least distance at which the left of one part of an open curve meets the right of another."""
    point, normal = _probes(spans)
    tree, own, side = cKDTree(xy(point)), np.tile(np.arange(len(point)), 2), np.repeat([-1, 1], len(point))
    outwards, radius, other = side * normal[own], np.full(len(own), limit), own.copy()
    busy = np.arange(len(own))
    for _ in range(SHRINKING_STEPS):
        distance, nearest = tree.query(xy(point[own[busy]] + radius[busy] * outwards[busy]))
        inside = distance < radius[busy] * (1 - 1e-6)
        busy, nearest = busy[inside], nearest[inside]
        away = point[nearest] - point[own[busy]]
        radius[busy], other[busy] = dot(away, away) / (2 * dot(outwards[busy], away)), nearest
    clash = side * dot(normal[other], point[own] + radius * outwards - point[other]) < 0
    return float(radius[clash].min(initial=limit))
