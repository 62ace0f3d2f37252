"""How a result is laid out in edges and faces: by the format version of its object, and by the result before it.

Fillets and sketches point at edges and faces by their numbers. So a change to how a result is divided into edges and
faces, or to their order, needs a new version, and an object of an older one is still laid out as it was saved. The
layout belongs to the caller's context, as progress does, so no function takes it or passes it on.

1. A smooth run of an outline is one edge, however long.
2. Edges and faces are divided so that OCC measures them truly, and can cut with them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import takewhile

# Raise it, too, when a saved property changes its meaning, and convert older objects in `Feature.attach_to`.
# A new property with a default that keeps the old behaviour needs no new version.
FORMAT_VERSION = 2


@dataclass
class Layout:
    """How one result is to be laid out.

    `divisions` tells into how many edges each of its splines was divided, with a 0 after each region, as far as it
    is written. `earlier` holds the same of the result before it, whose numbers it should keep.
    """

    version: int = FORMAT_VERSION
    earlier: Sequence[int] = ()
    divisions: list[int] = field(default_factory=list)

    def earlier_division(self) -> list[int]:
        """That of the region which is written next."""
        rest = iter(self.earlier)
        for _ in range(self.divisions.count(0) + 1):
            counts = list(takewhile(bool, rest))
        return counts

    def note_division(self, counts: Sequence[int]) -> None:
        self.divisions += [*counts, 0]


_layout: ContextVar[Layout | None] = ContextVar("layout", default=None)


@contextmanager
def laid_out(layout: Layout) -> Iterator[Layout]:
    token = _layout.set(layout)
    try:
        yield layout
    finally:
        _layout.reset(token)


def current_layout() -> Layout:
    return _layout.get() or Layout()


def keeps_old_edges() -> bool:
    """Whether the result must have the edges and faces of version 1, in their order."""
    return current_layout().version == 1
