"""The region that a profile covers during a motion, and its untrimmed envelope."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..arrays import Array, cyclic_next, run_ends, turn, unit
from ..families.assembly import recognised
from ..families.branches import branches
from ..families.envelope import SPECK
from ..families.overlaps import without_overlaps
from ..families.pieces import Pieces
from ..minkowski.pieces import NOISE
from ..minkowski.tracing import tracing
from ..regions.region import Region
from ..regions.trimming import Candidates
from ..splines import bernstein
from ..splines.arcs import Arcs
from ..splines.exact import Jet, Paths, free_form
from ..splines.segments import Segments
from .characteristics import RATE_ERROR, Advance, Images, convex_pieces
from .poses import DEGREE, Poses, inverse, moved, turned

# A joint of the profile that turns by less than this has no path of its own: its neighbours' branches meet.
LEAST_CORNER = 1e-10

# Probes' paths start as this many chords for each span of the motion.
FIRST_CHORDS = 2


def swept_region(profile: Region, poses: Poses, tolerance: float) -> Candidates:
    advance = Advance.of(tracing(profile, LEAST_CORNER), poses)
    images = Images(advance.profile, poses, Arcs.joined([advance.zeros(), advance.turnarounds()]))
    return Candidates(
        convex_pieces(images, NOISE * tolerance),
        partial(_covers, profile, poses),
        # A closed profile backs each piece with its own material, even in a fold.
        backed=bool(profile.closed.all()),
        costly=True,
        finish=partial(recognised, reach=_reach(poses), rounding=_rounding(poses)),
    )


def envelope(profile: Region, poses: Poses, tolerance: float) -> tuple[Paths, Array]:
    """The branches of the envelope, paths of convex corners among them, and its cusps."""
    advance = Advance.of(tracing(profile, LEAST_CORNER), poses)
    curves = convex_pieces(Images(advance.profile, poses, advance.zeros()), NOISE * tolerance)
    reach, speck = min(_reach(poses), SPECK * tolerance), SPECK * tolerance
    paths = branches(without_overlaps(Pieces.whole(curves), reach), reach, speck, _rounding(poses))
    parts = Segments.between(paths.curves, paths.index, paths.t)
    reverses = abs(turn(parts.tangent[1], parts.tangent[0, cyclic_next(paths.path)])) > 3
    return paths, parts.point[1, reverses & (~run_ends(paths.path) | paths.closed[paths.path])]


def _rounding(poses: Poses) -> float:
    return 10 * float(poses.error.max())


def _reach(poses: Poses) -> float:
    return 10 * RATE_ERROR * _rounding(poses)


def _covers(profile: Region, poses: Poses, points: Array, precision: float) -> Array:
    """A point is swept if its path, seen from the profile, starts in the profile or meets its boundary."""
    covered = profile.contains(moved(inverse(poses.spans[0, 0]), points), precision)
    rest = np.flatnonzero(~covered)
    chords, _ = _BoundedSegments.whole(_Wakes(poses, points[rest])).split(FIRST_CHORDS)
    query, row = profile.tree.query(chords.boxes(precision))
    chords = chords[query]
    covered[rest] = profile.meets(row, chords, chords.index // len(poses), np.zeros(len(rest)), precision)
    return covered


class _Wakes:
    """The paths of fixed points in the profile's frame. Piece k is point k // m during span k % m of the motion."""

    def __init__(self, poses: Poses, points: Array) -> None:
        self.poses, self.points = poses, points
        nodes, to_bernstein = bernstein.interpolation(DEGREE)
        bends = bernstein.derivative(bernstein.derivative(to_bernstein @ inverse(poses.sampled(nodes)[0])))
        # The margin is for the inverse of a scaling, which is not quite a polynomial.
        self.acceleration = 1.2 * abs(moved(bends, points[:, None, None])).max(axis=2).ravel()
        self.straight, self.centres = free_form(len(self.acceleration))

    def jet(self, index: Array, t: Array) -> Jet:
        probe, span = np.divmod(index, len(self.poses))
        pose, rate = self.poses.with_rate(span, t)
        back = inverse(pose)
        point = moved(back, self.points[probe])
        velocity = -turned(back, moved(rate, point))
        return Jet(point, unit(velocity), abs(velocity))


@dataclass(frozen=True)
class _BoundedSegments(Segments):
    """A wake may have inflections and cusps anywhere, so its acceleration bounds its deviation, not its tangents."""

    curves: _Wakes

    @cached_property
    def deviation(self) -> Array:
        return self.curves.acceleration[self.index] * (self.t[1] - self.t[0]) ** 2 / 8
