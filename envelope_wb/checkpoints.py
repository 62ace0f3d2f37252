"""How a long computation is watched and stopped.

The inner loops that all tools share call `checkpoint`, so no function takes or passes on a callback. Who is watching
belongs to the caller's context, as numpy's error state does: other threads see nothing of it, and no result depends
on it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real
from time import monotonic
from typing import Literal, TypeVar

from .errors import InputError

Item = TypeVar("Item")
Stage = Literal["computing", "reading", "trimming", "fitting", "writing"]


class Cancelled(BaseException):
    """Raise it in a progress callback to stop the work. Like KeyboardInterrupt, it passes every handler of errors."""


@dataclass(frozen=True)
class Progress:
    """What is being done, `seconds` after the first checkpoint. `fraction` is None where the end cannot be foreseen."""

    stage: Stage
    seconds: float
    fraction: float | None


@dataclass
class _Watcher:
    callback: Callable[[Progress], object]
    interval: float
    began: float | None = None
    due: float = 0.0

    def poll(self) -> None:
        now = monotonic()
        if self.began is None:  # Not earlier, or importing scipy would count as work.
            self.began, self.due = now, now + self.interval
        if now >= self.due:
            report = Progress(_stage.get(), now - self.began, _fraction.get())
            with _set(_watchers, ()):  # The callback may use Envelope too.
                self.callback(report)
            self.due = monotonic() + self.interval


_watchers: ContextVar[tuple[_Watcher, ...]] = ContextVar("watchers", default=())
_stage: ContextVar[Stage] = ContextVar("stage", default="computing")
_fraction: ContextVar[float | None] = ContextVar("fraction", default=None)


@contextmanager
def progress(callback: Callable[[Progress], object], *, interval: float = 0.1) -> Iterator[None]:
    """Within this block, whatever Envelope computes calls `callback` with a `Progress`, every `interval` seconds.

    What the callback raises, such as `Cancelled`, ends the work and reaches the caller. Blocks may be nested.
    """
    if not callable(callback):
        raise InputError(f"The progress callback must be a function, not {type(callback).__name__}.")
    if not (isinstance(interval, Real) and interval >= 0):
        raise InputError(f"The interval must be a number of seconds, not {interval!r}.")
    with _set(_watchers, (*_watchers.get(), _Watcher(callback, interval))):
        yield


def checkpoint() -> None:
    """A place at which the work may be reported, or ended by an exception."""
    for watcher in _watchers.get():
        watcher.poll()


@contextmanager
def stage(name: Stage) -> Iterator[None]:
    """Names the work of a block or, as a decorator, of a function."""
    with _set(_stage, name):
        checkpoint()
        yield


@contextmanager
def step(number: int, count: int) -> Iterator[None]:
    """Says that a block is that step, counted from 0, of `count` that make up the whole work."""
    with _set(_fraction, number / count if count > 1 else None):
        yield


@contextmanager
def _set(variable: ContextVar[Item], value: Item) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
