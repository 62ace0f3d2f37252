"""The convex shape that follows a trail: its tangent lines, and the norm whose unit ball it is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ...errors import InputError
from ...texts import tr
from ..arrays import Array, cross, dot, turn, unit
from ..minkowski.tracing import RoundTrip, tracing
from ..regions.region import Region
from ..regions.spans import HEADING, HODOGRAPH, NUMERATOR, WEIGHT, Spans, convex_spans
from ..splines import bernstein
from ..splines.roots import solve_rising

# A joint that turns by less than this angle is smooth, whichever way it turns.
SMOOTH = 1e-10


@dataclass(frozen=True)
class Convex:
    """A convex shape round the origin, within the unit circle. Its `spans` run anticlockwise, corners last."""

    spans: Spans

    @classmethod
    def of(cls, region: Region, tolerance: float) -> tuple[Convex, complex, float]:
        """A region as a shape, with the centre and the size that put it back."""
        _check_convex(region, tolerance)
        spans = tracing(region, SMOOTH)
        count = len(region.chain)
        points = spans.jet(np.arange(count).repeat(2), np.tile([0.0, 0.5], count)).point
        centre = complex(points.mean())
        size = float(abs(points - centre).max())
        moved = placed(spans, np.full(len(spans), -centre / size), np.full(len(spans), 1 / size))
        return cls(moved), centre, size

    @cached_property
    def lines(self) -> Array:
        """(n, ·, 3): polynomials (a, b, h) for the outward normal (a, b) and its dot product h with the point.

        Their dot product with a velocity (x', y', ρ') is the *advance*: how fast the outline moves outwards there.
        """
        numerator, weight, heading = (self.spans.table[..., column] for column in (NUMERATOR, WEIGHT, HEADING))
        normal = bernstein.product(-1j * heading, weight)
        lines = np.stack([normal.real, normal.imag, bernstein.product(1j * heading.conj(), numerator).real], axis=2)
        return lines / abs(normal).max(axis=1)[:, None, None]

    def gradient(self, vectors: Array) -> Array:
        """Of the norm. Its dot product with the vector is the norm of that, and with any other at most the norm."""
        order, bearings = self._bearings
        span = order[np.searchsorted(bearings, np.angle(vectors), side="right") - 1]
        start, end = self.spans.ends[:, span]

        def overshoot(row: Array, t: Array) -> tuple[Array, Array]:
            point, tangent, speed = self.spans.jet(span[row], t)
            return cross(vectors[row], point), cross(vectors[row], tangent) * speed

        guess = np.clip(turn(start, vectors) / turn(start, end), 0, 1)
        point, tangent, _ = self.spans.jet(span, solve_rising(overshoot, 0 * guess, 0 * guess + 1, guess, 1e-9))
        return -1j * tangent / dot(-1j * tangent, point)

    @cached_property
    def _bearings(self) -> tuple[Array, Array]:
        """The spans that are no corners, in the order of the angles at which they start, and those angles."""
        start, end = self.spans.ends
        edges = np.flatnonzero(start != end)
        order = edges[np.argsort(np.angle(start[edges]))]
        return order, np.angle(start[order])


class Disc(Convex):
    def gradient(self, vectors: Array) -> Array:
        return unit(vectors)


@cache
def disc() -> Disc:
    # Its spans meet in directions that no one draws.
    poles = np.exp(0.3719j) * np.outer(1j ** np.arange(4), [1, 1 + 1j, 1j])
    return Disc(convex_spans(poles, np.tile([1, 0.5**0.5, 1], (4, 1)), np.zeros(4, complex)))


def placed(spans: Spans, centre: Array, size: Array) -> Spans:
    """Each span scaled by its `size` about the origin, which then moves to its `centre`."""
    table = spans.table.copy()
    table[..., [NUMERATOR, HODOGRAPH]] *= size[:, None, None]
    table[..., NUMERATOR] += centre[:, None] * table[..., WEIGHT]
    return Spans(table, spans.straight, spans.centres * size + centre, spans.origin)


def _check_convex(region: Region, tolerance: float) -> None:
    """Dents well within the tolerance pass, since files round their joints and closing a gap tilts an edge."""
    if len(region.closed) > 1:
        raise InputError(
            tr("The zone must be one convex outline, but a second starts at {at}. Leave it out."), region.anchors[1:]
        )
    spans, trip = region.curves, RoundTrip.of(region)
    dent = -np.minimum(trip.angle, turn(*spans.end_headings)) * abs(spans.ends[1] - spans.ends[0])
    worst = dent.argmax(keepdims=True)
    if dent[worst] > tolerance / 4:
        at_corner = trip.angle[worst] < turn(*spans.end_headings)[worst]
        raise InputError(
            tr("The zone must be convex, but it is hollow at {at}. Draw its convex hull instead."),
            spans.jet(worst, np.where(at_corner, 1.0, 0.5)).point,
        )
