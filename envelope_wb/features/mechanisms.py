"""Mating profiles: the conjugate of any profile, gears, cycloidal discs and disc cams."""

from typing import Any

import FreeCAD as App

import envelope_wb

from ..texts import marked
from .feature import Feature, Result
from .fields import ARCS, GAP, TOLERANCE, Angle, Boolean, Choice, Distance, Geometry, Integer, Length, Number
from .make import maker
from .mechanism_fields import CamTable, OptionalGeometry
from .motion_fields import MotionOrPath
from .outputs import Plot, Points

_NO_SELECTION = "It needs no selection."
_PROFILE = Geometry("Profile", "The planar shape that moves, from where it lies")

# Degrees between the points of a cam's plot: about a pixel.
PLOT_STEP = 2


class ConjugateProfile(Feature):
    title = "Conjugate profile"
    tip = "Makes the mate of a profile: what it leaves standing while it rolls"
    prompt = "Select a planar profile, its motion as seen from the mate, and perhaps a blank to cut."
    function = "conjugate_profile"
    inputs = (
        _PROFILE,
        MotionOrPath("Motion", "The profile's motion as seen from the mate, or the edges of a path", moves=_PROFILE),
        OptionalGeometry("Blank", "The closed outline to cut. Without one, the mate is what the profile goes round"),
    )
    options = (ARCS, TOLERANCE, GAP)


class Gear(Feature):
    title = "Gear"
    tip = "Makes the involute spur gear that a rack cuts, with its true root and undercut"
    prompt = _NO_SELECTION
    function = "gear"
    options = (
        Length("Module", "The pitch diameter over the number of teeth", default=2.0, minimum=1e-4, step=0.25),
        Integer("Teeth", "The number of teeth", default=20, minimum=3, maximum=1000),
        Angle("PressureAngle", "The slope of the rack's flanks", default=20.0, minimum=0.0, maximum=60.0, step=0.5),
        Number("Shift", "How far the rack is drawn back, in modules", caption="Profile shift", step=0.05),
        Length("Backlash", "How much thinner each tooth is, along the pitch circle", step=0.05),
        Number("TipRounding", "The radius of the rack's tips, in modules", default=0.38, minimum=0.0, step=0.02),
        Number("Addendum", "The height of the tips, in modules", default=1.0, minimum=0.0, step=0.05, rare=True),
        Number("Dedendum", "The depth of the roots, in modules", default=1.25, minimum=0.0, step=0.05, rare=True),
        ARCS,
        TOLERANCE,
    )
    outputs = (Distance("PitchDiameter", "That of the circle on which the rack rolls"),)

    def compute(self, *geometry: Any, **options: Any) -> Result:
        return Result(envelope_wb.gear(**options), {"PitchDiameter": options["module"] * options["teeth"]})


class CycloidalDisc(Feature):
    title = "Cycloidal disc"
    tip = "Makes the disc of a cycloidal drive, from its ring of pins"
    prompt = _NO_SELECTION
    function = "cycloidal_disc"
    options = (
        Integer("Pins", "The number of pins. The disc has one lobe fewer", default=12, minimum=3, maximum=1000),
        Length("RingRadius", "That of the circle through the pins' centres", default=40.0, minimum=1e-4),
        Length("PinRadius", "That of each pin, or of its roller", default=4.0, minimum=1e-4, step=0.25),
        Length("Eccentricity", "From the ring's centre to the disc's", default=2.0, minimum=1e-4, step=0.1),
        Length("Clearance", "How far the disc keeps from the pins", step=0.05),
        ARCS,
        TOLERANCE,
    )


def _rolls(obj: App.DocumentObject) -> bool:
    return bool(obj.Follower == "Roller")


def _slides(obj: App.DocumentObject) -> bool:
    return not _rolls(obj)


class DiscCam(Feature):
    title = "Disc cam"
    tip = "Makes a cam from a table of rises, dwells and returns, and tells its pressure angle and undercut"
    prompt = _NO_SELECTION
    function = "disc_cam"
    options = (
        Length("BaseRadius", "That of the cam where the follower is lowest", default=20.0, minimum=1e-4),
        CamTable(
            "Table",
            "What the follower does as the cam turns. The rest of the turn is a dwell",
            default=("rise 120 10 cycloidal", "dwell 60", "return 120 cycloidal"),
        ),
        Choice("Follower", "What touches the cam", choices={"Roller": "roller", "Flat": "flat"}, default="roller"),
        Length("RollerRadius", "That of the follower's roller", default=5.0, minimum=1e-4, step=0.5, shown_if=_rolls),
        Distance("Offset", "The X of the line on which the roller's centre slides", step=0.5, shown_if=_rolls),
        Boolean("Clockwise", "Which way the cam turns"),
        ARCS,
        TOLERANCE,
    )
    outputs = (
        Angle("PressureAngle", "The greatest angle between the follower's stroke and the push on it", shown_if=_rolls),
        Angle(
            "PressureAngleAt", "The cam's angle at the greatest pressure angle", caption="Reached at", shown_if=_rolls
        ),
        Distance("FaceWidth", "How wide a stretch of the flat face is touched", shown_if=_slides),
        Distance("LeastRadius", "The least distance from the axis to the cam's outline"),
        Distance("CurvatureRadius", "The radius of curvature of the cam's tightest convex bend"),
        Boolean("Undercut", "Whether the follower falls short of the table"),
        Points("Points", "The sharp edges that undercut leaves"),
        Plot("Lift", "What the table asks for", x=Angle("CamAngle", ""), y=Length("Lift", "")),
    )

    def attach_to(self, obj: App.DocumentObject) -> None:
        """A cam that was saved without its least radius shows the true one before it is recomputed."""
        lacking = "LeastRadius" not in obj.PropertiesList
        super().attach_to(obj)
        if lacking:
            obj.LeastRadius = obj.BaseRadius

    def compute(self, *geometry: Any, **options: Any) -> Result:
        cam, angles = envelope_wb.disc_cam(**options), range(0, 361, PLOT_STEP)
        found = {
            "PressureAngle": cam.pressure_angle,
            "PressureAngleAt": cam.pressure_angle_at,
            "FaceWidth": cam.face[1] - cam.face[0] if cam.face else 0.0,
            "LeastRadius": cam.least_radius,
            "CurvatureRadius": cam.curvature_radius,
            "Undercut": cam.undercut,
            "Points": cam.points,
            "Lift": {marked("Lift"): (angles, [cam.lift(angle) for angle in angles])},
        }
        return Result(cam.shape(), found)


make_conjugate_profile = maker(ConjugateProfile)
make_gear = maker(Gear, by_position=2)
make_cycloidal_disc = maker(CycloidalDisc, by_position=4)
make_disc_cam = maker(DiscCam, by_position=2)
