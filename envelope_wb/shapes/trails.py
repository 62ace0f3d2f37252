"""Reads spines and splines for the tools that carry a size along them."""

from __future__ import annotations

from dataclasses import replace

import FreeCAD as App
import numpy as np
import Part

from ..errors import InputError
from ..geometry.arrays import Array, xy
from ..geometry.splines.curves import Chain, concatenate, homogeneous
from ..texts import tr
from .edges import points, read_edge
from .plane import Plane
from .sources import Geometry, sources


def flattened(chain: Chain, plane: Plane) -> Chain:
    """The chain in the plane's coordinates, with z = 0."""
    poles, centres = (xy(plane.coordinates(each)) @ np.eye(2, 3) for each in (chain.poles, chain.centres))
    return replace(chain, spans=homogeneous(poles, chain.spans[..., 3]), centres=centres)


def read_sized_poles(geometry: Geometry, role: str, plane: Plane, sizes: Array) -> Array:
    """The spans of splines in the plane's coordinates, with one of the `sizes` as the z of each pole.

    There is one size for all, or one for each pole, edge by edge.
    """
    splines = [
        _spline(edge, source.edge_name(number))
        for source in sources(geometry, role)
        for number, edge in enumerate(source.shape.Edges)
        if not edge.Degenerated
    ]
    count = sum(curve.NbPoles for curve, _ in splines)
    if len(sizes) not in (1, count):
        raise InputError(
            tr(
                "The {role} has {count} poles, and there are {given} scales. Give one for all, or one for each pole.",
                role=tr(role),
                count=count,
                given=len(sizes),
            )
        )
    heights = iter(np.broadcast_to(sizes, count).tolist())
    for curve, _ in splines:
        for number, place in enumerate(plane.coordinates(points(curve.getPoles())).tolist(), 1):
            curve.setPole(number, App.Vector(place.real, place.imag, next(heights)))
    return concatenate(
        [read_edge(curve.toShape(*bounds), tr("the {role}", role=tr(role))) for curve, bounds in splines]
    ).spans


def _spline(edge: Part.Edge, name: str) -> tuple[Part.BSplineCurve | Part.BezierCurve, tuple[float, float]]:
    """A copy of an edge's curve, and its range. A line has its two ends for poles."""
    try:
        curve = edge.Curve
    except TypeError:
        curve = None  # a type that FreeCAD does not wrap
    if isinstance(curve, (Part.Line, Part.LineSegment)):
        line = Part.BezierCurve()
        line.setPoles([edge.valueAt(end) for end in edge.ParameterRange])
        return line, (0.0, 1.0)
    if not isinstance(curve, (Part.BSplineCurve, Part.BezierCurve)):
        raise InputError(
            tr("{name}, at {at}, has no poles. Select only splines and lines, or convert it to a B-spline.", name=name),
            [edge.valueAt(sum(edge.ParameterRange) / 2)],
        )
    return curve, edge.ParameterRange
