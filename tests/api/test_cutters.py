"""Tool reach and rest material."""

from math import inf, pi

import brute
import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx

import envelope_wb as env

V = App.Vector
HAIRPIN = Part.Wire([d.bezier((10, 0), (0, 0)), d.arc((0, 0), (-2, 2), (0, 4)), d.bezier((0, 4), (6, 4))])


def summary(shape):
    return {name: (approx(side.radius, rel=1e-6), side.cause) for name, side in env.tool_reach(shape).sides.items()}


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (d.circle(5), {"inside": (5, "curvature"), "outside": (inf, None)}),
        (d.ellipse(10, 4), {"inside": (1.6, "curvature"), "outside": (inf, None)}),
        (d.rectangle(4, 3), {"inside": (0, "corner"), "outside": (inf, None)}),
        ([d.circle(10), d.circle(7)], {"inside": (1.5, "neck"), "outside": (7, "curvature")}),
        ([d.circle(10), d.circle(7, 1)], {"inside": (1, "neck"), "outside": (7, "curvature")}),
        ([d.rectangle(4, 4), d.rectangle(4, 4, 7, 8)], {"inside": (0, "corner"), "outside": (2.5, "neck")}),
        ([d.rectangle(9, 4), d.rectangle(4, 4, 2, 5)], {"inside": (0, "corner"), "outside": (0.5, "neck")}),
        (d.polyline((0, 0), (5, 5)), {"left": (inf, None), "right": (inf, None)}),
        (d.bezier((-3, 9), (0, -9), (3, 9)), {"left": (0.5, "curvature"), "right": (inf, None)}),
        (d.bezier((0, 0), (0, 0), (3, 0), (5, 4)), {"left": (0, "curvature"), "right": (inf, None)}),
        (HAIRPIN, {"left": (inf, None), "right": (2, "curvature")}),
    ],
    ids=["disc", "ellipse", "box", "ring", "eccentric", "tips", "walls", "line", "parabola", "doubled pole", "hairpin"],
)
def test_reach_against_closed_forms(shape, expected):
    assert summary(shape) == expected


def least_touching_radius(shape, sense):
    """Over all pairs of many points, on the right of the edges as they run, or on the left."""
    jets = [
        (complex(*edge.valueAt(u)[:2]), complex(*edge.tangentAt(u)[:2]) * (-1 if edge.Orientation == "Reversed" else 1))
        for edge in shape.Edges
        for u in np.linspace(*edge.ParameterRange, 1500)
    ]
    points, tangents = np.array(jets).T
    chords = points - points[:, None]
    depth = (chords.conj() * tangents[:, None]).imag * sense
    return (abs(chords[depth > 1e-9]) ** 2 / (2 * depth[depth > 1e-9])).min(initial=inf)


@pytest.mark.parametrize("seed", range(6))
def test_reach_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    turn = np.linspace(0, rng.uniform(5.5, 11), 14)
    spiral = (10 + rng.uniform(0.1, 1) * turn + rng.normal(0, 0.1, 14)) * np.exp(1j * turn)
    shape = d.spline([(p.real, p.imag) for p in spiral]) if seed % 3 else d.face(d.wavy(seed), d.wavy(seed + 1, 4, 5))
    for side, sense in zip(env.tool_reach(shape).sides.values(), (-1, 1)):
        sampled = least_touching_radius(shape, sense)
        assert sampled * (1 - 5e-3) <= side.radius <= sampled * (1 + 1e-9)
        assert Part.Vertex(side.centre).distToShape(Part.Compound(shape.Edges))[0] == approx(side.radius, rel=1e-4)


def test_reach_says_and_shows_where():
    reach = env.tool_reach([d.circle(10), d.circle(7, 1)])
    assert sorted(point.x for point in reach.sides["inside"].points) == approx([8, 10], abs=1e-3)
    assert (
        reach.description.startswith("Inside, the largest cutter has a radius of ") and "a neck at" in reach.description
    )
    assert sorted(edge.Curve.Radius for edge in reach.shape().Edges) == approx([1, 7], rel=1e-6)


@pytest.mark.parametrize(
    ("shape", "cutter", "side", "area", "faces"),
    [
        (d.rectangle(20, 10), 2, "inside", 16 - 4 * pi, 4),
        (d.rectangle(20, 10), d.circle(2, 30, 30), "inside", 16 - 4 * pi, 4),
        (d.rectangle(20, 4), 2, "inside", 16 - 4 * pi, 4),
        (d.rectangle(20, 4), 2.01, "inside", 80, 1),
        (d.rounded_rectangle(20, 10, 2), 2, "inside", 0, 0),
        (d.rectangle(20, 10), d.rectangle(3, 10), "inside", 0, 0),
        (d.rectangle(20, 10), d.polygon((0, 0), (4, 0), (0, 2)), "inside", 4, 1),
        (d.rectangle(20, 10), 2, "outside", 0, 0),
        (d.polygon((0, 0), (10, 0), (10, 4), (4, 4), (4, 10), (0, 10)), 2, "outside", 4 - pi, 1),
        ([d.circle(10), d.circle(1)], d.ellipse(3, 2), "outside", pi, 1),
    ],
    ids=[
        "corners",
        "as a shape",
        "exact slot",
        "too large",
        "fillets",
        "square",
        "triangle",
        "convex",
        "notch",
        "bore",
    ],
)
def test_rest_material_against_closed_forms(shape, cutter, side, area, faces):
    result = env.rest_material(shape, cutter, side=side)
    assert (result.Area, len(result.Faces)) == (approx(area, abs=1e-3), faces)
    assert brute.form_fault(result, 1e-3) is None


@pytest.mark.parametrize("seed", range(3))
def test_an_opening_lies_inside_its_shape_and_the_rest_is_what_it_leaves(seed):
    shape = d.face(d.wavy(seed), d.wavy(seed + 3, 3))
    opening = env.offset(env.offset(shape, -1.5, tolerance=1e-5), 1.5, tolerance=1e-5)
    assert brute.Figure(shape, 1e-4).area.buffer(1e-4).contains(brute.Figure(opening, 1e-4).area)
    assert d.area(env.rest_material(shape, 1.5)) == approx(d.area(shape) - d.area(opening), abs=5e-3)


def test_rest_material_begins_at_the_reach():
    shape = d.face(d.wavy(5))
    radius = env.tool_reach(shape).sides["inside"].radius
    assert not env.rest_material(shape, 0.99 * radius).Faces
    assert env.rest_material(shape, 1.5 * radius).Faces
