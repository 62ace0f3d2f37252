"""Reads planes and feet on faces, and writes ruled panels and flat patterns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

import FreeCAD as App
import numpy as np
import Part

from ..checkpoints import checkpoint, stage
from ..errors import InputError, ToleranceError
from ..formats import keeps_old_edges
from ..geometry.arrays import Array, spread
from ..geometry.developables.division import workable
from ..geometry.developables.layouts import Pose
from ..geometry.developables.patterns import Outline, fitted_face
from ..geometry.developables.ruled import plane_of
from ..geometry.developables.strips import Panel
from ..geometry.pipes.vectors import cartesian, length
from ..geometry.regions.region import Region
from ..geometry.regions.spans import convex_spans
from ..geometry.splines.chaining import CONFUSION
from ..geometry.splines.curves import Chain, concatenate, homogeneous
from ..geometry.surfaces.charts import Chart
from ..texts import tr
from . import write
from .charts import read_faces
from .edges import FARTHEST
from .markers import vector
from .plane import Plane, Z, planes_of
from .sources import Geometry, sources

# Removing a knot may move a surface by this much, in mm: rounding, and a hundredth of what OCC can tell.
KNOT_REMOVAL = 1e-9


def read_planes(geometry: Geometry, role: str) -> tuple[Array, Array]:
    """A point (n, 3) and the unit normal to the front (n, 3) of each face, in order. A datum plane has no bounds."""
    faces = [face for source in sources(geometry, role) for face in source.shape.Faces]
    if not faces:
        raise InputError(tr("The {role} has no surface. Select flat faces or datum planes.", role=tr(role)))
    points, normals = np.array([_plane_of(face, role) for face in faces]).swapaxes(0, 1)
    return points, normals


def _plane_of(face: Part.Face, role: str) -> tuple[Array, Array]:
    if not face.Edges and isinstance(face.Surface, Part.Plane) and face.valueAt(0, 0).Length < FARTHEST:
        return np.array(face.valueAt(0, 0)), np.array(face.normalAt(0, 0))
    (chart,) = read_faces(face, role).charts
    jet = chart.jet(*chart.box.mean(axis=1)[:, None])
    if plane_of(chart.sheet.poles.reshape(-1, 3), 10 * CONFUSION) is None:
        raise InputError(
            tr("The {role} must be flat, but the face at {at} is curved. Select planes.", role=tr(role)), jet.value
        )
    return jet.value[0], chart.normal(jet)[0]


def read_tip(geometry: Geometry, role: str) -> Array | None:
    """The point of an argument that is one vertex and nothing else."""
    shapes = [source.shape for source in sources(geometry, role)]
    if len(shapes) > 1 or shapes[0].countElement("Edge") or shapes[0].countElement("Vertex") != 1:
        return None
    if not abs(tip := np.array(shapes[0].Vertexes[0].Point)).max() < FARTHEST:
        raise InputError(
            tr(
                "The {role} is a point that is not finite, or too far away. Move it nearer to the origin.",
                role=tr(role),
            )
        )
    return tip


def feet_on(face: Part.Face, chart: Chart, reach: float) -> Callable[[Array], Array]:
    """The function from points (n, 3), which must be within `reach` of the face's surface, to their parameters."""
    surface, (low, high) = face.Surface, chart.box.T
    periods = np.array(
        [surface.UPeriod() if surface.isUPeriodic() else 0, surface.VPeriod() if surface.isVPeriodic() else 0]
    )

    def feet(points: Array) -> Array:
        checkpoint()
        uv = np.array([surface.parameter(vector(point)) for point in points])
        uv = np.clip(uv - periods * np.round((uv - (low + high) / 2) / np.where(periods, periods, 1)), low, high)
        gaps = length(chart.jet(*uv.T).value - points)
        if gaps.max() > reach:
            raise InputError(
                tr(
                    "The curve is {gap:.3g} mm off the face at {at}. Project it, or raise Gap tolerance.",
                    gap=gaps.max(),
                ),
                [points[gaps.argmax()]],
            )
        return uv

    return feet


@stage("writing")
def sheet(panels: Sequence[Panel]) -> Part.Compound:
    """A compound of valid faces, which share the edges that they meet in."""
    panels = panels if keeps_old_edges() else [part for panel in panels for part in workable(panel)]
    faces = [_valid(_face(panel), cartesian(panel.poles[0, 0])) for panel in panels]
    whole = Part.Compound(faces)
    if len(faces) > 1:
        whole.sewShape()
    return _valid(Part.Compound([whole]), cartesian(panels[0].poles[0, 0]))


