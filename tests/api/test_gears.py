"""Gears and cycloidal discs, against closed forms and against their cutters."""

from math import acos, cos, pi, radians, sin, tan

import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
import shapely
from api.mates import disc_error, gear_error, outline_points
from pytest import approx
from scipy.optimize import brentq

import envelope_wb as env
from envelope_wb import notices


def involute(angle):
    return np.tan(angle) - angle


def circles(shape):
    """The number of arcs about the origin, by radius."""
    arcs = [edge.Curve for edge in shape.Edges if isinstance(edge.Curve, Part.Circle)]
    radii, counts = np.unique([round(arc.Radius, 8) for arc in arcs if arc.Location.Length < 1e-9], return_counts=True)
    return dict(zip(radii.tolist(), counts.tolist()))


def first_tooth(shape, teeth):
    return outline_points(shape, 60, shape.Edges[: len(shape.Edges) // teeth + 1])


def half_angles(points, teeth):
    """From the middle of the nearest tooth."""
    return abs((np.angle(points) + pi / teeth) % (2 * pi / teeth) - pi / teeth)


@pytest.mark.parametrize(
    "module, teeth, angle, shift, backlash, tolerance",
    [
        (2, 20, 20, 0, 0, 1e-3),
        (2, 20, 20, 0, 0, 1e-6),
        (0.5, 45, 14.5, 0.2, 0.02, 1e-6),
        (8, 13, 25, 0.3, 0.3, 1e-5),
        (3, 150, 20, -0.6, 0.1, 1e-6),
    ],
)
def test_flanks_are_involutes_with_the_right_thickness(module, teeth, angle, shift, backlash, tolerance):
    options = {"pressure_angle": angle, "shift": shift, "backlash": backlash, "tip_rounding": 0.25}
    gear, alpha, pitch = env.gear(module, teeth, **options, tolerance=tolerance), radians(angle), module * teeth / 2
    base, tip, root = pitch * cos(alpha), pitch + (shift + 1) * module, pitch + (shift - 1.25) * module
    assert len(gear.Faces) == 1 and gear.isValid() and len(d.stretches(gear)) == 4 * teeth
    assert circles(gear) == {round(root, 8): teeth, round(tip, 8): teeth}

    depth = module * (1.25 - 0.25 * (1 - sin(alpha)) - shift)
    lowest = np.hypot(base, pitch * sin(alpha) - depth / sin(alpha))
    points = first_tooth(gear, teeth)
    flank = points[(abs(points) > lowest) & (abs(points) < tip - 1e-9)]
    thickness = module * (pi / 2 + 2 * shift * tan(alpha)) - backlash
    wanted = thickness / (2 * pitch) + involute(alpha) - involute(np.arccos(base / abs(flank)))
    assert len(flank) > 50
    assert base * abs(half_angles(flank, teeth) - wanted).max() <= tolerance  # Involutes are offsets of each other.


@pytest.mark.parametrize(
    "teeth, options",
    [
        (4, {}),
        (8, {"tip_rounding": 0}),
        (17, {}),
        (12, {"shift": -0.5, "pressure_angle": 14.5, "backlash": 0.2}),
        (30, {"shift": 0.87}),  # The centre of the rounding rolls on the pitch circle.
        (40, {"shift": 1.25, "tip_rounding": 0}),  # So does the rack's tip.
        (25, {"tip_rounding": 1}),
        (25, {"tip_rounding": 1e-7}),
        (15, {"pressure_angle": 0}),
    ],
)
def test_the_outline_is_what_the_rack_leaves(teeth, options):
    gear = env.gear(2, teeth, **options, tolerance=1e-5)
    assert abs(gear_error(first_tooth(gear, teeth), 2, teeth, **options)).max() <= 1e-5


def test_undercut_begins_where_the_rack_passes_the_base_circle():
    limit = 1.25 - 10 / 2 * sin(radians(20)) ** 2

    def waist(shift):
        """How much narrower than at its base circle a tooth gets, in the angle."""
        points = first_tooth(env.gear(2, 10, shift=shift, addendum=0.7, tip_rounding=0, tolerance=1e-6), 10)
        foot = (pi / 2 + 2 * shift * tan(radians(20))) / 10 + involute(radians(20))
        return foot - half_angles(points[abs(points) < 10 * cos(radians(20)) + 1e-3], 10).min()

    assert waist(limit + 0.01) < 1e-5 < 1e-3 < waist(limit - 0.3)


@pytest.mark.parametrize("teeth, shifts", [((20, 31), (0, 0)), ((9, 24), (0.3, 0.1))])
def test_two_gears_mesh_through_a_whole_pitch(teeth, shifts):
    alpha, slack = radians(20), 1e-4
    spread = involute(alpha) + 2 * tan(alpha) * sum(shifts) / sum(teeth)
    distance = sum(teeth) * cos(alpha) / cos(brentq(lambda angle: involute(angle) - spread, 0.1, 1))
    outlines = []
    for count, shift in zip(teeth, shifts):
        wire = env.gear(2, count, shift=shift, tolerance=1e-5).Wires[0]
        outlines.append(np.array([complex(p.x, p.y) for p in wire.discretize(Deflection=1e-5)]))

    def placed(points):
        return shapely.clip_by_rect(shapely.Polygon(np.c_[points.real, points.imag]), teeth[0] - 5, -9, teeth[0] + 5, 9)

    for share in np.linspace(0, 1, 13):
        driver = outlines[0] * np.exp(2j * pi * share / teeth[0])
        driven = outlines[1] * np.exp(1j * (pi - (2 * share - 1) * pi / teeth[1]))
        a, b = placed(driver), placed(distance + driven)
        assert (a & b).buffer(-slack / 2).is_empty
        # With no backlash they touch on both flanks, so the least turn either way makes them overlap.
        for nudge in (-2 * slack, 2 * slack):
            assert a.intersects(placed(distance + driven * np.exp(1j * nudge / teeth[1])))


def test_pointed_teeth_end_where_their_involutes_meet():
    with notices.collected() as told:
        gear = env.gear(2, 10, shift=1, tolerance=1e-5)
    base, half = 10 * cos(radians(20)), (pi / 2 + 2 * tan(radians(20))) / 10 + involute(radians(20))
    apex = brentq(lambda radius: involute(acos(base / radius)) - half, 10, 20)
    assert max(vertex.Point.Length for vertex in gear.Vertexes) == approx(apex, abs=1e-5)
    assert circles(gear) == {9.5: 10}
    assert len(told) == 1 and "end in points" in told[0]


def test_a_rounding_that_does_not_fit_is_full():
    with notices.collected() as told:
        gear = env.gear(2, 20, pressure_angle=25)
    assert circles(gear) == {22: 20}
    assert told == ["The rack's tips are fully round, at a tip rounding of 0.3179."]


def test_arcs_on_request():
    gear = env.gear(2, 12, arcs=True)
    assert {type(edge.Curve) for edge in gear.Edges} <= {Part.Circle, Part.Line}
    assert circles(gear) == {9.5: 12, 14: 12}
    assert abs(gear_error(outline_points(gear, 5, gear.Edges[:40]), 2, 12)).max() <= 1e-3


def test_a_coarse_tolerance_keeps_small_teeth():
    assert len(d.stretches(env.gear(App.Units.Quantity("50 um"), 30, tolerance=1))) == 120


def test_teeth_that_are_cut_off_are_an_error_at_their_neck():
    with pytest.raises(env.InputError, match="cuts the teeth off") as refusal:
        env.gear(2, 4, shift=-0.5)
    ((x, y, _),) = refusal.value.points
    assert abs(gear_error(np.array([complex(x, y)]), 2, 4, shift=-0.5)) < 1e-6 and y == approx(0)


@pytest.mark.parametrize(
    "arguments, options, words",
    [
        ((0, 20), {}, "module"),
        ((2, 20.5), {}, "whole number"),
        ((2, 2), {}, "number of teeth"),
        ((2, 10**9), {}, "number of teeth"),
        ((2, 4), {"shift": -1}, "reaches the centre"),
        ((2, 20), {"pressure_angle": 35}, "1.122 modules deep"),
        ((2, 20), {"backlash": 6}, "no teeth"),
        ((2, 20), {"shift": -4}, "only stumps"),
        ((2, 20), {"addendum": 0, "dedendum": 0}, "no height"),
        ((2, 20), {"shift": float("nan")}, "shift"),
    ],
)
def test_gears_that_cannot_be(arguments, options, words):
    with pytest.raises(env.InputError, match=words):
        env.gear(*arguments, **options)


@pytest.mark.parametrize("pins, ring, pin, eccentricity", [(12, 40, 4, 2), (3, 20, 5, 3), (60, 80, 2, 0.8)])
def test_a_disc_is_the_offset_of_an_epitrochoid(pins, ring, pin, eccentricity):
    with notices.collected() as told:
        disc = env.cycloidal_disc(pins, ring, pin - 0.1, eccentricity, clearance=0.1, tolerance=1e-6)
    assert disc.isValid() and d.stretches(disc) == ["BSplineCurve"] and not told
    t = np.linspace(0, 2 * pi, 41)
    normal = ring * np.exp(1j * t) - eccentricity * pins * np.exp(1j * pins * t)
    wanted = ring * np.exp(1j * t) - eccentricity * np.exp(1j * pins * t) - pin * normal / abs(normal)
    assert max(disc.Wires[0].distToShape(Part.Vertex(z.real, z.imag, 0))[0] for z in wanted) <= 1e-6
    assert abs(disc_error(first_tooth(disc, pins - 1), pins, ring, pin, eccentricity)).max() <= 1e-6


@pytest.mark.parametrize("sizes", [(12, 40, 7, 3), (10, 40, 3, 4)], ids=["thick pins", "cusps"])
def test_an_undercut_disc_is_trimmed_and_says_so(sizes):
    with notices.collected() as told:
        disc = env.cycloidal_disc(*sizes)
    assert abs(disc_error(first_tooth(disc, sizes[0] - 1), *sizes)).max() <= 1e-3
    assert "undercut" in told[0]


@pytest.mark.parametrize(
    "sizes, words",
    [((12, 40, 11, 2), "pins overlap"), ((12, 40, 4, 3.4), "3.33333 mm"), ((3, 30, 25, 9), "reach the centre")],
)
def test_discs_that_cannot_be(sizes, words):
    with pytest.raises(env.InputError, match=words):
        env.cycloidal_disc(*sizes)
