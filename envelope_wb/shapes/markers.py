"""Small shapes that point out a place in the 3D view."""

from __future__ import annotations

import FreeCAD as App
import Part

from ..geometry.arrays import Array
from ..geometry.splines.chaining import CONFUSION

# OCC cannot tell the ends of a shorter edge apart, once their tolerances are counted.
SHORTEST = 10 * CONFUSION


def vector(point: Array) -> App.Vector:
    return App.Vector(*map(float, point))


def spoked_circle(centre: Array, axis: Array, radius: float, tip: Array) -> list[Part.Edge]:
    """A circle, and a line from its centre to `tip`. Either is left out if it is too small to draw."""
    hub, end = vector(centre), vector(tip)
    edges = [Part.makeCircle(radius, hub, vector(axis))] if radius > SHORTEST else []
    return edges + ([Part.makeLine(hub, end)] if hub.distanceToPoint(end) > SHORTEST else [])
