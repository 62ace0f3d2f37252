"""Envelopes of spheres and circles with several parameters, against closed forms and brute force."""

import math

import FreeCAD as App
import numpy as np
import Part
import pytest
from faced import SPHERE, TORUS, distance, drilled, farthest, kinds, places, points_on, quadric, waves
from pytest import approx
from scipy.interpolate import BSpline
from scipy.optimize import minimize

import envelope_wb as env
from envelope_wb.notices import collected

TRIMMED = {
    "spline": lambda: drilled(waves()),
    "sphere, through its seam": lambda: drilled(SPHERE, (1, 0, 0), (0, 1, 2)),
    "sphere, through a pole": lambda: drilled(SPHERE).reversed(),
    "torus, at both seams": lambda: drilled(TORUS, (1, 0, 0), (0, 0.5, 0.2), 1.5),
    "disc": lambda: Part.Face(Part.Wire(Part.makeCircle(5))),
}


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_the_offset_of_a_paraboloid(tolerance):
    face = quadric(0.05, 0.05)
    for sheet, way in zip(env.sphere_envelope(face, 3, tolerance=tolerance).Faces, (1, -1), strict=True):
        for u, v in places(face, 200):
            x, y = 20 * u - 10, 20 * v - 10
            normal = App.Vector(-0.1 * x, -0.1 * y, 1).normalize() * way
            assert (sheet.valueAt(u, v) - App.Vector(x, y, 0.05 * (x * x + y * y)) - normal * 3).Length <= tolerance
            assert sheet.normalAt(u, v).dot(normal) > 0.999


@pytest.mark.parametrize("name", TRIMMED)
def test_an_offset_keeps_the_trim(name):
    face = TRIMMED[name]()
    (sheet,) = env.sphere_envelope(face, 0.8, side="front").Faces
    assert sheet.isValid()
    assert (len(sheet.Wires), len(sheet.Edges)) == (len(face.Wires), len(face.Edges))
    assert [sheet.isPartOfDomain(*uv) for uv in places(face.Surface.toShape(*face.ParameterRange))] == [
        face.isPartOfDomain(*uv) for uv in places(face.Surface.toShape(*face.ParameterRange))
    ]
    assert max((sheet.valueAt(*uv) - face.valueAt(*uv) - face.normalAt(*uv) * 0.8).Length for uv in places(face)) < 1e-3


def test_closed_faces_give_closed_offsets():
    for face, volume in ((SPHERE, 4 / 3 * math.pi * 11**3), (TORUS, 2 * math.pi**2 * 10 * 16)):
        shell = Part.Shell(env.sphere_envelope(face, 1, side="front", tolerance=1e-5).Faces)
        assert shell.isClosed()
        assert Part.Solid(shell).Volume == approx(volume, rel=1e-4)


@pytest.mark.parametrize(
    ("face", "radius", "left"),
    [(SPHERE, 10, "Vertex"), (TORUS, 3, "Circle"), (Part.makeCylinder(2, 5).Faces[0], 2, "Line")],
)
def test_a_sheet_may_degenerate(face, radius, left):
    with collected() as told:
        assert kinds(env.sphere_envelope(face, radius)) == sorted(["Face", left])
    assert "degenerates" in " ".join(told)


def test_each_point_of_a_varying_offset_touches_a_sphere_and_enters_none():
    face, corners = quadric(0.02, -0.03), np.array([[1, 2.5], [2, 5]])

    def clearance(uv, point):
        return (face.valueAt(*uv) - point).Length - np.array([1 - uv[1], uv[1]]) @ corners @ [1 - uv[0], uv[0]]

    for point in points_on(env.sphere_envelope(face, corners), 8):
        assert minimize(clearance, [0.5, 0.5], (point,), bounds=[(0, 1)] * 2).fun == approx(0, abs=1e-3)


