"""The table of a cam: its rows as macros give them, and as the text that documents save. It needs no numpy."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable
from itertools import takewhile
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
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*,\d+(e[-+]?\d+)?")

# Only a heading that agrees with the order and the units of the columns is passed over.
_HEADING = re.compile(r"[^\W\d]+ angle(\W+deg(rees)?)?\W+lift(\W+mm)?(\W+law)?\W*")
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
    return list(_numbered_rows(table).values())


def steps(table: Any) -> list[tuple[float, float, str]]:
    """A whole turn as (radians, change of lift, law). What the rows leave of the turn is a dwell."""
    rows, found, height = _numbered_rows(table), [], 0.0
    for number, (kind, angle, lift, law) in rows.items():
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
    turn = math.fsum(row.angle for row in rows.values())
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


def _numbered_rows(table: Any) -> dict[int, Row]:
    """Blank rows and a heading are left out, but count, so that messages give the numbers that a spreadsheet shows."""
    if isinstance(table, str):
        table = table.splitlines()
    if not isinstance(table, Iterable):
        raise InputError(
            tr("The table must be a list of rows, not {table}. A row is {forms}.", table=shown(table), forms=tr(_FORMS))
        )
    rows: dict[int, Row] = {}
    for number, given in enumerate(listed(table, "table"), 1):
        cells = _cells(given)
        words = [cell if isinstance(cell, str) else "0" for cell in cells if cell is not None]
        if words and (rows or not _HEADING.fullmatch(" ".join(words))):
            rows[number] = _row(given, cells, number)
    if not rows:
        raise InputError(tr("The table has no rows. Add a rise and a return, or a dwell for a plain disc."))
    return rows


def _row(given: Any, cells: list[Any], number: int) -> Row:
    def refusal(template: str, /, **values: Any) -> InputError:
        row = repr(str(given)) if isinstance(given, (Row, str)) else shown(given)
        return InputError(tr(template, number=number, row=row, **values))

    for cell in cells:
        if isinstance(cell, str) and _DECIMAL_COMMA.fullmatch(cell):
            raise refusal(
                marked("Row {number} of the table, {row}, has a decimal comma in {cell}. Write a point instead."),
                cell=shown(cell),
            )
    kind, *rest = (cell for cell in cells if cell is not None)
    numbers = list(takewhile(lambda cell: not isinstance(cell, str), rest))
    words = rest[len(numbers) :]
    counts = {"rise": (2,), "dwell": (1,), "return": (1, 2)}.get(kind if isinstance(kind, str) else "", ())
    if counts and len(numbers) > max(counts) and isinstance(given, str) and _separator(given) == ",":
        raise refusal(
            marked("Row {number} of the table, {row}, has too many numbers. For a decimal comma, write a point.")
        )
    if len(numbers) not in counts or not all(map(_is_finite, numbers)) or not all(isinstance(w, str) for w in words):
        raise refusal(marked("Row {number} of the table, {row}, must be {forms}."), forms=tr(_FORMS))
    if kind == "return" and len(numbers) == 1 and cells[cells.index(kind) + 1] is None:
        raise refusal(marked("Row {number} of the table, {row}, has a blank cell where its angle belongs."))
    law = " ".join(words) or LAWS[0]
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
    """Text comes as numbers, and as words in lower case. A blank cell is None."""
    if isinstance(row, str):
        line = " ".join(row.removeprefix("\N{BYTE ORDER MARK}").split())
        try:
            row = next(csv.reader([line], delimiter=_separator(line), skipinitialspace=True))
        except csv.Error:
            return [line]
    cells: list[Any] = []
    for cell in row if isinstance(row, (list, tuple)) else [row]:
        if isinstance(cell, str):
            words = cell.removeprefix("\N{BYTE ORDER MARK}").lower().split()
            cells += [float(word) if _NUMBER.fullmatch(word) else word for word in words] or [None]
        else:
            cells.append(cell.Value if isinstance(cell, App.Units.Quantity) else cell)
    return cells


def _separator(line: str) -> str:
    """What follows the first word tells a comma between cells from a decimal comma."""
    found = re.match(r'[\s"\ufeff]*(\w+[\s"]*)?([,;])', line)
    return found[2] if found else " "


def _is_finite(value: Any) -> bool:
    real = isinstance(value, Real) and not isinstance(value, bool)
    return real and abs(value) < 1e300
