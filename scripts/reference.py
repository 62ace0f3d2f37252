"""Writes docs/reference.md from the signatures and docstrings of the public names.

scripts/python scripts/reference.py
"""

import inspect
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "reference.md"
WIDTH = 120
INTRODUCTION = """# API reference

Every public name of `envelope_wb`. [The macro API](api.md) has the rules that they share, and the page of each tool
explains its options. `scripts/reference.py` writes this page from the code."""


def page() -> str:
    import envelope_wb as env

    public = {name: getattr(env, name) for name in env.__all__}
    sections: dict[str, list[str]] = {"Functions": [], "Classes": [], "Motions": [], "Document objects": []}
    for name, value in sorted(public.items(), key=lambda item: item[0].lower()):
        if inspect.ismodule(value):
            sections[name.title()] += [_entry(f"{name}.{each}", getattr(value, each)) for each in value.__all__]
        elif not name.startswith("make_"):
            sections["Classes" if inspect.isclass(value) else "Functions"].append(_entry(name, value))
    sections["Document objects"] += _makers(public)
    parts = [INTRODUCTION, *(part for title, entries in sections.items() for part in (f"## {title}", *entries))]
    return "\n\n".join(parts) + "\n"


def _entry(name: str, value: Any) -> str:
    if not inspect.isclass(value):
        return f"### {name}\n\n{_code(_call(name, value))}\n\n{_summary(value)}"
    members = list(_members(value))
    table = ["| Member | |", "|---|---|", *(_row(*member) for member in members)]
    parts = [f"### {name}", _summary(value), *(["\n".join(table)] if members else [])]
    return "\n\n".join(parts)


def _members(kind: type) -> Iterator[tuple[str, str]]:
    """Each public field with its type, and each property and method with its summary."""
    data = {each.name: each.type for each in fields(kind)} if is_dataclass(kind) else {}
    yield from ((f"`.{name}`", f"`{of}`") for name, of in data.items() if not name.startswith("_"))
    for name, member in vars(kind).items():
        if name not in data and (name == "__call__" or not name.startswith("_")):
            method = getattr(kind, name)
            spelled = _call(f".{name}", method) if inspect.isroutine(method) and callable(method) else f".{name}"
            yield f"`{spelled}`", " ".join(_summary(member).split())


def _makers(public: dict[str, Any]) -> Iterator[str]:
    from envelope_wb.features.catalogue import TOOLBARS

    yield (
        "Each of these adds a [parametric object](workbench.md#document-objects), computes it and returns it. "
        "The object's\ncommand is `Envelope_` and its name."
    )
    for toolbar, tools in TOOLBARS.items():
        yield f"### {toolbar} toolbar"
        for tool in tools:
            name = f"make_{tool.function}"
            yield f"**{tool.__name__}**. {tool.tip}.\n\n{_code(_call(name, public[name]))}"


def _call(name: str, function: Any) -> str:
    """The signature as a caller writes it, with the type of the result."""
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    result = "" if signature.return_annotation is signature.empty else f" -> {signature.return_annotation}"
    return f"{name}{inspect.Signature(bare)}{result}"


def _summary(value: Any) -> str:
    """The first paragraph of a docstring."""
    return inspect.cleandoc(value.__doc__ or "").partition("\n\n")[0]


def _code(text: str) -> str:
    return f"```text\n{textwrap.fill(text, WIDTH, subsequent_indent='    ', break_on_hyphens=False)}\n```"


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    sys.path[:0] = [str(ROOT), str(ROOT / "tests")]
    import conftest  # noqa: F401  (finds FreeCAD)
    import FreeCAD  # noqa: F401  (finds Part)

    PAGE.write_text(page(), encoding="utf-8")
