"""Judges an implicit spline by OCC's own points on the curve, and by shapely."""

import numpy as np
import Part
import shapely


def sampled(shape, deflection):
    """A polyline (n, 2) along each edge."""
    return [np.array([(p.x, p.y) for p in edge.discretize(Deflection=deflection)]) for edge in shape.Edges]


def distances(points, polylines):
    """From the points (n, 2) to the nearest of the polylines."""
    chords = shapely.linestrings(np.vstack([np.stack([line[:-1], line[1:]], axis=1) for line in polylines]))
    return shapely.STRtree(chords).query_nearest(shapely.points(points), return_distance=True, all_matches=False)[1]


def hausdorff(a, b, deflection):
    ours, theirs = sampled(a, deflection), sampled(b, deflection)
    return max(distances(np.vstack(ours), theirs).max(), distances(np.vstack(theirs), ours).max())


def greatest_jump(form, lines=300):
    """Of the function within its band, across the sides of the domains and along seeded random segments.

    Each segment is halved towards its steeper half until only a jump is left. Open ends are kept clear of.
    """
    rng, zeros = np.random.default_rng(0), np.vstack([piece.ends for piece in form.pieces]) @ [1, 1j]
    centres = np.append(zeros[::2], rng.choice(zeros, lines))
    centres = np.append(centres, zeros.reshape(-1, 2).mean(axis=1)[:1])
    if abs(zeros[0] - zeros[-1]) > 1e-7:
        centres = centres[abs(centres[:, None] - zeros[[0, -1]]).min(axis=1) > 1.1 * form.band]
    low, high = centres + 0.98 * form.band * rng.random((2, len(centres))) * np.exp(7j * rng.random((2, len(centres))))
    for _ in range(45):
        points = np.linspace(low, high, 5)
        steepest = abs(np.diff(form(points.real, points.imag), axis=0)).argmax(axis=0), np.arange(len(low))
        low, high = points[:-1][steepest], points[1:][steepest]
    return abs(form(low.real, low.imag) - form(high.real, high.imag)).max()


def jumps_across_lines(form):
    """The greatest difference between neighbouring polynomials, along the sides that their domains share."""
    worst, pieces = 0.0, form.pieces
    for before, after in zip(pieces, pieces[1:] + pieces[:1]):
        joint = before.ends[1]
        if np.hypot(*(joint - after.ends[0])) > 1e-7:
            continue
        rays = [(piece.domain - joint) @ [1, 1j] for piece in (before, after)]
        shared = [a for a in rays[0] for b in rays[1] if min(abs(a), abs(b)) > 1e-7 and abs(np.angle(a / b)) < 1e-7]
        for ray in shared:
            points = complex(*joint) + form.band * ray / abs(ray) * np.linspace(0, 1, 5)
            worst = max(worst, abs(before(points.real, points.imag) - after(points.real, points.imag)).max())
    return worst


def misjudged(form, wire, count=20_000):
    """How many points, near a closed wire and far from it, are put on the wrong side."""
    rng, tolerance = np.random.default_rng(1), form.tolerance
    ring = np.array([(p.x, p.y) for p in Part.Wire(wire.Edges).discretize(Deflection=tolerance / 10)])
    scales = np.geomspace(tolerance, 3 * wire.BoundBox.DiagonalLength, count)[:, None]
    points = rng.choice(ring, count) + scales * rng.normal(size=(count, 2))
    wrong = points[(form.side(*points.T) < 0) != shapely.contains_xy(shapely.Polygon(ring), *points.T)]
    return int((distances(wrong, [ring]) > 1.2 * tolerance).sum()) if len(wrong) else 0
