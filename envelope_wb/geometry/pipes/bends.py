"""Rounds the corners of a spine with bends of a given radius.

Two legs in space have no common tangent circle as a rule. So a bend is two arcs of that radius, with tangents of equal
length. They are one arc when the legs lie in a plane, as straight ones always do.
"""

from __future__ import annotations

from math import pi

import numpy as np

from ...errors import InputError
from ...texts import tr
from ..arrays import TINY, Array, spread
from ..splines import bernstein
from ..splines.curves import Chain, homogeneous
from .arclength import Arclength
from .parts import Parts, values
from .spheres import SLIVER
from .spine import ROUNDING, SMOOTH_JOINT, Spine
from .vectors import angle, cartesian, dot, length, unit

NEWTON_STEPS = 40

# The share of a bend's length over which Newton's slopes are differenced.
NUDGE = 1e-6

# A kink up to this angle, in radians, may put a bend's radius out by about as large a share.
SLIGHT_KINK = 1e-4


def with_bends(chain: Chain, radius: float) -> Chain:
    """The chain with a bend in place of each sharp corner. One that has a cusp is left as it is."""
    spine = Spine.of(chain)
    if not spine.corners.any() or spine.turns.max() > pi - SMOOTH_JOINT:
        return chain
    corners = _Corners(spine, radius)
    depths = corners.depths()
    legs, arcs = corners.trimmed(depths), _arcs(*corners.ends(depths))
    names = [tr("the bend after {name}", name=name) for name in spine.names[corners.before]]

    degree = max(chain.degree, 2)
    spans = np.concatenate([bernstein.elevate(part, degree) for part in (legs.of(spine.spans), arcs[0])])
    spans[..., :3] += spine.origin * spans[..., 3:]
    centres = np.concatenate([spine.centres[legs.span], arcs[1]]) + spine.origin
    order = np.argsort(np.append(legs.span, np.repeat(corners.before, 2)), kind="stable")
    all_names = np.append(spine.names[legs.span], np.repeat(np.array(names, object), 2))
    return Chain(spans[order], centres[order], tuple(all_names[order]), chain.closed)


