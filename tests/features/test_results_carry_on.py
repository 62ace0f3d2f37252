"""Results are padded, extruded and exported with their curves intact, and keep their numbering when things change."""

import drawing as d
import FreeCAD as App
import Import
import numpy as np
import Part
import pytest
from pytest import approx

import envelope_wb as env
from features.samples import add

V = App.Vector


def plate():
    """With lines, arcs and splines, a hole and an island."""
    return Part.Compound([d.face(d.rectangle(30, 24, -15, -12), d.wavy(1)), d.face(d.circle(2))])


def lid_area(prism, height):
    """OCC's own `Area` and `Volume` can miss by a per cent where a spline has many spans."""
    return d.area(Part.Compound([face for face in prism.Faces if face.BoundBox.ZMin == approx(height, abs=1e-3)]))


@pytest.fixture(params=["faces", "wires"])
def result(request, document):
    return env.make_offset(add(document, plate()), distance=0.5, output=request.param)


def test_extrude(document, result):
    extrusion = document.addObject("Part::Extrusion")
    extrusion.Base, extrusion.DirMode, extrusion.LengthFwd, extrusion.Solid = result, "Normal", 2, True
    document.recompute()
    assert extrusion.Shape.isValid() and len(extrusion.Shape.Solids) == 2
    assert lid_area(extrusion.Shape, 2) == approx(d.area(env.offset(plate(), 0.5)), rel=1e-6)
    assert extrusion.Shape.BoundBox.ZMax == approx(2)


@pytest.mark.parametrize("output", ["faces", "wires"])
def test_a_pad_through_a_binder_follows_the_distance(document, output):
    source = add(document, plate().Faces[0])
    offset, body = env.make_offset(source, distance=0.5, output=output), document.addObject("PartDesign::Body")
    binder = body.newObject("PartDesign::SubShapeBinder", "Binder")
    binder.Support, binder.MakeFace = [(offset, "")], False  # In the weekly build, its own faces would fill the hole.
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = binder, 2
    for offset.Distance in (0.5, 0.8):
        document.recompute()
        assert pad.Shape.isValid()
        assert lid_area(pad.Shape, 2) == approx(d.area(env.offset(source, offset.Distance)), rel=1e-6)
        assert set(d.kinds(pad.Shape)) == {"Line", "Circle", "BSplineCurve"}


def apart(shape, other):
    points = [edge.valueAt(np.dot(edge.ParameterRange, (0.3, 0.7))) for edge in shape.Edges]
    return max(Part.Vertex(point).distToShape(Part.Compound(other.Edges))[0] for point in points)


def test_step(result, tmp_path):
    Import.export([result], str(tmp_path / "result.step"))
    back = Part.read(str(tmp_path / "result.step"))
    assert back.isValid() and len(back.Faces) == len(result.Shape.Faces)
    assert d.kinds(back) == d.kinds(result.Shape) and apart(back, result.Shape) < 1e-6


def test_dxf(result, tmp_path):
    path, copy = str(tmp_path / "result.dxf"), App.newDocument()
    Import.writeDXFObject([result], path, 14, False)
    Import.readDXF(path, copy.Name)
    back = Part.Compound([obj.Shape for obj in copy.Objects if obj.isDerivedFrom("Part::Feature")])
    assert d.kinds(back) == d.kinds(result.Shape) and apart(back, result.Shape) < 1e-3


@pytest.mark.parametrize("method", ["fitted", "exact"])
def test_a_pipe_goes_through_step_and_into_a_body(document, tmp_path, method):
    spine = add(document, d.bezier((0, 0, 0), (10, 0, 0), (10, 10, 5), (20, 10, 5)))
    pipe = env.make_pipe(spine, radius=1, method=method)
    Import.export([pipe], str(tmp_path / "pipe.step"))
    back = Part.read(str(tmp_path / "pipe.step"))
    assert back.isValid() and len(back.Solids) == 1 and len(back.Faces) == len(pipe.Shape.Faces)
    assert back.Volume == approx(np.pi * spine.Shape.Length, rel=2e-3)
    body = document.addObject("PartDesign::Body")
    body.BaseFeature = pipe
    document.recompute()
    assert body.Shape.Volume == approx(pipe.Shape.Volume)


def numbering(shape):
    """Where each face, wire, edge and vertex is."""
    return [[tuple(part.CenterOfMass) for part in parts] for parts in (shape.Faces, shape.Wires, shape.Edges)] + [
        [tuple(vertex.Point) for vertex in shape.Vertexes]
    ]


def turned(shape, change):
    return d.moved(shape, scale=1 + change / 10, angle=5 * change)


ELL = d.polygon((0, 0), (9, 0), (9, 3), (3, 3), (3, 8), (0, 8))
CHANGING = {
    "a distance": lambda c: env.offset(plate(), 0.5 + c),
    "an inward distance": lambda c: env.offset(d.letters("B8g"), -0.1 + c / 10),
    "a turned source": lambda c: env.offset(turned(plate(), c), 0.5),
    "loose edges": lambda c: env.offset(turned(ELL, c).Edges, 1, join="mitre"),
    "a smooth outline": lambda c: env.offset(turned(d.wavy(2), c), 0.3 + c),
    "a sum's shape": lambda c: env.minkowski_sum(turned(ELL, c), d.polygon((0, 0), (1, 0.3), (0.4, 1))),
    "a sum's round tool": lambda c: env.minkowski_sum(turned(plate(), c), d.ellipse(0.6 + c, 0.3)),
    "a sum's turned tool": lambda c: env.minkowski_sum(ELL, turned(d.ellipse(1, 0.5), c)),
    "a fit": lambda c: env.minkowski_difference(turned(ELL, c), d.circle(1 + c)),
    "a sweep": lambda c: env.swept_region(turned(d.rectangle(2, 1, 5, 1), c), env.motions.rotation(70 + c)),
    "a gear": lambda c: env.gear(1 + c / 10, 12, shift=0.3 + c),
    "a pipe": lambda c: env.pipe(turned(ELL, c), 0.4 + c, bend=1),
}


@pytest.mark.parametrize("changed", CHANGING)
def test_small_changes_keep_the_numbering(changed):
    first, *others = (numbering(CHANGING[changed](change)) for change in (0, 0.003, -0.003))
    for other in others:
        for before, after in zip(first, other):
            assert np.array(after) == approx(np.array(before), abs=0.05)
