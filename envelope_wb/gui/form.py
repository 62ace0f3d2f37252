"""Lays out a tool's fields: inputs and options, the rare options folded away, a message, and the outputs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import FreeCAD as App
from PySide import QtCore, QtGui

from ..checkpoints import Progress
from ..features import expressions
from ..features.fields import Field, Geometry
from ..features.mechanism_fields import CamTable
from ..features.motion_fields import is_motion
from ..features.motions import is_playable
from ..features.outputs import Plot, Points, Sentence
from ..texts import tr
from . import busy, cam_table, icon, mending, point_list, preferences  # noqa: F401  (two of these register editors)
from .displays import display
from .editors import editor
from .player import Player
from .translation import tip_of
from .widgets import Editor, button, column, line_height, row, text_label

# Dark text on its own pale ground reads the same under light and dark themes.
_BANNER = "padding: 6px; border-radius: 3px; color: #202020;"
_ERROR_STYLE = _BANNER + "background: #fbdcdc; border: 1px solid #cc0000;"
_NOTICE_STYLE = _BANNER + "background: #fff4ce; border: 1px solid #c4a000;"


class _Table:
    """Rows with a label and a widget. It is a grid, because Qt 5's form layout leaves a gap for each hidden row."""

    def __init__(self, widget: Any) -> None:
        self.widget = widget
        self._grid = QtGui.QGridLayout(widget)
        self._grid.setColumnStretch(1, 1)

    def add(self, widget: Any, label: str | None = None) -> list[Any]:
        """Adds a row, and returns its widgets. Without a label, the widget gets the whole width."""
        number = self._grid.rowCount()
        if label is None:
            self._grid.addWidget(widget, number, 0, 1, 2)
            return [widget]
        caption = QtGui.QLabel(label)
        if not isinstance(widget, QtGui.QLabel):
            caption.setMinimumHeight(line_height())  # So that the caption is level with the first line.
        self._grid.addWidget(caption, number, 0, QtCore.Qt.AlignTop)
        self._grid.addWidget(widget, number, 1)
        return [caption, widget]


class Form:
    def __init__(self, obj: App.DocumentObject, stop: Callable[[], None]) -> None:
        self._obj, tool = obj, obj.Proxy
        self._rows: list[tuple[Field, Editor, list[Any]]] = []
        self._fold, self._message = _fold_button(), text_label()
        self._message.setObjectName("Message")
        self._results = _Table(QtGui.QGroupBox(tr("Result")))
        table = _Table(QtGui.QWidget())

        self._swap: Any = None
        if len(required := [each for each in tool.inputs if each.required]) == 2:
            self._add_options(table, required)
            self._swap = _swap_button(obj, *required)
            table.add(self._swap)
            self._add_options(table, tool.inputs[2:])
        else:
            self._add_options(table, tool.inputs)
        self._add_options(table, [each for each in tool.options if not each.rare])
        self._player = Player(obj) if is_playable(obj) else None
        if self._player:
            table.add(self._player.editor.widget, tr("Time"))
        rare = [each for each in tool.options if each.rare]
        table.add(_options_bar(obj, self._fold))
        self._add_options(table, rare)
        self._fold.setVisible(bool(rare))
        self._fold.setChecked(not all(_is_as_preferred(each, obj) for each in rare))
        self._fold.toggled.connect(lambda *_: self._arrange())
        for output in tool.outputs:
            if not output.beside and not isinstance(output, Points):
                self._add(self._results, output, display(output, obj), None if _is_wide(output) else tr(output.label))

        table.widget.layout().setContentsMargins(0, 0, 0, 0)
        self._mending = mending.offer(obj)
        self._gauge = busy.Gauge()
        self._activity = _activity(self._gauge, stop)
        self.widget = column(table.widget, self._activity, self._message, self._mending, self._results.widget)
        self.widget.layout().setContentsMargins(6, 6, 6, 6)
        self.widget.setObjectName("EnvelopePanel")
        self.widget.setWindowTitle(tr(tool.title))
        self.widget.setWindowIcon(QtGui.QIcon(icon(type(tool).__name__)))
        self._applying: set[str] = set()

    def refresh(self, failure: str, outputs: Sequence[Field]) -> None:
        """Reads the object. Of its outputs, only those given are shown."""
        obj, tool = self._obj, self._obj.Proxy
        self._applying = {each.name for each in (*tool.inputs, *tool.options, *outputs) if each.shown_if(obj)}
        for _, control, _ in self._rows:
            control.refresh()
        if self._player:
            self._player.editor.refresh()
        if self._swap:  # A motion object could not be the other input.
            self._swap.setVisible(not any(is_motion(owner) for each in tool.inputs[:2] for owner, _ in each.picks(obj)))
        is_news = failure != self._message.text()
        if is_news and any(each.rare and tr(each.noun).lower() in failure.lower() for each in tool.options):
            self._fold.setChecked(True)  # The message says to change what is folded away.
        self._arrange()
        self._message.setText(failure or obj.Notice)
        self._message.setStyleSheet(_ERROR_STYLE if failure else _NOTICE_STYLE)
        self._message.setVisible(bool(failure or obj.Notice))
        self._mending.setVisible(bool(failure) and mending.is_wanted(obj))
        self._activity.hide()

    def show_progress(self, report: Progress) -> None:
        """Until the next refresh. The message and the outputs go, since they belong to an earlier result."""
        if self._activity.isHidden():
            self.refresh("", [])
            self._message.hide()
            self._activity.show()
        self._gauge.show(report)

    def disconnect(self) -> None:
        if self._player:
            self._player.close()
        for box in self.widget.findChildren(QtGui.QAbstractSpinBox):
            box.blockSignals(True)  # It writes its value once more when it loses the focus, even after Cancel.

    def _add_options(self, table: _Table, options: Sequence[Field]) -> None:
        for option in options:
            self._add(table, option, editor(option, self._obj), None if _is_wide(option) else tr(option.label))
            for output in self._obj.Proxy.outputs:
                if output.beside == option.name:
                    self._add(table, output, display(output, self._obj), "")

    def _add(self, table: _Table, field: Field, control: Editor, label: str | None) -> None:
        control.widget.setObjectName(field.name)
        widgets = table.add(control.widget, label)
        for widget in widgets:
            widget.setToolTip(tip_of(field))
        self._rows.append((field, control, widgets))

    def _arrange(self) -> None:
        unfolded = self._fold.isChecked()
        self._fold.setArrowType(QtCore.Qt.DownArrow if unfolded else QtCore.Qt.RightArrow)
        shown = {
            field.name for field, _, _ in self._rows if field.name in self._applying and (unfolded or not field.rare)
        }
        for field, _, widgets in self._rows:
            for widget in widgets:
                widget.setVisible(field.name in shown and (not field.beside or field.beside in shown))
        self._results.widget.setVisible(any(each.name in shown and not each.beside for each in self._obj.Proxy.outputs))


