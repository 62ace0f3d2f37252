"""What is particular to the commands for circles and for light."""

import math

from drawing import area, bezier
from pytest import approx

from features.samples import add, add_circle, add_line, bounds
from gui.driver import click, run, text, type_into, widget


def test_light_is_parallel_until_it_gets_a_source(document):
    caustic = run("Envelope_Caustic", add_circle(document, 6))
    assert bounds(caustic.Shape)[4] == approx(6, abs=2e-3)
    click("UseSource")
    assert not widget("Direction").isVisible()
    assert (len(caustic.Shape.Edges), len(caustic.Shape.Vertexes)) == (0, 1)
    type_into("Source.x", "4")
    assert "run to infinity" in text("Message")
    click("UseReach")
    assert text("Message") is None


def test_radii_are_typed_one_by_one(document):
    region = run("Envelope_CircleEnvelope", add_line(document, (0, 0, 0), (10, 0, 0)))
    type_into("Radii[1]", "1")
    assert area(region.Shape) == approx(20 + math.pi)


def test_a_zone_says_how_many_scales_it_needs(document):
    zone = run("Envelope_ToleranceZone", add(document, bezier((0, 0), (10, 0), (10, 10))))
    click("Scales", "Add")
    assert "3 poles" in text("Message")
    click("Scales", "Add")
    type_into("Scales[0]", "0")
    assert bounds(zone.Shape)[0] == approx(0, abs=2e-3)
