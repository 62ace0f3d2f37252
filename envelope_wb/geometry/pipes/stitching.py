"""Joins the bands of a pipe into a closed shell, along rings, seams and creases.

Rings run anticlockwise about the spine and so do creases, which puts what comes later along the spine on their left.
A crease hides a part of each ring and seam that it crosses.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from math import cos, pi, tau
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ...checkpoints import checkpoint, counted, step
from ..arrays import Array
from .bands import Band, Conic, Frame, Tube
from .creases import Crease, Leg
from .shells import SNUG, Shell, Surface, Vertex
from .spheres import SLIVER, Spheres, perpendicular
from .vectors import angle, length, unit

# Two vertices on a ring are one, or at least this angle apart. Seams are moved to make it so.
CLEAR_ANGLE = 0.1

# Where a leg's seam is tried, as angles from the outside of a corner. The first needs no vertex of its own, and the
# second cannot run into the crease.
SEAM_ANGLES = (pi / 2, 0.0, 0.7, -0.6, 1.1)

# Crossings of a crease are looked for between so many of its points, and at its deepest.
CREASE_SAMPLES = 32

BEFORE, AFTER = 0, 1


class _Cut(NamedTuple):
    parameter: float
    vertex: Vertex
    hides: bool | None = None  # whether the ring is hidden from here on. None leaves that as it was


@dataclass
class _Ring:
    """The border between two bands, or at the end of a leg. `s` is its arc length after it and before it."""

    conic: Conic
    s: tuple[float, float]
    snap: float
    cuts: list[_Cut] = field(default_factory=list)

    @classmethod
    def of(cls, spheres: Spheres, before: Band | None, after: Band | None) -> _Ring:
        """Where two cylinders or tori meet at a slight angle, the ring is their mitre."""
        checkpoint()
        sides = ([(after.first, after.start)] if after else []) + ([(before.last, before.end)] if before else [])
        span, s = map(np.array, zip(*sides))
        rings = spheres.rings(span, spheres.arclength.parameter(span, s))
        a, b = rings.take(0), rings.take(-1)
        turn, spoke, normal = float(angle(a.tangent, b.tangent)), float(a.spoke), unit(a.tangent + b.tangent)
        mitred = spoke * turn**2 / 8 > SNUG / 4
        frame = Frame.of((a.middle + b.middle) / 2, normal, a.tangent - b.tangent if mitred else perpendicular(normal))
        conic = Conic(frame, spoke / cos(turn / 2) if mitred else spoke, spoke)
        return cls(conic, (s[0], s[-1]), SLIVER + spoke * turn**2)

    def meeting(self, band: Band, s: float) -> Array:
        """Where the seam of a band, which ends on this ring at `s`, meets it."""
        point, frame = band.seam_at(s), self.conic.frame
        if self.conic.major != self.conic.minor:
            point = band.seam_at(s - (point - frame.origin) @ frame.axes[2])
        return self.conic(np.array(self.conic.parameter(point)))

    def vertex(self, point: Array) -> Vertex:
        for cut in self.cuts:
            if length(cut.vertex.point - point) <= self.snap:
                return cut.vertex
        return self.cut(Vertex(point))

    def cut(self, vertex: Vertex, hides: bool | None = None) -> Vertex:
        self.cuts.append(_Cut(self.conic.parameter(vertex.point) % tau, vertex, hides))
        return vertex

    def add_to(self, shell: Shell, after: Surface, before: Surface) -> None:
        cuts = sorted(self.cuts, key=lambda cut: cut.parameter)
        hidden = next((cut.hides for cut in cuts[::-1] if cut.hides is not None), False)
        for cut, following in pairwise([*cuts, cuts[0]._replace(parameter=cuts[0].parameter + tau)]):
            hidden = hidden if cut.hides is None else cut.hides
            if not hidden:
                arc, bounds = self.conic.arc(cut.parameter, following.parameter)
                shell.add(partial(self._trace, arc), arc, bounds, (cut.vertex, following.vertex), (after, before))

    def _trace(self, arc: Conic, t: Array) -> tuple[Array, Array]:
        return arc(t), np.tile(self.s, (len(t), 1))


class _Sleeve:
    """The bands of one leg, and the rings around them. A leg with no creases may close on itself."""

    def __init__(self, spheres: Spheres, bands: list[Band], creases: tuple[Crease | None, Crease | None]) -> None:
        self.spheres, self.bands, self.creases = spheres, bands, creases
        self.endless = spheres.closed and not creases[0]
        self.rings = [_Ring.of(spheres, bands[-1] if self.endless else None, bands[0])]
        self.rings += [_Ring.of(spheres, a, b) for a, b in pairwise(bands)]
        self.rings.append(self.rings[0] if self.endless else _Ring.of(spheres, bands[-1], None))
        self.borders = np.array([band.start for band in bands] + [bands[-1].end])
        self.seam_crossings: tuple[list[tuple[float, Vertex]], ...] = [], []  # of the crease at each end
        self._place_seam()

    def band_at(self, s: float) -> Band:
        return self.bands[int(np.searchsorted(self.borders[1:-1], s))]

    def add_seams(self, shell: Shell) -> None:
        """The seam is in sight between the creases, and that changes wherever one crosses it."""
        early, late = self.seam_crossings
        for band, rings in zip(self.bands, pairwise(self.rings)):
            checkpoint()
            stops = sorted({band.start, band.end, *(s for s, _ in early + late if band.start < s < band.end)})
            for low, high in pairwise(stops):
                middle = (low + high) / 2
                hidden = (sum(s > middle for s, _ in early) + sum(s < middle for s, _ in late)) % 2
                if not hidden and (high - low > SLIVER or len(stops) == 2):
                    start, end = (self._seam_vertex(band, ring, s) for ring, s in zip(rings, (low, high)))
                    first, last = band.chart(np.array([start.point, end.point]), np.array([low, high]))[1].tolist()
                    shell.add_seam(band, (first, last), (start, end))

    def add_rings(self, shell: Shell) -> None:
        first, last = self.rings[0].conic.frame, self.rings[-1].conic.frame
        start = self.creases[0].ball if self.creases[0] else Frame(first.origin, first.axes * [[1], [-1], [-1]])
        end = self.creases[1].ball if self.creases[1] else last
        surfaces: list[Surface] = [self.bands[-1], *self.bands] if self.endless else [start, *self.bands, end]
        for ring, (before, after) in zip(counted(self.rings), pairwise(surfaces)):
            ring.add_to(shell, after, before)

    def _seam_vertex(self, band: Band, ring: _Ring, s: float) -> Vertex:
        crossed = (vertex for end in self.seam_crossings for at, vertex in end if abs(at - s) <= SLIVER)
        return next(crossed, None) or ring.vertex(ring.meeting(band, s))

    def _place_seam(self) -> None:
        """Runs the seam on from band to band, from a start at which it leaves no tiny edge at the far end."""
        start, end = self.creases
        first = self.rings[0]
        if not (guide := start or end):
            self._run_seam(first.meeting(self.bands[0], self.borders[0]))
            if self.endless and self._crowds(first.meeting(self.bands[0], self.borders[0])[None], touching=True):
                self.bands[-1] = self.bands[-1].turned(pi / 2)
            return
        rigid = not any(isinstance(band, Tube) for band in self.bands)
        tangent = first.conic.frame.axes[2]
        up = guide.binormal if abs(guide.binormal @ tangent) < 0.9 else perpendicular(tangent)
        frame = Frame.of(first.conic.frame.origin, tangent, np.cross(tangent, up))
        tips = end(end.bounds)[0] if end else np.zeros((0, 3))
        for attempt in SEAM_ANGLES[not rigid :]:
            heading = start.tip_angle if start and attempt == SEAM_ANGLES[0] else attempt
            self._run_seam(frame.point(first.conic.minor, np.array(heading), 0.0))
            if not self._crowds(tips, touching=rigid):
                return

    def _run_seam(self, point: Array) -> None:
        for k, ring in enumerate(self.rings[1:]):
            checkpoint()
            band = self.bands[k] = self.bands[k].through(point, self.bands[k].start)
            point = ring.meeting(band, band.end)

    def _crowds(self, points: Array, touching: bool) -> bool:
        """Whether the seam ends close to one of the points. If `touching` is allowed, it may end right on it."""
        ring = self.rings[-1]
        distances = length(points - ring.meeting(self.bands[-1], self.borders[-1]))
        return bool(((distances < CLEAR_ANGLE * ring.conic.minor) & ((distances > SNUG) | (not touching))).any())


class _Joint:
    """A crease between two sleeves, which it cuts, and which cut it."""

    def __init__(self, crease: Crease, sleeves: tuple[_Sleeve, _Sleeve]) -> None:
        self.crease, self.sleeves = crease, sleeves
        self.cuts: list[_Cut] = []
        self.tau = np.union1d(np.linspace(crease.bounds[0], crease.bounds[1], CREASE_SAMPLES), crease.apexes)
        for tip, hides in zip(crease.bounds.tolist(), (True, False)):
            sleeves[BEFORE].rings[-1].cut(self._vertex(tip), hides)
            sleeves[AFTER].rings[0].cut(self._vertex(tip), hides)
        for side in (BEFORE, AFTER):
            self._cross_rings(side)
        self.tau = np.union1d(self.tau, [cut.parameter for cut in self.cuts])
        for side in (BEFORE, AFTER):
            self._cross_seam(side)

    def add_to(self, shell: Shell) -> None:
        def trace(t: Array) -> tuple[Array, Array]:
            points, s = self.crease(t)
            return points, s[:, ::-1]

        for cut, following in pairwise(sorted(self.cuts, key=lambda cut: cut.parameter)):
            bounds = cut.parameter, following.parameter
            middle = np.median(self.crease(np.linspace(*bounds, 5)[1:-1])[1], axis=0)
            before, after = (sleeve.band_at(s) for sleeve, s in zip(self.sleeves, middle))
            shell.add(trace, self.crease.ellipse, bounds, (cut.vertex, following.vertex), (after, before))

    def _vertex(self, parameter: float) -> Vertex:
        for cut in self.cuts:
            if abs(cut.parameter - parameter) * self.crease.radius <= SLIVER:
                return cut.vertex
        self.cuts.append(_Cut(parameter, Vertex(self.crease(np.array([parameter]))[0][0])))
        return self.cuts[-1].vertex

    def _cross_rings(self, side: int) -> None:
        sleeve, corner = self.sleeves[side], self.crease.corner[side]
        for ring, s in zip(sleeve.rings[1:-1], sleeve.borders[1:-1]):
            if abs(s - corner) < self.crease.reach[side] + SLIVER:
                for parameter, rising in _roots(partial(self._beyond, side, abs(s - corner)), self.tau, SLIVER):
                    ring.cut(self._vertex(parameter), rising)

    def _cross_seam(self, side: int) -> None:
        sleeve, s = self.sleeves[side], self.crease(self.tau)[1][:, side]
        crossings = sleeve.seam_crossings[1 - side]
        owners = np.searchsorted(sleeve.borders[1:-1], (s[1:] + s[:-1]) / 2)
        for run in np.split(np.arange(len(owners)), np.flatnonzero(np.diff(owners)) + 1):
            around = partial(self._around, side, sleeve.bands[owners[run[0]]])
            for parameter, _ in _roots(around, self.tau[run[0] : run[-1] + 2], SNUG / self.crease.radius, jump=pi):
                vertex = self._vertex(parameter)
                if all(vertex is not known for _, known in crossings):
                    crossings.append((float(self.crease(np.array([parameter]))[1][0, side]), vertex))

    def _beyond(self, side: int, depth: float, tau: Array) -> Array:
        return abs(self.crease(tau)[1][:, side] - self.crease.corner[side]) - depth

    def _around(self, side: int, band: Band, tau: Array) -> Array:
        points, s = self.crease(tau)
        return band.chart(points, s[:, side])[0]


def stitched(spheres: Spheres, bands: list[Band], legs: list[Leg], creases: list[Crease]) -> Shell:
    """The shell of bands that cover the spine. Crease k follows leg k."""
    bands = sorted(bands, key=lambda band: (band.first, band.start))
    starts = np.searchsorted([band.first for band in bands], [leg.first for leg in legs] + [len(spheres)])
    joints: list[Crease | None] = [*creases, None]
    previous = [creases[-1] if spheres.closed and creases else None, *creases]
    with step(0, 3):
        sleeves = [
            _Sleeve(spheres, bands[low:high], (start, end))
            for (low, high), start, end in zip(pairwise(starts), previous, counted(joints))
        ]
    shell = Shell()
    crossed = [_Joint(crease, pair) for crease, pair in zip(creases, pairwise([*sleeves, sleeves[0]]))]
    with step(1, 3):
        for sleeve in counted(sleeves):
            sleeve.add_seams(shell)
            sleeve.add_rings(shell)
    with step(2, 3):
        for joint in counted(crossed):
            joint.add_to(shell)
    return shell


def _roots(
    function: Callable[[Array], Array], t: Array, noise: float, jump: float = np.inf
) -> list[tuple[float, bool | None]]:
    """The zeros of a function that is sampled at `t`, and whether it rises through each. A touch does neither.

    A change of sign by more than `jump` is an angle that wraps round.
    """
    checkpoint()
    samples = function(t)
    signs = np.sign(samples) * (abs(samples) > noise)
    roots: list[tuple[float, bool | None]] = []
    for k in np.flatnonzero((signs[:-1] * signs[1:] < 0) & (abs(np.diff(samples)) < jump)):
        roots.append((brentq(lambda x: function(np.array([x]))[0], t[k], t[k + 1], xtol=1e-12), bool(signs[k] < 0)))
    zeros = np.flatnonzero(signs == 0)
    for run in np.split(zeros, np.flatnonzero(np.diff(zeros) > 1) + 1) if len(zeros) else []:
        before, after = signs[max(run[0] - 1, 0)], signs[min(run[-1] + 1, len(t) - 1)]
        roots.append((float(t[run[abs(samples[run]).argmin()]]), None if before == after else bool(before < after)))
    return roots
