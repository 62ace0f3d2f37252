"""Every tool's result is taken through what its user does next: measuring, checking, cutting, filleting and STEP."""

import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
from measuring import Prism, Sum, points_of
from pytest import approx

from envelope_wb.features.catalogue import TOOLS
from features.jobs import jobs

V = App.Vector
SEED = 1
JOBS = jobs(SEED)

# A sheet has no normal at its tip, and so no offset.
POINTED = {"developable: cone"}


def test_every_tool_has_a_job():
    assert {name.split(":")[0] for name in JOBS} == {tool.function for tool in TOOLS}


@pytest.mark.parametrize("name", JOBS)
def test_the_next_steps_work(name, document, tmp_path):
    result = JOBS[name]()
    assert result.Edges and result.isValid()
    if result.Solids:
        check_solid(Sum(result), tmp_path)
    elif result.Faces and all(isinstance(face.Surface, Part.Plane) for face in result.Faces):
        check_solid(Prism(max(result.Faces, key=lambda face: face.Area), 4), tmp_path)
    elif result.Faces:
        check_sheets(result, tmp_path, thickens=name not in POINTED)
    else:
        check_curves(result, tmp_path)


def check_solid(true, folder):
    solid = true.shape
    assert max(each.miss() for each in (true, *true.faces)) < 1e-3
    solid.check(True)
    for number, (stock, point, normal) in enumerate(stocks(solid)):
        left = stock.cut(solid)
        assert left.isValid()
        # OCC may misjudge a volume along the edges of its own cut.
        wanted = approx(stock.Volume - true.volume_below(point, normal), abs=3e-3 * true.volume)
        assert left.Volume == wanted or Sum(left).volume == wanted
        if not number:
            check_fillet(left, point, normal)
    back = through_step(solid, folder)
    assert len(back.Solids) == 1 and back.Volume == approx(true.volume, rel=2e-3)


def check_sheets(shape, folder, thickens):
    for face in shape.Faces:
        assert Sum(face).miss() < 1e-3
        face.check(True)
        for stock, _, _ in stocks(face):
            parts = face.common(stock), face.cut(stock)
            assert all(part.Faces and part.isValid() for part in parts)
            assert sum(part.Area for part in parts) == approx(face.Area, rel=5e-3)
        if thickens:
            plate = face.copy().makeOffsetShape(0.05, 1e-4, fill=True)
            assert plate.isValid() and len(plate.Solids) == 1
    assert through_step(shape, folder).Area == approx(shape.Area, rel=2e-3)


def check_curves(shape, folder):
    edges = Part.Compound(shape.Edges)
    assert edges.Length == approx(d.length(edges), rel=1e-3)
    for edge in edges.Edges:
        edge.check(True)
    longest = max(edges.Edges, key=lambda edge: edge.Length)
    for stock, _, _ in stocks(longest):
        assert longest.common(stock).Length + longest.cut(stock).Length == approx(longest.Length, rel=1e-3)
    assert through_step(edges, folder).Length == approx(edges.Length, rel=1e-3)


def stocks(shape):
    """Blocks that hold all of a shape below a plane, with a point and the normal of that: level if it can be, and askew."""
    random, box = np.random.default_rng(SEED), shape.BoundBox
    for normal in (V(0, 0, 1) if box.ZLength > 1 else V(1, 0, 0), *(V(*each) for each in random.normal(size=(2, 3)))):
        heights = [point.dot(normal.normalize()) for edge in shape.Edges for point in points_of(edge)]
        level = np.interp(random.uniform(0.3, 0.7), (0, 1), (min(heights), max(heights)))
        point, size = box.Center + normal * (level - box.Center.dot(normal)), 1.1 * box.DiagonalLength
        stock = Part.makeBox(size, size, size, V(-size / 2, -size / 2, -size))
        stock.Placement = App.Placement(point, App.Rotation(V(0, 0, 1), normal))
        yield stock, np.array(point), np.array(normal)


def check_fillet(stock, point, normal):
    """On the rim of a pocket, from the edge at which its wall is steepest."""

    def lean(edge):
        faces = stock.ancestorsOfType(edge, Part.Face)
        places = [face.curveOnSurface(edge)[0].value(np.mean(edge.ParameterRange)) for face in faces]
        one, other = (face.normalAt(place.x, place.y) for face, place in zip(faces, places))
        return round(abs(one.dot(other)), 3), -edge.Length

    top = next(face for face in stock.Faces if holes(face) and abs((tuple(face.CenterOfMass) - point) @ normal) < 1e-6)
    rounded = stock.makeFillet(0.1, [min((edge for wire in holes(top) for edge in wire.Edges), key=lean)])
    assert rounded.isValid() and len(rounded.Faces) > len(stock.Faces)
    assert rounded.Volume == approx(stock.Volume, rel=1e-2)


def holes(face):
    return [wire for wire in face.Wires if not wire.isSame(face.OuterWire)]


def through_step(shape, folder):
    shape.exportStep(str(folder / "result.step"))
    back = Part.read(str(folder / "result.step"))
    assert back.isValid() and len(back.Faces) == len(shape.Faces)
    return back
