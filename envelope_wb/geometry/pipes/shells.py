"""Vertices, edges and faces, joined by identity: all that OCC needs for a solid, with nothing left to sew."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import pi, tau
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from ...checkpoints import checkpoint
from ..arrays import Array
from ..splines.chaining import CONFUSION
from .bands import Ball, Band, Curve, Frame, Line
from .spine import ROUNDING
from .vectors import length

# A plane is given by its frame. OCC works out the parameters of curves on planes by itself.
Surface = Band | Ball | Frame

# Curves with no closed form are interpolated by splines of this degree, in so many steps at first.
# Those that are too coarse are halved, for at most so many rounds, or until there are too many.
DEGREE = 7
FIRST_STEPS = 24
MAX_ROUNDS = 14
MAX_STEPS = 2000

# An edge is refined until it lies this close to its faces, which leaves its tolerance at OCC's least.
SNUG = CONFUSION / 2

# Edges that are tangent at a vertex are told apart at this share of their length from it.
GLANCE = 0.01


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

    def uv(self, *shares: float) -> Array:
        """Places u + iv at shares of the way along. On a plane there is never a choice to make with them."""
        first, last = self.edge.bounds[:: 1 if self.forward else -1]
        return self.image(first + (last - first) * np.array(shares)) @ [1, 1j] if self.image else np.array(shares)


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
        """`trace` gives points (n, 3), with their arc lengths (n, 2) on each side. `curve` is the exact form."""
        t, best = np.linspace(*bounds, FIRST_STEPS + 1), None
        for _ in range(MAX_ROUNDS):
            checkpoint()
            points, s = trace(t)
            spline = curve or make_interp_spline(t, points, DEGREE, check_finite=False)
            images = [_image(side, t, points, at) for side, at in zip(sides, s.T)]
            checks = (t[:-1] + np.outer([0, 0.5], np.diff(t))).ravel()
            at_knots, between = np.max(
                [
                    length(side(image(checks)) - spline(checks)).reshape(2, -1)
                    for side, image in zip(sides, images)
                    if image and not isinstance(side, Frame)
                ],
                axis=0,
            )
            gap = float(max(at_knots.max(), between.max()))
            if not best or gap < best[0].gap:
                best = Edge(spline, bounds, vertices, gap), images
            # The gap at the knots is one between the surfaces themselves, which no spline can close.
            coarse = between > SNUG + ROUNDING * abs(points).max() + 2 * at_knots.max()
            if not coarse.any() or len(t) > MAX_STEPS:
                break
            coarse = np.convolve(coarse, np.ones(3), "same") > 0  # a sudden change of step makes a spline ring
            t = np.union1d(t, (t[:-1] + t[1:])[coarse] / 2)
        assert best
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
    loops, left = [], uses[::-1]
    while left:
        checkpoint()
        loop = [left.pop()]
        # A loop that is left open makes the solid invalid, which is then reported.
        while (use := _next(loop[-1], [*left, loop[0]])) and use is not loop[0]:
            loop.append(use)
            left = [other for other in left if other is not use]
        loops.append(loop)
    return loops


def _next(last: Use, uses: list[Use]) -> Use | None:
    """The edge that carries on in (u, v), where a vertex on a seam is two places. Of two, it turns more to the left."""
    choices = [use for use in uses if use.vertex(False) is last.vertex(True)]
    if len(choices) < 2:
        return choices[0] if choices else None
    behind, here = last.uv(1 - GLANCE, 1)
    start, ahead = np.array([use.uv(0, GLANCE) for use in choices]).T
    clockwise = np.angle((behind - here) * (ahead - start).conj()) % tau
    return choices[np.lexsort((clockwise, abs(start - here) > pi))[0]]
