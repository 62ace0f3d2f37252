"""Inside FreeCAD: what a user finds on the first start after installing into the folder given."""

import math
import sys
from pathlib import Path

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtGui


def check_start_up(folder):
    assert not {"numpy", "scipy"} & set(sys.modules)
    assert "envelope_wb.features.planar" in sys.modules, "Documents need their classes imported at start-up."
    ours = [module for name, module in sys.modules.items() if name.startswith(("envelope_wb", "freecad.envelope"))]
    assert all(Path(module.__file__).is_relative_to(folder) for module in ours)


def check_workbench(folder):
    from envelope_wb.features import feature
    from envelope_wb.features.catalogue import TOOLBARS, TOOLS

    (workbench,) = [each for name, each in Gui.listWorkbenches().items() if "Envelope" in name]
    assert len(feature.on_attach) == len(set(feature.on_attach))
    Gui.activateWorkbench("EnvelopeWorkbench")
    toolbars = [bar for bar in Gui.getMainWindow().findChildren(QtGui.QToolBar) if "Envelope" in bar.objectName()]
    buttons = [action.objectName() for bar in toolbars for action in bar.actions()]
    commands = {name for name in Gui.listCommands() if name.startswith("Envelope_")}
    assert commands >= {f"Envelope_{tool.__name__}" for tool in TOOLS}
    assert len(toolbars) == len(TOOLBARS) and buttons.count("Envelope_Offset") == 1
    for icon in (workbench.Icon, *(Gui.Command.get(f"Envelope_{tool.__name__}").getInfo()["pixmap"] for tool in TOOLS)):
        assert Path(icon).is_relative_to(folder)
        assert not QtGui.QIcon(icon).pixmap(24).isNull(), icon
    assert not any(map(sys.modules.get, ("numpy", "scipy")))


def offset_of_a_circle():
    from gui import driver

    circle = App.newDocument().addObject("Part::Circle")
    circle.recompute()
    offset = driver.run("Envelope_Offset", circle)
    driver.wait()
    message = driver.text("Message")
    driver.press("Ok")
    return offset, message


def check_without_scipy():
    import envelope_wb
    from gui import driver

    advice = "Add it to FreeCAD's Python, with the system's package manager (python3-scipy) or with pip"
    driver.wait(100)
    assert advice in driver.report_view().toPlainText()
    assert advice in offset_of_a_circle()[1]
    try:
        envelope_wb.gear(1, 20)
    except envelope_wb.EnvelopeError as error:
        assert advice in str(error)
    else:
        raise AssertionError("scipy was found.")


def main(arguments):
    folder, *options = arguments
    sys.path.insert(0, str(Path(__file__).parent.parent))
    check_start_up(folder)
    if "--without-scipy" in options:
        sys.modules["scipy"] = None
    check_workbench(folder)
    if "--without-scipy" in options:
        check_without_scipy()
        del sys.modules["scipy"]
    offset, message = offset_of_a_circle()
    assert message is None, message
    assert math.isclose(offset.Shape.Area, math.pi * (2 + 1) ** 2)
    print("The job is done.")
