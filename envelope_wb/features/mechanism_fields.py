"""The kinds of field that mechanisms are described with."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import FreeCAD as App

from ..api.cam_tables import Row, read_rows
from ..errors import InputError
from . import expressions, links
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
    """Rises, dwells and returns, saved as a line of text each. The text is parsed, and never evaluated.

    The angle and the lift of each row take expressions, as the items of a list do.
    """

    default: tuple[str, ...] = ()

    property_type = "App::PropertyStringList"

    @property
    def columns(self) -> dict[str, str]:
        """For each cell that holds a number, the name under which it takes expressions."""
        return {"angle": f"{self.name}_Angle", "lift": f"{self.name}_Lift"}

    def path(self, cell: str, row: int) -> str:
        return expressions.stand_in(self.columns[cell], row)

    def changed(self, obj: App.DocumentObject) -> None:
        for name in self.columns.values():
            expressions.provide(obj, name, len(getattr(obj, self.name)))

    def checked(self, value: Any) -> list[str]:
        return [str(row) for row in read_rows(value)]

    def read(self, obj: App.DocumentObject) -> list[str]:
        texts = getattr(obj, self.name)
        for cell, name in self.columns.items():
            for row, value in expressions.item_values(obj, name).items():
                with suppress(InputError):  # `checked` names a row that is no row.
                    texts[row : row + 1] = [_with_cell(each, cell, value) for each in read_rows(texts[row : row + 1])]
        return texts

    def write(self, obj: App.DocumentObject, value: Any) -> None:
        setattr(obj, self.name, list(value))

    def splice(self, obj: App.DocumentObject, index: int, count: int, rows: list[str]) -> None:
        """Replaces `count` rows. Expressions stay with their rows."""
        texts, shift = self.read(obj), len(rows) - count
        moving = [
            (cell, row, text, getattr(obj, self.path(cell, row)))
            for cell, name in self.columns.items()
            for row, text in expressions.on_items(obj, name).items()
            if shift and row >= index
        ]
        for cell, row, *_ in moving:
            obj.setExpression(self.path(cell, row), None)
        self.write(obj, [*texts[:index], *rows, *texts[index + count :]])
        for cell, row, text, value in moving:
            if row >= index + count:
                setattr(obj, self.path(cell, row + shift), value)
                obj.setExpression(self.path(cell, row + shift), text)


def _with_cell(row: Row, cell: str, value: Any) -> str:
    """A row without that cell, as a dwell is without a lift, stays as it is."""
    return str(row if getattr(row, cell) is None else row._replace(**{cell: value}))
