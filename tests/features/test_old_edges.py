"""Objects keep the numbers of their edges: those that version 1 gave them, and those that other objects point at."""

import drawing as d
import FreeCAD as App
import numpy as np
import pytest
from pytest import approx

import envelope_wb as env
from features.samples import SAVED_DOCUMENTS, add, saved_objects

UP = App.Vector(0, 0, 1)


def middles(shape):
    return np.array([tuple(edge.valueAt(sum(edge.ParameterRange) / 2)) for edge in shape.Edges])


@pytest.fixture
def filleted(document, tmp_path):
    (path,) = [path for path in SAVED_DOCUMENTS if path.stem == "version-1-filleted"]
    return saved_objects(path, tmp_path)


def test_an_object_of_version_1_keeps_its_edges_and_their_fillet(filleted):
    document = filleted[0].Document
    saved = {obj: middles(obj.Shape) for obj in filleted}
    volume = document.Fillet.Shape.Volume
    for obj in filleted:
        obj.touch()
    document.recompute()
    for obj, edges in saved.items():
        assert (obj.FormatVersion, obj.KeepOldEdges) == (1, True)
        assert middles(obj.Shape) == approx(edges, abs=1e-6)
    assert document.Fillet.State == ["Up-to-date"] and document.Fillet.Shape.Volume == approx(volume, rel=1e-3)


def test_one_switch_makes_its_measures_true_and_can_be_turned_back(filleted):
    offset = filleted[0]
    edges, area = middles(offset.Shape), d.area(offset.Shape)
    assert offset.Shape.extrude(UP).Volume != approx(area, rel=1e-3)
    offset.KeepOldEdges = False
    offset.recompute()
    assert offset.FormatVersion == 2 and offset.Shape.extrude(UP).Volume == approx(area, rel=1e-3)
    offset.KeepOldEdges = True
    offset.recompute()
    assert middles(offset.Shape) == approx(edges, abs=1e-6)


def test_a_new_object_has_no_such_switch(document):
    offset = env.make_offset(add(document, d.wavy(1)))
    assert offset.FormatVersion == 2 and "KeepOldEdges" not in offset.PropertiesList


def test_a_result_in_use_keeps_its_division_where_a_new_one_would_differ(document):
    offset = env.make_offset(add(document, d.wavy(3)), distance=0.3)
    document.addObject("Part::Extrusion").Base = offset
    kept, fresh = [], []
    for offset.Distance in np.linspace(0.3, 1.5, 25).tolist():
        offset.recompute()
        assert offset.Shape.Area == approx(d.area(offset.Shape), rel=1e-3)
        kept.append(len(offset.Shape.Edges))
        fresh.append(len(env.offset(d.wavy(3), offset.Distance).Edges))
    assert np.count_nonzero(np.diff(kept)) <= 2 < np.count_nonzero(np.diff(fresh))


def landmarks(shape):
    """The vertices in their order, and for each edge and each face those of its own."""
    return [[tuple(vertex.Point) for vertex in part.Vertexes] for part in (shape, *shape.Edges, *shape.Faces)]


@pytest.mark.parametrize("name", ["cutters", "developables", "surfaces"])
def test_faces_and_solids_of_version_1_keep_their_numbers(name, document, tmp_path):
    (path,) = [path for path in SAVED_DOCUMENTS if path.stem == f"version-1-{name}"]
    for obj in [obj for obj in saved_objects(path, tmp_path) if obj.Shape.Faces]:
        saved = landmarks(obj.Shape)
        assert obj.recompute()
        assert [len(each) for each in landmarks(obj.Shape)] == [len(each) for each in saved], obj.Name
        assert np.vstack(landmarks(obj.Shape)) == approx(np.vstack(saved), abs=1e-3), obj.Name
        if name == "cutters":  # These are saved because version 2 lays them out anew.
            obj.KeepOldEdges = False
            assert obj.recompute() and len(landmarks(obj.Shape)) != len(saved), obj.Name
