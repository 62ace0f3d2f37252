"""What users expect of any workbench: lists that can be edited, their units, their defaults and their language."""

import re
import runpy
from pathlib import Path
from xml.etree import ElementTree

import FreeCAD as App
import FreeCADGui as Gui
import pytest
from PySide import QtCore, QtGui
from pytest import approx

import envelope_wb as env
from envelope_wb.features.catalogue import TOOLS
from envelope_wb.features.fields import TOLERANCE
from envelope_wb.gui import preferences
from envelope_wb.gui.form import Form
from envelope_wb.gui.quantities import stepped
from features.samples import add_circle, add_line, add_rectangle, make_beads, make_fan
from gui.driver import (
    INCHES,
    MILLIMETRES_ONLY,
    choose,
    click,
    console,
    decimal_comma,
    edit,
    enter_expression,
    key,
    mouse,
    press,
    run,
    select,
    spin_box,
    text,
    type_into,
    use_units,
    wait,
    widget,
)

SCRIPTS = Path(__file__).parent.parent.parent / "scripts"


def test_picks_are_added_moved_and_removed_one_by_one(document):
    sketch = add_rectangle(document)
    fan = edit(make_fan((sketch, "Edge1")))
    listing = widget("Source").findChild(QtGui.QListWidget)
    select((sketch, "Edge3"), (sketch, "Edge1"), (sketch, "Edge2"))
    click("Add")
    assert (fan.Source, fan.Pieces) == ([(sketch, ("Edge1", "Edge3", "Edge2"))], 3)
    listing.setCurrentRow(2)
    for _ in range(3):
        click("Up")
    assert fan.Source == [(sketch, ("Edge2", "Edge1", "Edge3"))]
    click("Down")
    key(listing, QtCore.Qt.Key_Delete)
    assert fan.Source == [(sketch, ("Edge1", "Edge3"))]
    listing.itemEntered.emit(listing.item(1))
    assert Gui.Selection.getPreselection().SubElementNames == ("Edge3",)
    listing.selectAll()
    click("Remove")
    assert text("Message").startswith("The source is empty")
    press("Cancel")
    assert fan.Source == [(sketch, ("Edge1",))]


@decimal_comma()
def test_a_length_is_kept_shown_and_typed_in_every_unit_scheme_with_a_decimal_comma(document):
    fan = edit(make_fan(add_line(document), step_angle=12.3456))
    for schema in range(len(App.Units.listSchemas())):
        use_units(schema)
        type_into("Lift", f"0,00{schema + 1}5 mm")
        for name in ("StepAngle", "Lift", "Scale"):
            widget(name).setFocus()
            wait(0)
        assert (fan.Lift.Value, fan.StepAngle.Value) == approx((float(f"0.00{schema + 1}5"), 12.3456), rel=1e-12)
        assert "," in text("Lift")
        assert App.Units.Quantity(text("Lift").replace(",", ".")).Value == approx(fan.Lift.Value, rel=1e-3), schema


def test_passing_through_the_boxes_changes_nothing_in_any_unit_scheme(document):
    values = {"Distance": 1.23456789, "Tolerance": 0.00123, "Gap": 0.0042}
    offset = edit(env.make_offset(add_circle(document, 5), **{name.lower(): x for name, x in values.items()}))
    if not widget("Tolerance").isVisible():
        click("MoreOptions")
    for schema in range(len(App.Units.listSchemas())):
        use_units(schema)
        for name in (*values, "Passes") * 2:
            widget(name).setFocus()
            wait(0)
        assert {name: getattr(offset, name).Value for name in values} == values, schema
    press("Ok")
    assert {name: getattr(offset, name).Value for name in values} == values


def click_arrow(name, up):
    box = spin_box(name)
    where = QtCore.QPoint(box.width() - 6, round(box.height() * (0.25 if up else 0.75)))
    for kind in (QtCore.QEvent.MouseButtonPress, QtCore.QEvent.MouseButtonRelease):
        mouse(box, kind, where)


def test_the_arrows_step_a_tolerance_in_millimetres_and_round_steps_in_inches(document):
    use_units(MILLIMETRES_ONLY)
    offset = run("Envelope_Offset", add_circle(document, 5))
    click("MoreOptions")
    click_arrow("Tolerance", up=True)
    assert text("Tolerance") == "0.002 mm"
    click_arrow("Tolerance", up=False)
    key(widget("Tolerance"), QtCore.Qt.Key_Down)
    assert (offset.Tolerance.Value, text("Tolerance")) == (0.0001, "0.0001 mm")
    assert [stepped(TOLERANCE, value, 1) for value in (1e-5, 5e-4)] == [1e-4, 1e-3]

    use_units(INCHES)
    type_into("Distance", "0.1 in")
    key(widget("Distance"), QtCore.Qt.Key_Up)
    assert text("Distance") == "0.12 in"
    enter_expression("Distance", "2 mm")
    key(widget("Distance"), QtCore.Qt.Key_Up)
    assert offset.Distance.Value == 2


