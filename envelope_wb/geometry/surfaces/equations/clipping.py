"""Cuts fitted surfaces and traced curves down to the user's box."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
from scipy.optimize import brentq

from ....errors import ToleranceError
from ...arrays import Array
from ..figures import Figure, Leaf, Patch, add_leaf
from ..fitting import DEGREE, Surface
from ..passages import Domain, divided
from ..scanning import has_width

# The box is grown by this share of the tolerance, so that an envelope that just touches it stays whole.
GROWTH = 0.3

# A surface is fitted to the first share of the tolerance, and its part in the box again to the second.
FIRST_FIT, SECOND_FIT = 0.3, 0.4


@dataclass(frozen=True)
class Box:
    """From the corner `low` to `high`, and the tolerance to which it is kept."""

    low: Array
    high: Array
    tolerance: float

    def depths(self, points: Array) -> Array:
        """(..., 6): how far the points are inside each wall."""
        return np.concatenate([points - self.low, self.high - points], axis=-1)

    def room(self, points: Array) -> Array:
        """Positive for the points that count as inside."""
        return self.depths(points).min(axis=-1) + GROWTH * self.tolerance

    def stretches(self, curve: Callable[[Array], Array], samples: Array, closed: bool) -> list[tuple[float, float]]:
        """Where a curve on [0, 1] is inside. On a loop, one may end beyond 1."""
        inside = self.room(curve(samples)) > 0
        changes = np.flatnonzero(inside[1:] != inside[:-1])
        cuts = [brentq(lambda t: self.room(curve(np.asarray(t))), *samples[k : k + 2]) for k in changes]
        ends = [0.0] * int(inside[0]) + cuts + [1.0] * int(inside[-1])
        if closed and inside[0] and cuts:
            ends = [*cuts[1:], cuts[0] + 1]
        return list(zip(ends[::2], ends[1::2]))

    def part_of(self, surface: Surface) -> Figure:
        """Faces, or the curves or points that the surface comes down to."""
        figure, wide = Figure(), has_width(surface.poles, 10 * self.tolerance)
        if wide and self.room(surface.poles).min() > 0:
            return Figure([Patch(surface, (), 1)])
        for ranges in product(*(pairwise(self._cuts(surface, axis)) for axis in (0, 1))):
            figure.extend(self._part_within(surface, np.array(ranges)))
        # What the growth of the box adds to a surface is no face of its own.
        faces = [patch for patch in figure.patches if has_width(patch.surface.poles, GROWTH * self.tolerance * 1.5)]
        return Figure(faces or figure.patches) if wide else figure

    def _cuts(self, surface: Surface, axis: int) -> list[float]:
        """The ends of a parameter, and the values at which one of its lines lies in a wall.

        Symmetry makes those common. The fit weaves in and out of the wall there, which would leave a row of slivers.
        """
        own, other = (divided(np.unique(surface.knots[k]), 4) for k in (axis, 1 - axis))

        def depths(t: Array) -> Array:
            return self.depths(surface.grid(other, t).swapaxes(0, 1) if axis else surface.grid(t, other))

        def mean_depth(t: float, wall: int) -> float:
            return depths(np.array([t]))[..., wall].mean()

        inside = depths(own).mean(axis=1) > 0
        cuts = [0.0]
        for k, wall in np.argwhere(inside[1:] != inside[:-1]):
            t = brentq(mean_depth, own[k], own[k + 1], args=(wall,))
            if abs(depths(np.array([t]))[..., wall]).max() < GROWTH * self.tolerance and cuts[-1] + 1e-6 < t < 1 - 1e-6:
                cuts.append(t)
        return [*cuts, 1.0]

    def _part_within(self, surface: Surface, ranges: Array) -> Figure:
        """Lines in either parameter may cut it into cells. Those that give fewer are tried first."""
        u, v = (divided(np.union1d(ends, knots.clip(*ends)), 8) for ends, knots in zip(ranges, surface.knots))
        depths = self.depths(surface.grid(u, v)) / self.tolerance
        # A part that only borders on the box, at a wall that it lies beyond, adds nothing.
        if (depths.max(axis=(0, 1)) < np.where(depths.min(axis=(0, 1)) < -GROWTH, GROWTH, -np.inf)).any():
            return Figure()
        leaves = [self._leaf(surface, ranges, swapped) for swapped in (True, False)]
        leaves.sort(key=_changes)
        figure = Figure()
        try:
            add_leaf(figure, leaves[0], SECOND_FIT * self.tolerance)
        except ToleranceError:
            figure = Figure()
            add_leaf(figure, leaves[1], SECOND_FIT * self.tolerance)
        return figure

    def _leaf(self, surface: Surface, ranges: Array, swapped: bool) -> Leaf:
        way, size = -1 if swapped else 1, np.linalg.norm(self.high - self.low)

        def points(*parameters: Array) -> Array:
            return surface(*parameters[::way]) if len(parameters[0]) else np.zeros((0, 3))

        def margins(*parameters: Array) -> Array:
            return (self.depths(points(*parameters)) + GROWTH * self.tolerance) / size

        # The surface may have a kink where a knot is repeated in full.
        kinks = (knots[DEGREE - 1 :][knots[DEGREE - 1 :] == knots[: 1 - DEGREE]] for knots in surface.knots)
        u, v = [np.union1d(ends, own.clip(*ends)) for ends, own in zip(ranges, kinks)][::way]
        return Leaf(Domain((u, v)), points, margins, sense=way)


def _changes(leaf: Leaf) -> int:
    """About how many cells it has: how often a line ends on other walls than the one before."""
    lines = leaf.domain.samples[0]
    found = leaf.extent.passages((lines[1:] + lines[:-1]) / 2)
    passages = {(line, *kinds) for line, kinds in zip(found.line.tolist(), found.kinds.tolist())}
    return sum((line - 1, *kinds) not in passages for line, *kinds in passages)
