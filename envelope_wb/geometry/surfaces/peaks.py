"""The greatest value of a function on part of a face: sampled, and then climbed from every top that might be it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter, minimum_filter

from ...checkpoints import checkpoint
from ...errors import ToleranceError
from ...texts import tr
from ..arrays import Array, xy
from ..pipes.vectors import cartesian, length
from ..splines import bernstein, tensors
from .cells import Cell, Field, on_grid
from .charts import SINGULAR, Chart
from .fences import Fence
from .passages import divided

# A cell is sampled this many times each way in all, and in each span, at least.
LEAST_SAMPLES = 32
SPAN_SAMPLES = 8

# A box is calm if the coefficients of its normal, and its weights, stay within this share of their means. Curvature
# is then a polynomial of low degree over one that is nearly constant, and has no peak that is narrow within the box.
CALM = 0.5

# Boxes are halved at most this often. There may be so many for the face, and so many more for each patch.
HALVINGS, MOST_BOXES, BOXES_PER_PATCH = 30, 20_000, 4

# A climb looks at these shares of a window, which shrinks fourfold unless the best of them is on its rim.
WINDOW = np.linspace(-1, 1, 9)
MOST_STEPS = 40

# It ends once it cannot beat the best by this share. Along a ridge, tops that agree to the second share are all alike,
# and so many of them go on.
LEVEL, ALIKE, CLIMBS = 1e-9, 1e-5, 8

# From the numbers (n,) of regions, and s (n, a) and t (n, b) in each, to u and v as (n, a, b).
Places = Callable[[Array, Array, Array], tuple[Array, Array]]


class Top(NamedTuple):
    value: float
    u: float = 0.0
    v: float = 0.0


def peak(cells: Sequence[Cell], height: Field, enough: float = np.inf, error: float = 0.0) -> Top:
    """The greatest value of a function (k, 1) on cells, to an `error`, or any that is more than `enough`."""
    best = Top(-np.inf)
    for cell in cells:
        s, t = (divided(breaks, max(SPAN_SAMPLES, LEAST_SAMPLES // (len(breaks) - 1))) for breaks in cell.breaks)
        best = _Search(partial(_in_cell, cell), height, enough, error).highest(1, s, t, best)
    return best


def peak_of_curvature(chart: Chart, height: Field, enough: float = np.inf) -> Top:
    """The same on a whole face, for a function of its curvatures. The samples are as dense as its normal demands."""
    patch, low, high = calm_boxes(chart.sheet.patches)
    row, column = np.divmod(patch, chart.sheet.patches.shape[1])
    # Just inside each patch, since curvature may jump between two.
    low, high = xy(low).clip(1e-9), xy(high).clip(None, 1 - 1e-9)
    firsts, lasts = ([scale.at(k, t) for scale, k, t in zip(chart.scales, (row, column), x.T)] for x in (low, high))

    def in_boxes(box: Array, s: Array, t: Array) -> tuple[Array, Array]:
        u, v = (a[box, None] + (b - a)[box, None] * x for a, b, x in zip(firsts, lasts, (s, t)))
        u, v = np.broadcast_arrays(u[:, :, None], v[:, None])
        return u, v

    s, t = (np.linspace(0, 1, 2 * count + 1) for count in chart.sheet.patches.shape[2:4])
    if not chart.loops:
        return _Search(in_boxes, height, enough).highest(len(patch), s, t, Top(-np.inf))

    fence = Fence(chart)
    span, start, end = fence.cut_at([np.unique(np.append(a, b)) for a, b in zip(firsts, lasts)])

    def on_trim(part: Array, s: Array, _: Array) -> tuple[Array, Array]:
        places = fence.parameters(span[part, None], start[part, None] + (end - start)[part, None] * s)
        return places[..., :1], places[..., 1:]

    best = _Search(on_trim, height, enough).highest(len(span), max(s, t, key=len), np.zeros(1), Top(-np.inf))
    return _Search(in_boxes, height, enough, wanted=fence.outline.contains).highest(len(patch), s, t, best)


def calm_boxes(patches: Array) -> tuple[Array, Array, Array]:
    """Boxes that cover patches (·, ·, ·, ·, 4): the number of each one's patch, and its two corners u + iv in that."""
    nets = patches.reshape(-1, *patches.shape[2:])
    normals, weights = _normals(nets), nets[..., 3:]
    floor = SINGULAR * length(normals).mean(axis=(1, 2)) / weights.mean(axis=(1, 2, 3)) ** 3
    patch, low, size = np.arange(len(nets)), np.zeros(len(nets), complex), np.full(len(nets), 1 + 1j)
    found: list[tuple[Array, Array, Array]] = []
    for halving in range(HALVINGS + 1):
        checkpoint()
        spread = np.maximum(_spread(normals, (1, 2)), _spread(weights, (1, 2)))
        # Around a pole no box is ever calm.
        done = (spread <= CALM) | (length(normals).max(axis=(1, 2)) <= floor[patch] * weights.min(axis=(1, 2, 3)) ** 3)
        count = sum(len(each[0]) for each in found) + len(done)
        if count > MOST_BOXES + BOXES_PER_PATCH * len(nets):
            corner = nets[patch[spread.argmax()], 0, :1]
            raise ToleranceError(
                tr("The face is too crumpled near {at} to bound its curvature. Smooth it."), cartesian(corner)
            )
        done |= halving == HALVINGS
        found.append((patch[done], low[done], (low + size)[done]))
        if done.all():
            break
        in_u, in_v = (np.maximum(_spread(normals, (axis,)), _spread(weights, (axis,))) for axis in (1, 2))
        groups = [(np.flatnonzero(~done & ((in_u > in_v) == (axis == 1))), axis) for axis in (1, 2)]
        normals, weights = (
            np.concatenate(
                [half.swapaxes(1, k) for rows, k in groups for half in bernstein.halves(x[rows].swapaxes(1, k))]
            )
            for x in (normals, weights)
        )
        rows = np.concatenate([np.tile(rows, 2) for rows, _ in groups])
        steps = np.where((in_u > in_v)[rows], size[rows].real, 1j * size[rows].imag) / 2
        second = np.concatenate([np.repeat([0, 1], len(rows)) for rows, _ in groups])
        patch, low, size = patch[rows], low[rows] + second * steps, size[rows] - steps
    patch, low, high = map(np.concatenate, zip(*found))
    return patch, low, high


