"""The task panel of every tool.

Editors only write to the object. The panel watches the object, so a change from anywhere (a widget, the expression
dialog, the console) takes one path: preview, then refresh. One transaction holds it all, for OK or Cancel.
"""

from __future__ import annotations

from contextlib import nullcontext
from functools import partial

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore

from ..checkpoints import Progress
from ..errors import EnvelopeError, Point
from ..features.feature import Result
from ..features.fields import Field
from ..features.outputs import Points
from ..texts import tr
from . import busy, macro, preferences
from .form import Form
from .marks import Marks
from .preview import Preview


class Panel:
    def __init__(self, obj: App.DocumentObject) -> None:
        self._obj, self._tool, self._document = obj, obj.Proxy, obj.Document
        self._is_new = self._document.HasPendingTransaction  # A command has made the object, and left that open.
        if not self._is_new:
            macro.call(self._document, "openTransaction", tr("Edit: {tool}", tool=tr(self._tool.title)))
        self._was_current = _is_current(obj)
        self._changes = macro.Changes(obj)
        self._marks = Marks(self._document)
        self._answered = self._is_accepting = False
        self._form = Form(obj, self._stop)
        self.form = self._form.widget
        self._tool.in_panel = True
        self._form.refresh("", self._tool.outputs if self._was_current else [])
        self._preview = Preview(obj, self._attend, self._settled)
        App.addDocumentObserver(self)

    def close(self) -> None:
        """Called however the editing ends. Without OK or Cancel the changes stay, as elsewhere in FreeCAD."""
        App.removeDocumentObserver(self)
        self._preview.close()
        self._marks.remove()
        self._form.disconnect()
        self._tool.in_panel = False
        if not self._answered:
            # Later, because the object or its document may be going away right now.
            QtCore.QTimer.singleShot(0, partial(_recompute_if_open, self._document.Name))

    def _attend(self, report: Progress) -> None:
        if report.seconds >= busy.BAR_DELAY:
            self._form.show_progress(report)

    def _stop(self) -> None:
        self._is_accepting = False
        self._preview.stop()

    def _settled(self) -> None:
        self._form.refresh(self._failure(), self._current_outputs())
        self._marks.show(self._places())
        if self._is_accepting:
            self.accept()

    def _failure(self) -> str:
        """Why there is no current result. FreeCAD does not even try an object that depends on a failed one."""
        for source in self._obj.OutListRecursive:
            if not source.isValid():
                return tr(
                    "This waits for '{label}', which has failed: {message}",
                    label=source.Label,
                    message=source.getStatusString(),
                )
        if (refusal := self._refusal()) and refusal.was_cancelled:
            return tr("Stopped. The shape is the last good result. Change an option, or press OK, to compute again.")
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
        if (refusal := self._refusal()) and isinstance(refusal.error, EnvelopeError) and refusal.error.points:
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

    def slotUndoDocument(self, document: App.Document) -> None:
        """Undo and redo end the transaction, without which Cancel could put nothing back. So they end the panel too."""
        if document == self._document:
            QtCore.QTimer.singleShot(0, partial(_end_editing, document.Name))

    slotRedoDocument = slotUndoDocument

    def accept(self) -> bool:
        if self._preview.is_working:  # It waits below us on the stack, so it can only go on once we return.
            self._is_accepting = True
            return False
        result, was_current = self._preview.result, _is_current(self._obj)
        self._changes.record()  # It sets the same values again, which is no reason to compute again.
        with self._tool.answering(result) if result or was_current else nullcontext():
            macro.call(self._document, "recompute")
        if self._is_new and self._obj.isValid():
            preferences.remember(self._obj)
        return self._end("commitTransaction")

    def reject(self) -> bool:
        self._end("abortTransaction")
        # The result has been put back with the options, and the recompute need only tell FreeCAD so.
        is_restored = self._was_current and not self._is_new and self._changes.are_none()
        with self._tool.answering(None) if is_restored else nullcontext():
            self._document.recompute()
        return True

    def isAllowedAlterSelection(self) -> bool:
        return True

    def isAllowedAlterView(self) -> bool:
        return True

    def isAllowedAlterDocument(self) -> bool:
        return False


def _is_current(obj: App.DocumentObject) -> bool:
    return all(each.isValid() and "Touched" not in each.State for each in (obj, *obj.OutListRecursive))


def _recompute_if_open(name: str) -> None:
    if name in App.listDocuments():
        App.getDocument(name).recompute()


def _end_editing(name: str) -> None:
    if name in App.listDocuments():
        Gui.getDocument(name).resetEdit()
