"""A widget for each kind of output."""

from __future__ import annotations

import math
from functools import singledispatch

import FreeCAD as App

from ..features import fields, outputs
from ..texts import tr
from .plot import PlotView
from .quantities import legible
from .widgets import Editor, text_label


@singledispatch
def display(field: fields.Field, obj: App.DocumentObject) -> Editor:
    label = text_label()
    prefix = f"{tr(field.label)}: " if field.beside else ""
    return Editor(label, lambda: label.setText(prefix + _text(field, field.read(obj))))


@display.register
def _plot(field: outputs.Plot, obj: App.DocumentObject) -> Editor:
    view = PlotView(field)
    return Editor(view, lambda: view.show_series(field.read(obj)))


def _text(field: fields.Field, value: object) -> str:
    if isinstance(field, fields.Number) and isinstance(value, int | float):
        return tr("no limit") if math.isinf(value) else legible(field, value)
    if isinstance(field, fields.Lengths) and isinstance(value, list):
        return "; ".join(_text(field.item, length) for length in value) or tr("none")
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(field, outputs.Text) and value in field.words:
        return tr(str(value))
    return str(value) or tr("none")
