"""The steps of spline implicitization, each against what the paper proves of it."""

import numpy as np
import pytest
from pytest import approx

from envelope_wb.geometry.arrays import cross
from envelope_wb.geometry.implicit import wavelets
from envelope_wb.geometry.implicit.parabolas import Parabolas, joinable
from envelope_wb.geometry.implicit.quadratics import Quadratic, projected

both = pytest.mark.parametrize("closed", [False, True])
TURN = 2 * np.pi
S = np.linspace(0, TURN, 20_001)


def flower(s):
    return np.exp(1j * s) + 0.2 * np.exp(4j * s + 1j), 1j * np.exp(1j * s) + 0.8j * np.exp(4j * s + 1j)


def random_spline(count, closed):
    poles = np.random.default_rng(count).normal(size=(count + 2 * (not closed), 2)) @ [1, 1j]
    return Quadratic(np.linspace(0, TURN, count + 1), poles, closed)


@both
def test_the_projection_keeps_every_spline_so_its_basis_is_orthonormal(closed):
    spline = random_spline(8, closed)
    assert projected(spline.at, TURN, 8, closed).poles == approx(spline.poles, abs=1e-13)


@both
def test_the_projection_converges_with_order_three(closed):
    errors = [abs(projected(flower, TURN, n, closed).at(S)[0] - flower(S)[0]).max() for n in (128, 256, 512)]
    assert -np.diff(np.log2(errors)) == approx([3, 3], abs=0.1)


@both
def test_wavelets_are_orthogonal_to_the_coarser_splines_and_lose_nothing(closed):
    fine = random_spline(32, closed)
    coarse, details = wavelets.analysed(fine)
    assert wavelets.synthesised(coarse, details, closed) == approx(fine.poles, abs=1e-12)
    for level, detail in enumerate(details):
        alone = [each * (k == level) for k, each in enumerate(details)]
        wave = Quadratic(fine.knots, wavelets.synthesised(0 * coarse, alone, closed), closed)
        s = (S[1:] + S[:-1]) / 2
        assert abs((wave.at(s)[0] * random_spline(len(detail), closed).at(s)[0]).mean()) < 1e-7


@both
@pytest.mark.parametrize("allowed", [1e-2, 1e-3, 1e-4])
def test_knot_removal_keeps_its_bound_and_the_bound_is_close(closed, allowed):
    fine = projected(flower, TURN, 1024, closed)
    reduced, bound = wavelets.with_fewer_knots(fine, allowed)
    assert 0.8 * bound <= abs(reduced.at(S)[0] - fine.at(S)[0]).max() <= bound <= allowed
    assert len(reduced) <= 128


def test_knots_stay_only_where_they_are_needed():
    def bump(s):
        height = 0.01 * np.exp(-((40 * (s - 1)) ** 2))
        return s + 1j * height, 1 - 3200j * (s - 1) * height

    knots = wavelets.with_fewer_knots(projected(bump, TURN, 2048, False), 1e-5)[0].knots
    assert np.diff(knots).max() >= 64 * np.diff(knots).min()
    assert abs(knots[np.diff(knots).argmin()] - 1) < 0.1


def test_transversal_lines_tend_to_the_normals():
    def catenary(s):
        """By arc length."""
        return np.arcsinh(s) + 1j * np.hypot(s, 1), (1 + 1j * s) / np.hypot(s, 1)

    def lean(count):
        spline, axes, _ = joinable(projected(catenary, 1, count, False), catenary(np.arange(2.0))[0], np.zeros(2))
        return abs(cross(Parabolas.of(spline, axes).transversal[0, count // 2], 1j * catenary(0.5)[1]))

    assert lean(128) < lean(32) / 4 < lean(8) / 16 < 1e-3
