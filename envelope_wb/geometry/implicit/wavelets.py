"""Knot removal by spline wavelets (Jüttler, Schicho and Shalaby, section 3).

The wavelets are those of Chui and Quak: of least support, and orthogonal to all coarser splines. Wavelet k of a level
is centred on its coarse span k, and covers two more on each side. A knot can go once every wavelet over it has gone.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import null_space
from scipy.sparse import csc_matrix, hstack
from scipy.sparse.linalg import splu

from ..arrays import Array
from .quadratics import NODES, WEIGHTS, Quadratic

# The transform stops at this many spans. An open spline needs them for the conditions at its two ends.
COARSEST = 4

# The poles of a wavelet away from the ends, scaled so that the largest is 1.
INNER_WAVELET = np.array([1, -29, 147, -303, 303, -147, 29, -1]) / 303

# A wavelet that exceeds this share of its coarse step stays, however coarse the tolerance. That keeps the speed within
# a few per cent of what it was, and the speed is to be the length of the gradient.
GREATEST_SHARE = 0.02

# The threshold starts at four times the bound, and falls by this factor until the bound holds.
THRESHOLD_STEP = 0.8


def with_fewer_knots(spline: Quadratic, allowed: float) -> tuple[Quadratic, float]:
    """A uniform spline of 2ᵏ spans without the knots that it can spare, and a bound on how far any point has moved.

    The bound comes from the synthesis of the wavelets that were removed, which lies in the convex hull of its poles.
    """
    details, threshold = analysed(spline)[1], 4 * allowed
    rounding = min(1e-13 * float(abs(spline.poles).max()), allowed / 2)
    while True:
        limits = [min(threshold, GREATEST_SHARE * spline.knots[-1] / len(detail)) for detail in details]
        needed = _knots_under([abs(detail) > limit for detail, limit in zip(details, limits)], spline)
        # A small wavelet whose knots all stay costs nothing.
        removed = [detail * ~needed[_supports(len(detail), spline)].all(axis=1) for detail in details]
        change = synthesised(np.zeros(COARSEST + 2 * (not spline.closed)), removed, spline.closed)
        if (bound := _hull_radius(change, spline.closed) + rounding) <= allowed:
            return replace(spline, poles=spline.poles - change).on_knots(spline.knots[needed]), bound
        threshold *= THRESHOLD_STEP


def analysed(spline: Quadratic) -> tuple[Array, list[Array]]:
    """The poles on the coarsest knots, and the wavelets' coefficients on each level from there on."""
    details: list[Array] = []
    poles, count = spline.poles, len(spline)
    while (count := count // 2) >= COARSEST:
        both = splu(_synthesis(count, spline.closed)).solve(np.column_stack([poles.real, poles.imag])) @ [1, 1j]
        poles, details = both[:-count], [both[-count:], *details]
    return poles, details


def synthesised(poles: Array, details: list[Array], closed: bool) -> Array:
    for detail in details:
        poles = _synthesis(len(detail), closed) @ np.append(poles, detail)
    return poles


def _hull_radius(poles: Array, closed: bool) -> float:
    """Cutting the corners of the control polygon brings it closer to the spline, and it stays a hull."""
    ends = poles[:0] if closed else poles[[0, -1]]
    polygon = (
        np.append(poles, poles[:2])
        if closed
        else np.hstack([2 * poles[0] - poles[1], poles[1:-1], 2 * poles[-1] - poles[-2]])
    )
    for _ in range(2):
        polygon = (np.column_stack([polygon[:-1], polygon[1:]]) @ [[0.75, 0.25], [0.25, 0.75]]).ravel()
    return float(abs(np.append(polygon[1:-1], ends)).max())


def _knots_under(kept: list[Array], spline: Quadratic) -> Array:
    """Marks the knots that the coarsest splines and the marked wavelets of each level have."""
    needed = np.arange(len(spline) + 1) % (len(spline) // COARSEST) == 0
    for marks in kept:
        needed[_supports(len(marks), spline)[marks]] = True
    return needed


def _supports(count: int, spline: Quadratic) -> Array:
    """(count, 11): the spline's knots that belong to each wavelet on the level of `count` coarse spans."""
    knots = (2 * np.arange(count, dtype=np.int64)[:, None] + np.arange(-4, 7)) * (len(spline) // (2 * count))
    return knots % len(spline) if spline.closed else np.clip(knots, 0, len(spline))


@lru_cache(maxsize=32)
def _synthesis(count: int, closed: bool) -> csc_matrix:
    """The matrix that takes the poles on `count` spans, and then as many wavelets, to the poles on twice as many."""
    rows = 2 * np.arange(count)[:, None] + np.arange(-2, 6)
    wavelets = np.tile(INNER_WAVELET, (count, 1))
    if not closed:
        wavelets[:2], wavelets[:-3:-1] = _end_wavelets(), _end_wavelets()[:, ::-1]
    return hstack([_refinement(count, closed), _columns(wavelets, rows, count, closed)], "csc")


def _refinement(count: int, closed: bool) -> csc_matrix:
    """Chaikin's corner cutting, which halves every span."""
    splines = np.tile([0.25, 0.75, 0.75, 0.25], (count + 2 * (not closed), 1))
    if not closed:
        splines[:2] = splines[:-3:-1, ::-1] = [[0, 0, 1, 0.5], [0, 0.5, 0.75, 0.25]]
    return _columns(splines, 2 * np.arange(len(splines))[:, None] + np.arange(-2, 2), count, closed)


def _columns(entries: Array, rows: Array, count: int, closed: bool) -> csc_matrix:
    """A column for each row of entries. Rows past the ends wrap round; on an open spline their entries are zero."""
    size, columns = 2 * count + 2 * (not closed), np.indices(rows.shape)[0]
    matrix = csc_matrix((entries.ravel(), (rows.ravel() % size, columns.ravel())), (size, len(entries)))
    matrix.eliminate_zeros()
    return matrix


@cache
def _end_wavelets() -> Array:
    """(2, 8): the poles of the two wavelets that a clamped start cuts short, placed as those of inner ones are."""
    spans = 2 * COARSEST
    splines = BSpline(np.pad(np.arange(spans + 1.0), 2, "edge"), np.eye(spans + 2), 2)
    values = splines((np.arange(spans)[:, None] + NODES).ravel())
    products = _refinement(COARSEST, False).T @ (values.T * np.tile(WEIGHTS, spans) @ values)
    first, second = null_space(products[:, :6])[:, 0], null_space(products[:, 1:8])[:, 0]
    wavelets = np.array([np.pad(first, (2, 0)), np.pad(second, (1, 0))])
    return wavelets / abs(wavelets).max(axis=1, keepdims=True)
