"""A polyline of few segments that has the knot type of its spine (Maekawa et al. 1998, section 6).

Its vertices lie on the spine. If each normal disc of an arc cuts the arc's chord inside the safe pipe, the crossing
moves from one end of the chord to the other, and never turns back, because no two discs share a point. So each disc
holds exactly one point of the polyline, and sliding that point to the disc's centre is an isotopy.

A spine with sharp corners has no safe pipe. There the isotopy slides each arc straight onto its chord, and `_clashes`
proves that nothing collides on the way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf, pi
from typing import NamedTuple

import numpy as np

from ...errors import InputError, ToleranceError
from ...texts import tr
from ..arrays import TINY, Array, marked, spread
from ..splines import bernstein
from ..splines.chaining import CONFUSION
from ..splines.nearby import within
from .body import body_limit
from .curvature import refuse_cusps
from .discs import Discs
from .radius import first_contact
from .spine import Spine
from .vectors import across, angle, cartesian, dot, length, subdivide, unit

# The polyline keeps within this share of the safe radius, so that its own distant parts stay clearly apart.
SAFE_SHARE = 0.9

# Each arc is bounded in this many parts on each piece. The bound is then within about 1 % of the truth.
PARTS = 8

# The first guess at the spacing sums the curvature over this many steps a piece.
STEPS = 16

# The spacing is evened out this often at most, each time with a larger share of spare segments.
SPARE = 0.002 * 1.6 ** np.arange(8)

# A chord that misses by far says little about how many are needed. It counts as no more than this many.
MOST_SHARES = 3.0

# Even a line counts as this share of a segment, so that sums of shares rise strictly and can be inverted.
LEAST_SHARE = 1e-9

# Two chords are tried as one if their reaches add up to less than this multiple of what is allowed. Around a bend it
# takes a half; across an inflection, more will do.
WORTH_JOINING = 1.5

# OCC takes seconds for a wire of this many edges, and half a gigabyte.
MOST_SEGMENTS = 500_000

# After this many halvings a segment is narrower than rounding.
MAX_HALVINGS = 52

# Arcs are bounded in batches of about this many coefficients, which bounds the memory.
BATCH = 2**18


def isotopic_polyline(spine: Spine, tolerance: float) -> Array:
    """The vertices (n + 1, 3), in global coordinates. The spine's ends and corners are among them."""
    allowed = max(min(tolerance, SAFE_SHARE * _room(spine)) - spine.noise, TINY)
    discs = Discs.of(spine).refined()
    corners = np.flatnonzero(discs.corner) + 1.0
    arcs = _Arcs(spine, discs, allowed)
    kept = np.union1d([0, len(discs.span)], corners)
    polygon = arcs.evenly_spaced(np.union1d(kept, _ends_of_lines(spine, discs)))
    polygon = arcs.thinned(arcs.halved_where(arcs.strays, polygon), kept)
    polygon = arcs.halved_where(arcs.strays_or_clashes if len(corners) else arcs.strays, polygon)
    vertices = arcs.points(polygon.cuts) + spine.origin
    if spine.closed:
        vertices[-1] = vertices[0]
    return vertices


def _room(spine: Spine) -> float:
    """The safe radius, or infinity if corners leave the proof to `_clashes`. A spine with no room is refused."""
    refuse_cusps(spine)
    if spine.unbounded.any():
        span, end = np.argwhere(spine.unbounded)[0]
        raise InputError(
            tr(
                "The spine has unbounded curvature from a doubled pole on {name} at {at}, so it has no safe pipe. "
                "Move the poles apart.",
                name=spine.names[span],
            ),
            [cartesian(spine.spans[span, -end]) + spine.origin],
        )
    if spine.corners.any():
        contact, room = body_limit(spine, Discs.of(spine, balls=True), below=CONFUSION), inf
    else:
        _, contact = first_contact(spine) or (None, None)
        room = contact.radius if contact else inf
    if contact and contact.radius <= 2 * spine.noise:
        raise _touching([contact.touch + spine.origin])
    return room


def _ends_of_lines(spine: Spine, discs: Discs) -> Array:
    """A line has no curvature to space vertices by, so it starts as one segment."""
    lines = np.flatnonzero(spine.straight[discs.span] & ~discs.fans)
    following = lines + 1
    return np.union1d(lines, following + np.append(discs.fans, False)[following])


