"""Spur gears cut by a rack, and cycloidal discs cut by their pins. Neither is given a formula for its flank."""

from __future__ import annotations

import cmath
from dataclasses import dataclass
from math import cos, pi, sqrt, tan

import numpy as np

from ..arrays import Array
from ..regions.trimming import Candidates
from ..splines.native import Arc, Edge, Line
from .cutting import circle, cut, hub, sweep
from .wedges import wedge

# A cutter runs on by this share of its way, so that its first and last positions touch nothing that is kept.
OVERRUN = 0.13

# An edge of the rack that is shorter than this share of the module has no direction worth the name, and is left out.
SPECK = 1e-9

WHOLE = np.array([0.0, 1.0])


@dataclass(frozen=True)
class Gear:
    """Lengths are in millimetres, and the angle in radians. Tooth 0 is centred on the x axis.

    The rack's datum line lies `shift` outside the pitch circle. The blank reaches `addendum` beyond that line, and the
    rack `dedendum` within it. Each tooth of the rack is too wide by `backlash`.
    """

    module: float
    teeth: int
    pressure_angle: float
    shift: float
    backlash: float
    addendum: float
    dedendum: float
    rounding: float

    @property
    def pitch_radius(self) -> float:
        return self.module * self.teeth / 2

    @property
    def base_radius(self) -> float:
        return self.pitch_radius * cos(self.pressure_angle)

    @property
    def tip_radius(self) -> float:
        return self.pitch_radius + self.shift + self.addendum

    @property
    def root_radius(self) -> float:
        return self.pitch_radius + self.shift - self.dedendum

    def half_width(self, height: float) -> float:
        """That of the rack's tooth before it is rounded, at a height above the datum line."""
        return pi * self.module / 4 + self.backlash / 2 + height * tan(self.pressure_angle)

    @property
    def full_rounding(self) -> float:
        """The radius at which the two roundings of the rack's tip meet."""
        return self.half_width(-self.dedendum) / tan(pi / 4 - self.pressure_angle / 2)

    def half_tooth(self, tolerance: float) -> Candidates:
        """One tooth of the rack rolls through the gap on the wedge's second mirror, from clear of the blank to clear.

        On any circle a gap is one arc about its middle, so no other gap takes more from this wedge.
        """
        half_chord = sqrt(self.tip_radius**2 - self.root_radius**2)
        reach = (1 + OVERRUN) * (half_chord + self.half_width(self.addendum)) / self.pitch_radius

        def rolling(times: Array) -> tuple[Array, Array]:
            roll = reach * (2 * times - 1)
            angle = roll + pi / self.teeth
            return angle, np.exp(1j * angle) * (self.pitch_radius * (1 - 1j * roll) + self.shift)

        return cut(wedge(self.tip_radius, self.teeth), sweep(self._rack_tooth(), rolling, WHOLE, tolerance))

    def _rack_tooth(self) -> list[Edge]:
        """It points along -x, from an origin on the datum line."""
        radius, sweep = min(self.rounding, self.full_rounding), pi / 2 - self.pressure_angle
        centre = complex(radius - self.dedendum, (self.full_rounding - radius) * tan(sweep / 2))
        tip, flank = centre - radius, centre - cmath.rect(radius, -sweep)
        back = self.addendum + self.module + radius
        heel = complex(back, self.half_width(back))
        outline: list[Edge] = [
            Line(heel.conjugate(), heel),
            Line(heel, flank),
            Arc(flank, tip, centre, sweep),
            Line(tip, tip.conjugate()),
            Arc(tip.conjugate(), flank.conjugate(), centre.conjugate(), sweep),
            Line(flank.conjugate(), heel.conjugate()),
        ]
        return [edge for edge in outline if abs(edge.end - edge.start) > SPECK * self.module]


@dataclass(frozen=True)
class CycloidalDisc:
    """The ring's centre starts at (-eccentricity, 0), with a pin in the disc's hollow on the x axis."""

    pins: int
    ring_radius: float
    pin_radius: float
    eccentricity: float

    @property
    def lobes(self) -> int:
        return self.pins - 1

    def half_lobe(self, tolerance: float) -> Candidates:
        """The ring's pitch circle rolls round the disc's, which takes every pin along the same epitrochoid.

        The mirrors of that curve are the wedge's, so the pin that is nearest to a point of the wedge lies in it too.
        """

        def rolling(times: Array) -> tuple[Array, Array]:
            angle = pi / self.lobes * (times + OVERRUN * (2 * times - 1))
            return angle, self.ring_radius * np.exp(1j * angle) - self.eccentricity * np.exp(1j * self.pins * angle)

        blank = wedge(self.ring_radius + self.eccentricity, self.lobes)
        return hub(cut(blank, sweep(circle(self.pin_radius), rolling, WHOLE, tolerance)))
