"""Wheels with the symmetry of a kaleidoscope: half a tooth is cut and fitted, between two mirrors that do the rest.

The wedge of a wheel of n teeth lies between the x axis and the ray at π / n. Its sides are edges of the blank, so the
fit that does not cross them does not cross its own mirror images either.
"""

from __future__ import annotations

import cmath
from collections.abc import Callable
from math import pi

from ..regions.faces import region_of
from ..regions.region import Region
from ..splines.native import Arc, Edge, Line, Spline, backwards

# A spline runs on through a mirror if that moves it by less than this share of the tolerance.
SMOOTHING = 0.01

# An arc does if it is its own image, to this distance: far below the 1e-7 mm at which OCC tells points apart.
SAME_CENTRE = 1e-9


def wedge(radius: float, count: int) -> Region:
    rim = Arc(complex(radius), cmath.rect(radius, pi / count), 0j, pi / count)
    return region_of([[Line(0j, rim.start), rim, Line(rim.end, 0j)]])


def rim_of(outline: list[Edge]) -> list[Edge]:
    """The edges of what is left of a wedge, from the first mirror to the second."""
    apex = min(range(len(outline)), key=lambda k: abs(outline[k].start))
    return (outline[apex:] + outline[:apex])[1:-1]


def wheel(rim: list[Edge], count: int, tolerance: float) -> list[Edge]:
    """The whole outline. An arc through either mirror is one edge, and so is a smooth stretch through the first.

    Splines end at the second, since OCC misjudges the area within an edge of many lobes by several per cent.
    """
    step = cmath.rect(1, 2 * pi / count)
    tooth = backwards([_mirrored(edge) for edge in rim])
    tooth[-1:] = _united(tooth[-1], rim[0], SMOOTHING * tolerance) + rim[1:]
    if len(tooth) > 1:
        tooth = tooth[1:-1] + _united(tooth[-1], _turned(tooth[0], step), 0.0)
    return [_turned(edge, cmath.rect(1, 2 * pi * k / count)) for k in range(count) for edge in tooth]


def _united(a: Edge, b: Edge, smoothing: float) -> list[Edge]:
    """An edge and its mirror image, as one if they are one arc, or splines that need no more `smoothing` to be one."""
    if isinstance(a, Arc) and isinstance(b, Arc) and abs(a.centre - b.centre) <= SAME_CENTRE:
        return [Arc(a.start, b.end, a.centre, a.sweep + b.sweep)]
    if (
        isinstance(a, Spline)
        and isinstance(b, Spline)
        and abs((a.spans[-1][2] + b.spans[0][1]) / 2 - a.end) < smoothing
    ):
        return [Spline(a.spans + b.spans)]
    return [a, b]


def _mirrored(edge: Edge) -> Edge:
    return _mapped(edge, complex.conjugate, -1)


def _turned(edge: Edge, rotation: complex) -> Edge:
    return _mapped(edge, rotation.__mul__, 1)


def _mapped(edge: Edge, isometry: Callable[[complex], complex], sense: int) -> Edge:
    if isinstance(edge, Spline):
        return Spline([[isometry(pole) for pole in span] for span in edge.spans])
    start, end = isometry(edge.start), isometry(edge.end)
    return Arc(start, end, isometry(edge.centre), sense * edge.sweep) if isinstance(edge, Arc) else Line(start, end)
