"""Tools on regions of a plane."""

from .feature import Feature
from .fields import GAP, TOLERANCE, Distance, Geometry, OptionalPoint
from .make import maker


class Offset(Feature):
    title = "Offset"
    tip = "Grows or shrinks a planar outline by a distance"
    prompt = "Select a planar outline: a sketch, a ShapeString, faces or edges."
    function = "offset"
    inputs = (Geometry("Source", "The outline to offset"),)
    options = (
        Distance("Distance", "Positive grows the region, and negative shrinks it", default=1.0, step=0.5),
        TOLERANCE,
        GAP,
    )
    if_empty = "Nothing is left at this distance."


class MinkowskiSum(Feature):
    title = "Minkowski sum"
    tip = "Makes the region that a tool shape covers while its origin visits every point of another shape"
    prompt = "Select a planar shape, and then the tool shape: sketches, ShapeStrings, faces or edges."
    function = "minkowski_sum"
    inputs = (
        Geometry("Source", "The shape that the tool moves over"),
        Geometry("Tool", "The shape that moves, without turning"),
    )
    options = (
        OptionalPoint("Origin", "The point that the tool rides on, if not the base of its placement"),
        TOLERANCE,
        GAP,
    )
    if_empty = "Nothing is left: the sum has no area."


make_offset = maker(Offset)
make_minkowski_sum = maker(MinkowskiSum)
