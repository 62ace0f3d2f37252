"""The focal sheets of the lines that join two faces (Pottmann and Peternell 2000, section 6.8)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import TINY, Array
from ..pipes.vectors import dot, length
from .charts import Chart, Jet, joints
from .figures import Leaf
from .passages import LOOSE

# Lines whose two foci coincide, to this share of the terms of the discriminant, still have them.
PARABOLIC = 1e-13


@dataclass(frozen=True)
class Congruence:
    """Lines X + wD, where D leads from a point of `start` to that of `end` at the same shares of its parameters."""

    start: Chart
    end: Chart

    def focal_sheet(self, sign: int, reach: float) -> Leaf:
        """The foci within reach of `start` that have the given sign before the root of the discriminant."""

        def points(face: Jet, u: Array, v: Array) -> Array:
            line, nearness, _ = self._focus(face, u, v, sign)
            least = length(line) / (2 * reach) + TINY
            return face.value + line / np.copysign(np.maximum(abs(nearness), least), nearness)[:, None]

        def margins(face: Jet, u: Array, v: Array) -> Array:
            line, nearness, reality = self._focus(face, u, v, sign)
            # Not squashed: where the focus passes through infinity, the samples on either side must point at that.
            return np.column_stack([reality, np.minimum(abs(nearness) * reach / (length(line) + TINY), 1e12) - 1])

        leaf = Leaf.over(self.start, points, margins, has_rim=True)
        return replace(leaf, domain=replace(leaf.domain, joints=(self._joints(0), self._joints(1))))

    def _joints(self, axis: int) -> Array:
        own = joints(self.start.scales[axis])
        other = np.interp(joints(self.end.scales[axis]), self.end.box[axis], self.start.box[axis])
        return np.union1d(own, other[abs(other[:, None] - own).min(axis=1) > LOOSE * np.ptp(own)])

    def _focus(self, face: Jet, u: Array, v: Array, sign: int) -> tuple[Array, Array, Array]:
        """D, 1/w for a root of equation (40), aw² + bw + c = 0, and the discriminant as a share of its terms."""
        rates = np.ptp(self.end.box, axis=1) / np.ptp(self.start.box, axis=1)
        far = self.end.jet(*(self.end.box[:, :1] + rates[:, None] * (np.array([u, v]) - self.start.box[:, :1])))
        line, by_u, by_v = far.value - face.value, rates[0] * far.u - face.u, rates[1] * far.v - face.v
        a, c = dot(line, np.cross(by_u, by_v)), dot(line, np.cross(face.u, face.v))
        b = dot(line, np.cross(by_u, face.v) + np.cross(face.u, by_v))
        discriminant = b**2 - 4 * a * c
        root = sign * np.sqrt(np.maximum(discriminant, 0))
        # Of the two forms of a quadratic's root, the one without cancellation.
        above, below = np.where(root * b <= 0, [root - b, 2 * c], [2 * a, -b - root])
        return (
            line,
            above / np.where(below == 0, TINY, below),
            discriminant / (b**2 + 4 * abs(a * c) + TINY) + PARABOLIC,
        )
