import re
import sys

import FreeCAD as App
import pytest


@pytest.fixture(scope="session")
def window():
    """Small, and without the navigation cube: both are drawn in software, which would take half of a test's time."""
    import FreeCADGui as Gui

    App.ParamGet("User parameter:BaseApp/Preferences/View").SetBool("ShowNaviCube", False)
    Gui.getMainWindow().showNormal()
    Gui.getMainWindow().resize(700, 800)


@pytest.fixture
def document(window, monkeypatch):
    """A new document in the workbench. Exceptions that Qt or FreeCAD would only print fail the test."""
    import FreeCADGui as Gui
    from PySide import QtCore

    from envelope_wb.gui import preferences
    from gui.driver import press, report_view, wait

    escaped = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: escaped.append(error))
    Gui.activateWorkbench("EnvelopeWorkbench")
    report_view().clear()
    yield App.newDocument()
    if Gui.Control.activeDialog():
        press("Cancel")
    for name in App.listDocuments():
        App.closeDocument(name)
    # The weekly build reports an error if it asks a closed view for its camera.
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)
    App.Units.setSchema(0)
    preferences.forget()
    for field in preferences.PREFERENCES:
        App.ParamGet(preferences.PATH).RemFloat(field.name)
        App.ParamGet(preferences.PATH).RemBool(field.name)
    wait(0)
    assert escaped == []
    reported = re.findall(r"<class '([\w.]+)'>", report_view().toPlainText())
    assert all(name.startswith("envelope_wb.errors.") for name in reported), report_view().toPlainText()
