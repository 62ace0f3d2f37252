"""`pipe`, and `safe_radius` with bends and ball joints."""

import math
import re
from pathlib import Path

import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx
from tubing import (
    METHODS,
    Ruler,
    V,
    arc,
    assert_sound,
    assert_usable,
    bezier,
    bspline,
    helix,
    kinds,
    polyline,
    polyline_volume,
    splines,
    through,
    trefoil,
)

import envelope_wb as env

PAPER = [(2, -3, 0), (4, 1.5, 2), (7, 4, 4), (10, 2, 6), (15, 3, 10)]
SQUARE = [(0, 0, 0), (10, 0, 0), (10, 10, 0), (0, 10, 0), (0, 0, 0)]
CUSP = [polyline((9, 0), (0, 0)), arc(5, (0, 5), -90, 0)]

SMOOTH = {
    "cubic": bezier(*PAPER[:4]),
    "quartic": bezier(*PAPER),
    "rational": bezier(*PAPER[:4], weights=(1, 2, 0.5, 1)),
    "knot": through(trefoil(), closed=True),
    "ellipse": Part.Ellipse(V(), 10, 6).toShape(),
    "inflection": bezier((0, 0), (10, 10), (10, -10), (20, 0)),
    "jumps in curvature": bspline(2, *trefoil()[:6]),
    "straight stretches": bspline(3, *((x, 0, 0) for x in range(0, 25, 5)), *((25, y, 5) for y in range(10, 30, 5))),
    "hairpin": bezier((0, 0, 0), (60, 0, 0), (60, 6, 2), (0, 12, 0)),
}

