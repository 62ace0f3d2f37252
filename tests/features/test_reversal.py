"""An input whose direction matters can be turned round, and then acts as one that was drawn the other way."""

import FreeCAD as App
import Part
import pytest
from FreeCAD import Vector
from pytest import approx

import envelope_wb as env
from features.samples import SAVED_DOCUMENTS, add, add_circle, add_line, bounds

ARC = [Vector(8, 0, 6), Vector(0, 8, 6), Vector(-4.8, 6.4, 6)]

TOOLS = {
    "canal": ("Source", lambda d, arc: env.make_canal(arc, (0.5, 1.5))),
    "circles": ("Source", lambda d, arc: env.make_circle_envelope(arc)),
    "convolution": ("Source", lambda d, arc: env.make_convolution(arc, add_circle(d, 1))),
    "sweep": ("Motion", lambda d, arc: env.make_swept_region(add_circle(d, 1, (8, 0, 6)), arc)),
    "path": ("Path", lambda d, arc: env.make_path_motion(arc, traced_point=(0, 0, 0))),
    "guide": ("Guide", lambda d, arc: env.make_tilted_motion(add_line(d), arc)),
    "strip": ("Curve", lambda d, arc: env.make_tangent_developable(add(d, Part.makeSphere(10)), arc, left=1, right=3)),
}


@pytest.mark.parametrize(("name", "make"), TOOLS.values(), ids=TOOLS)
def test_reverse_is_as_drawing_the_other_way(document, name, make):
    obj, other = (make(document, add(document, Part.Arc(*points).toShape())) for points in (ARC, ARC[::-1]))
    assert bounds(obj.Shape) != approx(bounds(other.Shape), abs=0.01)
    setattr(obj, "Reverse" + name, True)
    document.recompute()
    assert bounds(obj.Shape) == approx(bounds(other.Shape), abs=2e-3)


def test_a_message_still_names_the_edges(document):
    canal = env.make_canal([add_line(document), add_line(document, (4, 0, 0), (9, 0, 0))])
    message, canal.ReverseSource = canal.getStatusString(), True
    document.recompute()
    assert "Edge1 of 'Line001'" in message and canal.getStatusString() == message


def test_an_object_from_before_gains_the_property(document):
    (path,) = [each for each in SAVED_DOCUMENTS if each.stem == "version-1-pipes"]
    assert App.openDocument(str(path)).Canal.ReverseSource is False
