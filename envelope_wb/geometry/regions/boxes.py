"""A tree of bounding boxes that answers a whole batch of queries level by level."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...checkpoints import checkpoint
from ..arrays import Array

# Each box of the tree holds this many. Wide nodes make few levels, and a level costs a dozen numpy calls.
FAN_OUT = 8

# A level this small is compared with every query directly.
TOP_SIZE = 64

# Boxes that follow curves are in a good enough order as they come, unless there are more than this.
UNSORTED_SIZE = 512

# Queries go through the tree in lots of this size, which bounds the memory in use.
LOT = 8192

_EMPTY = np.array([np.inf, np.inf, -np.inf, -np.inf])[:, None]


class BoxTree:
    """Boxes are (4, n): the least x and y, then the greatest."""

    def __init__(self, boxes: Array) -> None:
        self.boxes = boxes
        count = boxes.shape[1]
        self.order = cKDTree((boxes[:2] + boxes[2:]).T).indices if count > UNSORTED_SIZE else np.arange(count)
        self.top, self.levels = boxes[:, self.order], list[Array]()
        while self.top.shape[1] > TOP_SIZE:
            padding = np.repeat(_EMPTY, -self.top.shape[1] % FAN_OUT, axis=1)
            children = np.hstack([self.top, padding]).reshape(4, -1, FAN_OUT)
            self.levels.insert(0, children)
            self.top = np.vstack([children[:2].min(axis=2), children[2:].max(axis=2)])

    def query(self, boxes: Array) -> tuple[Array, Array]:
        """All pairs (query, box of the tree) that overlap, in the order of the queries."""
        found = []
        for first in range(0, boxes.shape[1] or 1, LOT):
            checkpoint()
            lot = boxes[:, first : first + LOT, None]
            query, node = np.nonzero(_overlap(lot, self.top[:, None]))
            for children in self.levels:
                row, child = np.nonzero(_overlap(lot.take(query, axis=1), children.take(node, axis=1)))
                query, node = query[row], node[row] * FAN_OUT + child
            found.append((query + first, self.order[node]))
        queries, hits = map(np.concatenate, zip(*found))
        return queries, hits

    def pairs(self) -> tuple[Array, Array]:
        """All pairs of the tree's own boxes that overlap, the lower number first."""
        first, second = self.query(self.boxes)
        return first[first < second], second[first < second]


def boxes_around(points: Array, radius: float = 0.0) -> Array:
    return np.array([points.real - radius, points.imag - radius, points.real + radius, points.imag + radius])


def _overlap(a: Array, b: Array) -> Array:
    return (a[0] <= b[2]) & (b[0] <= a[2]) & (a[1] <= b[3]) & (b[1] <= a[3])
