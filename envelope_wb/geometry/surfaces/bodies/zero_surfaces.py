"""The surface on which a polynomial in three variables vanishes, as four-sided tiles, found by Bernstein subdivision.

This is the tracer of `splines.zero_sets`, one dimension up. A box whose coefficients have one sign is empty. In a box
where the polynomial rises along an axis w, the zero set is a graph over the other two, so it hides no bubble. If it is
also monotone along an axis b on the floor and on the ceiling, wherever it may vanish there, each slice across the last
axis a holds one arc at most. These arcs make a tile. All other boxes are cut.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations

import numpy as np

from ....checkpoints import checkpoint
from ....errors import ToleranceError
from ....texts import tr
from ...arrays import Array, run_ends, run_starts
from ...splines import bernstein, tensors
from ...splines.roots import sign_changes, solve_rising
from ...splines.zero_sets import BLUR, CUT

# Where boxes are cut across each axis: not in the middle, where round numbers put sheets.
CUTS = CUT.real, CUT.imag, 1 - CUT.real

# The least slope along an axis must be this share of the greatest along any. Less gives fewer tiles, with more poles.
STEEPNESS = 0.03

# A box is cut across each axis along which the polynomial changes by this share of the most. So boxes stay long beside
# a line on which two sheets cross.
WORTH_CUTTING = 0.4

# A polynomial may take this many boxes. More are needed only where two sheets touch, or cross along a curve.
MOST_BOXES = 3000

# Events closer together than this are one, and an arc shorter than this is none.
SAME_PLACE = 1e-7


@dataclass(frozen=True)
class Box:
    """From `corner` to `corner + size`, with the polynomial's coefficients on it."""

    corner: Array
    size: Array
    values: Array

    def cut(self, axes: Array) -> list[Box]:
        parts = [self]
        for axis in axes.tolist():
            parts = [half for part in parts for half in part._halves(axis)]
        return parts

    def _halves(self, axis: int) -> list[Box]:
        ends, step = np.array([0, CUTS[axis], 1]), self.size * np.eye(len(self.size))[axis]
        parts = np.moveaxis(np.tensordot(_cutting(self.values.shape[axis], axis), self.values, (2, axis)), 1, axis + 1)
        return [
            Box(self.corner + low * step, self.size - step + (high - low) * step, values)
            for low, high, values in zip(ends, ends[1:], parts)
        ]


@dataclass(frozen=True)
class Tile:
    """The zero set in a box, from the first of the `events` in a to the last. Its sides have kinks at the others.

    `axes` are a, b and w, and `graph` has the coefficients in that order, rising with w. `senses` tell for the floor
    and the ceiling whether the graph is inside at greater b (1), at less (-1) or at all (0).
    """

    box: Box
    axes: tuple[int, ...]
    graph: Array
    senses: tuple[int, ...]
    events: Array

    def places(self, a: Array, share: Array) -> Array:
        """(n, 3) in the unit cube, each a share of the way along the arc at its own a."""
        distinct, line = np.unique(a, return_inverse=True)
        slices = np.tensordot(bernstein.basis(len(self.graph) - 1, distinct), self.graph, 1)
        low, high = self._ends(slices)
        b = low[line] + (high - low)[line] * share
        (columns,) = tensors.in_blocks(lambda *at: (bernstein.evaluate(*at),), slices, line, b)
        return self.box.corner + self.box.size * np.column_stack([a, b, _root(columns)])[:, np.argsort(self.axes)]

    def widths(self, a: Array) -> Array:
        low, high = self._ends(np.tensordot(bernstein.basis(len(self.graph) - 1, a), self.graph, 1))
        return high - low

    def _ends(self, slices: Array) -> tuple[Array, Array]:
        low, high = np.zeros(len(slices)), np.ones(len(slices))
        for room, sense in zip((-slices[..., 0], slices[..., -1]), self.senses):
            if sense > 0:
                low = np.maximum(low, _root(room))
            elif sense < 0:
                high = np.minimum(high, _root(-room))
        return low, high


