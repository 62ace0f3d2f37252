"""Tools on regions of a plane."""

from dataclasses import replace

import FreeCAD as App

from ..errors import InputError
from .feature import Feature, Look
from .fields import (
    ARCS,
    GAP,
    TOLERANCE,
    Area,
    Boolean,
    Choice,
    Distance,
    Geometry,
    GeometryOrWidth,
    Integer,
    Length,
    Number,
    Point,
    Slider,
    optional,
)
from .make import maker

_FINISH = (ARCS, TOLERANCE, GAP)
_ORIGIN = optional(
    Point("Origin", "The point that the tool rides on, if not the base of its placement", caption="Custom origin")
)
_TOOL = Geometry("Tool", "The shape that moves, without turning")
_EXACT_FITS = Boolean("ExactFits", "Adds the positions at which the tool fits with no clearance, as points and edges")
FILL_RULE = Choice(
    "Rule",
    "Even-odd alternates at every curve, Non-zero goes by their directions, and Outer fills all that they enclose",
    choices={"Even-odd": "evenodd", "Non-zero": "nonzero", "Outer": "outer"},
    default="evenodd",
)


def _has_open_curves(offset: App.DocumentObject) -> bool:
    """In doubt it has: a field too many does less harm than one too few."""
    try:
        from ..shapes.read import faceless_parts, read_drawing
        from ..shapes.sources import sources

        shapes = [source.shape for source in sources(Offset.inputs[0].read(offset), "source")]
        loose = [part for shape in shapes for part in faceless_parts(shape) if part.Edges and not part.isClosed()]
        return bool(loose) and not all(chain.closed for chain in read_drawing(loose, "source", GAP.read(offset)).wires)
    except (InputError, ModuleNotFoundError):
        return True


class Offset(Feature):
    title = "Offset"
    tip = "Grows or shrinks a planar outline by a distance"
    prompt = "Select a planar outline: a sketch, a ShapeString, faces or edges."
    function = "offset"
    inputs = (Geometry("Source", "The outline to offset", counts_points=True),)
    options = (
        Distance("Distance", "Positive grows the region, and negative shrinks it", default=1.0, step=0.5),
        Choice(
            "Join",
            "How the offset goes round a corner",
            choices={"Round": "round", "Mitre": "mitre", "Bevel": "bevel"},
            default="round",
        ),
        Number(
            "MitreLimit",
            "A mitre is cut off this many times the distance from its corner",
            default=4.0,
            minimum=1.0,
            step=0.5,
            shown_if=lambda obj: obj.Join == "Mitre",
        ),
        Choice(
            "Side",
            "The outline all around an open curve, or one side, seen along its first edge",
            choices={"Both": None, "Left": "left", "Right": "right"},
            shown_if=lambda obj: obj.Side != "Both" or _has_open_curves(obj),
            remembered=False,
        ),
        Choice(
            "Cap",
            "How the outline goes round the end of an open curve",
            choices={"Round": "round", "Flat": "flat", "Square": "square"},
            default="round",
            shown_if=lambda obj: obj.Side == "Both" and _has_open_curves(obj),
        ),
        Choice(
            "Output",
            "The band lies between the source and its offset. Otherwise, one side is always a wire",
            choices={"Faces": "faces", "Wires": "wires", "Like the source": "source", "Band": "band"},
            default="faces",
        ),
        Integer("Passes", "How many offsets to make, each beyond the one before", default=1, minimum=1, maximum=1000),
        optional(
            Distance(
                "Step",
                "From each pass to the next, if not the distance again",
                caption="Custom step",
                default=1.0,
                step=0.5,
                shown_if=lambda obj: obj.Passes > 1,
            )
        ),
        *_FINISH,
    )


class FillRegion(Feature):
    title = "Fill region"
    tip = "Makes faces of any planar drawing, even if its curves cross or do not close"
    prompt = "Select a planar drawing: a sketch, imported curves, faces or edges."
    function = "fill_region"
    inputs = (Geometry("Source", "The curves to fill"),)
    options = (
        FILL_RULE,
        Boolean("Close", "Joins the ends of each open wire by a line", caption="Close open wires", default=True),
        Area("LeastArea", "Holes and specks that are smaller than this are dropped", remembered=False),
        Length(
            "Simplify",
            "Within this distance, polylines become lines, arcs and splines. Their corners are kept",
            step=0.01,
            remembered=False,
        ),
        *_FINISH,
    )


class MinkowskiSum(Feature):
    title = "Minkowski sum"
    tip = "Makes the region that a tool shape covers while its origin visits every point of another shape"
    prompt = "Select a planar shape, and then the tool shape: sketches, ShapeStrings, faces or edges."
    function = "minkowski_sum"
    inputs = (Geometry("Source", "The shape that the tool moves over", counts_points=True), _TOOL)
    options = (_ORIGIN, *_FINISH)


class MinkowskiDifference(Feature):
    title = "Minkowski difference"
    tip = "Finds the positions of a tool shape's origin at which the tool fits inside another shape"
    prompt = "Select a closed planar shape, and then the tool shape that is to fit inside it."
    function = "minkowski_difference"
    inputs = (Geometry("Source", "The shape that the tool must stay inside"), _TOOL)
    options = (_ORIGIN, _EXACT_FITS, *_FINISH)
    look = Look.POSITIONS


class NoFit(Feature):
    title = "No-fit region"
    tip = "Finds the positions of a tool shape's origin at which the tool overlaps another shape"
    prompt = "Select a planar obstacle, and then the tool shape that moves around it."
    function = "no_fit"
    inputs = (Geometry("Source", "The shape that the tool must stay clear of", caption="Obstacle"), _TOOL)
    options = (_ORIGIN, _EXACT_FITS, *_FINISH)
    look = Look.POSITIONS


class Stroke(Feature):
    title = "Pen stroke"
    tip = "Makes the ink that a nib leaves along a path"
    prompt = "Select a planar path. For a nib that is not round, then select its shape."
    function = "stroke"
    inputs = (
        Geometry("Path", "The curves that the nib follows. A closed one is not filled", counts_points=True),
        GeometryOrWidth("Nib", "The width of a round nib, or a closed shape that moves without turning"),
    )
    options = (replace(_ORIGIN, shown_if=lambda obj: bool(obj.Nib)), *_FINISH)


class Morph(Feature):
    title = "Morph"
    tip = "Blends one planar shape into another"
    prompt = "Select the planar shape to start from, and then the one to end at."
    function = "morph"
    inputs = (Geometry("Start", "The shape at a fraction of 0"), Geometry("End", "The shape at a fraction of 1"))
    options = (Slider("Fraction", "How far to go from the start to the end", default=0.5), *_FINISH)


make_fill_region = maker(FillRegion)
make_offset = maker(Offset)
make_minkowski_sum = maker(MinkowskiSum)
make_minkowski_difference = maker(MinkowskiDifference)
make_no_fit = maker(NoFit)
make_stroke = maker(Stroke)
make_morph = maker(Morph)
