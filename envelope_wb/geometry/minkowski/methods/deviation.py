"""How far approximations are from the exact convolution, in distance and in direction.

The paper's estimates each suit some methods only, and bound neither (Lee, Kim and Elber 1998, section 5.2.1). Here
every method is held against the exact curve. That turns by a right angle at most, so it is a graph over its chord, and
points of both curves are compared at the same place along the chord. An approximation passes all those places on its
way from end to end, so the one comparison bounds the distance in both directions.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array, dot, turn, unit
from ...splines.ruler import Accuracy
from ...splines.segments import Segments
from .beziers import Beziers
from .pairs import Pairs

# Samples for each lobe that the error may have. The highest of them sees 95 % of the lobe.
SAMPLES_PER_LOBE = 5

# The high degrees that products give add no lobes beyond this many.
MAX_LOBES = 9

# Samples must cover the chord: no two may be further apart than this share of it.
MAX_STEP = 0.25

# Towards a cusp the error of direction grows without bound, so these samples close in on the ends of a span.
NEAR_ENDS = 4.0 ** -np.arange(3, 9)

# For the same reason, directions are not compared within this distance of the end of an edge, or the tolerance if less.
END_ZONE = 1e-3


def deviation(pairs: Pairs, spans: Beziers, edge_ends: Array, accuracy: Accuracy) -> tuple[Array, Array]:
    """The share of the accuracy that each pair's spans use up, and the exact curve's parameter where that is.

    `edge_ends` (2, n) are those of the edge that each pair belongs to. Spans with a weight that is not positive fail.
    """
    count = len(spans.weight) // len(pairs)
    sound = (spans.weight > 0).reshape(len(pairs), -1).all(axis=1)
    with np.errstate(all="ignore"):
        samples = spans.sampled(_sample_parameters(spans, count, accuracy))
    point, velocity = (np.where(sound[:, None], values.reshape(len(pairs), -1), 0) for values in samples)

    chords = Segments.whole(pairs.exact)
    axis, rows = unit(chords.chord)[:, None], np.repeat(np.arange(len(pairs)), point.shape[1])
    level = dot(axis, point)
    t, jet = chords[rows].reaching(axis[rows, 0], level.ravel())
    t, exact, tangent = (values.reshape(point.shape) for values in (t, jet.point, jet.tangent))

    error = accuracy.used_by_distance(abs(point - exact))
    if accuracy.angle is not None:
        clear = abs(point - edge_ends[..., None]).min(axis=0) > min(END_ZONE, accuracy.distance)
        angle = abs(turn(tangent * np.sign(dot(axis, tangent)), velocity))
        error = np.maximum(error, accuracy.used_by_angle(angle * clear))
    step = abs(np.diff(np.column_stack([dot(axis, chords.point[:1].T), level, dot(axis, chords.point[1:].T)]))).max(
        axis=1
    )
    sound &= (step <= MAX_STEP * chords.length) | (accuracy.used_by_distance(step) <= 1)
    worst = t[np.arange(len(pairs)), error.argmax(axis=1)]
    return np.where(sound, error.max(axis=1), np.inf), np.where(sound, worst, 0.5)


def _sample_parameters(spans: Beziers, count: int, accuracy: Accuracy) -> Array:
    """Chebyshev nodes, in order, for one of `count` spans that share their lobes."""
    lobes = 1 + -(-(min(spans.degree, MAX_LOBES) if spans.rational else spans.degree) // count)
    nodes = np.sin(np.linspace(0, np.pi / 2, SAMPLES_PER_LOBE * (lobes + 1) + 2)[1:-1]) ** 2
    return nodes if accuracy.angle is None else np.sort(np.concatenate([nodes, NEAR_ENDS, 1 - NEAR_ENDS]))
