"""A chain made ready to carry a pipe: centred, and with a tangent at every point, even where its speed is zero."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from math import radians

import numpy as np

from ...errors import InputError
from ...texts import tr
from ..arrays import TINY, Array, best_of_each, cut_intervals
from ..splines import bernstein
from ..splines.curves import Chain, hodograph, homogeneous
from ..splines.roots import sign_changes
from .vectors import angle, cartesian, cross_product, deflate, dot, dot_product, length, relative_to, unit

# A joint that turns by less is smooth, and one that comes as close to a reversal is a cusp.
SMOOTH_JOINT = radians(0.1)

# The relative error of a coordinate that has been through placing, knot insertion and subdivision.
ROUNDING = 16 * float(np.finfo(float).eps)

# Rounding scatters a multiple zero of the speed. Zeros closer than this, in a span's parameter, are one.
SAME_STOP = 1e-3


@dataclass(frozen=True)
class Spine:
    """Rational spans C = N/w around `origin`, whose speed can vanish only at their ends.

    C' = tʲ(1 - t)ᵏ T / w² with a polynomial T that is nowhere zero, and the curvature is |K| / |T|³.
    """

    spans: Array  # (n, degree + 1, 4): N and w
    tangents: Array  # (n, ·, 3): T
    binormals: Array  # (n, ·, 3): K, which is exactly zero on a straight span
    stops: Array  # (n, 2): j and k
    unbounded: Array  # (n, 2): marks the ends towards which the curvature grows without bound
    names: Array  # (n,): the user's edge
    centres: Array  # (n, 3): of the spans that are arcs, and NaN for the others
    closed: bool
    origin: Array
    size: float
    noise: float  # how far rounding may have moved a pole before we got it

    @classmethod
    def of(cls, chain: Chain) -> Spine:
        poles = chain.poles
        low, high = poles.min(axis=(0, 1)), poles.max(axis=(0, 1))
        origin, size = (low + high) / 2, float(length(high - low))
        noise = ROUNDING * max(float(abs(poles).max()), size)

        weights = chain.spans[..., 3] / chain.spans[..., 3].max(axis=1, keepdims=True)
        spans = _with_true_arcs(homogeneous(poles - origin, weights), chain.centres - origin)
        spans, source = _cut_at_stops(spans, noise)
        if not len(spans):
            raise InputError(
                tr("The spine at {at} is too small for its distance from the origin. Move it closer."), [origin]
            )
        straight = _is_straight(spans, noise) & np.isnan(chain.centres[source, 0])
        spans[straight] = bernstein.elevate(homogeneous(cartesian(spans[straight][:, [0, -1]])), chain.degree)

        stops = _repeated_end_poles(spans, noise)
        velocity, weight = _hodographs(spans)
        tangents = deflate(velocity, stops)
        binormals = cross_product(tangents, bernstein.derivative(tangents)) * ~straight[:, None, None]
        blur = noise * chain.degree**3 * length(tangents).max(axis=1)
        unbounded = _at_each_end(length(binormals) <= blur[:, None]) < np.minimum(stops, binormals.shape[1])
        binormals = bernstein.product(deflate(binormals, stops), bernstein.product(weight, weight))
        names, centres = np.array(chain.names, object)[source], chain.centres[source] - origin
        spine = cls(spans, tangents, binormals, stops, unbounded, names, centres, chain.closed, origin, size, noise)
        return spine._with_steady_ends()

    @property
    def rounding(self) -> float:
        """The error of a length that is computed in the centred frame."""
        return ROUNDING * self.size

    @cached_property
    def straight(self) -> Array:
        return ~self.binormals.any(axis=(1, 2))

    @cached_property
    def turns(self) -> Array:
        """The angle of the joint after each span. It is 0 after the last span of an open spine."""
        turns = angle(self.tangents[:, -1], np.roll(self.tangents[:, 0], -1, axis=0))
        turns[-1] *= self.closed
        return turns

    @cached_property
    def turn_noise(self) -> Array:
        """How much of each turn may be due to rounding. A very short span has no reliable direction."""
        start, end = (self.noise * self.spans.shape[1] / length(self.tangents[:, i]) for i in (0, -1))
        return end * self.spans[:, -1, 3] ** 2 + np.roll(start * self.spans[:, 0, 3] ** 2, -1)

    @property
    def corners(self) -> Array:
        """Marks the spans that end in a sharp corner or a cusp."""
        return self.turns >= SMOOTH_JOINT + np.minimum(self.turn_noise, 1.0)

    @property
    def is_line(self) -> bool:
        return bool(self.straight.all() and (self.turns <= self.turn_noise).all())

    def _with_steady_ends(self) -> Spine:
        """Trimming beside a knot leaves a sliver with no direction of its own. At an end, it takes its neighbour's."""
        if self.closed or len(self.spans) == 1:
            return self
        tangents = self.tangents.copy()
        for end, neighbour, joint in ((0, 1, 0), (-1, -2, -2)):
            own, next_door = length(tangents[[end, neighbour], end])
            if self.straight[end] and own < next_door and self.turns[joint] <= self.turn_noise[joint]:
                tangents[end] = tangents[neighbour, end] * own / next_door
        return replace(self, tangents=tangents)


