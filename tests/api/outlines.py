"""Families to test on, and a judge of the curves that come back."""

import FreeCAD as App
import numpy as np
import Part
from polynomials import coefficients
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree

V = App.Vector


def spline_face(poles, weights=None, degrees=(3, 3)):
    """A clamped, uniform B-spline face with complex poles (m, n), lifted so that it does not touch itself."""
    knots = [np.linspace(0, 1, count - degree + 1).tolist() for count, degree in zip(poles.shape, degrees)]
    ends = [[degree + 1] + [1] * (len(k) - 2) + [degree + 1] for k, degree in zip(knots, degrees)]
    net = [[V(z.real, z.imag, i + j) for j, z in enumerate(row)] for i, row in enumerate(poles)]
    surface = Part.BSplineSurface()
    weights = np.ones(poles.shape) if weights is None else weights
    surface.buildFromPolesMultsKnots(net, *ends, *knots, False, False, *degrees, weights.tolist())
    return surface.toShape()


def formula_face(numerator, degrees, u, v, weight=lambda u, v: 1.0):
    """The Bézier face numerator / weight on the box u × v. The numerator is complex."""
    weights = coefficients(weight, degrees, u, v)
    return spline_face(coefficients(numerator, degrees, u, v) / weights, weights, degrees)


def with_knots(face, us, vs):
    """The same face, in more patches."""
    surface = face.Surface
    for u in us:
        surface.insertUKnot(u, 1, 0)
    for v in vs:
        surface.insertVKnot(v, 1, 0)
    return surface.toShape()


def crumpled(seed, shape=(5, 4)):
    """Poles and weights of a sheet that folds at random. Odd seeds are rational."""
    rng = np.random.default_rng(seed)
    poles = 7 * np.add.outer(np.arange(shape[0]), 1j * np.arange(shape[1])) + rng.normal(0, 9, (*shape, 2)) @ [1, 1j]
    return poles, rng.uniform(0.5, 2, shape) if seed % 2 else np.ones(shape)


def segment(a, b):
    return Part.makeLine(V(a.real, a.imag), V(b.real, b.imag))


def kinds(shape):
    return sorted(type(edge.Curve).__name__ for edge in shape.Edges)


def polylines(shape, flatness=2e-5):
    """Complex points along each edge, whose chords stay within `flatness` of it."""
    return [_polyline(edge, flatness) for edge in shape.Edges]


def _polyline(edge, flatness):
    curve, ends = edge.Curve, edge.ParameterRange
    if isinstance(curve, Part.Line):
        return np.linspace(*(complex(p.x, p.y) for p in map(edge.valueAt, ends)), 2000)
    if isinstance(curve, Part.Circle):
        return np.array([complex(p.x, p.y) for p in edge.discretize(Deflection=flatness)])
    spline = BSpline(curve.KnotSequence, [complex(p.x, p.y) for p in curve.getPoles()], curve.Degree)
    knots = np.array(curve.getKnots())
    bend = np.maximum(abs(spline(knots[:-1], 2)), abs(spline(np.nextafter(knots[1:], -np.inf), 2)))
    counts = 200 + (np.diff(knots) * np.sqrt(bend / (8 * flatness))).astype(int)
    t, weights = np.concatenate(list(map(np.linspace, knots, knots[1:], counts))), np.array(curve.getWeights())
    above, below = (BSpline(spline.t, c, spline.k)(t) for c in (spline.c * weights, weights))
    return above / below


def farthest(points, lines):
    """The greatest distance from one of the points to the polylines."""
    start, chord = np.concatenate([line[:-1] for line in lines]), np.concatenate([np.diff(line) for line in lines])
    middle = start + chord / 2
    _, near = cKDTree(np.c_[middle.real, middle.imag]).query(np.c_[points.real, points.imag], 12)

    def distances(points, start, chord):
        away = points - start
        share = np.clip((away * chord.conj()).real / (abs(chord) ** 2 + 1e-300), 0, 1)
        return abs(away - share * chord).min(axis=-1)

    # Beside a line that is sampled more densely, the nearest middles may all be its own. So those give only bounds.
    bounds, greatest = distances(points[:, None], start[near], chord[near]), 0.0
    for k in np.argsort(-bounds)[:2000]:
        if bounds[k] <= greatest:
            return greatest
        greatest = max(greatest, distances(points[k], start, chord))
    return max(greatest, bounds[k]) if len(points) > 2000 else greatest


def deviation(shape, curves, flatness=2e-5):
    """The distance, in both directions, between the edges and densely sampled curves."""
    found = polylines(shape, flatness)
    return max(farthest(np.concatenate(found), curves), farthest(np.concatenate(curves), found))
