"""What InitGui.py is to a Mod folder. There FreeCAD runs both, and the second finds the workbench registered."""

from envelope_wb.gui.workbench import register

register()
