"""Round offsets of regions: closed forms, brute force, and the form of the result."""

from math import pi

import brute
import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx

import envelope_wb as env

V = App.Vector
DUMBBELL = [(0, 0), (8, 0), (8, 3), (14, 3), (14, 0), (22, 0), (22, 8), (14, 8), (14, 5), (8, 5), (8, 8), (0, 8)]


def farthest_from(result, source, distance):
    """How far the result's edges stray from being `distance` away from the source's, by OCC's own measure."""
    edges = Part.Compound(source.Edges)
    points = [p for edge in result.Edges for p in edge.discretize(Number=23)]
    return max(abs(Part.Vertex(p).distToShape(edges)[0] - abs(distance)) for p in points)


def test_a_rectangle_grows_by_lines_and_arcs():
    result = env.offset(d.rectangle(10, 6), 2)
    assert result.Area == approx(60 + 32 * 2 + 4 * pi, rel=1e-12)
    assert d.kinds(result) == ["Circle"] * 4 + ["Line"] * 4
    assert {round(e.Curve.Radius, 12) for e in result.Edges if isinstance(e.Curve, Part.Circle)} == {2}


def test_a_ring_keeps_its_two_circles():
    result = env.offset([d.circle(10), d.circle(5)], -1)
    assert sorted(edge.Curve.Radius for edge in result.Edges) == approx([6, 9], rel=1e-12)
    assert result.Area == approx(45 * pi, rel=1e-12)


def test_lines_and_arcs_stored_as_splines_come_back_as_what_they_are():
    assert d.kinds(env.offset(d.rounded_rectangle(10, 6, 2).toNurbs(), 1)) == ["Circle"] * 4 + ["Line"] * 4


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("distance", [3, -1, -1.6, -3])
def test_an_ellipse_meets_its_tolerance(distance, tolerance):
    source = d.ellipse(10, 4)
    result = env.offset(source, distance, tolerance=tolerance)
    assert farthest_from(result, source, distance) <= tolerance
    assert d.stretches(result) == ["BSplineCurve"] * (2 if distance < -1.6 else 1) or distance == -1.6
    assert all(edge.Curve.Continuity != "C0" for edge in result.Edges)


@pytest.mark.parametrize(
    ("shape", "distance", "faces", "wires"),
    [
        (d.polygon(*DUMBBELL), -0.5, 1, 1),
        (d.polygon(*DUMBBELL), -1.5, 2, 2),
        ([d.circle(4, -5), d.circle(4, 5)], 2, 1, 1),
        ([d.circle(4, x, y) for x in (-5, 5) for y in (-5, 5)], 2, 1, 2),
        ([d.circle(10), d.circle(3)], 4, 1, 1),
        ([d.rectangle(20, 20, -10, -10), d.circle(3, 5)], -1.5, 1, 1),
        ([d.circle(r) for r in (10, 8, 6, 4)], 0.5, 2, 4),
    ],
    ids=["neck holds", "splits", "merges", "gains a hole", "loses a hole", "hole opens", "island in a hole"],
)
def test_topology_changes_as_it_should(shape, distance, faces, wires):
    result = env.offset(shape, distance)
    assert (len(result.Faces), len(result.Wires)) == (faces, wires)
    assert result.isValid()


@pytest.mark.parametrize(
    ("shape", "distance", "area", "faces"),
    [
        (d.rounded_rectangle(30, 20, 4), -4, 22 * 12, 1),
        (d.rounded_rectangle(30, 20, 4), -6, 18 * 8, 1),
        (d.circle(5), -5, 0, 0),
        (d.ellipse(5.0001, 5), -4.9999, 0, 0),
        (d.rectangle(10, 4), -2, 0, 0),
        (d.rectangle(10, 4), -2000, 0, 0),
        ([d.circle(10), d.circle(3)], 3, 169 * pi, 1),
        ([d.circle(10), d.circle(6)], -2, 0, 0),
        (d.polygon(*DUMBBELL), -1, 2 * (36 + 2 - pi / 2), 2),
        ([d.circle(4, -5), d.circle(4, 5)], 1, 50 * pi, 1),
        ([d.rectangle(20, 20, -10, -10), d.circle(3, 5)], -1, 18 * 18 - 16 * pi, 1),
        ([d.rectangle(2, 8), d.rectangle(2, 8, 4)], 1, 64 + 2 * 4 + 2 * pi, 1),
    ],
    ids=[
        "fillets shrink to points",
        "fillets turn inside out",
        "disc shrinks to a point",
        "oval shrinks to a speck",
        "bar shrinks to a line",
        "shrunk far past nothing",
        "hole closes exactly",
        "wall vanishes exactly",
        "neck pinches exactly",
        "discs grow to touch",
        "hole touches the outline",
        "slot closes exactly",
    ],
)
def test_round_numbers(shape, distance, area, faces):
    result = env.offset(shape, distance)
    assert (result.Area, len(result.Faces)) == (approx(area, rel=1e-6), faces)
    assert brute.form_fault(result, 1e-3) is None


