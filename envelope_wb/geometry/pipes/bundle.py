"""Several spines side by side, as one batch of pieces."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..splines import bernstein
from .curvature import refuse_cusps
from .discs import Discs
from .ends import Approaches, Caps
from .pairs import Eligible
from .spine import ROUNDING, Spine
from .vectors import cartesian, length, relative_to


@dataclass(frozen=True)
class Bundle:
    """Spines around one `origin`, with ball joints at their corners. Their spans are numbered in one run."""

    spines: Sequence[Spine]
    discs: Discs  # of all the spines, refined
    spans: Array  # (n,): the number of the spine that each span belongs to
    origin: Array
    size: float
    noise: float

    @classmethod
    def of(cls, spines: Sequence[Spine]) -> Bundle:
        for spine in spines:
            refuse_cusps(spine)
        poles = np.concatenate([cartesian(spine.spans).reshape(-1, 3) + spine.origin for spine in spines])
        low, high = poles.min(axis=0), poles.max(axis=0)
        origin, size = (low + high) / 2, float(length(high - low))
        spans = np.repeat(np.arange(len(spines)), [len(spine.spans) for spine in spines])
        each = [Discs.of(spine, balls=True).refined() for spine in spines]
        discs = Discs(
            np.concatenate([own.span + np.searchsorted(spans, number) for number, own in enumerate(each)]),
            _stacked([relative_to((origin - spine.origin)[None], own.poles) for spine, own in zip(spines, each)]),
            _stacked([own.tangents for own in each]),
            np.concatenate([own.corner for own in each]),
            np.concatenate([own.fans for own in each]),
        )
        return cls(spines, discs, spans, origin, size, max(ROUNDING * size, *(spine.noise for spine in spines)))

    @property
    def rounding(self) -> float:
        return ROUNDING * self.size

    @cached_property
    def names(self) -> Array:
        return np.concatenate([spine.names for spine in self.spines])

    @cached_property
    def owners(self) -> Array:
        """The number of the spine that each piece of `discs` belongs to."""
        return self.spans[self.discs.span]

    def first_span(self, number: int) -> int:
        return int(np.searchsorted(self.spans, number))

    def ends(self) -> Iterator[tuple[int, Caps]]:
        """The number and the two caps of each open spine."""
        for number, spine in enumerate(self.spines):
            if not spine.closed:
                span, points, frames, _ = Caps.at_ends(spine)
                yield (
                    number,
                    Caps(span + self.first_span(number), points + (spine.origin - self.origin), frames, self.noise),
                )

    def approaches(self, caps: Caps, cap: Array, piece: Array) -> Approaches:
        discs = self.discs
        return Approaches.of(caps, cap, discs.span[piece], discs.poles[piece], discs.tangents[piece])

    def gaps(self, points: Array) -> Array:
        """Lower bounds (m, n) on the distances from points to the pieces."""
        centres, radii = self.discs.balls
        return cdist(points, centres) - radii - self.noise


def of_different(owners: Array) -> Eligible:
    """Clears the pairs of pieces that have one owner. The pieces of each owner stand together."""
    return lambda a, b: (owners[a[:, 0]] != owners[b[:, 1]]) | (owners[a[:, 1]] != owners[b[:, 0]])


def _stacked(batches: list[Array]) -> Array:
    degree = max(batch.shape[1] for batch in batches) - 1
    return np.concatenate([bernstein.elevate(batch, degree) for batch in batches])
