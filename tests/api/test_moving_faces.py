"""Envelopes of moving faces and of trivariate solids, against closed forms and brute force."""

from math import pi

import FreeCAD as App
import numpy as np
import Part
import pytest
from api.tools_of_revolution import bilinear, bump, cusped_layers, probes
from pytest import approx

import envelope_wb as env
from envelope_wb import motions
from envelope_wb.api.notices import collected


def lone_edges(result):
    return [child for child in result.childShapes() if child.ShapeType == "Edge"]


@pytest.mark.parametrize("vector", [(20, 0, 0), (0, 0, 20), (12, 4, -3)])
def test_a_sphere_sweeps_a_cylinder_once_whatever_its_seam_and_poles(vector):
    result, way = env.face_envelope(Part.makeSphere(3), motions.translation(vector)), App.Vector(*vector)
    assert result.isValid() and result.Area == approx(6 * pi * way.Length, rel=1e-4) and not lone_edges(result)
    assert max(abs(p.distanceToLine(App.Vector(), way) - 3) for p in probes(result)) < 1e-3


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
