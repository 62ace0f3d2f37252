"""Divides surfaces, and the edges that trim them, into as few parts as OCC can measure.

OCC integrates over a face by one Gauss rule each way, of 61 points at most, with no regard for the knots. Within a trim
it goes by Green's theorem: one rule along each edge, and from each of its points one back along u. The same rules are
tried here, beside one that follows every knot.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from scipy.interpolate import BSpline

from ...checkpoints import checkpoint
from ..arrays import TINY, Array
from ..pipes.vectors import length
from ..splines.knots import inserted
from .fitting import Surface

# Measures are promised within 1e-3. The rest of that is for the error of the truer rule, and for later cuts.
ALLOWED = 6e-4

# OCC's rule has two points for each coefficient of each span, up to this many.
MOST_POINTS = 61

# The truer rule has two points in each span, and in each of this many even parts of the range.
PARTS = 48

# A surface is halved at most this often. What is left then is a sliver, whose normals are noise.
MOST_HALVINGS = 8

# Places are evaluated in lots of about this size.
LOT = 50_000

# Nodes and weights.
Rule = tuple[Array, Array]


def measurable(surface: Surface, lever: float = 0.0, halvings: int = MOST_HALVINGS) -> list[Surface]:
    """The parts of a whole surface, in order. For a face of a solid, `lever` is its size over its mean thickness."""
    checkpoint()
    fine = [_fine_rule(knots) for knots in surface.knots]
    true = _integrals(surface, fine)

    def miss(rules: Sequence[Rule]) -> float:
        return _relative_error(_integrals(surface, rules) - true, true[0], lever)

    refined = with_full_rule(surface)
    for each in [refined] if lever or refined is surface else [surface, refined]:
        if (error := miss(own := _own_rules(each))) <= ALLOWED or not halvings:
            return [each]
    axis = int(not _is_ruled(surface) and miss([fine[0], own[1]]) > error / 2)
    halves = refined.split(axis, _middle_knot(refined.knots[axis]))
    return [part for half in halves for part in measurable(half, lever, halvings - 1)]


def _middle_knot(knots: Array) -> float:
    """Knots crowd where the surface changes fast, so this halves the work of a rule."""
    joints = np.unique(knots)
    return float(joints[len(joints) // 2] if len(joints) > 2 else joints.mean())


def whole_integrals(surface: Surface) -> Array:
    return _integrals(surface, [_fine_rule(knots) for knots in surface.knots])


def agrees(area: float, centre: Array, true: Array, surface: Surface, size: float) -> bool:
    """Whether OCC's measures of a face of the given size are those of the `true` integrals over its surface."""
    middle, diagonal = _frame(surface)
    shift = length(middle + diagonal * true[1:4] / true[0] - centre)
    return bool(max(abs(area / true[0] - 1), shift / size) <= ALLOWED)


def with_full_rule(surface: Surface) -> Surface:
    """With enough knots for OCC to use its best rule. For a volume only those along v count, but rulings stay whole."""
    axis = int(not _is_ruled(surface))
    if _points(rows := surface.along(axis)) == MOST_POINTS:
        return surface
    while _points(rows) < MOST_POINTS:
        longest = np.diff(rows.t).argmax()
        rows = inserted(rows, np.array([rows.t[longest : longest + 2].mean()]))
    return surface.replaced(axis, rows)


def _relative_error(miss: Array, area: float, lever: float = 0.0) -> float:
    """From errors in the integrals of `_integrands`."""
    return float(max(abs(miss[0]), length(miss[1:4]), lever * (length(miss[4:7]) + abs(miss[7])) / 3) / (area + TINY))


def _frame(surface: Surface) -> tuple[Array, float]:
    """The middle and the diagonal of the box around its poles."""
    poles = surface.poles[..., :3] / surface.poles[..., 3:] if surface.poles.shape[2] > 3 else surface.poles
    low, high = poles.min(axis=(0, 1)), poles.max(axis=(0, 1))
    return (low + high) / 2, float(length(high - low)) + TINY


