"""Takes the screenshots in docs/images, by using each command on the shapes of the tour.

.venv/bin/python scripts/offscreen.py scripts/pictures.py [FOLDER]
"""

import sys
from pathlib import Path

import FreeCAD as App
import FreeCADGui as Gui
import Part
from PIL import Image
from PySide import QtGui

ROOT = Path(__file__).resolve().parent.parent
sys.path += [str(ROOT / "examples"), str(ROOT / "tests")]

import tour  # noqa: E402
from gui import driver  # noqa: E402

WINDOW = (1180, 720)
PANEL_WIDTH = 350
MULTISAMPLE_4X = 3


def offset() -> None:
    driver.run("Envelope_Offset", tour.lettering())
    driver.type_into("Distance", "1.7")


def minkowski_sum() -> None:
    driver.run("Envelope_MinkowskiSum", tour.flower(), tour.nib())


def envelope() -> None:
    rays, names = tour.in_order(tour.reflected_rays())
    driver.run("Envelope_Envelope", *((rays, name) for name in names))


def safe_radius() -> None:
    driver.run("Envelope_SafeRadius", tour.knot())


def failure() -> None:
    bend = Part.Arc(App.Vector(30, 0), App.Vector(40, 10), App.Vector(30, 20)).toShape()
    legs = [Part.makeLine((0, 0, 0), (30, 0, 0)), Part.makeLine((28.5, 20, 0), (10, 20, 0))]
    driver.run("Envelope_SafeRadius", Part.show(Part.makeCompound([legs[0], bend, legs[1]]), "Hose"))


def main(arguments: list[str]) -> None:
    folder = Path(arguments[0]) if arguments else ROOT / "docs" / "images"
    window = _tidy_window()
    for scene in (offset, minkowski_sum, envelope, safe_radius, failure):
        document = App.newDocument("Example")
        scene()
        driver.wait()
        tour.frame(*Gui.ActiveDocument.ActiveView.getSize())
        window.setFocus()
        driver.wait(600)
        _save(window, folder / f"command-{scene.__name__.replace('_', '-')}.png")
        driver.press("Ok")
        App.closeDocument(document.Name)


def _tidy_window() -> QtGui.QMainWindow:
    """Only Envelope's toolbars, and a plain background, which compresses well."""
    view = App.ParamGet("User parameter:BaseApp/Preferences/View")
    view.SetBool("Gradient", False)
    view.SetUnsigned("BackgroundColor", 0xFFFFFFFF)
    view.SetBool("ShowNaviCube", False)
    view.SetInt("AntiAliasing", MULTISAMPLE_4X)
    Gui.activateWorkbench("EnvelopeWorkbench")
    window = Gui.getMainWindow()
    window.showNormal()
    window.setGeometry(0, 0, *WINDOW)
    window.statusBar().hide()
    for toolbar in window.findChildren(QtGui.QToolBar):
        toolbar.setVisible(toolbar.objectName().startswith(("Envelope", "File", "Workbench")))
    for dock in window.findChildren(QtGui.QDockWidget):
        if dock.objectName() in ("Python console", "Report view"):
            dock.hide()
        dock.setMinimumWidth(PANEL_WIDTH)
    return window


def _save(window: QtGui.QMainWindow, path: Path) -> None:
    QtGui.QApplication.primaryScreen().grabWindow(window.winId()).save(str(path))
    Image.open(path).convert("RGB").quantize(256, Image.FASTOCTREE).save(path, optimize=True)
    print(path)