CURVED_CORNERS = {
    "half disc": [arc(5, (0, 0), 0, 180), polyline((-5, 0), (5, 0))],
    "skew splines": [bezier(*PAPER[:4]), bezier((10, 2, 6), (10, 8, 7), (14, 9, 3), (16, 12, 6))],
    "sharp and skew": [bezier((-20, 0, 9), (-9, 0, 0), (0, 0, 0)), bezier((0, 0, 0), (-8, 3, 0), (-20, 12, -9))],
    "teardrop": [bezier((0, 0, 0), (30, 20, 5), (30, -20, 5), (0, 0, 0))],
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", SMOOTH)
def test_smooth_spines(name, method):
    spine = SMOOTH[name]
    radius, ruler = 0.95 * env.safe_radius(spine).radius, Ruler(spine, 4001)
    solid = env.pipe(spine, fraction=0.95, method=method)
    assert_sound(solid)
    assert solid.Volume == approx(math.pi * radius**2 * ruler.length, rel=1e-4)
    assert ruler.error(solid, [radius] * 2) < (1e-9 * spine.BoundBox.DiagonalLength if method == "exact" else 1e-3)
    assert all(np.min(surface.getWeights()) > 0 for surface in splines(solid))


@pytest.mark.parametrize("name", ["knot", "hairpin"])
def test_the_finest_tolerance(name):
    solid = env.pipe(SMOOTH[name], 0.3, tolerance=1e-6)
    assert Ruler(SMOOTH[name]).error(solid, [0.3, 0.3]) < 1e-6


@pytest.mark.parametrize(
    "spine, options",
    [
        (SMOOTH["ellipse"], {"wall": 0.2}),
        (SMOOTH["cubic"], {"wall": 0.2, "method": "exact"}),
        (polyline(*SQUARE[:4], (0, 10, 8)), {"wall": 0.2}),
        (polyline(*SQUARE[:3], (0, 10, 8), SQUARE[0]), {"bend": 2}),
        (CURVED_CORNERS["skew splines"], {}),
        (CURVED_CORNERS["teardrop"], {}),
    ],
)
def test_solids_can_be_exported_and_cut_and_pass_the_strictest_check(spine, options, tmp_path):
    solid = env.pipe(spine, 0.8, **options)
    assert_usable(solid, tmp_path)
    solid.check(True)


def test_a_huge_solid_can_be_exported_and_cut(tmp_path):
    assert_usable(env.pipe(SMOOTH["cubic"].scaled(2e4), 2e4, method="exact"), tmp_path)


def test_the_fitted_surface_does_not_twist():
    ruler = Ruler(spine := helix(1, pitch=20))
    (curve,) = ruler.curves
    for surface in splines(env.pipe(spine, 1)):
        for v in np.linspace(*surface.bounds()[2:], 9):
            point = np.array(surface.value(1, v))
            s = curve.x[np.linalg.norm(curve(curve.x) - point, axis=1).argmin()]
            sideways = np.cross(curve(s, 1), point - curve(s))
            assert abs(sideways @ np.array(surface.tangent(1, v)[1])) < 2e-3  # a Frenet frame has 0.03


@pytest.mark.parametrize("name, degree", [("cubic", 7), ("knot", 7), ("quartic", 10), ("rational", 11), ("ellipse", 6)])
def test_exact_degrees(name, degree):
    surfaces = splines(env.pipe(SMOOTH[name], 0.5, method="exact"))
    assert max(max(surface.UDegree, surface.VDegree) for surface in surfaces) == degree


def test_an_arc_beside_a_cubic_does_not_raise_its_degree():
    solid = env.pipe([arc(5, (0, 5), 180, 270), bezier((0, 0), (5, 0), (9, 2, 3), (15, 0))], 1, method="exact")
    assert {surface.VDegree for surface in splines(solid)} == {7} and "Toroid" in kinds(solid)


def test_a_degree_beyond_occ_points_to_the_fitted_method():
    spine = bezier(*((5 * k, 3 * math.sin(k), 2 * math.cos(1.3 * k)) for k in range(11)))
    with pytest.raises(env.InputError, match="degree 28 .* allows 25. Use the fitted method"):
        env.pipe(spine, 1, method="exact")
    assert_sound(env.pipe(spine, 1))


@pytest.mark.parametrize(
    "spine, faces",
    [
        (polyline((0, 0, 0), (1, 2, 2), (3, 6, 6)), ["Cylinder", "Plane", "Plane"]),
        (bezier((0, 0), (0, 0), (5, 5), (5, 5)), ["Cylinder", "Plane", "Plane"]),
        (arc(5, (1, 2), 10, 300), ["Plane", "Plane", "Toroid"]),
        (arc(5, (1, 2), 0, 360), ["Toroid"]),
        (arc(5, (1, 2), 0, 360).toNurbs(), ["Toroid"]),
        (Part.Wire([polyline((-9, -5), (0, -5)), arc(5, (0, 0), -90, 0)]), ["Cylinder", "Plane", "Plane", "Toroid"]),
    ],
)
def test_cylinders_and_tori_are_true(spine, faces):
    solid = env.pipe(spine, 2)
    assert kinds(solid) == faces
    assert solid.Volume == approx(4 * math.pi * spine.Length, rel=1e-6)


@pytest.mark.parametrize("spine", [SMOOTH["cubic"], SMOOTH["ellipse"]])
def test_a_wall_goes_inwards(spine):
    solid = env.pipe(spine, 1, wall=0.25)
    assert len(solid.Shells) == 1 + spine.isClosed()
    assert solid.Volume == approx(math.pi * (1 - 0.75**2) * Ruler(spine).length, rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_polylines_have_their_closed_form_volumes(seed):
    rng = np.random.default_rng(seed)
    points = (trefoil(7) + rng.normal(0, 3, (7, 3))).tolist()
    points += points[: seed % 2]
    for bend in (None, 3.0):
        radius = 0.99 * env.safe_radius(polyline(*points), bend=bend or 0).radius
        solid = env.pipe(polyline(*points), radius, bend=bend)
        assert_sound(solid)
        assert set(kinds(solid)) - {"Plane"} == {"Cylinder", "Toroid" if bend else "Sphere"}
        assert solid.Volume == approx(polyline_volume(points, radius, bend), rel=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", CURVED_CORNERS)
def test_ball_joints_between_curves(name, method):
    spine = Part.Compound(CURVED_CORNERS[name])
    radius = 0.7 * env.safe_radius(spine, bend=0).radius
    solid = env.pipe(spine, radius, method=method)
    assert_sound(solid)
    assert "Sphere" in kinds(solid)
    assert Ruler(spine).error(solid, [radius] * 2) < (1e-7 if method == "exact" else 1e-3)


@pytest.mark.parametrize("radius", [4.9, 5, 5.1])
def test_a_crease_that_reaches_the_next_edge(radius):
    spine = Part.Compound([polyline((0, -30), (0, 0), (5, 0)), arc(30, (5, 30), -90, -40)])
    solid = env.pipe(spine, radius)
    assert_sound(solid)
    assert set(kinds(solid)) == {"Cylinder", "Plane", "Sphere", "Toroid"}
    assert Ruler(spine).error(solid, [radius] * 2) < 1e-6


@pytest.mark.parametrize("name, arcs", [("half disc", 2), ("skew splines", 2), ("teardrop", 1)])
def test_bends_between_curves_have_their_radius(name, arcs):
    solid = env.pipe(CURVED_CORNERS[name], 0.5, bend=1.5)
    assert_sound(solid)
    radii = [face.Surface.MajorRadius for face in solid.Faces if isinstance(face.Surface, Part.Toroid)]
    assert [radius for radius in radii if radius < 4] == approx([1.5] * arcs) and "Sphere" not in kinds(solid)


def test_a_bend_may_end_where_a_gap_was_closed():
    ends = [((0, 0, 0), (14, 0, 0)), ((14, 1e-4, 0), (20, 1e-4, 0)), ((20, 0, 0), (20, 20, 0))]
    solid = env.pipe([Part.makeLine(*pair) for pair in ends], 1, bend=6)
    assert solid.isValid() and solid.Volume == approx(math.pi * (28 + 3 * math.pi), rel=2e-5)


def test_bends_may_use_up_their_legs_but_no_more():
    assert kinds(env.pipe(polyline(*SQUARE), 1, bend=5)) == ["Toroid"]
    with pytest.raises(env.InputError, match="a leg of 10 mm would have to be 10.2 mm long") as refusal:
        env.pipe(polyline(*SQUARE), 1, bend=5.1)
    assert np.round(refusal.value.points[0], 9).tolist() in [list(corner) for corner in SQUARE]


@pytest.mark.parametrize(
    "spine, bend, radius, cause",
    [
        (polyline(*SQUARE), None, 0, "corner"),
        (polyline(*SQUARE), 2, 2, "curvature"),
        (polyline(*SQUARE), 0, 5, "corner"),
        (polyline((0, 0), (4, 0), (0, 3), (0, 0)), 0, 1, "corner"),  # the inscribed circle
        (polyline((0, 0), (10, 0), (10, 7)), 0, 7, "end-body"),
        (polyline((-9, 0, 0), (9, 0, 0), (0, 9, 1), (0, -9, 1)), 0, 0.5, "body-body"),
        (polyline((-9, 0, 0), (9, 0, 0), (0, 9, 1), (0, -9, 1)), 1.5, 0.5, "body-body"),
        (CURVED_CORNERS["half disc"], 0, 2.5, "corner"),
        ([arc(6, (0, 0), 0, 90), polyline((0, 6), (0, 0), (6, 0))], 0, 6 * (math.sqrt(2) - 1), "corner"),
        (CUSP, 0, 0, "corner"),
        (CUSP, 1, 0, "corner"),
    ],
)
def test_safe_radius_with_bends_and_balls(spine, bend, radius, cause):
    safe = env.safe_radius(spine, bend=bend)
    assert radius * (1 - 1e-6) <= safe.radius <= radius and safe.cause == cause
    assert safe.shape().isValid()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("degrees", [0.09, 1e-3, 1e-7])
def test_joints_that_are_almost_smooth(degrees, method):
    lead = polyline((-10, 0, 10 * math.radians(degrees)), (0, 0, 0))
    for rest in (polyline((0, 0), (9, 0)), arc(5, (0, 5), -90, 0), bezier((0, 0), (5, 0), (10, 3, 1), (12, 8, 4))):
        solid, ruler = env.pipe([lead, rest], 2, method=method), Ruler(Part.Compound([lead, rest]), 500)
        assert_sound(solid)
        assert min(edge.Length for edge in solid.Edges) > 0.1
        assert solid.Volume == approx(4 * math.pi * ruler.length, rel=1e-5)
        assert ruler.error(solid, [2, 2]) < (2e-8 if method == "exact" else 1e-3)
        assert method == "exact" or "Sphere" not in kinds(solid)


@pytest.mark.parametrize("method", METHODS)
def test_a_doubled_pole_and_a_sliver(method):
    trimmed = bspline(3, *trefoil()[:7]).Curve
    trimmed.segment(trimmed.getKnot(2) - 1e-9, 1)
    for spine in (bezier((0, 0), (0, 0), (5, 0), (10, 0), (15, 5, 3), (15, 10)), trimmed.toShape()):
        solid = env.pipe(spine, 1, method=method)
        assert_sound(solid)
        assert solid.Volume == approx(math.pi * spine.Length, rel=1e-4)


def test_long_spines():
    t = np.linspace(0, 1, 1000)
    for spine in (helix(50), through(np.c_[500 * t, 40 * np.sin(30 * t), 30 * np.cos(17 * t)])):
        solid, ruler = env.pipe(spine, 1), Ruler(spine, 20001)
        assert solid.Volume == approx(math.pi * ruler.length, rel=1e-4)
        assert ruler.error(solid, [1, 1]) < 1e-3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale, shift", [(1e-2, 0), (1e4, 0), (1, 1e6)])
def test_size_and_place_do_not_matter(scale, shift, method):
    spine = Part.Compound(CURVED_CORNERS["skew splines"])
    moved = spine.scaled(scale).rotated(V(), V(1, 2, 3), 40).translated(V(shift, -shift, shift))
    solid = env.pipe(moved.Edges[::-1], scale, method=method)
    assert solid.isValid() and solid.Volume == approx(scale**3 * env.pipe(spine, 1).Volume, rel=1e-4)


@pytest.mark.parametrize(
    "spine, radius, words, place",
    [
        (
            SMOOTH["ellipse"],
            3.7,
            "3.7 mm is too large. The safe radius is 3.6 mm, limited by the curvature",
            (10, 0, 0),
        ),
        (polyline((0, 0), (4, 0), (0, 3), (0, 0)), 1, "ball joints at both ends", None),
        (helix(2), 1.6, "the pipe", None),
        (bezier((0, 0), (10, 10), (0, 10), (10, 0)), 0.1, "cusp", (5, 7.5, 0)),
        (bezier((0, 0), (20, 10), (-10, 10), (10, 0)), 0.1, "crosses", (5, 3, 0)),
        (bezier((1, 1), (1, 1), (5, 0), (15, 5, 3)), 0.1, "unbounded curvature", (1, 1, 0)),
    ],
)
def test_refusals_give_the_cause_and_the_place(spine, radius, words, place):
    with pytest.raises(env.InputError, match=words) as refusal:
        env.pipe(spine, radius)
    assert refusal.value.points
    assert place is None or np.abs(refusal.value.points[0]) == approx(place, abs=1e-3)


@pytest.mark.parametrize(
    "options, words",
    [
        ({}, "either a radius or a fraction"),
        ({"radius": 1, "fraction": 0.5}, "either a radius or a fraction"),
        ({"radius": 0}, "radius must be at least"),
        ({"radius": math.nan}, "finite"),
        ({"fraction": 1}, "below 1"),
        ({"fraction": 0.5}, "straight spine"),
        ({"radius": 1, "wall": 1}, "thinner than the radius"),
        ({"radius": 1, "wall": -1}, "wall thickness"),
        ({"radius": 1, "bend": -1}, "bend radius"),
        ({"radius": 1, "method": "frenet"}, "method"),
        ({"radius": 1, "tolerance": 0}, "tolerance"),
    ],
)
def test_wrong_options(options, words):
    with pytest.raises(env.InputError, match=words):
        env.pipe(polyline((0, 0), (9, 0)), **options)


def test_the_manuals_examples(capsys):
    manual = (Path(__file__).parents[2] / "docs" / "pipes.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```\s+```text\n(.*?)```", manual, re.DOTALL)
    assert len(examples) == manual.count("```python")
    document = App.newDocument()
    try:
        for code, printed in examples:
            exec(code, {})
            assert capsys.readouterr().out == printed
    finally:
        App.closeDocument(document.Name)
