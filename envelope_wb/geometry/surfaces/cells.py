"""Cuts the wanted part of a face's parameters into cells, each the smooth image of a rectangle.

A sheet of an envelope cannot be fitted whole and trimmed afterwards if it has no points beyond its bounds, or runs to
infinity there. So the bounds become parameter lines. A line sweeps across the domain, and a cell is what one of its
passages covers while it ends on the same two curves: the vertical decomposition of computational geometry.

Where a bound turns parallel to the line, its v goes like a square root of u. So does an envelope at the *rim* where it
stops being real. A cell comes to rest at such a side, which makes the root smooth.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from ...errors import ToleranceError
from ...texts import tr
from ..arrays import Array, spread
from .passages import BORDER, LOOSE, Domain, Margins, Passages, divided, passages
from .scanning import eased, phases, uneased

# Lengths here are shares of a parameter's range. Events are found to the first, and a strip below the second is noise.
RESOLUTION = 1e-12
THIN = 1e-8

# Each sweep sees all that surprised the one before.
SWEEPS = 12

# A passage goes on past an event if its ends move by less than this.
SAME_PASSAGE = 1e-5

# A bound counts as parallel to the line if its slope, over the first length, is above the second.
PROBE, STEEP = 1e-6, 30.0

# The kind of bound that the first margin makes.
RIM = 1

# From flat arrays u and v, to an array (k, ·).
Field = Callable[[Array, Array], Array]

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Extent:
    """Where a sheet exists: the part of a domain in which no margin is negative.

    With `has_rim`, the sheet goes like the square root of the first margin. `locate` gives points for messages.
    """

    domain: Domain
    margins: Margins | None
    has_rim: bool
    locate: Field
    known: dict[float, Array] = field(default_factory=dict, compare=False, repr=False)

    def rows(self, u: Array) -> list[Array]:
        """For each line, the ends, kinds and spans (k, 6) of its passages. No line is looked at twice."""
        if new := sorted(set(u.tolist()) - self.known.keys()):
            line, *columns = passages(self.domain, self.margins, np.array(new))
            self.known.update(zip(new, np.split(np.hstack(columns), np.searchsorted(line, np.arange(1, len(new))))))
        return [self.known[line] for line in u.tolist()]

    def passages(self, u: Array) -> Passages:
        rows = self.rows(u)
        ends, kinds, spans = np.hsplit(np.vstack([np.zeros((0, 6)), *rows]), 3)
        return Passages(spread(np.array([*map(len, rows)], int))[0], ends, kinds.astype(int), spans.astype(int))

    def unclear(self, u: float) -> ToleranceError:
        return ToleranceError(
            tr(
                "The bounds of the result are too intricate on the parameter line through {at}. "
                "Split the face there, or change a size slightly."
            ),
            self.locate(np.array([u]), self.domain.box[1].mean(keepdims=True)),
        )


@dataclass(frozen=True)
class Cell:
    """From each of the `events` to the next, the passage with the given one of the `ranks`, which is (number, count).

    Its parameters are s, from 0 to 1, and t, which gains 1 between two joints of the domain. `kinds` and `spans` are
    those of its passages, and `resting` marks the ends of s at which it comes to rest.
    """

    extent: Extent
    events: tuple[float, ...]
    ranks: tuple[tuple[int, int], ...]
    kinds: tuple[int, int]
    spans: tuple[int, int]
    resting: tuple[bool, bool] = (False, False)
    known_ends: dict[float, Array] = field(default_factory=dict, compare=False, repr=False)

    @property
    def fills_domain(self) -> bool:
        domain = self.extent.domain
        spread = self.events[-1] - self.events[0]
        return self.kinds == (BORDER, BORDER) and spread > (1 - THIN) * domain.ranges[0]

    @property
    def share(self) -> float:
        """About how much of the domain's box it covers."""
        first, last = self.events[0], self.events[-1]
        heights = np.diff(self.ends(np.linspace(first, last, 5)))
        return float((last - first) * heights.mean() / self.extent.domain.ranges.prod())

    @property
    def breaks(self) -> tuple[Array, Array]:
        """The s and the t between which a map on the domain is smooth."""
        first, last = self.events[0], self.events[-1]
        shares = (np.union1d(self.extent.domain.joints[0], self.events) - first) / (last - first)
        inner = shares[(np.diff(shares, prepend=-1) > PROBE) & (shares > PROBE) & (shares < 1 - PROBE)]
        return np.r_[0, uneased(inner, *self.resting), 1], np.arange(self.spans[1] - self.spans[0] + 2.0)

    def image(self, function: Field, s: Array, t: Array) -> Array:
        """(m, n, ·): a function of u and v, for all pairs of the m values of s and the n of t."""
        return on_grid(function, *self.places(s.ravel(), t.ravel()))

    def places(self, s: Array, t: Array) -> tuple[Array, Array]:
        """u and v, both (m, n), for all pairs of s (m,) and t (n,)."""
        u = self.lines(s)
        ends, inner = self.ends(u), self.extent.domain.joints[1][self.spans[0] + 1 : self.spans[1] + 1]
        stations = np.column_stack([ends[:, 0], np.tile(inner, (len(u), 1)), ends[:, 1]])
        piece = np.minimum(t.astype(int), len(inner))
        low_rim, high_rim = (self.extent.has_rim and kind == RIM for kind in self.kinds)
        share = eased(t - piece, low_rim & (piece == 0), high_rim & (piece == len(inner)))
        v = stations[:, piece] * (1 - share) + stations[:, piece + 1] * share
        return np.broadcast_to(u[:, None], v.shape), v

    def lines(self, s: Array) -> Array:
        return self.events[0] + (self.events[-1] - self.events[0]) * eased(s, *self.resting)

    def ends(self, u: Array) -> Array:
        """(m, 2): the v between which the cell lies."""
        if self.fills_domain:
            return np.tile(self.extent.domain.box[1], (len(u), 1))
        seek_ends([(self, u)])
        return np.array([self.known_ends[line] for line in u.tolist()])


