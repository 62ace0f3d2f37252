"""The safe radius of a pipe whose corners are ball joints.

The two legs of a corner overlap there by design, so the corner itself is no limit. Its discs fan out as at a smooth
joint, and the other four limits hold as they are. In addition, each leg between two corners must keep one whole ring
that neither neighbour reaches, so that its two creases stay apart.

A point y reaches the ring around M at the radius of the sphere that touches the spine at M and passes through y. With
d = y - M, and ⊥ for the part normal to the spine at M, that radius is |d|² / 2|d⊥|.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import pi

import numpy as np

from ..arrays import TINY, Array, spread
from ..splines import bernstein
from .arclength import Arclength
from .parts import values
from .search import CHILDREN, Contact, Search, least_ratio
from .spine import SMOOTH_JOINT, Spine
from .vectors import cartesian, dot, dot_product, length, relative_to, subdivide, unit

# The best ring of a leg is closed in on with grids of this many steps. Each round gains a factor of half as many.
GRID = 16
RING_ROUNDS = 8
REACH_ROUNDS = 5


class BallJointed(Spine):
    """A spine with balls at its corners. Only a cusp is too sharp for one."""

    @property
    def corners(self) -> Array:
        return self.turns > pi - SMOOTH_JOINT

    @property
    def balls(self) -> Array:
        """Marks the spans that end in a ball joint."""
        return super().corners


def leg_limit(spine: BallJointed) -> Contact | None:
    """The least radius at which the two creases of a leg take its last whole ring."""
    joints = np.flatnonzero(spine.balls)
    if len(joints) < 2:
        return None
    count = len(spine.spans)
    # The spans at which legs start. On a closed spine they run on past its last, and are taken modulo their count.
    fences = np.r_[joints[-1] - count, joints, joints[:2] + count] + 1 if spine.closed else np.r_[0, joints + 1, count]
    fences = np.lib.stride_tricks.sliding_window_view(fences, 4)  # of each inner leg and its two neighbours
    centres, tangents, spans = _best_rings(spine, fences)
    side, rank = spread(np.diff(fences)[:, ::2].ravel())
    ring, span = side // 2, (fences[:, ::2].ravel()[side] + rank) % count
    search = Search(spine)
    poles = relative_to(centres[ring], spine.spans[span])
    search.explore(_Reaches(centres[ring], tangents[ring], np.stack([spans[ring], span], axis=1), poles))
    return search.limit()


def _best_rings(spine: BallJointed, fences: Array) -> tuple[Array, Array, Array]:
    """The centre, tangent and span of the ring on each leg that is reached last. Any other would be safe too."""
    arclength, count = Arclength(spine.spans, spine.origin), len(spine.spans)
    marks = arclength.marks[fences % count] + arclength.total * (fences // count)

    def locate(s: Array) -> tuple[Array, Array, Array]:
        s = s % arclength.total if spine.closed else s
        span = arclength.span(s)
        t = arclength.parameter(span, s)
        return cartesian(values(spine.spans, span, t)), unit(values(spine.tangents, span, t)), span

    # Between straight legs, each crease takes a length in proportion to tan(turn / 2).
    taken = np.tan(spine.turns[(fences[:, 1:3] - 1) % count] / 2)
    best = (marks[:, 1:3] * taken[:, ::-1]).sum(axis=1) / taken.sum(axis=1)
    bent = np.append(0, np.cumsum(np.tile(~spine.straight | ((spine.turns > spine.turn_noise) & ~spine.balls), 3)))
    curved = bent[fences[:, 3] + count] > bent[fences[:, 0] + count]
    if curved.any():
        ends = marks[curved]

        def first_reached(s: Array) -> Array:
            centre, tangent, _ = (field[..., None, None, :] if field.ndim > 2 else field for field in locate(s))
            low, high = (np.broadcast_to(ends[:, None, k::2], (*s.shape, 2)) for k in (0, 1))
            return -_zoom(lambda y: _reach(locate(y)[0] - centre, tangent), low, high, REACH_ROUNDS)[1].min(axis=2)

        inset = 1e-9 * (ends[:, 2] - ends[:, 1])
        best[curved] = _zoom(first_reached, ends[:, 1] + inset, ends[:, 2] - inset, RING_ROUNDS)[0]
    return locate(best)


def _zoom(function: Callable[[Array], Array], low: Array, high: Array, rounds: int) -> tuple[Array, Array]:
    """Where each of a batch of functions is least between its bounds, and its value there."""
    for _ in range(rounds):
        grid = np.linspace(low, high, GRID + 1, axis=-1)
        samples = function(grid)
        least = samples.argmin(axis=-1)[..., None]
        low, best, high = (np.take_along_axis(grid, np.clip(least + k, 0, GRID), -1)[..., 0] for k in (-1, 0, 1))
    return best, samples.min(axis=-1)


def _reach(offset: Array, tangent: Array) -> Array:
    return dot(offset, offset) / (2 * length(np.cross(offset, tangent)) + TINY)


@dataclass(frozen=True)
class _Reaches:
    """Pieces of a neighbouring leg, each relative to the centre of the ring that it may reach."""

    centre: Array
    tangent: Array
    spans: Array  # (n, 2): of the ring and of the piece
    poles: Array

    @property
    def cost(self) -> int:
        return CHILDREN * 4 * self.poles.shape[1]

    def floors(self, search: Search) -> Array:
        offsets = cartesian(self.poles[:, [0, -1]])
        radii = _reach(offsets, self.tangent[:, None])
        row, end = np.unravel_index(radii.argmin(), radii.shape)
        centre, tangent, offset, radius = self.centre[row], self.tangent[row], offsets[row, end], radii[row, end]
        touch = centre + radius * unit(offset - (offset @ tangent) * tangent)
        search.offer(Contact.local(float(radius), centre, tangent, int(self.spans[row, 0]), touch))
        square = dot_product(self.poles[..., :3], self.poles[..., :3])
        across = bernstein.product(np.cross(self.poles[..., :3], self.tangent[:, None]), self.poles[..., 3:])
        return np.sqrt(least_ratio(bernstein.product(square, square), 4 * dot_product(across, across)))

    def split(self, index: Array) -> _Reaches:
        repeated = (np.repeat(field[index], CHILDREN, axis=0) for field in (self.centre, self.tangent, self.spans))
        centre, tangent, spans = repeated
        return _Reaches(centre, tangent, spans, subdivide(self.poles[index], CHILDREN))

    def place(self, index: int) -> Array:
        return self.centre[index]
