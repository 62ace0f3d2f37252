"""Minkowski sums and differences, no-fit regions, strokes and morphs."""

from math import pi, sqrt

import brute
import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx

import envelope_wb as env

V = App.Vector
TRIANGLE = d.polygon((0, 0), (4, 0), (0, 2))
SQUARE = d.rectangle(2, 2, -1, -1)


def bounds(shape):
    box = shape.optimalBoundingBox()
    return approx([box.XMin, box.YMin, box.XMax, box.YMax], abs=1e-6)


def loose(result, kind):
    return [part for part in result.childShapes() if part.ShapeType == kind]


def test_parallel_sides_join_into_one_line():
    result = env.minkowski_sum(d.rectangle(10, 6), d.rectangle(4, 2))
    assert (result.Area, d.kinds(result)) == (approx(14 * 8, rel=1e-12), ["Line"] * 4)


def test_two_discs_give_one_circle():
    (edge,) = env.minkowski_sum(d.circle(3, 1, 2), d.circle(2, 5, 5)).Edges
    assert edge.Curve.Radius == approx(5, rel=1e-12) and (edge.Curve.Location - V(6, 7)).Length < 1e-12


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_two_ellipses_against_the_closed_form(tolerance):
    """Lee, Kim and Elber, Example 2.1."""
    (outline,) = env.minkowski_sum(d.ellipse(3, 2), d.ellipse(8, 1), tolerance=tolerance).Wires
    for angle in np.linspace(0, 2 * pi, 97):
        normal = np.array([np.cos(angle), np.sin(angle)])
        point = sum(axes**2 * normal / np.linalg.norm(axes * normal) for axes in np.array([[3, 2], [8, 1]]))
        assert Part.Vertex(*point, 0).distToShape(outline)[0] <= tolerance


def test_a_convex_shape_with_itself_is_twice_its_size():
    lens = Part.Wire([d.bezier((0, 0), (0, 0), (3, 5), (6, 0)), d.bezier((6, 0), (3, -2), (0, 0))])
    assert d.area(env.minkowski_sum(lens, lens, tolerance=1e-6)) == approx(4 * d.area(d.face(lens)), abs=1e-4)


@pytest.mark.parametrize(
    ("shape", "tool"),
    [
        (d.face(d.wavy(0), d.wavy(1, 4)), d.face(d.wavy(2, 1.5, 7))),
        (d.face(d.wavy(3)), d.face(d.wavy(3))),
        (d.letters("e"), d.letters("s", 2)),
        (d.face(d.ellipse(2, 1)), d.face(d.circle(10), d.circle(6))),
        (d.spline([(0, 0), (5, 4), (2, 6), (3, -2)]), d.bezier((0, 0), (1, 2), (2, -1), (3, 0))),
    ],
    ids=["with a hole", "with itself", "letters", "inside the tool's hole", "both open"],
)
def test_sums_against_brute_force_and_commuted(shape, tool):
    result = env.minkowski_sum(shape, tool)
    assert brute.form_fault(result, 1e-3) is None
    assert brute.sum_fault(result, shape, tool, 1e-3) is None
    commuted = env.minkowski_sum(tool, shape)
    assert d.area(commuted) == approx(d.area(result), abs=2e-3 * result.Length)
    assert len(commuted.Wires) == len(result.Wires)


