"""Every message can be translated, and no translation or label can do harm."""

import ast
import pickle
import re
from functools import cache
from pathlib import Path
from string import Formatter

import pytest

from envelope_wb import texts
from envelope_wb.errors import InputError
from envelope_wb.texts import tr

PACKAGE = Path(texts.__file__).parent
# The position of the message among the arguments, and what must mark it.
SPEAKERS = dict.fromkeys(("EnvelopeError", "InputError", "ToleranceError", "tell"), (0, "tr")) | {
    "notice": (1, "marked")
}
SENTENCE = re.compile(r"['{A-Z].* .*[a-z}°)]\.")


@cache
def modules():
    paths = {path.relative_to(PACKAGE).as_posix(): path for path in sorted(PACKAGE.rglob("*.py"))}
    return {name: ast.parse(path.read_text("utf-8")) for name, path in paths.items()}


def callee(node):
    return getattr(node.func, "id", getattr(node.func, "attr", "")) if isinstance(node, ast.Call) else ""


def calls(tree, *names):
    return [node for node in ast.walk(tree) if callee(node) in names]


def keywords(call):
    return {each.arg for each in call.keywords if each.arg}


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None} - {"at"}


def is_marked(message, mark):
    """A variable passes here. The sentence that it was given is found by `loose_sentences`."""
    if isinstance(message, ast.IfExp):
        return is_marked(message.body, mark) and is_marked(message.orelse, mark)
    if callee(message) in ("tr", "marked"):
        return callee(message) == mark
    return not isinstance(message, ast.Constant | ast.JoinedStr | ast.BinOp) and callee(message) != "format"


def loose_sentences(node):
    match node:
        case ast.Expr(ast.Constant()) | ast.Call(ast.Name("tr" | "marked" | "TypeError" | "ValueError")):
            pass  # A docstring, a marked text, or one for programmers.
        case ast.Constant(str(text)) if SENTENCE.fullmatch(text):
            yield node
        case ast.JoinedStr(parts) if SENTENCE.fullmatch(
            "".join(p.value if isinstance(p, ast.Constant) else "{}" for p in parts)
        ):
            yield node
        case _:
            for child in ast.iter_child_nodes(node):
                yield from loose_sentences(child)


def unmarked(name, tree):
    for call in calls(tree, *SPEAKERS):
        position, mark = SPEAKERS[callee(call)]
        if not is_marked(call.args[position], mark):
            yield call
    yield from (call for call in calls(tree, "tr", "marked") if isinstance(call.args[0], ast.JoinedStr))
    if not name.startswith(("features/", "gui/")):  # There, descriptions need no marks.
        yield from loose_sentences(tree)


def misfilled(tree, supplied):
    """`supplied` has the keywords that a function adds to a `marked` template that it is given."""
    constants = {ast.unparse(node.targets[0]): node.value for node in tree.body if isinstance(node, ast.Assign)}
    for call in filter(callee, ast.walk(tree)):
        match callee(call), call.args:
            case "tr", [ast.Constant(template)]:
                if placeholders(template) != keywords(call):
                    yield call
            case "tr", [ast.Name(name) | ast.Subscript(ast.Name(name))] if name in constants:
                used = [placeholders(each.args[0].value) for each in calls(constants[name], "marked")]
                if set().union(*used) != keywords(call):
                    yield call
            case name, arguments if name in supplied:
                given = [each.args[0].value for each in arguments if callee(each) == "marked"]
                if any(placeholders(template) - supplied[name] != keywords(call) for template in given):
                    yield call


def test_every_message_is_marked():
    assert sum(len(calls(tree, *SPEAKERS)) for tree in modules().values()) > 150
    assert [f"{name}:{node.lineno}" for name, tree in modules().items() for node in unmarked(name, tree)] == []


def test_placeholders_and_keywords_agree():
    supplied = {}
    for function in (node for tree in modules().values() for node in ast.walk(tree)):
        if isinstance(function, ast.FunctionDef) and function.args.kwarg:
            supplied[function.name] = set().union(*map(keywords, calls(function, "tr")))
    assert [f"{name}:{node.lineno}" for name, tree in modules().items() for node in misfilled(tree, supplied)] == []


@pytest.mark.parametrize(
    "code",
    [
        "InputError('no')",
        "tell(f'{a} b' if a else tr('c'))",
        "notice(result, tr('too early'))",
        "tr(f'{a}')",
        "advice = f'Lower the {a}.'",
        "tr('{a} and {b:g}', a=1)",
        "tr('{a.b}', a=1)",
        "tr('none', a=1)",
        "notice(result, marked('{a}'))",
        "A = {1: marked('{a}')}; tr(A[1], b=1)",
    ],
)
def test_the_checks_see_a_slip(code):
    tree = ast.parse(code)
    assert [*unmarked("api/tool.py", tree), *misfilled(tree, {"notice": set()})]


@pytest.fixture
def language():
    known = {}
    texts.install(lambda english: known.get(english, english))
    yield known
    texts.install(str)


ENGLISH = "{label} is {width:.2g} mm wide at {at}."


def test_a_label_stays_text_when_the_place_moves_before_it(language):
    language[ENGLISH] = "Bei {at} ist {label} {width:.2g} mm breit."
    error = InputError(tr(ENGLISH, label="{at} {width} {", width=1 / 3), [(1, 2, 3)]).mapped(lambda p: p[::-1])
    assert (
        str(error) == str(pickle.loads(pickle.dumps(error))) == "Bei (3.0, 2.0, 1.0) ist {at} {width} { 0.33 mm breit."
    )


def test_a_label_stays_text_in_a_message_without_a_place():
    assert str(InputError(tr("{label} is open.", label="{at}"), [(1, 2, 3)])) == "{at} is open."


def test_a_text_without_values_is_not_formatted():
    assert tr("{0.x} {") == "{0.x} {"


@pytest.mark.parametrize(
    "translation",
    [
        "",
        "{label} {at}",
        "{label} {width:.2g}",
        "{label} {breite:.2g} {at}",
        "{label} {width:d} {at}",
        "{label:9999999999} {width:.2g} {at}",
        "{label} {width:.2g} {{at}}",
        *(f"{ENGLISH} {extra}" for extra in ("{", "}", "{}", "{0}", "{label.__class__}", "{label[0]}", "{label:{at}}")),
    ],
)
def test_a_faulty_translation_gives_english(language, translation):
    language[ENGLISH] = translation
    assert tr(ENGLISH, label="A", width=2.0) == "A is 2 mm wide at {at}."
