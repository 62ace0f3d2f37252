"""Envelopes of circles and tolerance zones, against closed forms, the other tools and brute force."""

import math

import brute
import numpy as np
import Part
import pytest
import shapely
import trailed
from drawing import V, area, bezier, circle, ellipse, kinds, moved, polygon, polyline, rectangle, stretches, wavy
from pytest import approx

import envelope_wb as env
from envelope_wb.notices import collected

LINE = polyline((0, 0), (10, 0))
WAVE = bezier((0, 0), (10, 20), (20, -20), (30, 0))
SPINES = {
    "line": LINE,
    "wave": WAVE,
    "cusp": bezier((0, 0), (10, 10), (0, 10), (10, 0)),
    "doubled pole": bezier((0, 0), (0, 0), (10, 0), (10, 10)),
    "zigzag": polyline((0, 0), (10, 0), (0, 5), (5, -5)),
    "circle": circle(5),
    "frame": rectangle(10, 4),
    "wavy": wavy(3),
}
ZONES = {
    "disc": None,
    "square": rectangle(2, 2, -1, -1),
    "off centre": polygon((1, 0), (2, 0), (1, 1)),
    "ellipse": ellipse(0.4, 0.2),
}


def same(a, b):
    return stretches(a) == stretches(b) and area(a) == approx(area(b), abs=1e-3 * a.Length)


def spline(seed, count=6):
    curve = Part.BSplineCurve()
    curve.buildFromPoles([V(*pole) for pole in np.random.default_rng(seed).uniform(0, 20, (count, 2))], False, 3)
    curve.setWeight(3, 1.0 + seed % 2)
    return curve


def test_a_tapered_line_is_two_arcs_and_their_tangents():
    result, tilt = env.circle_envelope(LINE, [1, 3]), math.asin(0.2)
    assert kinds(result) == ["Circle", "Circle", "Line", "Line"]
    assert area(result) == approx(40 * math.cos(tilt) + (math.pi / 2 - tilt) + 9 * (math.pi / 2 + tilt), abs=1e-9)


@pytest.mark.parametrize("name", ["line", "wave", "cusp", "zigzag"])
def test_a_constant_radius_is_the_offset(name):
    assert same(env.circle_envelope(SPINES[name], 2), env.offset(SPINES[name], 2))


@pytest.mark.parametrize(("radius", "radii"), [(2, [3, 7]), (5, [10]), (6, [11])])
def test_a_circular_spine_keeps_true_circles(radius, radii):
    assert sorted(edge.Curve.Radius for edge in env.circle_envelope(circle(5), radius).Edges) == approx(radii)


@pytest.mark.parametrize("name", ["line", "circle"])
@pytest.mark.parametrize("slope", [1, 1 + 1e-9, 3])
def test_a_radius_that_outgrows_the_spine_leaves_the_last_circle(name, slope):
    last = 1 + slope * SPINES[name].Length
    (edge,) = env.circle_envelope(SPINES[name], [1, last]).Edges
    assert edge.Curve.Radius == approx(last)


def test_the_medial_axis_of_an_ellipse_gives_it_back():
    x = np.linspace(-3.2, 3.2, 41)
    result = env.circle_envelope(polyline((-3.2, 0), (3.2, 0)), 3 * np.sqrt(1 - x**2 / 16))
    points = np.vstack([brute.flatten(edge, 1e-4) for edge in result.Edges])
    assert np.hypot(points[:, 0] / 5, points[:, 1] / 3) == approx(1, abs=5e-4)


@pytest.mark.parametrize("name", SPINES)
@pytest.mark.parametrize("radii", [(0, 2, 0), (1, 7, 0.5, 9, 2)])
def test_circles_agree_with_brute_force(name, radii):
    result = env.circle_envelope(SPINES[name], radii)
    assert trailed.fault(result, *trailed.along(SPINES[name].Edges, radii), 1e-3) is None


def test_a_radius_that_touches_zero_parts_the_region():
    assert len(env.circle_envelope(LINE, [1, 0, 1]).Faces) == 2


def test_a_radius_that_dips_below_zero_is_reported():
    with collected() as told:
        result = env.circle_envelope(LINE, [3, 0, 0, 1])
    assert (len(result.Faces), "dips to -0.3" in told[0]) == (2, True)
    assert trailed.fault(result, *trailed.along(LINE.Edges, [3, 0, 0, 1]), 1e-3) is None


def test_periodic_radii_leave_no_seam():
    result = env.circle_envelope(circle(10), [1, 2, 1.5], periodic=True)
    assert stretches(result) == ["BSplineCurve"] * 2
    assert trailed.fault(result, *trailed.along(circle(10).Edges, [1, 2, 1.5, 1], "periodic"), 1e-3) is None


