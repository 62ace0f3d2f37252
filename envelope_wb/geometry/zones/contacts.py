"""Where a convex shape on a trail touches its envelope: at the points of its outline that do not advance.

The tangent of these curves is the shape's own. Their speed is signed, and negative in a fold: there the shapes just
before and after cover the point, so it is never on the boundary.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, cut_intervals, dot
from ..pipes.vectors import dot_product
from ..splines import bernstein, tensors
from ..splines.arcs import Arcs
from ..splines.exact import Jet, Portions, free_form
from ..splines.radicals import Radicals
from ..splines.roots import smooth_sign_changes
from ..splines.zero_sets import trace
from .convex import Convex
from .trails import Trail

# The relative error of a product of velocities, which are differences of poles.
ROUNDING = 1e-13

# Squares of velocities that add up with these signs are positive where a disc moves faster than it grows.
_LORENTZ = np.array([1.0, 1.0, -1.0])


class Contacts:
    """A batch of such curves. Lines and arcs among them are recognised after the trimming."""

    def __init__(self, trail: Trail, count: int) -> None:
        self.trail = trail
        self.straight, self.centres = free_form(count)

    def turning_jet(self, index: Array, t: Array) -> tuple[Jet, Array]:
        """The jet, and the rate at which the tangent turns to the left."""
        raise NotImplementedError

    def jet(self, index: Array, t: Array) -> Jet:
        return self.turning_jet(index, t)[0]

    def unfolded(self) -> Portions:
        """The parts between cusps and inflections that run forwards."""
        count, noise = len(self.straight), self.trail.noise

        def speed_or_turning(index: Array, t: Array) -> Array:
            jet, turning = self.turning_jet(index % count, t)
            return np.where(index < count, jet.speed, turning * self.trail.size)

        index, t = smooth_sign_changes(speed_or_turning, 2 * count, noise)
        index, low, high = cut_intervals(count, index % max(count, 1), t)
        start, end = self.jet(index, low), self.jet(index, high)
        forwards = dot(start.tangent + end.tangent, end.point - start.point) > noise
        return Portions(self, index[forwards], low[forwards], high[forwards])


class DiscContacts(Contacts):
    """Those of a disc, in closed form: on the right of the trail, and then on the right of its way back.

    With v the velocity of the centre and g that of the radius, the disc touches in the direction n that has
    n · v + g = 0. That is n = (-g - i√D) v / |v|², with D = |v|² - g². Where D < 0 each disc lies within the next.
    At a zero of D the two sides meet, smoothly, at the back or the front of the disc.
    """

    def __init__(self, trail: Trail) -> None:
        both = trail.there_and_back()
        velocity = both.velocity
        rounding = ROUNDING * (velocity**2).sum(axis=2).max(axis=1)
        self.roots = Radicals.of(dot_product(velocity, velocity * _LORENTZ), rounding)
        acceleration = bernstein.elevate(bernstein.derivative(velocity), velocity.shape[1] - 1)
        self.motion = np.concatenate([velocity, acceleration], axis=2)
        super().__init__(both, len(self.roots))

    def turning_jet(self, index: Array, t: Array) -> tuple[Jet, Array]:
        span, (time, root, pace_by_root) = self.roots.index[index], self.roots.at(index, t)
        centre, radius, weight = self.trail.at(span, time)
        x, y, growth, x_rate, y_rate, growth_rate = bernstein.evaluate(self.motion[span], time).T
        normal = (-growth - 1j * root) * (x + 1j * y)
        normal /= abs(normal)
        turning = -(normal.real * x_rate + normal.imag * y_rate + growth_rate) * pace_by_root
        return Jet(centre + radius * normal, 1j * normal, root**2 / weight * pace_by_root + radius * turning), turning


class TracedContacts(Contacts):
    """Those of any shape: the zero set of the advance, on each patch of its spans (u) by the trail's (t)."""

    def __init__(self, trail: Trail, shape: Convex) -> None:
        self.trail, self.shape = trail, shape
        velocity = trail.velocity / abs(trail.velocity).max(axis=(1, 2), keepdims=True)
        advance = np.einsum("sik,mjk->smij", shape.lines, velocity)
        advance = tensors.elevate(advance.reshape(-1, *advance.shape[2:]), max(advance.shape[2:]) - 1)
        arcs = trace(advance, np.full(len(advance), ROUNDING), self._point)

        # With the advancing side on its right in (u, t), an arc runs forwards unless it is in a fold.
        place, step = arcs.at(np.arange(len(arcs)), np.full(len(arcs), 0.5))
        _, by_u, by_t = tensors.with_partials(advance[arcs.patch], place)
        backwards = 1.0 * (step.imag * by_u < step.real * by_t)
        self.arcs: Arcs = arcs.parts(np.arange(len(arcs)), backwards, 1 - backwards)
        super().__init__(trail, len(arcs))

    def turning_jet(self, index: Array, t: Array) -> tuple[Jet, Array]:
        return self._moving(self.arcs.patch[index], *self.arcs.at(index, t))

    def _point(self, patch: Array, place: Array) -> Array:
        return self._moving(patch, place, place)[0].point

    def _moving(self, patch: Array, place: Array, step: Array) -> tuple[Jet, Array]:
        side, span = np.divmod(patch, len(self.trail))
        (point, tangent, speed), turning = self.shape.spans.turning_jet(side, place.real)
        centre, size, weight = self.trail.at(span, place.imag)
        x, y, growth = bernstein.evaluate(self.trail.velocity[span], place.imag).T / weight
        speed = size * speed * step.real + dot(tangent, x + 1j * y + growth * point) * step.imag
        return Jet(centre + size * point, tangent, speed), turning * step.real
