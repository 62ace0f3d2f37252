"""What is particular to the commands on faces."""

import Part
from pytest import approx

from features.samples import add, bounds
from gui.driver import choose, click, run, text, type_into, widget


def test_an_offset_shows_its_limits_and_tells_of_a_fold(document):
    offset = run("Envelope_SphereEnvelope", add(document, Part.makeTorus(10, 3)))
    assert (offset.FrontLimit.Value, offset.BackLimit.Value) == approx((7, 3))
    assert not widget("Rows").isVisible()
    type_into("Radius[0]", "4")
    assert "back sheet folds" in text("Message")
    choose("Side", "Front")
    assert text("Message") is None
    assert bounds(offset.Shape)[5] == approx(7, abs=2e-3)
    click("Radius", "Add")
    assert widget("Rows").isVisible()


def test_a_silhouette_can_be_projected(document):
    outline = run("Envelope_Silhouette", add(document, Part.makeBox(1, 2, 3)))
    click("Projected")
    assert bounds(outline.Shape) == approx((0, 0, 0, 1, 0, 3), abs=1e-6)
