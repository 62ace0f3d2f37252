"""Connects `texts` to Qt's translators, which follow the language that is chosen in FreeCAD."""

from functools import partial
from pathlib import Path

import FreeCADGui as Gui
from PySide import QtCore

from .. import texts
from ..features.fields import Field

FOLDER = Path(__file__).parent / "translations"
CONTEXT = "Envelope"
# FreeCAD's property editor looks tips up here.
PROPERTY_CONTEXT = "App::Property"


def install() -> None:
    Gui.addLanguagePath(str(FOLDER))
    Gui.updateLocale()
    texts.install(partial(QtCore.QCoreApplication.translate, CONTEXT))


def tip_of(field: Field) -> str:
    return str(QtCore.QCoreApplication.translate(PROPERTY_CONTEXT, field.tip))
