"""Reads the operands of a planar tool into regions, each in a centred frame of their common plane."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..geometry.regions.nesting import united
from ..geometry.regions.region import Region
from ..geometry.regions.spans import convex_spans
from ..geometry.splines.curves import Chain, concatenate
from ..limits import check_distance, check_size
from ..texts import tr
from .plane import Plane, planes_of
from .read import Drawing, read_drawing
from .sources import Geometry, placement


@dataclass(frozen=True)
class Operand:
    """A drawing, and the region that it stands for in the frame of a plane."""

    region: Region
    plane: Plane
    drawing: Drawing

    def closed_region(self, role: str) -> Region:
        """The region, for a tool that has no use for open curves."""
        if opening := self.drawing.opening:
            raise InputError(
                tr(
                    "The {role} must be closed, but {opening}, at {at}. "
                    "Close it, leave it out, or raise Gap tolerance.",
                    role=tr(role),
                    opening=opening,
                ),
                opening.places,
            )
        return self.region


def read_operands(arguments: dict[str, Geometry], tolerance: float, gap: float, as_curves: str = "") -> list[Operand]:
    """`arguments` maps the role of each, as messages name it, to its geometry. The first decides the plane.

    The one in the role `as_curves` has no interior, even where it is closed.
    """
    drawings, curves = [], []
    for role, geometry in arguments.items():
        drawing = read_drawing(geometry, role, gap)
        drawings.append(_opened(drawing) if role == as_curves else drawing)
        curves.append(concatenate(drawing.chains))
    planes = planes_of(curves, placement(next(iter(arguments.values()))), tolerance)
    return [
        Operand(region_in(drawing, chain, plane, tolerance), plane, drawing)
        for drawing, chain, plane in zip(drawings, curves, planes)
    ]


def _opened(drawing: Drawing) -> Drawing:
    return Drawing([], [replace(chain, closed=False) for chain in drawing.chains])


def region_in(drawing: Drawing, curves: Chain, plane: Plane, tolerance: float) -> Region:
    """A drawing, whose chains are `curves` end to end, in the frame of its plane."""
    poles = curves.poles
    check_distance(abs(poles).max(), tolerance)
    check_size((poles.max(axis=(0, 1)) - poles.min(axis=(0, 1))).max(), tolerance)
    spans = convex_spans(plane.coordinates(poles), curves.spans[..., 3], plane.coordinates(curves.centres))
    groups = [*enumerate(drawing.faces), (-1, drawing.wires)]
    face, sizes, closed = zip(*[(number, len(each.spans), each.closed) for number, group in groups for each in group])
    drawn = Region(spans, np.arange(len(face)).repeat(sizes)[spans.origin], np.array(closed))
    with plane.located():
        return united(drawn, np.array(face), np.array(curves.names, object)[spans.origin], tolerance)
