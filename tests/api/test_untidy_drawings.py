"""Drawings as importers and people make them: with branches, spurs, overshoots, flat faces and lone points."""

from itertools import pairwise
from math import pi

import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
import shapely
from pytest import approx

import envelope_wb as env
from envelope_wb.errors import AmbiguousDrawing
from envelope_wb.formats import Layout, laid_out
from envelope_wb.notices import collected

V = App.Vector
SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)]
ARROW = [[(0, 0), (20, 0)], [(5, 5), (0, 0), (5, -5)]]


def loose(*points):
    return d.polyline(*points).Edges


def grown(*parts, by=1):
    return shapely.union_all([part.buffer(by, quad_segs=512) for part in parts]).area


def told(call):
    with collected() as notices:
        return call(), " ".join(notices)


@pytest.mark.parametrize(
    "paths",
    [ARROW, [[(0, 0), (0, -9)], [(0, 0), (7, 7)], [(0, 0), (-7, 7)]], [[(-9, 0), (0, 0), (9, 0)], [(0, -9), (0, 0)]]],
    ids=["arrow", "Y", "T"],
)
@pytest.mark.parametrize(
    "tool",
    [
        lambda shape: env.offset(shape, 1),
        lambda shape: env.stroke(shape, 2),
        lambda shape: env.stroke(shape, d.circle(1)),
        lambda shape: env.minkowski_sum(shape, d.circle(1)),
    ],
    ids=["offset", "width", "nib", "sum"],
)
def test_branches(paths, tool):
    result, notice = told(lambda: tool([d.polyline(*path) for path in paths]))
    assert (result.Area, notice) == (approx(grown(shapely.MultiLineString(paths)), rel=1e-5), "")


def test_a_corner_that_was_drawn_through_a_branch_keeps_its_mitre():
    assert env.offset([d.polyline(*path) for path in ARROW], 1, join="mitre").BoundBox.XMin == approx(-(2**0.5))


def test_a_branching_profile_is_swept():
    swept = env.swept_region([d.polyline(*path) for path in ARROW], env.motions.along(d.polyline((0, 0), (0, 1))))
    bars = [shapely.MultiPoint([*side, *np.add(side, (0, 1))]).convex_hull for path in ARROW for side in pairwise(path)]
    assert swept.isValid() and swept.Area == approx(shapely.union_all(bars).area, rel=1e-5)


LEAD_INS = {
    "at a corner": [*loose(*SQUARE), *loose((0, 0), (-5, -5))],
    "fitting better than the outline's own end": [*loose(*SQUARE[:-1], (0, 1e-6)), *loose((0, 0), (-5, -5))],
    "in one wire with the outline": [d.polyline((-5, -5), *SQUARE[:-1], (1e-5, 1e-5))],
    "on a face": [d.face(d.polyline(*SQUARE)), d.polyline((0, 0), (-5, -5))],
    "there and back in a closed wire": [d.polyline(*SQUARE, (-5, -5), (0, 0))],
}


@pytest.mark.parametrize("case", LEAD_INS)
def test_a_lead_in_grows_with_its_outline_and_is_dropped_when_that_shrinks(case):
    result, notice = told(lambda: env.offset(LEAD_INS[case], 1))
    assert result.Area == approx(grown(shapely.Polygon(SQUARE), shapely.LineString([(0, 0), (-5, -5)])), rel=1e-5)
    assert notice == ""
    result, notice = told(lambda: env.offset(LEAD_INS[case], -1))
    assert result.Area == approx(64, rel=1e-5) and "left out of the shape" in notice


def test_spurs_may_land_between_vertices_and_hang_on_each_other():
    tree = [d.polyline((3, 0), (3, -4), (3, -8)), d.polyline((3, -4), (7, -4)), d.polyline((3.05, 0), (9, -2))]
    rest, notice = told(lambda: env.rest_material([d.polyline(*SQUARE), *tree], 1))
    assert rest.Area == approx(4 - pi, abs=1e-3) and "and 2 more" in notice


def test_a_hole_that_touches_a_loose_outline_stays_a_hole():
    edges = [*loose(*SQUARE), *loose((0, 0), (5, 2), (2, 5), (0, 0))]
    for seed in range(4):
        shuffled = [edges[k] for k in np.random.default_rng(seed).permutation(len(edges))]
        assert env.offset(shuffled, 0).Area == approx(100 - 10.5, rel=1e-6)


@pytest.mark.parametrize("jitter", [0, 2e-4])
def test_cells_count_as_inside_and_may_have_holes(jitter):
    rng, grid = np.random.default_rng(1), range(0, 31, 10)
    sides = [((x, y), (x + 10, y)) for x in grid[:-1] for y in grid]
    sides += [(a[::-1], b[::-1]) for a, b in sides]
    edges = [d.polyline(*(np.array(side) + rng.uniform(-jitter, jitter, (2, 2)))) for side in sides]
    result, notice = told(lambda: env.offset([*edges, d.circle(2, 15, 15)], -1))
    assert result.Area == approx(28**2 - 9 * pi, abs=0.02) and "into cells" in notice


