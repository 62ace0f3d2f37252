"""Tool reach: the largest disc that rolls along one side of a boundary and touches all of it.

That is also the largest offset on that side from which nothing has to be trimmed (Maekawa et al. 1998, Remark 3.1).
A disc that touches at p, with normal n, reaches another point q at the radius |q - p|² / (2 n · (q - p)). The least
of those radii is at a concave corner, in the tightest concave bend, across a neck, or at the end of an open curve.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

import numpy as np

from ...limits import check_pieces
from ..arrays import TINY, Array, cross, dot, run_ends, run_starts
from ..regions.boxes import BoxTree
from ..regions.crossings import MAX_TURNING
from ..regions.region import Region
from ..regions.spans import EXACT, Spans, concatenate
from ..splines.roots import smooth_sign_changes
from ..splines.segments import MAX_ROUNDS, Segments, chord_distance, split_pairs
from ..splines.stretches import MAX_KINK
from .tracing import RoundTrip

# No neck is narrower than the one found by more than this share.
PRECISION = 5e-7

# Segments that may hold the narrowest neck are cut into this many.
REFINEMENT = 3

# Up to this many segments are paired each with all. For more the search starts nearer, and widens by this factor.
FEW_SEGMENTS = 200
WIDENING = 4


@dataclass(frozen=True)
class Limit:
    """The disc of this radius and centre is stopped at the `points`."""

    radius: float = inf
    cause: str | None = None
    points: tuple[complex, ...] = ()
    centre: complex = 0j


def reach(shape: Region) -> Limit:
    """The limit on the right of the chains, which for closed ones is outside the material."""
    trip = RoundTrip.of(shape)
    ahead, inner = ~trip.back, ~trip.back & ~trip.caps
    if (concave := inner & (trip.angle < -MAX_KINK)).any():
        corner = complex(trip.spans.ends[1, concave][trip.angle[concave].argmin()])
        return Limit(0.0, "corner", (corner,), corner)
    limit = min(_bend(shape.curves), _ends(shape), key=lambda limit: limit.radius)

    fans, joint = trip.fans(trip.angle > 0)
    place = trip.origin + trip.chain
    place = np.concatenate([place, (place[joint] + place[trip.following[joint]]) / 2])
    neck = _neck(concatenate([trip.spans, fans]), np.concatenate([ahead, inner[joint]]), place, limit.radius)
    return neck if neck.radius < limit.radius * (1 - 2 * PRECISION) else limit


def _bend(spans: Spans) -> Limit:
    concave = np.flatnonzero(spans.concave)

    def tightening(row: Array, t: Array) -> Array:
        jet, rate, speed_slope, rate_slope = spans.bending_jet(concave[row], t)
        return (speed_slope * rate - jet.speed * rate_slope) / abs(np.diff(spans.ends[:, concave[row]], axis=0)[0])

    row, t = smooth_sign_changes(tightening, len(concave), 1e-12)
    # At a doubled pole the curvature is 0/0, so there are also places just inside the ends.
    ends = np.array([0, 1e-7, 1 - 1e-7, 1])
    index = np.concatenate([concave[row], np.repeat(np.arange(len(spans)), len(ends))])
    jet, rate = spans.turning_jet(index, np.concatenate([t, np.tile(ends, len(spans))]))
    return _least(np.where(rate < -1e-9, jet.speed / (abs(rate) + TINY), inf), "curvature", jet.point, jet.tangent)


def _ends(shape: Region) -> Limit:
    """The discs that touch open chains at their ends, against every span."""
    spans, is_open = shape.curves, ~shape.closed[shape.chain]
    end, own = np.nonzero([is_open & run_starts(shape.chain), is_open & run_ends(shape.chain)])
    tips = spans.jet(own, end.astype(float))
    size = abs(spans.ends - spans.ends[0, 0]).max()

    def slope(pair: Array, t: Array) -> Array:
        tip, span = np.divmod(pair, len(spans))
        jet = spans.jet(span, t)
        chord, tangent = (jet.point - tips.point[tip]) / size, tips.tangent[tip]
        return cross(jet.tangent, tangent) * abs(chord) ** 2 - 2 * cross(chord, tangent) * dot(chord, jet.tangent)

    check_pieces(len(own) * len(spans), lambda: tips.point[0])
    every = np.arange(len(own) * len(spans))
    pair, t = smooth_sign_changes(slope, len(every), 1e-15)
    tip, span = np.divmod(np.concatenate([pair, every, every]), len(spans))
    others = spans.jet(span, np.concatenate([t, np.zeros(len(every)), np.ones(len(every))])).point
    radius = _touching_radius(tips.point[tip], tips.tangent[tip], others, size)
    return _least(radius, "end", tips.point[tip], tips.tangent[tip], others)


def _neck(spans: Spans, rolled: Array, place: Array, bound: float) -> Limit:
    """The least disc across a chord that is normal to a `rolled` span and to any other, if it is below the bound.

    Spans whose `place` differs by 1 at most are neighbours, and a bend between them would be tighter than any neck.
    The search widens from near by, or a plate with many holes would pair each with all.
    """
    segments, _ = Segments.whole(spans).refined(MAX_TURNING)
    size = abs(spans.ends - spans.ends[0, 0]).max() + segments.deviation.max()
    radius = size * (FEW_SEGMENTS / len(segments)) ** 2
    while radius < min(bound, size):
        if (neck := _neck_below(radius, segments, rolled, place, size)).cause:
            return neck
        radius *= WIDENING
    return _neck_below(bound, segments, rolled, place, size)


def _neck_below(bound: float, segments: Segments, rolled: Array, place: Array, size: float) -> Limit:
    """Pairs of segments are refined for as long as they may hold a shorter chord than the best so far."""
    ours = segments[rolled[segments.index]]
    first, second = BoxTree(segments.boxes()).query(ours.boxes(2 * min(bound, size)))
    apart = abs(place[ours.index[first]] - place[segments.index[second]]) > 1
    check_pieces(apart.sum(), lambda: ours.point[0, first[0]])
    a, b, best = ours[first[apart]], segments[second[apart]], Limit(bound)
    for _ in range(MAX_ROUNDS):
        facing = _may_face(a, b, 1e-12 * size)
        a, b = a[facing], b[facing]
        best = min(best, _least_across(a, b, size), key=lambda limit: limit.radius)
        slack = a.deviation + b.deviation
        clearance = np.fmax(chord_distance(a, b.point[0], b.chord) - slack, _between_circles(a, b))
        doubt = clearance / 2 < best.radius * (1 - PRECISION)
        doubt &= a.turning + b.turning > 1e-9
        if not doubt.any():
            break
        # A segment is cut if it is the more bent of the two, or not far short of that.
        bent = [(s.turning * 8 > a.turning + b.turning) | (s.deviation * 8 > slack) for s in (a, b)]
        a, b, _pair = split_pairs(a[doubt], b[doubt], *(np.where(marks[doubt], REFINEMENT, 1) for marks in bent))
    return best


def _circles(segments: Segments) -> tuple[Array, Array]:
    """The centres and radii of the segments that are arcs, and NaN for the others."""
    centre = segments.curves.centres[segments.index]
    return centre, abs(segments.point[0] - centre)


def _between_circles(a: Segments, b: Segments) -> Array:
    """For two arcs, the shortest chord that matters. Their own chords would never settle concentric ones.

    Across a single circle there is none: that is a bend.
    """
    (a_centre, a_radius), (b_centre, b_radius) = _circles(a), _circles(b)
    step, shift = abs(a_radius - b_radius), abs(a_centre - b_centre)
    return np.where(step + shift < EXACT * a_radius, inf, np.maximum(step - shift, shift - a_radius - b_radius))


def _least_across(a: Segments, b: Segments, size: float) -> Limit:
    """The least disc between the ends of segments, or between an end and its foot on a line or an arc."""

    def feet(on: Segments, ends: Array) -> Array:
        centre, radius = _circles(on)
        beside = (dot(on.tangent[0], ends - on.point[0]) > 0) & (dot(on.tangent[1], ends - on.point[1]) < 0)
        curved = np.where(beside & (radius > 0), centre + radius * np.exp(1j * np.angle(ends - centre)), on.point)
        return np.where(on.deviation == 0, on.point[0] + on.nearest(ends)[0] * on.chord, curved)

    points = np.vstack([a.point, a.point, a.point, feet(a, b.point)]).ravel()
    others = np.vstack([b.point, b.point[::-1], feet(b, a.point), b.point]).ravel()
    tangents = np.tile(a.tangent, (4, 1)).ravel()
    return _least(_touching_radius(points, tangents, others, size), "neck", points, tangents, others)


def _may_face(a: Segments, b: Segments, noise: float) -> Array:
    """Marks the pairs that may hold a chord which leaves both on their right and at right angles."""
    chords, cones = b.point[:, None] - a.point, (a.turning + b.turning) / 2
    possible = abs(np.angle(-a.direction.conj() * b.direction)) <= cones + 1e-9
    slack = a.deviation + b.deviation + noise
    for own, outward in ((a, chords), (b, -chords)):
        local = (outward * own.direction.conj()).reshape(4, len(a))
        depth = -local.imag.min(axis=0)
        aside = np.maximum(local.real.min(axis=0), -local.real.max(axis=0))
        possible &= (depth + slack > 2 * noise) & (aside - slack <= (depth + slack) * np.tan(own.turning / 2))
    return possible


def _touching_radius(points: Array, tangents: Array, others: Array, size: float) -> Array:
    """Of the disc on the right of each point that passes through the other. Rounding blurs those of near points."""
    depth = cross(others - points, tangents)
    return np.where(depth > 1e-8 * size, abs(others - points) ** 2 / (2 * abs(depth) + TINY), inf)


def _least(radius: Array, cause: str, points: Array, tangents: Array, *others: Array) -> Limit:
    if not np.isfinite(radius).any():
        return Limit()
    k = radius.argmin()
    places = tuple(complex(column[k]) for column in (points, *others))
    return Limit(float(radius[k]), cause, places, complex(points[k] - 1j * radius[k] * tangents[k]))
