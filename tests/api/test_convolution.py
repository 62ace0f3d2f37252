"""The untrimmed convolution and its methods, against closed forms and brute force."""

import math

import convolved
import FreeCAD as App
import numpy as np
import Part
import pytest
from drawing import (
    V,
    bezier,
    circle,
    ellipse,
    face,
    kinds,
    moved,
    polygon,
    polyline,
    rectangle,
    rounded_rectangle,
    wavy,
)
from pytest import approx

import envelope_wb as env

PAPER = ["CTC", "LSC", "BIC", "HIC", "QAC", "QAC-swapped", "QAC-both", "QAC-both-swapped", "LRC", "TMC", "SRC"]
METHODS = ["best", *PAPER]

CUBIC, HOOK = bezier((0, 0), (4, -3), (9, -1), (10, 5)), bezier((0, 0), (1, -2), (4, -1), (4, 2))
PARABOLA, OVAL = bezier((0, 0), (5, -6), (10, 0)), moved(ellipse(3, 1.5), angle=20)
WAVES = bezier((0, 0), (4, 6), (6, -6), (10, 1)), bezier((0, 0), (1, -2), (3, 3), (4, 0))
DART = polygon((0, 0), (3, 0.2), (1, 1), (0.1, 3))


def poles(shape):
    return sum(getattr(edge.Curve, "NbPoles", 0) for edge in shape.Edges)


def ends(shape):
    """Of each edge, as complex numbers (n, 2)."""
    return np.array([[complex(*tuple(e.valueAt(u))[:2]) for u in e.ParameterRange] for e in shape.Edges])


def segments(shape):
    return sorted(sorted((round(z.real, 6), round(z.imag, 6)) for z in pair) for pair in ends(shape).tolist())


@pytest.mark.parametrize("method", METHODS)
def test_two_ellipses_give_the_closed_form_of_example_2_1(method):
    result = env.convolution(moved(ellipse(3, 2), angle=90), ellipse(4, 2), method=method)
    t = np.linspace(0, 2 * np.pi, 4000)
    k, cos, sin = 2 * 2 / (3 * 4), np.cos(t), np.sin(t)
    exact = 2 * cos + 3j * sin + (4 * cos + 2j * k * sin) / np.hypot(k * sin, cos)
    (edge,) = result.Edges
    assert edge.isClosed()
    assert convolved.distance(result, [(exact, np.ones(len(t)))]) < 1e-3


@pytest.mark.parametrize("method", METHODS)
def test_inflections_and_folds_are_within_the_distance_and_the_angle(method):
    truth = convolved.convolved(*WAVES)
    by_distance, by_angle = (env.convolution(*WAVES, method=method, tolerance=0.01, angle=a) for a in (None, 0.5))
    assert by_distance.isValid()
    assert convolved.distance(by_distance, truth) < 0.01
    assert convolved.angle(by_angle, truth) < 0.5
    assert poles(by_angle) > poles(by_distance)


@pytest.mark.parametrize("method", ["best", "LSC", "QAC"])
@pytest.mark.parametrize("pair", [(wavy(1), DART), (wavy(1), wavy(2, 4)), (DART, OVAL)])
def test_concave_spans_and_corners_join_into_closed_loops(pair, method):
    result = env.convolution(*pair, method=method, tolerance=0.005)
    assert convolved.distance(result, convolved.convolved(*pair)) < 0.005
    assert np.sort_complex(ends(result)[:, 0].round(7)) == approx(np.sort_complex(ends(result)[:, 1].round(7)))


