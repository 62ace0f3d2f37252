"""Paints a plot output. FreeCAD does not always have matplotlib, and a panel needs little of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import cycle, groupby, product
from typing import Any

from PySide import QtCore, QtGui

from ..features.fields import Number
from ..features.outputs import Plot
from ..texts import tr

Curves = dict[str, tuple[list[float], list[float]]]

# In lines of text, so that the plot scales with the screen.
HEIGHT = 10
MOST_TICKS = 5
# Okabe and Ito's colours, which colour-blind readers tell apart, and which show on light and dark themes.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
DASHES = (QtCore.Qt.SolidLine, QtCore.Qt.DashLine, QtCore.Qt.DotLine)
# Qt's rasteriser works in fixed point, so a value far off the axis is drawn this many axis lengths away.
FARTHEST = 100.0


@dataclass(frozen=True)
class Axis:
    """From `low` to `high` in FreeCAD's own units, with round `ticks` in the user's."""

    title: str
    low: float
    high: float
    ticks: dict[float, str]

    @classmethod
    def over(cls, field: Number, low: float, high: float) -> Axis:
        high = high if high > low else low + 1
        _, factor, unit = field.quantity(max(abs(low), abs(high))).getUserPreferred()
        least = (high - low) / factor / MOST_TICKS
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * digit for digit in (1, 2, 5, 10) if decade * digit >= least)
        counts = range(math.ceil(low / factor / step), math.floor(high / factor / step) + 1)
        ticks = {count * step * factor: QtCore.QLocale().toString(count * step, "g", 6) for count in counts}
        return cls(f"{tr(field.label)} ({unit})" if unit else tr(field.label), low, high, ticks)

    def share(self, value: float) -> float:
        return min(max((value - self.low) / (self.high - self.low), -FARTHEST), FARTHEST)


def axes(plot: Plot, curves: Curves) -> tuple[Axis, Axis]:
    """The y axis takes in zero, and leaves a little room above the curves."""
    xs, ys = ([v for curve in curves.values() for v in curve[k] if math.isfinite(v)] or [0.0] for k in (0, 1))
    top = min(1.08 * max(0.0, *ys), plot.headroom * min((y for y in ys if y > 0), default=1.0))
    return Axis.over(plot.x, min(xs), max(xs)), Axis.over(plot.y, min(0.0, *ys), top)


class PlotView(QtGui.QWidget):
    def __init__(self, plot: Plot) -> None:
        super().__init__()
        self._plot = plot
        self.show_series({})

    def show_series(self, curves: Curves) -> None:
        self._curves = curves
        self._x, self._y = axes(self._plot, curves)
        self.setFixedHeight((HEIGHT + math.ceil(len(curves) / 2)) * self.fontMetrics().height())
        self.update()

    def paintEvent(self, event: Any) -> None:
        line = self.fontMetrics().height()
        left = max(map(self.fontMetrics().horizontalAdvance, self._y.ticks.values()), default=0) + line / 2
        frame = QtCore.QRectF(left, 1.5 * line, self.width() - left - line, (HEIGHT - 3.75) * line)
        pens = [QtGui.QPen(QtGui.QColor(colour), 2, dash) for dash, colour in product(DASHES, COLOURS)]
        painter = QtGui.QPainter(self)
        try:
            self._paint_axes(painter, frame, line)
            painter.setRenderHint(QtGui.QPainter.Antialiasing)
            for number, (label, pen) in enumerate(zip(self._curves, cycle(pens))):
                self._paint_key(painter, number, tr(label), pen, line)
            painter.setClipRect(frame)
            for curve, pen in zip(self._curves.values(), cycle(pens)):
                painter.setPen(pen)
                self._paint_curve(painter, frame, *curve)
        finally:
            painter.end()

    def _place(self, frame: Any, x: float, y: float) -> Any:
        across, up = self._x.share(x) * frame.width(), self._y.share(y) * frame.height()
        return QtCore.QPointF(frame.left() + across, frame.bottom() - up)

    def _paint_axes(self, painter: Any, frame: Any, line: int) -> None:
        x, y = self._x, self._y
        painter.fillRect(frame, self.palette().base())
        painter.setPen(QtGui.QColor(128, 128, 128, 70))
        for tick in x.ticks:
            painter.drawLine(self._place(frame, tick, y.low), self._place(frame, tick, y.high))
        for tick in y.ticks:
            painter.drawLine(self._place(frame, x.low, tick), self._place(frame, x.high, tick))
        painter.drawRect(frame)
        for tick, text in x.ticks.items():
            self._write(painter, text, self._place(frame, tick, y.low).x(), frame.bottom() + 0.6 * line, 0.5)
        for tick, text in y.ticks.items():
            self._write(painter, text, frame.left() - line / 4, self._place(frame, x.low, tick).y(), 1)
        self._write(painter, x.title, frame.center().x(), frame.bottom() + 1.6 * line, 0.5)
        self._write(painter, y.title, 0, line / 2)

    def _paint_key(self, painter: Any, number: int, label: str, pen: Any, line: int) -> None:
        """The legend has two columns, below the plot."""
        x, y = number % 2 * self.width() / 2, (HEIGHT + number // 2 + 0.5) * line
        painter.setPen(pen)
        painter.drawLine(QtCore.QPointF(x + 1, y), QtCore.QPointF(x + line, y))
        room = round(self.width() / 2 - 1.5 * line)
        self._write(painter, self.fontMetrics().elidedText(label, QtCore.Qt.ElideMiddle, room), x + 1.3 * line, y)

    def _paint_curve(self, painter: Any, frame: Any, xs: list[float], ys: list[float]) -> None:
        for finite, run in groupby(zip(xs, ys), key=lambda point: math.isfinite(sum(point))):
            places = [self._place(frame, *point) for point in run] if finite else []
            if len(places) == 1:
                painter.drawEllipse(places[0], 2, 2)
            elif places:
                painter.drawPolyline(QtGui.QPolygonF(places))

    def _write(self, painter: Any, text: str, x: float, y: float, share_before: float = 0) -> None:
        """Text whose middle is at the height `y`, with this share of its width before `x`."""
        metrics = self.fontMetrics()
        baseline = y + (metrics.ascent() - metrics.descent()) / 2
        painter.setPen(self.palette().windowText().color())
        painter.drawText(QtCore.QPointF(x - share_before * metrics.horizontalAdvance(text), baseline), text)
