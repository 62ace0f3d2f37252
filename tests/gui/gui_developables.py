"""The commands for developable surfaces."""

import math

import FreeCAD as App
import Part
from pytest import approx

from features.samples import add, add_circle
from gui.driver import marked_points, press, run, text, type_into


def test_a_cone_between_rails_is_unrolled_and_its_pattern_follows_them(document):
    top = add_circle(document, 5, (0, 0, 12))
    cone = run("Envelope_Developable", add_circle(document, 10), top)
    press("Ok")
    pattern = run("Envelope_Unroll", cone)
    press("Ok")
    assert pattern.Shape.Area == approx(15 * 13 * math.pi, rel=1e-4)
    top.Radius = 10
    document.recompute()
    assert pattern.Shape.Area == approx(20 * 12 * math.pi, rel=1e-4)


def test_a_tangent_strip_that_would_fold_says_how_wide_it_may_be(document):
    ball, rim = add(document, Part.makeSphere(10)), add(document, Part.makeCircle(8, App.Vector(0, 0, 6)))
    run("Envelope_TangentDevelopable", (ball, "Face1"), rim)
    assert text("Message") is None
    type_into("Left", "20 mm")
    assert "13.33 mm" in text("Message") and marked_points()
    press("Cancel")
