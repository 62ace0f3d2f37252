"""Part shapes to arrays and back. Internal."""

import copyreg
import sys

import FreeCAD as App
import Part


def _vector(x: float, y: float, z: float) -> App.Vector:
    return App.Vector(x, y, z)


def _shape(brep: str) -> Part.Shape:
    shape = Part.Shape()
    shape.importBrepFromString(brep, False)
    return Part.cast_to_shape(shape)


# Reports hold vectors. FreeCAD 0.20 cannot pickle one, because its class names a module that cannot be imported.
if App.Vector.__module__ not in sys.modules:
    copyreg.dispatch_table[App.Vector] = lambda vector: (_vector, tuple(vector))

# They hold shapes too, which from FreeCAD 1.0 on have lost the methods that pickle them.
if not hasattr(Part.Shape, "__setstate__"):
    for _kind in (Part.Compound, Part.Solid, Part.Shell, Part.Face, Part.Wire, Part.Edge, Part.Vertex):
        copyreg.dispatch_table[_kind] = lambda shape: (_shape, (shape.exportBrepToString(),))
