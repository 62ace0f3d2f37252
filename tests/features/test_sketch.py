"""Copies into sketches keep their curves and their place, and can be padded."""

import math

import FreeCAD as App
import Part
import pytest
from FreeCAD import Vector
from pytest import approx

import envelope_wb as env
from envelope_wb.features.sketch import MOST_SOLVED
from features.samples import add, add_rectangle, bounds

TILTED = App.Placement(Vector(3, -4, 5), App.Rotation(20, 50, 130))
POLES = [Vector(0, 0), Vector(4, 5), Vector(8, -3), Vector(12, 4), Vector(9, 12), Vector(1, 9)]


def spline(poles=POLES, periodic=False):
    curve = Part.BSplineCurve()
    curve.buildFromPoles(poles, periodic, 3)
    return curve


def unclamped():
    curve = Part.BSplineCurve()
    curve.buildFromPolesMultsKnots(POLES, [1] * 10, list(range(10)), False, 3)
    return curve


def bezier():
    curve = Part.BezierCurve()
    curve.setPoles(POLES)
    return curve


def assert_same(copy, shape):
    for one, other in ((copy, shape), (shape, copy)):
        for point in (point for edge in one.Edges for point in edge.discretize(5)):
            assert Part.Vertex(point).distToShape(Part.Compound(other.Edges))[0] < 1e-6


def assert_solved(sketch):
    assert (sketch.isValid(), sketch.solve()) == (True, 0)


@pytest.mark.parametrize(
    "edge, kind",
    [
        (Part.makeCircle(3, Vector(1, 2), Vector(0, 0, -1)), Part.Circle),
        (Part.makeCircle(3, Vector(1, 2), Vector(0, 0, -1), 20, 250), Part.ArcOfCircle),
        (Part.makeCircle(3, Vector(1, 2), Vector(0, 0, 1), 300, 400), Part.ArcOfCircle),
        (Part.Ellipse(Vector(3, 4), Vector(-2, 1.5), Vector()).toShape(), Part.Ellipse),
        (Part.Ellipse(Vector(3, 4), Vector(2, -1.5), Vector()).toShape(0.5, 4), Part.ArcOfEllipse),
        (Part.Hyperbola(Vector(), 3, 2).toShape(-2, 3), Part.BSplineCurve),
        (Part.Parabola().toShape(-2, 3), Part.BSplineCurve),
        (bezier().toShape(), Part.BSplineCurve),
        (spline().toShape(0.2, 0.7), Part.BSplineCurve),
        (spline([*POLES, POLES[0]]).toShape(), Part.BSplineCurve),
        (spline(periodic=True).toShape(), Part.BSplineCurve),
        (spline(periodic=True).toShape(0.7, 1.2), Part.BSplineCurve),
        (unclamped().toShape(), Part.BSplineCurve),
        (Part.OffsetCurve(spline(), 0.2, Vector(0, 0, 1)).toShape(), Part.BSplineCurve),
    ],
)
def test_each_kind_of_curve_is_copied_where_it_lies(document, edge, kind):
    edge = edge.transformed(TILTED.Matrix)
    sketch = env.to_sketch(edge)
    assert [type(curve) for curve in sketch.Geometry] == [kind]
    assert_solved(sketch)
    assert_same(sketch.Shape, edge)


def test_a_result_is_joined_and_padded_in_a_moved_body(document):
    outline = Part.Wire([spline().toShape(), Part.makeLine(POLES[-1], POLES[0])])
    source = add(document, Part.Compound([outline, Part.Wire(Part.makeCircle(2, Vector(6, 6.5)))]))
    source.Placement = TILTED
    offset, body = env.make_offset(source, distance=0.5), document.addObject("PartDesign::Body", "Body")
    body.Placement = App.Placement(Vector(9, 9, 9), App.Rotation(10, 20, 30))
    sketch = env.to_sketch(offset, body=body)
    assert sketch in body.Group
    assert_solved(sketch)
    assert {type(curve) for curve in sketch.Geometry} == {
        Part.LineSegment,
        Part.ArcOfCircle,
        Part.Circle,
        Part.BSplineCurve,
    }
    assert [constraint.Type for constraint in sketch.Constraints] == ["Coincident"] * (len(sketch.Geometry) - 1)
    assert_same(Part.getShape(body, f"{sketch.Name}."), offset.Shape)

    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = sketch, 2
    document.recompute()
    assert (pad.Shape.isValid(), len(pad.Shape.Solids)) == (True, 1)
    # By its two ends, since OCC's areas and volumes of splines are only good to a few parts in a thousand.
    ends = [face for face in Part.getShape(body, "Pad.").Faces if len(face.Wires) == 2]
    assert_same(min(ends, key=lambda face: face.distToShape(offset.Shape)[0]), offset.Shape)
    assert ends[0].distToShape(ends[1])[0] == approx(2)


