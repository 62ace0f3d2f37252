"""The envelope of a face's tangent planes along a curve on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...texts import tr
from ..arrays import TINY, Array
from ..pipes.vectors import across, dot, length, unit
from ..splines.roots import solve_rising
from ..surfaces.charts import Chart
from .integrals import NODES
from .rails import Rail
from .strips import FIT_SHARE, Panel, fit_rulings

# The normal stands still where it turns by less than this over the length of the curve, as it does on a plane.
STILL = 1e-7

# There, and at a pole of the face, the plane's motion is taken from this share of a span away.
ASIDE = 1e-5

# A ruling that leans further than this towards the curve, as a cotangent, leaves the strip no width.
GREATEST_LEAN = 1e3

# Neighbouring rulings have turned over if the cosine between them is below this.
SWUNG = -0.9

# The rulings are compared at this many places on each span of their fit.
FOLD_SAMPLES = 16


@dataclass(frozen=True)
class Contact:
    """A curve on a face. `feet` takes points (n, 3) to the face's parameters (n, 2)."""

    curve: Rail
    chart: Chart
    feet: Callable[[Array], Array]

    def strip(self, left: float, right: float, tolerance: float) -> Panel:
        """So far along the rulings to each side, as seen from the front of the face."""
        curve = self.curve
        s = (np.arange(len(curve))[:, None] + NODES).ravel()
        self._check(s)

        def rulings(mileage: Array) -> Array:
            s = self._parameters(mileage)
            point, direction = curve.point(s), self._directions(s)
            return np.hstack([point - right * direction, point + left * direction])

        marks = curve.mileage(np.arange(len(curve) + 1.0))
        marks = marks[np.diff(marks, prepend=-np.inf) > tolerance]
        marks[-1] = curve.length
        spline = fit_rulings(rulings, marks, FIT_SHARE * tolerance)
        joints = np.unique(spline.t)
        x = np.interp(np.arange(FOLD_SAMPLES * (len(joints) - 1) + 1) / FOLD_SAMPLES, np.arange(len(joints)), joints)
        _check_clear(spline(x).reshape(-1, 2, 3), spline(x, 1).reshape(-1, 2, 3), left, right)
        poles = spline.c.copy()
        if length(poles[0] - poles[-1]) <= tolerance / 2:
            poles[-1] = poles[0]
        return Panel.fitted(poles, spline.t)

    def _parameters(self, mileage: Array) -> Array:
        curve, count = self.curve, len(mileage)
        knots = np.arange(len(curve) + 1.0)
        return solve_rising(
            lambda k, s: (curve.mileage(s) - mileage[k], curve.mileage(s, 1)),
            np.zeros(count),
            np.full(count, knots[-1]),
            np.interp(mileage, curve.mileage(knots), knots),
            precision=1e-10,
        )

    def _frames(self, s: Array) -> tuple[Array, Array, Array]:
        """Unit vectors along the curve and to its left, and the normal's rate of change as complex parts along them."""
        jet = self.chart.jet(*self.feet(self.curve.point(s)).T)
        normal = self.chart.normal(jet)
        tangent = unit(across(self.curve.tangent(s), normal))
        left, area = np.cross(normal, tangent), dot(np.cross(jet.u, jet.v), normal) + TINY
        # The parameters' rates along the tangent, and along the left, as real and imaginary parts.
        both = tangent + 1j * left
        du, dv = dot(both, np.cross(jet.v, normal)) / area, dot(both, np.cross(normal, jet.u)) / area
        by_u = dot(jet.uu, normal) * du.real + dot(jet.uv, normal) * dv.real
        by_v = dot(jet.uv, normal) * du.real + dot(jet.vv, normal) * dv.real
        regular = abs(area) > ASIDE**2 * (dot(jet.u, jet.u) + dot(jet.v, jet.v))
        return tangent, left, -(by_u * du + by_v * dv) * regular

    def _directions(self, s: Array) -> Array:
        """Unit vectors to the left along n × n'."""
        tangent, left, rate = self._frames(s)
        still = abs(rate) * self.curve.length <= STILL
        if still.any():
            aside = s[still] + np.where(s[still] < len(self.curve) / 2, ASIDE, -ASIDE)
            tangent[still], left[still], rate[still] = self._frames(aside)
        lean = -rate.imag * rate.real / (rate.real**2 + (STILL * ASIDE / self.curve.length) ** 2)
        return unit(left + (lean * (abs(rate) * self.curve.length > STILL * ASIDE**0.5))[:, None] * tangent)

    def _check(self, s: Array) -> None:
        """Where the face does not bend along the curve, but twists, the ruling is the curve's own tangent."""
        rate = self._frames(s)[2]
        turning = abs(rate) * self.curve.length > STILL
        steep = turning & (abs(rate.imag) > GREATEST_LEAN * abs(rate.real))
        # Through an inflection all of the rate changes its sign, but here the twist keeps it.
        steep[1:] |= turning[1:] & (rate.real[1:] * rate.real[:-1] < 0) & (rate.imag[1:] * rate.imag[:-1] > STILL**2)
        # Or the curve swings through the direction of the rulings, which then point to its other side.
        directions = self._directions(s)
        steep[1:] |= dot(directions[1:], directions[:-1]) < SWUNG
        if steep.any():
            raise InputError(
                tr(
                    "The ruling runs along the curve near {at}, where the face does not bend that way. "
                    "End the curve before that place, or let it cross there in another direction."
                ),
                self.curve.point(s[steep][:1]),
            )


def _check_clear(borders: Array, rates: Array, left: float, right: float) -> None:
    """The speed across a ruling is linear along it, and zero on the edge of regression."""
    direction = unit(borders[:, 1] - borders[:, 0])
    sideways = across(rates, direction[:, None])
    width = left + right
    on_curve = (left * sideways[:, 0] + right * sideways[:, 1]) / width
    # The reciprocal of the distance to the edge of regression, positive to the left.
    nearness = dot(sideways[:, 0] - sideways[:, 1], on_curve) / (width * dot(on_curve, on_curve) + TINY)
    for side, sign, extent in ((tr("left"), 1, left), (tr("right"), -1, right)):
        k = (sign * nearness).argmax()
        if sign * nearness[k] * extent > 1 + 1e-6:
            raise InputError(
                tr(
                    "The edge of regression crosses the surface at {at}, where it would fold. "
                    "Keep the width to the {side} below {width:.4g} mm.",
                    side=side,
                    width=sign / nearness[k],
                ),
                [borders[k, 0] + (right + 1 / nearness[k]) * direction[k]],
            )
