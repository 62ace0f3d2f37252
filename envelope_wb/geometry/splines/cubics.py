"""The best cubic through two points with given tangents, for batches of sampled curves.

Only the lengths of the two handles are free, and the distance that counts is geometric: each sample may slide along
the cubic. That makes the error fall with the sixth power of the length (de Boor, Höllig and Sabin 1987), where a
parametric fit of the same degree gets the fourth.
"""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, cross, dot, unit

# The damping of each Gauss-Newton step, in proportion to the error that is left. On a near-circular arc the handles
# can trade length with almost no effect: bold steps make that trade, and the last one mends their overshoot.
DAMPING = (0.01, 0.01, 0.01, 1.0)

# Handles as shares of the arc's length. Within these bounds a cubic cannot loop; the lower one lets it near a cusp.
HANDLE_RANGE = (0.04, 0.7)

# Samples must cover the cubic as well as the curve: no two feet may be further apart than this.
MAX_FOOT_STEP = 0.3


def fit_cubics(samples: Array, start: Array, end: Array) -> tuple[Array, Array, Array]:
    """Cubics through the first and last of each row of `samples` (n, m), with unit tangents `start` and `end` (n,).

    Returns their poles (n, 4), their greatest distances from the samples, and the samples' feet (n, m).
    """
    points = samples - samples[:, :1]
    feet = np.zeros(samples.shape)
    np.cumsum(abs(points[:, 1:] - points[:, :-1]), axis=1, out=feet[:, 1:])
    length = feet[:, -1:] + TINY
    feet /= length
    start, end, chord = start[:, None], end[:, None], points[:, -1:]
    shortest, longest = HANDLE_RANGE[0] * length, HANDLE_RANGE[1] * length
    a = b = length / 3
    for damping in DAMPING:
        feet, miss, velocity = _project(a * start, chord - b * end, chord, points, feet)
        tangent, bump = unit(velocity), 3 * feet * (1 - feet)
        by_a, by_b = bump * (1 - feet) * cross(tangent, start), -bump * feet * cross(tangent, end)
        step_a, step_b = _least_squares(by_a, by_b, cross(tangent, miss), damping / length)
        a, b = (
            np.minimum(np.maximum(a + step_a, shortest), longest),
            np.minimum(np.maximum(b + step_b, shortest), longest),
        )
        feet = feet - bump * dot(velocity, (1 - feet) * step_a * start - feet * step_b * end) / (
            abs(velocity) ** 2 + TINY
        )
    poles = np.hstack([samples[:, :1], samples[:, :1] + a * start, samples[:, -1:] - b * end, samples[:, -1:]])
    feet, distance = distances(poles, samples, feet)
    covered = abs(feet[:, 1:] - feet[:, :-1]).max(axis=1) <= MAX_FOOT_STEP
    return poles, np.where(covered, distance.max(axis=1), length[:, 0]), feet


def distances(poles: Array, points: Array, feet: Array) -> tuple[Array, Array]:
    """Better feet on cubics (n, 4) for `points` (n, m), and upper bounds on the points' distances."""
    origin, first, second, third = poles.T[..., None]
    for _ in range(3):
        feet, miss, _velocity = _project(first - origin, second - origin, third - origin, points - origin, feet)
    return feet, abs(miss)


def _project(first: Array, second: Array, third: Array, points: Array, feet: Array) -> tuple[Array, Array, Array]:
    """One step towards the feet of `points` on cubics with poles (0, first, second, third).

    Returns the new feet, the vectors from them to the points, and the velocities there.
    """
    c1, c2, c3 = 3 * first, 3 * second - 6 * first, third + 3 * (first - second)
    velocity = c1 + feet * (2 * c2 + feet * (3 * c3))
    miss = points - feet * (c1 + feet * (c2 + feet * c3))
    feet = np.minimum(np.maximum(feet + (miss / (velocity + TINY)).real, 0.0), 1.0)
    return feet, points - feet * (c1 + feet * (c2 + feet * c3)), c1 + feet * (2 * c2 + feet * (3 * c3))


def _least_squares(u: Array, v: Array, target: Array, damping: Array) -> tuple[Array, Array]:
    """Row by row, the damped x and y (n, 1) that bring x u + y v nearest to `target`."""
    rows = np.stack([u, v, target], axis=1)
    (uu, uv, ut), (_, vv, vt), (_, _, tt) = (rows @ rows.transpose(0, 2, 1)).transpose(1, 2, 0)[..., None]
    damping = damping * np.sqrt(tt * (uu + vv)) + 1e-12 * (uu + vv) + 1e-24
    uu, vv = uu + damping, vv + damping
    determinant = uu * vv - uv * uv
    return (vv * ut - uv * vt) / determinant, (uu * vt - uv * ut) / determinant
