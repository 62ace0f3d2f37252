"""Roots of batches of functions of one variable, all advanced together."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from ...checkpoints import checkpoint
from ..arrays import TINY, Array
from . import bernstein

# Bisection alone would reach the last bit of a unit interval in 53 steps.
MAX_STEPS = 64

# Sign changes closer together than 2⁻⁴⁰ count as one if their number is odd, and as none if it is even.
MAX_DEPTH = 40

# A scan of this many cells gives an isolated root to about five digits, for one product of matrices. Newton's method
# doubles them, and after a step this small it has them all.
SCAN_CELLS = 64
SCANNED_STEP = 1e-8

# Smooth functions are replaced by interpolants of this degree. It resolves a gentle span at the first try.
PROXY_DEGREE = 8

# An interpolant stands for its function near a root once its estimated error is this share of its size.
PROXY_ERROR = 1e-5


def solve_rising(
    function: Callable[[Array, Array], tuple[Array, Array]],
    low: Array,
    high: Array,
    guess: Array,
    precision: float = 1e-13,
) -> Array:
    """Where each function rises through zero between `low` and `high`, or else the end at which it comes closest.

    `function(index, t)` gives values and slopes. This is Newton's method, with bisection whenever a step would leave
    the bracket. It stops at a step below `precision`.
    """
    root = np.array(guess, float)
    index, t = np.arange(len(root)), root.copy()
    for step in range(MAX_STEPS):
        if not len(index):
            break
        value, slope = function(index, t)
        low, high = np.where(value <= 0, t, low), np.where(value >= 0, t, high)
        with np.errstate(all="ignore"):
            newton = t - value / slope
        # A root at or past an end is common, and bisection would only creep towards it: the first steps may go there.
        trusted = slope > 0 if step < 3 else ((newton > low) & (newton < high)) | (newton == t)
        moved = np.where(trusted, np.minimum(np.maximum(newton, low), high), (low + high) / 2)
        root[index] = moved
        busy = (abs(moved - t) > precision).nonzero()[0]
        index, t, low, high = index[busy], moved[busy], low[busy], high[busy]
    return root


def sign_changes(coefficients: Array, noise: Array | float = 0.0) -> tuple[Array, Array]:
    """Every (row, t), in no order, at which a real Bernstein polynomial changes sign.

    A polynomial that does not exceed its `noise` on both sides of zero has none.
    """
    noise = np.zeros(len(coefficients)) + noise
    row = ((coefficients.max(axis=1) > noise) & (coefficients.min(axis=1) < -noise)).nonzero()[0]
    if not len(row):
        return row, np.zeros(0)
    part, low, width, isolated = coefficients[row], np.zeros(len(row)), 1.0, []
    for depth in range(MAX_DEPTH + 1):
        positive = part > 0
        changes = (positive[:, 1:] != positive[:, :-1]).sum(axis=1)
        settled = (changes <= 1) | (abs(part).max(axis=1) <= noise[row]) | (depth == MAX_DEPTH)
        found = (settled & (changes % 2 == 1)).nonzero()[0]
        isolated.append((row[found], part[found], low[found], np.full(len(found), width)))
        if settled.all():
            break
        width /= 2
        row, part, low = row[~settled], np.concatenate(bernstein.halves(part[~settled])), low[~settled]
        row, low = np.concatenate([row, row]), np.concatenate([low, low + width])
    row, part, low, widths = map(np.concatenate, zip(*isolated))
    return row, low + widths * _only_root(part)


def quadratic_sign_changes(a: Array, b: Array, c: Array, noise: Array) -> tuple[Array, Array]:
    """The same in closed form, for quadratics with these three coefficients. Roots at the ends are left out.

    With u = t / (1 - t) they are the positive roots of a + 2bu + cu², each written so that nothing cancels.
    """
    discriminant: Array = b * b - a * c
    q = -b - np.copysign(np.sqrt(abs(discriminant)), b)
    above, below, coefficients = np.array([q, a]), np.array([c, q]), np.array([a, b, c])
    changes = (discriminant > 0) & (coefficients.max(axis=0) > noise) & (coefficients.min(axis=0) < -noise)
    root, row = ((above * below > 0) & changes).nonzero()
    return row, above[root, row] / (above + below)[root, row]


def smooth_sign_changes(function: Callable[[Array, Array], Array], count: int, noise: float) -> tuple[Array, Array]:
    """Every (index, t), in no order, at which one of `count` smooth functions on [0, 1] changes sign.

    `function(index, t)` gives values, which mean nothing below `noise`. Each function is interpolated, on halved
    intervals where need be, until the interpolant clears zero or is accurate; the roots are the interpolant's.
    """
    nodes, to_bernstein = bernstein.interpolation(PROXY_DEGREE)
    index, low, width, resolved = np.arange(count), np.zeros(count), 1.0, []
    for depth in range(MAX_DEPTH + 1 if count else 0):
        values = function(index.repeat(len(nodes)), (low[:, None] + width * nodes).ravel()).reshape(-1, len(nodes))
        # A root exactly where two intervals meet must be a change of sign in one of them.
        proxy = np.where(values == 0, -TINY, values) @ to_bernstein.T
        error = abs(values @ bernstein.to_chebyshev(PROXY_DEGREE)[-2:].T).sum(axis=1)
        size = abs(values).max(axis=1)
        clear = np.maximum(proxy.min(axis=1), -proxy.max(axis=1)) > 4 * error
        # What counts is the function's integral, so a short interval may be noisier.
        settled = clear | (error <= PROXY_ERROR * size + noise / width) | (depth == MAX_DEPTH)
        if len(row := (settled & ~clear & (size > noise)).nonzero()[0]):
            resolved.append((index[row], low[row], np.full(len(row), width), proxy[row]))
        if np.count_nonzero(settled) == len(index):
            break
        width /= 2
        index, low = index[~settled].repeat(2), (low[~settled, None] + [0, width]).ravel()
    if not resolved:
        return index[:0], low[:0]
    index, low, widths, proxy = map(np.concatenate, zip(*resolved))
    row, t = sign_changes(proxy)
    return index[row], low[row] + widths[row] * t


def _only_root(coefficients: Array) -> Array:
    """The root of polynomials that are positive at one end only."""
    rising = np.where(coefficients[:, -1:] > 0, coefficients, -coefficients)
    degree = rising.shape[1] - 1
    jet = np.array([rising, bernstein.elevate(bernstein.derivative(rising), degree)])

    def value_and_slope(index: Array, t: Array) -> tuple[Array, Array]:
        value, slope = (jet.take(index, axis=1) * bernstein.basis(degree, t)).sum(axis=2)
        return value, slope

    checkpoint()
    values = rising @ _scan(degree)
    beyond = values[:, 1:] > 0
    beyond[:, -1] = True
    row, cell = np.arange(len(values)), beyond.argmax(axis=1)
    secant = -values[row, cell] / (values[row, cell + 1] - values[row, cell] + TINY)
    # A zero at an end may be a root of its own, so the search must not start there.
    guess = cell + np.where((secant > 0) & (secant < 1), secant, 0.5)
    return solve_rising(value_and_slope, cell / SCAN_CELLS, (cell + 1) / SCAN_CELLS, guess / SCAN_CELLS, SCANNED_STEP)


@cache
def _scan(degree: int) -> Array:
    """The matrix that takes coefficients to values at the ends of the cells."""
    return bernstein.basis(degree, np.linspace(0, 1, SCAN_CELLS + 1)).T
