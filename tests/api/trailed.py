"""Judges the region that a moving, growing shape covers, by searching dense samples of its trail."""

import brute
import numpy as np
import Part
import shapely
from scipy.interpolate import BSpline, CubicSpline

SAMPLES = 30_000


def weights(curve, first, last):
    """(samples, poles): the share of each pole in the points of a B-spline that is not periodic."""
    knots = np.array(curve.KnotSequence)
    t = np.unique(np.append(np.linspace(first, last, SAMPLES), knots[(knots > first) & (knots < last)]))
    basis = BSpline(knots, np.diag(curve.getWeights()), curve.Degree)(t)
    return basis / basis.sum(axis=1, keepdims=True)


def poles(curve):
    return np.array([complex(pole.x, pole.y) for pole in curve.getPoles()])


def along(edges, radii, ends="natural"):
    """Centres and radii along edges that are given in order and all run forwards."""
    splines = [_exactly(edge) for edge in edges]
    centres = np.concatenate([weights(c, c.FirstParameter, c.LastParameter) @ poles(c) for c in splines])
    lengths = np.append(0, np.cumsum(abs(np.diff(centres))))
    return centres, CubicSpline(np.linspace(0, lengths[-1], len(radii)), radii, bc_type=ends)(lengths)


def fault(result, centres, sizes, tolerance, zone=None):
    """What is wrong with the result for a zone round the origin, by default the unit disc, or None."""
    excess = _round_excess if zone is None else _polygon_excess(zone, tolerance)

    def least(points):
        """Zooms in on the lowest dips along the trail."""

        def at(points, place):
            centre, size = (np.interp(place, np.arange(len(centres)), values) for values in (centres, sizes))
            return excess(points - centre, size)

        place = np.linspace(0, len(centres) - 1, 1000)
        values = np.pad(at(points[:, None], place), ((0, 0), (1, 1)), constant_values=np.inf)
        dips = np.where((values[:, 1:-1] <= values[:, :-2]) & (values[:, 1:-1] <= values[:, 2:]), values[:, 1:-1], 1e9)
        step, place = place[1], place[np.argsort(dips, axis=1)[:, :4]]
        for _ in range(8):
            tries = np.clip(place[..., None] + 1.5 * step * np.linspace(-1, 1, 13), 0, len(centres) - 1)
            values = at(points[:, None, None], tries)
            step, place = step / 4, np.take_along_axis(tries, values.argmin(axis=2)[..., None], 2)[..., 0]
        return values.min(axis=(1, 2))

    if form := brute.form_fault(result, tolerance):
        return form
    figure, margin, rng = brute.Figure(result, tolerance), brute.MARGIN * tolerance, np.random.default_rng(4)
    rim = figure.stations(100)[0][:100] @ [1, 1j]
    if len(rim) and abs(off := least(rim)).max() > margin:
        return f"the boundary is {off[abs(off).argmax()]:.3g} off at {rim[abs(off).argmax()]:.6f}"
    some = np.append(rng.integers(len(centres), size=120), [0, -1] * 5)
    probes = centres[some] + sizes[some] * rng.uniform(0.5, 1.3, len(some)) * np.exp(7j * rng.random(len(some)))
    truth, inside = least(probes), shapely.contains_xy(figure.area, probes.real, probes.imag)
    wrong = probes[np.where(inside, truth > margin, truth < -margin)]
    return f"the wrong side at {wrong[0]:.6f}" if len(wrong) else None


def _exactly(edge):
    curve = edge.toNurbs().Edges[0].Curve
    if isinstance(curve, Part.BezierCurve):
        return curve.toBSpline()
    if curve.isPeriodic():
        curve.setNotPeriodic()
    return curve


def _round_excess(away, size):
    return abs(away) - size


def _polygon_excess(zone, tolerance):
    corners = shapely.get_coordinates(brute.Figure(zone, tolerance).whole.convex_hull.exterior) @ [1, 1j]
    normals = 1j * np.diff(corners) / abs(np.diff(corners))  # A convex hull runs clockwise.
    heights = (normals.conj() * corners[1:]).real
    lines = np.array([normals.real, normals.imag, -heights])
    return lambda away, size: (np.stack(np.broadcast_arrays(away.real, away.imag, size), -1) @ lines).max(axis=-1)
