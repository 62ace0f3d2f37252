"""Follows curves of solutions from seeds, by steps along the tangent and back onto the curve. All advance together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import BSpline, CubicHermiteSpline, make_interp_spline
from scipy.optimize import brentq

from ...arrays import TINY, Array, marked
from ...pipes.vectors import dot, length, unit
from ..passages import divided
from .family import Family
from .solving import Lost, System

# Steps aim at this turn, in radians, at which a quintic through them is right to nine digits. A half more is let pass.
TURN = 0.16

FIRST_STEP, SHORTEST_STEP, MOST_STEPS = 0.01, 1e-8, 5000

# From one node of a spline to the next, their distance changes by this share at most.
GRADE = 0.25

# The last step of a curve ends this far beyond its bounds.
OVERSHOOT = 3e-3

# A place this close to a curve is on it.
ON_CURVE = 2e-6

# A loop is given this many more nodes at each end, over which a spline forgets that it has ends.
WRAP = 10

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True, eq=False)
class Curve:
    """A spline of places, whose parameter is the arc length. It has `nodes` at `stations`, from one end to the other.

    A `closed` one ends where it starts. `crossed` tells that it may pass singular points, as where branches cross.
    """

    spline: BSpline
    stations: Array
    closed: bool
    crossed: bool = False

    @classmethod
    def through(cls, nodes: Array, closed: bool, crossed: bool = False) -> Curve:
        """The first node of a loop is not repeated."""
        nodes = nodes[np.arange(-WRAP, len(nodes) + WRAP + 1) % len(nodes)] if closed else nodes
        stations = np.append(0, length(np.diff(nodes, axis=0)).cumsum())
        spline = interpolant(stations, nodes)
        for _ in range(2):
            half = np.diff(stations) / 2
            speeds = length(spline(stations[:-1, None] + half[:, None] * (1 + _GAUSS_NODES), 1))
            stations = np.append(0, (half * (speeds @ _GAUSS_WEIGHTS)).cumsum())
            spline = interpolant(stations, nodes)
        return cls(spline, stations[WRAP:-WRAP] if closed else stations, closed, crossed)

    @cached_property
    def nodes(self) -> Array:
        return self.spline(self.stations)

    @property
    def length(self) -> float:
        return float(self.stations[-1] - self.stations[0])

    def at(self, shares: Array) -> Array:
        """Places at shares of the length."""
        return self.spline(self.stations[0] + self.length * (shares % 1 if self.closed else shares))

    def holds(self, places: Array) -> Array:
        """Marks the places that are on the curve. Each step that passes close by is tried, since it may double back."""
        spokes = length(places[:, None] - self.nodes)
        row, step = np.nonzero(spokes[:, :-1] + spokes[:, 1:] < 1.2 * np.diff(self.stations) + 2 * ON_CURVE)
        low, high = self.stations[step], self.stations[step + 1]
        s = (low + high + spokes[row, step] - spokes[row, step + 1]) / 2
        for _ in range(2):
            s = (s + dot(places[row] - self.spline(s), self.spline(s, 1))).clip(low, high)
        return marked(len(places), row[length(places[row] - self.spline(s)) < self._errors[step]])

    @cached_property
    def _errors(self) -> Array:
        """For each step, a generous bound on the spline's error: that of a cubic through the same nodes."""
        steps, middles = np.diff(self.stations), (self.stations[1:] + self.stations[:-1]) / 2
        order = min(4, self.spline.k)
        errors = np.pad(length(self.spline(middles, order)) * steps**order / 50, 2, "wrap" if self.closed else "edge")
        return ON_CURVE + np.lib.stride_tricks.sliding_window_view(errors, 5).max(axis=1)

    def within(self, room: Callable[[Array], Array]) -> Curve:
        """Without the overshoot of its first and its last step."""
        inside = np.flatnonzero(room(self.nodes) > 0)
        if not len(inside):
            return self
        stations = self.stations[max(inside[0] - 1, 0) : inside[-1] + 2].copy()
        for end, inner in ((0, 1), (-1, -2)):
            if room(self.spline(stations[end])) < 0:
                stations[end] = brentq(lambda s: room(self.spline(s)), *stations[[end, inner]])
        return replace(self, stations=stations)


