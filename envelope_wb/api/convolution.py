"""The untrimmed convolution of planar curves."""

from __future__ import annotations

import math
from typing import Any

import Part

from ..errors import InputError
from ..geometry.minkowski.methods import approximation
from ..geometry.splines.ruler import Accuracy
from ..shapes import write
from ..shapes.regions import read_operands
from ..shapes.sources import Geometry
from ..texts import marked, tr
from .options import GAP, TOLERANCE, between, checked_gap, choice, count
from .output import Output, notice
from .planar import overhang

# In degrees. Below the first, the rounding of poles to OCC's precision would decide a short span's direction.
ANGLE_RANGE = (0.001, 45.0)

# Degree 1 would be a polyline. Above the second, interpolation at evenly spaced parameters begins to oscillate.
DEGREE_RANGE = (2, 9)


def convolution(
    a: Geometry,
    b: Geometry,
    *,
    method: str = "best",
    angle: float | None = None,
    degree: int = 3,
    origin: Any = None,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """All sums of a point of `a` and a point of `b` at which both head the same way: edges, split at cusps.

    `b` rides on its origin, as the tool of a Minkowski sum does. Nothing is trimmed, and open curves count only the
    way they run. `method` is "best", or one of Lee, Kim and Elber's: "CTC", "LSC", "BIC", "HIC", "QAC", "QAC-swapped",
    "QAC-both", "QAC-both-swapped", "LRC", "TMC" or "SRC". `degree` is that of LSC and BIC. With an `angle`, tangents
    are also within that many degrees of the exact ones. With `arcs`, tangent arcs take the place of splines.
    """
    method, form = choice(method, approximation.NAMES, "method"), Output.of(tolerance, arcs)
    if form.arcs and method != approximation.BEST:
        raise InputError(
            tr("{method} gives splines. For lines and arcs only, choose the method 'best'.", method=method)
        )
    degree = count(between(degree, *DEGREE_RANGE, "degree"), DEGREE_RANGE[1], "degree")
    accuracy = Accuracy(form.tolerance, None if angle is None else math.radians(between(angle, *ANGLE_RANGE, "angle")))
    first, second = read_operands({"first curve": a, "second curve": b}, form.tolerance, checked_gap(gap))
    plane = first.plane.moved(overhang(second, b, origin))
    with plane.located():
        edges = approximation.convolution(first.region, second.region, method, accuracy, degree, form.arcs)
    return notice(write.curves(edges, plane), marked("The curves head the same way nowhere, or only in single points."))
