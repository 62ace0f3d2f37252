"""The kinds of field that a tool can only give. Numbers, which it can also take, are in `fields`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import FreeCAD as App

from .fields import Field, Number

# For each label, the x and the y of its points. Labels are `marked`: saved in English, and translated by the panel.
Series = Mapping[str, tuple[Iterable[float], Iterable[float]]]


@dataclass(frozen=True, kw_only=True)
class Text(Field):
    """A word or two. One of the `words` is saved in English, for macros to compare, and translated by the panel."""

    default: str = ""
    words: tuple[str, ...] = ()

    property_type = "App::PropertyString"


@dataclass(frozen=True)
class Sentence(Text):
    """Text that speaks for itself. The panel gives it a whole row, without a label."""


@dataclass(frozen=True)
class Points(Field):
    """Places in global coordinates. They are marked in the 3D view while the panel is open."""

    property_type = "App::PropertyVectorList"

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        setattr(obj, self.name, list(value or ()))


@dataclass(frozen=True, kw_only=True)
class Plot(Field):
    """Labelled curves of y over x. The fields `x` and `y` give the axes their labels and units.

    A curve has a gap where y is not finite. Where only low values matter, `headroom` ends the y axis at that multiple
    of the least positive one. The points are saved as vectors (x, y, number of the label).
    """

    x: Number
    y: Number
    headroom: float = math.inf

    property_type = "App::PropertyVectorList"

    @property
    def legend(self) -> str:
        return self.name + "Labels"

    @property
    def properties(self) -> dict[str, str]:
        return {self.name: self.property_type, self.legend: "App::PropertyStringList"}

    def install(self, obj: App.DocumentObject, group: str) -> None:
        super().install(obj, group)
        for name in self.properties:
            obj.setPropertyStatus(name, "Hidden")

    def read(self, obj: App.DocumentObject) -> dict[str, tuple[list[float], list[float]]]:
        points = getattr(obj, self.name)
        return {
            label: ([p.x for p in points if p.z == number], [p.y for p in points if p.z == number])
            for number, label in enumerate(getattr(obj, self.legend))
        }

    def write(self, obj: App.DocumentObject, value: Series | None) -> None:
        series = value or {}
        points = [
            App.Vector(float(x), float(y), number)
            for number, curve in enumerate(series.values())
            for x, y in zip(*curve, strict=True)
        ]
        setattr(obj, self.name, points)
        setattr(obj, self.legend, list(series))
