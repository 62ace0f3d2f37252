"""Turns planar edges into the curves that Sketcher takes, and finds the ends that meet."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import FreeCAD as App
import numpy as np
import Part
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.splines.chaining import CONFUSION
from ..geometry.splines.curves import concatenate
from ..texts import tr
from .edges import points, read_edge
from .markers import SHORTEST, vector
from .plane import Plane, planes_of
from .read import has_curve, read_edges
from .sources import Geometry, placement, sources

# Sketcher's numbers for the ends of a curve.
START, END = 1, 2
UP = App.Vector(0, 0, 1)


@dataclass(frozen=True)
class Tracing:
    """`curves` and lone `points` lie in the XY plane of `placement`. A joint is (curve, end, other curve, its end)."""

    placement: App.Placement
    curves: list[Part.Geometry]
    joints: list[tuple[int, int, int, int]]
    points: list[Part.Point]

    @property
    def has_gaps(self) -> bool:
        """Whether Sketcher's solver would have to move an end."""
        ends = ((_end(self.curves[a], i), _end(self.curves[b], j)) for a, i, b, j in self.joints)
        return any(one.distanceToPoint(other) > CONFUSION for one, other in ends)

    def wires(self) -> Part.Shape:
        """The shape that Sketcher makes of the curves, in the sketch's own coordinates."""
        wires = [Part.Wire(edges) for edges in Part.sortEdges([curve.toShape() for curve in self.curves])]
        return wires[0] if len(wires) == 1 else Part.Compound(wires)


def trace(geometry: Geometry, tolerance: float, gap: float) -> Tracing:
    """The edges of an argument, which must be planar within `tolerance`, joined across gaps up to `gap`."""
    (plane,) = planes_of([concatenate(read_edges(geometry, "shape"))], placement(geometry), tolerance)
    frame = _frame(plane)
    whole = Part.Compound([source.shape for source in sources(geometry, "shape")]).transformed(frame.inverse().Matrix)
    curves = [_curve(edge) for edge in whole.Edges if has_curve(edge) and edge.Length > SHORTEST]
    on_edges = {vertex.hashCode() for edge in whole.Edges for vertex in edge.Vertexes}
    lone = [vertex.Point for vertex in whole.Vertexes if vertex.hashCode() not in on_edges]
    if stray := [frame.multVec(point) for point in lone if abs(point.z) > tolerance]:
        raise InputError(tr("The point at {at} does not lie in the plane of the curves. Leave it out."), stray)
    return Tracing(frame, curves, _joints(curves, gap), [Part.Point(_flat(point)) for point in lone])


def _frame(plane: Plane) -> App.Placement:
    """Its origin is the plane's point nearest to the global one, so that a shape in XY keeps its coordinates."""
    axes = App.Rotation(vector(plane.x), vector(plane.y), vector(plane.normal), "ZXY")
    return App.Placement(vector(plane.normal * (plane.origin @ plane.normal)), axes)


def _curve(edge: Part.Edge) -> Part.Geometry:
    first, last = edge.ParameterRange
    try:
        curve = edge.Curve
    except TypeError:  # a type that FreeCAD does not wrap
        return _spline_of_spans(edge)
    if isinstance(curve, (Part.Line, Part.LineSegment)):
        return Part.LineSegment(_flat(edge.valueAt(first)), _flat(edge.valueAt(last)))
    if isinstance(curve, (Part.Circle, Part.Ellipse)):
        return _conic(curve, first, last)
    if not isinstance(curve, Part.BSplineCurve):
        return _spline_of_spans(edge)
    ends = curve.FirstParameter, curve.LastParameter
    is_whole = max(abs(first - ends[0]), abs(last - ends[1])) <= 1e-11 * (last - first)
    if curve.isPeriodic() and not is_whole:
        return _spline_of_spans(edge)  # OCC's `segment` can go wrong near the seam.
    if not (is_whole and (curve.isPeriodic() or _is_clamped(curve))):
        curve.segment(first, last)  # Sketcher takes the end poles for the ends.
    for number, pole in enumerate(curve.getPoles(), 1):
        curve.setPole(number, _flat(pole))
    return curve