def test_the_judge_sees_a_tool_that_is_slightly_too_large():
    shape = d.face(d.wavy(1))
    assert brute.sum_fault(env.minkowski_sum(shape, d.circle(1.003)), shape, d.face(d.circle(1)), 1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_disc_as_the_tool_gives_the_offset(seed):
    shape = d.face(d.wavy(seed), d.wavy(seed + 5, 4))
    for function, distance in ((env.minkowski_sum, 0.8), (env.no_fit, 0.8), (env.minkowski_difference, -0.8)):
        result, offset = function(shape, d.circle(0.8), tolerance=1e-5), env.offset(shape, distance, tolerance=1e-5)
        assert d.area(result) == approx(d.area(offset), abs=2e-5 * offset.Length)
    assert d.stretches(result) == d.stretches(offset)


def test_the_tool_rides_on_its_own_origin():
    tool = TRIANGLE.copy()
    tool.Placement.Base = V(50, 60, 7)
    assert bounds(env.minkowski_sum(d.rectangle(10, 10), tool)) == [0, 0, 14, 12]
    assert bounds(env.minkowski_sum(d.rectangle(10, 10), [tool])) == [50, 60, 64, 72]
    assert bounds(env.minkowski_sum(d.rectangle(10, 10), tool, origin=V(54, 60, 0))) == [-4, 0, 10, 12]
    assert bounds(env.no_fit(d.rectangle(10, 10), tool)) == [-4, -2, 10, 10]
    assert bounds(env.minkowski_difference(d.rectangle(10, 10), tool)) == [0, 0, 6, 8]


def test_two_lines_span_their_plane():
    result = env.minkowski_sum(Part.makeLine(V(), V(3, 0, 0)), Part.makeLine(V(), V(0, 1, 1)))
    assert result.Area == approx(3 * sqrt(2), rel=1e-12)
    assert not env.minkowski_sum(Part.makeLine(V(), V(3, 0, 0)), Part.makeLine(V(), V(1, 0, 0))).Faces


@pytest.mark.parametrize("function", [env.no_fit, env.minkowski_difference])
def test_fits_of_operands_with_holes_and_pieces_against_brute_force(function):
    shape = d.face(d.wavy(7, 20), d.wavy(8, 5), d.circle(0.2, 7, 0))
    tool = Part.Compound([d.face(d.circle(1.5), d.circle(1)), d.face(d.wavy(9, 0.7, 6)).translated(V(3, 0, 0))])
    inside = function is env.minkowski_difference
    assert brute.sum_fault(function(shape, tool), shape, tool, 1e-3, mirrored=True, inside=inside) is None


@pytest.mark.parametrize("angle", [0, 31])
@pytest.mark.parametrize("nudge", [0, 1e-9, -1e-9, 1e-5])
@pytest.mark.parametrize(
    ("pocket", "tool", "length", "points"),
    [
        (d.rectangle(10, 2), SQUARE, 8, 0),
        (d.rectangle(2, 2), SQUARE, 0, 1),
        (d.circle(1), d.circle(1), 0, 1),
        (d.polygon((0, 0), (4, 0), (0, 3)), d.circle(1), 0, 1),
        (d.face(d.circle(6), d.circle(4)), d.circle(1), 10 * pi, 0),
        (d.polygon((0, 0), (8, 0), (8, 8), (6, 8), (6, 2), (0, 2)), SQUARE, 12, 0),
        (d.polygon((0, 0), (6, 0), (6, 2), (12, 2), (12, 4), (6, 4), (6, 6), (0, 6)), SQUARE, 6, 0),
        (d.rectangle(10, 3), SQUARE, 0, 0),
        (d.rectangle(10, 1.99), SQUARE, 0, 0),
    ],
    ids=["slot", "socket", "bore", "incircle", "groove", "bent slot", "slot off a room", "loose", "too tight"],
)
def test_exact_fits(pocket, tool, length, points, nudge, angle):
    pocket, tool = d.moved(pocket, angle=angle), d.moved(tool, 1 + nudge, angle)
    block = Part.Compound([d.face(d.rectangle(60, 60, -30, -30), *pocket.Wires)])
    for result in (env.minkowski_difference(pocket, tool, exact_fits=True), env.no_fit(block, tool, exact_fits=True)):
        assert sum(edge.Length for edge in loose(result, "Edge")) == approx(length, abs=2e-3)
        assert len(loose(result, "Vertex")) == points


@pytest.mark.parametrize("clearance", [1e-6, 1e-5, 1e-4, 2e-4, 3e-4, 1e-3])
def test_a_narrow_fit_is_a_face_or_an_edge_but_never_lost(clearance):
    (part,) = env.minkowski_difference(d.rectangle(10, 2 + clearance), SQUARE, exact_fits=True).childShapes()
    assert part.BoundBox.XLength == approx(8, abs=1e-3)


def test_an_exact_fit_is_where_the_tool_goes():
    (edge,) = env.minkowski_difference(d.rectangle(10, 2), TRIANGLE, exact_fits=True).childShapes()
    assert bounds(edge) == [0, 0, 6, 0]
    assert not env.minkowski_difference(d.rectangle(10, 2), TRIANGLE).childShapes()


def test_a_stroke_along_a_line_adds_the_nibs_width():
    assert env.stroke(d.polyline((0, 0), (10, 0)), TRIANGLE).Area == approx(4 + 20, rel=1e-12)


def test_a_stroke_follows_a_closed_path_without_filling_it():
    assert env.stroke(d.circle(5), d.circle(1)).Area == approx(20 * pi, rel=1e-12)


def test_a_stroke_that_crosses_itself_against_brute_force():
    path, nib = d.spline([(0, 0), (8, 6), (5, 9), (3, 5), (10, 0)]), d.moved(d.face(d.ellipse(0.9, 0.2)), angle=30)
    assert brute.sum_fault(env.stroke(path, nib), path, nib, 1e-3) is None


@pytest.mark.parametrize("fraction", [0, 1e-9, 0.25, 1])
def test_a_morph_from_a_square_to_a_disc(fraction):
    result = env.morph(d.rectangle(4, 4, -2, -2), d.circle(3, 10, 0), fraction)
    side, radius = 4 * (1 - fraction), 3 * fraction
    assert result.Area == approx(side**2 + 4 * side * radius + pi * radius**2, rel=1e-6)
    assert (result.Faces[0].CenterOfMass - V(10 * fraction)).Length < 1e-6


def test_what_must_be_closed_says_so():
    hook = d.polyline((0, 0), (5, 0), (5, 5), (0, 0.12))
    for call in (lambda: env.minkowski_difference(hook, SQUARE), lambda: env.stroke(SQUARE, hook)):
        with pytest.raises(env.InputError, match="must be closed.* 0.12 mm from") as caught:
            call()
        assert caught.value.points[0] == approx((0, 0, 0))
    with pytest.raises(env.InputError, match="fraction"):
        env.morph(SQUARE, TRIANGLE, 1.5)
