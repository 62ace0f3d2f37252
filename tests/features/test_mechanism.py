"""What every parametric object does, tried on a small tool with every kind of field."""

import inspect
import math

import FreeCAD as App
import Part
import pytest
from pytest import approx

from envelope_wb import InputError
from envelope_wb.features import fields
from envelope_wb.formats import FORMAT_VERSION
from features.samples import Fan, add, add_line, add_rectangle, bounds, make_beads, make_fan


def reopened(document, folder):
    path = str(folder / "saved.FCStd")
    document.saveAs(path)
    App.closeDocument(document.Name)
    return App.openDocument(path)


def moved(x=0, y=0, z=0, turn=0):
    return App.Placement(App.Vector(x, y, z), App.Rotation(turn, 0, 0))


def test_each_option_reaches_the_function(document):
    options = {"copies": 2, "step_angle": 90, "lift": -4, "scale": 2, "clockwise": True, "pivot": (1, 0, 0)}
    fan = make_fan(add_line(document), **options)
    assert bounds(fan.Shape) == approx((1, -4, -4, 5, 0, -4))
    assert (fan.TotalLength.Value, fan.Pieces) == approx((8, 1))

    fan.Keep, fan.UsePivot = "Vertices", False
    document.recompute()
    assert not fan.Shape.Edges
    assert bounds(fan.Shape) == approx((0, -6, -4, 6, 0, -4))


def test_make_shows_its_arguments():
    assert str(inspect.signature(make_fan)).startswith("(source, *, copies=1, step_angle=90.0, lift=0.0,")
    assert "step_angle: Between copies." in make_fan.__doc__


def test_make_takes_quantities(document):
    assert make_fan(add_line(document), lift=App.Units.Quantity("1 in")).Lift.Value == approx(25.4)


@pytest.mark.parametrize(
    "option, value, complaint",
    [
        ("reach", -1, "at least 0"),
        ("copies", 51, "at most 50"),
        ("copies", 1.5, "whole number"),
        ("lift", math.nan, "finite number"),
        ("lift", "2", "finite number"),
        ("lift", App.Units.Quantity("2 deg"), "in mm"),
        ("clockwise", 1, "True or False"),
        ("keep", "edges", "one of None, 'vertices'"),
        ("pivot", 3, "a point"),
        ("pivot", (math.inf, 0, 0), "finite point"),
    ],
)
def test_a_wrong_option_is_refused_and_adds_nothing(document, option, value, complaint):
    line = add_line(document)
    with pytest.raises(InputError, match=complaint):
        make_fan(line, **{option: value})
    assert document.Objects == [line]


def test_an_optional_number_is_none_while_it_is_off(document):
    beads = make_beads(add_line(document), radii=[1, App.Units.Quantity("0.2 cm")], scale=None)
    assert (beads.UseHole, beads.Hole.Value, beads.UseScale, beads.Scale) == (False, 0.1, False, 1)
    assert [edge.Curve.Radius for edge in beads.Shape.Edges] == [1, 2]
    beads.UseHole, beads.Scale = True, 0.5
    document.recompute()
    assert [edge.Curve.Radius for edge in beads.Shape.Edges] == [1, 2, 0.1, 0.1]
    assert make_beads(document.Line).UseScale


@pytest.mark.parametrize(
    "options, complaint",
    [
        ({"radii": 2}, "a list of lengths"),
        ({"radii": "12"}, "a list of lengths"),
        ({"radii": [1]}, "2 or more"),
        ({"radii": [1, -1]}, "at least 0"),
        ({"hole": -1}, "at least 0"),
        ({"spread": 1.1}, "at most 1"),
    ],
)
def test_wrong_lists_and_optional_numbers_are_refused(document, options, complaint):
    with pytest.raises(InputError, match=complaint):
        make_beads(add_line(document), **options)


def test_a_refusal_updates_only_the_outputs_that_it_brings(document):
    line = add_line(document)
    beads = make_beads(line)
    line.Shape = Part.makeLine((0, 0, 0), (0.3, 0, 0))
    document.recompute()
    assert beads.getStatusString() == "A bead is too large."
    assert (beads.Largest.Value, beads.Places, len(beads.Shape.Edges)) == (approx(0.3), [0, 2], 2)


def test_a_plot_is_saved_with_its_gaps(document, tmp_path):
    make_beads(add_line(document), radii=(0.1, 0.2, 0.3))
    beads = reopened(document, tmp_path).Beads
    series = {"Bead": ([0, 1, 2], [0.1, 0.2, 0.3]), "Hole": ([0, 1, 2], [math.inf] * 3)}
    assert beads.Proxy.outputs[-1].read(beads) == series
    assert beads.State == ["Up-to-date"]


