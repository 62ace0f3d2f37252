"""What the user should know about a result that is no failure, such as why it is empty."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import FreeCAD as App

from .errors import describe
from .texts import tr

_collected: ContextVar[list[str] | None] = ContextVar("notices", default=None)


def tell(text: str, speaker: str = "Envelope") -> None:
    """Writes to the report view, unless a caller collects notices to show them in a way of its own."""
    if (notices := _collected.get()) is None:
        App.Console.PrintWarning(f"{speaker}: {text}\n")
    elif text not in notices:
        notices.append(text)


def mention(template: str, places: Iterable[Iterable[float]], **values: str) -> None:
    """Tells of some places, if there are any. The `marked` template gets the first, and how many more there are."""
    if places := list(places):
        first, others = describe(places[0]), len(places) - 1
        where = tr("{first} and {others} more", first=first, others=others) if others else first
        tell(tr(template, places=where, **values))


@contextmanager
def collected() -> Iterator[list[str]]:
    notices: list[str] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)