def test_a_copy_keeps_its_coordinates_and_is_one_undo_step(document):
    source = add_rectangle(document)
    source.Placement.Base = Vector(5, 6, 7)
    sketch = env.to_sketch(source)
    assert (*sketch.Placement.Base, sketch.Placement.Rotation.Angle) == approx((0, 0, 7, 0))
    assert document.UndoNames == ["Copy to sketch"]
    document.undo()
    assert document.Objects == [source]


def test_gaps_are_closed_but_a_short_edge_is_kept(document):
    corners = [Vector(), Vector(5, 0), Vector(5, 0.0005), Vector(0, 5), Vector(0, 0.0008)]
    sketch = env.to_sketch([Part.makeLine(a, b) for a, b in zip(corners, corners[1:])])
    assert_solved(sketch)
    (wire,) = sketch.Shape.Wires
    assert (wire.isClosed(), len(wire.Edges)) == (True, 4)


def test_hundreds_of_edges_and_a_point_where_four_meet(document):
    star = [Vector(math.cos(k * math.tau / 300), math.sin(k * math.tau / 300)) * (50 + k % 2) for k in range(300)]
    ear = [star[0], Vector(60, -1), Vector(60, 1), star[0]]
    sketch = env.to_sketch([Part.makePolygon([*star, star[0]]), Part.makePolygon(ear)])
    assert_solved(sketch)
    assert (len(sketch.Geometry), len(sketch.Constraints)) == (303, 304)


def test_a_large_copy_has_the_shape_that_the_solver_gives_later(document):
    corners = [Vector(math.cos(k * math.tau / 70), math.sin(k * math.tau / 70)) * (50 + k % 2 * 5) for k in range(70)]
    plate = Part.Compound([Part.makePolygon([*corners, corners[0]]), Part.Wire(Part.makeCircle(9))])
    shape = env.offset(plate, 0.5).transformed(TILTED.Matrix)
    body = document.addObject("PartDesign::Body", "Body")
    sketch = env.to_sketch(shape, body=body)
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = sketch, 2
    document.recompute()
    assert len(sketch.Geometry) > MOST_SOLVED
    assert (pad.Shape.isValid(), pad.Shape.Volume) == (True, approx(2 * shape.Area))
    assert bounds(sketch.Shape) == approx(bounds(shape))

    before = [x for edge in sketch.Shape.Edges for x in edge.CenterOfMass]
    sketch.touch()
    document.recompute()
    assert [x for edge in sketch.Shape.Edges for x in edge.CenterOfMass] == approx(before, abs=1e-6)


def test_lone_points_become_construction(document):
    sketch = env.to_sketch([Part.makeCircle(1), Part.Vertex(5, 5, 0)])
    assert (sketch.Geometry[1].X, sketch.getConstruction(1)) == (5, True)
    assert bounds(sketch.Shape) == approx((-1, -1, 0, 1, 1, 0), abs=1e-6)


@pytest.mark.parametrize(
    "shape, options, complaint",
    [
        (Part.makeHelix(2, 6, 3), {}, "one plane"),
        ([Part.makeCircle(1), Part.Vertex(0, 0, 1)], {}, "does not lie in the plane"),
        (Part.Shape(), {}, "null shape"),
        (Part.makeCircle(1), {"body": "Body"}, "PartDesign Body"),
        (Part.makeCircle(1), {"gap": -1}, "at least 0"),
    ],
)
def test_a_refusal_adds_nothing(document, shape, options, complaint):
    with pytest.raises(env.InputError, match=complaint):
        env.to_sketch(shape, **options)
    assert document.Objects == []
