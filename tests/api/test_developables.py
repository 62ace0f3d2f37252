"""Developable surfaces and their flat patterns, against closed forms and brute force."""

import math

import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx
from scipy.interpolate import BSpline
from scipy.spatial import ConvexHull

import envelope_wb as env
from envelope_wb import notices

V = App.Vector
ASKEW = App.Placement(V(500, -200, 70), App.Rotation(V(1, 2, 3), 47)).Matrix


def spline(points, closed=False):
    curve = Part.BSplineCurve()
    curve.interpolate([V(*point) for point in points], PeriodicFlag=closed)
    return curve.toShape()


def polyline(*points):
    return Part.makePolygon([V(*point) for point in points])


def square(half, z):
    return polyline(*((half * x, half * y, z) for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1))))


def circle(radius, centre=(0, 0, 0), axis=(0, 0, 1), *angles):
    return Part.makeCircle(radius, V(*centre), V(*axis), *angles)


def plane(point, normal):
    return Part.Face(Part.Wire(circle(1, point, normal)))


def points_on(shape, count):
    return np.array([point for edge in shape.Edges for point in edge.discretize(count)])


def rulings(shape, count=9):
    """The ends and the normal of some rulings of each curved face."""
    for face in shape.Faces:
        if isinstance(face.Surface, Part.BSplineSurface):
            for u in np.linspace(*face.ParameterRange[:2], count + 2)[1:-1]:
                yield np.array(face.valueAt(u, 0)), np.array(face.valueAt(u, 1)), np.array(face.normalAt(u, 0.5))


def twist(shape):
    """The greatest angle between the normals along a ruling."""
    return max(
        (face.normalAt(u, 0.05) - face.normalAt(u, 0.95)).Length
        for face in shape.Faces
        for u in np.linspace(*face.ParameterRange[:2], 19)[1:-1]
    )


def lengths(face):
    """Of its edges, with a seam twice. OCC's own `Length` is rougher than the tolerance."""
    edges = [edge for wire in face.Wires for edge in wire.childShapes() if not edge.Degenerated]
    return sorted(edge.Curve.length(*edge.ParameterRange, 1e-10) for edge in edges)


def area(pattern):
    """Of faces in the XY plane, from fine polygons. OCC's own `Area` is too rough."""
    total = 0.0
    for face in pattern.Faces:
        edges = [(edge, points_on(edge, 600) @ [1, 1j, 0]) for edge in face.Edges]
        total += abs(sum((z[:-1].conj() * z[1:]).imag.sum() * (-1) ** (e.Orientation == "Reversed") for e, z in edges))
    return total / 2


def distance(shape, point):
    return shape.distToShape(Part.Vertex(V(*point)))[0]


def helix(t, reach=0.0):
    """The point so many tangents away from the helix of radius 10 that rises by 4 a radian."""
    x, y = np.cos(t), np.sin(t)
    return np.column_stack([10 * (x - reach * y), 10 * (y + reach * x), 4 * (t + reach)])


WAVE = spline([(0, 0, 0), (10, 4, 0), (20, -3, 0), (30, 2, 0)])
OTHER_WAVE = spline([(0, 0, 10), (11, 3, 10), (19, -3, 10), (30, 3, 10)])
SHEER = spline([(0, 0, 10), (30, 14, 8), (70, 18, 7), (100, 15, 8)])
CHINE = spline([(8, 0, 0), (35, 9, -2), (70, 13, -2), (98, 11, 0)])
BALL = Part.makeSphere(10).Faces[0]

CONVEX = {
    "tilted circles": (circle(10), circle(5, (3, 0, 10), (0, 0.3, -1))),
    "square to round": (square(10, 0), circle(6, (1, 2, 15), (0.2, 0, 1))),
    "round to square": (circle(6, (1, 2, 15)), square(10, 0)),
    "turned squares": (square(10, 0), square(5, 8).rotated(V(), V(0, 0, 1), 30)),
    "hopper": (square(10, 0), square(5, 8)),
}
OPEN = {
    "boat": (SHEER, CHINE),
    "bow": (SHEER, spline([(0, 0, 10), (35, 7, 2), (70, 10, -1), (98, 9, 0)])),
    "parallel waves": (WAVE, WAVE.translated(V(1, 2, 10))),
    "unlike waves": (WAVE, OTHER_WAVE),
    "line and arc": (polyline((-3, 0, 10), (3, 0, 10)), circle(10, (0, 0, 0), (0, 0, 1), 20, 160)),
    "zigzags": (polyline((0, 0, 0), (10, 5, 0), (20, 0, 0)), polyline((0, 0, 10), (12, 4, 11), (21, -1, 10))),
}


