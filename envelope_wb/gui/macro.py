"""Does things through FreeCAD's Python console, so that they are echoed there and recorded in macros.

Objects appear by their internal names, and every string goes through `ascii`: nothing a user typed becomes code.
"""

from __future__ import annotations

from typing import Any

import FreeCAD as App
import FreeCADGui as Gui


def literal(value: Any) -> str:
    """Python source for a value."""
    match value:
        case App.Document():
            return "App.ActiveDocument" if value == App.ActiveDocument else f"App.getDocument({value.Name!a})"
        case App.DocumentObject():
            return f"{literal(value.Document)}.getObject({value.Name!a})"
        case App.Vector():
            return f"App.Vector{tuple(value)!a}"
        case App.Units.Quantity():
            return ascii(value.Value)
        case list():
            return f"[{_listed(value)}]"
        case tuple():
            return f"({_listed(value)}{',' if len(value) == 1 else ''})"
        case str() | int() | float() | None:
            return ascii(value)
    raise TypeError(f"A macro cannot spell a {type(value).__name__}.")


def call(target: Any, method: str, *arguments: Any) -> None:
    Gui.doCommand(f"{literal(target)}.{method}({_listed(arguments)})")


def assign(target: Any, name: str, value: Any) -> None:
    Gui.doCommand(f"{literal(target)}.{name} = {literal(value)}")


def run(function: str, *arguments: Any, **options: Any) -> None:
    """Calls one of Envelope's functions."""
    spelled = [*map(literal, arguments), *(f"{keyword}={literal(value)}" for keyword, value in options.items())]
    Gui.addModule("envelope_wb")
    Gui.doCommand(f"envelope_wb.{function}({', '.join(spelled)})")


class Changes:
    """Records what a panel did to an object as its net effect, without every value tried on the way."""

    def __init__(self, obj: App.DocumentObject) -> None:
        self._obj = obj
        self._values, self._expressions = self._state()

    def are_none(self) -> bool:
        return self._state() == (self._values, self._expressions)

    def record(self) -> None:
        values, expressions = self._state()
        for path in sorted(self._expressions.keys() - expressions.keys()):
            call(self._obj, "setExpression", path, None)
        for name, value in values.items():
            if value != self._values[name] and name not in expressions:
                Gui.doCommand(f"{literal(self._obj)}.{name} = {value}")
        for path, expression in sorted(expressions.items()):  # Last: one may be for an item that a list has just got.
            if expression != self._expressions.get(path):
                call(self._obj, "setExpression", path, expression)

    def _state(self) -> tuple[dict[str, str], dict[str, str]]:
        obj, tool = self._obj, self._obj.Proxy
        names = [name for field in (*tool.inputs, *tool.options) for name in field.properties]
        return {name: literal(getattr(obj, name)) for name in names}, dict(obj.ExpressionEngine)


def _listed(values: list[Any] | tuple[Any, ...]) -> str:
    return ", ".join(map(literal, values))
