"""Cuts the zero set of a family's envelope function h into simple arcs (Schulz and Jüttler 2010, section 5.1).

A box of parameters is quartered until h has one sign in it, or crosses its border exactly twice. The paper trusts
a minimum depth to find closed loops. Here h must also rise along one direction throughout the box, which leaves room
for no loop at any depth. None of this uses the tracer of `splines/zero_sets.py`, so that each can check the other.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ...checkpoints import checkpoint
from ...errors import ToleranceError
from ...texts import marked, tr
from ..arrays import TINY, Array, cross, cut_intervals, dot, unit
from ..families.jacobian import Family, creases
from ..splines import bernstein, tensors
from ..splines.roots import sign_changes, solve_rising
from ..splines.tensors import U, V

# The paper cuts boxes in the middle, which is just where symmetric families have their zeros.
CUT = 0.5 + 2**0.5 / 100 + 1j * (0.5 - 3**0.5 / 100)

# The least slope of h along a box's direction, as a share of the greatest. Less leaves arcs with a poor parameter.
RISE = 0.1

# One level may hold this many coefficients (16 MB), and sixteen boxes for each patch on top. Simple zeros need few.
MAX_COEFFICIENTS = 2_000_000

# h vanishes along the border of a patch if it stays below this share of its size there: files round to 12 digits.
ON_BORDER = 1e-10

# Cusps are sought between this many places on an arc. A pair of them that slips through is left to the refinement.
CUSP_SAMPLES = 24

# A cut that misses a cusp by ε in the parameter misses it by ε² in the plane, so few steps of regula falsi will do.
CUSP_STEPS = 5

TOO_DEEP = marked("The depth is too great for a family with so many folds, such as the one near {at}. Lower it.")
TOO_CLOSE = marked(
    "The family's Jacobian has a repeated factor near {at}, or two branches there are too close to be told apart. "
    "Move a pole there slightly."
)

# The corners of the unit square, anticlockwise. Side k runs from corner k to the next.
CORNERS = np.array([0, 1, 1 + 1j, 1j, 0])


@dataclass(frozen=True)
class Folds:
    """Arcs in the parameters u + iv of patches. Each has h > 0 on its left, and so its image has the family there.

    Arc k lies in the box from `corner` to `corner + size`, on which h has the coefficients `values`. In the terms of
    that box, it is the chord from `start` to `end`, with each point moved along `uphill` until h is zero. Along
    a border of a patch the chord is the arc, and `uphill` is 0.
    """

    patch: Array
    corner: Array
    size: Array
    values: Array
    start: Array
    end: Array
    uphill: Array

    @classmethod
    def joined(cls, batches: Sequence[Folds]) -> Folds:
        return cls(*(np.concatenate([getattr(batch, field.name) for batch in batches]) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.patch)

    def __getitem__(self, rows: Array | slice) -> Folds:
        return Folds(*(getattr(self, field.name)[rows] for field in fields(self)))

    def parts(self, index: Array, start: Array, end: Array) -> Folds:
        """Each arc `index[k]` from `start[k]` to `end[k]`, of its parameter from 0 to 1."""
        return replace(self[index], start=self._on_chord(index, start), end=self._on_chord(index, end))

    def at(self, index: Array, t: Array) -> tuple[Array, Array]:
        """Places on the arcs `index`, at parameters from 0 to 1, and their derivatives."""
        place, step = self._on_chord(index, t), (self.end - self.start)[index]
        curved = np.flatnonzero(self.uphill[index])
        arc, foot, uphill = index[curved], place[curved], self.uphill[index[curved]]
        gradient = np.empty(len(arc), complex)

        def height(k: Array, shift: Array) -> tuple[Array, Array]:
            h, by_u, by_v = tensors.in_blocks(tensors.with_partials, self.values, arc[k], foot[k] + shift * uphill[k])
            gradient[k] = by_u + 1j * by_v
            return h, dot(gradient[k], uphill[k])

        bracket = -_room(foot, -uphill), _room(foot, uphill)
        place[curved] += uphill * solve_rising(height, *bracket, np.zeros(len(arc)), precision=1e-9)
        step[curved] -= uphill * dot(gradient, step[curved]) / dot(gradient, uphill)
        return self.corner[index] + _scaled(place, self.size[index]), _scaled(step, self.size[index])

    def images(self, family: Family, t: Array) -> tuple[Array, Array]:
        """Places (n, m) on every arc, at the same parameters (m,), and the points of the envelope that they map to."""
        index = np.arange(len(self)).repeat(len(t))
        place, _ = self.at(index, np.tile(t, len(self)))
        return place.reshape(-1, len(t)), family.point(self.patch[index], place).reshape(-1, len(t))

    def _on_chord(self, index: Array, t: Array) -> Array:
        return self.start[index] * (1 - t) + self.end[index] * t


def isolated(family: Family, depth: int, speck: float) -> Folds:
    """The arcs on which the family folds, in boxes that were quartered at least `depth` times.

    Subdivision towards a singular point of h ends at boxes whose image is smaller than `speck`.
    """
    h, vanishing = _without_borders(family.jacobian, family.noise)
    return Folds.joined([_along_borders(family, h, vanishing, depth), *_within_patches(family, h, depth, speck)])


def cut_at_cusps(family: Family, folds: Folds, speck: float) -> Folds:
    """The same arcs, cut wherever their image turns back. Those that move by less than `speck` stay whole."""

    def velocity(index: Array, t: Array) -> Array:
        place, step = folds.at(index, t)
        _, by_u, by_v = family.at(folds.patch[index], place)
        return by_u * step.real + by_v * step.imag

    t = np.linspace(0, 1, CUSP_SAMPLES)
    moving = velocity(np.arange(len(folds)).repeat(len(t)), np.tile(t, len(folds))).reshape(-1, len(t))
    onwards = dot(moving[:, :-1], moving[:, 1:])
    index, k = np.nonzero((onwards < 0) & (abs(moving).max(axis=1, keepdims=True) > speck))
    forwards, low, high = moving[index, k], t[k], t[k + 1]
    before, after = dot(forwards, forwards), onwards[index, k]
    for _ in range(CUSP_STEPS):
        cusp = (low * after - high * before) / (after - before)
        speed = dot(forwards, velocity(index, cusp))
        low, before, high, after = np.where(speed > 0, [cusp, speed, high, after], [low, before, cusp, speed])
    return folds.parts(*cut_intervals(len(folds), index, cusp))


def _within_patches(family: Family, h: Array, depth: int, speck: float) -> list[Folds]:
    """The four steps of the paper's algorithm, for all the boxes of a level at once."""
    patch, corner, size = np.arange(len(h)), np.zeros(len(h), complex), np.full(len(h), 1 + 1j)
    speed = family.speeds.sum(axis=0) / family.net[..., 1].real.min(axis=(U, V))
    budget, found = MAX_COEFFICIENTS + 16 * h.size, []
    while len(h):
        checkpoint()
        uphill = _uphill(h) * (depth <= 0)
        count, ends = _crossings(h, np.flatnonzero(uphill))
        simple = count == 2
        start, end = np.where(cross(ends[1] - ends[0], uphill[simple]) > 0, ends, ends[::-1])
        found.append(Folds(patch[simple], corner[simple], size[simple], h[simple], start, end, uphill[simple]))

        busy = (tensors.clearance(h) <= 0) & ((uphill == 0) | (count > 2)) & (speed[patch] * abs(size) > speck)
        if 4 * h[busy].size > budget:
            middle = np.flatnonzero(busy)[[busy.sum() // 2]]
            fault = tr(TOO_DEEP if depth > 0 else TOO_CLOSE)
            raise ToleranceError(fault, family.point(patch[middle], corner[middle]))
        patch, corner, size, h = _quarters(patch[busy], corner[busy], size[busy], h[busy])
        depth -= 1
    return found


def _uphill(h: Array) -> Array:
    """For each box, a unit vector along which h rises everywhere, or else 0."""
    by_u, by_v = (tensors.along(a, bernstein.elevate, tensors.partial(h, a), h.shape[a] - 1) for a in (U, V))
    gradient = by_u + 1j * by_v
    direction = unit(unit(gradient).mean(axis=(U, V)))
    return direction * (dot(gradient, direction[:, None, None]).min(axis=(U, V)) > RISE * tensors.largest(gradient))


def _crossings(h: Array, boxes: Array) -> tuple[Array, Array]:
    """How often h changes sign around each box, among those given, and the places (2, ·) where that is twice."""
    # A zero in a corner has to count on exactly one of its two sides.
    row, t = sign_changes(_sides(np.where(h[boxes] == 0, -TINY, h[boxes])).reshape(-1, h.shape[1]))
    box, place = boxes[row // 4], _on_side(row % 4, t)
    count, order = np.bincount(box, minlength=len(h)), np.argsort(box)
    return count, place[order[count[box[order]] == 2]].reshape(-1, 2).T


def _quarters(patch: Array, corner: Array, size: Array, h: Array) -> tuple[Array, Array, Array, Array]:
    low = np.tile([0, CUT.real, 1j * CUT.imag, CUT], len(h))
    high = np.tile([CUT, 1 + 1j * CUT.imag, CUT.real + 1j, 1 + 1j], len(h))
    patch, corner, size, h = (values.repeat(4, axis=0) for values in (patch, corner, size, h))
    return patch, corner + _scaled(low, size), _scaled(high - low, size), tensors.restrict(h, low, high)


def _without_borders(h: Array, noise: Array) -> tuple[Array, Array]:
    """h without the factors that vanish along sides of its patch, and marks (n, 4) on those sides.

    No count of crossings makes sense there, and knots do lie just where a circle or a sphere folds.
    """
    h = tensors.elevate(h, max(2, *h.shape[1:]) - 1).copy()
    degree, vanishing = h.shape[1] - 1, np.zeros((len(h), 4), bool)
    for side in range(4):
        rows = _from_side(h, side)
        for _ in range(degree):
            zero = abs(rows[:, 0]).max(axis=1) <= 100 * noise + ON_BORDER * tensors.largest(h)
            if not zero.any():
                break
            vanishing[zero, side] = True
            rows[zero] = bernstein.elevate(rows[zero, 1:] / np.arange(1, degree + 1)[:, None], degree)
    return h, vanishing


def _along_borders(family: Family, h: Array, vanishing: Array, depth: int) -> Folds:
    """The sides of patches along which the family folds: smoothly where they are marked, or else in a crease."""
    patch, side = np.nonzero(vanishing)
    index, *stretch = cut_intervals(len(patch), *sign_changes(_sides(h)[patch, side], family.noise[patch]))
    sharp = creases(family)
    ends = np.hstack([_on_side(side[index], np.array(stretch)), sharp.samples(np.array([0.0, 1.0])).T])
    patch = np.concatenate([patch[index], sharp.patch])

    middle, none = ends.mean(axis=0), np.zeros(len(patch), complex)
    positive_on_left = tensors.evaluate(h[patch], middle) * cross(ends[1] - ends[0], 0.5 + 0.5j - middle) > 0
    start, end = np.where(positive_on_left, ends, ends[::-1])
    index, step = np.divmod(np.arange(len(patch) * 2**depth), 2**depth)
    whole = Folds(patch, none, none + 1 + 1j, h[patch], start, end, none)
    return whole.parts(index, step / 2**depth, (step + 1) / 2**depth)


def _from_side(h: Array, side: int) -> Array:
    """A view of the coefficients whose first axis leads inwards from a side, and whose second runs along it."""
    return np.rot90(h, -side, axes=(U, V)).swapaxes(U, V)


def _sides(h: Array) -> Array:
    """(n, 4, degree + 1): h along each side."""
    return np.stack([_from_side(h, side)[:, 0] for side in range(4)], axis=1)


def _on_side(side: Array, t: Array) -> Array:
    return CORNERS[side] + (CORNERS[side + 1] - CORNERS[side]) * t


def _room(place: Array, direction: Array) -> Array:
    """How far each place may move along its direction before it leaves the unit square."""
    axes = (place.real, direction.real), (place.imag, direction.imag)
    return np.minimum(*(np.where(rate == 0, 2, abs((rate > 0) - x) / (abs(rate) + TINY)) for x, rate in axes))


def _scaled(places: Array, size: Array) -> Array:
    return places.real * size.real + 1j * places.imag * size.imag
