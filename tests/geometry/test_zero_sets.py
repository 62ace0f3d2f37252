"""The tracer, on polynomials whose zero sets have known lengths."""

import numpy as np
import pytest
from polynomials import coefficients
from scipy.spatial import cKDTree

from envelope_wb.errors import ToleranceError
from envelope_wb.geometry.arrays import xy
from envelope_wb.geometry.splines import bernstein, tensors
from envelope_wb.geometry.splines.zero_sets import trace

NOISE = 2e-14


def traced(polynomials):
    return trace(polynomials, NOISE * tensors.largest(polynomials), lambda patch, uv: uv)


def length(arcs):
    x, weights = np.polynomial.legendre.leggauss(24)
    _, step = arcs.at(np.arange(len(arcs)).repeat(len(x)), np.tile((x + 1) / 2, len(arcs)))
    return abs(step) @ np.tile(weights / 2, len(arcs))


def circle(u, v, radius=0.3, centre=0.5 + 0.5j):
    return (u - centre.real) ** 2 + (v - centre.imag) ** 2 - radius**2


ROUND, DIAGONAL = 0.6 * np.pi, np.sqrt(2)
PARABOLA = np.sqrt(0.5) + np.arcsinh(1) / 2

CASES = {
    "a loop": (circle, 2, ROUND),
    "a tiny loop": (lambda u, v: circle(u, v, 1e-3, 0.3 + 0.7j), 2, 2e-3 * np.pi),
    "a loop that touches all borders": (lambda u, v: circle(u, v, 0.5), 2, np.pi),
    "a loop that touches from outside": (lambda u, v: circle(u, v, 0.5, 1.5 + 0.5j), 2, 0),
    "two loops close together": (lambda u, v: circle(u, v) * circle(u, v, 0.301), 4, ROUND * (1 + 0.301 / 0.3)),
    "no zero": (lambda u, v: 1 + u * v, 1, 0),
    "an isolated zero": (lambda u, v: circle(u, v, 0), 2, 0),
    "a flat isolated zero": (lambda u, v: (v - 0.5) ** 2 + (u - 0.5) ** 4, 4, 0),
    "a flat isolated zero on the border": (lambda u, v: (v - 0.5) ** 2 + u**4, 4, 0),
    "an isolated zero in a corner": (lambda u, v: u + v, 1, 0),
    "the middle lines": (lambda u, v: (u - 0.5) * (v - 0.5), 1, 2),
    "the diagonals": (lambda u, v: (u - v) * (u + v - 1), 2, 2 * DIAGONAL),
    "three lines through a point": (lambda u, v: (u - v) * (u + v - 1) * (u - 0.5), 3, 2 * DIAGONAL + 1),
    "all borders": (lambda u, v: u * (1 - u) * v * (1 - v), 2, 4),
    "a border cubed, and a line into it": (lambda u, v: u**3 * (v - 0.25), 3, 2),
    "a loop that touches a zero border": (lambda u, v: v * circle(u, v, 0.3, 0.5 + 0.3j), 3, 1 + ROUND),
    "a crossing on the border": (lambda u, v: (v - 0.5) ** 2 - u**2, 2, DIAGONAL),
    "a squared loop": (lambda u, v: circle(u, v) ** 2, 4, ROUND),
    "a cubed loop": (lambda u, v: circle(u, v) ** 3, 6, ROUND),
    "a squared diagonal": (lambda u, v: (u - v) ** 2, 2, DIAGONAL),
    "a line to the fourth": (lambda u, v: (v - 0.5) ** 4 * (1 + u), 4, 1),
    "a squared loop and a line": (lambda u, v: circle(u, v) ** 2 * (u - 0.5), 5, ROUND + 1),
    "two squared lines": (lambda u, v: ((u - 0.5) * (v - 0.5)) ** 2, 2, 2),
    "a cusp": (lambda u, v: (v - 0.5) ** 2 - 2 * (u - 0.5) ** 3, 3, 4 * (3.25**1.5 - 1) / 13.5),
    "two branches that touch": (lambda u, v: (v - 0.5) ** 2 - (u - 0.5) ** 4, 4, 2 * PARABOLA),
}


@pytest.mark.parametrize("name", CASES)
def test_the_arcs_lie_on_the_zero_set_and_have_its_length(name):
    formula, degree, expected = CASES[name]
    arcs = traced(coefficients(formula, (degree, degree))[None])
    places = arcs.samples(np.linspace(0, 1, 5))
    assert abs(formula(places.real, places.imag)).max(initial=0) < 1e-11
    # Within the noise of a point where two branches touch, they are one.
    assert length(arcs) == pytest.approx(expected, abs=3e-3 if "branches" in name or "cusp" in name else 1e-6)


@pytest.mark.parametrize("name", CASES)
def test_no_arc_ends_in_the_open(name):
    formula, degree, _ = CASES[name]
    ends = xy(traced(coefficients(formula, (degree, degree))[None]).samples(np.array([0.0, 1.0])).ravel())
    alone = ends[cKDTree(ends).query_ball_point(ends, 1e-8, return_length=True) == 1]
    assert (np.minimum(alone, 1 - alone).min(axis=1) < 1e-8).all()


def test_every_change_of_sign_on_a_fine_grid_has_an_arc_beside_it():
    polynomials = np.random.default_rng(5).normal(size=(12, 8, 6))
    arcs, t = traced(polynomials), np.linspace(0, 1, 200)
    places = arcs.samples(np.linspace(0, 1, 60))
    assert abs(tensors.evaluate(polynomials[arcs.patch], places[:, 17])).max() < 1e-13
    for patch, positive in enumerate(bernstein.basis(7, t) @ polynomials @ bernstein.basis(5, t).T > 0):
        i, j = np.nonzero((positive[1:, 1:] != positive[:-1, 1:]) | (positive[1:, 1:] != positive[1:, :-1]))
        distance, _ = cKDTree(xy(places[arcs.patch == patch].ravel())).query(np.stack([t[i + 1], t[j + 1]], axis=1))
        assert distance.max() < 0.01


def test_a_polynomial_that_is_zero_has_no_arcs():
    assert len(traced(np.zeros((3, 4, 4)))) == 0


def test_a_branch_that_noise_hides_is_an_error_and_not_lost():
    with pytest.raises(ToleranceError, match="so flat") as caught:
        traced(coefficients(lambda u, v: (v - 0.4 - u / 10) ** 9, (9, 9))[None])
    assert caught.value.points[0][1] == pytest.approx(0.45, abs=0.15)


def test_branches_too_close_to_separate_are_an_error_with_a_place(monkeypatch):
    monkeypatch.setattr("envelope_wb.geometry.splines.zero_sets.MAX_COEFFICIENTS", 400_000)  # gives up sooner
    with pytest.raises(ToleranceError, match="too close") as caught:
        traced(coefficients(lambda u, v: circle(u, v) * circle(u, v, 0.300002), (4, 4))[None])
    assert circle(*caught.value.points[0][:2]) == pytest.approx(0, abs=1e-3)
