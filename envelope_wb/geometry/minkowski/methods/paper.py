"""The methods of Lee, Kim and Elber 1998, section 4, whose equations are cited by number.

Each takes compatible pairs C₁(t) and C₂(s), and gives `count` Bézier spans for each, in order, that run from one end of
its convolution to the other. How accurate they are is for the caller to find out.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.interpolate import BSpline

from ...arrays import TINY, Array, cross, dot
from ...splines import bernstein
from .beziers import Beziers, extraction, knot_vector
from .pairs import Pairs, Side

ENDS = np.array([0.0, 1.0])

# LSC takes this many samples for each pole.
OVERSAMPLING = 4

# Where C₂ has an inflection, ds/dt is infinite. HIC holds its end speeds to this many chords; at 3 a cubic can stall.
MAX_SPEED = 2.5

# The handles of a quadratic, as shares of its chord. Only rounding, in a very flat segment, takes them out of range.
HANDLE_RANGE = (1e-6, 1.0)

# TMC matches this many tangents for each span of s(t). It is the paper's N₀.
MATCHED_TANGENTS = 15


@dataclass(frozen=True)
class Method:
    """The `counts` of spans are tried in turn before a pair is subdivided.

    Within a pair, the spans join with `smoothness` continuous derivatives.
    """

    approximate: Callable[[Pairs, int], Beziers]
    counts: tuple[int, ...] = (1,)
    smoothness: int = 0


def methods(degree: int) -> dict[str, Method]:
    """By name. Only LSC and BIC have a choice of degree."""
    growing = (1, 2, 3, 4, 6, 8, 12, 16)
    return {
        "CTC": Method(translated_poles),
        "LSC": Method(partial(least_squares, degree=degree), growing, degree - 1),
        "BIC": Method(partial(interpolation, degree=degree), growing, degree - 1),
        "HIC": Method(hermite),
        "QAC": Method(quadratic_second),
        "QAC-swapped": Method(lambda pairs, count: quadratic_second(pairs.swapped(), count)),
        "QAC-both": Method(quadratic_both),
        "QAC-both-swapped": Method(lambda pairs, count: quadratic_both(pairs.swapped(), count)),
        "LRC": Method(linear_reparametrisation),
        "TMC": Method(matched_tangent_fields, (1, 2, 4)),
        "SRC": Method(sampled_reparametrisation, (1, 2, 4, 8)),
    }


def translated_poles(pairs: Pairs, count: int) -> Beziers:
    """CTC: each pole of C₁ moves by the point of C₂ that is parallel to C₁ at the pole's node (25 to 27)."""
    first = pairs.first.beziers
    degree = max(first.degree, *pairs.second.degrees[:2])
    numerator, weight = first.homogeneous(degree)
    shifts = pairs.second.jet(pairs.reparametrisation(np.linspace(0, 1, degree + 1)))[0].point
    return Beziers(numerator + weight * shifts, first.weight)


def least_squares(pairs: Pairs, count: int, degree: int) -> Beziers:
    """LSC: the B-spline that is nearest to points of the convolution (28)."""
    t = np.linspace(0, 1, OVERSAMPLING * (count + degree))
    return _spline_through(pairs.points(t), t, count, degree)


def interpolation(pairs: Pairs, count: int, degree: int) -> Beziers:
    """BIC: the B-spline through points of the convolution (28), one at the node of each pole."""
    t = np.convolve(knot_vector(count, degree, degree - 1)[1:-1], np.ones(degree), "valid") / degree
    return _spline_through(pairs.points(t), t, count, degree)


def hermite(pairs: Pairs, count: int) -> Beziers:
    """HIC: the cubic with the convolution's end points and derivatives (30). ds/dt is a ratio of turning rates (33)."""
    (first, first_rate), (second, second_rate) = pairs.first.jet(ENDS), pairs.second.jet(ENDS)
    ends, speed = first.point + second.point, first.speed + second.speed * abs(first_rate) / (abs(second_rate) + TINY)
    chord = np.diff(ends)
    sense = np.sign(dot(chord, first.tangent))
    handles = sense * first.tangent * np.clip(sense * speed, 0, MAX_SPEED * abs(chord)) / 3
    return Beziers.polynomial(np.column_stack([ends[:, 0], ends + handles * [1, -1], ends[:, 1]]))


def quadratic_second(pairs: Pairs, count: int) -> Beziers:
    """QAC: C₁(t) + Q₂(s(t)), which is the exact convolution of C₁ with a quadratic near C₂ (37)."""
    return pairs.first.beziers + _parallel_to(_quadratics(pairs.second), pairs.first.headings)


