"""`envelope` of a family that passes through given curves."""

import FreeCAD as App
import numpy as np
import Part
import pytest
from outlines import V, deviation, farthest, kinds, polylines, segment

import envelope_wb as env

T = np.linspace(0, 1, 5001)
ROUND = np.exp(2j * np.pi * T)
STRING_ART = [10 * (T**2 + 1j * (1 - T) ** 2)]


def strings(count):
    return [segment(10 * t + 0j, 10j * (1 - t)) for t in np.linspace(0, 1, count)]


@pytest.mark.parametrize("count", [2, 3, 9])
def test_string_art_touches_a_parabola(count):
    result = env.envelope([segment(10 * t + 0j, 10j * (1 - t)) for t in np.linspace(0.3, 0.7, count)])
    t = 0.3 + 0.4 * T
    assert deviation(result, [10 * (t**2 + 1j * (1 - t) ** 2)]) < 1e-3


def test_neither_the_direction_of_an_edge_nor_its_grouping_matters():
    lines = strings(6)
    mixed = [lines[0], lines[1].reversed(), Part.Wire(lines[2]), segment(4j, 6 + 0j), *lines[4:]]
    for family in (mixed, mixed[::-1], Part.Compound(mixed)):
        assert deviation(env.envelope(family), STRING_ART) < 1e-3


def test_sketches_are_one_curve_each():
    document = App.newDocument()
    sketches = [document.addObject("Sketcher::SketchObject") for _ in range(3)]
    for sketch, t in zip(sketches, (0, 0.5, 1)):
        start, end = V(10 * t, 0), V(0, 10 - 10 * t)
        sketch.addGeometry([Part.LineSegment(start, (start + end) / 2), Part.LineSegment(end, (start + end) / 2)])
    document.recompute()
    assert deviation(env.envelope(sketches), STRING_ART) < 1e-3
    App.closeDocument(document.Name)


def test_two_circles_give_their_common_tangents_wherever_their_seams_are():
    small, large = Part.makeCircle(1), Part.makeCircle(4, V(5, 0, 2), V(0, 0, -1))
    large.rotate(V(5, 0, 0), V(0, 0, 1), 111)
    result = env.envelope([small, large])
    assert kinds(result) == ["Line", "Line"]
    assert deviation(result, [5 * T + (1 + 3 * T) * normal for normal in (-0.6 + 0.8j, -0.6 - 0.8j)]) < 1e-7


def test_a_family_that_returns_to_its_first_curve_closes_smoothly():
    circles = [Part.makeCircle(2, V(10 * z.real, 10 * z.imag)) for z in np.exp(2j * np.pi * np.arange(41) / 40)]
    result = env.envelope(circles)
    assert [edge.isClosed() for edge in result.Edges] == [True, True]
    assert deviation(result, [8 * ROUND, 12 * ROUND]) < 1e-3


def test_the_corners_of_a_moving_square_leave_lines():
    corners = np.array([0, 2, 2 + 2j, 2j])
    squares = [[*corners, corners[0]], [*(np.roll(corners, 2)[::-1] + 5 + 3j), corners[1] + 5 + 3j]]
    result = env.envelope([Part.makePolygon([V(z.real, z.imag) for z in square]) for square in squares])
    assert deviation(result, [2 + T * (5 + 3j), 2j + T * (5 + 3j)]) < 1e-7


def test_unevenly_spaced_curves_do_not_make_the_family_turn_back():
    assert not env.envelope([segment(1j * y, 10 + 1j * y) for y in (0, 1, 10, 11)]).Edges


def test_curves_of_different_kinds_are_each_touched():
    spline = Part.BSplineCurve()
    spline.interpolate([V(-4, -2), V(-1, 0.6), V(1, 1.5), V(6, 2)])
    arc = Part.Arc(V(-5, 0), V(0, 2), V(5, 0)).toShape()
    curves = [Part.Ellipse(V(0, -1), 6, 2).toShape(1, 3), arc, spline.toShape(), segment(-3 - 4j, 4 + 4j)]
    result = env.envelope(curves, tolerance=1e-5)
    assert max(result.distToShape(curve)[0] for curve in curves[1:]) < 1e-5
    assert deviation(env.envelope(curves[::-1]), polylines(result)) < 1.1e-3


def test_many_tangents_approach_their_curve():
    angles = np.linspace(0, 2, 30)
    result = env.envelope([segment(z * (5 - 3j), z * (5 + 3j)) for z in np.exp(1j * angles)])
    assert len(result.Edges) == 1
    assert farthest(polylines(result)[0], [5 * ROUND]) < 1e-3


@pytest.mark.parametrize(
    ("family", "message"),
    [
        (strings(2)[:1], "at least two curves"),
        (Part.Vertex(1, 2, 3), "at least two curves"),
        ([strings(2)[0], strings(2)[0].reversed()], "curves 1 and 2 of the family are the same"),
        ([strings(2)[0], Part.makePlane(1, 1)], "mixes faces with edges"),
        ([], "is empty"),
    ],
)
def test_unusable_families_are_refused(family, message):
    with pytest.raises(env.InputError, match=message):
        env.envelope(family)
