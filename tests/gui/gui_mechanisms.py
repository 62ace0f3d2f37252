"""The commands for mechanisms, and the editor of a cam's table."""

from math import pi

import drawing as d
import FreeCAD as App
from pytest import approx

import envelope_wb as env
from gui.driver import choose, click, console, edit, marked_points, press, run, text, type_into, wait, widget


def from_menu(row, entry):
    (action,) = [each for each in widget(f"Table[{row}].Menu").menu().actions() if each.text().startswith(entry)]
    action.trigger()
    wait()


def test_a_gear_and_a_disc_need_no_selection(document):
    gear = run("Envelope_Gear")
    type_into("Teeth", "31")
    assert text("PitchDiameter") == "62.00 mm"
    press("Ok")
    disc = run("Envelope_CycloidalDisc")
    type_into("Pins", "9")
    press("Ok")
    assert (len(d.stretches(gear.Shape)), len(disc.Shape.Edges) % 8, document.UndoCount) == (124, 0, 2)


def test_the_table_is_edited_row_by_row(document):
    cam = run("Envelope_DiscCam")
    type_into("Table[0].Lift", "0.5 in")
    choose("Table[0].Law", "Modified sine")
    from_menu(1, "Remove")
    from_menu(1, "Insert")
    choose("Table[1].Kind", "Return by")
    type_into("Table[1].Angle", "70")
    click("Table", "Add a row")
    rows = ["rise 120 12.7 modified sine", "return 70 5 cycloidal", "return 120 cycloidal", "dwell 30"]
    assert cam.Table == rows
    assert (text("RestOfTurn"), text("Table[2].Lift"), text("Message")) == ("Then a dwell of 20°", None, None)
    press("Ok")
    assert any(line.endswith(f".Table = {rows}") for line in console())

    edit(cam)
    from_menu(3, "Remove")
    press("Cancel")
    assert cam.Table == rows


def test_undercut_is_told_and_marked(document):
    cam = run("Envelope_DiscCam")
    choose("Follower", "Flat")
    type_into("Table[0].Angle", "50")
    assert "undercut" in text("Message") and text("PressureAngle") is None
    assert marked_points() == [approx(tuple(cam.Points[0]), abs=1e-4)]
    press("Cancel")


def test_a_row_that_is_no_row_can_be_mended(document):
    cam = env.make_disc_cam()
    cam.Table = ["<b>up</b>"]
    edit(cam)
    assert "'<b>up</b>'" in text("Message")
    choose("Table[0].Kind", "Dwell")
    assert (cam.Table, text("Message")) == (["dwell 30"], None)
    press("Cancel")


def test_the_motion_may_be_picked_before_or_after_the_blank(document):
    pin, blank = document.addObject("Part::Circle"), document.addObject("Part::Circle")
    pin.Radius, pin.Placement.Base, blank.Radius = 1, App.Vector(5, 0, 0), 8
    turn = env.make_rotation_motion(angle=360)
    document.recompute()
    for picks in ((pin, turn, blank), (pin, blank, turn), (turn, pin, blank)):
        mate = run("Envelope_ConjugateProfile", *picks)
        assert mate.Shape.Area == approx((64 - 20) * pi)
        click("Blank", "Use none")
        assert mate.Shape.Area == approx(16 * pi)
        press("Cancel")
