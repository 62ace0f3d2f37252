"""What a cutter can and cannot reach on a planar shape."""

from __future__ import annotations

from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import FreeCAD as App
import Part

from ..errors import describe
from ..geometry.minkowski import reach, rest
from ..geometry.regions.region import Region
from ..geometry.splines.chaining import CONFUSION
from ..shapes.markers import vector
from ..shapes.plane import Plane
from ..shapes.regions import read_operands
from ..shapes.sources import Geometry
from ..texts import marked, tr
from .options import GAP, TOLERANCE, at_least, checked_gap, choice
from .output import Output, notice

_SIDES = {
    "inside": marked("Inside"),
    "outside": marked("Outside"),
    "left": marked("On the left"),
    "right": marked("On the right"),
}
_CAUSES = {
    "corner": marked("a sharp corner"),
    "curvature": marked("a bend"),
    "neck": marked("a neck"),
    "end": marked("an end of the curve"),
}


@dataclass(frozen=True)
class Reach:
    """The largest cutter for one side: its `radius`, or `math.inf`, and the `centre` at which it is stopped.

    `cause` is "corner", "curvature", "neck", "end" or None. `points` are those of the shape that stop it.
    """

    radius: float
    cause: str | None
    points: tuple[App.Vector, ...]
    centre: App.Vector | None


@dataclass(frozen=True)
class ToolReach:
    """The reach on each side: "inside" and "outside" for closed outlines, "left" and "right" for open curves."""

    sides: dict[str, Reach]
    description: str
    _normal: App.Vector = field(repr=False, compare=False)

    def shape(self) -> Part.Compound:
        """A marker: on each side, the largest cutter and the points that stop it."""
        marks = [Part.Vertex(point) for side in self.sides.values() for point in side.points]
        for side in self.sides.values():
            if side.centre is not None and side.radius > 10 * CONFUSION:
                cutter = Part.Circle(side.centre, self._normal, side.radius)
                cutter.XAxis = side.points[0] - side.centre  # Or its seam would look like another contact.
                marks.append(cutter.toShape())
        return Part.Compound(marks)


def tool_reach(shape: Geometry, *, gap: float = GAP) -> ToolReach:
    """On each side of a planar shape, the radius of the largest cutter that follows all of it without gouging.

    That is also the largest offset which needs no trimming. It is within 1e-6 of the truth, relatively.
    """
    (source,) = read_operands({"shape": shape}, TOLERANCE, checked_gap(gap))
    if source.region.closed.any():
        region = source.closed_region("shape")
        regions = {"inside": region.complement(), "outside": region}
    else:
        regions = {"left": source.region.reversed(~source.region.closed), "right": source.region}
    sides = {name: _reach(region, source.plane) for name, region in regions.items()}
    return ToolReach(sides, " ".join(_sentence(*item) for item in sides.items()), vector(source.plane.normal))


def rest_material(
    shape: Geometry,
    cutter: Any,
    *,
    side: str = "inside",
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """What a cutter cannot reach, "inside" a pocket or "outside" a part, as a compound of faces.

    `cutter` is a radius, or a closed shape that moves without turning. It may enter wherever it fits.
    """
    form, inside = Output.of(tolerance, arcs), choice(side, ("inside", "outside"), "side") == "inside"
    is_radius = isinstance(cutter, (Real, App.Units.Quantity))
    arguments = {"shape": shape} if is_radius else {"shape": shape, "cutter": cutter}
    source, *rider = read_operands(arguments, form.tolerance, checked_gap(gap))
    tool = at_least(cutter, form.tolerance, "cutter's radius") if is_radius else rider[0].closed_region("cutter")
    region = source.closed_region("shape")
    with source.plane.located():
        candidates = rest.rest_material(region if inside else region.complement(), tool, form.tolerance)
    return notice(form.faces(candidates, source.plane), marked("The cutter leaves nothing behind."))


def _reach(region: Region, plane: Plane) -> Reach:
    limit = reach.reach(region)
    centre = vector(plane.point(limit.centre)) if limit.cause else None
    return Reach(limit.radius, limit.cause, tuple(vector(plane.point(point)) for point in limit.points), centre)


def _sentence(key: str, side: Reach) -> str:
    on_side = tr(_SIDES[key])
    if side.cause is None:
        return tr("{on_side}, any cutter will do.", on_side=on_side)
    obstacle, place = tr(_CAUSES[side.cause]), describe(side.points[0])
    if not side.radius:
        return tr(
            "{on_side}, no cutter reaches everywhere: there is {obstacle} at {place}.",
            on_side=on_side,
            obstacle=obstacle,
            place=place,
        )
    return tr(
        "{on_side}, the largest cutter has a radius of {radius:.6g} mm: there is {obstacle} at {place}.",
        on_side=on_side,
        radius=side.radius,
        obstacle=obstacle,
        place=place,
    )