@pytest.mark.parametrize("distance", [0.3, -0.15, 1.2])
@pytest.mark.parametrize("text", ["Q", "g%", "fi"])
def test_letters_against_brute_force(text, distance):
    shape = d.letters(text)
    result = env.offset(shape, distance)
    assert brute.form_fault(result, 1e-3) is None
    assert brute.offset_fault(result, shape, distance, 1e-3) is None


def test_the_judge_sees_an_error_of_two_tolerances():
    shape = d.face(d.wavy(1))
    assert brute.offset_fault(env.offset(shape, 1.002), shape, 1, 1e-3)
    assert brute.offset_fault(env.offset(shape, 0.998), shape, 1, 1e-3)


def test_every_kind_of_curve_in_one_outline():
    parabola = Part.Parabola().toShape(-2, 2)
    hyperbola = d.moved(Part.Hyperbola(V(), 2, 1).toShape(-1, 1), angle=180, shift=(12, 0, 0)).Edges[0]
    (a, b), (c, e) = ([edge.valueAt(u) for u in edge.ParameterRange] for edge in (parabola, hyperbola))
    top = d.bezier(b, (3, 6), (6, -1), c, weights=(1, 3, 0.5, 1))
    bottom = Part.Arc(e, V(5, -4), a).toShape()
    shape = d.face(Part.Wire([parabola, top, hyperbola, bottom]))
    for distance in (1.5, -0.8):
        assert brute.offset_fault(env.offset(shape, distance), shape, distance, 1e-3) is None


def test_an_offset_curve_is_read():
    grown = Part.OffsetCurve(d.ellipse(10, 4).Edges[0].Curve, 1, V(0, 0, 1)).toShape()
    assert farthest_from(env.offset(grown, 1, tolerance=1e-5), d.ellipse(10, 4), 2) <= 1e-5


@pytest.mark.parametrize("kink", [1e-9, 1e-6, 1e-4, -1e-9, -1e-6, -1e-4])
def test_a_joint_that_is_almost_smooth_leaves_no_tiny_edge(kink):
    edges = [d.bezier((0, 0), (1, 3), (4, 3)), d.bezier((4, 3), (7, 3 + 3 * kink), (8, 0)), d.bezier((8, 0), (0, 0))]
    result = env.offset(Part.Wire(edges), 1)
    assert d.stretches(result) == ["BSplineCurve", "Circle", "Circle", "Line"]


def test_a_spline_of_many_short_spans_keeps_a_small_bump():
    angle = np.linspace(0, 2 * pi, 600, endpoint=False)
    radius = 50 + 0.01 * (np.arange(600) == 217)
    shape = d.face(Part.Wire(d.spline(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), closed=True)))
    result = env.offset(shape, 1)
    tip = Part.Vertex(51.01 * np.cos(angle[217]), 51.01 * np.sin(angle[217]), 0)
    assert tip.distToShape(result.Wires[0])[0] < 1e-3
    assert result.Edges[0].Curve.NbPoles < 100


def test_boundaries_closer_than_the_tolerance_do_not_cross():
    outer = env.offset(d.wavy(3), 0.2, tolerance=1e-6).Wires[0]
    result = env.offset([outer, d.wavy(3)], -0.0999, tolerance=1e-2)
    assert (len(result.Faces), len(result.Wires)) == (1, 2)
    assert result.Wires[0].distToShape(result.Wires[1])[0] > 0


@pytest.mark.parametrize("seed", range(4))
def test_motion_scale_reversal_and_start_vertex_change_nothing(seed):
    rng = np.random.default_rng(seed)
    shape, distance = d.letters("R&ak"[seed]), rng.choice([0.4, -0.2])
    expected = env.offset(shape, distance, tolerance=1e-5)
    scale = 10 ** rng.uniform(-1, 3)
    placed = d.moved(shape, scale, rng.uniform(0, 360), rng.uniform(-1e3, 1e3, 3), rng.normal(size=3))
    shuffled = [shape.Edges[k] for k in rng.permutation(len(shape.Edges))]
    for variant, factor in ((placed, scale), (shuffled, 1), ([edge.reversed() for edge in shuffled], 1)):
        result = env.offset(variant, distance * factor, tolerance=1e-5 * factor)
        assert d.area(result) / factor**2 == approx(d.area(expected), abs=2e-5 * expected.Length)
        assert len(result.Wires) == len(expected.Wires)


@pytest.mark.parametrize("seed", range(3))
def test_area_grows_with_distance(seed):
    shape = d.face(d.wavy(seed), d.wavy(seed + 10, 3))
    areas = [d.area(env.offset(shape, distance)) for distance in np.arange(-2, 4, 0.5)]
    assert (np.diff(areas) > 0).all()


@pytest.mark.parametrize(
    "convex",
    [d.ellipse(7, 2), d.polygon((0, 0), (50, 0.2), (0, 0.4)), d.rounded_rectangle(8, 4, 2)],
    ids=["ellipse", "needle", "stadium"],
)
@pytest.mark.parametrize("distance", [0.01, 3, 500])
def test_steiners_formula(convex, distance):
    result = env.offset(convex, distance, tolerance=1e-6)
    expected = d.area(d.face(convex)) + d.length(convex) * distance + pi * distance**2
    assert d.area(result) == approx(expected, abs=1e-6 * result.Length)
