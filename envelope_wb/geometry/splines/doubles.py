"""Finds what was drawn twice, however each copy is stored: whole or in parts, reversed, or as another kind of curve."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import TINY, Array, cut_intervals, marked, pair_keys, run_ends, run_starts, spread
from . import bernstein
from .curves import Chain, concatenate
from .nearby import within

# Stations are spaced evenly, this many to the average span if it is curved. More make fewer false neighbours, and cost
# more to place.
STATIONS = 16

# From the nearest station, Newton's method doubles the correct digits of a foot at each step.
FOOT_STEPS = 5

# Part of a span lies on another curve if it does at these places, which no symmetry singles out.
PROBES = np.array([0.03, 0.29, 0.53, 0.76, 0.98])


def without_overlaps(edges: list[Chain], reach: float) -> list[Chain]:
    """What is left of each edge, in order, without the parts that lie within `reach` of earlier ones.

    If there are none, that is the very list that was given.
    """
    curves = _Curves(edges, reach)
    tip, span, t, at_end = curves.landings(np.concatenate([edge.poles[[0, -1], [0, -1]] for edge in edges]))
    cuts = ~at_end.any(axis=1) & (tip // 2 < curves.owner[span])
    span, low, high = cut_intervals(len(curves.owner), span[cuts], t[cuts])
    parts, owner = curves.parts(span, low, high), curves.owner[span]

    doubled = curves.hold(parts, owner)
    # An edge as short as the reach lies on its neighbour without doubling it.
    run = np.cumsum(run_starts(2 * owner + doubled)) - 1
    doubled &= np.bincount(run, _lengths(parts))[run] > 2 * reach
    if not doubled.any():
        return edges
    # A cut stays only where a doubled part ends.
    starts = run_starts(2 * span + doubled)
    left = ~doubled[starts]
    rest = curves.parts(span[starts][left], low[starts][left], high[run_ends(2 * span + doubled)][left])
    return rest.divided(run_starts(run[starts][left]))


def cut_at(edges: Sequence[Chain], points: Array, reach: float) -> list[Chain]:
    """The parts of the edges, in order, between the places where they pass within `reach` of the points."""
    curves = _Curves(edges, reach)
    _, span, t, at_end = curves.landings(points)
    inner, joint = ~at_end.any(axis=1), marked(len(curves.owner), span[at_end[:, 0]])
    span, low, high = cut_intervals(len(curves.owner), span[inner], t[inner])
    return curves.parts(span, low, high).divided((low > 0) | joint[span] | run_starts(curves.owner[span]))


def without_retracings(strokes: Sequence[Chain], outlines: Sequence[Chain], reach: float) -> list[Chain]:
    """The strokes, but for those that keep within `reach` of the outlines all the way."""
    if not strokes or not outlines:
        return list(strokes)
    owner, _ = spread(np.array([len(stroke.spans) for stroke in strokes]))
    held = _Curves(outlines, reach).hold(concatenate(strokes), np.full(len(owner), len(outlines)))
    return [strokes[number] for number in np.unique(owner[~held])]


class _Curves:
    """Numbered chains, with stations along them from which to find the spans that pass through a point."""

    def __init__(self, chains: Sequence[Chain], reach: float) -> None:
        self.whole, self.reach = concatenate(chains), reach
        self.owner, _ = spread(np.array([len(chain.spans) for chain in chains]))
        lengths = _lengths(self.whole)
        is_straight = abs(np.diff(self.whole.poles, 2, axis=1)).max(axis=(1, 2), initial=0) < 1e-3 * lengths
        counts = np.ceil(np.where(is_straight, 1, STATIONS) * lengths / lengths.mean()).astype(int) + 1
        self.span, rank = spread(counts)
        self.t = (rank + 0.5) / counts[self.span]
        self.places = self.whole.at(self.span, self.t)
        ends = (self.whole.at(self.span, (rank + end) / counts[self.span]) for end in (0, 1))
        # Each station answers for the step around it, with room for its bulge.
        self.radii = 1.5 * np.maximum(*(np.linalg.norm(end - self.places, axis=1) for end in ends)) + reach

    def parts(self, span: Array, low: Array, high: Array) -> Chain:
        spans = bernstein.restrict(self.whole.spans[span], low, high)
        return Chain(spans, self.whole.centres[span], tuple(self.whole.names[k] for k in span))

    def through(self, points: Array) -> tuple[Array, Array, Array]:
        """(point, span, t) for each span that passes within reach of a point."""
        station, point = within(self.places, self.radii, points)
        span, t = self.span[station], self.t[station]
        spans = self.whole.spans[span]
        for _ in range(FOOT_STEPS):
            value, slope = bernstein.evaluate(spans, t), bernstein.evaluate(bernstein.derivative(spans), t)
            place = value[:, :3] / value[:, 3:]
            velocity = (slope[:, :3] - place * slope[:, 3:]) / value[:, 3:]
            t = np.clip(t + ((points[point] - place) * velocity).sum(axis=1) / ((velocity**2).sum(axis=1) + TINY), 0, 1)
        on = np.flatnonzero(np.linalg.norm(self.whole.at(span, t) - points[point], axis=1) <= self.reach)
        on = on[np.unique(pair_keys(point[on], span[on], len(self.owner)), return_index=True)[1]]
        return point[on], span[on], t[on]

    def landings(self, points: Array) -> tuple[Array, Array, Array, Array]:
        """The same, and marks (n, 2) on those that are within reach of the start of their span, and of its end."""
        point, span, t = self.through(points)
        away = np.linalg.norm(self.whole.poles[span][:, [0, -1]] - points[point, None], axis=2)
        return point, span, t, away <= self.reach

    def hold(self, others: Chain, before: Array) -> Array:
        """Marks the spans of `others` that lie on chains whose numbers are below their own entry of `before`."""
        row = np.arange(len(before))
        for share in PROBES:
            point, span, _ = self.through(others.at(row, np.full(len(row), share)))
            row = row[np.unique(point[self.owner[span] < before[row[point]]])]
        return marked(len(before), row)


def _lengths(chain: Chain) -> Array:
    """Of each span's control polygon."""
    return np.linalg.norm(np.diff(chain.poles, axis=1), axis=2).sum(axis=1)