@pytest.mark.parametrize("name", CONVEX)
def test_between_convex_loops_the_strip_is_the_side_of_their_hull(name):
    rails = [rail.transformed(ASKEW) for rail in CONVEX[name]]
    strip = env.developable(*rails)
    cloud = np.concatenate([points_on(rail, 1500 if len(rail.Edges) == 1 else 2) for rail in rails])
    lids = sum(Part.Face(Part.Wire(rail.Edges)).Area for rail in rails)
    assert strip.isValid() and len(strip.Shells) == (len(strip.Faces) > 1)
    assert area(env.unroll(strip)) == approx(ConvexHull(cloud).area - lids, rel=1e-4)
    for start, _, normal in rulings(strip):
        heights = (cloud - start) @ normal
        assert min(heights.max(), -heights.min()) < 1e-3


@pytest.mark.parametrize("name", OPEN)
def test_a_strip_covers_both_rails_without_twist_whichever_way_they_run(name):
    a, b = OPEN[name]
    strip, turned = env.developable(a, b), env.developable(b.reversed(), a)
    assert strip.isValid() and twist(strip) < 1e-3
    assert max(distance(Part.Compound(strip.Edges), p) for rail in (a, b) for p in points_on(rail, 7)) < 1e-3
    assert all(distance(a, start) < 1e-3 and distance(b, stop) < 1e-3 for start, stop, _ in rulings(strip, 4))
    pattern = env.unroll(strip)
    assert area(pattern) == approx(area(env.unroll(turned)), rel=1e-5)
    for face, flat in zip(strip.Faces, pattern.Faces, strict=True):
        assert sum(lengths(flat)) == approx(sum(lengths(face)), abs=1e-3)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_a_cone_unrolls_into_the_sector_of_a_ring(tolerance):
    cone = env.developable(circle(10), circle(5, (0, 0, 12)), tolerance=tolerance)
    for start, stop, _ in rulings(cone, 40):
        assert (np.hypot(*start[:2]), *stop) == approx((10, *start[:2] / 2, 12), abs=tolerance)
    (flat,) = env.unroll(cone, tolerance=tolerance).Faces
    radii = [edge.valueAt(np.mean(edge.ParameterRange)).distanceToPoint(apex(flat)) for edge in flat.Edges]
    sides = [sum(e.Length for e, r in zip(flat.Edges, radii) if abs(r - radius) < 1) for radius in (13, 19.5, 26)]
    assert sides == approx([10 * math.pi, 26, 20 * math.pi], abs=tolerance)
    assert tuple(env.edge_of_regression(cone).Vertexes[0].Point) == approx((0, 0, 24), abs=1e-3)


def apex(sector):
    one, other = (edge.Curve for edge in sector.Edges if isinstance(edge.Curve, Part.Line))
    (point,) = one.intersectCC(other)
    return V(point.X, point.Y, point.Z)


def test_the_pattern_of_a_native_cone_has_true_arcs():
    (flat,) = env.unroll(Part.makeCone(10, 5, 12).Faces[0]).Faces
    assert sorted(e.Curve.Radius for e in flat.Edges if isinstance(e.Curve, Part.Circle)) == approx([13, 26])
    assert flat.Area == approx(15 * 13 * math.pi) and flat.BoundBox.ZLength == 0
    assert env.unroll(Part.makeCone(5, 0, 12).Faces[0]).Area == approx(5 * 13 * math.pi)


def test_the_tangent_surface_of_a_helix():
    t = np.linspace(0, 2, 120)
    strip = env.developable(spline(helix(t, 0.5)), spline(helix(t, 1.5)), fill=False, tolerance=1e-5)
    for start, stop, _ in rulings(strip):
        at = np.array([start[2] / 4 - 0.5])
        assert np.concatenate([start, stop]) == approx(np.append(helix(at, 0.5), helix(at, 1.5)), abs=1e-3)
    edge = np.array([p for p in points_on(env.edge_of_regression(strip), 30) if 1 < p[2] < 7])
    assert len(edge) > 15 and edge == approx(helix(edge[:, 2] / 4), abs=0.02)
    # The helix keeps its curvature and becomes a circle of radius 11.6, so the rails become circles around it.
    (flat,) = env.unroll(strip).Faces
    curved = [e for e in flat.Edges if not isinstance(e.Curve, Part.Line)]
    radii = sorted(1 / e.curvatureAt(sum(e.ParameterRange) / 2) for e in curved)
    assert radii == approx([math.hypot(11.6, reach * math.sqrt(116)) for reach in (0.5, 1.5)], rel=1e-3)


