"""A face whose parameter lines are straight one way, as a family of rulings, and its edge of regression."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from ...errors import InputError
from ...texts import tr
from ..arrays import TINY, Array, cut_intervals, run_starts
from ..pipes.vectors import across, dot, length, unit
from ..splines.roots import smooth_sign_changes
from ..surfaces.charts import Chart
from ..surfaces.fitting import fit_curve
from .integrals import NODES

# Parameter lines count as straight within this share of the tolerance.
STRAIGHT_SHARE = 1 / 4

# Rulings are taken this share of their span from its ends, where they may jump, and further from one of no length.
INSET = 1e-7
TIP_INSET = 1e-2

# A function has no sign below this share of its usual size.
NO_SIGN = 1e-6


class Rulings(NamedTuple):
    """Each is (n, 3). `velocity` and `swing` are the derivatives of `middle` and of the unit `direction`."""

    middle: Array
    velocity: Array
    direction: Array
    swing: Array
    across: Array  # the unit vector in the tangent plane, to the left of the ruling as seen from the front
    span: Array  # from one end of the ruling to the other


@dataclass(frozen=True)
class Ruled:
    """`axis` is the parameter that tells the rulings apart: 0 for u, and 1 for v."""

    chart: Chart
    axis: int

    @classmethod
    def of(cls, chart: Chart, tolerance: float) -> Ruled:
        u, v = np.meshgrid(*(_samples(scale.breaks) for scale in chart.scales), indexing="ij")
        grid, faults = chart.jet(u.ravel(), v.ravel()).value.reshape(*u.shape, 3), []
        for axis, points in enumerate((grid, grid.swapaxes(0, 1))):
            bow = length(across(points - points[:, :1], unit(points[:, -1:] - points[:, :1])))
            faults.append((bow.max(), axis, points.reshape(-1, 3)[bow.argmax()]))
        bow, axis, place = min(faults)
        if bow > STRAIGHT_SHARE * tolerance:
            raise InputError(
                tr(
                    "The face bends along both of its parameters, as at {at}. "
                    "Select planes, cylinders, cones, extrusions or other ruled faces."
                ),
                [place],
            )
        return cls(chart, axis)

    @property
    def breaks(self) -> Array:
        return self.chart.scales[self.axis].breaks

    @property
    def samples(self) -> Array:
        return _samples(self.breaks)

    def at(self, t: Array) -> Rulings:
        low, high = self.chart.box[1 - self.axis]
        (start, start_rate), (stop, stop_rate) = self._jet(t, low), self._jet(t, high)
        span, velocity = stop - start, (start_rate + stop_rate) / 2
        direction = unit(span)
        swing = across(stop_rate - start_rate, direction) / (length(span)[:, None] + TINY)
        left = unit(across(velocity, direction)) * self.chart.sense * (1 if self.axis else -1)
        return Rulings((start + stop) / 2, velocity, direction, swing, left, span)

    def is_cylinder(self, tolerance: float) -> bool:
        rulings = self.at(self.samples)
        return bool(length(across(rulings.span, unit(rulings.span.sum(axis=0)))).max() <= tolerance)

    def apex(self, tolerance: float) -> Array | None:
        """The point that all rulings pass through, if the face is a cone."""
        rulings = self.at(self.samples)
        projections = np.eye(3) - rulings.direction[:, :, None] * rulings.direction[:, None]
        offsets = across(rulings.middle - rulings.middle[0], rulings.direction)
        apex = rulings.middle[0] + np.linalg.lstsq(projections.reshape(-1, 3), offsets.ravel(), rcond=None)[0]
        return apex if length(across(rulings.middle - apex, rulings.direction)).max() <= tolerance else None

    def distance(self, apex: Array) -> float:
        """From the nearest end of a ruling."""
        rulings = self.at(self.samples)
        return float((length(apex - rulings.middle) - length(rulings.span) / 2).min())

    def regression(self, reach: float, tolerance: float) -> list[BSpline]:
        """Where neighbouring rulings come closest, as far as that is within `reach` of their ends.

        It depends on derivatives, and so may jump at the breaks. It gets a new curve there, and at each cusp.
        """
        breaks = self.breaks
        # At a tip, rounding decides the direction of the ruling.
        inset = np.where(length(self.at(breaks).span) > tolerance, INSET, TIP_INSET)
        starts, stops = breaks[:-1] + np.diff(breaks) * inset[:-1], breaks[1:] - np.diff(breaks) * inset[1:]

        def margins(t: Array) -> Array:
            """(2, n): both are positive where the curve is within reach, beyond one end and the other."""
            rulings = self.at(t)
            allowed = (reach + length(rulings.span) / 2) * dot(rulings.swing, rulings.swing)
            return allowed + np.outer([1, -1], dot(rulings.velocity, rulings.swing))

        low, high = _parts(starts, stops, lambda t: margins(t)[0], lambda t: margins(t)[1])
        kept = (margins((low + high) / 2) > 0).all(axis=0)
        return [
            part
            for curve in self._curves(low[kept], high[kept], tolerance)
            for part in self._uncusped(curve, tolerance)
        ]

    def _curves(self, low: Array, high: Array, tolerance: float) -> list[BSpline]:
        """One for each run of intervals that follow on."""
        jumps = length(self._striction(low[1:]) - self._striction(high[:-1])) > tolerance / 10
        jumps |= low[1:] - high[:-1] > 4 * INSET * np.ptp(self.breaks)
        runs = zip(*(np.split(ends, np.flatnonzero(jumps) + 1) for ends in (low, high)))
        return [fit_curve(self._striction, np.append(a, b[-1]), tolerance) for a, b in runs if len(a)]

    def _uncusped(self, curve: BSpline, tolerance: float) -> list[BSpline]:
        """At a cusp the curve turns back along its ruling."""
        joints = np.unique(curve.t)
        low, high = _parts(joints[:-1], joints[1:], speed := lambda t: dot(curve(t, 1), self.at(t).direction))
        cuts = np.flatnonzero(run_starts(speed((low + high) / 2) > 0))[1:]
        if not len(cuts):
            return [curve]
        runs = zip(np.split(low, cuts), np.split(high, cuts))
        return [fit_curve(self._striction, np.array([a[0], b[-1]]), tolerance) for a, b in runs]

    def _striction(self, t: Array) -> Array:
        rulings = self.at(t)
        way = dot(rulings.velocity, rulings.swing) / (dot(rulings.swing, rulings.swing) + TINY)
        return rulings.middle - way[:, None] * rulings.direction

    def _jet(self, t: Array, other: float) -> tuple[Array, Array]:
        """Points, and their derivatives from ruling to ruling."""
        jet = self.chart.jet(*(t, np.full(len(t), other))[:: -1 if self.axis else 1])
        return jet.value, jet.v if self.axis else jet.u


def plane_of(points: Array, reach: float) -> Array | None:
    """Two unit vectors (2, 3) at right angles in the plane that all points are near, or None if there is none."""
    local = points - points.mean(axis=0)
    normal = np.linalg.svd(local, full_matrices=False)[2][2]
    if abs(local @ normal).max() > reach:
        return None
    x = unit(across(np.eye(3)[int(abs(normal[0]) > 0.9)], normal))
    return np.array([x, np.cross(normal, x)])


def _parts(starts: Array, stops: Array, *functions: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Intervals, cut wherever one of the functions changes its sign."""
    widths = stops - starts

    def roots(function: Callable[[Array], Array]) -> tuple[Array, Array]:
        noise = NO_SIGN * abs(function(starts + widths / 3)).max()
        return smooth_sign_changes(lambda k, x: function(starts[k] + widths[k] * x), len(starts), noise)

    span, low, high = cut_intervals(len(starts), *map(np.concatenate, zip(*map(roots, functions))))
    span, low, high = (each[high - low > INSET] for each in (span, low, high))
    return starts[span] + widths[span] * low, starts[span] + widths[span] * high


def _samples(breaks: Array) -> Array:
    return (breaks[:-1, None] + np.diff(breaks)[:, None] * NODES[::3]).ravel()
