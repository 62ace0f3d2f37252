"""Writes fitted curves as native edges, wires and faces.

They are stated in OCC's format, since `Part.Wire` takes a time that grows with the square of its edges.
"""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Sequence
from itertools import pairwise

import FreeCAD as App
import Part

from ..checkpoints import checkpoint, counted, stage
from ..formats import current_layout, keeps_old_edges
from ..geometry.regions.division import divided
from ..geometry.regions.faces import plainly_valid
from ..geometry.splines.chaining import CONFUSION
from ..geometry.splines.fitting import Fitted
from ..geometry.splines.native import Arc, Curve, Edge, Line, Spline
from .brep import Brep, row
from .face_checks import accepted
from .plane import Plane


@stage("writing")
def curves(fitted: Sequence[Sequence[Curve]], plane: Plane) -> Part.Compound:
    """A compound of edges."""
    writer = _Writer(plane)
    return writer.compound([writer.lone_edge(edge) for path in counted(fitted) for edge in path])


@stage("writing")
def wires(fitted: Sequence[Sequence[Edge]], plane: Plane) -> Part.Compound:
    """A compound with a wire for each path. Those that close are divided as the faces within them would be."""
    writer, paths = _Writer(plane), [list(path) for path in fitted if path]
    rings = [k for k, path in enumerate(paths) if path[0].start == path[-1].end and not keeps_old_edges()]
    for k, (loop,) in zip(rings, divided([[paths[k]] for k in rings])[0]):
        paths[k] = loop
    return writer.compound([writer.wire(path) for path in counted(paths)])


def vertices(points: Iterable[complex], plane: Plane) -> list[Part.Vertex]:
    return [Part.Vertex(App.Vector(*plane.point(point))) for point in points]


@stage("writing")
def faces(region: Sequence[Fitted], plane: Plane) -> Part.Compound:
    """A compound of valid faces that OCC measures truly.

    Each is given as its outline, anticlockwise, and then its holes, clockwise.
    """
    layout, counts = current_layout(), list[int]()
    if not keeps_old_edges():
        region, counts = divided(region, layout.earlier_division())
    # The proof takes a fifth of the time of OCC's check on a letter, and grows only in step with the edges.
    plain = plainly_valid(region).tolist() if region else []
    writer = _Writer(plane)
    result = writer.compound([writer.face(loops) for loops in counted(region)])
    if not all(plain):
        written = zip(result.childShapes(), counted(region), plain)
        result = Part.Compound([face if sure else accepted(face, loops, plane) for face, loops, sure in written])
    layout.note_division(counts)
    return result


class _Writer(Brep):
    """Each method enters a shape, and gives its number. They work on Python's own numbers, which is faster for few."""

    def __init__(self, plane: Plane) -> None:
        super().__init__(plane.origin)
        self.frame = [vector.tolist() for vector in (plane.origin, plane.x, plane.y, plane.normal)]
        self.precision = self.tolerance(0.0)

    def compound(self, members: list[int]) -> Part.Compound:
        self.shape("Co\n\n1100000", [(True, member) for member in members])
        return Part.cast_to_shape(self.read())

    def face(self, loops: Fitted) -> int:
        origin, x, y, normal = self.frame
        surface = self.enter("Surfaces", f"1 {row([origin, normal, x, y])}")
        return self.shape(f"Fa\n0 {self.precision} {surface} 0\n\n0101000", [(True, self.wire(loop)) for loop in loops])

    def wire(self, path: Sequence[Curve]) -> int:
        closed = abs(path[0].start - path[-1].end) <= CONFUSION
        joints = [self._vertex(edge.start) for edge in path]
        joints.append(joints[0] if closed else self._vertex(path[-1].end))
        edges = [(True, self._edge(edge, *ends)) for edge, ends in zip(path, pairwise(joints))]
        return self.shape(f"Wi\n\n0101{closed:d}00", edges)

    def lone_edge(self, edge: Curve) -> int:
        start = self._vertex(edge.start)
        return self._edge(edge, start, start if abs(edge.start - edge.end) <= CONFUSION else self._vertex(edge.end))

    def _vertex(self, point: complex) -> int:
        return self.shape(f"Ve\n{self.precision}\n{self._point(point)}\n0 0\n\n0101101", [])

    def _edge(self, edge: Curve, start: int, end: int) -> int:
        checkpoint()
        curve, first, last = self._curve(edge)
        head = f"Ed\n{self.precision} 1 1 0\n1 {self.enter('Curves', curve)} 0 {first} {last}\n0\n\n0101000"
        return self.shape(head, [(True, start), (False, end)])

    def _curve(self, edge: Curve) -> tuple[str, float, float]:
        """Its entry, and the range of its parameter."""
        if isinstance(edge, Line):
            length = abs(edge.end - edge.start)
            return f"1 {self._point(edge.start)} {self._vector((edge.end - edge.start) / length)}", 0, length
        if isinstance(edge, Arc):
            (radius, angle), sense = cmath.polar(edge.start - edge.centre), 1 if edge.sweep > 0 else -1
            axis, x = " ".join([str(sense * each) for each in self.frame[3]]), cmath.rect(1, angle)
            frame = f"{self._point(edge.centre)} {axis} {self._vector(x)} {self._vector(1j * sense * x)}"
            return f"2 {frame} {radius}", 0, abs(edge.sweep)
        nurbs = edge.bspline() if isinstance(edge, Spline) else edge
        poles = [self._point(pole) for pole in nurbs.poles]
        if nurbs.weights:
            poles = [f"{pole} {weight}" for pole, weight in zip(poles, nurbs.weights)]
        knots = [f"{knot} {count}" for knot, count in zip(nurbs.knots, nurbs.multiplicities)]
        head = f"7 {bool(nurbs.weights):d} 0 {nurbs.degree} {len(poles)} {len(knots)}"
        return " ".join([head, *poles, *knots]), nurbs.knots[0], nurbs.knots[-1]

    def _point(self, point: complex) -> str:
        (x, y, z), (ux, uy, uz), (vx, vy, vz), _ = self.frame
        u, v = point.real, point.imag
        return f"{x + u * ux + v * vx} {y + u * uy + v * vy} {z + u * uz + v * vz}"

    def _vector(self, vector: complex) -> str:
        _, (ux, uy, uz), (vx, vy, vz), _ = self.frame
        u, v = vector.real, vector.imag
        return f"{u * ux + v * vx} {u * uy + v * vy} {u * uz + v * vz}"
