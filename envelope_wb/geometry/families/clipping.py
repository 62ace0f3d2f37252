"""Keeps the parts of arcs that lie within the trim of a face."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from ..arrays import (
    TINY,
    Array,
    best_of_each,
    components,
    cut_intervals,
    dot,
    marked,
    pair_keys,
    run_ends,
    run_starts,
    spread,
    xy,
)
from ..splines.nearby import close_pairs, within
from ..splines.surfaces import Trim

# Points on a batch of curves, for their numbers and parameters.
Curve = Callable[[Array, Array], Array]

# Lengths here are shares of the face's parameter range. Arcs and outline are cut into steps no longer than this, and
# into at least so many, from any two of which Newton's method finds their crossing.
STEP = 0.01
LEAST_STEPS = 4

# Where an arc touches the outline, each of Newton's steps only halves the error.
NEWTON_STEPS = 30

# Curves this close meet. Ends within the second length of such a place may lie on different sides of the outline.
MEETING = 1e-9
NEAR_MEETING = 1e-6


AnyArcs = TypeVar("AnyArcs", bound="PatchArcs")


class PatchArcs(Protocol):
    """Curves in the parameters of patches, such as `Arcs`."""

    @property
    def patch(self) -> Array: ...

    def __len__(self) -> int: ...

    def at(self, index: Array, t: Array) -> tuple[Array, Array]: ...

    def parts(self: AnyArcs, index: Array, start: Array, end: Array) -> AnyArcs: ...


def clipped(arcs: AnyArcs, trim: Trim) -> tuple[AnyArcs, Array]:
    """The parts of the arcs within or on the trim's outline, and the arc that each came from."""
    if not len(arcs):
        return arcs, np.zeros(0, int)
    plot = _Plot(arcs, trim)
    crossed, x = plot.crossings()
    index, low, high = cut_intervals(len(arcs), crossed, x)

    # Parts that meet away from the outline lie on the same side of it, and one question settles them all.
    ends = np.concatenate([plot.on_arc(index, low), plot.on_arc(index, high)])
    _, near = within(xy(plot.on_arc(crossed, x)), np.full(len(x), NEAR_MEETING), xy(ends))
    clear = np.flatnonzero(~marked(len(ends), near))
    run = components(len(index), *(clear[k] % len(index) for k in close_pairs(xy(ends[clear]), MEETING)))
    longest = best_of_each(run, abs(ends[: len(index)] - ends[len(index) :]))
    middle = arcs.at(index[longest], (low + high)[longest] / 2)[0]
    inside = trim.contains(trim.parameters(arcs.patch[index[longest]], middle))[run]
    first, last = inside & run_starts(2 * index + inside), inside & run_ends(2 * index + inside)
    return arcs.parts(index[first], low[first], high[last]), index[first]


def cut_patches(trim: Trim) -> Array:
    """The patches that the trim's outline passes through, to judge by some places on each of its spans."""
    spans = len(trim.outline.spans)
    places = trim.outline.at(np.arange(spans).repeat(100), np.tile(np.linspace(0, 1, 100), spans))
    cells, inner = [], np.ones(len(places), bool)
    for scale, values in zip(trim.scales, places.T):
        margin = NEAR_MEETING * np.ptp(scale.breaks)
        below, above = (np.searchsorted(scale.breaks, values + shift) for shift in (-margin, margin))
        inner &= (below == above) & (below > 0) & (below < len(scale.breaks))
        cells.append(below - 1)
    return np.unique(pair_keys(cells[0], cells[1], len(trim.scales[1].breaks) - 1)[inner])


