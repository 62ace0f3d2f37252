"""The mate of a rolling profile."""

from math import cos, pi, radians, tan

import FreeCAD as App
import numpy as np
import Part
import pytest
from api.mates import disc_error, gear_error, outline_points
from FreeCAD import Vector
from pytest import approx

import envelope_wb as env
from envelope_wb import notices


def test_a_pin_that_goes_all_round_encloses_a_cycloidal_disc():
    rolling = env.motions.circle_on_circle(12, 10, 6 * 360, inside=True)
    disc = env.conjugate_profile(Part.makeCircle(3, Vector(18, 0)), rolling, tolerance=1e-5)
    assert len(disc.Faces) == 1
    assert abs(disc_error(outline_points(disc, 200), 6, 20, 3, 2)).max() <= 1e-5


def test_a_rack_tooth_cuts_one_gap_in_any_plane():
    tip, heel = pi / 2 - 2.5 * tan(radians(20)), pi / 2 + 3 * tan(radians(20))
    corners = [Vector(9.5, -tip), Vector(15, -heel), Vector(15, heel), Vector(9.5, tip)]
    tooth, blank = Part.makePolygon([*corners, corners[0]]), Part.makeCircle(14, Vector(0, 0, 3))
    tooth.Placement = blank.Placement = place = App.Placement(Vector(5, -7, 40), Vector(1, 2, 3), 50)
    rolling = env.motions.compose(place.inverse(), env.motions.line_on_circle(12, (-70, 70)), place)
    mate = env.conjugate_profile(tooth, rolling, blank).transformed(place.inverse().Matrix)
    gap = [edge for edge in mate.Edges if edge.Length < 10]
    assert len(mate.Edges) == len(gap) + 1 and mate.BoundBox.ZLength < 1e-9
    assert abs(gear_error(outline_points(mate, edges=gap) * np.exp(1j * pi / 12), 2, 12, tip_rounding=0)).max() <= 1e-3


def test_a_pinion_shapes_the_involutes_of_an_internal_gear():
    pinion = env.gear(2, 18, addendum=1.25).translated(Vector(18, 0))
    ring = [Part.makeCircle(35), Part.makeCircle(45)]
    (mate,) = env.conjugate_profile(pinion, env.motions.circle_on_circle(18, 36, (-20, 20), inside=True), ring).Faces
    points = outline_points(mate, 100)
    flank = points[(abs(np.angle(points)) < pi / 36) & (abs(points) > 35.5) & (abs(points) < 37.5)]
    base, alpha = 36 * cos(radians(20)), radians(20)
    roll = np.arccos(base / abs(flank))
    wanted = pi / 72 + tan(alpha) - alpha - np.tan(roll) + roll
    assert len(flank) > 20 and base * abs(abs(np.angle(flank)) - wanted).max() <= 2e-3  # The pinion's error, and ours.


def test_what_is_enclosed_may_have_holes():
    pins = [Part.makeCircle(1, Vector(10, 0)), Part.makeCircle(1, Vector(4, 0))]
    mate = env.conjugate_profile(pins, env.motions.rotation(360))
    assert sorted(face.Area for face in mate.Faces) == approx([9 * pi, (81 - 25) * pi])


def test_an_empty_mate_says_why():
    pin, shift = Part.makeCircle(5), env.motions.translation((3, 0))
    with notices.collected() as told:
        mates = [env.conjugate_profile(pin, shift), env.conjugate_profile(pin, shift, Part.makeCircle(1))]
    assert [mate.Faces for mate in mates] == [[], []]
    assert "goes round nothing" in told[0] and "all of the blank" in told[1]


@pytest.mark.parametrize(
    "blank, words",
    [
        (Part.makeLine((0, 0, 0), (9, 0, 0)), "must be closed"),
        (Part.makeCircle(9, Vector(), Vector(1, 0, 1)), "parallel"),
    ],
)
def test_blanks_that_cannot_be(blank, words):
    with pytest.raises(env.InputError, match=words):
        env.conjugate_profile(Part.makeCircle(1), env.motions.translation((3, 0)), blank)
