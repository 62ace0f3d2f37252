"""FreeCAD's own measures of regions and of their extrusions, against sums over fine polygons."""

import drawing as d
import FreeCAD as App
import numpy as np
import Part
import pytest
import shapely
from pytest import approx

import envelope_wb as env

V = App.Vector


def polygon(face):
    def ring(wire):
        return [(p.x, p.y) for p in wire.discretize(QuasiDeflection=1e-5)]

    holes = [wire for wire in face.Wires if not wire.isSame(face.OuterWire)]
    return shapely.Polygon(ring(face.OuterWire), [ring(hole) for hole in holes])


def ripples(count):
    angle = np.linspace(0, 2 * np.pi, 6 * count, endpoint=False)
    points = (30 + np.sin(count * angle)) * np.exp(1j * angle)
    return d.spline([(z.real, z.imag) for z in points], closed=True)


REGIONS = {
    "an oval": lambda: env.offset(d.ellipse(10, 4), 1),
    "a wavy outline": lambda: env.offset(d.wavy(4, count=31), 0.4),
    "a finer one": lambda: env.offset(d.wavy(5), -1, tolerance=1e-6),
    "ripples": lambda: env.offset(ripples(40), 0.3),
    "a thin band": lambda: env.offset(d.wavy(6), 0.2, output="band"),
    "letters far out": lambda: env.offset(d.moved(d.letters("Se8"), shift=(900, -400, 0)), -0.1),
    "a sum": lambda: env.minkowski_sum(d.wavy(7), d.ellipse(2, 0.5)),
    "a sweep": lambda: env.swept_region(d.ellipse(3, 1, 8), env.motions.rotation(200)),
    "a gear": lambda: env.gear(2, 11),
    "a disc": lambda: env.cycloidal_disc(20, 50, 3, 1.5),
}


@pytest.mark.parametrize("name", REGIONS)
def test_area_volume_and_centre(name):
    for face in REGIONS[name]().Faces:
        truth, prism = polygon(face), face.extrude(V(0, 0, 4))
        centre, size = V(*truth.centroid.coords[0]), face.BoundBox.DiagonalLength
        assert (face.Area, prism.Volume) == approx((truth.area, 4 * truth.area), rel=1e-3)
        assert prism.Area == approx(2 * truth.area + 4 * truth.length, rel=1e-3)
        assert (face.CenterOfMass - centre).Length < 1e-3 * size
        assert (prism.CenterOfMass - centre - V(0, 0, 2)).Length < 1e-3 * size


def test_edges_hold_several_spans_where_that_is_close_enough():
    edges = env.offset(d.wavy(5), -1, tolerance=1e-6).Edges
    assert sum(edge.Curve.NbKnots - 1 for edge in edges) > 3 * len(edges)


@pytest.mark.parametrize("font", ["DejaVuSerif.ttf", "DejaVuSans.ttf"])
@pytest.mark.parametrize("size, distance", [(30, 8), (30, 2), (10, 0.3), (10, -0.15)])
def test_almost_smooth_joints_leave_no_stubs(font, size, distance):
    result = env.offset(d.letters("Café 38&", size, font), distance)
    assert result.isValid() and min(edge.Length for edge in result.Edges) > 0.01


def test_a_stub_between_lines_goes_only_if_they_hardly_move():
    def arcs(kink):
        return d.kinds(env.offset(d.polygon((0, 0), (9, -9 * kink), (18, 0), (9, 9)), 2)).count("Circle")

    assert (arcs(1e-3), arcs(8e-3), arcs(0.1)) == (3, 4, 4)


@pytest.mark.parametrize("seed", range(6))
def test_thin_walls_pass_the_check_that_plain_faces_are_spared(seed):
    for width in (3e-3, 1e-2, 3e-2):
        band = env.offset(d.wavy(seed, 40), width, output="band", tolerance=1e-4)
        assert band.isValid() and Part.Compound(band.Faces).Area == approx(d.area(band), rel=1e-3)