def test_sheets_meet_where_the_envelope_stops_being_real():
    """The spline through these radii grows steeper all the way, and passes the slope 1."""
    with collected() as told:
        front, back = env.sphere_envelope(Part.makePlane(10, 10), [1, 1, 6]).Faces
    assert "no envelope" in " ".join(told)
    rim = [[v.Point for v in sheet.Vertexes if abs(v.Point.z) < 1e-3] for sheet in (front, back)]
    assert [len(points) for points in rim] == [2, 2]
    assert farthest(back, rim[0]) < 1e-3
    with collected() as told:
        assert not env.sphere_envelope(Part.makePlane(10, 10), [1, 12]).childShapes()
    assert "no envelope" in told[0]


def test_the_safe_offset_is_the_least_radius_of_curvature():
    assert (env.safe_offset(TORUS).front, env.safe_offset(TORUS).back) == approx((7, 3))
    assert (env.safe_offset(SPHERE).front, env.safe_offset(SPHERE).distance) == (math.inf, approx(10))
    bowl = env.safe_offset(quadric(0.05, 0.02))
    assert (bowl.front, bowl.back, bowl.back_point) == (approx(10), math.inf, None)
    assert bowl.front_point.Length < 1e-2
    # Without its middle, a paraboloid bends most on the edge of the hole.
    assert env.safe_offset(drilled(quadric(0.05, 0.05), through=(1, 0, 0))).front == approx(
        10 * math.hypot(1, 0.2), rel=1e-5
    )


def test_the_safe_offset_of_a_spline_bounds_every_sample_and_tells_a_fold():
    face = drilled(waves(), through=(-6, 0, 0))
    safe = env.safe_offset(face).distance
    sampled = 1 / max(abs(k) for uv in places(face, 1500) for k in face.curvatureAt(*uv))
    assert safe <= sampled < 1.05 * safe
    for factor in (0.999, 1.001):
        with collected() as told:
            env.sphere_envelope(face, factor * safe)
        assert any("folds" in text for text in told) == (factor > 1)


def test_the_safe_offset_finds_a_peak_between_any_even_samples():
    """Two parabolas, with the least radii 2 and 1. The weights squeeze the second into a thousandth of its span."""
    curve = Part.BSplineCurve()
    poles = [App.Vector(x, 0, z) for x, z in ((-4, 4), (0, -4), (4, 4))]
    turn = App.Rotation(App.Vector(2, 0, -4), App.Vector(1, 0, 2))
    poles += [poles[2] + turn.multVec(App.Vector(x, 0, z)) for x, z in ((2, -4), (4, 0))]
    curve.buildFromPolesMultsKnots(poles, [3, 2, 3], [0, 1, 2], False, 2, [1, 1, 1, 1e3, 1e6])
    assert env.safe_offset(curve.toShape().extrude(App.Vector(0, 4, 0))).distance == approx(1)


def test_a_crease_parts_the_sheets_and_allows_no_offset_on_its_hollow_side():
    roof = Part.BSplineCurve([App.Vector(-5, 0, 5), App.Vector(), App.Vector(5, 0, 5)], None, None, False, 1)
    face = roof.toShape().extrude(App.Vector(0, 4, 0)).Faces[0]
    assert [sheet.Area for sheet in env.sphere_envelope(face, 1).Faces] == approx([20 * math.sqrt(2)] * 4)
    assert sorted((env.safe_offset(face).front, env.safe_offset(face).back)) == [0, math.inf]


@pytest.mark.parametrize(
    ("face", "radius", "rows", "text"),
    [
        (SPHERE, [1, 2, 1], 1, "pole"),
        (TORUS, [1, 2, 3], 2, "rows"),
        (TORUS, -1, 1, "least"),
        (TORUS.Edges[0], 1, 1, "face"),
    ],
)
def test_wrong_families_are_refused(face, radius, rows, text):
    with pytest.raises(env.InputError, match=text):
        env.sphere_envelope(face, radius, rows=rows)


