"""Where ruled panels pass through each other, or one through itself."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import BSpline

from ...checkpoints import checkpoint
from ..arrays import Array
from ..pipes.vectors import cartesian, dot, length, unit
from ..splines import tensors
from ..surfaces.passages import divided
from .strips import Panel

# The panels are cut into slats that keep to the tolerance, but into about this many at most.
MOST_SLATS = 2000

# Each span is first cut into this many, to see how it bends.
TRIAL_SLATS = 4

# The lines across the rulings that are tried against the slats lie at these shares of the width.
LANES = np.array([1e-3, 0.47, 1 - 1e-3])

# Slats this close in the row are neighbours, which may cut into each other because they are flat.
NEIGHBOURS = 3

# A line passes through a plane if both of its ends are further from it than this share of the size.
CLEAR = 1e-9


def piercing(panels: Sequence[Panel], tolerance: float) -> Array:
    """A point (1, 3) at which a ruling, or a line across the rulings, passes through a distant slat, or none."""
    slats = _slats(panels, tolerance)
    origin, count = slats.mean(axis=(0, 1, 2)), len(slats)
    slats = slats - origin
    lanes = np.einsum("lk,nikc->nlic", np.column_stack([1 - LANES, LANES]), slats)
    lines = np.concatenate([lanes, lanes[:, None, [0, -1], 0]], axis=1).reshape(-1, 2, 3)
    triangles = slats.reshape(count, 4, 3)[:, [[0, 1, 2], [3, 2, 1]]].reshape(-1, 3, 3)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    clear = CLEAR * abs(slats).max()
    proper = np.flatnonzero(length(normals) > clear * abs(slats).max())
    normals = unit(normals)
    for lot in np.array_split(proper, 1 + len(proper) * len(lines) // tensors.BLOCK):
        checkpoint()
        start, end = (normals[lot] @ lines[:, k].T - dot(normals[lot], triangles[lot, 0])[:, None] for k in range(2))
        row, line = np.nonzero((np.minimum(start, end) < -clear) & (np.maximum(start, end) > clear))
        triangle, start, end = lot[row], start[row, line, None], end[row, line, None]
        points = (end * lines[line, 0] - start * lines[line, 1]) / (end - start)
        rays = triangles[triangle] - points[:, None]
        inside = dot(np.cross(rays, np.roll(rays, -1, axis=1)), normals[triangle, None]).min(axis=1) >= 0
        apart = abs(triangle // 2 - line // (len(LANES) + 1))
        if (hits := inside & (np.minimum(apart, count - apart) > min(NEIGHBOURS, count // 8))).any():
            return origin + points[hits][:1]
    return np.zeros((0, 3))


def _slats(panels: Sequence[Panel], tolerance: float) -> Array:
    """(n, 2, 2, 3): the two rulings of each, and their two ends."""
    splines = [BSpline(panel.knots, panel.poles, len(panel.knots) - len(panel.poles) - 1) for panel in panels]
    trials = [divided(np.unique(spline.t), TRIAL_SLATS if spline.k > 1 else 1) for spline in splines]
    needs = []
    for spline, t in zip(splines, trials):
        first, middle, last = (cartesian(spline(each)) for each in (t[:-1], (t[:-1] + t[1:]) / 2, t[1:]))
        sag = length(np.cross(middle - first, unit(last - first))).max(axis=1)
        needs.append(np.append(0, np.cumsum(np.sqrt(sag / tolerance) + 1e-3)))
    thinning = max(1.0, sum(need[-1] for need in needs) / MOST_SLATS)
    slats = []
    for spline, t, need in zip(splines, trials, needs):
        rulings = cartesian(spline(np.interp(np.linspace(0, need[-1], 2 + int(need[-1] / thinning)), need, t)))
        slats.append(np.stack([rulings[:-1], rulings[1:]], axis=1))
    return np.concatenate(slats)
