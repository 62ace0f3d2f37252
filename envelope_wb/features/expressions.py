"""Expressions for the items of a list.

FreeCAD takes one for `Radii[2]`, but puts its result into a copy of the list. So each item has a hidden property that
stands in for it, `Radii_2`, and overrides it while it has an expression.
"""

from __future__ import annotations

import re

import FreeCAD as App

# Nobody binds more by hand, and a macro's long list should not cost a property for each item.
MOST_ITEMS = 100


def stand_in(name: str, index: int) -> str:
    return f"{name}_{index}"


def provide(obj: App.DocumentObject, name: str, count: int) -> None:
    """Adds the stand-ins that are missing."""
    present = set(obj.PropertiesList)
    for index in range(min(count, MOST_ITEMS)):
        if (path := stand_in(name, index)) not in present:
            obj.addProperty("App::PropertyFloat", path, "Options", "Overrides an item while it has an expression")
            obj.setPropertyStatus(path, "Hidden")


def on_items(obj: App.DocumentObject, name: str) -> dict[int, str]:
    """The expressions, by index."""
    matches = ((re.fullmatch(rf"\.?{name}_(\d+)", path), text) for path, text in obj.ExpressionEngine)
    return {int(match[1]): text for match, text in matches if match}


def item_values(obj: App.DocumentObject, name: str) -> dict[int, float]:
    """What FreeCAD made of the expressions at the last recompute."""
    return {index: getattr(obj, stand_in(name, index)) for index in on_items(obj, name)}


def property_of(path: str) -> str:
    """That to which an expression belongs: "Origin" for ".Origin.x", and "Radii" for "Radii_2"."""
    return re.split(r"[._\[]", path.lstrip("."))[0]
