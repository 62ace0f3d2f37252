"""Branch and bound for the least radius at which normal discs meet. Every limit is found by this one search."""

from __future__ import annotations

import math
from collections.abc import Sized
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ...checkpoints import checkpoint
from ...errors import ToleranceError
from ...texts import tr
from ..arrays import TINY, Array

# A limit lies this share below the contact that attains it. The promise is 1e-6; the rest is left for ties and noise.
PRECISION = 1e-7

# A radius of more than this many times the spine's size is no limit. It could not be told from rounding for long.
HORIZON = 1e6

# A chord is normal to the spine when the cosine between them is below this. Its length is then right to the square.
SQUARE = 1e-9

# Each cell is split into this many. A level costs about the same in numpy for a few cells as for a few hundred.
CHILDREN = 16

# Cells are split in batches whose children hold about this many coefficients, which bounds the memory.
BATCH = 2**18

# Beyond this depth a cell is narrower than rounding in both its parameters. A search that gets there, or that takes
# this many batches and as many again for each hundred spans, is making no headway and ends in an error.
MAX_DEPTH = 40
MAX_BATCHES = 10_000


@dataclass(frozen=True)
class Contact:
    """Two normal discs that meet at `touch` when they have this radius.

    `points` and `tangents` are (2, 3), and `spans` numbers their spans. At a bend the two discs are one, and `touch` is
    the centre of curvature.
    """

    radius: float
    points: Array
    tangents: Array
    spans: tuple[int, int]
    touch: Array

    @classmethod
    def local(cls, radius: float, point: Array, tangent: Array, span: int, centre: Array) -> Contact:
        return cls(radius, np.array([point, point]), np.array([tangent, tangent]), (span, span), centre)

    def reversed(self) -> Contact:
        return replace(self, points=self.points[::-1], tangents=self.tangents[::-1], spans=self.spans[::-1])

    def moved(self, shift: Array) -> Contact:
        return replace(self, points=self.points + shift, touch=self.touch + shift)


class Frame(Protocol):
    """What a search must know of a `Spine`, or of several in one frame."""

    @property
    def spans(self) -> Sized: ...
    @property
    def origin(self) -> Array: ...
    @property
    def size(self) -> float: ...
    @property
    def noise(self) -> float: ...
    @property
    def rounding(self) -> float: ...


class Cells(Protocol):
    """A batch of parameter intervals, or of pairs of them, in which discs may meet."""

    @property
    def cost(self) -> int:
        """About how many coefficients the children of one cell take to examine."""

    def floors(self, search: Search) -> Array:
        """For each cell, a radius below which none of its discs meet. Contacts seen on the way go to `search`."""

    def split(self, index: Array) -> Cells:
        """Smaller cells that cover the given ones."""

    def place(self, index: int) -> Array:
        """A point of the spine in a cell."""


class Search:
    """Keeps the best contact so far, and splits cells until each is proved to hold none that is clearly better.

    It goes depth first, lowest floors first, so a good contact turns up early and prunes the rest.
    """

    def __init__(self, spine: Frame, below: float = math.inf) -> None:
        self.spine = spine
        self.best: Contact | None = None
        self.ceiling = min(below, HORIZON * spine.size)
        self._batches_left = MAX_BATCHES * (1 + len(spine.spans) / 100)

    @property
    def cutoff(self) -> float:
        """The radius that is being proved safe. Discs that miss each other only by noise meet."""
        return self.ceiling * (1 - PRECISION) - self.spine.rounding if self.ceiling > 2 * self.spine.noise else 0.0

    def offer(self, contact: Contact) -> None:
        if contact.radius < self.ceiling:
            self.best, self.ceiling = contact, contact.radius

    def explore(self, cells: Cells, depth: int = 0) -> None:
        floors = cells.floors(self)
        floors[np.isnan(floors)] = 0  # it proves nothing
        order, size = np.argsort(floors), BATCH // cells.cost + 1
        for start in range(0, len(order), size):
            checkpoint()
            batch = order[start : start + size]
            batch = batch[floors[batch] < self.cutoff]
            if not len(batch) or not self.cutoff:
                return
            self._batches_left -= 1
            if depth == MAX_DEPTH or self._batches_left < 0:
                raise ToleranceError(
                    tr("The safe radius cannot be certified near {at}. Simplify the spine there."),
                    [cells.place(batch[0]) + self.spine.origin],
                )
            self.explore(cells.split(batch), depth + 1)

    def limit(self) -> Contact | None:
        """The best contact, with the radius that has been proved safe in place of its own."""
        return self.best and replace(self.best, radius=self.cutoff)


def least_ratio(numerator: Array, denominator: Array) -> Array:
    """A lower bound on p/q for polynomials of one degree that are nowhere negative.

    It is the greatest r that leaves all coefficients of p - rq positive, and is exact when the ratio is constant.
    """
    ratios = np.where(denominator > 0, numerator / np.maximum(denominator, TINY), math.inf)
    return np.where(numerator.min(axis=1) < 0, 0.0, ratios.min(axis=1))
