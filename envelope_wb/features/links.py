"""References from a feature to its sources."""

from __future__ import annotations

from itertools import groupby
from typing import Any

import FreeCAD as App

from ..errors import InputError
from ..limits import check_depth
from ..texts import tr

# An object and one sub-name, such as "Edge3". An empty sub-name is the whole object.
Pick = tuple[App.DocumentObject, str]


def picks(geometry: Any, depth: int = 0) -> list[Pick]:
    """An object, a link `(object, sub-names)` or a list of these, as single picks in their order."""
    check_depth(depth)
    if isinstance(geometry, App.DocumentObject):
        return [(geometry, "")]
    if not isinstance(geometry, list | tuple):
        raise InputError(
            tr(
                "A parametric object follows document objects, and cannot follow a {kind}. "
                "Pass an object, or a link such as (sketch, 'Edge3'). Part.show(shape) makes an object of a shape.",
                kind=type(geometry).__name__,
            )
        )
    if _is_link(geometry):
        owner, names = geometry
        return [_innermost(owner, name) for name in ([names] if isinstance(names, str) else names or [""])]
    return [pick for item in geometry for pick in picks(item, depth + 1)]


def as_written(picked: list[Pick]) -> Any:
    """The picks as a geometry argument, as one would write it. One object stands alone: a list has no placement."""
    runs = runs_by_object(picked)
    return _link(runs[0]) if len(runs) == 1 else [_link(run) for run in runs]


def runs_by_object(picked: list[Pick]) -> list[list[Pick]]:
    """Consecutive picks on one object, together. Sorting them by object would lose the order of picking."""
    runs: list[list[Pick]] = []
    for pick in picked:
        if runs and runs[-1][0][0] == pick[0]:
            runs[-1].append(pick)
        else:
            runs.append([pick])
    return runs


def whole_objects(picked: list[Pick]) -> list[Pick]:
    """The object of each pick, once for picks that follow each other. Each copy within a Link is an object."""
    return [pick for pick, _ in groupby((owner, _path(name)) for owner, name in picked)]


def _path(name: str) -> str:
    """A sub-name without its element, or the mapped name that stands before that from FreeCAD 1.0."""
    return "".join(f"{part}." for part in name.split(".")[:-1] if not part.startswith(";"))


def _is_link(value: list[Any] | tuple[Any, ...]) -> bool:
    if len(value) != 2 or not isinstance(value[0], App.DocumentObject):
        return False
    return isinstance(value[1], str | list | tuple) and all(isinstance(name, str) for name in value[1])


def _link(run: list[Pick]) -> Any:
    owner, names = run[0][0], tuple(name for _, name in run)
    if names == ("",):
        return owner
    return owner, names[0] if len(names) == 1 else names


def _innermost(owner: App.DocumentObject, name: str) -> Pick:
    """(Part, "Body.Sketch.Edge1") as (Sketch, "Edge1").

    A feature that linked to the Body could not be used inside it without a cycle. A path through an App::Link stays,
    because only the path tells which copy is meant.
    """
    head, dot, rest = name.partition(".")
    child = owner.Document.getObject(head) if dot and owner.hasExtension("App::GroupExtension") else None
    return (owner, name) if child is None else _innermost(child, rest)
