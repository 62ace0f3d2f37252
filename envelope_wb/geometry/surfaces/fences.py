"""The trim of a face, as seen from places on its patches."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...errors import ToleranceError
from ...texts import tr
from ..arrays import TINY, Array, cut_intervals, pair_keys, spread, xy
from ..pipes.vectors import dot, length
from ..splines import bernstein, tensors
from ..splines.arcs import Arcs
from ..splines.curves import concatenate
from ..splines.roots import sign_changes
from .charts import Chart, span_parameter
from .passages import LOOSE, Outline, divided

# Each span has so many chords. A foot is sought from those with the nearest few ends, by so many projections.
CHORDS, CANDIDATES, PROJECTIONS = 64, 4, 2

# A polynomial is interpolated along the trim with this degree, in parts that cross a patch in this many at least.
RAIL_DEGREE, RAIL_PARTS = 12, 3

# An arc this close to the trim lies on it.
ON_TRIM = 1e-11


class Fence:
    """Lengths are shares of the ranges of the face's parameters. Places are (n, 2), each in its own patch."""

    def __init__(self, chart: Chart) -> None:
        assert chart.sheet.trim
        self.trim, self.outline, self.box = chart.sheet.trim, Outline(chart.loops), chart.box
        edges = [edge for loop in chart.loops for edge in loop]
        self.chain, self.edge = concatenate(edges), np.arange(len(edges)).repeat([len(edge.spans) for edge in edges])
        spans = np.arange(len(self.edge))
        middles = self._on_chain(spans[:, None], (np.arange(CHORDS) + 0.5) / CHORDS)
        # An edge along the border of the parameters cuts nothing off.
        self.spans = spans[~(abs(middles - 0.5).min(axis=1) > 0.5 - LOOSE).any(axis=1)]
        self.tree = cKDTree(
            self._on_chain(self.spans[:, None], (np.arange(2 * CHORDS) + 1) // 2 / CHORDS).reshape(-1, 2)
        )

    def clearance(self, patch: Array, places: Array) -> Array:
        """The distances from the trim, negative outside."""
        shares = self._shares(patch, places)
        inside = self.outline.contains(*(self.box[:, 0] + shares * np.ptp(self.box, axis=1)).T)
        return np.where(inside, 1, -1) * (self._feet(shares)[0] + 1e-14)

    def edges(self, patch: Array, places: Array) -> Array:
        """The number of the edge that each place lies on, from 1 upwards, or else 0."""
        distance, span = self._feet(self._shares(patch, places))
        return (self.edge[span] + 1) * (distance < 100 * LOOSE)

    def clipped(self, arcs: Arcs, polynomials: Array) -> Arcs:
        """The parts within or on the trim, of the arcs that were traced for polynomials (times, patches, ·, ·).

        They cross it at the roots of those along the trim. So a crossing is not lost, however close the next one is.
        """
        (patch, places), (_, to_bernstein) = self.rails, bernstein.interpolation(RAIL_DEGREE)
        in_u, in_v = (bernstein.basis(polynomials.shape[2] - 1, t) for t in (places.real, places.imag))
        values = np.zeros((len(polynomials), *places.shape))
        for own in np.unique(patch):
            values[:, patch == own] = np.tensordot(
                polynomials[:, own], in_u[patch == own, :, :, None] * in_v[patch == own, :, None], ((1, 2), (2, 3))
            )
        row, t = sign_changes(values.reshape(-1, RAIL_DEGREE + 1) @ to_bernstein.T)
        # A root on the joint of two rails may show in neither.
        sizes = tensors.largest(polynomials.reshape(-1, *polynomials.shape[2:])).reshape(len(values), -1)[:, patch]
        joint, end = np.nonzero((abs(values[..., [0, -1]]) <= 10 * LOOSE * sizes[..., None]).reshape(-1, 2))
        row, t = np.append(row, joint), np.append(t, end)
        time, rail = np.divmod(row, len(patch))
        crossings, number = (
            bernstein.evaluate(places[rail] @ to_bernstein.T, t),
            pair_keys(time, patch[rail], polynomials.shape[1]),
        )

        # An arc is the only one in its box, so it holds every zero that lies there.
        order = np.argsort(arcs.patch)
        first, beyond = (np.searchsorted(arcs.patch[order], number, side) for side in ("left", "right"))
        crossing, rank = spread(beyond - first)
        arc = order[first[crossing] + rank]
        x = (((crossings[crossing] - arcs.origin[arc]) / arcs.along[arc]).real - arcs.low[arc]) / (
            arcs.high - arcs.low
        )[arc]
        arc, x, crossing = (each[(x > 0) & (x < 1)] for each in (arc, x, crossing))
        hit = abs(arcs.at(arc, x)[0] - crossings[crossing]) <= 100 * LOOSE
        parts = arcs.parts(*cut_intervals(len(arcs), arc[hit], x[hit]))
        places = xy(parts.samples(np.array([0, 0.5, 1])).ravel())
        room = self.clearance(parts.patch.repeat(3) % polynomials.shape[1], places).reshape(-1, 3)
        if (np.minimum(room.max(axis=1), -room.min(axis=1)) > 100 * LOOSE).any():
            raise ToleranceError(tr("A curve crosses the trim where that has a gap. Repair the face."))
        return parts[room[:, 1] > -ON_TRIM]

    @cached_property
    def rails(self) -> tuple[Array, Array]:
        """The trim in short parts: the patch of each, and its places u + iv (n, ·) at the nodes of an interpolant."""
        scales = self.trim.scales
        span, low, high = self.cut_at([divided(scale.breaks, RAIL_PARTS) for scale in scales], self.spans)
        t = low[:, None] + (high - low)[:, None] * bernstein.interpolation(RAIL_DEGREE)[0]
        parameters = self.parameters(span[:, None], t)
        cells = [np.searchsorted(scale.breaks[1:-1], parameters[..., k].mean(axis=1)) for k, scale in enumerate(scales)]
        u, v = (span_parameter(scales[k], cells[k][:, None], parameters[..., k])[0] for k in (0, 1))
        return pair_keys(cells[0], cells[1], len(scales[1].breaks) - 1), u + 1j * v

    def cut_at(self, levels: Sequence[Array], spans: Array | None = None) -> tuple[Array, Array, Array]:
        """The parts (span, low, high) of some spans or all, halved, and cut where u or v is at one of its levels."""
        spans = np.arange(len(self.edge)) if spans is None else spans
        poles, cuts = self.chain.spans[spans], [(np.arange(len(spans)), np.full(len(spans), 0.5))]
        for axis, values in enumerate(levels):
            hull, margin = poles[..., axis] / poles[..., 3], LOOSE * np.ptp(values)
            first, beyond = np.searchsorted(values, [hull.min(axis=1) + margin, hull.max(axis=1) - margin])
            span, rank = spread((beyond - first).clip(0))
            row, t = sign_changes(poles[span, :, axis] - values[first[span] + rank, None] * poles[span, :, 3])
            cuts.append((span[row], t))
        span, low, high = cut_intervals(len(spans), *map(np.concatenate, zip(*cuts)))
        return spans[span], low, high

    def parameters(self, span: Array, t: Array) -> Array:
        """The face's u and v (..., 2) on spans of the trim, for arrays that broadcast."""
        span, t = np.broadcast_arrays(span, t)
        return self.chain.at(span.ravel(), t.ravel())[:, :2].reshape(*t.shape, 2).clip(*self.box.T)

    def _feet(self, shares: Array) -> tuple[Array, Array]:
        """The distances to the nearest spans, and those."""
        span, chord = np.divmod(self.tree.query(shares, CANDIDATES)[1] // 2, CHORDS)
        span, t = self.spans[span], (chord + 0.5) / CHORDS
        for _ in range(PROJECTIONS + 1):
            step = np.copysign(1e-6, 0.5 - t)
            here, ahead = self._on_chain(np.array([span, span]), np.array([t, t + step]))
            away, tangent = shares[:, None] - here, (ahead - here) / step[..., None]
            reach = (chord + np.array([-1, 2])[:, None, None]).clip(0, CHORDS) / CHORDS
            shift = (t + dot(away, tangent) / (dot(tangent, tangent) + TINY)).clip(*reach) - t
            t = t + shift
        distances = length(away - shift[..., None] * tangent)
        return distances.min(axis=1), span[np.arange(len(span)), distances.argmin(axis=1)]

    def _on_chain(self, span: Array, t: Array) -> Array:
        return (self.parameters(span, t) - self.box[:, 0]) / np.ptp(self.box, axis=1)

    def _shares(self, patch: Array, places: Array) -> Array:
        parameters = xy(self.trim.parameters(patch, places[:, 0] + 1j * places[:, 1]))
        return ((parameters - self.box[:, 0]) / np.ptp(self.box, axis=1)).clip(10 * LOOSE, 1 - 10 * LOOSE)