class _Plot:
    """Arcs and outline in the face's parameters, scaled so that both ranges have length 1."""

    def __init__(self, arcs: PatchArcs, trim: Trim) -> None:
        self.arcs, self.trim = arcs, trim
        self.units = np.array([1, 1j]) / [np.ptp(scale.breaks) for scale in trim.scales]

    def on_arc(self, index: Array, x: Array) -> Array:
        return xy(self.trim.parameters(self.arcs.patch[index], self.arcs.at(index, x)[0])) @ self.units

    def on_outline(self, span: Array, t: Array) -> Array:
        return self.trim.outline.at(span, t)[:, :2] @ self.units

    def crossings(self) -> tuple[Array, Array]:
        """Every (arc, x) at which an arc crosses or leaves the outline, and some at which it runs along it."""
        arc, x, arc_ends = _steps(self.on_arc, len(self.arcs))
        span, t, span_ends = _steps(self.on_outline, len(self.trim.outline.spans))
        # An arc that has run along the outline leaves it at a vertex, so each vertex is a step of no length.
        start, finish = t[0] == 0, t[1] == 1
        span = np.concatenate([span, span[start], span[finish]])
        t, span_ends = (np.hstack([a, a[[0, 0]][:, start], a[[1, 1]][:, finish]]) for a in (t, span_ends))

        arc_size, span_size = abs(arc_ends[1] - arc_ends[0]), abs(span_ends[1] - span_ends[0])
        arc_middle, span_middle = arc_ends.mean(axis=0), span_ends.mean(axis=0)
        a, b = within(xy(arc_middle), arc_size + span_size.max(), xy(span_middle))
        near = abs(arc_middle[a] - span_middle[b]) <= arc_size[a] + span_size[b] + MEETING
        # Two steps may cross twice. From the two ends of the stretch that they share, Newton's method finds both.
        a, b = np.tile(a[near], 2), np.tile(b[near], 2)
        on_span = _share(span_ends[:, b], arc_ends[np.repeat([0, 1], near.sum()), a])
        on_arc = _share(arc_ends[:, a], _between(span_ends[:, b], on_span))
        found, met = self._meet(arc[a], x[:, a], span[b], t[:, b], (on_arc, on_span))
        return arc[a[met]], found[met]

    def _meet(
        self, arc: Array, x_range: Array, span: Array, t_range: Array, shares: tuple[Array, Array]
    ) -> tuple[Array, Array]:
        """Where each arc comes nearest to its span, from these shares of the ranges (2, n), and whether they meet."""
        x, t = map(_between, (x_range, t_range), shares)
        busy = np.arange(len(x))
        for _ in range(NEWTON_STEPS):
            if not len(busy):
                break
            here, along_arc = _with_slope(self.on_arc, arc[busy], x[busy])
            there, along_span = _with_slope(self.on_outline, span[busy], t[busy])
            free = t_range[0, busy] < t_range[1, busy]
            system = np.stack([xy(along_arc), -xy(along_span) * free[:, None]], axis=2)
            step = (np.linalg.pinv(system, 1e-9) @ xy(there - here)[..., None])[..., 0]
            new_t = np.clip(t[busy] + step[:, 1], *t_range[:, busy])
            target = there + along_span * (new_t - t[busy])
            new_x = x[busy] + dot(along_arc, target - here) / (dot(along_arc, along_arc) + TINY)
            new_x = np.clip(new_x, *x_range[:, busy])
            moved = abs((new_x - x[busy]) * along_arc) + abs((new_t - t[busy]) * along_span)
            x[busy], t[busy] = new_x, new_t
            busy = busy[moved > 1e-4 * MEETING]
        return x, abs(self.on_arc(arc, x) - self.on_outline(span, t)) <= MEETING


def _steps(curve: Curve, count: int) -> tuple[Array, Array, Array]:
    """Short steps along `count` curves: the curve of each, its parameters (2, n) and its ends (2, n)."""
    coarse = curve(np.arange(count).repeat(5), np.tile(np.linspace(0, 1, 5), count)).reshape(count, 5)
    counts = np.maximum(np.ceil(4 * abs(np.diff(coarse)).max(axis=1) / STEP).astype(int), LEAST_STEPS)
    index, rank = spread(counts)
    t = np.array([rank, rank + 1]) / counts[index]
    return index, t, curve(np.tile(index, 2), t.ravel()).reshape(2, -1)


def _share(ends: Array, points: Array) -> Array:
    """Where chords (2, n) are nearest to points, from 0 to 1."""
    chords = ends[1] - ends[0]
    return np.clip(dot(chords, points - ends[0]) / (dot(chords, chords) + TINY), 0, 1)


def _between(ends: Array, shares: Array) -> Array:
    return ends[0] + shares * (ends[1] - ends[0])


def _with_slope(curve: Curve, index: Array, t: Array) -> tuple[Array, Array]:
    """Points, and derivatives by a difference that stays within [0, 1]."""
    step = np.copysign(1e-7, 0.5 - t)
    here, ahead = curve(np.tile(index, 2), np.append(t, t + step)).reshape(2, -1)
    return here, (ahead - here) / step