def test_where_the_rails_share_no_ruling_cones_fill_in_or_the_place_is_named():
    with notices.collected() as told:
        filled = env.developable(SHEER, CHINE)
    assert len(filled.Faces) == 3 and "cone" in told[0]
    assert lengths(env.developable(SHEER, CHINE, fill=False).Faces[0]) == approx(lengths(filled.Faces[1]))
    with pytest.raises(env.InputError, match="edge of regression") as refusal:
        env.developable(WAVE, OTHER_WAVE, fill=False)
    assert distance(Part.Compound([WAVE, OTHER_WAVE]), refusal.value.points[0]) < 1e-6


def test_cones_that_meet_in_a_crease_are_mentioned():
    u = np.linspace(0, 1, 30)
    a, b = np.c_[100 * u, 20 * np.sin(3 * u), 0 * u], np.c_[100 * u, 14 * np.sin(2.8 * u), 20 + 5 * u * u]
    with notices.collected() as told:
        assert twist(env.developable(spline(a), spline(b))) < 1e-3
    assert "crease" in told[1]


@pytest.mark.parametrize("seed", range(3))
def test_random_rails_give_one_sheet_that_unrolls(seed):
    random, x = np.random.default_rng(seed), np.linspace(0, 100, 5)
    a, b = (spline(np.c_[x, 20 * np.sin(x / 33), np.full(5, z)] + random.normal(0, 3, (5, 3))) for z in (0, 25))
    strip = env.developable(a, b)
    assert len(strip.Shells) <= 1 and twist(strip) < 3e-3
    for face, flat in zip(strip.Faces, env.unroll(strip).Faces, strict=True):
        assert flat.isValid() and sum(lengths(flat)) == approx(sum(lengths(face)), abs=1e-3)


def test_coplanar_rails_give_a_flat_face():
    arcs = [circle(r, (0, 0, 0), (0, 0, 1), 0, 90).transformed(ASKEW) for r in (10, 5)]
    assert env.developable(*arcs).Area == env.developable(arcs[0], arcs[1].reversed()).Area == approx(75 * math.pi / 4)
    assert env.developable(square(3, 0), circle(10)).Area == approx(100 * math.pi - 36)


@pytest.mark.parametrize(
    "a, b, complaint",
    [
        (polyline((0, 0, 0), (10, 0, 0)), polyline((0, 5, 0), (10, 5, 5)), "No plane touches"),
        (WAVE, WAVE, "enclose no strip"),
        (circle(3), circle(3, (10, 0, 0)), "enclose no strip"),
    ],
)
def test_rails_without_a_strip_are_refused(a, b, complaint):
    with pytest.raises(env.InputError, match=complaint):
        env.developable(a, b)


def test_a_strip_can_be_thickened():
    strip = env.developable(SHEER, CHINE, fill=False)
    assert strip.Faces[0].makeOffsetShape(0.1, 1e-4, fill=True).isValid()


def test_holes_are_unrolled_with_their_face():
    tube = Part.makeCylinder(10, 30).Faces[0].cut(Part.makeCylinder(3, 30, V(0, 0, 15), V(0, 1, 0)))
    (flat,) = env.unroll(tube).Faces
    hole = points_on(min(flat.Wires, key=lambda wire: wire.Length), 200)[:, :2]
    along, around = (hole - (hole.min(axis=0) + hole.max(axis=0)) / 2).T[np.argsort(np.ptp(hole, axis=0))]
    assert np.hypot(10 * np.sin(around / 10), along) == approx(3, abs=2e-3)


@pytest.mark.parametrize("shape", [Part.makeBox(3, 4, 5), Part.Compound([square(2, 0).extrude(V(0, 1, 5))])])
def test_faces_hang_together_without_overlap(shape):
    faces = shape.Faces
    with notices.collected() as told:
        first, *others = env.unroll([faces[0].reversed(), *faces[1:]]).Faces
    united = first.fuse(others)
    assert (united.Area, len(Part.Compound([united]).Faces), told) == (approx(shape.Area), len(faces), [])
    assert len(united.Edges) <= 3 * len(faces) + 1


