"""Closes the gaps of a quilt, which are left where a face was too narrow to keep or a corner too slight to have one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.interpolate import BSpline

from ...arrays import TINY, Array
from ...pipes.vectors import length
from ...splines.chaining import CONFUSION
from ..fitting import DEGREE, Surface, fit_curve
from .patchwork import shifted
from .quilts import BORDERS, Hem, Quilt, quilt

# Smaller gaps than this, in mm, are the noise of the fits. Corrections are fitted to the second number.
CLOSED, CORRECTION_TOLERANCE = 5 * CONFUSION, 3 * CONFUSION

# A node this near to a knot, in the parameter, counts as on it.
ON_KNOT = 1e-5

# From a hem and its points (n, 3), to how far these are to move.
Pull = Callable[[Hem, Array], Array]


def mended(shell: Quilt, reach: float) -> Quilt:
    """All corners are drawn to their nodes, and then one border of each seam onto the other."""
    if any(_is_loose(shell, hem) for outline in shell.outlines for hem in outline):
        shell = _pulled(shell, partial(_to_nodes, shell.nodes), partial(_is_loose, shell), reach)
    if leaders := {seam.follower: seam.leader for seam in shell.seams if seam.gap > CLOSED}:
        shell = _pulled(shell, partial(_to_leader, leaders), leaders.__contains__, reach)
    return shell


def _is_loose(shell: Quilt, hem: Hem) -> bool:
    t = hem.scan if hem.nodes[0] == hem.nodes[1] else np.array([hem.low, hem.high])
    return bool(length(_to_nodes(shell.nodes, hem, hem.curve(t))).max() > CLOSED)


def _to_nodes(nodes: Array, hem: Hem, points: Array) -> Array:
    if hem.nodes[0] == hem.nodes[1]:
        return nodes[hem.nodes[0]] - points
    ends = hem.curve([hem.low, hem.high])
    weights = length(points[:, None] - ends[::-1])
    return weights @ (nodes[list(hem.nodes)] - ends) / (weights.sum(axis=1, keepdims=True) + TINY)


def _to_leader(leaders: dict[Hem, Hem], hem: Hem, points: Array) -> Array:
    return leaders[hem].curve(leaders[hem].nearest(points)[0]) - points if hem in leaders else 0 * points


def _pulled(shell: Quilt, pull: Pull, needs: Callable[[Hem], bool], reach: float) -> Quilt:
    surfaces = list(shell.surfaces)
    for face, outline in enumerate(shell.outlines):
        if any(map(needs, outline)):
            shifts = {axis: _shifts(surfaces[face], outline, axis, pull) for axis in range(2)}
            surfaces[face] = shifted(surfaces[face], shifts)
    return quilt(surfaces, reach)


def _shifts(surface: Surface, outline: list[Hem], axis: int, pull: Pull) -> BSpline:
    """For the two borders along one parameter, with values (2, 3)."""
    hems = [hem for hem in outline if BORDERS[hem.border][0] != axis]

    def exact(t: Array) -> Array:
        shifts = np.zeros((len(t), 2, 3))
        for hem in hems:
            if (on_it := (t >= hem.low) & (t <= hem.high)).any():
                shifts[on_it, BORDERS[hem.border][1]] = pull(hem, hem.curve(t[on_it]))
        return shifts.reshape(len(t), -1)

    breaks = np.array([0.0, 1.0])
    for node in (hem.low for hem in hems):
        known = np.append(surface.knots[axis], breaks)
        nearest = known[abs(known - node).argmin()]
        breaks = np.union1d(breaks, [nearest if abs(nearest - node) < ON_KNOT else node])
    spline = fit_curve(exact, breaks, CORRECTION_TOLERANCE)
    return BSpline(spline.t, spline.c.reshape(-1, 2, 3), DEGREE)
