"""Reads the stock that a moving profile cuts, into the frame of the sweep."""

from __future__ import annotations

from ..errors import InputError
from ..geometry.regions.region import Region
from ..geometry.splines.curves import concatenate
from ..texts import tr
from .plane import Plane
from .read import read_drawing
from .regions import Operand
from .sources import Geometry


def read_blank(blank: Geometry, plane: Plane, tolerance: float, gap: float) -> Region:
    """Closed outlines in `plane`, or in one parallel to it."""
    drawing = read_drawing(blank, "blank", gap)
    curves = concatenate(drawing.chains)
    poles = curves.poles.reshape(-1, 3)
    heights = (poles - plane.origin) @ plane.normal
    if (tilt := heights.max() - heights.min()) > tolerance:
        raise InputError(
            tr(
                "The blank is not parallel to the profile: it strays by {tilt:.3g} mm, most of all near {at}. "
                "Move it into the profile's plane.",
                tilt=tilt,
            ),
            [poles[abs(heights).argmax()]],
        )
    return Operand.of(drawing, curves, plane, tolerance).closed_region("blank")
