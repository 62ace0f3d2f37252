"""Offsets with mitres, bevels and flat or square caps, which no distance describes.

Such an offset is the union of the shape, a patch at each convex corner, and a strip along each span. A strip is swept
by the span's normal, out to the distance or to the centre of curvature if that comes first. None of these parts folds
over itself, so the sum of their boundaries, the *raw outline*, winds round exactly the points of the union.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..arrays import TINY, Array, cut_intervals, cyclic_next, run_ends, unit
from ..regions.boundary import Boundary
from ..regions.spans import Spans, lines
from ..splines.exact import Batches, ExactCurves, Forwards, Portions
from ..splines.roots import smooth_sign_changes
from .pieces import Evolutes, Parallel, between_cusps
from .tracing import RoundTrip


class Patch(IntEnum):
    ROUND = 0
    MITRE = 1
    BEVEL = 2
    NONE = 3


JOINS = {"round": Patch.ROUND, "mitre": Patch.MITRE, "bevel": Patch.BEVEL}

# A square cap is a mitre, cut off at one distance from the end.
CAPS = {"round": Patch.ROUND, "flat": Patch.NONE, "square": Patch.MITRE}


@dataclass(frozen=True)
class Style:
    """A mitre is cut off square, `mitre_limit` times the distance from its corner."""

    join: str = "round"
    cap: str = "round"
    mitre_limit: float = 4.0


def raw_outline(trip: RoundTrip, radius: Array, style: Style, noise: float, unbounded: bool) -> tuple[Boundary, Array]:
    """The raw outline, and for each of its pieces the span that it belongs to, or -1 in a cap.

    `radius` has a distance for each span. The outline follows the far rim of each strip, then goes round the joint.
    """
    rims = _Rims(trip.spans, radius, noise)
    at_joint, span = run_ends(rims.span), rims.span
    patch = np.where(trip.caps, CAPS[style.cap], np.where(trip.angle > 0, JOINS[style.join], Patch.NONE))
    turns = abs(trip.angle) * np.maximum(radius, radius[trip.following]) > noise
    limit = np.where(trip.caps, 1.0, style.mitre_limit)

    arriving, leaving = rims.ends[1], rims.ends[0, cyclic_next(trip.chain[span])]
    detour = np.where(at_joint & turns[span], _detours(trip, radius, patch, limit)[:, span], arriving)
    stops = np.vstack([arriving, detour, leaving])
    is_round = turns & (patch == Patch.ROUND)
    leg, row = np.nonzero(abs(np.diff(stops, axis=0)) > noise)
    straight = ~((leg == 2) & at_joint[row] & is_round[span[row]])
    leg, row = leg[straight], row[straight]
    fans, joint = trip.fans(is_round)

    curves = Batches([*rims.batches, lines(stops[leg, row], stops[leg + 1, row]), Parallel.of(fans, radius[joint])])
    place = np.concatenate([rims.rows, row, np.flatnonzero(at_joint)[joint]])
    step = np.concatenate([np.full(len(rims.rows), -1), leg, np.full(len(joint), 2)])
    order = np.lexsort((step, place))
    in_cap = (step >= 0) & at_joint[place] & trip.caps[span[place]]
    outline = Portions(curves, order, np.zeros(len(order)), np.ones(len(order)))
    closed = np.ones(trip.chain[-1] + 1, bool)
    return Boundary(outline, trip.chain[span[place[order]]], closed, unbounded), np.where(in_cap, -1, span[place])[
        order
    ]


def _detours(trip: RoundTrip, radius: Array, patch: Array, limit: Array) -> Array:
    """(4, n): the corners of the way round each joint's patch. Without a patch, that way is through the joint."""
    before, after = unit(trip.spans.end_headings[1]), unit(trip.spans.end_headings[0, trip.following])
    half = np.maximum(trip.angle / 2, TINY)
    pointed = limit * np.cos(half) >= 1
    extension = np.where(pointed, np.tan(half), (limit - np.cos(half)) / np.sin(half)) * (patch == Patch.MITRE)
    corners = np.array([-1j * before, (extension - 1j) * before, (-extension - 1j) * after, -1j * after])
    return trip.spans.ends[1] + corners * radius * (patch != Patch.NONE)


class _Rims:
    """The far edges of the strips, in order: the parallel curve where it runs forwards, and the evolute in its folds.

    `span` and `ends` (2, n) describe every row. `batches` hold the curves of those `rows` that have a length.
    """

    def __init__(self, spans: Spans, radius: Array, noise: float) -> None:
        parallel, evolutes = Parallel.of(spans, radius), Evolutes(spans)
        span, low, high, length = between_cusps(parallel, np.flatnonzero(spans.concave), noise)
        folds = np.flatnonzero((length < 0) & np.isnan(spans.centres[span]))
        in_folds = Portions(evolutes, span[folds], low[folds], high[folds])
        fold, cusp = smooth_sign_changes(lambda k, t: in_folds.jet(k, t).speed, len(folds), noise)
        row, first, last = cut_intervals(len(span), folds[fold], cusp)
        self.span, folded = span[row], length[row] < 0
        t = low[row] + (high - low)[row] * np.array([first, last])

        self.ends = np.empty(t.shape, complex)
        self.batches, rows = list[ExactCurves](), []
        for curves, own in ((parallel, np.flatnonzero(~folded)), (evolutes, np.flatnonzero(folded))):
            self.ends[:, own] = curves.jet(np.tile(self.span[own], 2), t[:, own].ravel()).point.reshape(2, -1)
            rows.append(own[abs(self.ends[1, own] - self.ends[0, own]) > noise])
            self.batches.append(Forwards(Portions(curves, self.span[rows[-1]], *t[:, rows[-1]])))
        self.rows = np.concatenate(rows)
