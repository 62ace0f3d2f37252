"""Whether a moving tool passes over a point of its own envelope, at some other time than when it touches there.

Two measures tell, and both are continuous on a face, so their minima can be closed in on. The *bend* is the second
difference of the point's distance from the tool, about the time of contact: it is negative where the envelope folds.
The *clearance* is the distance at the tool's nearest other approach: it is negative where two tracks overlap.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import label

from ....checkpoints import checkpoint
from ...arrays import Array, pair_keys
from ...splines.nearby import within
from ..passages import divided
from ..shells.patchwork import Patch
from .contacts import Cutting

# The tool stops this often while it moves by its own thickness, and in all at least the second number of times. A face
# is first looked at in every third of these positions, and at the given places along its curves.
STOPS_PER_THICKNESS, FEWEST_STOPS, STOPS_PER_ROW = 8, 48, 3
COLUMNS = np.array([0, 0.02, 0.14, 0.26, 0.38, 0.5, 0.62, 0.74, 0.86, 0.98, 1])

# A tool that is thinner than this share of its size stops as if it were that thick.
THINNEST = 0.02

# The bend is taken over this share of the tool's size, and distances below the second share are noise. So a path is
# found to bend too tightly once it does so by about one part in a thousand.
BEND_STEP, NOISE = 2e-3, 2e-9

# Each span of the motion is measured in this many parts, and has this many rows at least.
SPAN_PARTS, SPAN_ROWS = 32, 4

# The ends of a strip are limits, and are looked at from this far within.
INSET = 1e-3

# Each round of a search looks at this many places, in each direction, and keeps the two intervals about the least.
ZOOM, ROUNDS = 9, 8

# About this many points are measured at once.
LOT = 4000

# From the v (n,) of a patch to the times at which the tool touches it there.
Timing = Callable[[Array], Array]


@dataclass(frozen=True)
class Journey:
    """A motion by the *way* that it has gone, which bounds how far any point of the tool's surface has advanced."""

    cutting: Cutting
    closed: bool
    tolerance: float

    def crossing(self, patch: Patch, timing: Timing) -> Array:
        """A point (1, 3) of the patch that the tool passes over, or comes back to within the tolerance, or none."""
        v = divided(patch.breaks[1], SPAN_ROWS)
        gaps = np.ceil(np.diff(self._way_at(timing(v))) / (STOPS_PER_ROW * self._step)).clip(1 + 8 // len(v))
        rows = np.interp(np.arange(gaps.sum() + 1), np.append(0, np.cumsum(gaps)), v).clip(INSET, 1 - INSET)
        windows = [(COLUMNS, rows, ROUNDS)]
        while windows:
            u, v, rounds = windows.pop()
            points = patch(u[:, None], v[None])
            flat, ways = points.reshape(-1, 3), np.tile(self._way_at(timing(v)), len(u))
            lots = np.array_split(np.arange(len(flat)), 1 + len(flat) // LOT)
            for measure in (self._bends, self._clearances):
                values = np.concatenate([measure(flat[lot], ways[lot]) for lot in lots]).reshape(points.shape[:2])
                if values.min() < 0:
                    return flat[[values.argmin()]]
                dips = _doubtful(values, self._noise) if rounds else []
                windows += [
                    (_about(u, i), _about(v, j), rounds - 1) for i, j in dips[: None if rounds == ROUNDS else 1]
                ]
        return np.zeros((0, 3))

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Times, and the way gone by then."""
        times = divided(self.cutting.movement.times, SPAN_PARTS)
        speeds = self.cutting.speeds(self.cutting.velocities((times[1:] + times[:-1]) / 2))
        return times, np.append(0, np.cumsum(speeds * np.diff(times)))

    @cached_property
    def _stops(self) -> Array:
        tool, whole = self.cutting.tool, self._table[1][-1]
        thickness = max(min(2 * tool.radius, tool.height), THINNEST * tool.size)
        count = max(FEWEST_STOPS, int(STOPS_PER_THICKNESS * whole / thickness))
        return np.linspace(0, whole, count, endpoint=not self.closed)

    @cached_property
    def _poses(self) -> Array:
        return self._poses_at(self._stops)

    @property
    def _step(self) -> float:
        return float(self._stops[1])

    @property
    def _noise(self) -> float:
        return NOISE * self.cutting.tool.size + 4 * float(self.cutting.movement.error.max())

    def _way_at(self, times: Array) -> Array:
        return np.interp(times, *self._table)

    def _poses_at(self, ways: Array) -> Array:
        times, gone = self._table
        return self.cutting.movement.poses(np.interp(ways % gone[-1] if self.closed else ways, gone, times))

    def _distances(self, points: Array, poses: Array) -> Array:
        return self.cutting.tool.distance(np.einsum("...i,...ij->...j", points - poses[..., 3], poses[..., :3]))

    def _bends(self, points: Array, ways: Array) -> Array:
        """Less its noise. A corner that is too slight for a face of its own may bury a point by the tolerance."""
        checkpoint()
        room = np.minimum(ways, self._table[1][-1] - ways)
        step = BEND_STEP * self.cutting.tool.size
        before, now, after = self._distances(points, self._poses_at(ways + step * np.array([[-1], [0], [1]])))
        return np.where(room > step, before - 2 * now + after + self._noise, np.inf)

    def _clearances(self, points: Array, ways: Array) -> Array:
        """Less half the tolerance. It is infinite where the tool does not come back."""
        checkpoint()
        count, reach = len(self._stops), self.cutting.tool.size + 2 * STOPS_PER_ROW * self._step
        point, stop = within(points, np.full(len(points), reach), self._poses[..., 3])
        keys = np.sort(pair_keys(point, stop, count))
        point, stop = np.divmod(keys, count)
        seen = self._distances(points[point], self._poses[stop])

        def beside(shift: int) -> Array:
            wanted = pair_keys(point, (stop + shift) % count if self.closed else stop + shift, count)
            at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
            return np.where((keys[at] == wanted) & (point[at] == point), seen[at], np.inf)

        later = stop - ways[point] / self._step
        later = (later + count / 2) % count - count / 2 if self.closed else later
        before, after = beside(-1), beside(1)
        inwards, outwards = np.where(later > 0, [before, after], [after, before])
        dip = (abs(later) > 2) & (inwards > seen + self._noise) & (outwards >= seen - self._noise)
        dip &= seen < 2 * STOPS_PER_ROW * self._step
        found = np.full(len(points), np.inf)
        np.minimum.at(found, point[dip], self._least(points[point[dip]], self._stops[stop[dip]]) - self.tolerance / 2)
        buried = seen < -self.tolerance / 2
        np.minimum.at(found, point[buried], seen[buried])
        return found

    def _least(self, points: Array, ways: Array) -> Array:
        """The least distances, within a step of the given ways."""
        least, width = np.zeros(len(points)), self._step
        while len(points) and width > self.tolerance / 4:
            trials = ways + width * np.linspace(-1, 1, ZOOM)[:, None]
            seen = self._distances(points, self._poses_at(trials))
            least, ways = seen.min(axis=0), trials[seen.argmin(axis=0), np.arange(len(ways))]
            width *= 2 / (ZOOM - 1)
        return least


def _doubtful(values: Array, noise: float) -> list[tuple[int, int]]:
    """The local minima of a grid that might be negative between its nodes, the lowest first.

    A function that is convex there sinks no further below the node than it rises to a neighbour. Of a valley that is
    level but for noise, as a screw or a straight move makes, one node stands for all.
    """
    padded = np.pad(np.minimum(values, np.finfo(np.float32).max), 1, mode="edge")
    here = padded[1:-1, 1:-1]
    rises = np.array([[padded[:-2, 1:-1], padded[2:, 1:-1]], [padded[1:-1, :-2], padded[1:-1, 2:]]]) - here
    drop = np.where(rises.min(axis=1) > 0, rises.max(axis=1), 0).sum(axis=0)
    i, j = np.nonzero((rises.min(axis=(0, 1)) >= 0) & (drop > np.maximum(values, 2 * noise)))
    order = np.argsort(values[i, j])
    valleys = label(rises.min(axis=(0, 1)) >= -noise)[0][i, j]
    order = order[np.sort(np.unique(valleys[order], return_index=True)[1])]
    return list(zip(i[order].tolist(), j[order].tolist()))


def _about(nodes: Array, k: int) -> Array:
    return np.linspace(nodes[max(k - 1, 0)], nodes[min(k + 1, len(nodes) - 1)], ZOOM)
