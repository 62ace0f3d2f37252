"""What holds for every tool in the catalogue. A new tool joins these tests by being in a saved document."""

import inspect

import Part
import pytest
from pytest import approx

import envelope_wb as env
from envelope_wb.features.catalogue import TOOLS
from envelope_wb.features.implicit import DISPLAY
from envelope_wb.features.motions import MotionFeature
from features.samples import SAVED_DOCUMENTS, bounds, extent, saved_objects


@pytest.mark.parametrize("tool", [tool for tool in TOOLS if not issubclass(tool, MotionFeature)])
def test_the_description_agrees_with_the_function(tool):
    parameters = inspect.signature(getattr(env, tool.function)).parameters
    options = [option for option in tool.options if option not in DISPLAY]
    assert len(parameters) == len(tool.inputs) + len(options)
    for option in options:
        is_alternative = (tool.function, option.keyword) == ("pipe", "radius")  # None makes way for `fraction`
        default = None if is_alternative else option.default
        assert parameters[option.keyword].default in (default, inspect.Parameter.empty)
    assert getattr(env, f"make_{tool.function}").__module__ == tool.__module__
    assert {output.beside for output in tool.outputs} <= {"", *(each.name for each in (*tool.inputs, *tool.options))}


@pytest.mark.parametrize("path", SAVED_DOCUMENTS, ids=lambda path: path.stem)
def test_a_saved_document_recomputes_to_what_it_holds(document, path, tmp_path):
    saved = {obj: extent(obj.Shape) for obj in saved_objects(path, tmp_path)}
    for obj in saved:
        obj.Shape = Part.Shape()
    obj.Document.recompute()
    for obj, box in saved.items():
        assert isinstance(obj.Proxy, TOOLS)
        fields = (*obj.Proxy.inputs, *obj.Proxy.options, *obj.Proxy.outputs)
        assert {name for field in fields for name in field.properties} <= set(obj.PropertiesList)
        assert obj.State == ["Up-to-date"]
        assert extent(obj.Shape) == approx(box, abs=2e-3)


def test_every_tool_is_in_a_saved_document(document, tmp_path):
    assert {type(obj.Proxy) for path in SAVED_DOCUMENTS for obj in saved_objects(path, tmp_path)} == set(TOOLS)


@pytest.mark.parametrize("path", SAVED_DOCUMENTS, ids=lambda path: path.stem)
def test_every_tool_can_be_cancelled_and_keeps_its_result(document, path, tmp_path):
    def cancel(report):
        raise env.Cancelled

    for obj in saved_objects(path, tmp_path):
        if not isinstance(obj.Proxy, MotionFeature):  # Most of those are formulas.
            box = bounds(obj.Shape)
            with env.progress(cancel, interval=0):
                obj.recompute()
            assert ("cancelled" in obj.getStatusString(), bounds(obj.Shape)) == (True, box), obj.Name
