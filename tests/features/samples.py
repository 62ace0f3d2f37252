"""Two small tools with every kind of field between them, and sources to try tools on."""

import math
import shutil
from functools import partial
from itertools import product
from pathlib import Path

import FreeCAD as App
import numpy as np
import Part
from scipy.optimize import minimize

from envelope_wb import InputError
from envelope_wb.api.output import notice
from envelope_wb.features import fields, outputs
from envelope_wb.features.feature import Feature, Result
from envelope_wb.features.make import maker
from envelope_wb.shapes.sources import sources

# Each was saved by a release, and every later one must open it. Add to them, and never replace one.
SAVED_DOCUMENTS = sorted((Path(__file__).parent / "documents").glob("*.FCStd"))


class Fan(Feature):
    title = "Fan"
    tip = "Turns copies of a shape about a point"
    prompt = "Select a shape."
    function = "fan"
    inputs = (fields.Geometry("Source", "What to copy"),)
    options = (
        fields.Integer("Copies", "How many", default=1, minimum=0, maximum=50),
        fields.Angle("StepAngle", "Between copies", default=90.0),
        fields.Distance("Lift", "Along Z"),
        fields.Length("Reach", "The greatest distance from the pivot", default=1000.0),
        fields.Number("Scale", "Of each copy", default=1.0, minimum=0.1, step=0.1),
        fields.Boolean("Clockwise", "Which way to turn"),
        fields.Choice("Keep", "What to copy", choices={"Everything": None, "Vertices": "vertices"}),
        fields.optional(fields.Point("Pivot", "What to turn about")),
    )
    outputs = (fields.Distance("TotalLength", "Of all copies"), fields.Integer("Pieces", "In the source"))

    def compute(self, source, *, copies, step_angle, lift, reach, scale, clockwise, keep, pivot):
        pivot = pivot or App.Vector()
        pieces = [each.shape for each in sources(source, "source")]
        shape = Part.Compound(pieces)
        if far := [v.Point for v in shape.Vertexes if v.Point.distanceToPoint(pivot) > reach]:
            raise InputError("The source is out of reach at {at}.", far)
        shape = Part.Compound(shape.Vertexes) if keep == "vertices" else shape
        shape = shape.scaled(scale, pivot).translated(App.Vector(0, 0, lift))
        axis = App.Vector(0, 0, -1 if clockwise else 1)
        fan = Part.Compound([shape.rotated(pivot, axis, step_angle * k) for k in range(copies)])
        return Result(notice(fan, f"No copies at {lift:g} mm."), {"TotalLength": fan.Length, "Pieces": len(pieces)})


class Beads(Feature):
    title = "Beads"
    tip = "Threads circles on an edge"
    prompt = "Select an edge."
    function = "beads"
    inputs = (fields.Geometry("Source", "The thread"),)
    options = (
        fields.Lengths("Radii", "Of the beads", default=(0.5, 0.25), fewest=2),
        fields.optional(fields.Length("Hole", "The radius of a hole in each", default=0.1)),
        fields.optional(
            fields.Number("Scale", "Of the radii", default=1.0, shown_if=lambda obj: not obj.UseHole), on=True
        ),
        fields.Slider("Spread", "How much of the thread they take", default=1.0),
        fields.Distance("Lift", "Along Z", rare=True),
    )
    outputs = (
        fields.Distance("Largest", "The radius that the thread can bear", beside="Radii"),
        fields.Lengths("Places", "Along the thread"),
        outputs.Plot(
            "Sizes", "Along the thread", x=fields.Length("Place", ""), y=fields.Length("Radius", ""), headroom=8
        ),
    )

    def compute(self, source, *, radii, hole, scale, spread, lift):
        thread = sources(source, "source")[0].shape.Edges[0]
        radii = [radius * (scale or 1) for radius in radii]
        if max(radii) > thread.Length:
            return Result.refused(InputError("A bead is too large."), {"Largest": thread.Length})
        places = [spread * thread.Length * k / (len(radii) - 1) for k in range(len(radii))]
        sizes = {"Bead": (places, radii), "Hole": (places, [hole or math.inf] * len(radii))}
        circles = [
            Part.makeCircle(radius, thread.valueAt(place) + App.Vector(0, 0, lift))
            for curve in sizes.values()
            for place, radius in zip(*curve)
            if radius < math.inf
        ]
        return Result(Part.Compound(circles), {"Largest": thread.Length, "Places": places, "Sizes": sizes})


make_fan, make_beads = maker(Fan), maker(Beads)


def saved_objects(path, folder):
    """Envelope's objects in a copy of a saved document."""
    return App.openDocument(str(shutil.copy(path, folder))).findObjects("Part::FeaturePython")


def add(document, shape, name="Source"):
    obj = document.addObject("Part::Feature", name)
    obj.Shape = shape
    return obj


def add_line(document, start=(1, 0, 0), end=(3, 0, 0)):
    return add(document, Part.makeLine(start, end), "Line")


def add_rectangle(document, width=10, height=6):
    """A sketch with one corner at its origin."""
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    corners = [App.Vector(x, y) for x, y in ((0, 0), (width, 0), (width, height), (0, height))]
    sketch.addGeometry([Part.LineSegment(a, b) for a, b in zip(corners, corners[1:] + corners[:1])])
    document.recompute()
    return sketch


def add_circle(document, radius, centre=(0, 0, 0)):
    circle = document.addObject("Part::Circle", "Circle")
    circle.Radius = radius
    circle.Placement.Base = App.Vector(*centre)
    document.recompute()
    return circle


def add_tangents(document):
    """Three lines that cross in turn, so that the family through them folds over."""
    return [add_line(document, (t - 4, t * t - 8 * t, 0), (t + 4, t * t + 8 * t, 0)) for t in (-1, 0, 1)]


def bounds(shape):
    box = shape.cleaned().optimalBoundingBox(False)
    return box.XMin, box.YMin, box.ZMin, box.XMax, box.YMax, box.ZMax


def extent(shape):
    """The bounds, with each top of a B-spline face climbed. OCC's own search may stop short there."""
    box, faces = (
        np.array(bounds(shape)),
        [face for face in shape.Faces if isinstance(face.Surface, Part.BSplineSurface)],
    )
    grids = [
        (face, *map(partial(np.linspace, num=15), face.ParameterRange[::2], face.ParameterRange[1::2]))
        for face in faces
    ]
    places = [(face, u, v) for face, us, vs in grids for u in us for v in vs]
    points = np.array([face.valueAt(u, v) for face, u, v in places])
    for k, (sign, axis) in enumerate(product((-1, 1), range(3)) if faces else ()):
        face, *start = places[(sign * points[:, axis]).argmax()]
        limits = np.reshape(face.ParameterRange, (2, 2))
        top = minimize(lambda uv, f, a, s: -s * f.valueAt(*uv)[a], start, (face, axis, sign), bounds=limits)
        if face.isPartOfDomain(*top.x):
            box[k] = sign * max(sign * box[k], -top.fun)
    return box
