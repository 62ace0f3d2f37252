"""A motion of space as piecewise polynomials, right to rounding, whatever function it came from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..splines import bernstein
from ..sweeps.poses import DEGREE, FLATTEST, MAX_CHANGE, NOISE_SHARE, Follower

# The search for a kink may leave spans as brief as this, whose velocity is all noise.
BRIEFEST = 1e-9

# Each derivative magnifies the error of a span by about this factor.
RATE_ERROR = 300


@dataclass(frozen=True)
class Movement:
    """Affine maps (m, degree + 1, 3, 4) between the m + 1 `times`. Each may misplace a point by its `error` (m,)."""

    spans: Array
    times: Array
    error: Array

    @classmethod
    def of(
        cls, motion: Callable[[Array], Array], breaks: Array, radius: float, rounding: float, tolerance: float
    ) -> Movement:
        """Follows a function from times (n,) to poses (n, 3, 4), for a shape within `radius` of the origin."""
        lever = np.tile([radius, radius, radius, 1], 3)
        follower = _Follower(lambda times: motion(times).reshape(-1, 12), breaks, lever, rounding)
        poses = follower.merged(follower.resolved(NOISE_SHARE * tolerance))
        times = poses.times
        lasting = np.flatnonzero(np.diff(times) > BRIEFEST)
        spans = poses.spans[lasting].reshape(-1, DEGREE + 1, 3, 4)
        return cls(spans, np.array([0.0, *times[lasting[1:]], 1.0]), poses.error[lasting])

    def poses(self, times: Array) -> Array:
        return self._at(self.spans, times)

    def rates(self, times: Array) -> Array:
        """The derivatives (n, 3, 4) of the poses by time."""
        return self._at(bernstein.derivative(self.spans) / np.diff(self.times)[:, None, None, None], times)

    def _at(self, polynomials: Array, times: Array) -> Array:
        """Each distinct time is evaluated once, as a grid of points has a whole row for each."""
        distinct, back = np.unique(np.ravel(times), return_inverse=True)
        span = np.searchsorted(self.times[1:-1], distinct, side="right")
        shares = (distinct - self.times[span]) / np.diff(self.times)[span]
        values = bernstein.evaluate(polynomials.reshape(len(polynomials), -1, 12)[span], shares)
        return values[back].reshape(*np.shape(times), 3, 4)

    def kinks(self, points: Array) -> Array:
        """The times at which one of the points (k, 3) has a jump in its velocity or its acceleration."""
        paths = self.spans[..., :3] @ points.T + self.spans[..., 3:]
        width, noise, jumps = np.diff(self.times), self.error, np.zeros(len(self.times) - 2, bool)
        for _ in range(2):
            paths, noise = bernstein.derivative(paths) / width[:, None, None, None], noise * RATE_ERROR / width
            jumps |= abs(paths[1:, 0] - paths[:-1, -1]).max(axis=(1, 2)) > noise[1:] + noise[:-1]
        return self.times[1:-1][jumps]

    def within(self, first: float, last: float) -> Array:
        """The two times, and between them those at which a span ends, unless that is next to either."""
        margin = 1e-3 * (last - first)
        return np.array([first, *self.times[(self.times > first + margin) & (self.times < last - margin)], last])


def moved(poses: Array, points: Array) -> Array:
    """Points (..., 3) under poses (..., 3, 4), which broadcast."""
    return np.einsum("...ij,...j->...i", poses[..., :3], points) + poses[..., 3]


class _Follower(Follower):
    def sound(self, values: Array) -> Array:
        linear = values.reshape(-1, 3, 4)[..., :3]
        return np.linalg.det(linear) > FLATTEST**3

    def gentle(self, values: Array) -> Array:
        linear = values.reshape(len(values), -1, 3, 4)[..., :3]
        return abs(linear - linear[:, :1]).max(axis=(1, 2, 3)) <= MAX_CHANGE * abs(linear[:, 0]).max(axis=(1, 2))
