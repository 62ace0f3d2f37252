"""Tools that carry a shape of varying size along a curve."""

from dataclasses import dataclass
from typing import Any

from .feature import Feature
from .fields import ARCS, GAP, TOLERANCE, Boolean, Geometry, GeometryOrRadius, Lengths, Number, Point, optional
from .make import maker


@dataclass(frozen=True, kw_only=True)
class Factors(Lengths):
    """A list of plain numbers."""

    @property
    def item(self) -> Any:
        return Number(self.name, self.tip, caption=self.caption, minimum=self.minimum, step=self.step)


class CircleEnvelope(Feature):
    title = "Circle envelope"
    tip = "Finds all that circles of varying radius cover along a spine"
    prompt = "Select a planar spine: an edge, several edges that join, or a sketch."
    function = "circle_envelope"
    inputs = (
        Geometry(
            "Source", "The path of the centres. It runs the way of its first edge", caption="Spine", reversible=True
        ),
    )
    options = (
        Lengths("Radii", "Evenly spaced along the spine, and joined by a cubic spline", default=(1.0, 2.0), step=0.5),
        Boolean(
            "Periodic", "On a closed spine, runs smoothly from the last radius round to the first", remembered=False
        ),
        ARCS,
        TOLERANCE,
        GAP,
    )


class ToleranceZone(Feature):
    title = "Tolerance zone"
    tip = "Finds all that a spline can reach while each pole stays within a zone"
    prompt = "Select a planar spline. For a zone that is not round, then select its convex outline."
    function = "tolerance_zone"
    inputs = (
        Geometry("Spline", "B-splines, Bézier curves or lines"),
        GeometryOrRadius("Zone", "How far a pole may move: a radius, or a convex shape round its origin", default=1.0),
    )
    options = (
        Factors("Scales", "A factor on the zone for each pole, or one for all. A pole with 0 is fixed", step=0.25),
        optional(
            Point(
                "Origin",
                "The point of the zone that lies on the pole, if not the base of its placement",
                caption="Custom origin",
                shown_if=lambda obj: bool(obj.Zone),
            )
        ),
        ARCS,
        TOLERANCE,
        GAP,
    )


make_circle_envelope = maker(CircleEnvelope)
make_tolerance_zone = maker(ToleranceZone)
