"""Rational plane curves as envelopes of their tangents (Pottmann and Peternell, section 5.1).

A point is (wx, wy, w), and the line ax + by + c = 0 is (a, b, c). The tangent of a curve C is C × C', and the point
at which a family of lines U touches its envelope is U × U'. So one function converts both ways.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, cut_intervals, turn
from ..pipes.spine import ROUNDING
from ..pipes.vectors import cross_product, dot_product, length, roots_and_ends, unit
from ..splines import bernstein
from ..splines.chaining import CONFUSION
from ..splines.curves import hodograph
from ..splines.native import Nurbs
from ..splines.roots import sign_changes
from ..splines.stretches import MAX_KINK

# A polynomial of lower degree stands for another if they agree to this many times the rounding of the given ones.
AGREEMENT = 30.0

# A span that slows to this share of its speed has stopped.
STALL = 1e-8

# Each halving brings the weights four times closer to their polynomial, which is positive.
MAX_HALVINGS = 30


def rank(spans: Array) -> Array:
    """3 for spans (n, degree + 1, 3) that curve, 2 for straight ones and for pencils of lines, and 1 for constants."""
    values = np.linalg.svd(spans / _scales(spans), compute_uv=False)
    return (values > AGREEMENT * ROUNDING * values[:, :1]).sum(axis=1)


def dual(spans: Array) -> Array:
    """The dual of spans of rank 3, in the least degree that holds them all.

    Equation (23) gives degree 2n - 2. That has a factor for each inflection or cusp, real or not, which is left out.
    """
    # Duality commutes with projective maps. The one that makes the coefficients orthonormal makes every span alike.
    scales = _scales(spans)
    even, stretch, axes = np.linalg.svd(spans / scales, full_matrices=False)
    back = axes / stretch[..., None] / scales
    noise = AGREEMENT * ROUNDING * stretch[:, 0] / stretch[:, 2]

    full = cross_product(even[:, :-1], even[:, 1:])
    degree = np.full(len(full), full.shape[1] - 1)
    lowered = {full.shape[1] - 1: full}
    for lower in range(2, full.shape[1] - 1):
        lowered[lower], error = _parallel_to(full, lower)
        degree = np.where(error <= noise, np.minimum(degree, lower), degree)
    result = np.empty((len(full), degree.max() + 1, 3))
    for each in np.unique(degree).tolist():
        result[degree == each] = bernstein.elevate(lowered[each][degree == each], degree.max())
    return result @ back


def tangents(poles: Array) -> Array:
    """The Bézier lines of curved spans. The normal (a, b) is about a unit long, and starts out to the left."""
    lines = dual(poles)
    t = np.full(len(poles), 0.01)
    velocity = bernstein.evaluate(hodograph(poles[..., :2], poles[..., 2:]), t)
    a, b, _ = bernstein.evaluate(lines, t).T
    side = np.where(velocity[:, 0] * b < velocity[:, 1] * a, -1, 1)
    return lines * (side / length(lines[..., :2]).max(axis=1))[:, None, None]


def infinities(poles: Array) -> Array:
    """The spans whose weight vanishes somewhere."""
    weight = poles[..., 2]
    row, t = roots_and_ends(bernstein.derivative(weight))
    noise = AGREEMENT * ROUNDING * abs(poles).max(axis=(1, 2))
    return np.unique(row[bernstein.evaluate(weight[row], t) * np.sign(weight[row, 0]) <= noise[row]])


def within(poles: Array, box: Array) -> Array:
    """The parts of spans that lie in a box (x, y, x, y)."""
    walls = np.vstack([poles[..., k % 2] - bound * poles[..., 2] for k, bound in enumerate(box)])
    row, t = sign_changes(walls)
    index, low, high = cut_intervals(len(poles), row % len(poles), t)
    middle = bernstein.evaluate(poles[index], (low + high) / 2)
    place, weight = middle[:, :2] * np.copysign(1, middle[:, 2:]), abs(middle[:, 2:])
    inside = ((place >= box[:2] * weight) & (place <= box[2:] * weight)).all(axis=1) & (high - low > STALL)
    return bernstein.restrict(poles[index[inside]], low[inside], high[inside])


def splines(spans: Array) -> list[Nurbs]:
    """Finite spans as exact B-splines, one for each run that joins smoothly."""
    spans = _regular(spans)
    poles, weights = spans[..., :2] @ [1, 1j] / spans[..., 2], spans[..., 2]
    proper = abs(poles - poles[:, :1]).max(axis=1) > CONFUSION
    poles, weights = poles[proper], weights[proper]
    kink = abs(turn(-_handles(poles[:-1, ::-1]), _handles(poles[1:])))
    cuts = 1 + np.flatnonzero((abs(poles[1:, 0] - poles[:-1, -1]) > CONFUSION) | (kink > MAX_KINK))
    return [_spline(*run) for run in zip(np.split(poles, cuts), np.split(weights, cuts)) if len(run[0])]


def _handles(poles: Array) -> Array:
    """From the first pole of each span to the next that differs from it."""
    away = poles - poles[:, :1]
    distinct = abs(away) > STALL**0.5 * abs(away).max(axis=1, keepdims=True)
    return away[np.arange(len(poles)), distinct.argmax(axis=1)]


def _spline(poles: Array, weights: Array) -> Nurbs:
    count, degree = len(poles), poles.shape[1] - 1
    # A geometric series in the weights changes only the parameter, so each span can be given 1 at both ends.
    weights = weights / np.geomspace(weights[:, 0], weights[:, -1], degree + 1, axis=1)
    return Nurbs(
        np.append(poles[:, :-1], poles[-1, -1]).tolist(),
        [degree + 1, *[degree] * (count - 1), degree + 1],
        np.arange(count + 1.0).tolist(),
        np.append(weights[:, :-1], 1.0).tolist(),
    )


def _regular(poles: Array) -> Array:
    """Finite spans, in order, cut at their cusps and wherever else it takes to make all their weights positive."""
    start = poles[:, :1] / poles[:, :1, 2:]
    velocity = hodograph(poles[..., :2] - start[..., :2] * poles[..., 2:], poles[..., 2:])
    row, t = sign_changes(dot_product(velocity, bernstein.derivative(velocity)))
    stalled = length(bernstein.evaluate(velocity[row], t)) <= STALL * length(velocity[row]).max(axis=1)
    stalled &= abs(t - 0.5) < 0.5 - STALL**0.5
    index, low, high = cut_intervals(len(poles), row[stalled], t[stalled])
    poles = bernstein.restrict(poles[index], low, high)
    poles *= np.sign(poles[:, :1, 2:])
    for _ in range(MAX_HALVINGS):
        poor = np.flatnonzero(poles[..., 2].min(axis=1) < 0.1 * poles[:, [0, -1], 2].min(axis=1))
        if not len(poor):
            break
        index, low, high = cut_intervals(len(poles), poor, np.full(len(poor), 0.5))
        poles = bernstein.restrict(poles[index], low, high)
    return poles


def _parallel_to(vectors: Array, degree: int) -> tuple[Array, Array]:
    """The polynomials of a degree that are nearest to parallel with the given ones, and by how much they miss."""
    count = 3 * (degree + 1)
    basis = np.eye(count).reshape(count, degree + 1, 3)
    products = cross_product(np.tile(basis, (len(vectors), 1, 1)), vectors.repeat(count, axis=0))
    least = np.linalg.svd(products.reshape(len(vectors), count, -1), full_matrices=False)[0][..., -1]
    least = least.reshape(-1, degree + 1, 3)
    t = np.linspace(0, 1, 4 * vectors.shape[1])
    ours, theirs = bernstein.basis(degree, t) @ least, bernstein.basis(vectors.shape[1] - 1, t) @ vectors
    return least, length(np.cross(unit(ours), theirs)).max(axis=1) / length(theirs).max(axis=1)


def _scales(spans: Array) -> Array:
    """(n, 1, 3): the size of the first two coordinates, which are rounded alike, and that of the third."""
    sizes = abs(spans).max(axis=1, keepdims=True)
    sizes[..., :2] = sizes[..., :2].max(axis=2, keepdims=True)
    return np.where(sizes > 0, sizes, 1)
