"""A widget for each kind of output."""

from __future__ import annotations

import math
from functools import singledispatch

import FreeCAD as App

from ..features import fields, outputs
from .editors import Editor, legible
from .plot import PlotView
from .widgets import text_label


@singledispatch
def display(field: fields.Field, obj: App.DocumentObject) -> Editor:
    label = text_label()
    prefix = f"{field.label}: " if field.beside else ""
    return Editor(label, lambda: label.setText(prefix + _text(field, field.read(obj))))


@display.register
def _plot(field: outputs.Plot, obj: App.DocumentObject) -> Editor:
    view = PlotView(field)
    return Editor(view, lambda: view.show_series(field.read(obj)))


def _text(field: fields.Field, value: object) -> str:
    if isinstance(field, fields.Number) and isinstance(value, int | float):
        return "no limit" if math.isinf(value) else legible(field, value).UserString.strip()
    if isinstance(field, fields.Lengths) and isinstance(value, list):
        return "; ".join(_text(field.item, length) for length in value) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value) or "none"
