"""The options that a command starts with: the user's preferences, and what was last accepted in the tool's panel.

A command passes them on as arguments. So a macro, recorded or written, does the same on every machine.
"""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import FreeCAD as App
from PySide import QtGui

from ..errors import InputError
from ..features import expressions
from ..features.feature import Feature
from ..features.fields import ARCS, GAP, TOLERANCE, Boolean, Choice, Field, GeometryOrRadius, Length, Number
from ..features.mechanism_fields import CamTable
from ..texts import marked, tr
from .quantities import QuantityBox
from .translation import tip_of
from .widgets import button, text_label

PATH = "User parameter:BaseApp/Preferences/Mod/Envelope"
_LAST_USED = "LastUsed"

REMEMBER = Boolean(
    "Remember",
    "A command starts with the options that were last accepted in its panel",
    caption="Remember the last options",
    default=True,
)
# The macro functions take no finer tolerance.
_TOLERANCE = replace(TOLERANCE, minimum=1e-6)
PREFERENCES: tuple[Length | Boolean, ...] = (_TOLERANCE, GAP, ARCS, REMEMBER)

# Points, lists and switched options belong to one piece of geometry, and would be wrong for the next.
_MEMORABLE = (Number, Boolean, Choice, CamTable, GeometryOrRadius)


def preferred(field: Field) -> Any:
    """The field's default, or the user's own."""
    for each in PREFERENCES:
        if (type(each), each.name, each.default) == (type(field), field.name, field.default):
            group = App.ParamGet(PATH)
            with suppress(InputError):
                return each.checked(
                    (group.GetBool if isinstance(each, Boolean) else group.GetFloat)(each.name, each.default)
                )
    return field.default


def starting_options(tool: type[Feature], given_inputs: int) -> dict[str, Any]:
    """By keyword, those that differ from the defaults of the tool's `make_` function."""
    last = _last_used(tool) if preferred(REMEMBER) else {}
    options = {}
    for field in (*tool.inputs[given_inputs:], *tool.options):
        value = preferred(field)
        if field.name in last and _is_memorable(field):
            with suppress(InputError):  # Another release may have had other limits.
                value = field.checked(last[field.name])
        if value != field.default and value != field.checked(field.default):
            options[field.keyword] = value
    return options


def remember(obj: App.DocumentObject) -> None:
    """Keeps the options that the panel shows, but for those that an expression ties to this document."""
    if not preferred(REMEMBER):
        return
    tool, bound = obj.Proxy, {expressions.property_of(path) for path, _ in obj.ExpressionEngine}
    values = {
        field.name: field.read(obj)
        for field in (*tool.inputs, *tool.options)
        if _is_memorable(field)
        and field.shown_if(obj)
        and bound.isdisjoint(field.properties)
        and not (isinstance(field, GeometryOrRadius) and field.picks(obj))
    }
    App.ParamGet(PATH).GetGroup(_LAST_USED).SetString(type(tool).__name__, json.dumps(values))


def forget() -> None:
    App.ParamGet(PATH).GetGroup(_LAST_USED).Clear()


def _is_memorable(field: Field) -> bool:
    """Nothing that is folded away: a coarse tolerance must not outlive the object that it was meant for."""
    return isinstance(field, _MEMORABLE) and field.remembered and not field.rare


def _last_used(tool: type[Feature]) -> dict[str, Any]:
    try:
        values = json.loads(App.ParamGet(PATH).GetGroup(_LAST_USED).GetString(tool.__name__, "{}"))
    except ValueError:
        return {}
    return values if isinstance(values, dict) else {}


class PreferencePage:
    """Envelope's page in Edit > Preferences. FreeCAD calls the two methods."""

    def __init__(self, parent: Any = None) -> None:
        self._values = {field.name: preferred(field) for field in PREFERENCES}
        self._refreshers: list[Any] = []
        self.form = QtGui.QWidget()
        self.form.setObjectName("EnvelopePreferences")
        self.form.setWindowTitle(tr("General"))
        layout = QtGui.QVBoxLayout(self.form)

        note = text_label()
        note.setText(tr("Existing objects keep their own values, and macros their own defaults."))
        layout.addWidget(self._group(marked("New objects"), [_TOLERANCE, GAP, ARCS], note))
        clear = button(tr("Forget them now"), tr("Every command starts with its defaults again"), forget)
        clear.setSizePolicy(QtGui.QSizePolicy.Fixed, QtGui.QSizePolicy.Fixed)
        layout.addWidget(self._group(marked("Commands"), [REMEMBER], clear))
        layout.addStretch()

    def loadSettings(self) -> None:
        self._values.update({field.name: preferred(field) for field in PREFERENCES})
        for refresh in self._refreshers:
            refresh()

    def saveSettings(self) -> None:
        group = App.ParamGet(PATH)
        for name, value in self._values.items():
            (group.SetBool if isinstance(value, bool) else group.SetFloat)(name, value)

    def _group(self, title: str, fields: list[Length | Boolean], foot: Any) -> Any:
        group = QtGui.QGroupBox(tr(title))
        rows = QtGui.QFormLayout(group)
        for field in fields:
            widget = self._widget(field)
            widget.setObjectName(field.name)
            widget.setToolTip(tip_of(field))
            rows.addRow(*([] if isinstance(field, Boolean) else [tr(field.label)]), widget)
        rows.addRow(foot)
        return group

    def _widget(self, field: Length | Boolean) -> Any:
        read, write = partial(self._values.__getitem__, field.name), partial(self._values.__setitem__, field.name)
        if isinstance(field, Length):
            box = QuantityBox(field, read, write)
            self._refreshers.append(box.refresh)
            return box.widget
        tick = QtGui.QCheckBox(tr(field.label))
        tick.toggled.connect(lambda checked: write(checked))
        self._refreshers.append(lambda: tick.setChecked(read()))
        return tick
