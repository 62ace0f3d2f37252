"""A planar operand: chains of spans, closed round material or open."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, cross, indices, run_ends, run_starts
from .boundary import Boundary
from .spans import Spans, concatenate

# Gauss-Legendre rule on [0, 1] for areas. It is exact for polynomial spans up to degree 10.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


@dataclass(frozen=True)
class Region(Boundary):
    """A boundary made of spans, which is what can be offset or convolved."""

    curves: Spans

    @classmethod
    def of_strokes(cls, curves: Spans, heads: Array) -> Region:
        """Open chains, of which one begins at each marked span."""
        return cls(curves, heads.cumsum() - 1, np.zeros(np.count_nonzero(heads), bool))

    @classmethod
    def joined(cls, *regions: Region) -> Region:
        """The chains of all, in order."""
        if len(regions) == 1:
            return regions[0]
        firsts = np.cumsum([0, *(len(each.closed) for each in regions)])
        chain = np.concatenate([each.chain + first for each, first in zip(regions, firsts)])
        closed = np.concatenate([each.closed for each in regions])
        return cls(concatenate([each.curves for each in regions]), chain, closed)

    def reversed(self, chains: Array) -> Region:
        """The marked chains running the other way."""
        if not chains.any():
            return self
        flipped, position = chains[self.chain], np.arange(len(self.chain))
        order = np.lexsort((np.where(flipped, -position, position), self.chain))
        return Region(self.curves.reversed(flipped)[order], self.chain, self.closed, self.unbounded)

    def only(self, chains: Array) -> Region:
        """The marked chains."""
        if chains.all():
            return self
        rows = indices(chains[self.chain])
        return Region(self.curves[rows], (chains.cumsum() - 1)[self.chain[rows]], self.closed[chains], self.unbounded)

    @property
    def chain_ends(self) -> Array:
        """(2, chains): the first and the last point of each."""
        starts, ends = self.curves.ends
        return np.array([starts[run_starts(self.chain)], ends[run_ends(self.chain)]])

    def closed_by(self, spans: Spans, chain: Array) -> Region:
        """Every chain closed, with further spans in order at the ends of the chains that `chain` names."""
        chain = np.concatenate([self.chain, chain])
        order = chain.argsort(kind="stable")
        return Region(concatenate([self.curves, spans])[order], chain[order], np.ones_like(self.closed))

    def complement(self) -> Region:
        return Region(self.reversed(self.closed).curves, self.chain, self.closed, not self.unbounded)

    def scaled(self, factor: complex) -> Region:
        """Scaled and turned about the origin."""
        return replace(self, curves=self.curves.scaled(factor))

    def areas(self) -> Array:
        """The area within each closed chain, negative if it runs clockwise."""
        index = np.repeat(np.arange(len(self.chain)), len(_NODES))
        jet = self.curves.jet(index, np.tile(_NODES, len(self.chain)))
        swept = cross(jet.point - self.anchors[self.chain[index]], jet.tangent) * jet.speed
        return np.bincount(self.chain, swept.reshape(-1, len(_NODES)) @ _WEIGHTS, len(self.closed)) / 2
