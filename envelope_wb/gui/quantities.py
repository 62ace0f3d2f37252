"""Shows and edits numbers in the user's units, without ever rounding them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtGui

from ..features.fields import Integer, Number
from .widgets import Editor, set_quietly, silenced

# An integer property holds 32 bits, and no model is a thousand kilometres long.
SPIN_LIMIT = 10**9
# FreeCAD's usual two decimals would show a tolerance as 0.00 mm. Digits are added until the text is this close.
SHOWN_ACCURACY = 1e-6
MOST_DECIMALS = 9

_Event, _Key = QtCore.QEvent, QtCore.Qt
_ARROW_EVENTS = (_Event.MouseButtonPress, _Event.MouseButtonDblClick, _Event.MouseButtonRelease, _Event.Wheel)
_ARROW_KEYS = (_Key.Key_Up, _Key.Key_Down, _Key.Key_PageUp, _Key.Key_PageDown)
# After these, FreeCAD's box writes its text anew.
_REWRITING_EVENTS = (_Event.FocusIn, _Event.FocusOut, _Event.Show)


def quantity_box(
    field: Number, obj: App.DocumentObject, path: str, read: Callable[[], float], write: Callable[[float], None]
) -> Editor:
    """A box that also takes an expression for `path`, after "="."""
    box = QuantityBox(field, read, write)
    box.widget.setObjectName(path)
    if hasattr(obj, path.partition(".")[0]):  # The items far down a long list have no property.
        Gui.ExpressionBinding(box.widget).bind(obj, path)
    return Editor(box.widget, box.refresh)


class QuantityBox(QtGui.QAbstractSpinBox):
    """`widget` is FreeCAD's spin box: on 0.20 no other takes both units and expressions.

    Its arrows round to two decimals and step in whichever unit it shows, and Python cannot override that. So this
    unseen twin gets the events of the arrows, the keys and the wheel, and steps in its place.
    """

    def __init__(self, field: Number, read: Callable[[], float], write: Callable[[float], None]) -> None:
        super().__init__()
        self._field, self._read, self._write = field, read, write
        self.widget = box = Gui.UiLoader().createWidget("Gui::QuantitySpinBox")
        box.setProperty("unit", field.unit)
        box.setProperty("minimum", float(max(field.minimum, -SPIN_LIMIT)))
        box.setProperty("maximum", float(min(field.maximum, SPIN_LIMIT)))
        box.setProperty("singleStep", field.step)
        # The signal has an overload that carries a quantity, which PySide6 would choose and cannot deliver.
        QtCore.QObject.connect(box, QtCore.SIGNAL("valueChanged(double)"), lambda *_: self._take())
        self._later = QtCore.QTimer(box)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self._refresh_if_in_use)
        box.installEventFilter(self)
        box.destroyed.connect(self.deleteLater)

    def refresh(self) -> None:
        box, line, value = self.widget, self._line(), self._read()
        if line.isModified() and box.property("rawValue") == value:
            return  # It is being typed.
        if not set_quietly(box, "value", _with_decimals(self._field, value)):  # PySide6 cannot pass a quantity.
            with silenced(line):  # Or the box would read back its own rounded text.
                set_quietly(box, "rawValue", float(value))
        if line.text().strip() != (text := legible(self._field, value)):
            set_quietly(line, "text", text)

    def _refresh_if_in_use(self) -> None:
        if self.widget.isVisible() and not self.widget.signalsBlocked():
            if not self.widget.hasFocus():
                self._line().setModified(False)  # FreeCAD 1.0 leaves the text as it was typed.
            self.refresh()

    def _line(self) -> Any:
        return self.widget.findChild(QtGui.QLineEdit)

    def _take(self) -> None:
        """Writes what the user entered. FreeCAD also reports the text that it reads back, its own or ours."""
        line, value, own = self._line(), self.widget.property("rawValue"), self._field.quantity(self._read())
        shown = own.UserString.strip(), legible(self._field, own.Value)
        is_rounded = line.text().strip() in shown or value == round(own.Value, own.Format["Precision"])
        if is_rounded and not line.isModified():
            self._later.start()
        elif value != self._read():
            self._write(value)

    # Qt calls the rest.

    def eventFilter(self, box: Any, event: Any) -> bool:
        kind = event.type()
        if kind in _REWRITING_EVENTS:
            self._later.start()
        if kind in _ARROW_EVENTS or (kind in (_Event.KeyPress, _Event.KeyRelease) and event.key() in _ARROW_KEYS):
            self.resize(box.size())
            self.event(event)
            return True
        if kind == _Event.KeyPress and event.text() == "." and (mark := QtCore.QLocale().decimalPoint()) != ".":
            # Beside a decimal comma, FreeCAD drops a point as a separator of thousands, and reads 2.5 as 25.
            QtGui.QApplication.sendEvent(box, QtGui.QKeyEvent(kind, _Key.Key_Comma, _Key.NoModifier, mark))
            return True
        return False

    def stepEnabled(self) -> Any:
        is_bound = self._line().isReadOnly()
        return (
            QtGui.QAbstractSpinBox.StepNone
            if is_bound
            else QtGui.QAbstractSpinBox.StepUpEnabled | QtGui.QAbstractSpinBox.StepDownEnabled
        )

    def stepBy(self, steps: int) -> None:
        self._write(stepped(self._field, self._read(), steps))
        self._line().setModified(False)
        self.refresh()


def stepped(field: Number, value: float, steps: int) -> float:
    """What must stay above zero, such as a tolerance, goes by powers of ten below one step."""
    size = _round_step(field)
    moved = value + steps * size
    if 0 < field.minimum < size and min(value, moved) < size * (1 - SHOWN_ACCURACY):
        moved = min(value * 10, size) if steps > 0 else size if value > size * (1 + SHOWN_ACCURACY) else value / 10
    return min(max(float(f"{moved:.12g}"), field.minimum), field.maximum)


def _round_step(field: Number) -> float:
    """The field's step, or for inches and feet a round number of them that is about as large."""
    unit = field.quantity(field.step).getUserPreferred()[1]
    if math.isclose(unit, 10 ** round(math.log10(unit))):
        return field.step
    decade = unit * 10 ** math.floor(math.log10(field.step / unit))
    return min((decade * digit for digit in (1, 2, 5, 10)), key=lambda size: abs(math.log(size / field.step)))


def legible(field: Number, value: float) -> str:
    """The value in the user's units, with as many decimals as it needs."""
    quantity = _with_decimals(field, value)
    text, size, unit = quantity.getUserPreferred()
    decimals = quantity.Format["Precision"]
    quantity.Format = {"Precision": decimals + 1}
    if quantity.UserString == text and "°" not in text:  # Feet and inches, which are rounded to an eighth.
        locale = QtCore.QLocale()
        locale.setNumberOptions(QtCore.QLocale.OmitGroupSeparator)
        return f"{locale.toString(value / size, 'f', decimals)} {unit}"
    return str(text).strip()


def _with_decimals(field: Number, value: float) -> App.Units.Quantity:
    quantity = field.quantity(value)
    number = value / quantity.getUserPreferred()[1]
    decimals = 0 if isinstance(field, Integer) else quantity.Format["Precision"]
    while decimals < MOST_DECIMALS and not math.isclose(round(number, decimals), number, rel_tol=SHOWN_ACCURACY):
        decimals += 1
    quantity.Format = {"Precision": decimals}
    return quantity