def test_a_command_starts_with_what_was_last_accepted_and_a_macro_does_not(document):
    line = add_line(document)
    run("Envelope_Offset", line)
    type_into("Distance", "3")
    choose("Join", "Bevel")
    choose("Side", "Left")
    click("MoreOptions")
    type_into("Tolerance", "0.1 mm")
    press("Ok")
    run("Envelope_Offset", line)
    type_into("Distance", "4")
    press("Cancel")
    again = run("Envelope_Offset", line)
    assert (again.Distance.Value, again.Join, again.Side, again.Tolerance.Value) == (3, "Bevel", "Both", 0.001)
    assert any(echo.endswith("distance=3.0, join='bevel')") for echo in console()[-4:])
    enter_expression("Distance", "2 mm")
    click("Defaults")
    assert (again.Distance.Value, again.Join, again.ExpressionEngine) == (1, "Round", [])
    press("Cancel")
    assert env.make_offset(line).Distance.Value == 1


@pytest.mark.parametrize("stored", ["{", "[1]", '{"Distance": "far", "Join": [], "Passes": 0, "Gone": 1}'])
def test_damaged_memories_are_ignored(stored):
    App.ParamGet(preferences.PATH + "/LastUsed").SetString("Offset", stored)
    assert preferences.starting_options(TOOLS[0], 1) == {}
    preferences.forget()


def test_the_preference_page_sets_what_new_objects_start_with(document):
    held = []  # PySide takes the children of a widget for deleted once its wrapper is.

    def fill_in():
        held.append(dialog := QtGui.QApplication.activeModalWidget())
        if dialog is None:  # FreeCAD 1.0 lets events happen while it builds the dialog.
            QtCore.QTimer.singleShot(20, fill_in)
            return
        try:
            page = dialog.findChild(QtGui.QWidget, "EnvelopePreferences")
            key(page.findChild(QtGui.QWidget, "Tolerance"), QtCore.Qt.Key_Up)
            for name in ("Arcs", "Remember"):
                page.findChild(QtGui.QCheckBox, name).click()
        finally:
            dialog.accept()

    QtCore.QTimer.singleShot(0, fill_in)
    Gui.showPreferences("Envelope")
    circle = add_circle(document, 5)
    offset = run("Envelope_Offset", circle)
    assert (offset.Tolerance.Value, offset.Arcs, text("Tolerance")) == (0.002, True, None)
    type_into("Distance", "3")
    press("Ok")
    assert run("Envelope_Offset", circle).Distance.Value == 1


def test_custom_times_start_even(document):
    keys = run("Envelope_KeyMotion", *(add_circle(document, 1, (x, 0, 0)) for x in (0, 4, 9, 11)))
    click("Closed")
    click("MoreOptions")
    click("UseTimes")
    assert (keys.Times, text("Message")) == ([0, 0.25, 0.5, 0.75], None)
    type_into("Times[1]", "0.1")
    for _ in range(2):
        click("UseTimes")
    assert keys.Times[1] == 0.1


class Brackets(QtCore.QTranslator):
    """A language that has exactly the extracted texts, each in brackets."""

    def __init__(self, path):
        super().__init__()
        contexts = ElementTree.parse(path).iterfind("context")
        self.known = {(each.findtext("name"), source.text) for each in contexts for source in each.iter("source")}

    def isEmpty(self):
        return False

    def translate(self, context, source, *_):
        return f"«{source}»" if (context, source) in self.known else source


def shown_texts(panel):
    for each in (panel, *panel.findChildren(QtGui.QWidget)):
        if isinstance(each.parent(), QtGui.QLineEdit):
            continue  # FreeCAD's own button for expressions.
        yield from (each.toolTip(), each.windowTitle(), each.property("title"))
        yield from (action.text() for action in each.actions())
        if isinstance(each, QtGui.QLabel | QtGui.QAbstractButton):
            yield each.text()
        if isinstance(each, QtGui.QComboBox):
            yield from map(each.itemText, range(each.count()))


def bare(document, tool):
    obj = document.addObject("Part::FeaturePython")
    obj.Proxy = tool()
    obj.Proxy.attach_to(obj)
    return obj


