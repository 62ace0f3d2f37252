"""A widget for each kind of input and option. It writes to the document at once, and `refresh` reads it back."""

from __future__ import annotations

from functools import partial, singledispatch
from typing import Any

import FreeCAD as App
from PySide import QtCore, QtGui

from ..features import expressions, fields, mechanism_fields, motion_fields
from ..texts import tr
from .pick_list import PickList
from .quantities import quantity_box
from .translation import tip_of
from .widgets import Editor, button, column, combo_box, line_height, row, set_quietly

# About one for each pixel of a slider, and a round number, so that the values are round too.
SLIDER_STEPS = 200


@singledispatch
def editor(field: fields.Field, obj: App.DocumentObject) -> Editor:
    """The widget for an input or an option."""
    raise TypeError(f"A {type(field).__name__} field can only be an output.")


@editor.register
def _geometry(field: fields.Geometry, obj: App.DocumentObject) -> Editor:
    picks = PickList(field, obj)
    if not field.reversible:
        return Editor(_tight(picks.header, picks.body), picks.refresh)
    reverse = _boolean(field.reversal, obj)
    reverse.widget.setObjectName(field.reversal.name)
    reverse.widget.setText(tr("Reverse"))
    reverse.widget.setToolTip(tip_of(field.reversal))

    def refresh() -> None:
        picks.refresh()
        reverse.refresh()
        owners = [owner for owner, _ in field.picks(obj)]
        reverse.widget.setVisible(bool(owners) and not any(map(motion_fields.is_motion, owners)))

    return Editor(_tight(picks.header, picks.body, reverse.widget), refresh)


@editor.register
def _geometry_or_radius(field: fields.GeometryOrRadius, obj: App.DocumentObject) -> Editor:
    picks = PickList(field, obj)
    radius = quantity_box(
        field.radius, obj, field.radius.name, partial(field.radius.read, obj), partial(field.write, obj)
    )
    circle = _labelled(tr(field.measure), radius.widget)
    to_radius = button(tr(field.to_measure), tr("Replaces the shape by a circle"), lambda: field.write(obj, []))

    def refresh() -> None:
        picks.refresh()
        radius.refresh()
        has_shape = bool(field.picks(obj))
        to_radius.setVisible(has_shape)
        circle.setVisible(not has_shape)

    return Editor(_tight(picks.header, picks.body, circle, to_radius), refresh)


@editor.register
def _optional_geometry(field: mechanism_fields.OptionalGeometry, obj: App.DocumentObject) -> Editor:
    picked = _geometry(field, obj)
    clear = button(tr("Use none"), tr("Empties the list"), lambda: field.write(obj, []))

    def refresh() -> None:
        picked.refresh()
        clear.setVisible(bool(field.picks(obj)))

    return Editor(_tight(picked.widget, clear), refresh)


@editor.register
def _motion_or_path(field: motion_fields.MotionOrPath, obj: App.DocumentObject) -> Editor:
    picked, turning = _geometry(field, obj), _boolean(field.turning, obj)
    turning.widget.setObjectName(field.turning.name)
    turning.widget.setText(tr("Turn with the path"))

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

        box = quantity_box(
            field.item, obj, expressions.stand_in(field.name, index), lambda: field.read(obj)[index], write
        )
        box.widget.setObjectName(f"{field.name}[{index}]")
        return box

    def add() -> None:
        lengths = field.read(obj)
        field.write(obj, lengths + (lengths[-1:] or [field.step]))

    def remove() -> None:
        if len(lengths := field.read(obj)) > field.fewest:
            if (last := len(lengths) - 1) in expressions.on_items(obj, field.name):
                obj.setExpression(expressions.stand_in(field.name, last), None)
            field.write(obj, lengths[:-1])

    more = button(tr("Add"), tr("Repeats the last value"), add)
    fewer = button(tr("Remove"), tr("Removes the last value"), remove)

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
    texts = list(field.choices)
    box = combo_box([tr(text) for text in texts], lambda index: field.write(obj, field.choices[texts[index]]))

    def refresh() -> None:
        chosen = getattr(obj, field.name)
        set_quietly(box, "currentIndex", texts.index(chosen) if chosen in texts else -1)

    return Editor(box, refresh)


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

    def switched(on: bool) -> None:
        if on and (value := field.suggestion(obj)) is not None:
            field.inner.write(obj, value)
        refresh()  # At once, for a hand that is quicker than the preview.

    switch.widget.toggled.connect(switched)
    return Editor(both, refresh)


def _coordinate(field: fields.Point, obj: App.DocumentObject, axis: str) -> Editor:
    name = field.name

    def write(value: float) -> None:
        point = App.Vector(getattr(obj, name))
        setattr(point, axis, value)
        setattr(obj, name, point)

    return quantity_box(
        field.coordinate(axis, ""), obj, f"{name}.{axis}", lambda: getattr(getattr(obj, name), axis), write
    )


def _tight(*widgets: Any) -> Any:
    stack = column(*widgets)
    stack.layout().setSpacing(2)
    return stack


def _labelled(label: str, widget: Any) -> Any:
    both = row(QtGui.QLabel(label), widget)
    both.layout().setStretch(1, 1)
    return both
