"""Caustics, anticaustics and evolutes, against closed forms and crossing rays."""

import brute
import FreeCAD as App
import lit
import numpy as np
import Part
import pytest
from drawing import V, bezier, circle, ellipse, kinds, length, moved, polyline, rounded_rectangle
from lit import follows
from pytest import approx

import envelope_wb as env
from envelope_wb.notices import collected

TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 20_001))
PARABOLA = Part.Parabola().toShape(-3, 3)  # y² = 4x
LINE = polyline((-5, 0), (5, 0))
WAVE = bezier((0, 0), (10, 20), (20, -20), (30, 0))


def places(result):
    return sorted({(round(v.X, 5) + 0.0, round(v.Y, 5) + 0.0) for v in result.Vertexes})


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_parallel_light_in_a_circle_makes_a_nephroid(tolerance):
    result = env.caustic(circle(1), direction=(1, 0), tolerance=tolerance)
    assert (kinds(result), places(result)) == (["BSplineCurve"] * 2, [(-0.5, 0), (0.5, 0)])
    assert follows(result, (3 * TURN - TURN**3) / 4, tolerance)


@pytest.mark.parametrize("source", [10, 6 + 8j, 10j * (1 + 1e-8)])
def test_a_source_on_a_circle_makes_a_cardioid(source):
    result = env.caustic(circle(10), source=(source.real, source.imag))
    assert len(result.Edges) == 1
    assert follows(result, source * (2 * TURN + TURN**2) / 3)


def test_the_real_part_of_a_caustic_lies_before_the_mirror():
    # The mirror equation puts the images of a source 3 mm from a mirror of focal length 5 at -7.5, and 17 mm at 85/12.
    real, whole = (env.caustic(circle(10), source=(7, 0), virtual=virtual) for virtual in (False, True))
    assert set(places(whole)) > set(places(real)) > {(round(85 / 12 - 10, 5), 0)}
    assert (17.5, 0) in set(places(whole)) - set(places(real))


def test_a_flat_surface_refracts_a_point_into_the_evolute_of_an_ellipse():
    depth, index = 3, 3 / 4
    result = env.caustic(LINE, source=(0, -depth), index=index)
    u = np.linspace(-1, 1, 8001) * np.pi / 2
    critical = depth * index / np.sqrt(1 - index**2)
    assert follows(result, critical * np.sin(u) ** 3 - 1j * depth * index * np.cos(u) ** 3)
    assert len(result.Edges) == 2


@pytest.mark.parametrize(
    ("mirror", "light", "focus"),
    [
        (PARABOLA, {"direction": (-1, 0)}, (1, 0, 0)),
        (ellipse(5, 3), {"source": (4, 0)}, (-4, 0, 0)),
        (circle(2, 1, 1), {"source": (1, 1), "index": 1.5}, (1, 1, 0)),
        (LINE, {"source": (1, 2)}, (1, -2, 0)),
        (LINE, {"source": (1, 0, 2)}, (1, 0, -2)),
        (Part.Ellipse(V(), 5, 3).toShape(2.3, 4), {"direction": (1, 0), "index": 5 / 4}, (4, 0, 0)),
    ],
)
def test_a_perfect_focus_is_a_vertex(mirror, light, focus):
    (vertex,) = env.caustic(mirror, **light).childShapes()
    assert tuple(vertex.Point) == approx(focus, abs=1e-9)


@pytest.mark.parametrize(
    ("mirror", "light", "reason"),
    [
        (PARABOLA, {"source": (1, 0)}, "do not meet"),
        (LINE, {"direction": (1, 1)}, "do not meet"),
        (circle(5), {"direction": (1, 1), "index": 1}, "do not meet"),
        (LINE, {"direction": (1, 0)}, "runs along"),
        (LINE, {"source": (1, 0)}, "runs along"),
        (LINE, {"direction": (3, 1), "index": 0.5}, "totally reflected"),
    ],
)
def test_no_caustic_is_explained(mirror, light, reason):
    with collected() as told:
        assert not env.caustic(mirror, **light).childShapes()
    assert reason in told[-1]


