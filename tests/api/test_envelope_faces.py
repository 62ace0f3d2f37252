"""`envelope` of faces, against closed forms, brute force and symmetry."""

import FreeCAD as App
import numpy as np
import Part
import pytest
from outlines import V, crumpled, deviation, farthest, formula_face, kinds, polylines, spline_face, with_knots
from scipy.interpolate import BSpline

import envelope_wb as env
from envelope_wb.geometry.splines import tensors
from envelope_wb.shapes.sheets import read_face

T = np.linspace(-1, 1, 20001)
ROUND = np.exp(1j * np.pi * T)


def turned(shape, axis, degrees):
    shape = shape.copy()
    shape.rotate(V(), V(*axis), degrees)
    return shape


def tangents_of_a_parabola(s=(-1, 1)):
    return formula_face(lambda s, t: 10 * (t + s + 1j * (t**2 + 2 * s * t)), (1, 2), s, (-1, 1))


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6])
def test_a_sliding_ladder_touches_an_astroid(tolerance):
    def ladder(s, t):
        return 10 * (s * (1 - t**2) + 2j * (1 - s) * t)

    result = env.envelope(formula_face(ladder, (1, 2), (0, 1), (0, 1), lambda s, t: 1 + t**2), tolerance=tolerance)
    angle = np.pi / 4 * (T + 1)
    assert kinds(result) == ["BSplineCurve"]
    assert deviation(result, [10 * (np.cos(angle) ** 3 + 1j * np.sin(angle) ** 3)], tolerance / 20) < tolerance


@pytest.mark.parametrize("s", [(-1, 1), (0, 1), (-1, 0), (-0.3, 0.8)])
@pytest.mark.parametrize("knots", [(), (0.25, 0.5)])
def test_tangents_touch_their_parabola_also_along_a_border_or_a_knot_line(s, knots):
    result = env.envelope(with_knots(tangents_of_a_parabola(s), knots, knots))
    assert kinds(result) == ["BSplineCurve"]
    assert deviation(result, [10 * (T + 1j * T**2)]) < 1e-3


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
@pytest.mark.parametrize(("radius", "edges"), [(0.3, 2), (0.5, 2), (1, 4)])
def test_circles_along_a_parabola_touch_its_offsets(radius, edges, tolerance):
    parabola = Part.BezierCurve()
    parabola.setPoles([V(-1, 1, 0), V(0, -1, 1), V(1, 1, 2)])
    circle = Part.Circle(V(), V(0, 0, 1), radius).toBSpline()
    surface = Part.BSplineSurface()
    surface.buildFromPolesMultsKnots(
        [[a + b for b in parabola.getPoles()] for a in circle.getPoles()],
        *(circle.getMultiplicities(), [3, 3], circle.getKnots(), [0, 1], circle.isPeriodic(), False, circle.Degree, 2),
        [[weight] * 3 for weight in circle.getWeights()],
    )
    result = env.envelope(surface.toShape(), tolerance=tolerance)
    normal = (1j - 2 * T) / abs(1j - 2 * T)
    assert len(result.Edges) == edges
    assert deviation(result, [T + 1j * T**2 + side * radius * normal for side in (1, -1)], tolerance / 20) < tolerance


def test_example_1_gives_the_axis_and_not_the_point_that_all_circles_share():
    def circles(s, t):
        return (s + t) * (s * t + 1) + 1j * s**2 * (1 + t**2)

    # In degree 2 the weight 1 + s² would have a negative coefficient on so wide a range.
    result = env.envelope(formula_face(circles, (7, 2), (-2, 2), (-2, 2), lambda s, t: 1 + s**2))
    assert kinds(result) == ["Line"]
    assert deviation(result, [2 * T + 0j]) < 1e-9


