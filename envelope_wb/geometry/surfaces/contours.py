"""Where the tangent plane of a face holds the direction of view (Pottmann and Peternell 2000, section 2.1)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import TINY, Array, marked
from ..families.branches import walks
from ..families.clipping import clipped
from ..families.envelope import SPECK
from ..families.jacobian import Family, creases
from ..pipes.vectors import angle, cartesian, length
from ..splines import tensors
from ..splines.arcs import Arcs
from ..splines.nearby import close_pairs
from ..splines.roots import solve_rising
from ..splines.surfaces import Sheet
from ..splines.zero_sets import trace
from .figures import Strand

# Each arc is measured in this many steps, each by this rule of Gauss.
STEPS = 8
NODES, WEIGHTS = np.polynomial.legendre.leggauss(5)

# Arcs that meet at more than this angle belong to different edges. The second share of one gives its direction.
CORNER = 0.01
NUDGE = 1e-3

# Two arcs with the same ends are one if their middles are closer than this share of their length.
SAME_ARC = 1e-3


def seen_along(sheet: Sheet, axes: Array) -> Sheet:
    """The sheet in the coordinates of three orthonormal axes (3, 3), of which the last is the direction of view."""

    def turned(poles: Array) -> Array:
        return np.concatenate([poles[..., :3] @ axes.T, poles[..., 3:]], axis=-1)

    trim = sheet.trim and replace(sheet.trim, edges=replace(sheet.trim.edges, spans=turned(sheet.trim.edges.spans)))
    return Sheet(turned(sheet.patches), trim)


def contour(sheet: Sheet, family: Family, tolerance: float) -> list[Strand]:
    """The smooth stretches of the contour, for the `family` that the sheet is seen as. Edge-on patches have none."""
    patches, speck = sheet.patches.reshape(-1, *sheet.patches.shape[2:]), SPECK * tolerance
    smooth = trace(family.jacobian, family.noise, lambda patch, uv: cartesian(tensors.evaluate(patches[patch], uv)))
    arcs = Arcs.joined([smooth, creases(family)])
    if sheet.trim:
        arcs, _ = clipped(arcs, sheet.trim)
    if not len(arcs):
        return []
    curves = _Curves(patches, arcs)
    probes = curves.jet(np.arange(len(arcs))[:, None], np.array([0, NUDGE, 1, 1 - NUDGE, 0.5]))[0]
    lengths = curves.steps.sum(axis=1)
    kept = (lengths > speck) & ~_copies(probes[:, [0, 2]], probes[:, 4], lengths, speck)
    entry, path, _ = walks(_partners(probes[:, :4], kept, 2 * speck), kept)
    arc, backwards = np.divmod(entry, 2)
    return [curves.strand(arc[path == k], backwards[path == k], tolerance) for k in range(path.max(initial=-1) + 1)]


@dataclass(frozen=True)
class _Curves:
    """The curves in space that arcs on a flat batch of patches map to."""

    patches: Array
    arcs: Arcs

    def jet(self, arc: Array, t: Array) -> tuple[Array, Array]:
        """Points and speeds, for any two arrays that broadcast."""
        arc, t = np.broadcast_arrays(arc, t)
        uv, step = self.arcs.at(arc.ravel(), t.ravel())
        value, by_u, by_v = tensors.in_blocks(tensors.with_partials, self.patches, self.arcs.patch[arc.ravel()], uv)
        point, rate = cartesian(value), by_u * step.real[:, None] + by_v * step.imag[:, None]
        return point.reshape(*t.shape, 3), (length(rate[:, :3] - point * rate[:, 3:]) / value[:, 3]).reshape(t.shape)

    def travel(self, arc: Array, start: Array, end: Array) -> Array:
        speeds = self.jet(arc[..., None], start[..., None] + (end - start)[..., None] * (1 + NODES) / 2)[1]
        return speeds @ WEIGHTS * abs(end - start) / 2

    @cached_property
    def steps(self) -> Array:
        """(n, STEPS): the length of each equal step along each arc."""
        return self.travel(
            np.arange(len(self.arcs))[:, None], np.arange(STEPS) / STEPS, np.arange(1, STEPS + 1) / STEPS
        )

    def strand(self, arcs: Array, backwards: Array, tolerance: float) -> Strand:
        """Arcs end to end, by their length: the one parameter in which their joints do not show."""
        arc, way = arcs.repeat(STEPS), (1 - 2 * backwards).repeat(STEPS) / STEPS
        rank = np.where(backwards[:, None], np.arange(STEPS)[::-1], np.arange(STEPS)).ravel()
        start, steps = (rank + (way < 0)) / STEPS, self.steps[arc, rank]
        marks = np.append(0, np.cumsum(steps))

        def at(s: Array) -> Array:
            step = np.searchsorted(marks[1:-1], s)

            def lead(k: Array, share: Array) -> tuple[Array, Array]:
                j = step[k]
                t = start[j] + way[j] * share
                return marks[j] + self.travel(arc[j], start[j], t) - s[k], self.jet(arc[j], t)[1] / STEPS

            guess = np.clip((s - marks[step]) / (steps[step] + TINY), 0, 1)
            share = solve_rising(lead, np.zeros(len(s)), np.ones(len(s)), guess, precision=1e-6)
            return self.jet(arc[step], start[step] + way[step] * share)[0]

        return Strand.of(at, marks[[0, -1]], tolerance)


def _copies(ends: Array, middles: Array, lengths: Array, reach: float) -> Array:
    """Marks each arc that repeats an earlier one, as those along a seam or between two patches do."""
    a, b = close_pairs(ends.mean(axis=1), reach)
    same = np.minimum(length(ends[a, 0] - ends[b, 0]), length(ends[a, 0] - ends[b, 1])) <= 2 * reach
    same &= length(middles[a] - middles[b]) <= SAME_ARC * lengths[a]
    return marked(len(ends), b[same])


def _partners(probes: Array, kept: Array, reach: float) -> Array:
    """For each end, the one that carries on from it smoothly, or -1. `probes` has each end and a point next to it."""
    point, inside = probes[:, ::2].reshape(-1, 3), probes[:, 1::2].reshape(-1, 3)
    free = np.flatnonzero(kept.repeat(2))
    a, b = (free[k] for k in close_pairs(point[free], reach))
    kink = angle(point[a] - inside[a], inside[b] - point[b])
    partner = np.full(len(point), -1)
    for k in np.argsort(kink)[: np.count_nonzero(kink <= CORNER)]:
        if partner[a[k]] < 0 and partner[b[k]] < 0:
            partner[a[k]], partner[b[k]] = b[k], a[k]
    return partner
