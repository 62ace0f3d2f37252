"""Keeps the window alive during long work, and lets the user stop it.

The work runs in the GUI's own thread, and handles events at its checkpoints. A second thread would gain little, since
OCC holds Python's lock, and neither documents nor shapes may be shared with one.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import Context
from typing import Any

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtGui

from ..checkpoints import Cancelled, Progress, progress
from ..texts import marked, tr
from .widgets import text_label

# In seconds. Events are handled at about the rate of a film.
FRAME = 0.04
# Work that takes less is not announced: the display would only flash.
BAR_DELAY, DIALOG_DELAY = 0.25, 0.7

STAGES = {
    "computing": marked("Computing"),
    "reading": marked("Reading"),
    "trimming": marked("Trimming"),
    "fitting": marked("Fitting"),
    "writing": marked("Building the shape"),
}
# FreeCAD 0.20 cannot list what shows its console's messages.
_CONSOLE_OBSERVERS = ("Console", "ReportOutput", "StatusBar")


def handle_events() -> None:
    """In a context of their own: what a handler computes is no part of the work that waits here."""
    Context().run(QtCore.QCoreApplication.processEvents)


class Gauge:
    """The stage and the time so far, and a bar that fills if the end can be foreseen."""

    def __init__(self) -> None:
        self.caption, self.bar = text_label(), QtGui.QProgressBar()
        self.caption.setObjectName("Stage")
        self.bar.setTextVisible(False)

    def show(self, report: Progress) -> None:
        self.caption.setText(tr("{stage}… {seconds} s", stage=tr(STAGES[report.stage]), seconds=int(report.seconds)))
        self.bar.setRange(0, 0 if report.fraction is None else 100)
        self.bar.setValue(round(100 * (report.fraction or 0)))


class RecomputeDialog:
    """Watches recomputes. Cancel stops one object, and with it all of Envelope's that the same recompute has left."""

    def __init__(self) -> None:
        self._abandoned: set[str] = set()
        App.addDocumentObserver(self)

    @contextmanager
    def __call__(self, obj: App.DocumentObject) -> Iterator[None]:
        document, dialog = obj.Document, None
        if document.Name in self._abandoned:
            raise Cancelled

        def attend(report: Progress) -> None:
            nonlocal dialog
            if report.seconds < DIALOG_DELAY or threading.current_thread() is not threading.main_thread():
                return
            dialog = dialog or _Dialog(obj.Label)
            dialog.gauge.show(report)
            handle_events()
            if not dialog.box.isVisible():
                if document.Recomputing:
                    self._abandoned.add(document.Name)
                raise Cancelled

        try:
            with progress(attend, interval=FRAME):
                yield
        finally:
            if dialog:
                dialog.box.hide()
                dialog.box.deleteLater()

    def slotRecomputedDocument(self, document: App.Document) -> None:
        self._abandoned.discard(document.Name)


class _Dialog:
    """Modal, since a document must not change while it is recomputed. Only a message box gets clicks at that time."""

    def __init__(self, label: str) -> None:
        self.gauge, self.box = Gauge(), QtGui.QMessageBox(Gui.getMainWindow())
        self.box.setObjectName("EnvelopeProgress")
        if hasattr(self.box, "setOption"):  # A native box, as Qt 6 makes on macOS, could not hold the bar.
            self.box.setOption(QtGui.QMessageBox.Option.DontUseNativeDialog)
        self.box.setWindowTitle("Envelope")
        self.box.setTextFormat(QtCore.Qt.PlainText)
        self.box.setText(tr("Recomputing '{label}'. If you cancel, it keeps its last result.", label=label))
        self.box.setStandardButtons(QtGui.QMessageBox.Cancel)
        grid, buttons = self.box.layout(), self.box.findChild(QtGui.QDialogButtonBox)
        grid.removeWidget(buttons)
        for widget in (self.gauge.caption, self.gauge.bar, buttons):
            grid.addWidget(widget, grid.rowCount(), 0, 1, -1)
        # During a recompute FreeCAD swallows every key, but not a shortcut.
        QtGui.QShortcut(QtGui.QKeySequence("Esc"), self.box).activated.connect(self.box.hide)
        self.box.setModal(True)
        self.box.show()


@contextmanager
def briefly() -> Iterator[None]:
    """Cancels what takes long enough to need a display."""

    def give_up(report: Progress) -> None:
        raise Cancelled

    with progress(give_up, interval=BAR_DELAY):
        yield


@contextmanager
def errors_unreported() -> Iterator[None]:
    """FreeCAD prints a traceback for each failed recompute. That is noise while a panel shows the message."""
    console: Any = App.Console
    observers = console.GetObservers() if hasattr(console, "GetObservers") else _CONSOLE_OBSERVERS
    listening = [name for name in observers if console.GetStatus(name, "Err")]
    for name in listening:
        console.SetStatus(name, "Err", False)
    try:
        yield
    finally:
        for name in listening:
            console.SetStatus(name, "Err", True)
