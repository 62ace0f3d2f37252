"""A tree of bounding boxes that answers a whole batch of queries level by level."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import cKDTree

from ...checkpoints import checkpoint
from ...limits import check_pairs
from ..arrays import Array, indices, pair_keys, spread

# Each box of the tree holds this many. Wide nodes make few levels, and a level costs a dozen numpy calls.
FAN_OUT = 8

# A level this small is compared with every query directly. So are a few more boxes, if that saves having levels.
TOP_SIZE, FLAT_SIZE = 64, 160

# Boxes that follow curves are in a good enough order as they come, unless there are more than this.
UNSORTED_SIZE = 512

# Pairs of a query and a box go down the tree in lots of this size, which bounds the memory in use.
LOT = 8192

# Rays from this many points, through this many chains, are worth sorting the chains into lanes.
MANY_RAYS = 128

# Which of some queries (4, rows, 1) meet which boxes (4, columns) or (4, rows, columns).
Test = Callable[[Array, Array], Array]

_EMPTY = np.array([np.inf, np.inf, -np.inf, -np.inf])[:, None]


class BoxTree:
    """Boxes are (4, n): the least x and y, then the greatest."""

    levels: list[Array]

    def __init__(self, boxes: Array) -> None:
        self.boxes = boxes
        count = boxes.shape[1]
        self.order = cKDTree((boxes[:2] + boxes[2:]).T).indices if count > UNSORTED_SIZE else np.arange(count)
        self.top, self.levels = boxes.take(self.order, axis=1), []
        while count > FLAT_SIZE and self.top.shape[1] > TOP_SIZE:
            padding = _EMPTY.repeat(-self.top.shape[1] % FAN_OUT, axis=1)
            children = np.concatenate([self.top, padding], axis=1).reshape(4, -1, FAN_OUT)
            self.levels.insert(0, children)
            self.top = np.concatenate([children[:2].min(axis=2), children[2:].max(axis=2)])

    def query(self, boxes: Array) -> tuple[Array, Array]:
        """All pairs (query, box of the tree) that overlap, in the order of the queries."""
        return self._search(boxes, _overlap)

    def near(self, points: Array, distance: float) -> tuple[Array, Array]:
        """Pairs (point, box), among which are all that are at most that far apart."""

        def test(a: Array, b: Array) -> Array:
            x, y = (np.maximum(np.maximum(b[k] - a[k], a[k] - b[k + 2]), 0) for k in (0, 1))
            return x * x + y * y <= distance * distance

        return self._search(boxes_around(points), test) if self.levels else self.query(boxes_around(points, distance))

    def _search(self, boxes: Array, test: Test) -> tuple[Array, Array]:
        found, count = [], 0
        for first in range(0, boxes.shape[1] or 1, LOT):
            checkpoint()
            query, node = _hits(test(boxes[:, first : first + LOT, None], self.top))
            for pairs in self._descend(boxes, test, query + first, node, self.levels):
                found.append(pairs)
                check_pairs(count := count + len(pairs[0]), lambda: self._centre(found[-1][1][0]))
        queries, hits = map(np.concatenate, zip(*found)) if found[1:] else found[0]
        return queries, hits

    def _descend(
        self, boxes: Array, test: Test, query: Array, node: Array, levels: list[Array]
    ) -> Iterator[tuple[Array, Array]]:
        if not levels:
            yield query, self.order[node]
            return
        for first in range(0, len(query) or 1, LOT):
            checkpoint()
            asking, asked = query[first : first + LOT], node[first : first + LOT]
            row, child = _hits(test(boxes.take(asking, axis=1)[..., None], levels[0].take(asked, axis=1)))
            yield from self._descend(boxes, test, asking[row], asked[row] * FAN_OUT + child, levels[1:])

    def _centre(self, box: int) -> Array:
        return (self.boxes[:2, box] + self.boxes[2:, box]) / 2

    def pairs(self) -> tuple[Array, Array]:
        """All pairs of the tree's own boxes that overlap, the lower number first."""
        if not self.levels:
            return _swept_pairs(self.boxes)
        first, second = self.query(self.boxes)
        return first[first < second], second[first < second]

    def on_rays(self, points: Array, chain: Array) -> tuple[complex, Array, Array]:
        """A direction, and the pairs (point, box) in which the ray from the point meets the box.

        `chain` numbers the boxes' chains, and those that cannot wind round a point may be left out. Rays leave across
        the longer side of the whole, where they meet less.
        """
        if len(points) > MANY_RAYS and chain.max(initial=0) > MANY_RAYS:
            return 1, *_in_lanes(self.boxes, chain, points)
        width, height = self.top[2:].max(axis=1, initial=-np.inf) - self.top[:2].min(axis=1, initial=np.inf)
        rays = boxes_around(points)
        rays[3 if width > height else 2] = np.inf
        return 1j if width > height else 1, *self.query(rays)


def boxes_around(points: Array, radius: float = 0.0) -> Array:
    return np.array([points.real - radius, points.imag - radius, points.real + radius, points.imag + radius])


def _in_lanes(boxes: Array, chain: Array, points: Array) -> tuple[Array, Array]:
    """The boxes on rays to the right, of the chains within whose bounds the rays start.

    Each chain is moved up into a lane of its own, so that a ray along it does not pass all the holes of a plate.
    """
    bounds = _EMPTY.repeat(chain.max() + 1, axis=1)
    np.minimum.at(bounds[:2].T, chain, boxes[:2].T)
    np.maximum.at(bounds[2:].T, chain, boxes[2:].T)
    point, lane = BoxTree(bounds).query(boxes_around(points))
    lift = np.cumsum(2 * (bounds[3] - bounds[1])) - bounds[3]
    rays = boxes_around(points[point] + 1j * lift[lane])
    rays[2] = np.inf
    ray, box = BoxTree(boxes + lift[chain] * np.array([[0], [1], [0], [1]])).query(rays)
    own = chain[box] == lane[ray]
    return point[ray[own]], box[own]


def _swept_pairs(boxes: Array) -> tuple[Array, Array]:
    """The overlaps among a few boxes, in order. From the left, each meets only those that begin before it ends."""
    order, count = boxes[0].argsort(kind="stable"), boxes.shape[1]
    left, bottom, right, top = boxes.take(order, axis=1)
    early, rank = spread(np.maximum(left.searchsorted(right, side="right") - np.arange(1, count + 1), 0))
    late = early + rank + 1
    overlap = (bottom[early] <= top[late]) & (bottom[late] <= top[early])
    a, b = order[early[overlap]], order[late[overlap]]
    keys = pair_keys(np.minimum(a, b), np.maximum(a, b), count)
    return np.divmod(keys[keys.argsort(kind="stable")], count or 1)


def _overlap(a: Array, b: Array) -> Array:
    return (a[0] <= b[2]) & (b[0] <= a[2]) & (a[1] <= b[3]) & (b[1] <= a[3])


def _hits(table: Array) -> tuple[Array, Array]:
    """The row and the column of each mark."""
    return np.divmod(indices(table.ravel()), table.shape[-1] or 1)
