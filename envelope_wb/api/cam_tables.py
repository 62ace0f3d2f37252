"""The table of a cam: its rows as macros give them, and as the text that documents save. It needs no numpy."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

import FreeCAD as App

from ..errors import InputError
from ..limits import listed, shown
from ..texts import marked, tr

LAWS = ("cycloidal", "harmonic", "modified sine", "modified trapezoid", "3-4-5", "4-5-6-7", "parabolic", "uniform")

# Degrees. It is far steeper than any follower can take, and keeps rows apart.
LEAST_ANGLE = 0.01

# Angles and lifts add up if they do to this, which forgives thirds that were typed with six decimals.
SLACK = 1e-5

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_FORMS = marked("('rise', angle, lift, law), ('dwell', angle) or ('return', angle, lift, law)")


class Row(NamedTuple):
    """A return without a `lift` goes all the way back to the base circle."""

    kind: str
    angle: float
    lift: float | None = None
    law: str = LAWS[0]

    def __str__(self) -> str:
        numbers = [repr(x).removesuffix(".0") for x in (self.angle, self.lift) if x is not None]
        return " ".join([self.kind, *numbers, *([] if self.kind == "dwell" else [self.law])])


def read_rows(table: Any) -> list[Row]:
    """Each row on its own. A row is a sequence or a line of text, and a table a sequence of rows or lines of text."""
    if isinstance(table, str):
        table = [line for line in table.splitlines() if line.strip()]
    if not isinstance(table, Iterable):
        raise InputError(
            tr("The table must be a list of rows, not {table}. A row is {forms}.", table=shown(table), forms=tr(_FORMS))
        )
    return [_row(row, number) for number, row in enumerate(listed(table, "table"), 1)]


def steps(table: Any) -> list[tuple[float, float, str]]:
    """A whole turn as (radians, change of lift, law). What the rows leave of the turn is a dwell."""
    rows, found, height = read_rows(table), [], 0.0
    for number, (kind, angle, lift, law) in enumerate(rows, 1):
        change = 0.0 if kind == "dwell" else -height if lift is None else lift if kind == "rise" else -lift
        if height + change < -SLACK:
            raise InputError(
                tr(
                    "Row {number} of the table returns by {drop:g} mm from a lift of {height:g} mm, which is below "
                    "the base circle. Return by less, or rise first.",
                    number=number,
                    drop=-change,
                    height=height,
                )
            )
        if kind == "return" and height + change <= SLACK:
            change = -height
        found.append((angle, change, law if change else "uniform"))
        height += change
    if height:
        raise InputError(
            tr("The table ends {height:g} mm above the base circle. Add a return, or make one greater.", height=height)
        )
    turn = math.fsum(row.angle for row in rows)
    if turn > 360 + SLACK:
        raise InputError(
            tr(
                "The angles of the table add up to {turn:.9g}°. Take {excess:.3g}° off them.",
                turn=turn,
                excess=turn - 360,
            )
        )
    if turn < 360 - SLACK:
        found, turn = [*found, (360 - turn, 0.0, "uniform")], 360
    return [(2 * math.pi * angle / turn, change, law) for angle, change, law in found]


def _row(given: Any, number: int) -> Row:
    def refusal(template: str, /, **values: Any) -> InputError:
        row = repr(str(given)) if isinstance(given, (Row, str)) else shown(given)
        return InputError(tr(template, number=number, row=row, **values))

    cells = [cell.Value if isinstance(cell, App.Units.Quantity) else cell for cell in _cells(given)]
    law = cells.pop().lower() if len(cells) > 1 and isinstance(cells[-1], str) else LAWS[0]
    kind, *numbers = [cell for cell in cells if cell is not None] or [None]
    kind = kind.lower() if isinstance(kind, str) else ""
    counts = {"rise": (2,), "dwell": (1,), "return": (1, 2)}.get(kind, ())
    if len(numbers) not in counts or not all(_is_finite(x) for x in numbers):
        raise refusal(marked("Row {number} of the table, {row}, must be {forms}."), forms=tr(_FORMS))
    if law not in LAWS:
        raise refusal(
            marked("Row {number} of the table, {row}, needs one of the laws {laws}."), laws=", ".join(map(repr, LAWS))
        )
    angle, *lift = map(float, numbers)
    if not LEAST_ANGLE <= angle <= 360:
        raise refusal(
            marked("Row {number} of the table, {row}, needs an angle from {least:g}° to 360°."), least=LEAST_ANGLE
        )
    if lift and lift[0] < 0:
        raise refusal(marked("Row {number} of the table, {row}, needs a lift that is not negative."))
    return Row(kind, angle, lift[0] if lift else None, law)


def _cells(row: Any) -> list[Any]:
    if not isinstance(row, str):
        return list(row) if isinstance(row, (list, tuple)) else []
    # What follows the first word tells a comma or semicolon between cells from a decimal comma, which is refused.
    row = row.removeprefix("\N{BYTE ORDER MARK}")
    separator = re.match(r"\s*\w+\s*([,;])", row)
    words = (row.replace(separator[1], " ") if separator else row).lower().split()
    end = next((k for k in range(1, len(words)) if not _NUMBER.fullmatch(words[k])), len(words))
    return [*words[:1], *map(float, words[1:end]), *([" ".join(words[end:])] if words[end:] else [])]


def _is_finite(value: Any) -> bool:
    real = isinstance(value, Real) and not isinstance(value, bool)
    return real and abs(value) < 1e300
