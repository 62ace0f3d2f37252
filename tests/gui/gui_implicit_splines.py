"""The implicit spline's command, and the options that all implicit commands share."""

from pytest import approx

from features.samples import add_rectangle, bounds
from gui.driver import click, press, run, text, type_into, widget


def test_levels_and_domains_are_drawn_on_request(document):
    spline = run("Envelope_ImplicitSpline", add_rectangle(document, 10, 6))
    assert (len(spline.Shape.Edges), text("Pieces"), text("ExactCoefficients")) == (4, "12", "12")
    assert not widget("UseLevelStep").isVisible()
    type_into("Levels", "2")
    click("UseLevelStep")
    assert bounds(spline.Shape) == approx((-2, -2, 0, 12, 8, 0), abs=1e-6)
    type_into("LevelStep", "2")
    assert "left out" in spline.Notice
    click("Domains")
    assert len(spline.Shape.Wires) == 12
    colours = spline.ViewObject.LineColorArray
    assert len(colours) == len(spline.Shape.Edges)
    assert colours.count(spline.ViewObject.LineColor) == spline.ZeroEdges == 4
    press("Ok")