SINGULAR = {
    "beaks": (lambda s, t: s + 1j * (t**3 - 3 * s**2 * t), (2, 3), [T + 2j * T**3, T - 2j * T**3]),
    "two folds that cross": (lambda s, t: s**2 + 1j * t**2, (2, 2), [T**2 + 0j, 1j * T**2]),
    "a double fold": (lambda s, t: s + 1j * (t**3 + s**2), (2, 3), [T + 1j * T**2]),
    "a slanting double fold": (lambda s, t: s + 1j * ((t - s / 2) ** 3 + s**2), (3, 3), [T + 1j * T**2]),
    "a triple fold": (lambda s, t: s + 1j * (t**4 + s**2), (2, 4), [T + 1j * T**2]),
    "a fold that touches the border": (lambda s, t: s + 1j * (t + 1 - s**2) ** 2, (4, 2), [T + 0j]),
    "a cusp": (lambda s, t: s + 1j * (t**3 - 3 * s * t), (1, 3), [T**2 - 2j * T**3]),
    "a swallowtail at birth": (lambda s, t: s + 1j * (t**4 - 4 * s * t), (1, 4), [T**3 - 3j * T**4]),
    "folds that touch": (lambda s, t: s + 1j * (t**3 - 3 * s**4 * t), (4, 3), [T + 2j * T**6, T - 2j * T**6]),
    "three folds through a point": (
        lambda s, t: s + 1j * (t**4 - 2 * s**2 * t**2),
        (2, 4),
        [T + 0j, T - 1j * T**4],
    ),
}


@pytest.mark.parametrize("name", SINGULAR)
@pytest.mark.parametrize("knots", [((), ()), ((0.5,), ()), ((), (0.5,)), ((0.25, 0.5), (0.5, 0.75))])
def test_singular_zero_sets(name, knots):
    formula, degrees, curves = SINGULAR[name]
    face = with_knots(formula_face(lambda s, t: 10 * formula(s, t), degrees, (-1, 1), (-1, 1)), *knots)
    result = env.envelope(face, tolerance=1e-5)
    assert deviation(result, [10 * curve for curve in curves], 1e-6) < 1e-5
    assert len(result.Edges) <= 2 * len(curves)


@pytest.mark.parametrize("seed", range(8))
def test_a_line_that_a_fold_touches_stays_whole_however_the_poles_are_rounded(seed):
    formula, degrees, _ = SINGULAR["three folds through a point"]
    surface = with_knots(formula_face(lambda s, t: 10 * formula(s, t), degrees, (-1, 1), (-1, 1)), (0.5,), ()).Surface
    rng = np.random.default_rng(seed)
    for i, row in enumerate(surface.getPoles(), 1):
        for j, pole in enumerate(row, 1):
            surface.setPole(i, j, pole + V(*rng.integers(-2, 3, 3) * 10 * 2.0**-52))
    assert len(env.envelope(surface.toShape(), tolerance=1e-5).Edges) <= 4


@pytest.mark.parametrize("size", [0.3, 1e-3])
def test_small_lips_are_found(size):
    face = formula_face(lambda s, t: 10 * (s + 1j * (t**3 + 3 * t * (s**2 - size**2))), (2, 3), (-1, 0.7), (-0.8, 1))
    result = env.envelope(face, tolerance=1e-5)
    assert deviation(result, [10 * (size * ROUND.real - 2j * (size * ROUND.imag) ** 3)], 1e-6) < 1e-5


@pytest.mark.parametrize(
    "formula",
    [
        lambda s, t: s + 1j * t,
        lambda s, t: (s + 1j * t) ** 2,
        lambda s, t: s * (1 + 1j * t),
        lambda s, t: (s + 1) * (1 + 1j * t),
        lambda s, t: s + 1j * (t**3 + 3 * t * s**2),
        lambda s, t: 0j * s,
    ],
    ids=["no fold", "an isolated zero", "a pencil", "a collapsed edge", "lips at birth", "a point"],
)
def test_points_are_no_envelope(formula):
    result = env.envelope(formula_face(formula, (2, 3), (-1, 1), (-1, 1)))
    assert result.ShapeType == "Compound" and not result.Edges


def test_a_family_that_slides_along_a_curve_touches_that_curve():
    result = env.envelope(formula_face(lambda s, t: (s + t) + 1j * (s + t) ** 2, (2, 2), (0, 0.5), (-1, 0.5)))
    assert kinds(result) == ["BSplineCurve"]
    assert deviation(result, [T + 1j * T**2]) < 1e-3


def test_an_edge_on_patch_reaches_beyond_its_borders():
    result = env.envelope(formula_face(lambda s, t: (1 - s**2) * (1 - t**2) + 0j, (2, 2), (-1, 1), (-1, 1)))
    assert kinds(result) == ["Line"] and result.Length == pytest.approx(1)