def _is_wide(field: Field) -> bool:
    return isinstance(field, Geometry | CamTable | Sentence | Plot)


def _is_as_preferred(field: Field, obj: App.DocumentObject) -> bool:
    return replace(field, default=preferences.preferred(field)).is_default(obj)


def _activity(gauge: busy.Gauge, stop: Callable[[], None]) -> Any:
    stopper = button(tr("Stop"), tr("Stops computing, and keeps the last result"), stop)
    stopper.setObjectName("Stop")
    return column(gauge.caption, row(gauge.bar, stopper))


def _options_bar(obj: App.DocumentObject, fold: Any) -> Any:
    def reset() -> None:
        options = obj.Proxy.options
        names = {name for option in options for name in option.properties}
        for path, _ in obj.ExpressionEngine:
            if expressions.property_of(path) in names:
                obj.setExpression(path, None)
        for option in options:
            option.write(obj, option.checked(preferences.preferred(option)))

    defaults = QtGui.QToolButton()
    defaults.setObjectName("Defaults")
    defaults.setText(tr("Defaults"))
    defaults.setToolTip(tr("Puts every option back to its default"))
    defaults.setAutoRaise(True)
    defaults.clicked.connect(lambda *_: reset())
    bar = row(fold, defaults)
    bar.layout().insertStretch(1)
    return bar


def _fold_button() -> Any:
    fold = QtGui.QToolButton()
    fold.setObjectName("MoreOptions")
    fold.setText(tr("More options"))
    fold.setToolButtonStyle(QtCore.Qt.ToolButtonTextBesideIcon)
    fold.setStyleSheet("QToolButton { border: none; }")
    fold.setCheckable(True)
    return fold


def _swap_button(obj: App.DocumentObject, first: Geometry, second: Geometry) -> Any:
    def swap() -> None:
        former, latter = first.picks(obj), second.picks(obj)
        deleted = obj.DeletedSources  # Writing an input forgets them, and here nothing has replaced them.
        first.write(obj, latter)
        second.write(obj, former)
        if first.reversible and second.reversible:
            for field, turned in ((first, second.reversal.read(obj)), (second, first.reversal.read(obj))):
                field.reversal.write(obj, turned)
        other = {first.name: second.name, second.name: first.name}
        obj.DeletedSources = {other[name]: label for name, label in deleted.items()}

    widget = button(tr("Swap"), tr("Exchanges the two inputs"), swap)
    widget.setObjectName("Swap")
    return widget
