"""The list of an input's picks, which can be edited item by item."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtGui

from ..features.fields import Geometry
from ..features.links import Pick
from ..texts import tr
from . import selection
from .widgets import button, row

VISIBLE_ROWS = 4


class PickList:
    """`header` has the label, and `body` the picks, if there are any. Pointing at one lights it up in the 3D view."""

    def __init__(self, field: Geometry, obj: App.DocumentObject) -> None:
        self._field, self._obj = field, obj
        self._picks: list[Pick] = []
        self._listing = _Listing(self._remove)
        self._listing.itemSelectionChanged.connect(self._enable)
        self._listing.itemEntered.connect(lambda item: self._point_at(self._listing.row(item)))

        self._use = button(tr("Use selection"), tr("Replaces the list by what is selected now"), lambda: self._take([]))
        self._adder = _small("Add", "+", tr("Adds what is selected now to the list"), lambda: self._take(self._picks))
        self._remover = _small("Remove", "−", tr("Removes the marked items (Del)"), self._remove)
        self._raiser = _small("Up", "↑", tr("Moves the marked items up"), lambda: self._move(-1))
        self._lowerer = _small("Down", "↓", tr("Moves the marked items down"), lambda: self._move(1))
        self.header = row(QtGui.QLabel(tr(field.label)), self._use)
        self.header.layout().setStretch(0, 1)

        self.body = QtGui.QWidget()
        grid = QtGui.QGridLayout(self.body)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(1)
        grid.addWidget(self._listing, 0, 0, 3, 1)
        for number, each in enumerate((self._adder, self._remover, self._raiser, self._lowerer)):
            grid.addWidget(each, number // 2, 1 + number % 2)
        grid.setColumnStretch(0, 1)
        self.body.setSizePolicy(QtGui.QSizePolicy.Preferred, QtGui.QSizePolicy.Fixed)

    def refresh(self) -> None:
        listing, picks = self._listing, self._field.picks(self._obj)
        marked = self._marked() if picks == self._picks else []
        self._picks = picks
        texts = [selection.describe(pick) for pick in picks]
        if texts and texts != [listing.item(number).text() for number in range(listing.count())]:
            listing.clear()
            listing.addItems(texts)
            rows = min(len(texts), VISIBLE_ROWS)
            listing.setMinimumHeight(rows * listing.sizeHintForRow(0) + 2 * listing.frameWidth() + 4)
        self.body.setVisible(bool(picks))
        self._mark(marked)

    def _marked(self) -> list[int]:
        return sorted(index.row() for index in self._listing.selectedIndexes() if index.row() < len(self._picks))

    def _mark(self, rows: list[int]) -> None:
        if rows != self._marked():
            self._listing.clearSelection()
            for number in rows:
                self._listing.item(number).setSelected(True)
                self._listing.scrollToItem(self._listing.item(number))
        self._enable()

    def _enable(self) -> None:
        marked, count = self._marked(), len(self._picks)
        self._remover.setEnabled(bool(marked))
        for mover, end in ((self._raiser, 0), (self._lowerer, count - 1)):
            mover.setVisible(count > 1)
            mover.setEnabled(bool(marked) and end not in marked)

    def _write(self, picks: list[Pick]) -> None:
        self._field.write(self._obj, picks)
        self.refresh()

    def _take(self, kept: list[Pick]) -> None:
        downstream = [self._obj, *self._obj.InListRecursive]
        selected = selection.selected_geometry(self._obj.Document, [self._field])
        picked = [pick for pick in selected if pick[0] not in downstream]
        if picked:
            self._write([*kept, *(pick for pick in picked if _plain(pick) not in map(_plain, kept))])
            Gui.Selection.clearSelection()
        else:
            hint = tr("First select edges, faces or objects that do not depend on this result.")
            QtGui.QToolTip.showText(self._use.mapToGlobal(self._use.rect().center()), hint, self._use)

    def _remove(self) -> None:
        if marked := self._marked():
            self._write([pick for number, pick in enumerate(self._picks) if number not in marked])

    def _move(self, by: int) -> None:
        picks, marked = list(self._picks), self._marked()
        for number in marked[::-by]:
            picks[number], picks[number + by] = picks[number + by], picks[number]
        self._write(picks)
        self._mark([number + by for number in marked])

    def _point_at(self, number: int) -> None:
        selection.light_up(self._picks[number])


class _Listing(QtGui.QListWidget):
    def __init__(self, remove: Callable[[], None]) -> None:
        super().__init__()
        self._remove = remove
        self.setSelectionMode(QtGui.QAbstractItemView.ExtendedSelection)
        self.setSizePolicy(QtGui.QSizePolicy.Ignored, QtGui.QSizePolicy.Ignored)
        self.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarAlwaysOff)
        self.setTextElideMode(QtCore.Qt.ElideMiddle)
        self.setFocusPolicy(QtCore.Qt.ClickFocus)
        self.setMouseTracking(True)

    def event(self, event: Any) -> bool:
        """The Delete key is ours: FreeCAD's shortcut would delete the selected objects."""
        kind = event.type()
        if kind in (QtCore.QEvent.ShortcutOverride, QtCore.QEvent.KeyPress) and event.key() == QtCore.Qt.Key_Delete:
            if kind == QtCore.QEvent.KeyPress:
                self._remove()
            event.accept()
            return True
        if kind == QtCore.QEvent.Leave:
            Gui.Selection.clearPreselection()
        return bool(super().event(event))


def _small(name: str, symbol: str, tip: str, action: Callable[[], None]) -> Any:
    widget = QtGui.QToolButton()
    widget.setObjectName(name)
    widget.setText(symbol)
    widget.setToolTip(tip)
    widget.setAccessibleName(tip)
    widget.clicked.connect(lambda *_: action())
    return widget


def _plain(pick: Pick) -> Pick:
    """From FreeCAD 1.0 a selection has a mapped name before the element's, as in ";g1;SKT.Edge1". A link has none."""
    return pick[0], ".".join(part for part in pick[1].split(".") if not part.startswith(";"))
