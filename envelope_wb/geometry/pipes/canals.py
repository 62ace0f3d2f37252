"""Finds where a canal would fold or touch itself.

A canal with flat ends is the union of the discs that its rings bound, and is sound exactly when no two discs meet. As
for a pipe, that can begin in three ways: between neighbours, along a chord that is normal to the surface at both its
ends, or at an end disc.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import pi
from typing import NamedTuple, TypeVar

import numpy as np

from ...checkpoints import checkpoint
from ...errors import InputError, describe
from ...texts import tr
from ..arrays import TINY, Array, spread
from ..splines import bernstein
from ..splines.nearby import within
from ..splines.roots import smooth_sign_changes
from .creases import check_corners
from .discs import PIECE_TURN, SEAMLESS
from .parts import MAX_HALVINGS, NODES, Parts
from .spheres import Rings, Spheres
from .spine import ROUNDING
from .vectors import angle, dot, length, subdivide, unit

# Rings that advance more slowly than this, for the spine's speed of 1, form a crease that no surface can follow.
SLOWEST = 1e-4

# Cells are examined in lots of this size, depth first, so that a contact ends the search early.
LOT = 4096

# So many pieces look for their neighbours at once. In a thick canal, each may have thousands.
QUERIES = 256

# The discs on this share of the first piece are left to the test for folds, and not compared with the end's.
OWN_END = 1 / 16

# A chord is not judged until its direction is known to this angle, however short its pieces are. Inside a sharp corner
# the legs are closer than any clearance, but no chord between them is normal to both.
CHORD_ANGLE = 1e-6


def check_canal(spheres: Spheres, clearance: float) -> None:
    """Raises unless the canal is free of folds, and its parts stay `clearance` apart."""
    _check_folds(spheres)
    check_corners(spheres)
    pieces, fans = _gentle_pieces(spheres)
    _check_body(pieces, fans, clearance)
    if not spheres.closed:
        for end in (0, -1):
            _check_end(pieces, end, clearance)


def _check_folds(spheres: Spheres) -> None:
    span, t = np.broadcast_arrays(*Parts.whole(np.arange(len(spheres))).at(NODES))
    advance = spheres.advance(span, t)
    if advance.min() > SLOWEST:
        span, t = smooth_sign_changes(lambda *at: spheres.advance(*at) - SLOWEST, len(spheres), SLOWEST / 100)
        if not len(span):
            return
        advance = spheres.advance(span, t)
    span, t = span.ravel()[[advance.argmin()]], t.ravel()[[advance.argmin()]]
    rings, rates = spheres.rings(span, t), spheres.rates(span, t)
    bend, flare = rings.spoke * length(rates.curvature), 1 - dot(rates.middle, rings.tangent)
    if bend > flare:
        raise InputError(
            tr(
                "The canal folds at {at}, where its radius is {radius:.4g} mm and the spine bends with a radius of "
                "{bend:.4g} mm. Lower the radii, or ease the bend.",
                radius=rings.radius[0],
                bend=1 / length(rates.curvature)[0],
            ),
            spheres.place(span, t),
        )
    raise InputError(
        tr(
            "The canal folds at {at}, where its radius is {radius:.4g} mm and it flares out too quickly. "
            "Even out the radii.",
            radius=rings.radius[0],
        ),
        spheres.place(span, t),
    )


def _with_fans(spheres: Spheres) -> tuple[Spheres, Array]:
    """At each joint that turns, adds a span that stays put while its ring swings from one side to the other.

    Also gives the angle of the joint for each such *fan*, and 0 for the other spans.
    """
    span, is_fan = spread(1 + (spheres.turns > SEAMLESS))
    fans = np.flatnonzero(is_fan)
    poles, directions = spheres.poles[span], spheres.directions[span]
    sides = np.stack([directions[fans, -1], directions[(fans + 1) % len(span), 0]], axis=1)
    directions[fans] = bernstein.elevate(sides / length(sides[..., :3])[..., None], directions.shape[1] - 1)
    poles[fans] = poles[fans, -1:]
    fanned = replace(spheres, poles=poles, directions=directions, straight=spheres.straight[span])
    return fanned, spheres.turns[span] * is_fan


def _gentle_pieces(spheres: Spheres) -> tuple[Spheres, Array]:
    """Pieces so gentle that `_distant_neighbours` pairs no two that share a sphere, and a mask of those in fans."""
    room = min(PIECE_TURN, (pi - spheres.turns.max()) / 3)
    spheres, joints = _with_fans(spheres)
    before, after = np.roll(joints, 1), np.roll(joints, -1)

    def coarse(parts: Parts) -> Array:
        turning, swell = _variation(parts.of(spheres.directions))
        joint = np.maximum(before[parts.span] * (parts.low == 0), after[parts.span] * (parts.high == 1))
        return (turning > room) | (swell > np.minimum(room / 2, (1 + np.cos(joint + 2 * room)) / 3))

    parts = Parts.whole(np.arange(len(spheres))).refined(coarse, spheres.place)
    poles, directions = parts.of(spheres.poles), parts.of(spheres.directions)
    pieces = replace(spheres, poles=poles, directions=directions, straight=spheres.straight[parts.span])
    return pieces, joints[parts.span] > 0


def _variation(directions: Array) -> tuple[Array, Array]:
    """How far the tangent turns along each piece, and how much the slope of the radius changes."""
    turning = angle(directions[:, :-1, :3], directions[:, 1:, :3]).sum(axis=1)
    return turning, abs(np.diff(directions[..., 3] / length(directions[..., :3]))).sum(axis=1)


class _Pairs(NamedTuple):
    """Pairs of pieces: poles (n, 2, ·, 5) and directions (n, 2, ·, 4)."""

    poles: Array
    directions: Array

    def take(self, index: Array | slice) -> _Pairs:
        return _Pairs(self.poles[index], self.directions[index])

    def halves(self) -> _Pairs:
        """Each half of the one piece with each half of the other."""

        def quarters(field: Array) -> Array:
            halves = subdivide(field.reshape(-1, *field.shape[2:]), 2).reshape(-1, 4, *field.shape[2:])
            return halves[:, [[0, 2], [0, 3], [1, 2], [1, 3]]].reshape(-1, *field.shape[1:])

        return _Pairs(quarters(self.poles), quarters(self.directions))


Cells = TypeVar("Cells", _Pairs, Parts)


def _check_body(pieces: Spheres, fans: Array, clearance: float) -> None:
    """Looks for overlapping spheres whose chord, of direction u, passes through both rings: u · T + r' = 0 at each."""

    def examine(pairs: _Pairs) -> tuple[Array, Array]:
        spheres = pairs.poles[..., :4] / pairs.poles[..., 4:]
        centres, radii = spheres[..., :3], spheres[..., 3]
        middles = centres[:, :, [0, -1]].mean(axis=2)
        chords = middles[:, ::-1] - middles
        extent, u = length(centres - middles[:, :, None]).max(axis=2).sum(axis=1), unit(chords)[:, :, None]
        gap = -(dot(centres, u) + radii).max(axis=2).sum(axis=1)
        # A unit chord between any two points of the pieces is within `swing` of u.
        swing = 2 * extent / (length(chords[:, 0]) + TINY)
        lean = (dot(pairs.directions[..., :3], u) + pairs.directions[..., 3]) / length(pairs.directions[..., :3])
        normal = np.maximum(lean.min(axis=2), -lean.max(axis=2)).max(axis=1) <= swing + SEAMLESS
        return normal & (gap < clearance), (extent < clearance) & (swing < CHORD_ANGLE)

    first, second = _distant_neighbours(pieces, fans, clearance)
    for low in range(0, len(first), LOT):
        index = np.stack([first[low : low + LOT], second[low : low + LOT]], axis=1)
        if (pair := _survivor(_Pairs(pieces.poles[index], pieces.directions[index]), examine)) is not None:
            spheres = pair.poles[0, :, 0, :4] / pair.poles[0, :, 0, 4:]
            places = spheres[:, :3] + pieces.origin
            raise InputError(
                tr(
                    "The canal touches itself between {at} and {place}: the spine is {distance:.4g} mm from itself "
                    "there, and the radii add up to {total:.4g} mm. Lower the radii, or move the spine apart.",
                    place=describe(places[1]),
                    distance=length(places[1] - places[0]),
                    total=spheres[:, 3].sum(),
                ),
                places,
            )