@dataclass(frozen=True)
class Tracer:
    """For a `system` whose solutions are curves, as far as the `room` is positive.

    `settle` takes places to solutions, and marks its successes. A step that reverses the orientation of the curve has
    either jumped to another branch or passed a true crossing, and `may_cross(middles, lengths)` tells which.
    """

    family: Family
    system: System
    settle: Callable[[Array], tuple[Array, Array]]
    room: Callable[[Array], Array]
    may_cross: Callable[[Array, Array], Array] | None

    def complete(self, groups: Sequence[list[Curve]], seeds: Sequence[Array]) -> list[int]:
        """Adds curves to each group until all of its seeds are on one. Gives the numbers of the groups that grew."""
        left = [_off(curves, places[self.room(places) > 0]) for curves, places in zip(groups, seeds)]
        grown = [k for k, places in enumerate(left) if len(places)]
        while busy := [k for k in grown if len(left[k])]:
            walks = self._walks(np.array([left[k][0] for k in busy]))
            guesses = [_graded(walk) for walk in walks]
            places, found = self.settle(np.vstack(guesses))
            places = np.where(found[:, None], places, np.vstack(guesses))
            for k, walk, nodes in zip(busy, walks, np.split(places, np.cumsum([len(each) for each in guesses])[:-1])):
                curve = Curve.through(nodes, walk.closed, self.may_cross is not None)
                groups[k].append(curve if walk.closed else curve.within(self.room))
                left[k] = _off(groups[k][-1:], left[k][1:])
        return grown

    def _walks(self, seeds: Array) -> list[_Walk]:
        """Walker k sets out from seed k, and walker k + n goes the other way. On a loop, they stop when they meet."""
        count, stride = len(seeds), self.family.fence.stride
        tangent, sense = self._directions(seeds)
        place, tangent, sense = np.vstack([seeds, seeds]), np.vstack([tangent, -tangent]), np.append(sense, -sense)
        busy, step, twin = np.arange(2 * count), np.full(2 * count, FIRST_STEP), np.roll(np.arange(2 * count), count)
        closed = np.zeros(2 * count, bool)
        walkers, trail = [busy], [np.stack([place, tangent], axis=1)]
        for _ in range(MOST_STEPS):
            # Twins that face each other take short steps, or they might pass unnoticed.
            gap = place[twin[busy]] - place[busy]
            facing = np.minimum(dot(unit(gap), tangent[busy]), -dot(unit(gap), tangent[twin[busy]])) > np.cos(TURN)
            closed[busy] = facing & (length(gap) < 1.2 * np.minimum(step[busy], step[twin[busy]]))
            ahead_of_it = dot(unit(gap), tangent[busy]) > 0.7
            size = np.minimum(step[busy], np.where(ahead_of_it, 0.35 * length(gap), np.inf))[~closed[busy]]
            if not len(busy := busy[~closed[busy]]):
                break
            here, size = place[busy], self._shortened(place[busy], tangent[busy], size)
            guess = here + size[:, None] * tangent[busy]
            there, good = self.settle(guess)
            ahead, orientation = self._directions(there)
            flip = np.where(dot(ahead, tangent[busy]) < 0, -1, 1)
            ahead, orientation = ahead * flip[:, None], orientation * flip
            turn = np.maximum(length(ahead - tangent[busy]), 2 * length(there - guess) / size)
            ratio = orientation / sense[busy]
            if not self.may_cross:
                # Gradients that fade warn of a bend that is too small to be seen from afar.
                turn = np.maximum(turn, TURN * abs(np.log2(abs(ratio) + TINY)))
            good &= turn < 1.5 * TURN
            if (reverses := good & (ratio < 0)).any():
                middles = (here + there)[reverses] / 2
                good[reverses] = self.may_cross(middles, size[reverses]) if self.may_cross else False
            step[busy] = np.minimum(size * np.where(good, np.minimum(TURN / (turn + TINY), 2), 0.37), stride)
            moved = busy[good]
            place[moved], tangent[moved], sense[moved] = there[good], ahead[good], orientation[good]
            walkers.append(moved)
            trail.append(np.stack([there, ahead], axis=1)[good])
            busy = busy[self.room(place[busy]) > 0]
            if step[busy].min(initial=1) < SHORTEST_STEP:
                break
        if len(busy):
            raise Lost(place[busy[step[busy].argmin()]])
        walker = np.concatenate(walkers)
        order = np.argsort(walker, kind="stable")
        paths = np.split(np.vstack(trail)[order], np.searchsorted(walker[order], np.arange(1, 2 * count)))
        return [
            _Walk(np.vstack([paths[back][:0:-1] * [[1], [-1]], paths[k]]), closed[k])
            for k, back in enumerate(twin[:count])
        ]

    def _directions(self, places: Array) -> tuple[Array, Array]:
        """Unit tangents, and the signed volume that each spans with the gradients of the first three equations."""
        jacobian = self.system(places)[1]
        tangent = np.linalg.svd(jacobian)[2][:, -1]
        return tangent, np.linalg.det(np.concatenate([jacobian[:, :3], tangent[:, None]], axis=1)) + TINY

    def _shortened(self, places: Array, tangents: Array, steps: Array) -> Array:
        """Steps that do not lead far out of bounds, where F may be undefined."""
        overshoot = OVERSHOOT * self.family.fence.slack * 10
        before, after = self.room(places), self.room(places + steps[:, None] * tangents)
        return steps * np.where(after < -overshoot, (before + overshoot) / (before - after + TINY), 1)


def interpolant(parameters: Array, values: Array) -> BSpline:
    """A quintic, if there are enough values."""
    return make_interp_spline(parameters, values, 5 if len(values) > 5 else min(3, len(values) - 1))


class _Walk(NamedTuple):
    """`steps` (n, 2, 4) are places with their tangents."""

    steps: Array
    closed: bool


def _graded(walk: _Walk) -> Array:
    """Places near the curve, whose distances change gradually. A spline through the steps themselves would ring."""
    places, tangents = (np.vstack([walk.steps, walk.steps[:1]]) if walk.closed else walk.steps).swapaxes(0, 1)
    steps = length(np.diff(places, axis=0))
    stations = np.append(0, steps.cumsum())
    # Only a step that turns says how short steps have to be.
    turns = length(np.diff(tangents, axis=0))
    wanted = np.minimum(steps * np.maximum(1, TURN / (turns + TINY)), min(steps.max(), stations[-1] / 8))
    s = divided(stations, 4)
    away = abs(s[:, None] - (stations[1:] + stations[:-1]) / 2)
    away = np.minimum(away, stations[-1] - away) if walk.closed else away
    counts = cumulative_trapezoid(1 / (wanted + GRADE * away).min(axis=1), s, initial=0)
    s = np.interp(np.linspace(0, counts[-1], int(counts[-1]) + 2), counts, s)
    return CubicHermiteSpline(stations, places, tangents)(s[:-1] if walk.closed else s)


def _off(curves: Sequence[Curve], places: Array) -> Array:
    for curve in curves:
        places = places[~curve.holds(places)]
    return places
