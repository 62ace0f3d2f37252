"""The region that a profile covers during a motion, and its untrimmed envelope."""

from __future__ import annotations

from functools import partial

from ..arrays import Array, cyclic_next, run_ends, turn
from ..families.assembly import recognised
from ..families.branches import branches
from ..families.envelope import SPECK
from ..families.overlaps import without_overlaps
from ..families.pieces import Pieces
from ..minkowski.pieces import NOISE
from ..minkowski.tracing import tracing
from ..regions.region import Region
from ..regions.trimming import Candidates
from ..splines.arcs import Arcs
from ..splines.exact import Paths
from ..splines.segments import Segments
from .characteristics import RATE_ERROR, Advance, Images, convex_pieces
from .culling import unburied
from .poses import Poses
from .wakes import covers

# A joint of the profile that turns by less than this has no path of its own: its neighbours' branches meet.
LEAST_CORNER = 1e-10


def swept_region(profile: Region, poses: Poses, tolerance: float, cull: bool = False) -> Candidates:
    """`cull` first drops most buried branches. That repays a motion that jitters, but may renumber the edges."""
    advance = Advance.of(tracing(profile, LEAST_CORNER), poses)
    images = Images(advance.profile, poses, Arcs.joined([advance.zeros(), advance.turnarounds()]))
    pieces = convex_pieces(images, NOISE * tolerance)
    return Candidates(
        unburied(pieces, images, profile, tolerance) if cull else pieces,
        partial(covers, profile, poses),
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
