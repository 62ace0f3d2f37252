import sys

import FreeCAD as App
import pytest


@pytest.fixture
def document(monkeypatch):
    """A new document in the workbench. An exception in a Qt slot, which Qt would only print, fails the test."""
    import FreeCADGui as Gui

    from gui.driver import press, wait

    escaped = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: escaped.append(error))
    Gui.activateWorkbench("EnvelopeWorkbench")
    yield App.newDocument()
    if Gui.Control.activeDialog():
        press("Cancel")
    for name in App.listDocuments():
        App.closeDocument(name)
    App.Units.setSchema(0)
    wait(0)
    assert escaped == []
