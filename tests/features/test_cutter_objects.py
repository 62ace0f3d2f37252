"""Tool reach and rest material as document objects, against closed forms."""

import math

import FreeCAD as App
import Part
import pytest
from pytest import approx

import envelope_wb as env
from features.samples import add, add_circle, add_rectangle

CORNERS = 4 - math.pi  # What a cutter of radius 1 leaves in a rectangle.


def test_tool_reach_gives_the_sides_that_its_source_has(document):
    source = add(document, Part.Ellipse(App.Vector(), 10, 5).toShape())
    reach = env.make_tool_reach(source)
    assert (reach.Closed, reach.InsideCause, reach.OutsideCause) == (True, "curvature", "")
    assert (reach.InsideRadius.Value, reach.OutsideRadius.Value) == approx((2.5, math.inf))
    assert [edge.Curve.Radius for edge in reach.Shape.Edges] == approx([2.5])
    assert abs(reach.Points[0].x) == approx(10, abs=1e-3)

    source.Shape = Part.makeCircle(4, App.Vector(), App.Vector(0, 0, 1), 0, 90)
    document.recompute()
    assert (reach.Closed, reach.InsideCause, reach.LeftCause) == (False, "", "curvature")
    assert (reach.InsideRadius.Value, reach.LeftRadius.Value) == approx((math.inf, 4))


def test_a_cutter_is_a_radius_or_a_shape(document):
    pocket, disc = add_rectangle(document, 10, 8), add_circle(document, 2, (30, 0, 0))
    assert env.make_rest_material(pocket).Shape.Area == approx(9 * CORNERS, abs=1e-3)
    rest = env.make_rest_material(pocket, cutter=1)
    assert rest.Shape.Area == approx(CORNERS, abs=1e-3)
    rest.Cutter = [(disc, "")]
    document.recompute()
    assert rest.Shape.Area == approx(4 * CORNERS, abs=1e-3)
    assert env.make_rest_material(pocket, disc).Shape.Area == approx(4 * CORNERS, abs=1e-3)
    with pytest.raises(env.InputError, match="cutter radius must be at least 0"):
        env.make_rest_material(pocket, -1)


def test_a_deleted_cutter_does_not_turn_into_a_radius(document):
    rest = env.make_rest_material(add_rectangle(document), add_circle(document, 2))
    document.removeObject("Circle")
    document.recompute()
    assert "'Circle' was deleted" in rest.getStatusString()


def test_a_cutter_may_leave_nothing(document):
    rest = env.make_rest_material(add_rectangle(document), 1, side="outside")
    assert (rest.isValid(), rest.Shape.isNull(), rest.Notice) == (True, True, "The cutter leaves nothing behind.")
