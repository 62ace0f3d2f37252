"""An offset without folds is cut back at its corners, and may then skip the trimmer if that would change nothing."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

from envelope_wb.geometry.minkowski import offsets
from envelope_wb.geometry.regions.faces import build_faces, region_of
from envelope_wb.geometry.regions.nesting import united
from envelope_wb.geometry.regions.outlines import untrimmed
from envelope_wb.geometry.splines import bernstein
from envelope_wb.geometry.splines.native import Arc, Line, Spline, backwards

TOLERANCE = 1e-3


def circle(radius, centre=0j):
    return [Arc(centre + radius, centre + radius, centre, 2 * np.pi)]


def blob(rng, radius, centre, waist):
    """A closed uniform cubic, whose `waist` of up to 1 pinches it in the middle."""
    angle = np.arange(12) * np.pi / 6
    ring = radius * rng.uniform(0.9, 1.1, 12) * np.exp(1j * angle)
    ring = centre + (ring.real + 1j * ring.imag * (1 - waist + waist * np.cos(angle) ** 2)) * 1j ** rng.uniform(0, 4)
    a, b, c, d = (np.roll(ring, -k) for k in range(4))
    return [Spline((np.array([a + 4 * b + c, 4 * b + 2 * c, 2 * b + 4 * c, b + 4 * c + d]).T / 6).tolist())]


def jagged(rng, radius, centre):
    """Lines, arcs and cubics between the points of a star, with corners from sharp to all but smooth."""
    count = rng.integers(3, 9)
    angle = (np.arange(count) + rng.uniform(-0.2, 0.2, count)) * 2 * np.pi / count
    corners, loop = centre + radius * rng.uniform(0.5, 1, count) * np.exp(1j * angle), []
    for a, b in zip(corners.tolist(), np.roll(corners, -1).tolist()):
        sweep, (first, second) = rng.uniform(-0.5, 0.5), np.exp(1j * rng.uniform(-0.3, 0.3, 2)) * (b - a) / 3
        spline = np.array([[a, a + first, b - second, b]])
        halves = np.concatenate(bernstein.halves(spline))
        halves[1, 1] = halves[1, 0] + (halves[1, 1] - halves[1, 0]) * np.exp(
            1j * rng.normal() * 10 ** rng.uniform(-6, -1)
        )
        arc = Arc(a, b, (a + b) / 2 + 0.5j * (b - a) / np.tan(sweep / 2), sweep)
        loop.append([Line(a, b), arc, Spline(halves.tolist())][rng.integers(3)])
    return loop


def flattened(loop):
    weights, points = bernstein.basis(3, np.linspace(0, 1, 80, endpoint=False)), []
    for edge in loop:
        for poles, inner in edge.cubics():
            weighted = weights * [1, inner, inner, 1]
            points.extend(weighted @ poles / weighted.sum(axis=1))
    return np.column_stack([np.real(points), np.imag(points)])


def area_of(candidates):
    faces = build_faces(candidates, TOLERANCE, lambda faces: faces)
    return shapely.MultiPolygon([(flattened(outline), list(map(flattened, holes))) for outline, *holes in faces])


def random_case(rng):
    """Wires that may nest or overlap, and the area that they bound."""
    loops = []
    for radius in rng.permutation([10, 7, 4, 2])[: rng.integers(1, 4)]:
        centre, waist = complex(*rng.normal(0, rng.choice([0.3, 9]), 2)), rng.choice([0, 0.4, 0.95])
        loops.append(blob(rng, radius, centre, waist) if rng.random() < 0.5 else jagged(rng, radius, centre))
    drawn = region_of(loops)
    shape, _ = united(drawn, np.full(len(loops), -1), np.full(len(drawn.chain), "edge"), TOLERANCE)
    return shape, area_of(replace(offsets.offset(shape, 0, TOLERANCE), loops=None))


def check_offset(shape, area, distance):
    """Whether loops were offered, and whether they were taken."""
    candidates = offsets.offset(shape, distance, TOLERANCE)
    result, truth = area_of(candidates), area.buffer(distance, 64)
    assert result.is_valid
    assert result.symmetric_difference(truth).area <= 2 * TOLERANCE * truth.length
    if taken := bool(untrimmed(candidates, TOLERANCE)):
        trimmed = area_of(replace(candidates, loops=None))
        assert shapely.equals_exact(result, trimmed, TOLERANCE)
    return candidates.loops is not None, taken


def test_random_shapes_against_a_buffer_and_the_trimmer():
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(25):
        shape, area = random_case(rng)
        outcomes += [check_offset(shape, area, d) for d in rng.choice([-1, 1], 4) * rng.choice([0.05, 0.3, 0.8, 2], 4)]
    offered, taken = np.sum(outcomes, axis=0)
    assert 30 < taken < offered < len(outcomes)


RING, ISLAND = [circle(10), backwards(circle(9))], [circle(20), backwards(circle(10)), circle(9)]


@pytest.mark.parametrize(
    ("loops", "distance", "area"),
    [
        (RING, -2, 0),
        (RING, -0.5, 0),
        (ISLAND, 2, np.pi * 22**2),
        (ISLAND, 0.5, np.pi * 20.5**2),
        ([circle(1), circle(1, 3)], 0.5 + 1e-4, 2 * np.pi * 1.5**2),
        ([circle(10), backwards(circle(1))], 1 - 1e-5, np.pi * 11**2),
    ],
    ids=["walls pass", "walls meet", "shores pass", "shores meet", "discs just overlap", "a speck of a hole"],
)
def test_loops_that_pass_or_meet_are_trimmed(loops, distance, area):
    candidates = offsets.offset(region_of(loops), distance, TOLERANCE)
    assert candidates.loops is not None and not untrimmed(candidates, TOLERANCE)
    result = area_of(candidates)
    assert result.area == approx(area, rel=1e-3) and len(result.geoms) == bool(area)


def test_an_unbounded_shape_is_trimmed_though_its_loops_look_like_a_ring():
    moat = region_of(RING).complement()
    assert not len(area_of(offsets.offset(moat, 2, TOLERANCE)).geoms)


def test_a_stroke_within_a_face_is_covered():
    drawn = replace(region_of([circle(10), [Line(0j, 1 + 0j)]]), closed=np.array([True, False]))
    assert area_of(offsets.offset(drawn, 1, TOLERANCE)).area == approx(np.pi * 11**2, rel=1e-4)
    alone = offsets.offset(drawn.only(~drawn.closed), 1, TOLERANCE)
    assert untrimmed(alone, TOLERANCE) and area_of(alone).area == approx(np.pi + 2, rel=1e-4)


def test_fits_that_meet_in_a_sharp_corner_are_inspected():
    lens = region_of([[Spline([[0j, 3 - 0.1j, 6 - 0.1j, 9 + 0j]]), Spline([[9 + 0j, 6 + 0.1j, 3 + 0.1j, 0j]])]])
    assert [untrimmed(offsets.offset(lens, d, TOLERANCE), TOLERANCE).is_roomy for d in (1e-5, 1)] == [False, True]


@pytest.mark.parametrize("bend", [1e-8, 1e-4, 0.1, 2, 3.1])
def test_the_sides_of_a_concave_corner_end_where_they_cross(bend):
    heading = np.exp(-1j * bend)
    stroke = replace(region_of([[Line(-100 + 0j, 0j), Line(0j, 100 * heading)]]), closed=np.array([False]))
    curves = offsets.offset(stroke, 1, TOLERANCE).curves
    ends = curves.jet(np.array([0, 1]), np.array([1.0, 0.0])).point
    assert ends == approx([-np.tan(bend / 2) - 1j] * 2, abs=1e-7)


@pytest.mark.parametrize(("distance", "area"), [(0.9, 0.04), (1, 0), (1.1, 0), (1.9, 0), (2.5, 0)])
def test_sides_that_are_cut_back_past_each_other_leave_nothing(distance, area):
    square = region_of([[Line(1j**k * (1 + 1j), 1j**k * (-1 + 1j)) for k in range(4)]])
    assert area_of(offsets.offset(square, -distance, TOLERANCE)).area == approx(area)
