"""The envelope of a fan of rays, and the wave fronts that cross it at right angles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, cut_intervals, marked
from ..families.assembly import assembled
from ..families.envelope import MERGING, SPECK
from ..regions.arrangement import cluster
from ..splines.exact import ExactCurves, FreeForm, Jet, Paths, Portions
from ..splines.roots import smooth_sign_changes
from ..splines.segments import Segments
from .rays import Rays

# Rays that meet further away than this many times the mirror's size are parallel, unless the caller says how far to go.
HORIZON = 1000.0

# A caustic that passes the horizon is clipped at this many times the mirror's size, or its median focal distance.
USUAL_REACH = 2.0

# Third derivatives go into a caustic's speed, and second ones into its points. These have lost so many digits.
ROUNDING = 1e-13

# Newton's method may move a root by this much. On a part of a span this short, the ray's distance may be 0/0.
POLISH = 1e-3
SLIVER = 1e-9

# Each piece is sampled here, to tell whether it stands still and how far it is from the mirror.
SAMPLES = np.array([0.07, 0.29, 0.52, 0.73, 0.94])


class Figure(NamedTuple):
    """Branches, and the points into which whole stretches of the mirror are focused."""

    paths: Paths
    foci: Array


@dataclass(frozen=True)
class _OfRays(FreeForm):
    """One free-form piece for each span of the rays."""

    rays: Rays

    def __len__(self) -> int:
        return len(self.rays)


class Caustics(_OfRays):
    """Where neighbouring rays meet. The tangent is the ray, and the speed along it is signed."""

    def jet(self, index: Array, t: Array) -> Jet:
        fan = self.rays.fan(index, t)
        swing = np.where(fan.swing == 0, TINY, fan.swing)
        distance = fan.spread / swing
        speed = fan.slide + (fan.spread_rate - distance * fan.swing_rate) / swing
        return Jet(fan.foot + distance * fan.direction, fan.direction, speed)


@dataclass(frozen=True)
class Fronts(_OfRays):
    """The wave front that has come `advance` along the rays, since it left the source as if in their medium."""

    advance: float

    def jet(self, index: Array, t: Array) -> Jet:
        fan, light = self.rays.fan(index, t), self.rays.light
        distance = self.advance - light.ratio * light.travel(fan.foot)
        return Jet(fan.foot + distance * fan.direction, 1j * fan.direction, distance * fan.swing - fan.spread)


def caustic(rays: Rays, reach: float, virtual: bool, tolerance: float) -> Figure:
    """The envelope of the rays, up to `reach` along them, and as far behind the mirror if it may be `virtual`."""
    index, low, high, within = _clipped(rays, -reach if virtual else 0.0, reach)
    return _figure(Portions(Caustics(rays), index[within], low[within], high[within]), _size(rays), tolerance)


def anticaustic(rays: Rays, advance: float, tolerance: float) -> Figure:
    """A curve whose normals are the rays (Theorem 6.4). Its evolute is the caustic."""
    return _figure(Fronts(rays, advance), _size(rays), tolerance)


def usual_reach(rays: Rays) -> tuple[float, bool]:
    """A reach that takes in all of a bounded caustic and the near part of any other, and whether it clips."""
    size = _size(rays)
    index, _, _, within = _clipped(rays, -HORIZON * size, HORIZON * size)
    if not (marked(len(rays), index[within]) & marked(len(rays), index[~within])).any():
        return HORIZON * size, False
    distances = abs(_focal_distances(rays, *_sampling(len(rays))))
    return USUAL_REACH * float(
        np.maximum(size, np.median(np.append(distances[distances < HORIZON * size], size)))
    ), True


def _clipped(rays: Rays, least: float, greatest: float) -> tuple[Array, Array, Array, Array]:
    """The spans as parts (index, low, high), and marks on those whose rays meet between the two distances."""
    count = len(rays)

    def excess(index: Array, t: Array) -> tuple[Array, Array]:
        fan, limit = rays.fan(index % count, t), np.where(index < count, least, greatest)
        return fan.spread - limit * fan.swing, fan.spread_rate - limit * fan.swing_rate

    index, t = smooth_sign_changes(lambda *at: excess(*at)[0], 2 * count, ROUNDING * (greatest + _size(rays)))
    # Far out the caustic moves fast, so the roots need all their digits.
    for _ in range(2):
        value, slope = excess(index, t)
        t = np.clip(t - np.where(abs(value) < POLISH * abs(slope), value / (slope + TINY), 0), 0, 1)
    index, low, high = cut_intervals(count, index % max(count, 1), t)
    index, low, high = (column[high - low > SLIVER] for column in (index, low, high))
    distance = _focal_distances(rays, index, (low + high) / 2)
    return index, low, high, (distance >= least) & (distance <= greatest)


def _focal_distances(rays: Rays, index: Array, t: Array) -> Array:
    fan = rays.fan(index, t)
    return fan.spread / np.where(fan.swing == 0, TINY, fan.swing)


def _figure(curves: ExactCurves, size: float, tolerance: float) -> Figure:
    count, speck = len(curves.straight), SPECK * tolerance
    points = curves.jet(*_sampling(count)).point.reshape(count, len(SAMPLES))
    extent = float(abs(points).max(initial=size))
    paths = assembled(curves, min(MERGING * extent, speck), speck, ROUNDING * extent)

    # A sliver of a piece stays in one place too, but then it lies where pieces of a branch meet.
    foci = points[abs(points - points[:, :1]).max(axis=1) <= speck, 0]
    joints = Segments.between(paths.curves, paths.index, paths.t).point.ravel()
    place, _ = cluster(np.append(joints, foci), 4 * speck)
    places, first = np.unique(place[len(joints) :], return_index=True)
    return Figure(paths, foci[first[~np.isin(places, place[: len(joints)])]])


def _sampling(count: int) -> tuple[Array, Array]:
    return np.arange(count).repeat(len(SAMPLES)), np.tile(SAMPLES, count)


def _size(rays: Rays) -> float:
    """The diagonal of the box round the mirror."""
    ends = rays.spans.ends
    return float(np.hypot(np.ptp(ends.real), np.ptp(ends.imag))) if ends.size else 0.0
