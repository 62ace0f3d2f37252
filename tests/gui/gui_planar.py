"""What is particular to the planar commands."""

import math

import FreeCAD as App
import FreeCADGui as Gui
import Part
from PySide import QtGui
from pytest import approx

import envelope_wb as env
from features.samples import add, add_circle, add_rectangle, bounds
from gui.driver import choose, click, console, marked_points, press, request, run, select, text, type_into, wait, widget


def shown(*names):
    return [name for name in names if widget(name).isVisible()]


def test_an_offset_shows_only_the_options_that_apply(document):
    some = ("MitreLimit", "Side", "Cap", "Step", "Arcs", "Tolerance")
    sketch = add_rectangle(document, 10, 6)
    offset = run("Envelope_Offset", *((sketch, f"Edge{number}") for number in (1, 3, 2, 4)))
    assert shown(*some) == []
    choose("Join", "Mitre")
    type_into("Passes", "2")
    click("UseStep")
    type_into("Step", "3")
    assert shown(*some) == ["MitreLimit", "Step"]
    assert offset.Shape.Area == approx(12 * 8 + 18 * 14)

    select((sketch, "Edge1"))
    click("Source", "Use selection")
    assert shown("Side", "Cap") == ["Side", "Cap"]
    choose("Side", "Right")
    assert shown("Side", "Cap") == ["Side"]
    assert bounds(offset.Shape) == approx((0, -4, 0, 10, -1, 0), abs=1e-6)


def test_operands_in_the_wrong_order_are_swapped(document):
    fit = run("Envelope_MinkowskiDifference", add_circle(document, 1), add_rectangle(document, 10, 6))
    assert text("Message") == "The tool has no room anywhere inside the shape."
    click("Swap")
    assert (text("Message"), fit.Shape.Area) == (None, approx(8 * 4))


def test_an_option_that_a_failure_points_to_is_unfolded(document):
    almost_closed = add(document, Part.makePolygon([(0, 0, 0), (9, 0, 0), (0, 9, 0), (0, 0.1, 0)]))
    rest = run("Envelope_RestMaterial", almost_closed)
    assert "raise Gap tolerance" in text("Message")
    assert shown("Gap") == ["Gap"]
    type_into("CutterRadius", "1")
    type_into("Gap", "0.2 mm")
    assert len(rest.Shape.Faces) == 3


def test_an_ambiguous_drawing_is_marked_all_over_and_mended_in_the_panel(document):
    corners = [(9 * math.sin(0.8 * math.pi * k), 9 * math.cos(0.8 * math.pi * k), 0) for k in range(6)]
    star, disc = add(document, Part.makePolygon([*corners[:5], corners[0]])), add_circle(document, 1)
    total = run("Envelope_MinkowskiSum", disc, star)
    assert "crosses itself" in text("Message") and len(marked_points()) == 5
    click("Mend_nonzero")
    assert (text("Message"), shown("Mend_nonzero"), marked_points()) == (None, [], [])
    assert total.Tool[0][0].Source[0][0] == star and len(total.Shape.Wires) == 1
    press("Ok")
    assert total.State == ["Up-to-date"] and any("make_fill_region(" in line for line in console()[-12:])
    document.undo()
    assert document.Objects == [star, disc]


def test_a_failure_that_fill_region_cannot_mend_does_not_offer_it(document):
    run("Envelope_Offset", add(document, Part.makeSphere(3), "Ball"))
    assert "'Ball', is a solid" in text("Message") and shown("Mend_outer") == []


def test_fill_region_drops_a_hole_by_its_area(document):
    filled = run("Envelope_FillRegion", add_circle(document, 5), add_circle(document, 1))
    assert filled.Shape.Area == approx(24 * math.pi)
    type_into("LeastArea", "4")
    assert filled.Shape.Area == approx(25 * math.pi)


def test_a_pen_stroke_takes_a_width_and_picked_points(document):
    ink = run("Envelope_Stroke", (add_rectangle(document), "Vertex1"))
    type_into("NibWidth", "4")
    assert ink.Shape.Area == approx(4 * math.pi) and shown("Origin") == []


def test_a_morph_follows_its_slider(document):
    morph = run("Envelope_Morph", add_circle(document, 1), add_circle(document, 5))
    slider = widget("Fraction").findChild(QtGui.QSlider)
    for position in range(slider.maximum() * 3 // 4 + 1):
        slider.setValue(position)
    wait()
    assert morph.Shape.Area == approx(math.pi * 16)


def test_tool_reach_shows_the_sides_that_there_are(document):
    run("Envelope_ToolReach", add(document, Part.Ellipse(App.Vector(), 10, 5).toShape()))
    fields = ("InsideRadius", "InsideCause", "OutsideRadius", "LeftRadius", "Closed")
    assert [text(name) for name in fields] == ["2.50 mm", "curvature", "no limit", None, None]
    assert abs(marked_points()[0][0]) == approx(10, abs=1e-3)


def test_a_cutter_changes_between_a_shape_and_a_radius(document):
    pocket, disc = add_rectangle(document, 10, 8), add_circle(document, 2)
    rest = run("Envelope_RestMaterial", pocket, disc)
    assert (rest.Shape.Area, text("CutterRadius")) == (approx(4 * (4 - math.pi), abs=1e-3), None)
    click("Cutter", "Use a radius")
    type_into("CutterRadius", "1")
    assert rest.Shape.Area == approx(4 - math.pi, abs=1e-3)
    press("Ok")
    assert run("Envelope_RestMaterial", *((pocket, f"Edge{number}") for number in (1, 2, 3, 4))).Cutter == []


def test_a_copy_goes_into_the_active_body_in_one_undo_step(document):
    offset, body = env.make_offset(add_rectangle(document)), document.addObject("PartDesign::Body", "Body")
    Gui.ActiveDocument.ActiveView.setActiveObject("pdbody", body)
    sketch = run("Envelope_CopyToSketch", offset)
    assert (body.Group, Gui.Selection.getSelection(), offset.Visibility) == ([sketch], [sketch], False)
    assert (len(sketch.Geometry), len(sketch.Constraints)) == (8, 8)
    assert any("envelope_wb.to_sketch(" in line and "body=" in line for line in console()[-8:])
    document.undo()
    assert (body.Group, offset.Visibility, document.UndoNames) == ([], True, ["Offset"])


def test_a_copy_says_what_it_needs(document):
    helix = add(document, Part.makeHelix(2, 6, 3))
    run("Envelope_CopyToSketch")
    assert request().startswith("Select a planar")
    run("Envelope_CopyToSketch", helix)
    assert "do not lie in one plane" in request()
    assert (document.Objects, document.HasPendingTransaction) == ([helix], False)