class _Polygon(NamedTuple):
    """The chords of a spine between `cuts`, which are rising values of the discs' parameter u, with their `bounds`."""

    cuts: Array
    reach: Array
    lean: Array


@dataclass(frozen=True)
class _Arcs:
    """Measures and improves the polygons in a spine, whose chords may have the `allowed` reach."""

    spine: Spine
    discs: Discs
    allowed: float

    def points(self, cuts: Array) -> Array:
        return self.discs.at(*self.discs.locate(cuts))[0]

    def bounds(self, low: Array, high: Array) -> Array:
        """(2, n): the reach from its centre at which a disc of each arc cuts the chord, and the lean of its normal.

        A disc whose centre is h from the chord's line, and that leans by β, cuts the line within h / cos β.
        """
        discs, start = self.discs, self.points(low)
        direction = unit(self.points(high) - start)
        arcs, rank = spread(np.ceil(high).astype(int) - low.astype(int))
        pieces = low.astype(int)[arcs] + rank
        bounds, size = np.zeros((2, len(low))), BATCH // (PARTS * (discs.poles[0].size + discs.tangents[0].size)) + 1
        for first in range(0, len(arcs), size):
            arc, piece = arcs[first : first + size], pieces[first : first + size]
            interval = np.maximum(low[arc] - piece, 0), np.minimum(high[arc] - piece, 1)
            poles, tangents = (
                subdivide(bernstein.restrict(field[piece], *interval), PARTS).reshape(len(arc), PARTS, *field.shape[1:])
                for field in (discs.poles, discs.tangents)
            )
            axis = direction[arc, None, None]
            height = length(across(cartesian(poles) - start[arc, None, None], axis)).max(axis=2)
            cosine = (dot(tangents, axis) / length(tangents)).min(axis=2)
            reach = np.where(cosine > 0, height / np.maximum(cosine, TINY), inf)
            np.maximum.at(bounds[0], arc, reach.max(axis=1))
            np.maximum.at(bounds[1], arc, np.arccos(np.clip(cosine.min(axis=1), -1, 1)))
        return bounds

    def recut(self, polygon: _Polygon, cuts: Array) -> _Polygon:
        """Only the chords that are new are measured."""
        old = np.minimum(np.searchsorted(polygon.cuts, cuts[:-1]), len(polygon.reach) - 1)
        new = np.flatnonzero((polygon.cuts[old] != cuts[:-1]) | (polygon.cuts[old + 1] != cuts[1:]))
        reach, lean = polygon.reach[old], polygon.lean[old]
        reach[new], lean[new] = self.bounds(cuts[new], cuts[new + 1])
        return _Polygon(cuts, reach, lean)

    def strays(self, polygon: _Polygon) -> Array:
        return polygon.reach > self.allowed

    def strays_or_clashes(self, polygon: _Polygon) -> Array:
        if (strays := self.strays(polygon)).any():
            return strays
        return _clashes(self.points(polygon.cuts), polygon.reach + self.spine.noise, polygon.lean, self.spine.closed)

    def evenly_spaced(self, fixed: Array) -> _Polygon:
        """A polygon with the `fixed` cuts, whose chords all reach about as far as is allowed. A few may stray.

        A chord strays by its length times its arc's turn over 8, so the square roots of such errors add up along the
        spine, and tell what share of a segment each stretch needs. Measured errors then correct that first guess.
        """
        lengths, turns = self.discs.steps(STEPS)
        grid = np.arange(len(lengths) + 1) / STEPS
        guess = np.append(0, np.cumsum(np.sqrt(lengths * turns / (8 * self.allowed)) + LEAST_SHARE))
        self._check_count(guess[-1], grid[np.diff(guess).argmax()])
        marks, shares, tries = guess, np.diff(guess), []
        anchors = guess[(fixed * STEPS).astype(int)]
        for spare in SPARE:
            marks = _equal_shares(marks, shares * (1 + spare), anchors)
            cuts = np.interp(marks, guess, grid)
            cuts[np.searchsorted(marks, anchors)] = fixed
            polygon = _Polygon(cuts, *self.bounds(cuts[:-1], cuts[1:]))
            shares = np.clip(np.sqrt(polygon.reach / self.allowed), LEAST_SHARE, MOST_SHARES)
            tries.append((np.ceil(shares).sum(), polygon))
            if np.ceil(shares).sum() <= np.ceil(shares.sum() * (1 + 2 * spare)):
                break
        return min(tries, key=lambda each: each[0])[1]

    def halved_where(self, faulty: Callable[[_Polygon], Array], polygon: _Polygon) -> _Polygon:
        for _ in range(MAX_HALVINGS):
            arcs = np.flatnonzero(faulty(polygon))
            if not len(arcs):
                return polygon
            middles = (polygon.cuts[arcs] + polygon.cuts[arcs + 1]) / 2
            self._check_count(len(polygon.reach) + len(arcs), middles[0])
            polygon = self.recut(polygon, np.union1d(polygon.cuts, middles))
        raise _touching(self.points(middles[:1]) + self.spine.origin)

    def thinned(self, polygon: _Polygon, kept: Array) -> _Polygon:
        """Drops each cut, but for those `kept`, whose two chords can be one. Two neighbours never go at once."""
        cuts, reach = polygon.cuts, np.pad(polygon.reach, 1)
        doubtful = ~np.isin(cuts, kept) & (reach[:-1] + reach[1:] < WORTH_JOINING * self.allowed)
        while len(tried := np.flatnonzero(doubtful)):
            doubtful[tried] = self.bounds(cuts[tried - 1], cuts[tried + 1])[0] <= self.allowed
            spare = np.flatnonzero(doubtful)
            dropped = spare[spare % 2 == spare[:1] % 2]
            cuts, doubtful = np.delete(cuts, dropped), np.delete(doubtful, dropped)
        return self.recut(polygon, cuts)

    def _check_count(self, count: float, u: float) -> None:
        if count > MOST_SEGMENTS:
            raise ToleranceError(
                tr(
                    "The polyline would need more than {most:,} segments, which crowd at {at}. "
                    "Raise the tolerance, or move the spine's parts apart if they almost touch.",
                    most=MOST_SEGMENTS,
                ),
                self.points(np.array([u])) + self.spine.origin,
            )