@pytest.mark.parametrize("seed", range(12))
def test_any_part_of_a_grid_covers_its_lines_and_fills_a_lone_cell(seed):
    rng = np.random.default_rng(seed)
    sides = [((x, y), (x + 5, y)) for x in range(0, 20, 5) for y in range(0, 21, 5)]
    sides += [(a[::-1], b[::-1]) for a, b in sides]
    sides = [sides[k] for k in rng.permutation(len(sides))[:24]]
    cells = shapely.polygonize([shapely.LineString(side) for side in sides]).geoms
    with collected():
        result = env.offset([d.polyline(*side) for side in sides], 0.5)
    assert result.isValid() and result.Area == approx(grown(shapely.MultiLineString(sides), *cells, by=0.5), rel=1e-5)


@pytest.mark.parametrize("inwards", [False, True])
def test_a_small_loop_where_an_outline_overshoots_is_filled(inwards):
    loop = [(9.2, 9.8), (9.2, 9.2), (9.8, 9.8), (9, 10)] if inwards else [(10, 10.5), (10.5, 10.5), (10.5, 10)]
    points = [(0, 0), (10, 0), (10, 9), *loop, (0, 10)]
    filled = shapely.make_valid(shapely.Polygon(points))
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in shapely.get_parts(filled) if part.area])
    result, notice = told(lambda: env.offset(d.polygon(*points), 1))
    assert result.Area == approx(grown(filled), rel=1e-5) and "overshoots itself at (" in notice


def test_every_ambiguous_place_is_marked_at_once():
    bow_ties = [d.polygon((x, 0), (x + 4, 4), (x + 4, 0), (x, 4)) for x in (0, 10, 20)]
    slip = d.polyline((30, 0), (39, 0), (39, 9), (30, 0.1))
    with pytest.raises(AmbiguousDrawing, match="Fill region") as caught:
        env.offset([*bow_ties, slip], 1)
    places = [(2, 2, 0), (12, 2, 0), (22, 2, 0), (30, 0, 0), (30, 0.1, 0)]
    assert np.array(sorted(caught.value.points)) == approx(np.array(places))

    gaping = [d.polyline((x, 0), (x + 9, 0), (x + 9, 9), (x, 0.1)) for x in (0, 20)]
    with pytest.raises(AmbiguousDrawing, match="must be closed") as caught:
        env.rest_material(gaping, 1)
    assert len(caught.value.points) == 4


def test_an_outline_with_a_gap_is_no_spur_of_a_closed_one_that_it_touches():
    with pytest.raises(AmbiguousDrawing, match="must be closed"):
        env.offset([d.polyline((0, 0), (20, 0), (20, 20), (0, 0.1)), d.circle(1, 30), d.polyline((20, 0), (29, 0))], -1)


def test_nor_is_one_that_ends_on_it_or_stands_alone():
    gaping = d.polyline((0, 0), (99, 0), (99, 99), (0, 99), (0, 0.05))
    for shape in ([gaping, d.rectangle(5, 5, -5, -5)], gaping):
        with pytest.raises(AmbiguousDrawing, match="must be closed"), collected():
            env.offset(shape, -1)


def test_a_curve_that_ends_on_itself_is_an_outline_where_one_is_needed():
    six = d.polyline((-5, 0), (20, 0), (20, 20), (0, 20), (0, 1e-5))
    with collected():
        assert (env.offset(six, -1).Area, env.rest_material(six, 1).Area) == approx((324, 4 - pi), abs=1e-3)
    assert len(env.offset(six, 1).Wires) == 2


def test_shrinking_an_open_curve_says_what_it_gives():
    result, notice = told(lambda: env.offset(d.polyline((0, 0), (9, 0)), -1))
    assert result.Area == approx(18 + pi) and "no inside to shrink" in notice


def test_an_edge_without_a_curve_is_left_out():
    text = "CASCADE Topology V1, (c) Matra-Datavision\nLocations 0\nCurve2ds 0\nCurves 0\nPolygon3D 0\n"
    text += (
        "PolygonOnTriangulations 0\nSurfaces 0\nTriangulations 0\n\nTShapes 2\nVe\n1e-07\n0 0 0\n0 0\n\n0101101\n*\n"
    )
    for degenerated in (0, 1):
        void = Part.Shape()
        void.importBrepFromString(text + f"Ed\n1e-07 1 1 {degenerated}\n0\n\n0101000\n+2 0 -2 0 *\n\n+1 0\n", False)
        assert env.offset(Part.Compound([*loose(*SQUARE), void]), -1).Area == approx(64)


