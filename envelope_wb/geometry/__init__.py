"""The mathematics, on numpy and scipy alone. Internal, and importable without FreeCAD."""
