"""The entry in FreeCAD's list of workbenches."""

from importlib.util import find_spec

import FreeCAD as App
import FreeCADGui as Gui

from ..errors import PACKAGES, missing
from ..features import feature
from ..features.catalogue import TOOLBARS
from . import icon
from .commands import CopyToSketch, ToolCommand
from .view_provider import dress


class EnvelopeWorkbench(Gui.Workbench):
    MenuText = "Envelope"
    ToolTip = "Offsets, Minkowski sums, envelopes and safe pipe radii, as native NURBS"
    Icon = icon("EnvelopeWorkbench")

    def Initialize(self) -> None:
        menu: list[str] = []
        for title, tools in TOOLBARS.items():
            commands = [ToolCommand(tool).register() for tool in tools]
            if title == "Planar":
                commands.append(CopyToSketch().register())
            self.appendToolbar(f"Envelope: {title}", commands)
            menu += ["Separator", *commands]
        self.appendMenu("E&nvelope", menu[1:])

    def Activated(self) -> None:
        for package in PACKAGES:
            if find_spec(package) is None:
                App.Console.PrintWarning(f"{missing(package)}\n")

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def register() -> None:
    """Does nothing the second time, as when the addon is installed in two places."""
    if EnvelopeWorkbench.__name__ not in Gui.listWorkbenches():
        Gui.addWorkbench(EnvelopeWorkbench())
        feature.on_attach.append(dress)
