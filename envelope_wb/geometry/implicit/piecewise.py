"""The function behind every implicit form: polynomials on convex domains along a curve.

A piece claims the points of its domain at which it is within `reach` of zero. Of several claims the one nearest to zero
wins. A point that no piece claims gets its signed distance from the courses, so the side is known everywhere.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, components, cross, dot, spread, unit, xy
from ..splines.nearby import close_pairs
from ..splines.roots import sign_changes
from ..splines.segments import nearest_on_chords
from .locating import BLOCK, least_of_runs, pairs
from .polynomials import Polynomials

# Domains are grown by this share of the function's extent, so that rounding opens no crack between neighbours.
SEAM = 1e-13

# Points of different pieces are the same point within this share of the extent.
SAME_POINT = 1e-9

# Points further out than this many extents are located apart from the rest, whose cells they would make coarse.
FAR = 2.0


@dataclass(frozen=True)
class Piecewise:
    """Row k of each array belongs to polynomial k. The frame is centred on the curve.

    `domains` (n, ·) are convex polygons, anticlockwise. A row is filled up by repeating a corner. Where pieces follow
    one another, their domains should end at a common line, or else the zero set of each runs on past its end.

    `courses` (n, ·) are polylines on or near the arc that each piece stands for, from its start to its end, with the
    negative side on their left. Between two of their points the arc is the shortest way along the zero set, and turns
    by less than half a circle. A piece that only fills the gap outside a corner has that corner for all its points.

    A single polynomial may hold `everywhere`. Its domain then only bounds the search for zeros. If the courses are one
    `closed` loop, the negative side is all that they enclose.

    `biases` (n,) settle the sign where claims disagree: it is that of the value f with the least |f| - bias · f. Of the
    claims with that sign, the one nearest to zero wins as usual, so the function stays continuous.
    """

    polynomials: Polynomials
    domains: Array
    courses: Array
    reach: float = math.inf
    everywhere: bool = False
    closed: bool = False
    biases: Array | None = None

    def __len__(self) -> int:
        return len(self.polynomials)

    @cached_property
    def extent(self) -> float:
        return float(max(abs(self.domains).max(), abs(self.courses).max()))

    @cached_property
    def walls(self) -> tuple[Array, Array]:
        """Outward unit normals and offsets (sides, n): a point is inside where all dot(normal, point) ≤ offset."""
        sides = np.roll(self.domains, -1, axis=1) - self.domains
        normals = np.where(abs(sides) > 10 * SEAM * self.extent, -1j * unit(sides), 0)
        return normals.T.copy(), (dot(normals, self.domains) + SEAM * self.extent).T.copy()

    @cached_property
    def outline(self) -> Outline:
        return Outline.of(self.courses, SAME_POINT * self.extent, self.closed)

    def values(self, points: Array) -> Array:
        """For finite points (m,), like `gradients`."""
        piece, values = self.claims(points)
        rest = np.flatnonzero(piece < 0)
        values[rest] = self.outline.distances(points[rest], self.extent)[0]
        return values

    def gradients(self, points: Array) -> Array:
        piece, gradients = self.claims(points)[0], np.empty(len(points), complex)
        gradients[piece >= 0] = self.polynomials.gradients(piece[piece >= 0], points[piece >= 0])
        gradients[piece < 0] = self.outline.distances(points[piece < 0], self.extent)[1]
        return gradients

    def claims(self, points: Array) -> tuple[Array, Array]:
        """The piece that holds at each point, or -1, and its value there."""
        if self.everywhere:
            blocks = np.array_split(points, len(points) // BLOCK + 1)
            values = np.concatenate([self.polynomials.values(np.zeros(1, int), block) for block in blocks])
            return np.zeros(len(points), int), values
        owner, values = np.full(len(points), -1), np.zeros(len(points))
        near = np.flatnonzero(abs(points) <= FAR * self.extent)
        for point, piece in pairs(points[near], len(self), lambda _, *disc: self.touches(*disc)):
            point = near[point]
            inside = self.touches(piece, points[point])
            point, piece = point[inside], piece[inside]
            value = self.polynomials.values(piece, points[point])
            if self.biases is not None:
                best = least_of_runs(point, abs(value) - self.biases[piece] * value)
                agrees = value * value[best][np.searchsorted(point[best], point)] >= 0
                point, piece, value = point[agrees], piece[agrees], value[agrees]
            best = least_of_runs(point, abs(value))
            best = best[abs(value[best]) <= self.reach]
            owner[point[best]], values[point[best]] = piece[best], value[best]
        return owner, values

    def touches(self, piece: Array, points: Array, radius: float = 0.0) -> Array:
        """Marks the points that no wall of their piece's domain keeps out by more than the radius."""
        x, y, inside = points.real.copy(), points.imag.copy(), np.ones(len(points), bool)
        for normal, offset in zip(*self.walls):
            inside &= normal.real[piece] * x + normal.imag[piece] * y <= (offset + radius)[piece]
        return inside

    def crossings(self, point: complex, direction: complex) -> Array:
        """Where a line crosses the zero set within the domains, in order along its unit `direction`."""
        point -= direction * (direction.conjugate() * point).real
        (normals, offsets), same = self.walls, SAME_POINT * self.extent
        # The domains are grown a little, so that a root on a wall is a change of sign for the pieces on both sides.
        room, rate = offsets + same / 4 - dot(normals, np.array(point)), dot(normals, np.array(direction))
        with np.errstate(all="ignore"):
            low = np.where(rate < 0, room / rate, -2 * self.extent).max(axis=0)
            high = np.where(rate > 0, room / rate, 2 * self.extent).min(axis=0)
        piece = np.flatnonzero((low < high) & ((rate != 0) | (room >= 0)).all(axis=0))
        low, high = low[piece], high[piece]
        along = self.polynomials.on_segments(piece, point + low * direction, point + high * direction)
        row, t = sign_changes(along, 1e-14 * abs(self.polynomials.coefficients[piece]).max(axis=1))
        found = np.sort(low[row] + t * (high - low)[row])
        return point + direction * found[np.diff(found, prepend=-np.inf) > same]


