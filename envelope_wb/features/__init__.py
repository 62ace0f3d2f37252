"""Parametric document objects. Each tool is described once, as a subclass of `Feature`.

Saved documents name these modules, classes and properties, so none of them can ever be renamed.
FreeCAD imports this package at start-up: it must reach the API, numpy and scipy only when something is computed.
"""