def test_every_text_of_every_panel_and_command_is_extracted_and_translated(document, tmp_path):
    extract, path = runpy.run_path(str(SCRIPTS / "translations.py"))["main"], tmp_path / "Envelope_de.ts"
    extract([path])
    path.write_text(path.read_text("utf-8").replace(' type="unfinished" />', ">kept</translation>", 1), "utf-8")
    extract([path])
    assert path.read_text("utf-8").count(">kept<") == 1

    language = Brackets(path)
    QtCore.QCoreApplication.installTranslator(language)
    try:
        forms = [Form(bare(document, tool), print) for tool in TOOLS]
        for form in forms:
            form.refresh("", [])
            form.disconnect()
        page = preferences.PreferencePage()
        shown = {each for panel in (page.form, *(form.widget for form in forms)) for each in shown_texts(panel)}
    finally:
        QtCore.QCoreApplication.removeTranslator(language)
    assert len(shown) > 200
    numbers = re.compile(r"(«.*»: )?([-\d.]+|nan) ?\S*")
    assert [
        each for each in shown if each and not numbers.fullmatch(each) and re.search(r"\w\w", re.sub("«.*»", "", each))
    ] == []
    for name in Gui.listCommands():
        if name.startswith("Envelope_"):
            info = Gui.Command.get(name).getInfo()
            assert {(name, info["menuText"]), (name, info["toolTip"])} <= language.known


def test_what_a_computation_says_is_translated_and_what_macros_compare_is_not(document, tmp_path):
    runpy.run_path(str(SCRIPTS / "translations.py"))["main"]([path := tmp_path / "Envelope_de.ts"])
    language, circle = Brackets(path), add_circle(document, 5)
    QtCore.QCoreApplication.installTranslator(language)
    try:
        safe = run("Envelope_SafeRadius", circle)
        assert text("Description").startswith("«The safe radius is 5 mm, limited by «the curvature of ««Edge1 of")
        assert (text("Cause"), safe.Cause) == ("«curvature»", "curvature")
        press("Ok")
        run("Envelope_Offset", circle)
        type_into("Distance", "-6 mm")
        assert text("Message") == "«Nothing is left of the shape at an offset of -6 mm.»"
        press("Cancel")
        run("Envelope_RestMaterial", add_line(document))
        assert re.fullmatch(r"«The «shape» must be closed, but «.*», at \([-\d., ]+\)\. Close it, .*»", text("Message"))
        press("Cancel")
    finally:
        QtCore.QCoreApplication.removeTranslator(language)


def test_a_cell_of_a_cams_table_takes_an_expression_that_stays_with_its_row(document):
    circle, start = add_circle(document, 8), len(console())
    cam = run("Envelope_DiscCam")
    enter_expression("Table[0].Lift", "Circle.Radius")
    widget("Table[0].Menu").menu().actions()[0].trigger()
    wait()
    assert (text("Table[1].Lift"), text("Message")) == ("8.00 mm", None)
    assert not spin_box("Table[0].Lift").findChild(QtGui.QLineEdit).isReadOnly()
    press("Ok")
    macro = "\n".join(console()[start:])
    document.undo()
    exec(macro, {"App": App, "Gui": Gui, "envelope_wb": env})
    circle.Radius = 6
    document.recompute()
    cam = document.DiscCam
    assert (cam.isValid(), max(point.y for point in cam.Lift)) == (True, approx(6))


def test_an_item_of_a_list_follows_its_expression(document):
    circle = add_circle(document, 1)
    beads = edit(make_beads(add_line(document)))
    enter_expression("Radii[1]", "Circle.Radius")
    press("Ok")
    circle.Radius = 1.5
    document.recompute()
    assert beads.Shape.Edges[1].Curve.Radius == 1.5
    edit(beads)
    assert text("Radii[1]") == "1.50 mm"


@decimal_comma()
def test_a_decimal_point_is_not_lost_beside_a_decimal_comma(document):
    offset = run("Envelope_Offset", add_rectangle(document))
    type_into("Distance", "2.5 mm")
    assert offset.Distance.Value == 2.5


def test_undo_in_a_panel_takes_back_its_changes_and_closes_it(document):
    offset = edit(env.make_offset(add_rectangle(document), distance=1))
    area = offset.Shape.Area
    type_into("Distance", "2")
    Gui.runCommand("Std_Undo")
    wait()
    assert not Gui.Control.activeDialog()
    assert (offset.Distance.Value, offset.Shape.Area) == (1, approx(area))
    Gui.runCommand("Std_Redo")
    assert offset.Distance.Value == 2


def test_swap_takes_the_reversal_along(document):
    curves = run("Envelope_Convolution", add_line(document), add_circle(document, 1))
    click("ReverseSource")
    click("Swap")
    assert (curves.ReverseSource, curves.ReverseTool) == (False, True)
