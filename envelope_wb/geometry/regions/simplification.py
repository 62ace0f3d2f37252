"""Turns the dense polylines of a region into lines, arcs and splines within a distance, and keeps their corners.

A polyline is cut at its corners, and at the ends of sides that are plainly meant to be straight. Each section becomes
the first that fits of a line, an arc and a least-squares spline.
"""

from __future__ import annotations

import cmath
from itertools import pairwise

import numpy as np
from scipy.interpolate import BSpline, splprep

from ...checkpoints import checkpoint, counted
from ..arrays import TINY, Array, best_of_each, cross, dot, indices, marked, run_starts, spread, turn, unit, xy
from ..splines import bernstein
from ..splines.exact import begin_at_starts
from ..splines.native import Arc, Edge, Line, Spline
from ..splines.segments import nearest_on_chords
from .faces import region_of
from .region import Region
from .spans import Spans, concatenate

# Vertices within this share of the distance from a side say nothing about where the sides end.
COLLINEAR = 0.02

# Turning is measured between arms of these lengths, in distances. Short ones tell corners that lie close together, and
# long ones blunt corners from noise.
ARMS = (8, 32)

# A corner turns by more than 60° between short arms, or by this many times as much as the polyline does beside it.
SHARP = np.radians(60)
CONTRAST = 3

# A side is straight if it is this many times as long as most beside it.
LONG = 6

# Fits are checked at this many points to a side, and may use this share of the distance there.
SAMPLES = 4
SHARE = 0.9

# A span of a spline is fitted to this many points at least.
LEAST_POINTS = 4


def simplified(region: Region, distance: float) -> Region:
    """Closed chains, of which only the runs of lines change. They may then cross where they were close."""
    curves, batches, sizes = region.curves, [], np.bincount(region.chain)
    order, starts = begin_at_starts(region.chain, run_starts(curves.straight) & ~run_starts(region.chain))
    starts |= run_starts(curves.straight[order])
    for run in counted(np.split(order, indices(starts)[1:])):
        spans, is_loop = curves[run], bool(len(run) == sizes[region.chain[run[0]]])
        is_polyline = len(run) > 2 and spans.straight[0] and abs(spans.ends - spans.ends[0, 0]).max() > distance
        batches.append(_as_curves(spans, is_loop, distance) if is_polyline else spans)
    return Region(concatenate(batches), region.chain[order[starts]].repeat([*map(len, batches)]), region.closed)


def _as_curves(sides: Spans, closed: bool, distance: float) -> Spans:
    points = np.append(sides.ends[0], sides.ends[0, 0] if closed else sides.ends[1, -1])
    breaks = indices(_breaks(points, closed, distance))
    if closed and len(breaks):
        points, breaks = np.append(points[breaks[0] : -1], points[: breaks[0] + 1]), breaks - breaks[0]
    bounds = np.unique([0, *breaks, len(points) - 1])
    smooth_loop = closed and not len(breaks)
    edges = [edge for a, b in pairwise(bounds) for edge in _fitted(points[a : b + 1], distance, smooth_loop)]
    return region_of([edges]).curves


