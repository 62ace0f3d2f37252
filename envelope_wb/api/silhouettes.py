"""Silhouettes of faces and solids."""

from __future__ import annotations

from typing import Any

import numpy as np
import Part

from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.families import envelope as families
from ..geometry.families.jacobian import Family
from ..geometry.splines.fitting import fit
from ..geometry.splines.surfaces import Sheet, extruded
from ..geometry.surfaces.contours import contour, seen_along
from ..geometry.surfaces.figures import Figure
from ..notices import tell
from ..shapes import figures, write
from ..shapes.charts import outlining_edges, read_faces
from ..shapes.edges import read_edge
from ..shapes.plane import Plane
from ..shapes.sources import Geometry
from ..texts import marked, tr
from .options import TOLERANCE, checked_tolerance, flag, point
from .output import notice


def silhouette(
    face: Geometry, direction: Any, *, projected: bool = False, tolerance: float = TOLERANCE
) -> Part.Compound:
    """The curves on a face or a solid at which it turns away from an eye that looks along `direction`.

    Sharp edges between two faces count too, and so do hidden curves. If `projected`, they lie in the plane through the
    origin that is at right angles to the direction, and are split at cusps.
    """
    tolerance = checked_tolerance(tolerance, face=face)
    direction, projected = checked_direction(direction), flag(projected, "projected")
    faces, charts = read_faces(face, "face")
    plane = Plane.through(np.zeros(3), direction)
    axes = np.array([plane.x, plane.y, plane.normal])
    views = [Family.of(seen_along(chart.sheet, axes), 0j) for chart in charts]
    edge_on = [bool(view.edge_on.all()) for view in views]
    sharp = outlining_edges(faces, edge_on, direction)
    if projected:
        stand_ins = [Sheet(extruded(read_edge(edge, "an edge").spans, np.zeros(3))) for edge in sharp]
        result = _projection(
            [view.sheet for view in views] + [seen_along(s, axes) for s in stand_ins], plane, tolerance
        )
    else:
        if all(edge_on):
            tell(tr("The face is edge-on all over, so its edges stand for it."))
        strands = [strand for chart, view in zip(charts, views) for strand in contour(chart.sheet, view, tolerance)]
        result = figures.figure(Figure(strands=strands), tolerance, sharp)
    return notice(result, marked("There is no silhouette: seen along this direction, the face never turns away."))


def checked_direction(value: Any) -> Array:
    vector = point(value, "direction")
    if not vector.any():
        raise InputError(tr("The direction has no length. Give one such as (0, 0, 1)."))
    vector /= abs(vector).max()
    return vector / np.linalg.norm(vector)


def _projection(sheets: list[Sheet], plane: Plane, tolerance: float) -> Part.Compound:
    centre = families.middle(sheets)
    plane = plane.moved(centre)
    with plane.located():
        curves = write.curves(fit(families.envelope(sheets, centre, tolerance / 2), tolerance / 2), plane)
    return Part.Compound(figures.without_copies(curves.Edges, tolerance / 2))
