"""Resolves a geometry argument into shapes in global coordinates, with the names that the user knows them by."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import FreeCAD as App
import Part

from ..errors import InputError
from ..limits import check_depth, check_edges, check_items
from ..texts import tr

# A shape, a document object, a link (object, sub-names), or a list of these.
Geometry = Any


@dataclass(frozen=True)
class Backwards:
    """An argument whose chains run against the way of their first edge. It keeps its names, as a copy would not."""

    geometry: Geometry


@dataclass(frozen=True)
class Source:
    """One shape of an argument. `owner` is the label of its object, and `element` its sub-name if it was picked."""

    shape: Part.Shape
    owner: str = ""
    element: str = ""

    def edge_name(self, number: int) -> str:
        """What to call the shape's edge `number`, counted from 0."""
        name = f"Edge{number + 1}"
        if self.element:
            name = self.element if self.shape.ShapeType == "Edge" else part_of(name, self.element)
        return part_of(name, self.owner)


def part_of(part: str, whole: str) -> str:
    return tr("{part} of {whole}", part=part, whole=whole) if whole else part


def sources(geometry: Geometry, role: str) -> list[Source]:
    """The shapes of an argument, in order. `role` is the argument's English name, which messages translate."""
    found, edges = [], 0
    for source in _resolve(_bare(geometry), role, count()):
        edges += source.shape.countElement("Edge")
        check_edges(edges, role)
        found.append(source)
    if not found:
        raise InputError(tr("The {role} is empty. Select edges, a sketch or a face.", role=tr(role)))
    return found


def placement(geometry: Geometry) -> App.Placement:
    """Where an argument's own coordinates lie. A list has the global ones."""
    geometry = _bare(geometry)
    if isinstance(geometry, Part.Shape):
        return geometry.Placement
    if _is_object(geometry):
        geometry = (geometry, ())
    if not _is_link(geometry):
        return App.Placement()
    root, sub_name = _from_the_top(geometry[0], _sub_names(geometry)[0])
    path = _split(sub_name)[0]
    if _is_in_array(root, path):  # Its shape has the placement of the whole array.
        return root.getSubObject(path, 3)
    return Part.getShape(root, path).Placement


def owners(geometry: Geometry) -> list[App.DocumentObject]:
    """The document objects that an argument names."""
    if isinstance(geometry, (list, tuple)):
        return [owner for item in geometry for owner in owners(item)]
    return [geometry] if _is_object(geometry) else []


def _bare(geometry: Geometry) -> Geometry:
    return geometry.geometry if isinstance(geometry, Backwards) else geometry


def _resolve(geometry: Geometry, role: str, visits: Iterator[int], owner: str = "", depth: int = 0) -> Iterator[Source]:
    """`visits` counts the items, of which a few short lists within each other can hold billions."""
    check_depth(depth)
    check_items(next(visits), role)
    if isinstance(geometry, Part.Shape):
        if geometry.isNull():
            raise InputError(tr("The {role} is a null shape. Give it edges, a sketch or a face.", role=tr(role)))
        yield Source(geometry, owner)
    elif _is_object(geometry):
        yield _linked(geometry, "", role)
    elif _is_link(geometry):
        check_items(len(_sub_names(geometry)), role)
        yield from (_linked(geometry[0], name, role) for name in _sub_names(geometry))
    elif isinstance(geometry, (list, tuple)):
        check_items(len(geometry), role)
        for number, item in enumerate(geometry, 1):
            yield from _resolve(
                item, role, visits, tr("item {number}", number=number) if len(geometry) > 1 else "", depth + 1
            )
    else:
        raise InputError(
            tr(
                "The {role} must be a shape, a document object or a list, not {kind}.",
                role=tr(role),
                kind=type(geometry).__name__,
            )
        )


def _linked(owner: App.DocumentObject, name: str, role: str) -> Source:
    if not exists(owner):
        raise InputError(tr("The {role} was deleted. Undo that, or select the {role} again.", role=tr(role)))
    root, sub_name = _from_the_top(owner, name)
    path, element = _split(sub_name)
    label = f"'{((root.getSubObject(path, 1) if path else None) or owner).Label}'"
    try:
        shape = Part.getShape(root, sub_name, needSubElement=True)
    except (App.Base.FreeCADError, Part.OCCError, IndexError, ValueError):
        shape = Part.Shape()
    if shape.isNull() or element.startswith("?"):
        raise InputError(
            tr(
                "The {role}, {label}, has no {element}. Recompute it, or select the {role} again.",
                role=tr(role),
                label=label,
                element=element.lstrip("?"),
            )
            if element
            else tr(
                "The {role}, {label}, has no shape. Recompute it, or select the {role} again.",
                role=tr(role),
                label=label,
            )
        )
    return Source(shape, label, element)


def _from_the_top(owner: App.DocumentObject, sub_name: str) -> tuple[App.DocumentObject, str]:
    """The same link by its path through the Parts and Bodies around it, which put it where the user sees it."""
    container = owner.getParentGeoFeatureGroup()
    return (owner, sub_name) if container is None else _from_the_top(container, f"{owner.Name}.{sub_name}")


def _is_in_array(root: App.DocumentObject, path: str) -> bool:
    """Whether the path ends at one copy of a Link array, which it names by its number or as an object."""
    target = root.getSubObject(path, 1) if path else None
    return target is not None and (path.split(".")[-2].isdigit() or target.isDerivedFrom("App::LinkElement"))


def _split(sub_name: str) -> tuple[str, str]:
    """The path to an object and the plain name of its element, without the mapped name that may stand between."""
    *path, element = sub_name.split(".")
    return "".join(f"{name}." for name in path if not name.startswith(";")), element


def _sub_names(link: Geometry) -> list[str]:
    return [link[1]] if isinstance(link[1], str) else list(link[1]) or [""]


def _is_object(value: Geometry) -> bool:
    return isinstance(value, App.DocumentObject)


def exists(obj: App.DocumentObject) -> bool:
    """False once the object was deleted, or its document closed."""
    try:
        return obj.Name is not None
    except ReferenceError:
        return False


def _is_link(value: Geometry) -> bool:
    if not (isinstance(value, tuple) and len(value) == 2 and _is_object(value[0])):
        return False
    return isinstance(value[1], (str, list, tuple)) and all(isinstance(name, str) for name in value[1])