def _distant_neighbours(pieces: Spheres, fans: Array, clearance: float) -> tuple[Array, Array]:
    """The pairs of pieces that are close in space, and far enough apart along the spine to have such a chord.

    If the spine turns by θ < π between its ends, then u · (T₁ + T₂) ≥ 1 + cos θ, and the slopes must differ by that.
    The slope is the same on both sides of a joint, and a chord that leaves the joint's ball lies between its two rings.
    So the slopes within a fan do not count.
    """
    spheres = pieces.poles[..., :4] / pieces.poles[..., 4:]
    middles = spheres[..., :3].mean(axis=1)
    reach = (length(spheres[..., :3] - middles[:, None]) + spheres[..., 3]).max(axis=1) + clearance
    change = np.stack(_variation(pieces.directions), axis=1)
    change[fans, 1] = 0
    after = np.cumsum(change, axis=0)
    before, found = after - change, []
    for low in range(0, len(pieces), QUERIES):
        large, small = within(middles[low : low + QUERIES], 2 * reach[low : low + QUERIES], middles)
        large += low
        close = length(middles[large] - middles[small]) <= reach[large] + reach[small]
        close &= (reach[small] < reach[large]) | ((reach[small] == reach[large]) & (small < large))
        first, second = np.sort([large[close], small[close]], axis=0)
        ways = [after[second] - before[first]] + [after[-1] - before[second] + after[first]] * pieces.closed
        turn, swell = np.moveaxis(np.array(ways), 2, 0)
        possible = (swell + SEAMLESS >= 1 + np.cos(np.minimum(turn, pi))).all(axis=0)
        found.append((first[possible], second[possible]))
    firsts, seconds = map(np.concatenate, zip(*found))
    return firsts, seconds


