"""The task panel, tried on a small tool with every kind of field."""

import math

import FreeCAD as App
import FreeCADGui as Gui
import pytest
from PySide import QtCore, QtGui
from pytest import approx

from envelope_wb.gui.plot import COLOURS, axes
from features.samples import Beads, add_line, add_rectangle, bounds, make_beads, make_fan
from gui.driver import (
    INCHES,
    MILLIMETRES_ONLY,
    click,
    console,
    double_click_in_tree,
    edit,
    enter_expression,
    key,
    marked_points,
    pixels,
    press,
    report_view,
    select,
    spin_box,
    step_up,
    text,
    type_into,
    use_units,
    wait,
    widget,
)

TRANSFORM_MODE = 1


@pytest.fixture
def fan(document):
    return make_fan(add_line(document))


def test_every_kind_of_field_drives_the_preview(fan):
    edit(fan)
    type_into("Copies", "2")
    type_into("StepAngle", "180")
    assert bounds(fan.Shape) == approx((-3, 0, 0, 3, 0, 0))

    type_into("StepAngle", "90")
    type_into("Lift", "-1 in")
    type_into("Scale", "2")
    widget("Clockwise").click()
    widget("Pivot").findChild(QtGui.QCheckBox).click()
    type_into("Pivot.x", "1")
    assert bounds(fan.Shape) == approx((1, -4, -25.4, 5, 0, -25.4))
    assert (text("TotalLength"), text("Pieces")) == ("8.00 mm", "1")

    key(widget("Keep"), QtCore.Qt.Key_Down)
    wait()
    assert fan.Keep == "Vertices"
    assert not fan.Shape.Edges


def test_a_list_of_lengths_grows_shrinks_and_takes_expressions(document):
    beads = edit(make_beads(add_line(document)))
    click("Radii", "Add")
    type_into("Radii[2]", "0.1 cm")
    assert (beads.Radii, text("Places")) == ([0.5, 0.25, 1], "0.00 mm; 1.00 mm; 2.00 mm")
    enter_expression("Radii[2]", "Line.Shape.Length / 5")
    assert beads.Shape.Edges[2].Curve.Radius == approx(0.4)
    for _ in range(2):
        click("Radii", "Remove")
    assert (beads.Radii, text("Radii[2]"), beads.ExpressionEngine) == ([0.5, 0.25], None, [])
    type_into("Radii[0]", "1")
    press("Ok")
    assert any(line.endswith(".Radii = [1.0, 0.25]") for line in console()[-4:])


def test_a_field_shows_only_while_it_applies_and_rare_ones_are_folded(document):
    beads = edit(make_beads(add_line(document)))
    assert [widget(name).isVisible() for name in ("Hole", "Scale", "Lift")] == [True, True, False]
    assert not spin_box("Hole").isEnabled()
    click("UseHole")
    type_into("Hole", "0.2")
    click("MoreOptions")
    assert [widget(name).isVisible() for name in ("Hole", "Scale", "Lift")] == [True, False, True]
    type_into("Lift", "3")
    assert (beads.Shape.Edges[-1].Curve.Radius, bounds(beads.Shape)[2]) == approx((0.2, 3))
    press("Ok")
    edit(beads)
    assert text("Lift") == "3.00 mm"


