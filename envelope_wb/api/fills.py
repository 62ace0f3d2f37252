"""The region that any drawing fills, by a rule that the user chooses."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import Part

from ..geometry.minkowski.offsets import offset
from ..geometry.regions import filling
from ..geometry.regions.region import Region
from ..geometry.regions.simplification import simplified
from ..geometry.regions.snapping import with_retries
from ..geometry.regions.spans import concatenate
from ..shapes.regions import read_as_drawn
from ..shapes.sources import Geometry
from ..texts import marked
from .options import GAP, TOLERANCE, at_least, checked_gap, choice, flag
from .output import Output, notice

RULES = ("evenodd", "nonzero", "outer")

_NOTHING = marked("The curves enclose nothing, or less than the least area. If they have gaps, raise Gap tolerance.")
_NO_LOOPS = marked("The loops fill nothing, or less than the least area. For lines that cross, choose the rule Outer.")


def fill_region(
    shape: Geometry,
    *,
    rule: str = "evenodd",
    close: bool = True,
    least_area: float = 0,
    simplify: float = 0,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """The region that a planar drawing fills, however its curves cross, as a compound of faces.

    `rule` is "evenodd" or "nonzero", as in SVG, or "outer": all that the curves enclose, with no holes. `close` joins
    the ends of each open wire by a line. Holes and specks smaller than `least_area` are dropped. `simplify` is a
    distance within which polylines become lines, arcs and splines, with their corners kept.
    """
    rule, close, form = choice(rule, RULES, "rule"), flag(close, "close"), Output.of(tolerance, arcs)
    least_area, simplify = at_least(least_area, 0, "least area"), at_least(simplify, 0, "simplifying distance")
    gap = checked_gap(gap)
    loops, drawn, plane = read_as_drawn(shape, "shape", form.tolerance, gap, close)
    with plane.located():
        if rule == "outer":
            fill = partial(filling.enclosed, concatenate([drawn.curves, filling.extensions(drawn, gap)]))
        else:
            fill = partial(filling.wound, loops, rule)
        region = with_retries(fill, form.tolerance) if rule == "outer" or len(loops.closed) else loops
        region = _without_specks(region, least_area)
        if simplify and len(region.closed):
            region = with_retries(partial(filling.wound, simplified(region, simplify), "positive"), form.tolerance)
            region = _without_specks(region, least_area)
    if not len(region.closed):
        return notice(Part.Compound([]), _NOTHING if rule == "outer" else _NO_LOOPS)
    # What is not outside. That way round, parts that touch in a point stay apart.
    return form.faces(replace(offset(region.complement(), 0, form.tolerance), inverted=True), plane)


def _without_specks(region: Region, least_area: float) -> Region:
    return region.only(abs(region.areas()) >= least_area) if least_area and len(region.closed) else region