def _normals(nets: Array) -> Array:
    """The polynomials w³ Xᵤ × Xᵥ, or without weights just Xᵤ × Xᵥ."""

    def crossed(a: Array, b: Array, weight: Array | None = None) -> Array:
        a, b = (np.moveaxis(x, 3, 0) for x in (a, b))
        terms = [tensors.product(a[k - 2], b[k - 1]) - tensors.product(a[k - 1], b[k - 2]) for k in range(3)]
        return np.stack([x if weight is None else tensors.product(weight, x) for x in terms], axis=3)

    w = nets[..., 3]
    p = nets[..., :3] - nets[:, :1, :1, :3] * (w / w[:, :1, :1])[..., None]
    (p_u, p_v), (w_u, w_v) = ([tensors.partial(x, axis) for axis in (tensors.U, tensors.V)] for x in (p, w))
    if np.ptp(w) <= 1e-15:
        return crossed(p_u, p_v)
    return crossed(p_u, p_v, w) + crossed(p_v, p, w_u) + crossed(p, p_u, w_v)


def _spread(vectors: Array, axes: tuple[int, ...]) -> Array:
    """How far the coefficients (n, ·, ·, k) stray from their means along some axes, as a share of the mean of all."""
    strays = length(vectors - vectors.mean(axis=axes, keepdims=True)).max(axis=(1, 2))
    return strays / (length(vectors.mean(axis=(1, 2))) + 1e-30)


def _in_cell(cell: Cell, _: Array, s: Array, t: Array) -> tuple[Array, Array]:
    """Of the grid of all s and all t, each row needs only its own block."""
    rows = np.arange(len(s))
    u, v = (x.reshape(*s.shape, *t.shape)[rows, :, rows] for x in cell.places(s.ravel(), t.ravel()))
    return u, v


class _Search(NamedTuple):
    """Of a `height` on rectangular regions. Only places that are `wanted` count, but climbs may cross the others."""

    places: Places
    height: Field
    enough: float
    error: float = 0.0
    wanted: Callable[[Array, Array], Array] | None = None

    def highest(self, regions: int, s: Array, t: Array, best: Top) -> Top:
        """The best of `best` and of the regions, each of which is sampled on the same grid from border to border."""
        if best.value > self.enough:
            return best
        values, best = self._sampled(np.arange(regions), np.tile(s, (regions, 1)), np.tile(t, (regions, 1)), best)
        highest, lowest = (extreme(values, (1, 3, 3), mode="nearest") for extreme in (maximum_filter, minimum_filter))
        region, i, j = np.nonzero(values >= highest)
        value, drop = values[region, i, j], (values - lowest)[region, i, j]
        centre, ends = np.column_stack([s[i], t[j]]), np.array([s[-1], t[-1]])
        width = np.tile([np.diff(s).max(), np.diff(t).max(initial=0)], (len(region), 1))
        windows = WINDOW, WINDOW if len(t) > 1 else np.zeros(1)
        for _ in range(MOST_STEPS):
            # Between its samples, a top rises by less than it drops to them.
            margin = self.error + LEVEL * abs(best.value) if np.isfinite(best.value) else 0.0
            hopeful = np.flatnonzero((value + drop > best.value + margin) & (drop > margin))
            alike = hopeful[drop[hopeful] <= ALIKE * abs(best.value)]
            hopeful = np.setdiff1d(hopeful, alike[np.argsort(-value[alike])[CLIMBS:]])
            if not len(hopeful) or best.value > self.enough:
                break
            region, centre, width, rows = region[hopeful], centre[hopeful], width[hopeful], np.arange(len(hopeful))
            s, t = (np.clip(centre[:, k, None] + width[:, k, None] * windows[k], 0, ends[k]) for k in (0, 1))
            values, best = self._sampled(region, s, t, best)
            i, j = np.unravel_index(values.reshape(len(rows), -1).argmax(axis=1), values.shape[1:])
            moved, gain = np.column_stack([s[rows, i], t[rows, j]]), values[rows, i, j] - value[hopeful]
            onward = (abs(moved - centre) > 0.9 * width).any(axis=1) & (gain > margin)
            value, centre = values[rows, i, j], moved
            drop = np.ptp(values, axis=(1, 2)) / np.where(onward, 1, 4)
            width = width / np.where(onward, 1, 4)[:, None]
        return best

    def _sampled(self, region: Array, s: Array, t: Array, best: Top) -> tuple[Array, Top]:
        u, v = self.places(region, s, t)
        values = on_grid(self.height, u, v)[..., 0]
        better = np.flatnonzero(values > best.value)
        if self.wanted and len(better):
            better = better[self.wanted(u.flat[better], v.flat[better])]
        if len(better):
            top = better[values.flat[better].argmax()]
            best = Top(float(values.flat[top]), float(u.flat[top]), float(v.flat[top]))
        return values, best
