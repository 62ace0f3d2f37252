"""Joins, caps, sides, outputs and passes."""

from math import pi, sqrt

import brute
import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
import shapely
from pytest import approx

import envelope_wb as env

V = App.Vector
ELL = d.polygon((0, 0), (10, 0), (10, 4), (4, 4), (4, 10), (0, 10))
ELBOW = d.polyline((0, 0), (10, 0), (10, 10))


@pytest.mark.parametrize(("join", "corner"), [("round", pi / 4), ("mitre", 1), ("bevel", 0.5)])
def test_joins_fill_each_convex_corner(join, corner):
    assert env.offset(ELL, 1, join=join).Area == approx(64 + 40 + 5 * corner - 1, rel=1e-12)
    assert env.offset(ELL, -1, join=join).Area == approx(64 - 40 + 5 - corner, rel=1e-12)


def test_a_mitre_continues_the_edges_without_a_joint():
    assert d.kinds(env.offset(ELL, 1, join="mitre")) == ["Line"] * 6


def test_a_mitre_is_cut_off_at_its_limit():
    needle = d.polygon((0, -1), (20, 0), (0, 1))
    assert env.offset(needle, 1, join="mitre", mitre_limit=3).BoundBox.XMax == approx(23, rel=1e-12)
    assert env.offset(needle, 1, join="mitre", mitre_limit=30).BoundBox.XMax == approx(20 + sqrt(401), rel=1e-12)


@pytest.mark.parametrize(("cap", "ends"), [("round", pi), ("flat", 0), ("square", 4)])
@pytest.mark.parametrize(("join", "corner"), [("round", pi / 4), ("mitre", 1), ("bevel", 0.5)])
def test_caps(cap, ends, join, corner):
    assert env.offset(ELBOW, 1, cap=cap, join=join).Area == approx(40 - 1 + corner + ends, rel=1e-12)


def test_an_open_wire_has_one_outline_whatever_the_sign():
    assert env.offset(ELBOW, -1).Area == approx(env.offset(ELBOW, 1).Area, rel=1e-12)


def test_a_flat_capped_arc_tighter_than_the_distance_is_a_sector():
    quarter = Part.makeCircle(1, V(), V(0, 0, 1), 0, 90)
    assert env.offset(quarter, 3, cap="flat").Area == approx(16 * pi / 4, rel=1e-12)


def strips(edge, distance, count=3000):
    """The union of the normals of an edge, each as far as the distance or the centre of curvature."""
    u = np.linspace(*edge.ParameterRange, count)
    u[[0, -1]] += [1e-6, -1e-6]
    point, velocity, bend = (
        np.array([complex(*f(x)[:2]) for x in u]) for f in (edge.valueAt, edge.derivative1At, edge.derivative2At)
    )
    curvature = (velocity.conj() * bend).imag / abs(velocity) ** 3
    left, right = (point + s * 1j * velocity / abs(velocity) / np.maximum(s * curvature, 1 / distance) for s in (1, -1))
    quads = np.stack([left[:-1], left[1:], right[1:], right[:-1]], axis=1)
    return shapely.union_all(shapely.convex_hull(shapely.multipoints(np.stack([quads.real, quads.imag], axis=2))))


@pytest.mark.parametrize(
    "edge",
    [
        d.bezier((0, 0), (1, 0), (1, 1), (1, 6)),
        d.bezier((0, 0), (6, 8), (4, -8), (10, 0)),
        d.bezier((0, 0), (9, 5), (-3, 5), (6, 0)),
    ],
    ids=["folded at its end", "inflected", "looped"],
)
def test_flat_caps_on_tight_bends_against_brute_force(edge):
    result = brute.Figure(env.offset(edge, 2, cap="flat"), 1e-3).area
    expected = strips(edge, 2)
    assert result.buffer(5e-3).contains(expected) and expected.buffer(5e-3).contains(result)


@pytest.mark.parametrize("distance", [0.25, -0.12])
def test_joins_nest_on_letters(distance):
    shape = d.letters("k&")
    areas = [brute.Figure(env.offset(shape, distance, join=j), 1e-3).area for j in ("bevel", "round", "mitre")]
    small, middle, large = areas if distance > 0 else areas[::-1]
    assert large.buffer(2e-3).contains(middle) and middle.buffer(2e-3).contains(small)
    assert small.area < middle.area < large.area


