"""Pairs of tangent arcs through two points with given tangents, for machines and formats that have no splines.

A biarc is held like a cubic, as four poles: its ends, and between them a point on each end's tangent. Its arcs meet
on the bisector of the chord, which is sound for bends and for inflections alike.
"""

from __future__ import annotations

import cmath

import numpy as np

from ..arrays import TINY, Array, turn, unit
from .native import Arc, Edge, Line

# An arc that turns by less than this is a line: its centre would be too far away to be stored well.
FLAT = 1e-6


def fit_biarcs(samples: Array, tangents: Array) -> tuple[Array, Array, Array]:
    """As `fit_cubics`. Distances from arcs need no feet, so those are zero."""
    first, last = samples[:, 0], samples[:, -1]
    handle = abs(last - first) / 3
    poles = np.column_stack([first, first + handle * tangents[:, 0], last - handle * tangents[:, -1], last])
    feet, distance = distances(poles, samples, np.zeros(samples.shape))
    return poles, distance.max(axis=1), feet


def distances(poles: Array, points: Array, feet: Array) -> tuple[Array, Array]:
    """The feet as they are, and the distances of `points` (n, m) from biarcs (n, 4)."""
    _, local, end, curvature = _from_joints(poles, points)
    from_circle = abs(2 * local.imag - curvature * abs(local) ** 2) / (1 + abs(1 + 1j * curvature * local))
    return feet, np.where(abs(local) <= abs(end), from_circle, abs(local - end))


def directions(poles: Array, points: Array, feet: Array) -> Array:
    """Vectors along biarcs (n, 4) where they are nearest to `points` (n, m)."""
    tangent, local, _, curvature = _from_joints(poles, points)
    return tangent * (1 + 1j * curvature * local)


def biarc_edges(spans: list[list[complex]]) -> list[Edge]:
    edges = []
    for span, joint, tangent in zip(spans, *(column.tolist() for column in _joints(np.array(spans)))):
        edges.append(_arc(span[0], joint, 2 * cmath.phase(tangent / (joint - span[0]))))
        edges.append(_arc(joint, span[3], 2 * cmath.phase((span[3] - joint) / tangent)))
    return edges


def _from_joints(poles: Array, points: Array) -> tuple[Array, Array, Array, Array]:
    """The tangent at each joint; and in its frame the points, and the far end and the curvature of each one's arc."""
    joint, tangent = (column[:, None] for column in _joints(poles))
    local = (points - joint) * tangent.conj()
    end = (np.where(local.real < 0, poles[:, :1], poles[:, 3:]) - joint) * tangent.conj()
    curvature = 2 * end.imag / (abs(end) ** 2 + TINY)
    return tangent, local, end, curvature


def _joints(poles: Array) -> tuple[Array, Array]:
    """Where the two arcs meet, and their unit tangent there."""
    chord = poles[:, 3] - poles[:, 0]
    first, last = turn(chord, poles[:, 1] - poles[:, 0]), turn(chord, poles[:, 3] - poles[:, 2])
    return poles[:, 0] + chord / 2 * (1 + 1j * np.tan((first - last) / 4)), unit(chord) * np.exp(-0.5j * (first + last))


def _arc(start: complex, end: complex, sweep: float) -> Edge:
    if abs(sweep) < FLAT:
        return Line(start, end)
    return Arc(start, end, start + (end - start) / 2 * (1 + 1j / cmath.tan(sweep / 2)), sweep)
