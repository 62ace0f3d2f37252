"""Motions that follow curves: along a path, and one curve rolling on another.

Both advance by equal arc lengths on their tracks. The time is divided into *legs*, which stay on one span of every
track, so the motion is analytic on each. Where a tangent jumps, a leg of no length pivots about the corner.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, floor, pi

import numpy as np

from ...errors import InputError
from ...texts import tr
from ..arrays import Array, wrapped
from ..pipes.vectors import dot
from .poses import carrying, rotations
from .tracks import Track

# A joint that turns by less than this many radians is smooth, and the shape goes straight on.
SMOOTH_JOINT = 1e-9

# Joints closer together than this share of the distance differ by rounding alone.
SAME_JOINT = 1e-13

# Pivoting through a full turn takes as long as this share of the distance. Even the slightest pivot takes as long as
# one of so many radians, which keeps its times apart.
FULL_TURN_TIME, QUICKEST_PIVOT = 0.5, 1e-3

# More legs than this come from a mistyped distance, and no tool would finish with them.
MAX_LEGS = 100_000


@dataclass(frozen=True)
class Passage:
    """The legs on one track: the span (n,) of each, and its parameters and distances (2, n) at both ends."""

    track: Track
    span: Array
    t: Array
    distance: Array

    @classmethod
    def between(cls, track: Track, stations: Array, slack: float) -> Passage:
        """The legs between rising distances, which may lap a closed track."""
        ends = np.array([stations[:-1], stations[1:]])
        if track.closed:
            ends -= np.floor(ends.mean(axis=0) / track.length) * track.length
        span = track.span_at(ends.mean(axis=0))
        # At a stop, the last bit of a distance is worth half the digits of a parameter.
        at_joint = abs(ends - track.joints[[span, span + 1]]) <= 2 * slack
        t = np.where(at_joint, [[0.0], [1.0]], [track.parameters(span, end) for end in ends])
        return cls(track, span, t, np.array([track.distances(span, end) for end in t]))

    def __getitem__(self, legs: Array) -> Passage:
        return Passage(self.track, self.span[legs], self.t[:, legs], self.distance[:, legs])

    def held(self, still: Array) -> Passage:
        """The same legs, of which the marked ones never leave their start."""
        return Passage(self.track, self.span, *(np.where(still, ends[0], ends) for ends in (self.t, self.distance)))

    @property
    def has_stop(self) -> Array:
        """Marks the legs on spans whose speed vanishes somewhere. Such a span is not analytic in its arc length."""
        return self.track.spine.stops[self.span].any(axis=1) & (self.distance[1] > self.distance[0])


@dataclass(frozen=True)
class Travel:
    """The shape keeps to a point that runs along the first track. On a second track, that point runs on the shape too.

    With an `axis` it also turns: with the first track's tangent, against the second's, and by `twists` (2, n), which
    go from one value to another over each leg.
    """

    passages: list[Passage]
    breaks: Array
    axis: Array | None
    twists: Array
    anchor: (
        Array  # the point of the shape that is on the track; or, for two tracks, the gap from the first to the second
    )

    def __call__(self, times: Array) -> Array:
        leg = np.clip(np.searchsorted(self.breaks, times, "right") - 1, 0, len(self.breaks) - 2)
        share = np.clip((times - self.breaks[leg]) / np.diff(self.breaks)[leg], 0, 1)
        passages = [passage[leg] for passage in self.passages]
        places = _places(passages, share)
        points = [passage.track.points(passage.span, t) for passage, t in zip(passages, places)]
        if self.axis is None:
            linear = np.broadcast_to(np.eye(3), (len(times), 3, 3))
        else:
            linear = rotations(self.axis, _heading(passages, places, self.axis) + _mix(self.twists[:, leg], share))
        if len(points) == 1:
            return carrying(linear, self.anchor, points[0])
        return carrying(linear, points[1], points[0] + self.anchor)


def following(path: Track, anchor: Array, axis: Array | None) -> Travel:
    """Takes `anchor` along the whole path. With the normal of the path's plane as `axis`, the shape turns with it."""
    legs, lengths = _legs([path], [0.0], path.length)
    if axis is None:
        return Travel(legs, _breaks(lengths), None, np.zeros((2, len(lengths))), anchor)
    first, last = (_heading(legs, [legs[0].t[end]], axis) for end in (0, 1))
    jumps = wrapped(np.concatenate([[0.0], np.roll(first, -1) - last]))
    jumps[-1] *= path.closed
    return _with_pivots(legs, lengths, axis, anchor, -first[0], jumps, gap=0.0)


def rolling(tracks: list[Track], contact: list[float], first: float, last: float, axis: Array, gap: float) -> Travel:
    """The second track rolls on the first, from the distance `first` beyond their `contact` to the greater `last`.

    They run the same way at the contact, which is given as a distance along each.
    """
    fixed, moving = (track.points(*track.locate(np.array([at])))[0] for track, at in zip(tracks, contact))
    legs, lengths = _legs(tracks, [at + first for at in contact], last - first)
    starts, ends = (_heading(legs, [passage.t[end] for passage in legs], axis) for end in (0, 1))
    # A curve that stands on a corner first tips onto its side. After a whole lap, it tips back as far as it stood.
    tip = float(wrapped(starts[0])) if first == 0 else 0.0
    onward = float(wrapped(_heading_beyond(tracks, [at + last for at in contact], axis) - ends[-1]))
    jumps = np.array([tip, *wrapped(starts[1:] - ends[:-1]), np.clip(onward - tip, min(onward, 0), max(onward, 0))])
    return _with_pivots(legs, lengths, axis, moving - fixed, -tip, jumps, gap)


