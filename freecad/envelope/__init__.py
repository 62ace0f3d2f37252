"""Where FreeCAD finds Envelope when pip installed it. There must be no `freecad/__init__.py`: that is FreeCAD's own."""