def seek_ends(wanted: Sequence[tuple[Cell, Array]]) -> None:
    """Makes the ends of cells of one extent known on lines u. Many lines cost little more than a few."""
    rows = [
        (cell, line, bisect_left(cell.events, line, 1, len(cell.events) - 1) - 1)
        for cell, u in wanted
        if not cell.fills_domain
        for line in sorted(set(u.tolist()) - cell.known_ends.keys())
    ]
    if not rows:
        return
    extent, unknown = wanted[0][0].extent, np.arange(len(rows))
    u, first, last = np.array([(line, *cell.events[strip : strip + 2]) for cell, line, strip in rows]).T
    marks = np.array([(*cell.kinds, *cell.spans, *cell.ranks[strip]) for cell, _, strip in rows])
    # Right at an event, where noise decides, a line moves inwards.
    for inset in np.array([0, 10 * RESOLUTION, THIN / 10, LOOSE]) * extent.domain.ranges[0]:
        found = extent.passages(np.clip(u, first + inset, last - inset)[unknown])
        own = (np.column_stack([*found[2:], _ranks(found.line)]) == marks[unknown[found.line], :-1]).all(axis=1)
        plain = np.bincount(found.line, np.ptp(found.ends, axis=1) > PROBE * extent.domain.ranges[1])
        own &= plain[found.line] <= marks[unknown[found.line], -1]
        for row, ends in zip(unknown[found.line[own]].tolist(), found.ends[own]):
            rows[row][0].known_ends[rows[row][1]] = ends
        unknown = np.delete(unknown, found.line[own])
        if not len(unknown):
            return
    raise _Surprise(u[unknown])


class _Surprise(Exception):
    """Lines within a cell have other passages than its own, so the sweep has stepped over an event."""

    def __init__(self, lines: Array) -> None:
        self.lines = lines


