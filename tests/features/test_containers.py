"""The plain functions read a document object where the user sees it, as the parametric objects do."""

import FreeCAD as App
import pytest
from pytest import approx

import envelope_wb as env
from features.samples import add_circle, add_rectangle, bounds


@pytest.fixture
def part(document):
    part = document.addObject("App::Part", "Part")
    part.Placement = App.Placement(App.Vector(20, 0, 0), App.Rotation(90, 0, 0))
    return part


@pytest.mark.parametrize("spelling", ["bare", "list", "edges", "from the body", "from the part", "body"])
def test_a_sketch_in_a_moved_body_in_a_moved_part(document, part, spelling):
    body, sketch = document.addObject("PartDesign::Body", "Body"), add_rectangle(document, 10, 6)
    body.addObject(sketch)
    part.addObject(body)
    body.Placement.Base, sketch.Placement.Base = App.Vector(0, 0, 1), App.Vector(3, 0, 0)
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Reversed = sketch, True
    document.recompute()
    top = next(f"Face{n}" for n, face in enumerate(pad.Shape.Faces, 1) if face.BoundBox.ZMin > -1e-6)
    source = {
        "bare": sketch,
        "list": [sketch],
        "edges": (sketch, ("Edge1", "Edge2", "Edge3", "Edge4")),
        "from the body": (body, "Sketch."),
        "from the part": (part, "Body.Sketch."),
        "body": (body, top),
    }[spelling]
    for result in (env.offset(source, 1), env.make_offset(source).Shape):
        assert bounds(result) == approx((13, 2, 1, 21, 14, 1), abs=1e-6)


def test_a_tool_rides_on_its_global_placement(document, part):
    disc = add_circle(document, 1, (5, 5, 0))
    part.addObject(disc)
    assert bounds(env.minkowski_sum(add_rectangle(document, 10, 6), disc)) == approx((-1, -1, 0, 11, 7, 0), abs=1e-6)


def test_a_link_in_a_group_in_a_moved_part(document, part):
    link = part.newObject("App::DocumentObjectGroup", "Group").newObject("App::Link", "Link")
    link.LinkedObject, link.Placement.Base = add_circle(document, 1), App.Vector(5, 0, 0)
    document.recompute()
    assert bounds(env.offset(link, 1)) == approx((18, 3, 0, 22, 7, 0), abs=1e-6)


@pytest.mark.parametrize("has_objects", [True, False])
def test_a_copy_in_a_link_array_rides_on_its_own_placement(document, part, has_objects):
    array = part.newObject("App::Link", "Array")
    array.LinkedObject, array.ShowElement, array.ElementCount = add_circle(document, 1), False, 2
    array.PlacementList = [App.Placement(), App.Placement(App.Vector(7, 9, 0), App.Rotation())]
    array.ShowElement = has_objects
    document.recompute()
    total = env.minkowski_sum(add_rectangle(document, 10, 6), (array, "1.Edge1"))
    assert bounds(total) == approx((-1, -1, 0, 11, 7, 0), abs=1e-6)
