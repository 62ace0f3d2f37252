"""Makes the pictures in docs/images, by using the commands.

    scripts/python scripts/offscreen.py scripts/pictures.py [--into FOLDER] [planar pipes ...]

Each file in scripts/scenes has scenes: functions that run a command in an empty document, and leave its panel open.
Those in its `SCREENSHOTS` are shown with the whole window. Its `FIGURES` names pictures with a tile for each scene.
"""

import argparse
import math
import runpy
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import FreeCAD as App
import FreeCADGui as Gui
from PIL import Image
from PySide import QtCore, QtGui

ROOT = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(ROOT / "examples"), str(ROOT / "tests")]

import tour  # noqa: E402
from envelope_wb.gui import preferences  # noqa: E402
from gui import driver  # noqa: E402

WINDOW = (1180, 720)
PANEL_WIDTH = 350
MULTISAMPLE_4X = 3
TILE, CAPTION_HEIGHT, COLUMNS = (300, 240), 26, 4

Scene = Callable[[], None]


def main(arguments: list[str]) -> None:
    files = {path.stem: path for path in sorted((ROOT / "scripts" / "scenes").glob("*.py"))}
    parser = argparse.ArgumentParser()
    parser.add_argument("--into", type=Path, default=ROOT / "docs" / "images")
    parser.add_argument("names", nargs="*", default=list(files))
    options, window = parser.parse_args(arguments), _tidy_window()
    for name in options.names:
        scenes = runpy.run_path(str(files[name]))
        for scene in scenes.get("SCREENSHOTS", ()):
            _save(_screenshot(scene, window), options.into / f"command-{scene.__name__.replace('_', '-')}.png")
        for title, tiles in scenes.get("FIGURES", {}).items():
            _save(_figure(tiles), options.into / f"{title}.png")


@contextmanager
def _staged(scene: Scene) -> Iterator[App.DocumentObject]:
    preferences.forget()
    document = App.newDocument("Example")
    scene()
    driver.wait()
    yield document.ActiveObject
    driver.press("Ok")
    App.closeDocument(document.Name)


def _screenshot(scene: Scene, window: QtGui.QMainWindow) -> QtGui.QPixmap:
    with _staged(scene):
        driver.wait(200)  # The view settles into its size.
        tour.frame(*Gui.ActiveDocument.ActiveView.getSize())
        window.setFocus()
        driver.wait(600)
        return QtGui.QApplication.primaryScreen().grabWindow(window.winId())


def _figure(scenes: Sequence[Scene]) -> QtGui.QPixmap:
    width, height = TILE[0], TILE[1] + CAPTION_HEIGHT
    rows = math.ceil(len(scenes) / COLUMNS)
    columns = math.ceil(len(scenes) / rows)
    figure = QtGui.QPixmap(width * columns, height * rows)
    figure.fill(QtCore.Qt.white)
    painter = QtGui.QPainter(figure)
    painter.setFont(QtGui.QFont("DejaVu Sans", 11))
    for number, scene in enumerate(scenes):
        left, top = number % columns * width, number // columns * height
        with _staged(scene) as result:
            tour.frame(*TILE)
            tile = result.Document.getTempFileName("tile") + ".png"
            Gui.ActiveDocument.ActiveView.saveImage(tile, *TILE, "White")
            painter.drawImage(left, top, QtGui.QImage(tile))
            painter.drawText(
                QtCore.QRect(left, top + TILE[1], width, CAPTION_HEIGHT), QtCore.Qt.AlignHCenter, result.Proxy.title
            )
    painter.end()
    return figure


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


def _save(picture: QtGui.QPixmap, path: Path) -> None:
    picture.save(str(path))
    Image.open(path).convert("RGB").quantize(256, Image.FASTOCTREE).save(path, optimize=True)
    print(path)
