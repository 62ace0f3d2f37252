"""`implicitize`, against closed forms, exact arithmetic and the orders that Dokken proved."""

import drawing
import FreeCAD as App
import numpy as np
import pytest
from outlines import deviation, kinds
from pytest import approx

import envelope_wb as env
from envelope_wb.geometry.splines import bernstein
from envelope_wb.notices import collected

METHODS = ["dokken", "weak"]
WAVE = [(0, 0), (10, 5), (20, 3), (30, 8), (40, 0)]


def on(shape, count=400):
    return np.array([(p.x, p.y) for edge in shape.Edges for p in edge.discretize(count)]).T


def random_bezier(degree, seed):
    rng = np.random.default_rng(seed)
    poles = np.column_stack([np.linspace(0, 30, degree + 1), rng.normal(0, 6, degree + 1)])
    return drawing.bezier(*poles, weights=rng.uniform(0.5, 2, degree + 1))


def distance(f, x, y):
    """To the zero set, to first order."""
    return (abs(f(x, y)) / np.hypot(*f.gradient(x, y))).max()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shift", [0, 1e5])
@pytest.mark.parametrize("degree", range(1, 6))
def test_one_span_is_exact_at_its_own_degree(degree, shift, method):
    curve = drawing.moved(random_bezier(degree, 0), shift=(shift, -shift, 0))
    f = env.implicitize(curve, degree, method=method)
    assert f.degree == degree
    assert max(f.algebraic_bound, distance(f, *on(curve))) < 1e-10 + 1e-13 * shift
    # Where another branch crosses, as at degree 5, rounding moves the zeros further than the values.
    assert f.error < 1e-8


def test_the_highest_degree_keeps_half_the_digits():
    curve = random_bezier(12, 1)
    f = env.implicitize(curve, 12)
    assert abs(f(*on(curve))).max() <= f.algebraic_bound < 1e-7
    assert f.error < 1e-5


def test_a_zero_set_that_does_not_follow_the_curve_is_shown_and_told():
    with collected() as told:
        f = env.implicitize(drawing.rectangle(10, 6), 2, through=[(0, 0), (10, 0), (10, 6), (0, 6), (5, 3)])
    assert "has a gap" in told[0]
    assert set(kinds(f.shape())) == {"Line"} and f.error == approx(3, abs=0.05)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("degree", [2, 5])
def test_a_circle_gets_its_equation_whatever_degree_is_offered(degree, method):
    f = env.implicitize(drawing.circle(5, 1, 2), degree, method=method)
    x, y = np.random.default_rng(0).uniform(-20, 20, (2, 100))
    assert f(x, y) == approx(((x - 1) ** 2 + (y - 2) ** 2 - 25) / 10)
    assert f.degree == 2 and kinds(f.shape()) == ["Circle"]


def test_the_semicubical_parabola_gets_its_equation():
    f = env.implicitize(drawing.bezier((1, 1), (5 / 3, 2), (8 / 3, 4), (4, 8)), 3)
    x, y = np.random.default_rng(0).uniform(0, 8, (2, 50))
    ratio = f(x, y) / (x**3 - y**2)
    assert ratio[0] > 0 and ratio == approx(ratio[0], rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("degree", "order", "width"), [(1, 2, 0.1), (2, 5, 0.1), (3, 9, 0.2)])
def test_orders_of_convergence(degree, order, width, method):
    poles = np.array([[0, 3 + 6j, 7 + 9j, 12 + 8j, 15 + 3j, 13 - 4j, 9 - 5j]])
    errors = []
    for half in (width / 2, width / 4):
        (part,) = bernstein.restrict(poles, np.array([0.4 - half]), np.array([0.4 + half]))
        errors.append(env.implicitize(drawing.bezier(*zip(part.real, part.imag)), degree, method=method).error)
    assert np.log2(errors[0] / errors[1]) == approx(order, abs=0.35)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shift", [0, 1e5])
