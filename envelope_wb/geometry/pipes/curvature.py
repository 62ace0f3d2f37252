"""The local limits: the tightest bend (Maekawa et al. 1998, section 2) and the sharpest corner."""

from __future__ import annotations

from dataclasses import dataclass
from math import pi

import numpy as np

from ...errors import InputError
from ...texts import tr
from ..arrays import TINY, Array
from ..splines import bernstein
from .search import CHILDREN, Contact, Search, least_ratio
from .spine import SMOOTH_JOINT, Spine
from .vectors import cartesian, dot_product, length, subdivide, unit


def corner_limit(spine: Spine) -> Contact | None:
    """The discs on the two sides of a corner cross at any radius."""
    if not spine.corners.any():
        return None
    before = int(np.argmax(spine.turns * spine.corners))
    after = (before + 1) % len(spine.spans)
    point = cartesian(spine.spans[before, -1])
    tangents = unit(np.array([spine.tangents[before, -1], spine.tangents[after, 0]]))
    return Contact(0.0, np.array([point, point]), tangents, (before, after), point)


def refuse_cusps(spine: Spine) -> None:
    if (cusps := np.flatnonzero(spine.corners & (spine.turns > pi - SMOOTH_JOINT))).size:
        raise InputError(
            tr(
                "The spine has a cusp on {name} at {at}, where it turns back on itself. Round it off.",
                name=spine.names[cusps[0]],
            ),
            cartesian(spine.spans[cusps, -1]) + spine.origin,
        )


def curvature_limit(spine: Spine) -> Contact | None:
    """The least radius of curvature. Each span is closed at both ends, so both sides of a jump count."""
    if spine.unbounded.any():
        span, end = np.argwhere(spine.unbounded)[0]
        return unbounded_curvature(spine, span, -end)
    curved = np.flatnonzero(~spine.straight)
    search = Search(spine)
    if len(curved):
        search.explore(_Bends(curved, spine.spans[curved], spine.tangents[curved], spine.binormals[curved]))
    return search.limit()


def unbounded_curvature(spine: Spine, span: int, end: int) -> Contact:
    """The contact of radius 0 at the first (0) or last (-1) pole of a span."""
    point = cartesian(spine.spans[span, end])
    return Contact.local(0.0, point, unit(spine.tangents[span, end]), int(span), point)


@dataclass(frozen=True)
class _Bends:
    """Parts of spans, on which the squared radius of curvature is |T|⁶ / |K|².

    The powers are formed anew for each part. Subdividing them would lose six digits for each that the speed drops.
    """

    span: Array
    poles: Array
    tangents: Array
    binormals: Array

    @property
    def cost(self) -> int:
        return CHILDREN * 6 * self.tangents.shape[1]

    def floors(self, search: Search) -> Array:
        search.offer(self._tightest_end())
        scale = length(self.tangents).max(axis=1)
        tangents, binormals = self.tangents / scale[:, None, None], self.binormals / scale[:, None, None] ** 3
        square, bend = dot_product(tangents, tangents), dot_product(binormals, binormals)
        sixth = bernstein.product(square, bernstein.product(square, square))
        degree = max(sixth.shape[1], bend.shape[1]) - 1
        return np.sqrt(least_ratio(bernstein.elevate(sixth, degree), bernstein.elevate(bend, degree)))

    def split(self, index: Array) -> _Bends:
        parts = (subdivide(field[index], CHILDREN) for field in (self.poles, self.tangents, self.binormals))
        return _Bends(np.repeat(self.span[index], CHILDREN), *parts)

    def place(self, index: int) -> Array:
        return cartesian(self.poles[index, 0])

    def _tightest_end(self) -> Contact:
        radii = length(self.tangents[:, [0, -1]]) ** 3 / (length(self.binormals[:, [0, -1]]) + TINY)
        row, end = divmod(int(radii.argmin()), 2)
        radius, point, tangent = radii[row, end], cartesian(self.poles[row, -end]), unit(self.tangents[row, -end])
        centre = point + radius * np.cross(unit(self.binormals[row, -end]), tangent)
        return Contact.local(float(radius), point, tangent, int(self.span[row]), centre)