@pytest.mark.parametrize("order", [1, -1])
def test_a_vertex_for_a_rail_gives_the_exact_cone(order):
    cone = env.developable(*[circle(5), Part.Vertex(0, 0, 12)][::order])
    (face,) = cone.Faces
    u0, u1, *_ = face.ParameterRange
    for point in (face.valueAt(u, 0.3) for u in np.linspace(u0, u1, 11)):
        assert math.hypot(point.x, point.y) == approx(5 * (1 - point.z / 12), abs=1e-12)
    (arc,) = (edge for edge in env.unroll(cone).Edges if isinstance(edge.Curve, Part.Circle))
    assert (arc.Curve.Radius, arc.Length) == approx((13, 10 * math.pi), abs=1e-6)


def test_a_vertex_gives_pyramids_and_sectors_but_no_folds():
    pyramid = env.developable(square(3, 0), Part.Vertex(0, 0, 4))
    assert [face.Area for face in pyramid.Shells[0].Faces] == approx([15] * 4)
    assert env.developable(circle(6, (0, 0, 0), (0, 0, 1), 0, 120), Part.Vertex(0, 0, 0)).Area == approx(12 * math.pi)
    for rail, complaint in [
        (circle(6), "folds"),
        (polyline((0, 0, 0), (1, 0, 0)), "no surface"),
        (Part.Vertex(V()), "Both"),
    ]:
        with pytest.raises(env.InputError, match=complaint):
            env.developable(rail, Part.Vertex(20, 0, 0))


@pytest.mark.parametrize(("height", "overlaps"), [(4.05, True), (3.95, False)])
def test_a_strip_that_runs_into_itself_is_reported(height, overlaps):
    low = Part.makeHelix(4, 6, 10)
    with notices.collected() as told:
        env.developable(low, low.translated(V(0, 0, height)))
    assert any("through itself" in each for each in told) == overlaps


def test_walls_that_cross_are_reported_where_they_do():
    with notices.collected() as told:
        env.developable(*(polyline((0, 0, z), (10, 10, z), (10, 0, z), (0, 10, z)) for z in (0, 5)))
    assert "through itself near (5.0, 5.0, " in told[0]


def test_the_rim_of_a_hole_in_a_tube_has_no_tangent_strip():
    tube = Part.makeCylinder(10, 30).Faces[0].cut(Part.makeCylinder(3, 30, V(0, 0, 15), V(0, 1, 0))).Faces[0]
    with pytest.raises(env.InputError, match="runs along the curve"):
        env.tangent_developable(tube, min(tube.Wires, key=lambda wire: wire.Length), left=1, right=1)


def test_a_saddle_of_triangles_is_said_to_overlap():
    rim = [V(10 * math.cos(k * math.pi / 3), 10 * math.sin(k * math.pi / 3), 4 * (-1) ** k) for k in range(7)]
    with notices.collected() as told:
        env.unroll([Part.Face(Part.makePolygon([V(), a, b, V()])) for a, b in zip(rim, rim[1:])])
    assert "overlap" in told[0]


@pytest.mark.parametrize("tool", [env.unroll, env.edge_of_regression])
@pytest.mark.parametrize(
    "face, complaint", [(BALL, "bends along both"), (Part.makeRuledSurface(SHEER, CHINE), "twisted")]
)
def test_faces_that_are_not_developable_are_refused(tool, face, complaint):
    with pytest.raises(env.InputError, match=complaint) as refusal:
        tool(face)
    assert distance(face, refusal.value.points[0]) < 1e-6


