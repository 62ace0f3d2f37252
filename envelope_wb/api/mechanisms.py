"""Mating profiles: the conjugate of any profile, gears, cycloidal discs and disc cams."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from math import degrees, pi, radians, sin, tan
from typing import Any

import FreeCAD as App
import numpy as np
import Part

from ..errors import InputError
from ..geometry.mechanisms import cams, cutting, gears, laws, wedges
from ..geometry.regions.faces import build_faces
from ..geometry.regions.trimming import Candidates
from ..geometry.splines.fitting import Fitted
from ..geometry.splines.native import Edge
from ..notices import tell
from ..shapes import write
from ..shapes.blanks import read_blank
from ..shapes.plane import Plane
from ..shapes.sources import Geometry
from ..shapes.sweeps import read_sweep
from ..texts import marked, tr
from . import cam_tables
from .options import FINEST_TOLERANCE, GAP, TOLERANCE, at_least, between, checked_gap, choice, count, flag, number
from .output import Output, notice
from .sweeps import swept_faces

# A tooth, a pin or a base circle is made to this share of its size, however coarse the tolerance.
COARSEST = 0.01
LEAST_SIZE = FINEST_TOLERANCE / COARSEST

# Millimetres. Beyond it, rounding comes too near to the 1e-7 mm at which OCC tells points apart.
GREATEST_SIZE = 1e5

# OCC's check of the face grows with the square of the count, and takes seconds here.
MOST_TEETH = 1000


def conjugate_profile(
    profile: Geometry,
    motion: Any,
    blank: Geometry | None = None,
    *,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """The mate of a planar `profile`: all that it leaves of a `blank` during a `motion`, as a compound of faces.

    The motion is the profile's as seen from the mate, such as a rolling from `env.motions`. Without a blank, the
    mate is what the profile goes all the way round.
    """
    form, gap = Output.of(tolerance, arcs), checked_gap(gap)
    sweep = read_sweep(profile, motion, form.tolerance, gap)
    if blank is None:
        mate = swept_faces(sweep, form, partial(cutting.enclosed, tolerance=form.tolerance))
        return notice(mate, marked("The profile goes round nothing. Give it a blank to cut."))
    mate = swept_faces(sweep, form, partial(cutting.cut, read_blank(blank, sweep.plane, form.tolerance, gap)))
    return notice(mate, marked("The profile cuts all of the blank away."))


def gear(
    module: float,
    teeth: int,
    *,
    pressure_angle: float = 20,
    shift: float = 0,
    backlash: float = 0,
    addendum: float = 1,
    dedendum: float = 1.25,
    tip_rounding: float = 0.38,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
) -> Part.Compound:
    """The spur gear that a rack cuts, as a compound of one face about the origin, with a tooth centred on the X axis.

    `shift`, `addendum`, `dedendum` and the radius `tip_rounding` of the rack's tips are in modules. Each tooth is
    thinner by `backlash`, in millimetres along the pitch circle.
    """
    module = _size(module, "module")
    form = _output(tolerance, arcs, module)
    wheel = gears.Gear(
        module,
        _teeth(teeth, "number of teeth"),
        radians(between(pressure_angle, 0, 60, "pressure angle")),
        module * between(shift, -100, 100, "shift"),
        between(backlash, 0, pi * module, "backlash"),
        module * between(addendum, 0, 100, "addendum"),
        module * between(dedendum, 0, 100, "dedendum"),
        module * at_least(tip_rounding, 0, "tip rounding"),
    )
    _check_rack(wheel, form.tolerance)
    result, outline = _wheel(wheel.half_tooth(form.tolerance), wheel.teeth, form)
    tip = max((edge.start for edge in outline), key=abs)
    pointed = abs(tip) < wheel.tip_radius - form.tolerance
    if pointed and abs(tip) <= max(wheel.base_radius, wheel.root_radius + form.tolerance):
        raise InputError(
            tr("The rack leaves no teeth, only stumps as at {at}. Raise the shift, or lower the backlash."), [tip]
        )
    if wheel.rounding > wheel.full_rounding + form.tolerance:
        tell(
            tr(
                "The rack's tips are fully round, at a tip rounding of {rounding:.4g}.",
                rounding=wheel.full_rounding / module,
            )
        )
    if pointed:
        tell(
            tr(
                "The teeth end in points, on a diameter of {diameter:.6g} mm, not {wanted:.6g} mm.",
                diameter=2 * abs(tip),
                wanted=2 * wheel.tip_radius,
            )
        )
    return result


def cycloidal_disc(
    pins: int,
    ring_radius: float,
    pin_radius: float,
    eccentricity: float,
    *,
    clearance: float = 0,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
) -> Part.Compound:
    """The disc that runs in a ring of pins, as a compound of one face about the origin, with `pins` - 1 lobes.

    The pins' centres lie at `ring_radius` from (-eccentricity, 0), the first on the positive X axis. The disc keeps
    `clearance` from them.
    """
    pins, ring, pin = _teeth(pins, "number of pins"), _size(ring_radius, "ring radius"), _size(pin_radius, "pin radius")
    disc = gears.CycloidalDisc(
        pins, ring, pin + at_least(clearance, 0, "clearance"), _size(eccentricity, "eccentricity")
    )
    form = _output(tolerance, arcs, min(pin, disc.eccentricity))
    if pin > (touching := ring * sin(pi / pins)) * (1 + 1e-9):
        raise InputError(
            tr(
                "The pins overlap each other. Keep their radius to {touching:.6g} mm, or widen the ring.",
                touching=touching,
            )
        )
    if disc.eccentricity > ring / pins * (1 + 1e-9):
        raise InputError(
            tr(
                "The pins' paths make loops, and drive no disc. "
                "Keep the eccentricity to {most:.6g} mm, which is the ring radius over the number of pins.",
                most=ring / pins,
            )
        )
    if ring - disc.eccentricity - disc.pin_radius <= form.tolerance:
        raise InputError(tr("The pins reach the centre of the disc. Lower the pin radius, eccentricity or clearance."))
    result, outline = _wheel(disc.half_lobe(form.tolerance), disc.lobes, form)
    if len(cutting.sharp_edges(outline)):
        tell(tr("The pins undercut the lobes, and leave sharp edges. Lower the pin radius or the eccentricity."))
    return result


@dataclass(frozen=True)
class DiscCam:
    """A cam, and how it drives its follower. Angles are in degrees, and those that end in `_at` are the cam's.

    If it is `undercut`, the follower falls short of the table: the cam has sharp edges at the `points`, and its least
    convex `curvature_radius` is 0. `face` is the least and the greatest X at which a flat follower is touched.
    `least_radius` is the least distance from the axis to the outline.
    """

    pressure_angle: float
    pressure_angle_at: float
    curvature_radius: float
    undercut: bool
    points: tuple[App.Vector, ...]
    face: tuple[float, float] | None
    description: str
    _shape: Part.Compound = field(repr=False, compare=False)
    _lift: laws.Lift = field(repr=False, compare=False)
    least_radius: float

    def shape(self) -> Part.Compound:
        """A compound of one face, about the origin."""
        return self._shape.copy()

    def lift(self, angle: float) -> float:
        """The lift that the table asks for when the cam has turned by `angle`."""
        return float(self._lift.at(*self._lift.locate(np.radians([number(angle, "angle") % 360])))[0])


def disc_cam(
    base_radius: float,
    table: Any,
    *,
    follower: str = "roller",
    roller_radius: float = 5,
    offset: float = 0,
    clockwise: bool = False,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
) -> DiscCam:
    """The cam about the origin that moves a "roller" or "flat" `follower` along +Y as the `table` says.

    Its rows are ("rise", angle, lift, law), ("dwell", angle) and ("return", angle, lift, law). The law may be left out,
    and so may the lift of a return to the base circle. A roller's centre slides on the line X = `offset`.
    """
    base, steps = _size(base_radius, "base radius"), cam_tables.steps(table)
    sense = -1 if flag(clockwise, "clockwise") else 1
    between(max(change for _, change, _ in steps), 0, GREATEST_SIZE, "greatest lift")
    cam: cams.Cam
    if choice(follower, ("roller", "flat"), "follower") == "flat":
        cam, form = cams.FlatCam(base, laws.programme(steps), sense), _output(tolerance, arcs, base)
    else:
        roller, offset = _size(roller_radius, "roller radius"), number(offset, "offset")
        if abs(offset) >= base + roller:
            raise InputError(
                tr("The roller misses the base circle. Keep the offset below {most:g} mm.", most=base + roller)
            )
        cam = cams.RollerCam(base, laws.programme(steps), sense, roller, offset)
        form = _output(tolerance, arcs, min(base, roller))
    return _report(cam, *form.faces_and_loops(cam.outline(form.tolerance), Plane.xy()))


def _report(cam: cams.Cam, shape: Part.Compound, loops: Fitted) -> DiscCam:
    steepest, steepest_at = map(degrees, cam.steepest())
    radius, radius_at = cam.least_curvature_radius()
    # A follower can also cut through the neck of a narrow lobe, which no curvature tells.
    points = tuple(App.Vector(z.real, z.imag) for z in cutting.sharp_edges(loops[0]))
    undercut = bool(points) or radius < -FINEST_TOLERANCE
    face = cam.face() if isinstance(cam, cams.FlatCam) else None
    if face:
        drive = tr(
            "The follower's face must reach from X = {left:.4g} to {right:.4g} mm.",
            left=face[0] + 0.0,
            right=face[1] + 0.0,
        )
    else:
        drive = tr(
            "The pressure angle reaches {steepest:.1f}°, when the cam has turned by {steepest_at:.1f}°.",
            steepest=steepest,
            steepest_at=steepest_at,
        )
    verdict = tr("There is no undercut.")
    if undercut:
        fault = (
            tr(
                "The cam is undercut, and the follower falls short of the table, most of all at {angle:.1f}°.",
                angle=degrees(radius_at),
            )
            if radius < 0
            else tr("The cam is undercut, and the follower falls short of the table.")
        )
        cure = (
            tr("Widen the base circle, or allow more angle.")
            if radius > -np.inf
            else tr("Choose a law other than uniform.")
        )
        verdict = f"{fault} {cure}"
        tell(verdict)
    radius = 0.0 if undercut else max(radius, 0.0)
    words = f"{drive} {verdict}"
    # The follower starts on the base circle and never enters it, so even an undercut cam comes just that near its axis.
    return DiscCam(steepest, steepest_at, radius, undercut, points, face, words, shape, cam.lift, cam.base_radius)


def _wheel(half_tooth: Candidates, teeth: int, form: Output) -> tuple[Part.Compound, list[Edge]]:
    """The whole wheel from what is left of its wedge, and the edges of its outline."""

    def written(faces: list[Fitted]) -> tuple[Part.Compound, list[Edge]]:
        stump, *loose = sorted((face[0] for face in faces), key=lambda loop: min(abs(edge.start) for edge in loop))
        rim = wedges.rim_of(stump)
        if loose:
            raise InputError(
                tr("The rack cuts the teeth off, at {at}. Raise the shift, the pressure angle or the number of teeth."),
                [rim[0].start],
            )
        outline = wedges.wheel(rim, teeth, form.tolerance)
        return write.faces([[outline]], Plane.xy()), outline

    return build_faces(half_tooth, form.tolerance, written, arcs=form.arcs)


def _check_rack(wheel: gears.Gear, tolerance: float) -> None:
    if wheel.tip_radius > GREATEST_SIZE:
        raise InputError(
            tr(
                "The gear's radius must be at most {most:g} mm, not {tip_radius:g} mm.",
                most=GREATEST_SIZE,
                tip_radius=wheel.tip_radius,
            )
        )
    if wheel.tip_radius - wheel.root_radius <= 2 * tolerance:
        raise InputError(tr("The teeth have no height. Raise the addendum or the dedendum."))
    if wheel.root_radius <= tolerance:
        raise InputError(tr("The rack reaches the centre of the gear. Raise the shift or the number of teeth."))
    if wheel.half_width(-wheel.dedendum) < -1e-12 * wheel.module:
        deepest = wheel.half_width(0) / tan(wheel.pressure_angle) / wheel.module
        raise InputError(
            tr(
                "At this pressure angle the rack's teeth end in points, {deepest:.4g} modules deep. "
                "Lower the dedendum to less than that, or lower the pressure angle.",
                deepest=deepest,
            )
        )


def _output(tolerance: Any, arcs: Any, size: float) -> Output:
    asked = Output.of(tolerance, arcs)
    return Output(min(asked.tolerance, COARSEST * size), asked.arcs)


def _size(value: Any, name: str) -> float:
    return between(value, LEAST_SIZE, GREATEST_SIZE, name)


def _teeth(value: Any, name: str) -> int:
    return count(between(value, 3, MOST_TEETH, name), MOST_TEETH, name)
