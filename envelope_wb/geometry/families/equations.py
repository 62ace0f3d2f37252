"""The envelope of a family of curves F(x, y, t) = 0: the curve F = ∂F/∂t = 0 in space, seen along t.

That is equation (2) of Pottmann and Peternell. F is replaced by polynomials, on the boxes that the curve may cross.
These are cut until each is seen to be empty, or until Newton's method provably contracts on every slice of it across
some axis. There the curve is a graph over that axis, and so hides no loop.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ...errors import InputError, ToleranceError
from ...texts import tr
from ..arrays import Array, cut_intervals, dot, unit
from ..regions.arrangement import cluster
from ..splines import bernstein, tensors
from ..splines.exact import Batches, Jet, Paths, Portions, free_form
from ..splines.roots import smooth_sign_changes
from .assembly import assembled
from .envelope import SPECK

# F, for arrays x, y and t of one shape.
Equation = Callable[[Array, Array, Array], Array]

# F is interpolated with this degree along each axis, on this many boxes along each at first.
DEGREE = 10
FIRST_BOXES = 3

# An interpolant is accurate if its last Chebyshev coefficients are below this share of the greatest |F| on its box,
# or of the greatest anywhere times the second share, which is for the rounding in F itself.
ACCURACY = 1e-12
ROUNDING = 1e-14

# A box that must be narrower than this share of the whole holds a kink. Its rate would have no digits left.
NARROWEST = 1e-6

# Boxes are cut here and not in the middle, where round numbers put branches.
CUT = 0.4871392

# Newton's method works on a box grown by this share on each side, so that a branch is seen to leave the box.
MARGIN = 0.1

# Below a third, Newton's own steps contract if those with the Jacobian of the centre do by this factor.
CONTRACTION = 0.3
NEWTON_STEPS = 40

# A box is cut across each axis along which F or its rate changes by this share of the most. So boxes grow thin
# where branches touch, and few are needed.
WORTH_CUTTING = 0.4

# Boxes are cut down to this share of a speck.
SMALLEST = 1 / 64

# Parameters of a box that differ by less than this are equal.
SLACK = 1e-10

# One level may hold this many coefficients (32 MB). The levels allow for cutting one axis at a time.
MAX_COEFFICIENTS = 4_000_000
MAX_DEPTH = 100

AXES = (1, 2, 3)
TIME = 3

_NODES, _ = bernstein.interpolation(DEGREE)


@dataclass(frozen=True)
class _Boxes:
    """Boxes from `corner` to `corner + size`, both (n, 3), with polynomials (n, ·, ·, ·, 2) for F and its rate."""

    corner: Array
    size: Array
    values: Array

    @classmethod
    def joined(cls, batches: list[_Boxes]) -> _Boxes:
        return cls(*map(np.concatenate, zip(*((each.corner, each.size, each.values) for each in batches))))

    def __len__(self) -> int:
        return len(self.corner)

    def __getitem__(self, rows: Array) -> _Boxes:
        return _Boxes(self.corner[rows], self.size[rows], self.values[rows])

    def cut(self, marks: Array) -> _Boxes:
        """Each box cut across its marked axes (n, 3)."""
        boxes = self
        for axis in AXES:
            rows = marks[:, axis - 1]
            boxes = _Boxes.joined([boxes[~rows], boxes[rows]._part(axis, 0.0, CUT), boxes[rows]._part(axis, CUT, 1.0)])
            marks = np.vstack([marks[~rows], marks[rows], marks[rows]])
        return boxes

    def _part(self, axis: int, low: float, high: float) -> _Boxes:
        step = self.size * np.eye(3)[axis - 1]
        corner, size = self.corner + low * step, self.size - step + (high - low) * step
        return _Boxes(corner, size, _between(self.values, axis, low, high))


def envelope(equation: Equation, low: Array, high: Array, tolerance: float) -> Paths:
    """The exact envelope for (x, y, t) from `low` to `high`. Points that all curves pass through are left out."""
    extent, speck = float(np.hypot(*(high - low)[:2])), SPECK * tolerance
    graphs = _graphs(_interpolated(equation, low, high), speck)
    curves = Batches([_Graphs(boxes, axis).within_boxes() for axis, boxes in zip(AXES, graphs)])
    return assembled(curves, min(1e3 * SLACK * extent, speck), speck, ACCURACY * extent)


def _interpolated(equation: Equation, low: Array, high: Array) -> _Boxes:
    """Boxes with accurate polynomials. F need not be smooth where it, or its rate, keeps clear of zero."""
    cuts = np.linspace(0, 1, FIRST_BOXES + 1) ** (2 * CUT)
    grid = np.indices((FIRST_BOXES,) * 3).reshape(3, -1).T
    blank = np.zeros((len(grid), 1, 1, 1, 0))
    boxes = _Boxes(low + (high - low) * cuts[grid], (high - low) * np.diff(cuts)[grid], blank)
    found, degrees, floor = [], np.zeros(3, int), None
    for _ in range(MAX_DEPTH):
        samples = _sampled(equation, boxes)
        series, largest = _to_chebyshev(samples), abs(samples).max(axis=AXES)
        floor = ROUNDING * largest.max() if floor is None else floor
        # (n, 3, DEGREE + 1): the largest coefficient of each degree along each axis.
        spectrum = np.stack([np.moveaxis(abs(series), axis, 1).max(axis=(2, 3)) for axis in AXES], axis=1)
        significant = spectrum > (ACCURACY * largest + floor)[:, None, None]
        rough, error = significant[..., -2:].any(axis=2), spectrum[..., -2:].sum(axis=(1, 2)) + floor
        rates = np.gradient(samples, _NODES, axis=TIME)
        live = _may_vanish(samples, 10 * error) & _may_vanish(rates, 10 * DEGREE**2 * error)

        done = live & ~rough.any(axis=1)
        found.append(replace(boxes[done], values=series[done]))
        degrees = np.maximum(degrees, (significant[done] * np.arange(DEGREE + 1)).max(axis=(0, 2), initial=0))
        boxes = boxes[live & ~done].cut(rough[live & ~done])
        if not len(boxes):
            return _in_bernstein_form(_Boxes.joined(found), degrees)
        if len(boxes) * samples[0].size > MAX_COEFFICIENTS or (boxes.size < NARROWEST * (high - low)).any():
            break
    raise InputError(
        tr(
            "The equation is not smooth near {at} at t = {time:.6g}, or varies too quickly. "
            "Write it without roots, poles and absolute values there, or take a smaller box or interval.",
            time=boxes.corner[0, 2],
        ),
        boxes.corner[:1, :2],
    )


def _sampled(equation: Equation, boxes: _Boxes) -> Array:
    x, y, t = np.moveaxis(boxes.corner[..., None] + boxes.size[..., None] * _NODES, 1, 0)
    return equation(*np.broadcast_arrays(x[:, :, None, None], y[:, None, :, None], t[:, None, None, :]))


def _may_vanish(samples: Array, error: Array) -> Array:
    """Between its samples, a polynomial of this degree is given a tenth of their range to spare."""
    return tensors.clearance(samples, AXES) <= error + 0.1 * np.ptp(samples, axis=AXES)


def _in_bernstein_form(boxes: _Boxes, degrees: Array) -> _Boxes:
    """Boxes with Chebyshev series, as boxes with F and its rate in about the given degrees."""
    if len(boxes) and not degrees[2]:
        raise InputError(tr("The equation does not depend on t, so it is one curve and no family."))
    values = boxes.values
    for axis, degree in zip(AXES, np.maximum(degrees, 1).tolist()):
        nodes, to_bernstein = bernstein.interpolation(degree)
        values = tensors.applied(to_bernstein @ chebvander(2 * nodes - 1, DEGREE), values, axis)
    return replace(boxes, values=np.stack([values, _partial(values, TIME)], axis=4))


def _graphs(boxes: _Boxes, speck: float) -> list[_Boxes]:
    """For each axis, the boxes in which the curve is a graph over it.

    Round a singular point the boxes stay in doubt. They are dropped, as long as together they map to a speck.
    """
    found, dropped = [[boxes[np.zeros(0, int)]] for _ in AXES], [np.zeros(0, complex)]
    for _ in range(MAX_DEPTH):
        boxes = boxes[(tensors.clearance(boxes.values, AXES) <= 0).all(axis=1)]
        if not 0 < boxes.values.size <= MAX_COEFFICIENTS:
            break
        slopes = np.stack([_partial(boxes.values, axis).mean(axis=AXES) for axis in AXES], axis=2)
        leading, doubtful = abs(np.cross(slopes[:, 0], slopes[:, 1])).argmax(axis=1), []
        for axis, graphs in zip(AXES, found):
            own = boxes[leading == axis - 1]
            empty, contracts = _judged(own.values, slopes[leading == axis - 1], axis)
            graphs.append(own[contracts & ~empty])
            doubtful.append(own[~contracts & ~empty])
        boxes = _Boxes.joined(doubtful)
        small = boxes.size[:, :2].max(axis=1) <= SMALLEST * speck
        dropped.append(boxes.corner[small, :2] @ [1, 1j])
        boxes = boxes[~small]
        change = np.stack([abs(np.diff(boxes.values, axis=k)).sum(axis=k).max(axis=(1, 2)) for k in AXES], axis=1)
        boxes = boxes.cut((change > WORTH_CUTTING * change.max(axis=1, keepdims=True)).any(axis=2))

    specks = np.concatenate(dropped)
    place, _ = cluster(specks, speck)
    strays = specks[abs(specks - specks[np.unique(place, return_index=True)[1]][place]) > 4 * speck]
    if len(boxes) or len(strays):
        raise ToleranceError(
            tr(
                "The envelope cannot be traced near {at}: the curves there osculate or stand still, or the equation "
                "has a repeated factor. Leave that part out of the box or the interval."
            ),
            np.append(boxes.corner[:, :2] @ [1, 1j], strays)[:1],
        )
    return [_Boxes.joined(graphs) for graphs in found]


def _judged(values: Array, slopes: Array, axis: int) -> tuple[Array, Array]:
    """Marks the boxes that are empty, and those on whose slices across the axis Newton's method contracts."""
    others = [other for other in AXES if other != axis]
    # These combinations of the two equations have the same zeros, and each is close to one of the other coordinates.
    values = values @ _inverse(slopes[..., np.subtract(others, 1)]).swapaxes(1, 2)[:, None, None]
    empty = (tensors.clearance(values, AXES) > 2 * SLACK).any(axis=1)
    for other in others:
        values = _between(values, other, -MARGIN, 1 + MARGIN)
    errors = np.stack([_partial(values, other) / (1 + 2 * MARGIN) for other in others], axis=5) - np.eye(2)
    (a, b), (c, d) = abs(errors).max(axis=AXES).transpose(1, 2, 0)
    # The spectral radius is the factor of contraction in the best of all weighted norms.
    return empty, (a + d) / 2 + np.sqrt((a - d) ** 2 / 4 + b * c) <= CONTRACTION