def without_walls(values: Array, noise: float) -> tuple[Array, list[tuple[int, Tile]]]:
    """The polynomial divided by each wall of the cube on which it vanishes, and those walls with their axes."""
    whole, walls = Box(np.zeros(3), np.ones(3), values), []
    for axis, end in np.ndindex(3, 2):
        inwards = np.moveaxis(values, axis, 0)[:: -1 if end else 1]
        if abs(inwards[0]).max() <= BLUR * noise < abs(inwards).max():
            axes, plane = (*np.delete(range(3), axis)[::-1], axis), np.tile([0.0 - end, 1.0 - end], (2, 2, 1))
            walls.append((axis, Tile(whole, axes, plane, (0, 0), np.array([0.0, 1.0]))))
        while abs(inwards[0]).max() <= BLUR * noise < abs(inwards).max():
            # The quotient is left without its factor, the degree, so that its noise stays what it was.
            inwards = inwards[1:] / np.arange(1, len(inwards))[:, None, None]
        values = np.moveaxis(inwards.repeat(2 if len(inwards) == 1 else 1, axis=0)[:: -1 if end else 1], 0, axis)
    return values, walls


def tiles(
    values: Array, noise: float, negligible: Callable[[Box], bool], locate: Callable[[Array], Array]
) -> list[Tile]:
    """Tiles that cover the zero set in the unit cube, but for boxes round its singular points that are `negligible`."""
    boxes = [Box(np.zeros(3), np.ones(3), values)]
    found: list[Tile] = []
    for _ in range(MOST_BOXES):
        if not boxes:
            return found
        checkpoint()
        box = boxes.pop()
        if _clearance(box.values) >= -noise:
            continue
        slopes = [np.diff(box.values, axis=axis) * (count - 1) for axis, count in enumerate(box.values.shape)]
        if tile := _whole_tile(box, slopes, noise):
            found += _occupied(tile, noise)
        elif not negligible(box):
            change = np.array([abs(slope).max() for slope in slopes])
            boxes += box.cut(np.flatnonzero(change >= WORTH_CUTTING * change.max()))
    raise ToleranceError(
        tr(
            "Two sheets of the envelope touch or cross near {at}, too intricately to be told apart. "
            "Trim that part off, or change a size slightly."
        ),
        locate(box.corner[None]),
    )


def _whole_tile(box: Box, slopes: list[Array], noise: float) -> Tile | None:
    """On the steepest choice of axes, if any is steep enough."""
    best, tile, greatest = STEEPNESS, None, max(abs(slope).max() for slope in slopes)
    for axes in permutations(range(3)):
        steepness = _clearance(slopes[axes[2]]) / greatest
        if steepness <= best:
            continue
        graph, senses = box.values.transpose(axes) * np.sign(slopes[axes[2]].flat[0]), []
        for room in (-graph[..., 0], graph[..., -1]):
            if room.min() >= -noise:
                senses.append(0)
                continue
            rise = np.diff(room, axis=1)
            steepness = min(steepness, _clearance(rise) / abs(rise).max(initial=noise))
            senses.append(int(np.sign(rise.flat[0])))
        if steepness > best:
            best, tile = steepness, Tile(box, axes, graph, tuple(senses), np.array([0.0, 1.0]))
    return tile


def _occupied(tile: Tile, noise: float) -> Iterator[Tile]:
    """The runs of slices that have an arc. Its ends change walls where the zero set meets an edge of the box."""
    edges = tile.graph[:, [0, -1]][..., [0, -1]].reshape(-1, 4).T
    cuts = np.sort(sign_changes(edges, noise)[1])
    events = np.r_[0, cuts[(np.diff(cuts, prepend=0) > SAME_PLACE) & (cuts < 1 - SAME_PLACE)], 1]
    used = tile.widths(events[:-1] + CUT.real * np.diff(events)) > SAME_PLACE
    for first, last in zip(np.flatnonzero(used & run_starts(used)), np.flatnonzero(used & run_ends(used))):
        yield replace(tile, events=events[first : last + 2])


@cache
def _cutting(count: int, axis: int) -> Array:
    """The two matrices that take coefficients to those before the cut across an axis, and after it."""
    ends = np.array([0, CUTS[axis], 1])
    return bernstein.restrict(np.array([np.eye(count)] * 2), ends[:2], ends[1:])


def _root(rising: Array) -> Array:
    """Of rising polynomials (n, ·), or else the end at which each comes nearest to zero."""
    secant = np.clip(rising[:, 0] / (rising[:, 0] - rising[:, -1]), 0, 1)
    bracket = np.zeros(len(rising)), np.ones(len(rising))
    return solve_rising(lambda k, t: tensors.with_derivative(rising[k], t), *bracket, secant, precision=1e-9)


def _clearance(values: Array) -> float:
    return float(max(values.min(), -values.max()))
