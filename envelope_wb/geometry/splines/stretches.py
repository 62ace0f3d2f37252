"""Decides where the edges of a result begin and end: one for each line, each arc and each smooth stretch."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...formats import keeps_old_edges
from ..arrays import Array, cross, cyclic_next, indices, marked, run_ends, run_starts, turn
from .exact import Paths, begin_at_starts, lineage
from .segments import Segments

# Detail shorter than this share of the tolerance gets no edge of its own. Dropping it moves a vertex by up to
# half as much again, which the fit has to leave room for.
SHORTEST = 0.16
VERTEX_SHIFT = 1.5 * SHORTEST

# Between seams, a run shorter than this many tolerances joins its neighbour. As a span of its own, a vertex that moves
# could turn it round. So does one that hardly turns, and is this many times shorter than its neighbour.
SLIVER = 4.0
UNEVEN = 24.0

# A kink in a free-form stretch is smoothed over only if it is below this angle (0.1°), and cheap to fit.
MAX_KINK = np.radians(0.1)

# A stub would be a useless edge, on which fillets fail. It is a sliver that turns by less than 6°, or what a producer
# has added for a corner of less than 1°. A spline or another stub takes it in only if that is this many times as long.
STUB_RATIO = 4.0
STUB_TURNING = np.radians(6.0)
STUB_CORNER = np.radians(1.0)

# Lines are one line if they differ by less than this angle: rounding, in a model a kilometre from the origin.
COLLINEAR = 1e-8

# A stretch's table has a row for about every 8°, and seldom one of 20°. It spreads the fit's samples and measures
# lengths. Only a row of 30° is worth another round of cutting. Arcs need no samples, and get rows of up to 26°.
TABLE_TURNING = 0.35
MOST_ROW_TURNING = 0.52
ARC_TURNING = 0.45


class Kind:
    """Plain numbers, since numpy takes several times as long to compare an array with a member of an enum."""

    LINE, ARC, FREE = range(3)


@dataclass(frozen=True)
class Stretches:
    """The edges to be, in the order of their paths.

    `kind`, `path` and `centre` have an entry for each, and `ends` (2, n) holds the vertices that neighbours share.
    Their exact curves are the rows of `table`, in order: `owner` gives each row's stretch, and `part` tells rows of
    different parts of the paths apart.
    """

    kind: Array
    path: Array
    centre: Array
    ends: Array
    table: Segments
    owner: Array
    part: Array

    def seams(self, rows: Array, tolerance: float) -> tuple[Array, Array]:
        """Marks on those of some rows that begin a stretch or another analytic curve, and on those that may do so."""
        curve, heads = lineage(self.table.curves)[self.table.index[rows]], run_starts(self.owner[rows])
        certain = heads | run_starts(curve)
        possible = certain | (run_starts(self.part[rows]) & (curve < 0))
        first = indices(possible)
        length, turning = (np.bincount(possible.cumsum() - 1, x[rows]) for x in (self.table.length, self.table.turning))
        short = length < SLIVER * tolerance
        if not keeps_old_edges():  # A span may become an edge, and must then be no stub.
            beside = np.concatenate([[0], length, [0]])
            short |= (UNEVEN * length < np.maximum(beside[:-2], beside[2:])) & (turning < STUB_TURNING)
        if np.count_nonzero(short):
            possible[first[short]] = possible[first[1:][short[:-1] & heads[first[:-1]]]] = False
        return heads | (certain & possible), heads | possible


def find_stretches(paths: Paths, tolerance: float) -> Stretches:
    whole = Segments.between(paths.curves, paths.index, paths.t)
    straight = paths.curves.straight[paths.index]
    centre = paths.curves.centres[paths.index]
    kind = np.where(straight, Kind.LINE, np.where(np.isnan(centre), Kind.FREE, Kind.ARC))
    counts = np.where(kind == Kind.FREE, whole.parts_for(TABLE_TURNING) + 1, whole.parts_for(2 * ARC_TURNING))
    halved, parent = whole.split(counts)
    table, row = halved.refined(MOST_ROW_TURNING)
    part = parent[row]
    parts = _Parts(whole, np.bincount(part, table.length), kind, centre, paths.path, paths.closed, tolerance)

    specks = paths.closed & (np.bincount(paths.path, parts.length) < tolerance)
    order, starts = parts.grouped(indices(~specks[paths.path]))
    order, starts, kind = _without_detail(parts, order, starts)
    order, starts, host = _without_stubs(replace(parts, kind=kind), order, starts)
    kind, centre = kind[host], centre[host]
    owner, rank = np.full(len(whole), -1), np.full(len(whole), -1)
    owner[order], rank[order] = starts.cumsum() - 1, np.arange(len(order))
    rows = indices(owner[part] >= 0)
    rows = rows[rank[part[rows]].argsort(kind="stable")]

    first, last = order[starts], order[run_ends(owner[order])]
    ends = np.array([whole.point[0, first], whole.point[1, last]])
    ends = _shared(ends, kind[first], paths.path[first], paths.closed)
    return Stretches(kind[first], paths.path[first], centre[first], ends, table[rows], owner[part[rows]], part[rows])


@dataclass(frozen=True)
class _Parts:
    """The parts of the paths, one row each."""

    chords: Segments
    length: Array
    kind: Array
    centre: Array
    path: Array
    closed: Array
    tolerance: float

    def grouped(self, chosen: Array) -> tuple[Array, Array]:
        """The chosen parts, with each closed path turned to begin at a joint, and marks on those that start an edge."""
        path = self.path[chosen]
        following, heads = cyclic_next(path), run_starts(path)
        starts = np.empty(len(chosen), bool)
        starts[following] = ~self._continues(chosen, chosen[following])
        order, starts = begin_at_starts(path, starts | (heads & ~self.closed[path]))
        return chosen[order], starts

    def _continues(self, a: Array, b: Array) -> Array:
        """Whether part `b` belongs to the same edge as part `a` before it."""
        kink, step, smooth = self.joints(a, b)
        same_line = (kink < COLLINEAR) & (step < 1e-3 * self.tolerance)
        same_arc = (kink < 1) & (abs(self.centre[a] - self.centre[b]) < 1e-3 * self.tolerance)
        same = self.kind[a].choose([same_line, same_arc, smooth]) & (step < self.tolerance / 20)
        return same & (self.kind[a] == self.kind[b])

    def joints(self, a: Array, b: Array) -> tuple[Array, Array, Array]:
        """From part `a` to part `b`: the angle, the step aside, and whether one spline can follow both."""
        tangent = self.chords.tangent[1, a]
        kink = abs(turn(tangent, self.chords.tangent[0, b]))
        step = abs(cross(tangent, self.chords.point[0, b] - self.chords.point[1, a]))
        cheap = kink * np.minimum(self.length[a], self.length[b]) < 4 * self.tolerance
        return kink, step, (kink < MAX_KINK) & cheap & (step < self.tolerance / 20)


def _without_detail(parts: _Parts, order: Array, starts: Array) -> tuple[Array, Array, Array]:
    """Drops runs of stretches too short for an edge. A run that is too long to drop becomes a few lines instead.

    Returns the parts that are left, marks on those that start an edge, and the kind of every part.
    """
    shortest = SHORTEST * parts.tolerance
    stretch = starts.cumsum() - 1
    short = np.bincount(stretch, parts.length[order])[stretch] < shortest
    if not short.any():
        return order, starts, parts.kind
    path, length = parts.path[order], parts.length[order]
    run = run_starts(2 * path + short).cumsum() - 1
    # The runs at both ends of a closed path meet, so each gets half the allowance.
    total, at_seam = np.bincount(run, length)[run], parts.closed[path] & short & _both_ends(short, path, run)
    lines = np.floor(total * np.where(at_seam, 2, 1) / (VERTEX_SHIFT * parts.tolerance))
    along = length.cumsum() - length / 2 - (length.cumsum() - length)[run_starts(run)][run]
    line, is_line, kind = np.full(len(parts.kind), -1), short & (lines > 0), parts.kind.copy()
    line[order[is_line]] = np.cumsum(run_starts(run) | run_starts(np.floor(lines * along / (total + 1e-300))))[is_line]
    kind[order[is_line]] = Kind.LINE

    order, starts = parts.grouped(order[~short | is_line])
    starts = np.where(line[order] >= 0, False, starts) | run_starts(line[order]) | run_starts(parts.path[order])
    return order, starts, kind


def _without_stubs(parts: _Parts, order: Array, starts: Array) -> tuple[Array, Array, Array]:
    """Gives each stub to a neighbour: a spline, or else a line or an arc that hardly has to move for it.

    Most are the arcs that an offset makes of a font's almost smooth joints. Returns the parts in their new order,
    marks on those that start an edge, and for every part the one whose kind it takes.
    """
    hosts = np.arange(len(parts.kind))
    stretch, heads = starts.cumsum() - 1, indices(starts)
    first, last = order[heads], order[run_ends(stretch)]
    kind, length = parts.kind[first], np.bincount(stretch, parts.length[order])
    turning = np.bincount(stretch, parts.chords.turning[order])
    known = lineage(parts.chords.curves)[parts.chords.index[first]] >= 0
    stub = turning < np.where(length < SLIVER * parts.tolerance, STUB_TURNING, STUB_CORNER * (~known & known.any()))
    if not np.count_nonzero(stub) or keeps_old_edges():
        return order, starts, hosts

    path, own = parts.path[first], np.arange(len(first))
    following = cyclic_next(path)
    kink, _, smooth = parts.joints(last, first[following])
    smooth &= parts.closed[path] | ~run_ends(path)
    # From here on, row 0 is about the stretch before each, and row 1 about the one after. Joint k ends stretch k.
    neighbour = np.array([following.argsort(), following])
    joint = np.array([neighbour[0], own])
    is_spline = kind[neighbour] == Kind.FREE
    # How far the stub's other end lies from where the neighbour would run on.
    aside = length * (kink[joint] + (turning + length * (turning / length)[neighbour]) / 2)
    is_minor, is_near = length[neighbour] > STUB_RATIO * length, aside < VERTEX_SHIFT * parts.tolerance
    takes = stub & smooth[joint] & np.where(is_spline, is_minor, is_near & (is_minor | ~stub[neighbour]))
    takes &= ~takes.any(axis=0)[neighbour]  # A stub takes in no other.
    side = (takes * (1 + is_spline)).argmax(axis=0)
    host = np.where(takes[side, own], neighbour[side, own], own)

    # Two splines become one across the stub between them.
    bridges = smooth[joint] & is_spline & (kind[host] == Kind.FREE)
    towards_host = side == np.array([[0], [1]])
    joined = (host != own) & (towards_host | bridges)
    starts = starts & ~marked(len(starts), heads[following[joint[joined]]])
    hosts[order] = np.where(host[stretch] == stretch, order, first[host[stretch]])
    turned, starts = begin_at_starts(parts.path[order], starts)
    return order[turned], starts, hosts


def _both_ends(short: Array, path: Array, run: Array) -> Array:
    """Marks the first and last run of each path that both begins and ends with short parts."""
    head, tail = indices(run_starts(path)), indices(run_ends(path))
    both = short[head] & short[tail]
    return np.isin(run, run[np.concatenate([head[both], tail[both]])])


def _shared(ends: Array, kind: Array, path: Array, closed: Array) -> Array:
    """Makes neighbours share their vertex. A line keeps its place before an arc does, and an arc before a spline."""
    before = indices(~run_ends(path) | closed[path])
    after = cyclic_next(path)[before]
    ends[1, before] = ends[0, after] = np.where(kind[before] < kind[after], ends[1, before], ends[0, after])
    return ends
