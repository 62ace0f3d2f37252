"""Focal surfaces and wave fronts, against closed forms and rays that are traced one by one."""

import math

import FreeCAD as App
import numpy as np
import Part
import pytest
from faced import SPHERE, TORUS, drilled, farthest, focal_points, kinds, places, points_on, quadric, waves
from pytest import approx

import envelope_wb as env
from envelope_wb.notices import collected


def traced(face, source=None, direction=None, index=None):
    """The ray after each point of the face, by Snell's law, or None."""

    def ray(u, v):
        point, normal = face.valueAt(u, v), face.normalAt(u, v)
        light = (point - App.Vector(*source) if source else App.Vector(*direction)).normalize()
        along = light - normal * light.dot(normal)
        if index is None:
            return point, along * 2 - light
        square = 1 - (along.Length / index) ** 2
        return (
            (point, along / index + normal * math.copysign(square**0.5, light.dot(normal))) if square > 1e-3 else None
        )

    return ray


def test_the_focal_sheets_of_a_sphere_and_a_torus_degenerate():
    with collected() as told:
        (centre,) = env.focal_surface(SPHERE).childShapes()
    assert (centre.Point.Length, told) == (approx(0, abs=1e-7), ["A sheet degenerates to a point."])
    axis, spine = sorted(env.focal_surface(TORUS, reach=20).Edges, key=lambda edge: edge.Length)
    # The inner normals reach farthest: they are 23 long from the spine to the axis.
    assert (axis.Length, spine.Curve.Radius, spine.Length) == approx((2 * math.sqrt(23**2 - 100), 10, 20 * math.pi))
    assert not env.focal_surface(Part.makePlane(1, 1)).childShapes()


def test_a_paraboloid_has_its_axis_and_a_revolved_semicubical_parabola():
    result = env.focal_surface(quadric(0.05, 0.05), tolerance=1e-6)
    assert kinds(result) == ["Face", "Line"]
    for x, y, z in points_on(result.Faces[0], 50):
        assert z == approx(10 + 15 * (math.hypot(x, y) / 10) ** (2 / 3), abs=1e-5)


@pytest.mark.parametrize("face", [drilled(quadric(0.05, -0.03)), waves(5)], ids=["trimmed saddle", "spline"])
def test_centres_of_curvature_within_reach_lie_on_the_sheets(face):
    result = env.focal_surface(face, reach=25, tolerance=0.01)
    assert result.isValid()
    assert set(kinds(result)) == {"Face"}
    assert farthest(result, focal_points(face, lambda u, v: (face.valueAt(u, v), face.normalAt(u, v)), 25, 4)) < 0.01
    assert farthest(face, points_on(result, 1)) < 25.01


def test_only_sheets_that_run_to_infinity_are_clipped_by_default():
    for face, clipped in ((quadric(0.05, 0.02), False), (TORUS, True)):
        with collected() as told:
            env.focal_surface(face)
        assert any("infinity" in text for text in told) == clipped


def test_one_distant_sheet_does_not_set_the_reach():
    """One centre of curvature of the trough is near, and the other thousands of its sizes away."""
    trough = Part.BezierSurface()
    trough.increase(2, 3)
    for i, j in np.ndindex(3, 4):
        trough.setPole(i + 1, j + 1, App.Vector(i, j, 0.5 * (i != 1) + 2e-4 * (j == 3)))
    with collected() as told:
        result = env.focal_surface([trough.toShape(), Part.makeSphere(1)], tolerance=0.01)
    assert result.Faces and max(vertex.Point.Length for vertex in result.Vertexes) < 30
    assert any("infinity" in text for text in told)


def test_a_paraboloid_has_a_focus_and_its_directrix_for_a_front():
    dish = quadric(0.05, 0.05)
    (focus,) = env.caustic_surface(dish, direction=(0, 0, -1)).childShapes()
    assert (focus.Point - App.Vector(0, 0, 5)).Length < 1e-7
    front = env.anticaustic_surface(dish, source=(0, 0, 5), advance=2)
    assert [point.z for point in points_on(front)] == approx([-3] * 12, abs=1e-3)


@pytest.mark.parametrize("direction", [(0, 0, -1), (1, 0, 0)])
def test_a_hollow_sphere_has_a_revolved_nephroid(direction):
    result, way = env.caustic_surface(SPHERE, direction=direction, side="back", reach=20), App.Vector(*direction)
    assert set(kinds(result)) == {"Face", "Line"}
    # A nephroid is (4ρ² - R²)³ = 27 R⁴ h², at the distance ρ from the centre and h from the axis.
    for point in (point for face in result.Faces for point in points_on(face)):
        assert 4 * point.Length**2 - 100 == approx(3 * (100 * point.cross(way).Length) ** (2 / 3), abs=0.1)
    assert sum(face.Area for face in result.Faces) == approx((7.5 * math.pi) ** 2, rel=0.001)


@pytest.mark.parametrize(
    "light",
    [{"direction": (0.3, 0.1, -1)}, {"source": (2, 1, 90), "index": 2.5}, {"source": (1, 0, 14), "index": 0.7}],
    ids=["mirror", "into glass", "totally reflected in part"],
)
def test_traced_rays_touch_the_caustic_and_cross_the_front_at_right_angles(light):
    face = quadric(-0.02, -0.035)
    ray = traced(face, **light)
    assert farthest(env.caustic_surface(face, reach=60, **light), focal_points(face, ray, 60, 8)) < 1e-3
    fronts = []
    for point, way in filter(None, (ray(*uv) for uv in places(face, 10))):
        source, direction = light.get("source"), App.Vector(*light.get("direction", (1, 0, 0))).normalize()
        travel = (point - App.Vector(*source)).Length if source else point.dot(direction)
        fronts.append(point + way * (4 - travel / light.get("index", 1)))
    assert farthest(env.anticaustic_surface(face, advance=4, **light), fronts) < 1e-3


def test_a_convex_mirror_has_only_a_virtual_caustic():
    assert not env.caustic_surface(SPHERE, direction=(0, 0, -1), side="front", virtual=False).childShapes()


def test_lines_between_two_faces_touch_their_focal_sheets():
    start, end = quadric(0.05, 0.02), SPHERE.Surface.toShape(0, 1, 0, 1)

    def line(u, v):
        return start.valueAt(u, v), (end.valueAt(u, v) - start.valueAt(u, v)).normalize()

    assert farthest(env.congruence_envelope(start, end, reach=40), focal_points(start, line, 40)) < 1e-3


def test_lines_through_a_point_and_lines_that_twist():
    square = Part.makePlane(10, 10, App.Vector(-5, -5))
    (apex,) = env.congruence_envelope(square, square.scaled(0.5).translated(App.Vector(0, 0, 4))).childShapes()
    assert (apex.Point - App.Vector(0, 0, 8)).Length < 1e-6
    twisted = square.rotated(App.Vector(), App.Vector(0, 0, 1), 30).translated(App.Vector(0, 0, 4))
    assert not env.congruence_envelope(square, twisted).childShapes()


def test_the_umbilics_of_an_ellipsoid_take_few_poles():
    stretch = App.Matrix()
    stretch.scale(5, 3, 2)
    sheets = env.focal_surface(Part.makeSphere(1).transformGeometry(stretch)).Faces
    assert len(sheets) <= 6 and sum(face.Surface.NbUPoles * face.Surface.NbVPoles for face in sheets) < 2 * 6000