def test_a_notice_is_kept_with_its_result(document, tmp_path):
    fan = make_fan(add_line(document), copies=0)
    fan.Lift = 2
    document.recompute()
    fan = reopened(document, tmp_path).Fan
    assert fan.Notice == "No copies at 2 mm."
    fan.Copies = 1
    fan.recompute()
    assert fan.Notice == ""


def test_wrong_sources_are_refused(document):
    with pytest.raises(InputError, match="Part.show"):
        make_fan(Part.makeCircle(1))
    with pytest.raises(InputError, match="source is empty"):
        make_fan([])
    with pytest.raises(InputError, match="several documents"):
        make_fan([add_line(document), add_line(App.newDocument())])


def test_picks_keep_their_order(document):
    sketch, line = add_rectangle(document), add_line(document)
    fan = make_fan([(sketch, ("Edge2", "Edge1")), line, (sketch, "Edge3")])
    assert [edge.Length for edge in fan.Shape.Edges] == approx([6, 10, 2, 10])


def test_outputs_are_read_only_and_leave_the_object_computed(document):
    fan = make_fan(add_line(document))
    assert fan.getEditorMode("TotalLength") == ["ReadOnly"]
    assert fan.State == ["Up-to-date"]


def test_follows_its_source_and_an_expression(document):
    line = add_line(document)
    fan = make_fan(line)
    fan.setExpression("Lift", "Line.Placement.Base.y * 2")
    line.Placement = moved(y=5)
    document.recompute()
    assert bounds(fan.Shape) == approx((1, 5, 10, 3, 5, 10))


@pytest.mark.parametrize("by_path", [False, True])
def test_follows_moved_containers(document, by_path):
    part, body = document.addObject("App::Part", "Part"), document.addObject("PartDesign::Body", "Body")
    sketch = add_rectangle(document)
    body.addObject(sketch)
    part.addObject(body)
    body.Placement = moved(z=1)
    fan = make_fan((part, "Body.Sketch.Edge1") if by_path else (sketch, "Edge1"))
    assert fan.Source == [(sketch, ("Edge1",))]
    assert bounds(fan.Shape) == approx((0, 0, 1, 10, 0, 1))

    part.Placement = moved(x=20, turn=90)
    document.recompute()
    assert bounds(fan.Shape) == approx((20, 0, 1, 20, 10, 1))

    part.removeObject(body)
    document.recompute()
    assert bounds(fan.Shape) == approx((0, 0, 1, 10, 0, 1))


def test_follows_containers_that_come_later_and_ignores_the_others(document, tmp_path):
    make_fan(add_line(document))
    document = reopened(document, tmp_path)
    inner, outer, other = (document.addObject("App::Part") for _ in range(3))
    inner.addObject(document.Line)
    outer.addObject(inner)
    other.Placement = moved(z=9)
    assert "Touched" not in document.Fan.State
    outer.Placement = moved(z=2)
    document.recompute()
    assert bounds(document.Fan.Shape) == approx((1, 0, 2, 3, 0, 2))


def test_follows_its_container_again_when_its_deletion_is_undone(document):
    part, line = document.addObject("App::Part", "Part"), add_line(document)
    part.addObject(line)
    make_fan(line)
    document.openTransaction("Delete")
    document.removeObject("Fan")
    part.Placement = moved(z=1)
    document.commitTransaction()
    document.undo()
    document.recompute()
    part.Placement = moved(z=2)
    document.recompute()
    assert bounds(document.Fan.Shape) == approx((1, 0, 2, 3, 0, 2))


def test_follows_a_container_that_an_expression_moves(document):
    part, line = document.addObject("App::Part", "Part"), add_line(document)
    part.addObject(line)
    fan = make_fan(line)
    part.setExpression("Placement.Base.z", "7 mm")
    document.recompute()
    assert bounds(fan.Shape) == approx((1, 0, 7, 3, 0, 7))


def test_follows_a_link(document):
    part, link = document.addObject("App::Part", "Part"), document.addObject("App::Link", "Link")
    line = add_line(document)
    part.addObject(line)
    link.LinkedObject = part
    fan = make_fan((link, "Line.Edge1"))
    link.Placement, line.Placement = moved(y=4), moved(z=2)
    document.recompute()
    assert bounds(fan.Shape) == approx((1, 4, 2, 3, 4, 2))


