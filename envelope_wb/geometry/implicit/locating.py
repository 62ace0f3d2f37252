"""Pairs many points with the few items, such as domains or chords, that can matter to each.

A quadtree is laid over the points, and only its occupied cells are visited. Each inherits the items of its parent and
drops those that cannot matter anywhere in it, so that a point is left to test one or two.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Array, spread

# keep(cell, item, centre, radius) marks the pairs whose item may matter within that disc. Cells count up from 0.
Keep = Callable[[Array, Array, Array, float], Array]

# The finest grid has 2¹⁰ cells a side, whose table of 8 MB is quicker to fill than the points are to sort.
MAX_DEPTH = 10

# Pairs are handed out about this many at a time. That bounds the memory, and keeps the work in the cache.
BLOCK = 30_000

# The tree stops growing at this many pairs, as it may where many items are equally near.
MAX_PAIRS = 1_000_000


def pairs(points: Array, count: int, keep: Keep) -> Iterator[tuple[Array, Array]]:
    """Blocks of (point, item), sorted by point. All the pairs of a point are in one block."""
    if not len(points):
        return
    cell, first, sizes, items = _cells(points, count, keep)
    yield from _blocks(first[cell], sizes[cell], items)


def least_of_runs(labels: Array, score: Array) -> Array:
    """For each run of equal labels, the index of its first item with the least score."""
    starts = np.flatnonzero(np.diff(labels, prepend=-1))
    if len(starts) == len(labels):
        return starts
    least = np.flatnonzero(score <= np.repeat(np.minimum.reduceat(score, starts), np.diff(starts, append=len(score))))
    return least[np.diff(labels[least], prepend=-1) != 0]


def _blocks(first: Array, sizes: Array, items: Array) -> Iterator[tuple[Array, Array]]:
    """Pairs (owner, item), for owners that each have `sizes` of the items from `first` on."""
    bounds = np.searchsorted(np.cumsum(sizes), np.arange(0, sizes.sum(), BLOCK), side="right").tolist()
    for low, high in zip(bounds, [*bounds[1:], len(sizes)]):
        owner, rank = spread(sizes[low:high])
        if len(owner):
            owner += low
            yield owner, items[first[owner] + rank]


def _cells(points: Array, count: int, keep: Keep) -> tuple[Array, Array, Array, Array]:
    """The cell of each point, and for each cell where its items begin, and how many they are, in the list of items."""
    depth = min(MAX_DEPTH, (len(points).bit_length() - 1) // 2 + 1) if len(points) * count > BLOCK else 0
    x, y = points.real, points.imag
    corner, width = complex(x.min(), y.min()), 1.000001 * max(np.ptp(x), np.ptp(y), 1e-100)
    column, row = (
        ((values - low) * (2**depth / width)).astype(np.intp) for values, low in ((x, corner.real), (y, corner.imag))
    )
    occupied = [np.zeros((2**depth, 2**depth), bool)]
    occupied[0][column, row] = True
    for _ in range(depth):
        finer = occupied[-1]
        occupied.append(finer[::2, ::2] | finer[::2, 1::2] | finer[1::2, ::2] | finer[1::2, 1::2])

    i, j, sizes, items, level = np.zeros(1, np.intp), np.zeros(1, np.intp), np.array([count]), np.arange(count), 0
    while level < depth and 0 < len(items) < MAX_PAIRS:
        level += 1
        i, j = (2 * i[:, None] + [0, 0, 1, 1]).ravel(), (2 * j[:, None] + [0, 1, 0, 1]).ravel()
        child = np.flatnonzero(occupied[depth - level][i, j] & (sizes > 0).repeat(4))
        i, j, parent, step = i[child], j[child], child // 4, width / 2**level
        centres, found = corner + step * (i + 0.5 + 1j * (j + 0.5)), []
        for cell, item in _blocks((np.cumsum(sizes) - sizes)[parent], sizes[parent], items):
            kept = keep(cell - cell[0], item, centres[cell], step * 0.7072)
            found.append((cell[kept], item[kept]))
        cell, items = map(np.concatenate, zip(*found))
        sizes = np.bincount(cell, minlength=len(i))

    table = np.full((2**level, 2**level), len(i))
    table[i, j] = np.arange(len(i))
    sizes = np.append(sizes, 0)
    return table[column >> depth - level, row >> depth - level], np.cumsum(sizes) - sizes, sizes, items
