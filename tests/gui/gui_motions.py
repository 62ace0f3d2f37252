"""The commands for motions and swept regions, and the slider that plays a motion."""

from math import pi

import FreeCAD as App
import FreeCADGui as Gui
from pivy import coin
from pytest import approx

import envelope_wb as env
from features.samples import add_circle, add_line, bounds
from gui.driver import click, edit, press, run, select, text, type_into, wait, widget


def ghost_centre():
    """The middle of all that the player draws, or None."""
    view, search = Gui.ActiveDocument.ActiveView, coin.SoSearchAction()
    search.setName("EnvelopeGhost")
    search.apply(view.getSceneGraph())
    if search.getPath() is None:
        return None
    measure = coin.SoGetBoundingBoxAction(coin.SbViewportRegion())
    measure.apply(search.getPath().getTail())
    return measure.getBoundingBox().getCenter().getValue()


class Watcher:
    def __init__(self):
        self.changes = []

    def slotChangedObject(self, obj, name):
        self.changes.append((obj.Name, name))


def test_the_slider_moves_the_profiles_and_leaves_the_document_alone(document):
    disc, motion = add_circle(document, 1), env.make_path_motion(add_line(document, (0, 0, 0), (8, 4, 0)))
    region = run("Envelope_SweptRegion", motion, disc)
    assert text("Turning") is None
    press("Ok")
    assert region.Shape.Area == approx(pi + 2 * 80**0.5, abs=0.01)

    edit(motion)
    wait()
    App.addDocumentObserver(watcher := Watcher())
    widget("Time").setValue(750)
    wait()
    assert ghost_centre() == approx((6, 3, 0), abs=0.01)
    widget("Time").setValue(980)
    click("Play")
    wait(400)
    App.removeDocumentObserver(watcher)
    assert ghost_centre() == approx((8, 4, 0), abs=0.01)
    assert not widget("Play").isChecked()
    assert watcher.changes == []

    select(add_circle(document, 3, (0, 1, 0)))
    click("Rider", "Use selection")
    assert ghost_centre() == approx((8, 5, 0), abs=0.01)
    assert region.State == ["Up-to-date"]
    click("Play")
    press("Cancel")
    assert ghost_centre() is None


def test_a_profile_and_a_path_make_a_region_and_nothing_else(document):
    disc, path = add_circle(document, 1, (7, 0, 0)), add_circle(document, 5)
    region = run("Envelope_SweptRegion", disc, path)
    assert region.Shape.Area == approx(20 * pi, abs=0.02)
    click("Turning")
    assert region.Shape.Area == approx(28 * pi, abs=0.02)
    widget("Time").setValue(250)
    assert ghost_centre() == approx((0, 7, 0), abs=0.01)
    press("Ok")
    assert document.Objects == [disc, path, region]
    assert document.UndoNames == ["Swept region"]


def test_motion_commands_share_out_the_selection(document):
    discs = [add_circle(document, 1, (x, 1, 0)) for x in (0, 4, 9)]
    keys = run("Envelope_KeyMotion", *discs)
    widget("Time").setValue(500)
    assert ghost_centre() == approx((4, 1, 0), abs=0.01)
    press("Ok")
    turn = run("Envelope_RotationMotion", discs[1])
    type_into("Angle", "720")
    press("Ok")
    assert (turn.Angle, turn.Rider[0][0]) == (720, discs[1])
    both = run("Envelope_CombinedMotion", turn, keys)
    press("Ok")
    assert both.isValid()

    run("Envelope_RollingMotion", discs[0], discs[1])
    assert "2 mm away" in text("Message")
    assert not widget("Time").isEnabled()
    select(add_line(document, (-2, 0, 0), (6, 0, 0)))
    App.ActiveDocument.recompute()
    click("Base", "Use selection")
    widget("Time").setValue(500)
    assert ghost_centre() == approx((3, 1, 0), abs=0.3)


def test_a_path_can_be_reversed_and_a_motion_offers_no_such_thing(document):
    swept = run("Envelope_SweptRegion", add_circle(document, 1), add_line(document, (5, 0, 0), (0, 0, 0)))
    click("ReverseMotion")
    assert bounds(swept.Shape) == approx((-1, -1, 0, 6, 1, 0), abs=1e-6)
    select(env.make_rotation_motion(centre=(5, 0, 0)))
    click("Motion", "Use selection")
    assert not widget("ReverseMotion").isVisible()


def test_coordinate_systems_are_keys(document):
    keys = [document.addObject("PartDesign::CoordinateSystem", "Key") for _ in range(2)]
    keys[1].Placement.Base = App.Vector(9, 0, 0)
    document.recompute()
    motion = run("Envelope_KeyMotion", *keys)
    assert motion.Proxy.motion(motion)(0.5).Base.x == approx(4.5)
