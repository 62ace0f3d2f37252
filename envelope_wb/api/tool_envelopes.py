"""The macro function for what a cutter sweeps."""

from __future__ import annotations

from functools import partial
from typing import Any

import Part

from ..errors import describe
from ..formats import keeps_old_edges
from ..geometry.regions.snapping import first_to_pass
from ..geometry.splines.chaining import CONFUSION
from ..geometry.surfaces.cutters.contacts import Cutting
from ..geometry.surfaces.cutters.hulls import Hull
from ..geometry.surfaces.shells.division import parts, workable
from ..geometry.surfaces.shells.facings import Facing
from ..geometry.surfaces.shells.mending import mended
from ..geometry.surfaces.shells.merging import merged
from ..geometry.surfaces.shells.patchwork import Piece
from ..geometry.surfaces.shells.quilts import quilt
from ..limits import FINEST_TOLERANCE
from ..notices import tell
from ..shapes import patches, quilts
from ..shapes.cutters import read_movement, read_tool
from ..shapes.sources import Geometry
from ..texts import marked, tr
from .motions import along
from .options import GAP, TOLERANCE, checked_gap, checked_tolerance, flag
from .output import notice

# Borders are joined within a reach of this share of the tolerance. A face or an edge may be too close to one reach to
# call, but hardly to several. Faces narrower than the second share of the reach are left out.
REACHES, SLIVER_SHARE = (0.6, 0.17, 0.02, 0.002), 0.5

# A tolerance counts as this share of the tool's radius or height at most, or its faces would pass for slivers.
COARSEST_SHARE = 1 / 20

# The user is told of a gap above this, in mm.
WIDEST_GAP = 20 * CONFUSION


def tool_envelope(
    tool: Geometry, motion: Any, *, ends: bool = True, tolerance: float = TOLERANCE, gap: float = GAP
) -> Part.Shape:
    """The surface that a solid of revolution about its own Z axis leaves during a rigid `motion`.

    With `ends`, the first and the last position close it, and the result is a solid. Where the surface crosses itself,
    the result is a compound of the untrimmed faces instead, and the report view says so. In place of a motion,
    the shape of a path will do, whose edges are chained across `gap`.
    """
    tolerance, ends = checked_tolerance(tolerance, tool=tool), flag(ends, "ends")
    meridian, frame = read_tool(tool)
    tolerance = min(tolerance, max(COARSEST_SHARE * min(meridian.radius, meridian.height), FINEST_TOLERANCE))
    gap = checked_gap(gap)
    motion = along(motion, gap=gap) if isinstance(motion, Part.Shape) else motion
    movement = read_movement(motion, frame, meridian.size, tolerance, rigid=True)
    hull = Hull.of(Cutting(meridian, movement), tolerance)
    pieces = [Piece(patch, tolerance) for patch in hull.patches(ends)]
    if len(crossing := hull.crossing(tolerance)):
        tell(
            tr(
                "The envelope crosses itself near {place}, so these are its untrimmed faces, and no solid.",
                place=describe(crossing[0]),
            )
        )
    elif ends:
        return first_to_pass(partial(_joined, pieces), [max(share * tolerance, 3 * CONFUSION) for share in REACHES])
    faces = [face for piece in pieces if piece.is_wider(tolerance) for face in _faces(piece)]
    return notice(Part.Compound(faces), marked("The tool only slides along itself, so it has no envelope."))


def _faces(piece: Piece) -> list[Part.Face]:
    if piece.primitives:
        surfaces = [piece.hemmed] if keeps_old_edges() else parts(piece)
        faces = [quilts.face(surface, piece.primitives, REACHES[0] * piece.tolerance) for surface in surfaces]
        if all(faces):
            return patches.sewn(faces)
    return patches.faces(piece.fitted)


def _joined(pieces: list[Piece], reach: float) -> Part.Solid:
    kept = [piece for piece in pieces if piece.is_wider(SLIVER_SHARE * reach)]
    pairs = [(piece, piece.hemmed) for piece in kept] if keeps_old_edges() else workable(kept)
    kept = [piece for piece, _ in pairs]
    shell = mended(quilt([surface for _, surface in pairs], reach), reach)
    facings = [*map(Facing.of, shell.surfaces, shell.outlines, (piece.primitives for piece in kept))]
    return _reported(quilts.solid(shell, facings if keeps_old_edges() else merged(shell, kept, facings)))


def _reported(solid: Part.Solid) -> Part.Solid:
    widest = max(solid.Vertexes, key=lambda vertex: vertex.Tolerance)
    if widest.Tolerance > WIDEST_GAP:
        tell(
            tr(
                "The faces meet only to {tolerance:.1g} mm near {place}, and the edges say so.",
                tolerance=widest.Tolerance,
                place=describe(widest.Point),
            )
        )
    return solid
