"""The cone over a rail, which is the strip whose other rail is a point. It is exact."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...texts import tr
from ..arrays import Array
from ..pipes.spine import Spine
from ..pipes.vectors import cartesian, dot, length, unit
from ..splines.curves import Chain, homogeneous
from ..splines.knots import steady_joints
from .integrals import NODES
from .rails import Rail
from .strips import Panel


def cone(rail: Chain, apex: Array, tolerance: float) -> list[Panel]:
    """A panel ends at a corner, and where the rail begins or ceases to bend. Lines through the apex have none."""
    _check_unfolded(Rail.of(rail, apex), apex, tolerance)
    spine = Spine.of(rail)
    poles, weights = spine.origin + cartesian(spine.spans), spine.spans[..., 3]
    ends = spine.corners[:-1] | (spine.straight[1:] != spine.straight[:-1])
    ends |= spine.straight[1:] & (spine.turns[:-1] * spine.size > tolerance / 100)
    panels = []
    for rows in np.split(np.arange(len(poles)), np.flatnonzero(ends) + 1):
        if not spine.straight[rows[0]]:
            panels.append(_panel(poles[rows], weights[rows], apex))
            continue
        line = poles[rows[[0, -1]], [0, -1]]
        if length(np.cross(apex - line[0], unit(line[1] - line[0]))) > tolerance:
            panels.append(_panel(line[None], np.ones((1, 2)), apex))
    return panels


def _panel(poles: Array, weights: Array, apex: Array) -> Panel:
    """From Bézier spans in a row."""
    weights = weights * np.cumprod(np.append(1, weights[:-1, -1] / weights[1:, 0]))[:, None]
    joints, degree = steady_joints(poles, weights), poles.shape[1] - 1
    border, weights = np.vstack([poles[0, :1], *poles[:, 1:]]), np.append(weights[0, 0], weights[:, 1:])
    net = homogeneous(np.stack(np.broadcast_arrays(border, apex), axis=1), np.column_stack([weights, weights]))
    return Panel(net, np.r_[joints[0], joints.repeat(degree), joints[-1]])


def _check_unfolded(rail: Rail, apex: Array, tolerance: float) -> None:
    """The `rail` is given from the apex. The cone folds where the rail passes through that, or heads for it."""
    s = (np.arange(len(rail))[:, None] + NODES).ravel()
    points = rail.point(s)
    normals = np.cross(points, rail.tangent(s))
    telling = length(normals) > tolerance
    points, normals = points[telling], unit(normals[telling])
    folds = (dot(normals[1:], normals[:-1]) < -1 + 1e-2) | (dot(unit(points[1:]), unit(points[:-1])) < -1 + 1e-2)
    if folds.any():
        raise InputError(
            tr(
                "The rail heads straight for the tip near {at}, so the cone folds there. "
                "Move the tip, or split the rail."
            ),
            [apex + points[folds.argmax()]],
        )
