"""Keeps an object up to date while its panel is open.

A document must not change during a recompute, and the user must not have to wait for one. So there are three steps:
a recompute that only brings sources and expressions up to date; the work, during which events are handled and any
change ends it; and a recompute that only takes the result.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore

from ..checkpoints import Cancelled, Progress, progress
from ..features.feature import Result
from . import busy

# Changes within this time share one preview. Short enough that it follows a held arrow key.
DELAY_MS = 80
# Work is left alone for this many seconds, so that a quick preview keeps up with a drag instead of being dropped.
HEAD_START = 0.1
# No result depends on these.
_COSMETIC = ("Visibility", "Label2")


class Preview:
    """Calls `attend` now and then during the work, and `settled` once the object needs no more."""

    def __init__(
        self, obj: App.DocumentObject, attend: Callable[[Progress], None], settled: Callable[[], None]
    ) -> None:
        self._obj, self._tool, self._document = obj, obj.Proxy, obj.Document
        self._attend, self._settled = attend, settled
        self.is_working = False
        self.result: Result | None = None  # Only while it is that of the object as it now is.
        self._is_stale = self._is_stopped = self._is_closed = False

        # Not the panel's child: the panel may be deleted while this timer's work is handling events.
        self._timer = QtCore.QTimer(Gui.getMainWindow())
        self._timer.setObjectName("EnvelopePreview")
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._run)
        self._timer.start(0)
        App.addDocumentObserver(self)

    def stop(self) -> None:
        """Ends the work. The object keeps its last result, and is marked."""
        self._is_stopped = True

    def close(self) -> None:
        App.removeDocumentObserver(self)
        self._is_closed = True
        self._timer.stop()
        if not self.is_working:
            self._timer.deleteLater()

    def slotChangedObject(self, obj: App.DocumentObject, name: str) -> None:
        if obj.Document == self._document and name not in _COSMETIC:
            self._is_stale, self.result = True, None
            if not self.is_working and not self._timer.isActive():
                self._timer.start(DELAY_MS)

    def _run(self) -> None:
        if self._document.Recomputing:  # Someone else's, which is handling events.
            self._timer.start(DELAY_MS)
            return
        self.is_working, self._is_stopped = True, False
        try:
            self._update()
        finally:
            self.is_working = False
        if self._is_closed:
            self._timer.deleteLater()
        elif self._is_stale:
            self._timer.start(DELAY_MS)
        else:
            self._settled()

    def _update(self) -> None:
        """What depends on the object waits for OK."""
        if not self._recompute(None):
            return
        self._obj.touch()
        try:
            with progress(self._checkpoint, interval=busy.FRAME):
                result = self._tool.evaluate(self._obj)
        except Cancelled:
            if self._is_stopped and not self._is_stale and not self._is_closed:
                self._recompute(Result.cancelled())
        except Exception as fault:  # Of Envelope's own, so FreeCAD may print it.
            self._recompute(Result(None, error=fault))
        else:
            self._recompute(result)
            self.result = result

    def _recompute(self, result: Result | None) -> bool:
        """Returns whether FreeCAD asked for the result. It does not if nothing has changed, or a source has failed."""
        is_fault = result is not None and result.is_fault
        with nullcontext() if is_fault else busy.errors_unreported(), self._tool.answering(result) as answer:
            self._document.recompute([self._obj])
        self._is_stale = False  # The changes were its own.
        return answer.was_asked

    def _checkpoint(self, report: Progress) -> None:
        if report.seconds >= HEAD_START:
            self._attend(report)
            busy.handle_events()
        if self._is_stale or self._is_stopped or self._is_closed:
            raise Cancelled
