"""Draws loops back from the places that OCC cannot take: where they meet in a point, and where they end in a cusp."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, cross, cyclic_next, dot, indices, turn
from ..splines.exact import Paths
from ..splines.segments import Segments
from .trimming import GRAZING, Loops

# Loops that meet in a point are drawn back from it by this many snaps.
PINCH_DEPTH = 4


def unpinched(loops: Loops, snap: float) -> Paths:
    """The loops drawn back from each place where they meet, since the wires of a face must be apart."""
    if not loops.pinched.any():
        return loops.paths
    joints = _Joints(loops.paths, indices(loops.pinched))
    # Only notches are drawn back, and that makes room for a wedge wider than a straight angle.
    notch = (joints.bend < -1e-6) | joints.is_cusp
    return joints.drawn_back(np.where(notch, PINCH_DEPTH * snap, 0))


def blunted(paths: Paths, width: float) -> Paths:
    """The loops with each cusp cut off where it is `width` wide. In a true one, OCC may see the edges cross."""
    joints = _Joints(paths, np.arange(len(paths.index)))
    if not joints.is_cusp.any():
        return paths
    arriving, leaving = joints.arriving, joints.leaving
    # The sides part like parabolas, whose bends are known from the far ends of their parts.
    axis = leaving.tangent[0]
    parting = abs(cross(axis, leaving.chord) / leaving.length**2 + cross(axis, arriving.chord) / arriving.length**2)
    return joints.drawn_back(np.where(joints.is_cusp, np.sqrt(width / (parting + 1e-30)), 0))


class _Joints:
    """The joints at the ends of the parts `before`."""

    def __init__(self, paths: Paths, before: Array) -> None:
        self.paths, self.rows = paths, (cyclic_next(paths.path)[before], before)
        self.leaving, self.arriving = (Segments.between(paths.curves, paths.index[k], paths.t[:, k]) for k in self.rows)
        self.bend = turn(self.arriving.tangent[1], self.leaving.tangent[0])
        self.is_cusp = abs(self.bend) > np.pi - GRAZING

    def drawn_back(self, depth: Array) -> Paths:
        """The paths with both parts at each joint shortened by its depth, or by a third of the shorter one."""
        moves, t = depth > 0, self.paths.t.copy()
        depth = np.minimum(depth, np.minimum(self.leaving.length, self.arriving.length) / 3)[moves]
        for end, segments in enumerate((self.leaving[moves], self.arriving[moves])):
            axis = segments.tangent[end]
            level = dot(axis, segments.point[end]) + (-depth if end else depth)
            t[end, self.rows[end][moves]], _ = segments.reaching(axis, level)
        return replace(self.paths, t=t)
