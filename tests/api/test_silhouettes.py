"""Silhouettes, against closed forms and OCC's normals."""

import math

import FreeCAD as App
import numpy as np
import Part
import pytest
from faced import SPHERE, TORUS, distance, drilled, farthest, kinds, points_on, quadric, waves
from pytest import approx
from scipy.optimize import brentq

import envelope_wb as env


@pytest.mark.parametrize("direction", [(1, 2, 3), (0, 0, 1), (0, 1, 0), (1, 1, 0)])
@pytest.mark.parametrize("projected", [False, True])
def test_a_sphere_has_one_great_circle(direction, projected):
    (edge,) = env.silhouette(SPHERE, direction, projected=projected).Edges
    assert (edge.Curve.Radius, edge.Length) == approx((10, 20 * math.pi))
    assert edge.Curve.Axis.cross(App.Vector(*direction)).Length == approx(0, abs=1e-9)


def test_a_torus_has_circles_along_and_across_its_axis():
    assert sorted(edge.Curve.Radius for edge in env.silhouette(TORUS, (0, 0, 1)).Edges) == approx([7, 13])
    assert sorted(edge.Curve.Radius for edge in env.silhouette(TORUS, (1, 0, 0)).Edges) == approx([3, 3, 10, 10])


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
@pytest.mark.parametrize("face", [TORUS, drilled(TORUS, through=(1, 12, 0), radius=2), drilled(waves())], ids=range(3))
def test_the_curves_are_where_the_normal_is_across_the_view(face, tolerance):
    direction, (u0, u1, v0, v1), found = App.Vector(1, 0.2, 0.15), face.ParameterRange, []
    for u in np.linspace(u0, u1, 14)[1:-1]:

        def facing(v, u=u):
            return face.normalAt(u, v).dot(direction)

        v = np.linspace(v0, v1, 60)
        roots = [brentq(facing, a, b) for a, b in zip(v, v[1:]) if facing(a) * facing(b) < 0]
        found += [face.valueAt(u, root) for root in roots if face.isPartOfDomain(u, root)]
    curves = env.silhouette(face, direction, tolerance=tolerance)
    assert farthest(curves, found) <= tolerance
    assert farthest(face, points_on(curves, 4)) <= tolerance + 1e-6
    assert max(abs(face.normalAt(*face.Surface.parameter(p)).dot(direction)) for p in points_on(curves)) < tolerance

    flat, way = env.silhouette(face, direction, projected=True, tolerance=tolerance), App.Vector(direction).normalize()
    assert farthest(flat, [p - way * p.dot(way) for p in found]) <= tolerance


def test_sharp_edges_outline_a_solid():
    box, can = Part.makeBox(1, 2, 3), Part.makeCylinder(5, 10)
    assert env.silhouette(box, (1, 1, 1)).Length == approx(12)
    assert env.silhouette(box, (0, 0, 1), projected=True).Length == approx(6)
    assert env.silhouette(can, (1, 0, 0.4)).Length == approx(20 + 10 * math.pi)
    assert env.silhouette(can, (0, 1, 0), projected=True).Length == approx(40)
    assert kinds(env.silhouette(can.Faces[0], (0, 0, 1))) == ["Circle", "Circle"]


def test_a_contour_between_two_faces_is_given_once():
    capsule = Part.makeCylinder(5, 20)
    capsule = capsule.makeFillet(2, [edge for edge in capsule.Edges if edge.Closed])
    curves = env.silhouette(capsule, (0, 0, 1))
    assert (kinds(curves), curves.Length) == (["Circle", "Circle"], approx(20 * math.pi))
    assert distance(curves, App.Vector(5, 0, 2)) < 1e-9


def test_no_silhouette_is_no_error_but_no_direction_is():
    assert not env.silhouette(quadric(0.05, 0.02), (0, 0, 1)).childShapes()
    with pytest.raises(env.InputError, match="direction"):
        env.silhouette(SPHERE, (0, 0, 0))


@pytest.mark.parametrize(("radius", "half", "y"), [(3.25, 0.02, -1.02), (3.05, 0.048, -1.85), (1.9, 0.023, 2.83)])
def test_a_hole_that_only_grazes_a_contour_cuts_it_twice(radius, half, y):
    face = drilled(quadric(0.05, 0.05), through=(math.sqrt(radius**2 - half**2), y, 0), radius=radius)
    ends = sorted(vertex.Y for vertex in env.silhouette(face, (1, 0, 0)).Vertexes)
    assert ends == approx([-10, y - half, y + half, 10], abs=1e-3)
