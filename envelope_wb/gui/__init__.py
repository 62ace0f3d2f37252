"""The workbench, its commands, the task panel and the view provider. Only this package imports Qt or FreeCADGui."""

from pathlib import Path


def icon(name: str) -> str:
    return str(Path(__file__).parent / "icons" / f"{name}.svg")
