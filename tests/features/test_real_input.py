"""Sources as users make them: sketches, lettering and imported files, through the function and through the object."""

import cmath
import sys
from math import pi
from pathlib import Path

import drawing as d
import FreeCAD as App
import Import
import Part
import pytest
from pytest import approx

import envelope_wb as env
from features.samples import add, add_rectangle

V = App.Vector


@pytest.fixture(scope="module")
def draft():
    """A plain Python does not have the workbenches' folders on its path, as FreeCAD does."""
    library = Path(Part.__file__).parent
    roots = [Path("/usr/lib/freecad"), Path(App.getResourceDir()), library.parent]  # The last comes first.
    with pytest.MonkeyPatch.context() as patch:
        for folder in (root / name for root in roots for name in ("Ext", "Mod/Draft", "Mod/BIM")):
            patch.syspath_prepend(folder)
        patch.delitem(sys.modules, "Draft", raising=False)
        yield __import__("Draft")


def offset_area(source, distance):
    """Which the function and the object must agree on."""
    direct, obj = env.offset(source, distance), env.make_offset(source, distance=distance)
    assert direct.isValid() and obj.State == ["Up-to-date"]
    assert obj.Shape.Area == approx(direct.Area)
    return d.area(direct)


def sketch_of(document, *geometry):
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    sketch.addGeometry(list(geometry))
    document.recompute()
    return sketch


def segments(*points):
    return [Part.LineSegment(V(*a), V(*b)) for a, b in zip(points, points[1:])]


def test_a_tilted_sketch_with_construction_geometry_and_points(document):
    sketch = add_rectangle(document, 10, 6)
    sketch.addGeometry([*segments((0, 0), (10, 6)), Part.Circle(V(5, 3), V(0, 0, 1), 9)], True)
    sketch.addGeometry(Part.Point(V(2, 2)))
    sketch.Placement = App.Placement(V(1, 2, 3), V(1, 2, 0), 50)
    document.recompute()
    assert offset_area(sketch, -1) == approx(32)


@pytest.mark.parametrize(
    "extra",
    [((0, 0), (10, 0)), ((10, 6), (0, 6)), ((0, 0), (4, 0), (10, 0)), ((10, 0), (10, 2)), ((3, 0), (5, 0))],
    ids=["same", "opposite", "in two", "from a corner", "in the middle"],
)
def test_a_sketch_with_a_doubled_line(document, extra):
    sketch = add_rectangle(document, 10, 6)
    sketch.addGeometry(segments(*extra))
    document.recompute()
    assert offset_area(sketch, -1) == approx(32)


@pytest.mark.parametrize(
    ("points", "message", "place"),
    [
        ([(0, 0), (4, 4), (4, 0), (0, 4), (0, 0)], "Edge. of 'Sketch' crosses Edge. of 'Sketch'", (2, 2)),
        ([(0, 0), (4, 0), (4, 4), (0, 4), (0, 0.1)], "Edge1 of 'Sketch' ends 0.1 mm from Edge4 of 'Sketch'", (0, 0)),
    ],
    ids=["crossing", "gap"],
)
def test_a_fault_in_a_sketch_is_named_and_placed(document, points, message, place):
    sketch = sketch_of(document, *segments(*points))
    sketch.Placement = App.Placement(V(1, 2, 3), V(1, 0, 0), 90)
    with pytest.raises(env.InputError, match=message) as caught:
        env.minkowski_difference(sketch, Part.makeCircle(0.2, V(), V(0, 1, 0)))
    assert caught.value.points[0] == approx(tuple(sketch.Placement.multVec(V(*place))))


