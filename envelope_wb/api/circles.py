"""Envelopes of circles along a spine, and tolerance zones of splines."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from typing import Any

import FreeCAD as App
import numpy as np
import Part

from ..errors import InputError
from ..geometry.arrays import Array
from ..geometry.zones.convex import Convex
from ..geometry.zones.unions import circles_along, union
from ..limits import MOST_VALUES, check_size, listed
from ..notices import tell
from ..shapes.plane import Plane, planes_of
from ..shapes.read import read_chain
from ..shapes.regions import read_operands
from ..shapes.sources import Geometry, placement
from ..shapes.trails import flattened, read_sized_poles
from ..texts import marked, tr
from .options import GAP, TOLERANCE, at_least, checked_gap, checked_tolerance, flag, point
from .output import Output, notice
from .planar import overhang


def circle_envelope(
    spine: Geometry,
    radii: float | Iterable[float],
    *,
    periodic: bool = False,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """All that circles cover whose centres lie on a planar `spine`, as a compound of faces.

    `radii` are evenly spaced along its length, from its start to its end, and joined by a natural cubic spline.
    With `periodic`, on a closed spine, the spline runs smoothly from the last radius round to the first.
    """
    form, values = Output.of(checked_tolerance(tolerance, spine=spine), arcs), _sizes(radii, "radius", "radii")
    check_size(2 * max(values), form.tolerance)
    chain = read_chain(spine, "spine", checked_gap(gap))
    (plane,) = planes_of([chain], placement(spine), form.tolerance)
    if flag(periodic, "periodic") and not chain.closed:
        raise InputError(tr("Periodic radii need a closed spine, but this one ends at {at}."), chain.poles[-1, -1:])
    if len(values) == 1 or (periodic and values[-1] != values[0]):
        values = np.append(values, values[0])
    with plane.located():
        spans, least = circles_along(replace(flattened(chain, plane), closed=bool(periodic)), values, form.tolerance)
    if least < -form.tolerance:
        tell(
            tr(
                "Between the given radii their spline dips to {least:.3g} mm. "
                "Where it is below 0 there are no circles.",
                least=least,
            )
        )
    return notice(
        _faces(spans, None, plane, form),
        marked("The circles cover no area: their radii are 0, or far below the tolerance."),
    )


def tolerance_zone(
    spline: Geometry,
    zone: Geometry | float,
    *,
    scales: float | Iterable[float] = (1.0,),
    origin: Any = None,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """All that a planar `spline` can reach while each of its poles stays within a `zone`, as a compound of faces.

    The zone is a radius, or a convex shape whose origin lies on the pole: the base of its placement, unless `origin`
    gives another point. `scales` has a factor on the zone for each pole, or one for all. A pole with 0 is fixed.
    """
    form, sizes, gap = Output.of(tolerance, arcs), _sizes(scales, "scale", "scales"), checked_gap(gap)
    if isinstance(zone, (Real, App.Units.Quantity)):
        if origin is not None:
            point(origin, "origin")  # A circle has no use for it, but a wrong one is a mistake all the same.
        size, shape, centre = at_least(zone, 0, "radius of the zone"), None, 0j
        (source,) = read_operands({"spline": spline}, form.tolerance, gap, as_curves="spline")
    else:
        source, rider = read_operands({"spline": spline, "zone": zone}, form.tolerance, gap, as_curves="spline")
        region = rider.closed_region("zone")
        with rider.plane.located():
            shape, centre, size = Convex.of(region, form.tolerance / max(sizes.max(), 1))
        centre = (centre + overhang(rider, zone, origin)) / size
    spans = read_sized_poles(spline, "spline", source.plane, size * sizes)
    spans[..., :2] += spans[..., 2:3] * [centre.real, centre.imag]
    return notice(
        _faces(spans, shape, source.plane, form),
        marked("The zone has no area: no pole can move by as much as the tolerance."),
    )


def _sizes(given: Any, name: str, plural: str) -> Array:
    if not (values := listed(given, plural)):
        raise InputError(tr("Give from 1 to {most:,} values for the {name}.", most=MOST_VALUES, name=tr(name)))
    return np.array([at_least(value, 0, name) for value in values])


def _faces(spans: Array, shape: Convex | None, plane: Plane, form: Output) -> Part.Compound:
    with plane.located():
        candidates = union(spans, form.tolerance, shape)
    return form.faces(candidates, plane) if candidates else Part.Compound([])
