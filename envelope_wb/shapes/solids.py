"""Writes the shells of a pipe as a solid.

FreeCAD's Python cannot give an edge its curves on two faces, and sewing and booleans, which could find them, are slow
and fail on tangent faces. But it reads OCC's BREP format, in which the whole topology can be stated as it is.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import Part
from scipy.interpolate import BSpline

from ..errors import ToleranceError
from ..geometry.arrays import Array
from ..geometry.pipes.bands import CIRCLE, Ball, Cone, Conic, Curve, Frame, Line, Rational, Torus, Tube
from ..geometry.pipes.shells import Edge, Face, Shell, Surface, Use, Vertex
from ..geometry.pipes.vectors import cartesian, length
from ..geometry.splines.chaining import CONFUSION

# A tolerance is this many times the greatest gap that was seen, because OCC looks in other places.
MARGIN = 1.5

# A shape within another: whether it keeps its orientation, and its number.
Child = tuple[bool, int]


def solid(origin: Array, outside: Shell, inside: Shell | None = None) -> Part.Solid:
    """The valid solid within one shell and around another, which shares its flat ends if it has any."""
    faces = [(True, face) for face in outside.faces()] + [(False, face) for face in (inside.faces() if inside else [])]
    shape = Part.Shape()
    shape.importBrepFromString(_Brep(origin, faces).text(), False)
    result = shape.Solids[0]
    if not result.isValid():
        culprit = next((face for face in result.Faces if not face.isValid()), result)
        raise ToleranceError(
            "OCC rejects the solid near {at}. Change the radius or the tolerance slightly.", [culprit.Vertexes[0].Point]
        )
    return result


class _Brep:
    """The tables of a BREP file, version 1. Faces come with a flag that is false for those of the inner shell."""

    def __init__(self, origin: Array, faces: list[tuple[bool, Face]]) -> None:
        self.origin = origin
        self.tables: dict[str, list[str]] = {"Curve2ds": [], "Curves": [], "Surfaces": []}
        self.shapes: list[tuple[str, list[Child]]] = []
        caps = [face for _, face in faces if isinstance(face.surface, Frame)]
        walls = [(outer, face) for outer, face in faces if not isinstance(face.surface, Frame)]
        self.edges = self._edges([face for _, face in walls])
        written = [
            (outer, self._face(number, [(True, face.loop)])) for number, (outer, face) in enumerate(walls, start=1)
        ]
        for cap, *bore in (caps[end::2] for end in range(min(len(caps), 2))):
            loops = [(True, cap.loop)] + [(False, face.loop) for face in bore]
            written.append((True, self._face(self._enter("Surfaces", self._surface(cap.surface)), loops)))
        shells = [written] if caps else [[face for face in written if face[0] == outer] for outer in (True, False)]
        self._shape("So\n\n0100000", [(True, self._shape("Sh\n\n0101100", shell)) for shell in shells if shell])

    def text(self) -> str:
        curves2d, curves, surfaces = ([f"{name} {len(rows)}", *rows] for name, rows in self.tables.items())
        lines = ["CASCADE Topology V1, (c) Matra-Datavision", "Locations 0", *curves2d, *curves]
        lines += ["Polygon3D 0", "PolygonOnTriangulations 0", *surfaces, "Triangulations 0", ""]
        lines.append(f"TShapes {len(self.shapes)}")
        for head, children in self.shapes:  # which the format numbers from the last one back
            lines += [head, "".join(f"{'+' if same else '-'}{len(self.shapes) - k} 0 " for same, k in children) + "*"]
        return "\n".join([*lines, "", "+1 0", ""])

    def _edges(self, faces: list[Face]) -> dict[Edge, int]:
        """Writes the surfaces of the faces, in order, and then all vertices and edges."""
        uses: dict[Edge, dict[int, list[Use]]] = defaultdict(lambda: defaultdict(list))
        slack: dict[Vertex, float] = defaultdict(float)
        for face in faces:
            number = self._enter("Surfaces", self._surface(face.surface))
            for use in face.loop:
                uses[use.edge][number].append(use)
        for edge in uses:
            for vertex, end in zip(edge.vertices, edge.curve(np.array(edge.bounds))):
                slack[vertex] = max(slack[vertex], edge.gap + float(length(end - vertex.point)))
        vertices = {
            vertex: self._shape(f"Ve\n{self._tolerance(gap)}\n{_row(vertex.point + self.origin)}\n0 0\n\n0101101", [])
            for vertex, gap in slack.items()
        }
        return {edge: self._edge(edge, by_surface, vertices) for edge, by_surface in uses.items()}

    def _edge(self, edge: Edge, uses: dict[int, list[Use]], vertices: dict[Vertex, int]) -> int:
        bounds = _row(edge.bounds)
        lines = ["Ed", f" {self._tolerance(edge.gap)} 1 1 0"]
        lines.append(f"1 {self._enter('Curves', _curve(edge.curve, self.origin))} 0 {bounds}")
        for surface, on_it in uses.items():
            forward_first = sorted(on_it, key=lambda use: not use.forward)
            images = [self._enter("Curve2ds", _curve(use.image, np.zeros(2))) for use in forward_first if use.image]
            head = f"2 {images[0]}" if len(images) == 1 else f"3 {images[0]} {images[1]} G1"
            lines.append(f"{head} {surface} 0 {bounds}")
        start, end = (vertices[vertex] for vertex in edge.vertices)
        return self._shape("\n".join([*lines, "0", "", "0101000"]), [(True, start), (False, end)])

    def _face(self, surface: int, loops: list[tuple[bool, list[Use]]]) -> int:
        wires = [
            (same, self._shape("Wi\n\n0101100", [(use.forward, self.edges[use.edge]) for use in loop]))
            for same, loop in loops
        ]
        return self._shape(f"Fa\n0 {CONFUSION} {surface} 0\n\n0101000", wires)

    def _surface(self, surface: Surface) -> str:
        match surface:
            case Frame():
                return f"1 {_frame(surface, self.origin)}"
            case Cone(half_angle=0):
                return f"2 {_frame(surface.frame, self.origin)} {_row([surface.radius])}"
            case Cone():
                return f"3 {_frame(surface.frame, self.origin)} {_row([surface.radius, surface.half_angle])}"
            case Ball():
                return f"4 {_frame(surface.frame, self.origin)} {_row([surface.radius])}"
            case Torus():
                return f"5 {_frame(surface.frame, self.origin)} {_row([surface.major, surface.minor])}"
        assert isinstance(surface, Tube)
        poles, (u_count, u_knots), (v_count, v_knots) = surface.poles, _knots(CIRCLE), _knots(surface.rings)
        sizes = f"{CIRCLE.k} {surface.rings.k} {poles.shape[0]} {poles.shape[1]} {u_count} {v_count}"
        return f"9 1 1 0 0 {sizes} {_weighted(poles, self.origin)}\n{u_knots}\n{v_knots}"

    def _tolerance(self, gap: float) -> float:
        return max(CONFUSION, MARGIN * gap + 4 * float(np.spacing(abs(self.origin).max())))

    def _enter(self, table: str, row: str) -> int:
        self.tables[table].append(row)
        return len(self.tables[table])

    def _shape(self, head: str, children: list[Child]) -> int:
        self.shapes.append((head, children))
        return len(self.shapes) - 1


def _curve(curve: Curve, origin: Array) -> str:
    match curve:
        case Line():
            return f"1 {_row(curve.point + origin)} {_row(curve.direction)}"
        case Conic() if curve.major == curve.minor:
            return f"2 {_frame(curve.frame, origin)} {_row([curve.major])}"
        case Conic():
            return f"3 {_frame(curve.frame, origin)} {_row([curve.major, curve.minor])}"
    rational = isinstance(curve, Rational)
    spline = curve.spline if isinstance(curve, Rational) else curve
    count, knots = _knots(spline)
    poles = _weighted(spline.c, origin) if rational else _row(spline.c + origin)
    return f"7 {rational:d} 0 {spline.k} {len(spline.c)} {count} {poles}\n{knots}"


def _frame(frame: Frame, origin: Array) -> str:
    return _row([frame.origin + origin, *frame.axes[[2, 0, 1]]])


def _weighted(poles: Array, origin: Array) -> str:
    return _row(np.concatenate([cartesian(poles) + origin, poles[..., 3:]], axis=-1))


def _knots(spline: BSpline) -> tuple[int, str]:
    knots, multiplicities = np.unique(spline.t, return_counts=True)
    return len(knots), " ".join(f"{knot!r} {count}" for knot, count in zip(knots.tolist(), multiplicities.tolist()))


def _row(numbers: Iterable[Any]) -> str:
    return " ".join(map(repr, np.ravel(np.asarray(numbers, float)).tolist()))