@pytest.mark.parametrize(
    ("method", "degrees"),
    [
        ("CTC", (3, 3, 3)),
        ("LSC", (5, 5, 5)),
        ("BIC", (5, 5, 5)),
        ("HIC", (3, 3, 3)),
        ("QAC", (7, 7, 6)),
        ("QAC-swapped", (7, 6, 7)),
        ("QAC-both", (4, 4, 4)),
        ("QAC-both-swapped", (4, 4, 4)),
        ("LRC", (3, 5, 5)),
        ("TMC", (3, 5, 5)),
        ("SRC", (3, 5, 5)),
    ],
)
def test_degrees_are_those_of_table_1(method, degrees):
    for pair, degree in zip([(CUBIC, HOOK), (CUBIC, OVAL), (OVAL, CUBIC)], degrees):
        (edge,) = env.convolution(*pair, method=method, degree=5, tolerance=0.01).Edges
        assert edge.Curve.Degree == degree
        if pair[1] is HOOK:
            assert edge.Curve.isRational() == method.startswith("QAC")


@pytest.mark.parametrize("tolerance", [0.3, 1e-4])
@pytest.mark.parametrize("pair", [(CUBIC, HOOK), WAVES, (PARABOLA, DART), (CUBIC, moved(CUBIC, 0.5))])
def test_best_needs_the_fewest_poles(pair, tolerance):
    best, *others = (poles(env.convolution(*pair, method=method, tolerance=tolerance)) for method in METHODS)
    assert best <= min(others)


def test_best_needs_under_a_third_of_the_poles_on_a_general_pair():
    best, least_squares = (poles(env.convolution(wavy(1), OVAL, method=method)) for method in ("best", "LSC"))
    assert 3 * best < least_squares


@pytest.mark.parametrize(
    ("method", "pair"), [("QAC", (CUBIC, PARABOLA)), ("QAC-swapped", (PARABOLA, CUBIC)), ("LRC", (CUBIC, CUBIC))]
)
def test_an_exact_method_needs_no_refinement(method, pair):
    coarse, fine = (env.convolution(*pair, method=method, tolerance=t) for t in (0.1, 1e-6))
    assert poles(coarse) == poles(fine)


@pytest.mark.parametrize("method", ["best", "CTC"])
def test_lines_and_arcs_are_exact(method):
    result = env.convolution(rounded_rectangle(10, 6, 1), circle(2), method=method)
    assert kinds(result) == ["Circle"] * 4 + ["Line"] * 4
    assert result.Length == approx(2 * (8 + 4) + 6 * math.pi, abs=1e-9)


@pytest.mark.parametrize(("radius", "radii"), [(1, [2, 9]), (3, [11]), (5, [2, 13])])
def test_a_hole_shrinks_to_a_point_and_then_folds(radius, radii):
    result = env.convolution(face(circle(8), circle(3)), circle(radius))
    assert sorted(edge.Curve.Radius for edge in result.Edges) == approx(radii)


def test_two_concave_arcs_add_their_radii_and_run_backwards():
    first, second = (bezier((0, r), (r, r), (r, 0), weights=(1, 0.5**0.5, 1)) for r in (3, 2))
    result = env.convolution(first, second)
    assert result.Edges[0].Curve.Radius == approx(5)
    assert ends(result)[0] == approx([5, 5j])


def test_a_fold_is_split_at_its_cusps():
    """The inner offset of y = x² at distance 1 has its cusps where the radius of curvature is 1."""
    result = env.convolution(bezier((2, 4), (0, -4), (-2, 4)), circle(1), tolerance=1e-5)
    stretch = 2 ** (1 / 3)
    x = math.sqrt(stretch**2 - 1) / 2
    cusp = complex(x - 2 * x / stretch, x * x + 1 / stretch)
    assert len(result.Edges) == 3
    assert np.sort_complex(ends(result)[1]) == approx([cusp, -cusp.conjugate()], abs=1e-6)


def test_inflections_that_meet_leave_no_specks():
    coarse, fine = (env.convolution(wavy(2), wavy(2), method="LRC", tolerance=t) for t in (1e-3, 1e-6))
    assert len(fine.Edges) == len(coarse.Edges)