class _Graphs:
    """Exact curves, one for each box, whose parameter runs along `axis`. They may leave their boxes."""

    def __init__(self, boxes: _Boxes, axis: int) -> None:
        self.boxes, self.values = boxes, np.moveaxis(boxes.values, axis, 1)
        self.order = np.argsort([axis, *(other for other in AXES if other != axis)])
        self.straight, self.centres = free_form(len(boxes))

    def within_boxes(self) -> Portions:
        count = len(self.boxes)

        def room(index: Array, t: Array) -> tuple[Array, Array]:
            """To one of the four walls round the axis, and its derivative."""
            wall, box = np.divmod(index, count)
            place, step, _ = self._solved(box, t)
            pick, sense = (np.arange(len(t)), 1 + wall % 2), np.where(wall < 2, 1, -1)
            return sense * (place[pick] - 0.5) + 0.5 + SLACK, sense * step[pick]

        index, t = smooth_sign_changes(lambda *at: room(*at)[0], 4 * count, SLACK / 10)
        gap, slope = room(index, t)
        t = np.clip(t - gap * slope / (slope**2 + 1e-8), 0, 1)
        index, low, high = cut_intervals(count, index % max(count, 1), t)
        inside = abs(self._solved(index, (low + high) / 2)[0] - 0.5).max(axis=1) <= 0.5 + SLACK
        return Portions(self, index[inside], low[inside], high[inside])

    def jet(self, index: Array, t: Array) -> Jet:
        place, step, gradient = (values[:, self.order[:2]] for values in self._solved(index, t))
        size, plane = self.boxes.size[index, :2], np.array([1, 1j])
        tangent = unit(1j * (gradient / size) @ plane)
        return Jet((self.boxes.corner[index, :2] + place * size) @ plane, tangent, dot(tangent, (step * size) @ plane))

    def _solved(self, index: Array, t: Array) -> list[Array]:
        return tensors.in_blocks(_on_slices, self.values, index, t)


