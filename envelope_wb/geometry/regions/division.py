"""Divides the splines of faces into as few edges as OCC can measure.

OCC finds areas, volumes and centres by one Gauss rule along each whole edge, with no regard for its knots. That is
exact on one cubic span, and tens of per cent off on a hundred. So the same rules are tried here on edges of more and
more spans, for as long as they get the integrals right.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import sin

import numpy as np

from ..arrays import TINY, Array, cross, indices, run_starts, spread
from ..splines import bernstein
from ..splines.fitting import Fitted
from ..splines.native import SPEED_RANGE, Arc, Edge, Spline

# Measures are promised within this share.
ACCURACY = 1e-3

# A new division uses this much of that, which leaves room for the next edit.
NEW_SHARE = 0.85

# The errors of the edges may cancel by chance, and would not once the face is cut. So a new division must also pass
# with this share of the root of their squares.
CHANCE = 0.5

# The spans of an edge that are tried. The error grows with them, but unevenly.
SPANS_PER_EDGE = (2, 3, 4, 6, 10)

# To keep an earlier count, the cuts may move back by these shares of an edge.
SHIFTS = np.arange(8) / 12

# Divisions are tried side by side up to about this many spans, which saves calls and bounds the memory in use.
LOT = 2000

# OCC's Gauss points along an edge: in a flat face so many for each span, up to a limit, and on an extruded or revolved
# side always the same.
POINTS_PER_SPAN, MOST_POINTS = 8, 61
SIDE_POINTS = 18

_TO_POWERS = np.array([[1, 0, 0, 0], [-3, 3, 0, 0], [3, -6, 3, 0], [-1, 3, -3, 1]])


def divided(faces: Sequence[Fitted], earlier: Sequence[int] = ()) -> tuple[list[Fitted], list[int]]:
    """The same faces with their splines divided, and into how many edges each was.

    A face keeps the counts of an `earlier` division where they still do, and so the numbers of its edges.
    """
    splines = [(k, edge) for k, face in enumerate(faces) for loop in face for edge in loop if isinstance(edge, Spline)]
    if not splines:
        return list(faces), []
    quadrature = _Quadrature(faces, splines)
    counts, shifts = _fewest_edges(quadrature), np.zeros(len(splines))
    if len(earlier) == len(splines):
        wanted = np.array(earlier).clip(1, 2 * quadrature.spans + 1)
        tries = np.tile(np.minimum(wanted, quadrature.spans), (len(SHIFTS), 1))
        passes = (quadrature.errors(tries, 0.0, SHIFTS[:, None]) <= ACCURACY)[:, quadrature.face]
        counts, shifts = np.where(passes.any(axis=0), wanted, counts), SHIFTS[passes.argmax(axis=0)]
    parts = map(_parts, [spline for _, spline in splines], counts.tolist(), shifts.tolist())
    return [
        [[part for edge in loop for part in (next(parts) if isinstance(edge, Spline) else [edge])] for loop in face]
        for face in faces
    ], counts.tolist()


def _fewest_edges(quadrature: _Quadrature) -> Array:
    """For each spline. Those of a face get the same spans to an edge, so that a small change seldom renumbers them."""
    counts = spans = quadrature.spans
    sizes = [size for size, before in zip(SPANS_PER_EDGE, (1, *SPANS_PER_EDGE)) if before < spans.max()][::-1]
    lot, waiting = max(1, LOT // spans.sum()), np.ones(len(spans), bool)
    for first in range(0, len(sizes), lot):
        tries = -(-spans // np.array(sizes[first : first + lot])[:, None])
        for fewer, error in zip(tries, quadrature.errors(tries, CHANCE)):
            passes = waiting & (error[quadrature.face] <= NEW_SHARE * ACCURACY)
            counts, waiting = np.where(passes, fewer, counts), waiting & ~passes
        if not waiting.any():
            break
    return counts


def _parts(spline: Spline, count: int, shift: float) -> list[Edge]:
    """A spline as so many edges, of about as many spans each."""
    if count == 1:
        return [spline]
    spans = list(spline.spans)
    while len(spans) < count:
        longest = max(range(len(spans)), key=lambda k: abs(spans[k][3] - spans[k][0]))
        spans[longest : longest + 1] = np.concatenate(bernstein.halves(np.array([spans[longest]]))).tolist()
    edges: list[list[list[complex]]] = [[] for _ in range(count)]
    for rank, span in enumerate(spans):
        edges[min((rank * count + int(shift * len(spans))) // len(spans), count - 1)].append(span)
    return list(map(Spline, edges))


class _Quadrature:
    """The errors of OCC's rules on some faces. `face` and `spans` give the face and the spans of each spline.

    With z running round a face from its centre, an area along any axis and a volume from any point are made up of the
    integrals of z', z z' and Im(z̄ z'). The area of an extruded side is that of |z'|.
    """

    def __init__(self, faces: Sequence[Fitted], splines: list[tuple[int, Spline]]) -> None:
        self.face, self.spans = np.array([(face, len(spline.spans)) for face, spline in splines]).T
        self.spline, self.rank = spread(self.spans)
        poles, face = np.array([span for _, spline in splines for span in spline.spans]), self.face[self.spline]
        area, perimeter, centre, radius = map(np.array, zip(*map(_without_splines, faces)))

        poles -= centre[face, None]
        self.powers = _TO_POWERS @ poles.T
        nodes, weights, _ = _gauss_rules()
        own = slice(POINTS_PER_SPAN)
        self.exact = np.array(_integrands(self.powers[..., None], nodes[own])) @ weights[own]
        self.area = abs(area + np.bincount(face, self.exact[2].real, len(faces)) / 2) + TINY
        self.perimeter = perimeter + np.bincount(face, self.exact[3].real, len(faces))
        # One solid of several faces is measured from their common centre, but their errors cancel in part.
        self.lever = np.maximum(radius, abs(centre - centre.mean()) * np.sqrt(self.area @ self.area) / self.area.sum())

        # As `Spline.bspline` has it, the steps of the knots are in the ratio of the handles at a joint.
        sides = abs(poles[:, 1:] - poles[:, :-1]) + TINY
        self.log_step = np.log(np.where(self.rank, sides[:, 0] / np.roll(sides[:, 2], 1), 1)).cumsum()
        self.log_speed = np.log(sides.sum(axis=1)) - self.log_step

    def errors(self, counts: Array, chance: float, shift: Array | float = 0.0) -> Array:
        """(tries, faces): a bound on the relative error, if the splines have `counts` (tries, splines) of edges."""
        # All tries lie end to end, as one row of spans, which falls into edges at the `heads`.
        count, spans = counts[:, self.spline], self.spans[self.spline]
        in_spline = np.minimum((self.rank.astype(np.int64) * count + (shift * spans).astype(int)) // spans, count - 1)
        heads = run_starts(in_spline.ravel()) | np.tile(self.rank == 0, len(counts))
        first, edge = indices(heads), heads.cumsum() - 1
        attempt, span = np.divmod(np.arange(len(heads)), len(self.rank))
        step = np.exp((self.log_step[span] - self.log_step[span[first]][edge]).clip(-20, 20))
        step /= np.bincount(edge, step)[edge]

        # The misses are (integrand, rule, edge). Rule 0 is that of a flat face, and rule 1 that of a side.
        flat_rule = np.minimum(np.bincount(edge), -(-MOST_POINTS // POINTS_PER_SPAN)) - 1
        found = self._gauss(span, step, np.concatenate([flat_rule, np.full(len(first), -1)]))
        misses = found.reshape(4, 2, -1) - np.add.reduceat(self.exact[:, span], first, axis=1)[:, None]
        # An edge whose speed drifts too far would get a corner in its parameter, and is no choice.
        drift = abs(self.log_speed[span] - self.log_speed[span[first]][edge])
        misses[3, 1, edge[2 * drift >= np.log(SPEED_RANGE)]] = 1 / TINY

        # The totals are (integrand, rule, try, face).
        attempt, face = attempt[first], self.face[self.spline[span[first]]]
        bounds, totals = indices(run_starts(face) | run_starts(attempt)), np.zeros((4, 2, len(counts), len(self.area)))
        sums, squares = (np.add.reduceat(values, bounds, axis=2) for values in (misses, abs(misses) ** 2))
        totals[..., attempt[bounds], face[bounds]] = np.maximum(abs(sums), chance * np.sqrt(squares))
        moved, squared, swept, length = totals
        # The area comes from the flat rule alone. A prism's volume has a third from a lid, and the rest from its sides.
        area = self.lever * moved[0] + (squared[0] + swept[0]) / 2
        volume = (area + self.lever * moved[1] + swept[1]) / 3
        return np.maximum(np.maximum(area, volume) / self.area, length[1] / self.perimeter)

    def _gauss(self, span: Array, step: Array, rule: Array) -> Array:
        """The integrals (4, rules) by one rule for each edge, and then by another. An edge's steps add up to 1."""
        nodes, weights, bounds = _gauss_rules()
        row, rank = spread((bounds[1:] - bounds[:-1])[rule])
        node, ends = bounds[:-1][rule][row] + rank, step.cumsum()
        along = row % (len(rule) // 2) + nodes[node]
        k = ends.searchsorted(along)
        values = _integrands(self.powers.take(span[k], axis=1), 1 - (ends[k] - along) / step[k])
        weight, first = weights[node] / step[k], indices(rank == 0)
        return np.array([np.add.reduceat(each * weight, first) for each in values])


def _integrands(powers: Array, t: Array) -> tuple[Array, ...]:
    constant, linear, square, cube = powers
    t = t.astype(complex)
    inner = square + (last := t * cube)
    middle = linear + t * inner
    z, slope = constant + t * middle, middle + t * (inner + last)
    return slope, z * slope, cross(z, slope), abs(slope)


@cache
def _gauss_rules() -> tuple[Array, Array, Array]:
    """Nodes on [0, 1], weights, and where each rule begins: those of a flat face by spans, and last that of a side."""
    sizes = [*range(POINTS_PER_SPAN, MOST_POINTS, POINTS_PER_SPAN), MOST_POINTS, SIDE_POINTS]
    nodes, weights = map(np.concatenate, zip(*map(np.polynomial.legendre.leggauss, sizes)))
    return (nodes + 1) / 2, weights / 2, np.cumsum([0, *sizes])


def _without_splines(face: Fitted) -> tuple[float, float, complex, float]:
    """What its lines and arcs add to a face's area and perimeter, and roughly the centre and the radius of all."""
    points = [span[0] for edge in face[0] if isinstance(edge, Spline) for span in edge.spans]
    points += [edge.start for edge in face[0]]
    points += [
        span[0] for edge in face[0] if isinstance(edge, Arc) and abs(edge.sweep) > 2 for span, _ in edge.cubics()
    ]
    x, y = [z.real for z in points], [z.imag for z in points]
    centre, area, perimeter = complex(min(x) + max(x), min(y) + max(y)) / 2, 0.0, TINY
    for edge in [edge for loop in face for edge in loop if not isinstance(edge, Spline)]:
        area += ((edge.start - centre).conjugate() * (edge.end - edge.start)).imag / 2
        if isinstance(edge, Arc):
            radius = abs(edge.start - edge.centre)
            area += radius**2 * (edge.sweep - sin(edge.sweep)) / 2
            perimeter += radius * abs(edge.sweep)
        else:
            perimeter += abs(edge.end - edge.start)
    return area, perimeter, centre, max([abs(z - centre) for z in points])
