"""The kinds of edge that a planar result is made of. Points are complex numbers."""

from __future__ import annotations

import cmath
from dataclasses import dataclass
from math import ceil, cos, pi

# The speed along a spline may vary by this factor. Beyond it OCC's parametric tolerances begin to matter.
SPEED_RANGE = 1e4

# A rational cubic Bézier span: its four poles, and the weight of the inner two.
Cubic = tuple[list[complex], float]


@dataclass(frozen=True)
class Line:
    start: complex
    end: complex

    def reversed(self) -> Line:
        return Line(self.end, self.start)

    def cubics(self) -> list[Cubic]:
        third = (self.end - self.start) / 3
        return [([self.start, self.start + third, self.end - third, self.end], 1.0)]


@dataclass(frozen=True)
class Arc:
    """`sweep` is in radians, and positive anticlockwise."""

    start: complex
    end: complex
    centre: complex
    sweep: float

    def reversed(self) -> Arc:
        return Arc(self.end, self.start, self.centre, -self.sweep)

    def cubics(self) -> list[Cubic]:
        count = ceil(abs(self.sweep) / (pi / 4))
        step = self.sweep / count
        ends = [self.centre + (self.start - self.centre) * cmath.rect(1, k * step) for k in range(count)] + [self.end]
        weight = (1 + 2 * cos(step / 2)) / 3
        handle = 2j * cmath.sin(step / 2) / (3 * weight)
        return [
            ([a, a + handle * (a - self.centre), b - handle * (b - self.centre), b], weight)
            for a, b in zip(ends, ends[1:])
        ]


@dataclass(frozen=True)
class Spline:
    """Cubic Bézier spans, of four poles each, that share their tangents where they join."""

    spans: list[list[complex]]

    @property
    def start(self) -> complex:
        return self.spans[0][0]

    @property
    def end(self) -> complex:
        return self.spans[-1][-1]

    def reversed(self) -> Spline:
        return Spline([span[::-1] for span in self.spans[::-1]])

    def cubics(self) -> list[Cubic]:
        return [(span, 1.0) for span in self.spans]

    def bspline(self) -> Nurbs:
        """The same curve as a cubic B-spline.

        Knot steps in the ratio of the handles at a joint make the spline C¹ there, and the joint needs no pole.
        The speed drifts with those ratios; in the rare spline where it would drift too far, a full knot resets it.
        """
        lengths = [abs(b - a) + abs(c - b) + abs(d - c) for a, b, c, d in self.spans]
        poles, multiplicities, steps, speeds = self.spans[0][:3], [4], lengths[:1], [1.0]
        for before, span, length in zip(self.spans, self.spans[1:], lengths[1:]):
            step = steps[-1] * abs(span[1] - span[0]) / abs(before[3] - before[2])
            smooth = 1 / SPEED_RANGE < (length / step) ** 2 < SPEED_RANGE
            poles += span[1:3] if smooth else span[:3]
            multiplicities.append(2 if smooth else 3)
            steps.append(step if smooth else length)
            speeds.append(length / steps[-1])
        knots, fastest = [0.0], max(speeds)
        for step in steps:
            knots.append(knots[-1] + step * fastest)
        return Nurbs([*poles, self.end], [*multiplicities, 4], knots)


@dataclass(frozen=True)
class Nurbs:
    """A clamped B-spline of any degree, which is rational if it has weights. The fitter makes none."""

    poles: list[complex]
    multiplicities: list[int]
    knots: list[float]
    weights: list[float] | None = None

    @property
    def degree(self) -> int:
        return self.multiplicities[0] - 1

    @property
    def start(self) -> complex:
        return self.poles[0]

    @property
    def end(self) -> complex:
        return self.poles[-1]


# What regions are bounded by, and what can be written.
Edge = Line | Arc | Spline
Curve = Edge | Nurbs


def backwards(path: list[Edge]) -> list[Edge]:
    return [edge.reversed() for edge in path[::-1]]
