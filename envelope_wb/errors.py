"""What Envelope raises. Each message says what is wrong, where, and what to do."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from .texts import AT, Message, tr

Point = tuple[float, float, float]

PACKAGES = ("numpy", "scipy")


class EnvelopeError(Exception):
    """Any failure of an Envelope tool.

    `points` are the places concerned, as (x, y, z) in global coordinates. They replace `{at}` in the message, so that
    code working in a frame of its own can raise, and its caller can move the places with `mapped`.
    """

    def __init__(self, message: str, points: Iterable[Any] = ()) -> None:
        self.points: tuple[Point, ...] = tuple(_point(p) for p in points)
        super().__init__(message, self.points)

    def __str__(self) -> str:
        message: str = self.args[0]
        if not self.points:
            return message
        # In a text that did not come from `tr`, only the last marker counts: a label before it may hold any text.
        parts = message.parts if isinstance(message, Message) else message.rsplit(AT, 1)
        return describe(self.points[0]).join(parts)

    def mapped(self, transform: Callable[[Point], Any]) -> EnvelopeError:
        """The same error with its places in other coordinates."""
        return type(self)(self.args[0], map(transform, self.points))


class InputError(EnvelopeError):
    """The geometry or an option cannot be used as it is."""


class AmbiguousDrawing(InputError):
    """It is not clear what a drawing encloses. Its points are all such places, and Fill region can decide them."""


class ToleranceError(EnvelopeError):
    """The input is sound, but no valid result within the tolerance was found."""


def missing(package: str) -> EnvelopeError:
    """What to say where FreeCAD lacks one of the `PACKAGES`, as its Flatpak lacks scipy."""
    return EnvelopeError(
        tr(
            "Envelope needs the Python package {package}, which this FreeCAD lacks. Add it to FreeCAD's Python, with "
            "the system's package manager (python3-{package}) or with pip, and restart FreeCAD.",
            package=package,
        )
    )


@contextmanager
def missing_packages_explained() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        package = str(error.name).partition(".")[0]
        if package not in PACKAGES:
            raise
        raise missing(package) from None


def describe(point: Iterable[float]) -> str:
    """A place as messages show it: (41.2, 7.0, 0.0)."""
    return "(" + ", ".join(str(round(float(x), 4) + 0.0) for x in point) + ")"


def _point(value: Any) -> Point:
    x, y, *z = (value.real, value.imag) if isinstance(value, complex) else value
    return float(x), float(y), float(z[0]) if z else 0.0
