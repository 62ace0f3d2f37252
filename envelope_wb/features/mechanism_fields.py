"""The kinds of field that mechanisms are described with."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import FreeCAD as App

from ..api.cam_tables import read_rows
from . import links
from .fields import Field, Geometry


@dataclass(frozen=True, kw_only=True)
class OptionalGeometry(Geometry):
    """Picks, or else None. It comes last among the inputs, since it needs no selection."""

    default: tuple[()] = ()

    def checked(self, value: Any) -> list[links.Pick]:
        return [] if value is None else links.picks(value)

    def read(self, obj: App.DocumentObject) -> Any:
        return super().read(obj) if self.picks(obj) else None


@dataclass(frozen=True, kw_only=True)
class CamTable(Field):
    """Rises, dwells and returns, saved as a line of text each. The text is parsed, and never evaluated."""

    default: tuple[str, ...] = ()

    property_type = "App::PropertyStringList"

    def checked(self, value: Any) -> list[str]:
        return [str(row) for row in read_rows(value)]

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        setattr(obj, self.name, list(value))
