"""Swept regions and untrimmed envelopes, under motions given as plain functions."""

from math import cos, degrees, pi, sin

import brute
import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx

import envelope_wb as env

V = App.Vector
BAR = d.rectangle(4, 2, 3, -1)
RING = d.face(d.circle(5), d.circle(3))


def pose(x=0.0, y=0.0, angle=0.0):
    return App.Placement(V(x, y), V(0, 0, 1), degrees(angle))


def ladder(t):
    """The segment from (0, 0) to (10, 0) slides down the y axis."""
    return pose(0, 10 * cos(pi * t / 2), pi * (t - 1) / 2)


@pytest.mark.parametrize(
    ("profile", "motion", "area", "kinds"),
    [
        (BAR, lambda t: pose(), 8, ["Line"] * 4),
        (BAR, lambda t: pose(10 * t), 28, ["Line"] * 4),
        (BAR, lambda t: pose(3 * t, 4 * t), 8 + 6 + 16, ["Line"] * 6),
        (BAR, lambda t: pose(10 * sin(pi * t)), 28, ["Line"] * 4),
        (BAR, lambda t: pose(10 * t * t * (3 - 2 * t)), 28, ["Line"] * 4),
        (BAR, lambda t: pose(40 * (t - 0.37) ** 3), 8 + 80 * (0.63**3 + 0.37**3), ["Line"] * 4),
        (BAR, lambda t: pose(20 * min(t, 0.3), 10 * max(t - 0.6, 0)), 20 + 16, ["Line"] * 6),
        (BAR, lambda t: pose(angle=2 * pi * t), (50 - 9) * pi, ["Circle"] * 2),
        (BAR, lambda t: pose(angle=5 * pi * t), (50 - 9) * pi, ["Circle"] * 2),
        (d.circle(2), lambda t: pose(angle=3 * t), 4 * pi, ["Circle"]),
        (d.circle(1, 5), lambda t: pose(angle=pi * t), 11 * pi, ["Circle"] * 4),
        (d.circle(1), lambda t: pose(10 * t, 0, -10 * t), 20 + pi, ["Circle"] * 2 + ["Line"] * 2),
        (d.polyline((0, 0), (6, 0)), lambda t: pose(angle=t), 18, ["Circle", "Line", "Line"]),
        (d.polygon((0, 0), (4, 0), (3, 1)), lambda t: pose(angle=2 * pi * t), 16 * pi, ["Circle"]),
        (RING, lambda t: pose(2 * t), 25 * pi + 20 - 18 * np.arccos(1 / 3) + 32**0.5, ["Circle"] * 4 + ["Line"] * 2),
    ],
    ids=[
        "rests",
        "slides",
        "shifts",
        "reverses",
        "eases",
        "stalls",
        "stops and turns",
        "goes round",
        "goes round and round",
        "spins in place",
        "orbits",
        "rolls",
        "wipes",
        "pivots on a corner",
        "ring",
    ],
)
def test_closed_forms(profile, motion, area, kinds):
    result = env.swept_region(profile, motion)
    assert brute.form_fault(result, 1e-3) is None
    assert (result.Area, d.kinds(result)) == (approx(area, rel=1e-7), kinds)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_a_sliding_ladder_sweeps_an_astroid(tolerance):
    result = env.swept_region(d.polyline((0, 0), (10, 0)), ladder, tolerance=tolerance)
    assert d.area(result) == approx(300 * pi / 32, abs=15 * tolerance)
    for angle in np.linspace(0, pi / 2, 31):
        point = Part.Vertex(10 * cos(angle) ** 3, 10 * sin(angle) ** 3, 0)
        assert point.distToShape(result.Wires[0])[0] <= tolerance


def test_a_translation_is_a_minkowski_sum():
    profile, path = d.face(d.wavy(1, 3), d.circle(0.8)), d.bezier((0, 0), (4, 6), (1, -6), (3, 1))
    swept = env.swept_region(profile, lambda t: pose(*path.valueAt(t)[:2]), tolerance=1e-5)
    assert d.area(swept) == approx(d.area(env.minkowski_sum(path, profile, tolerance=1e-5)), abs=1e-3)


