"""Reads the user's selection as a tool's inputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import FreeCAD as App
import FreeCADGui as Gui

from ..features import links
from ..features.fields import Geometry
from ..features.links import Pick
from ..features.motion_fields import MotionOrPath, Objects, is_motion


def selected_geometry(document: App.Document, inputs: Sequence[Geometry] = ()) -> list[Pick]:
    """What is selected and has edges, or suits one of the inputs without any, in the order of picking."""
    # Unlike getSelectionEx, this keeps the order across objects. 0 keeps the path through containers and Links.
    selected = [(item.Object, item.SubElementNames) for item in Gui.Selection.getCompleteSelection(0)]
    return [
        pick
        for pick in links.picks(selected)
        if pick[0].Document == document and (_shape(pick).Edges or any(_suits(pick, each) for each in inputs))
    ]


def shared_out(picked: list[Pick], inputs: Sequence[Geometry]) -> list[list[Pick]] | None:
    """The picks for each input that gets some, or None if they are too few.

    The last objects are one input each, and all before them the first. Within one object, each pick is an input.
    An input that is not required gets only an object that is left over. A motion may be picked at any time.
    A point is one input of two, and all else the other.
    """
    if len(inputs) == 2 and inputs[0].takes_point and len(points := list(filter(_is_point, picked))) == 1:
        if not (rest := [pick for pick in picked if pick not in points]):
            return None
        return [points, rest] if picked[0] in points else [rest, points]
    if inputs and inputs[0].takes_all:
        return [picked] if picked else None
    runs = links.runs_by_object(picked)
    count = max(sum(each.required for each in inputs), min(len(runs), len(inputs)))
    for number, each in enumerate(inputs):
        if isinstance(each, MotionOrPath) and any(is_motion(owner) for owner, _ in picked):
            runs = links.runs_by_object(sorted(picked, key=lambda pick: is_motion(pick[0])))
            runs.insert(len(runs) - count + number, runs.pop())
    if count == 0:
        return []
    if len(runs) < count:
        return [[pick] for pick in picked] if len(picked) == count else None
    cut = len(runs) - count + 1
    return [[pick for run in runs[:cut] for pick in run], *runs[cut:]]


def light_up(pick: Pick) -> None:
    """As if the mouse were over it. The view knows an object by its path through the Parts and Bodies around it."""
    owner, name = pick
    while (container := owner.getParentGeoFeatureGroup()) is not None:
        owner, name = container, f"{owner.Name}.{name}"
    Gui.Selection.setPreselection(owner, name)


def describe(pick: Pick) -> str:
    """A pick as people read it: "Sketch: Edge3"."""
    owner, name = pick
    element = name.rpartition(".")[2]
    return f"{owner.Label}: {element}" if element else owner.Label


def _shape(pick: Pick) -> Any:
    import Part

    return Part.getShape(*pick, needSubElement=True)


def _suits(pick: Pick, field: Geometry) -> bool:
    """Of a whole object only the placement is used, which a coordinate system has too."""
    if isinstance(field, Objects):
        return hasattr(pick[0], "Placement")
    if field.counts_points and _shape(pick).Vertexes:
        return True
    return (field.takes_point and _is_point(pick)) or (field.takes_plane and bool(_shape(pick).Faces))


def _is_point(pick: Pick) -> bool:
    shape = _shape(pick)
    return not shape.Edges and len(shape.Vertexes) == 1
