"""The distance at which points merge, and the others to try when a case falls right on it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from ...errors import ToleranceError

Result = TypeVar("Result")

# The snap is far below the tolerance, so that it moves nothing that matters, but above the 1e-7 mm at which
# OCC merges points itself. It is no round number, since gaps of exactly that width would be everyday input.
SNAP_SHARE = 1 / 337
LEAST_SNAP = 2.3e-7

# Mending and unpinching reach a few snaps, and must stay well within the tolerance.
GREATEST_SHARE = 1 / 31

# A gap can be too close to one snap to call, but hardly to several that are unrelated.
RETRIES = (1.0, 0.19, 4.3, 0.031, 0.57, 9.7, 0.0043)


def usual_snap(tolerance: float) -> float:
    return min(max(SNAP_SHARE * tolerance, LEAST_SNAP), GREATEST_SHARE * tolerance)


def with_retries(attempt: Callable[[float], Result], tolerance: float) -> Result:
    """The result of the first snap at which `attempt` passes its own checks. If none does, the first error."""
    usual = usual_snap(tolerance)
    snaps = [factor * usual for factor in RETRIES]
    return first_to_pass(attempt, [snap for snap in snaps if snap <= GREATEST_SHARE * tolerance])


def first_to_pass(attempt: Callable[[float], Result], distances: Iterable[float]) -> Result:
    failures = []
    for distance in distances:
        try:
            return attempt(distance)
        except ToleranceError as error:
            failures.append(error)
    raise failures[0]
