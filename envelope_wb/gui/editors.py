"""A widget for each kind of field. It writes to the document at once, and `refresh` reads the document back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import singledispatch
from typing import Any

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtGui

from ..features import fields
from . import selection

# An integer property holds 32 bits, and no model is a thousand kilometres long.
SPIN_LIMIT = 10**9
# FreeCAD's usual two decimals would show a tolerance as 0.00 mm. Digits are added until the text is this close.
SHOWN_ACCURACY = 1e-6
MOST_DECIMALS = 9
LISTED_PICKS = 4


@dataclass(frozen=True)
class Editor:
    widget: Any
    refresh: Callable[[], None]


@singledispatch
def editor(field: fields.Field, obj: App.DocumentObject) -> Editor:
    """The widget for an input or an option."""
    raise TypeError(f"A {type(field).__name__} field can only be an output.")


@editor.register
def _geometry(field: fields.Geometry, obj: App.DocumentObject) -> Editor:
    listing, button = QtGui.QListWidget(), QtGui.QPushButton("Use selection")
    listing.setSelectionMode(QtGui.QAbstractItemView.NoSelection)
    listing.setSizePolicy(QtGui.QSizePolicy.Expanding, QtGui.QSizePolicy.Fixed)
    listing.setFocusPolicy(QtCore.Qt.NoFocus)
    button.setToolTip("Replaces the list by what is selected now")

    def use_selection() -> None:
        downstream = [obj, *obj.InListRecursive]
        picked = [pick for pick in selection.selected_geometry(obj.Document) if pick[0] not in downstream]
        if picked:
            field.write(obj, picked)
            Gui.Selection.clearSelection()
        else:
            hint = "First select edges, faces or objects that do not depend on this result."
            QtGui.QToolTip.showText(button.mapToGlobal(button.rect().center()), hint, button)

    def refresh() -> None:
        listing.clear()
        listing.addItems([selection.describe(pick) for pick in field.picks(obj)] or ["(nothing)"])
        rows = min(listing.count(), LISTED_PICKS)
        listing.setFixedHeight(rows * listing.sizeHintForRow(0) + 2 * listing.frameWidth() + 4)

    button.clicked.connect(lambda *_: use_selection())
    return Editor(_column(listing, button), refresh)


@editor.register
def _number(field: fields.Number, obj: App.DocumentObject) -> Editor:
    return _quantity_box(field, obj, field.name, lambda: field.read(obj), lambda value: field.write(obj, value))


@editor.register
def _boolean(field: fields.Boolean, obj: App.DocumentObject) -> Editor:
    box = QtGui.QCheckBox()
    box.toggled.connect(lambda checked: field.write(obj, checked))
    return Editor(box, lambda: _set_quietly(box, "checked", field.read(obj)))


@editor.register
def _choice(field: fields.Choice, obj: App.DocumentObject) -> Editor:
    box = QtGui.QComboBox()
    box.addItems(list(field.choices))
    box.currentTextChanged.connect(lambda text: field.write(obj, field.choices[text]))
    return Editor(box, lambda: _set_quietly(box, "currentIndex", box.findText(getattr(obj, field.name))))


@editor.register
def _optional_point(field: fields.OptionalPoint, obj: App.DocumentObject) -> Editor:
    switch = editor(fields.Boolean(field.switch, field.tip), obj)
    switch.widget.setText("Custom")
    coordinates = [_coordinate(obj, field.name, axis) for axis in "xyz"]

    def refresh() -> None:
        switch.refresh()
        for coordinate in coordinates:
            coordinate.refresh()
            coordinate.widget.setVisible(getattr(obj, field.switch))

    return Editor(_column(switch.widget, *(coordinate.widget for coordinate in coordinates)), refresh)


def shown(field: fields.Field, obj: App.DocumentObject) -> str:
    """The text for an output."""
    value = field.read(obj)
    if not isinstance(field, fields.Number):
        return str(value) or "none"
    return "no limit" if math.isinf(value) else _legible(field, value).UserString.strip()


def _coordinate(obj: App.DocumentObject, name: str, axis: str) -> Editor:
    def write(value: float) -> None:
        point = App.Vector(getattr(obj, name))
        setattr(point, axis, value)
        setattr(obj, name, point)

    field = fields.Distance(axis, "")
    box = _quantity_box(field, obj, f"{name}.{axis}", lambda: getattr(getattr(obj, name), axis), write)
    box.widget.setObjectName(f"{name}.{axis}")
    row = QtGui.QWidget()
    layout = QtGui.QFormLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addRow(axis.upper(), box.widget)
    return Editor(row, box.refresh)


def _quantity_box(
    field: fields.Number, obj: App.DocumentObject, path: str, read: Callable[[], float], write: Callable[[float], None]
) -> Editor:
    """FreeCAD's spin box, which takes any unit, and an expression after "=". On 0.20 no other box takes those."""
    box = Gui.UiLoader().createWidget("Gui::QuantitySpinBox")
    box.setProperty("unit", field.unit)
    box.setProperty("minimum", float(max(field.minimum, -SPIN_LIMIT)))
    box.setProperty("maximum", float(min(field.maximum, SPIN_LIMIT)))
    box.setProperty("singleStep", field.step)
    Gui.ExpressionBinding(box).bind(obj, path)

    def refresh() -> None:
        being_typed = box.findChild(QtGui.QLineEdit).isModified() and box.property("rawValue") == read()
        if not being_typed:
            _set_quietly(box, "value", _legible(field, read()))

    box.valueChanged.connect(lambda *_: write(box.property("rawValue")))
    return Editor(box, refresh)


def _legible(field: fields.Number, value: float) -> App.Units.Quantity:
    """The value with as many decimals as it needs in the user's units."""
    quantity = field.quantity(value)
    number = value / quantity.getUserPreferred()[1]
    decimals = 0 if isinstance(field, fields.Integer) else quantity.Format["Precision"]
    while decimals < MOST_DECIMALS and not math.isclose(round(number, decimals), number, rel_tol=SHOWN_ACCURACY):
        decimals += 1
    quantity.Format = {"Precision": decimals}
    return quantity


def _set_quietly(widget: Any, name: str, value: Any) -> None:
    widget.blockSignals(True)
    widget.setProperty(name, value)
    widget.blockSignals(False)


def _column(*widgets: Any) -> Any:
    column = QtGui.QWidget()
    layout = QtGui.QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return column
