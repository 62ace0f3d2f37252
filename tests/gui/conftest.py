import re
import sys

import FreeCAD as App
import pytest


@pytest.fixture
def document(monkeypatch):
    """A new document in the workbench. Exceptions that Qt or FreeCAD would only print fail the test."""
    import FreeCADGui as Gui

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
    App.Units.setSchema(0)
    wait(0)
    assert escaped == []
    reported = re.findall(r"<class '([\w.]+)'>", report_view().toPlainText())
    assert all(name.startswith("envelope_wb.errors.") for name in reported), report_view().toPlainText()
