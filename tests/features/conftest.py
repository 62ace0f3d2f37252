import FreeCAD as App
import pytest


@pytest.fixture
def document():
    document = App.newDocument()
    document.UndoMode = 1
    yield document
    App.closeActiveTransaction(True)
    for name in App.listDocuments():
        App.closeDocument(name)
