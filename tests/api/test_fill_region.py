"""Fill region, against shapely's cells and against the curves that polylines were sampled from."""

from math import pi

import drawing as d
import numpy as np
import Part
import pytest
import shapely
from api.test_dense_outlines import staircase, traced
from pytest import approx

import envelope_wb as env
from envelope_wb.notices import collected


def turns(ring, point):
    z = (ring - point) @ [1, 1j]
    return round(np.angle(np.roll(z, -1) / z).sum() / (2 * pi))


def cells(paths):
    return shapely.polygonize(shapely.get_parts(shapely.union_all([shapely.LineString(p) for p in paths]))).geoms


@pytest.mark.parametrize("rule", ["evenodd", "nonzero", "outer"])
@pytest.mark.parametrize("on_a_grid", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_scribbles(rule, on_a_grid, seed):
    """On a grid, sides overlap and pass through vertices all the time."""
    rng = np.random.default_rng(seed)
    rings = [rng.permutation(36)[:6] for _ in range(2)]
    rings = [np.column_stack(np.divmod(ring, 6)) + (not on_a_grid) * rng.random((6, 2)) for ring in rings]
    fills = {"evenodd": lambda n: n % 2, "nonzero": bool, "outer": lambda n: True}[rule]
    wanted = [
        cell
        for cell in cells([[*ring, ring[0]] for ring in rings])
        if cell.area > 1e-9 and fills(sum(turns(ring, cell.point_on_surface().coords[0]) for ring in rings))
    ]
    result = env.fill_region([d.polygon(*ring) for ring in rings], rule=rule)
    assert result.isValid() and result.Area == approx(sum(cell.area for cell in wanted), abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_outer_fills_between_any_lines(seed):
    lines = np.random.default_rng(seed).uniform(0, 10, (9, 2, 2))
    with collected():
        result = env.fill_region([d.polyline(*line) for line in lines], rule="outer")
    assert result.Area == approx(sum(cell.area for cell in cells(lines)), abs=1e-3)
    assert len(result.Wires) == len(result.Faces)


def test_a_star_falls_into_its_points_and_keeps_its_curves():
    star = d.polygon(*[(9 * np.sin(0.8 * pi * k), 9 * np.cos(0.8 * pi * k)) for k in range(5)])
    assert [len(env.fill_region(star, rule=rule).Faces) for rule in ("evenodd", "nonzero")] == [5, 1]
    lens = env.fill_region([d.circle(2), d.ellipse(3, 1)], rule="outer")
    assert d.stretches(lens) == ["BSplineCurve"] * 2 + ["Circle"] * 2


def test_directions_decide_only_under_nonzero():
    inner = [(2, 2), (4, 2), (4, 4), (2, 4)]
    for points, area in ((inner, 36), (inner[::-1], 32)):
        shape = [d.rectangle(6, 6), d.polygon(*points)]
        assert (env.fill_region(shape, rule="nonzero").Area, env.fill_region(shape).Area) == approx((area, 32))


def test_a_loop_drawn_twice_counts_once():
    assert env.fill_region([d.circle(3), d.moved(d.circle(3), angle=30), d.circle(1)]).Area == approx(8 * pi)


def test_open_wires_are_closed_by_a_line_on_request():
    shape = [d.arc((-2, 0), (0, 2), (2, 0)), d.rectangle(1, 1, 5)]
    assert env.fill_region(shape).Area == approx(2 * pi + 1)
    assert env.fill_region(shape, close=False).Area == approx(1)
    with collected() as notices:
        assert not env.fill_region(shape[0], close=False).Faces
    assert "fill nothing" in notices[0]


def test_lead_ins_are_left_out_and_not_closed():
    square, curl = d.rectangle(20, 20), [d.arc((10, 0), (13, 3), (10, 6)), d.arc((20, 5), (23, 8), (20.5, 11))]
    ends_on_its_first_side = d.polyline((-5, 0), (20, 0), (20, 20), (0, 20), (0, 0))
    for shape in ([square, *curl], ends_on_its_first_side):
        with collected() as notices:
            assert [env.fill_region(shape, rule=rule).Area for rule in ("evenodd", "outer")] == approx([400, 400])
        assert "lead-ins" in notices[0]
    assert env.fill_region([square, d.arc((5, 20), (10, 25), (15, 20))]).Area == approx(400 + 12.5 * pi)


def test_slips_are_bridged_before_wires_are_closed():
    corners = np.array([(0, 0), (20, 0), (20, 5), (5, 5), (5, 20), (0, 20)])
    sides = [d.polyline(a + 0.005 * (b - a), b) for a, b in zip(corners, np.roll(corners, -1, axis=0))]
    with_a_spur = [d.polyline((0.1, 0), (20, 0)), d.polyline((20, 0), (25, -5)), d.polyline(*corners[1:], (0, 0))]
    with collected():
        for rule in ("evenodd", "outer"):
            assert [env.fill_region(shape, rule=rule).Area for shape in (sides, with_a_spur)] == approx([175, 175])


def test_overlapping_faces_unite_under_nonzero_whichever_way_they_face():
    faces = [Part.Face(d.rectangle(20, 20)), Part.Face(d.polygon((5, 5), (5, 15), (15, 15), (15, 5)))]
    assert env.fill_region(faces, rule="nonzero").Area == approx(400)


def test_lines_that_fall_short_by_less_than_the_gap_enclose():
    short = [d.polyline((0, 5e-4), (0, 9)), d.polyline((5, 5e-4), (5, 9))]
    lines = [*short, d.polyline((-1, 0), (9, 0)), d.polyline((-1, 4), (9, 4))]
    assert env.fill_region(lines, rule="outer").Area == approx(20)
    with collected():
        assert not env.fill_region(lines, rule="outer", gap=1e-4).Faces


def test_holes_and_specks_go_by_their_area():
    shape = [d.rectangle(20, 20), d.circle(3, 5, 5), d.circle(0.5, 15, 15), d.circle(0.5, 5, 5), d.circle(0.5, 30)]
    assert env.fill_region(shape, least_area=1).Area == approx(400 - 9 * pi)
    assert env.fill_region(shape, rule="outer", least_area=1).Area == approx(400)


def test_it_lies_in_the_plane_of_its_source():
    (face,) = env.fill_region(
        d.moved(d.polyline((0, 0), (4, 0), (4, 3)), angle=90, axis=(1, 0, 0), shift=(0, 7, 0))
    ).Faces
    assert (face.Area, face.BoundBox.YMin, face.BoundBox.YMax) == approx((6, 7, 7))


def sampled(wire, step, noise=0.0):
    """Evenly along each edge, so that corners are among the points."""
    points = [p for edge in wire.OrderedEdges for p in edge.discretize(max(2, round(edge.Length / step)))[:-1]]
    points = np.array([(p.x, p.y) for p in points])
    return points + np.random.default_rng(0).uniform(-noise, noise, points.shape)


def hausdorff(face, points):
    ours = shapely.LinearRing([(p.x, p.y) for p in face.OuterWire.discretize(QuasiDeflection=1e-5)])
    theirs = shapely.LinearRing(points)
    spots = (shapely.points(shapely.get_coordinates(shapely.segmentize(ring, 0.05))) for ring in (ours, theirs))
    return max(shapely.distance(each, ring).max() for each, ring in zip(spots, (theirs, ours)))


DEE = Part.Wire([d.arc((0, -9), (9, 0), (0, 9)), Part.makeLine((0, 9, 0), (0, -9, 0))])
LEAF = Part.Wire([d.bezier((0, 0), (5, 9), (15, -2), (20, 4)), d.bezier((20, 4), (16, -9), (5, -5), (0, 0))])
OCTAGON = [(9 * np.cos(k * pi / 4), 9 * np.sin(k * pi / 4)) for k in range(8)]
POLYLINES = {
    "a circle": (sampled(d.circle(10), 0.3), 0.01, ["Circle"]),
    "a noisy circle": (sampled(d.circle(10), 0.1, 0.01), 0.05, ["Circle"]),
    "a circle of pixels": (staircase(100), 0.12, ["Circle"]),
    "a D": (sampled(DEE, 0.2), 0.01, ["Circle", "Line"]),
    "a noisy rectangle": (sampled(d.rectangle(20, 9), 0.1, 0.01), 0.05, ["Line"] * 4),
    "a rounded rectangle": (sampled(d.rounded_rectangle(30, 20, 4), 0.3), 0.01, ["Circle"] * 4 + ["Line"] * 4),
    "an octagon": (np.array(OCTAGON), 0.05, ["Line"] * 8),
    "a dense octagon": (sampled(d.polygon(*OCTAGON), 0.1), 0.05, ["Line"] * 8),
    "a leaf": (sampled(LEAF, 0.1), 0.01, ["BSplineCurve"] * 2),
    "a wavy outline": (sampled(d.wavy(1), 0.05), 0.005, ["BSplineCurve"]),
    "a noisy tracing": (traced(3000, 0.005, 60), 0.05, ["BSplineCurve"]),
}


@pytest.mark.parametrize("name", POLYLINES)
def test_polylines_become_what_they_were_sampled_from(name):
    points, distance, kinds = POLYLINES[name]
    (face,) = env.fill_region(d.polygon(*points), simplify=distance).Faces
    assert face.isValid() and d.stretches(face) == kinds
    assert hausdorff(face, points) <= distance + 1e-3


def test_blunt_corners_between_curves_are_kept():
    lens = Part.Wire(
        [d.arc((0, 0), (10, 3), (20, 0)), d.arc((20, 0), (23, -5), (26, -12)), *d.polyline((26, -12), (0, 0)).Edges]
    )
    result = env.fill_region(d.polygon(*sampled(lens, 0.1)), simplify=0.01)
    assert d.kinds(result) == ["Circle", "Circle", "Line"]
    assert min(vertex.distToShape(Part.Vertex(20, 0, 0))[0] for vertex in result.Vertexes) < 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_whatever_the_noise_the_result_is_valid_and_within_the_distance(seed):
    rng = np.random.default_rng(seed)
    points, distance = traced(int(rng.integers(20, 600)), 10 ** rng.uniform(-3, -0.5)), 10 ** rng.uniform(-2, 0)
    (face,) = env.fill_region(d.polygon(*points), simplify=distance).Faces
    assert face.isValid() and hausdorff(face, points) <= distance + 1e-3


def test_curves_that_are_no_polylines_stay():
    shape = [d.rounded_rectangle(30, 20, 4), d.circle(3, 9, 9)]
    assert env.fill_region(shape, simplify=1).Area == approx(600 - 16 * (4 - pi) - 9 * pi, rel=1e-12)


@pytest.mark.parametrize("options", [{"rule": "odd"}, {"close": "yes"}, {"least_area": -1}, {"simplify": -0.1}])
def test_wrong_options_are_refused(options):
    with pytest.raises(env.InputError):
        env.fill_region(d.circle(1), **options)
