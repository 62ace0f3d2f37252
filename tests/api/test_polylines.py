"""Isotopic polylines against a knot invariant, the paper's conditions, and the fewest segments possible."""

import math

import FreeCAD as App
import knots
import numpy as np
import Part
import pytest

import envelope_wb as env

V = App.Vector


def spline(points, closed=False):
    curve = Part.BSplineCurve()
    curve.interpolate([V(*point) for point in points], PeriodicFlag=closed)
    return curve.toShape()


def torus_knot(p, q, height):
    """Flat, and bent like a saddle, so that chords sag by more than the strands clear each other."""
    t = np.linspace(0, 2 * np.pi, 80, endpoint=False) + 0.2
    x, y = (20 + 8 * np.cos(q * t)) * [np.cos(p * t), np.sin(p * t)]
    return spline(np.c_[x, y, height * np.sin(q * t) + x * y / 25], closed=True)


def tangle(seed, closed):
    return spline(np.random.default_rng(seed).uniform(-30, 30, (9, 3)), closed)


def vertices(wire):
    points = [vertex.Point for vertex in wire.OrderedVertexes]
    return np.array(points + points[:1] * wire.isClosed())


def distances(points, polygon):
    start, step = polygon[:-1], np.diff(polygon, axis=0)
    offsets = points[:, None] - start
    along = np.clip((offsets * step).sum(axis=2) / (step**2).sum(axis=1), 0, 1)
    return np.linalg.norm(offsets - along[..., None] * step, axis=2).min(axis=1)


@pytest.mark.parametrize(
    ("p", "q", "knot"), [(2, 3, knots.TREFOIL), (2, 5, knots.CINQUEFOIL), (3, 2, knots.TREFOIL)], ids=str
)
def test_the_knot_survives_where_plain_discretisation_changes_it(p, q, knot):
    spine, tolerances = torus_knot(p, q, 0.2), (1, 2, 4, 1000)
    assert knots.alexander(spine.discretize(Deflection=0.01)) == knot
    assert {knots.alexander(spine.discretize(Deflection=each)) for each in tolerances[:3]} != {knot}
    for tolerance in tolerances:
        wire = env.isotopic_polyline(spine, tolerance=tolerance)
        assert wire.isValid() and wire.isClosed()
        assert knots.alexander(vertices(wire)) == knot
        assert len(wire.Edges) < 150


def test_the_invariant_knows_the_figure_eight():
    t = np.linspace(0, 2 * np.pi, 200)
    points = np.c_[(2 + np.cos(2 * t)) * np.cos(3 * t), (2 + np.cos(2 * t)) * np.sin(3 * t), np.sin(4 * t)]
    assert knots.alexander(points) == knots.FIGURE_EIGHT


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("tolerance", [0.05, 100])
def test_each_normal_disc_holds_one_point_within_the_tolerance(seed, tolerance):
    spine = tangle(seed, closed=bool(seed % 2))
    polygon, safe = vertices(env.isotopic_polyline(spine, tolerance=tolerance)), env.safe_radius(spine).radius
    parameters = np.linspace(*spine.ParameterRange, 1502)[1:-1] + 1e-7
    centres, normals = (np.array([at(t) for t in parameters]) for at in (spine.valueAt, spine.tangentAt))
    heights = ((polygon - centres[:, None]) * normals[:, None]).sum(axis=2)
    disc, segment = np.nonzero(np.diff(heights > 0, axis=1))
    share = heights[disc, segment] / (heights[disc, segment] - heights[disc, segment + 1])
    reach = np.linalg.norm(
        polygon[segment] + share[:, None] * np.diff(polygon, axis=0)[segment] - centres[disc], axis=1
    )
    assert disc[reach < safe].tolist() == list(range(len(centres)))
    assert reach[reach < safe].max() <= tolerance
    assert polygon[[0, -1]] == pytest.approx(np.array([spine.valueAt(t) for t in spine.ParameterRange]))


