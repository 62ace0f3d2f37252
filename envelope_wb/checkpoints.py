"""How a long computation is watched and stopped.

The inner loops that all tools share call `checkpoint`, so no function takes or passes on a callback. Who is watching
belongs to the caller's context, as numpy's error state does: other threads see nothing of it, and no result depends
on it. They lie on the hot path, so with nobody watching each of these functions only looks that up.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from numbers import Real
from time import monotonic
from typing import Literal, ParamSpec, TypeVar

from .errors import InputError
from .limits import shown
from .texts import tr

Item = TypeVar("Item")
Arguments = ParamSpec("Arguments")
Stage = Literal["computing", "reading", "trimming", "fitting", "writing"]


class Cancelled(BaseException):
    """Raise it in a progress callback to stop the work. Like KeyboardInterrupt, it passes every handler of errors."""


@dataclass(frozen=True)
class Progress:
    """What is being done, `seconds` after the first checkpoint. `fraction` is None where the end cannot be foreseen."""

    stage: Stage
    seconds: float
    fraction: float | None


@dataclass(eq=False)
class _Loop:
    done: int
    count: int


@dataclass
class _Watcher:
    callback: Callable[[Progress], object]
    interval: float
    began: float | None = None
    due: float = 0.0
    loops: list[_Loop] = field(default_factory=list)  # from the outermost inwards
    reached: float = 0.0

    def poll(self) -> None:
        now = monotonic()
        if self.began is None:  # Not earlier, or importing scipy would count as work.
            self.began, self.due = now, now + self.interval
        if now >= self.due:
            report = Progress(_stage.get(), now - self.began, self.fraction())
            with _set(_watchers, ()):  # The callback may use Envelope too.
                self.callback(report)
            self.due = monotonic() + self.interval

    def fraction(self) -> float | None:
        """An inner loop divides one step of the loop around it. If a step holds several, the later do not go back."""
        if not self.loops:
            return None
        share = 0.0
        for loop in reversed(self.loops):
            share = (loop.done + share) / loop.count
        self.reached = max(self.reached, share)
        return self.reached


_watchers: ContextVar[tuple[_Watcher, ...]] = ContextVar("watchers", default=())
_stage: ContextVar[Stage] = ContextVar("stage", default="computing")
_UNWATCHED = nullcontext()


@contextmanager
def progress(callback: Callable[[Progress], object], *, interval: float = 0.1) -> Iterator[None]:
    """Within this block, whatever Envelope computes calls `callback` with a `Progress`, every `interval` seconds.

    What the callback raises, such as `Cancelled`, ends the work and reaches the caller. Blocks may be nested.
    """
    if not callable(callback):
        raise InputError(tr("The progress callback must be a function, not {kind}.", kind=type(callback).__name__))
    if not (isinstance(interval, Real) and interval >= 0):
        raise InputError(tr("The interval must be a number of seconds, not {interval}.", interval=shown(interval)))
    with _set(_watchers, (*_watchers.get(), _Watcher(callback, interval))):
        yield


def checkpoint() -> None:
    """A place at which the work may be reported, or ended by an exception."""
    for watcher in _watchers.get():
        watcher.poll()


def stage(name: Stage) -> Callable[[Callable[Arguments, Item]], Callable[Arguments, Item]]:
    """A decorator that names the work of a function."""

    def decorate(function: Callable[Arguments, Item]) -> Callable[Arguments, Item]:
        @wraps(function)
        def staged(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Item:
            if not _watchers.get():
                return function(*args, **kwargs)
            with _set(_stage, name):
                checkpoint()
                return function(*args, **kwargs)

        return staged

    return decorate


def step(number: int, count: int) -> AbstractContextManager[None]:
    """Says that a block is that step, counted from 0, of `count` that make up the work around it."""
    return _within(_Loop(number, count)) if _watchers.get() else _UNWATCHED


def counted(items: Collection[Item]) -> Iterable[Item]:
    """For a loop that takes each item as a step, with a checkpoint before it."""
    return _counting(items) if _watchers.get() else items


def _counting(items: Collection[Item]) -> Iterator[Item]:
    loop = _Loop(0, len(items))
    with _within(loop):
        for item in items:
            checkpoint()
            yield item
            loop.done += 1


@contextmanager
def _within(loop: _Loop) -> Iterator[None]:
    """The watchers hold the loops, since a generator that is left early may be closed in any context."""
    watchers = _watchers.get() if loop.count > 1 else ()
    for watcher in watchers:
        if not watcher.loops:
            watcher.reached = 0.0
        watcher.loops.append(loop)
    try:
        yield
    finally:
        for watcher in watchers:
            watcher.loops.remove(loop)


@contextmanager
def _set(variable: ContextVar[Item], value: Item) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
