"""How drawings are read: planes, chaining, nesting, and what is refused."""

from math import pi

import drawing as d
import FreeCAD as App
import Part
import pytest
from pytest import approx

import envelope_wb as env

V = App.Vector


def lines(*corners):
    return [Part.makeLine(V(*a), V(*b)) for a, b in corners]


def test_the_result_lies_in_the_plane_of_a_placed_source_which_is_not_changed():
    source = d.face(d.ellipse(5, 2))
    source.Placement = App.Placement(V(3, 4, 5), V(1, 2, 0), 140)
    before = source.exportBrepToString()
    (face,) = env.offset(source, 1).Faces
    normal = source.Placement.Rotation.multVec(V(0, 0, 1))
    assert (face.normalAt(0, 0) - normal).Length < 1e-12
    assert abs((face.Vertexes[0].Point - V(3, 4, 5)) * normal) < 1e-12
    assert face.distToShape(source)[0] < 1e-7 and face.Wires[0].distToShape(source)[0] == approx(1, abs=1e-3)
    assert source.exportBrepToString() == before


@pytest.mark.parametrize(
    ("axis", "normal"), [((0, 0, -1), (0, 0, 1)), ((0, -1, 0), (0, 1, 0)), ((-1, 0, 0), (1, 0, 0))]
)
def test_without_a_placement_the_normal_points_up(axis, normal):
    (face,) = env.offset(Part.makeCircle(3, V(), V(*axis)), 1).Faces
    assert (face.normalAt(0, 0) - V(*normal)).Length < 1e-12


def test_a_line_takes_the_plane_nearest_to_xy():
    (face,) = env.offset(Part.makeLine(V(), V(3, 0, 4)), 1).Faces
    assert (face.normalAt(0, 0) - V(-0.8, 0, 0.6)).Length < 1e-12


def test_a_face_of_a_solid():
    for face in Part.makeBox(2, 2, 2).Faces:
        assert env.offset(face, 1).Area == approx(12 + pi, rel=1e-12)


def test_gaps_doubled_edges_and_any_order():
    edges = lines(((4, 4), (4, 0)), ((0, 0), (4, 5e-4)), ((0, 4), (0, 0)), ((0, 4), (4, 4)), ((0, 0), (0, 4)))
    assert env.offset(edges, -1).Area == approx(4, abs=2e-3)
    assert len(env.offset(edges, 1, gap=1e-4).Wires) == 2


def test_a_chain_runs_the_way_of_its_first_edge():
    first, second = lines(((0, 0), (5, 0)), ((9, 0), (5, 0)))
    assert env.offset([first, second], 1, side="left").BoundBox.YMin == approx(1)
    assert env.offset([second, first], 1, side="left").BoundBox.YMin == approx(-1)


@pytest.mark.parametrize(
    ("shapes", "area"),
    [
        ([d.rectangle(4, 4), d.rectangle(4, 4, 2, 2)], 28),
        ([d.rectangle(4, 4), d.rectangle(4, 4, 4, 0)], 32),
        ([d.rectangle(4, 4), d.rectangle(4, 4)], 16),
        ([d.rectangle(4, 4), d.rectangle(2, 2, 1, 1)], 12),
        ([d.rectangle(4, 4), d.rectangle(2, 2, 0, 1)], 12),
        ([d.face(d.rectangle(4, 4)), d.face(d.rectangle(2, 2, 1, 1))], 16),
        ([d.rectangle(9, 9), d.rectangle(4, 4, 1, 1), d.rectangle(4, 4, 3, 3)], 81 - 28),
        ([d.rectangle(6, 6), d.rectangle(6, 6, 2, 2), d.rectangle(2, 2, 3, 3)], 56 - 4),
        ([d.rectangle(6, 6), d.rectangle(4, 4, 1, 1), d.rectangle(6, 2, 3, 2)], 20 + 10),
        ([d.circle(2), d.circle(1, 1)], 3 * pi),
    ],
    ids=[
        "crossing",
        "abutting",
        "doubled",
        "hole",
        "notch",
        "face on a face",
        "crossing holes",
        "hole in an overlap",
        "bar into a hole",
        "tangent hole",
    ],
)
def test_what_loops_enclose(shapes, area):
    result = env.offset(shapes, 0)
    assert result.Area == approx(area, rel=1e-6) and result.isValid()


@pytest.mark.parametrize("distance", [0.1, -0.1])
def test_a_hole_of_no_width_is_closed(distance):
    start, end = App.Vector(-1, 0.3), App.Vector(1, 0.5)
    slit = Part.Wire([Part.makeLine(start, end), Part.makeLine(end, start)])
    (face,) = env.offset([Part.Wire(Part.makeCircle(5)), slit], distance).Faces
    assert face.Area == approx(pi * (5 + distance) ** 2)


def test_an_open_curve_inside_a_face_adds_nothing():
    assert env.offset([d.face(d.circle(10)), d.polyline((0, 0), (1, 1))], 1).Area == approx(121 * pi, rel=1e-12)


@pytest.mark.parametrize(
    ("shape", "message", "place"),
    [
        (d.polygon((0, 0), (4, 4), (4, 0), (0, 4)), "crosses itself.*Edge. crosses Edge.", (2, 2, 0)),
        (d.polygon((0, 0), (4, 0), (9, 0), (9, 9), (5, 9, 1), (0, 9)), "one plane", (5, 9, 1)),
        ([d.circle(9), d.polyline((20, 0), (22, 0))], "must be closed", (20, 0, 0)),
    ],
    ids=["bow tie", "warped", "open among closed"],
)
def test_what_is_ambiguous_is_refused_with_its_place(shape, message, place):
    with pytest.raises(env.InputError, match=message) as caught:
        env.offset(shape, -1)
    assert caught.value.points[0] == approx(place, abs=1e-9)
    assert str(tuple(map(float, place))) in str(caught.value)


@pytest.mark.parametrize(
    "shape",
    [None, "Sketch", [], Part.Shape(), Part.Compound([]), Part.Line().toShape()],
    ids=range(6),
)
def test_what_is_no_shape_is_refused(shape):
    with pytest.raises(env.InputError):
        env.offset(shape, 1)


def test_a_spine_must_not_branch():
    with pytest.raises(env.InputError, match="branch: Edge") as caught:
        env.pipe(Part.Compound(lines(((0, 0), (1, 1)), ((1, 1), (2, 0)), ((1, 1), (1, 3)))), 0.1)
    assert caught.value.points == ((1, 1, 0),)


def test_operands_in_planes_that_are_not_parallel_are_refused():
    with pytest.raises(env.InputError, match="parallel planes"):
        env.minkowski_sum(d.circle(5), Part.makeCircle(1, V(), V(1, 0, 0)))
