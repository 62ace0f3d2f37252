"""The limits set by the flat ends of an open pipe (Maekawa et al. 1998, sections 3.1 and 3.3).

Take an end as the origin and its tangent as the z axis, and let another disc have centre d and direction T. The two
discs meet at the radius ρ = min max(|x|, |x - d|), over the points x that lie in both their planes. The greater of two
squares is the greatest of their weighted means, and a weighted mean can be minimised in closed form:

    ρ² = max (d · T - μ d⊥ · T⊥)² / |T⊥|² + μ|d|² - μ²|d⊥|²    over 0 ≤ μ ≤ 1,

where ⊥ drops the z coordinate. Any fixed μ thus gives a lower bound that is rational in the spine's parameter.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from ..splines import bernstein
from ..splines.roots import sign_changes
from .curvature import unbounded_curvature
from .discs import Discs
from .search import CHILDREN, SQUARE, Contact, Search, least_ratio
from .spine import Spine
from .vectors import cartesian, deflate, dot, dot_product, length, relative_to, subdivide, unit

# Where a cell is tried for a contact. The middle one also chooses its μ.
SAMPLES = np.array([0.0, 0.5, 1.0])


def end_end_limit(spine: Spine) -> Contact | None:
    """The radius at which the two end discs meet."""
    search = Search(spine)
    if not (spine.closed or spine.is_line):
        caps = Caps.at_ends(spine)
        own, other = np.array([0]), np.array([-1])
        tangents = caps.frames[other, 2][:, None]
        far = Approaches.of(caps, own, caps.span[other], spine.spans[-1:, -1:], tangents)
        search.offer(far.closest(far.meetings(np.zeros((1, 1)))))
    return search.limit()


def end_body_limit(spine: Spine, discs: Discs) -> Contact | None:
    """The least radius at which an end disc meets any other disc."""
    if spine.closed or spine.is_line:
        return None
    for end in (0, -1):
        if spine.unbounded[end, end]:
            return unbounded_curvature(spine, end % len(spine.spans), end)
    count = len(discs.span)
    cap, piece = np.repeat([0, 1], count), np.tile(np.arange(count), 2)
    cells = Approaches.of(Caps.at_ends(spine), cap, discs.span[piece], discs.poles[piece], discs.tangents[piece])
    own_roots = np.zeros((2 * count, 2), int)
    own_roots[0, 0], own_roots[-1, 1] = spine.stops[0, 0] + 1, spine.stops[-1, 1] + 1
    cells = cells.deflated(own_roots)

    search = Search(spine)
    cells.search(search)
    return search.limit()


class Caps(NamedTuple):
    """Fixed discs: their spans, their centres (n, 3), and frames (n, 3, 3) whose last row is the tangent."""

    span: Array
    points: Array
    frames: Array
    noise: float

    @classmethod
    def of(cls, span: Array, points: Array, axes: Array, noise: float) -> Caps:
        x = unit(np.cross(axes, np.eye(3)[abs(axes).argmin(axis=1)]))
        return cls(span, points, np.stack([x, np.cross(axes, x), axes], axis=1), noise)

    @classmethod
    def at_ends(cls, spine: Spine) -> Caps:
        points, axes = cartesian(spine.spans[[0, -1], [0, -1]]), unit(spine.tangents[[0, -1], [0, -1]])
        return cls.of(np.array([0, len(spine.spans) - 1]), points, axes, spine.noise)


class Meetings(NamedTuple):
    """How discs (n, m) meet their caps, in the caps' frames."""

    radii: Array
    mu: Array
    centres: Array
    tangents: Array
    touch: Array  # (n, m, 2)


