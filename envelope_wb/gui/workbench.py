"""The entry in FreeCAD's list of workbenches."""

from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

import FreeCAD as App
import FreeCADGui as Gui

from ..errors import PACKAGES, missing
from ..features import feature
from ..features.catalogue import TOOLBARS
from . import icon, translation
from .busy import RecomputeDialog
from .commands import GROUPS, Command, CopyToSketch, ToolCommand
from .preferences import PreferencePage
from .view_provider import dress

MENU = "E&nvelope"


def commands() -> dict[str, list[Command]]:
    """By toolbar, which is also their submenu."""
    found: dict[str, list[Command]] = {title: list(map(ToolCommand, tools)) for title, tools in TOOLBARS.items()}
    found["Planar"].append(CopyToSketch())
    return found


def toolbar_title(title: str) -> str:
    return f"Envelope: {title}"


class EnvelopeWorkbench(Gui.Workbench):
    MenuText = "Envelope"
    ToolTip = "Offsets, Minkowski sums, envelopes and safe pipe radii, as native NURBS"
    Icon = icon("EnvelopeWorkbench")

    def Initialize(self) -> None:
        Gui.addIconPath(str(Path(self.Icon).parent))  # For preferences-envelope.svg.
        Gui.addPreferencePage(PreferencePage, "Envelope")
        for title, members in commands().items():
            self._offer(title, [command.register() for command in members])

    def _offer(self, title: str, names: list[str]) -> None:
        """A group is one button of the toolbar, and a section of the submenu."""
        group_of = {name: group for group in GROUPS for name in group.GetCommands()}
        buttons, entries = list[str](), list[str]()
        for group, run in groupby(names, group_of.get):
            section = list(run)
            buttons += [group.register()] if group else section
            entries += ["Separator", *section]
        self.appendToolbar(toolbar_title(title), buttons)
        self.appendMenu([MENU, title], entries[1:])

    def Activated(self) -> None:
        for package in PACKAGES:
            if find_spec(package) is None:
                App.Console.PrintWarning(f"{missing(package)}\n")

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def register() -> None:
    """Does nothing the second time, as when the addon is installed in two places."""
    if EnvelopeWorkbench.__name__ not in Gui.listWorkbenches():
        translation.install()  # A document may be recomputed before the workbench is ever opened.
        Gui.addWorkbench(EnvelopeWorkbench())
        feature.on_attach.append(dress)
        feature.supervisors.append(RecomputeDialog())
