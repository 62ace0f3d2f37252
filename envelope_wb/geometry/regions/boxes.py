"""A tree of bounding boxes that answers a whole batch of queries level by level."""

from __future__ import annotations

from collections.abc import Iterator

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
        found, count = [], 0
        for first in range(0, boxes.shape[1] or 1, LOT):
            checkpoint()
            query, node = _overlaps(boxes[:, first : first + LOT, None], self.top)
            for pairs in self._descend(boxes, query + first, node, self.levels):
                found.append(pairs)
                check_pairs(count := count + len(pairs[0]), lambda: self._centre(found[-1][1][0]))
        queries, hits = map(np.concatenate, zip(*found)) if found[1:] else found[0]
        return queries, hits

    def _descend(self, boxes: Array, query: Array, node: Array, levels: list[Array]) -> Iterator[tuple[Array, Array]]:
        if not levels:
            yield query, self.order[node]
            return
        for first in range(0, len(query) or 1, LOT):
            checkpoint()
            asking, asked = query[first : first + LOT], node[first : first + LOT]
            row, child = _overlaps(boxes.take(asking, axis=1)[..., None], levels[0].take(asked, axis=1))
            yield from self._descend(boxes, asking[row], asked[row] * FAN_OUT + child, levels[1:])

    def _centre(self, box: int) -> Array:
        return (self.boxes[:2, box] + self.boxes[2:, box]) / 2

    def pairs(self) -> tuple[Array, Array]:
        """All pairs of the tree's own boxes that overlap, the lower number first."""
        if not self.levels:
            return _swept_pairs(self.boxes)
        first, second = self.query(self.boxes)
        return first[first < second], second[first < second]

    def on_rays(self, points: Array) -> tuple[complex, Array, Array]:
        """A direction, and all pairs (point, box) in which the ray from the point meets the box.

        Rays leave across the longer side of the whole, where they meet less.
        """
        width, height = self.top[2:].max(axis=1, initial=-np.inf) - self.top[:2].min(axis=1, initial=np.inf)
        rays = boxes_around(points)
        rays[3 if width > height else 2] = np.inf
        return 1j if width > height else 1, *self.query(rays)


def boxes_around(points: Array, radius: float = 0.0) -> Array:
    return np.array([points.real - radius, points.imag - radius, points.real + radius, points.imag + radius])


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


def _overlaps(a: Array, b: Array) -> tuple[Array, Array]:
    """The (row, column) of each overlap of boxes (4, rows, 1) with others (4, columns) or (4, rows, columns)."""
    overlap = (a[0] <= b[2]) & (b[0] <= a[2]) & (a[1] <= b[3]) & (b[1] <= a[3])
    return np.divmod(indices(overlap.ravel()), b.shape[-1] or 1)
