"""Follows the characteristic curves of a body through time. Each sweeps one *ribbon* of the envelope while it lives.

Times are added between any two whose curves do not plainly continue one another. That closes in on each event at
which a curve is born, dies or is joined up anew, and leaves all other curves whole.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebfit, chebval
from scipy.spatial import cKDTree

from ...arrays import TINY, Array, best_of_each, marked
from ...pipes.vectors import length
from ...splines import bernstein
from ..scanning import eased, uneased
from . import volumes
from .characteristics import Characteristics, Intricate
from .maps import Body

# Curves are compared at these shares of their lengths.
MARKS = np.linspace(0, 1, 9)

# A curve continues another if it is within these shares of its length and of the body's radius, together, and within
# the third share of the way to any other.
STRIDE, LEEWAY, LEAD = 0.2, 0.02, 0.4

# An interval in doubt is cut into so many parts.
PARTS = 4

# Next to an event a curve moves like the root of the time. So that is narrowed to this share of the square of the
# tolerance over the size, or to the second number.
NARROWED, BRIEFEST = 2e-5, 1e-15

# A curve that lives for less time than this, and hardly moves, has come from the noise around an event.
FLICKER = 1e-6

# An event costs about a third of a second. With more than these, tiles are far quicker, and no longer far more.
MOST_EVENTS = 50

# The seam of a closed ribbon may stray by this angle from running straight along it.
SWAY = 0.1

# A ribbon that needs more samples across has a kink that wanders, as a knot line of the face makes it.
MOST_SAMPLES = 1500

# A zero set is singular where the Jacobian's slope is below this share of its range in the block.
LEVEL = 1e-4


class Surprise(Exception):
    """At these times the curves are not like those before and after, so an event has been stepped over."""

    def __init__(self, times: Array) -> None:
        self.times = times


class Match(NamedTuple):
    """A `curve` is passed through at the shares `phase + sense × share`. It is `distance` from the marks it matches."""

    curve: Array
    sense: Array
    phase: Array
    distance: Array
    next_best: Array


@dataclass(frozen=True)
class Ribbon:
    """At the rising `times` its curve has the `marks` (times, ·, 3). Its sides have kinks at the times `corners`.

    Its parameters run from 0 to 1: u in time, and v along the curve. Time is `easing` in and out where the curve
    moves like a square root.
    """

    body: Body
    source: Characteristics
    times: Array
    marks: Array
    closed: bool
    corners: Array
    easing: tuple[bool, bool] = (False, False)

    @property
    def joints(self) -> tuple[Array, Array]:
        """The u and the v between which it is smooth."""
        joints = np.union1d(self.body.times, self.corners)
        shares = (joints - self.times[0]) / np.ptp(self.times)
        inner = shares[(np.diff(shares, prepend=-1) > 1e-6) & (shares > 1e-5) & (shares < 1 - 1e-5)]
        return np.r_[0, uneased(inner, *self.easing), 1], np.array([0.0, 1.0])

    @property
    def flickers(self) -> bool:
        points = self.body.posed(self.marks.swapaxes(0, 1), self.times)
        return bool(np.ptp(self.times) <= FLICKER and length(points - points[:, :1]).max() <= self.source.tolerance / 4)

    def time(self, u: Array) -> Array:
        return np.clip(self.times[0] + np.ptp(self.times) * eased(u, *self.easing), self.times[0], self.times[-1])

    def points(self, u: Array, v: Array) -> Array:
        return self.body.posed(self.source.points(*self._on_curves(u, v)), self.time(u))

    def leans(self, u: Array, v: Array) -> Array:
        """As `Body.leans`, but NaN where the zero set is singular, as it is on a pole."""
        piece, t = self.source.located(*self._on_curves(u, v))
        patch, span = self.source.pieces.patch[piece], self.source.span(self.time(u))
        places = bernstein.evaluate(self.source.pieces.places[piece], t).clip(0, 1)
        slopes = np.zeros(places.shape)
        for one, during in set(zip(patch.tolist(), span.tolist())):
            own, jacobian = (patch == one) & (span == during), self.source.jacobians[during][0][one]
            slopes[own] = volumes.gradient(jacobian, places[own]) / (np.ptp(jacobian) + TINY)
        return np.where(length(slopes)[:, None] > LEVEL, self.body.leans(patch, span, places, slopes), np.nan)

    def _on_curves(self, u: Array, v: Array) -> tuple[Array, Array]:
        lines, line = np.unique(u, return_inverse=True)
        if len(v) > MOST_SAMPLES * len(lines):
            raise Intricate
        times = self.time(lines)
        after = np.searchsorted(self.times[1:-1], times) + 1
        share = ((times - self.times[after - 1]) / (self.times[after] - self.times[after - 1]))[:, None, None]
        expected = self.marks[after - 1] * (1 - share) + self.marks[after] * share
        found = _matches(self.source, times, expected, np.full(len(times), self.closed))
        counts = self.source.counts(np.concatenate([times, self.times[after - 1], self.times[after]])).reshape(3, -1)
        odd = (counts[0] != counts[1:]).all(axis=0) & (np.diff(self.times)[after - 1] > FLICKER)
        if (odd := odd | (found.distance > 2 * _stride(self.source, found.curve))).any():
            raise Surprise(times[odd])
        if not self.closed:
            return found.curve[line], found.phase[line] + found.sense[line] * v
        phase = _phases(self.source.curves.harmonic[found.curve], found.sense, chebval(2 * lines - 1, self._seam).T)
        return found.curve[line], (phase[line] + found.sense[line] * v) % 1

    @cached_property
    def _seam(self) -> Array:
        """A Chebyshev series in u for a Fourier coefficient that the curves are kept in phase with.

        It needs only to be smooth, and roughly that of the marks.
        """
        wanted = _harmonic(self.marks)
        wanted = wanted / (np.linalg.norm(wanted, axis=1, keepdims=True) + TINY)
        x = 2 * uneased((self.times - self.times[0]) / np.ptp(self.times), *self.easing) - 1
        for degree in 2 ** np.arange(10) - 1:
            nodes = np.cos(np.linspace(0, np.pi, 4 * degree + 9))
            series = chebfit(nodes, np.column_stack([np.interp(nodes, x, each) for each in wanted.T]), degree)
            turn = (chebval(x, series).T.conj() * wanted).sum(axis=1)
            if abs(np.angle(turn)).max() <= SWAY and turn.real.min() > 0.7:
                return series
        raise Intricate


def ribbons(body: Body, source: Characteristics, samples: Array) -> list[Ribbon]:
    """Of the curves that exist at one of the rising `samples`, or at any time that is looked at because of those."""
    narrowest = max(NARROWED * (source.tolerance / source.body.radius) ** 2, BRIEFEST)
    steps: list[_Steps] = []
    low, high = samples[:-1], samples[1:]
    while len(low):
        step, doubtful = _stepped(source, low, high, narrowest)
        steps.append(step)
        if (doubtful & (high - low < 100 * FLICKER)).sum() > MOST_EVENTS:
            raise Intricate
        cuts = low[doubtful, None] + (high - low)[doubtful, None] * np.linspace(0, 1, PARTS + 1)
        cuts[:, -1] = high[doubtful]
        low, high = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
    found = [each for each in _followed(body, source, _Steps(*map(np.concatenate, zip(*steps)))) if not each.flickers]
    probes = [_next_to_ends(ribbon, narrowest) for ribbon in found]
    trace_ahead(found, dict(enumerate(probes)))
    return list(map(_with_easing, found, probes))


def trace_ahead(found: list[Ribbon], wanted: dict[int, Array]) -> None:
    """Traces the curves at the given u of some of the ribbons, which have one source, all at once."""
    if wanted:
        found[0].source.at(np.concatenate([found[k].time(u) for k, u in wanted.items()]))


class _Steps(NamedTuple):
    """Each curve `before` goes on as the one `after`, with a sense and a phase. It may turn a `corner` on the way."""

    before: Array
    after: Array
    sense: Array
    phase: Array
    corner: Array


def _stepped(source: Characteristics, low: Array, high: Array, narrowest: float) -> tuple[_Steps, Array]:
    """The steps across the intervals of time that are settled, and a mask of the others."""
    source.at(np.append(low, high))
    (interval, curve), (later, _) = source.at(low), source.at(high)
    curves, marks = source.curves, source.points(curve[:, None], MARKS)
    found = _matches(source, high[interval], marks, curves.closed[curve])
    stride = np.minimum(_stride(source, curve), LEAD * found.next_best)
    plain = (found.distance <= stride) & (np.bincount(found.curve, minlength=len(curves.first) + 1)[found.curve] == 1)
    # Where two curves come close and swap their tails, each may be much as it was. But an end has jumped.
    opened = np.flatnonzero(plain & ~curves.closed[curve])
    if len(opened):
        apart = (10 * source.body.radius * interval[opened]).repeat(2)
        ends = np.column_stack([marks[opened][:, [0, -1]].reshape(-1, 3), apart])
        shares = found.phase[opened, None] + found.sense[opened, None] * [0, 1]
        moved = np.column_stack([source.points(found.curve[opened, None], shares).reshape(-1, 3), apart])
        jumped = length(moved - ends) > cKDTree(ends).query(moved)[0] + 2 * source.accuracy
        plain[opened[jumped.reshape(-1, 2).any(axis=1)]] = False

    borders = np.where(found.sense[:, None] > 0, curves.borders[found.curve], curves.borders[found.curve, ::-1])
    corner, close = (borders != curves.borders[curve]).any(axis=1), found.distance <= source.tolerance / 10
    doubtful = np.bincount(interval, minlength=len(low)) != np.bincount(later, minlength=len(low))
    doubtful |= marked(len(low), interval[~plain | (corner & ~close)])
    narrow = high - low <= PARTS * narrowest
    taken = np.where(doubtful[interval], narrow[interval] & plain & close, True)
    return _Steps(*(column[taken] for column in (curve, *found[:3], corner))), doubtful & ~narrow


def _stride(source: Characteristics, curve: Array) -> Array:
    return STRIDE * source.curves.length[curve] + LEEWAY * source.body.radius


def _matches(source: Characteristics, times: Array, marks: Array, closed: Array) -> Match:
    """For each row of marks, the curve of its time that is most like it. With none, the distance is infinite."""
    row, curve = source.at(times)
    alike = source.curves.closed[curve] == closed[row]
    row, curve, sense = row[alike].repeat(2), curve[alike].repeat(2), np.tile([1, -1], alike.sum())
    phase = np.where(closed[row], _phases(source.curves.harmonic[curve], sense, _harmonic(marks)[row]), sense < 0)
    shares = phase[:, None] + sense[:, None] * MARKS
    shares = np.where(closed[row, None], shares % 1, shares)
    distance = length(source.points(curve[:, None], shares) - marks[row]).max(axis=1, initial=0)

    best = best_of_each(row, -distance)
    found = Match(*(np.full(len(times), blank) for blank in (0, 0, 0.0, np.inf, np.inf)))
    for column, values in zip(found, (curve, sense, phase, distance)):
        column[row[best]] = values[best]
    distance[best] = np.inf
    np.minimum.at(found.next_best, row, distance)
    return found


def _harmonic(marks: Array) -> Array:
    return np.exp(-2j * np.pi * MARKS[:-1]) @ marks[:, :-1]


def _phases(harmonics: Array, senses: Array, wanted: Array) -> Array:
    """The shares at which closed curves must start, for their Fourier coefficients to be in phase with those wanted."""
    own = np.where(senses[:, None] > 0, harmonics, harmonics.conj())
    return senses * np.angle((own.conj() * wanted).sum(axis=1)) / (2 * np.pi)


def _followed(body: Body, source: Characteristics, steps: _Steps) -> Iterator[Ribbon]:
    onward = {curve: step for curve, *step in zip(*(column.tolist() for column in steps))}
    firsts = np.setdiff1d(steps.before, steps.after)
    for first in firsts[np.argsort(source.pieces.time[source.curves.first[firsts]], kind="stable")].tolist():
        track = [(first, 1, 0.0, False)]
        while step := onward.get(track[-1][0]):
            (_, sense, phase, _), (curve, turn, shift, corner) = track[-1], step
            track.append((curve, sense * turn, shift + turn * phase, corner))
        curves, senses, phases, corners = map(np.array, zip(*track))
        closed, shares = bool(source.curves.closed[first]), phases[:, None] + senses[:, None] * MARKS
        times = source.pieces.time[source.curves.first[curves]]
        yield Ribbon(
            body,
            source,
            times,
            source.points(curves[:, None], shares % 1 if closed else shares),
            closed,
            times[corners],
        )


def _next_to_ends(ribbon: Ribbon, narrowest: float) -> Array:
    """For each end, its u, that as far within as the interval which is left out there, and two more."""
    steps = np.array([0, min(3 * PARTS * narrowest / np.ptp(ribbon.times), 0.5), 1e-6, 1e-4])
    return np.concatenate([steps, 1 - steps])


def _with_easing(ribbon: Ribbon, u: Array) -> Ribbon:
    """Also checks that the curve hardly moves in an interval as long as the one that is left out at each end."""
    points = ribbon.source.points(*ribbon._on_curves(u.repeat(len(MARKS)), np.tile(MARKS, len(u))))
    points = points.reshape(2, -1, len(MARKS), 3)
    lost, near, far = length(points[:, 1:] - points[:, :1]).max(axis=2).T
    if lost.max() > ribbon.source.tolerance / 4:
        raise Intricate
    at_start, at_end = ((near > far / 30) & (near > ribbon.source.accuracy)).tolist()
    return replace(ribbon, easing=(at_start, at_end))