def test_control_planes_give_exactly_the_envelope_of_their_spline():
    normals = np.array([(math.cos(k / 2), math.sin(k / 2), k / 10) for k in range(6)])
    points, normals = 10 * normals * [1, 1, 0], normals / np.linalg.norm(normals, axis=1)[:, None]
    faces = [plane(p, n * (-1) ** k) for k, (p, n) in enumerate(zip(points, normals))]
    shape = env.developable_from_planes(faces, plane((0, 0, 0), (0, 0, 1)), plane((0, 0, 5), (0, 0, -1)))
    family = BSpline([0, 0, 0, 0, 1, 2, 3, 3, 3, 3], np.c_[normals, -(normals * points).sum(axis=1)], 3)
    (face,) = shape.Faces
    assert (face.Surface.UDegree, face.Surface.VDegree, face.Surface.Continuity) == (4, 1, "C1")
    for t in np.linspace(0, 3, 20):
        ends = np.array([(*face.valueAt(t, v), 1) for v in (0, 1)])
        assert np.append(ends @ family(t), ends @ family(t, 1)) == approx(0, abs=1e-9)
        assert ends[:, 2] == approx([0, 5], abs=1e-9)
    for point in points_on(env.edge_of_regression(shape, tolerance=1e-4), 5):
        t = np.linspace(0, 3, 30001)
        assert np.max([abs(family(t, order) @ (*point, 1)) for order in range(3)], axis=0).min() < 1e-2


def test_control_planes_are_refused_where_they_fold_or_have_no_rulings():
    around = [plane((10 * math.cos(k), 10 * math.sin(k), 0), (math.cos(k), math.sin(k), 0.5)) for k in range(4)]
    floor, ceiling = plane((0, 0, 0), (0, 0, 1)), plane((0, 0, 50), (0, 0, 1))
    with pytest.raises(env.InputError, match="edge of regression") as refusal:
        env.developable_from_planes(around, floor, ceiling)
    assert refusal.value.points[0] == approx((0, 0, 20), abs=1e-6)
    with pytest.raises(env.InputError, match="do not meet"):
        env.developable_from_planes([plane((k, 0, 0), (1, 0, 0)) for k in range(3)], floor, ceiling)
    with pytest.raises(env.InputError, match="only a line"):
        env.developable_from_planes([plane((0, 0, 0), (1, k, 0)) for k in range(3)], floor, ceiling)


@pytest.mark.parametrize("bulge", [0, 1])
def test_guides_give_exactly_the_envelope_of_their_planes(bulge):
    ends = np.array([((0, 0, 0), (0, 0, 20)), ((5, 30, 0), (0, 30, 24)), ((40, 10, 20), (10, 15, 0))], float)
    poles = np.stack([ends[:, 0], ends.mean(axis=1) + bulge * np.eye(3), ends[:, 1]])
    guides = [Part.BezierCurve() for _ in range(3)]
    for guide, own in zip(guides, poles.swapaxes(0, 1)):
        guide.setPoles([V(*pole) for pole in own])
    a, b, c = (guide.toShape() for guide in guides)
    (face,) = env.developable_from_guides(a, b.reversed(), c, reverse_b=True).Faces
    for t in np.linspace(0, 1, 11):
        corners = np.array([guide.value(t) for guide in guides])
        assert (corners - face.valueAt(t, 0.3)) @ face.normalAt(t, 0.7) == approx(0, abs=1e-9)


def test_guides_with_different_knots_keep_their_parameters_and_give_one_face():
    random, ends = (
        np.random.default_rng(0),
        [((0, 0, 0), (0, 0, 20)), ((5, 30, 0), (0, 30, 24)), ((40, 10, 20), (10, 15, 0))],
    )
    guides = [spline(np.linspace(*pair, 4 + k) + random.normal(0, 0.1, (4 + k, 3))) for k, pair in enumerate(ends)]
    (face,) = env.developable_from_guides(*guides).Faces
    corners = np.array([[guide.valueAt(t * guide.LastParameter) for guide in guides] for t in np.linspace(0, 1, 2001)])
    for start, _, normal in rulings(face):
        assert abs((corners - start) @ normal).max(axis=1).min() < 1e-2


def test_guides_whose_plane_only_slides_are_refused():
    with pytest.raises(env.InputError, match="no envelope"):
        env.developable_from_guides(*(Part.makeLine((0, y, z), (9, y, z)) for y, z in ((0, 0), (5, 0), (0, 5))))


def test_along_a_parallel_of_a_sphere_the_tangent_strip_is_a_cone():
    rim = circle(8, (0, 0, 6))
    for right, left, normal in rulings(env.tangent_developable(BALL, rim, left=3, right=4)):
        assert (np.hypot(*right[:2]), right[2], np.hypot(*left[:2]), left[2]) == approx((10.4, 2.8, 6.2, 8.4), abs=1e-3)
        assert left @ normal == approx(10, abs=1e-3)
    with pytest.raises(env.InputError, match="left below 13.33 mm") as refusal:
        env.tangent_developable(BALL, rim, left=14)
    assert refusal.value.points[0] == approx((0, 0, 50 / 3), abs=1e-2)


