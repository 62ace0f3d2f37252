"""Joins the spans that a method has made into one B-spline for each stretch: the paper's MergeCurves."""

from __future__ import annotations

from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...splines.native import Nurbs
from .beziers import extraction, multiplicities
from .refinement import Solved


class _Piece(NamedTuple):
    """The B-spline of one pair. Its knots are evenly spaced."""

    stretch: int
    place: float
    poles: Array
    weights: Array
    multiplicities: list[int]
    rational: bool


def merged(solved: list[Solved], ends: Array) -> dict[int, Nurbs]:
    """By stretch. `ends` (2, n) has the vertices of each. Its degree is the highest among its spans."""
    degrees = np.zeros(ends.shape[1], int)
    for jobs, spans, _ in solved:
        np.maximum.at(degrees, jobs.stretch, spans.degree)
    pieces = sorted((piece for batch in solved for piece in _pieces(batch, degrees)), key=lambda piece: piece[:2])
    return {k: _joined(list(group), *ends[:, k]) for k, group in groupby(pieces, key=lambda piece: piece.stretch)}


def _pieces(solved: Solved, degrees: Array) -> list[_Piece]:
    jobs, spans, smoothness = solved
    pieces = []
    for degree in np.unique(degrees[jobs.stretch]).tolist():
        rows, count = degrees[jobs.stretch] == degree, len(spans.weight) // len(jobs)
        matrix, knots = _knot_removal(count, degree, smoothness), multiplicities(count, degree, smoothness)
        weighted, weights = (part.reshape(len(jobs), -1)[rows] @ matrix for part in spans.homogeneous(degree))
        columns = jobs.stretch[rows].tolist(), jobs.place[0, rows].tolist(), weighted / weights, weights
        pieces += [_Piece(*piece, knots, spans.rational) for piece in zip(*columns)]
    return pieces


def _joined(pieces: list[_Piece], start: complex, end: complex) -> Nurbs:
    """Neighbours share a pole, and each takes as much of the parameter as its control polygon is long."""
    degree = pieces[0].multiplicities[0] - 1
    poles = np.concatenate([*(piece.poles[:-1] for piece in pieces), [end]])
    weights = np.concatenate([*(piece.weights[:-1] for piece in pieces), [1.0]])
    inner = [count for piece in pieces for count in (*piece.multiplicities[1:-1], degree)][:-1]
    counts = [len(piece.multiplicities) - 1 for piece in pieces]
    steps = np.repeat([abs(np.diff(piece.poles)).sum() / count for piece, count in zip(pieces, counts)], counts)
    knots = np.cumsum(np.append(0, np.maximum(steps, 1e-9 * steps.sum())))
    rational = any(piece.rational for piece in pieces)
    return Nurbs(
        [start, *poles[1:].tolist()],
        [degree + 1, *inner, degree + 1],
        knots.tolist(),
        weights.tolist() if rational else None,
    )


@cache
def _knot_removal(count: int, degree: int, smoothness: int) -> Array:
    """The matrix that takes a row of the poles of Bézier spans to those of their B-spline."""
    return np.linalg.pinv(extraction(count, degree, smoothness)).T
