"""Small pieces of Qt that panels are made of."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PySide import QtCore, QtGui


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