def test_stays_on_its_source_inside_the_same_container(document):
    part, line = document.addObject("App::Part", "Part"), add_line(document)
    part.addObject(line)
    part.Placement = moved(x=20, turn=90)
    fan = make_fan(line)
    part.addObject(fan)
    document.recompute()
    assert fan.isValid()
    assert bounds(Part.getShape(part, "Fan.")) == approx((20, 1, 0, 20, 3, 0))


def test_keeps_its_own_placement(document):
    fan = make_fan(add_line(document))
    fan.Placement, fan.Lift = moved(y=9), 1
    document.recompute()
    assert bounds(fan.Shape) == approx((1, 9, 1, 3, 9, 1))


def test_is_one_undo_step(document):
    line = add_line(document)
    make_fan(line, copies=3, lift=2)
    assert document.UndoNames == ["Fan"]
    document.undo()
    assert document.Objects == [line]
    document.redo()
    document.Fan.Copies = 4
    document.recompute()
    assert document.Fan.TotalLength.Value == approx(8)


def test_joins_the_callers_transaction(document):
    line = add_line(document)
    document.openTransaction("Both")
    make_fan(make_fan(line))
    document.commitTransaction()
    assert document.UndoNames == ["Both"]


def test_a_failure_marks_the_object_and_keeps_the_last_result(document):
    fan = make_fan(add_line(document))
    fan.Reach, fan.Copies = 2, 2
    document.recompute()
    assert not fan.isValid()
    assert fan.getStatusString() == "The source is out of reach at (3.0, 0.0, 0.0)."
    assert (fan.Shape.Length, fan.TotalLength.Value) == approx((2, 2))

    fan.Reach = 3
    document.recompute()
    assert fan.isValid()
    assert fan.Shape.Length == approx(4)


def test_a_deleted_source_is_an_error_until_undone_or_replaced(document):
    kept, doomed = add_line(document), add(document, Part.makeLine((0, 0, 0), (0, 5, 0)), "Doomed")
    fan = make_fan([kept, doomed])
    document.openTransaction("Delete")
    document.removeObject("Doomed")
    document.commitTransaction()
    document.recompute()
    assert "'Doomed' was deleted" in fan.getStatusString()
    assert fan.Shape.Length == approx(7)

    document.undo()
    document.recompute()
    assert fan.isValid()

    document.redo()
    document.recompute()
    assert not fan.isValid()
    fan.Source = [(kept, "")]
    document.recompute()
    assert fan.isValid()
    assert fan.Shape.Length == approx(2)


def test_a_lost_edge_is_named(document):
    sketch = add_rectangle(document)
    fan = make_fan((sketch, "Edge4"))
    sketch.delGeometry(3)
    document.recompute()
    assert "Edge4" in fan.getStatusString()


def test_survives_save_and_reopen(document, tmp_path):
    part, line = document.addObject("App::Part", "Part"), add_line(document)
    part.addObject(line)
    make_fan(line, copies=2, keep="vertices", pivot=(1, 0, 0))
    document.recompute()
    document = reopened(document, tmp_path)
    assert document.Fan.State == ["Up-to-date"]
    assert document.Fan.getEditorMode("FormatVersion") == ["Hidden"]

    document.Part.Placement = moved(z=3)
    document.recompute()
    assert not document.Fan.Shape.Edges
    assert bounds(document.Fan.Shape) == approx((1, 0, 3, 3, 2, 3))


def test_an_older_object_gains_later_options_and_choices(document, tmp_path, monkeypatch):
    make_fan(add_line(document), keep="vertices")
    more_choices = fields.Choice("Keep", "", choices={"Edges": "edges", "Everything": None, "Vertices": "vertices"})
    monkeypatch.setattr(Fan, "options", (more_choices, fields.Length("Wall", "", default=2.5)))
    fan = reopened(document, tmp_path).Fan
    assert fan.Wall.Value == 2.5
    assert fan.Keep == "Vertices"
    assert fan.getEnumerationsOfProperty("Keep") == ["Edges", "Everything", "Vertices"]


def test_a_choice_from_a_later_release_is_kept_and_refused(document, tmp_path):
    fan = make_fan(add_line(document))
    fan.Keep = ["Everything", "Vertices", "Faces"]
    fan.Keep = "Faces"
    fan = reopened(document, tmp_path).Fan
    fan.recompute()
    assert "has no keep 'Faces'" in fan.getStatusString()


def test_an_object_from_a_later_release_keeps_its_shape(document):
    fan = make_fan(add_line(document))
    fan.FormatVersion, fan.Copies = FORMAT_VERSION + 1, 2
    document.recompute()
    assert "newer version" in fan.getStatusString()
    assert fan.Shape.Length == approx(2)