class _Corners:
    """The corners of a spine, with the legs on their two sides. A *depth* is a length along a leg from the corner."""

    def __init__(self, spine: Spine, radius: float) -> None:
        self.spine, self.radius = spine, radius
        self.arclength = Arclength(spine.spans, spine.origin)
        self.before = np.flatnonzero(spine.corners)
        self.s, total = self.arclength.marks[self.before + 1], self.arclength.total
        fences = [self.s[-1] - total, self.s[0] + total] if spine.closed else [0, total]
        self.room = np.diff(np.r_[fences[0], self.s, fences[1]])  # the leg before each corner, and the last leg

    def depths(self) -> Array:
        """(n, 2): where each bend leaves the leg before it, and joins the one after."""
        depths = np.repeat(self.radius * np.tan(self.spine.turns[self.before] / 2)[:, None], 2, axis=1)
        noise = ROUNDING * (self.spine.size + self.radius)
        for _ in range(NEWTON_STEPS):
            miss = self._miss(depths)
            lost = abs(miss).max(axis=1) > noise
            if not lost.any():
                break
            nudge = NUDGE * depths.mean(axis=1, keepdims=True)
            slopes = np.stack([(self._miss(depths + nudge * way) - miss) / nudge for way in np.eye(2)], axis=2)
            step = (np.linalg.pinv(slopes) @ miss[..., None])[..., 0]
            depths = depths - step * (lost / np.maximum(1, 2 * abs(step / depths).max(axis=1)))[:, None]
        # The miss jumps where a leg has a slight kink, as a closed gap leaves. A bend that ends there has no better.
        kink = min(self.spine.turns[~self.spine.corners].max(initial=0), SLIGHT_KINK)
        allowed = 1e-8 * depths.min(axis=1) + 16 * noise + 2 * kink * (self.radius + depths.max(axis=1))
        lost = ~(abs(self._miss(depths)).max(axis=1) <= allowed)
        if lost.any():
            raise self._misfit(int(lost.argmax()), tr("its legs curve away from it"))
        needed = np.append(depths[:, 0], 0) + np.append(0, depths[:, 1])
        if self.spine.closed:
            needed[[0, -1]] = needed[0] + needed[-1]
        leg = int((needed - self.room).argmax())
        if needed[leg] > self.room[leg] + self.spine.noise + SLIVER / 100:
            reason = tr(
                "a leg of {room:.6g} mm would have to be {needed:.6g} mm long", room=self.room[leg], needed=needed[leg]
            )
            raise self._misfit(min(leg, len(self.s) - 1), reason)
        return depths

    def ends(self, depths: Array) -> tuple[Array, Array]:
        """Points and unit tangents (n, 2, 3) at the depths. Past its far end, a leg goes straight on."""
        inside = np.minimum(depths, np.stack([self.room[:-1], self.room[1:]], axis=1) * (1 - 1e-12))
        s = self.s[:, None] + inside * [-1, 1]
        s = s % self.arclength.total if self.spine.closed else s
        span = self.arclength.span(s)
        t = self.arclength.parameter(span, s)
        tangents = unit(values(self.spine.tangents, span, t))
        beyond = ((depths - inside) * [-1, 1])[..., None] * tangents
        return cartesian(values(self.spine.spans, span, t)) + beyond, tangents

    def trimmed(self, depths: Array) -> Parts:
        """What is left of the spans."""
        marks, total = self.arclength.marks, self.arclength.total
        gaps = self.s[:, None] + depths * [-1, 1]
        gaps = np.concatenate([gaps - total, gaps, gaps + total]) if self.spine.closed else gaps
        kept = np.r_[-np.inf, gaps.ravel(), np.inf].reshape(-1, 2)
        first, last = self.arclength.span(kept).T
        leg, rank = spread(np.maximum(last - first + 1, 0))
        span = first[leg] + rank
        s = np.clip(kept[leg], marks[span, None], marks[span + 1, None])
        whole = (s[:, 0] == marks[span]) & (s[:, 1] == marks[span + 1])
        parts = Parts(span, *self.arclength.parameter(span[:, None], s).T)
        return parts.take(whole | (s[:, 1] - s[:, 0] > SLIVER / 100 + self.spine.noise))

    def _miss(self, depths: Array) -> Array:
        """By how much the tangents of each arc are longer than its radius and its turn ask for."""
        points, tangents = self.ends(depths)
        handle, middle = _biarc(points, tangents)
        return handle[:, None] - self.radius * np.tan(angle(tangents, middle[:, None]) / 2)

    def _misfit(self, corner: int, reason: str) -> InputError:
        return InputError(
            tr(
                "A bend of {radius:.6g} mm does not fit the corner at {at}: {reason}. "
                "Lower the bend radius, or use ball joints.",
                radius=self.radius,
                reason=reason,
            ),
            [cartesian(self.spine.spans[self.before[corner], -1]) + self.spine.origin],
        )


def _biarc(points: Array, tangents: Array) -> tuple[Array, Array]:
    """The length d of the four tangents, such that |chord - d (T₀ + T₁)| = 2d, and the direction at the joint."""
    chord, both = points[:, 1] - points[:, 0], tangents.sum(axis=1)
    swing, lead = length(tangents[:, 1] - tangents[:, 0]), dot(chord, both)
    handle = dot(chord, chord) / (lead + np.hypot(lead, swing * length(chord)) + TINY)
    return handle, unit(chord - handle[:, None] * both)


def _arcs(points: Array, tangents: Array) -> tuple[Array, Array]:
    """The spans (2n, 3, 4) of the bends, and their centres."""
    handle, middle = _biarc(points, tangents)
    apexes = points + handle[:, None, None] * tangents * [[1], [-1]]
    joint = apexes.mean(axis=1)
    poles = np.stack([points[:, 0], apexes[:, 0], joint, joint, apexes[:, 1], points[:, 1]], axis=1).reshape(-1, 3, 3)
    half = angle(tangents, middle[:, None]).ravel() / 2
    weights = np.stack([np.ones(len(half)), np.cos(half), np.ones(len(half))], axis=1)
    inward = unit(poles[:, 0] + poles[:, 2] - 2 * poles[:, 1])
    return homogeneous(poles, weights), poles[:, 1] + inward * (np.repeat(handle, 2) / np.sin(half))[:, None]
