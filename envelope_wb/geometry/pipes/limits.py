"""The largest common radius of a bundle: the least of its spines' safe radii, and of that at which two pipes touch.

As for one spine, two pipes first touch along a chord that is normal to both spines, or at a flat end.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...checkpoints import counted
from ..arrays import Array
from .balls import BallJointed, leg_limit
from .bundle import Bundle, of_different
from .pairs import search_double_normals
from .radius import deciding, first_contact
from .search import Contact, Search

NEIGHBOUR = "neighbour"


class Limit(NamedTuple):
    """A contact in global coordinates, with the bundle's span numbers, and the numbers of its two spines."""

    cause: str
    contact: Contact
    pair: tuple[int, int]


@dataclass(frozen=True)
class Limits:
    bundle: Bundle
    own: list[Limit | None]  # for each spine alone
    neighbour: Limit | None

    @classmethod
    def of(cls, bundle: Bundle) -> Limits:
        own = [_own_limit(bundle, number) for number in counted(range(len(bundle.spines)))]
        return cls(bundle, own, _neighbour_limit(bundle))

    @property
    def deciding(self) -> Limit | None:
        return min(self._all, key=lambda limit: limit.contact.radius, default=None)

    @property
    def places(self) -> list[tuple[int, Array]]:
        """The span and the point at both sides of every contact."""
        return [place for _, contact, _ in self._all for place in zip(contact.spans, contact.points)]

    @property
    def _all(self) -> list[Limit]:
        return [limit for limit in (self.neighbour, *self.own) if limit]


def _own_limit(bundle: Bundle, number: int) -> Limit | None:
    spine, first = bundle.spines[number], bundle.first_span(number)
    contacts: dict[str, Contact | None] = {"corner": leg_limit(spine) if isinstance(spine, BallJointed) else None}
    contacts.update(filter(None, [first_contact(spine)]))
    if (found := deciding(contacts)) is None:
        return None
    cause, contact = found
    spans = first + contact.spans[0], first + contact.spans[1]
    return Limit(cause, replace(contact.moved(spine.origin), spans=spans), (number, number))


def _neighbour_limit(bundle: Bundle) -> Limit | None:
    search, owners = Search(bundle), bundle.owners
    search_double_normals(search, bundle.discs, of_different(owners))
    for number, caps in counted(list(bundle.ends())):
        near = (bundle.gaps(caps.points) < 2 * search.cutoff) & (owners != number)
        if near.any():
            bundle.approaches(caps, *np.nonzero(near)).search(search)
    if (contact := search.limit()) is None:
        return None
    if contact.spans[0] > contact.spans[1]:
        contact = contact.reversed()
    first, second = bundle.spans[list(contact.spans)].tolist()
    return Limit(NEIGHBOUR, contact.moved(bundle.origin), (first, second))
