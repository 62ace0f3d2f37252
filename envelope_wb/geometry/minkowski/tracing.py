"""The boundary of an operand as a tracing: a path whose heading turns through each convex corner as well."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, cyclic_next, turn, unit
from ..regions.region import Region
from ..regions.spans import Spans, concatenate, corners

# At a cusp, rounding decides whether the turn comes out as left or right. Within this angle of a half turn it is
# taken as left, since a corner too many is trimmed away and one too few leaves a gap.
CUSP = 1e-5


def tracing(region: Region, least_turn: float) -> Spans:
    """The region's spans, open chains both ways, and its corners that turn left by more than `least_turn`.

    A corner that turns right adds nothing to a sum's boundary (Lee, Kim and Elber 1998, section 6, rule 2).
    """
    spans, chain = region.curves, region.chain
    if not region.closed.all():
        back = np.flatnonzero(~region.closed[chain])[::-1]
        chain = np.concatenate([chain, chain[back]])
        order = np.argsort(chain, kind="stable")
        spans, chain = concatenate([spans, spans[back].reversed()])[order], chain[order]
    before, after = spans.end_headings[1], spans.end_headings[0, cyclic_next(chain)]
    angle = turn(before, after)
    angle = np.where(angle < CUSP - np.pi, angle + 2 * np.pi, angle)
    convex = angle > least_turn
    return concatenate([spans, _fans(spans.ends[1, convex], before[convex], after[convex], angle[convex])])


def _fans(points: Array, before: Array, after: Array, angle: Array) -> Spans:
    """Corners of a right angle at most, whose outer headings point exactly as those given."""
    before, after, wide = _rescaled(before), _rescaled(after), angle > 1.001 * np.pi / 2
    middle = (unit(before) * np.exp(0.5j * angle))[wide]
    last = after.copy()
    last[wide] = middle
    return corners(
        np.concatenate([points, points[wide]]), np.concatenate([before, middle]), np.concatenate([last, after[wide]])
    )


def _rescaled(headings: Array) -> Array:
    """Near to unit length by a power of two, which changes no bit of the direction."""
    return headings * np.exp2(-np.round(np.log2(abs(headings))))
