"""Writes a quilt of fitted surfaces as a solid or a face, with primitives, lines and circles where they are exact."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import Part
from scipy.interpolate import BSpline

from ..checkpoints import checkpoint, stage
from ..errors import ToleranceError
from ..formats import keeps_old_edges
from ..geometry.arrays import Array
from ..geometry.pipes.bands import Conic, Line
from ..geometry.pipes.vectors import dot, length
from ..geometry.splines.chaining import CONFUSION
from ..geometry.surfaces.fitting import Surface
from ..geometry.surfaces.quadrature import agrees, whole_integrals
from ..geometry.surfaces.shells.facings import Facing
from ..geometry.surfaces.shells.primitives import Kind, Primitive, simple_curve
from ..geometry.surfaces.shells.quilts import Hem, Quilt, Seam, quilt
from ..texts import tr
from .brep import Brep, Child, frame_row, row

# Two images that meet in a node end this many radians apart at least if that is a pole, which needs an edge of its own.
POLE_GAP = 1e-4


@stage("writing")
def solid(quilt: Quilt, facings: Sequence[Facing | None]) -> Part.Solid:
    """The valid solid within the quilt's largest shell, and around any others.

    OCC takes an outline with a cusp for one that crosses itself. Such a face keeps its fit, on which it has none.
    """
    outward = _outward(quilt)
    while not (result := _solid(quilt, facings, outward)).isValid():
        members = sorted(_members(facings), key=lambda group: quilt.shell[group[0]])
        rejected = {k: each for group, each in zip(members, result.Faces) if not each.isValid() for k in group}
        if not any(facings[k] for k in rejected):
            raise ToleranceError(
                tr("OCC rejects the solid near {at}. Change the motion or the tolerance slightly."),
                [next(iter(rejected.values()), result).Vertexes[0].Point],
            )
        facings = [None if k in rejected else facing for k, facing in enumerate(facings)]
    return result


@stage("writing")
def face(surface: Surface, candidates: Sequence[Primitive], reach: float) -> Part.Face | None:
    """A fitted surface by itself, on one of the primitives, unless OCC rejects it."""
    stops, spans = np.zeros((0, 3)), max(map(len, surface.knots))
    while True:
        alone = quilt([surface], reach, closed=False, stops=stops)
        if not (alone.free and (facing := Facing.of(surface, alone.outlines[0], candidates))):
            return None
        result = _Quilted(alone, [facing]).read().Faces[0]
        if (
            keeps_old_edges()
            or facing.primitive.kind is not Kind.PLANE
            or len(stops) > spans
            or _is_measured(result, surface)
        ):
            return result if result.isValid() else None
        # OCC measures a plane along its edges alone, so only those need dividing.
        shares = np.linspace(0, 1, len(stops) + 3)[1:-1]
        stops = surface.grid(np.array([0.0, 1.0]), np.quantile(np.unique(surface.knots[1]), shares)).reshape(-1, 3)


def _is_measured(flat: Part.Face, surface: Surface) -> bool:
    return agrees(
        flat.Area, np.array(flat.CenterOfMass), whole_integrals(surface), surface, flat.BoundBox.DiagonalLength
    )


def _solid(quilt: Quilt, facings: Sequence[Facing | None], outward: Array) -> Part.Solid:
    brep = _Quilted(quilt, facings)
    faces = {k: (bool(outward[k]) == upright, face) for k, (upright, face) in brep.faces.items()}
    shells = [[face for k, face in faces.items() if quilt.shell[k] == each] for each in np.unique(quilt.shell)]
    brep.shape("So\n\n0100000", [(True, brep.shape("Sh\n\n0101100", members)) for members in shells])
    return brep.read().Solids[0]


def _members(facings: Sequence[Facing | None]) -> list[list[int]]:
    """The numbers of the fitted surfaces that each face is made of. Those with the very same primitive are one."""
    groups = defaultdict(list)
    for number, facing in enumerate(facings):
        groups[id(facing.primitive) if facing else -1 - number].append(number)
    return list(groups.values())


class _Use(NamedTuple):
    """An `edge` in an outline. `ends` (2, 2) are its face's parameters where the outline enters and leaves it."""

    forward: bool
    edge: int
    nodes: tuple[int, int]
    ends: Array

    def reversed(self) -> _Use:
        return _Use(not self.forward, self.edge, self.nodes[::-1], self.ends[::-1])


class _Edge(NamedTuple):
    """All but its vertices. `images` are in the faces of its hems, of which the first leads. A plane needs none."""

    curve: Line | Conic | BSpline
    bounds: Array
    hems: list[Hem]
    images: list[BSpline | None]
    gap: float


