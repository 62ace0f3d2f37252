"""Run by FreeCAD's GUI at start-up."""

from envelope_wb.gui.workbench import register

register()
