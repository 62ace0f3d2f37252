"""The union of all positions of a convex shape on a trail, as candidates for the trimmer."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..arrays import Array, cut_intervals, dot
from ..families.assembly import recognised
from ..minkowski.pieces import NOISE
from ..pipes.radii import SMOOTH_DEGREE, RadiusLaw
from ..pipes.spine import Spine
from ..pipes.vectors import cartesian, relative_to
from ..regions.boxes import BoxTree, boxes_around
from ..regions.spans import Spans
from ..regions.trimming import Candidates
from ..splines import bernstein
from ..splines.curves import Chain
from ..splines.exact import Batches
from ..splines.roots import sign_changes
from ..splines.segments import MAX_ROUNDS
from .contacts import DiscContacts, TracedContacts
from .convex import Convex, Disc, disc, placed
from .trails import Trail

# The radius along a spine is fitted in the spine's parameter, to this share of the tolerance.
RADIUS_SHARE = 1e-3

# The relative error of a point on a trail.
ROUNDING = 1e-14

# A straight side that advances by less than this share of the speed slides along itself.
SLIDING = 1e-11


def circles_along(spine: Chain, radii: Array, tolerance: float) -> tuple[Array, float]:
    """The spans of a trail with `radii` at even steps along a spine in the XY plane, and the least radius on it."""
    law = RadiusLaw(Spine.of(spine), radii, thinnest=None)
    spheres = law.spheres(SMOOTH_DEGREE, RADIUS_SHARE * tolerance)
    return relative_to(-spheres.origin[None] * [1, 1, 0], spheres.poles[..., [0, 1, 3, 4]]), law.least


def union(spans: Array, tolerance: float, shape: Convex | None = None) -> Candidates | None:
    """All that a shape, by default the unit disc, covers on a trail with these spans. None if it never has a size."""
    shape = shape or disc()
    rounding = ROUNDING * float(abs(cartesian(spans)).max())
    trail = Trail.of(spans, NOISE * tolerance + 10 * rounding)
    if not len(trail):
        return None
    contacts = DiscContacts(trail) if isinstance(shape, Disc) else TracedContacts(trail, shape)
    return Candidates(
        Batches([contacts.unfolded(), _caps(trail, shape)]),
        partial(_covers, trail, shape),
        finish=partial(recognised, reach=trail.noise, rounding=rounding),
    )


def _caps(trail: Trail, shape: Convex) -> Spans:
    """The parts of the shape's outline that advance up to a joint of the trail, and retreat after it."""
    places, arriving, leaving = trail.joints()
    edges = np.flatnonzero(shape.spans.ends[0] != shape.spans.ends[1])
    sides = np.einsum("sik,bjk->bjsi", shape.lines[edges], np.array([arriving, -leaving]))
    sides = sides.reshape(2, -1, sides.shape[-1])
    live = np.flatnonzero((sides.max(axis=2) >= -SLIDING).all(axis=0))
    row, t = sign_changes(np.vstack(list(sides[:, live])), SLIDING)
    row, low, high = cut_intervals(len(live), row % len(live), t)
    before, after = (bernstein.evaluate(side[live[row]], (low + high) / 2) for side in sides)
    joint, edge = np.divmod(live[row], len(edges))
    slack = SLIDING * shape.spans.straight[edges[edge]]
    x, y, size = places[joint].T
    kept = (np.minimum(before, after) >= -slack) & (size * (high - low) > trail.noise)
    return placed(shape.spans.between(edges[edge[kept]], low[kept], high[kept]), (x + 1j * y)[kept], size[kept])


def _covers(trail: Trail, shape: Convex, points: Array, precision: float) -> Array:
    """A point p is covered if the excess ‖p - c‖ - ρ, in the shape's norm, is negative anywhere on the trail.

    The excess is convex in (c, ρ). So its tangent plane bounds it from below, at the poles and hence on their span.
    """
    x, y, size = np.moveaxis(cartesian(trail.poles), 2, 0)
    reach = 2 * size.max(axis=1)
    boxes = np.array([x.min(axis=1) - reach, y.min(axis=1) - reach, x.max(axis=1) + reach, y.max(axis=1) + reach])
    probe, span = BoxTree(boxes).query(boxes_around(points))
    poles, covered = trail.poles[span], np.zeros(len(points), bool)
    for _ in range(MAX_ROUNDS):
        if not len(probe):
            break
        x, y, size = np.moveaxis(cartesian(poles), 2, 0)
        away = points[probe, None] - (x + 1j * y)
        gradients = shape.gradient(away[:, [0, -1]].ravel()).reshape(-1, 2, 1)
        planes = dot(gradients, away[:, None]) - size[:, None]
        upper = np.minimum(planes[:, 0, 0], planes[:, 1, -1])
        lower = np.maximum(planes.min(axis=2).max(axis=1), planes.mean(axis=1).min(axis=1))
        covered[probe[upper < 0]] = True
        doubt = (lower < 0) & (upper - lower > precision) & ~covered[probe]
        probe, poles = np.tile(probe[doubt], 2), np.vstack(bernstein.halves(poles[doubt]))
    return covered
