"""Small pieces of Qt that panels are made of."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from PySide import QtCore, QtGui


@dataclass(frozen=True)
class Editor:
    """A widget, and the function that makes it show what the document holds."""

    widget: Any
    refresh: Callable[[], object]


@contextmanager
def silenced(widget: Any) -> Iterator[None]:
    """PySide2's QSignalBlocker is no context manager."""
    was_blocked = widget.blockSignals(True)
    try:
        yield
    finally:
        widget.blockSignals(was_blocked)


def set_quietly(widget: Any, name: str, value: Any) -> bool:
    """Returns whether the widget took the value."""
    with silenced(widget):
        return bool(widget.setProperty(name, value))


def combo_box(texts: list[str], chosen: Callable[[int], None]) -> Any:
    """It may be narrower than its longest text, which would otherwise widen the whole panel."""
    box = QtGui.QComboBox()
    box.addItems(texts)
    box.setSizePolicy(QtGui.QSizePolicy.Ignored, QtGui.QSizePolicy.Fixed)
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0))
    box.currentIndexChanged.connect(lambda *_: chosen(box.currentIndex()))
    return box


def row(*widgets: Any) -> Any:
    return holder(QtGui.QHBoxLayout, *widgets)


def column(*widgets: Any) -> Any:
    return holder(QtGui.QVBoxLayout, *widgets)


def holder(kind: type, *widgets: Any) -> Any:
    """A widget with a layout of this kind, and no margin."""
    parent = QtGui.QWidget()
    layout = kind(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return parent


def button(text: str, tip: str, action: Callable[[], None]) -> Any:
    widget = QtGui.QPushButton(text)
    widget.setToolTip(tip)
    widget.setAutoDefault(False)  # Enter means OK.
    widget.clicked.connect(lambda *_: action())
    return widget


def line_height() -> int:
    """That of a one-line field."""
    return int(QtGui.QLineEdit().sizeHint().height())


def text_label() -> Any:
    """Plain text only: messages quote the user's labels, and Qt would take some of them for HTML."""
    label = QtGui.QLabel()
    label.setTextFormat(QtCore.Qt.PlainText)
    label.setTextInteractionFlags(QtCore.Qt.TextSelectableByMouse)
    label.setWordWrap(True)
    return label