def test_a_family_that_pauses_touches_the_member_it_pauses_at():
    poles = np.add.outer(np.array([0, 5 + 4j, 10]), 1j * np.array([0, 1, 1, 2]))
    result = env.envelope(spline_face(poles, degrees=(2, 1)))
    assert deviation(result, [5 + 5 * T + 1j * (3 - 2 * T**2)]) < 1e-3


def test_a_crease_counts_where_the_sheet_turns_back():
    tent = spline_face(np.array([[0, 10], [3j, 10 + 3j], [1j, 10 + 5j]]), degrees=(1, 1))
    result = env.envelope(tent)
    assert farthest(np.linspace(3j, 5 + 3j, 50), polylines(result)) < 1e-9
    assert not env.envelope(spline_face(np.array([[0, 10], [3j, 10 + 3j], [2 + 5j, 12 + 5j]]), degrees=(1, 1))).Edges


@pytest.mark.parametrize("axis", [(1, 0, 0), (0, 1, 0), (1, 2, 3)])
@pytest.mark.parametrize("degrees", [0, 37, 90])
def test_a_sphere_has_one_circle(axis, degrees):
    sphere = turned(Part.makeSphere(5), axis, degrees)
    sphere.translate(V(1e4, 2, 3))
    (edge,) = env.envelope(sphere).Edges
    assert edge.Curve.Location.distanceToPoint(V(1e4, 2, 0)) < 1e-7
    assert edge.Length == pytest.approx(10 * np.pi)


def test_a_torus_from_above_and_from_the_side():
    torus = Part.makeTorus(10, 3)
    assert sorted(edge.Curve.Radius for edge in env.envelope(torus).Edges) == pytest.approx([7, 13])
    side = env.envelope(turned(torus, (1, 0, 0), 90))
    assert kinds(side) == ["Circle", "Circle", "Line", "Line"]
    assert deviation(side, [10 + 3 * ROUND, 3 * ROUND - 10, 10 * T + 3j, 10 * T - 3j]) < 1e-4


@pytest.mark.parametrize(("degrees", "edges"), [(30, 2), (70, 5), (89.9, 5)])
@pytest.mark.parametrize("nurbs", [False, True])
def test_a_tilted_torus_has_the_offsets_of_an_ellipse(degrees, edges, nurbs):
    torus = turned(Part.makeTorus(10, 3), (1, 0, 0), degrees)
    result = env.envelope(torus.toNurbs() if nurbs else torus, tolerance=1e-4)
    squash = np.cos(np.radians(degrees))
    by_normal = np.angle(ROUND.real + 1j * squash * ROUND.imag)
    cos, sin = (f(np.sort(np.append(by_normal, np.pi * T))) for f in (np.cos, np.sin))
    normal = (squash * cos + 1j * sin) / abs(squash * cos + 1j * sin)
    assert len(result.Edges) == edges
    assert deviation(result, [10 * (cos + 1j * squash * sin) + side * normal for side in (3, -3)], 5e-6) < 1e-4


def test_faces_seen_edge_on_give_their_curves_once():
    assert [edge.Curve.Radius for edge in env.envelope(Part.makeCylinder(2, 5)).Edges] == pytest.approx([2])
    for solid, length in (Part.makeBox(1, 2, 3), 6), (turned(Part.makeCylinder(2, 5), (0, 1, 0), 90), 18):
        result = env.envelope(solid)
        assert kinds(result) == ["Line"] * 4 and result.Length == pytest.approx(length)


def test_a_disc_seen_edge_on_reaches_as_far_as_the_middles_of_its_spans():
    disc = Part.Face(Part.Wire(Part.makeCircle(5, V(), V(0, 1, 0)).toNurbs().Edges))
    for degrees in (0, 30, 60, 90):
        assert env.envelope(turned(disc, (0, 1, 0), degrees)).Length == pytest.approx(10)


def test_many_layers_of_an_edge_on_sheet_are_one_line():
    poles = crumpled(0, (8, 8))[0].real + 0j
    result, samples = env.envelope(spline_face(poles)), spline_face(poles).Surface
    xs = [samples.value(u, v).x for u in np.linspace(0, 1, 60) for v in np.linspace(0, 1, 60)]
    assert kinds(result) == ["Line"] and 0 <= round(result.Length - np.ptp(xs), 9) < 0.05


def test_the_sides_of_a_cone_meet_in_its_apex():
    result = env.envelope(turned(Part.makeCone(3, 0, 4), (1, 0, 0), 90).Faces[0])
    assert kinds(result) == ["Line", "Line"]
    assert deviation(result, [(1 - T) * side / 2 - 2j * (1 + T) for side in (3, -3)]) < 1e-7


