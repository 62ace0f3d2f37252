"""Cuts the wanted part of a face's parameters into cells, each the smooth image of a rectangle.

A sheet of an envelope cannot be fitted whole and trimmed afterwards if it has no points beyond its bounds, or runs to
infinity there. So the bounds become parameter lines. A line sweeps across the domain, and a cell is what one of its
passages covers while it ends on the same two curves: the vertical decomposition of computational geometry.

Where a bound turns parallel to the line, its v goes like a square root of u. So does an envelope at the *rim* where it
stops being real. A cell comes to rest at such a side, like a cosine, which makes the root smooth.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from ...errors import ToleranceError
from ..arrays import Array, run_ends, run_starts
from .passages import BORDER, LOOSE, Domain, Margins, Passages, divided, passages

# Lengths here are shares of a parameter's range. Events are found to the first, by cutting each interval in doubt
# into so many parts. A strip narrower than the third is noise.
RESOLUTION = 1e-12
PARTS = 16
THIN = 1e-8

# An event takes about 130 lines.
MOST_LINES = 100_000

# Each sweep sees all that surprised the one before.
SWEEPS = 5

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

    def passages(self, u: Array) -> Passages:
        return passages(self.domain, self.margins, u)

    def unclear(self, u: float) -> ToleranceError:
        return ToleranceError(
            "The bounds of the result are too intricate on the parameter line through {at}. "
            "Split the face there, or change a size slightly.",
            self.locate(np.array([u]), self.domain.box[1].mean(keepdims=True)),
        )


@dataclass(frozen=True)
class Cell:
    """From each of the `events` to the next, the passage with the given one of the `ranks` on its line.

    Its parameters are s, from 0 to 1, and t, which gains 1 between two joints of the domain. `kinds` and `spans` are
    those of its passages, and `resting` marks the ends of s at which it comes to rest.
    """

    extent: Extent
    events: tuple[float, ...]
    ranks: tuple[int, ...]
    kinds: tuple[int, int]
    spans: tuple[int, int]
    resting: tuple[bool, bool] = (False, False)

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
        return np.r_[0, _uneased(inner, *self.resting), 1], np.arange(self.spans[1] - self.spans[0] + 2.0)

    def image(self, function: Field, s: Array, t: Array) -> Array:
        """(m, n, ·): a function of u and v, for all pairs of the m values of s and the n of t."""
        return on_grid(function, *self.places(s.ravel(), t.ravel()))

    def places(self, s: Array, t: Array) -> tuple[Array, Array]:
        """u and v, both (m, n), for all pairs of s (m,) and t (n,)."""
        u = self.events[0] + (self.events[-1] - self.events[0]) * _eased(s, *self.resting)
        ends, inner = self.ends(u), self.extent.domain.joints[1][self.spans[0] + 1 : self.spans[1] + 1]
        stations = np.column_stack([ends[:, 0], np.tile(inner, (len(u), 1)), ends[:, 1]])
        piece = np.minimum(t.astype(int), len(inner))
        low_rim, high_rim = (self.extent.has_rim and kind == RIM for kind in self.kinds)
        share = _eased(t - piece, low_rim & (piece == 0), high_rim & (piece == len(inner)))
        v = stations[:, piece] * (1 - share) + stations[:, piece + 1] * share
        return np.broadcast_to(u[:, None], v.shape), v

    def ends(self, u: Array) -> Array:
        """(m, 2): the v between which the cell lies."""
        if self.fills_domain:
            return np.tile(self.extent.domain.box[1], (len(u), 1))
        # The fitter comes back to the same lines while it refines t.
        new = np.setdiff1d(u, list(self._known_ends))
        if len(new):
            self._known_ends.update(zip(new.tolist(), self._sought_ends(new)))
        return np.array([self._known_ends[line] for line in u.tolist()])

    @cached_property
    def _known_ends(self) -> dict[float, Array]:
        return {}

    def _sought_ends(self, u: Array) -> Array:
        """Right at an event, where noise decides, a line moves inwards."""
        events, ends, unknown = np.array(self.events), np.zeros((len(u), 2)), np.arange(len(u))
        strip = np.searchsorted(events[1:-1], u)
        for inset in np.array([0, 10 * RESOLUTION, THIN / 10, LOOSE]) * self.extent.domain.ranges[0]:
            own = strip[unknown]
            found = self.extent.passages(np.clip(u[unknown], events[own] + inset, events[own + 1] - inset))
            mine = _ranks(found.line) == np.array(self.ranks)[own[found.line]]
            mine &= (found.kinds == self.kinds).all(axis=1) & (found.spans == self.spans).all(axis=1)
            ends[unknown[found.line[mine]]] = found.ends[mine]
            unknown = np.delete(unknown, found.line[mine])
            if not len(unknown):
                return ends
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
            return work(_cells(extent, lines))
        except _Surprise as surprise:
            lines, place = np.union1d(lines, surprise.lines), surprise.lines[0]
    raise extent.unclear(place)


def _cells(extent: Extent, lines: Array) -> list[Cell]:
    """Cells that cover the extent without overlapping, in the order in which the sweep meets them."""
    ranges, strips = extent.domain.ranges, _strips(extent, lines)
    found = extent.passages(strips.ravel())
    result: list[Cell] = []
    open_ends: dict[int, Array] = {}
    for number, (first, last) in enumerate(strips.tolist()):
        earlier, open_ends = open_ends, {}
        for rank, (start, end) in enumerate(zip(*(np.flatnonzero(found.line == 2 * number + k) for k in (0, 1)))):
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
    return [replace(cell, resting=_resting(cell)) for cell in result]


def on_grid(function: Field, u: Array, v: Array) -> Array:
    """A function of flat arrays, for any two that broadcast."""
    u, v = np.broadcast_arrays(u, v)
    values = function(u.ravel(), v.ravel())
    return values.reshape(*u.shape, values.shape[-1])


def _strips(extent: Extent, u: Array) -> Array:
    """(n, 2): the intervals of u between events, in which all lines have passages of the same kinds."""
    domain, scale = extent.domain, extent.domain.ranges[0]
    if domain.outline:
        u = np.union1d(u, np.clip(divided(domain.outline.levels, 2)[1::2], *domain.box[0]))
    signature = _signatures(extent, u)
    while True:
        first, last = run_starts(signature), run_ends(signature)
        wide = u[last] - u[first] > THIN * scale
        before = np.flatnonzero(last[:-1])
        gap = u[before + 1] - u[before]
        unsure = before[
            gap > np.where(wide[:-1] | wide[1:], RESOLUTION, THIN) * scale + PARTS * np.spacing(abs(u).max())
        ]
        if not len(unsure):
            return np.column_stack([u[first], u[last]])[wide]
        if len(u) > MOST_LINES:
            raise extent.unclear(u[unsure[len(unsure) // 2]])
        more = (u[unsure, None] + (u[unsure + 1] - u[unsure])[:, None] * np.arange(1, PARTS) / PARTS).ravel()
        order = np.argsort(np.append(u, more))
        u, signature = np.append(u, more)[order], np.append(signature, _signatures(extent, more))[order]


def _signatures(extent: Extent, u: Array) -> Array:
    """For each line, a number that only lines with the same kinds of passages share."""
    found = extent.passages(u)
    bounds = np.searchsorted(found.line, np.arange(1, len(u)))
    return np.array([hash(tuple(rows.ravel().tolist())) for rows in np.split(np.hstack(found[2:]), bounds)])


def _ranks(line: Array) -> Array:
    return np.arange(len(line)) - np.searchsorted(line, line)


def _resting(cell: Cell) -> tuple[bool, bool]:
    domain, u = cell.extent.domain, np.array([cell.events[0], cell.events[-1]])
    step = min(PROBE * domain.ranges[0], np.ptp(u) / 2)
    here, inside = cell.ends(np.append(u, u + [step, -step])).reshape(2, 2, 2) / domain.ranges[1]
    resting = abs(inside - here).max(axis=1) > STEEP * step / domain.ranges[0]
    if cell.extent.has_rim:
        resting |= (RIM in cell.kinds) | (abs(u - domain.box[0]) > THIN * domain.ranges[0])
    return bool(resting[0]), bool(resting[1])


def _eased(x: Array, at_start: Array | bool, at_end: Array | bool) -> Array:
    """Takes [0, 1] to itself, and comes to rest at the ends that are marked."""
    one_end = np.where(at_start, 1 - np.cos(np.pi / 2 * x), np.where(at_end, np.sin(np.pi / 2 * x), x))
    return np.where(at_start & at_end, (1 - np.cos(np.pi * x)) / 2, one_end)


def _uneased(y: Array, at_start: bool, at_end: bool) -> Array:
    if at_start:
        return np.arccos(1 - 2 * y) / np.pi if at_end else np.arccos(1 - y) * 2 / np.pi
    return np.arcsin(y) * 2 / np.pi if at_end else y
