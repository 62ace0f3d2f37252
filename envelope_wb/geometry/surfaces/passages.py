"""Where lines u = constant pass through the wanted part of a face's parameters.

That part lies within the trim, where none of some smooth *margins* is negative.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, cut_intervals, run_ends, run_starts
from ..splines import bernstein, tensors
from ..splines.curves import Chain, concatenate, hodograph
from ..splines.roots import sign_changes, solve_rising

# Lengths here are shares of a parameter's range. Places closer than this are one.
SNAP = 1e-9

# The ends of a trim's edges may miss each other by this much.
LOOSE = 1e-7

# A parameter is sampled this many times in all, and in each span, at least.
LEAST_SAMPLES = 48
SPAN_SAMPLES = 6

# A margin that comes near zero between samples is looked at more closely, on these shares of an interval that shrinks
# fourfold each time. Its extreme value is then known to rounding.
ZOOM = np.linspace(0, 1, 9)
ZOOMS = 14

# A sheet goes like the square root of the distance from its rim. So zeros are found to this, which is nearly rounding.
PRECISION = 1e-14

# An interval is judged at these shares of it. One alone might fall on a speck that the search for zeros has missed, or
# in the very middle, where a symmetric margin just touches zero.
VOTES = (0.21, 0.47, 0.76)

# What ends a passage: the border of the domain, else margin number k as k + 1, else an edge of the trim, above those.
BORDER, FIRST_EDGE = 0, 16

# From flat arrays u and v, to the margins (k, count). A margin is of the order of 1, or larger.
Margins = Callable[[Array, Array], Array]


class Outline:
    """The loops of a trim, in pieces along which u only rises or only falls."""

    def __init__(self, loops: Sequence[Sequence[Chain]]) -> None:
        edges = [edge for loop in loops for edge in loop]
        spans = concatenate(edges).spans
        width = float(np.ptp(spans[..., 0] / spans[..., 3]))
        turns = sign_changes(hodograph(spans[..., 0], spans[..., 3]), SNAP * width)
        span, low, high = cut_intervals(len(spans), *turns)
        self.pieces = bernstein.restrict(spans[span], low, high)
        self.edge = np.arange(len(edges)).repeat([len(edge.spans) for edge in edges])[span]
        # With shared ends, a line through a vertex crosses just one of the two pieces there.
        ends = self.pieces[:, [0, -1], 0] / self.pieces[:, [0, -1], 3]
        levels = np.sort(ends.ravel())
        self.levels = levels[np.diff(levels, prepend=-np.inf) > LOOSE * width]
        self.ends = self.levels[np.searchsorted(self.levels, ends, side="right") - 1]

    def crossings(self, u: Array) -> tuple[Array, Array, Array, Array]:
        """Each crossing's line, its v, its kind, and 1 where the line enters the face or -1 where it leaves."""
        u = np.clip(u, self.levels[0], np.nextafter(self.levels[-1], -np.inf))
        line, piece = np.nonzero((self.ends.min(axis=1) <= u[:, None]) & (u[:, None] < self.ends.max(axis=1)))
        (start, end), spans = self.ends[piece].T, self.pieces[piece]
        way = np.sign(end - start).astype(int)
        lead = (spans[..., 0] - u[line, None] * spans[..., 3]) * way[:, None]
        t = solve_rising(
            lambda k, t: tensors.with_derivative(lead[k], t),
            np.zeros(len(line)),
            np.ones(len(line)),
            (u[line] - start) / (end - start),
        )
        place = bernstein.evaluate(spans, t)
        return line, place[:, 1] / place[:, 3], FIRST_EDGE + self.edge[piece], way

    def contains(self, u: Array, v: Array) -> Array:
        line, level, _, way = self.crossings(u)
        return np.bincount(line, way * (level < v[line]), len(u)) > 0


