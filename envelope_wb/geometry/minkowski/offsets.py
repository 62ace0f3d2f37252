"""Offsets of regions and of open curves, as candidates for the trimmer."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from ..arrays import Array, indices, unit_intervals
from ..regions.region import Region
from ..regions.trimming import Candidates, trim
from ..splines.exact import Batches, ExactCurves, Paths, Portions
from .corners import without_tails
from .culling import Convex, is_dense, unburied
from .joins import Style, raw_outline
from .pieces import NOISE, Parallel, unfolded
from .tracing import RoundTrip

ROUND = Style()


def offset(shape: Region, distance: float, tolerance: float, style: Style = ROUND) -> Candidates:
    """The shape grown; for a negative distance, what is left of it when its outside grows."""
    source, radius = shape.complement() if distance < 0 else shape, abs(distance)
    if style.join == "round" and (style.cap == "round" or shape.closed.all()):
        # To closed chains only the distance counts, and the shape has its chords already.
        covers = partial(_within, shape if shape.closed.all() else source, radius)
        curves, loops = _round_offset(source, radius, NOISE * tolerance)
        if loops is None and is_dense(shape):
            curves = unburied(curves, shape, Convex.disc(radius), tolerance) or curves
        return Candidates(curves, covers, inverted=distance < 0, loops=None if shape.unbounded else loops)
    trip = RoundTrip.of(source)
    outline, _ = raw_outline(trip, np.full(len(trip.chain), radius), style, NOISE * tolerance, source.unbounded)
    curves = _exposed(outline.curves, trip, shape, radius, style, tolerance) or outline.curves
    return Candidates(curves, outline.contains, inverted=distance < 0)


def band(shape: Region, distance: float, tolerance: float, style: Style = ROUND) -> Candidates:
    """What lies between the shape and its offset."""
    source = shape.complement() if distance < 0 else shape
    grown = offset(source, abs(distance), tolerance, style)
    if not source.closed.any():
        return grown

    def covers(points: Array, precision: float) -> Array:
        return grown.covers(points, precision) & ~source.contains(points, precision)

    return Candidates(Batches([grown.curves, source.only(source.closed).curves.reversed()]), covers, backed=False)


def side_band(curves: Region, distance: float, tolerance: float, style: Style) -> Candidates:
    """What lies between open curves and their offsets: to the right, or for a negative distance to the left."""
    trip = RoundTrip.of(curves, rings=True)
    radius = np.where(trip.back == (distance < 0), abs(distance), 0.0)
    outline, _ = raw_outline(trip, radius, replace(style, cap="flat"), NOISE * tolerance, False)
    return Candidates(outline.curves, outline.contains)


def side(curves: Region, distance: float, tolerance: float, style: Style, snap: float) -> Paths:
    """The parts of the outline of open curves that are offsets to the right, or for a negative distance to the left.

    So no point of them is nearer to any of the curves than the distance. On the left they run against the curves.
    """
    trip = RoundTrip.of(curves, rings=True)
    radius = np.full(len(trip.chain), abs(distance))
    outline, span = raw_outline(trip, radius, replace(style, cap="round"), NOISE * tolerance, False)
    exposed = _exposed(outline.curves, trip, curves, abs(distance), replace(style, cap="round"), tolerance)
    paths = trim(Candidates(exposed or outline.curves, outline.contains), snap).paths
    span = span[exposed.index] if exposed else span
    return paths.only(((span >= 0) & (trip.back[span] == (distance < 0)))[paths.index])


def _exposed(
    curves: ExactCurves, trip: RoundTrip, shape: Region, radius: float, style: Style, tolerance: float
) -> Portions | None:
    """What culling leaves of a raw outline. A mitre holds the round offset, and a bevel one that is a little less."""
    if not is_dense(shape) or (style.cap == "flat" and not shape.closed.all()):
        return None
    sharpest = trip.angle[~trip.caps].max(initial=0) * (style.join == "bevel")
    return unburied(curves, shape, Convex.disc(radius * np.cos(sharpest / 2)), tolerance)


def _round_offset(shape: Region, radius: float, noise: float) -> tuple[ExactCurves, Paths | None]:
    """The reduced convolution, as the distance from the shape tells what is covered, and its loops if they close.

    The offset is the union of the shape, a strip along each span, a fan at each convex corner and a kite in each
    concave one. If none of these folds, the loops are the sum of their outlines, and wind round just that union.
    """
    trip, least_turn = RoundTrip.of(shape), noise / max(radius, noise)
    spans, follows = trip.tracing(least_turn)
    parallel = Parallel.of(spans, np.full(len(spans), radius))
    pieces = cast(Parallel, unfolded(parallel, indices(spans.concave), noise))
    closes = pieces is parallel
    if len(concave := indices(trip.angle < -least_turn)):
        pieces, all_met = without_tails(pieces, trip, concave, noise)
        closes &= all_met
    if not closes:
        return pieces, None
    order, closed = follows.argsort(kind="stable"), np.ones(len(shape.closed), bool)
    return pieces, Paths(pieces, order, unit_intervals(len(order)), trip.chain[follows[order]], closed)


def _within(shape: Region, radius: float, probes: Array, precision: float) -> Array:
    """Marks the probes that the round offset covers.

    A probe lies a radius away from its own span, on the outside. If no chain is nearer than that, it is outside the
    shape too, unless its span is of an open chain that lies within the material.
    """
    covered = shape.near(probes, radius, precision)
    return covered if shape.closed.all() else covered | shape.contains(probes, precision)
