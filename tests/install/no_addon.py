"""Inside a FreeCAD without Envelope: opens documents, and checks that they show their shapes."""

import shutil
from importlib.util import find_spec

import FreeCAD as App
from pivy import coin


def is_drawn(obj):
    counter = coin.SoGetPrimitiveCountAction()
    counter.apply(obj.ViewObject.RootNode)
    return counter.getTriangleCount() + counter.getLineCount() + counter.getPointCount() > 0


def main(paths):
    assert find_spec("envelope_wb") is None
    for path in paths:
        document = App.openDocument(shutil.copy(path, App.getUserAppDataDir()))
        lengths = {obj: obj.Shape.Length for obj in document.findObjects("Part::FeaturePython")}
        for obj in lengths:
            assert obj.Proxy is None
            obj.touch()
        document.recompute()
        for obj, length in lengths.items():
            obj.ViewObject.show()  # FreeCAD hides everything in a document that was saved without a GUI.
            assert obj.Shape.Length == length and is_drawn(obj), (path, obj.Name)
            print(obj.Name)
        App.closeDocument(document.Name)
