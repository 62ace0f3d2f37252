"""Envelopes of families of curves."""

from __future__ import annotations

import Part

from ..geometry.families import envelope as families
from ..geometry.splines.fitting import fit
from ..shapes import write
from ..shapes.families import read_family
from ..shapes.plane import Plane
from ..shapes.sources import Geometry
from ..texts import marked
from .options import GAP, TOLERANCE, checked_tolerance
from .output import notice


def envelope(family: Geometry, *, tolerance: float = TOLERANCE) -> Part.Compound:
    """The curves that a family of curves touches, seen along Z: edges in the XY plane, split at cusps.

    `family` is a face, whose parameter lines are the family; several faces or a solid, for the envelope of each face;
    or two or more edges, wires or sketches that the family passes through in order. The compound is empty if there is
    no envelope.
    """
    tolerance = checked_tolerance(tolerance, family=family)
    sheets = read_family(family, "family", GAP)
    centre = families.middle(sheets)
    plane = Plane.xy(centre)
    with plane.located():
        curves = write.curves(fit(families.envelope(sheets, centre, tolerance), tolerance), plane)
    return notice(curves, marked("This family has no envelope: seen along Z, it never folds over."))
