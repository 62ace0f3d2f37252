"""Every tool refuses what it cannot use with an EnvelopeError. A new tool joins in by being in a saved document."""

import inspect
from math import inf, nan

import FreeCAD as App
import numpy as np
import Part
import pytest

import envelope_wb as env
from envelope_wb.features.catalogue import TOOLS
from envelope_wb.features.motions import MotionFeature
from features.samples import SAVED_DOCUMENTS, saved_objects

V = App.Vector
ENDLESS = []
ENDLESS.append(ENDLESS)

# No argument of any function can be one of these.
WRONG = {
    "NaN": nan,
    "infinity": inf,
    "minus infinity": -inf,
    "a huge number": 1e300,
    "a huge integer": 10**400,
    "a complex number": 1j,
    "text": "wrong",
    "an object": object(),
    "a null shape": Part.Shape(),
    "an empty compound": Part.Compound([]),
    "an endless line": Part.Line().toShape(),
    "an endless plane": Part.Plane().toShape(),
    "a far line": Part.makeLine(V(1e15, 0, 0), V(1e15, 1e3, 0)),
    "a list of NaN": [nan, nan, nan],
    "an array of infinity": np.full(3, inf),
    "a vector of NaN": V(nan, 0, 0),
    "a ragged list": [[1, 2], [3], None],
    "a list that holds itself": ENDLESS,
}
# Except these: a datum plane has no bounds.
RIGHT = {("first_cut", "an endless plane"), ("second_cut", "an endless plane")}

LINE, RING = Part.makeLine(V(), V(9, 0, 0)), Part.makeCircle(2, V(0, 2, 0))
TURN = env.motions.rotation(90)

# A sound call of each function that has no document object.
WITHOUT_OBJECTS = {
    env.equation_envelope: ([lambda x, y, t: y - 2 * t * x + t * t], {"box": (-1, -1, 1, 1)}),
    env.surface_equation_envelope: ([lambda x, y, z, t: z - 2 * t * x + t * t], {"box": (-1, -1, -1, 1, 1, 1)}),
    env.to_dual: ([RING], {}),
    env.from_dual: ([env.to_dual(RING)], {}),
    env.safe_offset: ([Part.makeSphere(1)], {}),
    env.sphere_family_envelope: ([[[[(x, y, z, 1) for z in (0, 1)] for y in (0, 1)] for x in (0, 1)]], {}),
    env.to_sketch: ([RING], {}),
    env.motions.translation: ([(1, 0, 0)], {}),
    env.motions.rotation: ([90], {}),
    env.motions.screw: ([5], {}),
    env.motions.tilted: ([LINE, [(0, 0, 1), (0, 1, 1)]], {}),
    env.motions.along: ([LINE], {}),
    env.motions.circle_on_circle: ([1, 3], {}),
    env.motions.circle_on_line: ([1], {}),
    env.motions.line_on_circle: ([1], {}),
    env.motions.rolling: ([RING, LINE], {}),
    env.motions.through: ([[App.Placement(), App.Placement(V(1, 0, 0), App.Rotation())]], {}),
    env.motions.scaling: ([2], {}),
    env.motions.shear: ([1], {}),
    env.motions.compose: ([TURN, TURN], {}),
    env.motions.sequence: ([TURN, TURN], {}),
    env.motions.inverse: ([TURN], {}),
}
PLAIN_TOOLS = [tool for tool in TOOLS if not issubclass(tool, MotionFeature)]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """An object of each tool."""
    folder = tmp_path_factory.mktemp("saved")
    yield {type(obj.Proxy): obj for path in SAVED_DOCUMENTS for obj in saved_objects(path, folder)}
    for name in App.listDocuments():
        App.closeDocument(name)


def unrefused(function, positional, keywords):
    """Each spoilt argument of a sound call that gives neither an EnvelopeError nor a failed object."""
    signature = inspect.signature(function)
    keywords = {name: value for name, value in keywords.items() if name in signature.parameters}
    for name, parameter in signature.parameters.items():
        for label, value in WRONG.items():
            if (name, label) in RIGHT:
                continue
            call = signature.bind(*positional, **keywords)
            call.arguments[name] = (value,) if parameter.kind is parameter.VAR_POSITIONAL else value
            try:
                if "Invalid" not in getattr(function(*call.args, **call.kwargs), "State", ()):
                    yield f"{name} as {label}: accepted"
            except env.EnvelopeError:
                pass
            except Exception as error:
                yield f"{name} as {label}: {error!r:.60}"


@pytest.mark.parametrize("tool", PLAIN_TOOLS, ids=lambda tool: tool.function)
def test_a_tool_refuses_wrong_arguments(saved, tool):
    obj = saved[tool]
    assert list(unrefused(getattr(env, tool.function), *obj.Proxy.arguments(obj))) == []


@pytest.mark.parametrize("tool", TOOLS, ids=lambda tool: tool.function)
def test_its_maker_refuses_them(saved, tool):
    obj = saved[tool]
    assert list(unrefused(getattr(env, f"make_{tool.function}"), *obj.Proxy.arguments(obj))) == []


@pytest.mark.parametrize("function", WITHOUT_OBJECTS, ids=lambda function: function.__name__)
def test_any_other_function_refuses_them(saved, function):
    positional, keywords = WITHOUT_OBJECTS[function]
    assert function(*positional, **keywords) is not None
    assert list(unrefused(function, positional, keywords)) == []


def test_no_public_function_is_left_out():
    public = {name for name in env.__all__ if inspect.isfunction(getattr(env, name)) and not name.startswith("make_")}
    assert public - {"progress"} <= {tool.function for tool in PLAIN_TOOLS} | {
        function.__name__ for function in WITHOUT_OBJECTS
    }
