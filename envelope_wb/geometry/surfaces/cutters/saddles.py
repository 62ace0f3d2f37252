"""Faces for the instants at which the characteristic curve crosses itself on the tool.

That happens where a band of parallels loses its contact, and where a whole parallel slides. Just before and after,
the curve is a hyperbola xy = t. The envelope is smooth there, but no parametrisation by time is. So for a short
while it is taken as the zero set of the normal velocity over the places (s, θ, t), which is regular. A Coons patch
between exact borders is projected onto that set.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....errors import ToleranceError
from ....texts import tr
from ...arrays import TINY, Array, wrapped
from ...splines.roots import solve_rising
from ..charts import EXTRAPOLATION, LIMIT_STEP
from ..movement import moved
from ..scanning import eased, paced
from .contacts import NOISE, Contact, Regime
from .meridians import revolved
from .strips import EASED_STEP, Strip

# An end of an epoch is looked at from this share of it away.
NEAR = 1e-9

# There W has vanished if it is below the first share of its usual size, and marks have met within the second number.
VANISHED, MET = 1e-6, 1e-3

# A limit is extrapolated from this long after the saddle at least, since the time of that has its own error.
LEAST_TIME = 1e-11

# Wings last until the twist, of unit speed, has changed by this much, and for this share of their epoch at most.
MOST_CHANGE, MOST_SHARE = 0.1, 0.4

# Meanwhile the border that starts at the saddle may move by this many radians.
MOST_DRIFT = 0.2

# An elbow is looked for at these shares of a wing.
ELBOW_SEARCH = np.geomspace(1e-5, 0.6, 64)

# The projection measures in the extent of the wing, but prefers a change of age, which alone helps at a saddle.
AGE_UNIT = 4.0

# Beside a flat face W is small, and so is the reach of a saddle. A wing is this many times that share of |W| wide.
WIDTH = 4.0

# The projection starts with about two digits, and takes its direction from differences over this step.
SECANT_STEPS, DIFFERENCE = 10, 1e-7

# A place is on the envelope if its normal velocity is below this share of the tool's speed.
SETTLED = 1e-9


class Cut(NamedTuple):
    """A border at `share` + `drift` √t of the way along a strip's arc, which may start `at_saddle`."""

    share: float
    drift: float
    at_saddle: bool


