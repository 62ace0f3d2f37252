"""Tools on the rays that leave a curve."""

from dataclasses import dataclass
from typing import Any

import FreeCAD as App

from .feature import Feature, Look
from .fields import ARCS, GAP, TOLERANCE, Boolean, Distance, Geometry, Length, Number, Point, optional
from .make import maker
from .motion_fields import Direction


@dataclass(frozen=True, kw_only=True)
class Beam(Direction):
    """The direction of parallel light. It is None while the light has a source, and is `start` at first."""

    default: Any = None
    start: tuple[float, float, float] = (1, 0, 0)

    def reset(self, obj: App.DocumentObject) -> None:
        self.write(obj, App.Vector(*self.start))

    def checked(self, value: Any) -> App.Vector | None:
        return None if value is None else super().checked(value)

    def read(self, obj: App.DocumentObject) -> App.Vector | None:
        return None if obj.UseSource else super().read(obj)

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        if value is not None:
            super().write(obj, value)


_MIRROR = Geometry("Mirror", "The curves that reflect or refract the light")
_PROMPT = "Select the planar curves that the light falls on: edges, a sketch or a face."
SOURCE = optional(Point("Source", "The point that the light comes from, if it is not parallel", caption="Point source"))
INDEX = optional(
    Number(
        "Index",
        "Refracts the light, into a medium whose refractive index is this many times as high",
        caption="Refractive index",
        default=1.5,
        minimum=1e-3,
        step=0.05,
    )
)
VIRTUAL = Boolean("Virtual", "Includes where the rays meet only if they are extended backwards", default=True)
ADVANCE = Distance("Advance", "Moves the front on along the rays")
_LIGHT = (
    SOURCE,
    Beam("Direction", "The way that parallel light travels", shown_if=lambda obj: not obj.UseSource),
    INDEX,
)
_REACH = optional(Length("Reach", "How far from the curve a branch may run, along the ray", default=50.0, step=5.0))
_FINISH = (ARCS, TOLERANCE, GAP)


class Caustic(Feature):
    title = "Caustic"
    tip = "Finds the bright curves that light touches after a reflection or a refraction"
    prompt = _PROMPT
    function = "caustic"
    inputs = (_MIRROR,)
    options = (*_LIGHT, VIRTUAL, _REACH, *_FINISH)
    look = Look.CURVES


class Anticaustic(Feature):
    title = "Anticaustic"
    tip = "Finds a wave front of light after a reflection or a refraction"
    prompt = _PROMPT
    function = "anticaustic"
    inputs = (_MIRROR,)
    options = (*_LIGHT, ADVANCE, *_FINISH)
    look = Look.CURVES


class Evolute(Feature):
    title = "Evolute"
    tip = "Finds the centres of curvature of a curve"
    prompt = "Select planar curves: edges, a sketch or a face."
    function = "evolute"
    inputs = (Geometry("Source", "The curves", caption="Curve"),)
    options = (_REACH, *_FINISH)
    look = Look.CURVES


make_caustic = maker(Caustic)
make_anticaustic = maker(Anticaustic)
make_evolute = maker(Evolute)