def _with_true_arcs(spans: Array, centres: Array) -> Array:
    """Rebuilds arcs from their ends and centres, because the poles of a short or distant arc blur its radius."""
    arcs = np.flatnonzero(~np.isnan(centres[:, 0]))
    if len(arcs):
        start, end = cartesian(spans[arcs, 0]), cartesian(spans[arcs, -1])
        middle, half = (start + end) / 2, (end - start) / 2
        outward = middle - centres[arcs]
        outward -= unit(half) * dot(outward, unit(half))[:, None]
        tan_squared = dot(half, half) / dot(outward, outward)
        weights = np.ones((len(arcs), 3))
        weights[:, 1] = (1 + tan_squared) ** -0.5
        poles = np.stack([start, middle + outward * tan_squared[:, None], end], axis=1)
        spans[arcs] = bernstein.elevate(homogeneous(poles, weights), spans.shape[1] - 1)
    return spans


def _hodographs(spans: Array) -> tuple[Array, Array]:
    """C'w² and w, both of the least degree if no span is rational."""
    local = relative_to(cartesian(spans[:, 0]), spans)
    if abs(spans[..., 3] - 1).max() <= ROUNDING:
        return bernstein.derivative(local[..., :3]), np.ones((len(spans), 1, 1))
    return hodograph(local[..., :3], local[..., 3:]), local[..., 3:]


def _cut_at_stops(spans: Array, noise: float) -> tuple[Array, Array]:
    """The spans cut wherever their speed is zero, less those of no length, and the span that each came from."""
    velocity, weight = _hodographs(spans)
    advance = dot(velocity, unit(velocity.sum(axis=1))[:, None]).min(axis=1)
    tolerance = noise * (spans.shape[1] - 1)
    suspects, source = np.flatnonzero(advance <= tolerance), np.arange(len(spans))
    if len(suspects):
        row, t = _stops(velocity[suspects], weight[suspects], tolerance)
        source, low, high = cut_intervals(len(spans), suspects[row], t)
        spans = bernstein.restrict(spans[source], low, high)
    proper = np.ptp(cartesian(spans), axis=1).max(axis=1) > 4 * noise
    return spans[proper], source[proper]


def _stops(velocity: Array, weight: Array, tolerance: float) -> tuple[Array, Array]:
    """Every (row, t) at which the speed is below `tolerance`.

    A zero of order k is a simple zero of the hodograph's derivative k - 1, and only there is it sharply placed. So
    each derivative proposes its minima, and among neighbours the highest derivative wins, unless an end is one of them.
    """
    proposals, derivative = [], velocity
    while derivative.shape[1] > 1:
        proposals.append(sign_changes(dot_product(derivative, bernstein.derivative(derivative))))
        derivative = bernstein.derivative(derivative)
    proposals += [(np.arange(len(velocity)), np.full(len(velocity), end)) for end in (0.0, 1.0)]
    row, t = map(np.concatenate, zip(*proposals))
    speed = length(bernstein.evaluate(velocity[row], t)) / bernstein.evaluate(weight[row], t)[:, 0] ** 2
    still = np.flatnonzero(speed <= tolerance)
    still = still[np.lexsort((t[still], row[still]))]
    cluster = np.cumsum(np.diff(2 * row[still] + t[still], prepend=-1) > SAME_STOP)
    chosen = still[best_of_each(cluster, still)]
    return row[chosen], t[chosen]


def _is_straight(spans: Array, noise: float) -> Array:
    offsets = cartesian(spans) - cartesian(spans[:, :1])
    chord = offsets[:, -1:]
    along = dot(offsets, chord) / (dot(chord, chord) + TINY)
    return length(offsets - along[..., None] * chord).max(axis=1) <= noise


def _repeated_end_poles(spans: Array, noise: float) -> Array:
    """(n, 2): how many more poles lie on the first, and on the last. This is the order of the speed's zero there."""
    poles = cartesian(spans)
    first, last = (_at_each_end(length(poles - poles[:, [end]]) <= noise)[:, end] for end in (0, -1))
    return np.stack([first, last], axis=1) - 1


def _at_each_end(flags: Array) -> Array:
    """(n, 2): how many flags in a row are set at the start of each row, and at its end."""
    return np.stack([np.cumprod(way, axis=1).sum(axis=1) for way in (flags, flags[:, ::-1])], axis=1)
