"""Reads the operands of a planar tool into regions, each in a centred frame of their common plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import spread
from ..geometry.regions.nesting import united
from ..geometry.regions.region import Region
from ..geometry.regions.spans import convex_spans
from ..geometry.splines.curves import Chain, concatenate
from .plane import Plane, planes_of
from .read import Drawing, read_drawing
from .sources import Geometry, placement


@dataclass(frozen=True)
class Operand:
    region: Region
    plane: Plane


def read_operands(arguments: dict[str, Geometry], tolerance: float, gap: float) -> list[Operand]:
    """`arguments` maps the role of each, as messages name it, to its geometry. The first decides the plane."""
    drawings = [read_drawing(geometry, role, gap) for role, geometry in arguments.items()]
    curves = [concatenate(drawing.chains) for drawing in drawings]
    planes = planes_of(curves, placement(next(iter(arguments.values()))), tolerance)
    return [Operand(_region(*parts, tolerance), parts[2]) for parts in zip(drawings, curves, planes)]


def _region(drawing: Drawing, curves: Chain, plane: Plane, tolerance: float) -> Region:
    chains = drawing.chains
    spans, origin = convex_spans(
        plane.coordinates(curves.poles), curves.spans[..., 3], plane.coordinates(curves.centres)
    )
    chain, _ = spread(np.array([len(chain.spans) for chain in chains]))
    face = [number for number, loops in enumerate(drawing.faces) for _ in loops] + [-1] * len(drawing.wires)
    drawn = Region(spans, chain[origin], np.array([chain.closed for chain in chains]))
    with plane.located():
        return united(drawn, np.array(face), np.array(curves.names, object)[origin], tolerance)