def _check_end(pieces: Spheres, end: int, clearance: float) -> None:
    """Looks for a disc that no plane separates from the first (0) or the last (-1)."""
    cap, cells = pieces.ends[end].take(end), Parts.whole(np.arange(len(pieces)))
    (cells.high if end else cells.low)[end] = 1 - OWN_END if end else OWN_END

    def examine(cells: Parts) -> tuple[Array, Array]:
        discs = pieces.rings(*cells.at(np.array([0, 0.5, 1])))
        u = _separators(cap, discs.take((slice(None), 1)))[:, :, None]
        gaps = dot(discs.middle - cap.middle, u) - _half_width(cap, u) - _half_width(discs, u)
        # The gap may dip between the samples, though by far less than their second difference.
        dip = abs(gaps[..., 0] - 2 * gaps[..., 1] + gaps[..., 2])
        travel = length(np.ptp(discs.middle, axis=1)) + discs.spoke[:, 1] * length(np.ptp(discs.tangent, axis=1))
        return (gaps.min(axis=2) - dip).max(axis=0) <= 0, travel < clearance / 100

    if (cell := _survivor(cells, examine)) is not None:
        places = [cap.centre + pieces.origin, pieces.place(cell.span, cell.low)[0]]
        raise InputError(
            tr(
                "The end of the canal at {at} touches the canal around {place}. Lower the radii, or move the end.",
                place=describe(places[1]),
            ),
            places,
        )


def _half_width(discs: Rings, direction: Array) -> Array:
    return discs.spoke * length(np.cross(discs.tangent, direction))


def _separators(cap: Rings, discs: Rings) -> Array:
    """Directions (7, n, 3), one of which leads from the cap to each disc across a gap, if there is one.

    Either one disc lies to one side of the other's plane, or they cut the line that the planes share in separate
    intervals. Then the two lines that face the discs from a point between the intervals span a plane between them.
    """
    line, offset = unit(np.cross(cap.tangent, discs.tangent)), discs.middle - cap.middle
    across = np.cross(cap.tangent, line)
    line *= np.where(dot(offset, line) < 0, -1, 1)[:, None]
    tilt = np.minimum(dot(across, discs.tangent), -ROUNDING)
    foot = across * (dot(offset, discs.tangent) / tilt)[:, None]  # the point of that line nearest to the cap's middle
    far = dot(offset, line)
    near_end = np.sqrt(np.maximum(cap.spoke**2 - dot(foot, foot), 0))
    far_end = far - np.sqrt(np.maximum(discs.spoke**2 - length(foot + far[:, None] * line - offset) ** 2, 0))
    between = foot + line * (near_end + far_end)[:, None] / 2
    wedge = unit(np.cross(np.cross(cap.tangent, between), np.cross(discs.tangent, between - offset)))
    signed = [sign * u for u in np.broadcast_arrays(cap.tangent, discs.tangent, wedge) for sign in (1, -1)]
    return np.stack([*signed, unit(offset)])


def _survivor(cells: Cells, examine: Callable[[Cells], tuple[Array, Array]], depth: int = 0) -> Cells | None:
    """A cell that `examine` cannot clear, however often it is split. It marks the suspects, and the cells too small."""
    checkpoint()
    suspect, small = examine(cells)
    if (final := np.flatnonzero(suspect & (small | (depth == MAX_HALVINGS)))).size:
        return cells.take(final[:1])
    cells = cells.take(suspect)
    for low in range(0, suspect.sum(), LOT // 4):
        if (found := _survivor(cells.take(slice(low, low + LOT // 4)).halves(), examine, depth + 1)) is not None:
            return found
    return None
