"""The objects for conjugate profiles, gears, cycloidal discs and cams."""

from math import pi
from pathlib import Path

import FreeCAD as App
import pytest
from pytest import approx

import envelope_wb as env


def test_a_gear_follows_its_options_and_keeps_its_shape_when_it_fails(document):
    gear = env.make_gear(3, 18, shift=0.5)
    assert (gear.PitchDiameter.Value, len(gear.Shape.Edges)) == (54, 72)
    gear.Teeth, gear.Shift = 4, -0.5
    document.recompute()
    assert "cuts the teeth off" in gear.getStatusString() and len(gear.Shape.Edges) == 72


def test_a_disc_tells_of_undercut(document):
    assert env.make_cycloidal_disc().Notice == ""
    assert "undercut" in env.make_cycloidal_disc(12, 40, 7, 3).Notice


def test_a_cam_saves_its_table_as_text_and_reports(document):
    rows = [("rise", 100 / 3, 4, "3-4-5"), ("dwell", 20), ("return", 90)]
    cam, plain = env.make_disc_cam(30, rows), env.disc_cam(30, rows)
    assert cam.Table == ["rise 33.333333333333336 4 3-4-5", "dwell 20", "return 90 cycloidal"]
    assert (cam.PressureAngle.Value, cam.CurvatureRadius.Value) == (plain.pressure_angle, plain.curvature_radius)
    assert (cam.LeastRadius.Value, cam.Undercut) == (30, False)
    cam.Follower = "Flat"
    document.recompute()
    assert cam.Undercut and len(cam.Points) == 1 and "undercut" in cam.Notice


def test_a_cam_that_was_saved_without_its_least_radius_shows_it():
    saved = App.openDocument(str(Path(__file__).parent / "documents" / "version-1-mechanisms.FCStd"))
    radii = [(cam.LeastRadius, cam.BaseRadius) for cam in saved.Objects if hasattr(cam, "CurvatureRadius")]
    App.closeDocument(saved.Name)
    assert radii and all(least == base for least, base in radii)


def test_a_table_is_never_evaluated(document, tmp_path):
    cam, text = env.make_disc_cam(), f"dwell open({str(tmp_path / 'made')!r},'w').write('x')"
    cam.Table = [text]
    document.recompute()
    assert "Row 1 of the table" in cam.getStatusString()
    with pytest.raises(env.InputError, match="Row 1"):
        env.make_disc_cam(table=[text])
    assert document.Objects == [cam] and not list(tmp_path.iterdir())


def test_a_conjugate_profile_follows_its_motion_and_its_blank(document):
    pin, blank = document.addObject("Part::Circle"), document.addObject("Part::Circle")
    pin.Radius, pin.Placement.Base.x, blank.Radius = 1, 5, 8
    document.recompute()
    mate = env.make_conjugate_profile(pin, turn := env.make_rotation_motion(angle=360))
    assert mate.Shape.Area == approx(16 * pi)
    mate.Blank, turn.Angle = [(blank, "")], 180
    document.recompute()
    assert mate.Shape.Area == approx((64 - 10 - 1) * pi)
