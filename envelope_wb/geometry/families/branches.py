"""Joins the pieces of an envelope into branches, and finds the lines and circular arcs among them.

Pieces are joined where they meet in the plane, not in the parameters. So a branch runs on across seams, through
collapsed edges and from face to face. End 2k is the start of piece k, and end 2k + 1 its finish.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...formats import keeps_old_edges
from ..arrays import Array, best_of_each, components, cross, dot, marked, run_starts, turn, xy
from ..splines.exact import Paths
from ..splines.nearby import close_pairs
from .pieces import Pieces

# Ends that meet at less than this angle are joined first, so that a stray speck cannot divert a branch.
SMOOTH = 0.01

# Branches that cross in the parameters touch in the plane. Equal curvature then tells which way each goes on,
# and counts as much as this angle.
CURVATURE_WEIGHT = 1e-3

# A piece is a line or an arc if its tangents fit one to this angle. Where a free-form curve does so by chance, it
# turns by less than the second angle.
EXACT_ANGLE = 1e-10
LEAST_SWEEP = 0.05

# Only a piece this long, as a share of the longest on its branch, is trusted to tell a line or an arc.
LEAST_WITNESS = 1e-3


def branches(pieces: Pieces, reach: float, speck: float, rounding: float) -> Paths:
    """The pieces end to end, with lines and arcs marked.

    Ends within `reach` are one point. Branches shorter than `speck` are dropped, and gaps that small are closed.
    `rounding` is the error of a point.
    """
    jet = pieces.ends()
    length = abs(jet.point[1] - jet.point[0])
    point, outwards = jet.point.T.ravel(), (jet.tangent.T * [-1, 1]).ravel()
    bend = (turn(*jet.tangent) / length)[:, None] * [-1, 1]
    ends = point, outwards, bend.ravel()

    partner = np.full(len(point), -1)
    _pair(partner, np.arange(len(point)), *ends, reach, SMOOTH)
    branch = _connected(partner)
    kept = np.bincount(branch, length)[branch] > speck
    _pair(partner, np.flatnonzero(kept.repeat(2) & (partner < 0)), *ends, speck, np.inf)

    entry, path, closed = walks(partner, kept)
    pieces = with_lines_and_arcs(pieces[entry // 2].reversed(entry % 2 == 1), path, reach, rounding)
    return Paths.whole(pieces, path, closed)


def _pair(partner: Array, free: Array, point: Array, outwards: Array, bend: Array, reach: float, angle: float) -> None:
    """Gives partners to the `free` ends that meet within a distance and an angle, the smoothest pairs first."""
    a, b = (free[k] for k in close_pairs(xy(point[free]), reach))
    kink = abs(turn(outwards[a], -outwards[b]))
    cost = kink + CURVATURE_WEIGHT * abs(bend[a] + bend[b]) / (abs(bend[a]) + abs(bend[b]) + 1e-6)
    order = np.flatnonzero(kink <= angle)
    order = order[np.argsort(cost[order])]
    a, b = a[order], b[order]
    while len(a):
        rank, best = np.arange(len(a)), np.full(len(partner), len(a))
        np.minimum.at(best, np.append(a, b), np.tile(rank, 2))
        mutual = (best[a] == rank) & (best[b] == rank)
        partner[a[mutual]], partner[b[mutual]] = b[mutual], a[mutual]
        single = (partner[a] < 0) & (partner[b] < 0)
        a, b = a[single], b[single]


def _connected(partner: Array) -> Array:
    joined = np.flatnonzero(partner >= 0)
    return components(len(partner) // 2, joined // 2, partner[joined] // 2)


def walks(partner: Array, kept: Array) -> tuple[Array, Array, Array]:
    """The ends by which paths enter the kept pieces, in order; the path of each; and which paths are closed."""
    branch, ends = _connected(partner), np.arange(len(partner))
    closed = ~marked(len(kept), branch[ends[partner < 0] // 2])
    heads = 2 * best_of_each(branch, -np.arange(len(branch)))
    heads = heads[closed[branch[heads // 2]]]
    partner = np.where(marked(len(partner), np.append(heads, partner[heads])), -1, partner)

    # Pointer jumping: each round doubles how far every end has looked ahead.
    last = np.where(partner[ends ^ 1] < 0, ends, partner[ends ^ 1])
    to_go = (last != ends).astype(int)
    for _ in range(len(partner).bit_length()):
        last, to_go = last[last], to_go + to_go[last]
    entry = np.flatnonzero((last < last[ends ^ 1]) & kept.repeat(2))
    entry = entry[np.lexsort((-to_go[entry], last[entry]))]
    starts = run_starts(last[entry])
    return entry, np.cumsum(starts) - 1, closed[branch[entry[starts] // 2]]


def with_lines_and_arcs(pieces: Pieces, path: Array, reach: float, rounding: float) -> Pieces:
    """Marks runs of pieces on one line or circle. A long piece tells which, and its neighbours need only lie on it."""
    point, tangent, _ = pieces.samples(np.array([0, 0.23, 0.47, 0.74, 1]))
    chord, sweep = point[-1] - point[0], turn(tangent[0], tangent[-1])
    length, slack = abs(chord), EXACT_ANGLE + 10 * rounding / abs(chord)
    # A circle, and a line too, meets each of its chords at the same angle at both ends.
    chords = point[1:] - point[0]
    circular = (abs((tangent[0] * tangent[1:] * chords.conj() ** 2).imag) <= slack * abs(chords) ** 2).all(axis=0)
    flat = abs(turn(tangent[0], tangent)).max(axis=0) <= slack
    bounds = np.searchsorted(path, np.arange(path.max(initial=-1) + 2))
    longest = length[best_of_each(path, length)][path]
    witnesses = np.flatnonzero(circular & (length >= LEAST_WITNESS * longest) & (slack < 1e-6))

    straight, centres, seen = pieces.straight.copy(), pieces.centres.copy(), np.zeros(len(pieces), bool)
    direction = pieces.direction.copy()
    for k in witnesses[np.argsort(-length[witnesses])]:
        if seen[k]:
            continue
        rows = np.arange(bounds[path[k]], bounds[path[k] + 1])
        curvature = 0.0 if flat[k] else 2 * np.sin(sweep[k] / 2) / length[k]
        away = point[:, rows] - point[0, k]
        fits = (abs(cross(tangent[0, k], away) - curvature * dot(away, away) / 2) <= reach).all(axis=0) & ~seen[rows]
        stretch = np.cumsum(run_starts(fits))
        run = rows[fits & (stretch == stretch[k - rows[0]])]
        seen[run] = True
        if flat[k]:
            # Around a very flat point, a curve stays near its tangent far longer than it stays parallel to it.
            straight[run] = length[run] @ flat[run] > length[run].sum() / 2
            if straight[k] and not keeps_old_edges():
                direction[run] = tangent[0, k]
        elif abs(sweep[run].sum()) >= LEAST_SWEEP or len(run) == len(rows):
            centres[run] = point[0, k] + 1j * tangent[0, k] / curvature
    return replace(pieces, straight=straight, centres=centres, direction=direction)
