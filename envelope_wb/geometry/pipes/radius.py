"""The safe radius: a pipe with flat ends is free of self-intersection exactly when no two of its normal discs meet."""

from __future__ import annotations

from dataclasses import replace
from math import inf

from .body import body_limit
from .curvature import corner_limit, curvature_limit
from .discs import Discs
from .ends import end_body_limit, end_end_limit
from .search import PRECISION, Contact
from .spine import Spine

# Limits this close together are equal. On a circular arc all four are.
TIE = 4 * PRECISION


def radius_limits(spine: Spine) -> dict[str, Contact | None]:
    """The first contact of each kind, if there is one (Maekawa et al. 1998, theorem 3.1).

    Each carries a radius that is proved to be below its true one. The simpler causes come first.
    """
    discs = Discs.of(spine)
    return _limits_without_body(spine, discs) | {"body-body": body_limit(spine, discs)}


def first_contact(spine: Spine) -> tuple[str, Contact] | None:
    """The limit that decides, and its cause. It is found sooner than all five, because it prunes the costliest."""
    discs = Discs.of(spine)
    limits = _limits_without_body(spine, discs)
    least = min((contact.radius for contact in limits.values() if contact), default=inf)
    return deciding(limits | {"body-body": body_limit(spine, discs, least * (1 + 2 * TIE))})


def deciding(limits: dict[str, Contact | None]) -> tuple[str, Contact] | None:
    """The simplest cause among those that tie for the least radius, and its contact at that radius."""
    contacts = {cause: contact for cause, contact in limits.items() if contact}
    if not contacts:
        return None
    least = min(contact.radius for contact in contacts.values())
    cause = next(cause for cause, contact in contacts.items() if contact.radius <= least * (1 + TIE))
    return cause, replace(contacts[cause], radius=least)


def _limits_without_body(spine: Spine, discs: Discs) -> dict[str, Contact | None]:
    return {
        "corner": corner_limit(spine),
        "curvature": curvature_limit(spine),
        "body-body": None,
        "end-end": end_end_limit(spine),
        "end-body": end_body_limit(spine, discs),
    }
