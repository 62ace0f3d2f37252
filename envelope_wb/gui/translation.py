"""Translates what the workbench shows.

`scripts/translations.py` collects the texts: the literal arguments of these functions, and every tool's description.
"""

from pathlib import Path

from PySide import QtCore

FOLDER = Path(__file__).parent / "translations"
CONTEXT = "Envelope"
# FreeCAD's property editor looks tips up here.
PROPERTY_CONTEXT = "App::Property"


def tr(text: str, context: str = CONTEXT) -> str:
    return str(QtCore.QCoreApplication.translate(context, text))


def marked(text: str) -> str:
    """Marks a text that is translated later, where it is shown."""
    return text
