"""How thick a pipe may be at each place along one spine of a bundle, and for what reason.

Each disc in turn is taken as a flat end, and grown until it meets another. The least over all discs is the safe radius.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from ..splines import bernstein
from ..splines.curves import hodograph
from .body import half_a_turn_apart
from .bundle import Bundle
from .discs import Discs
from .ends import SAMPLES, Approaches, Caps
from .search import HORIZON
from .spine import SMOOTH_JOINT
from .vectors import cartesian, dot, dot_product, length, relative_to, roots_and_ends

# About one station for each pixel of a plot. Some more go by the radian, so that tight bends get their share.
STATIONS = 240
STATIONS_PER_RADIAN = 6
MOST_TURNING_STATIONS = 2000

# Lengths along the spine are summed over this many steps a piece.
STEPS = 16

# The curvature is taken this far inside a piece, because it is 0/0 where the spine stops.
INSIDE = 1e-4

# Each radius is that of a true contact, and is improved until no other can be lower by this share, or this often.
PRECISION = 0.01
MAX_DEPTH = 4

# A station tries this many of the nearest pieces first, for a radius that prunes the others.
NEAREST = 4

# Stations are taken in batches of about this many pairs with a piece, which bounds the memory.
BATCH = 2**16


class Profile(NamedTuple):
    """Stations along a spine, and the radius that each cause allows there, which is infinite if it sets no limit."""

    distances: Array
    points: Array
    bends: Array
    itself: Array
    neighbours: Array


def profile(bundle: Bundle, number: int, places: Iterable[tuple[int, Array]]) -> Profile:
    """Each of `places`, a span of the bundle and a global point on it, is a station if it lies on this spine."""
    own = np.flatnonzero(bundle.owners == number)
    discs = bundle.discs.take(own)
    fixed = [_parameter(discs, span, point - bundle.origin) for span, point in places if bundle.spans[span] == number]
    piece, t, distances = _stations(discs, np.array(fixed))
    points, tangents = discs.at(piece, t)
    caps = Caps.of(discs.span[piece], points, tangents, bundle.noise)

    apart = half_a_turn_apart(discs, bundle.spines[number].closed)
    itself, neighbours = np.full((2, len(piece)), bundle.size)
    for batch in np.array_split(np.arange(len(piece)), min(ceil(len(piece) * len(bundle.owners) / BATCH), len(piece))):
        gaps = bundle.gaps(points[batch])
        pairs = np.broadcast_arrays(piece[batch, None], np.arange(len(own)))
        far = apart(*(np.tile(side.reshape(-1, 1), 2) for side in pairs)).reshape(len(batch), -1)
        _lower(itself, bundle, caps, batch, own, np.where(far, gaps[:, own], inf))
        others = np.flatnonzero(bundle.owners != number)
        _lower(neighbours, bundle, caps, batch, others, gaps[:, others])
    bends = _bends(discs, piece, t)
    return Profile(
        distances,
        points + bundle.origin,
        np.where(bends < HORIZON * bundle.size, bends, inf),
        *(np.where(radii < bundle.size, radii, inf) for radii in (itself, neighbours)),
    )


def _parameter(discs: Discs, span: int, point: Array) -> float:
    """The u at which a span passes through a point. It stays just short of the next piece."""
    pieces = np.flatnonzero(discs.span == span)
    offsets = relative_to(point[None], discs.poles[pieces])[..., :3]
    row, t = roots_and_ends(dot_product(offsets, discs.tangents[pieces]))
    nearest = length(discs.at(pieces[row], t)[0] - point).argmin()
    return float(min(pieces[row[nearest]] + t[nearest], np.nextafter(pieces[row[nearest]] + 1, 0)))


def _stations(discs: Discs, fixed: Array) -> tuple[Array, Array, Array]:
    """The piece, the parameter and the distance from the start. The fan at a smooth joint gets no station."""
    lengths, turns = discs.steps(STEPS)
    per_radian = min(STATIONS_PER_RADIAN, MOST_TURNING_STATIONS / (turns.sum() + TINY))
    shares = np.append(0, np.cumsum(STATIONS * lengths / lengths.sum() + per_radian * turns))
    grid = np.arange(len(shares)) / STEPS
    u = np.union1d(np.interp(np.linspace(0, shares[-1], ceil(shares[-1]) + 1), shares, grid), fixed)
    piece, t = discs.locate(u)
    kept = ~(discs.fans & (discs.turning < SMOOTH_JOINT))[piece]
    return piece[kept], t[kept], np.interp(u[kept], grid, np.append(0, np.cumsum(lengths)))


def _bends(discs: Discs, piece: Array, t: Array) -> Array:
    """The speed of the centre over that at which the disc turns. A ball joint is no bend."""
    poles, tangents = relative_to(cartesian(discs.poles[piece, 0]), discs.poles[piece]), discs.tangents[piece]
    fields = hodograph(poles[..., :3], poles[..., 3:]), poles[..., 3:], tangents, bernstein.derivative(tangents)
    velocity, weight, tangent, change = (bernstein.evaluate(f, np.clip(t, INSIDE, 1 - INSIDE)) for f in fields)
    speed, turning = length(velocity) / weight[:, 0] ** 2, length(np.cross(tangent, change)) / dot(tangent, tangent)
    return np.where(discs.fans[piece], inf, speed / (turning + TINY))


def _lower(radii: Array, bundle: Bundle, caps: Caps, batch: Array, pieces: Array, gaps: Array) -> None:
    """Lowers the `radii` of a `batch` of caps to where they meet `pieces`, which are at least `gaps` away."""
    if not len(pieces):
        return
    count = min(NEAREST, len(pieces))
    nearest = gaps <= np.partition(gaps, count - 1, axis=1)[:, count - 1 : count]
    for turn in (nearest, ~nearest):
        row, column = np.nonzero(turn & (gaps < 2 * (1 - PRECISION) * radii[batch, None]))
        if len(row):
            _descend(radii, bundle.approaches(caps, batch[row], pieces[column]))


def _descend(radii: Array, cells: Approaches) -> None:
    """Branch and bound, as in `Search`, but with a ceiling for each cap."""
    row, t = cells.abreast()
    np.minimum.at(radii, cells.cap[row], cells.take(row).meetings(t[:, None]).radii[:, 0])
    for _ in range(MAX_DEPTH):
        meetings = cells.meetings(SAMPLES[None])
        np.minimum.at(radii, cells.cap, meetings.radii.min(axis=1))
        live = np.flatnonzero(cells.floors_for(meetings.mu[:, 1:2]) < (1 - PRECISION) * radii[cells.cap])
        if not len(live):
            return
        cells = cells.split(live)
