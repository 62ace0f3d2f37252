"""Tools on the spines of pipes."""

from typing import Any

import envelope_wb

from .feature import Feature, Look, Result
from .fields import GAP, Distance, Geometry
from .make import maker
from .outputs import Points, Sentence, Text

_LIMITS = {
    "curvature": Distance("CurvatureLimit", "The radius of the tightest bend"),
    "body-body": Distance("BodyBodyLimit", "Where two stretches of the pipe would touch", caption="Body to body limit"),
    "end-body": Distance("EndBodyLimit", "Where a flat end would touch the pipe", caption="End to body limit"),
    "end-end": Distance("EndEndLimit", "Where the two flat ends would touch", caption="End to end limit"),
    "corner": Distance("CornerLimit", "Zero if the spine has a sharp corner"),
}


class SafeRadius(Feature):
    title = "Safe pipe radius"
    tip = "Finds the largest radius at which a pipe along a spine does not run into itself"
    prompt = "Select a spine: connected edges, a wire or a sketch."
    function = "safe_radius"
    inputs = (Geometry("Source", "The centre line of the pipe", caption="Spine"),)
    options = (GAP,)
    outputs = (
        Distance("Radius", "The smallest of the limits", caption="Safe radius"),
        Text("Cause", "Which limit decides"),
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


make_safe_radius = maker(SafeRadius)