@pytest.mark.parametrize("corners", [[(20, 0), (30, 0)], [(20, 0), (24, 0), (30, 0)]])
def test_a_face_of_no_area_is_a_stroke(corners):
    there_and_back = Part.Wire([*loose(*corners), Part.makeLine(V(30, 0), V(20, 0))])
    shape = [d.face(d.polyline(*SQUARE)), Part.Face(Part.Plane(), there_and_back)]
    assert env.offset(shape, 1).Area == approx(140 + pi + 20 + pi)
    for side, area in (("inside", 4 - pi), ("outside", 0)):
        rest, notice = told(lambda side=side: env.rest_material(shape, 1, side=side))
        assert rest.Area == approx(area, abs=1e-3) and "without area" in notice


def test_lone_points_grow_into_discs_and_copies_of_a_tool():
    points = Part.Compound([Part.Vertex(x, 1, 2) for x in (0, 5, 5, 10)])
    discs = env.offset(points, 2)
    assert (discs.Area, d.kinds(discs), discs.BoundBox.ZMin) == (approx(12 * pi), ["Circle"] * 3, approx(2))
    assert env.stroke(points, 1).Area == approx(3 * pi / 4)
    assert env.offset(points, 1, cap="square").Area == approx(12)
    assert env.minkowski_sum(points, d.ellipse(2, 1)).Area == approx(6 * pi, rel=1e-3)
    assert env.minkowski_sum(d.rectangle(3, 2), Part.Vertex(4, 0, 0), origin=(0, 0)).BoundBox.XMax == approx(7)


def test_points_among_outlines_are_reference_marks_unless_they_come_by_themselves():
    plate, centre, far = d.face(d.polyline(*SQUARE), d.circle(3, 5, 5)), Part.Vertex(5, 5, 0), Part.Vertex(20, 0, 0)
    bare = env.offset(plate, 1).Area
    result, notice = told(lambda: env.offset(Part.Compound([plate, centre, far]), 1))
    assert result.Area == approx(bare + pi) and "reference marks, and left out, at (5.0, 5.0, 0.0)" in notice
    assert len(env.stroke(Part.Compound([plate, centre]), 1).Faces) == 3
    assert env.offset([plate, centre, Part.Vertex(1, 1, 0)], 1).Area == approx(bare + pi)


def test_version_1_reads_as_it_did_what_it_did_not_refuse():
    with laid_out(Layout(1)), collected():
        assert env.offset([d.circle(1), Part.Vertex(9, 0, 0)], 1).Area == approx(4 * pi)
        assert len(env.offset(LEAD_INS["fitting better than the outline's own end"], 1).Wires) == 2
        assert len(env.offset(LEAD_INS["at a corner"], 1).Wires) == 1


@pytest.mark.parametrize("ring", [d.polyline(*SQUARE), loose(*SQUARE)], ids=["wire", "edges"])
def test_the_sides_of_a_chain_that_ends_where_it_starts(ring):
    (left,), (right,) = (env.offset(ring, 1, side=side).Wires for side in ("left", "right"))
    assert left.isClosed() and right.isClosed() and (left.Length, right.Length) == approx((32, 40 + 2 * pi))
    assert env.offset(ring, 1, side="right", output="band", join="mitre").Area == approx(44)


def test_a_closed_side_makes_a_face_that_measures_truly():
    (wire,) = env.offset(d.wavy(4, count=31), 0.4, side="right").Wires
    assert Part.Face(wire).extrude(V(0, 0, 1)).Volume == approx(d.area(Part.Face(wire)), rel=1e-3)


def test_a_side_of_a_figure_of_eight_keeps_its_distance():
    eight = d.polygon((0, 0), (10, 10), (10, 0), (0, 10))
    side = env.offset(eight, 1, side="left")
    assert len(side.Wires) == 2 and side.distToShape(eight)[0] == approx(1)


@pytest.mark.parametrize(
    "shape, message",
    [
        (Part.makeSphere(5), "is a solid"),
        (Part.makeBox(1, 2, 3), "is a solid"),
        (Part.Compound([Part.makeTorus(5, 1), Part.makeCone(2, 0, 3)]), "holds solids"),
        (Part.makeSphere(5).Faces[0], "curved face"),
        (Part.makeCylinder(5, 5).Shells[0], "curved face"),
    ],
)
def test_a_solid_is_refused_as_one(shape, message):
    for call in (lambda: env.offset(shape, 1), lambda: env.fill_region(shape), lambda: env.tool_reach(shape)):
        with pytest.raises(env.InputError, match=f"{message}.* flat face"):
            call()
    hose = Part.makeLine((0, -30, 0), (0, 30, 0))
    for call in (lambda: env.bundle_clearance([hose, shape], radii=1), lambda: env.pipe(shape, 0.1)):
        with pytest.raises(env.InputError, match=f"{message}.* centre line"):
            call()