@dataclass(frozen=True)
class Wing:
    """The part of a strip between two `cuts`, from the time of a saddle, at v = 0, for a signed `duration`."""

    strip: Strip
    time: float
    duration: float
    cuts: tuple[Cut, Cut]

    breaks = (np.array([0.0, 1.0]), np.array([0.0, 1.0]))

    def __call__(self, u: Array, v: Array) -> Array:
        u, v = u.ravel(), v.ravel()
        first, last = self.cuts
        triangle = first.at_saddle and last.at_saddle and first.share == last.share and not first.drift * last.drift
        blended = (first.at_saddle or last.at_saddle) and not triangle
        places = self._blended(u, v) if blended else _polar(self._exact(u, v))
        return self._points(places.reshape(-1, 3)).reshape(places.shape)

    def _blended(self, u: Array, v: Array) -> Array:
        both = np.array([0.0, 1.0])
        ends = self._exact(np.r_[both, u], both)
        # A border that starts at the saddle grows with the root of the time, and any other with the time.
        sides = self._exact(both, np.r_[v, np.sqrt(v)]).reshape(2, 2, len(v), -1)
        sides = np.array([sides[k, 0 if cut.at_saddle else 1] for k, cut in enumerate(self.cuts)])
        across, along = np.column_stack([1 - u, u]), np.column_stack([1 - v, v])
        places = _polar(along @ ends[2:] + np.tensordot(across, sides - along @ ends[:2], 1))
        corners = ends[:2].reshape(4, -1)
        units = np.array([np.ptp(corners[:, 0]), np.hypot(*np.ptp(corners[:, 1:3], axis=0)), AGE_UNIT])
        if (inner := np.outer((u > 0) & (u < 1), (v > 0) & (v < 1))).any():
            places[inner] = self._projected(places[inner], units)
        return places

    def start(self, roots: Array) -> Array:
        """The places on the first cut, as `_exact` gives them."""
        return self._exact(np.zeros(1), roots)[0]

    def elbows(self) -> Iterator[Cut]:
        """Cuts through the sharp bend of a curve that leaves the saddle along a parallel, and then turns off it."""
        for own, other in (self.cuts, self.cuts[::-1]):
            if own.at_saddle and not own.drift and own.share != other.share:
                offsets = (other.share - own.share) * ELBOW_SEARCH
                twists, bounds = self.strip.epoch.bounds(self.time + self.duration * np.array([1, 1 / 16]))
                low, high = bounds[:, self.strip.number : self.strip.number + 2].T[..., None]
                s = (low + (high - low) * (own.share + offsets)).ravel()
                point, middle, half = self.strip.epoch.contact.arcs(s, twists.repeat(len(offsets), axis=0))
                point, angle = point.reshape(2, -1), np.unwrap((middle + self.strip.side * half).reshape(2, -1))
                across = abs(np.diff(point)) > point.real[:, 1:] * abs(np.diff(angle))
                late, early = offsets[across.argmax(axis=1)]
                if across.any(axis=1).all() and late / early > 2:
                    yield Cut(own.share, float(late), True)

    def _points(self, places: Array) -> Array:
        (progress, angle, age), contact = places.T, self.strip.epoch.contact
        poses = contact.cutting.movement.poses(self.time + self.duration * age)
        return moved(poses, revolved(contact.zone.at(contact.zone.parameters(progress))[0], angle))

    def _exact(self, u: Array, roots: Array) -> Array:
        """(progress, cos θ, sin θ, age) on the curves whose ages, as shares of the duration, have the given `roots`."""
        on_parallel = self.cuts[0].share == self.cuts[1].share
        step = max(LIMIT_STEP if on_parallel else EASED_STEP, np.sqrt(LEAST_TIME / abs(self.duration)))
        asked = np.r_[step * np.arange(1, 4), np.where(roots > 0, roots, 1)]
        twists, bounds = self.strip.epoch.bounds(self.time + self.duration * asked**2)
        low, high = bounds[:, self.strip.number : self.strip.number + 2].T
        first, last = (low + (high - low) * (cut.share + cut.drift * asked) for cut in self.cuts)
        s, angle = (self._by_angle if on_parallel else self._by_distance)(u, twists, first, last)
        if on_parallel:  # The limit is that parallel, but near a saddle the curves tend to it too unevenly to tell.
            s[:, :3] = first[:3]
        progress = self.strip.epoch.contact.zone.progress(s.ravel()).reshape(s.shape)
        places = np.stack(np.broadcast_arrays(progress, np.cos(angle), np.sin(angle), asked**2), axis=2)
        return np.where((roots > 0)[:, None], places[:, 3:], (EXTRAPOLATION @ places[:, :3])[:, None])

    def _angles(self, s: Array, twists: Array, ends: tuple[Array, Array]) -> Array:
        """Of the contact on the parallels. `ends` mark those that are on the first cut, and on the second."""
        strip = self.strip
        _, middle, half = strip.epoch.contact.arcs(s, twists)
        marks = strip.number > 0 and self.cuts[0][:2] == (0, 0), strip.number < strip.epoch.marks
        turning = (ends[0] & marks[0]) | (ends[1] & (marks[1] and self.cuts[1][:2] == (1, 0)))
        return middle + strip.side * np.where(turning, np.pi * np.round(half / np.pi), half)

    def _by_distance(self, u: Array, twists: Array, first: Array, last: Array) -> tuple[Array, Array]:
        def places(row: Array, t: Array) -> tuple[Array, Array]:
            s = first[row] + (last - first)[row] * eased(eased(t))
            return s, self._angles(s, twists[row], (t == 0, t == 1))

        def curves(row: Array, t: Array) -> Array:
            s, angle = places(row, t)
            return revolved(self.strip.epoch.contact.zone.at(s)[0], angle)

        s, angle = places(np.tile(np.arange(len(twists)), len(u)), paced(curves, len(twists), u).ravel())
        return s.reshape(len(u), -1), angle.reshape(len(u), -1)

    def _by_angle(self, u: Array, twists: Array, first: Array, last: Array) -> tuple[Array, Array]:
        """For a curve that hugs a parallel, where s tells little about θ."""
        every = np.ones(len(twists), bool)
        start, stop = self._angles(first, twists, (every, ~every)), self._angles(last, twists, (~every, every))
        # It may turn by half a circle, so the way round is taken from the parallel itself.
        between = (
            self._angles(np.full(len(twists), self.cuts[0].share), twists, (~every, ~every))
            if self.cuts[0].drift * self.cuts[1].drift
            else start
        )
        angle = (start + wrapped(np.array([between - start, stop - between])).sum(axis=0) * u[:, None]).ravel()
        row, share = np.tile(np.arange(len(twists)), len(u)), u.repeat(len(twists))

        def velocity(k: Array, t: Array) -> Array:
            return self.strip.epoch.contact.normal_velocity(
                first[row[k]] + (last - first)[row[k]] * t, angle[k], twists[row[k]]
            )

        inner = np.flatnonzero((share > 0) & (share < 1))
        zeros, ones = np.zeros(len(inner)), np.ones(len(inner))
        rise = velocity(inner, ones) - velocity(inner, zeros)

        def excess(k: Array, t: Array) -> tuple[Array, Array]:
            step = np.where(t < 0.5, MET, -MET)
            here = velocity(inner[k], t)
            return here / rise[k], (velocity(inner[k], t + step) - here) / (step * rise[k])

        share[inner] = solve_rising(excess, zeros, ones, share[inner], precision=SETTLED / 100)
        return first + (last - first) * share.reshape(len(u), -1), angle.reshape(len(u), -1)

    def _projected(self, places: Array, units: Array) -> Array:
        """Along the gradient at the start, by the secant method. So the result is a smooth function of the start."""
        contact = self.strip.epoch.contact

        def velocity(places: Array) -> Array:
            progress, angle, age = places.reshape(-1, 3).T
            twists = contact.cutting.twists(self.time + self.duration * age)
            return contact.normal_velocity(contact.zone.parameters(progress), angle, twists).reshape(places.shape[:-1])

        steps = np.where(places < 1 - DIFFERENCE, DIFFERENCE, -DIFFERENCE)
        here, *beside = velocity(places + steps * np.eye(4, 3, -1)[:, None])
        gradient = (beside - here).T / steps * units
        direction, slope = units * gradient, (gradient**2).sum(axis=1) + TINY
        places, busy = places.copy(), np.arange(len(places))
        for _ in range(SECANT_STEPS):
            move = -here[busy] / slope[busy]
            places[busy] += move[:, None] * direction[busy]
            there = velocity(places[busy])
            slope[busy], here[busy] = (there - here[busy]) / (move + TINY) + TINY, there
            if not len(busy := busy[abs(there) > SETTLED / 1000]):
                break
        if (astray := ~(abs(here) <= SETTLED)).any():
            raise ToleranceError(
                tr(
                    "The tool's contact with its envelope crosses itself near {at}, and cannot be followed there. "
                    "Change the motion slightly."
                ),
                self._points(places[astray][:1]),
            )
        return places