def test_an_object_tells_of_a_lead_in_that_it_drops(document):
    offset = env.make_offset(
        sketch_of(document, *segments((0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (-2, -1))), distance=-1
    )
    assert offset.Shape.Area == approx(4) and "lead-ins" in offset.Notice


def test_an_object_tells_of_a_gap(document):
    sketch = sketch_of(document, *segments((0, 0), (4, 0), (4, 4), (0, 4), (0, 0.1)))
    assert "Edge1 of 'Sketch' ends 0.1 mm from Edge4" in env.make_offset(sketch).Notice


def test_a_shape_string_whose_letters_overlap(document, draft):
    string = draft.make_shapestring("Bog8", d.font_file("DejaVuSerif.ttf"), 10)
    copy = draft.make_shapestring("Bog8", d.font_file("DejaVuSerif.ttf"), 10)
    copy.Placement.Base = V(2.3, 1.1)
    document.recompute()
    fused = string.Shape.fuse(copy.Shape)
    assert fused.Area < 0.95 * (string.Shape.Area + copy.Shape.Area)
    assert offset_area([string, copy], 0) == approx(d.area(fused), abs=0.05)


def test_an_invalid_face_whose_loops_cross_loses_nothing():
    """Draft makes these of glyphs with an accent or a bar that overlaps the letter."""
    face = Part.Face(d.rectangle(10, 10))
    face.cutHoles([d.rectangle(2, 2, 1, 1).reversed(), d.rectangle(6, 2, 7, 4).reversed(), d.rectangle(1, 1, 20, 0)])
    assert not face.isValid()
    assert env.offset(face, 0).Area == approx(100 - 4 + 6 + 1)


def test_a_hole_that_pokes_out_by_a_hair_is_still_a_hole():
    face = Part.Face(d.rectangle(10, 10))
    face.cutHoles([d.circle(2, 5, 2 - 1e-4).reversed()])
    assert env.offset(face, 0).Area == approx(100 - 4 * pi, abs=1e-3)


def test_a_planar_face_stored_as_a_spline_surface(document):
    face = d.moved(d.face(d.rectangle(10, 6), d.circle(1, 5, 3)), angle=40, axis=(1, 2, 0)).toNurbs()
    assert isinstance(face.Faces[0].Surface, Part.BSplineSurface)
    assert offset_area(add(document, face), -0.5) == approx(45 - 2.25 * pi)
    assert d.kinds(env.offset(face, -0.5)) == ["Circle"] + 4 * ["Line"]


def unclamped():
    curve = Part.BSplineCurve()
    poles = [V(*p) for p in ((0, 0), (5, 4), (10, 0), (15, 3), (20, 0), (25, 5))]
    curve.buildFromPolesMultsKnots(poles, [1] * 10, list(range(10)), False, 3)
    return curve


@pytest.mark.parametrize(
    "edge",
    [
        unclamped().toShape(),
        unclamped().toShape(3.4, 5.1),
        d.ellipse(9, 6).Edges[0].toNurbs().Edges[0].Curve.toShape(1, 4),
        Part.OffsetCurve(unclamped(), 0.7, V(0, 0, 1)).toShape(),
        Part.OffsetCurve(Part.Ellipse(V(), 9, 6), 1, V(0, 0, 1)).toShape(5, 8),
    ],
    ids=["unclamped", "trimmed", "trimmed periodic", "offset", "trimmed offset"],
)
def test_curves_however_they_are_stored(document, edge):
    length = Part.makePolygon(edge.discretize(5000)).Length
    assert offset_area(add(document, edge), 0.5) == approx(length + pi / 4, abs=0.02)


def imported(document):
    document.recompute()
    return [obj for obj in document.Objects if obj.isDerivedFrom("Part::Feature")]


def test_a_dxf_file_with_rounded_numbers_and_doubled_entities(document, tmp_path):
    def entity(kind, codes, *values):
        return f"0\n{kind}\n8\n0\n" + "".join(f"{code}\n{value:.4f}\n" for code, value in zip(codes, values))

    slot = d.moved(d.rounded_rectangle(10, 4, 2), angle=31.7)
    entities = []
    for edge in [*slot.Edges, *slot.Edges[1:3]]:
        (x, y, _), (u, v, _) = (edge.valueAt(t) for t in edge.ParameterRange)
        if isinstance(edge.Curve, Part.Line):
            entities.append(entity("LINE", (10, 20, 11, 21), *((x, y, u, v) if len(entities) < 6 else (u, v, x, y))))
        else:
            cx, cy, _ = edge.Curve.Location
            first, last = (cmath.phase(complex(p - cx, q - cy)) * 180 / pi % 360 for p, q in ((x, y), (u, v)))
            entities.append(entity("ARC", (10, 20, 40, 50, 51), cx, cy, 2, first, last))
    path = tmp_path / "slot.dxf"
    path.write_text(f"0\nSECTION\n2\nENTITIES\n{''.join(entities)}0\nENDSEC\n0\nEOF\n")
    Import.readDXF(str(path), document.Name)
    sources = imported(document)
    assert offset_area(sources, -1) == approx(12 + pi, abs=3e-3)
    assert set(d.kinds(env.offset(sources, 1))) == {"Circle", "Line"}


@pytest.mark.filterwarnings("ignore:invalid escape")
def test_an_svg_file_with_a_gap_and_a_kink(document, draft, tmp_path):
    path = tmp_path / "plate.svg"
    path.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="40mm" height="40mm" viewBox="0 0 40 40">'
        '<path d="M 0,0 L 10,0 C 10,0 14,0.002 14,3 C 14.001,6 10,6 10,6 L 0,6 L 0,0.0004"/>'
        '<path d="M 20,0 h 6 a 3,3 0 0 1 0,6 h -6 z"/></svg>'
    )
    __import__("importSVG").insert(str(path), document.Name)
    sources = imported(document)
    exact = [
        Part.Wire(
            [
                *d.polyline((10, 6), (0, 6), (0, 0), (10, 0)).Edges,
                d.bezier((10, 0), (10, 0), (14, 0), (14, 3)),
                d.bezier((14, 3), (14, 6), (10, 6), (10, 6)),
            ]
        ),
        Part.Wire([*d.polyline((26, 6), (20, 6), (20, 0), (26, 0)).Edges, d.arc((26, 0), (29, 3), (26, 6))]),
    ]
    for distance in (1, -1):
        assert offset_area(sources, distance) == approx(d.area(env.offset(exact, distance)), abs=0.03)


def test_a_face_of_a_solid_from_a_step_file(document, tmp_path):
    face = d.face(d.wavy(3), d.ellipse(2, 1))
    d.moved(face.extrude(V(0, 0, 3)), angle=25, axis=(3, 1, 2), shift=(500, -70, 9)).exportStep(
        str(tmp_path / "a.step")
    )
    Import.insert(str(tmp_path / "a.step"), document.Name)
    (solid,) = imported(document)
    number = next(n for n, each in enumerate(solid.Shape.Faces, 1) if len(each.Wires) == 2)
    assert offset_area((solid, f"Face{number}"), 0.4) == approx(d.area(env.offset(face, 0.4)), abs=0.03)
