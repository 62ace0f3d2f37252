"""Writes the texts of the workbench to a file for Qt Linguist, and keeps the translations that the file already has.

    .venv/bin/python scripts/offscreen.py scripts/translations.py envelope_wb/gui/translations/Envelope_de.ts

Qt's own extractor sees only literal arguments. Most of these texts are in the tools' descriptions.
"""

import ast
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

from envelope_wb.api.cam_tables import LAWS
from envelope_wb.features.catalogue import TOOLS
from envelope_wb.features.fields import Choice, Field
from envelope_wb.gui import commands, preferences, workbench
from envelope_wb.gui.translation import CONTEXT, FOLDER, PROPERTY_CONTEXT

# A context, and the English source.
Text = tuple[str, str]


def texts() -> set[Text]:
    fields = [field for tool in TOOLS for field in (*tool.inputs, *tool.options, *tool.outputs)]
    described = [text for field in (*fields, *preferences.PREFERENCES) for text in _of_field(field)]
    laws = [(CONTEXT, law.capitalize()) for law in LAWS]
    return {text for text in (*_of_workbench(), *described, *laws, *_marked_in_code()) if text[1]}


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
    yield from ((CONTEXT, field.label), (PROPERTY_CONTEXT, field.tip))
    if isinstance(field, Choice):
        yield from ((CONTEXT, choice) for choice in field.choices)
    for part in vars(field).values():
        if isinstance(part, Field):
            yield from _of_field(part)


def _marked_in_code() -> Iterator[Text]:
    for path in FOLDER.parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.Call(ast.Name("tr" | "marked"), [ast.Constant(str(source))]):
                    yield CONTEXT, source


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
