"""Writes the texts of the workbench to a file for Qt Linguist, and keeps the translations that the file already has.

    scripts/python scripts/offscreen.py scripts/translations.py envelope_wb/gui/translations/Envelope_de.ts

Qt's own extractor would miss the tools' descriptions, and the nouns that messages take.
"""

import ast
from collections.abc import Iterator
from itertools import chain, groupby
from pathlib import Path
from xml.etree import ElementTree

import envelope_wb
from envelope_wb.api.cam_tables import LAWS
from envelope_wb.features.catalogue import TOOLS
from envelope_wb.features.fields import Choice, Field, GeometryOrRadius
from envelope_wb.features.outputs import Text as TextField
from envelope_wb.gui import commands, preferences, workbench
from envelope_wb.gui.translation import CONTEXT, PROPERTY_CONTEXT

# A context, and the English source.
Text = tuple[str, str]

PACKAGE = Path(envelope_wb.__file__).parent
# What is passed to these parameters, of a function in `api` or `shapes`, is a noun that its messages translate.
# Of `arguments`, the keys are.
NOUN_PARAMETERS = {"role", "name", "plural", "arguments", "**arguments"}


def texts() -> set[Text]:
    fields = [field for tool in TOOLS for field in (*tool.inputs, *tool.options, *tool.outputs)]
    described = [text for field in (*fields, *preferences.PREFERENCES) for text in _of_field(field)]
    laws = [(CONTEXT, law.capitalize()) for law in LAWS]
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}
    in_code = [(CONTEXT, text) for text in (*_marked(trees), *_nouns(trees))]
    return {text for text in (*_of_workbench(), *described, *laws, *in_code) if text[1]}


def _of_workbench() -> Iterator[Text]:
    bench, toolbars = workbench.EnvelopeWorkbench, workbench.commands()
    titles = (bench.MenuText, bench.ToolTip, workbench.MENU, *toolbars, *map(workbench.toolbar_title, toolbars))
    yield from (("Workbench", title) for title in titles)
    yield "QObject", bench.MenuText  # The group of the preference page.
    singles = [command for members in toolbars.values() for command in members]
    for command in (*singles, *commands.GROUPS):
        yield from ((commands.full_name(command.name), command.GetResources()[key]) for key in ("MenuText", "ToolTip"))
    yield from ((CONTEXT, text) for command in singles for text in (command.title, command.prompt))


def _of_field(field: Field) -> Iterator[Text]:
    yield from ((CONTEXT, field.label), (CONTEXT, field.noun), (PROPERTY_CONTEXT, field.tip))
    if isinstance(field, Choice):
        yield from ((CONTEXT, choice) for choice in field.choices)
    if isinstance(field, TextField):
        yield from ((CONTEXT, word) for word in field.words)
    if isinstance(field, GeometryOrRadius):
        yield CONTEXT, field.radius.noun
    for part in vars(field).values():
        if isinstance(part, Field):
            yield from _of_field(part)


def _marked(trees: dict[Path, ast.Module]) -> Iterator[str]:
    for node in chain.from_iterable(map(ast.walk, trees.values())):
        match node:
            case ast.Call(ast.Name("tr" | "marked"), [argument]):
                yield from _literals(argument)


def _nouns(trees: dict[Path, ast.Module]) -> Iterator[str]:
    defined = {path: _parameters(tree) for path, tree in trees.items() if path.parent.name in ("api", "shapes")}
    shared = {
        name: each for functions in defined.values() for name, each in functions.items() if NOUN_PARAMETERS & {*each}
    }
    for path, tree in trees.items():
        known = shared | defined.get(path, {})
        for node in ast.walk(tree):
            match node:
                case ast.Call(ast.Name(name) | ast.Attribute(attr=name), arguments, keywords) if name in known:
                    for parameter, value in (*zip(known[name], arguments), *((k.arg, k.value) for k in keywords)):
                        if parameter in NOUN_PARAMETERS:
                            yield from _literals(value)
                    if "**arguments" in known[name]:
                        yield from (each.arg.replace("_", " ") for each in keywords if each.arg)


def _parameters(tree: ast.Module) -> dict[str, list[str]]:
    """Of each function, in order."""
    found = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            named = [each.arg for each in node.args.args if each.arg not in ("self", "cls")]
            found[node.name] = [*named, f"**{node.args.kwarg.arg}"] if node.args.kwarg else named
    return found


def _literals(node: ast.expr | None) -> Iterator[str]:
    match node:
        case ast.Constant(str(text)):
            yield text
        case ast.IfExp(_, either, other):
            yield from (*_literals(either), *_literals(other))
        case ast.Dict(keys):
            yield from chain.from_iterable(map(_literals, keys))


def _translations(path: Path) -> dict[Text, ElementTree.Element | None]:
    contexts = ElementTree.parse(path).iterfind("context") if path.exists() else []
    return {
        (context.findtext("name", ""), message.findtext("source", "")): message.find("translation")
        for context in contexts
        for message in context.iterfind("message")
    }


def main(arguments: list[str]) -> None:
    (path,) = map(Path, arguments)
    known, wanted = _translations(path), sorted(texts())
    root = ElementTree.Element("TS", version="2.1", language=path.stem.partition("_")[2], sourcelanguage="en")
    for name, members in groupby(wanted, lambda text: text[0]):
        context = ElementTree.SubElement(root, "context")
        ElementTree.SubElement(context, "name").text = name
        for text in members:
            message, translation = ElementTree.SubElement(context, "message"), known.get(text)
            ElementTree.SubElement(message, "source").text = text[1]
            message.append(
                ElementTree.Element("translation", type="unfinished") if translation is None else translation
            )
    ElementTree.indent(root)
    path.parent.mkdir(parents=True, exist_ok=True)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
    print(f"{len(wanted)} texts in {path}")
