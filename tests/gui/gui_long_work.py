"""Progress, stopping, and a window that stays alive, tried on a tool that works for as long as a test wants."""

import time

import FreeCAD as App
import FreeCADGui as Gui
import pytest
from PySide import QtCore, QtGui
from pytest import approx

import envelope_wb as env
from envelope_wb.checkpoints import checkpoint
from envelope_wb.features.make import maker
from envelope_wb.gui import busy, preview
from envelope_wb.gui.commands import ToolCommand
from features.samples import Fan, add_line, bounds
from gui.driver import edit, press, report_view, select, step_up, text, type_into, wait

PATIENCE_SECONDS = 20


class SlowFan(Fan):
    """It does not finish while its lift is one of the `endless`."""

    function = "slow_fan"
    endless, begun, finished = set(), [], []

    def compute(self, source, *, lift, **options):
        self.begun.append(lift)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while lift in self.endless:
            assert time.monotonic() < deadline, "Nobody stopped the work."
            checkpoint()
            time.sleep(0.002)
        self.finished.append(lift)
        return super().compute(source, lift=lift, **options)


make_slow_fan = maker(SlowFan)


@pytest.fixture
def fan(document, monkeypatch):
    for module, delay in ((busy, "BAR_DELAY"), (busy, "DIALOG_DELAY"), (preview, "HEAD_START")):
        monkeypatch.setattr(module, delay, 0.01)
    SlowFan.endless = set()
    fan = make_slow_fan(add_line(document))
    SlowFan.endless, SlowFan.begun, SlowFan.finished = {7}, [], []
    return fan


def once_shown(name, action):
    """Acts from the event loop, as a user does, when the widget of that name appears."""

    def look():
        shown = [each for each in Gui.getMainWindow().findChildren(QtGui.QWidget, name) if each.isVisible()]
        action(shown[0]) if shown else QtCore.QTimer.singleShot(10, look)

    look()


def button(name):
    (box,) = [each for each in Gui.getMainWindow().findChildren(QtGui.QDialogButtonBox) if each.isVisible()]
    return box.button(getattr(QtGui.QDialogButtonBox, name))


def height(obj):
    return bounds(obj.Shape)[2]


def test_a_change_drops_the_work_that_it_makes_stale(fan):
    edit(fan)
    seen = []
    once_shown("Stop", lambda _: (seen.append((text("Stage"), text("TotalLength"))), step_up("Lift")))
    type_into("Lift", "7")
    assert (SlowFan.begun, SlowFan.finished, height(fan)) == ([7, 8], [8], approx(8))
    assert (seen[0][0].startswith("Computing"), seen[0][1], text("Stage")) == (True, None, None)
    press("Ok")
    assert (SlowFan.begun, fan.State) == ([7, 8], ["Up-to-date"])


def test_stop_leaves_the_last_good_result_and_ok_computes_again(fan):
    edit(fan)
    type_into("Lift", "2")
    once_shown("Stop", lambda stop: stop.click())
    type_into("Lift", "7")
    assert (height(fan), fan.isValid()) == (approx(2), False)
    assert text("Message").startswith("Stopped")
    SlowFan.endless.clear()
    press("Ok")
    assert (height(fan), fan.State) == (approx(7), ["Up-to-date"])


def test_ok_waits_for_the_work(document, fan):
    edit(fan)
    once_shown("Stop", lambda _: (button("Ok").click(), SlowFan.endless.clear()))
    type_into("Lift", "7")
    assert not Gui.Control.activeDialog()
    assert (SlowFan.begun, height(fan), fan.State) == ([7], approx(7), ["Up-to-date"])
    assert not document.HasPendingTransaction


def test_cancel_ends_the_work_and_needs_no_more(fan):
    edit(fan)
    once_shown("Stop", lambda _: button("Cancel").click())
    type_into("Lift", "7")
    assert (SlowFan.begun, fan.Lift.Value, height(fan), fan.State) == ([7], 0, 0, ["Up-to-date"])


def test_the_document_may_be_closed_during_the_work(document, fan):
    edit(fan)
    once_shown("Stop", lambda _: App.closeDocument(document.Name))
    type_into("Lift", "7")
    assert (SlowFan.finished, Gui.Control.activeDialog()) == ([], False)


def test_a_command_leaves_long_work_to_its_panel(document, fan, monkeypatch):
    monkeypatch.setattr(env, "make_slow_fan", make_slow_fan, raising=False)
    SlowFan.endless = {0}
    select(document.Line)
    ToolCommand(SlowFan).Activated()
    once_shown("Stop", lambda _: SlowFan.endless.clear())
    wait()
    assert (text("TotalLength"), text("Message"), document.ActiveObject.isValid()) == ("2.00 mm", None, True)
    assert report_view().toPlainText() == ""


def test_one_cancel_ends_a_plain_recompute_and_keeps_the_results(document, fan):
    other = make_slow_fan(document.Line)
    fan.Lift = other.Lift = 7
    once_shown("EnvelopeProgress", lambda box: box.button(QtGui.QMessageBox.Cancel).click())
    document.recompute()
    assert SlowFan.begun == [0, 7]
    assert all("cancelled" in each.getStatusString() and height(each) == 0 for each in (fan, other))

    once_shown("EnvelopeProgress", lambda _: SlowFan.endless.clear())
    document.recompute()
    assert all(each.isValid() and height(each) == approx(7) for each in (fan, other))
    assert QtGui.QApplication.activeModalWidget() is None


def test_a_failed_preview_prints_nothing_but_a_failed_recompute_does(document, fan):
    edit(fan)
    type_into("Reach", "2")
    assert (fan.isValid(), report_view().toPlainText()) == (False, "")
    press("Ok")
    wait()
    assert "out of reach" in report_view().toPlainText()


def test_a_fault_in_a_preview_is_shown_and_printed(fan, monkeypatch):
    edit(fan)
    monkeypatch.setattr(SlowFan, "compute", lambda *_, **__: 1 / 0)
    type_into("Lift", "1")
    assert "division by zero" in text("Message") and "ZeroDivisionError" in report_view().toPlainText()
    report_view().clear()
