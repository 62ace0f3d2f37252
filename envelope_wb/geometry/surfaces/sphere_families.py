"""The envelope of a three-parameter family of spheres (Pottmann and Peternell 2000, section 6.7).

The spheres are the points (x, y, z, r) of a Bézier hypersurface. One of them touches the envelope if the normal (n, ν)
there has |n| = |ν|, and does so at its centre plus rn/ν.

That condition is a polynomial on the cube of parameters. The cube is halved until, in each box, the polynomial keeps
its sign or is monotone along an axis. Its zeros are then a graph, over where floor and ceiling differ in sign.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...checkpoints import checkpoint
from ...errors import InputError, ToleranceError
from ..arrays import Array
from ..pipes.vectors import dot, unit
from ..splines import bernstein, tensors
from ..splines.roots import solve_rising
from .figures import Leaf
from .passages import Domain

# The condition has six times the degree of the family. Beyond this one, its coefficients lose too many digits.
HIGHEST_DEGREE = 3

# A box is taken as a graph if the least slope along its axis is this share of the greatest along any.
STEEPNESS = 0.05

# Where boxes are cut. Symmetry puts zeros on the middle planes, but not on these.
CUTS = (0.4871392, 0.5193477, 0.4762811)

# The noise in the condition, as a share of its terms.
NOISE = 1e-11

# Around a singular point no box is ever a graph. The search ends at this depth, or with this many boxes.
MAX_DEPTH = 8
MOST_BOXES = 600


def leaves(net: Array) -> Iterator[Leaf]:
    """The sheets of the envelope of the family with the poles (l, m, n, 4)."""
    condition, noise = _condition(net)
    if abs(condition).max() <= noise:
        raise InputError(
            "The family depends on only two parameters, or touches with all of its spheres. Change a pole."
        )
    boxes = [_Box(condition, np.zeros(3), np.ones(3))]
    for depth in range(MAX_DEPTH + 1):
        checkpoint()
        boxes = [box for box in boxes if box.values.min() < -noise and box.values.max() > noise]
        yield from (box.leaf(net) for box in boxes if box.steepness.max() > STEEPNESS)
        boxes = [box for box in boxes if box.steepness.max() <= STEEPNESS]
        if not boxes:
            return
        if depth == MAX_DEPTH or 8 * len(boxes) > MOST_BOXES:
            break
        boxes = [part for box in boxes for part in box.eighths()]
    raise ToleranceError(
        "The family is singular near the sphere around {at}. Move a pole slightly, or leave that part out.",
        _evaluate(net, boxes[0].corner[None])[:, :3],
    )


@dataclass(frozen=True)
class _Box:
    """The coefficients of the condition on a box of parameters, from `corner` to `corner + size`."""

    values: Array
    corner: Array
    size: Array

    @property
    def steepness(self) -> Array:
        """For each axis, the least slope as a share of the greatest along any. Positive means monotone."""
        slopes = [np.diff(self.values, axis=axis) * (count - 1) for axis, count in enumerate(self.values.shape)]
        return np.array([max(s.min(), -s.max()) for s in slopes]) / max(abs(s).max() for s in slopes)

    def eighths(self) -> Iterator[_Box]:
        for upper in np.ndindex(2, 2, 2):
            low, high, values = np.where(upper, CUTS, 0), np.where(upper, 1, CUTS), self.values[None]
            for axis in range(3):
                values = tensors.along(axis + 1, bernstein.restrict, values, low[[axis]], high[[axis]])
            yield _Box(values[0], self.corner + low * self.size, (high - low) * self.size)

    def leaf(self, net: Array) -> Leaf:
        axis = int(self.steepness.argmax())
        values = np.moveaxis(self.values, axis, 2)
        values = values / (values[..., -1] - values[..., 0]).mean()

        def columns(u: Array, v: Array, part: Array) -> Array:
            rows = np.tensordot(bernstein.basis(part.shape[0] - 1, u), part, 1)
            return bernstein.evaluate(rows, v)

        def margins(u: Array, v: Array) -> Array:
            return columns(u, v, values[..., [0, -1]]) * [-1, 1]

        def points(u: Array, v: Array) -> Array:
            column = columns(u, v, values)
            bracket = np.zeros(len(u)), np.ones(len(u)), np.full(len(u), 0.5)
            w = solve_rising(lambda k, w: tensors.with_derivative(column[k], w), *bracket)
            places = self.corner + self.size * np.insert(np.column_stack([u, v]), axis, w, axis=1)
            sphere, normal = _evaluate(net, places), _normal(net, places)
            return sphere[:, :3] + sphere[:, 3:] * unit(normal[:, :3]) * np.sign(normal[:, 3:])

        return Leaf(Domain((np.array([0.0, 1.0]),) * 2), points, margins)


def _condition(net: Array) -> tuple[Array, float]:
    """The coefficients of |n|² - ν², and their noise."""
    rules = [bernstein.interpolation(6 * count - 8) for count in net.shape[:3]]
    grid = np.stack(np.meshgrid(*(nodes for nodes, _ in rules), indexing="ij"), axis=3)
    normal = _normal(net, grid.reshape(-1, 3)).reshape(*grid.shape[:3], 4)
    values = dot(normal * [1, 1, 1, -1], normal)
    coefficients = np.einsum("ai,bj,ck,ijk->abc", *(matrix for _, matrix in rules), values, optimize=True)
    return coefficients, NOISE * float(dot(normal, normal).max())


def _normal(net: Array, places: Array) -> Array:
    """(k, 4): the cofactors of the three derivatives."""
    tangents = np.stack([_evaluate(np.diff(net, axis=axis), places) for axis in range(3)], axis=1)
    return np.column_stack([(-1) ** k * np.linalg.det(np.delete(tangents, k, axis=2)) for k in range(4)])


def _evaluate(net: Array, places: Array) -> Array:
    slab = np.tensordot(bernstein.basis(len(net) - 1, places[:, 0]), net, 1)
    return tensors.evaluate(slab, places[:, 1] + 1j * places[:, 2])
