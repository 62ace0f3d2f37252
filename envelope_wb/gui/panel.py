"""The task panel of every tool.

Editors only write to the object. The panel watches the object, so a change from anywhere (a widget, the expression
dialog, the console) takes one path: recompute, then refresh. One transaction holds it all, for OK or Cancel.
"""

from __future__ import annotations

from functools import partial

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore

from ..errors import Point
from ..features.feature import Result
from ..features.fields import Field
from ..features.outputs import Points
from . import macro
from .form import Form
from .marks import Marks

# Changes within this time share one recompute. Short enough that the preview follows a held arrow key.
PREVIEW_DELAY_MS = 80


class Panel:
    def __init__(self, obj: App.DocumentObject) -> None:
        self._obj, self._tool, self._document = obj, obj.Proxy, obj.Document
        if not self._document.HasPendingTransaction:
            macro.call(self._document, "openTransaction", f"Edit {self._tool.title.lower()}")
        self._changes = macro.Changes(obj)
        self._marks = Marks(self._document)
        self._answered = False
        self._form = Form(obj)
        self.form = self._form.widget
        self._tool.in_panel = True

        self._timer = QtCore.QTimer(self.form)
        self._timer.setObjectName("EnvelopePreview")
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
        self._form.disconnect()
        self._tool.in_panel = False
        if not self._answered:
            # Later, because the object or its document may be going away right now.
            QtCore.QTimer.singleShot(0, partial(_recompute_if_open, self._document.Name))

    def _preview(self) -> None:
        """Recomputes the object if it needs it. What depends on it waits for OK."""
        self._document.recompute([self._obj])
        self._timer.stop()  # The recompute's own changes have started it.
        self._form.refresh(self._failure(), self._current_outputs())
        self._marks.show(self._places())

    def _failure(self) -> str:
        """Why there is no current result. FreeCAD does not even try an object that depends on a failed one."""
        for source in self._obj.OutListRecursive:
            if not source.isValid():
                return f"This waits for '{source.Label}', which has failed: {source.getStatusString()}"
        return "" if self._obj.isValid() else self._obj.getStatusString()

    def _refusal(self) -> Result | None:
        """What the tool itself made of a failure, if it was tried."""
        tried = all(source.isValid() for source in self._obj.OutListRecursive)
        return self._tool.refusal if tried and not self._obj.isValid() else None

    def _current_outputs(self) -> list[Field]:
        """After a failure, most outputs still hold what belongs to the last good result."""
        if not self._failure():
            return list(self._tool.outputs)
        refusal = self._refusal()
        return [field for field in self._tool.outputs if refusal and field.name in refusal.outputs]

    def _places(self) -> list[Point]:
        """What the error points at, or else what the result does."""
        if (refusal := self._refusal()) and refusal.error and refusal.error.points:
            return list(refusal.error.points)
        return [
            tuple(p) for field in self._current_outputs() if isinstance(field, Points) for p in field.read(self._obj)
        ]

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
