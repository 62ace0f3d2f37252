"""What the user should know about a result that is no failure, such as why it is empty."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import FreeCAD as App

_collected: ContextVar[list[str] | None] = ContextVar("notices", default=None)


def tell(text: str, speaker: str = "Envelope") -> None:
    """Writes to the report view, unless a caller collects notices to show them in a way of its own."""
    if (notices := _collected.get()) is None:
        App.Console.PrintWarning(f"{speaker}: {text}\n")
    elif text not in notices:
        notices.append(text)


@contextmanager
def collected() -> Iterator[list[str]]:
    notices: list[str] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)
