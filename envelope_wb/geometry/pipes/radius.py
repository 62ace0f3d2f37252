"""The safe radius: a pipe with flat ends is free of self-intersection exactly when no two of its normal discs meet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from math import inf

from .body import body_limit
from .curvature import corner_limit, curvature_limit
from .discs import Discs
from .ends import end_body_limit, end_end_limit
from .search import PRECISION, Contact
from .spine import Spine

# Limits this close together are equal. On a circular arc all four are.
TIE = 4 * PRECISION


class Contacts(Mapping[str, Contact | None]):
    """The first contact of each kind, if there is one (Maekawa et al. 1998, theorem 3.1), the simpler causes first.

    Each carries a radius that is proved to be below its true one. Those in `known` include any that could decide.
    A body-body contact beyond them is sought when it is asked for, since with nothing to prune it that search may
    take every pair of turns of a coil.
    """

    def __init__(self, spine: Spine) -> None:
        self._spine, discs = spine, Discs.of(spine)
        self.known = {
            "corner": corner_limit(spine),
            "curvature": curvature_limit(spine),
            "body-body": None,
            "end-end": end_end_limit(spine),
            "end-body": end_body_limit(spine, discs),
        }
        least = min((contact.radius for contact in self.known.values() if contact), default=inf)
        self.known["body-body"] = body_limit(spine, discs, least * (1 + 2 * TIE) + 4 * spine.noise)
        self._beyond = self.known["body-body"] is None and least < inf

    def __getitem__(self, cause: str) -> Contact | None:
        return self._distant_body if cause == "body-body" and self._beyond else self.known[cause]

    def __iter__(self) -> Iterator[str]:
        return iter(self.known)

    def __len__(self) -> int:
        return len(self.known)

    @cached_property
    def _distant_body(self) -> Contact | None:
        return body_limit(self._spine, Discs.of(self._spine))


def first_contact(spine: Spine) -> tuple[str, Contact] | None:
    """The limit that decides, and its cause."""
    return deciding(Contacts(spine).known)


def deciding(limits: Mapping[str, Contact | None]) -> tuple[str, Contact] | None:
    """The simplest cause among those that tie for the least radius, and its contact at that radius."""
    contacts = {cause: contact for cause, contact in limits.items() if contact}
    if not contacts:
        return None
    least = min(contact.radius for contact in contacts.values())
    cause = next(cause for cause, contact in contacts.items() if contact.radius <= least * (1 + TIE))
    return cause, replace(contacts[cause], radius=least)
