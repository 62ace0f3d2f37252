"""The untrimmed convolution of planar curves."""

from dataclasses import replace

from .feature import Feature, Look
from .fields import ARCS, GAP, TOLERANCE, Angle, Choice, Geometry, Integer, Point, optional
from .make import maker

_METHODS = {
    "Best": "best",
    "CTC: translated poles": "CTC",
    "LSC: least squares": "LSC",
    "BIC: B-spline interpolation": "BIC",
    "HIC: Hermite interpolation": "HIC",
    "QAC: quadratic tool": "QAC",
    "QAC: quadratic source": "QAC-swapped",
    "QAC: both quadratic": "QAC-both",
    "QAC: both quadratic, swapped": "QAC-both-swapped",
    "LRC: linear reparametrisation": "LRC",
    "TMC: tangent field matching": "TMC",
    "SRC: sampled reparametrisation": "SRC",
}


class Convolution(Feature):
    title = "Convolution"
    tip = "Makes the untrimmed curves that a tool shape leaves while its origin follows other curves"
    prompt = "Select planar curves, and then the tool shape: sketches, ShapeStrings, faces or edges."
    function = "convolution"
    inputs = (
        Geometry("Source", "The curves that the tool moves along", reversible=True),
        Geometry("Tool", "The curves that move, without turning", reversible=True),
    )
    options = (
        Choice("Method", "The fewest poles, or a method of Lee, Kim and Elber", choices=_METHODS, default="best"),
        Integer(
            "Degree",
            "Of the B-splines that LSC and BIC make",
            default=3,
            minimum=2,
            maximum=9,
            shown_if=lambda obj: _METHODS.get(obj.Method) in ("LSC", "BIC"),
        ),
        optional(
            Angle(
                "Angle",
                "The greatest angle between the result's tangents and the exact ones",
                caption="Angle tolerance",
                default=1.0,
                minimum=0.001,
                maximum=45.0,
                step=0.1,
            )
        ),
        optional(
            Point(
                "Origin", "The point that the tool rides on, if not the base of its placement", caption="Custom origin"
            )
        ),
        replace(ARCS, shown_if=lambda obj: obj.Arcs or obj.Method == "Best"),
        TOLERANCE,
        GAP,
    )
    look = Look.CURVES


make_convolution = maker(Convolution)
