"""The smooth family that passes through given curves in order, seen along Z."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ...errors import InputError
from ...texts import tr
from ..arrays import TINY, Array, run_starts, unit
from ..splines import bernstein
from ..splines.chaining import CONFUSION
from ..splines.curves import Chain, homogeneous
from ..splines.surfaces import Sheet

# Curves are compared at these parameters. None is a round number, at which the curves may cross or have joints.
PROBES = (np.arange(64) + 0.5) / 64

# Joints of different curves closer than this, in the common parameter, are one joint.
SAME_BREAK = 1e-9

# Rational curves with different weights are replaced by polynomials of this degree, to a hundredth of the finest
# tolerance. Each halving of the spans gains three digits.
POLYNOMIAL_DEGREE = 9
POLYNOMIAL_ERROR = 1e-8
MAX_HALVINGS = 8


def loft(curves: Sequence[Chain]) -> Sheet:
    """The sheet whose u lines are a family through two or more curves. If the last is the first again, it closes."""
    by_edges = len({run_starts(np.array(curve.names)).sum() for curve in curves}) == 1
    members = [_Member.of(curves[0], by_edges)]
    for curve in curves[1:]:
        members.append(_Member.of(curve, by_edges).aligned_with(members[-1]))

    probes = np.array([member.at(PROBES) for member in members])
    steps = np.sqrt((abs(np.diff(probes, axis=0)) ** 2).mean(axis=1))
    if steps.min() <= CONFUSION:
        k = int(steps.argmin())
        raise InputError(
            tr(
                "Seen along Z, curves {first} and {second} of the family are the same, at {at}. Leave one out.",
                first=k + 1,
                second=k + 2,
            ),
            [complex(probes[k, 0])],
        )
    closes = len(members) > 3 and abs(probes[0] - probes[-1]).max() <= CONFUSION
    poles, weights = _compatible(members)
    if closes:
        poles[-1] = poles[0]

    spline = CubicSpline(np.append(0, np.cumsum(steps)), poles, bc_type="periodic" if closes else "not-a-knot")
    handles = spline(spline.x, 1)
    third = steps[:, None, None] / 3
    net = np.array([poles[:-1], poles[:-1] + third * handles[:-1], poles[1:] - third * handles[1:], poles[1:]])
    net = net.transpose(2, 1, 3, 0)
    return Sheet(homogeneous(np.stack([net.real, net.imag, 0 * net.real], axis=-1), weights[:, None, :, None]))


@dataclass(frozen=True)
class _Member:
    """A plane curve on [0, 1]. `spans` (n, degree + 1, 2) holds wz and w, and lies between the n + 1 `breaks`.

    `vertices` are the spans at which the user's edges start. `centre` is set if the curve is a whole circle.
    """

    spans: Array
    breaks: Array
    vertices: Array
    closed: bool
    centre: complex | None

    @classmethod
    def of(cls, curve: Chain, by_edges: bool) -> _Member:
        """With `by_edges`, each edge gets the same share of the parameter, so that vertex moves to vertex."""
        spans = curve.spans @ np.array([[1, 0], [1j, 0], [0, 0], [0, 1]])
        starts = run_starts(np.array(curve.names))
        edge = np.cumsum(starts) - 1
        widths = _widths(spans)
        if by_edges:
            widths /= np.bincount(edge, widths)[edge]
        is_circle = curve.closed and np.ptp(curve.centres, axis=0).max() <= CONFUSION
        centre = complex(*curve.centres[0, :2]) if is_circle and np.ptp(curve.poles[..., 2]) <= CONFUSION else None
        return cls(spans, _breaks(widths), np.flatnonzero(starts), curve.closed, centre)

    def at(self, t: Array) -> Array:
        span, local = self._locate(t, t)
        z, w = bernstein.evaluate(self.spans[span], local).T
        return z / w

    def between(self, low: Array, high: Array) -> Array:
        """The spans on intervals that hold no break."""
        span, start = self._locate((low + high) / 2, low)
        return bernstein.restrict(self.spans[span], start, self._locate((low + high) / 2, high)[1])

    def aligned_with(self, other: _Member) -> _Member:
        """The same curve, with the direction and the start that take it least far from `other`."""
        target = other.at(PROBES)
        target -= target.mean()
        ways = [way for member in (self, self._reversed()) for way in member._starts(target)]
        likeness = np.array([np.vdot(target, way.at(PROBES)).real for way in ways])
        # A tie goes to the way that the curve was drawn.
        return ways[int(np.argmax(likeness >= likeness.max() - 1e-9 * np.vdot(target, target).real))]

    def _locate(self, inside: Array, t: Array) -> tuple[Array, Array]:
        """The spans that hold the parameters `inside`, and `t` in the terms of each."""
        span = np.clip(np.searchsorted(self.breaks, inside) - 1, 0, len(self.spans) - 1)
        return span, (t - self.breaks[span]) / np.diff(self.breaks)[span]

    def _reversed(self) -> _Member:
        vertices = np.sort(-self.vertices % len(self.spans))
        return _Member(self.spans[::-1, ::-1], 1 - self.breaks[::-1], vertices, self.closed, self.centre)

    def _starts(self, target: Array) -> Iterator[_Member]:
        """A closed curve from each of its vertices. A circle has none of its own, and is turned to face `target`."""
        if self.centre is not None:
            spin = unit(np.vdot(self.at(PROBES) - self.centre, target)) or 1
            spans = self.spans @ np.array([[spin, 0], [self.centre * (1 - spin), 1]])
            yield _Member(spans, self.breaks, self.vertices, self.closed, self.centre)
            return
        for start in self.vertices if self.closed else [0]:
            breaks = _breaks(np.roll(np.diff(self.breaks), -start))
            yield _Member(np.roll(self.spans, -start, axis=0), breaks, self.vertices, self.closed, None)


def _widths(spans: Array) -> Array:
    """The share of the parameter that each span needs for the speed to be continuous: a B-spline's own knots.

    Without that, curves between the given ones would have kinks. Where a speed is zero, lengths decide.
    """
    weights = spans[..., 1].real
    legs = abs(np.diff(spans[..., 0] / weights, axis=1))
    length = legs.sum(axis=1) + CONFUSION
    arriving, leaving = (
        (legs[:, -1] * weights[:, -2] / weights[:, -1])[:-1],
        (legs[:, 0] * weights[:, 1] / weights[:, 0])[1:],
    )
    moving = (arriving > 1e-6 * length[:-1]) & (leaving > 1e-6 * length[1:])
    return np.cumprod(np.append(1.0, np.where(moving, leaving / (arriving + TINY), length[1:] / length[:-1])))


def _breaks(widths: Array) -> Array:
    ends = np.append(0, np.cumsum(widths))
    return ends / ends[-1]


def _compatible(members: Sequence[_Member]) -> tuple[Array, Array]:
    """Poles (members, n, degree + 1) on common spans, and the weights (n, degree + 1) that all members share."""
    breaks = np.sort(np.concatenate([member.breaks for member in members]))
    breaks = np.append(breaks[:-1][np.diff(breaks) > SAME_BREAK], 1.0)
    degree = max(member.spans.shape[1] for member in members) - 1
    spans = np.array([bernstein.elevate(member.between(breaks[:-1], breaks[1:]), degree) for member in members])
    weights = spans[..., 1].real / spans[..., :1, 1].real
    if np.ptp(weights, axis=0).max() <= 1e-13:
        return spans[..., 0] / spans[..., 1], weights[0]

    # Blending different weights would put kinks into the curves between, and might even give negative weights.
    nodes, to_bernstein = bernstein.interpolation(max(degree, POLYNOMIAL_DEGREE))
    checks = (nodes[1:] + nodes[:-1]) / 2
    for _ in range(MAX_HALVINGS):
        low, width = breaks[:-1, None], np.diff(breaks)[:, None]
        values, truth = (
            np.array([m.at((low + width * t).ravel()).reshape(len(low), -1) for m in members]) for t in (nodes, checks)
        )
        poles = (values - values[..., :1]) @ to_bernstein.T + values[..., :1]
        rough = abs(poles @ bernstein.basis(len(nodes) - 1, checks).T - truth).max(axis=(0, 2)) > POLYNOMIAL_ERROR
        if not rough.any():
            return poles, np.ones(poles.shape[1:])
        breaks = np.union1d(breaks, (low + width / 2)[rough])
    raise InputError(
        tr("A curve of the family has extreme weights near {at}. Make them more even."), values[0, rough, 0]
    )
