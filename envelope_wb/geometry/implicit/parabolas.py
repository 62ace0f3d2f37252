"""A quadratic spline as conics that agree along transversal lines (Jüttler, Schicho and Shalaby, sections 4 and 5).

The span p + tv + t²a/2 has the equation cross(q, v) + sign(k) cross(q, m)²/2 = 0 in q = x - p. Here k = cross(v, a),
and m lies along the axis, with cross(v, m)² = |k|. This is the paper's resultant, scaled so that the gradient on the
curve is the velocity turned to the right. The spline is C¹, so that is the scaling of Theorem 2 at every joint at
once. It closes up round a loop, and on a spline by arc length it makes the gradient a unit vector.

Neighbours then differ only in their squares. If they bend the same way, these are equal along m₁ + m₂, which is the
line to the common point of Theorem 3. If not, they must share their axis (section 5.2).
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.sparse import bmat, diags, identity, vstack
from scipy.sparse.linalg import splu

from ..arrays import Array, components, cross, dot, unit
from .quadratics import Quadratic

# An axis that leans further from the normal than this tangent is set upright. Leaning lines cross sooner, which narrows
# the band; and the equation of a straight span is a line only if its speed is even.
MAX_LEAN = 0.25

# The speeds that conditions on the poles prescribe are met to this, or else the span needs more knots.
SPEED_ERROR = 1e-10

# Squares that differ by less than this share of the distance are equal.
NEGLIGIBLE = 1e-14

# Setting some spans upright makes their neighbours lean. It seldom spreads further than this.
MAX_ROUNDS = 12

# Conditions on a straight stretch depend on each other. This much slack keeps their system regular.
SLACK = 1e-15


@dataclass(frozen=True)
class Parabolas:
    """Spans end to end. `point`, `velocity` and `transversal` are (2, n), for both ends of each.

    Axes and transversals are unit vectors that point to the left. `bend` is k.
    """

    point: Array
    velocity: Array
    transversal: Array
    axis: Array
    bend: Array
    step: Array

    @classmethod
    def of(cls, spline: Quadratic, axis: Array) -> Parabolas:
        velocity = spline.velocities
        bend = cross(velocity[:-1], spline.accelerations)
        m = np.pad(axis * np.sqrt(abs(bend) + 1e-60) / cross(velocity[:-1], axis), 1, "wrap")
        transversal = unit(m[:-1] + m[1:])
        if not spline.closed:
            transversal[[0, -1]] = 1j * unit(velocity[[0, -1]])
        at_knots = np.array([spline.joints, velocity, transversal])
        point, velocity, transversal = np.stack([at_knots[:, :-1], at_knots[:, 1:]], axis=1)
        return cls(point, velocity, transversal, axis, bend, spline.steps)

    @classmethod
    def line(cls, start: complex, end: complex) -> Parabolas:
        tangent = np.full((2, 1), (end - start) / abs(end - start))
        return cls(
            np.array([[start], [end]]), tangent, 1j * tangent, 1j * tangent[0], np.zeros(1), abs(np.diff([start, end]))
        )

    @classmethod
    def joined(cls, batches: list[Parabolas]) -> Parabolas:
        return cls(*(np.concatenate([getattr(each, field.name) for each in batches], axis=-1) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.step)

    def __getitem__(self, rows: Array) -> Parabolas:
        return Parabolas(*(getattr(self, field.name)[..., rows] for field in fields(self)))

    def values(self, points: Array) -> Array:
        """Each span's equation, at its row of points (n, m)."""
        q, velocity = points.T - self.point[0], self.velocity[0]
        return (cross(q, velocity) + self.bend / 2 * (cross(q, self.axis) / cross(velocity, self.axis)) ** 2).T

    def at(self, t: Array) -> tuple[Array, Array]:
        """(n, m): the points and velocities of every span, at shares (m,) or (n, m) of it."""
        (start, end), (leaving, arriving) = self.point[..., None], self.velocity[..., None]
        bulge = (leaving - arriving) * self.step[:, None] / 2
        return start * (1 - t) + end * t + bulge * t * (1 - t), leaving * (1 - t) + arriving * t


