"""The command that each tool gets, and the one that copies a shape into a sketch."""

from __future__ import annotations

from abc import ABC, abstractmethod

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtGui

from .. import notices
from ..errors import EnvelopeError
from ..features import links, sketch
from ..features.feature import Feature, is_feature
from ..texts import tr
from . import busy, icon, macro, preferences
from .selection import selected_geometry, shared_out


class Command(ABC):
    """`name` is that of the icon and, after "Envelope_", of the command. `prompt` says what to select.

    The texts are in English. FreeCAD translates the resources, in the context of the command's name.
    """

    def __init__(self, name: str, title: str, tip: str, prompt: str) -> None:
        self.name, self.title, self.tip, self.prompt = name, title, tip, prompt

    def register(self) -> str:
        return _register(self)

    def GetResources(self) -> dict[str, str]:
        return {"Pixmap": icon(self.name), "MenuText": self.title, "ToolTip": f"{self.tip}.\n{self.prompt}"}

    def IsActive(self) -> bool:
        return _is_free()

    @abstractmethod
    def Activated(self) -> None: ...

    def _ask(self, text: str) -> None:
        """In a box that is not modal, so that the user can select while reading it."""
        box = QtGui.QMessageBox(Gui.getMainWindow())
        box.setWindowTitle(tr(self.title))
        box.setIconPixmap(QtGui.QIcon(icon(self.name)).pixmap(48))
        box.setTextFormat(QtCore.Qt.PlainText)
        box.setText(text)
        box.setInformativeText(tr("Then run the command again."))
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
        inputs = shared_out(selected_geometry(document, self.tool.inputs), self.tool.inputs)
        if inputs is None:
            self._ask(tr(self.prompt))
            return
        macro.call(document, "openTransaction", tr(self.title))
        options = preferences.starting_options(self.tool, len(inputs))
        # The panel takes over long work, and shows a failure or a notice.
        with busy.briefly(), busy.errors_unreported(), notices.collected():
            macro.run(f"make_{self.tool.function}", *map(links.as_written, inputs), **options)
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
            self._ask(tr(self.prompt))
            return
        body = _active_body()
        macro.call(document, "openTransaction", tr(self.title))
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


class Group:
    """Commands that are neighbours in the catalogue, and share a toolbar button. It shows the one used last."""

    def __init__(self, name: str, title: str, tip: str, members: str) -> None:
        self.name, self.title, self.tip, self._members = name, title, tip, members.split()

    def register(self) -> str:
        return _register(self)

    def GetCommands(self) -> tuple[str, ...]:
        return tuple(map(full_name, self._members))

    def GetResources(self) -> dict[str, str]:
        return {"MenuText": self.title, "ToolTip": self.tip}

    def IsActive(self) -> bool:
        return _is_free()


GROUPS = (
    Group(
        "SumGroup",
        "Minkowski tools",
        "Moves one shape along or within another",
        "MinkowskiDifference NoFit Stroke Morph Convolution",
    ),
    Group("OpticsGroup", "Optics", "Finds caustics, wave fronts and evolutes", "Caustic Anticaustic Evolute"),
    Group(
        "FaceGroup",
        "Silhouettes and foci",
        "Finds silhouettes, focal surfaces and wave fronts of faces",
        "Silhouette CircleFamilyEnvelope FocalSurface CausticSurface AnticausticSurface CongruenceEnvelope",
    ),
    Group(
        "MotionGroup",
        "Motions",
        "Makes a motion for a swept region or a conjugate profile",
        "PathMotion RotationMotion ScrewMotion TiltedMotion RollingCircle RollingMotion "
        "KeyMotion ScalingMotion CombinedMotion",
    ),
    Group(
        "DevelopableGroup",
        "Developable surfaces",
        "Makes developable surfaces from rails, a face, planes or guides, and finds where they would fold",
        "Developable TangentDevelopable DevelopableFromPlanes DevelopableFromGuides EdgeOfRegression",
    ),
)


def full_name(name: str) -> str:
    return f"Envelope_{name}"


def _register(command: Command | Group) -> str:
    Gui.addCommand(full_name(command.name), command)
    return full_name(command.name)


def _is_free() -> bool:
    """Also without a selection: a grey button could not say what it wants."""
    return App.ActiveDocument is not None and not Gui.Control.activeDialog()


def _active_body() -> App.DocumentObject | None:
    view = Gui.ActiveDocument.ActiveView
    return view.getActiveObject("pdbody") if hasattr(view, "getActiveObject") else None
