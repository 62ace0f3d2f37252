"""The editor of a list of points, which are picked as vertices in the 3D view."""

from __future__ import annotations

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtGui

from ..errors import describe
from ..features import links
from ..features.implicitization import PointList
from ..texts import tr
from .editors import Editor, editor
from .widgets import button, column, row


@editor.register
def _point_list(field: PointList, obj: App.DocumentObject) -> Editor:
    def add() -> None:
        if picked := _selected_vertices():
            field.write(obj, field.read(obj) + [point for point in picked if point not in field.read(obj)])
            Gui.Selection.clearSelection()
        else:
            QtGui.QToolTip.showText(more.mapToGlobal(more.rect().center()), tr("First select vertices."), more)

    count, more = QtGui.QLabel(), button(tr("Add"), tr("Adds the places of the selected vertices"), add)
    clear = button(tr("Clear"), tr("Removes all points"), lambda: field.write(obj, []))

    def refresh() -> None:
        points = field.read(obj)
        count.setText(str(len(points) or tr("None")))
        count.setToolTip("\n".join(map(describe, points)))
        clear.setEnabled(bool(points))

    return Editor(column(row(count, clear), more), refresh)


def _selected_vertices() -> list[App.Vector]:
    import Part

    picked = links.picks([(item.Object, item.SubElementNames) for item in Gui.Selection.getCompleteSelection(0)])
    shapes = [Part.getShape(owner, name, needSubElement=True) for owner, name in picked]
    return [vertex.Point for shape in shapes if not shape.Edges for vertex in shape.Vertexes]
