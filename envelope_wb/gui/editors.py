"""A widget for each kind of input and option. It writes to the document at once, and `refresh` reads it back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, singledispatch
from typing import Any

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtGui

from ..features import fields, mechanism_fields, motion_fields
from . import selection
from .widgets import button, column, line_height, row

# An integer property holds 32 bits, and no model is a thousand kilometres long.
SPIN_LIMIT = 10**9
# FreeCAD's usual two decimals would show a tolerance as 0.00 mm. Digits are added until the text is this close.
SHOWN_ACCURACY = 1e-6
MOST_DECIMALS = 9
LISTED_PICKS = 4
# About one for each pixel of a slider, and a round number, so that the values are round too.
SLIDER_STEPS = 200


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
    listing = _listing(field, obj)
    return Editor(row(listing.widget, _selection_button(field, obj)), listing.refresh)


@editor.register
def _geometry_or_radius(field: fields.GeometryOrRadius, obj: App.DocumentObject) -> Editor:
    listing = _listing(field, obj)
    radius = quantity_box(
        field.radius, obj, field.radius.name, partial(field.radius.read, obj), partial(field.write, obj)
    )
    circle = _labelled("Radius", radius.widget)
    to_radius = button("Use a radius", "Replaces the shape by a circle", lambda: field.write(obj, []))

    def refresh() -> None:
        listing.refresh()
        radius.refresh()
        has_shape = bool(field.picks(obj))
        listing.widget.setVisible(has_shape)
        to_radius.setVisible(has_shape)
        circle.setVisible(not has_shape)

    return Editor(column(row(listing.widget, circle, _selection_button(field, obj)), to_radius), refresh)


@editor.register
def _optional_geometry(field: mechanism_fields.OptionalGeometry, obj: App.DocumentObject) -> Editor:
    picked = _geometry(field, obj)
    clear = button("Use none", f"Does without a {field.noun}", lambda: field.write(obj, []))

    def refresh() -> None:
        picked.refresh()
        clear.setVisible(bool(field.picks(obj)))

    return Editor(column(picked.widget, clear), refresh)


@editor.register
def _motion_or_path(field: motion_fields.MotionOrPath, obj: App.DocumentObject) -> Editor:
    picked, turning = _geometry(field, obj), _boolean(field.turning, obj)
    turning.widget.setObjectName(field.turning.name)
    turning.widget.setText("Turn with the path")

    def refresh() -> None:
        picked.refresh()
        turning.refresh()
        turning.widget.setVisible(field.is_path(obj))

    return Editor(column(picked.widget, turning.widget), refresh)


@editor.register
def _number(field: fields.Number, obj: App.DocumentObject) -> Editor:
    return quantity_box(field, obj, field.name, partial(field.read, obj), partial(field.write, obj))


@editor.register
def _slider(field: fields.Slider, obj: App.DocumentObject) -> Editor:
    box, slider = _number(field, obj), QtGui.QSlider(QtCore.Qt.Horizontal)
    extent = field.maximum - field.minimum
    slider.setRange(0, SLIDER_STEPS)
    slider.setPageStep(round(SLIDER_STEPS * field.step / extent))
    slider.valueChanged.connect(lambda steps: field.write(obj, field.minimum + extent * steps / SLIDER_STEPS))

    def refresh() -> None:
        box.refresh()
        set_quietly(slider, "value", round(SLIDER_STEPS * (field.read(obj) - field.minimum) / extent))
        slider.setEnabled(field.name not in dict(obj.ExpressionEngine))

    return Editor(column(box.widget, slider), refresh)


@editor.register
def _lengths(field: fields.Lengths, obj: App.DocumentObject) -> Editor:
    boxes: list[Editor] = []
    stack = column()

    def item(index: int) -> Editor:
        def write(value: float) -> None:
            field.write(obj, [value if k == index else old for k, old in enumerate(field.read(obj))])

        return quantity_box(field.item, obj, f"{field.name}[{index}]", lambda: field.read(obj)[index], write)

    def add() -> None:
        lengths = field.read(obj)
        field.write(obj, lengths + (lengths[-1:] or [field.step]))

    def remove() -> None:
        if len(lengths := field.read(obj)) > field.fewest:
            obj.setExpression(f"{field.name}[{len(lengths) - 1}]", None)
            field.write(obj, lengths[:-1])

    more, fewer = button("Add", "Repeats the last value", add), button("Remove", "Removes the last value", remove)

    def refresh() -> None:
        count = len(field.read(obj))
        while len(boxes) < count:
            boxes.append(item(len(boxes)))
            stack.layout().addWidget(boxes[-1].widget)
        for index, box in enumerate(boxes):
            box.widget.setVisible(index < count)
        for box in boxes[:count]:
            box.refresh()
        fewer.setEnabled(count > field.fewest)

    return Editor(column(stack, row(more, fewer)), refresh)


@editor.register
def _boolean(field: fields.Boolean, obj: App.DocumentObject) -> Editor:
    box = QtGui.QCheckBox()
    box.toggled.connect(lambda checked: field.write(obj, checked))
    return Editor(box, lambda: set_quietly(box, "checked", field.read(obj)))


@editor.register
def _choice(field: fields.Choice, obj: App.DocumentObject) -> Editor:
    box = QtGui.QComboBox()
    box.addItems(list(field.choices))
    box.currentTextChanged.connect(lambda text: field.write(obj, field.choices[text]))
    return Editor(box, lambda: set_quietly(box, "currentIndex", box.findText(getattr(obj, field.name))))


@editor.register
def _point(field: fields.Point, obj: App.DocumentObject) -> Editor:
    boxes = {axis: _coordinate(field, obj, axis) for axis in "xyz"}

    def refresh() -> None:
        for box in boxes.values():
            box.refresh()

    return Editor(column(*(_labelled(axis.upper(), box.widget) for axis, box in boxes.items())), refresh)


@editor.register
def _switched(field: fields.Switched, obj: App.DocumentObject) -> Editor:
    switch, inner = editor(field.switch, obj), editor(field.inner, obj)
    switch.widget.setObjectName(field.switch.name)
    both = row(switch.widget, inner.widget)
    both.layout().setStretch(1, 1)
    is_one_line = isinstance(field.inner, fields.Number)
    if not is_one_line:
        both.layout().setAlignment(switch.widget, QtCore.Qt.AlignTop | QtCore.Qt.AlignLeft)
        switch.widget.setMinimumHeight(line_height())

    def refresh() -> None:
        switch.refresh()
        inner.refresh()
        inner.widget.setEnabled(field.switch.read(obj))
        inner.widget.setVisible(field.switch.read(obj) or is_one_line)

    switch.widget.toggled.connect(lambda *_: refresh())  # At once, for a hand that is quicker than the preview.
    return Editor(both, refresh)


def _listing(field: fields.Geometry, obj: App.DocumentObject) -> Editor:
    listing = QtGui.QListWidget()
    listing.setSelectionMode(QtGui.QAbstractItemView.NoSelection)
    listing.setSizePolicy(QtGui.QSizePolicy.Ignored, QtGui.QSizePolicy.Fixed)
    listing.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarAlwaysOff)
    listing.setTextElideMode(QtCore.Qt.ElideMiddle)
    listing.setFocusPolicy(QtCore.Qt.NoFocus)

    def refresh() -> None:
        listing.clear()
        listing.addItems([selection.describe(pick) for pick in field.picks(obj)] or ["(nothing)"])
        rows = min(listing.count(), LISTED_PICKS)
        listing.setFixedHeight(rows * listing.sizeHintForRow(0) + 2 * listing.frameWidth() + 4)

    return Editor(listing, refresh)


def _selection_button(field: fields.Geometry, obj: App.DocumentObject) -> Any:
    def use_selection() -> None:
        downstream = [obj, *obj.InListRecursive]
        picked = [pick for pick in selection.selected_geometry(obj.Document) if pick[0] not in downstream]
        if picked:
            field.write(obj, picked)
            Gui.Selection.clearSelection()
        else:
            hint = "First select edges, faces or objects that do not depend on this result."
            QtGui.QToolTip.showText(use.mapToGlobal(use.rect().center()), hint, use)

    use = button("Use selection", f"Takes what is selected now as the {field.noun}", use_selection)
    use.setSizePolicy(QtGui.QSizePolicy.Fixed, QtGui.QSizePolicy.Fixed)
    return use


def _coordinate(field: fields.Point, obj: App.DocumentObject, axis: str) -> Editor:
    name = field.name

    def write(value: float) -> None:
        point = App.Vector(getattr(obj, name))
        setattr(point, axis, value)
        setattr(obj, name, point)

    return quantity_box(
        field.coordinate(axis, ""), obj, f"{name}.{axis}", lambda: getattr(getattr(obj, name), axis), write
    )


def quantity_box(
    field: fields.Number,
    obj: App.DocumentObject | None,
    path: str,
    read: Callable[[], float],
    write: Callable[[float], None],
) -> Editor:
    """FreeCAD's spin box, which takes any unit, and an expression after "=". On 0.20 no other box takes those."""
    box = Gui.UiLoader().createWidget("Gui::QuantitySpinBox")
    box.setObjectName(path)
    box.setProperty("unit", field.unit)
    box.setProperty("minimum", float(max(field.minimum, -SPIN_LIMIT)))
    box.setProperty("maximum", float(min(field.maximum, SPIN_LIMIT)))
    box.setProperty("singleStep", field.step)
    if obj is not None:  # A number within a text has no property to bind.
        Gui.ExpressionBinding(box).bind(obj, path)

    def refresh() -> None:
        being_typed = box.findChild(QtGui.QLineEdit).isModified() and box.property("rawValue") == read()
        if not being_typed:
            set_quietly(box, "value", legible(field, read()))

    box.valueChanged.connect(lambda *_: write(box.property("rawValue")))
    return Editor(box, refresh)


def legible(field: fields.Number, value: float) -> App.Units.Quantity:
    """The value with as many decimals as it needs in the user's units."""
    quantity = field.quantity(value)
    number = value / quantity.getUserPreferred()[1]
    decimals = 0 if isinstance(field, fields.Integer) else quantity.Format["Precision"]
    while decimals < MOST_DECIMALS and not math.isclose(round(number, decimals), number, rel_tol=SHOWN_ACCURACY):
        decimals += 1
    quantity.Format = {"Precision": decimals}
    return quantity


def set_quietly(widget: Any, name: str, value: Any) -> None:
    widget.blockSignals(True)
    widget.setProperty(name, value)
    widget.blockSignals(False)


def _labelled(label: str, widget: Any) -> Any:
    both = row(QtGui.QLabel(label), widget)
    both.layout().setStretch(1, 1)
    return both
