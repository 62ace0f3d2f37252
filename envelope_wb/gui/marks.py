"""Marks places in the 3D view, in front of everything, without adding to the document."""

from __future__ import annotations

from collections.abc import Sequence

import FreeCAD as App
import FreeCADGui as Gui
from pivy import coin

from ..errors import Point

# A red dot in a white rim, which shows on any background: colour and size in pixels.
_LAYERS = (((1.0, 1.0, 1.0), 15), ((0.9, 0.0, 0.0), 11))


class Overlay:
    """A `node` in every 3D view of a document, which cannot be picked."""

    def __init__(self, document: App.Document, name: str) -> None:
        self.node = coin.SoAnnotation()
        self.node.setName(name)
        unpickable = coin.SoPickStyle()
        unpickable.style = coin.SoPickStyle.UNPICKABLE
        self.node.addChild(unpickable)
        views = Gui.getDocument(document.Name).mdiViewsOfType("Gui::View3DInventor")
        self._scenes = [view.getSceneGraph() for view in views]
        for scene in self._scenes:
            scene.ref()  # Its view may be closed before the overlay is removed.
            scene.addChild(self.node)

    def remove(self) -> None:
        for scene in self._scenes:
            scene.removeChild(self.node)
            scene.unref()


class Marks(Overlay):
    def __init__(self, document: App.Document) -> None:
        super().__init__(document, "EnvelopeMarks")
        self._places = coin.SoCoordinate3()
        self._places.point.setNum(0)
        self.node.addChild(self._places)
        for rgb, size in _LAYERS:
            colour, dots = coin.SoBaseColor(), coin.SoMarkerSet()
            colour.rgb = rgb
            dots.markerIndex = Gui.getMarkerIndex("CIRCLE_FILLED", size)
            self.node.addChild(colour)
            self.node.addChild(dots)

    def show(self, points: Sequence[Point]) -> None:
        self._places.point.setNum(len(points))
        for index, point in enumerate(points):
            self._places.point.set1Value(index, *point)
