"""Real use lies well within the limits, and what lies past them is refused before it takes much time or memory."""

from math import pi

import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx

import envelope_wb as env
from envelope_wb import limits
from envelope_wb.shapes import write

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
    monkeypatch.setattr(write, "LOT", 20)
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
    "edges": (lambda: env.offset(many_edges(), 1), "100,000 edges"),
    "spans": (lambda: env.offset(many_spans(), 1), "19,230 spans, the limit at degree 25"),
    "spans of a spine": (lambda: env.safe_radius(many_spans()), "19,230 spans"),
    "passes": (lambda: env.offset(d.circle(1), 1, passes=1001), "from 1 to 1000"),
    "distance from the origin": (lambda: env.offset(d.circle(1, 1e9), 1, tolerance=1e-6), "from the origin"),
    "size": (lambda: env.offset(d.circle(1e6), 1, tolerance=1e-6), "across"),
    "size of the result": (lambda: env.offset(d.ellipse(2, 1), 1e10), "across"),
    "a huge offset": (lambda: env.offset(d.letters("Envelopes&" * 20), 5000), "too intricate"),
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


def test_a_deleted_object():
    document = App.newDocument()
    circle = document.addObject("Part::Circle", "Circle")
    App.closeDocument(document.Name)
    with pytest.raises(env.InputError, match="deleted"):
        env.offset(circle, 1)
