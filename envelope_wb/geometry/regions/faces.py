"""The pipeline from candidate curves to faces: trim, fit, and sort the loops into outlines with their holes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ...errors import ToleranceError
from ..arrays import Array, best_of_each, spread
from ..splines.fitting import Fitted, fit
from ..splines.native import Edge, Line
from .arrangement import PROBE
from .boxes import BoxTree
from .crossings import find_crossings
from .region import Region
from .snapping import SNAP_SHARE, with_retries
from .spans import convex_spans
from .trimming import Candidates, trim, unpinched

Result = TypeVar("Result")

# Loops that meet in a point are drawn back from it by this many snaps.
PINCH_DEPTH = 4

# Fitted curves that come this close, as a share of the snap, are taken to touch.
TOUCH = 1e-2


def build_faces(candidates: Candidates, tolerance: float, write: Callable[[list[Fitted]], Result]) -> Result:
    """Hands `write` the faces of a region, each as its outline and then its holes, with the material on the left.

    If a check fails, `write`'s included, all is done again with another snap.
    """

    def attempt(snap: float) -> Result:
        paths = unpinched(trim(candidates, snap), PINCH_DEPTH * snap)
        inspector = _Inspector(snap, candidates.inverted)
        fit(paths, min(tolerance, snap / SNAP_SHARE), inspector.objections)
        return write(inspector.faces())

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
            self.loops = [[edge.reversed() for edge in loop[::-1]] for loop in self.loops]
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
            inner, outer, _ = self.region.windings(self.region.anchors, PROBE * TOUCH * self.snap)
            inner, outer = inner[inner != outer], outer[inner != outer]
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
    cubics = [[cubic for edge in loop for cubic in edge.cubics()] for loop in loops]
    poles, inner_weights = zip(*(cubic for loop in cubics for cubic in loop))
    weights = np.ones((len(poles), 4))
    weights[:, 1] = weights[:, 2] = inner_weights
    spans, origin = convex_spans(np.array(poles), weights, np.full(len(poles), complex(np.nan)))
    chain, _ = spread(np.array([len(loop) for loop in cubics]))
    return Region(spans, chain[origin], np.ones(len(loops), bool))


def _collapsed(loop: list[Edge]) -> bool:
    """Whether dropping its shortest edges has left a loop without an inside."""
    return len(loop) < 3 and all(isinstance(edge, Line) for edge in loop)
