"""The commands that implicitize a curve and an envelope."""

import Part
from pytest import approx

from features.samples import add_rectangle
from gui.driver import choose, click, console, press, run, select, text, type_into


def test_implicitize_passes_through_picked_vertices(document):
    rectangle = add_rectangle(document, 10, 6)
    form = run("Envelope_Implicitize", rectangle)
    type_into("Degree", "2")
    choose("Method", "Weak")
    corner = rectangle.Shape.Vertexes[2]
    assert text("Coefficients") == "6" and form.Shape.distToShape(corner)[0] > 0.5
    select((rectangle, "Vertex3"))
    click("Through", "Add")
    assert form.Shape.distToShape(corner)[0] == approx(0, abs=1e-6)
    press("Ok")
    assert any("Through = [App.Vector(" in line for line in console())


def test_an_implicit_envelope_draws_its_levels_within_its_band(document):
    ball = document.addObject("Part::Feature", "Ball")
    ball.Shape = Part.makeSphere(5)
    form = run("Envelope_ImplicitEnvelope", ball)
    assert form.Shape.Edges[0].Curve.Radius == approx(5)
    type_into("Levels", "1")
    assert "Raise Band" in form.Notice
    type_into("Band", "1")
    assert not form.Notice and form.Shape.BoundBox.XMax > 5.8
    press("Ok")
