"""Plays a motion in the 3D view. It only draws: the document does not change, so nothing is recomputed."""

from __future__ import annotations

from typing import Any

import FreeCAD as App
from pivy import coin
from PySide import QtCore, QtGui

from ..errors import EnvelopeError
from ..features.motions import performance
from ..texts import tr
from .marks import Overlay
from .widgets import Editor, row

STEPS = 1000
DURATION_MS = 4000

# Curves are drawn to this share of their shape's size.
DEFLECTION = 5e-4

# Below this deflection in mm FreeCAD narrows the angle of its facets too, and takes many seconds over a ball.
FINEST_MESH = 0.02
_GREEN, _DARK_GREEN = (0.45, 0.82, 0.09), (0.1, 0.35, 0.0)


class Ghost(Overlay):
    """Shapes that are drawn once, and then only given poses."""

    def __init__(self, document: App.Document) -> None:
        super().__init__(document, "EnvelopeGhost")
        self._pose, self._shapes = coin.SoMatrixTransform(), coin.SoGroup()
        flat, pen = coin.SoLightModel(), coin.SoDrawStyle()
        flat.model, pen.lineWidth, pen.pointSize = coin.SoLightModel.BASE_COLOR, 2.5, 8
        for node in (self._pose, flat, pen, self._shapes):
            self.node.addChild(node)

    def show(self, shapes: list[Any], points: list[App.Vector]) -> None:
        self._shapes.removeAllChildren()
        for shape in shapes:
            deflection = DEFLECTION * max(shape.BoundBox.DiagonalLength, 1.0)
            if shape.Faces:
                # A copy, because a shape keeps its mesh.
                corners, triangles = shape.copy().tessellate(max(deflection, FINEST_MESH))
                self._add(coin.SoFaceSet(), [[corners[k] for k in each] for each in triangles], _GREEN, 0.6)
            lines = [edge.discretize(Deflection=deflection) for edge in shape.Edges if not edge.Degenerated]
            self._add(coin.SoLineSet(), lines, _DARK_GREEN)
        self._add(coin.SoPointSet(), [points], _DARK_GREEN)

    def move(self, pose: App.Placement | App.Matrix) -> None:
        matrix = pose.toMatrix() if isinstance(pose, App.Placement) else pose
        self._pose.matrix.setValue(coin.SbMatrix(*matrix.transposed().A))

    def _add(
        self, primitives: Any, runs: list[list[App.Vector]], rgb: tuple[float, ...], transparency: float = 0.0
    ) -> None:
        points = [tuple(point) for run in runs for point in run]
        if not points:
            return
        material, places = coin.SoMaterial(), coin.SoCoordinate3()
        material.diffuseColor, material.transparency = rgb, transparency
        places.point.setValues(0, len(points), points)
        if not isinstance(primitives, coin.SoPointSet):
            primitives.numVertices.setValues(0, len(runs), [len(run) for run in runs])
        for node in (material, places, primitives):
            self._shapes.addChild(node)


class Player:
    """A slider for the time, and a button that runs it."""

    def __init__(self, obj: App.DocumentObject) -> None:
        self._obj, self._ghost = obj, Ghost(obj.Document)
        self._motion: Any = None
        self._slider, self._time, self._play = QtGui.QSlider(QtCore.Qt.Horizontal), QtGui.QLabel(), QtGui.QToolButton()
        self._slider.setRange(0, STEPS)
        self._slider.setSingleStep(STEPS // 100)
        self._slider.setPageStep(STEPS // 10)
        self._play.setCheckable(True)
        self._play.setObjectName("Play")
        self._slider.setObjectName("Time")
        self.editor = Editor(row(self._play, self._slider, self._time), self._refresh)
        self.editor.widget.setToolTip(tr("Plays the motion, without changing the document"))

        self._run = QtCore.QPropertyAnimation(self._slider, b"value", self._slider)
        self._run.setEndValue(STEPS)
        self._run.finished.connect(lambda: self._play.setChecked(False))
        self._slider.sliderPressed.connect(lambda: self._play.setChecked(False))
        self._slider.valueChanged.connect(lambda *_: self._pose())
        self._play.toggled.connect(self._set_running)
        self._set_running(False)

    def close(self) -> None:
        self._run.stop()
        self._ghost.remove()

    def _refresh(self) -> None:
        try:
            self._motion, shapes, points = performance(self._obj)
        except (EnvelopeError, ModuleNotFoundError):  # The panel says why.
            self._motion, shapes, points = None, [], []
        self._ghost.show(shapes, points)
        self.editor.widget.setEnabled(self._motion is not None)
        self._pose()

    def _pose(self) -> None:
        time = self._slider.value() / STEPS
        self._time.setText(QtCore.QLocale().toString(time, "f", 3))
        if self._motion is not None:
            self._ghost.move(self._motion(time))

    def _set_running(self, running: bool) -> None:
        symbol = QtGui.QStyle.SP_MediaPause if running else QtGui.QStyle.SP_MediaPlay
        self._play.setIcon(self._play.style().standardIcon(symbol))
        self._run.stop()
        if running:
            start = self._slider.value() % STEPS
            self._run.setStartValue(start)
            self._run.setDuration(DURATION_MS * (STEPS - start) // STEPS)
            self._run.start()
