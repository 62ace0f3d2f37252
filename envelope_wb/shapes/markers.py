"""Small shapes that point out a place in the 3D view."""

from __future__ import annotations

from collections.abc import Iterable

import FreeCAD as App
import Part

from ..geometry.arrays import Array
from ..geometry.splines.chaining import CONFUSION


def vector(point: Array) -> App.Vector:
    return App.Vector(*map(float, point))


def circles_marker(centres: Iterable[Array], axes: Iterable[Array], radius: float, rim: Array) -> list[Part.Shape]:
    """Circles through the point `rim`, each with its spoke to that point. Nothing, if they are too small for OCC."""
    if radius < 10 * CONFUSION:
        return []
    return [
        edge
        for centre, axis in zip(map(vector, centres), map(vector, axes))
        for edge in (Part.makeCircle(radius, centre, axis), Part.makeLine(centre, vector(rim)))
    ]
