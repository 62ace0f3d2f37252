"""Writes the shells of a pipe as a solid."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import Part
from scipy.interpolate import BSpline

from ..checkpoints import checkpoint, counted, stage, step
from ..errors import ToleranceError
from ..formats import keeps_old_edges
from ..geometry.arrays import Array
from ..geometry.pipes.bands import CIRCLE, Ball, Cone, Conic, Curve, Frame, Line, Rational, Torus, Tube
from ..geometry.pipes.shells import Edge, Face, Shell, Surface, Use, Vertex
from ..geometry.pipes.vectors import cartesian, length
from ..texts import tr
from .brep import Brep, frame_row, knot_row, row

# STEP keeps 13 digits. Tolerances are at least this share of the size, or a solid of 50 m would not read back.
STEP_ROUNDING = 2e-11

# A fillet around the end of a tube misses its seam slightly, which OCC forgives only if a millimetre is less in u than
# in v. So u is divided by this many times the tube's length over its radius, but by the second number at most.
SQUEEZE, MOST_SQUEEZE = 10, 100


@stage("writing")
def solid(origin: Array, outside: Shell, inside: Shell | None = None) -> Part.Solid:
    """The valid solid within one shell and around another, which shares its flat ends if it has any."""
    faces = [(True, face) for face in outside.faces()] + [(False, face) for face in (inside.faces() if inside else [])]
    with step(0, 3):
        stated = _Solid(origin, faces)
    with step(1, 3):
        checkpoint()
        result = stated.read().Solids[0]
    with step(2, 3):
        checkpoint()
        valid = result.isValid()
    if not valid:
        culprit = next((face for face in counted(result.Faces) if not face.isValid()), result)
        raise ToleranceError(
            tr("OCC rejects the solid near {at}. Change the radius or the tolerance slightly."),
            [culprit.Vertexes[0].Point],
        )
    return result


class _Solid(Brep):
    """Faces come with a flag that is false for those of the inner shell."""

    def __init__(self, origin: Array, faces: list[tuple[bool, Face]]) -> None:
        super().__init__(origin)
        self.extent = float(np.ptp([use.vertex(True).point for _, face in faces for use in face.loop], axis=0).max())
        caps = [face for _, face in faces if isinstance(face.surface, Frame)]
        walls = [(outer, face) for outer, face in faces if not isinstance(face.surface, Frame)]
        self.squeezes: dict[int, float] = {}
        self.edges = self._edges([face for _, face in walls])
        written = [
            (outer, self._face(number, [(True, face.loop)])) for number, (outer, face) in enumerate(walls, start=1)
        ]
        for cap, *bore in (caps[end::2] for end in range(min(len(caps), 2))):
            loops = [(True, cap.loop)] + [(False, face.loop) for face in bore]
            written.append((True, self._face(self.enter("Surfaces", self._surface(cap.surface)), loops)))
        shells = [written] if caps else [[face for face in written if face[0] == outer] for outer in (True, False)]
        self.shape("So\n\n0100000", [(True, self.shape("Sh\n\n0101100", shell)) for shell in shells if shell])

    def tolerance(self, gap: float) -> float:
        return max(super().tolerance(gap), STEP_ROUNDING * self.extent)

    def _edges(self, faces: list[Face]) -> dict[Edge, int]:
        """Writes the surfaces of the faces, in order, and then all vertices and edges."""
        uses: dict[Edge, dict[int, list[Use]]] = defaultdict(lambda: defaultdict(list))
        slack: dict[Vertex, float] = defaultdict(float)
        for face in counted(faces):
            number = self.enter("Surfaces", self._surface(face.surface))
            self.squeezes[number] = _squeeze(face.surface)
            for use in face.loop:
                uses[use.edge][number].append(use)
        for edge in uses:
            checkpoint()
            for vertex, end in zip(edge.vertices, edge.curve(np.array(edge.bounds))):
                slack[vertex] = max(slack[vertex], edge.gap + float(length(end - vertex.point)))
        vertices = {vertex: self.vertex(vertex.point, gap) for vertex, gap in slack.items()}
        return {edge: self._edge(edge, by_surface, vertices) for edge, by_surface in uses.items()}

    def _edge(self, edge: Edge, uses: dict[int, list[Use]], vertices: dict[Vertex, int]) -> int:
        checkpoint()
        bounds = row(edge.bounds)
        lines = ["Ed", f" {self.tolerance(edge.gap)} 1 1 0"]
        lines.append(f"1 {self.enter('Curves', _curve(edge.curve, self.origin))} 0 {bounds}")
        for surface, on_it in uses.items():
            forward_first = sorted(on_it, key=lambda use: not use.forward)
            squeezed = [_squeezed(use.image, edge, self.squeezes[surface]) for use in forward_first if use.image]
            images = [self.enter("Curve2ds", _curve(image, np.zeros(2))) for image in squeezed]
            head = f"2 {images[0]}" if len(images) == 1 else f"3 {images[0]} {images[1]} G1"
            lines.append(f"{head} {surface} 0 {bounds}")
        start, end = (vertices[vertex] for vertex in edge.vertices)
        return self.shape("\n".join([*lines, "0", "", "0101000"]), [(True, start), (False, end)])

    def _face(self, surface: int, loops: list[tuple[bool, list[Use]]]) -> int:
        wires = [
            (same, self.shape("Wi\n\n0101100", [(use.forward, self.edges[use.edge]) for use in loop]))
            for same, loop in loops
        ]
        return self.shape(f"Fa\n0 {self.tolerance(0)} {surface} 0\n\n0101000", wires)

    def _surface(self, surface: Surface) -> str:
        match surface:
            case Frame():
                return f"1 {frame_row(surface, self.origin)}"
            case Cone(half_angle=0):
                return f"2 {frame_row(surface.frame, self.origin)} {row([surface.radius])}"
            case Cone():
                return f"3 {frame_row(surface.frame, self.origin)} {row([surface.radius, surface.half_angle])}"
            case Ball():
                return f"4 {frame_row(surface.frame, self.origin)} {row([surface.radius])}"
            case Torus():
                return f"5 {frame_row(surface.frame, self.origin)} {row([surface.major, surface.minor])}"
        assert isinstance(surface, Tube)
        poles, (v_count, v_knots) = surface.poles, knot_row(surface.rings.t)
        u_count, u_knots = knot_row(CIRCLE.t / _squeeze(surface))
        sizes = f"{CIRCLE.k} {surface.rings.k} {poles.shape[0]} {poles.shape[1]} {u_count} {v_count}"
        return f"9 1 1 0 0 {sizes} {_weighted(poles, self.origin)}\n{u_knots}\n{v_knots}"


def _squeeze(surface: Surface) -> float:
    """What its u is divided by."""
    if not isinstance(surface, Tube) or keeps_old_edges():
        return 1.0
    spoke = length(surface.rings.c[:, 1, :3]).mean() / surface.rings.c[:, 0, 3].mean()
    return float(np.clip(SQUEEZE * (surface.end - surface.start) / spoke, 1, MOST_SQUEEZE))


def _squeezed(image: Curve, edge: Edge, factor: float) -> Curve:
    if factor == 1:
        return image
    spline = (
        image if isinstance(image, BSpline) else BSpline(np.repeat(edge.bounds, 2), image(np.array(edge.bounds)), 1)
    )
    return BSpline.construct_fast(spline.t, spline.c * [1 / factor, 1], spline.k)


def _curve(curve: Curve, origin: Array) -> str:
    match curve:
        case Line():
            return f"1 {row(curve.point + origin)} {row(curve.direction)}"
        case Conic() if curve.major == curve.minor:
            return f"2 {frame_row(curve.frame, origin)} {row([curve.major])}"
        case Conic():
            return f"3 {frame_row(curve.frame, origin)} {row([curve.major, curve.minor])}"
    rational = isinstance(curve, Rational)
    spline = curve.spline if isinstance(curve, Rational) else curve
    count, knots = knot_row(spline.t)
    poles = _weighted(spline.c, origin) if rational else row(spline.c + origin)
    return f"7 {rational:d} 0 {spline.k} {len(spline.c)} {count} {poles}\n{knots}"


def _weighted(poles: Array, origin: Array) -> str:
    return row(np.concatenate([cartesian(poles) + origin, poles[..., 3:]], axis=-1))
