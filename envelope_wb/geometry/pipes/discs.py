"""The normal discs of a spine as one unbroken family, in pieces that turn little."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import pi

import numpy as np

from ..arrays import Array, spread
from ..splines import bernstein
from ..splines.curves import homogeneous
from .spine import Spine
from .vectors import angle, cartesian, length, subdivide, unit

# The most that a piece may turn. Less makes more pieces; more makes their first bounds too loose to prune.
PIECE_TURN = pi / 5

# A joint that turns by less needs no fan: the tests for a normal chord allow for this angle.
SEAMLESS = 1e-10

# After this many halvings a piece is narrower than rounding, however it turns.
MAX_HALVINGS = 52


@dataclass(frozen=True)
class Discs:
    """Pieces of a spine in order, each a rational curve of centres with a polynomial direction.

    At a smooth joint that turns a little, a *fan* fills the gap: a piece that stays put while its direction swings
    from one side to the other. Without it, the closest approach could slip through the joint.
    """

    span: Array  # (n,): the span of the spine
    poles: Array  # (n, degree + 1, 4)
    tangents: Array  # (n, ·, 3)
    corner: Array  # (n,): the angle of the sharp corner after the piece, or 0
    fans: Array  # (n,): marks them

    @classmethod
    def of(cls, spine: Spine, *, balls: bool = False) -> Discs:
        """With `balls`, the corners get fans too, whose discs are those of a ball joint. There must be no cusp."""
        corners = spine.corners & (not balls)
        span, is_fan = spread(1 + ((spine.turns > SEAMLESS) & ~corners))
        poles, tangents = spine.spans[span], spine.tangents[span]
        fans = np.flatnonzero(is_fan)
        if len(fans):
            sides = np.stack([tangents[fans, -1], tangents[(fans + 1) % len(span), 0]], axis=1)
            if tangents.shape[1] == 1:
                tangents = bernstein.elevate(tangents, 1)
            tangents[fans] = bernstein.elevate(unit(sides), tangents.shape[1] - 1)
            poles[fans] = homogeneous(cartesian(poles[fans, -1:]))
        return cls(span, poles, tangents, (spine.turns * corners)[span], is_fan > 0)

    @property
    def turning(self) -> Array:
        """An upper bound on the total curvature of each piece: a hodograph turns no more than its control polygon."""
        return angle(self.tangents[:, :-1], self.tangents[:, 1:]).sum(axis=1)

    @cached_property
    def balls(self) -> tuple[Array, Array]:
        """The centre and radius of a ball around each piece."""
        poles = cartesian(self.poles)
        centres = (poles[:, 0] + poles[:, -1]) / 2
        return centres, length(poles - centres[:, None]).max(axis=1)

    def take(self, index: Array) -> Discs:
        return Discs(self.span[index], self.poles[index], self.tangents[index], self.corner[index], self.fans[index])

    def locate(self, u: Array) -> tuple[Array, Array]:
        """The piece and its own parameter for each u, which rises by 1 along each piece."""
        piece = np.minimum(u.astype(int), len(self.span) - 1)
        return piece, u - piece

    def at(self, piece: Array, t: Array) -> tuple[Array, Array]:
        """The centres and unit normals of discs."""
        return cartesian(bernstein.evaluate(self.poles[piece], t)), unit(bernstein.evaluate(self.tangents[piece], t))

    def steps(self, parts: int) -> tuple[Array, Array]:
        """About the length and the turn (n · parts,) of each of `parts` equal steps on every piece."""
        t = np.linspace(0, 1, parts + 1)
        poles, tangents = (bernstein.basis(field.shape[1] - 1, t) @ field for field in (self.poles, self.tangents))
        turns = angle(tangents[:, :-1], tangents[:, 1:]).ravel()
        return length(np.diff(cartesian(poles), axis=1)).ravel() / np.sinc(turns / (2 * pi)), turns

    def refined(self) -> Discs:
        """The same discs in pieces so gentle that two neighbours, with any joint between them, turn by less than π."""
        discs = self
        for _ in range(MAX_HALVINGS):
            turning = discs.turning
            fanned = np.bincount(discs.span, turning * discs.fans)[discs.span] * discs.fans
            joint = np.max([discs.corner, np.roll(discs.corner + fanned, 1), np.roll(fanned, -1)], axis=0)
            coarse = turning > np.minimum(PIECE_TURN, (pi - joint * ~discs.fans) / 3)
            if not coarse.any():
                break
            discs = discs._halved(coarse)
        scale = length(discs.tangents).max(axis=1)[:, None, None]
        poles = discs.poles / discs.poles[..., 3:].max(axis=1, keepdims=True)
        return Discs(discs.span, poles, discs.tangents / scale, discs.corner, discs.fans)

    def _halved(self, chosen: Array) -> Discs:
        piece, half = spread(1 + chosen)
        new = chosen[piece]
        poles, tangents = self.poles[piece], self.tangents[piece]
        poles[new], tangents[new] = subdivide(self.poles[chosen], 2), subdivide(self.tangents[chosen], 2)
        corner = np.where(new & (half == 0), 0.0, self.corner[piece])
        return Discs(self.span[piece], poles, tangents, corner, self.fans[piece])