@dataclass(frozen=True)
class Domain:
    """A box of parameters, or its part within an `outline`. Maps on it are smooth between the `joints` in u and v."""

    joints: tuple[Array, Array]
    outline: Outline | None = None

    @cached_property
    def box(self) -> Array:
        return np.array([joints[[0, -1]] for joints in self.joints])

    @cached_property
    def ranges(self) -> Array:
        return np.ptp(self.box, axis=1)

    @cached_property
    def samples(self) -> list[Array]:
        return [divided(joints, max(SPAN_SAMPLES, LEAST_SAMPLES // (len(joints) - 1))) for joints in self.joints]


class Passages(NamedTuple):
    """Wanted intervals of v, in order along each `line`. The other three are (k, 2), for the low end and the high one.

    `kinds` tells what bounds the interval there, and `spans` between which of the domain's joints that happens.
    """

    line: Array
    ends: Array
    kinds: Array
    spans: Array


def divided(joints: Array, parts: int) -> Array:
    """Each interval in equal parts."""
    return np.interp(np.arange((len(joints) - 1) * parts + 1) / parts, np.arange(len(joints)), joints)


def passages(domain: Domain, margins: Margins | None, u: Array) -> Passages:
    """The wanted intervals on the lines at `u`."""
    (low, high), snap, lines = domain.box[1], SNAP * domain.ranges[1], np.arange(len(u))
    none = np.zeros(len(u), int)
    found = [(lines, none + low, none, none + (domain.outline is None)), (lines, none + high, none, none)]
    if domain.outline:
        found.append(domain.outline.crossings(u))
    if margins:
        found.append(_zeros(domain, margins, u))
    line, v, kind, way = map(np.concatenate, zip(*found))
    v = np.clip(v, low, high)
    order = np.lexsort((v, line))
    line, v, kind, way = line[order], v[order], kind[order], way[order]

    # Bounds that coincide are one, of the lowest kind among them. So noise cannot choose between them.
    heads = run_starts(line)
    first = np.flatnonzero(heads | (np.diff(v, prepend=0) > snap))
    winding = np.cumsum(way) - (np.cumsum(way) - way)[heads][line]
    last = np.roll(first, -1) - 1
    line, kind, winding = line[first], np.minimum.reduceat(kind, first), winding[last]

    start = np.flatnonzero(~run_ends(line) & (winding > 0))
    if margins and len(start):
        probes = v[first[start]] + np.outer(VOTES, np.diff(v[first])[start])
        least = margins(np.tile(u[line[start]], len(VOTES)), probes.ravel()).min(axis=1)
        start = start[np.median(least.reshape(probes.shape), axis=0) > 0]
    # A passage stops at the nearest of them, and so never reaches beyond a rim.
    ends, kinds = np.column_stack([v[last[start]], v[first[start + 1]]]), kind[start[:, None] + np.arange(2)]
    return Passages(line[start], ends, kinds, np.searchsorted(domain.joints[1][1:-1], ends + [snap, -snap]))


def _zeros(domain: Domain, margins: Margins, u: Array) -> tuple[Array, Array, Array, Array]:
    """Where the least margin changes sign, in the form of `Outline.crossings`."""

    def views(line: Array, v: Array) -> Array:
        """The least margin, and then each by itself."""
        line, v = np.broadcast_arrays(line, v)
        each = margins(u[line.ravel()], v.ravel())
        return np.column_stack([each.min(axis=1), each]).reshape(*v.shape, each.shape[1] + 1)

    samples, scale, lines = domain.samples[1], domain.ranges[1], np.arange(len(u))
    seen = views(lines[:, None], samples)
    # A margin may have a kink at a joint, with a dip on either side. So each span is searched by itself.
    parts = (len(samples) - 1) // (len(domain.joints[1]) - 1)
    spans = np.arange(0, len(samples) - 1, parts)[:, None] + np.arange(parts + 1)
    plain = lines.repeat(len(samples)), np.tile(samples, len(u)), seen.reshape(-1, seen.shape[2])
    line, v, values = map(np.concatenate, zip(plain, *_hidden_turns(views, samples[spans], seen[:, spans])))
    order = np.lexsort((v, line))
    line, v, values = line[order], v[order], values[order]
    k = np.flatnonzero(((values[1:, 0] > 0) != (values[:-1, 0] > 0)) & (line[1:] == line[:-1]))
    line, sign, both = line[k], np.where(values[k, 0] <= 0, 1, -1), np.array([k, k + 1])
    if not len(line):
        return line, v[k], line, line
    v = samples[0] + scale * _last_wanted(
        lambda k, share: views(line[k], samples[0] + scale * share), (v[both] - samples[0]) / scale, values[both]
    )
    # In a thin wedge the least margin need not be the one that ends it. That is the first to be negative beyond.
    within, beyond = np.split(margins(np.tile(u[line], 2), (v + np.outer([1, -1], sign) * SNAP * scale).ravel()), 2)
    return line, v, 1 + np.where(beyond.min(axis=1) < 0, (beyond < 0).argmax(axis=1), within.argmin(axis=1)), 0 * line


def _last_wanted(views: Callable[[Array, Array], Array], places: Array, values: Array) -> Array:
    """Where the least margin passes zero between two `places` (2, n), at which the views have the `values` (2, n, ·).

    The least has kinks, and beyond the zero of one margin the others may jump. So the first that is negative at the
    unwanted end is interpolated by itself, or else the bracket is halved (Chandrupatla 1997).
    """
    found, busy = np.empty(places.shape[1]), np.arange(places.shape[1])
    share = (values[0, :, 0] / (values[0, :, 0] - values[1, :, 0])).clip(0.01, 0.99)
    while len(busy):
        # The newest place, the other end of the bracket, and the place that was dropped.
        new, rows = places[0] + share * (places[1] - places[0]), np.arange(len(busy))
        seen = views(busy, new)
        wanted = seen[:, 0] > 0
        kept = (wanted == (values[0, :, 0] > 0)).astype(int)
        a, b, c = places = np.array([new, places[kept, rows], places[1 - kept, rows]])
        values = np.array([seen, values[kept, rows], values[1 - kept, rows]])
        f, g, h = values[:, rows, 1 + (values[wanted.astype(int), rows, 1:] <= 0).argmax(axis=1)]
        with np.errstate(all="ignore"):
            x, y, least = (a - b) / (c - b), (f - g) / (h - g), PRECISION / abs(b - a)
            parabola = f / (g - f) * h / (g - h) + (c - a) / (b - a) * f / (h - f) * g / (h - g)
            share = np.where((y**2 < x) & ((1 - y) ** 2 < 1 - x), parabola, 0.5).clip(least, 1 - least)
        found[busy], going = np.where(wanted, a, b), least < 0.5
        busy, places, values, share = busy[going], places[:, going], values[:, going], share[going]
    return found


def _hidden_turns(views: Callable[[Array, Array], Array], samples: Array, values: Array) -> list[tuple[Array, ...]]:
    """Places (line, v, views) that close in on where a view may change its sign and back between samples.

    `samples` are (spans, k), and `values` (lines, spans, k, views). A margin's dip may hide behind a lesser margin.
    """
    padded = np.pad(values, ((0, 0), (0, 0), (1, 1), (0, 0)), mode="reflect")
    sign = np.where(values > 0, 1, -1)
    before, after = sign * (padded[:, :, :-2] - values), sign * (padded[:, :, 2:] - values)
    turning = (before >= 0) & (after > 0) & (abs(values) + SNAP < 2 * np.maximum(before, after))
    # Where the face is wanted, it is enough for one margin to dip. Elsewhere all of them must rise.
    wanted = np.maximum(np.maximum(padded[:, :, :-2, :1], padded[:, :, 2:, :1]), values[..., :1]) > 0
    turning[..., 1:] &= wanted & (values[..., 1:] > 0)
    turning[..., 0] &= values[..., 0] <= 0
    line, span, k, view = np.nonzero(turning)
    low, high = (samples[span, np.clip(k + step, 0, samples.shape[1] - 1)] for step in (-1, 1))
    sign = sign[line, span, k, view]
    found: list[tuple[Array, ...]] = []
    for _ in range(ZOOMS):
        if not len(line):
            break
        places, rows = low[:, None] + (high - low)[:, None] * ZOOM, np.arange(len(line))
        seen = views(line[:, None], places)
        heights = sign[:, None] * seen[rows, :, view]
        best = heights.argmin(axis=1)
        lowest = heights[rows, best]
        found.append((line.repeat(len(ZOOM)), places.ravel(), seen.reshape(-1, seen.shape[2])))
        low, high = (places[rows, np.clip(best + step, 0, len(ZOOM) - 1)] for step in (-1, 1))
        unsure = (lowest >= 0) & (lowest < np.ptp(heights, axis=1) / 4)
        line, low, high, sign, view = (each[unsure] for each in (line, low, high, sign, view))
    return found
