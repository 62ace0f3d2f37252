"""Sorts loops into outlines with their holes, and tells by that when candidates need no trimming at all."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...checkpoints import stage
from ...limits import check_size
from ..arrays import Array, best_of_each, cyclic_next, indices, run_starts, turn
from ..splines.stretches import Kind, Stretches, find_stretches
from .hulls import Polygons, segments_apart
from .region import Region
from .snapping import usual_snap
from .trimming import Candidates

# The numbers of each face's loops, the outline first.
Faces = list[list[int]]

# Exact loops that keep this many tolerances apart are still apart when each has moved by one. Nor can two fits cross
# beside their joint, if it turns by no more than this angle.
ROOM = 2.5
BLUNT = 1.0


class Untrimmed(NamedTuple):
    """Loops that keep more than the `snap` apart. If they are roomy, so does any fit of them."""

    stretches: Stretches
    faces: Faces
    snap: float
    is_roomy: bool


def sorted_into_faces(loops: Region | Polygons, precision: float) -> tuple[Faces, list[int]]:
    """The faces of loops that are apart, or else the loops that break the alternation of outlines and holes."""
    areas = loops.areas()
    faces = {k: [k] for k in indices(areas > 0).tolist()}
    if len(areas) > 1 or not faces:
        inner, outer = loops.nesting(precision)
        if misplaced := indices(np.bincount(inner, np.sign(areas[outer]), len(areas)) != (areas <= 0)).tolist():
            return [], misplaced
        innermost = best_of_each(inner, -abs(areas[outer]))
        for loop, outline in zip(inner[innermost].tolist(), outer[innermost].tolist()):
            if loop not in faces:
                faces[outline].append(loop)
    return list(faces.values()), []


@stage("trimming")
def untrimmed(candidates: Candidates, tolerance: float) -> Untrimmed | None:
    """The candidates' own loops, if they are plainly the boundary. None leaves the question to the trimmer."""
    if candidates.loops is None:
        return None
    stretches = find_stretches(candidates.finish(candidates.loops), tolerance)
    check_size(stretches.table.extent, tolerance)
    loop, snap = stretches.path[stretches.owner], usual_snap(tolerance)
    if np.count_nonzero(run_starts(loop)) < len(candidates.loops.closed):  # One is too small to be kept.
        return None
    is_roomy = _may_be_roomy(stretches, loop, tolerance)
    if (polygons := segments_apart(stretches.table, loop, ROOM * tolerance if is_roomy else 2 * snap)) is None:
        return None
    if candidates.inverted:
        polygons = Polygons(polygons.end, polygons.start, polygons.chain, polygons.tree)
    faces, misplaced = sorted_into_faces(polygons, 0.0)
    return None if misplaced else Untrimmed(stretches, faces, snap, is_roomy)


def _may_be_roomy(stretches: Stretches, loop: Array, tolerance: float) -> bool:
    """Whether no row is so short that its neighbours lack room, and only lines meet at sharp corners."""
    rows, following, bent = stretches.table, cyclic_next(loop), stretches.kind[stretches.owner] != Kind.LINE
    sharp = abs(turn(rows.tangent[1], rows.tangent[0, following])) > BLUNT
    return not np.count_nonzero((sharp & (bent | bent[following])) | (rows.length < 2 * ROOM * tolerance))