def quadratic_both(pairs: Pairs, count: int) -> Beziers:
    """QAC with both segments replaced: Q₁(t) + Q₂(s(t)), of degree 4 (Figure 25)."""
    first = _quadratics(pairs.first)
    return Beziers.polynomial(first) + _parallel_to(_quadratics(pairs.second), np.diff(first))


def linear_reparametrisation(pairs: Pairs, count: int) -> Beziers:
    """LRC: C₁(t) + C₂(s) with s linear in t (41)."""
    return pairs.first.beziers + pairs.second.beziers


def matched_tangent_fields(pairs: Pairs, count: int) -> Beziers:
    """TMC: s(t) is the polyline that is nearest to the best discrete match of the two tangent fields (44, 45)."""
    t = np.linspace(0, 1, MATCHED_TANGENTS * count)
    match = _best_match(pairs.first.jet(t)[0].tangent, pairs.second.jet(t)[0].tangent)
    breaks = _nearest_poles(t[match], t, count, degree=1)
    return _reparametrised(pairs, np.maximum.accumulate(np.clip(breaks, 0, 1), axis=1))


def sampled_reparametrisation(pairs: Pairs, count: int) -> Beziers:
    """SRC: s(t) is the polyline through exact values (47, 48)."""
    return _reparametrised(pairs, pairs.reparametrisation(np.linspace(0, 1, count + 1)))


def _spline_through(points: Array, t: Array, count: int, degree: int) -> Beziers:
    poles = _nearest_poles(points - points[:, :1], t, count, degree) + points[:, :1]
    return Beziers.polynomial((poles @ extraction(count, degree, degree - 1).T).reshape(-1, degree + 1))


def _nearest_poles(values: Array, t: Array, count: int, degree: int) -> Array:
    """Of the uniform B-splines that come nearest to `values` (n, m) at `t` (m,), and take the first and the last."""
    basis = BSpline(knot_vector(count, degree, degree - 1), np.eye(count + degree), degree)(t)
    ends = values[:, [0, -1]]
    inner = (values - ends @ basis[:, [0, -1]].T) @ np.linalg.pinv(basis[:, 1:-1]).T
    return np.column_stack([ends[:, 0], inner, ends[:, 1]])


def _quadratics(side: Side) -> Array:
    """The poles (n, 3) of the quadratics with the segments' ends and end tangents (38)."""
    (start, end), (leaving, arriving), _ = (values.T for values in side.jet(ENDS)[0])
    chord = end - start
    share = np.clip(abs(cross(chord, arriving)) / (abs(cross(leaving, arriving) * chord) + TINY), *HANDLE_RANGE)
    return np.column_stack([start, start + np.copysign(share * abs(chord), dot(chord, leaving)) * leaving, end])


def _parallel_to(quadratics: Array, headings: Array) -> Beziers:
    """Q(s(t)) for quadratics (n, 3), with the rational s(t) that makes each parallel to a polynomial heading (36).

    A heading is x times its first direction plus y times its last. If Q's handles are a and b long, it is parallel to
    (1 - s) a times the first plus s b times the last, so 1 - s and s are as bx and ay.
    """
    first, last = headings[:, :1] / abs(headings[:, :1]), headings[:, -1:] / abs(headings[:, -1:])
    a, b = abs(np.diff(quadratics)).T[..., None]
    u, v = b * cross(headings, last), a * cross(first, headings)
    u[:, -1] = v[:, 0] = 0
    basis = np.array([bernstein.product(u, u), 2 * bernstein.product(u, v), bernstein.product(v, v)])
    return Beziers((basis * quadratics.T[..., None]).sum(axis=0), basis.sum(axis=0))


def _reparametrised(pairs: Pairs, breaks: Array) -> Beziers:
    """C₁(t) + C₂(s(t)), where s is linear between the values (n, count + 1) that it has at evenly spaced t."""
    even = np.broadcast_to(np.linspace(0, 1, breaks.shape[1]), breaks.shape)
    return pairs.first.beziers.divided(even) + pairs.second.beziers.divided(breaks)


def _best_match(first: Array, second: Array) -> Array:
    """For unit tangents (n, m), the j(i) that never falls, keeps both ends, and brings second[j] nearest to first[i].

    This is dynamic programming. The squared distance ranks as the inner product does, and keeps its digits.
    """
    columns = np.arange(first.shape[1], dtype=np.uint8)
    cost, choices = np.where(columns == 0, 0.0, np.full(first.shape, np.inf)), []
    for tangent in first.T[1:, :, None]:
        least = np.minimum.accumulate(cost, axis=1)
        choices.append(np.maximum.accumulate(columns * (cost == least), axis=1))
        cost = least + abs(tangent - second) ** 2
    match = [np.full((len(first), 1), columns[-1])]
    for choice in choices[::-1]:
        match.append(np.take_along_axis(choice, match[-1], axis=1))
    return np.hstack(match[::-1])
