"""Real use lies well within the limits, and what lies past them is refused before it takes much time or memory."""

import itertools
from math import inf, nan, pi

import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx

import envelope_wb as env
from envelope_wb import limits
from envelope_wb.shapes import face_checks, read, write

V = App.Vector


def around(radii):
    points = radii * np.exp(2j * pi * np.arange(len(radii)) / len(radii))
    return list(zip(points.real, points.imag))


def spline(poles, degree=3, closed=False):
    curve = Part.BSplineCurve()
    curve.buildFromPoles([V(*pole) for pole in poles], closed, degree)
    return curve.toShape()


def star(count):
    return d.polygon(*around(100 + np.arange(count) % 2))


def test_a_spline_of_ten_thousand_points():
    outline = spline(around(100 + 3 * np.sin(np.arange(10_000) * pi / 250)), closed=True)
    grown = env.offset(outline, 1)
    assert grown.isValid() and d.length(grown) == approx(outline.Length + 2 * pi, rel=1e-4)


def test_the_finest_tolerance_a_kilometre_from_the_origin():
    near = d.face(d.ellipse(5, 2))
    far = env.offset(d.moved(near, angle=30, axis=(1, 2, 3), shift=(1e6, -1e6, 1e6)), 1, tolerance=1e-6)
    assert far.isValid() and d.area(far) == approx(11 * pi + d.length(near), abs=3e-5)


