"""Judges curves against dense samples, and finds caustics by crossing neighbouring rays."""

import brute
import numpy as np
import shapely
from scipy.interpolate import BSpline

STEP = 1e-5


def stray(result, truth, tolerance):
    """The distance, both ways, between a result's edges and chains of points, in tolerances. NaN breaks a chain."""
    figure = brute.Figure(result, tolerance)
    chords = np.stack([truth[:-1], truth[1:]], axis=1)
    chords = chords[np.isfinite(chords).all(axis=1)]
    chords = np.stack([chords.real, chords.imag], axis=2)
    own = shapely.points(figure.segments.reshape(-1, 2)[:: len(figure.segments) // 300 + 1])
    _, away = shapely.STRtree(shapely.linestrings(chords)).query_nearest(own, return_distance=True)
    return max(away.max(), figure.distance(chords[:: len(chords) // 600 + 1, 0]).max()) / tolerance


def follows(result, truth, tolerance=1e-3):
    return stray(result, truth, tolerance) <= brute.MARGIN


def rays(curve, t, source=None, direction=None, index=None):
    """Feet and directions of the rays that leave a polynomial B-spline, by the vector form of Snell's law."""
    spline = BSpline(np.array(curve.KnotSequence), [complex(p.x, p.y) for p in curve.getPoles()], curve.Degree)
    foot, normal = spline(t), 1j * spline(t, 1) / abs(spline(t, 1))
    arriving = foot - complex(*source) if direction is None else np.full(len(t), complex(*direction))
    arriving /= abs(arriving)
    cos = (arriving * normal.conj()).real
    if index is None:
        return foot, arriving - 2 * cos * normal
    with np.errstate(invalid="ignore"):
        return foot, (arriving - cos * normal) / index + np.sign(cos) * normal * np.sqrt(1 - (1 - cos**2) / index**2)


def crossings(curve, t, **light):
    """Where the rays just before and after each parameter cross, and how far along them that is."""
    (p, u), (q, v) = (rays(curve, t + step, **light) for step in (-STEP, STEP))
    distance = ((q - p).conj() * v).imag / (u.conj() * v).imag
    return p + distance * u, distance
