"""The editor of a cam's table: widgets for each row of text."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import FreeCAD as App
from PySide import QtCore, QtGui

from ..api.cam_tables import LAWS, LEAST_ANGLE, Row, read_rows
from ..errors import InputError
from ..features.fields import Angle, Length, Number
from ..features.mechanism_fields import CamTable
from ..texts import marked, tr
from .editors import editor
from .quantities import quantity_box
from .widgets import Editor, button, column, combo_box, row, set_quietly, text_label

# For each kind that the panel offers: the row's kind, and whether it has a lift.
KINDS = {
    marked("Rise"): ("rise", True),
    marked("Dwell"): ("dwell", False),
    marked("Return"): ("return", False),
    marked("Return by"): ("return", True),
}

NEW_ROW, NEW_LIFT = Row("dwell", 30.0), 5.0
ANGLE, LIFT = Angle("Angle", "", minimum=LEAST_ANGLE, step=5.0), Length("Lift", "")


@editor.register
def _cam_table(field: CamTable, obj: App.DocumentObject) -> Editor:
    table = _Table(field, obj)
    return Editor(table.widget, table.refresh)


class _Table:
    def __init__(self, field: CamTable, obj: App.DocumentObject) -> None:
        self._field, self._obj = field, obj
        self._steps: list[_Step] = []
        self._stack, self._rest = column(), text_label()
        self._rest.setObjectName("RestOfTurn")
        add = button(tr("Add a row"), tr("Adds a dwell at the end"), lambda: self.insert(len(field.read(obj))))
        foot = row(self._rest, add)
        foot.layout().setStretch(0, 1)
        self.widget = column(self._stack, foot)

    def refresh(self) -> None:
        rows = [_parsed(text) for text in self._field.read(self._obj)]
        for index in range(len(self._steps), len(rows)):
            self._steps.append(_Step(self, index, f"{self._field.name}[{index}]"))
            self._stack.layout().addWidget(self._steps[-1].widget)
        for index, step in enumerate(self._steps):
            step.widget.setVisible(index < len(rows))
        for step, each in zip(self._steps, rows):
            step.show(each)
        rest = round(360 - sum(each.angle for each in rows if each), 4)
        self._rest.setText(
            tr("Then a dwell of {angle}°", angle=QtCore.QLocale().toString(float(rest))) if rest > 0 else ""
        )

    def box(self, index: int, cell: Number) -> Editor:
        name = cell.keyword
        box = quantity_box(
            cell,
            self._obj,
            self._field.path(name, index),
            lambda: getattr(self.row(index), name) or 0.0,
            lambda value: self.change(index, **{name: value}),
        )
        box.widget.setObjectName(f"{self._field.name}[{index}].{cell.name}")
        return box

    def row(self, index: int) -> Row:
        return _parsed(self._field.read(self._obj)[index]) or NEW_ROW

    def change(self, index: int, **cells: Any) -> None:
        self._splice(index, 1, self.row(index)._replace(**cells))

    def insert(self, index: int) -> None:
        self._splice(index, 0, NEW_ROW)

    def remove(self, index: int) -> None:
        self._splice(index, 1)

    def _splice(self, index: int, count: int, *rows: Row) -> None:
        if index + count <= len(self._field.read(self._obj)):
            self._field.splice(self._obj, index, count, list(map(str, rows)))
            self.refresh()  # At once, since the steps below now stand for other rows.


class _Step:
    """The kind and the angle, and below them the law and the lift. One line would not fit the panel."""

    def __init__(self, table: _Table, index: int, name: str) -> None:
        def change_kind(text: str) -> None:
            kind, has_lift = KINDS[text]
            table.change(index, kind=kind, lift=(table.row(index).lift or NEW_LIFT) if has_lift else None)

        self._kind = _combo(f"{name}.Kind", list(KINDS), change_kind)
        self._law = _combo(
            f"{name}.Law", [law.capitalize() for law in LAWS], lambda text: table.change(index, law=text.lower())
        )
        self._angle, self._lift = table.box(index, ANGLE), table.box(index, LIFT)
        actions = {
            tr("Insert a row above"): lambda: table.insert(index),
            tr("Remove this row"): lambda: table.remove(index),
        }
        self.widget = QtGui.QWidget()
        grid = QtGui.QGridLayout(self.widget)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        grid.addWidget(QtGui.QLabel(str(index + 1)), 0, 0)  # Messages name a row by it.
        for number, cell in enumerate((self._kind, self._angle.widget, self._law, self._lift.widget)):
            grid.addWidget(cell, number // 2, 1 + number % 2)
        grid.addWidget(_menu(f"{name}.Menu", actions), 0, 3)
        grid.setColumnStretch(1, 1)
        grid.setColumnMinimumWidth(1, self.widget.fontMetrics().horizontalAdvance("Cycloidal") * 3 // 2)
        grid.setColumnMinimumWidth(2, self._lift.widget.sizeHint().width())

    def show(self, shown: Row | None) -> None:
        """Text that is no row, typed into the property editor, shows as a step that is yet to be chosen."""
        kinds = list(KINDS.values())
        set_quietly(self._kind, "currentIndex", kinds.index((shown.kind, shown.lift is not None)) if shown else -1)
        shown = shown or NEW_ROW
        set_quietly(self._law, "currentIndex", LAWS.index(shown.law))
        self._angle.refresh()
        self._lift.refresh()
        self._law.setVisible(shown.kind != "dwell")
        self._lift.widget.setVisible(shown.lift is not None)


def _parsed(text: str) -> Row | None:
    try:
        return read_rows([text])[0]
    except InputError:
        return None


def _combo(name: str, texts: list[str], chosen: Callable[[str], None]) -> Any:
    box = combo_box([tr(text) for text in texts], lambda index: chosen(texts[index]))
    box.setObjectName(name)
    return box


def _menu(name: str, actions: dict[str, Callable[[], None]]) -> Any:
    opener = QtGui.QToolButton()
    opener.setObjectName(name)
    opener.setText("…")
    opener.setAutoRaise(True)
    opener.setStyleSheet("QToolButton::menu-indicator { image: none; }")
    opener.setPopupMode(QtGui.QToolButton.InstantPopup)
    menu = QtGui.QMenu(opener)
    for text, action in actions.items():
        menu.addAction(text).triggered.connect(lambda *_, action=action: action())
    opener.setMenu(menu)
    return opener