@stage("writing")
def flat_sheet(rail_a: Chain, rail_b: Chain, tolerance: float) -> Part.Compound:
    """The face between two rails in one plane: a ring, or else closed by the two lines that do not cross."""
    if face := _enclosed(_closings(rail_a, rail_b), tolerance):
        return face
    raise InputError(
        tr(
            "The rails lie in one plane, but enclose no strip from {at} on. "
            "Make both open, or one closed around the other, and keep them from crossing."
        ),
        [rail_a.poles[0, 0], rail_b.poles[0, 0]],
    )


@stage("writing")
def flat_sector(rail: Chain, tip: Array, tolerance: float) -> Part.Compound:
    """The face between a rail and a point in its plane."""
    lines = np.array([] if rail.closed else [[rail.poles[-1, -1], tip], [tip, rail.poles[0, 0]]])
    sides = [Chain.of(homogeneous(ends[None])) for ends in lines if length(ends[1] - ends[0]) > CONFUSION]
    if face := _enclosed([[concatenate([rail, *sides]) if sides else rail]], tolerance):
        return face
    raise InputError(tr("The rail winds about the tip at {at}, in its plane, and overlaps itself. Shorten it."), [tip])


def _enclosed(choices: list[list[Chain]], tolerance: float) -> Part.Compound | None:
    """The face within the first choice of loops that bounds one."""
    for loops in choices:
        (plane,) = planes_of([concatenate(loops)], App.Placement(), tolerance)
        curves = concatenate(loops)
        spans = convex_spans(plane.coordinates(curves.poles), curves.spans[..., 3], plane.coordinates(curves.centres))
        loop, closed = spread(np.array([len(each.spans) for each in loops]))[0][spans.origin], np.ones(len(loops), bool)
        areas = Region(spans, loop, closed).areas()
        if abs(areas).min() > tolerance**2:
            with suppress(ToleranceError):
                return write.faces([fitted_face(spans, np.arange(len(spans)), loop, areas, tolerance)], plane)
    return None


def pattern(outline: Outline, pose: Pose) -> Part.Face:
    """The flat face in the XY plane."""
    origin, x, y = (np.array([z.real, z.imag, 0]) for z in pose(np.array([0, 1, 1j])))
    loops = outline.fitted()
    try:
        return write.faces([loops], Plane(origin, x - origin, y - origin, -Z if pose.mirrored else Z)).Faces[0]
    except ToleranceError:
        raise InputError(
            tr("The flat pattern of the face that starts at {at} runs over itself. Split that face along a ruling."),
            [outline.points[0, 0]],
        ) from None


def _face(panel: Panel) -> Part.Face:
    checkpoint()
    poles = cartesian(panel.poles)
    if len(poles) == 2:
        corners = poles[[0, 1, 1, 0], [0, 0, 1, 1]]
        corners = corners[length(corners - np.roll(corners, 1, axis=0)) > CONFUSION]
        if plane_of(corners, CONFUSION / 10) is not None:
            return Part.Face(Part.makePolygon([*map(vector, corners), vector(corners[0])]))
    knots, counts = np.unique(panel.knots, return_counts=True)
    surface, degree = Part.BSplineSurface(), len(panel.knots) - len(poles) - 1
    net, weights = [[*map(vector, ruling)] for ruling in poles], panel.poles[..., 3].tolist()
    surface.buildFromPolesMultsKnots(
        net, counts.tolist(), [2, 2], knots.tolist(), [0.0, 1.0], False, False, degree, 1, weights
    )
    return _smoothed(surface).toShape()


def _closings(rail_a: Chain, rail_b: Chain) -> list[list[Chain]]:
    """The loops that two rails may form, the one with the shortest lines between them first."""
    if rail_a.closed or rail_b.closed:
        return [[rail_a, rail_b]] if rail_a.closed and rail_b.closed else []

    def lines(back: Chain) -> Array:
        return np.array([[rail_a.poles[-1, -1], back.poles[0, 0]], [back.poles[-1, -1], rail_a.poles[0, 0]]])

    def loop(back: Chain) -> Chain:
        over, home = (
            [Chain.of(homogeneous(ends[None]))] * bool(length(ends[1] - ends[0]) > CONFUSION) for ends in lines(back)
        )
        return concatenate([rail_a, *over, back, *home])

    ways = sorted((rail_b.reversed(), rail_b), key=lambda back: length(np.diff(lines(back), axis=1)).sum())
    return [[loop(back)] for back in ways]


def _smoothed(surface: Part.BSplineSurface) -> Part.BSplineSurface:
    """Without the knots that its joints do not need, so that OCC knows it to be smooth, and will thicken it."""
    for number, multiplicity in enumerate(surface.getUMultiplicities()[1:-1], 2):
        if multiplicity == surface.UDegree > 1:
            surface.removeUKnot(number, multiplicity - 1, KNOT_REMOVAL)
    return surface


def _valid(shape: Part.Shape, place: Array) -> Part.Shape:
    if not shape.isValid():
        raise ToleranceError(tr("OCC rejects the surface that starts at {at}. Change the tolerance slightly."), [place])
    return shape
