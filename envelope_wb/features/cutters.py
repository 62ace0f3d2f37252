"""Tools that tell what a cutter can and cannot reach."""

import math
from typing import Any

import FreeCAD as App

import envelope_wb

from .feature import Feature, Look, Result
from .fields import ARCS, GAP, TOLERANCE, Boolean, Choice, Distance, Field, Geometry, GeometryOrRadius
from .make import maker
from .outputs import Points, Sentence, Text

_CAUSES = ("corner", "curvature", "neck", "end")


def _side(name: str, *, closed: bool) -> tuple[Field, Field]:
    def applies(obj: App.DocumentObject) -> bool:
        return obj.Closed == closed

    return (
        Distance(f"{name}Radius", "Of the largest cutter on this side", default=math.inf, shown_if=applies),
        Text(f"{name}Cause", "What stops a larger cutter", caption="Limited by", words=_CAUSES, shown_if=applies),
    )


class ToolReach(Feature):
    title = "Tool reach"
    tip = "Finds, on each side of an outline, the largest cutter that follows all of it without gouging"
    prompt = "Select a planar outline, closed or open: a sketch, a ShapeString, faces or edges."
    function = "tool_reach"
    inputs = (Geometry("Source", "The outline to cut"),)
    options = (GAP,)
    outputs = (
        Boolean("Closed", "Whether the sides are inside and outside, or left and right", shown_if=lambda obj: False),
        *_side("Inside", closed=True),
        *_side("Outside", closed=True),
        *_side("Left", closed=False),
        *_side("Right", closed=False),
        Sentence("Description", "The result in words"),
        Points("Points", "Where the outline stops the cutters"),
    )
    look = Look.MARKER

    def compute(self, *geometry: Any, **options: Any) -> Result:
        reach = envelope_wb.tool_reach(*geometry, **options)
        found: dict[str, Any] = {
            "Closed": "inside" in reach.sides,
            "Description": reach.description,
            "Points": [point for side in reach.sides.values() for point in side.points],
        }
        for name, side in reach.sides.items():
            found |= {f"{name.title()}Radius": side.radius, f"{name.title()}Cause": side.cause or ""}
        return Result(reach.shape(), found)


class RestMaterial(Feature):
    title = "Rest material"
    tip = "Finds the material that a cutter cannot reach"
    prompt = "Select a closed planar outline. For a cutter that is not round, then select its shape."
    function = "rest_material"
    inputs = (
        Geometry("Source", "The outline of the pocket or the part"),
        GeometryOrRadius("Cutter", "The cutter's radius, or a closed shape that moves without turning", default=3.0),
    )
    options = (
        Choice(
            "Side",
            "Inside for a pocket, and outside for a part",
            choices={"Inside": "inside", "Outside": "outside"},
            default="inside",
        ),
        ARCS,
        TOLERANCE,
        GAP,
    )


make_tool_reach = maker(ToolReach)
make_rest_material = maker(RestMaterial)
