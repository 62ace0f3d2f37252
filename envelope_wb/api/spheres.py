"""Envelopes of families of spheres and circles with several parameters."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain
from typing import Any

import FreeCAD as App
import numpy as np
import Part

from ..errors import InputError, describe
from ..geometry.arrays import Array
from ..geometry.families.envelope import middle
from ..geometry.splines.fitting import fit
from ..geometry.surfaces import circle_families
from ..geometry.surfaces.bodies import sphere_families
from ..geometry.surfaces.bodies.envelope import add_envelope
from ..geometry.surfaces.figures import Figure, add_leaf
from ..geometry.surfaces.wavefronts import Front, tabulated
from ..limits import listed
from ..notices import tell
from ..shapes import figures, write
from ..shapes.charts import read_faces
from ..shapes.lattices import as_array, check_poles, in_blocks
from ..shapes.plane import Plane
from ..shapes.sources import Geometry
from ..texts import marked, tr
from .options import TOLERANCE, at_least, checked_tolerance, choice, count
from .output import notice

SIDES = {"both": (1, -1), "front": (1,), "back": (-1,)}

# Each radius adds a knot line to the envelope.
MOST_RADII = 2500

# Each pole of a three-parameter family adds about one block, which takes some hundredths of a second.
MOST_POLES = 2000

_FOLDS = {
    1: marked("The front sheet folds over, from the face near {place}."),
    -1: marked("The back sheet folds over, from the face near {place}."),
}


@dataclass(frozen=True)
class SafeOffset:
    """The largest distances by which a face can be offset to its `front` and to its `back` without folding.

    No limit is `math.inf`. `front_point` and `back_point` are where on the face each fold would begin, or None.
    """

    front: float
    back: float
    front_point: App.Vector | None
    back_point: App.Vector | None

    @property
    def distance(self) -> float:
        """The largest distance that is safe on both sides."""
        return min(self.front, self.back)


def safe_offset(face: Geometry) -> SafeOffset:
    """How far a face can be offset before it folds: its least radius of curvature on each side, within its trim."""
    charts = read_faces(face, "face").charts
    front, back = (
        min((Front.normals(chart, side).nearest_focus() for chart in charts), key=lambda focus: focus[0])
        for side in SIDES["both"]
    )
    return SafeOffset(front[0], back[0], *(None if at is None else App.Vector(*at) for _, at in (front, back)))


def sphere_envelope(
    face: Geometry, radius: Any, *, rows: int = 1, side: str = "both", tolerance: float = TOLERANCE
) -> Part.Compound:
    """The faces that touch all spheres centred on a face: its offsets, by a distance that may vary.

    `radius` is a number, or a list of radii that are evenly spaced along the parameter u. With several `rows`, or as a
    list of lists, they form a grid with its rows evenly spaced along v. `side` is "both", "front" or "back".
    """
    tolerance = checked_tolerance(tolerance, face=face)
    radii, sides = _grid(radius, rows), SIDES[choice(side, SIDES, "side")]
    varies, found, folds = bool(np.ptp(radii)), Figure(), []
    for chart in read_faces(face, "face").charts:
        for each in sides:
            front = Front(chart, tabulated(radii if varies else radii[:1, :1], chart), each, varies=varies)
            add_leaf(found, front.envelope, tolerance)
            folds += [(each, place) for place in [front.fold()] if place is not None]
    if found.bounds and found.patches:
        tell(tr("Where the radius changes faster than the centre moves, the spheres have no envelope."))
    for each, place in dict(folds).items():
        tell(tr(_FOLDS[each], place=describe(place)))
    return written(found, tolerance, marked("There is no envelope: the radius changes faster than the centre moves."))


def circle_family_envelope(family: Geometry, *, tolerance: float = TOLERANCE) -> Part.Compound:
    """The curves that a two-parameter family of circles touches: edges in the XY plane, split at cusps.

    `family` is a face, or several. Each of its points (x, y, z) stands for the circle around (x, y) of radius |z|.
    """
    tolerance, charts = checked_tolerance(tolerance, family=family), read_faces(family, "family").charts
    centre = middle([chart.sheet for chart in charts])
    plane = Plane.xy(centre)
    curves = write.curves(fit(circle_families.envelope(charts, centre, tolerance), tolerance), plane)
    return notice(
        curves, marked("These circles touch no curve: the face nowhere slopes by 45°, or they all share a point.")
    )


def sphere_family_envelope(poles: Any, *, degree: int | None = None, tolerance: float = TOLERANCE) -> Part.Compound:
    """The faces that a three-parameter family of spheres touches.

    The family's `poles[i][j][k]` are (x, y, z, radius). It is a Bézier volume of degree 1 to 9 in each parameter, or
    with a `degree`, a B-spline volume with even knots.
    """
    tolerance, found, highest = checked_tolerance(tolerance), Figure(), sphere_families.HIGHEST_DEGREE
    net = _net(poles)
    check_poles(net, tolerance)
    if degree is None and max(net.shape[:3]) > highest + 1:
        raise InputError(
            tr(
                "A Bézier family has at most {most} poles each way. Give a degree, for a B-spline.",
                most=highest + 1,
            )
        )
    family = sphere_families.SphereFamily(
        *in_blocks(net, highest if degree is None else count(degree, highest, "degree"))
    )
    if add_envelope(found, family, False, tolerance):
        raise InputError(
            tr("The family depends on only two parameters, or touches with all of its spheres. Change a pole.")
        )
    return written(found, tolerance, marked("These spheres have no envelope within their range of parameters."))


def written(found: Figure, tolerance: float, if_empty: str) -> Part.Compound:
    """The figure as a shape. The user is told if some of it is no surface."""
    result = figures.figure(found, tolerance)
    if found.strands:
        tell(tr("A sheet degenerates to a curve."))
    if found.points:
        tell(tr("A sheet degenerates to a point."))
    return notice(result, if_empty)


def _grid(radius: Any, rows: Any) -> Array:
    """The radii as an array (in u, in v)."""
    rows, values = count(rows, MOST_RADII, "number of rows"), listed(radius, "radii", MOST_RADII)
    if values and all(isinstance(row, (list, tuple)) or (isinstance(row, np.ndarray) and row.ndim) for row in values):
        if len(set(map(len, values))) > 1 or rows not in (1, len(values)):
            raise InputError(tr("The rows of radii must be equally long, and as many as `rows` says."))
        rows, values = len(values), listed(chain.from_iterable(values), "radii", MOST_RADII)
    if not values:
        raise InputError(tr("Give from 1 to {most:,} radii, not {count:,}.", most=MOST_RADII, count=len(values)))
    if len(values) % rows:
        raise InputError(
            tr(
                "{count} radii do not fill {rows} rows. Add radii, or change the number of rows.",
                count=len(values),
                rows=rows,
            )
        )
    return np.array([at_least(value, 0.0, "radius") for value in values]).reshape(rows, -1).T


def _net(poles: Any) -> Array:
    net = as_array(poles, 4 * MOST_POLES)
    if net.shape[3:] != (4,) or min(net.shape[:3]) < 2:
        raise InputError(
            tr(
                "The poles must be a grid of (x, y, z, radius), with at least two each way and at most {most:,}.",
                most=MOST_POLES,
            )
        )
    return net
