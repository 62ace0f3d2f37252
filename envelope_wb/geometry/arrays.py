"""Index arithmetic for ragged batches, and plane vectors as complex numbers."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ..checkpoints import checkpoint

# Shapes and element types are given in docstrings.
Array = NDArray[Any]

# Added to a divisor that may be exactly zero. Its reciprocal can still be squared.
TINY = 1e-150


def spread(counts: Array) -> tuple[Array, Array]:
    """For groups of the given sizes laid end to end: each item's group, and its rank in that group."""
    checkpoint()
    group = np.arange(len(counts)).repeat(counts)
    return group, np.arange(len(group)) - (counts.cumsum() - counts)[group]


def pair_keys(first: Array, second: Array | int, count: int) -> Array:
    """One integer for each pair of indices, of which the second is below `count`. `np.divmod` gives them back.

    They have 64 bits everywhere. With numpy 1 on Windows, a plain product of indices has 32, and overflows in silence.
    """
    return np.multiply(first, count, dtype=np.int64) + second


def run_starts(labels: Array) -> Array:
    """Marks each item whose label differs from the one before it."""
    starts = np.empty(len(labels), bool)
    starts[:1], starts[1:] = True, labels[1:] != labels[:-1]
    return starts


def run_ends(labels: Array) -> Array:
    """Marks each item whose label differs from the one after it."""
    return run_starts(labels[::-1])[::-1]


def cyclic_next(labels: Array) -> Array:
    """The index of the next item in each run of equal labels, the last wrapping round to the first."""
    following, heads = np.arange(1, len(labels) + 1), run_starts(labels).nonzero()[0]
    following[heads[1:] - 1], following[-1:] = heads[:-1], heads[-1:]
    return following


def distinct(values: Array) -> Array:
    """The values that occur, in rising order."""
    values = np.sort(values)
    return values[run_starts(values)]


def best_of_each(labels: Array, score: Array) -> Array:
    """For each label that occurs, in rising order, the index of its item with the highest score."""
    order = np.lexsort((-score, labels))
    return order[run_starts(labels[order])]


def indices(mask: Array) -> Array:
    """Where a flat mask is set. `np.flatnonzero` takes six times as long for a short one."""
    return mask.nonzero()[0]


def marked(count: int, index: Array) -> Array:
    """A mask of `count` items that is set at `index`."""
    mask = np.zeros(count, bool)
    mask[index] = True
    return mask


def components(count: int, first: Array, second: Array) -> Array:
    """A label from 0 upwards for each of `count` items, shared by those that the given pairs connect."""
    order = np.argsort(first)
    rows = np.searchsorted(first[order], np.arange(count + 1))
    graph = csr_matrix((np.ones(len(first)), second[order], rows), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.intp)


def unit_intervals(count: int) -> Array:
    """(2, count): the parameters 0 and 1, for as many whole pieces."""
    return np.arange(2.0).repeat(count).reshape(2, count)


def cut_intervals(count: int, index: Array, t: Array) -> tuple[Array, Array, Array]:
    """The parts (index, low, high), in order, of `count` unit intervals of which number `index` is cut at `t`."""
    if not len(t):
        return np.arange(count), np.zeros(count), np.ones(count)
    index, low = np.concatenate([np.arange(count), index]), np.concatenate([np.zeros(count), t])
    order = np.lexsort((low, index))
    index, low, high = index[order], low[order], np.ones(len(order))
    inner = indices(index[1:] == index[:-1])
    high[inner] = low[inner + 1]
    proper = high > low
    return index[proper], low[proper], high[proper]


def cross(a: Array, b: Array) -> Array:
    """Positive where the plane vector `b` points to the left of `a`."""
    return (a.conj() * b).imag


def dot(a: Array, b: Array) -> Array:
    return (a.conj() * b).real


def turn(a: Array, b: Array) -> Array:
    """The angle from the plane vector `a` to `b`, between -π and π."""
    relative = a.conj() * b
    return np.arctan2(relative.imag, relative.real)


def wrapped(angles: Array) -> Array:
    """The same directions, as angles between -π and π."""
    return np.angle(np.exp(1j * angles))


def unit(a: Array) -> Array:
    return a / (abs(a) + TINY)


def xy(points: Array) -> Array:
    """Complex points (...) as coordinates (..., 2)."""
    return np.stack([points.real, points.imag], axis=-1)
