"""Bernstein arithmetic and roots, against scipy and known roots."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import BPoly, BSpline

from envelope_wb.geometry.splines import bernstein
from envelope_wb.geometry.splines.roots import quadratic_sign_changes, sign_changes, smooth_sign_changes, solve_rising

T = np.linspace(0, 1, 7)


def values(coefficients, t=T):
    return np.array([BPoly(row[:, None], [0, 1])(t) for row in coefficients])


def with_roots(*roots):
    polynomial = np.ones((1, 1))
    for root in roots:
        polynomial = bernstein.product(polynomial, np.array([[-root, 1 - root]]))
    return polynomial


@pytest.mark.parametrize("degree", [1, 3, 12])
def test_arithmetic(degree):
    rng = np.random.default_rng(degree)
    a, b = rng.normal(size=(7, degree + 1)), rng.normal(size=(7, 4))
    assert bernstein.evaluate(a, T) == approx(values(a).diagonal())
    assert values(bernstein.product(a, b)) == approx(values(a) * values(b))
    assert values(bernstein.elevate(a, degree + 5)) == approx(values(a))
    assert values(bernstein.derivative(a))[0] == approx(BPoly(a[0, :, None], [0, 1]).derivative()(T))
    assert values(bernstein.halves(a)[1]) == approx(values(a, 0.5 + T / 2))
    assert values(bernstein.restrict(a, np.full(7, 0.9), np.full(7, 0.2))) == approx(values(a, 0.9 - 0.7 * T))


def test_an_unclamped_trimmed_bspline_becomes_its_spans():
    poles, knots = np.random.default_rng(0).normal(size=(8, 3)), np.array([0, 1, 2, 3, 4, 4, 5.5, 7, 8, 9, 10, 11])
    spans, breaks = bernstein.from_bspline(poles, knots, 3.5, 7.5)
    assert breaks.tolist() == [3.5, 4, 5.5, 7, 7.5]
    assert bernstein.evaluate(spans, np.full(4, 0.3)) == approx(
        BSpline(knots, poles, 3)(breaks[:-1] + 0.3 * np.diff(breaks))
    )


@pytest.mark.parametrize("roots", [(0.3,), (0.25, 0.5, 0.75), (0.1, 0.4, 0.40001, 0.9), (0.2, 1.5, -3)], ids=str)
def test_every_simple_root_is_found(roots):
    _, found = sign_changes(with_roots(*roots))
    assert np.sort(found) == approx([root for root in roots if 0 < root < 1], abs=1e-10)


def test_quadratics_have_the_same_sign_changes_in_closed_form():
    rng = np.random.default_rng(0)
    rows = np.vstack([rng.normal(size=(300, 3)), [[-1, 0, 1], [1, -1, 1], [1e-15, -1e-15, 1e-15], [-1e-9, 1, 2]]])
    found = quadratic_sign_changes(*rows.T, np.full(len(rows), 1e-14))
    assert np.sort(np.add(*found)) == approx(
        np.sort(np.add(*sign_changes(rows[:301]))).tolist() + [303 + 5e-10], abs=1e-12
    )


def test_noise_has_no_roots():
    assert not len(sign_changes(np.array([[1e-15, -1e-15, 1e-15]]), 1e-14)[0])


def test_a_dip_between_the_samples_of_a_smooth_function_is_found():
    _, found = smooth_sign_changes(lambda _, t: np.cosh(3 * (t - 0.43)) - np.cosh(0.03), 1, 1e-14)
    assert np.sort(found) == approx([0.42, 0.44], abs=1e-4)


def test_newton_stays_in_its_bracket_and_stops_at_an_end():
    shift = np.array([0.9, 0.1, 2.0])

    def steep(row, t):
        return np.arctan(50 * (t - shift[row])), 50 / (1 + (50 * (t - shift[row])) ** 2)

    assert solve_rising(steep, np.zeros(3), np.ones(3), np.full(3, 0.5)) == approx([0.9, 0.1, 1.0], abs=1e-12)