@pytest.mark.parametrize("tilt", [0, 50, 90])
@pytest.mark.parametrize("radius", [3, 0.02])
def test_a_hole_interrupts_the_outline(tilt, radius):
    drilled = turned(Part.makeSphere(5), (1, 2, 0), tilt).cut(Part.makeCylinder(radius, 9, V(), V(-3, 4, 0)))
    (face,) = (face for face in drilled.Faces if isinstance(face.Surface, Part.Sphere))
    result = env.envelope(face)
    assert kinds(result) == ["Circle"]
    assert result.Length == pytest.approx(10 * (np.pi - np.arcsin(radius / 5)), abs=1e-4)


def test_an_outline_along_the_trim_is_kept_up_to_where_it_leaves():
    notched = Part.makeSphere(5).cut(Part.makeBox(9, 9, 9, V(0, 0, 0))).cut(Part.makeBox(9, 9, 18, V(-9, -9, -9)))
    faces = [face for face in notched.Faces if isinstance(face.Surface, Part.Sphere)]
    assert env.envelope(faces).Length == pytest.approx(7.5 * np.pi)


def test_a_trimmed_spline_face_gives_what_lies_within():
    surface = tangents_of_a_parabola().Surface
    disc = Part.Geom2d.Circle2d(App.Base.Vector2d(0.35, 0.5), 0.25).toShape(surface)
    result = env.envelope(Part.Face(surface, Part.Wire(disc)))
    assert deviation(result, [4 * T + 1.6j * T**2]) < 1e-3


def curve_through(*points, periodic=False):
    curve = Part.BSplineCurve()
    curve.interpolate([V(*point) for point in points], PeriodicFlag=periodic)
    return curve


def surfaces():
    loop = curve_through((4, 0, 0), (6, 0, 1), (5, 0, 4), (3, 0, 2), periodic=True)
    ring = loop.toShape().revolve(V(), V(0, 0, 1), 360)
    hyperbola = Part.Hyperbola().toShape(-1, 0.7)
    return {
        "sphere": Part.makeSphere(5, V(), V(0, 0, 1), -40, 70, 200),
        "mirrored cone": Part.makeCone(3, 1, 4).mirror(V(), V(1, 1, 0)),
        "mirrored torus": Part.makeTorus(5, 1).mirror(V(), V(1, 0, 1)),
        "revolved periodic spline": ring,
        "revolved across the seam": loop.toShape(5, loop.LastParameter + 2).revolve(V(), V(0, 0, 1), 100),
        "revolved hyperbola": hyperbola.revolve(V(), V(0, 1, 0), 250),
        "extruded ellipse": Part.Ellipse(V(), 4, 2).toShape(1, 5).extrude(V(1, 2, 3)),
        "extruded parabola": Part.Parabola().toShape(-1, 2).extrude(V(1, 2, 3)),
        "periodic spline": ring.toNurbs(),
        "periodic spline across the seam": Part.makeTorus(5, 1).toNurbs().Faces[0].Surface.toShape(5, 8, -1, 2),
        "Bézier": Part.BezierSurface().toShape(),
        "offset": Part.OffsetSurface(hyperbola.revolve(V(), V(0, 1, 0), 90).Faces[0].Surface, 0.2).toShape(0, 1, -1, 0),
    }


@pytest.mark.parametrize("name", surfaces())
def test_patches_agree_with_the_face_at_its_own_parameters(name, monkeypatch):
    face = turned(surfaces()[name], (1, 2, 3), 40).Faces[0]
    monkeypatch.setattr("envelope_wb.shapes.sheets.ON_BORDER", -1)  # so that the scales are kept
    sheet = read_face(face, name)
    patches = sheet.patches.reshape(-1, *sheet.patches.shape[2:])
    uv = np.random.default_rng(0).random((len(patches), 2)) @ [1, 1j]
    points = tensors.evaluate(patches, uv)
    truth = [tuple(face.valueAt(p.real, p.imag)) for p in sheet.trim.parameters(np.arange(len(uv)), uv)]
    assert abs(points[:, :3] / points[:, 3:] - truth).max() < (2e-8 if name == "offset" else 1e-11)


