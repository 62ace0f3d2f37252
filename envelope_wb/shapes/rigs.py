"""A rig: a motion, together with what there is to see of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import FreeCAD as App
import numpy as np
import Part
from scipy.interpolate import BSpline

from ..geometry.arrays import Array
from ..geometry.motions.poses import together
from ..geometry.motions.trails import ERROR, trail
from ..geometry.pipes.vectors import across, length, unit
from ..geometry.splines.knots import steady_joints, without_kinks
from . import patches
from .markers import vector
from .motions import Motion, at_rest, read_motion
from .plane import Plane

# The barbs of an arrow, as a share of the size of its trail, and their slope.
BARB, BARB_SLOPE = 0.05, 0.35


@dataclass(frozen=True)
class Rig:
    """`traced` are points whose trails are drawn. The `moving` parts go with the motion, and the `fixed` ones stay."""

    motion: Motion
    traced: Sequence[App.Vector]
    moving: Sequence[Part.Shape] = ()
    fixed: Sequence[Part.Shape] = ()

    def placed(self, frame: App.Placement) -> Rig:
        """The whole rig carried to another place, where it works the same."""
        if frame == App.Placement():
            return self
        matrices, breaks = read_motion(self.motion)
        there, back = (read_motion(at_rest(pose))[0] for pose in (frame, frame.inverse()))
        moving, fixed = ([part.transformed(frame.Matrix) for part in parts] for parts in (self.moving, self.fixed))
        motion = Motion(partial(together, [back, matrices, there]), breaks)
        return Rig(motion, [frame.multVec(point) for point in self.traced], moving, fixed)

    def trails(self) -> list[Part.Shape]:
        """For each traced point, its trail and an arrowhead; or a vertex, if it stays where it is."""
        marks = []
        for point in self.traced:
            poles = trail(*read_motion(self.motion), np.array(point))
            marks += [_edge(poles), *_arrowhead(poles)] if len(poles) else [Part.Vertex(self.motion(0).multVec(point))]
        return marks


def frame_about(centre: App.Vector, axis: App.Vector) -> App.Placement:
    """The frame with this Z axis, in which the motions measure their polar angles."""
    plane = Plane.through(np.array(centre), unit(np.array(axis)))
    columns = np.array([plane.x, plane.y, plane.normal, plane.origin]).T
    return App.Placement(App.Matrix(*columns.ravel().tolist(), 0, 0, 0, 1))


def _edge(poles: Array) -> Part.Edge:
    degree, joints = poles.shape[1] - 1, steady_joints(poles, np.ones(poles.shape[:2]))
    whole = BSpline(np.r_[0, joints.repeat(degree), joints[-1]], np.vstack([poles[0, :1], *poles[:, 1:]]), degree)
    return patches.edge(without_kinks(whole, ERROR * np.ptp(poles, axis=(0, 1)).max()))


def _arrowhead(poles: Array) -> list[Part.Edge]:
    """Two barbs at the end of a trail, which lie in its plane if it has one."""
    back = poles.reshape(-1, 3)[::-1] - poles[-1, -1]
    reach = BARB * length(np.ptp(back, axis=0))
    shaft = unit(back[(length(back) > reach / 4).argmax()])
    # A straight trail has no side of its own, and takes one that shows from above, or else from the front.
    sides = np.vstack([across(back, shaft), 1e-4 * reach * np.cross([[0, 0, 1], [0, 0.1, 0]], shaft)])
    side = unit(sides[length(sides).argmax()])
    tip = poles[-1, -1]
    return [Part.makeLine(vector(tip + reach * (shaft + way * BARB_SLOPE * side)), vector(tip)) for way in (1, -1)]