def _equal_shares(marks: Array, shares: Array, anchors: Array) -> Array:
    """New marks, which cut the stretch between each two anchors into equal parts of at most one share.

    `shares` belong to the intervals between the old `marks`, among which are the anchors.
    """
    total = np.append(0, np.cumsum(shares))
    at_anchors = np.interp(anchors, marks, total)
    widths = np.diff(at_anchors)
    counts = np.ceil(widths).astype(int)
    stretch, rank = spread(counts)
    new = np.interp(at_anchors[stretch] + (widths / counts)[stretch] * rank, total, marks)
    return np.append(np.where(rank == 0, anchors[stretch], new), anchors[-1])


def _clashes(vertices: Array, reach: Array, lean: Array, closed: bool) -> Array:
    """Marks segments to halve, until each arc can slide onto its chord without meeting another.

    An arc stays within `reach` of its chord, and its tangents within `lean`. Two that follow one another are safe if
    all their tangents lie in one open hemisphere, and any others if their chords are farther apart than they reach.
    """
    start, chord, count = vertices[:-1], np.diff(vertices, axis=0), len(reach)
    a, b = within(start + chord / 2, length(chord) + 2 * reach, start + chord / 2)
    apart = np.minimum(abs(a - b), count - abs(a - b) if closed else count) > 1
    a, b = a[apart], b[apart]
    close = _distances(start[a], chord[a], start[b], chord[b]) <= reach[a] + reach[b]
    before = np.arange(count - (not closed))
    after = (before + 1) % count
    folded = angle(chord[before], chord[after]) + lean[before] + lean[after] >= pi
    wider, more_bent = np.where(reach[a] >= reach[b], a, b), np.where(lean[before] >= lean[after], before, after)
    return marked(count, np.concatenate([wider[close], more_bent[folded]]))


def _distances(p: Array, u: Array, q: Array, v: Array) -> Array:
    """Between the segments p + su and q + tv. The nearest s for their lines is projected onto t, and back."""
    normal = np.cross(u, v)
    s = np.clip(dot(np.cross(q - p, v), normal) / (dot(normal, normal) + TINY), 0, 1)
    t = np.clip(dot(p + s[:, None] * u - q, v) / (dot(v, v) + TINY), 0, 1)
    s = np.clip(dot(q + t[:, None] * v - p, u) / (dot(u, u) + TINY), 0, 1)
    return length(p + s[:, None] * u - q - t[:, None] * v)


def _touching(places: Iterable[Array]) -> InputError:
    return InputError(
        tr("The spine crosses or touches itself at {at}, so it has no knot type to keep. Move its parts apart there."),
        places,
    )
