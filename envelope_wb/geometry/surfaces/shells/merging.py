"""Gives neighbours that lie on one primitive the very same one, so that they become one face.

A tool's end is made of patches between its parallels. Where a characteristic curve turns back, it touches such a
parallel, and the patch between them has two cusps that meet. OCC's booleans fail there, and next to a sphere's pole.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import pi, tau

import numpy as np

from ...arrays import Array, components
from ...pipes.bands import Frame
from ...pipes.vectors import across, length, unit
from .facings import ASTRAY, GUIDE, POLAR, ROUNDING, Facing, is_closed
from .patchwork import Piece
from .primitives import EXACT, Kind, Primitive
from .quilts import Quilt

# A face without a seam keeps within this angle of the meridian through its middle.
WIDEST = 0.9 * pi

# Poles that are this share of the radius from a face's outline are as good as any.
CLEAR = 0.3


def merged(shell: Quilt, pieces: Sequence[Piece], facings: Sequence[Facing | None]) -> list[Facing | None]:
    """All that is joined on one sphere is merged, and elsewhere each band with the neighbour that it may pinch."""
    result = list(facings)
    pairs = np.array([(seam.leader.face, seam.follower.face) for seam in shell.seams])
    left = np.ones(len(pieces), bool)
    for face in np.argsort([-np.ptp(surface.poles, axis=(0, 1)).max() for surface in shell.surfaces]).tolist():
        ball = next((each for each in pieces[face].primitives if each.kind is Kind.SPHERE), None)
        if ball and left[face]:
            on_it = left & [piece.lies_on(ball) for piece in pieces]
            part = components(len(pieces), *pairs[on_it[pairs].all(axis=1)].T)
            for member, facing in _on_ball(shell, np.flatnonzero(part == part[face]).tolist(), ball):
                result[member], left[member] = facing, False
    for face, band in [*pairs.tolist(), *pairs[:, ::-1].tolist()]:
        own = facings[face]
        is_band = is_closed(shell.surfaces[band]) and not is_closed(shell.surfaces[face])
        if own and is_band and left[face] and left[band] and pieces[band].lies_on(own.primitive):
            other = Facing.of(shell.surfaces[band], shell.outlines[band], [own.primitive])
            if other and (both := _aligned(own, other)):
                (result[face], result[band]), left[[face, band]] = both, False
    return result


def _aligned(one: Facing, other: Facing) -> tuple[Facing, Facing] | None:
    """With the primitive of the first and on one branch of its angles, if they have their seams in the same place."""
    primitive = one.primitive
    if abs(primitive.frame.axes - other.primitive.frame.axes).max() > ROUNDING:
        return None
    turns = np.round((one.guide.mean(axis=(0, 1)) - other.guide.mean(axis=(0, 1))) / tau) * primitive.periods
    lift = -np.minimum(turns, 0) * [0, 1]
    return replace(one, guide=one.guide + lift), replace(other, primitive=primitive, guide=other.guide + turns + lift)


def _on_ball(shell: Quilt, members: list[int], ball: Primitive) -> list[tuple[int, Facing]]:
    """Without a seam, and with the poles far from the outline or else in two of its vertices. There may be no way."""
    centre, (radius,) = ball.frame.origin, ball.sizes
    hems = [
        own
        for seam in shell.seams
        for own, other in ((seam.leader, seam.follower), (seam.follower, seam.leader))
        if own.face in members and other.face not in members
    ]
    borders = [hem.curve(hem.scan) for hem in hems]
    if not borders or not ball.holds(np.vstack(borders), ASTRAY):
        return []
    grids = [shell.surfaces[k].grid(GUIDE, GUIDE) - centre for k in members]
    areas = [np.cross(np.diff(grid, axis=0)[:, 1:], np.diff(grid, axis=1)[1:]) for grid in grids]
    outward = [bool((area * grid[1:, 1:]).sum() > 0) for area, grid in zip(areas, grids)]
    front = unit(np.where(outward, 1, -1) @ np.sum(areas, axis=(1, 2)))
    points = np.vstack([*(grid.reshape(-1, 3) + centre for grid in grids), *borders])
    best, most, guide = None, POLAR, np.tile([pi, 0], (len(GUIDE), len(GUIDE), 1))
    for axis in _axes(front, np.vstack(borders) - centre, shell.nodes[[hem.nodes[0] for hem in hems]] - centre):
        facing = Facing(replace(ball, frame=Frame.of(centre, axis, -front)), guide, radius, True, seamless=True)
        distance, angle, _ = facing.primitive.frame.cylindrical(points)
        clearance = min(CLEAR, *(facing.clearance(border) for border in borders))
        if clearance > most and abs(angle[distance > 100 * EXACT]).min() > pi - WIDEST:
            best, most = facing, clearance
    return [(k, replace(best, upright=out)) for k, out in zip(members, outward)] if best else []


def _axes(front: Array, outline: Array, corners: Array) -> Iterator[Array]:
    """Across the front, the way in which the outline is narrowest. Then through each corner that is well off that."""
    sideways = np.linalg.svd(front[None])[2][1:]
    angles = np.linspace(0, pi, 36, endpoint=False)
    ways = np.column_stack([np.cos(angles), np.sin(angles)]) @ sideways
    yield ways[abs(outline @ ways.T).max(axis=0).argmin()]
    yield from (corner for corner in unit(corners) if length(across(front, corner)) > CLEAR)
