"""Rest material: the part of a pocket that a cutter cannot reach without cutting into the walls."""

from __future__ import annotations

from dataclasses import replace

from ..arrays import Array
from ..regions.faces import build_region
from ..regions.region import Region
from ..regions.trimming import Candidates
from ..splines.exact import Batches
from .offsets import offset
from .sums import minkowski_difference, minkowski_sum

# The steps on the way are fitted to this share of the tolerance. A sharp corner magnifies their errors, by 50 at 2°.
STEP_TOLERANCE = 0.004

# The cutter is placed as if it were this many step tolerances smaller, so that it enters a slot of its own width, and
# cuts as if it were as much larger, so that no film of fitting error is left on the walls.
SLACK = 2.5


def rest_material(pocket: Region, cutter: Region | float, tolerance: float) -> Candidates:
    """The pocket less its opening by the cutter, which is a shape or a radius. The pocket may be unbounded."""
    cleared = _opening(pocket, cutter, STEP_TOLERANCE * tolerance)
    walls = pocket.complement()
    if cleared is None:
        return replace(offset(walls, 0, tolerance), inverted=True)

    def covers(points: Array, precision: float) -> Array:
        return walls.contains(points, precision) | cleared.contains(points, precision)

    return Candidates(Batches([walls.curves, cleared.curves]), covers, inverted=True)


def _opening(pocket: Region, cutter: Region | float, tolerance: float) -> Region | None:
    """All that the cutter covers from the positions at which it fits."""
    slack = SLACK * tolerance

    def built(candidates: Candidates) -> Region | None:
        return build_region(candidates, tolerance, pocket.unbounded)

    if not isinstance(cutter, Region):
        positions = built(offset(pocket, -max(cutter - slack, 0), tolerance))
        return positions and built(offset(positions, cutter + slack, tolerance))
    smaller, larger = (
        build_region(offset(cutter, change, tolerance), tolerance) or cutter for change in (-slack, slack)
    )
    positions = built(minkowski_difference(pocket, smaller, tolerance))
    return positions and built(minkowski_sum(positions, larger, tolerance))