def _is_clamped(spline: Part.BSplineCurve) -> bool:
    multiplicities = spline.getMultiplicities()
    return bool(multiplicities[0] == multiplicities[-1] == spline.Degree + 1)


def _conic(conic: Part.Circle | Part.Ellipse, first: float, last: float) -> Part.Geometry:
    """Sketcher's arcs run anticlockwise, and the angles of a circle count from the X axis."""
    if conic.Axis.z < 0:
        first, last = -last, -first
    centre, x = _flat(conic.Location), _flat(conic.XAxis)
    if isinstance(conic, Part.Circle):
        whole, arc, turn = Part.Circle(centre, UP, conic.Radius), Part.ArcOfCircle, math.atan2(x.y, x.x)
    else:
        whole, arc, turn = Part.Ellipse(centre, conic.MajorRadius, conic.MinorRadius), Part.ArcOfEllipse, 0.0
        whole.XAxis = x
    is_whole = (math.tau - (last - first)) * whole.length() / math.tau < SHORTEST
    return whole if is_whole else arc(whole, first + turn, last + turn)


def _spline_of_spans(edge: Part.Edge) -> Part.BSplineCurve:
    """Any other curve as `read_edge` has it: exactly, if it is rational."""
    chain = read_edge(edge, tr("An edge"))
    count, degree, weights = len(chain.spans), chain.degree, chain.spans[..., 3]
    # Neighbouring spans share a pole, so each is scaled to start with the weight that the one before ends with.
    weights = weights / weights[:, :1] * np.cumprod([1.0, *(weights[:-1, -1] / weights[:-1, 0])])[:, None]
    poles = [_flat(vector(pole)) for pole in (chain.poles[0, 0], *chain.poles[:, 1:].reshape(-1, 3))]
    multiplicities, knots = [degree + 1, *[degree] * (count - 1), degree + 1], list(range(count + 1))
    spline = Part.BSplineCurve()
    spline.buildFromPolesMultsKnots(
        poles, multiplicities, knots, False, degree, [1.0, *weights[:, 1:].ravel().tolist()]
    )
    return spline


def _joints(curves: list[Part.Geometry], gap: float) -> list[tuple[int, int, int, int]]:
    """Ends that coincide are joined first, and then those left over, so that an edge below the gap does not collapse.

    Where n ends meet there are n - 1 joints: Sketcher would call any more redundant.
    """
    ends = [(number, end) for number, curve in enumerate(curves) if not _is_endless(curve) for end in (START, END)]
    if not ends:
        return []
    places = points(_end(curves[number], end) for number, end in ends)
    nodes = _clusters(places, SHORTEST)
    loose = np.flatnonzero(np.bincount(nodes)[nodes] == 1)
    if len(loose):
        nodes[loose] = len(ends) + _clusters(places[loose], gap)
    neighbours = [(a, b) for a, b in pairwise(np.argsort(nodes, kind="stable")) if nodes[a] == nodes[b]]
    return [
        (*ends[a], *ends[b]) for a, b in neighbours if ends[a][0] != ends[b][0] or curves[ends[a][0]].length() > 2 * gap
    ]


def _clusters(places: Array, reach: float) -> Array:
    """A label for each place, shared by those that steps of up to `reach` connect."""
    a, b = cKDTree(places).query_pairs(reach, output_type="ndarray").T
    return connected_components(coo_matrix((np.ones(len(a)), (a, b)), shape=(len(places),) * 2), directed=False)[1]


def _end(curve: Part.Geometry, end: int) -> App.Vector:
    return curve.StartPoint if end == START else curve.EndPoint


def _is_endless(curve: Part.Geometry) -> bool:
    return isinstance(curve, (Part.Circle, Part.Ellipse)) or (
        isinstance(curve, Part.BSplineCurve) and curve.isPeriodic()
    )


def _flat(point: App.Vector) -> App.Vector:
    return App.Vector(point.x, point.y, 0)
