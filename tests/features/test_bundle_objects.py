"""The bundle clearance and the isotopic polyline as document objects."""

import math

import FreeCAD as App
from pytest import approx

import envelope_wb as env
from features.samples import add_circle, add_line


def plot(obj):
    return next(each for each in obj.Proxy.outputs if each.name == "Profile").read(obj)


def test_a_clearance_follows_its_spines(document):
    ring, rod = add_circle(document, 10), add_line(document, (4, 0, -9), (4, 0, 9))
    bundle = env.make_bundle_clearance([ring, rod])
    assert (bundle.Radius.Value, bundle.Cause, bundle.Plotted) == (approx(3), "neighbour", "Edge1 of 'Circle'")
    assert math.isnan(bundle.Clearance.Value)
    ring.Radius, bundle.UseRadii, bundle.Radii, bundle.UseAlong, bundle.Along = 12, True, [1, 2], True, 1
    document.recompute()
    assert (bundle.Clearance.Value, bundle.Fit, bundle.Plotted) == (approx(5), True, "Edge1 of 'Line'")
    assert plot(bundle)["Given radius"] == (approx([0, 18]), [2, 2])
    assert min(plot(bundle)["Neighbours"][1]) == approx(4)


def test_the_plot_keeps_its_scale_where_spines_cross(document):
    bundle = env.make_bundle_clearance(
        [add_line(document, (-9, 0, 0), (9, 0, 0)), add_line(document, (0, -9, 0), (0, 9, 0))]
    )
    assert (bundle.Radius.Value, bundle.isValid()) == (0, True)
    assert max(y for y in plot(bundle)["Neighbours"][1] if y < math.inf) > 4


def test_a_polyline_follows_its_tolerance(document):
    circle = add_circle(document, 10)
    polyline = env.make_isotopic_polyline(circle, tolerance=0.1)
    assert polyline.Segments == len(polyline.Shape.Edges) == 23
    polyline.Tolerance, circle.Placement.Base = 100, App.Vector(0, 0, 7)
    document.recompute()
    assert [vertex.Z for vertex in polyline.Shape.Vertexes] == approx([7, 7, 7])