class _Quilted(Brep):
    """`faces` go by their first fitted surface, and are marked if they have its normal."""

    def __init__(self, quilt: Quilt, facings: Sequence[Facing | None]) -> None:
        super().__init__(np.zeros(3))
        self.facings, members = facings, _members(facings)
        self.owner = {number: group[0] for group in members for number in group}
        for surface, facing in zip(quilt.surfaces, facings):
            if facing:
                primitive = facing.primitive
                self.enter("Surfaces", f"{primitive.kind:d} {frame_row(primitive.frame)} {row(primitive.sizes)}")
            else:
                self.enter_surface(surface)
        inner = {seam.leader: seam.follower for seam in quilt.seams if self._is_inner(seam)}
        inner |= {follower: leader for leader, follower in inner.items()}
        edges = [self._edge([seam.leader, seam.follower], seam) for seam in quilt.seams if seam.leader not in inner]
        edges += [self._edge([hem], None) for hem in quilt.free]
        self.vertices = self._vertices(quilt, edges)
        uses = {hem: use for edge in edges for hem, use in self._uses(edge)}
        self.faces = {group[0]: self._face([quilt.outlines[k] for k in group], uses, inner) for group in members}

    def _is_inner(self, seam: Seam) -> bool:
        """Whether it lies within a face, and is no edge."""
        one, other = seam.leader.face, seam.follower.face
        facing = self.facings[one]
        return self.owner[one] == self.owner[other] and (one != other or bool(facing and facing.seamless))

    def _is_flat(self, face: int) -> bool:
        return (facing := self.facings[face]) is not None and facing.primitive.kind is Kind.PLANE

    def _edge(self, hems: list[Hem], seam: Seam | None) -> _Edge:
        """Between primitives it may be a line or a circle. Otherwise it is the border of the first face."""
        checkpoint()
        leader = hems[0]
        curve, bounds, gap = leader.curve, np.array([leader.low, leader.high]), seam.gap if seam else 0.0
        if all(self.facings[hem.face] for hem in hems) and (simple := simple_curve(leader.curve(leader.scan))):
            curve, bounds = simple[0], np.array([0, simple[1]])
        images: list[BSpline | None] = []
        for hem in hems:
            facing = self.facings[hem.face]
            if facing is None:
                match = seam.match if seam and hem is not leader else BSpline(bounds.repeat(2), bounds, 1)
                images.append(BSpline(match.t, hem.places(match.c), match.k))
            elif self._is_flat(hem.face):
                images.append(None)
            else:
                image, stray = facing.image(hem, curve, leader.joints if curve is leader.curve else bounds)
                images.append(image)
                gap = max(gap, stray)
        return _Edge(curve, bounds, hems, images, gap)

    def _vertices(self, quilt: Quilt, edges: list[_Edge]) -> dict[int, int]:
        slack: dict[int, float] = defaultdict(float)
        for edge in edges:
            for node, point in zip(edge.hems[0].nodes, edge.curve(edge.bounds)):
                slack[node] = max(slack[node], edge.gap, float(length(point - quilt.nodes[node])))
        for hem in (hem for outline in quilt.outlines for hem in outline):
            for node, t in zip(hem.nodes, (hem.low, hem.high)):
                points = hem.curve(hem.scan if hem.nodes[0] == hem.nodes[1] else [t])
                slack[node] = max(slack[node], length(points - quilt.nodes[node]).max())
        return {node: self.vertex(quilt.nodes[node], float(gap)) for node, gap in slack.items()}

    def _uses(self, edge: _Edge) -> list[tuple[Hem, _Use]]:
        """Writes the edge. Its uses run the way of the outlines on the fitted surfaces."""
        nodes, bounds = edge.hems[0].nodes, row(edge.bounds)
        forward = [hem.rising == (hem.nodes == nodes) for hem in edge.hems]
        lines = ["Ed", f" {self.tolerance(edge.gap)} 1 1 0", f"1 {self._enter_curve(edge.curve)} 0 {bounds}"]
        images = [(h.face, self.enter_spline("Curve2ds", each)) for h, each in zip(edge.hems, edge.images) if each]
        if len(images) == 2 and images[0][0] == images[1][0]:
            facing = self.facings[images[0][0]]
            (number, first), (_, second) = images[:: 1 if forward[0] == (not facing or facing.upright) else -1]
            lines.append(f"3 {first} {second} C0 {self.owner[number] + 1} 0 {bounds}")
        else:
            lines += [f"2 {image} {self.owner[number] + 1} 0 {bounds}" for number, image in images]
        written = self._enter_edge(lines, nodes)
        uses = [_Use(True, written, nodes, each(edge.bounds) if each else np.zeros((2, 2))) for each in edge.images]
        return [(hem, use if ahead else use.reversed()) for hem, use, ahead in zip(edge.hems, uses, forward)]

    def _face(self, outlines: list[list[Hem]], uses: dict[Hem, _Use], inner: dict[Hem, Hem]) -> Child:
        number = outlines[0][0].face
        if (facing := self.facings[number]) is None:
            loops = [[uses.get(hem) or self._collapsed(number, hem.nodes[0], hem.corners) for hem in outlines[0]]]
        else:
            loops = sorted(self._loops(outlines, uses, inner), key=lambda loop: min(use.nodes[0] for use in loop))
        if facing and not self._is_flat(number):
            pairs = (zip(loop, [*loop[1:], loop[0]]) for loop in loops)
            loops = [[use for pair in each for use in self._up_to(number, *pair)] for each in pairs]
        wires = [(True, self.shape("Wi\n\n0101100", [(use.forward, use.edge) for use in each])) for each in loops]
        return not facing or facing.upright, self.shape(f"Fa\n0 {CONFUSION} {number + 1} 0\n\n0101000", wires)

    def _loops(self, outlines: list[list[Hem]], uses: dict[Hem, _Use], inner: dict[Hem, Hem]) -> Iterator[list[_Use]]:
        """Around faces on one primitive, as seen from its front. At an inner hem a loop goes on in the next outline."""
        following: dict[Hem, Hem] = {}
        left: dict[Hem, _Use] = {}
        for outline in outlines:
            facing = self.facings[outline[0].face]
            upright = bool(facing and facing.upright)
            hems = outline[:: 1 if upright else -1]
            following |= dict(zip(hems, [*hems[1:], hems[0]]))
            left |= {hem: uses[hem] if upright else uses[hem].reversed() for hem in hems if hem in uses}
        while left:
            hem, loop = next(iter(left)), []
            while hem in left or hem not in uses:
                loop += [left.pop(hem)] if hem in left else []
                hem = following[inner.get(hem, hem)]
            yield loop

    def _up_to(self, face: int, use: _Use, following: _Use) -> list[_Use]:
        ends = np.array([use.ends[1], following.ends[0]])
        return [use, self._collapsed(face, use.nodes[1], ends)] if np.ptp(ends[:, 0]) > POLE_GAP else [use]

    def _collapsed(self, face: int, node: int, ends: Array) -> _Use:
        reach = float(np.linalg.norm(ends[1] - ends[0]))
        image = self.enter("Curve2ds", f"1 {row(ends[0])} {row((ends[1] - ends[0]) / reach)}")
        lines = ["Ed", f" {CONFUSION} 1 1 1", f"2 {image} {face + 1} 0 {row([0, reach])}"]
        return _Use(True, self._enter_edge(lines, (node, node)), (node, node), ends)

    def _enter_curve(self, curve: Line | Conic | BSpline) -> int:
        if isinstance(curve, Line):
            return self.enter("Curves", f"1 {row(curve.point)} {row(curve.direction)}")
        if isinstance(curve, Conic):
            return self.enter("Curves", f"2 {frame_row(curve.frame)} {row([curve.major])}")
        return self.enter_spline("Curves", curve)

    def _enter_edge(self, lines: list[str], nodes: tuple[int, int]) -> int:
        start, end = (self.vertices[node] for node in nodes)
        return self.shape("\n".join([*lines, "0", "", "0101000"]), [(True, start), (False, end)])


def _outward(quilt: Quilt) -> Array:
    """Marks the faces whose normals point out of the material."""
    flux = np.array([_flux(surface, quilt.nodes[0]) for surface in quilt.surfaces])
    volumes = np.bincount(quilt.shell, np.where(quilt.upright, flux, -flux))
    outer = quilt.shell == abs(volumes).argmax()
    return (quilt.upright == (volumes[quilt.shell] > 0)) == outer


def _flux(surface: Surface, apex: Array) -> float:
    """Three times the signed volume of the cone over a surface, by two Gauss points each way on every span."""
    joints = [np.unique(knots) for knots in surface.knots]
    u, v = ((each[:-1, None] + np.diff(each)[:, None] * (0.5 + np.array([-1, 1]) / 12**0.5)).ravel() for each in joints)
    normals = np.cross(surface.grid(u, v, (1, 0)), surface.grid(u, v, (0, 1)))
    return (
        float(np.diff(joints[0]).repeat(2) @ dot(surface.grid(u, v) - apex, normals) @ np.diff(joints[1]).repeat(2)) / 4
    )