def test_the_bound_and_the_error_of_many_spans_are_true(shift, method):
    curve = drawing.moved(drawing.spline(WAVE), shift=(shift, shift, 0))
    f = env.implicitize(curve, 4, method=method, tolerance=1e-5)
    x, y = on(curve, 4000)
    assert f.algebraic_bound / 4 < abs(f(x, y)).max() <= f.algebraic_bound
    assert f.error == approx(deviation(f.shape(), [x + 1j * y]), rel=0.02)
    assert f.error < 0.03 and np.hypot(*f.gradient(x, y)).mean() == approx(1, abs=0.01)


def test_the_weak_method_has_the_smaller_mean_square():
    curve = random_bezier(5, 3)
    dokken, weak = (env.implicitize(curve, 2, method=method).pieces[0] for method in METHODS)
    x, y = np.array([tuple(curve.valueAt(t))[:2] for t in np.linspace(0, 1, 2000)]).T
    squares = [(piece(x, y) ** 2).mean() / (piece.coefficients**2).sum() for piece in (dokken, weak)]
    assert squares[1] < squares[0]


@pytest.mark.parametrize("sense", [1, -1])
def test_the_left_of_an_open_curve_and_the_inside_of_a_closed_one_are_negative(sense):
    assert env.implicitize(drawing.bezier(*[(0, 0), (5, 5), (10, 0)][::sense]), 2).side(5, 3) == -sense
    square = drawing.polygon(*[(0, 0), (10, 0), (10, 6), (0, 6)][::sense])
    assert env.implicitize(square, 2).side([5, 30], 3).tolist() == [-1, 1]


@pytest.mark.parametrize("method", METHODS)
def test_points_are_met_exactly(method):
    f = env.implicitize(
        drawing.spline(WAVE), 4, method=method, through=[(20, 3.1), App.Vector(10, 5)], through_ends=True
    )
    assert f([0, 40, 20, 10], [0, 0, 3.1, 5]) == approx(0, abs=1e-11)


def test_points_that_say_nothing_new_do_not_count():
    points = 5 * np.exp(1j * np.array([0, 0, 1, 2, 3, 4, 5, 6]))
    assert env.implicitize(drawing.circle(5), 2, through=zip(points.real, points.imag)).error < 1e-9


def test_a_tilted_plane():
    curve = drawing.moved(drawing.spline(WAVE), angle=50, axis=(1, 2, 3), shift=(3, 4, 5))
    f = env.implicitize(curve, 4, through=[curve.Vertexes[0].Point])
    assert f.shape().distToShape(curve.Vertexes[0])[0] < 1e-6
    assert f.error < 0.03


@pytest.mark.parametrize(
    ("curve", "degree", "warning"),
    [
        (drawing.bezier((0, 0), (30, 20), (-10, 20), (20, 0)), 3, "crosses the curve"),
        (drawing.bezier((-10, 10), (0, 0), (10, 10), weights=[1, 1.2, 1]), 2, None),
        (drawing.bezier((0, 0), (15, 1), (30, 0), weights=[1, 3, 1]), 2, "comes within 0.75 mm"),
        (drawing.ellipse(20, 0.5), 2, None),
    ],
    ids=["a loop", "a hyperbola with a far branch", "a hyperbola with a near branch", "the far side of a thin ellipse"],
)
def test_a_branch_near_the_curve_is_told(curve, degree, warning):
    with collected() as told:
        env.implicitize(curve, degree)
    assert [warning in text for text in told] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"degree": 13}, "from 1 to 12"),
        ({"degree": 2.5}, "whole number"),
        ({"method": "strong"}, "one of 'dokken', 'weak'"),
        ({"through": [(k, k**3) for k in range(6)]}, "at most 5"),
        ({"through": [(0, 0, 1)]}, "1 mm off the curve's plane"),
        ({"through": (1, 2)}, "must be a vector"),
        ({"curve": drawing.polyline((0, 0, 0), (1, 0, 0), (1, 1, 0), (1, 1, 1))}, "not lie in one plane"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(env.InputError, match=message):
        env.implicitize(**{"curve": drawing.circle(5), "degree": 2} | options)
