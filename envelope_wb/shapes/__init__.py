"""Part shapes to arrays and back. Internal."""

import copyreg
import sys

import FreeCAD as App


def _vector(x: float, y: float, z: float) -> App.Vector:
    return App.Vector(x, y, z)


# Reports hold vectors. FreeCAD 0.20 cannot pickle one, because its class names a module that cannot be imported.
if App.Vector.__module__ not in sys.modules:
    copyreg.dispatch_table[App.Vector] = lambda vector: (_vector, tuple(vector))
