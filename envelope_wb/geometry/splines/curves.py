"""Curves in space as chains of rational Bézier spans: what every OCC edge is read into."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import ceil, pi

import numpy as np

from ...texts import tr
from ..arrays import Array
from . import bernstein

# Spans of a conic cover at most this much of its parameter, which keeps their weights close to 1.
CONIC_STEP = pi / 4


@dataclass(frozen=True)
class Chain:
    """Rational Bézier spans of one degree, each starting where the one before it ends.

    `spans` is (n, degree + 1, 4), with homogeneous poles (wx, wy, wz, w) and positive weights. `centres` (n, 3) holds
    the centre of each span that was read from a circle, and NaN for the others. `names` tells, for messages, which of
    the user's edges each span came from.
    """

    spans: Array
    centres: Array
    names: tuple[str, ...]
    closed: bool = False

    @classmethod
    def of(cls, spans: Array, name: str = "", centre: Array | None = None) -> Chain:
        centres = np.empty((len(spans), 3))
        centres[:] = np.nan if centre is None else centre
        return cls(spans, centres, (name or tr("the curve"),) * len(spans))

    @property
    def degree(self) -> int:
        return self.spans.shape[1] - 1

    @property
    def poles(self) -> Array:
        """Cartesian poles (n, degree + 1, 3)."""
        return self.spans[..., :3] / self.spans[..., 3:]

    def at(self, span: Array, t: Array) -> Array:
        """Points (m, 3) for span numbers and parameters (m,)."""
        point = bernstein.evaluate(self.spans[span], t)
        return point[:, :3] / point[:, 3:]

    def reversed(self) -> Chain:
        return Chain(self.spans[::-1, ::-1], self.centres[::-1], self.names[::-1], self.closed)

    def divided(self, heads: Array) -> list[Chain]:
        """As open chains, of which one begins at each marked span."""
        bounds = pairwise([*np.flatnonzero(heads).tolist(), len(heads)])
        return [Chain(self.spans[a:b], self.centres[a:b], self.names[a:b]) for a, b in bounds]

    def close(self) -> Chain:
        return Chain(self.spans, self.centres, self.names, True)


def concatenate(chains: Sequence[Chain]) -> Chain:
    """The spans of all the chains, in order, raised to one degree."""
    if len(chains) == 1:
        return Chain(chains[0].spans.copy(), chains[0].centres.copy(), chains[0].names)
    degree = max([chain.spans.shape[1] for chain in chains]) - 1
    return Chain(
        np.concatenate([bernstein.elevate(chain.spans, degree) for chain in chains]),
        np.concatenate([chain.centres for chain in chains]),
        tuple([name for chain in chains for name in chain.names]),
    )


def homogeneous(poles: Array, weights: Array | None = None) -> Array:
    """Poles (..., dimension) with their weights (...), as (..., dimension + 1)."""
    result = np.ones((*poles.shape[:-1], poles.shape[-1] + 1))
    result[..., :-1] = poles
    return result if weights is None else result * np.asarray(weights)[..., None]


def conic_span_count(first: float, last: float) -> int:
    return max(1, ceil((last - first) / CONIC_STEP - 1e-9))


def conic_spans(centre: Array, major: Array, minor: Array, first: float, last: float, hyperbolic: bool) -> Array:
    """The exact spans of centre + major cos t + minor sin t, or of its hyperbolic counterpart."""
    cos, sin, weights = _unit_conic(first, last, hyperbolic)
    spans = np.ones((len(cos), 3, 4))
    spans[..., :3] = centre + (major * cos + minor * sin) / weights
    return spans * weights


@lru_cache(maxsize=8)
def _unit_conic(first: float, last: float, hyperbolic: bool) -> tuple[Array, Array, Array]:
    """Cosines and sines at the poles, and the weights. The holes of a plate all have the same."""
    cos, sin = (np.cosh, np.sinh) if hyperbolic else (np.cos, np.sin)
    count = conic_span_count(first, last)
    half_step = (last - first) / (2 * count)
    t = first + half_step * (2 * np.arange(count)[:, None] + np.arange(3))[..., None]
    return cos(t), sin(t), np.array([[1], [cos(half_step)], [1]])


def hodograph(numerator: Array, weight: Array) -> Array:
    """N'w - Nw': the derivative of rational spans N/w, times w². It has degree 2n - 2, where they have n.

    `numerator` is (n, degree + 1, ...), and `weight` has as many axes.
    """
    degree = numerator.shape[1] - 1
    ahead = bernstein.product(numerator[:, 1:], weight[:, :-1])
    return degree * (ahead - bernstein.product(numerator[:, :-1], weight[:, 1:]))
