"""The boundary of an operand as a tracing: a closed path whose heading also turns through each convex corner."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cyclic_next, indices, run_starts, turn, unit
from ..regions.region import Region
from ..regions.spans import Spans, concatenate, corners
from ..splines.chaining import CONFUSION

# At a cusp, rounding decides whether the turn comes out as left or right. Within this angle of a half turn it is
# taken as left, since a corner too many is trimmed away and one too few leaves a gap.
CUSP = 1e-5


@dataclass(frozen=True)
class RoundTrip:
    """A region's chains as closed paths, the open ones there and back.

    `origin` gives the region's span for each, and `back` marks those of the way back.
    Joint k is at the end of span k. There the heading turns left by `angle[k]`, onto span `following[k]`.
    """

    spans: Spans
    chain: Array
    origin: Array
    back: Array
    following: Array
    angle: Array

    @classmethod
    def of(cls, region: Region, rings: bool = False) -> RoundTrip:
        """With `rings`, an open chain that ends where it starts has no caps, and each way is a closed path."""
        spans, origin, back = region.curves, np.arange(len(region.chain)), np.zeros(len(region.chain), bool)
        if not region.closed.all():
            origin = np.concatenate([origin, indices(~region.closed[region.chain])[::-1]])
            order = region.chain[origin].argsort(kind="stable")
            origin, back = origin[order], order >= len(spans)
            spans = spans[origin].reversed(back)
        chain = region.chain[origin]
        if rings:
            start, end = region.chain_ends
            chain = run_starts(2 * chain + (back & (abs(end - start) <= CONFUSION)[chain])).cumsum() - 1
        following = cyclic_next(chain)
        angle = turn(spans.end_headings[1], spans.end_headings[0, following])
        return cls(spans, chain, origin, back, following, np.where(angle < CUSP - np.pi, angle + 2 * np.pi, angle))

    @property
    def caps(self) -> Array:
        """Marks the joints at the ends of open chains."""
        return self.back != self.back[self.following]

    def fans(self, joints: Array) -> tuple[Spans, Array]:
        """The marked joints as corners of a right angle at most, and the joint of each. Second halves come last."""
        joint = indices(joints)
        before = _rescaled(self.spans.end_headings[1, joint])
        after = _rescaled(self.spans.end_headings[0, self.following[joint]])
        wide = abs(self.angle[joint]) > 1.001 * np.pi / 2
        middle = unit(before) * np.exp(0.5j * self.angle[joint])
        joint = np.concatenate([joint, joint[wide]])
        first, last = (
            np.concatenate([before, middle[wide]]),
            np.concatenate([np.where(wide, middle, after), after[wide]]),
        )
        return corners(self.spans.ends[1, joint], first, last), joint

    def tracing(self, least_turn: float) -> tuple[Spans, Array]:
        """The spans, then the corners that turn left by more than that, and the span that each is or follows."""
        own, turns = np.arange(len(self.chain)), self.angle > least_turn
        if not np.count_nonzero(turns):
            return self.spans, own
        fans, joint = self.fans(turns)
        return concatenate([self.spans, fans]), np.concatenate([own, joint])


def tracing(region: Region, least_turn: float) -> Spans:
    """The region's spans, open chains both ways, and its corners that turn left by more than `least_turn`.

    A corner that turns right adds nothing to a sum's boundary (Lee, Kim and Elber 1998, section 6, rule 2).
    """
    return RoundTrip.of(region).tracing(least_turn)[0]


def _rescaled(headings: Array) -> Array:
    """Near to unit length by a power of two, which changes no bit of the direction."""
    return headings * np.exp2(-np.round(np.log2(abs(headings))))
