"""Maps arcs from a family's parameters into the plane, and cuts them at the cusps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cut_intervals, dot, unit
from ..splines.arcs import Arcs
from ..splines.exact import FreeForm, Jet
from ..splines.roots import smooth_sign_changes
from .jacobian import Family
from .pieces import SKEW, heading

# Derivatives below this share of their patch's greatest have too few digits left to give a direction.
FAINT = 1e-9

# There the direction is taken a little further into the piece: by the first of these steps that is enough.
NUDGES = (1e-6, 1e-4, 1e-2)

# The speed of an image means nothing below this many times the rounding of a pole.
SPEED_NOISE = 1e3


@dataclass(frozen=True)
class Images(FreeForm):
    """The exact curves that arcs map to. `creased` marks arcs along creases, and `heading` tells forwards from back."""

    family: Family
    arcs: Arcs
    creased: Array
    heading: Array

    def __len__(self) -> int:
        return len(self.arcs)

    def jet(self, index: Array, t: Array) -> Jet:
        point, velocity, square = self._motion(index, t)
        limit = (FAINT * self.family.speeds.max(axis=0)[self.arcs.patch[index]]) ** 2
        for nudge in NUDGES:
            faint = np.flatnonzero(abs(square) < limit)
            if len(faint):
                square[faint] = self._motion(index[faint], t[faint] + np.copysign(nudge, 0.5 - t[faint]))[2]
        forwards = self.heading[index]
        tangent = unit(np.sqrt(np.where(square == 0, 1, square / forwards**2))) * forwards
        return Jet(point, tangent, abs(velocity))

    def _motion(self, index: Array, t: Array) -> tuple[Array, Array, Array]:
        """Points, velocities, and the complex square of a vector along the tangent.

        On a fold both parameter lines touch the envelope. So the sum of their derivatives' squares gives its
        direction, whichever way each points, and also at a cusp, where the velocity gives none.
        """
        uv, step = self.arcs.at(index, t)
        point, by_u, by_v = self.family.at(self.arcs.patch[index], uv)
        velocity = by_u * step.real + by_v * step.imag
        along_crease = np.where(step.imag == 0, by_u, by_v)
        return point, velocity, np.where(self.creased[index], along_crease**2, by_u**2 + by_v**2)


def images(family: Family, arcs: Arcs, creased: Array) -> Images:
    """The images of the arcs, cut wherever one of their two coordinates turns back. At a cusp both do."""
    count = len(arcs)
    uncut = Images(family, arcs, creased, np.ones(count, complex))

    def coordinate_speed(index: Array, t: Array) -> Array:
        return dot(np.where(index < count, SKEW, 1j * SKEW), uncut._motion(index % count, t)[1])

    index, t = smooth_sign_changes(coordinate_speed, 2 * count, SPEED_NOISE * family.rounding)
    index, low, high = cut_intervals(count, index % max(count, 1), t)
    start, end = (uncut._motion(index, t)[0] for t in (low, high))
    return Images(family, arcs.parts(index, low, high), creased[index], heading(end - start))
