"""The workbench and its commands, from selection to OK."""

import math

import FreeCAD as App
import FreeCADGui as Gui
import Part
import pytest
from PySide import QtGui
from pytest import approx

import envelope_wb
from envelope_wb.features.catalogue import TOOLS
from envelope_wb.gui import icon
from envelope_wb.gui.view_provider import ViewProvider
from envelope_wb.gui.workbench import register
from features.samples import (
    SAVED_DOCUMENTS,
    add,
    add_circle,
    add_line,
    add_rectangle,
    add_tangents,
    bounds,
    saved_objects,
)
from gui.driver import console, edit, marked_points, press, request, run, text, type_into, wait, widget


def test_the_workbench_registers_once(document):
    workbenches = Gui.listWorkbenches()
    register()
    assert Gui.listWorkbenches() == workbenches


# Tests of all tools loop over them: a document with its 3D view costs far more than what they check.


def test_each_command_is_on_a_toolbar_and_in_the_menu_with_its_icon(document):
    window, titles = Gui.getMainWindow(), {"CopyToSketch": "Copy to sketch"} | {t.__name__: t.title for t in TOOLS}
    toolbars = [each for each in window.findChildren(QtGui.QToolBar) if each.objectName().startswith("Envelope")]
    buttons = [button for each in toolbars for button in each.findChildren(QtGui.QToolButton)]
    offered = [action for button in buttons for action in (button.menu() or button).actions()]
    assert sorted(action.text() for action in offered) == sorted(titles.values())
    assert sum(each.sizeHint().width() for each in toolbars) < 1280
    for name in titles:
        (action,) = Gui.Command.get(f"Envelope_{name}").getAction()
        assert any(action in each.actions() for each in window.findChildren(QtGui.QMenu)), name
        assert not QtGui.QImage(icon(name)).isNull(), name


def test_without_a_fitting_selection_a_command_says_what_to_select(document):
    empty = document.addObject("App::DocumentObjectGroup", "Empty")
    for tool in TOOLS:
        if any(each.required for each in tool.inputs):
            run(f"Envelope_{tool.__name__}", empty)
            assert request() == tool.prompt
    assert document.Objects == [empty]


def test_offset_is_previewed_and_is_one_undo_step(document):
    sketch = add_rectangle(document, 10, 6)
    offset = run("Envelope_Offset", sketch)
    assert offset.Shape.Area == approx(60 + 32 + math.pi)
    type_into("Distance", "-0.1 cm")
    assert offset.Shape.Area == approx(8 * 4)
    press("Ok")
    assert offset.ViewObject.isVisible()
    assert offset.State == ["Up-to-date"]
    assert document.UndoNames == ["Offset"]

    document.undo()
    assert document.Objects == [sketch]
    document.redo()
    edit(document.Offset)
    type_into("Distance", "-3.5")
    assert text("Message") == "Nothing is left of the shape at an offset of -3.5 mm."


def test_cancel_leaves_no_trace(document):
    sketch = add_rectangle(document)
    run("Envelope_Offset", sketch)
    type_into("Distance", "2")
    press("Cancel")
    assert (document.Objects, document.UndoCount, document.HasPendingTransaction) == ([sketch], 0, False)
    assert not Gui.Control.activeDialog()


def test_a_face_picked_in_a_moved_container_is_offset_where_it_is_seen(document):
    part = document.addObject("App::Part", "Part")
    part.addObject(document.addObject("Part::Box", "Box"))
    part.Placement.Base = App.Vector(100, 0, 0)
    document.recompute()
    offset = run("Envelope_Offset", (part, "Box.Face6"))
    assert bounds(offset.Shape) == approx((99, -1, 10, 111, 11, 10), abs=1e-6)


def test_the_last_object_picked_is_the_tool(document):
    disc, far, near = add_circle(document, 1), add_circle(document, 2, (20, 0, 0)), add_circle(document, 3)
    total = run("Envelope_MinkowskiSum", far, near, disc)
    assert (total.Source, total.Tool) == ([(far, ("",)), (near, ("",))], [(disc, ("",))])
    assert total.Shape.Area == approx(math.pi * (9 + 16))