@pytest.mark.parametrize("seed", range(6))
def test_a_caustic_is_where_neighbouring_rays_cross(seed):
    rng = np.random.default_rng(seed)
    curve = bezier(*zip(np.linspace(0, 20, 5), rng.uniform(-8, 8, 5))).Curve.toBSpline()
    light = {("source", "direction")[seed % 2]: (rng.uniform(-5, 5), 30), "index": (None, 1.5, 0.8)[seed % 3]}
    result = env.caustic(curve.toShape(), reach=60, **light)
    points, distances = lit.crossings(curve, np.linspace(0, 1, 40_001), **light)
    figure = brute.Figure(result, 1e-3)
    near = points[abs(distances) < 59.9][::40]
    assert figure.distance(np.stack([near.real, near.imag], axis=1)).max() < 1e-3 * brute.MARGIN
    assert length(result) == approx(np.nansum(abs(np.diff(np.where(abs(distances) < 60, points, np.nan)))), rel=0.01)


def test_the_evolute_of_an_ellipse_is_not_clipped():
    with collected() as told:
        result = env.evolute(ellipse(10, 2))
    assert (len(result.Edges), told) == (4, [])
    assert follows(result, 96 * (TURN.real**3 / 10 + 1j * TURN.imag**3 / 2))


def test_the_evolute_of_a_parabola_ends_at_the_reach():
    s = np.linspace(-1, 1, 4001)
    result = env.evolute(PARABOLA, reach=2 * 2**1.5)
    assert places(result) == [(2, 0), (5, -2), (5, 2)]
    assert follows(result, 2 + 3 * s**2 + 2j * s**3)


def test_an_inflection_sends_the_evolute_to_infinity_and_the_user_is_told():
    with collected() as told:
        result = env.evolute(WAVE)
    assert len(result.Edges) == 4
    assert "run to infinity" in told[0]
    assert result.BoundBox.DiagonalLength < 300


def test_the_evolute_of_arcs_is_their_centres():
    assert places(env.evolute(rounded_rectangle(10, 6, 1))) == [(1, 1), (1, 5), (9, 1), (9, 5)]


def test_the_anticaustic_of_a_mirror_is_the_source_reflected_in_its_tangents():
    assert follows(env.anticaustic(circle(10), source=(4, 0)), 20 * TURN - 4 * TURN**2)


def test_flat_and_round_fronts_are_lines_and_arcs():
    (arc,) = env.anticaustic(ellipse(5, 3), source=(4, 0), advance=1).Edges
    assert (*arc.Curve.Location, arc.Curve.Radius) == approx((-4, 0, 0, 9), abs=1e-8)
    flat = env.anticaustic(PARABOLA, source=(1, 0))
    assert (kinds(flat), places(flat)) == (["Line"], [(-1, -3), (-1, 3)])


def test_parallel_light_starts_level_with_the_placement():
    placed = PARABOLA.copy()
    placed.Placement.Base = V(30, 7, 0)
    (arc,) = env.anticaustic(placed, direction=(-1, 0)).Edges
    assert (*arc.Curve.Location, arc.Curve.Radius) == approx((31, 7, 0, 1), abs=1e-8)


@pytest.mark.parametrize("index", [1.5, 0.9])
def test_a_refracted_front_lies_at_the_optical_distance(index):
    curve, light = WAVE.Curve.toBSpline(), {"source": (12, 40), "index": index}
    foot, direction = lit.rays(curve, np.linspace(0, 1, 40_001), **light)
    front = foot + direction * (40 - abs(foot - (12 + 40j)) / index)
    figure = brute.Figure(env.anticaustic(WAVE, advance=40, **light), 1e-3)
    front = front[np.isfinite(front)][::50]
    assert figure.distance(np.stack([front.real, front.imag], axis=1)).max() < 1e-3 * brute.MARGIN


def test_a_caustic_moves_with_its_mirror_and_source():
    place = App.Placement(V(1e4, -2e4, 300), V(1, 2, 3), 50)
    there = env.caustic(moved(circle(10), 1, 50, place.Base, (1, 2, 3)), source=place.multVec(V(10, 0, 0)))
    assert follows(there.transformed(place.inverse().toMatrix(), True), 10 * (2 * TURN + TURN**2) / 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either a source or a direction"),
        ({"source": (0, 0), "direction": (1, 0)}, "either a source or a direction"),
        ({"direction": (0, 0, 1)}, "no part in the mirror's plane"),
        ({"direction": (0, 0)}, "no part in the mirror's plane"),
        ({"source": "here"}, "must be a vector"),
        ({"source": (1, 0), "index": 0}, "refractive index must be from"),
        ({"source": (1, 0), "reach": -1}, "reach must be at least"),
    ],
)
def test_bad_light_is_refused(options, message):
    with pytest.raises(env.InputError, match=message):
        env.caustic(circle(5), **options)
