"""A regular package, or `gui` would be the one that FreeCAD's pivy puts on the path."""