def test_a_tangent_strip_passes_poles_and_seams():
    band = env.tangent_developable(BALL, circle(10, (0, 0, 0), (0.3, 1, 0)), left=1, right=1)
    assert lengths(env.unroll(band).Faces[0]) == approx([2, 2, 20 * math.pi, 20 * math.pi], abs=1e-3)


def test_a_tangent_strip_touches_a_free_form_face():
    grid = np.linspace(-20, 20, 5)
    surface = Part.BSplineSurface()
    surface.interpolate([[V(x, y, -(x * x + 2 * y * y + x * y) / 90 + x**3 / 9000) for y in grid] for x in grid])
    face, track = surface.toShape(), Part.Geom2d.Line2dSegment(App.Base.Vector2d(0.1, 0.2), App.Base.Vector2d(0.9, 0.7))
    strip = env.tangent_developable(face, track.toShape(surface), left=0, right=5)
    assert twist(strip) < 1e-3
    for _, touch, normal in rulings(strip, 4):
        assert distance(face, touch) < 1e-3
        assert normal == approx(np.array(face.normalAt(*surface.parameter(V(*touch)))), abs=1e-3)


@pytest.mark.parametrize(
    "face, curve, complaint",
    [
        (BALL, circle(9), "1 mm off the face"),
        (plane((0, 0, 0), (0, 0, 1)), square(0.5, 0), "corner"),
        (
            Part.makeRuledSurface(Part.makeLine((0, 0, 0), (9, 0, 0)), Part.makeLine((0, 9, 0), (9, 9, 5))),
            Part.makeLine((0, 0, 0), (9, 0, 0)),
            "runs along the curve",
        ),
    ],
)
def test_curves_without_a_tangent_strip_are_refused(face, curve, complaint):
    with pytest.raises(env.InputError, match=complaint):
        env.tangent_developable(face, curve)


@pytest.mark.parametrize("tolerance", [30, 1e11])
def test_a_coarse_tolerance_keeps_small_holes_and_narrow_bands(tolerance):
    tube = Part.makeCylinder(10, 30).Faces[0].cut(Part.makeCylinder(0.3, 30, V(0, 0, 15), V(0, 1, 0)))
    assert len(env.unroll(tube, tolerance=tolerance).Wires) == 2
    assert env.unroll(Part.makeCylinder(100, 0.2).Faces[0], tolerance=tolerance).Area == approx(40 * math.pi)
    transition = env.developable(square(20, 0), circle(15, (0, 0, 45)), tolerance=tolerance)
    assert env.unroll(transition, tolerance=tolerance).Area == approx(transition.Area, rel=1e-2)
    assert len(env.edge_of_regression(Part.makeCone(10, 5, 12).Faces[0], tolerance=tolerance).Vertexes) == 1
    with pytest.raises(env.InputError, match="bends along both"):
        env.unroll(BALL, tolerance=tolerance)


@pytest.mark.parametrize(("reach", "overlaps"), [(4, True), (4.3, True), (2, False)])
def test_narrow_flaps_that_cross_in_the_pattern_are_reported(reach, overlaps):
    """They stand on two walls of a notch. Laid flat they cross, far from their own corners and from any probe."""

    def flat(*corners):
        return Part.Face(polyline(*corners, corners[0]))

    notched = [(-5, -5), (9, -5), (9, 0), (2.01, 0), (2, 0), (0, 0), (0, 2), (0, 2.01), (0, 9), (-5, 9)]
    hinges = [((2.01, 0), (2, 0)), ((0, 2), (0, 2.01))]
    flaps = [flat((*b, 0), (*a, 0), (*a, reach), (*b, reach)) for a, b in hinges]
    with notices.collected() as told:
        env.unroll([flat(*((*corner, 0) for corner in notched)), *flaps])
    assert bool(told) == overlaps


def test_the_tips_of_cones_do_not_pass_for_an_overlap():
    top = Part.Ellipse(V(3, 2, 30), 14, 8).toShape().rotated(V(3, 2, 30), V(1, 1, 0), 25)
    hexagon = Part.makePolygon([V(20 * math.cos(k * math.pi / 3), 20 * math.sin(k * math.pi / 3)) for k in range(7)])
    with notices.collected() as told:
        assert len(env.unroll(env.developable(hexagon, top)).Faces) == 12
    assert not told
