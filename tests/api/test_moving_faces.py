"""Envelopes of moving faces and of trivariate solids, against closed forms and brute force."""

from itertools import product
from math import pi

import FreeCAD as App
import numpy as np
import Part
import pytest
from api.tools_of_revolution import bilinear, bump, cusped_layers, probes
from faced import drilled, farthest, places, quadric
from pytest import approx
from scipy.interpolate import BSpline
from scipy.optimize import brentq

import envelope_wb as env
from envelope_wb import motions
from envelope_wb.notices import collected


def lone_edges(result):
    return [child for child in result.childShapes() if child.ShapeType == "Edge"]


@pytest.mark.parametrize("vector", [(20, 0, 0), (0, 0, 20), (12, 4, -3)])
def test_a_sphere_sweeps_a_cylinder_once_whatever_its_seam_and_poles(vector):
    result, way = env.face_envelope(Part.makeSphere(3), motions.translation(vector)), App.Vector(*vector)
    assert result.isValid() and result.Area == approx(6 * pi * way.Length, rel=1e-4) and not lone_edges(result)
    assert max(abs(p.distanceToLine(App.Vector(), way) - 3) for p in probes(result)) < 1e-3


def spline(*points):
    curve = Part.BSplineCurve()
    curve.interpolate([App.Vector(*point) for point in points])
    return curve.toShape()


PATH = spline((0, 0, 0), (15, 8, 3), (30, -4, 10), (45, 5, 4))


def contacts(face, path, count):
    """Points of a face that is carried along a path, where OCC's normal is at right angles to OCC's tangent."""
    random, box, found = np.random.default_rng(0), np.reshape(face.ParameterRange, (2, 2)), []
    while len(found) < count:
        t, (start, end) = random.uniform(*path.ParameterRange), random.uniform(*box.T, (2, 2))

        def advance(share, t=t, start=start, end=end):
            return face.normalAt(*start + share * (end - start)).dot(path.tangentAt(t))

        if advance(0) * advance(1) < 0 and face.isPartOfDomain(*(at := start + brentq(advance, 0, 1) * (end - start))):
            found.append(face.valueAt(*at) + path.valueAt(t))
    return found


@pytest.mark.parametrize("path", [PATH, spline((0, 0, 0), (15, 8, 0), (30, -4, 0))], ids=["spatial", "over the poles"])
def test_a_sphere_on_a_spline_sweeps_one_tube_that_faces_outwards(path):
    (tube,) = env.face_envelope(Part.makeSphere(3), path, tolerance=1e-6).childShapes()
    assert tube.isValid() and tube.Area == approx(6 * pi * path.Length, rel=1e-4)
    for at in places(tube):
        point = tube.valueAt(*at)
        spoke = point - path.valueAt(path.Curve.parameter(point))
        assert (spoke.Length, spoke.dot(tube.normalAt(*at))) == (approx(3, abs=1e-6), approx(3, abs=1e-3))


def test_a_tube_folds_where_neighbouring_circles_meet():
    path = Part.Parabola(App.Vector(1, 0), App.Vector(), App.Vector(0, 0, 1)).toShape(-4, 4)
    result = env.face_envelope(Part.makeSphere(3), path)
    # On the parabola's evolute, which is 27y² = 4(x - 2)³, and 3 from the point whose centre of curvature that is.
    points = [point + path.valueAt(-4) for edge in lone_edges(result) for point in edge.discretize(99)]
    assert len(result.Faces) == 1 and max(point.z for point in points) > 2
    for x, y, z in points:
        t = np.cbrt(-4 * y)
        assert (x, np.hypot(2 * (1 + t * t / 4) ** 1.5, z)) == approx((2 + 0.75 * t * t, 3), abs=0.01)


@pytest.mark.parametrize(
    "face",
    [drilled(Part.makeSphere(3).Faces[0], (0, 1, 0.4), (0, 0, 0), 1), drilled(quadric(0.05, -0.03))],
    ids=["pierced sphere", "pierced saddle"],
)
def test_curves_that_part_and_join_sweep_few_faces_and_lose_nothing(face):
    result = env.face_envelope(face, PATH, regression=False, tolerance=0.01)
    assert result.isValid() and 1 < len(result.Faces) < 20
    assert farthest(result, contacts(face, PATH, 5)) < 0.01


