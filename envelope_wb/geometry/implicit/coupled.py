"""The coupled method (Schulz and Jüttler 2010, section 4.3): an envelope's equation, without a point of the envelope.

If q = 0 is the envelope of the family p = z / w, then (q ∘ p) wᵐ is a multiple of h², where h is the envelope function
and m the degree of q. So q and a coupling function λ are chosen to make (q ∘ p) wᵐ - λ h² small over a whole box.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ..arrays import TINY, Array
from ..families.jacobian import Family
from ..splines import bernstein, tensors
from ..splines.tensors import U, V
from .polynomials import Polynomials, barycentric, basis, dimension

# Below this share of the greatest, a singular value of the columns of λ is rounding.
RANK = 1e-13


@dataclass(frozen=True)
class Boxes:
    """A family p = origin + z / w, and its h, on boxes of parameters. z, w and h are coefficients (n, ·, ·)."""

    origin: Array
    z: Array
    w: Array
    h: Array

    @classmethod
    def of(cls, family: Family, patch: Array, low: Array, high: Array) -> Boxes:
        """A box without area stands for a border that the family folds along. It has h = 0, even on a crease."""
        net, h = (tensors.restrict(values[patch], low, high) for values in (family.net, family.jacobian))
        has_area = (high.real > low.real) & (high.imag > low.imag)
        return cls(family.origin[patch], net[..., 0], net[..., 1].real, h * has_area[:, None, None])

    def __getitem__(self, rows: Array) -> Boxes:
        return Boxes(*(getattr(self, field.name)[rows] for field in fields(self)))

    def seen_from(self, origin: Array, axis: Array) -> Boxes:
        """Each in a frame of its own, with a unit vector for its x axis."""
        return Boxes((self.origin - origin) / axis, self.z / axis[:, None, None], self.w, self.h)

    def embedding(self) -> tuple[Array, Array]:
        """The poles (n, ·) of the Jacobian embedding of section 4.1: their places in the plane, and their heights."""
        z, w, h = self.z, self.w, self.h
        for axis in (U, V):
            degree = max(z.shape[axis], h.shape[axis]) - 1
            z, w, h = (tensors.along(axis, bernstein.elevate, values, degree) for values in (z, w, h))
        return self.origin[:, None] + (z / w).reshape(len(w), -1), (h / w).reshape(len(w), -1)


def coupled(
    boxes: Boxes, triangles: Array, degree: int, coupling: tuple[int, int], through: Array
) -> tuple[Polynomials, Array]:
    """For each box, q on its triangle, zero at the distinct points `through` (n, ·), and λ (n, k₁ + 1, k₂ + 1).

    The paper asks the coefficients of q and λ together for unit length, which makes q depend on the scale of h. Here
    only those of q have it: λ is projected out. The SVD is that of the weighted samples, not of their Gram matrix.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_node_count(degree, coupling))
    nodes, root = (nodes + 1) / 2, np.sqrt(np.outer(weights, weights)).reshape(-1, 1)
    z, w, h = (_on_grid(values, nodes) for values in (boxes.z, boxes.w, boxes.h))
    points = boxes.origin[:, None] + z / w
    of_q = root * w[..., None] ** degree * basis(degree, barycentric(triangles[:, None], points))
    of_coupling = root * h[..., None] ** 2 * np.kron(*(bernstein.basis(k, nodes) for k in coupling))

    # The conditions are met exactly by working in their null space.
    conditions = basis(degree, barycentric(triangles[:, None], through))
    free = np.linalg.svd(conditions)[2][:, through.shape[1] :].swapaxes(1, 2)
    of_q = of_q @ free
    span, values, back = np.linalg.svd(of_coupling, full_matrices=False)
    sound = (values > RANK * values[:, :1])[..., None]
    shadow = sound * (span.swapaxes(1, 2) @ of_q)
    best = np.linalg.svd(of_q - span @ shadow, full_matrices=False)[2][:, -1, :, None]
    factor = back.swapaxes(1, 2) @ (shadow @ best / (values[..., None] + TINY))
    return Polynomials(triangles, (free @ best)[..., 0]), factor.reshape(-1, coupling[0] + 1, coupling[1] + 1)


def matrix_size(degree: int, coupling: tuple[int, int]) -> int:
    """The number of entries that each box takes."""
    return _node_count(degree, coupling) ** 2 * (dimension(degree) + (coupling[0] + 1) * (coupling[1] + 1))


def _node_count(degree: int, coupling: tuple[int, int]) -> int:
    """Gauss's rule needs more nodes along a side than the envelope has unknowns, and than λ has along that side."""
    return max(dimension(degree), max(coupling) + 1) + 2


def _on_grid(coefficients: Array, nodes: Array) -> Array:
    """(n, m²): the values at all pairs of the nodes."""
    in_u, in_v = (bernstein.basis(count - 1, nodes) for count in coefficients.shape[1:])
    return (in_u @ coefficients @ in_v.T).reshape(len(coefficients), -1)
