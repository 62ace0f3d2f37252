"""Caustics, anticaustics and evolutes of planar curves."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import Part

from ..errors import InputError
from ..geometry.arrays import Array, cross
from ..geometry.optics import caustics
from ..geometry.optics.rays import GRAZING, Light, Rays
from ..geometry.regions.snapping import LEAST_SNAP, SNAP_SHARE
from ..geometry.regions.spans import Spans
from ..geometry.splines.fitting import fit
from ..limits import check_size
from ..notices import tell
from ..shapes import write
from ..shapes.plane import Plane
from ..shapes.regions import read_operands
from ..shapes.sources import Geometry, placement
from ..texts import marked, tr
from .options import GAP, TOLERANCE, at_least, between, checked_gap, flag, number, point
from .output import Output, notice

# No two media differ by more. Beyond it the rays that get through are too few to resolve.
GREATEST_INDEX = 1000.0


def caustic(
    mirror: Geometry,
    *,
    source: Any = None,
    direction: Any = None,
    index: float | None = None,
    virtual: bool = True,
    reach: float | None = None,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """The curves that light touches after a planar `mirror`: edges split at cusps, then a vertex for each sharp focus.

    The light comes from the point `source`, or else travels along `direction`. With an `index` it is refracted, into a
    medium of that relative refractive index. The `virtual` part is where rays meet only if extended backwards.
    The caustic ends `reach` from the mirror, along the rays. By default only one that runs to infinity is clipped.
    """
    form = Output.of(tolerance, arcs)
    rays, plane = _lit(mirror, source, direction, index, form, gap)
    result = _caustic(rays, reach, flag(virtual, "virtual"), plane, form)
    return notice(result, marked("There is no caustic: within reach, the rays do not meet.") if len(rays) else _NO_RAYS)


def anticaustic(
    mirror: Geometry,
    *,
    source: Any = None,
    direction: Any = None,
    index: float | None = None,
    advance: float = 0.0,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """The wave front from which the rays after `mirror` seem to start. The light is given as for `caustic`.

    `advance` moves the front on along the rays. Parallel light starts level with the base of the mirror's placement.
    """
    form, advance = Output.of(tolerance, arcs), number(advance, "advance")
    check_size(abs(advance), form.tolerance)
    rays, plane = _lit(mirror, source, direction, index, form, gap)
    if rays.light.source is None:
        advance += rays.light.ratio * float(rays.light.travel(plane.coordinates(np.array(placement(mirror).Base))))
    with plane.located():
        return notice(_written(caustics.anticaustic(rays, advance, form.tolerance), plane, form), _NO_RAYS)


def evolute(
    curve: Geometry,
    *,
    reach: float | None = None,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """The centres of curvature of a planar `curve`: edges split at cusps, then a vertex for the centre of each arc.

    The evolute ends at the radius `reach`. By default only one that runs to infinity is clipped.
    """
    form = Output.of(tolerance, arcs)
    spans, plane = _read(curve, "curve", form, gap)
    result = _caustic(Rays.normals(spans), reach, True, plane, form)
    return notice(result, marked("There is no evolute: no centre of curvature is within reach."))


_NO_RAYS = marked("No ray leaves the curve: the light runs along it, or is totally reflected.")


def _read(curves: Geometry, role: str, form: Output, gap: Any) -> tuple[Spans, Plane]:
    (operand,) = read_operands({role: curves}, form.tolerance, checked_gap(gap), as_curves=role)
    return operand.region.curves, operand.plane


def _lit(mirror: Geometry, source: Any, direction: Any, index: Any, form: Output, gap: Any) -> tuple[Rays, Plane]:
    if (source is None) == (direction is None):
        raise InputError(tr("Give either a source or a direction for the light."))
    index = None if index is None else between(index, 1 / GREATEST_INDEX, GREATEST_INDEX, "refractive index")
    spans, plane = _read(mirror, "mirror", form, gap)
    towards = point(direction, "direction") if source is None else point(source, "source") - plane.origin
    spans, plane = _facing(spans, plane, towards)
    flat = complex(towards @ (plane.x + 1j * plane.y))
    if source is None and abs(flat) <= GRAZING * np.linalg.norm(towards):
        raise InputError(tr("The direction has no part in the mirror's plane. Give one that lies in that plane."))
    light = Light(direction=flat / abs(flat), index=index) if source is None else Light(flat, index=index)
    return Rays.of(spans, light, max(SNAP_SHARE * form.tolerance, LEAST_SNAP)), plane


def _facing(spans: Spans, plane: Plane, towards: Array) -> tuple[Spans, Plane]:
    """A straight mirror has no plane of its own, so it takes the one that holds the light."""
    along = spans.end_headings[0, 0] / abs(spans.end_headings[0, 0])
    in_line = spans.straight.all() and abs(cross(along, spans.ends)).max() <= GRAZING * abs(spans.ends).max()
    if not in_line or abs(towards @ plane.normal) <= GRAZING * np.linalg.norm(towards):
        return spans, plane
    x = plane.point(along) - plane.origin
    normal = np.cross(x, towards) / np.linalg.norm(np.cross(x, towards))
    return spans.scaled(1 / along), replace(plane, x=x, y=np.cross(normal, x), normal=normal)


def _caustic(rays: Rays, reach: Any, virtual: bool, plane: Plane, form: Output) -> Part.Compound:
    if reach is None:
        reach, clips = caustics.usual_reach(rays)
        if clips:
            tell(
                tr(
                    "Branches that run to infinity end {reach:.4g} mm from the curve. Set Reach to change that.",
                    reach=reach,
                )
            )
    else:
        reach = at_least(reach, form.tolerance, "reach")
    with plane.located():
        return _written(caustics.caustic(rays, reach, virtual, form.tolerance), plane, form)


def _written(figure: caustics.Figure, plane: Plane, form: Output) -> Part.Compound:
    edges = write.curves(fit(figure.paths, form.tolerance, arcs=form.arcs), plane)
    return Part.Compound(edges.Edges + write.vertices(figure.foci, plane))
