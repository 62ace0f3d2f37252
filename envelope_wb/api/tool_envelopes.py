"""The macro function for what a cutter sweeps."""

from __future__ import annotations

from typing import Any

import Part

from ..errors import ToleranceError, describe
from ..geometry.surfaces.contacts import Cutting
from ..geometry.surfaces.cutters import Hull, fitted
from ..geometry.surfaces.quilts import quilt
from ..shapes import patches, quilts
from ..shapes.cutters import read_movement, read_tool
from ..shapes.sources import Geometry
from .moving import _motion
from .notices import tell
from .options import GAP, TOLERANCE, checked_tolerance, flag
from .output import notice

# Borders are joined within a reach of this share of the tolerance. A face or an edge may be too close to one reach to
# call, but hardly to several. Two fits that meet may each use the second share of the reach.
REACHES, FIT_SHARE = (0.6, 0.17, 0.05), 0.5


def tool_envelope(
    tool: Geometry, motion: Any, *, ends: bool = True, tolerance: float = TOLERANCE, gap: float = GAP
) -> Part.Shape:
    """The surface that a solid of revolution about its own Z axis leaves during a rigid `motion`.

    With `ends`, the first and the last position close it, and the result is a solid. Where the surface crosses itself,
    the result is a compound of the untrimmed faces instead, and the report view says so. In place of a motion,
    the shape of a path will do, whose edges are chained across `gap`.
    """
    tolerance, ends = checked_tolerance(tolerance), flag(ends, "ends")
    meridian, frame = read_tool(tool)
    movement = read_movement(_motion(motion, gap), frame, meridian.size, tolerance, rigid=True)
    hull = Hull.of(Cutting(meridian, movement), tolerance)
    if len(crossing := hull.crossing(tolerance)):
        tell(
            f"The envelope crosses itself near {describe(crossing[0])}, so these are its untrimmed faces, and no solid."
        )
    elif ends:
        return _joined(hull, tolerance)
    faces = [patches.face(surface) for surface in fitted(hull.sides + hull.ends * ends, tolerance)]
    return notice(Part.Compound(faces), "The tool only slides along itself, so it has no envelope.")


def _joined(hull: Hull, tolerance: float) -> Part.Solid:
    failures = []
    for share in REACHES:
        surfaces = fitted(hull.sides + hull.ends, FIT_SHARE * share * tolerance)
        try:
            return quilts.solid(quilt(surfaces, share * tolerance))
        except ToleranceError as error:
            failures.append(error)
    raise failures[0]
