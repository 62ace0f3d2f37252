"""The format version that a result is laid out for.

Fillets and sketches point at edges and faces by their numbers. So a change to how a result is divided into edges and
faces, or to their order, needs a new version, and an object of an older one is still laid out as it was saved. The
version belongs to the caller's context, as progress does, so no function takes it or passes it on.

1. A smooth run of an outline is one edge, however long.
2. Edges and faces are divided so that OCC measures them truly, and can cut with them.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Raise it, too, when a saved property changes its meaning, and convert older objects in `Feature.attach_to`.
# A new property with a default that keeps the old behaviour needs no new version.
FORMAT_VERSION = 2

_version: ContextVar[int] = ContextVar("format version", default=FORMAT_VERSION)


@contextmanager
def laid_out_for(version: int) -> Iterator[None]:
    token = _version.set(version)
    try:
        yield
    finally:
        _version.reset(token)


def keeps_old_edges() -> bool:
    """Whether the result must have the edges and faces of version 1, in their order."""
    return _version.get() == 1