def _breaks(points: Array, closed: bool, distance: float) -> Array:
    """Marks the corners, and the ends of straight sides, among all points but the last."""
    kept = _douglas_peucker(points, COLLINEAR * distance)
    vertices, count = points[kept], len(kept) - 1
    if closed:  # Three laps, of which the middle one has all its neighbours.
        vertices = np.append(np.tile(vertices[:-1], 3), vertices[0])
    sides = abs(np.diff(vertices))
    along = np.append(0, sides.cumsum())

    def turning(at: Array, behind: Array, ahead: Array) -> Array:
        before, here, after = (np.interp(u, along, vertices) for u in (at - behind, at, at + ahead))
        return abs(turn(here - before, after - here))

    found, angles = np.zeros(len(vertices), bool), []
    for arm in distance * np.array(ARMS):
        # An arm is at least one side long. `beside` is the greater turning at the far ends of the two.
        behind, ahead = np.maximum(np.append(0, sides), arm), np.maximum(np.append(sides, 0), arm)
        angles.append(angle := turning(along, behind, ahead))
        beside = np.maximum(turning(along - behind, behind, behind), turning(along + ahead, ahead, ahead))
        noise, is_sharp = 3 * distance / arm, (angle > SHARP) & (arm == ARMS[0] * distance)
        stands_out = is_sharp | (angle > CONTRAST * beside + noise)
        found |= stands_out & _greatest_near(along, angle, arm) & ~_any_near(along, indices(found), arm)

    # No curve that turns as the polyline does could keep near a side with this sagitta.
    coarse = sides * np.minimum(angles[0][:-1], angles[0][1:]) / 8 > 2 * distance
    # Of the two sides on either hand, the longest may be the rest of the same line.
    _, _, usual, _ = np.sort([np.pad(sides, 2, "reflect")[k : k + len(sides)] for k in (0, 1, 3, 4)], axis=0)
    straight = (sides > ARMS[0] * distance) & (coarse | (sides > LONG * usual))
    found |= np.append(straight, False) | np.append(False, straight)
    return marked(len(points) - 1, kept[:-1][found[count * closed :][:count]])


def _any_near(along: Array, chosen: Array, reach: float) -> Array:
    return along[chosen].searchsorted(along + reach) > along[chosen].searchsorted(along - reach)


def _greatest_near(along: Array, values: Array, reach: float) -> Array:
    """Marks the values that none within reach exceeds."""
    windows = np.column_stack([along.searchsorted(along - reach), along.searchsorted(along + reach, "right")])
    return values >= np.maximum.reduceat(np.append(values, 0), windows.ravel())[::2]


def _douglas_peucker(points: Array, distance: float) -> Array:
    """The numbers of some points, whose polyline keeps within a distance of the rest."""
    kept, waiting = np.array([0, len(points) - 1]), np.arange(1, len(points) - 1)
    while len(waiting):
        checkpoint()
        side = kept.searchsorted(waiting) - 1
        start = points[kept[side]]
        _, gap = nearest_on_chords(start, points[kept[side + 1]] - start, points[waiting])
        worst = best_of_each(side, gap)
        worst = worst[gap[worst] > distance]
        kept = np.sort(np.append(kept, waiting[worst]))
        waiting = waiting[marked(len(kept), side[worst])[side] & ~marked(len(waiting), worst)]
    return kept