def test_a_sum_with_a_thousand_outlines():
    square = d.rectangle(1, 1)
    squares = Part.Compound([square.translated(V(3 * (k % 40), 3 * (k // 40))) for k in range(1000)])
    assert env.minkowski_sum(squares, square).Area == approx(4000)


@pytest.mark.parametrize("radii", [(1000, 999.9), range(100, 120)], ids=["thin ring", "many rings"])
def test_the_reach_between_concentric_circles(radii):
    circles = [d.moved(d.circle(radius), angle=17 * k) for k, radius in enumerate(radii)]
    assert env.tool_reach(circles).sides["inside"].radius == approx(abs(radii[1] - radii[0]) / 2, rel=1e-6)


def perforated():
    return [d.rectangle(50, 50), *(d.circle(1, 3 + 4 * i, 3 + 4 * j) for i in range(12) for j in range(12))]


def test_the_reach_among_many_holes():
    holes = perforated()[1:]
    assert env.tool_reach(holes).sides["outside"].radius == approx(1, rel=1e-6)


def test_a_face_that_is_checked_in_lots_is_valid_as_a_whole(monkeypatch):
    monkeypatch.setattr(face_checks, "LOT", 20)
    monkeypatch.setattr(write, "plainly_valid", lambda faces: np.zeros(len(faces), bool))
    result = env.offset([d.moved(wire, angle=50, axis=(1, 2, 0)) for wire in perforated()], 0.5)
    assert result.isValid() and result.Area == approx(2600 + pi / 4 - 144 * pi / 4)


def many_edges():
    lot = Part.Compound(star(1001).Edges)
    return [lot] * (limits.MOST_EDGES // 1000)


def many_spans():
    return spline([(k, k % 2) for k in range(limits.MOST_POLES // 26 + 30)], 25)


def pencil(count):
    return [Part.makeLine(V(*tip), -V(*tip)) for tip in around(np.full(2 * count, 50))[:count]]


REFUSED = {
    "edges": (lambda: env.offset(many_edges(), 1), "150,000 edges"),
    "spans": (lambda: env.offset(many_spans(), 1), "38,461 spans, the limit at degree 25"),
    "spans of a spine": (lambda: env.safe_radius(many_spans()), "38,461 spans"),
    "passes": (lambda: env.offset(d.circle(1), 1, passes=1001), "from 1 to 1000"),
    "distance from the origin": (lambda: env.offset(d.circle(1, 1e9), 1, tolerance=1e-6), "from the origin"),
    "size": (lambda: env.offset(d.circle(1e6), 1, tolerance=1e-6), "across"),
    "size of the result": (lambda: env.offset(d.ellipse(2, 1), 1e10), "across"),
    "two intricate polygons": (
        lambda: env.minkowski_sum(*[d.moved(star(4000), angle=a) for a in (0, 1)]),
        "too intricate",
    ),
    "curves through one point": (lambda: env.offset(pencil(1500), 0.01), "too intricate"),
    "a scribble": (lambda: env.offset(spline(np.random.default_rng(0).random((3000, 2))), 1e-3), "too intricate"),
    "a gap that joins everything": (lambda: env.offset(star(2000).Edges, 1, gap=1e3), "too intricate"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_past_a_limit(case):
    call, message = REFUSED[case]
    with pytest.raises(env.InputError, match=message):
        call()


def test_spans_of_many_edges_are_refused_before_any_is_read(monkeypatch):
    monkeypatch.delattr(read, "read_edge")
    with pytest.raises(env.InputError, match="38,461 spans, the limit at degree 25"):
        env.offset([d.circle(1)] * 4500 + [spline([(k, k % 2) for k in range(2000)], 25)] * 2, 1)


def test_a_lone_conic_is_held_to_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MOST_POLES", 21)
    assert env.offset(Part.makeCircle(5, V(), V(0, 0, 1), 0, 315), 1).isValid()
    with pytest.raises(env.InputError, match="Edge1 has more than 7 spans"):
        env.offset(Part.makeCircle(5), 1)


def test_only_the_spans_within_an_edges_range_count(monkeypatch):
    monkeypatch.setattr(limits, "MOST_POLES", 40)
    curve = spline([(k, k % 2) for k in range(13)]).Curve
    knots = curve.getKnots()
    halves = [curve.toShape(knots[0], knots[5]), curve.toShape(knots[5], knots[10])]
    assert env.safe_radius(halves).radius == approx(env.safe_radius(curve.toShape()).radius, rel=1e-5)


TOOLS = {
    "pipe": lambda curve, **options: env.pipe(curve, 0.1, **options),
    "canal": lambda curve, **options: env.canal(curve, [0.1, 0.2], **options),
    "polyline": env.isotopic_polyline,
    "envelope": lambda curve, **options: env.envelope(curve.extrude(V(1, 0, 1)), **options),
    "circles": lambda curve, **options: env.circle_envelope(curve, 0.1, **options),
    "evolute": env.evolute,
    "implicitize": lambda curve, **options: env.implicitize(curve, 2, **options),
    "implicit spline": env.implicit_spline,
    "implicit envelope": lambda curve, **options: env.implicit_envelope(curve.extrude(V(1, 0, 1)), 2, **options),
}


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize("size, x, message", [(1, 1e9, "from the origin"), (1e6, 0, "across")])
def test_rounding_limits_the_tolerance_of_every_tool(tool, size, x, message):
    with pytest.raises(env.InputError, match=message):
        TOOLS[tool](spline([(x, 0), (x + size, size), (x + 2 * size, 0)], 2), tolerance=1e-6)


LINE = Part.makeLine((0, 0, 0), (9, 0, 0))
SLOTS = {
    "geometry": lambda value: env.offset(value, 1),
    "number": lambda value: env.pipe(LINE, value),
    "choice": lambda value: env.pipe(LINE, 1, method=value),
    "radii of a canal": lambda value: env.canal(LINE, value),
    "radii of circles": lambda value: env.circle_envelope(LINE, value),
    "radii of a bundle": lambda value: env.bundle_clearance(LINE, radii=value),
    "spine's number": lambda value: env.bundle_clearance(LINE, along=value),
    "points": lambda value: env.implicitize(LINE, 1, through=value),
    "angle": env.motions.rotation,
    "keys": env.motions.through,
    "times": lambda value: env.motions.through([App.Placement()] * 2, times=value),
}


@pytest.mark.parametrize("slot", SLOTS)
def test_absurd_values_are_refused_in_few_words(slot):
    vast = [[[[]] * 1000] * 1000] * 1000
    for value in (nan, inf, Part.Shape(), "text", 10**5000, [10**5000], range(10**11), itertools.count(1), vast):
        with pytest.raises(env.InputError) as caught:
            SLOTS[slot](value)
        assert len(str(caught.value)) < 250


def test_compounds_may_be_nested_to_any_depth():
    shape = d.circle(1)
    for _ in range(1500):
        shape = Part.Compound([shape])
    assert env.offset(shape, 1).Area == approx(4 * pi)


@pytest.mark.parametrize("place", [1 + 2j, lambda: (1, 2, 0)], ids=["point", "function"])
@pytest.mark.parametrize("check", [limits.check_pairs, limits.check_pieces, limits.check_face])
def test_a_spent_budget_names_its_place(check, place):
    with pytest.raises(env.InputError, match=r"too intricate.* \(1.0, 2.0, 0.0\)") as caught:
        check(10**9, place)
    assert caught.value.points == ((1, 2, 0),)


def test_a_deleted_object():
    document = App.newDocument()
    circle = document.addObject("Part::Circle", "Circle")
    App.closeDocument(document.Name)
    with pytest.raises(env.InputError, match="deleted"):
        env.offset(circle, 1)
