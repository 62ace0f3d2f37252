"""Sums of two squares, against section 5.6 of Maekawa et al. 1998."""

from itertools import product

import numpy as np
import pytest
from numpy.polynomial import polynomial
from pytest import approx

from envelope_wb.geometry.pipes.squares import from_roots, least_twist, reciprocal_roots, two_squares
from envelope_wb.geometry.splines import bernstein

POLES = np.array([(2, -3, 0), (4, 1.5, 2), (7, 4, 4), (10, 2, 6), (15, 3, 10)])
T = np.linspace(0, 1, 2001)

# α and β of example 2, from the highest power down.
DECOMPOSITIONS = [
    ([42.52058324, -31.60822109, -30.41757826, 4.11870005], [0, 31.61750631, 10.10278671, -20.85752419]),
    ([42.52058324, -31.60822109, -19.93776632, 18.59540154], [0, 10.41399412, 3.37193818, 10.30587440]),
    ([42.52058324, -31.60822109, -40.92535616, 11.48455572], [0, 43.51161216, -7.49013210, -17.89147801]),
    ([42.52058324, -31.60822109, -18.68824745, 21.07986286], [0, 1.48011174, -20.96485700, -2.76394416]),
]


def hodograph(poles):
    return bernstein.derivative(poles[None])


def sampled(g):
    return bernstein.basis(g.shape[1] - 1, T) @ g[0]


def alpha_and_beta(g):
    """As the paper has them: α has the higher degree, and β starts with a positive term."""
    powers = polynomial.polyfit(T, sampled(g), g.shape[1] - 1)[::-1]
    powers *= abs(powers[0]) / powers[0]
    return np.array([powers.real, powers.imag * np.sign(powers.imag[1])])


def twist(g):
    return (np.diff(np.unwrap(np.angle(sampled(g)))) ** 2).sum()


def every_choice(terms):
    middle, roots = reciprocal_roots(terms, np.ones(3))
    signs = product((1, -1), repeat=roots.shape[1] - 1)
    return [from_roots(middle, roots.real + 1j * roots.imag * (1, *rest)) for rest in signs]


@pytest.mark.parametrize(
    "count, square, roots",
    [
        (4, [65.25, 144, -58.5, -252, 254.25], [-1.91524803 + 0.88210090j, 0.81179975 + 0.46620162j]),
        (
            5,
            [1808, -2688, -588, 2912, -552, -672, 452],
            [-0.73576633 + 0.13986292j, 0.41517999 + 0.38919525j, 1.06394917 + 0.49424887j],
        ),
    ],
)
def test_the_papers_polynomials_and_roots(count, square, roots):
    terms = hodograph(POLES[:count])
    assert abs(sampled(two_squares(terms, np.ones(3)))) ** 2 == approx(np.polyval(square, T), rel=1e-12)
    found = (1 / reciprocal_roots(terms, np.ones(3))[1][0].conj() + 1) / 2
    assert np.sort_complex(found) == approx(roots, abs=1e-8)


def test_the_papers_four_decompositions():
    found = [alpha_and_beta(g) for g in every_choice(hodograph(POLES))]
    for printed in DECOMPOSITIONS:
        assert min(abs(each - printed).max() for each in found) < 1e-6


def test_the_choice_twists_least_of_the_papers_four():
    printed = [np.polyval(alpha, T) + 1j * np.polyval(beta, T) for alpha, beta in DECOMPOSITIONS]
    twists = [(np.diff(np.unwrap(np.angle(g))) ** 2).sum() for g in printed]
    assert twist(two_squares(hodograph(POLES), np.ones(3))) == approx(min(twists), rel=1e-6)
    assert min(twists) < twists[0] / 5


@pytest.mark.parametrize("seed", range(20))
def test_the_choice_is_close_to_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    terms = rng.normal(0, 0.5, (1, rng.integers(3, 10), 3)) + (0, 0, 1)
    twists = [twist(g) for g in every_choice(terms)]
    assert twist(two_squares(terms, np.ones(3))) <= min(twists) + 0.02 * np.mean(twists)


def test_many_roots_need_no_full_search():
    roots = np.tile(np.random.default_rng(0).uniform(0.1, 0.5, (1, 20)) * 1j, 2)
    assert abs(least_twist(roots).imag.sum()) < 0.01


@pytest.mark.parametrize(
    "terms",
    [
        [(0, 0, 1)] * 4,
        [(1, 0, 0), (1, 0.5, 0), (1, 1, 0)],
        [(1, 0, 0), (1, 1e-9, 0), (1, 2e-9, 1e-12)],
        [(0, 0, 1), (0, 0, 2), (0, 0, 4)],
        [(1, 0, 0), (1, 1, 0), (0, 2, 0)],
    ],
    ids=["constant", "raised degree", "almost constant", "fourfold real root", "perfect square"],
)
def test_degenerate_polynomials(terms):
    terms = np.array([terms], float)
    assert abs(sampled(two_squares(terms, np.ones(3)))) ** 2 == approx((sampled(terms) ** 2).sum(axis=1), rel=1e-6)
