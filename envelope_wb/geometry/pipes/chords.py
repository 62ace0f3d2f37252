"""Bounds on the double normals between two pieces A(s) and B(t), which may belong to one spine or to two.

A chord is normal at both ends where f = (B - A) · A' and g = (A - B) · B' vanish (Maekawa et al. 1998, equations 12 and
13). With denominators cleared, f is A's normal plane applied to B's point: a tensor-product polynomial whose Bernstein
coefficients are one matrix product. A pair of pieces is dismissed by the first of four tests that applies:

1. A linear combination of f and g keeps its sign.
2. A slab that is thick enough separates the pieces.
3. A polynomial combination of f and g keeps its sign.
4. The pieces stay far enough apart when they are walked in step.

The first two err by the square of the pieces' size, which is enough around an isolated solution. But on a circle or a
helix the double normals form whole curves, and on a spiral they almost do. There the last two, which err by the fourth
power, take a few cells for each radian where the first two would take thousands.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from math import isqrt
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from ..splines import bernstein
from .discs import SEAMLESS, Discs
from .search import CHILDREN, SQUARE, Contact, Frame, Search, least_ratio
from .vectors import cartesian, dot, dot_product, length, lowered, relative_to, subdivide, unit

# Newton doubles the correct digits each step, and the middle of a cell has about one. Smaller cells try again.
NEWTON_STEPS = 3

# Keeps Newton's step across a curve of solutions from running along it. It is the square of a relative singular value.
DAMPING = 1e-13

# With a multiplier of this degree in s and t, zero curves are told apart at the fourth power of a cell's size.
MULTIPLIER_DEGREE = 2


class Strands(NamedTuple):
    """Pieces of a spine as points (n, ·, 4) and normal planes (n, ·, 4), both in homogeneous coordinates."""

    span: Array
    poles: Array
    planes: Array
    padding: Array  # (n,): a length that is added to each chord from the piece

    @classmethod
    def of(cls, discs: Discs, padding: Array | float, frame: Frame) -> Strands:
        """Short pieces of a high degree have a far lower one but for rounding, and a pair costs the degree squared."""
        normals = bernstein.product(discs.poles[..., 3:], discs.tangents)
        offsets = dot_product(discs.poles[..., :3], discs.tangents)
        planes = np.concatenate([normals, -offsets[..., None]], axis=2)
        extent = np.append(abs(cartesian(discs.poles)).max(axis=(0, 1)), 1)
        poles = lowered(discs.poles, np.array([1, 1, 1, frame.size / 2]), frame.rounding / 4)
        planes = lowered(planes, extent, frame.rounding / 4)
        planes = bernstein.elevate(planes, max(planes.shape[1], poles.shape[1]) - 1)
        return cls(discs.span, poles, planes, np.broadcast_to(padding, len(poles)))

    def take(self, index: Array) -> Strands:
        return Strands(*(field.take(index, axis=0) for field in self))

    def heights(self, other: Strands) -> Array:
        """The coefficients (n, i, j) of how far `other` at its j lies above the normal plane at our i."""
        return self.planes @ bernstein.elevate(other.poles, self.planes.shape[1] - 1).swapaxes(1, 2)

    def may_cut(self, centres: Array, radii: Array) -> Array:
        """Clears the pieces whose normal planes all pass their ball on one side."""
        heights = dot(self.planes[..., :3], centres[:, None]) + self.planes[..., 3]
        reach = radii[:, None] * length(self.planes[..., :3])
        return (heights <= reach).any(axis=1) & (heights >= -reach).any(axis=1)

    def at(self, t: Array) -> tuple[Array, Array]:
        """Points, and directions at the scale of the planes."""
        point, plane = ((bernstein.basis(f.shape[1] - 1, t[:, None]) @ f)[:, 0] for f in (self.poles, self.planes))
        return cartesian(point), plane[:, :3]

    def sweep(self, lever: Array) -> Array:
        """About how far the normal plane moves over each piece, at the distance `lever` from it."""
        directions, ends = unit(self.planes[..., :3]), cartesian(self.poles[:, [0, -1]])
        return length(ends[:, 1] - ends[:, 0]) + lever * length(directions - directions[:, :1]).max(axis=1)


@dataclass(frozen=True)
class Chords:
    """The chords from each piece of `a` to the piece of `b` in the same row."""

    a: Strands
    b: Strands

    @property
    def cost(self) -> int:
        return CHILDREN * self.a.planes.shape[1] ** 2

    def floors(self, search: Search) -> Array:
        floors = np.full(len(self.a.span), np.inf)
        system, slack = self._system(), SEAMLESS * self._distance() + search.spine.noise * 3 / 4
        live = np.flatnonzero(_may_vanish(system, slack))
        if len(live):
            floors[live] = self._take(live)._slab_floors(system[live], search)
            live = live[floors[live] + self._padding[live] < search.cutoff]
        if len(live):
            apart = _run_apart(system[live], slack[live])
            floors[live[apart]], live = np.inf, live[~apart]
        if len(live):
            in_step = self._take(live)._in_step_floors(system[live], slack[live])
            floors[live] = np.maximum(floors[live], in_step)
        return floors + self._padding

    def split(self, index: Array) -> Chords:
        return self._take(index)._split_larger()._split_larger()

    def place(self, index: int) -> Array:
        return cartesian(self.a.poles[index, 0])

    @property
    def _padding(self) -> Array:
        return (self.a.padding + self.b.padding) / 2

    def _take(self, index: Array) -> Chords:
        return Chords(self.a.take(index), self.b.take(index))

    def _distance(self) -> Array:
        return length(cartesian(self.a.poles[:, 0]) - cartesian(self.b.poles[:, 0]))

    def _split_larger(self) -> Chords:
        """Splits one piece of each pair. Splitting both would shred a small arc that faces a long line."""
        parts, lever = isqrt(CHILDREN), self._distance()
        count = len(lever)
        both = Strands(*map(np.concatenate, zip(self.a, self.b)))
        larger = np.arange(count) + count * both.sweep(np.tile(lever, 2)).reshape(2, count).argmax(axis=0)
        span, poles, planes, padding = both.take(larger)
        pieces = Strands(
            np.repeat(span, parts), subdivide(poles, parts), subdivide(planes, parts), np.repeat(padding, parts)
        )
        return Chords(pieces, both.take(np.repeat(larger - count, parts)))

    def _system(self) -> Array:
        """The coefficients (n, 2, i, j) of f and g in (s, t), scaled so that they are lengths."""
        a, b = self.a, self.b
        system = np.stack([a.heights(b), b.heights(a).swapaxes(1, 2)], axis=1)
        normals = np.stack([length(piece.planes[..., :3]).max(axis=1) for piece in (a, b)], axis=1)
        weights = np.stack([piece.poles[..., 3].max(axis=1) for piece in (b, a)], axis=1)
        return system / (normals * weights)[..., None, None]

    def _slab_floors(self, system: Array, search: Search) -> Array:
        """Looks for a double normal in each cell, and measures the gap between the control polygons along it."""
        s, t = _newton(system)
        (start, at_start), (end, at_end) = self.a.at(s), self.b.at(t)
        chord = end - start
        tangents = unit(np.stack([at_start, at_end], axis=1))
        normal = abs(dot(tangents, chord[:, None])).max(axis=1) <= SQUARE * length(chord) + search.spine.noise
        if normal.any():
            radii = np.where(normal, length(chord) / 2 + self._padding, np.inf)
            row = radii.argmin()
            points, spans = np.array([start[row], end[row]]), (int(self.a.span[row]), int(self.b.span[row]))
            search.offer(Contact(float(radii[row]), points, tangents[row], spans, points.mean(axis=0)))
        near, far = (dot(cartesian(piece.poles), unit(chord)[:, None]) for piece in (self.a, self.b))
        return np.maximum(far.min(axis=1) - near.max(axis=1), 0) / 2

    def _in_step_floors(self, system: Array, slack: Array) -> Array:
        """Measures the chords along a line in (s, t) that follows g = 0, and allows for the way from there to a zero.

        The squared length is stationary in t at a zero, so it changes by at most (|B'|² + |chord| |B''|) δ² within δ.
        The pieces swap roles where f = 0 is placed more sharply, as when one passes through the centre of the other.
        """
        count, poles = len(slack), np.concatenate([self.b.poles, self.a.poles])
        s, t, delta = _zero_strip(np.concatenate([system[:, 1], system[:, 0].swapaxes(1, 2)]), np.tile(slack, 2))
        widths = delta * length(cartesian(poles[:, -1]) - cartesian(poles[:, 0]))
        chosen = np.arange(count) + count * widths.reshape(2, count).argmin(axis=0)
        s, t, delta, origin = s[:, chosen], t[:, chosen], delta[chosen], cartesian(poles[chosen, 0])
        a, b = relative_to(origin, poles[chosen - count]), relative_to(origin, poles[chosen])
        speed, acceleration = _derivative_bounds(b)
        a, b = np.split(bernstein.restrict(np.concatenate([a, b]), *np.concatenate([s, t], axis=1)), 2)
        onward = bernstein.product(b, a[..., 3:])
        chord, weight = onward[..., :3] - bernstein.product(a[..., :3], b[..., 3:]), onward[..., 3]
        square = least_ratio(dot_product(chord, chord), bernstein.product(weight, weight))
        return np.sqrt(np.maximum(square - (speed**2 + np.sqrt(square) * acceleration) * delta**2, 0)) / 2


def _slopes(coefficients: Array) -> tuple[Array, Array]:
    """The mean slopes in s and in t of tensor-product polynomials (..., i, j), from their corners."""
    rising = coefficients[..., -1, -1] - coefficients[..., 0, 0]
    falling = coefficients[..., -1, 0] - coefficients[..., 0, -1]
    return (rising + falling) / 2, (rising - falling) / 2


def _may_vanish(system: Array, slack: Array) -> Array:
    """Clears the cells in which f or g keeps its sign, or a combination that cancels the slope in s or t."""
    mixes = np.empty((len(system), 4, 2))
    mixes[:, :2] = np.eye(2)
    mixes[:, 2:] = np.stack(_slopes(system), axis=1)[..., ::-1] * [1, -1]
    values = mixes @ system.reshape(len(system), 2, -1)
    noise = abs(mixes).sum(axis=2) * slack[:, None]
    return ((values.min(axis=2) <= noise) & (values.max(axis=2) >= -noise)).all(axis=1)


def _run_apart(system: Array, slack: Array) -> Array:
    """Marks the cells in which f - Λg keeps its sign, for the polynomial Λ that makes it most nearly constant.

    Between the turns of a spiral or a conical helix, the zero curves of f and g run side by side without meeting.
    """
    at_nodes, multipliers, times = _multiplier_tables(system.shape[2] - 1)
    f, g = (at_nodes @ system @ at_nodes.T).reshape(len(system), 2, -1, 1).swapaxes(0, 1)
    columns = g * multipliers
    columns -= columns.mean(axis=1, keepdims=True)
    gram = columns.swapaxes(1, 2) @ columns
    gram += (DAMPING * gram.max(axis=(1, 2), keepdims=True) + TINY) * np.eye(gram.shape[1])
    factor = np.linalg.solve(gram, columns.swapaxes(1, 2) @ f).reshape(len(system), len(times), len(times))
    in_t = (factor @ times.reshape(len(times), -1)).reshape(len(system), *times.shape)
    raised = times.sum(axis=0)
    rest = raised @ system[:, 0] @ raised.T - (times @ system[:, 1:] @ in_t.swapaxes(2, 3)).sum(axis=1)
    noise = slack * (1 + abs(factor).max(axis=(1, 2)))
    return (rest.min(axis=(1, 2)) > noise) | (rest.max(axis=(1, 2)) < -noise)


@cache
def _multiplier_tables(degree: int) -> tuple[Array, Array, Array]:
    """The basis at the nodes of the fit, that of Λ on their grid, and the matrices that multiply by that of Λ."""
    nodes, _ = bernstein.interpolation(MULTIPLIER_DEGREE + 2)
    multipliers = bernstein.basis(MULTIPLIER_DEGREE, nodes)
    times = bernstein.product(np.eye(MULTIPLIER_DEGREE + 1)[..., None], np.eye(degree + 1)[None])
    return bernstein.basis(degree, nodes), np.kron(multipliers, multipliers), times


def _newton(system: Array) -> Array:
    """Parameters (2, n) inside each cell that are close to a common zero, if it has one."""
    degree = system.shape[2] - 1
    jet = np.stack([np.eye(degree + 1), bernstein.elevate(bernstein.derivative(np.eye(degree + 1)), degree)])
    point = np.full((2, len(system)), 0.5)
    for _ in range(NEWTON_STEPS):
        in_s, in_t = (bernstein.basis(degree, point) @ jet.reshape(-1, degree + 1).T).reshape(2, -1, 1, 2, degree + 1)
        values = in_s @ system @ in_t.swapaxes(2, 3)
        columns = np.stack([values[..., 1, 0], values[..., 0, 1]])
        scale = length(columns) + TINY
        columns /= scale[..., None]
        overlap, pull = dot(*columns), dot(columns, values[..., 0, 0])
        step = ((1 + DAMPING) * pull - overlap * pull[::-1]) / ((1 + DAMPING) ** 2 - overlap**2)
        point = np.clip(point - step / scale, 0, 1)
    return point


def _zero_strip(g: Array, slack: Array) -> tuple[Array, Array, Array]:
    """A segment in each cell, as s (2, n) and t (2, n) at its ends, and a δ: each zero of g is within δ of it in t."""
    in_s, in_t = _slopes(g)
    grid = np.linspace(-0.5, 0.5, g.shape[1])
    rest = g - in_s[:, None, None] * grid[:, None] - in_t[:, None, None] * grid
    low, high = rest.min(axis=(1, 2)), rest.max(axis=(1, 2))
    level, error = (high + low) / 2, (high - low) / 2 + slack
    in_s, in_t = (np.where(abs(slope) > TINY, slope, TINY) for slope in (in_s, in_t))
    s = np.clip(0.5 - (level + np.outer([-1, 1], abs(in_t) / 2 + error)) / in_s, 0, 1)
    t = np.clip(0.5 - (level + in_s * (s - 0.5)) / in_t, 0, 1)
    return s, t, np.minimum(2 * error / abs(in_t), 1)


def _derivative_bounds(spans: Array) -> tuple[Array, Array]:
    """Bounds on |C'| and |C''| for rational spans near the origin, from the derivatives of N = wC."""
    first = bernstein.derivative(spans)
    (n1, w1), (n2, w2) = (
        (length(d[..., :3]).max(axis=1), abs(d[..., 3]).max(axis=1)) for d in (first, bernstein.derivative(first))
    )
    reach, weight = length(cartesian(spans)).max(axis=1), spans[..., 3].min(axis=1)
    speed = (n1 + w1 * reach) / weight
    return speed, (n2 + 2 * w1 * speed + w2 * reach) / weight
