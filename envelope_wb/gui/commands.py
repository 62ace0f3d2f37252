"""The command that each tool gets, and the one that copies a shape into a sketch."""

from __future__ import annotations

from abc import ABC, abstractmethod

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtGui

from ..errors import EnvelopeError
from ..features import links, sketch
from ..features.feature import Feature, is_feature
from . import icon, macro
from .selection import selected_geometry, shared_out


class Command(ABC):
    """`name` is that of the icon and, after "Envelope_", of the command. `prompt` says what to select."""

    def __init__(self, name: str, title: str, tip: str, prompt: str) -> None:
        self.name, self.title, self.tip, self.prompt = name, title, tip, prompt

    def register(self) -> str:
        name = f"Envelope_{self.name}"
        Gui.addCommand(name, self)
        return name

    def GetResources(self) -> dict[str, str]:
        return {"Pixmap": icon(self.name), "MenuText": self.title, "ToolTip": f"{self.tip}.\n{self.prompt}"}

    def IsActive(self) -> bool:
        # Also without a selection: a grey button could not say what it wants.
        return App.ActiveDocument is not None and not Gui.Control.activeDialog()

    @abstractmethod
    def Activated(self) -> None: ...

    def _ask(self, text: str) -> None:
        """In a box that is not modal, so that the user can select while reading it."""
        box = QtGui.QMessageBox(Gui.getMainWindow())
        box.setWindowTitle(self.title)
        box.setIconPixmap(QtGui.QIcon(icon(self.name)).pixmap(48))
        box.setTextFormat(QtCore.Qt.PlainText)
        box.setText(text)
        box.setInformativeText("Then run the command again.")
        box.setAttribute(QtCore.Qt.WA_DeleteOnClose)
        box.setModal(False)
        box.show()


class ToolCommand(Command):
    """Makes an object from the selection and opens its panel, which ends the transaction that starts here."""

    def __init__(self, tool: type[Feature]) -> None:
        super().__init__(tool.__name__, tool.title, tool.tip, tool.prompt)
        self.tool = tool

    def Activated(self) -> None:
        document = App.ActiveDocument
        inputs = shared_out(selected_geometry(document), self.tool.inputs)
        if inputs is None:
            self._ask(self.prompt)
            return
        macro.call(document, "openTransaction", self.title)
        macro.run(f"make_{self.tool.function}", *map(links.as_written, inputs))
        Gui.Selection.clearSelection()
        Gui.ActiveDocument.setEdit(document.ActiveObject)


class CopyToSketch(Command):
    """The sketch goes into the active Body. It is left selected, ready for a Pad."""

    def __init__(self) -> None:
        tip = "Copies planar curves into a new sketch, where they can be edited"
        super().__init__("CopyToSketch", sketch.TITLE, tip, "Select a planar result, or any planar faces or edges.")

    def Activated(self) -> None:
        document = App.ActiveDocument
        picked = selected_geometry(document)
        if not picked:
            self._ask(self.prompt)
            return
        body = _active_body()
        macro.call(document, "openTransaction", self.title)
        try:
            macro.run("to_sketch", links.as_written(picked), **({"body": body} if body else {}))
        except EnvelopeError as error:
            macro.call(document, "abortTransaction")
            self._ask(str(error))
            return
        for owner, name in picked:
            if is_feature(owner) and not name:
                macro.assign(owner, "Visibility", False)  # It is drawn in front, and would cover its copy.
        macro.call(document, "commitTransaction")
        Gui.Selection.clearSelection()
        Gui.Selection.addSelection(document.ActiveObject)


def _active_body() -> App.DocumentObject | None:
    view = Gui.ActiveDocument.ActiveView
    return view.getActiveObject("pdbody") if hasattr(view, "getActiveObject") else None
