"""Offsets and Minkowski sums of planar shapes."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import Part

from ..errors import InputError
from ..geometry.minkowski import sums
from ..geometry.regions.faces import build_faces
from ..geometry.regions.trimming import Candidates
from ..shapes import write
from ..shapes.plane import Plane
from ..shapes.regions import read_operands
from ..shapes.sources import Geometry, placement
from .options import GAP, TOLERANCE, checked_gap, checked_tolerance, number, point


def offset(shape: Geometry, distance: float, *, tolerance: float = TOLERANCE, gap: float = GAP) -> Part.Compound:
    """The region within `distance` of a planar shape, or for a negative distance the part that is so deep inside it.

    An open wire gives its outline, with round caps. The result is a compound of faces, empty if nothing is left.
    """
    distance, tolerance = number(distance, "distance"), checked_tolerance(tolerance)
    (source,) = read_operands({"shape": shape}, tolerance, checked_gap(gap))
    if not source.region.closed.any():
        distance = abs(distance)
    elif distance < 0 and not source.region.closed.all():
        raise InputError(
            "The shape has closed outlines and also an open curve, from {at}, which has no inside to shrink. "
            "Close it, leave it out, or raise Gap tolerance.",
            map(source.plane.point, source.region.anchors[~source.region.closed]),
        )
    return _faces(sums.offset(source.region, distance, tolerance), source.plane, tolerance)


def minkowski_sum(
    shape: Geometry, tool: Geometry, *, origin: Any = None, tolerance: float = TOLERANCE, gap: float = GAP
) -> Part.Compound:
    """All that `tool` covers while its origin visits every point of `shape`, as a compound of faces.

    The origin is the base of the tool's placement, unless `origin` gives another point. Either operand may be open.
    """
    tolerance = checked_tolerance(tolerance)
    source, rider = read_operands({"shape": shape, "tool": tool}, tolerance, checked_gap(gap))
    handle = np.array(placement(tool).Base) if origin is None else point(origin, "origin")
    plane = source.plane.moved(-complex(rider.plane.coordinates(handle)))
    return _faces(sums.minkowski_sum(source.region, rider.region, tolerance), plane, tolerance)


def _faces(candidates: Candidates, plane: Plane, tolerance: float) -> Part.Compound:
    with plane.located():
        return build_faces(candidates, tolerance, partial(write.faces, plane=plane))
