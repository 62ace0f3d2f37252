"""Tools on faces: the spheres and circles that they stand for, their silhouettes, and the rays that leave them."""

import numbers
from dataclasses import dataclass
from typing import Any

import FreeCAD as App

import envelope_wb

from ..errors import EnvelopeError
from .feature import Feature, Look, Result
from .fields import TOLERANCE, Boolean, Choice, Distance, Geometry, Integer, Length, Lengths, optional
from .make import maker
from .motion_fields import Direction
from .optics import ADVANCE, INDEX, SOURCE, VIRTUAL, Beam


@dataclass(frozen=True, kw_only=True)
class Radii(Lengths):
    """One radius, which a macro may give as a number, or several."""

    def checked(self, value: Any) -> list[float]:
        return super().checked([value] if isinstance(value, numbers.Real | App.Units.Quantity) else value)


@dataclass(frozen=True)
class Faces(Geometry):
    """Picked faces, or whole objects."""

    wanted = "a face or a solid"


_SIDES = {"Both": "both", "Front": "front", "Back": "back"}
_REACH = optional(Length("Reach", "How far from the face a sheet may run, along the ray", default=50.0, step=5.0))
_MIRROR = Faces("Mirror", "The faces that reflect or refract the light")
_MIRROR_PROMPT = "Select the faces that the light falls on."
_LIGHT = (
    SOURCE,
    Beam("Direction", "The way that parallel light travels", start=(0, 0, -1), shown_if=lambda obj: not obj.UseSource),
    INDEX,
    Choice(
        "Side", "The side of the face on which the light counts", caption="Lit side", choices=_SIDES, default="both"
    ),
)


class SphereEnvelope(Feature):
    title = "Sphere envelope"
    tip = "Offsets a face by a constant or varying distance, and finds the largest that causes no fold"
    prompt = "Select the faces on which the spheres have their centres."
    function = "sphere_envelope"
    inputs = (Faces("Source", "The faces on which the spheres have their centres", caption="Face"),)
    options = (
        Radii("Radius", "One radius, or several that are evenly spaced along the parameter u, row by row", step=0.5),
        Integer(
            "Rows",
            "Lays the radii out in this many rows, which are evenly spaced along the parameter v",
            default=1,
            minimum=1,
            remembered=False,
            shown_if=lambda obj: len(obj.Radius) > 1 or obj.Rows > 1,
        ),
        Choice("Side", "The front is the outside of a solid", choices=_SIDES, default="both"),
        TOLERANCE,
    )
    outputs = (
        Distance("FrontLimit", "The largest constant offset to the front that does not fold"),
        Distance("BackLimit", "The largest constant offset to the back that does not fold"),
    )
    look = Look.SHEETS

    def compute(self, *geometry: Any, **options: Any) -> Result:
        safe = envelope_wb.safe_offset(*geometry)
        limits = {"FrontLimit": safe.front, "BackLimit": safe.back}
        try:
            return Result(envelope_wb.sphere_envelope(*geometry, **options), limits)
        except EnvelopeError as error:
            return Result.refused(error, limits)


class CircleFamilyEnvelope(Feature):
    title = "Circle family envelope"
    tip = "Finds the curves that a two-parameter family of circles touches"
    prompt = "Select a face. Each of its points stands for a circle in the XY plane, with its height for the radius."
    function = "circle_family_envelope"
    inputs = (
        Faces("Source", "Each point (x, y, z) stands for the circle around (x, y) of radius z", caption="Family"),
    )
    options = (TOLERANCE,)
    look = Look.CURVES


class Silhouette(Feature):
    title = "Silhouette"
    tip = "Finds the curves at which a face or a solid turns away from the eye"
    prompt = "Select a face or a solid."
    function = "silhouette"
    inputs = (Faces("Source", "The faces or solids that are looked at", caption="Shape"),)
    options = (
        Direction("Direction", "The way that the eye looks", default=(0.0, 1.0, 0.0)),
        Boolean("Projected", "Projects the curves into the plane through the origin that faces the eye"),
        TOLERANCE,
    )
    look = Look.CURVES


class FocalSurface(Feature):
    title = "Focal surface"
    tip = "Finds the centres of principal curvature of a face"
    prompt = "Select a curved face."
    function = "focal_surface"
    inputs = (Faces("Source", "The faces whose normals are followed", caption="Face"),)
    options = (_REACH, TOLERANCE)
    look = Look.SHEETS


class CausticSurface(Feature):
    title = "Caustic surface"
    tip = "Finds the bright surfaces that light touches after a face reflects or refracts it"
    prompt = _MIRROR_PROMPT
    function = "caustic_surface"
    inputs = (_MIRROR,)
    options = (*_LIGHT, VIRTUAL, _REACH, TOLERANCE)
    look = Look.SHEETS


class AnticausticSurface(Feature):
    title = "Anticaustic surface"
    tip = "Finds a wave front of light after a face reflects or refracts it"
    prompt = _MIRROR_PROMPT
    function = "anticaustic_surface"
    inputs = (_MIRROR,)
    options = (*_LIGHT, ADVANCE, TOLERANCE)
    look = Look.SHEETS


class CongruenceEnvelope(Feature):
    title = "Congruence envelope"
    tip = "Finds the focal surfaces of the lines that join two faces point by point"
    prompt = "Select the face on which the lines start, and then the one that they pass through."
    function = "congruence_envelope"
    inputs = (Faces("Start", "The face on which the lines start"), Faces("End", "The face that they pass through"))
    options = (_REACH, TOLERANCE)
    look = Look.SHEETS


make_sphere_envelope = maker(SphereEnvelope, by_position=1)
make_circle_family_envelope = maker(CircleFamilyEnvelope)
make_silhouette = maker(Silhouette, by_position=1)
make_focal_surface = maker(FocalSurface)
make_caustic_surface = maker(CausticSurface)
make_anticaustic_surface = maker(AnticausticSurface)
make_congruence_envelope = maker(CongruenceEnvelope)
