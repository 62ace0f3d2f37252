"""The command that each tool gets."""

from __future__ import annotations

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtGui

from ..features.feature import Feature
from . import icon, macro
from .selection import selected_geometry, shared_out


class Command:
    """Makes an object from the selection and opens its panel, which ends the transaction that starts here."""

    def __init__(self, tool: type[Feature]) -> None:
        self.tool = tool

    def GetResources(self) -> dict[str, str]:
        tool = self.tool
        return {"Pixmap": icon(tool.__name__), "MenuText": tool.title, "ToolTip": f"{tool.tip}.\n{tool.prompt}"}

    def IsActive(self) -> bool:
        # Also without a selection: a grey button could not say what it wants.
        return App.ActiveDocument is not None and not Gui.Control.activeDialog()

    def Activated(self) -> None:
        document = App.ActiveDocument
        inputs = shared_out(selected_geometry(document), len(self.tool.inputs))
        if inputs is None:
            self._ask_for_selection()
            return
        macro.call(document, "openTransaction", self.tool.title)
        macro.make(self.tool.function, inputs)
        Gui.Selection.clearSelection()
        Gui.ActiveDocument.setEdit(document.ActiveObject)

    def _ask_for_selection(self) -> None:
        """In a box that is not modal, so that the user can select while reading it."""
        box = QtGui.QMessageBox(Gui.getMainWindow())
        box.setWindowTitle(self.tool.title)
        box.setIconPixmap(QtGui.QIcon(icon(self.tool.__name__)).pixmap(48))
        box.setText(self.tool.prompt)
        box.setInformativeText("Then run the command again.")
        box.setAttribute(QtCore.Qt.WA_DeleteOnClose)
        box.setModal(False)
        box.show()


def add_command(tool: type[Feature]) -> str:
    name = f"Envelope_{tool.__name__}"
    Gui.addCommand(name, Command(tool))
    return name