def test_an_open_curve_counts_only_the_way_it_runs():
    assert segments(env.convolution(polyline((0, 0), (5, 0)), circle(1))) == [[(0, -1), (5, -1)]]
    assert segments(env.convolution(polyline((5, 0), (0, 0)), circle(1))) == [[(0, 1), (5, 1)]]
    assert not env.convolution(polyline((0, 0), (5, 0)), polyline((2, 0), (0, 0))).Edges


@pytest.mark.parametrize("turn", [0, 31, 180])
def test_parallel_lines_slide_past_each_other(turn):
    def result(a, b):
        return segments(moved(env.convolution(moved(a, angle=turn), moved(b, angle=turn)), angle=-turn))

    assert result(polyline((0, 0), (5, 0)), polyline((0, 1), (2, 1))) == [[(0, 1), (7, 1)]]
    assert result(rectangle(4, 3), rectangle(1, 2)) == segments(rectangle(5, 5))
    frame, grid = face(rectangle(9, 9), rectangle(3, 3, 3, 3)), [[(3, 4), (7, 4)], [(3, 6), (7, 6)]]
    expected = sorted(segments(rectangle(10, 10)) + grid + [[p[::-1] for p in line] for line in grid])
    assert result(frame, rectangle(1, 1)) == result(rectangle(1, 1), frame) == expected
    rounded = env.convolution(moved(rounded_rectangle(8, 6, 1), angle=turn), moved(rectangle(1, 2), angle=turn))
    assert kinds(rounded) == ["Circle"] * 4 + ["Line"] * 4
    assert Part.Wire(Part.sortEdges(rounded.Edges)[0]).Length == approx(26 + 2 * math.pi)


def test_the_tool_rides_on_its_origin_in_any_plane():
    placement = App.Placement(V(1e5, 2, 3), V(1, 2, 0), 40)
    a, b = (shape.transformed(placement.toMatrix()) for shape in (circle(3), circle(1)))
    (centred,), (aside,) = (env.convolution(a, b, origin=o).Edges for o in (None, placement.multVec(V(1, 0))))
    assert centred.Curve.Location.distanceToPoint(placement.Base) < 1e-9
    assert aside.Curve.Location.distanceToPoint(placement.multVec(V(-1, 0))) < 1e-9


def test_arcs_take_the_place_of_splines():
    result, truth = env.convolution(*WAVES, arcs=True, tolerance=0.01, angle=2), convolved.convolved(*WAVES)
    assert set(kinds(result)) == {"Circle"}
    assert convolved.distance(result, truth) < 0.01
    assert convolved.angle(result, truth) < 2


def test_a_result_below_the_tolerance_is_empty():
    assert not env.convolution(moved(CUBIC, 0.001), moved(HOOK, 0.001), tolerance=1).Edges


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "qac"}, "'QAC'"),
        ({"angle": 0}, "angle must be from"),
        ({"degree": 1}, "degree must be from 2 to 9"),
        ({"degree": 2.5}, "whole number"),
        ({"method": "HIC", "arcs": True}, "HIC gives splines"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(env.InputError, match=message):
        env.convolution(CUBIC, HOOK, **options)


def test_a_degree_beyond_freecad_is_refused():
    high = bezier(*[(k, (k - 5) ** 2 / 4 + 0.01 * (-1) ** k) for k in range(11)])
    with pytest.raises(env.InputError, match="degree 28"):
        env.convolution(high, OVAL, method="QAC")
    assert env.convolution(high, OVAL).Edges


def test_an_object_follows_its_options():
    App.newDocument()
    arch = Part.BSplineCurve([App.Vector(x, y) for x, y in ((0, 0), (5, 6), (10, 0), (15, 4))]).toShape()
    obj = env.make_convolution(Part.show(arch), Part.show(OVAL), method="LSC", degree=5)
    assert {edge.Curve.Degree for edge in obj.Shape.Edges} == {5}
    obj.Method, obj.UseAngle = "QAC: both quadratic", True
    obj.Document.recompute()
    assert {edge.Curve.Degree for edge in obj.Shape.Edges} == {4}
    App.closeDocument(obj.Document.Name)
