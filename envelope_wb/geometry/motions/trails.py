"""The curve that a point draws during a motion, for showing that motion."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..splines import bernstein
from .poses import Poses

# A span of this degree follows a quarter of a circle to within the error below.
DEGREE = 7

# A share of the trail's size, finer than any screen. After so many halvings of a span, the drawing does without.
ERROR, MAX_DEPTH = 1e-6, 10


def trail(motion: Poses, breaks: Array, point: Array) -> Array:
    """Bézier poles (n, degree + 1, 3) in the order of time, with no span for a time at which the point rests."""
    nodes, to_bernstein = bernstein.interpolation(DEGREE)
    checks = (nodes[1:] + nodes[:-1]) / 2
    low, width, size, spans = breaks[:-1], np.diff(breaks), 0.0, []
    for depth in range(MAX_DEPTH + 1):
        times = low[:, None] + width[:, None] * np.concatenate([nodes, checks])
        points = (motion(times.ravel()) @ np.append(point, 1)).reshape(*times.shape, 3)
        size = max(size, np.ptp(points, axis=(0, 1)).max(), 1.0)
        poles = to_bernstein @ points[:, : len(nodes)]
        error = abs(bernstein.basis(DEGREE, checks) @ poles - points[:, len(nodes) :]).max(axis=(1, 2))
        settled = (error <= ERROR * size) | (depth == MAX_DEPTH)
        spans.append((low[settled], poles[settled]))
        if settled.all():
            break
        low, width = low[~settled], width[~settled] / 2
        low, width = np.concatenate([low, low + width]), np.tile(width, 2)
    low, poles = map(np.concatenate, zip(*spans))
    poles = poles[np.argsort(low)]
    return poles[np.ptp(poles, axis=1).max(axis=1) > ERROR * size]
