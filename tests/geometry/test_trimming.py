"""The planar pipeline on plain arrays: boxes, crossings, trimming and fitting."""

from math import pi

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import BSpline

from envelope_wb.geometry.minkowski import offsets, sums
from envelope_wb.geometry.regions.arrangement import arrange
from envelope_wb.geometry.regions.boxes import BoxTree
from envelope_wb.geometry.regions.faces import build_faces, build_region, region_of
from envelope_wb.geometry.regions.spans import convex_spans
from envelope_wb.geometry.splines.exact import Paths
from envelope_wb.geometry.splines.fitting import fit
from envelope_wb.geometry.splines.native import Arc, Line, Spline

SNAP = 1e-6


def disc(radius, centre=0j):
    return [Arc(centre + radius, centre + radius, centre, 2 * pi)]


def polygon(*corners):
    return [Line(complex(a), complex(b)) for a, b in zip(corners, corners[1:] + corners[:1])]


def beziers(*rows):
    poles = np.array(rows, complex)
    return convex_spans(poles, np.ones(poles.shape), np.full(len(poles), complex(np.nan)))


def meetings(curves):
    """The places at which more than two fragments end."""
    arrangement = arrange(curves, SNAP)
    return np.sort_complex(arrangement.places[np.flatnonzero(np.bincount(arrangement.node.ravel()) > 2)].round(7))


@pytest.mark.parametrize("digits", [9, 0], ids=["anywhere", "on a grid"])
@pytest.mark.parametrize("count", [0, 1, 30, 150, 700])
def test_the_tree_finds_what_comparing_all_pairs_finds(count, digits):
    rng = np.random.default_rng(count)
    low = rng.uniform(0, 100, (2, count))
    boxes = np.vstack([low, low + rng.exponential(3, (2, count))]).round(digits)
    touching = (boxes[:2, :, None] <= boxes[2:, None]).all(axis=0)
    assert sorted(zip(*BoxTree(boxes).pairs())) == list(zip(*np.nonzero(np.triu(touching & touching.T, 1))))


@pytest.mark.parametrize(
    ("height", "expected"),
    [(0.25, [-0.5, 0.5]), (1e-4, [-0.01, 0.01]), (0, [0]), (-0.3 * SNAP, [0]), (-3 * SNAP, [])],
    ids=["crossing", "shallow", "tangent", "within the snap", "clear"],
)
def test_a_line_and_a_parabola(height, expected):
    parabola, line = [-1 + 1j, 0.15 - 1.3j, 1.3 + 1.69j], np.array([-2, 0, 2]) + 1j * height
    assert meetings(beziers(parabola, line)).real == approx(expected, abs=1e-6)


def test_an_overlap_has_nodes_at_its_ends_only():
    def parabola(a, b):
        return [a + 1j * a * a, (a + b) / 2 + 1j * a * b, b + 1j * b * b]

    assert meetings(beziers(parabola(-0.5, 0.3), parabola(-0.1, 0.6))) == approx([-0.1 + 0.01j, 0.3 + 0.09j])


def test_a_cusp_and_a_doubled_pole_leave_spans_with_headings():
    spans = beziers([0, 2 + 2j, 2j, 2], [0, 0, 1 + 1j, 3])
    assert abs(spans.ends[1] - (1 + 1.5j)).min() < 1e-12
    assert abs(spans.end_headings).min() > 0.1
    assert np.angle(spans.end_headings[0, spans.ends[0] == 0]) == approx([pi / 4, pi / 4])


def test_many_offsets_through_one_point():
    corners = tuple(5 / np.cos(pi / 60) * np.exp(2j * pi * np.arange(60) / 60))
    shape = region_of([polygon(*corners)])
    assert build_region(offsets.offset(shape, -5, 1e-3), 1e-3) is None
    assert build_region(offsets.offset(shape, -4, 1e-3), 1e-3).areas() == approx([60 * np.tan(pi / 60)])


def test_a_sum_gains_a_hole():
    hook = region_of([polygon(0, 9, 9 + 9j, 5 + 9j, 5 + 8j, 8 + 8j, 8 + 1j, 1 + 1j, 1 + 8j, 4 + 8j, 4 + 9j, 9j)])
    result = build_region(sums.minkowski_sum(hook, region_of([polygon(0, 2, 2 + 2j, 2j)]), 1e-3), 1e-3)
    assert sorted(result.areas()) == approx([-25, 121])


def test_holes_go_to_the_innermost_outline():
    rings = [[edge if k % 2 == 0 else edge.reversed() for edge in disc(10 - 2 * k)] for k in range(4)]
    faces = build_faces(offsets.offset(region_of(rings), 0.5, 1e-3), 1e-3, lambda faces: faces)
    assert [[abs(edge.start) for (edge,) in face] for face in faces] == [approx([10.5, 7.5]), approx([6.5, 3.5])]


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6])
def test_the_fit_of_a_parabolas_offset_meets_its_tolerance(tolerance):
    cup = region_of([[Spline([[-3 + 9j, -1 - 3j, 1 - 3j, 3 + 9j]]), Line(3 + 9j, -3 + 9j)]])
    ((loop,),) = build_faces(offsets.offset(cup, 2, tolerance), tolerance, lambda faces: faces)
    nurbs = next(edge for edge in loop if isinstance(edge, Spline)).bspline()
    poles, multiplicities, knots = nurbs.poles, nurbs.multiplicities, nurbs.knots
    fitted = BSpline(np.repeat(knots, multiplicities), np.array(poles), 3)(np.linspace(knots[0], knots[-1], 400))
    feet = [np.roots([2, 0, 1 - 2 * p.imag, -p.real]).real for p in fitted]
    distances = np.array([abs(x + 1j * x * x - p).min() for x, p in zip(feet, fitted)])
    assert abs(distances - 2).max() <= tolerance


@pytest.mark.parametrize("at", [0, 1, 2])
def test_a_sliver_between_seams_gets_no_span_of_its_own(at):
    def wave(a, b):
        """y = sin x between two abscissas, as a cubic."""
        start, end = (x + 1j * np.sin(x) for x in (a, b))
        return [start, start + (b - a) / 3 * (1 + 1j * np.cos(a)), end - (b - a) / 3 * (1 + 1j * np.cos(b)), end]

    knots = np.sort([0.3, 1.6, 2.9, [0.3, 1.6, 2.9][at] + 1e-5])
    curves = beziers(*map(wave, knots, knots[1:]))
    ((spline,),) = fit(Paths.whole(curves, np.zeros(len(curves), int), np.zeros(1, bool)), 1e-3)
    assert min(abs(span[3] - span[0]) for span in spline.spans) > 0.1