def _polar(places: Array) -> Array:
    """With θ for its cosine and its sine."""
    return np.stack([places[..., 0], np.arctan2(places[..., 2], places[..., 1]), places[..., 3]], axis=-1)


def around_saddles(strip: Strip) -> Iterator[Strip | Wing]:
    """The same surface, with wings at each end of the strip that has a saddle."""
    epoch, contact = strip.epoch, strip.epoch.contact
    ends, easing = [epoch.first, epoch.last], list(epoch.easing)
    if strip.side and contact.regime in (Regime.GENERAL, Regime.SKEW) and not contact.zone.rim:
        for end, (time, other) in enumerate(((epoch.first, epoch.last), (epoch.last, epoch.first))):
            if any(cut.at_saddle for cut in _cuts(strip, time, other - time)):
                duration = _duration(strip, time, other)
                time = _polished(strip, time, duration)
                cuts = _cuts(strip, time, duration)
                for pair in list(pairwise(cuts)):
                    cuts += Wing(strip, time, duration, pair).elbows()
                yield from (Wing(strip, time, duration, pair) for pair in pairwise(sorted(cuts)))
                ends[end], easing[end] = time + duration, False
    yield replace(strip, epoch=replace(epoch, first=ends[0], last=ends[1], easing=(easing[0], easing[1])))


def _polished(strip: Strip, time: float, duration: float) -> float:
    """The time at which two marks meet, by a step of Newton's method. Counting them gives only some 12 digits of it."""
    contact = strip.epoch.contact
    twists = contact.cutting.twists(time + duration * np.array([0, DIFFERENCE * 100]))
    if not len(s := contact.pinches(twists[:1], VANISHED)):
        return time
    _, w, a = contact.advance(s[[0, 0]], twists)
    now, later = abs(w) * np.sqrt(1 + NOISE) - abs(a)
    shift = duration * DIFFERENCE * 100 * now / (now - later + TINY)
    return float(time + shift) if abs(shift) < LEAST_TIME / 2 else time


