"""The loops that trim a surface, in its parameters, and how to part them along a line."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array, turn
from ..splines.curves import Chain
from ..splines.knots import steady_joints
from .passages import divided

# A span is looked at in this many places.
SCAN = 16


class Side(NamedTuple):
    """An edge in a surface's parameters: `at` takes t (m,) to (u, v) as (m, 2), and is smooth between the `breaks`."""

    at: Callable[[Array], Array]
    breaks: Array

    @classmethod
    def of(cls, edge: Chain) -> Side:
        """Its spans are as long in t as keeps the speed from jumping."""
        joints = steady_joints(edge.poles, edge.spans[..., 3])
        breaks = joints * len(edge.spans) / joints[-1]

        def at(t: Array) -> Array:
            span = np.searchsorted(breaks[1:-1], t)
            return edge.at(span, (t - breaks[span]) / np.diff(breaks)[span])[:, :2]

        return cls(at, breaks)

    @classmethod
    def line(cls, start: Array, end: Array) -> Side:
        return cls(lambda t: start + t[:, None] * (end - start), np.array([0.0, 1.0]))

    @property
    def trail(self) -> Array:
        return self.at(divided(self.breaks, SCAN))

    def part(self, first: float, last: float) -> Side:
        margin = 1e-6 * (last - first)
        return Side(
            self.at, np.r_[first, self.breaks[(self.breaks > first + margin) & (self.breaks < last - margin)], last]
        )


# Sides end to end, with the face on their left. A seam is two sides, and a collapsed border is a side like any other.
Loop = Sequence[Side]


def middle_line(loops: Sequence[Loop]) -> float:
    """A u near the middle of a trim, as far as may be from those of its vertices and of where its sides turn back."""
    rows = [side.trail[:, 0] for loop in loops for side in loop]
    events = np.sort(np.concatenate([u[np.r_[True, np.diff(u)[:-1] * np.diff(u)[1:] <= 0, True]] for u in rows]))
    lines = events[0] + np.ptp(events) * np.linspace(0.4, 0.6, 41)
    return float(lines[abs(lines[:, None] - events).min(axis=1).argmax()])


def clipped(loops: Sequence[Loop], u: float, way: int) -> list[list[Loop]]:
    """The faces that lie before a line (`way` -1) or after it (1), each as its outline and then its holes."""
    closed: list[Loop] = []
    runs: list[list[Side]] = []
    for loop in loops:
        parts = [part for side in loop for part in _parts(side, u)]
        kept = np.array([way * (part.trail[:, 0].mean() - u) > 0 for part in parts])
        if kept.all():
            closed.append(loop)
        for first in np.flatnonzero(kept & ~np.roll(kept, 1)):
            runs.append([*parts[first:], *parts[:first]][: np.roll(kept, -first).argmin()])
    closed += _joined(runs)
    trails = [np.vstack([side.trail for side in loop]) @ [1, 1j] for loop in closed]
    is_hole = [(trail.conj() * np.roll(trail, -1)).imag.sum() < 0 for trail in trails]
    return [
        [closed[k], *(hole for hole, at, inner in zip(closed, trails, is_hole) if inner and _winds(trails[k], at[0]))]
        for k in range(len(closed))
        if not is_hole[k]
    ]


def _parts(side: Side, u: float) -> list[Side]:
    t = divided(side.breaks, SCAN)
    crossed = np.flatnonzero(np.diff(side.at(t)[:, 0] > u))
    cuts = [brentq(lambda x: side.at(np.array([x]))[0, 0] - u, t[k], t[k + 1], xtol=1e-14) for k in crossed]
    return [side.part(*ends) for ends in pairwise([t[0], *cuts, t[-1]])]


def _joined(runs: list[list[Side]]) -> Iterator[Loop]:
    """Runs that leave the line and come back to it. Along it, their nth end and their nth start bound one stretch."""
    starts, ends = (np.array([run[k].at(run[k].breaks[[k]])[0] for run in runs]).reshape(-1, 2) for k in (0, -1))
    following = dict(zip(np.argsort(ends[:, 1]).tolist(), np.argsort(starts[:, 1]).tolist()))
    while following:
        k, loop = min(following), []
        while k in following:
            loop += [*runs[k], Side.line(ends[k], starts[following[k]])]
            k = following.pop(k)
        yield loop


def _winds(trail: Array, place: complex) -> bool:
    return bool(abs(turn(trail - place, np.roll(trail, -1) - place).sum()) > np.pi)
