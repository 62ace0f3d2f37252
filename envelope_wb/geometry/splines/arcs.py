"""Arcs of zero sets: stretches that are graphs over a segment, and so can be evaluated to machine precision."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ..arrays import Array
from . import bernstein, tensors
from .roots import solve_rising


@dataclass(frozen=True)
class Arcs:
    """Arc k lies in the unit square of `patch[k]`: it is origin + x along + y across, as x runs from `low` to `high`.

    Here y is the one root in [0, 1] of the polynomial `graph[k]` (x, y), which rises with y. Places and vectors are
    complex numbers u + iv. A straight arc has no `across`.
    """

    patch: Array
    origin: Array
    along: Array
    across: Array
    low: Array
    high: Array
    graph: Array

    @classmethod
    def whole(cls, patch: Array, origin: Array, along: Array, across: Array, graph: Array) -> Arcs:
        return cls(patch, origin, along, across, np.zeros(len(patch)), np.ones(len(patch)), graph)

    @classmethod
    def straight(cls, patch: Array, start: Array | complex, end: Array | complex) -> Arcs:
        none = np.zeros(len(patch), complex)
        return cls.whole(patch, none + start, none + end - start, none, np.tile([-1.0, 1.0], (len(patch), 2, 1)))

    @classmethod
    def joined(cls, batches: Sequence[Arcs]) -> Arcs:
        degree = max(arcs.graph.shape[1] for arcs in batches) - 1
        alike = [replace(arcs, graph=tensors.elevate(arcs.graph, degree)) for arcs in batches]
        return cls(*(np.concatenate([getattr(arcs, field.name) for arcs in alike]) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.patch)

    def __getitem__(self, rows: Array) -> Arcs:
        return Arcs(*(getattr(self, field.name)[rows] for field in fields(self)))

    def parts(self, index: Array, start: Array, end: Array) -> Arcs:
        """Each arc `index[k]` from `start[k]` to `end[k]`, of its parameter from 0 to 1."""
        return replace(self[index], low=self._x(index, start), high=self._x(index, end))

    def at(self, index: Array, t: Array) -> tuple[Array, Array]:
        """Places on the arcs `index`, at parameters from 0 to 1, and their derivatives."""
        x = self._x(index, t)
        y, slope = tensors.in_blocks(_root_and_slope, self.graph, index, x)
        along, across, width = self.along[index], self.across[index], self.high[index] - self.low[index]
        return self.origin[index] + x * along + y * across, (along + slope * across) * width

    def samples(self, t: Array) -> Array:
        """Places (n, m) on every arc, at the same parameters (m,)."""
        return self.at(np.repeat(np.arange(len(self)), len(t)), np.tile(t, len(self)))[0].reshape(-1, len(t))

    def _x(self, index: Array, t: Array) -> Array:
        return self.low[index] * (1 - t) + self.high[index] * t


def _root_and_slope(graph: Array, x: Array) -> tuple[Array, Array]:
    """y and dy/dx where each polynomial is zero at its own x."""
    line, drift = tensors.with_derivative(graph, x)
    secant = np.clip(line[:, 0] / (line[:, 0] - line[:, -1]), 0, 1)
    bracket = np.zeros(len(x)), np.ones(len(x))
    # Newton's last step squares the error, so a step of 1e-9 leaves none.
    y = solve_rising(lambda k, y: tensors.with_derivative(line[k], y), *bracket, secant, precision=1e-9)
    return y, -bernstein.evaluate(drift, y) / tensors.with_derivative(line, y)[1]
