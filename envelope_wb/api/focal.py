"""Focal surfaces of normals, of light and of other congruences of lines, and the wave fronts of light."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import Part

from ..errors import InputError, ToleranceError
from ..geometry.pipes.vectors import length
from ..geometry.surfaces.congruences import Congruence
from ..geometry.surfaces.figures import Figure, add_leaf
from ..geometry.surfaces.wavefronts import Front, Light, usual_reach
from ..notices import tell
from ..shapes.charts import read_faces
from ..shapes.sources import Geometry, placement
from ..texts import marked, tr
from .optics import GREATEST_INDEX
from .options import TOLERANCE, at_least, between, checked_tolerance, choice, flag, number, point
from .silhouettes import checked_direction
from .spheres import SIDES, written

# Rays that leave within so many degrees of the face are left out, if a caustic cannot be followed to total reflection.
FRINGE = 2

_NO_RAYS = marked("No ray leaves the face: the light runs along it, falls on its other side, or is totally reflected.")


def focal_surface(face: Geometry, *, reach: float | None = None, tolerance: float = TOLERANCE) -> Part.Compound:
    """The centres of principal curvature of a face: faces, and the edges and vertices that sheets degenerate to.

    The sheets end `reach` from the face. By default only those that run to infinity are clipped.
    """
    tolerance = checked_tolerance(tolerance, face=face)
    fronts = [Front.normals(chart) for chart in read_faces(face, "face").charts]
    return _foci(
        fronts, (1, -1), reach, tolerance, marked("There is no focal surface: no centre of curvature is within reach.")
    )


def caustic_surface(
    mirror: Geometry,
    *,
    source: Any = None,
    direction: Any = None,
    index: float | None = None,
    side: str = "both",
    virtual: bool = True,
    reach: float | None = None,
    tolerance: float = TOLERANCE,
) -> Part.Compound:
    """The focal surfaces of light after a face, with the edges and vertices that they degenerate to.

    The light comes from the point `source`, or else travels along `direction`. With an `index` it is refracted, into a
    medium of that relative refractive index. It counts where it falls on the given `side`: "both", "front" or "back".
    The `virtual` part is where rays meet only if extended backwards. `reach` is as for `focal_surface`.
    """
    tolerance, signs = checked_tolerance(tolerance, mirror=mirror), (1, -1) if flag(virtual, "virtual") else (1,)
    fronts = _lit(mirror, source, direction, index, side, 0.0)
    return _foci(
        fronts, signs, reach, tolerance, marked("There is no caustic: within reach, no rays from the face meet.")
    )


def anticaustic_surface(
    mirror: Geometry,
    *,
    source: Any = None,
    direction: Any = None,
    index: float | None = None,
    side: str = "both",
    advance: float = 0.0,
    tolerance: float = TOLERANCE,
) -> Part.Compound:
    """The wave front from which the rays after a face seem to start. The light is given as for `caustic_surface`.

    `advance` moves the front on along the rays. Parallel light starts level with the base of the mirror's placement.
    """
    tolerance, found = checked_tolerance(tolerance, mirror=mirror), Figure()
    for front in _lit(mirror, source, direction, index, side, number(advance, "advance")):
        add_leaf(found, front.envelope, tolerance)
    return written(found, tolerance, _NO_RAYS)


def congruence_envelope(
    start: Geometry, end: Geometry, *, reach: float | None = None, tolerance: float = TOLERANCE
) -> Part.Compound:
    """The focal surfaces of the lines that join each point of the face `start` to its like on the face `end`.

    Points are alike if they lie at the same shares of the parameter ranges. The sheets end `reach` from `start`, by
    default twice as far as the two faces extend.
    """
    tolerance, found = checked_tolerance(tolerance, start=start, end=end), Figure()
    charts = read_faces(start, "start").charts + read_faces(end, "end").charts
    if len(charts) != 2:
        raise InputError(tr("The lines need one face to start from, and one to end on. Select just those."))
    poles = np.vstack([chart.sheet.poles.reshape(-1, 3) for chart in charts])
    limit = 2 * float(length(np.ptp(poles, axis=0))) if reach is None else at_least(reach, tolerance, "reach")
    for sign in (1, -1):
        add_leaf(found, Congruence(*charts).focal_sheet(sign, limit), tolerance)
    if 1 in found.bounds and reach is None and (found.patches or found.strands):
        _tell_clipped(limit)
    return written(
        found, tolerance, marked("These lines have no foci within reach: they are parallel, or twist round each other.")
    )


def _lit(mirror: Geometry, source: Any, direction: Any, index: Any, side: Any, advance: float) -> list[Front]:
    if (source is None) == (direction is None):
        raise InputError(tr("Give either a source or a direction for the light."))
    index = None if index is None else between(index, 1 / GREATEST_INDEX, GREATEST_INDEX, "refractive index")
    sides, charts = SIDES[choice(side, SIDES, "side")], read_faces(mirror, "mirror").charts
    if source is None:
        light = Light(np.array(placement(mirror).Base), checked_direction(direction), index, advance)
    else:
        light = Light(point(source, "source"), None, index, advance)
    return [Front.lit(chart, light, each) for chart in charts for each in sides]


def _foci(fronts: Sequence[Front], signs: Sequence[int], reach: Any, tolerance: float, if_empty: str) -> Part.Compound:
    found = Figure()
    limit = usual_reach(fronts) if reach is None else at_least(reach, tolerance, "reach")
    fringed = [_add_sheets(found, front, signs, limit, tolerance) for front in fronts]
    if any(fringed):
        tell(
            tr(
                "Next to total reflection the foci scatter too widely, so rays within {fringe}° of the face are left "
                "out.",
                fringe=FRINGE,
            )
        )
    if reach is None and any(front.outreaches(signs, limit) for front in fronts):
        _tell_clipped(limit)
    if fronts[0].definiteness_margin in found.bounds:
        tell(tr("Some rays that graze the face have no definite foci, and are left out."))
    return written(found, tolerance, if_empty)


def _add_sheets(figure: Figure, front: Front, signs: Sequence[int], reach: float, tolerance: float) -> bool:
    """Tells whether they stop short of the rim. Where a clipped bound runs into that, rounding may hide its course."""
    found = Figure()
    try:
        for leaf in front.focal_sheets(signs, reach):
            add_leaf(found, leaf, tolerance)
    except ToleranceError:
        if front.fringe or not front.has_rim:
            raise
        return _add_sheets(figure, replace(front, fringe=math.radians(FRINGE)), signs, reach, tolerance)
    figure.extend(found)
    return bool(front.fringe)


def _tell_clipped(reach: float) -> None:
    tell(tr("Sheets that run to infinity end {reach:.4g} mm from the face. Set Reach to change that.", reach=reach))