def test_the_circles_of_a_sphere_a_torus_and_a_cone_touch_circles():
    def radii(face):
        return sorted(edge.Curve.Radius for edge in env.circle_family_envelope(face).Edges)

    root = math.sqrt(2)
    assert radii(SPHERE) == approx([10 * root])
    assert radii(SPHERE.translated(App.Vector(1, 2, 3))) == approx([10 * root - 3, 10 * root + 3])
    assert radii(TORUS.translated(App.Vector(0, 0, 1))) == approx(
        sorted(10 + a * 3 * root + b for a in (1, -1) for b in (1, -1))
    )
    assert radii(Part.makeCone(5, 0, 5).Faces[0]) == approx([5])
    assert radii(quadric(0.01, 0.01)) == []


def test_the_circles_of_a_plane_at_45_degrees_touch_its_trace():
    face = Part.Face(
        Part.makePolygon([App.Vector(1, 0, 1), App.Vector(4, 2, 4), App.Vector(2, 7, 2), App.Vector(1, 0, 1)])
    )
    curves = env.circle_family_envelope(face)
    assert kinds(curves) == ["Line"]
    assert (curves.Length, curves.BoundBox.XMin, curves.BoundBox.XMax) == approx((7, 0, 0), abs=1e-9)


def test_circles_touch_their_envelope_where_a_trimmed_face_slopes_by_45_degrees():
    face = drilled(quadric(0.08, 0.06), through=(6, 0, 0))
    curves, angles = env.circle_family_envelope(face), np.linspace(0, 2 * np.pi, 30)
    for x, y, way in ((np.cos(a) / 0.16, np.sin(a) / 0.12, App.Vector(np.cos(a), np.sin(a))) for a in angles):
        contact = App.Vector(x, y) - way * (0.08 * x * x + 0.06 * y * y)
        assert (distance(curves, contact) < 1e-3) == (math.hypot(x - 6, y) > 3)


def bowl_of_radii(degree):
    """The Bézier poles of the spheres with r = 20 - 0.16 |m|², for centres m from 0 to 5 each way."""
    k = np.arange(degree + 1)
    squares = np.meshgrid(*[25 * k * (k - 1) / (degree * (degree - 1))] * 3, indexing="ij")
    return np.stack([*np.meshgrid(*[5 * k / degree] * 3, indexing="ij"), 20 - 0.16 * sum(squares)], axis=3)


@pytest.mark.parametrize("degree", [2, 6])
def test_three_parameters_of_spheres_touch_a_sphere(degree):
    """Those centred 3.125 from the origin touch, 3.125 + r from it. One octant."""
    result, radius = env.sphere_family_envelope(bowl_of_radii(degree)), 3.125 + 20 - 0.16 * 3.125**2
    assert result.isValid() and kinds(result) == ["Face"]
    assert [point.Length for point in points_on(result)] == approx([radius] * 12, abs=1e-3)
    assert result.Area == approx(math.pi / 2 * radius**2, rel=1e-3)


def test_a_spline_family_of_spheres_reaches_its_envelope_and_no_farther():
    poles = bowl_of_radii(4) + np.random.default_rng(0).normal(0, 0.03, (5, 5, 5, 4))
    basis = BSpline([0, 0, 0, 0, 0.5, 1, 1, 1, 1], np.eye(5), 3)

    def clearance(place, point):
        *centre, radius = np.einsum("i,j,k,ijkc", *basis(place), poles)
        return (point - App.Vector(*centre)).Length - radius

    for point in points_on(env.sphere_family_envelope(poles, degree=3, tolerance=0.01), 3):
        assert minimize(clearance, [0.4] * 3, (point,), bounds=[(0, 1)] * 3).fun == approx(0, abs=0.01)
    with pytest.raises(env.InputError, match="Give a degree"):
        env.sphere_family_envelope(bowl_of_radii(10))
