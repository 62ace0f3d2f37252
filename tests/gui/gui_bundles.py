"""The commands for bundles and polylines."""

from pytest import approx

from envelope_wb.gui.plot import COLOURS
from features.samples import add_circle, add_line
from gui.driver import click, pixels, press, run, text, type_into


def test_a_bundle_shows_its_plot_and_its_clearance(document):
    bundle = run("Envelope_BundleClearance", add_circle(document, 10), add_line(document, (4, 0, -9), (4, 0, 9)))
    assert (bundle.Radius.Value, text("Clearance")) == (approx(3), None)
    assert all(len({x for x, _ in pixels("Profile", colour)}) > 50 for colour in COLOURS[1:3])
    click("UseRadii")
    type_into("Radii[0]", "3.5 mm")
    assert "overlap by 1 mm" in text("Description")
    press("Ok")


def test_a_polyline_counts_its_segments(document):
    run("Envelope_IsotopicPolyline", add_circle(document, 10))
    type_into("Tolerance", "0.1 mm")
    assert text("Segments") == "23"
    press("Ok")