def joinable(spline: Quadratic, ends: Array, tangents: Array) -> tuple[Quadratic, Array, Array]:
    """The spline with its poles moved as little as lets all neighbours agree, its axes, and marks where they do not.

    An open spline is also made to end at `ends` (2,). Where one of the `tangents` (2,) is not zero, another stretch
    follows. There the velocity is that tangent and the axis is normal to it, so that on the normal the equation is the
    signed distance itself.
    """
    count, forwards = len(spline), unit(spline.velocities[:-1] + spline.velocities[1:])
    before = np.arange(count - (not spline.closed))
    after, held = (before + 1) % count, np.array([0, count - 1])[tangents != 0]
    upright, tied, moved = np.isin(np.arange(count), held), np.zeros(len(before), bool), spline
    heading = forwards.copy()
    for round_ in range(MAX_ROUNDS + 1):
        bend = cross(forwards, moved.accelerations)
        axis = np.where(upright, 1j * heading, unit(moved.accelerations) * np.sign(bend))
        leaning = ~upright & (abs(dot(forwards, moved.accelerations)) >= MAX_LEAN * abs(bend))
        mismatch = np.minimum(abs(bend[before]), abs(bend[after])) * abs(axis[before] - axis[after]) ** 2
        inflects = (bend[before] * bend[after] < 0) & (mismatch * spline.knots[-1] > NEGLIGIBLE)
        faults = leaning | np.isin(np.arange(count), [before[inflects], after[inflects]])
        if round_ == MAX_ROUNDS or (round_ and not (leaning.any() or (inflects & ~tied).any())):
            break
        upright, tied = upright | faults, tied | inflects
        group = components(count, before[tied], after[tied])
        shared = np.zeros(count, complex)
        np.add.at(shared, group, forwards)
        shared[group[held]] = tangents[tangents != 0]
        heading = unit(shared)[group]
        heading[held] = tangents[tangents != 0]
        moved = _constrained(spline, np.flatnonzero(upright), heading, ends, tangents)

    noise = SPEED_ERROR + 1e-14 * abs(moved.poles).max() / moved.steps
    faults |= upright & ((abs(dot(heading, np.diff(moved.velocities))) > noise) | (dot(heading, forwards) < 0.9))
    faults[held] |= abs(moved.velocities[[0, -1]] - tangents)[tangents != 0] > noise[held]
    return moved, axis, faults


def _constrained(spline: Quadratic, upright: Array, heading: Array, ends: Array, tangents: Array) -> Quadratic:
    """The nearest poles for which the `upright` spans keep their speed along their headings, and the ends are right.

    Each condition is Re(row · poles) = target. The paper moves two poles for an inflection; all share the work here.
    """
    rates, size = spline.differences, len(spline.poles)
    rows, targets = [diags(heading.conj()).tocsr()[upright] @ (rates[1:] - rates[:-1])], [np.zeros(len(upright))]
    if not spline.closed:
        joined = np.flatnonzero(tangents)
        fixed = vstack([identity(size, format="csr")[[0, -1]], rates[-joined]])
        wanted = np.append(ends, tangents[joined])
        rows, targets = [*rows, fixed, -1j * fixed], [*targets, wanted.real, wanted.imag]
    elif not len(upright):
        return spline
    conditions = vstack(rows).tocsr()
    scale = 1 / abs(conditions).sum(axis=1).A1
    real = diags(scale) @ bmat([[conditions.real, -conditions.imag]])
    system = splu(bmat([[identity(2 * size), real.T], [real, -SLACK * identity(len(scale))]], "csc"))
    poles = spline.poles
    for _ in range(2):  # The second pass takes up the slack.
        shortfall = scale * (np.concatenate(targets) - (conditions @ poles).real)
        move = system.solve(np.append(np.zeros(2 * size), shortfall))
        poles = poles + move[:size] + 1j * move[size : 2 * size]
    return replace(spline, poles=poles)