def test_a_flat_face_that_slides_for_an_instant_keeps_its_trim():
    disc = Part.Face(Part.Wire(Part.makeCircle(2)))
    (face,) = env.face_envelope(
        disc, lambda t: App.Placement(App.Vector(9 * t, 0, 8 * t * (1 - t)), App.Rotation())
    ).Faces
    assert [(p - App.Vector(4.5, 0, 2)).Length for p in face.OuterWire.discretize(9)] == approx([2] * 9, abs=1e-5)


def test_a_border_with_doubled_poles_sweeps_nothing():
    face = Part.BezierSurface()
    face.increase(2, 1)
    for i, j in np.ndindex(3, 2):
        face.setPole(i + 1, j + 1, App.Vector(5 * (i == 2), 5 * j))
    assert not env.face_envelope(face.toShape(), motions.translation((1, 2, 3))).childShapes()


def test_a_spline_solid_folds_in_one_face():
    poles = np.stack(np.meshgrid(*[np.linspace(0, 20, 5)] * 3, indexing="ij"), axis=3)
    poles[..., 0] *= (20 - poles[..., 0]) / 5
    poles += np.random.default_rng(0).normal(0, 0.5, poles.shape)
    (face,) = env.solid_envelope(poles).childShapes()
    basis = BSpline([0, 0, 0, 0, 0.5, 1, 1, 1, 1], np.eye(5), 3)

    def solid(place, axis=None):
        return np.einsum("i,j,k,ijkc", *(basis(t, int(k == axis)) for k, t in enumerate(place)), poles)

    def fold(v, w):
        return brentq(lambda u: np.linalg.det([solid((u, v, w), axis) for axis in range(3)]), 0.2, 0.8), v, w

    assert farthest(face, [App.Vector(*solid(fold(*at))) for at in product((0, 0.4, 1), repeat=2)]) < 1e-3


def test_a_growing_sphere_sweeps_a_cone():
    motion = motions.compose(motions.scaling(2), motions.translation((0, 0, 5)))
    for p in probes(env.face_envelope(Part.makeSphere(3), motion, tolerance=1e-5)):
        assert np.hypot(p.x, p.y) * 0.8 - p.z * 0.6 == approx(3, abs=1e-5)


def test_a_trim_cuts_the_envelope():
    holed = Part.makeSphere(3).Faces[0].cut(Part.makeCylinder(1.5, 9, App.Vector(), App.Vector(0, 1, 0.4)))
    assert env.face_envelope(holed, motions.translation((20, 0, 0))).Area == approx(20 * 5 * pi, rel=2e-4)


def test_a_screwed_plane_gives_the_tangent_surface_of_a_helix():
    # The osculating plane, at (5, 0, 0), of the helix (5 cos θ, 5 sin θ, 5 θ).
    plane = bilinear([[(x, y, y) for y in (-3, 4)] for x in (1, 8)])
    result = env.face_envelope(plane, motions.screw(10 * pi, 120))
    for p in probes(result):
        assert p.x * np.cos(turn := np.arctan2(p.y, p.x)) + p.y * np.sin(turn) >= 5 - 1e-3
        reach = np.sqrt(max(p.x**2 + p.y**2 - 25, 0)) / 5
        assert abs(p.z / 5 - turn) == approx(reach - np.arctan(reach), abs=1e-3)
    assert sum(edge.Length for edge in lone_edges(result)) == approx(2 * pi / 3 * 50**0.5, abs=1e-3)
    for p in (p for edge in lone_edges(result) for p in edge.discretize(5)):
        assert (np.hypot(p.x, p.y), p.z) == approx((5, 5 * np.arctan2(p.y, p.x)), abs=1e-3)
    assert not lone_edges(env.face_envelope(plane, motions.screw(10 * pi, 120), regression=False))