def test_scaling_and_shear():
    def growing(t):
        return App.Matrix(1 + t, 0, 0, 10 * t, 0, 1 + t, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1)

    def shearing(t):
        return App.Matrix(1, t, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1)

    slope = np.arcsin(0.1)
    hull = (pi / 2 - slope) + 4 * (pi / 2 + slope) + 3 * np.sqrt(99)
    assert env.swept_region(d.circle(1), growing).Area == approx(hull, rel=1e-7)
    assert env.swept_region(d.rectangle(4, 2, -2, -1), shearing).Area == approx(9, rel=1e-7)


@pytest.mark.parametrize(
    "profile",
    [d.letters("e", 4), d.face(d.wavy(2, 4), d.wavy(3, 1.5)), d.spline([(0, 0), (2, 2), (4, -1), (5, 1)])],
    ids=["letter", "spline with a hole", "open"],
)
def test_against_brute_force(profile):
    def motion(t):
        return pose(2 * t, 0.5 * sin(4 * t), 0.9 * t)

    result = env.swept_region(profile, motion)
    assert brute.form_fault(result, 1e-3) is None
    assert brute.sweep_fault(result, profile, motion, 1e-3) is None


def test_the_judge_sees_a_profile_that_is_slightly_too_large():
    result = env.swept_region(d.circle(1.003, 5), lambda t: pose(angle=t))
    assert brute.sweep_fault(result, d.face(d.circle(1, 5)), lambda t: pose(angle=t), 1e-3)


def test_a_motion_with_noise_of_its_own_is_followed():
    result = env.swept_region(BAR, lambda t: pose(round(3 * sin(t), 8), round(3 * t, 8), round(t, 8)))
    exact = env.swept_region(BAR, lambda t: pose(3 * sin(t), 3 * t, t))
    assert d.area(result) == approx(d.area(exact), abs=1e-3 * exact.Length)


def test_the_motion_acts_in_global_coordinates_and_in_any_plane():
    frame = App.Placement(V(300, -200, 50), V(1, 2, 3), 70)
    profile = BAR.copy()
    profile.Placement = frame
    result = env.swept_region(profile, lambda t: frame.multiply(pose(angle=2 * pi * t)).multiply(frame.inverse()))
    assert result.Area == approx(41 * pi, rel=1e-7) and (result.Faces[0].CenterOfMass - frame.Base).Length < 1e-6


def test_a_line_sweeps_the_plane_that_it_moves_in():
    result = env.swept_region(d.polyline((0, 0), (3, 0)), lambda t: App.Placement(V(0, 0, 2 * t), App.Rotation()))
    assert result.Area == approx(6, rel=1e-9)


def test_the_untrimmed_envelope_has_the_swallowtail_of_a_parabolas_offset():
    result = env.swept_region(d.circle(1), lambda t: pose(4 * t - 2, (4 * t - 2) ** 2), trimmed=False, tolerance=1e-5)
    cusps = [part.Point for part in result.childShapes() if part.ShapeType == "Vertex"]
    x = np.sqrt(2 ** (2 / 3) - 1) / 2
    assert sorted(p.x for p in cusps) == approx([-4 * x**3, 4 * x**3], abs=1e-5)
    assert [p.y for p in cusps] == approx([3 * x * x + 0.5] * 2, abs=1e-5)
    assert d.kinds(result) == ["BSplineCurve"] * 4


@pytest.mark.parametrize(
    ("motion", "message"),
    [
        (lambda t: pose(3 * (t > 0.4)), "jumps near time 0.4"),
        (lambda t: App.Placement(V(0, 0, t), App.Rotation()), "out of its plane"),
        (lambda t: App.Matrix(1 - t, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1), "flattens"),
        (lambda t: pose(float("nan")), "not finite"),
        (lambda t: 1 / 0, "ZeroDivisionError"),
        (lambda t: V(t), "Placement or a Matrix"),
        (pose(), "must be a function"),
    ],
    ids=["jump", "lift", "flat", "nan", "raises", "vector", "placement"],
)
def test_what_is_no_motion_is_refused(motion, message):
    with pytest.raises(env.InputError, match=message):
        env.swept_region(BAR, motion)
