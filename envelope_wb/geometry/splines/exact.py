"""Exact plane curves: what producers supply, and what the trimmer and the fitter work on.

Points and vectors of the plane are complex numbers.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Array, cyclic_next, pair_keys, run_starts, unit_intervals


class Jet(NamedTuple):
    """Points with their unit tangents, and their speeds along these. At a cusp the speed is 0 and the tangent holds."""

    point: Array
    tangent: Array
    speed: Array


class ExactCurves(Protocol):
    """A batch of smooth pieces on [0, 1] that can be evaluated to machine precision.

    A piece may end in a cusp but has none inside. The trimmer also needs it to have no inflection inside, and to turn
    by less than half a circle.
    """

    @property
    def straight(self) -> Array:
        """Marks the pieces that are lines."""

    @property
    def centres(self) -> Array:
        """The centres of the pieces that are circular arcs, and NaN for the others."""

    def jet(self, index: Array, t: Array) -> Jet:
        """Piece `index[k]` at `t[k]`, for flat arrays of one length."""


def lineage(curves: ExactCurves) -> Array:
    """For each piece, the number of the analytic curve that it was cut from, or a negative one if that is not known.

    A producer that knows has an attribute of this name. It tells the fitter at which joints the curvature can jump.
    """
    return getattr(curves, "lineage", np.full(len(curves.straight), -1))


def free_form(count: int) -> tuple[Array, Array]:
    """`straight` and `centres` for so many pieces, of which none is a line or an arc."""
    return np.zeros(count, bool), np.full(count, complex(np.nan))


class FreeForm(ABC):
    """A base for such pieces, where they know their number."""

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    def straight(self) -> Array:
        return free_form(len(self))[0]

    @property
    def centres(self) -> Array:
        return free_form(len(self))[1]


class Batches:
    """Several batches of exact curves as one, numbered in order."""

    def __init__(self, batches: Sequence[ExactCurves]) -> None:
        self.batches = batches
        self.starts = np.cumsum([0] + [len(batch.straight) for batch in batches])
        self.straight = np.concatenate([batch.straight for batch in batches])
        self.centres = np.concatenate([batch.centres for batch in batches])

    @property
    def lineage(self) -> Array:
        return np.concatenate([pair_keys(lineage(batch), k, len(self.batches)) for k, batch in enumerate(self.batches)])

    def jet(self, index: Array, t: Array) -> Jet:
        jet = Jet(np.empty(len(t), complex), np.empty(len(t), complex), np.empty(len(t)))
        for batch, start, end in zip(self.batches, self.starts, self.starts[1:]):
            own = ((index >= start) & (index < end)).nonzero()[0]
            if len(own):
                jet.point[own], jet.tangent[own], jet.speed[own] = batch.jet(index[own] - start, t[own])
        return jet


class Portions:
    """Intervals of other exact curves, as pieces of their own: number k is `index[k]` from `low[k]` up to `high[k]`."""

    def __init__(self, curves: ExactCurves, index: Array, low: Array, high: Array) -> None:
        self.curves, self.index, self.low, self.high = curves, index, low, high
        self.straight, self.centres = curves.straight[index], curves.centres[index]

    @property
    def lineage(self) -> Array:
        return lineage(self.curves)[self.index]

    def jet(self, index: Array, t: Array) -> Jet:
        low, high = self.low[index], self.high[index]
        point, tangent, speed = self.curves.jet(self.index[index], low * (1 - t) + high * t)
        return Jet(point, tangent, speed * (high - low))


class Forwards:
    """Pieces whose speed keeps its sign, with the tangents of those that run backwards turned round."""

    def __init__(self, curves: ExactCurves) -> None:
        self.curves, self.straight, self.centres = curves, curves.straight, curves.centres
        count = len(self.straight)
        # The speed may touch zero, as it does in the middle of a symmetric piece, but hardly at both of these places.
        speed = curves.jet(np.tile(np.arange(count), 2), np.repeat([0.21, 0.79], count)).speed
        self.sense = np.where(speed[:count] + speed[count:] < 0, -1, 1)

    def jet(self, index: Array, t: Array) -> Jet:
        point, tangent, speed = self.curves.jet(index, t)
        return Jet(point, tangent * self.sense[index], speed * self.sense[index])


@dataclass(frozen=True)
class Paths:
    """Parts of exact curves, end to end: part k is piece `index[k]` from `t[0, k]` up to `t[1, k]`.

    `path` numbers the path that each part belongs to, from 0 and in order. `closed` has one flag for each path.
    """

    curves: ExactCurves
    index: Array
    t: Array
    path: Array
    closed: Array

    @classmethod
    def whole(cls, curves: ExactCurves, path: Array, closed: Array) -> Paths:
        """Every piece from end to end, in order."""
        return cls(curves, np.arange(len(path)), unit_intervals(len(path)), path, closed)

    def only(self, parts: Array) -> Paths:
        """The marked parts. A path opens, or falls into several, where any are left out."""
        heads, starts = run_starts(self.path), np.empty(len(parts), bool)
        starts[cyclic_next(self.path)] = ~parts
        order, starts = begin_at_starts(self.path, (starts | (heads & ~self.closed[self.path])) & parts)
        kept, starts = order[parts[order]], starts[parts[order]]
        whole = self.closed & (np.bincount(self.path, ~parts, len(self.closed)) == 0)
        return Paths(
            self.curves, self.index[kept], self.t[:, kept], starts.cumsum() - 1, whole[self.path[kept[starts]]]
        )


def begin_at_starts(path: Array, starts: Array) -> tuple[Array, Array]:
    """The order that turns each cyclic path to begin at its first marked part, and the marks, heads included."""
    heads, seen = run_starts(path), starts.cumsum()
    before_first = seen == (seen - starts)[heads][heads.cumsum() - 1]
    order = np.lexsort((before_first, path))
    return order, starts[order] | heads
