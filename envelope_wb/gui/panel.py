"""The task panel of every tool.

Editors only write to the object. The panel watches the object, so a change from anywhere (a widget, the expression
dialog, the console) takes one path: recompute, then refresh. One transaction holds it all, for OK or Cancel.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtGui

from ..errors import Point
from ..features.fields import Field, Points, Sentence
from . import editors, icon, macro
from .marks import Marks

# Changes within this time share one recompute. Short enough that the preview follows a held arrow key.
PREVIEW_DELAY_MS = 80

# Dark text on its own pale ground reads the same under light and dark themes.
_BANNER = "padding: 6px; border-radius: 3px; color: #202020;"
_ERROR_STYLE = _BANNER + "background: #fbdcdc; border: 1px solid #cc0000;"
_NOTICE_STYLE = _BANNER + "background: #fff4ce; border: 1px solid #c4a000;"


class Panel:
    def __init__(self, obj: App.DocumentObject) -> None:
        self._obj, self._tool, self._document = obj, obj.Proxy, obj.Document
        if not self._document.HasPendingTransaction:
            macro.call(self._document, "openTransaction", f"Edit {self._tool.title.lower()}")
        self._changes = macro.Changes(obj)
        self._marks = Marks(self._document)
        self._answered = False

        self._editors = [(field, editors.editor(field, obj)) for field in (*self._tool.inputs, *self._tool.options)]
        self._outputs = [(field, _text_label()) for field in self._tool.outputs if not isinstance(field, Points)]
        self._message = _text_label()
        self.form = self._lay_out()

        self._timer = QtCore.QTimer()
        self._timer.setSingleShot(True)
        self._timer.setInterval(PREVIEW_DELAY_MS)
        self._timer.timeout.connect(self._preview)
        self._preview()
        App.addDocumentObserver(self)

    def close(self) -> None:
        """Called however the editing ends. Without OK or Cancel the changes stay, as elsewhere in FreeCAD."""
        App.removeDocumentObserver(self)
        self._timer.stop()
        self._marks.remove()
        for widget in self.form.findChildren(QtGui.QAbstractSpinBox):
            widget.blockSignals(True)  # A box writes its value once more when it loses the focus, even after Cancel.
        if not self._answered:
            # Later, because the object or its document may be going away right now.
            QtCore.QTimer.singleShot(0, partial(_recompute_if_open, self._document.Name))

    def _lay_out(self) -> Any:
        form = QtGui.QWidget()
        form.setObjectName("EnvelopePanel")
        form.setWindowTitle(self._tool.title)
        form.setWindowIcon(QtGui.QIcon(icon(type(self._tool).__name__)))
        layout = QtGui.QFormLayout(form)
        layout.setFieldGrowthPolicy(QtGui.QFormLayout.AllNonFixedFieldsGrow)
        for field, editor in self._editors:
            _add_row(layout, field, editor.widget)
        self._message.setObjectName("Message")
        self._message.setWordWrap(True)
        layout.addRow(self._message)

        self._results = QtGui.QGroupBox("Result")
        results = QtGui.QFormLayout(self._results)
        for field, label in self._outputs:
            _add_row(results, field, label)
        layout.addRow(self._results)
        return form

    def _preview(self) -> None:
        """Recomputes the object if it needs it. What depends on it waits for OK."""
        self._document.recompute([self._obj])
        self._timer.stop()  # The recompute's own changes have started it.
        self._refresh()

    def _refresh(self) -> None:
        obj, failure = self._obj, self._failure()
        for _, editor in self._editors:
            editor.refresh()
        for field, label in self._outputs:
            label.setText(editors.shown(field, obj))
        self._results.setVisible(bool(self._outputs) and not failure)

        message = failure or self._tool.notice(obj)
        self._message.setText(message)
        self._message.setStyleSheet(_ERROR_STYLE if failure else _NOTICE_STYLE)
        self._message.setVisible(bool(message))
        self._marks.show(self._places())

    def _failure(self) -> str:
        """Why there is no current result. FreeCAD does not even try an object that depends on a failed one."""
        for source in self._obj.OutListRecursive:
            if not source.isValid():
                return f"This waits for '{source.Label}', which has failed: {source.getStatusString()}"
        return "" if self._obj.isValid() else self._obj.getStatusString()

    def _places(self) -> list[Point]:
        """What the error points at, or else what the result does."""
        if not self._obj.isValid():
            return list(self._tool.error.points) if self._tool.error else []
        return [tuple(p) for field in self._tool.outputs if isinstance(field, Points) for p in field.read(self._obj)]

    def _end(self, how: str) -> bool:
        self._answered = True
        macro.call(self._document, how)
        Gui.getDocument(self._document.Name).resetEdit()  # Not earlier: it commits.
        return True

    # FreeCAD calls the rest.

    def slotChangedObject(self, obj: App.DocumentObject, name: str) -> None:
        if obj.Document == self._document and not self._timer.isActive():
            self._timer.start()

    def accept(self) -> bool:
        self._preview()
        self._changes.record()
        if not self._failure():
            self._obj.purgeTouched()  # The record has set the same values again.
        macro.call(self._document, "recompute")
        return self._end("commitTransaction")

    def reject(self) -> bool:
        self._end("abortTransaction")
        self._document.recompute()
        return True

    def isAllowedAlterSelection(self) -> bool:
        return True

    def isAllowedAlterView(self) -> bool:
        return True

    def isAllowedAlterDocument(self) -> bool:
        return False


def _recompute_if_open(name: str) -> None:
    if name in App.listDocuments():
        App.getDocument(name).recompute()


def _add_row(layout: Any, field: Field, widget: Any) -> None:
    widget.setObjectName(field.name)
    widget.setToolTip(field.tip)
    if isinstance(field, Sentence):
        widget.setWordWrap(True)
        layout.addRow(widget)
    else:
        layout.addRow(field.label, widget)
        layout.labelForField(widget).setToolTip(field.tip)


def _text_label() -> Any:
    """Plain text only: messages quote the user's labels, and Qt would take some of them for HTML."""
    label = QtGui.QLabel()
    label.setTextFormat(QtCore.Qt.PlainText)
    label.setTextInteractionFlags(QtCore.Qt.TextSelectableByMouse)
    return label
