"""The planar tools as document objects, against closed forms."""

import math

import FreeCAD as App
import Part
import pytest
from pytest import approx

import envelope_wb as env
from features.samples import add, add_circle, add_line, add_rectangle, bounds


@pytest.mark.parametrize(
    "options, area",
    [
        ({"join": "mitre"}, 12 * 8),
        ({"join": "bevel"}, 12 * 8 - 2),
        ({"join": "mitre", "mitre_limit": 1}, 12 * 8 - 4 * (math.sqrt(2) - 1) ** 2),
        ({"output": "band"}, 32 + math.pi),
        ({"output": "source"}, 0),
        ({"distance": -1, "passes": 5}, 8 * 4 + 6 * 2),
        ({"distance": -1, "passes": 2, "step": 0.5}, 8 * 4 + 7 * 3),
    ],
)
def test_options_of_a_closed_offset(document, options, area):
    shape = env.make_offset(add_rectangle(document, 10, 6), **options).Shape
    assert (shape.Area, shape.isValid()) == (approx(area), True)


def test_options_of_an_open_offset(document):
    offset = env.make_offset(add_line(document, (0, 0, 0), (5, 0, 0)), cap="square")
    assert offset.Shape.Area == approx(7 * 2)
    offset.Side = "Left"
    document.recompute()
    assert bounds(offset.Shape) == approx((0, 1, 0, 5, 1, 0), abs=1e-6)


@pytest.mark.parametrize("function", ["offset", "minkowski_sum", "minkowski_difference", "no_fit", "stroke", "morph"])
def test_arcs_take_the_place_of_splines(document, function):
    ellipse = add(document, Part.Ellipse(App.Vector(), 10, 6).toShape())
    sources = [ellipse] if function == "offset" else [ellipse, add_circle(document, 1)]
    shape = getattr(env, f"make_{function}")(*sources, arcs=True, tolerance=0.01).Shape
    assert {type(edge.Curve) for edge in shape.Edges} == {Part.Circle}


def test_where_a_tool_fits_and_where_it_overlaps(document):
    room, tool = add_rectangle(document, 10, 6), add_rectangle(document, 2, 1)
    assert bounds(env.make_minkowski_difference(room, tool).Shape) == approx((0, 0, 0, 8, 5, 0), abs=1e-6)
    assert bounds(env.make_no_fit(room, tool, origin=(2, 0, 0)).Shape) == approx((0, -1, 0, 12, 6, 0), abs=1e-6)


def test_an_exact_fit_is_a_result_without_area(document):
    fit = env.make_minkowski_difference(add_rectangle(document, 10, 6), add_rectangle(document, 10, 6))
    assert fit.Shape.isNull()
    assert "no room" in fit.Notice
    fit.ExactFits = True
    document.recompute()
    assert ([tuple(vertex.Point) for vertex in fit.Shape.Vertexes], fit.Notice) == ([approx((0, 0, 0), abs=1e-6)], "")


def test_a_stroke_follows_a_closed_path_without_filling_it(document):
    assert env.make_stroke(add_circle(document, 5), add_circle(document, 1)).Shape.Area == approx(math.pi * (36 - 16))


def test_a_morph_travels_with_its_fraction(document):
    morph = env.make_morph(add_circle(document, 1), add_circle(document, 5, (20, 0, 0)), fraction=0.25)
    assert bounds(morph.Shape) == approx((3, -2, 0, 7, 2, 0), abs=1e-6)
