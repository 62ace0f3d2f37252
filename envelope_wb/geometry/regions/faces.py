"""The pipeline from candidate curves to faces: trim, fit, and sort the loops into outlines with their holes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...checkpoints import stage
from ...errors import ToleranceError
from ...limits import check_size
from ...texts import tr
from ..arrays import Array, best_of_each, cyclic_next, indices, run_starts, turn
from ..splines.exact import Paths
from ..splines.fitting import Fitted, fit, fit_stretches
from ..splines.native import Arc, Edge, Line, backwards
from ..splines.stretches import Stretches, find_stretches
from .arrangement import PROBE
from .boxes import BoxTree
from .crossings import chords_along, find_crossings
from .hulls import Polygons, plainly_apart, segments_apart
from .pinches import blunted, unpinched
from .region import Region
from .snapping import SNAP_SHARE, with_retries
from .spans import convex_spans
from .trimming import Candidates, trim

Result = TypeVar("Result")

# The numbers of each face's loops, the outline first. They are worked out only for a finish that asks.
_Faces = list[list[int]]
_Finish = Callable[[Fitted, Callable[[], _Faces]], Result]

# Exact loops that keep this many tolerances apart are still apart when each has moved by one. Nor can two fits cross
# beside their joint, if it turns by no more than this.
CLEARANCE = 2.5
BLUNT = 1.0

# Fitted curves that come this close, as a share of the snap, are taken to touch.
TOUCH = 1e-2


def build_faces(
    candidates: Candidates, tolerance: float, write: Callable[[list[Fitted]], Result], *, arcs: bool = False
) -> Result:
    """Hands `write` the faces of a region, each as its outline and then its holes, with the material on the left.

    If a check fails, `write`'s included, the cusps are blunted, and then all is done again with another snap.
    """
    return _built(candidates, tolerance, arcs, lambda loops, faces: write([[loops[k] for k in f] for f in faces()]))


def build_region(candidates: Candidates, tolerance: float, unbounded: bool = False) -> Region | None:
    """The fitted region as the operand of a further step, or None if it has no boundary."""
    loops = _built(candidates, tolerance, False, lambda loops, _: loops)
    return replace(region_of(loops), unbounded=unbounded) if loops else None


def _built(candidates: Candidates, tolerance: float, arcs: bool, finish: _Finish[Result]) -> Result:
    def fitted(paths: Paths, snap: float) -> Result:
        inspector = _Inspector(snap, candidates.inverted)
        # A retry with a smaller snap also keeps smaller detail, in case dropping it was what failed.
        fit(candidates.finish(paths), min(tolerance, snap / SNAP_SHARE), inspector.objections, arcs=arcs)
        return finish(inspector.loops, inspector.faces)

    def attempt(snap: float) -> Result:
        paths = unpinched(trim(candidates, snap, chords), snap)
        try:
            return fitted(paths, snap)
        except ToleranceError:
            if (blunt := blunted(paths, snap)) is paths:
                raise
            return fitted(blunt, snap)

    if whole := _untrimmed(candidates, tolerance):
        stretches, faces = whole
        with suppress(ToleranceError):  # The trimmer has its retries, and else gives the error again.
            loops = fit_stretches(stretches, sum(map(len, faces)), tolerance, arcs=arcs)
            return finish([backwards(loop) for loop in loops] if candidates.inverted else loops, lambda: faces)
    chords = chords_along(candidates.curves)
    check_size(chords.extent, tolerance)
    return with_retries(attempt, tolerance)


@stage("trimming")
def _untrimmed(candidates: Candidates, tolerance: float) -> tuple[Stretches, _Faces] | None:
    """The stretches and faces of the candidates' loops, if they nest and no fit could make them meet."""
    if candidates.loops is None:
        return None
    stretches = find_stretches(candidates.finish(candidates.loops), tolerance)
    rows, loop = stretches.table, stretches.path[stretches.owner]
    check_size(rows.extent, tolerance)
    has_speck = np.count_nonzero(run_starts(loop)) < len(candidates.loops.closed)
    if has_speck or np.count_nonzero(abs(turn(rows.tangent[1], rows.tangent[0, cyclic_next(loop)])) > BLUNT):
        return None
    if (polygons := segments_apart(rows, loop, CLEARANCE * tolerance)) is None:
        return None
    faces, misplaced = _nested(polygons, -1 if candidates.inverted else 1, 0.0)
    return None if misplaced else (stretches, faces)


class _Inspector:
    """Looks at each fit that the fitter offers, and keeps the last."""

    region: Region | Polygons

    def __init__(self, snap: float, inverted: bool) -> None:
        self.snap, self.inverted = snap, inverted
        self.loops: Fitted = []

    def objections(self, fitted: Fitted) -> Array:
        """The points at which fitted loops meet, other than from one edge to the next."""
        self.loops = [loop for loop in fitted if not _collapsed(loop)]
        if self.inverted:
            self.loops = [backwards(loop) for loop in self.loops]
        if not self.loops:
            return np.zeros(0)
        reach, (poles, weights, _, chain) = TOUCH * self.snap, _cubics(self.loops)
        if polygons := plainly_apart(np.array([poles * weights, weights]).transpose(1, 2, 0), chain, self.snap):
            self.region = polygons
            return np.zeros(0)
        self.region = region = region_of(self.loops)
        found = find_crossings(region.segments, BoxTree(region.segments.boxes(reach)), reach)
        at_joint = abs(region.curves.ends[:, found.piece] - found.point).min(axis=0).max(axis=0) <= self.snap
        return found.point[~at_joint]

    def faces(self) -> _Faces:
        if not self.loops:
            return []
        faces, misplaced = _nested(self.region, 1, PROBE * TOUCH * self.snap)
        if misplaced:
            raise ToleranceError(
                tr("The loops of the result do not nest at {at}. Change a size or the tolerance slightly."),
                self.region.anchors[misplaced],
            )
        return faces


def _nested(loops: Region | Polygons, sense: int, precision: float) -> tuple[_Faces, list[int]]:
    """The faces of loops that are apart, or else the loops that are out of place. Outlines turn in the given sense."""
    areas = sense * loops.areas()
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


def region_of(loops: Fitted) -> Region:
    """Closed loops of fitted edges as a region."""
    poles, weights, centres, chain = _cubics(loops)
    spans = convex_spans(poles, weights, centres)
    return Region(spans, chain[spans.origin], np.ones(len(loops), bool))


def _cubics(loops: Fitted) -> tuple[Array, Array, Array, Array]:
    """All spans of the loops: their poles and weights (n, 4), their centres if they are arcs, and their loops."""
    rows = [
        (*cubic, edge.centre if isinstance(edge, Arc) else complex(np.nan), number)
        for number, loop in enumerate(loops)
        for edge in loop
        for cubic in edge.cubics()
    ]
    poles, inner_weights, centres, chain = map(np.array, zip(*rows))
    weights = np.ones(poles.shape)
    weights[:, 1] = weights[:, 2] = inner_weights
    return poles, weights, centres, chain


def _collapsed(loop: list[Edge]) -> bool:
    """Whether dropping its shortest edges has left a loop without an inside."""
    return len(loop) < 3 and all(isinstance(edge, Line) for edge in loop)
