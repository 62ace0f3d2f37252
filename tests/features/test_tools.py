"""Each tool's document object, against closed forms."""

import math

import FreeCAD as App
import Part
from pytest import approx

import envelope_wb as env
from features.samples import add, add_circle, add_line, add_rectangle, add_tangents, bounds


def test_an_offset_follows_its_sketch(document):
    sketch = add_rectangle(document, 10, 6)
    offset = env.make_offset(sketch, distance=2)
    assert offset.Shape.Area == approx(60 + 32 * 2 + math.pi * 4)
    sketch.Placement = App.Placement(App.Vector(0, 5, 0), App.Rotation(0, 0, 90))
    offset.Distance = -1
    document.recompute()
    assert bounds(offset.Shape) == approx((1, 5, 1, 9, 5, 5), abs=1e-6)


def test_an_offset_may_leave_nothing(document):
    offset = env.make_offset(add_rectangle(document, 10, 6), distance=-4)
    assert offset.isValid()
    assert not offset.Shape.Faces
    assert offset.Notice.startswith("Nothing is left")


def test_an_offset_can_be_padded_in_the_body_of_its_sketch(document):
    body, sketch = document.addObject("PartDesign::Body", "Body"), add_rectangle(document, 10, 6)
    body.addObject(sketch)
    offset = env.make_offset((body, "Sketch."), distance=-1)
    binder = body.newObject("PartDesign::SubShapeBinder", "Binder")
    binder.Support = [(offset, "")]
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = binder, 5
    document.recompute()
    assert pad.Shape.Volume == approx(8 * 4 * 5)


def test_a_tool_shape_rides_on_its_placement_or_on_a_given_origin(document):
    part, disc = document.addObject("App::Part", "Part"), add_circle(document, 1, centre=(30, 0, 0))
    part.addObject(disc)
    part.Placement.Base = App.Vector(0, 50, 0)
    total = env.make_minkowski_sum(add_rectangle(document, 10, 6), (disc, "Edge1"))
    assert bounds(total.Shape) == approx((-1, -1, 0, 11, 7, 0), abs=1e-6)
    total.UseOrigin, total.Origin = True, App.Vector(29, 50, 0)
    document.recompute()
    assert bounds(total.Shape) == approx((0, -1, 0, 12, 7, 0), abs=1e-6)


def test_an_envelope_touches_each_edge(document):
    lines = add_tangents(document)
    envelope = env.make_envelope(lines)
    assert all(envelope.Shape.distToShape(line.Shape)[0] < 1e-3 for line in lines)


def test_a_safe_radius_follows_its_spine(document):
    ellipse = document.addObject("Part::Ellipse", "Ellipse")
    ellipse.MajorRadius, ellipse.MinorRadius = 10, 5
    safe = env.make_safe_radius(ellipse)
    assert (safe.Radius.Value, safe.CurvatureLimit.Value) == approx((2.5, 2.5))
    assert (safe.Cause, safe.EndEndLimit.Value) == ("curvature", math.inf)
    assert abs(safe.Points[0].x) == approx(10)
    assert safe.Shape.distToShape(Part.Vertex(safe.Points[0]))[0] < 1e-6

    ellipse.MajorRadius = 20
    document.recompute()
    assert safe.Radius.Value == approx(1.25)


def test_a_safe_radius_can_drive_an_expression(document):
    circle = add_circle(document, 8)
    env.make_safe_radius(circle)
    ball = document.addObject("Part::Sphere", "Ball")
    ball.setExpression("Radius", "SafeRadius.Radius / 2")
    circle.Radius = 6
    document.recompute()
    assert ball.Radius.Value == approx(3)


def test_a_straight_spine_has_no_limit(document):
    safe = env.make_safe_radius(add_line(document))
    assert (safe.isValid(), safe.Radius.Value, safe.Cause, safe.Points) == (True, math.inf, "", [])


def test_a_failure_names_its_cause_and_keeps_the_shape(document):
    source = add(document, Part.makeCircle(3))
    offset = env.make_offset(source, distance=1)
    source.Shape = Part.makeHelix(2, 6, 3)
    document.recompute()
    assert "plan" in offset.getStatusString()
    assert offset.Shape.Area == approx(math.pi * 16)
