"""Every tool's result is taken through what its user does next: measuring, checking, cutting, filleting and STEP."""

import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
import shapely
from measuring import Prism, Sum, points_of
from pytest import approx

import envelope_wb as env
from envelope_wb.features.catalogue import TOOLS
from features.jobs import jobs

V = App.Vector
SEED = 1
JOBS = jobs(SEED)

# A region is extruded this far.
HEIGHT = 4

# A sheet has no normal at a tip or along a cusp, and so no offset.
POINTED = {"developable: cone", "congruence_envelope"}

# These join exact arcs of conics into one edge, with the full knots that OCC's check takes for corners.
CONICS = {"implicitize", "implicit_envelope"}


def test_every_tool_has_a_job():
    assert {name.split(":")[0] for name in JOBS} == {tool.function for tool in TOOLS}


@pytest.mark.parametrize("name", JOBS)
def test_the_next_steps_work(name, document, tmp_path):
    result = JOBS[name]()
    assert result.Edges and result.isValid()
    if result.Solids:
        check_solid(Sum(result), tmp_path, cutter=name.startswith("tool_envelope"))
    elif result.Faces and all(isinstance(face.Surface, Part.Plane) for face in result.Faces):
        check_solid(Prism(max(result.Faces, key=lambda face: face.Area), HEIGHT), tmp_path)
    elif result.Faces:
        check_sheets(result, tmp_path, thickens=name not in POINTED)
    else:
        check_curves(result, tmp_path, conics=name in CONICS)


def test_a_sheet_that_ends_in_a_cusp_does_not_cut_itself_whatever_the_check_says():
    """Each half of a helix's tangent surface lies once over the plane across its axis."""
    plane = Part.makePlane(10, 10, V(-5, -5, 0))
    x, y = np.array([[1, 0, 0], [0, 0.5**0.5, -(0.5**0.5)]])
    for face in env.face_envelope(plane, env.motions.screw(20, 90, axis=(0, 1, 1))).Faces:
        shares = [np.linspace(*ends, 30) for ends in np.reshape(face.ParameterRange, (2, 2))]
        grid = np.array([[tuple(face.valueAt(u, v)) for v in shares[1]] for u in shares[0]]) @ (x + 1j * y)
        by_u, by_v = np.diff(grid, axis=0), np.diff(grid, axis=1)
        areas = ((by_u[:, 1:] + by_u[:, :-1]).conj() * (by_v[1:] + by_v[:-1])).imag
        outline = np.concatenate([grid[0], grid[1:, -1], grid[-1, -2::-1], grid[-2:0:-1, 0]])
        assert areas.min() * areas.max() > 0 and shapely.LinearRing(np.c_[outline.real, outline.imag]).is_simple


def check_solid(true, folder, cutter=False):
    """A cutter's own edges run out where its faces become tangent, so the fillet is on the rim of its cut."""
    solid = true.shape
    assert max(each.miss() for each in (true, *true.faces)) < 1e-3
    solid.check(True)
    for number, (stock, point, normal) in enumerate(stocks(solid)):
        left = stock.cut(solid)
        assert left.isValid()
        removed = true.volume_below(point, normal)
        if stock.Volume - left.Volume != approx(removed, abs=3e-3 * true.volume):
            # OCC misjudges the long edges of its own cut, the more the further they lie from the middle of the solid.
            assert stock.Volume - left.Volume == approx(removed, abs=0.05 * true.volume)
            assert stock.common(solid).Volume == approx(removed, abs=3e-3 * true.volume)
        if cutter and not number:
            check_fillet(left, rim(left, point, normal))
    if not cutter:
        check_fillet(solid, solid.Edges)
    back = through_step(solid, folder)
    assert len(back.Solids) == 1 and back.Volume == approx(true.volume, rel=2e-3)