@dataclass(frozen=True)
class Outline:
    """The chords of the courses. `normals` (3, n) point to the positive side at the start, the inside and the end."""

    start: Array
    chord: Array
    normals: Array
    closed: bool

    @classmethod
    def of(cls, courses: Array, same: float, closed: bool) -> Outline:
        ends = np.array([courses[:, :-1].ravel(), courses[:, 1:].ravel()])
        ends = ends[:, ends[0] != ends[1]]
        normal = -1j * unit(ends[1] - ends[0])
        # The sum of the normals at a vertex tells the side of every point that has this vertex for its nearest.
        vertex = components(ends.size, *close_pairs(xy(ends.ravel()), same))
        sums = np.zeros(ends.size, complex)
        np.add.at(sums, vertex, np.tile(normal, 2))
        at_start, at_end = sums[vertex].reshape(2, -1)
        return cls(ends[0], ends[1] - ends[0], np.array([at_start, normal, at_end]), closed)

    def distances(self, points: Array, extent: float) -> tuple[Array, Array]:
        """The signed distances, and their gradients."""
        values, gradients = np.empty(len(points)), np.empty(len(points), complex)
        inside = self.encloses(points) if self.closed else None
        for point, chord, share in self._nearest(points, extent):
            away = points[point] - self.start[chord] - share * self.chord[chord]
            normal = self.normals[1 + (share == 1) - (share == 0), chord]
            side = np.where(dot(normal, away) < 0 if inside is None else inside[point], -1, 1)
            values[point], gradients[point] = side * abs(away), np.where(away == 0, unit(normal), side * unit(away))
        return values, gradients

    def encloses(self, points: Array) -> Array:
        """Marks the points with an odd number of chords to their right.

        Unlike the side of the nearest chord, this is not misled where the chords of a thin part cross each other.
        """
        order = np.argsort(points.imag)
        heights, inside = points.imag[order], np.zeros(len(points), bool)
        # Each chord ends at the very height at which the next starts, so no line slips through or is counted twice.
        low, high = np.sort(np.searchsorted(heights, [self.start.imag, np.roll(self.start.imag, -1)]), axis=0)
        for chords in np.array_split(np.arange(len(low)), 1 + (high - low).sum() // (10 * BLOCK)):
            chord, rank = spread((high - low)[chords])
            chord = chords[chord]
            point, step = order[low[chord] + rank], self.chord[chord]
            np.logical_xor.at(inside, point[cross(step, points[point] - self.start[chord]) * step.imag > 0], True)
        return inside

    def _nearest(self, points: Array, extent: float) -> Iterator[tuple[Array, Array, Array]]:
        """Blocks of points, with the chord that each is nearest to, and the share of that chord."""
        near = abs(points) <= FAR * extent
        for group in map(np.flatnonzero, (near, ~near)):
            for point, chord in pairs(points[group], len(self.start), self._rivals):
                share, distance = nearest_on_chords(self.start[chord], self.chord[chord], points[group[point]])
                best = least_of_runs(point, distance)
                yield group[point[best]], chord[best], share[best]

    def _rivals(self, cell: Array, chord: Array, centre: Array, radius: float) -> Array:
        """Marks the chords that may be the nearest somewhere in their disc.

        The distance from a chord is convex, so it stays above its tangent plane at the centre. The distance from the
        chord that is nearest there stays below that from its nearest point.
        """
        share, distance = nearest_on_chords(self.start[chord], self.chord[chord], centre)
        direction = unit(centre - self.start[chord] - share * self.chord[chord])
        best = least_of_runs(cell, distance)[cell]
        bend = radius / np.maximum(2 * distance[best], radius / 2)
        return distance - distance[best] <= radius * np.minimum(abs(direction - direction[best]) + bend, 2)
