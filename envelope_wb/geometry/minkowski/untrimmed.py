"""The full convolution: every sum of two points at which the operands head the same way, joined into paths.

Unlike a sum, it keeps the folds and what concave spans and corners add, and it follows open curves one way only
(Lee, Kim and Elber 1998, section 3.3).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, components, cyclic_next, marked, pair_keys, run_ends, run_starts, spread
from ..regions.region import Region
from ..regions.spans import Spans, concatenate, lines
from ..regions.trimming import cycles
from ..splines.exact import Batches, Forwards, Paths, Portions, begin_at_starts
from ..splines.segments import Segments
from ..splines.stretches import COLLINEAR
from .convolution import Convolution
from .headings import FULL_TURN, Headings
from .pieces import between_cusps
from .tracing import RoundTrip

# Whatever is shorter than this share of the tolerance is a point: its direction would be mostly rounding.
SPECK = 1e-4

# Where inflections of both operands meet, the speed of a piece is 0/0, and rounding gives it any sign. So cusps are not
# sought within this angle of such an end. A fold in there is shorter than that share of the radius of curvature.
END_TURNING = 1e-9


@dataclass(frozen=True)
class Untrimmed:
    """Paths that are cut at cusps. Those of their curves that are not lines are numbered as the `portions` are.

    These are portions of the `pieces`, which are made of the spans in `headings`.
    """

    paths: Paths
    portions: Portions
    pieces: Convolution
    headings: Headings


def untrimmed(first: Region, second: Region, tolerance: float) -> Untrimmed:
    """The exact convolution of two operands."""
    (ours, our_next), (theirs, their_next) = _full_tracing(first), _full_tracing(second)
    following = np.concatenate([our_next, np.where(their_next < 0, -1, their_next + len(ours))])
    headings = Headings(concatenate([ours, theirs]), len(ours), COLLINEAR)
    pieces = Convolution.of(headings, *headings.common_ranges(np.ones(len(following), bool)))
    order, path, closed = _linked(_successors(pieces, headings, following))

    portions = _between_cusps(pieces, order, SPECK * tolerance)
    slides = _slides(headings, following, SPECK * tolerance)
    path = np.concatenate([path[portions.index], len(closed) + np.arange(len(slides))])
    closed, count = np.append(closed, np.zeros(len(slides), bool))[path[run_starts(path)]], len(path)
    paths = Paths.whole(Batches([Forwards(portions), slides]), np.cumsum(run_starts(path)) - 1, closed)
    superseded = marked(count, np.flatnonzero(_tied_lines(pieces, headings)[portions.index]))
    return Untrimmed(paths.only(~superseded), portions, pieces, headings)


def _full_tracing(region: Region) -> tuple[Spans, Array]:
    """The spans with all the corners between them, in order, and the one that follows each: -1 at an open end."""
    trip = RoundTrip.of(replace(region, closed=np.ones_like(region.closed)))
    is_joint = region.closed[region.chain] | ~run_ends(region.chain)
    fans, joint = trip.fans(is_joint & (abs(trip.angle) > COLLINEAR / 2))
    place = np.concatenate([np.arange(len(region.chain)), joint])
    order = np.argsort(place, kind="stable")
    chain = region.chain[place[order]]
    following = np.where(region.closed[chain] | ~run_ends(chain), cyclic_next(chain), -1)
    return concatenate([trip.spans, fans])[order], following


def _successors(pieces: Convolution, headings: Headings, following: Array) -> Array:
    """The piece that follows each, or -1. A piece ends where one of its spans does, and the neighbour takes over."""
    preceding = np.full(len(following), -1)
    preceding[following[following >= 0]] = np.flatnonzero(following >= 0)
    pair = np.sort(pieces.pair, axis=0)
    # A direction is odd if it is that of an end in the second operand.
    spent, kept = np.where(pieces.ticks[1] % 2, pair[::-1], pair)
    fresh = np.where(headings.bend[kept] > 0, following[spent], preceding[spent])
    keys, wanted = (pair_keys(low, high, len(following)) for low, high in (pair, np.sort([fresh, kept], axis=0)))
    order = np.argsort(keys)
    return np.where(fresh < 0, -1, order[np.searchsorted(keys[order], wanted)])


def _linked(successor: Array) -> tuple[Array, Array, Array]:
    """The pieces in order, path by path; the path of each piece; and marks on the paths that are closed."""
    is_head = ~marked(len(successor), successor[successor >= 0])
    permutation = successor.copy()
    permutation[successor < 0] = np.flatnonzero(is_head)
    order, cycle = cycles(permutation)
    turned, starts = begin_at_starts(cycle, is_head[order])
    order = order[turned]
    return order, (np.cumsum(starts) - 1)[np.argsort(order)], ~is_head[order[starts]]


def _between_cusps(pieces: Convolution, order: Array, speck: float) -> Portions:
    """The pieces in the given order, cut at their cusps, without the parts that are shorter than `speck`."""
    turning = abs(pieces.ticks[1] - pieces.ticks[0])[order] * (2 * np.pi / FULL_TURN)
    zone = np.sqrt(END_TURNING / np.maximum(turning, 16 * END_TURNING))
    inner = Portions(pieces.curves, order, zone, 1 - zone)
    part, low, high, _ = between_cusps(inner, np.argsort(order)[pieces.may_fold], speck)
    index, t = order[part], np.array([low, high])
    t = np.where((t > 0) & (t < 1), zone[part] + t * (1 - 2 * zone[part]), t)
    long = Segments.between(pieces.curves, index, t).length > speck
    return Portions(pieces.curves, index[long], *t[:, long])


def _tied_lines(pieces: Convolution, headings: Headings) -> Array:
    """Marks the pieces in which a line meets the very end of the other span. Each is part of a slide."""
    line, other = pieces.pair
    at_end = (pieces.ticks[0] - headings.ticks[:, other] + 1) % FULL_TURN <= 2
    return (headings.bend[line] == 0) & at_end.any(axis=0)


def _slides(headings: Headings, following: Array, speck: float) -> Spans:
    """The lines along which a straight run of one operand slides past a parallel one, or a joint, of the other.

    Each goes from the sum of their starts to the sum of their ends (section 3.3.1, rule 3). The pieces break such a
    tie one way or the other, which is enough for a sum, but covers the whole line only if both runs are convex.
    """
    count, joints, flat = len(following), np.flatnonzero(following >= 0), np.flatnonzero(headings.bend == 0)
    # End k is the start of span k, and end count + k its finish. A run is a set of ends with no turning between them.
    run = components(2 * count, np.append(joints, flat) + count, np.append(following[joints], flat))
    point, ticks = headings.spans.ends.ravel(), headings.ticks.ravel() % FULL_TURN
    order = np.lexsort(((point * np.exp(-2j * np.pi * ticks / FULL_TURN)).real, run, ticks))
    first, last = order[run_starts(run[order])], order[run_ends(run[order])]

    ours, ticks = np.flatnonzero(ticks[first] % 2 == 0), ticks[first]
    low, beyond = np.searchsorted(ticks, [ticks[ours] + 1, ticks[ours] + 2])
    row, rank = spread(beyond - low)
    start, end = (point[ends[ours[row]]] + point[ends[low[row] + rank]] for ends in (first, last))
    return lines(start, end)[abs(end - start) > speck]