def folds_by_bisection(poles, weights, lines=300):
    """Points of the envelope, and their parameters: where the Jacobian changes sign along many parameter lines."""
    net = np.stack([poles.real * weights, poles.imag * weights, weights], axis=2)
    u_basis, v_basis = (BSpline(np.r_[[0] * 3, np.linspace(0, 1, n - 2), [1] * 3], np.eye(n), 3) for n in poles.shape)

    def value(uv, i=0, j=0):
        return (v_basis(uv.imag, j)[:, None] @ np.tensordot(u_basis(uv.real, i), net, 1))[:, 0]

    def positive(uv):
        return (value(uv) * np.cross(value(uv, 1, 0), value(uv, 0, 1))).sum(axis=1) > 0

    grid = np.add.outer(np.linspace(0, 1, lines), 1j * np.linspace(0, 1, lines))
    signs = positive(grid.ravel()).reshape(grid.shape)
    changes = [(g[:-1][s[1:] != s[:-1]], g[1:][s[1:] != s[:-1]]) for g, s in ((grid, signs), (grid.T, signs.T))]
    low, high = map(np.concatenate, zip(*changes))
    start = positive(low)
    for _ in range(32):
        same = positive((low + high) / 2) == start
        low, high = np.where(same, (low + high) / 2, low), np.where(same, high, (low + high) / 2)
    x, y, w = value(low).T
    return (x + 1j * y) / w, low


@pytest.mark.parametrize("seed", range(4))
def test_random_sheets_agree_with_brute_force(seed):
    poles, weights = crumpled(seed)
    found, truth = (
        polylines(env.envelope(spline_face(poles, weights), tolerance=1e-4), 5e-6),
        folds_by_bisection(poles, weights)[0],
    )
    assert farthest(truth, found) < 1.1e-4
    # The true points are about half a millimetre apart at most.
    assert farthest(np.concatenate(found), [np.array([z, z]) for z in truth]) < 0.5


@pytest.mark.parametrize("seed", range(4))
def test_a_trim_keeps_the_folds_within_it_and_no_others(seed):
    surface = spline_face(*crumpled(seed)).Surface
    disc = Part.Geom2d.Circle2d(App.Base.Vector2d(0.55, 0.5), 0.44).toShape(surface)
    face = Part.Face(surface, Part.Wire(disc))
    truth, uv = folds_by_bisection(*crumpled(seed), lines=100)
    beyond = abs(uv - (0.55 + 0.5j)) - 0.44
    found = polylines(env.envelope(face, tolerance=1e-4), 5e-6)
    assert farthest(truth[beyond < 0], found) < 1.1e-4
    assert min(abs(np.concatenate(found) - point).min() for point in truth[beyond > 0.01]) > 1e-4


CHANGES = {
    "rigid motion": (lambda a: a, lambda z: z * np.exp(0.7j) + 1e5 - 3e4j, 1),
    "mirror": (lambda a: a, np.conj, 1),
    "shrink": (lambda a: a, lambda z: z / 100, 0.01),
    "grow": (lambda a: a, lambda z: z * 1000, 1000),
    "reversal": (lambda a: a[::-1], lambda z: z, 1),
    "swapped parameters": (np.transpose, lambda z: z, 1),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("seed", [10, 11])
def test_the_envelope_follows_its_family(seed, change):
    reorder, move, scale = CHANGES[change]
    poles, weights = crumpled(seed, (6, 5))
    before = env.envelope(spline_face(poles, weights))
    after = env.envelope(spline_face(move(reorder(poles)), reorder(weights)), tolerance=1e-3 * scale)
    assert len(after.Edges) == len(before.Edges)
    assert deviation(after, [move(line) for line in polylines(before)], 1e-4 * scale) < 2e-3 * scale


def test_a_face_without_bounds_is_refused():
    with pytest.raises(env.InputError, match="no bounds"):
        env.envelope(Part.Plane().toShape())


def test_a_trim_through_an_edge_on_part_is_refused_with_its_place():
    surface = spline_face(np.add.outer(np.array([0, 10]), 1j * np.array([0, 1, 1, 2])), degrees=(1, 1)).Surface
    disc = Part.Geom2d.Circle2d(App.Base.Vector2d(0.5, 0.5), 0.4).toShape(surface)
    with pytest.raises(env.InputError, match="edge-on") as caught:
        env.envelope(Part.Face(surface, Part.Wire(disc)))
    assert caught.value.points[0] == pytest.approx((5, 1, 0))
