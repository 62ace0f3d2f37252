"""The rays that leave a mirror or a refracting curve (Pottmann and Peternell, section 6.9).

A ray arrives at the angle α to the tangent and leaves at the angle β. By Snell's law cos β = k cos α, where k is the
reciprocal of the refractive index. A mirror has k = 1 and sends the ray back to the side that it came from. With k = 0
the rays are the normals, whatever the light.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, best_of_each, cut_intervals, dot, unit
from ..pipes.vectors import deflate
from ..regions.spans import HEADING, NUMERATOR, WEIGHT, Spans
from ..splines import bernstein
from ..splines.radicals import Radicals
from ..splines.roots import sign_changes

# Angles below this are rounding, in a model a kilometre from the origin.
GRAZING = 1e-9

# The error of sin² β.
ROUNDING = 1e-13

# At the critical angle a ray's rates are 0/0. They are taken this far inside a piece, which costs no digits.
INSIDE = 1e-13

# A span ends at the source if it comes this near, as a share of its distance from the origin.
AT_SOURCE = 1e-11


@dataclass(frozen=True)
class Light:
    """Rays from the point `source`, or if that is None along the unit vector `direction`.

    `index` is the refractive index behind the curve over that before it, or None for a mirror.
    """

    source: complex | None = None
    direction: complex = 1
    index: float | None = None

    @property
    def ratio(self) -> float:
        return 1.0 if self.index is None else 1 / self.index

    def travel(self, points: Array) -> Array:
        """The distance from the source. Parallel light starts on the line through the origin."""
        return dot(np.asarray(self.direction), points) if self.source is None else abs(points - self.source)


class Fan(NamedTuple):
    """Rays from `foot` along `direction`, with derivatives by the parameter.

    The foot moves along the ray at the speed `slide`, and to its right at the speed `spread`. The direction turns to
    the left at the rate `swing`. So neighbouring rays meet at the distance spread / swing. The rates of these two hold
    for a parameter that runs evenly along the span; the rate of that distance is the same either way.
    """

    foot: Array
    direction: Array
    slide: Array
    spread: Array
    swing: Array
    spread_rate: Array
    swing_rate: Array


class Rays:
    """The rays of spans that the light reaches from one side each, in pieces that leave out total reflection."""

    def __init__(self, spans: Spans, light: Light) -> None:
        self.spans, self.light, self.incoming = spans, light, _incoming(spans, light)
        self.arrival = _arrival(spans, light)
        self.side = np.sign(self.arrival.imag.sum(axis=1)) * (-1 if light.index is None else 1)
        # sin β is the root of sin² α + (1 - k²) cos² α. A mirror needs no root.
        sin2, cos2 = (bernstein.product(part, part) for part in (self.arrival.imag, self.arrival.real))
        square = np.ones_like(sin2) if light.ratio == 1 else sin2 + (1 - light.ratio**2) * cos2
        self.roots = Radicals.of(square, np.full(len(spans), ROUNDING))

    @classmethod
    def of(cls, spans: Spans, light: Light, snap: float) -> Rays:
        """The spans are cut where the light grazes them. A source within `snap` of them is moved onto them."""
        spans, light = _through_source(spans, light, snap)
        across = _arrival(spans, light).imag
        index, low, high = cut_intervals(len(spans), *sign_changes(across, GRAZING))
        lit = abs(bernstein.restrict(across[index], low, high).mean(axis=1)) > GRAZING
        return cls(spans.between(index[lit], low[lit], high[lit]), light)

    @classmethod
    def normals(cls, spans: Spans) -> Rays:
        rays = cls(spans, Light(index=np.inf))
        rays.side[:] = 1
        return rays

    def __len__(self) -> int:
        return len(self.roots)

    def fan(self, index: Array, u: Array) -> Fan:
        span, (t, root, pace_by_root) = self.roots.index[index], self.roots.at(index, np.clip(u, INSIDE, 1 - INSIDE))
        (foot, tangent, speed), turning, speed_rate, turning_rate = self.spans.bending_jet(span, t)
        ray, ray_rate, ray_bend = bernstein.evaluate(self.incoming[span], t).T
        alpha_rate = (ray_rate / ray).imag - turning
        alpha_bend = (ray_bend / ray - (ray_rate / ray) ** 2).imag - turning_rate

        arrival, k = bernstein.evaluate(self.arrival[span], t), self.light.ratio
        cos, sin_alpha = k * unit(arrival).real, unit(arrival).imag
        if k == 1:
            gain = np.full(len(t), -1.0 if self.light.index is None else 1.0)
            sin, beta_bend = gain * sin_alpha, gain * alpha_bend
        else:
            sin = self.side[span] * root / abs(arrival)
            gain = k * sin_alpha / sin
            beta_bend = gain * alpha_bend + alpha_rate**2 * cos * (1 - gain**2) / sin
        beta_rate, pace = gain * alpha_rate, pace_by_root * root
        return Fan(
            foot,
            tangent * unit(cos + 1j * sin),
            slide=speed * cos * pace,
            spread=speed * sin * pace,
            swing=(turning + beta_rate) * pace,
            spread_rate=(speed_rate * sin + speed * cos * beta_rate) * pace**2,
            swing_rate=(turning_rate + beta_bend) * pace**2,
        )


def _arrival(spans: Spans, light: Light) -> Array:
    """Polynomials of about unit size whose argument is α."""
    arrival = bernstein.product(spans.table[..., HEADING].conj(), _incoming(spans, light)[..., 0])
    return arrival / abs(arrival).max(axis=1, keepdims=True)


def _incoming(spans: Spans, light: Light) -> Array:
    """(n, ·, 3): polynomials that point along the arriving rays, with their first two derivatives.

    Where a span ends at the source, that zero is divided out.
    """
    if light.source is None:
        return np.tile([complex(light.direction), 0, 0], (len(spans), 1, 1))
    numerator = spans.table[..., NUMERATOR]
    ray = numerator - light.source * spans.table[..., WEIGHT]
    nil = abs(ray) <= AT_SOURCE * abs(numerator).max(initial=0)
    orders = np.stack([nil.argmin(axis=1), nil[:, ::-1].argmin(axis=1)], axis=1)
    ray = deflate(ray[..., None], orders)[..., 0]
    rate = bernstein.derivative(ray)
    return np.stack([bernstein.elevate(p, ray.shape[1] - 1) for p in (ray, rate, bernstein.derivative(rate))], axis=2)


def _through_source(spans: Spans, light: Light, snap: float) -> tuple[Spans, Light]:
    """The spans cut where they pass the source, and the light with its source right there."""
    if light.source is None:
        return spans, light
    ray = spans.table[..., NUMERATOR] - light.source * spans.table[..., WEIGHT]
    row, t = sign_changes(bernstein.product(ray.conj(), spans.table[..., HEADING]).real)
    index, t = np.append(np.tile(np.arange(len(spans)), 2), row), np.append(np.repeat([0.0, 1.0], len(spans)), t)
    jet = spans.jet(index, t)
    close = np.flatnonzero(abs(jet.point - light.source) <= snap)
    if not len(close):
        return spans, light
    # On each span an end goes before a foot beside it, which would leave a sliver.
    close = close[best_of_each(index[close], -close)]
    source = complex(jet.point[close.min()])
    return spans.between(*cut_intervals(len(spans), index[close], t[close])), Light(source, index=light.index)