@pytest.mark.parametrize("tolerance", [100, 0.1, 1e-3, 1e-6])
def test_a_circle_gets_about_the_fewest_segments_possible(tolerance):
    polygon = vertices(env.isotopic_polyline(Part.makeCircle(3, V(1e4, 0, 0)), tolerance=tolerance)) - (1e4, 0, 0)
    fewest = max(3, math.ceil(math.pi / math.acos(1 - min(tolerance, 3) / 3)))
    assert fewest <= len(polygon) - 1 <= 1.01 * fewest + 1
    assert np.linalg.norm(polygon[1:] + polygon[:-1], axis=1).min() / 2 >= 3 - tolerance


@pytest.mark.parametrize("seed", range(3))
def test_a_spline_gets_about_as_few_segments_as_a_greedy_walk(seed):
    spine = tangle(seed, closed=False)
    points, start, greedy = np.array(spine.discretize(Number=6000)), 0, 1
    for end in range(2, len(points)):
        if distances(points[start:end], points[[start, end]]).max() > 0.1:
            start, greedy = end - 1, greedy + 1
    assert len(env.isotopic_polyline(spine, tolerance=0.1).Edges) <= 1.08 * greedy


def test_lines_stay_whole_and_join_up():
    assert len(env.isotopic_polyline(Part.makePolygon([V(k, 2 * k, 3 * k) for k in range(40)])).Edges) == 1
    slot = Part.makePlane(30, 10).makeOffset2D(2).Wires[0]
    lengths = sorted(edge.Length for edge in env.isotopic_polyline(slot).Edges)
    assert lengths[-4:] == pytest.approx([10, 10, 30, 30])


def test_corners_are_kept_and_so_is_the_knot():
    smooth = torus_knot(2, 3, 0.2)
    first, last = smooth.ParameterRange
    cuts = first + (last - first) * np.array([0, 0.02, 0.5, 0.52, 1])
    corners = [smooth.valueAt(t) for t in cuts]
    arcs = [smooth.Curve.toShape(*cuts[k : k + 2]) for k in (1, 3)]
    edges = [Part.makeLine(*corners[:2]), arcs[0], Part.makeLine(*corners[2:4]), arcs[1]]
    assert knots.alexander(Part.Wire(edges).discretize(Deflection=0.005)) == knots.TREFOIL
    for tolerance in (0.5, 3, 1000):
        polygon = vertices(env.isotopic_polyline(edges, tolerance=tolerance))
        assert knots.alexander(polygon) == knots.TREFOIL
        assert np.linalg.norm(polygon[:, None] - np.array(corners), axis=2).min(axis=0).max() < 1e-9
        assert distances(np.array(Part.Wire(edges).discretize(Number=900)), polygon).max() <= tolerance


def test_a_lens_does_not_collapse():
    arcs = [Part.Arc(V(0, 0), V(5, side), V(10, 0)).toShape() for side in (1, -1)]
    assert Part.Face(env.isotopic_polyline(arcs, tolerance=50)).Area > 1


def bezier(*poles):
    curve = Part.BezierCurve()
    curve.setPoles([V(*pole) for pole in poles])
    return curve.toShape()


@pytest.mark.parametrize(
    ("spine", "message", "place"),
    [
        (bezier((-3, 0), (9, 8), (-9, 8), (3, 0)), "crosses or touches itself", (0, 2.4, 0)),
        (Part.makePolygon([V(0, 0), V(4, 4), V(4, 0), V(0, 4)]), "crosses or touches itself", (2, 2, 0)),
        (Part.makePolygon([V(0, 0), V(0, 9), V(5, 5), V(0, 4)]), "crosses or touches itself", (0, 4, 0)),
        (bezier((0, 0), (4, 4), (0, 4), (4, 0)), "cusp", (2, 3, 0)),
        (bezier((0, 0), (0, 0), (4, 0), (4, 4)), "unbounded curvature", (0, 0, 0)),
    ],
)
def test_a_spine_without_a_knot_type_or_a_safe_pipe_is_refused(spine, message, place):
    with pytest.raises(env.InputError, match=message) as caught:
        env.isotopic_polyline(spine)
    assert caught.value.points[0] == pytest.approx(place, abs=1e-5)


def test_too_many_segments_are_refused():
    with pytest.raises(env.ToleranceError, match="more than 500,000 segments"):
        env.isotopic_polyline(Part.makeHelix(1e3, 3e3, 3e4), tolerance=1e-6)
