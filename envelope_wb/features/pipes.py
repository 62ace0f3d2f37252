"""Tools on the spines of pipes."""

from dataclasses import replace
from typing import Any

import envelope_wb

from ..errors import EnvelopeError
from .feature import Feature, Look, Result
from .fields import GAP, TOLERANCE, Choice, Distance, Geometry, Length, Lengths, Number, optional
from .make import maker
from .outputs import Points, Sentence, Text

_PROMPT = "Select a spine: connected edges, a wire or a sketch."
_SPINE = Geometry("Source", "The centre line of the pipe", caption="Spine")
_BEND = optional(
    Length("Bend", "Rounds sharp corners with this radius. 0 gives ball joints", caption="Bend radius", default=5.0)
)
_METHOD = Choice(
    "Method",
    "A fitted surface is light and does not twist. An exact one has no error, but more faces of a higher degree",
    choices={"Fitted": "fitted", "Exact": "exact"},
    default="fitted",
)
_LIMITS = {
    "curvature": Distance("CurvatureLimit", "The radius of the tightest bend"),
    "body-body": Distance("BodyBodyLimit", "Where two stretches of the pipe would touch", caption="Body to body limit"),
    "end-body": Distance("EndBodyLimit", "Where a flat end would touch the pipe", caption="End to body limit"),
    "end-end": Distance("EndEndLimit", "Where the two flat ends would touch", caption="End to end limit"),
    "corner": Distance("CornerLimit", "Zero for a sharp corner, or where two ball joints would meet"),
}


class SafeRadius(Feature):
    title = "Safe pipe radius"
    tip = "Finds the largest radius at which a pipe along a spine does not run into itself"
    prompt = _PROMPT
    function = "safe_radius"
    inputs = (_SPINE,)
    options = (_BEND, GAP)
    outputs = (
        Distance("Radius", "The smallest of the limits", caption="Safe radius"),
        Text("Cause", "Which limit decides", words=tuple(_LIMITS)),
        *_LIMITS.values(),
        Sentence("Description", "The result in words"),
        Points("Points", "Where on the spine the radius is limited"),
    )
    look = Look.MARKER

    def compute(self, *geometry: Any, **options: Any) -> Result:
        safe = envelope_wb.safe_radius(*geometry, **options)
        found = {
            "Radius": safe.radius,
            "Cause": safe.cause or "",
            "Description": safe.description,
            "Points": safe.points,
        }
        limits = {limit.name: safe.limits[cause] for cause, limit in _LIMITS.items()}
        return Result(safe.shape(), found | limits)


class Pipe(Feature):
    title = "Pipe"
    tip = "Makes a solid pipe or tube along a spine, and refuses one that would run into itself"
    prompt = _PROMPT
    function = "pipe"
    inputs = (_SPINE,)
    options = (
        Length("Radius", "Of the outside", default=1.0, step=0.5, shown_if=lambda obj: not obj.UseFraction),
        optional(
            Number(
                "Fraction",
                "Takes this share of the safe radius, in place of a fixed radius",
                default=0.5,
                minimum=0.0,
                maximum=1.0,
                step=0.05,
            )
        ),
        optional(Length("Wall", "Makes a tube. The wall goes inwards", default=0.2, step=0.1)),
        _BEND,
        _METHOD,
        TOLERANCE,
        GAP,
    )
    outputs = (
        Distance("SafeRadius", "The pipe must be thinner than this", beside="Radius"),
        Distance(
            "OuterRadius", "The radius that the pipe has", beside="Fraction", shown_if=lambda obj: obj.UseFraction
        ),
        Sentence("Description", "What limits the radius"),
    )
    look = Look.SOLID

    def compute(self, *geometry: Any, **options: Any) -> Result:
        from ..api.pipes import Route  # so that one search serves both the panel and the pipe

        route = Route(geometry[0], options["bend"], options["tolerance"], options["gap"])
        found, fraction = {"SafeRadius": route.safe.radius}, options["fraction"]
        try:
            radius = route.radius(options["radius"] if fraction is None else None, fraction)
            shape = route.pipe(radius, options["wall"], options["method"])
        except EnvelopeError as error:
            return Result.refused(error, found)
        return Result(shape, found | {"OuterRadius": radius, "Description": route.safe.description})


class Canal(Feature):
    title = "Canal"
    tip = "Makes a solid pipe whose radius varies along its spine"
    prompt = _PROMPT
    function = "canal"
    inputs = (replace(_SPINE, reversible=True),)
    options = (
        Lengths(
            "Radii",
            "Evenly spaced along the spine. On a closed spine the last must repeat the first",
            default=(1.0, 1.5, 1.0),
            fewest=2,
            step=0.5,
        ),
        _METHOD,
        TOLERANCE,
        GAP,
    )
    look = Look.SOLID


make_safe_radius = maker(SafeRadius)
make_pipe = maker(Pipe, by_position=1)
make_canal = maker(Canal, by_position=1)