def test_two_picks_on_one_object_are_shape_and_tool(document):
    both = add(document, Part.Compound([Part.makeCircle(1), Part.makeCircle(3, App.Vector(20, 0))]))
    total = run("Envelope_MinkowskiSum", (both, "Edge2"), (both, "Edge1"))
    assert bounds(total.Shape) == approx((16, -4, 0, 24, 4, 0), abs=1e-6)


def test_a_family_keeps_the_order_of_picking_across_objects(document):
    first, middle, last = add_tangents(document)
    ends = add(document, Part.Compound([last.Shape, first.Shape]), "Ends")
    envelope = run("Envelope_Envelope", (ends, "Edge2"), (middle, "Edge1"), (ends, "Edge1"))
    listing = widget("Source").findChild(QtGui.QListWidget)
    assert [listing.item(row).text() for row in range(3)] == ["Ends: Edge2", "Line001: Edge1", "Ends: Edge1"]
    assert envelope.Shape.distToShape(middle.Shape)[0] < 1e-3


def test_the_safe_radius_panel_shows_the_radius_its_cause_and_all_limits(document):
    safe = run("Envelope_SafeRadius", add(document, Part.Ellipse(App.Vector(), 10, 5).toShape()))
    assert (text("Radius"), text("Cause"), text("CurvatureLimit")) == ("2.50 mm", "curvature", "2.50 mm")
    assert (text("BodyBodyLimit"), text("EndBodyLimit")) == ("5.00 mm", "no limit")
    assert text("Description") == safe.Description
    assert [abs(x) for x, _, _ in marked_points()] == approx([10])
    assert safe.ViewObject.isVisible()
    assert safe.Shape.Edges


def test_a_straight_spine_shows_no_limit(document):
    run("Envelope_SafeRadius", add_line(document))
    assert (text("Radius"), text("Cause"), marked_points()) == ("no limit", "none", [])


def test_a_failure_is_shown_and_marked(document):
    star = add(document, Part.Compound([Part.makeLine((1, 2, 0), end) for end in ((5, 2, 0), (1, 7, 0), (0, 0, 0))]))
    safe = run("Envelope_SafeRadius", star)
    assert text("Message") == safe.getStatusString()
    assert (1, 2, 0) in marked_points()
    press("Ok")
    assert not safe.isValid()
    assert marked_points() == []


def test_the_echo_replays_as_a_macro_whatever_the_labels(document):
    label = 'it\'s "<b>größer</b>"); 1/0 # \\'
    sketch, disc = add_rectangle(document), add_circle(document, 1)
    sketch.Label = label
    start = len(console())
    run("Envelope_Offset", sketch)
    press("Cancel")
    total = run("Envelope_MinkowskiSum", (sketch, "Edge1"), disc)
    assert widget("Source").findChild(QtGui.QListWidget).item(0).text() == f"{label}: Edge1"
    widget("Origin").findChild(QtGui.QCheckBox).click()
    type_into("Origin.y", "3")
    total.setExpression("Tolerance", "Circle.Radius / 100")
    press("Ok")
    macro = "\n".join(console()[start:])
    document.undo()

    exec(macro, {"App": App, "Gui": Gui, "envelope_wb": envelope_wb})
    wait(0)
    assert [obj.Name for obj in document.Objects] == ["Sketch", "Circle", "MinkowskiSum"]
    assert document.MinkowskiSum.Tolerance.Value == approx(0.01)
    assert bounds(document.MinkowskiSum.Shape) == approx((-1, -4, 0, 11, -2, 0), abs=1e-6)


@pytest.mark.parametrize("path", SAVED_DOCUMENTS, ids=lambda path: path.stem)
def test_saved_objects_can_be_seen_edited_and_made_again(document, path, tmp_path):
    for obj in saved_objects(path, tmp_path):
        assert isinstance(obj.ViewObject.Proxy, ViewProvider)
        assert obj.ViewObject.DisplayMode == "Flat Lines"
        obj.ViewObject.show()  # FreeCAD hides everything in a document that was saved without a GUI.
        assert obj.ViewObject.getBoundingBox().isValid()
        edit(obj)
        assert text("Message") is None, obj.Name
        press("Cancel")

        picks = [source.picks(obj) for source in obj.Proxy.inputs]
        again = run(f"Envelope_{type(obj.Proxy).__name__}", *(pick for each in picks for pick in each))
        assert (again != obj, [source.picks(again) for source in again.Proxy.inputs]) == (True, picks)
        press("Cancel")