def _fitted(points: Array, distance: float, periodic: bool) -> list[Edge]:
    """Edges from the first point to the last. If the sides are too few or too rough for a curve, they are lines."""
    kept = _douglas_peucker(points, SHARE * distance)
    lines: list[Edge] = [Line(a, b) for a, b in pairwise(points[kept].tolist()) if a != b]
    if len(kept) == 2:
        return lines
    counts = np.minimum(abs(np.diff(points)) // distance + 1, SAMPLES).astype(int)
    side, rank = spread(counts)
    samples = np.append(points[side] + np.diff(points)[side] * rank / counts[side], points[-1])
    if arc := _arc(samples, SHARE * distance, periodic):
        return [arc]
    sides = np.diff(points[kept])
    bends = turn(sides[:-1], sides[1:])
    is_smooth = len(bends) > 2 and np.median(abs(bends)) < SHARP / 2 and np.mean(bends[:-1] * bends[1:] > 0) > 0.5
    if spline := _spline(samples, SHARE * distance, periodic, len(sides) * (2 if is_smooth else 1)):
        return [spline]
    if not is_smooth:
        return lines
    # Some part is too tight for its few points. Cut at the sharpest bend that leaves a fair share on both sides.
    cut = kept[1 + len(bends) // 4 + abs(bends[len(bends) // 4 : -(len(bends) // 4) or None]).argmax()]
    return _fitted(points[: cut + 1], distance, False) + _fitted(points[cut:], distance, False)


def _arc(points: Array, distance: float, whole: bool) -> Arc | None:
    """Through both ends, or else a `whole` circle."""
    start, end = complex(points[0]), complex(points[-1])
    if whole:
        local = points - points.mean()
        x, y, _ = np.linalg.lstsq(np.column_stack([2 * xy(local), np.ones(len(local))]), abs(local) ** 2, rcond=None)[0]
        centre = complex(points.mean() + x + 1j * y)
        radius = abs(points - centre).mean()
    else:
        local, normal = points - (start + end) / 2, 1j * unit(points[-1] - points[0])
        height, power = dot(normal, local), abs(local) ** 2 - abs(end - start) ** 2 / 4
        centre = complex((start + end) / 2 + normal * (height @ power) / (2 * height @ height + TINY))
        radius = abs(start - centre)
    swept = np.append(0, turn(points[:-1] - centre, points[1:] - centre).cumsum())
    back = np.maximum.accumulate(swept * np.sign(swept[-1])) - swept * np.sign(swept[-1])
    if np.hypot(abs(points - centre) - radius, radius * back / 2).max() > distance or (whole and abs(swept[-1]) < 6):
        return None
    if whole:
        start = end = centre + cmath.rect(radius, cmath.phase(start - centre))
    return Arc(start, end, centre, float(swept[-1]))


def _spline(points: Array, distance: float, periodic: bool, most_spans: int) -> Spline | None:
    """A cubic with a further knot wherever it misses the points, which are given their nearest parameters anew."""
    along = np.append(0, abs(np.diff(points)).cumsum())
    u, weights = along / along[-1], np.ones(len(points))
    weights[[0, -1]] = 1 if periodic else 1e4
    cuts = np.linspace(0, len(points) - 1, 5 if periodic else 2).astype(int)
    while len(cuts) - 1 <= most_spans and np.diff(cuts).min() >= LEAST_POINTS:
        checkpoint()
        for _ in range(3):
            curve = _least_squares(points, weights, u, u[cuts], periodic)
            feet = _feet(curve, points, u, periodic)
            # A trace of the chord lengths keeps the parameters distinct.
            u = 0.999 * np.sort((feet - feet[0]).clip(0, 1)) + 0.001 * along / along[-1]
            u[-1] = 1
        span = np.minimum(cuts.searchsorted(np.arange(len(u)), "right"), len(cuts) - 1) - 1
        missing = np.unique(span[abs(curve(feet) - points) > distance])
        if not len(missing):
            spans = bernstein.from_bspline(curve.c, curve.t, 0.0, 1.0)[0]
            spans[0, 0], spans[-1, -1] = (spans[0, 0],) * 2 if periodic else points[[0, -1]]
            return Spline(spans.tolist()) if _advances(curve, u) else None
        # A span with too few points to halve is helped by its neighbours.
        wide = indices(np.diff(cuts) >= 2 * LEAST_POINTS)
        helping = np.setdiff1d(missing, wide)[:, None] + [-1, 1]
        halved = np.intersect1d(np.append(missing, helping), wide)
        if not len(halved):
            break
        cuts = np.sort(np.append(cuts, (cuts[halved] + cuts[halved + 1]) // 2))
    return None


def _least_squares(points: Array, weights: Array, u: Array, knots: Array, periodic: bool) -> BSpline:
    samples = xy(points).T
    (knots, (x, y), _), _ = splprep(samples, weights, u, t=np.pad(knots, 3, "edge"), task=-1, per=periodic, quiet=1)
    return BSpline(knots, x + 1j * y, 3, "periodic" if periodic else True)


def _feet(curve: BSpline, points: Array, u: Array, periodic: bool) -> Array:
    """Parameters that are one step nearer to the feet of the points. The ends of an open curve stay."""
    velocity = curve(u, 1)
    feet = u + dot(velocity, points - curve(u)) / (abs(velocity) ** 2 + TINY)
    return feet if periodic else np.concatenate([[0], feet[1:-1].clip(0, 1), [1]])


def _advances(curve: BSpline, u: Array) -> bool:
    """Whether it goes straight from each point to the next, without a loop or a cusp between."""
    velocity = curve(np.interp(np.arange(2 * len(u) - 1) / 2, np.arange(len(u)), u), 1)
    return bool((abs(cross(velocity[:-1], velocity[1:])) < dot(velocity[:-1], velocity[1:])).all())
