"""The envelope of a three-parameter family of spheres (Pottmann and Peternell 2000, section 6.7).

The spheres are the points (x, y, z, r) of a spline hypersurface. One of them touches the envelope if the normal (n, ν)
there has |n| = |ν|, and does so at its centre plus rn/ν. That condition is a polynomial, like the Jacobian of a solid.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...arrays import Array
from ...pipes.vectors import unit
from . import volumes
from .maps import STEP, Lattice
from .zero_surfaces import without_walls

# The condition has six times the degree of the family. At this one it has 150,000 coefficients.
HIGHEST_DEGREE = 9

# The noise in the condition, as a share of its terms.
NOISE = 1e-12

# On a wall where poles are doubled the normal vanishes. Its direction is taken from this far within.
INSET = 1e-9


class SphereFamily(Lattice):
    oriented = True

    def __init__(self, nets: Array, joints: Sequence[Array]) -> None:
        super().__init__(nets, joints, nets)

    @staticmethod
    def condition(net: Array) -> tuple[Array, float]:
        """|n|² - ν², from products of coefficients, which lose no digits."""
        a, b, c = (np.moveaxis(volumes.partial(net, axis), 3, 0) for axis in range(3))
        minors = {
            (i, j): volumes.product(b[i], c[j]) - volumes.product(b[j], c[i]) for i, j in combinations(range(4), 2)
        }
        normal = [
            volumes.product(a[i], minors[j, k])
            - volumes.product(a[j], minors[i, k])
            + volumes.product(a[k], minors[i, j])
            for i, j, k in combinations(range(4), 3)
        ]
        radial, *spatial = (volumes.product(each, each) for each in normal)
        values, size = sum(spatial, -radial), sum(spatial, radial)
        rounding = (
            1e-14 * np.prod([abs(each).max() for each in (a, b, c)]) * np.sqrt(size.max()) + 1e-28 * abs(net).max() ** 6
        )
        noise = float(NOISE * size.max() + rounding)
        # A wall that has no normal is no envelope.
        return without_walls(values, noise)[0] if without_walls(size, noise)[1] else values, noise

    @staticmethod
    def evaluate(nets: Array, places: Array) -> Array:
        spheres, ways = _contacts(nets, places)
        return spheres[..., :3] + spheres[..., 3:] * ways

    def velocities(self, patch: int, span: int, places: Array) -> Array:
        steps = np.copysign(STEP, 0.5 - places)[..., None]
        beside = self.points(patch, span, (places[:, None] + steps * np.eye(3)).reshape(-1, 3)).reshape(-1, 3, 3)
        return (beside - self.points(patch, span, places)[:, None]) / steps

    def _normals(self, patch: Array, span: Array, places: Array, cofactors: Array) -> Array:
        return _contacts(self.nets[patch, span], places.reshape(-1, 1, 3))[1].reshape(places.shape)

    def has_idle_border(self, span: int) -> bool:
        return False


def _contacts(nets: Array, places: Array) -> tuple[Array, Array]:
    """The spheres (n, k, 4), and the unit vectors from their centres along n/ν."""
    inside = places.clip(INSET, 1 - INSET)
    tangents = np.stack([volumes.evaluate_each(np.diff(nets, axis=axis), inside) for axis in (1, 2, 3)], axis=2)
    normal = np.stack([(-1) ** k * np.linalg.det(np.delete(tangents, k, axis=3)) for k in range(4)], axis=2)
    return volumes.evaluate_each(nets, places), unit(normal[..., :3]) * np.sign(normal[..., 3:])
