"""The pipeline from candidate curves to faces: trim, fit, and make sure that the fitted loops are still apart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...errors import ToleranceError
from ...limits import check_size
from ...texts import tr
from ..arrays import Array, marked, spread
from ..splines.exact import Paths
from ..splines.fitting import Fitted, fit, fit_stretches
from ..splines.native import Arc, Edge, Line, Spline, backwards
from .arrangement import PROBE
from .boxes import BoxTree
from .crossings import chords_along, find_crossings
from .hulls import Polygons, plainly_apart, proved_apart
from .outlines import Faces, sorted_into_faces, untrimmed
from .pinches import blunted, unpinched
from .region import Region
from .snapping import SNAP_SHARE, with_retries
from .spans import convex_spans
from .trimming import Candidates, trim

Result = TypeVar("Result")

# Fitted curves that come this close, as a share of the snap, are taken to touch.
TOUCH = 1e-2

# OCC tells edges apart that keep this far from each other: ten times its precision, and for splines, which it checks
# as coarse polygons, a share of their length.
CLEARANCE = 1e-6
SPLINE_CLEARANCE = 2e-4


def build_faces(
    candidates: Candidates, tolerance: float, write: Callable[[list[Fitted]], Result], *, arcs: bool = False
) -> Result:
    """Hands `write` the faces of a region, each as its outline and then its holes, with the material on the left.

    If a check fails, `write`'s included, the cusps are blunted, and then all is done again with another snap.
    """
    return _built(candidates, tolerance, arcs, lambda inspector: write(inspector.faces()))


def build_region(candidates: Candidates, tolerance: float, unbounded: bool = False) -> Region | None:
    """The fitted region as the operand of a further step, or None if it has no boundary."""
    loops = _built(candidates, tolerance, False, lambda inspector: inspector.loops)
    return replace(region_of(loops), unbounded=unbounded) if loops else None


def _built(candidates: Candidates, tolerance: float, arcs: bool, finish: Callable[[_Inspector], Result]) -> Result:
    def fitted(paths: Paths, snap: float) -> Result:
        inspector = _Inspector(snap, candidates.inverted)
        # A retry with a smaller snap also keeps smaller detail, in case dropping it was what failed.
        fit(candidates.finish(paths), min(tolerance, snap / SNAP_SHARE), inspector.objections, arcs=arcs)
        return finish(inspector)

    def attempt(snap: float) -> Result:
        paths = unpinched(trim(candidates, snap, chords), snap)
        try:
            return fitted(paths, snap)
        except ToleranceError:
            if (blunt := blunted(paths, snap)) is paths:
                raise
            return fitted(blunt, snap)

    if whole := untrimmed(candidates, tolerance):
        inspector = _Inspector(whole.snap, candidates.inverted, whole.faces if whole.is_roomy else None)
        with suppress(ToleranceError):  # The trimmer has its retries, and else gives the error again.
            fit_stretches(whole.stretches, sum(map(len, whole.faces)), tolerance, inspector.objections, arcs=arcs)
            return finish(inspector)
    chords = chords_along(candidates.curves)
    check_size(chords.extent, tolerance)
    return with_retries(attempt, tolerance)


class _Inspector:
    """Looks at each fit that the fitter offers, and keeps the last. `proved` faces need no look."""

    region: Region | Polygons

    def __init__(self, snap: float, inverted: bool, proved: Faces | None = None) -> None:
        self.snap, self.inverted, self.proved = snap, inverted, proved
        self.loops: Fitted = []

    def objections(self, fitted: Fitted) -> Array:
        """The points at which fitted loops meet, other than from one edge to the next."""
        self.loops = [loop for loop in fitted if not _collapsed(loop)]
        if self.inverted:
            self.loops = [backwards(loop) for loop in self.loops]
        if self.proved or not self.loops:
            return np.zeros(0)
        reach, (poles, weights, *_, chain) = TOUCH * self.snap, _cubics(self.loops)
        if polygons := plainly_apart(_homogeneous(poles, weights), chain, self.snap):
            self.region = polygons
            return np.zeros(0)
        self.region = region = region_of(self.loops)
        found = find_crossings(region.segments, BoxTree(region.segments.boxes(reach)), reach)
        at_joint = abs(region.curves.ends[:, found.piece] - found.point).min(axis=0).max(axis=0) <= self.snap
        return found.point[~at_joint]

    def faces(self) -> list[Fitted]:
        return [[self.loops[loop] for loop in face] for face in self.proved or self._sorted()] if self.loops else []

    def _sorted(self) -> Faces:
        faces, misplaced = sorted_into_faces(self.region, PROBE * TOUCH * self.snap)
        if misplaced:
            raise ToleranceError(
                tr("The loops of the result do not nest at {at}. Change a size or the tolerance slightly."),
                self.region.anchors[misplaced],
            )
        return faces


def plainly_valid(faces: Sequence[Fitted]) -> Array:
    """Marks the faces whose loops nest rightly, and keep so far apart that OCC's check could find no fault."""
    loops = [loop for face in faces for loop in face]
    poles, weights, _, edge, loop = _cubics(loops)
    is_spline = np.array([type(each) is Spline for loop in loops for each in loop])
    lengths = np.bincount(edge, abs(poles[:, 3] - poles[:, 0])) * is_spline
    reach = np.maximum(CLEARANCE, SPLINE_CLEARANCE * lengths[edge])
    polygons, doubt = proved_apart(_homogeneous(poles, weights), loop, reach)
    face, rank = spread(np.array([len(face) for face in faces]))
    amiss = marked(len(face), loop[doubt]) | ((polygons.areas() > 0) != (rank == 0))
    if len(face) > len(faces):  # Each hole must lie within its outline, and within nothing else of that face.
        inner, outer = polygons.nesting(0.0)
        own = face[inner] == face[outer]
        amiss |= np.bincount(inner[own], 1 + rank[outer[own]], len(face)) != (rank > 0)
    return ~marked(len(faces), face[amiss])


def region_of(loops: Fitted) -> Region:
    """Closed loops of fitted edges as a region."""
    poles, weights, centres, _, chain = _cubics(loops)
    spans = convex_spans(poles, weights, centres)
    return Region(spans, chain[spans.origin], np.ones(len(loops), bool))


def _cubics(loops: Fitted) -> tuple[Array, Array, Array, Array, Array]:
    """All spans of the loops: their poles and weights (n, 4), their centres if they are arcs, their edges and loops."""
    edges = [edge for loop in loops for edge in loop]
    cubics = [edge.cubics() for edge in edges]
    poles, inner_weights = map(np.array, zip(*[cubic for each in cubics for cubic in each]))
    edge, _ = spread(np.array([len(each) for each in cubics]))
    centres = np.array([edge.centre if isinstance(edge, Arc) else complex(np.nan) for edge in edges])
    loop, _ = spread(np.array([len(each) for each in loops]))
    weights = np.ones(poles.shape)
    weights[:, 1] = weights[:, 2] = inner_weights
    return poles, weights, centres[edge], edge, loop[edge]


def _homogeneous(poles: Array, weights: Array) -> Array:
    return np.array([poles * weights, weights]).transpose(1, 2, 0)


def _collapsed(loop: list[Edge]) -> bool:
    """Whether dropping its shortest edges has left a loop without an inside."""
    return len(loop) < 3 and all(isinstance(edge, Line) for edge in loop)