def _on_slices(values: Array, t: Array) -> tuple[Array, Array, Array]:
    """The zeros (n, 3) whose first coordinate is t, their derivatives by it, and the gradient of F there.

    A zero beyond the margin of its box is replaced by a place on that margin.
    """
    slices, drift = tensors.with_derivative(values, t)
    place, busy = np.full((len(t), 2), 0.5), np.arange(len(t))
    for _ in range(NEWTON_STEPS):
        if not len(busy):
            break
        value, *slopes = tensors.with_partials(slices[busy], place[busy] @ [1, 1j])
        moved = np.clip(place[busy] - (_inverse(np.stack(slopes, 2)) @ value[..., None])[..., 0], -MARGIN, 1 + MARGIN)
        change, place[busy] = abs(moved - place[busy]).max(axis=1), moved
        busy = busy[change > SLACK]
    uv = place @ [1, 1j]
    slopes = np.stack([tensors.evaluate(drift, uv), *tensors.with_partials(slices, uv)[1:]], axis=2)
    step = np.cross(slopes[:, 0], slopes[:, 1])
    return np.column_stack([t, place]), step / step[:, :1], slopes[:, 0]


def _inverse(matrices: Array) -> Array:
    """Of matrices (n, 2, 2), and zero for a singular one."""
    (a, b), (c, d) = matrices.transpose(1, 2, 0)
    determinant = a * d - b * c
    return (np.array([[d, -b], [-c, a]]) / np.where(determinant == 0, np.inf, determinant)).transpose(2, 0, 1)


def _partial(values: Array, axis: int) -> Array:
    """The derivative along an axis, in the same degree."""
    degree = values.shape[axis] - 1
    return tensors.applied(bernstein.elevate(bernstein.derivative(np.eye(degree + 1)), degree).T, values, axis)


def _between(values: Array, axis: int, low: float, high: float) -> Array:
    return tensors.applied(_restriction(values.shape[axis] - 1, low, high), values, axis)


def _to_chebyshev(samples: Array) -> Array:
    matrix = bernstein.to_chebyshev(DEGREE)
    for axis in AXES:
        samples = tensors.applied(matrix, samples, axis)
    return samples


@cache
def _restriction(degree: int, low: float, high: float) -> Array:
    return bernstein.restrict(np.eye(degree + 1), np.full(degree + 1, low), np.full(degree + 1, high)).T
