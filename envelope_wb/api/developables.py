"""The macro functions for developable surfaces."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import Part

from .. import notices
from ..errors import InputError, describe
from ..geometry.arrays import Array
from ..geometry.developables.cones import cone
from ..geometry.developables.layouts import lay_out, overlap
from ..geometry.developables.patterns import Outline
from ..geometry.developables.piercings import piercing
from ..geometry.developables.planes import from_control_planes, from_guides
from ..geometry.developables.rails import Rail
from ..geometry.developables.ruled import Ruled, plane_of
from ..geometry.developables.strips import Panel, Strip, strip
from ..geometry.developables.tangents import Contact
from ..geometry.pipes.spine import Spine
from ..geometry.pipes.vectors import cartesian, dot, length
from ..geometry.splines.chaining import CONFUSION
from ..geometry.splines.curves import Chain
from ..shapes import patches
from ..shapes.charts import read_faces
from ..shapes.developables import feet_on, flat_sector, flat_sheet, pattern, read_planes, read_tip, sheet
from ..shapes.markers import vector
from ..shapes.read import read_chain
from ..shapes.sources import Geometry
from ..texts import marked, tr
from .options import GAP, TOLERANCE, at_least, checked_gap, checked_tolerance, count, flag

# The borders of a family of planes of degree m have degree 2m - 2, and OCC allows 25.
HIGHEST_PLANE_DEGREE = 13

# A control plane is turned over if the cosine between its normal and the one before is below this. Faces of a solid
# that meet at right angles keep their outward normals.
OPPOSED = -1e-6

# A tolerance counts as this share of the input's size at most, or anything would pass for flat.
COARSEST_SHARE = 1 / 100


def developable(
    rail_a: Geometry, rail_b: Geometry, *, fill: bool = True, tolerance: float = TOLERANCE, gap: float = GAP
) -> Part.Compound:
    """The faces that a sheet forms between two rails without stretching: the envelope of the planes that touch both.

    Each rail is one open or closed chain of edges, in either direction, and may have corners. Where the rails share no
    ruling, `fill` closes the strip with cones whose tips lie on a rail. Without it, such ends are left out, and such a
    place in the middle is an error. One rail may be a vertex, which gives the cone over the other.
    """
    fill, gap = flag(fill, "fill"), checked_gap(gap)
    tolerance = checked_tolerance(tolerance, first_rail=rail_a, second_rail=rail_b)
    tips = read_tip(rail_a, "first rail"), read_tip(rail_b, "second rail")
    if tips[0] is not None and tips[1] is not None:
        raise InputError(tr("Both rails are points. Select edges for one of them."), np.array(tips))
    for tip, other, role in zip(tips, (rail_b, rail_a), ("second rail", "first rail")):
        if tip is not None:
            rail = read_chain(other, role, gap)
            return _cone(rail, tip, _useful(tolerance, rail.poles, tip))
    a, b = read_chain(rail_a, "first rail", gap), read_chain(rail_b, "second rail", gap)
    tolerance = _useful(tolerance, a.poles, b.poles)
    if plane_of(np.concatenate([rail.poles.reshape(-1, 3) for rail in (a, b)]), tolerance / 4) is not None:
        return flat_sheet(a, b, tolerance / 2)
    found = strip(a, b, tolerance)
    return _written(_filled(found) if fill else _unfilled(found, a.closed and b.closed), tolerance)


def developable_from_planes(
    planes: Geometry, first_cut: Geometry, second_cut: Geometry, *, degree: int = 3
) -> Part.Compound:
    """The exact envelope of a B-spline of planes, between two cutting planes.

    `planes` are three or more flat faces in order, which act as poles do for a curve: the surface starts in the first
    and ends in the last. `degree` is lowered if they are too few for it.
    """
    degree = count(degree, HIGHEST_PLANE_DEGREE, "degree", least=2)
    points, normals = read_planes(planes, "control planes")
    cuts = [read_planes(first_cut, "first cutting plane"), read_planes(second_cut, "second cutting plane")]
    if len(points) < 3 or any(len(cut) != 1 for cut, _ in cuts):
        raise InputError(tr("Select three or more flat faces as control planes, and one for each cutting plane."))
    normals[1:] *= np.cumprod(np.where(dot(normals[1:], normals[:-1]) < OPPOSED, -1, 1))[:, None]
    origin = points.mean(axis=0)

    def coordinates(points: Array, normals: Array) -> Array:
        return np.column_stack([normals, dot(normals, origin - points)])

    borders = np.concatenate([coordinates(*cut) for cut in cuts])
    return _written(from_control_planes(coordinates(points, normals), borders, min(degree, len(points) - 1), origin))


def developable_from_guides(
    guide_a: Geometry,
    guide_b: Geometry,
    guide_c: Geometry,
    *,
    reverse_b: bool = False,
    reverse_c: bool = False,
    gap: float = GAP,
) -> Part.Compound:
    """The exact envelope of the plane through three points that run along the guides, within their triangle.

    The points start and arrive together, and follow the parameters of their splines. A guide runs the way of its first
    edge, unless it is reversed.
    """
    roles = {marked("first guide"): guide_a, marked("second guide"): guide_b, marked("third guide"): guide_c}
    backwards = False, flag(reverse_b, "reverse_b"), flag(reverse_c, "reverse_c")
    guides = [read_chain(guide, role, checked_gap(gap)) for role, guide in roles.items()]
    return _written(from_guides([guide.reversed() if back else guide for guide, back in zip(guides, backwards)]))


def tangent_developable(
    face: Geometry,
    curve: Geometry,
    *,
    left: float = 10.0,
    right: float = 10.0,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """The strip that touches `face` all along `curve`: the envelope of its tangent planes there.

    The curve is smooth, and lies on the face within `gap`. The strip reaches `left` and `right` along its rulings, as
    seen from the front of the face. A width that would pass the edge of regression is refused.
    """
    tolerance, gap = checked_tolerance(tolerance, face=face), checked_gap(gap)
    left, right = at_least(left, 0.0, "left width"), at_least(right, 0.0, "right width")
    at_least(left + right, min(tolerance, TOLERANCE), "sum of both widths")
    faces, chain = read_faces(face, "face"), read_chain(curve, "curve", gap)
    if len(faces.charts) > 1:
        raise InputError(
            tr("The face is {count} faces. Select the one that the curve lies on.", count=len(faces.charts))
        )
    if (corners := (spine := Spine.of(chain)).corners).any():
        place = spine.origin + cartesian(spine.spans[corners, -1])
        raise InputError(tr("The curve has a corner at {at}. Round it, or take each side by itself."), place)
    feet = feet_on(faces.shapes[0], faces.charts[0], max(gap, tolerance))
    tolerance = min(_useful(tolerance, chain.poles), left + right)
    return _written(
        [Contact(Rail.of(chain, np.zeros(3)), faces.charts[0], feet).strip(left, right, tolerance)], tolerance
    )


def edge_of_regression(shape: Geometry, *, reach: float = 100.0, tolerance: float = TOLERANCE) -> Part.Compound:
    """The curve that all rulings of developable faces touch, and at which the faces would fold if they were wider.

    A cone gives its apex, and planes and cylinders give nothing. The curve can run to infinity, so it is kept only
    within `reach` of the faces, measured along the rulings.
    """
    reach, tolerance = at_least(reach, 0.0, "reach"), checked_tolerance(tolerance, surface=shape)
    found: list[Part.Shape] = []
    for chart in read_faces(shape, "surface").charts:
        fine = _useful(tolerance, chart.sheet.poles)
        if plane_of(chart.sheet.poles.reshape(-1, 3), fine) is not None:
            continue
        ruled = Ruled.of(chart, Outline(chart, tolerance).tolerance)  # The outline refuses a twisted face.
        if ruled.is_cylinder(fine):
            continue
        if (apex := ruled.apex(fine)) is None:
            curves = ruled.regression(reach, fine)
            found += [patches.edge(curve) for curve in curves if length(np.ptp(curve.c, axis=0)) > fine]
        elif ruled.distance(apex) <= reach + fine:
            found.append(Part.Vertex(vector(apex)))
    if not found:
        notices.tell(
            tr(
                "There is no edge of regression within {reach:g} mm. Planes and cylinders have none at all.",
                reach=reach,
            )
        )
    return Part.Compound(found)


def unroll(shape: Geometry, *, tolerance: float = TOLERANCE) -> Part.Compound:
    """The flat pattern of developable faces, with their holes, in the XY plane. Lengths agree to the tolerance.

    There is one flat face for each, in order. They hang together along the straight edges that they share.
    """
    tolerance = checked_tolerance(tolerance, surface=shape)
    outlines = [Outline(chart, tolerance) for chart in read_faces(shape, "surface").charts]
    poses = lay_out(outlines)
    if len(outlines) > 1 and (place := overlap(outlines, poses)) is not None:
        notices.tell(
            tr("Faces overlap in the pattern, as the one at {place} does. Unroll them in parts.", place=describe(place))
        )
    return Part.Compound([pattern(*pair) for pair in zip(outlines, poses)])


def _useful(tolerance: float, *points: Array) -> float:
    size = float(length(np.ptp(np.vstack([each.reshape(-1, 3) for each in points]), axis=0)))
    return min(tolerance, max(COARSEST_SHARE * size, TOLERANCE))


def _written(panels: Sequence[Panel], tolerance: float = TOLERANCE) -> Part.Compound:
    result = sheet(panels)
    if len(place := piercing(panels, tolerance)):
        notices.tell(
            tr(
                "The surface passes through itself near {place}. Make it in parts that do not.",
                place=describe(place[0]),
            )
        )
    return result


def _cone(rail: Chain, tip: Array, tolerance: float) -> Part.Compound:
    if not (panels := cone(rail, tip, tolerance)):
        raise InputError(
            tr("The rail is a line through the tip at {at}, so they span no surface. Move the tip."), [tip]
        )
    if plane_of(np.vstack([*rail.poles, tip]), tolerance / 4) is not None:
        return flat_sector(rail, tip, tolerance / 2)
    return _written(panels, tolerance)


def _filled(found: Strip) -> list[Panel]:
    fans = ~np.isnan(found.apexes[:, 0])
    if len(apexes := found.apexes[fans]):
        places = ", ".join(map(describe, apexes[:3])) + (", …" if len(apexes) > 3 else "")
        notices.tell(
            tr(
                "Where the rails share no ruling, the strip is a cone with its tip on a rail: at {places}.",
                places=places,
            )
        )
    for k in np.flatnonzero(fans[:-1] & fans[1:]):
        if length(found.apexes[k] - found.apexes[k + 1]) > CONFUSION:
            notices.tell(
                tr("Two cones meet in a crease, from {place} to the other rail.", place=describe(found.apexes[k]))
            )
    return found.panels


def _unfilled(found: Strip, closed: bool) -> list[Panel]:
    proper = np.isnan(found.apexes[:, 0])
    first, last = (0, len(proper) - 1) if closed else np.flatnonzero(proper)[[0, -1]]
    kept = slice(first, last + 1)
    if not proper[kept].all():
        raise InputError(
            tr(
                "The edge of regression reaches a rail at {at}, where the rulings turn back. "
                "Bend the rails more alike there, or switch on Fill with cones."
            ),
            found.apexes[kept][~proper[kept]],
        )
    return found.panels[kept]