def test_radii_follow_the_first_edge_in_any_plane():
    result = env.circle_envelope(WAVE, [1, 4, 2], tolerance=1e-6)
    assert same(env.circle_envelope(WAVE.reversed(), [2, 4, 1]), result)
    far = env.circle_envelope(moved(WAVE, 1, 40, (1e4, 0, -3e3), (1, 1, 0)), [1, 4, 2], tolerance=1e-6)
    assert area(far) == approx(area(result), abs=2e-4)


@pytest.mark.parametrize("name", ZONES)
@pytest.mark.parametrize("seed", range(2))
def test_zones_agree_with_brute_force(name, seed):
    curve, scales = spline(seed), [(0, 1, 3, 0.5, 2, 0), (1, 12, 0, 0, 2, 1)][seed]
    result = env.tolerance_zone(curve.toShape(), ZONES[name] or 1, scales=scales)
    weights = trailed.weights(curve, curve.FirstParameter, curve.LastParameter)
    tolerance = 3e-3 if name == "ellipse" else 1e-3  # The judge's polygon is scaled up with the zone.
    assert trailed.fault(result, weights @ trailed.poles(curve), weights @ scales, tolerance, ZONES[name]) is None


def test_closing_a_gap_does_not_make_a_zone_hollow():
    square = polygon((-1, -1), (0, -1), (1, -1), (1, 1), (-1, 1))
    first, *others = square.Edges
    zone = env.tolerance_zone(LINE, [first.translated(V(0, 1e-4)), *others])
    assert zone.isValid() and zone.Area == approx(24, abs=2e-3)


def test_every_disturbed_spline_lies_in_the_zone():
    curve, scales, rng = spline(5), np.array([0.5, 1, 2, 0, 1, 3]), np.random.default_rng(0)
    zone = brute.Figure(env.tolerance_zone(curve.toShape(), 1, scales=scales), 1e-3).area.buffer(1.2e-3)
    weights = trailed.weights(curve, curve.FirstParameter, curve.LastParameter)[::100]
    points = weights @ (trailed.poles(curve)[:, None] + scales[:, None] * np.exp(7j * rng.random((6, 200))))
    assert shapely.contains_xy(zone, points.real, points.imag).all()


@pytest.mark.parametrize("name", ["line", "wave", "wavy"])
def test_equal_zones_are_a_stroke(name):
    zone = rectangle(2, 1, 3, 3)
    assert same(env.tolerance_zone(SPINES[name], zone, origin=(3, 4)), env.stroke(SPINES[name], zone, origin=(3, 4)))


def test_a_periodic_spline_takes_one_scale_for_each_pole():
    curve = Part.BSplineCurve()
    curve.buildFromPoles([V(10, 10), V(-10, 10), V(-10, -10), V(10, -10)], True, 3)
    box = env.tolerance_zone(curve.toShape(), 3, scales=[1, 1, 0, 0]).optimalBoundingBox(False)
    # Midway between two poles, each has the weight 23/48 and the others 1/48.
    assert (box.YMin, box.YMax) == approx((-(440 + 6) / 48, (440 + 138) / 48), abs=2e-3)


def test_nothing_to_cover_is_empty():
    assert not env.circle_envelope(LINE, [0, 0]).Faces
    assert not env.tolerance_zone(WAVE, 1, scales=0).Faces


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: env.circle_envelope(LINE, []), "from 1 to"),
        (lambda: env.circle_envelope(LINE, [1, -1]), "at least 0"),
        (lambda: env.circle_envelope(LINE, [1, math.nan]), "finite number"),
        (lambda: env.circle_envelope(LINE, "12"), "finite number"),
        (lambda: env.circle_envelope(LINE, 1, periodic=True), r"closed spine.*\(10.0, 0.0, 0.0\)"),
        (lambda: env.circle_envelope(Part.makeHelix(1, 3, 2), 1), "one plane"),
        (lambda: env.tolerance_zone(WAVE, 1, scales=[1, 2]), "4 poles, and there are 2 scales"),
        (lambda: env.tolerance_zone(circle(3), 1), "has no poles"),
        (lambda: env.tolerance_zone(WAVE, LINE), "must be closed"),
        (lambda: env.tolerance_zone(WAVE, [circle(1), circle(2)]), "one convex outline"),
        (lambda: env.tolerance_zone(WAVE, polygon((0, 0), (4, 0), (1, 1), (0, 4))), r"hollow at \(1.0, 1.0, 0.0\)"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(env.InputError, match=message):
        call()