def test_a_slider_and_its_box_follow_each_other(document):
    beads = edit(make_beads(add_line(document)))
    slider = widget("Spread").findChild(QtGui.QSlider)
    slider.setValue(slider.maximum() // 4)
    wait()
    assert (beads.Places, spin_box("Spread").text().strip()) == ([0, 0.5], "0.25")
    type_into("Spread", "0.5")
    assert slider.value() == slider.maximum() // 2
    enter_expression("Spread", "1 / 10")
    assert (slider.value(), slider.isEnabled()) == (slider.maximum() // 10, False)


def test_an_output_stands_by_its_option_and_outlasts_a_refusal(document):
    edit(make_beads(add_line(document)))
    assert widget("Radii").y() < widget("Largest").y() < widget("Hole").y()
    type_into("Radii[0]", "5")
    assert (text("Message"), text("Largest"), text("Places")) == ("A bead is too large.", "Largest: 2.00 mm", None)


def test_a_plot_paints_each_series_where_it_is_finite(document):
    edit(make_beads(add_line(document), radii=(0.2, 1)))
    bead, hole = (pixels("Sizes", colour) for colour in COLOURS[:2])
    assert len({y for _, y in hole}) <= 2  # Only its key in the legend.
    assert max(bead)[1] < min(y for x, y in bead if x < widget("Sizes").width() / 3)
    click("UseHole")
    assert len(pixels("Sizes", COLOURS[1])) > 5 * len(hole)


def test_a_plot_has_round_ticks_in_the_users_units(document):
    use_units(INCHES)
    x, y = axes(Beads.outputs[-1], {"Bend": ([0, 50, 110], [10, 1e9, math.inf])})
    assert (x.title, list(x.ticks.values()), list(x.ticks)[1]) == ("Place (in)", list("01234"), approx(25.4))
    assert (y.low, y.high) == (0, 80)
    assert all(axis.high > axis.low for axis in axes(Beads.outputs[-1], {}))


def test_typing_is_not_disturbed_by_the_preview(fan):
    edit(fan)
    type_into("Lift", "1")
    for character in "2.5":
        key(widget("Lift"), ord(character), character)
        wait()
    assert fan.Lift.Value == 12.5


def test_a_length_takes_no_negative_value(fan):
    edit(fan)
    type_into("Reach", "-5")
    assert fan.Reach.Value > 0


@pytest.mark.parametrize("schema, shown", [(INCHES, "0.00003937 in"), (MILLIMETRES_ONLY, "0.001 mm")])
def test_a_small_length_is_legible_and_survives_the_panel(fan, schema, shown):
    use_units(schema)
    fan.Lift = 0.001
    edit(fan)
    assert text("Lift").replace("0 in", " in") == shown
    for name in ("Lift", "Scale"):
        widget(name).setFocus()
        wait(0)
    assert text("Lift").replace("0 in", " in") == shown
    press("Ok")
    assert fan.Lift.Value == 0.001


def test_a_small_length_stays_legible_after_typing(fan):
    use_units(MILLIMETRES_ONLY)
    edit(fan)
    type_into("Lift", "0.0005")
    widget("Scale").setFocus()
    wait()
    assert (text("Lift"), fan.Lift.Value) == ("0.0005 mm", 0.0005)


def test_an_expression_is_entered_with_the_equals_key(fan):
    edit(fan)
    enter_expression("Lift", "Line.Shape.Length * 3 mm")
    assert bounds(fan.Shape)[2] == approx(6)
    assert text("Lift") == "6.00 mm"
    press("Ok")
    assert [path for path, _ in fan.ExpressionEngine] == ["Lift"]
    assert any(".setExpression('Lift', " in line for line in console()[-4:])


def test_ok_is_one_undo_step_and_updates_what_depends_on_the_object(document, fan):
    dependent = make_fan(fan)
    steps = document.UndoCount
    edit(fan)
    type_into("Lift", "4")
    step_up("Copies")  # OK comes before this has been previewed.
    press("Ok")
    assert not Gui.Control.activeDialog()
    assert Gui.ActiveDocument.getInEdit() is None
    assert bounds(dependent.Shape) == approx((0, 0, 4, 3, 3, 4))
    assert document.UndoCount == steps + 1

    document.undo()
    assert (fan.Lift.Value, fan.Copies) == (0, 1)
    assert bounds(dependent.Shape) == approx((1, 0, 0, 3, 0, 0))


def test_a_double_click_edits_and_enter_accepts(document, fan):
    steps = document.UndoCount
    wait(400)  # The tree fills on a timer.
    double_click_in_tree("Fan")
    type_into("Lift", "4")
    press("Cancel")
    assert (fan.Lift.Value, document.UndoCount) == (0, steps)

    double_click_in_tree("Fan")
    type_into("Lift", "5")
    key(widget("Lift"), QtCore.Qt.Key_Return)
    wait()
    assert not Gui.Control.activeDialog()
    assert (fan.Lift.Value, document.UndoCount) == (5, steps + 1)


def test_freecads_transform_tool_still_works(fan):
    Gui.ActiveDocument.setEdit(fan, TRANSFORM_MODE)
    wait(0)
    assert Gui.Control.activeDialog()
    assert Gui.getMainWindow().findChild(QtGui.QWidget, "EnvelopePanel") is None
    Gui.ActiveDocument.resetEdit()


def test_a_copy_is_an_object_of_its_own(document, fan):
    copy = edit(document.copyObject(fan))
    type_into("Copies", "2")
    assert (fan.TotalLength.Value, copy.TotalLength.Value) == approx((2, 4))


def test_cancel_restores_everything(document, fan):
    source, steps, other = fan.Source, document.UndoCount, add_rectangle(document)
    edit(fan)
    select(other)
    widget("Source").findChild(QtGui.QPushButton).click()
    fan.setExpression("Lift", "3 mm")
    type_into("Reach", "2")
    assert not fan.isValid()
    press("Cancel")
    assert (fan.Source, fan.ExpressionEngine, fan.Reach.Value) == (source, [], 1000)
    assert fan.State == ["Up-to-date"]
    assert bounds(fan.Shape) == approx((1, 0, 0, 3, 0, 0))
    assert document.UndoCount == steps
    assert marked_points() == []


def test_a_failure_shows_its_message_and_its_place_until_it_is_mended(fan):
    edit(fan)
    assert text("Message") is None
    type_into("Reach", "2")
    assert text("Message") == "The source is out of reach at (3.0, 0.0, 0.0)."
    assert text("TotalLength") is None
    assert marked_points() == [(3, 0, 0)]
    assert fan.Shape.Length == approx(2)

    type_into("Reach", "4")
    assert text("Message") is None
    assert marked_points() == []


def test_a_failed_source_is_named(fan):
    fan.Reach = 2
    edit(make_fan(fan))
    assert text("Message").startswith("This waits for 'Fan', which has failed: The source is out of reach")
    assert text("TotalLength") is None


def test_an_empty_result_is_a_notice_in_the_panel_alone(fan):
    edit(fan)
    type_into("Copies", "0")
    assert fan.isValid()
    assert fan.Shape.isNull()
    type_into("Lift", "2")
    assert text("Message") == "No copies at 2 mm."
    press("Ok")
    wait()
    assert "No copies" not in report_view().toPlainText()
    edit(fan)
    assert text("Message") == "No copies at 2 mm."


def test_without_a_panel_a_notice_is_reported_once(document):
    fan = make_fan(add_line(document), copies=0)
    for fan.Lift in range(5):
        document.recompute()
    wait()
    assert report_view().toPlainText().count("Fan: No copies") == 1


def test_the_selection_replaces_a_source_but_never_makes_a_cycle(document, fan):
    sketch, dependent = add_rectangle(document), make_fan(fan)
    edit(fan)
    select((sketch, "Edge2"), (fan, "Edge1"), dependent)
    widget("Source").findChild(QtGui.QPushButton).click()
    wait()
    assert fan.Source == [(sketch, ("Edge2",))]
    assert widget("Source").findChild(QtGui.QListWidget).item(0).text() == "Sketch: Edge2"


def test_leaving_the_edit_mode_keeps_and_computes_the_changes(fan):
    edit(fan)
    step_up("Copies")
    Gui.ActiveDocument.resetEdit()
    wait(0)
    assert not Gui.Control.activeDialog()
    assert fan.TotalLength.Value == approx(4)


def test_the_panel_closes_with_its_object(document, fan):
    edit(fan)
    step_up("Copies")
    document.removeObject(fan.Name)
    wait()
    assert not Gui.Control.activeDialog()


def test_the_panel_closes_with_its_document(document, fan):
    edit(fan)
    step_up("Copies")
    App.closeDocument(document.Name)
    wait()
    assert not Gui.Control.activeDialog()


def test_the_users_colours_survive_save_and_reopen(document, fan, tmp_path):
    fan.ViewObject.Transparency = 10
    document.saveAs(str(tmp_path / "saved.FCStd"))
    App.closeDocument(document.Name)
    fan = App.openDocument(str(tmp_path / "saved.FCStd")).Fan
    assert fan.ViewObject.Transparency == 10
    edit(fan)
    type_into("Copies", "3")
    assert fan.TotalLength.Value == approx(6)
