"""Envelopes of implicit families, and the dual form of rational curves."""

import math

import numpy as np
import pytest
from drawing import V, bezier, circle, kinds, length, polyline, wavy
from lit import follows
from pytest import approx

import envelope_wb as env
from envelope_wb.geometry.splines.bernstein import basis

BOX = (-5, -5, 5, 5)
TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 20_001))


def ladder(x, y, t):
    return x * np.sin(t) + y * np.cos(t) - np.sin(t) * np.cos(t)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_a_sliding_ladder_touches_the_astroid(tolerance):
    result = env.equation_envelope(ladder, box=(-2, -2, 2, 2), interval=(0, 2 * math.pi), tolerance=tolerance)
    assert len(result.Edges) == 4
    assert follows(result, TURN.real**3 + 1j * TURN.imag**3, tolerance)


def test_a_branch_may_end_in_the_corners_of_the_box():
    result = env.equation_envelope(ladder, box=(0, 0, 1, 1), interval=(0, math.pi / 2))
    assert (len(result.Edges), length(result)) == (1, approx(1.5, abs=1e-3))


def test_trajectories_touch_the_parabola_of_safety_and_their_common_point_is_left_out():
    result = env.equation_envelope(
        lambda x, y, t: y - t * x + (1 + t * t) * x * x / 20, box=(-12, 0, 12, 8), interval=(-20, 20)
    )
    x = np.linspace(0.5, 10, 2000)
    x = np.concatenate([-x, [np.nan], x])
    assert follows(result, x + 1j * (5 - x * x / 20))


def test_circles_through_a_point_of_their_spine_touch_a_cardioid():
    def circles(x, y, t):
        return x * x + y * y - 1 - 2 * (x - 1) * np.cos(t) - 2 * y * np.sin(t)

    result = env.equation_envelope(circles, box=BOX, interval=(-math.pi, math.pi))
    assert kinds(result) == ["BSplineCurve"]
    assert follows(result, 2 * TURN - TURN**2)


def test_lines_and_circles_are_recognised_and_plain_functions_work():
    pulse = env.equation_envelope(lambda x, y, t: x * x + y * y - (2 + math.sin(t)) ** 2, box=BOX, interval=(0, 6))
    assert sorted(edge.Curve.Radius for edge in pulse.Edges) == approx([1, 3])
    track = env.equation_envelope(lambda x, y, t: (x - 1e3 - t) ** 2 + y * y - 1, box=(995, -5, 1005, 5))
    assert (kinds(track), length(track)) == (["Line", "Line"], approx(2))


def test_a_small_loop_is_not_missed():
    result = env.equation_envelope(lambda x, y, t: (x - 1) ** 2 + y * y + (t - 0.3) ** 2 - 1e-4, box=BOX)
    assert [edge.Curve.Radius for edge in result.Edges] == approx([0.01])


def test_a_family_may_have_no_envelope():
    assert not env.equation_envelope(lambda x, y, t: y - t - x * x, box=BOX).Edges


@pytest.mark.parametrize(
    ("equation", "options", "message"),
    [
        (lambda x, y, t: x - y, {}, "does not depend on t"),
        (lambda x, y, t: np.sqrt(x) - t, {}, "no finite value"),
        (lambda x, y, t: x + 1j * t, {}, "one real number"),
        (lambda x, y, t: abs(t - 0.5) + x + y, {}, "not smooth"),
        (lambda x, y, t: y - (x - t) ** 3, {"box": (0, -1, 0.05, 1), "tolerance": 0.1}, "cannot be traced"),
        ("x - t", {}, "must be a function"),
        (ladder, {"box": (0, 0, 0, 1)}, "is empty"),
        (ladder, {"interval": 3}, "must be 2 numbers"),
    ],
)
def test_a_bad_equation_is_refused(equation, options, message):
    with pytest.raises(env.EnvelopeError, match=message):
        env.equation_envelope(equation, **{"box": BOX} | options)


@pytest.mark.parametrize("degree", range(2, 8))
@pytest.mark.parametrize("rational", [False, True])
def test_the_dual_form_holds_the_tangents_and_gives_the_curve_back(degree, rational):
    rng = np.random.default_rng(degree)
    edge = bezier(*rng.uniform(90, 110, (degree + 1, 2)), weights=rng.uniform(0.5, 2, degree + 1) if rational else ())
    (lines,) = env.to_dual(edge)
    assert len(lines) - 1 == 2 * degree - 2
    for t in np.linspace(0, 1, 7):
        a, b, c = basis(len(lines) - 1, t) @ lines
        assert (V(a, b).dot(edge.valueAt(t)) + c, V(a, b).dot(edge.tangentAt(t))) == approx((0, 0), abs=1e-8)
    (back,) = env.from_dual(lines).Edges
    assert back.Curve.Degree == degree
    assert max(a.distanceToPoint(b) for a, b in zip(back.Curve.getPoles(), edge.Curve.getPoles())) < 1e-6


def test_a_circle_has_lines_at_its_radius_with_normals_to_the_left():
    lines = env.to_dual(circle(3, 1, 2))
    a, b, c = np.moveaxis(basis(2, np.linspace(0, 1, 5)) @ lines, 2, 0)
    assert (a + 2 * b + c) / np.hypot(a, b) == approx(3)


def test_the_spans_of_a_spline_come_back_as_one_edge():
    (edge,) = env.from_dual(env.to_dual(wavy(1))).Edges
    assert (edge.Curve.Degree, edge.isClosed(), length(edge)) == (3, True, approx(length(wavy(1)), abs=1e-8))


def test_a_cusp_lowers_the_class_and_splits_the_edge():
    lines = env.to_dual(bezier((0, 0), (10, 10), (0, 10), (10, 0)))
    first, second = env.from_dual(lines).Edges
    assert lines.shape == (1, 4, 3)
    assert tuple(first.Vertexes[1].Point) == approx((5, 7.5, 0)) == tuple(second.Vertexes[0].Point)


def test_an_envelope_through_infinity_needs_a_box():
    tangents = [(1, 1, 2), (-1, 1, 0), (1, 1, -2)]  # s²x + y - 2s = 0 for s from -1 to 1, of the hyperbola xy = 1
    with pytest.raises(env.InputError, match="runs to infinity"):
        env.from_dual(tangents)
    result = env.from_dual(tangents, box=BOX)
    x = np.linspace(1, 5, 2000)
    assert follows(result, np.concatenate([x + 1j / x, [np.nan], -x - 1j / x]), 1e-5)


def test_a_pencil_of_lines_gives_its_point():
    (vertex,) = env.from_dual([(1, 0, -1), (0, 1, -2)]).childShapes()
    assert tuple(vertex.Point) == approx((1, 2, 0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: env.to_dual(polyline((0, 0), (2, 1))), "is straight"),
        (lambda: env.from_dual([(1, 2, 3), (2, 4, 6)]), "all the same"),
        (lambda: env.from_dual([(1, 2, -1), (1, 2, -2)]), "runs to infinity"),
        (lambda: env.from_dual([(1, 2, 3)]), "from 2 to"),
        (lambda: env.from_dual([(1, 2), (3, 4)]), "rows"),
        (lambda: env.from_dual("lines"), "rows"),
        (lambda: env.from_dual(np.random.default_rng(0).normal(size=(16, 3))), "OCC allows 25"),
    ],
)
def test_what_has_no_dual_is_refused(call, message):
    with pytest.raises(env.InputError, match=message):
        call()