def check_sheets(shape, folder, thickens):
    for face in shape.Faces:
        assert Sum(face).miss() < 1e-3
        face.check(True)
        for stock, _, _ in stocks(face):
            parts = face.common(stock), face.cut(stock)
            assert all(part.Faces and part.isValid() for part in parts)
            wanted = approx(face.Area, rel=3e-3)
            assert sum(part.Area for part in parts) == wanted or sum(Sum(part).area for part in parts) == wanted
        if thickens:
            plate = face.copy().makeOffsetShape(0.05, 1e-4, fill=True)
            assert plate.isValid() and len(plate.Solids) == 1
    assert through_step(shape, folder).Area == approx(shape.Area, rel=2e-3)


def check_curves(shape, folder, conics):
    edges = Part.Compound(shape.Edges)
    assert edges.Length == approx(d.length(edges), rel=1e-3)
    for edge in edges.Edges:
        if conics:
            check_is_smooth(edge)
        else:
            edge.check(True)
    longest = max(edges.Edges, key=lambda edge: edge.Length)
    for stock, _, _ in stocks(longest):
        assert longest.common(stock).Length + longest.cut(stock).Length == approx(longest.Length, rel=1e-3)
    assert through_step(edges, folder).Length == approx(edges.Length, rel=1e-3)


def check_is_smooth(edge):
    curve, step = edge.Curve, 1e-9 * np.ptp(edge.ParameterRange)
    for knot in getattr(curve, "getKnots", list)()[1:-1]:
        assert edge.tangentAt(knot - step).getAngle(edge.tangentAt(knot + step)) < 1e-3


def stocks(shape):
    """Blocks that hold all of a shape below a plane, with a point and the normal of that. The first is square."""
    random, box = np.random.default_rng(SEED), shape.BoundBox
    for normal in (V(0, 0, 1) if box.ZLength > 1 else V(1, 0, 0), *(V(*each) for each in random.normal(size=(2, 3)))):
        heights = [point.dot(normal.normalize()) for edge in shape.Edges for point in points_of(edge)]
        level = np.interp(random.uniform(0.3, 0.7), (0, 1), (min(heights), max(heights)))
        point, size = box.Center + normal * (level - box.Center.dot(normal)), 1.1 * box.DiagonalLength
        stock = Part.makeBox(size, size, size, V(-size / 2, -size / 2, -size))
        stock.Placement = App.Placement(point, App.Rotation(V(0, 0, 1), normal))
        yield stock, np.array(point), np.array(normal)


def check_fillet(solid, edges):
    """On a corner of a prism if there is one, and on the edge whose faces are most nearly square to each other."""

    def rank(edge):
        faces = [] if edge.Degenerated or edge.Length < 1 else solid.ancestorsOfType(edge, Part.Face)
        places = [face.curveOnSurface(edge)[0].value(np.mean(edge.ParameterRange)) for face in faces]
        normals = [face.normalAt(place.x, place.y) for face, place in zip(faces, places)]
        skew = abs(normals[0].dot(normals[1])) if len(faces) == 2 else 1
        upright = isinstance(edge.Curve, Part.Line) and edge.Length == approx(HEIGHT) if skew < 0.999 else False
        return not upright, round(skew, 3), edge.Length

    rounded = solid.makeFillet(0.1, [min(edges, key=rank)])
    assert rounded.isValid() and len(rounded.Faces) > len(solid.Faces)
    assert rounded.Volume == approx(solid.Volume, rel=1e-2)


def rim(stock, point, normal):
    level = (face for face in stock.Faces if abs((tuple(face.CenterOfMass) - point) @ normal) < 1e-6)
    return [edge for face in level for wire in holes(face) for edge in wire.Edges]


def holes(face):
    return [wire for wire in face.Wires if not wire.isSame(face.OuterWire)]


def through_step(shape, folder):
    shape.exportStep(str(folder / "result.step"))
    back = Part.read(str(folder / "result.step"))
    assert back.isValid() and len(back.Faces) == len(shape.Faces)
    return back
