"""An offset without folds may skip the trimmer. It must do so only where the trimmer would change nothing."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

from envelope_wb.geometry.minkowski import offsets
from envelope_wb.geometry.regions.faces import _untrimmed, build_faces, region_of
from envelope_wb.geometry.regions.nesting import united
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
    loops = [
        blob(rng, radius, complex(*rng.normal(0, rng.choice([0.3, 9]), 2)), rng.choice([0, 0.4, 0.95]))
        for radius in rng.permutation([10, 7, 4, 2])[: rng.integers(1, 4)]
    ]
    drawn = region_of(loops)
    shape = united(drawn, np.full(len(loops), -1), np.full(len(drawn.chain), "edge"), TOLERANCE)
    return shape, area_of(replace(offsets.offset(shape, 0, TOLERANCE), loops=None))


def is_skipped_rightly(shape, area, distance):
    candidates = offsets.offset(shape, distance, TOLERANCE)
    if not _untrimmed(candidates, TOLERANCE):
        return False
    result, truth = area_of(candidates), area.buffer(distance, 64)
    assert result.is_valid
    assert len(shapely.get_rings(result.geoms)) == len(shapely.get_rings(shapely.get_parts(truth)))
    assert result.symmetric_difference(truth).area < 2 * TOLERANCE * truth.length
    return True


def test_random_smooth_shapes_against_a_buffer():
    rng, offered, skipped = np.random.default_rng(0), 0, 0
    for _ in range(30):
        shape, area = random_case(rng)
        for distance in rng.choice([-1, 1], 4) * rng.choice([0.05, 0.3, 0.8, 2], 4):
            offered += offsets.offset(shape, distance, TOLERANCE).loops is not None
            skipped += is_skipped_rightly(shape, area, distance)
    assert 30 < skipped < offered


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
    assert candidates.loops is not None and not _untrimmed(candidates, TOLERANCE)
    result = area_of(candidates)
    assert result.area == approx(area, rel=1e-3) and len(result.geoms) == bool(area)


def test_an_unbounded_shape_is_trimmed_though_its_loops_look_like_a_ring():
    moat = region_of(RING).complement()
    assert not len(area_of(offsets.offset(moat, 2, TOLERANCE)).geoms)


def test_a_stroke_within_a_face_is_covered():
    drawn = replace(region_of([circle(10), [Line(0j, 1 + 0j)]]), closed=np.array([True, False]))
    assert area_of(offsets.offset(drawn, 1, TOLERANCE)).area == approx(np.pi * 11**2, rel=1e-4)
    alone = offsets.offset(drawn.only(~drawn.closed), 1, TOLERANCE)
    assert _untrimmed(alone, TOLERANCE) and area_of(alone).area == approx(np.pi + 2, rel=1e-4)


def test_fits_that_meet_in_a_sharp_corner_are_inspected():
    lens = region_of([[Spline([[0j, 3 - 0.1j, 6 - 0.1j, 9 + 0j]]), Spline([[9 + 0j, 6 + 0.1j, 3 + 0.1j, 0j]])]])
    assert not _untrimmed(offsets.offset(lens, 1e-5, TOLERANCE), TOLERANCE)
    assert _untrimmed(offsets.offset(lens, 1, TOLERANCE), TOLERANCE)
