"""A click on a part of a cutter picks its solid."""

import FreeCAD as App
import Part
import pytest
from pytest import approx

import envelope_wb as env
from features.samples import add, add_line, bounds


@pytest.mark.parametrize("names", ["Face1", ("Face1", "Face2"), "Edge1"])
def test_a_part_stands_for_the_solid(document, names):
    cutter, path = add(document, Part.makeCylinder(1, 4)), add_line(document)
    made = env.make_tool_envelope((cutter, names), path)
    assert bounds(made.Shape) == approx(bounds(env.make_tool_envelope(cutter, path).Shape))


def test_of_several_solids_it_stands_for_its_own(document):
    rack = add(document, Part.Compound([Part.makeSphere(1), Part.makeSphere(2, App.Vector(0, 9, 0))]))
    rack.Placement.Base = App.Vector(0, 0, 5)
    made = env.make_tool_envelope((rack, "Face2"), add_line(document))
    assert bounds(made.Shape) == approx((-2, 7, 3, 4, 11, 7), abs=1e-3)
