"""Edges as drawings really hold them: doubled, jittered, of no length, and with gaps too wide to close."""

from math import pi

import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx

import envelope_wb as env
from envelope_wb.notices import collected

V = App.Vector


def line(start, end):
    return Part.makeLine(V(*start), V(*end))


def arc(first, last):
    return Part.makeCircle(3, V(10, 3), V(0, 0, 1), first, last)


def outline():
    """A 10 by 6 rectangle with a half disc on its right."""
    return [line((0, 0), (10, 0)), arc(-90, 90), line((10, 6), (0, 6)), line((0, 6), (0, 0))]


def shuffled(edges, seed):
    rng = np.random.default_rng(seed)
    return [edges[k].reversed() if rng.random() < 0.5 else edges[k] for k in rng.permutation(len(edges))]


EXTRAS = {
    "a line in two": [line((0, 0), (4, 0)), line((10, 0), (4, 0))],
    "the start of a line": [line((0, 0), (4, 0))],
    "the middle of a line": [line((3, 0), (4, 0))],
    "staggered parts": [line((0, 0), (7, 0)), line((2, 0), (10, 0))],
    "an arc the other way": [d.arc((10, 6), (13, 3), (10, 0))],
    "an arc in two": [arc(-90, 17), arc(17, 90)],
    "an arc as a spline": arc(-90, 90).toNurbs().Edges,
    "a line as a cubic": [d.bezier((0, 0), (1, 0), (7, 0), (10, 0))],
    "a rounded copy": [line((0, 2e-5), (10, -3e-5))],
    "everything thrice": outline() + outline(),
    "no length": [d.bezier((10, 0), (10 + 1e-9, 0)), d.bezier((5, 3), (5, 3 + 1e-9))],
}


@pytest.mark.parametrize("extra", EXTRAS)
@pytest.mark.parametrize("seed", range(4))
def test_what_is_drawn_twice_counts_once(extra, seed):
    edges = shuffled(outline() + EXTRAS[extra], seed)
    result = env.offset(edges, -1)
    assert result.Area == approx(36 + 2 * pi, abs=1e-3) and result.isValid()


@pytest.mark.parametrize("extra", EXTRAS)
def test_edges_that_retrace_a_face_add_nothing(extra):
    assert env.offset([d.face(Part.Wire(outline())), *EXTRAS[extra]], -1).Area == approx(36 + 2 * pi, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_an_open_curve_drawn_twice_stays_open(seed):
    edges = shuffled([arc(-90, 90), arc(-90, 17), arc(17, 90)], seed)
    assert env.offset(edges, 1).Area == approx(7 * pi)
    assert env.safe_radius(edges).radius == approx(3)


def test_a_spline_and_part_of_it():
    spline = d.spline([(0, 0), (4, 3), (9, -1), (14, 2)])
    part = spline.Curve.toShape(2, 9)
    assert env.safe_radius([part, spline]).radius == approx(env.safe_radius(spline).radius, rel=1e-5)


def test_outlines_may_share_part_of_a_side():
    edges = d.rectangle(4, 4).Edges + d.rectangle(2, 2, 4, 1).Edges + [line((20, 0), (30, 0))]
    assert env.offset(edges, 1e-2).Area == approx(20 + 40 * 1e-2, abs=2e-3)


@pytest.mark.parametrize("seed", range(8))
def test_gaps_and_kinks_below_the_gap_tolerance(seed):
    rng = np.random.default_rng(seed)
    edges = [e.translated(V(*rng.uniform(-3e-4, 3e-4, 2))) for e in d.rounded_rectangle(10, 4, 2).Edges]
    for distance in (1, -1):
        result = env.offset(shuffled(edges, seed), distance, tolerance=(1e-3, 1e-6)[seed % 2])
        assert result.Area == approx(12 * (2 + distance) + pi * (2 + distance) ** 2, abs=0.02)
        assert len(result.Wires) == 1 and result.isValid()


@pytest.mark.parametrize("grow", [lambda s: env.offset(s, 1), lambda s: env.minkowski_sum(s, d.circle(1))])
def test_an_outline_with_a_wide_gap_is_not_grown_in_silence(grow):
    with collected() as told:
        grow(Part.Compound([*outline()[:3], line((0, 6), (0, 0.12))]))
    assert len(told) == 1 and "counts as open: Edge1 ends 0.12 mm from Edge4, at (0.0, 0.0, 0.0)" in told[0]


def test_the_narrowest_of_several_gaps_is_named():
    edges = Part.Compound([*outline()[:2], line((9.9, 6), (0, 6)), line((0, 6), (0, 0.2))])
    with pytest.raises(env.InputError, match=r"Edge2 ends 0\.1 mm from Edge3") as caught:
        env.minkowski_difference(edges, d.circle(1))
    assert np.array(caught.value.points) == approx(np.array([(10, 6, 0), (9.9, 6, 0), (0, 0, 0), (0, 0.2, 0)]))


@pytest.mark.parametrize("curves", [outline()[:3], [line((0, k), (100, k)) for k in range(3)]], ids=["hook", "hatch"])
def test_plainly_open_curves_need_no_notice(curves):
    with collected() as told:
        env.offset(curves, 0.2)
    assert told == []