@dataclass(frozen=True)
class Approaches:
    """Pieces of a spine, each in the frame of one cap."""

    caps: Caps
    cap: Array  # (n,): which cap
    span: Array
    poles: Array  # (n, ·, 4): wd and w
    tangents: Array  # (n, ·, 3): T
    tilt: Array  # (n, ·, 2): T⊥
    rise: Array  # (n, ·, 1): the part of wd · T that comes from z

    @classmethod
    def of(cls, caps: Caps, cap: Array, span: Array, poles: Array, tangents: Array) -> Approaches:
        to_frame = caps.frames[cap].swapaxes(1, 2)
        poles, tangents = relative_to(caps.points[cap], poles), tangents @ to_frame
        poles[..., :3] = poles[..., :3] @ to_frame
        rise = bernstein.product(poles[..., 2:3], tangents[..., 2:])
        return cls(caps, cap, span, poles, tangents, tangents[..., :2], rise)

    def deflated(self, orders: Array) -> Approaches:
        """Cancels the 0/0 where a piece reaches its own end, so that ρ there is the radius of curvature."""
        return replace(self, tilt=deflate(self.tilt, orders), rise=deflate(self.rise, orders))

    def abreast(self) -> tuple[Array, Array]:
        """Every (row, t) whose plane holds the point d⊥/2.

        A disc that is parallel to the end meets it only there, which no amount of sampling would find.
        """
        return sign_changes(self.rise[..., 0] + dot_product(self.poles[..., :2], self.tilt) / 2)

    def search(self, search: Search) -> None:
        row, t = self.abreast()
        if len(row):
            cells = self.take(row)
            search.offer(cells.closest(cells.meetings(t[:, None])))
        if len(self.cap):
            search.explore(self)

    @property
    def cost(self) -> int:
        return CHILDREN * 6 * self.rise.shape[1]

    def floors(self, search: Search) -> Array:
        meetings = self.meetings(SAMPLES[None])
        search.offer(self.closest(meetings))
        return self.floors_for(meetings.mu[:, 1:2])

    def floors_for(self, mu: Array) -> Array:
        flat, height, weight = self.poles[..., :2], self.poles[..., 2], self.poles[..., 3]
        across, along = dot_product(flat, flat), bernstein.product(height, height)
        tilt, weight = dot_product(self.tilt, self.tilt), bernstein.product(weight, weight)
        lead = self.rise[..., 0] + (1 - mu) * dot_product(flat, self.tilt)
        numerator = bernstein.product(lead, lead) + bernstein.product(tilt, mu * (along + (1 - mu) * across))
        by_planes = least_ratio(numerator, bernstein.product(tilt, weight))
        by_distance = least_ratio(across + along, weight) / 4
        return np.sqrt(np.maximum(by_planes, by_distance))

    def meetings(self, t: Array) -> Meetings:
        """For the discs at the parameters t (n or 1, m)."""
        poles, tangents, tilt, rise = (bernstein.basis(field.shape[1] - 1, t) @ field for field in self._fields)
        d = cartesian(poles)
        flat, square = d[..., :2], dot(tilt, tilt)
        drift = dot(flat, tilt)
        lead = rise[..., 0] / poles[..., 3] + drift
        skew = flat[..., 0] * tilt[..., 1] - flat[..., 1] * tilt[..., 0]
        mu = np.clip((dot(d, d) * square - 2 * lead * drift) / (2 * skew**2 + TINY), 0, 1)
        step = (lead - mu * drift) / (square + TINY**0.5)
        radii = np.sqrt(step**2 * square + mu * dot(d, d) - mu**2 * dot(flat, flat))
        radii[square <= TINY**0.5] = np.inf
        touch = mu[..., None] * flat + step[..., None] * tilt

        # Where the planes coincide the formula is 0/0, and the discs meet halfway.
        rest, slack = length(d * [0.5, 0.5, 1]), SQUARE * length(d) + self.caps.noise
        halfway = (abs(lead - drift / 2) < slack * length(tangents)) & (rest < radii)
        radii[halfway], touch[halfway] = rest[halfway], flat[halfway] / 2
        return Meetings(radii, mu, d, tangents, touch)

    def closest(self, meetings: Meetings) -> Contact:
        radii, _, d, tangents, touch = meetings
        best = np.unravel_index(radii.argmin(), radii.shape)
        cap = self.cap[best[0]]
        end, frame = self.caps.points[cap], self.caps.frames[cap]
        points, directions = np.array([end, end + d[best] @ frame]), np.array([frame[2], unit(tangents[best]) @ frame])
        spans = int(self.caps.span[cap]), int(self.span[best[0]])
        return Contact(float(radii[best]), points, directions, spans, end + touch[best] @ frame[:2])

    def take(self, index: Array) -> Approaches:
        return Approaches(self.caps, self.cap[index], self.span[index], *(field[index] for field in self._fields))

    def split(self, index: Array) -> Approaches:
        cap, span = np.repeat(self.cap[index], CHILDREN), np.repeat(self.span[index], CHILDREN)
        return Approaches(self.caps, cap, span, *(subdivide(field[index], CHILDREN) for field in self._fields))

    def place(self, index: int) -> Array:
        return self.caps.points[self.cap[index]] + cartesian(self.poles[index, 0]) @ self.caps.frames[self.cap[index]]

    @property
    def _fields(self) -> tuple[Array, ...]:
        return self.poles, self.tangents, self.tilt, self.rise
