"""The commands for pipes and canals."""

import math

from pytest import approx

from features.samples import add_circle, add_line, add_rectangle
from gui.driver import choose, click, marked_points, press, run, text, type_into


def test_a_pipe_shows_its_safe_radius_even_when_it_is_refused(document):
    pipe = run("Envelope_Pipe", add_rectangle(document, 10, 6))
    assert "3.00 mm" in text("SafeRadius")
    type_into("Radius", "4 mm")
    assert "too large" in text("Message") and "3.00 mm" in text("SafeRadius") and marked_points()
    click("UseFraction")
    click("UseBend")
    type_into("Bend", "2 mm")
    assert (text("Radius"), text("Message")) == (None, None) and "1.00 mm" in text("OuterRadius")
    press("Ok")
    assert pipe.Shape.Volume == approx(math.pi * (16 + 4 * math.pi), rel=1e-6)


def test_a_canal_follows_its_radii(document):
    canal = run("Envelope_Canal", add_line(document, (0, 0, 0), (10, 0, 0)))
    thin = canal.Shape.Volume
    type_into("Radii[1]", "9 mm")
    assert "no real envelope" in text("Message")
    type_into("Radii[1]", "2 mm")
    choose("Method", "Exact")
    press("Ok")
    assert canal.isValid() and canal.Shape.Volume > thin


def test_both_commands_work_on_a_closed_spine_as_they_start(document):
    circle = add_circle(document, 10)
    for command in ("Envelope_Pipe", "Envelope_Canal"):
        made = run(command, circle)
        press("Ok")
        assert made.isValid() and len(made.Shape.Solids) == 1
