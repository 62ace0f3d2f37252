"""Arcs of zero sets: stretches that are graphs over a segment, and so can be evaluated to machine precision."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Array
from . import bernstein, tensors
from .roots import solve_rising


@dataclass(frozen=True)
class Arcs:
    """Arc k lies in the unit square of `patch[k]`, and is origin + x along + y across for x from 0 to 1.

    Here y is the one root in [0, 1] of the polynomial `graph[k]` (x, y), which rises with y. Places and vectors are
    complex numbers u + iv. A straight arc has no `across`.
    """

    patch: Array
    origin: Array
    along: Array
    across: Array
    graph: Array

    @classmethod
    def straight(cls, patch: Array, start: Array | complex, end: Array | complex) -> Arcs:
        none = np.zeros(len(patch), complex)
        return cls(patch, none + start, none + end - start, none, np.tile([-1.0, 1.0], (len(patch), 2, 1)))

    @classmethod
    def joined(cls, batches: Sequence[Arcs]) -> Arcs:
        degree = max(arcs.graph.shape[1] for arcs in batches) - 1
        columns = zip(*((a.patch, a.origin, a.along, a.across, tensors.elevate(a.graph, degree)) for a in batches))
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.patch)

    def __getitem__(self, rows: Array) -> Arcs:
        return Arcs(*(getattr(self, field.name)[rows] for field in fields(self)))

    def parts(self, index: Array, low: Array, high: Array) -> Arcs:
        """Each arc `index[k]` from `low[k]` to `high[k]`."""
        arcs = self[index]
        graph = bernstein.restrict(arcs.graph, low, high)
        return Arcs(arcs.patch, arcs.origin + low * arcs.along, (high - low) * arcs.along, arcs.across, graph)

    def at(self, index: Array, x: Array) -> tuple[Array, Array]:
        """Places on the arcs `index`, and their derivatives by x."""
        line, drift = tensors.with_derivative(self.graph[index], x)
        secant = np.clip(line[:, 0] / (line[:, 0] - line[:, -1]), 0, 1)
        ends = np.zeros(len(x)), np.ones(len(x))
        # Newton's last step squares the error, so a step of 1e-9 leaves none.
        y = solve_rising(lambda k, y: tensors.with_derivative(line[k], y), *ends, secant, precision=1e-9)
        slope = -bernstein.evaluate(drift, y) / tensors.with_derivative(line, y)[1]
        along, across = self.along[index], self.across[index]
        return self.origin[index] + x * along + y * across, along + slope * across

    def samples(self, x: Array) -> Array:
        """Places (n, m) on every arc, at the same parameters (m,)."""
        return self.at(np.repeat(np.arange(len(self)), len(x)), np.tile(x, len(self)))[0].reshape(-1, len(x))