class Trimmed:
    """A surface within some `sides`, which are splines in its parameters, and the `true` integrals over that."""

    def __init__(self, surface: Surface, sides: Sequence[BSpline]) -> None:
        self.surface, self.sides = surface, sides
        self.joints = _joints(surface.knots[0])
        self.start = min(side(_joints(side.t))[:, 0].min() for side in sides)
        self.terms = [self._terms(side, _rule_on(self._stations(side))) for side in sides]
        self.true = np.vstack(self.terms).sum(axis=0)

    def cuts(self, number: int) -> list[float]:
        """The inner parameters at which a side must be divided. The errors of the sides add up by chance."""
        side, stations = self.sides[number], self._stations(self.sides[number])
        running = np.cumsum(np.vstack([np.zeros(8), self.terms[number]]), axis=0)[::2]
        points = max(_points(side), *(_points(self.surface.along(axis)) for axis in range(2)))
        allowed = ALLOWED / 2 / np.sqrt(len(self.sides))

        def within(first: int, last: int) -> Iterator[float]:
            found = self._terms(side, _gauss_rule(points, stations[first], stations[last])).sum(axis=0)
            miss = _relative_error(found - (running[last] - running[first]), self.true[0])
            if last - first > 4 and miss > allowed:
                middle = (first + last) // 2
                yield from (*within(first, middle), float(stations[middle]), *within(middle, last))

        return list(within(0, len(stations) - 1))

    def _stations(self, side: BSpline) -> Array:
        """Its own joints, and about where it crosses those of the surface."""
        t = np.linspace(side.t[0], side.t[-1], 8 * len(side.c) + PARTS)
        uv = side(t)
        spans = sum(
            abs(np.diff(np.interp(uv[:, k], joints := _joints(knots), np.arange(len(joints)))))
            for k, knots in enumerate(self.surface.knots)
        )
        passed = np.cumsum(np.append(0, spans))
        return np.union1d(_joints(side.t), np.interp(np.arange(1, passed[-1]), passed, t))

    def _terms(self, side: BSpline, rule: Rule) -> Array:
        """What each node along a side adds to the integrals."""
        checkpoint()
        (u, v), steps = side(rule[0]).T, rule[1] * side(rule[0], 1)[:, 1]
        if np.ptp(v) <= 1e-12 * np.ptp(self.surface.knots[1]):
            return np.zeros((len(v), 8))
        weights = self._weights(u) - self._weights(np.array([self.start]))
        values = _integrands(self.surface, _rule_on(self.joints)[0], v)
        return np.einsum("mn,cmn->nc", weights * steps, values)

    def _weights(self, ends: Array) -> Array:
        """Of the truer rule along u, if it stops at each of the ends: (nodes, ends)."""
        widths = np.diff(self.joints)[:, None]
        x = np.clip((ends - self.joints[:-1, None]) / widths, 0, 1)
        lean = 3**0.5 * (x - x * x)
        return (widths[:, None] * np.stack([x + lean, x - lean], axis=1) / 2).reshape(-1, len(ends))


def _integrands(surface: Surface, u: Array, v: Array) -> Array:
    """(8, m, n): the area element, its moment, the normal and its flux. Places count from the middle, in diagonals.

    With the coordinates first, this is several times as fast as `Surface.grid`.
    """
    net = surface.poles.transpose(2, 0, 1)
    (rows, u_slopes), (columns, v_slopes) = map(_basis, surface.knots, net.shape[1:], (u, v))
    lines = net @ columns.T
    points, by_u, by_v = rows @ lines, u_slopes @ lines, rows @ (net @ v_slopes.T)
    if len(net) > 3:
        points, weights = points[:3] / points[3], points[3]
        by_u, by_v = ((each[:3] - points * each[3]) / weights for each in (by_u, by_v))
    middle, size = _frame(surface)
    points, values = (points - middle[:, None, None]) / size, np.empty((8, len(u), len(v)))
    for k in range(3):
        values[4 + k] = by_u[k - 2] * by_v[k - 1] - by_u[k - 1] * by_v[k - 2]
    values[0], values[7] = np.sqrt((values[4:7] ** 2).sum(axis=0)), (points * values[4:7]).sum(axis=0)
    values[1:4] = values[0] * points
    return values


def _basis(knots: Array, count: int, t: Array) -> tuple[Array, Array]:
    """The values and the slopes (t, count) of the B-splines."""
    splines = BSpline.construct_fast(knots, np.eye(count), len(knots) - count - 1)
    return splines(t), splines(t, 1)


def _integrals(surface: Surface, rules: Sequence[Rule]) -> Array:
    (u, u_weights), (v, v_weights) = rules
    lots = np.array_split(np.arange(len(v)), 1 + len(u) * len(v) // LOT)
    return np.sum([u_weights @ _integrands(surface, u, v[lot]) @ v_weights[lot] for lot in lots], axis=0)


def _is_ruled(surface: Surface) -> bool:
    return surface.poles.shape[1] == 2


def _own_rules(surface: Surface) -> list[Rule]:
    points = max(_points(surface.along(axis)) for axis in range(2))
    return [_gauss_rule(points, *ends) for ends in surface.box]


def _points(spline: BSpline) -> int:
    """How many OCC takes along it."""
    return min(MOST_POINTS, 2 * max(4, (spline.k + 1) * (len(np.unique(spline.t)) - 1)))


def _gauss_rule(points: int, first: Array | float, last: Array | float) -> Rule:
    nodes, weights = _legendre(points)
    return first + (last - first) * (nodes + 1) / 2, (last - first) * weights / 2


def _fine_rule(knots: Array) -> Rule:
    return _rule_on(_joints(knots))


def _joints(knots: Array) -> Array:
    return np.union1d(knots, np.linspace(knots[0], knots[-1], PARTS + 1))


def _rule_on(joints: Array) -> Rule:
    nodes, weights = _gauss_rule(2, joints[:-1, None], joints[1:, None])
    return nodes.ravel(), weights.ravel()


_legendre = cache(np.polynomial.legendre.leggauss)
