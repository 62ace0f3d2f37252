"""The commands for developable surfaces."""

import math

import FreeCAD as App
import Part
from pytest import approx

from features.samples import add, add_circle
from gui.driver import click, marked_points, press, request, run, select, text, type_into


def test_a_cone_between_rails_is_unrolled_and_its_pattern_follows_them(document):
    top = add_circle(document, 5, (0, 0, 12))
    cone = run("Envelope_Developable", add_circle(document, 10), top)
    press("Ok")
    pattern = run("Envelope_Unroll", cone)
    press("Ok")
    assert pattern.Shape.Area == approx(15 * 13 * math.pi, rel=1e-4)
    top.Radius = 10
    document.recompute()
    assert pattern.Shape.Area == approx(20 * 12 * math.pi, rel=1e-4)


def test_a_tangent_strip_that_would_fold_says_how_wide_it_may_be(document):
    ball, rim = add(document, Part.makeSphere(10)), add(document, Part.makeCircle(8, App.Vector(0, 0, 6)))
    run("Envelope_TangentDevelopable", (ball, "Face1"), rim)
    assert text("Message") is None
    type_into("Left", "20 mm")
    assert "13.33 mm" in text("Message") and marked_points()
    press("Cancel")


def test_a_vertex_is_a_rail_whenever_it_is_picked(document):
    box = add(document, Part.makeBox(6, 8, 5))
    floor = [(box, f"Edge{n}") for n, edge in enumerate(box.Shape.Edges, 1) if edge.BoundBox.ZMax < 1]
    corner = next((box, f"Vertex{n}") for n, v in enumerate(box.Shape.Vertexes, 1) if v.Point == App.Vector(0, 0, 5))
    run("Envelope_Developable", corner)
    assert "vertex" in request()
    for picks in ([corner, *floor], [*floor, corner]):
        pyramid = run("Envelope_Developable", *picks)
        assert pyramid.Shape.Area == approx(15 + 20 + 3 * math.hypot(8, 5) + 4 * math.hypot(6, 5))
        press("Cancel")

    tip = add(document, Part.Vertex(3, 4, 3))
    pyramid = run("Envelope_Developable", *floor, corner)
    select(tip)
    click("RailB", "Use selection")
    assert pyramid.Shape.Area == approx(6 * 5 + 8 * math.hypot(3, 3))


def test_datum_planes_control_a_developable(document):
    body, up = document.addObject("PartDesign::Body", "Body"), App.Vector(0, 0, 1)

    def datum(point, normal):
        plane = body.newObject("PartDesign::Plane", "Plane")
        plane.Placement = App.Placement(point, App.Rotation(up, normal))
        return plane

    walls = [App.Vector(1, 0, 0), App.Vector(1, 1, 0).normalize(), App.Vector(0, 1, 0)]
    planes = [*(datum(10 * normal, normal) for normal in walls), datum(0 * up, up), datum(5 * up, up)]
    document.recompute()
    corners = [vertex.Point for vertex in run("Envelope_DevelopableFromPlanes", *planes).Shape.Vertexes]
    assert sorted(corner.z for corner in corners) == approx([0, 0, 5, 5], abs=1e-9)
    for corner in corners:  # On the line of the middle plane with the first, or with the last.
        assert (max(corner.x, corner.y), corner.dot(walls[1])) == approx((10, 10))