def test_a_free_form_face_touches_its_envelope():
    face, motion = bump(), motions.rotation(20, centre=(0, 0, -30), axis=(0.2, 1, 0))
    surface, times = face.Surface, np.linspace(0, 1, 101)
    for point in probes(env.face_envelope(face, motion), [(0.4, 0.6)]):
        seen = [motion(t).inverse().multVec(point) for t in times]
        heights = [(p - surface.value(*at)).dot(surface.normal(*at)) for p in seen for at in [surface.parameter(p)]]
        assert min(abs(min(heights)), abs(max(heights))) < 1e-3


def test_what_is_no_surface_is_said_and_returned():
    plane = Part.makePlane(10, 10, App.Vector(-5, -4, 0))
    with collected() as notices:
        hinge = env.face_envelope(plane, motions.rotation(40, axis=(1, 0, 0)))
        assert not env.face_envelope(plane, motions.translation((0, 0, 5))).Vertexes
        assert not env.face_envelope(plane, motions.translation((5, 0, 0))).Vertexes
    assert (len(hinge.Faces), hinge.Length) == (0, approx(10))
    assert all(words in notice for words, notice in zip(("no surface", "no envelope", "slides"), notices, strict=True))


@pytest.mark.parametrize("as_faces", [False, True])
def test_a_solid_folds_along_a_semicubical_parabola(as_faces):
    layers = cusped_layers()
    result = env.solid_envelope([bilinear(layer) for layer in layers] if as_faces else layers, tolerance=1e-5)
    for p in probes(result):
        assert abs(p.z) / 10 == approx(2 * (p.x / 30) ** 1.5, abs=1e-5)
    assert result.Area == approx(400 * ((5 / 3) ** 1.5 - 1), rel=1e-5)
    (edge,) = lone_edges(result)
    assert (edge.Length, *edge.CenterOfMass) == approx((10, 0, 5, 0), abs=1e-5)


def test_a_spline_solid_has_its_weights_and_knots():
    def fold(heights, weights, **options):
        poles = [[[(u, v, z, w) for v in (0, 1)] for u in (0, 1)] for z, w in zip(heights, weights)]
        return sorted({round(p.z, 5) for p in probes(env.solid_envelope(poles, **options))})

    assert fold([0, 4, 0], [1, 3, 1]) == [3]
    assert fold([0, 4, 4, 0], [1] * 4, degree=2, knots=[0.3]) == [4]


@pytest.mark.parametrize(
    ("layers", "options", "complaint"),
    [
        (np.zeros((2, 2, 1, 3)), {}, "at least two each way"),
        (np.zeros((2, 2, 2, 4)), {}, "positive"),
        (cusped_layers(), {"knots": [0.5]}, "need 0 inner knots"),
        ([Part.makePlane(1, 1)], {}, "at least two faces"),
        ([Part.makePlane(1, 1), bump()], {}, "another number of spans"),
    ],
)
def test_what_is_no_solid_is_refused(layers, options, complaint):
    with pytest.raises(env.InputError, match=complaint):
        env.solid_envelope(layers, **options)


def test_a_shallow_fold_is_found_where_neighbouring_characteristics_meet():
    """For z = ax² + by² that moves by c(t), they meet where both z - ax² - by² and its two rates by t vanish."""
    (a, b), path = (0.05, -0.03), PATH.Curve
    edges = Part.Compound(lone_edges(env.face_envelope(quadric(a, b), PATH)))
    points = []
    for t in np.linspace(*PATH.ParameterRange, 200):
        speed, bend = path.getDN(t, 1), path.getDN(t, 2)
        rows = 2 * np.array([[a * speed.x, b * speed.y], [a * bend.x, b * bend.y]])
        x, y = np.linalg.solve(rows, [speed.z, bend.z + 2 * (a * speed.x**2 + b * speed.y**2)])
        if max(abs(x), abs(y)) < 10:
            points.append(App.Vector(x, y, a * x * x + b * y * y) + path.value(t) - path.value(PATH.FirstParameter))
    assert len(points) > 10 and farthest(edges, points) < 1e-3