@pytest.mark.parametrize(
    ("side", "distance", "length", "start"),
    [("left", 1, 18, (0, 1)), ("right", 1, 20 + pi / 2, (0, -1)), ("right", -1, 18, (0, 1))],
)
def test_one_side_runs_the_way_of_its_source(side, distance, length, start):
    result = env.offset(ELBOW, distance, side=side)
    (wire,) = result.Wires
    assert not result.Faces and wire.Length == approx(length, rel=1e-12)
    assert (wire.OrderedVertexes[0].Point - V(*start)).Length < 1e-9


def test_one_side_of_a_parabola_loses_its_swallowtail():
    parabola = d.bezier((-3, 9), (0, -9), (3, 9))
    result = env.offset(parabola, 1, side="left", tolerance=1e-6)
    assert d.kinds(result) == ["BSplineCurve"] * 2
    assert min((v.Point - V(0, 1.25)).Length for v in result.Vertexes) < 1e-6


def test_one_side_falls_apart_where_the_curve_crosses_it():
    result = env.offset(d.polyline((0, 0), (20, 0), (20, 10), (10, 10), (10, -10)), 1, side="left")
    assert sorted(wire.Length for wire in result.Wires) == approx([9, 9, 32], rel=1e-12)


def test_a_face_has_no_left():
    with pytest.raises(env.InputError, match="Only wires and edges"):
        env.offset(d.face(ELL), 1, side="left")


def test_outputs():
    ring = d.face(d.circle(10), d.circle(5))
    assert not env.offset(ring, 1, output="wires").Faces
    assert len(env.offset(ring, 1, output="wires").Wires) == 2
    assert len(env.offset(ring, 1, output="source").Faces) == 1
    assert not env.offset(ring.Wires, 1, output="source").Faces


@pytest.mark.parametrize(("distance", "area", "faces"), [(1, 30, 2), (-1, 30, 2), (-3, 75, 1), (6, 181, 2)])
def test_the_band_between_a_ring_and_its_offset(distance, area, faces):
    result = env.offset([d.circle(10), d.circle(5)], distance, output="band")
    assert (result.Area, len(result.Faces)) == (approx(area * pi, rel=1e-12), faces)


@pytest.mark.parametrize(("side", "area"), [("left", 19), ("right", 20 + pi / 4)])
def test_the_band_on_one_side(side, area):
    assert env.offset(ELBOW, 1, side=side, output="band").Area == approx(area, rel=1e-12)


def test_passes_stop_when_nothing_is_left():
    result = env.offset(d.circle(10), -1, passes=1000, step=2, output="wires")
    assert [wire.Edges[0].Curve.Radius for wire in result.Wires] == approx([9, 7, 5, 3, 1], rel=1e-12)


def test_passes_may_start_on_the_outline():
    result = env.offset(d.circle(10), 0, passes=3, step=-2)
    assert [face.Area for face in result.Faces] == approx([100 * pi, 64 * pi, 36 * pi], rel=1e-12)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
def test_arcs_are_tangent_and_within_the_tolerance(tolerance):
    shape = d.face(d.wavy(4))
    result = env.offset(shape, 0.2, arcs=True, tolerance=tolerance)
    assert set(d.kinds(result)) <= {"Circle", "Line"}
    assert brute.form_fault(result, tolerance) is None
    assert brute.offset_fault(result, shape, 0.2, tolerance) is None
    edges = result.Wires[0].OrderedEdges
    kinks = [a.tangentAt(a.LastParameter).getAngle(b.tangentAt(b.FirstParameter)) for a, b in zip(edges, edges[1:])]
    assert max(kinks) < 1e-6


@pytest.mark.parametrize(
    "options",
    [
        {"join": "sharp"},
        {"cap": 3},
        {"side": "up"},
        {"output": []},
        {"passes": 0},
        {"passes": 1.5},
        {"passes": 10**6},
        {"passes": 2, "step": 0},
        {"mitre_limit": 0.5},
        {"tolerance": 1e-9},
        {"tolerance": float("nan")},
        {"gap": -1},
    ],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises(env.InputError):
        env.offset(ELBOW, 1, **options)
