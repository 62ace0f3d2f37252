"""Reads a solid of revolution into its meridian, and a motion into the movement of a frame."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import FreeCAD as App
import numpy as np
import Part

from ..checkpoints import stage
from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.motions.poses import product
from ..geometry.pipes.vectors import length
from ..geometry.splines.chaining import chain
from ..geometry.splines.curves import Chain, homogeneous
from ..geometry.surfaces.cutters.meridians import Meridian
from ..geometry.surfaces.movement import Movement
from ..texts import tr
from .edges import FARTHEST, points, read_edge
from .markers import vector
from .motions import read_motion
from .rigs import frame_about
from .sources import Geometry, placement, sources

# A face is round if it keeps this close to its parallels, in mm. Files round their numbers, and OCC its intersections.
ROUND = 1e-5

# The faces fill their parallels if their area is that of the turned meridian, to this share. OCC measures no better.
FULL = 2e-3

# Where a face is looked at, in each of its parameters.
PROBES = np.array([0, 0.17, 0.43, 0.71, 1])


@stage("reading")
def read_tool(tool: Geometry) -> tuple[Meridian, Array]:
    """The meridian, and the frame (3, 4) that it turns in, whose origin is half-way up the tool."""
    solids = [solid for source in sources(tool, "tool") for solid in source.shape.Solids]
    if len(solids) != 1:
        raise InputError(
            tr("The tool must be one solid of revolution, and this has {count} solids. Select one.", count=len(solids))
        )
    failures = []
    for frame in _frames(tool, solids[0]):
        try:
            return _centred(_meridian(solids[0], frame), frame)
        except InputError as error:
            failures.append(error)
    raise failures[0]


def read_movement(motion: object, frame: Array, radius: float, tolerance: float, rigid: bool = False) -> Movement:
    """How a frame (3, 4) moves, with a shape that lies within `radius` of its origin."""
    matrices, breaks = read_motion(motion)

    def poses(times: Array) -> Array:
        values = product(matrices(times), frame)
        if not (finite := abs(values).max(axis=(1, 2)) < FARTHEST).all():
            raise InputError(
                tr("The motion gives numbers that are not finite at time {time:.6g}.", time=times[~finite][0])
            )
        strain = radius * abs(values[..., :3].swapaxes(1, 2) @ values[..., :3] - np.eye(3)).max(axis=(1, 2))
        if rigid and strain.max() > tolerance / 100:
            raise InputError(
                tr(
                    "The motion scales or shears the tool at time {times:.6g}. "
                    "Move it rigidly, or take the envelope of its faces.",
                    times=times[strain.argmax()],
                )
            )
        return values

    rounding = 4e-16 * float(abs(poses(np.linspace(0, 1, 8))).max() + abs(frame).max())
    return Movement.of(poses, breaks, radius, rounding, tolerance)


def _frames(tool: Geometry, solid: Part.Solid) -> Iterator[Array]:
    """The tool's own frame. Failing that, one about the axis of a face: a shape may have been drawn in its place."""
    yield np.reshape(placement(tool).Matrix.A[:12], (3, 4))
    surfaces = sorted((face.Surface for face in solid.Faces), key=lambda surface: isinstance(surface, Part.Sphere))
    for surface in surfaces:
        if isinstance(surface, Part.SurfaceOfRevolution):
            frame = frame_about(surface.Location, surface.Direction)
        elif isinstance(surface, (Part.Cylinder, Part.Cone, Part.Toroid, Part.Sphere)):
            frame = frame_about(surface.Center, surface.Axis)
        else:
            continue
        yield np.reshape(frame.Matrix.A[:12], (3, 4))
        return


def _meridian(solid: Part.Solid, frame: Array) -> Chain:
    """With r for x and z for y. Faces that share a stretch of it, as the halves of a cylinder do, count once."""
    edges = [
        _face_meridian(face, frame, tr("Face{number} of the tool", number=number))
        for number, face in enumerate(solid.Faces, 1)
    ]
    meridian, *others = chain(edges, 10 * ROUND)
    ends = meridian.poles[[0, -1], [0, -1]]
    if others:
        raise InputError(
            tr("The tool has a cavity, or is not a full turn of one outline. Fill it, or revolve it by 360°.")
        )
    trail = _trail(meridian)
    area = np.pi * (trail[1:, 0] + trail[:-1, 0]) @ length(np.diff(trail, axis=0))
    if (not meridian.closed and ends[:, 0].max() > 10 * ROUND) or abs(area - solid.Area) > FULL * area:
        raise InputError(tr("The tool is not a full turn of one outline about its Z axis. Revolve it by 360°."))
    return meridian


def _face_meridian(face: Part.Face, frame: Array, name: str) -> Chain:
    def polar(places: Array) -> tuple[Array, Array]:
        x, y, z = np.moveaxis((places - frame[:, 3]) @ frame[:, :3], -1, 0)
        return x + 1j * y, z

    surface, box = face.Surface, np.reshape(face.ParameterRange, (2, 2))
    us, vs = (box[:, :1] + np.ptp(box, axis=1)[:, None] * PROBES).tolist()
    level, height = polar(points(surface.value(u, v) for u in us for v in vs).reshape(len(us), len(vs), 3))
    if np.ptp(height) <= ROUND:
        edges = [edge for edge in face.Edges if not edge.Degenerated]
        radii = abs(polar(np.array([points(edge.discretize(8)) for edge in edges]))[0])
        centre = Part.Vertex(vector(frame @ [0, 0, height.mean(), 1]))
        inner = 0.0 if face.distToShape(centre)[0] <= ROUND else radii.min()
        if (np.minimum(abs(radii - inner), abs(radii - radii.max()))[:, [0, -1]] <= ROUND).all():
            return Chain.of(homogeneous(np.array([[[r, height.mean(), 0] for r in (inner, radii.max())]])), name)
    for axis, iso in enumerate((surface.uIso, surface.vIso)):
        if max(np.ptp(abs(level), axis=axis).max(), np.ptp(height, axis=axis).max()) <= ROUND:
            curve = read_edge(Part.Edge(iso(box[axis, 0]), *box[1 - axis]), name)
            across, up = polar(curve.poles)
            outwards = across.ravel()[abs(across).argmax()]
            across *= abs(outwards) / outwards
            if abs(across.imag).max() <= ROUND:
                poles = np.stack([across.real, up, 0 * up], axis=-1)
                return Chain.of(homogeneous(poles, curve.spans[..., 3]), name)
    raise InputError(
        tr(
            "{name} is not turned about the tool's Z axis, near {at}. Give a solid of revolution, with no flutes.",
            name=name,
        ),
        [face.Vertexes[0].Point if face.Vertexes else App.Vector()],
    )


def _trail(meridian: Chain) -> Array:
    count, t = len(meridian.spans), np.linspace(0, 1, 65)
    return meridian.at(np.arange(count).repeat(len(t)), np.tile(t, count))


def _centred(meridian: Chain, frame: Array) -> tuple[Meridian, Array]:
    heights = _trail(meridian)[:, 1]
    middle = (heights.min() + heights.max()) / 2
    spans = homogeneous(meridian.poles - [0, middle, 0], meridian.spans[..., 3])
    return Meridian.of(replace(meridian, spans=spans)), np.column_stack([frame[:, :3], frame @ [0, 0, middle, 1]])
