"""How features look in the tree and the 3D view, and how they are opened for editing.

Saved documents name this module and the class `ViewProvider`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import FreeCAD as App
import FreeCADGui as Gui

from ..features.feature import Look, Stateless
from ..texts import tr
from . import icon

if TYPE_CHECKING:
    from .panel import Panel

# The other edit modes, such as Transform and Set colors, are left to FreeCAD.
DEFAULT_EDIT_MODE = 0
# A share of the scene's depth: hundreds of steps of the depth buffer, yet too little to show through a thin wall.
DEPTH_BIAS = 1e-4

_AMBER, _RUST, _CRIMSON = (1.0, 0.68, 0.1), (0.8, 0.33, 0.0), (0.86, 0.08, 0.2)
_GREEN, _PALE = (0.3, 0.6, 0.02), (0.55, 0.7, 0.87)
# Results are judged by their curves, which FreeCAD's default tessellation shows as polygons.
_SMOOTH = {"Deviation": 0.05, "AngularDeflection": 10.0}
_REGION = {"ShapeColor": _AMBER, "Transparency": 55, "LineColor": _RUST, "PointColor": _RUST}
_SOLID = {"ShapeColor": _AMBER, "LineColor": _RUST, "LineWidth": 1.0, "PointColor": _RUST, "PointSize": 1.0}
_STYLES: dict[Look, dict[str, Any]] = {
    Look.REGION: _REGION,
    Look.POSITIONS: _REGION | {"PointSize": 6.0},
    # Along a cuspidal edge, a fine angle would have OCC mesh for many seconds.
    Look.SHEETS: _REGION | {"Transparency": 35, "PointSize": 5.0, "Deviation": 0.2, "AngularDeflection": 28.5},
    Look.CURVES: {"LineColor": _CRIMSON, "LineWidth": 4.0, "PointColor": _CRIMSON, "PointSize": 6.0},
    Look.CONTOURS: {"LineColor": _CRIMSON, "LineWidth": 2.0, "PointColor": _PALE, "PointSize": 1.0},
    Look.MOTION: {"LineColor": _GREEN, "LineWidth": 2.0, "PointColor": _GREEN, "PointSize": 3.0},
    Look.SOLID: _SOLID | {"Deviation": 0.2, "AngularDeflection": 20.0},  # Any finer, a long hose takes seconds to mesh.
    Look.MARKER: {
        "ShapeColor": _CRIMSON,
        "Transparency": 60,
        "LineColor": _CRIMSON,
        "LineWidth": 3.0,
        "PointColor": _CRIMSON,
        "PointSize": 8.0,
    },
}


def dress(obj: App.DocumentObject) -> None:
    """Gives its look to an object that is new, or that was saved without a GUI."""
    view = obj.ViewObject
    if view is not None and not isinstance(view.Proxy, ViewProvider):
        view.Proxy = ViewProvider()
        for name, value in (_SMOOTH | _STYLES[obj.Proxy.look]).items():
            setattr(view, name, value)


class ViewProvider(Stateless):
    panel: Panel | None = None

    def attach(self, view: Any) -> None:
        self.view = view
        _draw_in_front(view)

    def updateData(self, obj: App.DocumentObject, name: str) -> None:
        if name == "Shape" and "ZeroEdges" in obj.PropertiesList and obj.ZeroEdges:
            _pale_guides(obj.ViewObject, obj.ZeroEdges, len(obj.Shape.Edges))

    def getIcon(self) -> str:
        return icon(type(self.view.Object.Proxy).__name__)

    def doubleClicked(self, view: Any) -> bool:
        view.Document.setEdit(view.Object, DEFAULT_EDIT_MODE)
        return True

    def setupContextMenu(self, view: Any, menu: Any) -> None:
        action = menu.addAction(tr("Edit: {tool}", tool=tr(view.Object.Proxy.title)))
        action.triggered.connect(lambda *_: self.doubleClicked(view))

    def setEdit(self, view: Any, mode: int) -> bool | None:
        from .panel import Panel

        if mode != DEFAULT_EDIT_MODE:
            return None
        if Gui.Control.activeDialog():
            App.Console.PrintWarning(tr("Close the open task panel first.") + "\n")
            return False
        self.panel = Panel(view.Object)
        Gui.Control.showDialog(self.panel)
        return True

    def unsetEdit(self, view: Any, mode: int) -> bool | None:
        if self.panel is None:
            return None
        panel, self.panel = self.panel, None
        panel.close()
        Gui.Control.closeDialog()
        return True


def _pale_guides(view: Any, first: int, count: int) -> None:
    """Colours the edges from `first` on. FreeCAD colours only those it has drawn, so the new shape is drawn first."""
    view.Deviation = view.Deviation
    view.LineColorArray = [view.LineColor] * first + [_PALE] * (count - first)


def _draw_in_front(view: Any) -> None:
    """A result lies in the plane of its source. Drawn a little nearer, it covers the source instead of flickering."""
    from pivy import coin

    nearer = coin.SoDepthBuffer()
    nearer.range = (0.0, 1.0 - DEPTH_BIAS)
    for unchanged in ("test", "write", "function"):
        nearer.getField(unchanged).setIgnored(True)
    view.RootNode.insertChild(nearer, 0)
