"""Splitting splines and rounding off their kinks, against the splines as they were."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import BSpline

from envelope_wb.geometry.splines.knots import kinks, split, with_smooth_seam, without_kinks

T = np.linspace(0, 1, 20001)


def kinked(degree):
    joints = np.array([0.1, 0.15, 0.6]).repeat(degree)
    knots = np.r_[np.zeros(degree + 1), joints, np.ones(degree + 1)]
    return BSpline(knots, np.random.default_rng(degree).normal(size=(len(knots) - degree - 1, 2, 3)), degree)


@pytest.mark.parametrize("cut", [0.15, 0.4])
def test_the_parts_of_a_spline_are_that_spline(cut):
    before, after = split(spline := kinked(3), cut)
    assert (before.t[-1], after.t[0]) == (cut, cut)
    assert np.concatenate([before(T[cut >= T]), after(T[cut < T])]) == approx(spline(T), abs=1e-12)


@pytest.mark.parametrize("reach", [10, 1e-2, 1e-5])
@pytest.mark.parametrize("degree", [2, 5])
def test_kinks_are_rounded_off_within_the_reach(degree, reach):
    smooth = without_kinks(spline := kinked(degree), reach)
    t = np.union1d(T, spline.t)
    assert not len(kinks(smooth)) and len(smooth.c) <= len(spline.c) + 3
    assert np.linalg.norm(smooth(t) - spline(t), axis=-1).max() <= reach


def test_a_kink_stays_where_the_knots_would_be_too_close():
    assert len(kinks(without_kinks(kinked(3), 1e-12))) == 3


@pytest.mark.parametrize(("skew", "smoothed"), [(0.01, True), (0.5, False)])
def test_only_a_slight_crease_at_a_seam_is_taken_out(skew, smoothed):
    poles = np.array([(0, 0), (1, skew), (2, 2), (0, 4), (-2, 2), (-2, 0), (0, 0)], float)
    spline = BSpline([0, 0, 0, 0, 0.2, 0.5, 0.7, 1, 1, 1, 1], poles, 3)
    closed = with_smooth_seam(spline, 1e-4)
    start, end = closed([0, 1], 1) @ [1, 1j]
    assert (abs(np.angle(start / end)) < 1e-9) == smoothed
    assert np.linalg.norm(closed(T) - spline(T), axis=-1).max() <= 1e-4
