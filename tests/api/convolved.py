"""A convolution by brute force, on fine polygons. It shares no method with the product."""

import FreeCAD  # noqa: F401  (Part needs it first)
import numpy as np
import Part
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree


def sampled(edge, count):
    """Points and unit tangents of an edge in the XY plane, as complex numbers, the way its curve runs."""
    curve = edge.Curve if isinstance(edge.Curve, Part.BSplineCurve) else edge.Curve.toBSpline(*edge.ParameterRange)
    if curve.isPeriodic():
        curve.setNotPeriodic()
    weights = np.array(curve.getWeights())
    poles = np.array([complex(p.x, p.y) for p in curve.getPoles()])
    numerator, weight = (BSpline(curve.KnotSequence, c, curve.Degree) for c in (poles * weights, weights))
    knots = np.array(curve.getKnots())
    knots = knots[(knots >= curve.FirstParameter) & (knots <= curve.LastParameter)]
    u = np.interp(np.linspace(1e-7, len(knots) - 1 - 1e-7, max(count, 8 * len(knots))), np.arange(len(knots)), knots)
    point = numerator(u) / weight(u)
    velocity = numerator(u, 1) - point * weight(u, 1)
    return point, velocity / (abs(velocity) + 1e-300)


def _monotone_runs(shape, count):
    """(headings, points), by rising heading. The edges of each wire must run its way, with material on the left."""
    for wire in shape.Wires or [Part.Wire(shape.Edges)]:
        point, tangent = map(np.concatenate, zip(*(sampled(edge, count // len(wire.Edges)) for edge in wire.Edges)))
        if wire.isClosed():
            point, tangent = np.append(point, point[0]), np.append(tangent, tangent[0])
        heading = np.unwrap(np.angle(tangent)) + 1e-12 * np.arange(len(point))
        turns = [0, *(np.flatnonzero(np.diff(np.diff(heading) > 0)) + 1), len(point) - 1]
        for first, last in zip(turns, turns[1:]):
            way = 1 if heading[last] > heading[first] else -1
            yield heading[first : last + 1][::way], point[first : last + 1][::way]


def convolved(a, b, count=6000):
    """Polylines, as (points, unit tangents up to sign). No line of one shape may be parallel to a line of the other."""
    polylines, theirs = [], list(_monotone_runs(b, count))
    for ours, points in _monotone_runs(a, count):
        for headings, others in theirs:
            for shifted in (headings + 2 * np.pi * turns for turns in range(-3, 4)):
                common = np.union1d(ours, shifted)
                common = common[(common >= max(ours[0], shifted[0])) & (common <= min(ours[-1], shifted[-1]))]
                if len(common) > 1:
                    sums = np.interp(common, ours, points) + np.interp(common, shifted, others)
                    polylines.append((sums, np.exp(1j * common)))
    return polylines


def _feet(polylines, targets, neighbours):
    """For some vertices of polylines, and the nearest few chords of the targets: shares, distances and angles."""
    point, tangent = (np.concatenate(column)[::3, None] for column in zip(*polylines))
    start, end, before, after = (
        np.concatenate([line[k][part] for line in targets]) for k in (0, 1) for part in (slice(-1), slice(1, None))
    )
    # Long chords get marks all along them.
    step = end - start + 1e-300
    counts = np.ceil(abs(step) / (2 * abs(step).mean())).astype(int)
    chord = np.repeat(np.arange(len(start)), counts)
    marks = start[chord] + step[chord] * (np.cumsum(counts)[chord] - np.arange(len(chord)) - 0.5) / counts[chord]
    near = chord[cKDTree(np.c_[marks.real, marks.imag]).query(np.c_[point.real, point.imag], neighbours)[1]]
    share = ((point - start[near]) / step[near]).real
    foot = np.clip(share, 0, 1)
    angle = abs(np.angle(((before[near] * (1 - foot) + after[near] * foot) / tangent) ** 2)) / 2
    return point, share, abs(point - start[near] - foot * step[near]), angle


def distance(result, truth):
    """The Hausdorff distance."""
    edges = [sampled(edge, int(6000 * edge.Length / result.Length) + 200) for edge in result.Edges]
    return max(_feet(*both, 24)[2].min(axis=1).max() for both in ((edges, truth), (truth, edges)))


def angle(result, truth):
    """In degrees, away from vertices. Where several branches are near, the one that agrees best counts."""
    point, share, apart, angles = _feet([sampled(edge, 900) for edge in result.Edges], truth, 200)
    is_foot = (abs(share - 0.5) < 0.55) | (apart == apart.min(axis=1, keepdims=True))
    clear = abs(point - [complex(v.X, v.Y) for v in result.Vertexes]).min(axis=1) > 2e-3
    return np.degrees(np.where(is_foot, angles, np.inf).min(axis=1)[clear].max())
