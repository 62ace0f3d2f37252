"""Pieces of exact curves whose tangents each keep to one quadrant, so that they hold no cusp."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, dot, unit_intervals
from ..splines.exact import ExactCurves, Jet

# The first axis of the frame that the quadrants belong to. No line that people draw runs along it or across it.
SKEW = np.exp(0.4137j)


def heading(chord: Array) -> Array:
    """The middle direction of the quadrant that each chord points into. A piece's tangents are within 45° of it."""
    local = chord / SKEW
    return SKEW * (np.copysign(1, local.real) + 1j * np.copysign(1, local.imag)) / np.sqrt(2)


@dataclass(frozen=True)
class Pieces:
    """Exact curves cut from others: piece k is `source` piece `index[k]` from `t[0, k]` to `t[1, k]`, either way.

    Pieces that were found to make one line all have its `direction`, up to sign, and the others have 0. Their own
    tangents may differ by more than rounding, since only one of the two is kept where a curve touches the line.
    """

    source: ExactCurves
    index: Array
    t: Array
    straight: Array
    centres: Array
    direction: Array

    @classmethod
    def of(cls, source: ExactCurves, index: Array, t: Array) -> Pieces:
        return cls(source, index, t, source.straight[index], source.centres[index], np.zeros(len(index), complex))

    @classmethod
    def whole(cls, source: ExactCurves) -> Pieces:
        count = len(source.straight)
        return cls.of(source, np.arange(count), unit_intervals(count))

    @classmethod
    def joined(cls, batches: Sequence[Pieces]) -> Pieces:
        """Batches that were cut from one source, as one."""
        return cls.of(batches[0].source, np.concatenate([b.index for b in batches]), np.hstack([b.t for b in batches]))

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, rows: Array) -> Pieces:
        marks = self.straight[rows], self.centres[rows], self.direction[rows]
        return Pieces(self.source, self.index[rows], self.t[:, rows], *marks)

    def parts(self, index: Array, low: Array, high: Array) -> Pieces:
        """Each piece `index[k]` from `low[k]` to `high[k]`."""
        (start, end), share = self.t[:, index], np.array([low, high])
        return replace(self[index], t=start * (1 - share) + end * share)

    def reversed(self, where: Array) -> Pieces:
        return replace(self, t=np.where(where, self.t[::-1], self.t))

    def jet(self, index: Array, t: Array) -> Jet:
        start, end = self.t[:, index]
        point, tangent, speed = self.source.jet(self.index[index], start * (1 - t) + end * t)
        if np.count_nonzero(direction := self.direction[index]):
            tangent = np.where(direction == 0, tangent, direction * np.sign(dot(direction, tangent)))
        return Jet(point, np.where(end < start, -tangent, tangent), speed * abs(end - start))

    def samples(self, t: Array) -> Jet:
        """Every piece at the same parameters (m,), in arrays (m, n)."""
        jet = self.jet(np.tile(np.arange(len(self)), len(t)), np.repeat(t, len(self)))
        return Jet(*(values.reshape(len(t), -1) for values in jet))

    def ends(self) -> Jet:
        return self.samples(np.array([0.0, 1.0]))