def with_cells(extent: Extent, work: Callable[[list[Cell]], Outcome]) -> Outcome:
    """What the work makes of the cells of an extent. If it comes upon a detail that they miss, it starts again."""
    lines = extent.domain.samples[0]
    for _ in range(SWEEPS):
        try:
            return work(_cells(extent, _strips(extent, lines)))
        except _Surprise as surprise:
            lines, place = np.union1d(lines, surprise.lines), surprise.lines[0]
    raise extent.unclear(place)


def _cells(extent: Extent, strips: Array) -> list[Cell]:
    """Cells that cover the extent without overlapping, in the order in which the sweep meets them."""
    ranges, found = extent.domain.ranges, extent.passages(strips.ravel())
    result: list[Cell] = []
    open_ends: dict[int, Array] = {}
    for number, (first, last) in enumerate(strips.tolist()):
        earlier, open_ends = open_ends, {}
        starts, finishes = (np.flatnonzero(found.line == 2 * number + k) for k in (0, 1))
        for place, (start, end) in enumerate(zip(starts, finishes)):
            rank = place, len(starts)
            cell = Cell(extent, (first, last), (rank,), tuple(found.kinds[start]), tuple(found.spans[start]))
            for k, ends in earlier.items():
                alike = (result[k].kinds, result[k].spans) == (cell.kinds, cell.spans)
                if alike and abs(ends - found.ends[start]).max() < SAME_PASSAGE * ranges[1]:
                    result[k] = replace(result[k], events=(*result[k].events, last), ranks=(*result[k].ranks, rank))
                    del earlier[k]
                    break
            else:
                k = len(result)
                result.append(cell)
            open_ends[k] = found.ends[end]
    seek_ends([(cell, _probes(cell)) for cell in result])
    return [replace(cell, resting=_resting(cell)) for cell in result]


def on_grid(function: Field, u: Array, v: Array) -> Array:
    """A function of flat arrays, for any two that broadcast."""
    u, v = np.broadcast_arrays(u, v)
    values = function(u.ravel(), v.ravel())
    return values.reshape(*u.shape, values.shape[-1])


def _strips(extent: Extent, u: Array) -> Array:
    """(n, 2): the intervals of u between events, in which all lines have passages of the same kinds."""
    if outline := extent.domain.outline:
        u = np.union1d(u, np.clip(divided(outline.levels, 2)[1::2], *extent.domain.box[0]))
    found = phases(partial(_signatures, extent), u, RESOLUTION, THIN, extent.unclear)
    return np.array([phase[:2] for phase in found]).reshape(-1, 2)


def _signatures(extent: Extent, u: Array) -> Array:
    """For each line, a number that only lines with the same kinds of passages share."""
    return np.array([hash(tuple(rows[:, 2:].ravel().tolist())) for rows in extent.rows(u)])


def _ranks(line: Array) -> Array:
    return np.arange(len(line)) - np.searchsorted(line, line)


def _probes(cell: Cell) -> Array:
    """The first line of a cell and its last, and two just within each."""
    u = np.array([cell.events[0], cell.events[-1]])
    step = min(PROBE * cell.extent.domain.ranges[0], np.ptp(u) / 2)
    return (u + np.outer([0, 1, 0.01], [step, -step])).ravel()


def _resting(cell: Cell) -> tuple[bool, bool]:
    domain, probes = cell.extent.domain, _probes(cell)
    u, step = probes[:2], probes[2] - probes[0]
    here, inside, nearer = cell.ends(probes).reshape(3, 2, 2) / domain.ranges[1]
    far, near = abs(inside - here), abs(nearer - here)
    # A root has gone a tenth of its way after a hundredth of the step, however gentle it is.
    resting = ((far > STEEP * step / domain.ranges[0]) | ((near > far / 30) & (near > THIN))).any(axis=1)
    if cell.extent.has_rim:
        resting |= (RIM in cell.kinds) | (abs(u - domain.box[0]) > THIN * domain.ranges[0])
    return bool(resting[0]), bool(resting[1])
