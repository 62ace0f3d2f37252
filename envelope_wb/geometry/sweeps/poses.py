"""A motion of the plane as piecewise polynomials, right to rounding, whatever function it came from.

A pose is the affine map z -> a z + b z̄ + c, held as the complex triple (a, b, c). A rigid one has |a| = 1 and b = 0.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...errors import InputError
from ...texts import tr
from ..arrays import Array
from ..splines import bernstein

# A span of this degree follows a rotation by 40° to rounding.
DEGREE = 9

# The first samples are taken on intervals no longer than this, at 19 places in each.
FIRST_WIDTH = 1 / 16

# Spans follow the motion to this share of its reach, on top of the rounding of its coordinates.
ACCURACY = 4e-14

# A motion with noise of its own is followed as closely as that allows, if that is below this share of the tolerance.
NOISE_SHARE = 0.01

# Within a span no direction turns by more than the arcsine of this, which keeps pieces of the envelope short.
MAX_CHANGE = 0.7

# A pose that shrinks some direction by more than this has flattened the shape.
FLATTEST = 1e-6

# Halving closes in on a kink. After this many halvings an interval is a few bits wide.
MAX_DEPTH = 46
MAX_SAMPLES = 500_000

# A motion of more spans than this is *dense*, as one through the rows of a table is. Shortcuts then repay their cost.
DENSE = 100


@dataclass(frozen=True)
class Poses:
    """`spans` is (m, DEGREE + 1, 3), and `error` (m,) tells how far each may misplace a point of the profile.

    `times` (m + 1,) bound the spans.
    """

    spans: Array
    error: Array
    times: Array

    def __len__(self) -> int:
        return len(self.spans)

    def at(self, span: Array, t: Array) -> Array:
        """(n, 3)"""
        return (bernstein.basis(DEGREE, t)[:, None] @ self.spans[span])[:, 0]

    def with_rate(self, span: Array, t: Array) -> tuple[Array, Array]:
        """The poses, and their derivatives by the parameter of their spans."""
        weights, spans = bernstein.basis(DEGREE - 1, t)[:, None], self.spans[span]
        low, high = (weights @ spans[:, :-1])[:, 0], (weights @ spans[:, 1:])[:, 0]
        return low + (high - low) * t[:, None], DEGREE * (high - low)

    def sampled(self, t: Array) -> tuple[Array, Array]:
        """Poses and rates (m, k, 3) at the same parameters (k,) of every span."""
        rates = bernstein.derivative(self.spans)
        return bernstein.basis(DEGREE, t) @ self.spans, bernstein.basis(DEGREE - 1, t) @ rates


def turned(pose: Array, vectors: Array) -> Array:
    return pose[..., 0] * vectors + pose[..., 1] * vectors.conj()


def moved(pose: Array, points: Array) -> Array:
    return turned(pose, points) + pose[..., 2]


def inverse(pose: Array) -> Array:
    a, b, c = np.moveaxis(pose, -1, 0)
    return np.stack([a.conj(), -b, b * c.conj() - a.conj() * c], axis=-1) / (abs(a) ** 2 - abs(b) ** 2)[..., None]


def follow(motion: Callable[[Array], Array], breaks: Array, radius: float, rounding: float, tolerance: float) -> Poses:
    """Polynomial spans for a function from times (n,) to poses (n, 3), which need not be smooth at its `breaks`.

    The profile lies within `radius` of the origin, and its points are known to `rounding`.
    """
    follower = Follower(motion, breaks, np.array([radius, radius, 1]), rounding)
    return follower.merged(follower.resolved(NOISE_SHARE * tolerance))


class Follower:
    """`lever` tells how far each entry of a pose moves a point. Other kinds of pose override `sound` and `gentle`."""

    def __init__(self, motion: Callable[[Array], Array], breaks: Array, lever: Array, rounding: float) -> None:
        self.motion, self.breaks, self.lever, self.rounding, self.target = motion, breaks, lever, rounding, 0.0

    def sound(self, values: Array) -> Array:
        return np.abs(values[:, 0]) - np.abs(values[:, 1]) > FLATTEST

    def gentle(self, values: Array) -> Array:
        change = abs(values[..., :2] - values[:, :1, :2]).sum(axis=2).max(axis=1)
        return change <= MAX_CHANGE * (abs(values[:, 0, 0]) - abs(values[:, 0, 1]))

    def resolved(self, noise_limit: float) -> Poses:
        """Halves intervals until each is followed."""
        counts = np.ceil(np.diff(self.breaks) / FIRST_WIDTH).astype(int)
        cuts = [np.linspace(a, b, count + 1)[:-1] for a, b, count in zip(self.breaks, self.breaks[1:], counts)]
        low = np.concatenate(cuts)
        high, before, found, samples = np.append(low[1:], 1.0), np.full(len(low), np.inf), [], 0
        for depth in range(MAX_DEPTH + 1):
            values = self._sampled(low, high)
            self.target = self.target or ACCURACY * float((abs(values) @ self.lever).max()) + 4 * self.rounding
            spans, error = self._interpolated(values)
            # At a kink, halving helps one half at least. Where it helps neither, the error is the motion's own noise.
            stuck = error > before / 3
            noisy = stuck & np.roll(stuck, len(low) // 2) & (error <= noise_limit)
            done = (error <= self.target) | noisy | ((depth == MAX_DEPTH) & (error <= noise_limit))
            done &= self.gentle(values)
            found.append((low[done], spans[done], error[done]))
            samples += values[..., 0].size
            if done.all():
                low, spans, error = map(np.concatenate, zip(*found))
                order = np.argsort(low)
                return Poses(spans[order], error[order], np.append(low[order], 1.0))
            if samples > MAX_SAMPLES:
                break
            low, high, middle = low[~done], high[~done], (low + high)[~done] / 2
            low, high, before = np.append(low, middle), np.append(middle, high), np.tile(error[~done], 2)
        raise InputError(
            tr(
                "The motion is too rough or too long to follow near time {time:.6g}. "
                "Give a continuous, piecewise smooth function.",
                time=low[0],
            )
            if samples > MAX_SAMPLES
            else tr("The motion jumps near time {time:.6g}. Give a continuous, piecewise smooth function.", time=low[0])
        )

    def merged(self, poses: Poses) -> Poses:
        """Neighbours joined wherever one span follows both. That undoes the cascade of halves round each kink."""
        times, breaks = poses.times, set(self.breaks.tolist())

        def joint_span(first: int, beyond: int) -> tuple[Array, float] | None:
            start, width = times[first], times[beyond] - times[first]
            at = np.concatenate([start + width * _places(), (times[first:beyond] + times[first + 1 : beyond + 1]) / 2])
            span = np.clip(np.searchsorted(times, at) - 1, first, beyond - 1)
            values = poses.at(span, (at - times[span]) / (times[span + 1] - times[span]))
            (joint,), _ = self._interpolated(values[None, : len(_places())])
            error = float((abs(bernstein.basis(DEGREE, (at - start) / width) @ joint - values) @ self.lever).max())
            known = float(poses.error[first:beyond].max())
            fits = error <= max(self.target, 2 * known) and self.gentle(values[None])[0]
            return (joint, max(error, known)) if fits else None

        spans, errors, bounds, first = [], [], [0], 0
        while first < len(poses):
            best, beyond = (poses.spans[first], poses.error[first]), first + 1
            while times[beyond] not in breaks and (longer := joint_span(first, beyond + 1)):
                best, beyond = longer, beyond + 1
            spans.append(best[0])
            errors.append(max(best[1], self.target / 4))
            bounds.append(first := beyond)
        return Poses(np.array(spans), np.array(errors), times[bounds])

    def _sampled(self, low: Array, high: Array) -> Array:
        times = (low[:, None] * (1 - _places()) + high[:, None] * _places()).ravel()
        values = self.motion(times)
        sound = self.sound(values)
        if not sound.all():
            raise InputError(
                tr(
                    "The motion flattens or mirrors the shape at time {time:.6g}. Stop it sooner.",
                    time=times[~sound][0],
                )
            )
        return values.reshape(len(low), -1, len(self.lever))

    def _interpolated(self, values: Array) -> tuple[Array, Array]:
        """Spans through every other sample, and how far they miss those between."""
        _, to_bernstein = bernstein.interpolation(DEGREE)
        change = to_bernstein @ (values[:, ::2] - values[:, :1])
        miss = bernstein.basis(DEGREE, _places()[1::2]) @ change - (values[:, 1::2] - values[:, :1])
        return change + values[:, :1], (abs(miss) @ self.lever).max(axis=1)


@cache
def _places() -> Array:
    """Chebyshev nodes, of which every other one is a node for interpolation."""
    return bernstein.interpolation(2 * DEGREE)[0]
