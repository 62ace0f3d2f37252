"""Pipes and canals carry on: Booleans take them, and later features keep their references to faces and edges."""

import FreeCAD as App
import numpy as np
import Part
import pytest
from pytest import approx
from tubing import arc, bezier, polyline

import envelope_wb as env

V = App.Vector

# Half turns, equal corners and symmetry are the ties that rounding could decide.
SPINES = {
    "line": polyline((0, 0, 0), (10, 10, 10)),
    "circle": Part.makeCircle(10),
    "ellipse": Part.Ellipse(V(), 10, 6).toShape(),
    "inflection": bezier((0, 0), (10, 10), (10, -10), (20, 0)),
    "triangle": polyline((0, 0), (10, 0), (5, 75**0.5), (0, 0)),
    "half disc": Part.Compound([arc(5, (0, 0), 0, 180), polyline((-5, 0), (5, 0))]),
}
SOLIDS = {
    "tube": lambda spine, radius: env.pipe(spine, radius, wall=radius / 4),
    "exact": lambda spine, radius: env.pipe(spine, radius, method="exact"),
    "canal": lambda spine, radius: env.canal(spine, [radius, 0.8 * radius, radius]),
}


def landmarks(solid):
    """A point for each face, edge and vertex, in their order."""
    faces = [sum((vertex.Point for vertex in face.Vertexes), V()) / len(face.Vertexes) for face in solid.Faces]
    edges = [edge.valueAt(sum(edge.ParameterRange) / 2) for edge in solid.Edges]
    return np.array([tuple(point) for point in faces + edges + [vertex.Point for vertex in solid.Vertexes]])


@pytest.mark.parametrize("kind", SOLIDS)
@pytest.mark.parametrize("name", SPINES)
def test_small_changes_keep_the_numbers_of_faces_and_edges(name, kind):
    spine, build = SPINES[name], SOLIDS[kind]
    before = landmarks(build(spine, 1))
    for angle, radius in ((0.02, 1.002), (-0.02, 1)):
        assert landmarks(build(spine.rotated(V(), V(1, 2, 3), angle), radius)) == approx(before, abs=0.05)


@pytest.mark.parametrize("name, kind", [("inflection", "tube"), ("triangle", "exact"), ("circle", "canal")])
def test_cut_fuse_and_common_with_a_box(name, kind):
    solid, box = SOLIDS[kind](SPINES[name], 1), Part.makeBox(30, 30, 6, V(6.3, -15, -3))
    inside, outside, fused = solid.common(box), solid.cut(box), solid.fuse(box)
    assert inside.isValid() and outside.isValid() and fused.isValid() and len(fused.Solids) == 1
    assert min(inside.Volume, outside.Volume) > 0.1 * solid.Volume
    assert inside.Volume + outside.Volume == approx(solid.Volume, rel=1e-3)
    assert fused.Volume - box.Volume == approx(outside.Volume, abs=2e-3 * solid.Volume)