def _duration(strip: Strip, time: float, other: float) -> float:
    """It keeps to one span of the motion, as a joint would run askew across the wings."""
    cutting = strip.epoch.contact.cutting
    joints = cutting.movement.within(strip.epoch.first, strip.epoch.last)
    longest = min(MOST_SHARE * (other - time), joints[1 if other > time else -2] - time, key=abs)
    durations = longest * 0.5 ** np.arange(10)
    twists = cutting.twists(time + np.r_[EASED_STEP * longest, durations])
    hasty = cutting.speeds(twists[1:] - twists[0]) > MOST_CHANGE
    for cut in _cuts(strip, time, longest):
        if cut.at_saddle and not cut.drift:
            places = Wing(strip, time, longest, (cut, cut)).start(np.sqrt(np.r_[0, durations / longest]))
            hasty |= np.linalg.norm(places[1:, :3] - places[0, :3], axis=1) > MOST_DRIFT
    return float(durations[hasty[:-1].sum()])


def _cuts(strip: Strip, time: float, duration: float) -> list[Cut]:
    """The strip's own borders, and between them one from each saddle at that time."""
    epoch, number = strip.epoch, strip.number
    twists = epoch.contact.cutting.twists(time + duration * np.array([NEAR, MOST_SHARE]))
    row, marks = epoch.contact.marks(twists)
    if (np.bincount(row, minlength=2) != epoch.marks).any():
        return []
    bounds = np.pad(marks.reshape(2, -1), ((0, 0), (1, 1)), constant_values=(0, 1))
    low, high = bounds[:, number : number + 2].T
    if high[0] - low[0] < MET:
        return []
    point, w, _ = epoch.contact.advance(np.linspace(low, high, 9).T.ravel(), twists.repeat(9, axis=0))
    sizes = abs(w).reshape(2, 9) / (abs(w).reshape(2, 9).max(axis=1, keepdims=True) + TINY)
    off_axis = point.real[[0, 8]] > VANISHED * epoch.contact.cutting.tool.size
    sides = []
    for end, (own, beyond) in enumerate(((number, number - 1), (number + 1, number + 2))):
        if off_axis[end] and sizes[0, -end] < VANISHED:  # The whole parallel slides, and the curve turns onto it.
            drift = min(float(np.sqrt(sizes[1, -end])), MOST_SHARE)
            sides.append([Cut(end, 0, False), Cut(end, -drift if end else drift, True)])
        else:
            met = 0 < beyond <= epoch.marks and abs(bounds[0, own] - bounds[0, beyond]) < MET
            sides.append([Cut(end, 0, bool(met and off_axis[end]))])
    pinches = (epoch.contact.pinches(twists[:1], VANISHED) - low[0]) / (high[0] - low[0])
    inner = [Cut(float(share), 0, True) for share in pinches if MET < share < 1 - MET]
    if epoch.contact.regime is Regime.SKEW:
        inner += _pivot_cuts(epoch.contact, twists, abs(w).reshape(2, 9).max(axis=1))
    cuts = [*sides[0], *inner, *sides[1][::-1]]
    shares = np.array([cut.share for cut in cuts])
    reach = WIDTH * abs(epoch.contact.advance(low[0] + (high - low)[0] * shares, twists[[0] * len(cuts)])[1])
    for cut, width in zip(list(cuts), (reach / abs(w[:9]).max()).tolist()):
        for way in (-1, 1) if cut.at_saddle and not cut.drift else ():
            room = way * (shares - cut.share)
            if room.max() > 0 and room[room > 0].min() > 3 * width:
                cuts.append(Cut(cut.share + way * width, 0, False))
    return sorted(cuts)


def _pivot_cuts(contact: Contact, twists: Array, usual: Array) -> Iterator[Cut]:
    """Both ways from each inner parallel that slides under the first of two twists, as the tool pivots for an instant.

    There the curve runs along half the parallel, between two saddles. `usual` (2,) is the size of W under each twist.
    """
    for share in replace(contact, regime=Regime.PLANAR).marks(twists[:1])[1].tolist():
        now, later = abs(contact.advance(np.full(2, share), twists)[1]) / (usual + TINY)
        if VANISHED < share < 1 - VANISHED and now < VANISHED < later:
            for room in (-share, 1 - share):
                yield Cut(share, float(np.clip(MOST_SHARE * room, -np.sqrt(later), np.sqrt(later))), True)