def _legs(tracks: list[Track], starts: list[float], distance: float) -> tuple[list[Passage], Array]:
    """The passages over a distance from a start on each track, cut at every joint, and the lengths of the legs."""
    joints = []
    for track, start in zip(tracks, starts):
        laps = range(floor(start / track.length), ceil((start + distance) / track.length))
        if (laps.stop - laps.start) * len(track.joints) > MAX_LEGS and len(tracks) > 1:
            raise InputError(
                tr(
                    "Rolling for {distance:g} mm passes more than {most} joints. Roll a shorter way.",
                    distance=distance,
                    most=MAX_LEGS,
                )
            )
        joints.append((np.array(laps)[:, None] * track.length + track.joints - start).ravel())
    slack = SAME_JOINT * max(distance, *map(abs, starts))
    inner = np.sort(np.concatenate(joints))
    inner = inner[(inner > slack) & (inner < distance - slack) & (np.diff(inner, prepend=-np.inf) > slack)]
    stations = np.concatenate([[0.0], inner, [distance]])
    return [Passage.between(track, start + stations, slack) for track, start in zip(tracks, starts)], np.diff(stations)


def _with_pivots(
    legs: list[Passage], lengths: Array, axis: Array, anchor: Array, twist: float, jumps: Array, gap: float
) -> Travel:
    """Puts a pivot wherever the heading jumps. `jumps` (n + 1,) come before each leg, and after the last.

    Corners within `gap` of each other make one pivot, so that a square rolls smoothly over a row of catenaries.
    """
    corners = np.flatnonzero(abs(jumps) > SMOOTH_JOINT)
    stations = np.concatenate([[0.0], np.cumsum(lengths)])
    leads = np.diff(stations[corners], prepend=-np.inf) > gap
    pivots = np.bincount(corners[leads][np.cumsum(leads) - 1], jumps[corners], len(jumps))
    pivots = np.where(abs(pivots) > SMOOTH_JOINT, pivots, 0.0)
    # What is not made up by a pivot stays as a twist, which keeps the motion continuous.
    after = twist + jumps[0] + np.cumsum(pivots - jumps)
    before = after - pivots
    before[-1], after[-1] = after[-2], after[-2] + pivots[-1]

    # Pivots and legs alternate: pivot k holds at the start of leg k, and the last pivot at the end of the last leg.
    pivot_time = np.maximum(abs(pivots), QUICKEST_PIVOT) * (pivots != 0) * FULL_TURN_TIME * stations[-1] / (2 * pi)
    durations = _alternate(pivot_time, lengths)
    twists = np.array([_alternate(before, after[:-1]), _alternate(after, after[:-1])])
    kept = np.flatnonzero(durations > 0)
    passages = [_with_end(passage)[kept // 2].held(kept % 2 == 0) for passage in legs]
    return Travel(passages, _breaks(durations[kept]), axis, twists[:, kept], anchor)


def _with_end(passage: Passage) -> Passage:
    """One more leg, which starts where the last one ends."""
    extended = passage[np.append(np.arange(len(passage.span)), -1)]
    extended.t[0, -1], extended.distance[0, -1] = passage.t[1, -1], passage.distance[1, -1]
    return extended


def _places(passages: list[Passage], share: Array) -> list[Array]:
    """The parameters on each track, a share of the way through the legs.

    That is a share of the length, unless a track has a stop. Then its parameter sets the pace, which slows to rest.
    """
    leader, covered = np.full(len(share), -1), share.copy()
    for number, passage in enumerate(passages):
        leads = passage.has_stop & (leader < 0)
        led, leader[leads] = passage[leads], number
        start, end = led.distance
        covered[leads] = (led.track.distances(led.span, _mix(led.t, share[leads])) - start) / (end - start)
    places = []
    for number, passage in enumerate(passages):
        t, measured = _mix(passage.t, share), (leader != number) & (covered > 0) & (passage.t[1] > passage.t[0])
        t[measured] = passage.track.parameters(passage.span[measured], _mix(passage.distance, covered)[measured])
        places.append(t)
    return places


def _heading(passages: list[Passage], places: list[Array], axis: Array) -> Array:
    tangents = [passage.track.tangents(passage.span, t) for passage, t in zip(passages, places)]
    return _angle(tangents[1] if len(tangents) > 1 else passages[0].track.spine.tangents[0, 0], tangents[0], axis)


def _heading_beyond(tracks: list[Track], distances: list[float], axis: Array) -> float:
    """The heading with which the rolling would go on from the given distances."""
    tangents = []
    for track, distance in zip(tracks, distances):
        lapped = distance + 2 * SAME_JOINT * max(abs(distance), track.length)
        tangents.append(track.tangents(*track.locate(np.array([lapped]))))
    return float(_angle(tangents[1], tangents[0], axis)[0])


def _angle(source: Array, target: Array, axis: Array) -> Array:
    """The turn about `axis` from one vector to another."""
    return np.arctan2(np.cross(source, target) @ axis, dot(source, target))


def _mix(ends: Array, share: Array) -> Array:
    return ends[0] * (1 - share) + ends[1] * share


def _alternate(outer: Array, inner: Array) -> Array:
    return np.insert(outer, np.arange(1, len(outer)), inner)


def _breaks(durations: Array) -> Array:
    elapsed = np.concatenate([[0.0], np.cumsum(durations)])
    return elapsed / elapsed[-1]
