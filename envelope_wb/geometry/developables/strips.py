"""The developable strip between two rails, as panels: one for each plane, cone and smooth stretch."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from ...errors import EnvelopeError, ToleranceError
from ..arrays import Array
from ..pipes.vectors import length
from ..splines.arcs import Arcs
from ..splines.curves import Chain, homogeneous
from ..splines.roots import solve_rising
from ..surfaces.fitting import fit_curve
from .rails import Rail
from .rulings import FAN, FLAT, Rails, Route, cheapest_route, ends

# Shares of the tolerance: rulings this close are one, and the borders are fitted this closely. An error in a border
# tilts the tangent planes, so the fit is far closer than its distance alone would need.
SNAP_SHARE = 1 / 200
FIT_SHARE = 1 / 10

# A fit gets a knot where a rail has one, unless that would leave a span below this share of its mean.
SHORTEST_SPAN_SHARE = 1e-3

# A fit without full knots may have this many times the poles. OCC can thicken it, and its edge of regression is whole.
PRICE_OF_SMOOTHNESS = 3


@dataclass(frozen=True)
class Panel:
    """A clamped B-spline surface of degree 1 along its rulings, with homogeneous `poles` (n, 2, 4)."""

    poles: Array
    knots: Array

    @classmethod
    def fitted(cls, poles: Array, knots: Array) -> Panel:
        """From the poles (n, 6) of a curve of rulings."""
        return cls(homogeneous(poles.reshape(-1, 2, 3)), knots)


class Strip(NamedTuple):
    """`apexes` (n, 3) has the tip of each panel that is a fan, and NaN for the others."""

    panels: list[Panel]
    apexes: Array


def strip(rail_a: Chain, rail_b: Chain, tolerance: float) -> Strip:
    """The panels follow the first rail, unless that alone is closed."""
    if rail_a.closed and not rail_b.closed:
        rail_a, rail_b = rail_b, rail_a
    origin = (rail_a.poles.mean(axis=(0, 1)) + rail_b.poles.mean(axis=(0, 1))) / 2
    a, ways = Rail.of(rail_a, origin), [Rail.of(way, origin) for way in (rail_b, rail_b.reversed())]
    try:
        route = cheapest_route([Rails(a, b, SNAP_SHARE * tolerance) for b in ways])
        stretches = [_Stretch(route.rails, route.steps[rows]) for rows in _stretches(route)]
        fits = [stretch.fitted(FIT_SHARE * tolerance) for stretch in stretches]
    except EnvelopeError as error:
        raise error.mapped(lambda point: point + origin) from None
    _weld([poles for poles, _ in fits], a.closed, FIT_SHARE * tolerance)
    panels = [Panel.fitted(poles + np.tile(origin, 2), knots) for poles, knots in fits]
    return Strip(panels, np.array([stretch.apex for stretch in stretches]) + origin)


def fit_rulings(rulings: Callable[[Array], Array], breaks: Array, tolerance: float) -> BSpline:
    """A spline of rulings (n, 6), with simple knots if that is cheap and agrees with the fit on the breaks."""
    careful = fit_curve(rulings, breaks, tolerance)
    if (np.diff(careful.t[careful.k : -careful.k]) > 0).all():
        return careful
    with suppress(ToleranceError):
        smooth = fit_curve(rulings, breaks[[0, -1]], tolerance)
        probes = np.linspace(careful.t[:-1], careful.t[1:], careful.k).ravel()
        cheap = len(smooth.c) <= PRICE_OF_SMOOTHNESS * len(careful.c)
        if cheap and length(smooth(probes) - careful(probes)).max() <= 2 * tolerance:
            return smooth
    return careful


def _stretches(route: Route) -> list[Array]:
    """The steps of each panel. One ends at a corner, and where a rail stops, starts, or begins or ceases to bend."""
    rails, steps = route.rails, route.steps
    middle, advance = ends(steps).mean(axis=1), rails.advance(steps)
    traits = [steps.patch == FAN, steps.patch == FLAT]
    for rail, s, way in ((rails.a, middle.real, advance.real), (rails.b, middle.imag, advance.imag)):
        span, moving = rail.span(s), way > rails.snap / 100
        traits += [moving, moving * rail.leg[span], moving * rail.straight[span]]
    # A step too short for a face of its own goes with the one before it.
    telling = np.flatnonzero(abs(advance) > min(1 / SNAP_SHARE * rails.snap, abs(advance).max() / 2))
    changes = np.diff(np.array(traits, int)[:, telling]).any(axis=0)
    return np.split(np.arange(len(steps)), telling[1:][changes])


class _Stretch:
    """Steps in a row, as a function of the sum of the lengths along both rails."""

    def __init__(self, rails: Rails, steps: Arcs) -> None:
        self.rails, self.steps, self.places = rails, steps, ends(steps)
        self.advance, start = rails.advance(steps), rails.mileage(self.places[:, 0])
        self.starts = start.real + start.imag
        self.marks = np.append(0, np.cumsum(self.advance.real + self.advance.imag))

    @property
    def apex(self) -> Array:
        longest = abs(self.advance).argmax()
        if self.steps.patch[longest] != FAN:
            return np.full(3, np.nan)
        return self.rails.rulings(self.places[longest, :1]).reshape(2, 3)[int(self.steps.along[longest].real != 0)]

    def fitted(self, tolerance: float) -> tuple[Array, Array]:
        """Poles (n, 6) and knots. A triangle or a quadrangle gets just its corners."""
        corners = self.rails.rulings(self.places[[0, -1], [0, 1]])
        if _is_polygon(self.rails.rulings(self.steps.samples(np.linspace(0, 1, 9))), corners, self.rails.snap):
            return corners, self.marks[[0, 0, -1, -1]]
        spline = fit_rulings(self._rulings, self._breaks(), tolerance)
        return spline.c.copy(), spline.t

    def _breaks(self) -> Array:
        middle = self.places.mean(axis=1)
        spans = np.array([self.rails.a.span(middle.real), self.rails.b.span(middle.imag)])
        inner = self.marks[1:-1][np.diff(spans).any(axis=0)]
        shortest = SHORTEST_SPAN_SHARE * self.marks[-1] / (len(inner) + 1)
        roomy = (np.diff(inner, prepend=0) > shortest) & (inner < self.marks[-1] - shortest)
        return np.concatenate([[0], inner[roomy], self.marks[-1:]])

    def _rulings(self, marks: Array) -> Array:
        rails, step = self.rails, np.searchsorted(self.marks[1:-1], marks)
        way = marks - self.marks[step]

        def excess(index: Array, x: Array) -> tuple[Array, Array]:
            place, rate = self.steps.at(step[index], x)
            mileage = rails.mileage(place)
            slope = rails.a.mileage(place.real, 1) * rate.real + rails.b.mileage(place.imag, 1) * rate.imag
            return mileage.real + mileage.imag - self.starts[step[index]] - way[index], slope

        guess = np.clip(way / np.diff(self.marks)[step], 0, 1)
        x = solve_rising(excess, np.zeros(len(marks)), np.ones(len(marks)), guess, precision=1e-10)
        return rails.rulings(self.steps.at(step, x)[0])


def _is_polygon(rulings: Array, corners: Array, reach: float) -> bool:
    """Whether both borders are straight, and lie in one plane."""
    points, (first, last) = rulings.reshape(-1, 2, 3), corners.reshape(2, 2, 3)
    detour = length(np.cross(points - first, last - first)) > reach * length(last - first)
    looping = length(points - first) > length(last - first) + reach
    thickness = np.linalg.svd(np.concatenate([first, last]) - first[0], compute_uv=False)[-1]
    return not (detour | looping).any() and thickness <= reach


def _weld(poles: list[Array], closed: bool, reach: float) -> None:
    """Makes one point of each apex and of each ruling without length, and one ruling of those that neighbours share."""
    if closed:
        poles[-1][-1] = poles[0][0]
    for before, panel in zip([poles[0][:1], *poles], poles):
        panel[0] = before[-1]
        for border in (panel[:, :3], panel[:, 3:], panel[0].reshape(2, 3), panel[-1].reshape(2, 3)):
            if length(border - border[0]).max() <= reach:
                border[:] = border[0]
