"""What holds for the saved object of every tool, when its document is damaged or hostile."""

import re
import sys
import zipfile
from contextlib import contextmanager

import FreeCAD as App
import Part
import pytest

from envelope_wb.features.motion_fields import Objects
from envelope_wb.formats import FORMAT_VERSION
from features.samples import SAVED_DOCUMENTS, saved_objects

# Were it run, put into a format, or pasted between either kind of quotes, this would show.
HOSTILE = "tainted'); 1/0 #\"); 1/0 # {at} {0.x} {} %s %(x)d \\"

pytestmark = pytest.mark.parametrize("path", SAVED_DOCUMENTS, ids=lambda path: path.stem)


def inputs_in_use(objects):
    return [(obj, each) for obj in objects for each in obj.Proxy.inputs if not each.only_shown and each.picks(obj)]


@contextmanager
def undone(document):
    document.UndoMode = 1
    document.openTransaction("Damage")
    yield
    document.commitTransaction()
    document.undo()


def failure(obj):
    """The message, after a recompute that must fail and keep the shape."""
    shape = obj.Shape
    obj.recompute()
    assert not obj.isValid(), obj.Name
    assert obj.Shape.isSame(shape)
    return obj.getStatusString()


@pytest.fixture(scope="module")
def compiled():
    """The source of all that Python compiles. `eval` and `exec` do, and so does FreeCAD to run a string."""
    sources = []

    def note(event, arguments):
        if event == "compile" and "tainted" in str(arguments[0]) and arguments[1] != __file__:
            sources.append(arguments[0])

    sys.addaudithook(note)
    eval("'tainted'")
    assert sources.pop()
    return sources


def test_each_object_carries_its_format_version(document, path, tmp_path):
    assert all(1 <= obj.FormatVersion <= FORMAT_VERSION for obj in saved_objects(path, tmp_path))


def test_a_document_names_no_folder_of_the_machine_that_saved_it(path):
    with zipfile.ZipFile(path) as archive:
        texts = [archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml")]
    assert re.findall(r'value="(?:/|[A-Z]:\\)[^"]*', "".join(texts)) == []


def test_a_deleted_source_is_named_by_its_label_whatever_that_is(document, path, tmp_path, compiled):
    for obj, each in inputs_in_use(saved_objects(path, tmp_path)):
        with undone(obj.Document):
            source = each.picks(obj)[0][0]
            source.Label = HOSTILE
            obj.Document.removeObject(source.Name)
            assert f"'{HOSTILE}' was deleted" in failure(obj)
    assert compiled == []


def test_a_lost_edge_is_named(document, path, tmp_path, compiled):
    for obj, each in inputs_in_use(saved_objects(path, tmp_path)):
        if isinstance(each, Objects):
            continue  # They count as wholes.
        with undone(obj.Document):
            source = obj.Document.addObject("Part::Feature")
            source.Label, source.Shape = HOSTILE, Part.makePlane(3, 2)
            each.write(obj, [(source, "Edge4"), *each.picks(obj)[1:]])
            source.Shape = Part.makeLine((0, 0, 0), (3, 0, 0))
            message = failure(obj)
            assert HOSTILE in message and "has no Edge4" in message, obj.Name
    assert compiled == []


def test_no_text_is_evaluated(document, path, tmp_path, compiled):
    objects = saved_objects(path, tmp_path)
    for number, obj in enumerate(objects[0].Document.Objects):
        obj.Label, obj.Label2 = f"{HOSTILE} {chr(65 + number % 26) * (1 + number // 26)}", HOSTILE
    for obj in objects:
        for name in (name for each in obj.Proxy.options for name in each.properties):
            kind = obj.getTypeIdOfProperty(name).removeprefix("App::Property")
            if kind in ("String", "StringList", "Enumeration"):
                with undone(obj.Document):
                    setattr(obj, name, HOSTILE if kind == "String" else [HOSTILE])
                    assert "tainted" in failure(obj)
    objects[0].Document.save()
    App.closeDocument(objects[0].Document.Name)
    for obj in App.openDocument(str(tmp_path / path.name)).findObjects("Part::FeaturePython"):
        assert obj.recompute(), obj.getStatusString()
    assert compiled == []
