"""The commands for shapes that move in space."""

import Part

from features.samples import add, add_line
from gui.driver import click, press, run, text, type_into


def test_a_cutter_follows_a_path_and_may_leave_its_ends_open(document):
    made = run("Envelope_ToolEnvelope", add(document, Part.makeSphere(2)), add_line(document, (0, 0, 0), (10, 0, 0)))
    assert len(made.Shape.Solids) == 1
    click("Ends")
    press("Ok")
    assert made.isValid() and made.Shape.Faces and not made.Shape.Solids


def test_a_cutter_that_runs_into_its_own_track_says_so(document):
    screw = run("Envelope_ScrewMotion")
    type_into("Pitch", "1 mm")
    press("Ok")
    ball = add(document, Part.makeSphere(2))
    ball.Placement.Base = (8, 0, 0)
    run("Envelope_ToolEnvelope", ball, screw)
    assert "crosses itself" in text("Message")
    press("Ok")


def test_a_tilted_path_hides_its_axes_when_it_has_a_guide(document):
    motion = run(
        "Envelope_TiltedMotion", add_line(document, (0, 0, 0), (9, 0, 0)), add_line(document, (0, 0, 5), (9, 4, 5))
    )
    assert motion.isValid() and text("FirstAxis") is None
    press("Ok")
