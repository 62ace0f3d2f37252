"""The pipeline from candidate curves to faces: trim, fit, and sort the loops into outlines with their holes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...errors import ToleranceError
from ...limits import check_size
from ..arrays import Array, best_of_each
from ..splines.exact import Paths, extent
from ..splines.fitting import Fitted, fit
from ..splines.native import Arc, Edge, Line, backwards
from .arrangement import PROBE
from .boxes import BoxTree
from .crossings import find_crossings
from .pinches import blunted, unpinched
from .region import Region
from .snapping import SNAP_SHARE, with_retries
from .spans import convex_spans
from .trimming import Candidates, trim

Result = TypeVar("Result")

# Fitted curves that come this close, as a share of the snap, are taken to touch.
TOUCH = 1e-2


def build_faces(
    candidates: Candidates, tolerance: float, write: Callable[[list[Fitted]], Result], *, arcs: bool = False
) -> Result:
    """Hands `write` the faces of a region, each as its outline and then its holes, with the material on the left.

    If a check fails, `write`'s included, the cusps are blunted, and then all is done again with another snap.
    """
    return _built(candidates, tolerance, arcs, lambda inspector: write(inspector.faces()))


def build_region(candidates: Candidates, tolerance: float, unbounded: bool = False) -> Region | None:
    """The fitted region as the operand of a further step, or None if it has no boundary."""
    result = _built(candidates, tolerance, False, lambda inspector: inspector)
    return replace(result.region, unbounded=unbounded) if result.loops else None


def _built(candidates: Candidates, tolerance: float, arcs: bool, finish: Callable[[_Inspector], Result]) -> Result:
    def fitted(paths: Paths, snap: float) -> Result:
        inspector = _Inspector(snap, candidates.inverted)
        # A retry with a smaller snap also keeps smaller detail, in case dropping it was what failed.
        fit(candidates.finish(paths), min(tolerance, snap / SNAP_SHARE), inspector.objections, arcs=arcs)
        return finish(inspector)

    def attempt(snap: float) -> Result:
        paths = unpinched(trim(candidates, snap), snap)
        try:
            return fitted(paths, snap)
        except ToleranceError:
            if (blunt := blunted(paths, snap)) is paths:
                raise
            return fitted(blunt, snap)

    check_size(extent(candidates.curves), tolerance)
    return with_retries(attempt, tolerance)


class _Inspector:
    """Looks at each fit that the fitter offers, and keeps the last."""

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
        self.region = region_of(self.loops)
        reach = TOUCH * self.snap
        found = find_crossings(self.region.segments, BoxTree(self.region.segments.boxes(reach)), reach)
        at_joint = abs(self.region.curves.ends[:, found.piece] - found.point).min(axis=0).max(axis=0) <= self.snap
        return found.point[~at_joint]

    def faces(self) -> list[Fitted]:
        if not self.loops:
            return []
        areas = self.region.areas()
        faces = {k: [self.loops[k]] for k in np.flatnonzero(areas > 0).tolist()}
        if len(self.loops) > 1 or not faces:
            inner, outer = self.region.nesting(PROBE * TOUCH * self.snap)
            misplaced = np.bincount(inner, np.sign(areas[outer]), len(areas)) != (areas <= 0)
            if misplaced.any():
                raise ToleranceError(
                    "The loops of the result do not nest at {at}. Change a size or the tolerance slightly.",
                    self.region.anchors[misplaced],
                )
            innermost = best_of_each(inner, -abs(areas[outer]))
            for loop, outline in zip(inner[innermost].tolist(), outer[innermost].tolist()):
                if loop not in faces:
                    faces[outline].append(self.loops[loop])
        return list(faces.values())


def region_of(loops: Fitted) -> Region:
    """Closed loops of fitted edges as a region."""
    rows = [
        (*cubic, edge.centre if isinstance(edge, Arc) else complex(np.nan), number)
        for number, loop in enumerate(loops)
        for edge in loop
        for cubic in edge.cubics()
    ]
    poles, inner_weights, centres, chain = map(np.array, zip(*rows))
    weights = np.ones(poles.shape)
    weights[:, 1] = weights[:, 2] = inner_weights
    spans, origin = convex_spans(poles, weights, centres)
    return Region(spans, chain[origin], np.ones(len(loops), bool))


def _collapsed(loop: list[Edge]) -> bool:
    """Whether dropping its shortest edges has left a loop without an inside."""
    return len(loop) < 3 and all(isinstance(edge, Line) for edge in loop)
