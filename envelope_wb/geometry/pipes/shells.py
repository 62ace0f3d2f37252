"""Vertices, edges and faces, joined by identity: all that OCC needs for a solid, with nothing left to sew."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import tau
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from ..arrays import Array
from ..splines.chaining import CONFUSION
from .bands import Ball, Band, Curve, Frame, Line
from .spine import ROUNDING
from .vectors import length

# A plane is given by its frame. OCC works out the parameters of curves on planes by itself.
Surface = Band | Ball | Frame

# Curves with no closed form are interpolated by splines of this degree, in so many steps at first and at most.
DEGREE = 7
FIRST_STEPS = 24
MOST_STEPS = 1536

# An edge is refined until it lies this close to its faces, which leaves its tolerance at OCC's least.
SNUG = CONFUSION / 2


@dataclass(eq=False)
class Vertex:
    point: Array


@dataclass(eq=False)
class Edge:
    """`gap` is the greatest distance seen between the curve and its images on its faces."""

    curve: Curve
    bounds: tuple[float, float]
    vertices: tuple[Vertex, Vertex]
    gap: float = 0.0


class Use(NamedTuple):
    """An edge as part of a face's boundary, which has the face on its left. `image` is the edge in (u, v)."""

    edge: Edge
    forward: bool
    image: Curve | None

    def vertex(self, end: bool) -> Vertex:
        return self.edge.vertices[end == self.forward]

    def uv(self, end: bool) -> Array:
        return self.image(np.array([self.edge.bounds[end == self.forward]]))[0] if self.image else np.zeros(2)


class Face(NamedTuple):
    surface: Surface
    loop: list[Use]


class Shell:
    """Collects edges, each with a surface on its left and one on its right, and then finds the faces."""

    def __init__(self) -> None:
        self.edges: list[Edge] = []
        self._surfaces: dict[int, Surface] = {}
        self._uses: dict[int, list[Use]] = defaultdict(list)

    def add(
        self,
        trace: Callable[[Array], tuple[Array, Array]],
        curve: Curve | None,
        bounds: tuple[float, float],
        vertices: tuple[Vertex, Vertex],
        sides: tuple[Surface, Surface],
    ) -> None:
        """`trace` gives points (n, 3), with their arc lengths (n, 2) on each side. `curve` is its exact form, if any."""
        steps, best = FIRST_STEPS, None
        while True:
            t = np.linspace(*bounds, steps + 1)
            points, s = trace(t)
            spline = curve or make_interp_spline(t, points, DEGREE, check_finite=False)
            images = [_image(side, t, points, at) for side, at in zip(sides, s.T)]
            checks = np.append(t, (t[1:] + t[:-1]) / 2)
            gaps = [
                length(side(image(checks)) - spline(checks)).max()
                for side, image in zip(sides, images)
                if image and not isinstance(side, Frame)
            ]
            gap = float(max(gaps))
            if best and gap > 0.7 * best[0].gap:
                break  # the surfaces themselves are that far apart
            best = Edge(spline, bounds, vertices, gap), images
            if gap <= SNUG + ROUNDING * abs(points).max() or steps >= MOST_STEPS:
                break
            steps *= 2
        self._attach(best[0], sides, best[1])

    def add_seam(self, band: Band, bounds: tuple[float, float], vertices: tuple[Vertex, Vertex]) -> None:
        sides = [band.uv(np.array(around), np.array([0.0, 1.0])) for around in (tau, 0.0)]
        self._attach(Edge(band.seam, bounds, vertices), (band, band), [Line(a, b - a) for a, b in sides])

    def faces(self) -> list[Face]:
        """One face for each loop. No face has a hole, but a crease may leave two pieces of a band."""
        return [Face(self._surfaces[key], loop) for key, uses in self._uses.items() for loop in _loops(uses)]

    def _attach(self, edge: Edge, sides: tuple[Surface, Surface], images: Sequence[Curve | None]) -> None:
        self.edges.append(edge)
        for side, image, forward in zip(sides, images, (True, False)):
            self._surfaces[id(side)] = side
            self._uses[id(side)].append(Use(edge, forward, image))


def _image(surface: Surface, t: Array, points: Array, s: Array) -> Curve | None:
    if isinstance(surface, Frame):
        return None
    uv = surface.parameters(points, s)
    direction = np.round((uv[-1] - uv[0]) / (t[-1] - t[0]))
    line = Line((uv - np.outer(t, direction)).mean(axis=0), direction)
    if abs(direction).sum() == 1 and length(surface(line(t)) - surface(uv)).max() <= SNUG / 2:
        return line
    return make_interp_spline(t, uv, DEGREE, check_finite=False)


def _loops(uses: list[Use]) -> list[list[Use]]:
    """A vertex on a seam is two places in (u, v), so of the edges that leave it the nearest there comes next."""
    loops, left = [], uses[::-1]
    while left:
        loop = [left.pop()]
        while True:
            choices = [use for use in [*left, loop[0]] if use.vertex(False) is loop[-1].vertex(True)]
            if len(choices) > 1:
                here = loop[-1].uv(True)
                choices.sort(key=lambda use: float(length(use.uv(False) - here)))  # noqa: B023
            if not choices or choices[0] is loop[0]:
                break  # a loop that is left open makes the solid invalid, which is then reported
            loop.append(choices[0])
            left = [use for use in left if use is not choices[0]]
        loops.append(loop)
    return loops
