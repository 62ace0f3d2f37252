"""Writes a quilt of fitted surfaces as a solid."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import Part
from scipy.interpolate import BSpline

from ..checkpoints import stage
from ..errors import ToleranceError
from ..geometry.arrays import Array
from ..geometry.pipes.vectors import dot, length
from ..geometry.splines.chaining import CONFUSION
from ..geometry.surfaces.fitting import Surface
from ..geometry.surfaces.quilts import Hem, Quilt, Seam
from .brep import Brep, Child, row


@stage("writing")
def solid(quilt: Quilt) -> Part.Solid:
    """The valid solid within the quilt's largest shell, and around any others."""
    result = _Quilted(quilt).read().Solids[0]
    if not result.isValid():
        culprit = next((face for face in result.Faces if not face.isValid()), result)
        raise ToleranceError(
            "OCC rejects the solid near {at}. Change the motion or the tolerance slightly.", [culprit.Vertexes[0].Point]
        )
    return result


class _Quilted(Brep):
    def __init__(self, quilt: Quilt) -> None:
        super().__init__(np.zeros(3))
        for surface in quilt.surfaces:
            self.enter_surface(surface)
        self.vertices = self._vertices(quilt)
        uses: dict[Hem, Child] = {}
        for seam in quilt.seams:
            edge = self._seam(seam)
            uses |= {
                seam.leader: (seam.leader.rising, edge),
                seam.follower: (seam.follower.rising == seam.parallel, edge),
            }
        faces = []
        for number, outline in enumerate(quilt.outlines, start=1):
            edges = [uses.get(hem) or (hem.rising, self._collapsed(hem)) for hem in outline]
            faces.append(
                self.shape(f"Fa\n0 {CONFUSION} {number} 0\n\n0101000", [(True, self.shape("Wi\n\n0101100", edges))])
            )
        outward, shell = _outward(quilt), quilt.shell
        shells = [[(bool(outward[k]), faces[k]) for k in np.flatnonzero(shell == each)] for each in np.unique(shell)]
        self.shape("So\n\n0100000", [(True, self.shape("Sh\n\n0101100", members)) for members in shells])

    def _vertices(self, quilt: Quilt) -> dict[int, int]:
        slack: dict[int, float] = defaultdict(float)
        gaps = {hem: seam.gap for seam in quilt.seams for hem in (seam.leader, seam.follower)}
        for hem in (hem for outline in quilt.outlines for hem in outline):
            for node, t in zip(hem.nodes, (hem.low, hem.high)):
                points = hem.curve([t] if hem in gaps else hem.scan)
                slack[node] = max(slack[node], gaps.get(hem, 0), length(points - quilt.nodes[node]).max())
        return {node: self.vertex(quilt.nodes[node], float(gap)) for node, gap in slack.items()}

    def _seam(self, seam: Seam) -> int:
        leader, follower, bounds = seam.leader, seam.follower, row([seam.leader.low, seam.leader.high])
        image = BSpline(seam.match.t, follower.places(seam.match.c), seam.match.k)
        own, other = self._straight(leader), self.enter_spline("Curve2ds", image)
        lines = [
            "Ed",
            f" {self.tolerance(seam.gap)} 1 1 0",
            f"1 {self.enter_spline('Curves', leader.curve)} 0 {bounds}",
        ]
        if leader.face == follower.face:
            forward, backward = (own, other) if leader.rising else (other, own)
            lines.append(f"3 {forward} {backward} C0 {leader.face + 1} 0 {bounds}")
        else:
            lines += [f"2 {own} {leader.face + 1} 0 {bounds}", f"2 {other} {follower.face + 1} 0 {bounds}"]
        return self._edge(lines, leader)

    def _collapsed(self, hem: Hem) -> int:
        image = f"2 {self._straight(hem)} {hem.face + 1} 0 {row([hem.low, hem.high])}"
        return self._edge(["Ed", f" {CONFUSION} 1 1 1", image], hem)

    def _straight(self, hem: Hem) -> int:
        start, end = hem.places(np.array([0.0, 1.0]))
        return self.enter("Curve2ds", f"1 {row(start)} {row(end - start)}")

    def _edge(self, lines: list[str], hem: Hem) -> int:
        start, end = (self.vertices[node] for node in hem.nodes)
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
