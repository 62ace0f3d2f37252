"""Lays developable faces out in the plane, whose points are complex numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...limits import FINEST_TOLERANCE
from ...texts import tr
from .. import arrays
from ..arrays import Array, cut_intervals, run_ends, run_starts, unit_intervals
from ..pipes.vectors import cartesian, dot, length, unit
from ..splines import bernstein, tensors
from ..splines.curves import Chain, concatenate, homogeneous
from ..splines.exact import ExactCurves, Jet, Paths
from ..splines.fitting import Fitted, fit
from ..splines.native import backwards
from ..splines.roots import sign_changes
from ..surfaces.charts import Chart
from .integrals import NODES, WEIGHTS, antiderivative
from .ruled import Ruled, plane_of

# Shares of the tolerance. A curve that is off by d changes its length by d times its turning, so the fit leaves room
# for a full turn. Half is left for the stretching of a face that is not quite developable.
FIT_SHARE = 1 / 16
EXACT_SHARE = 1 / 32
INTEGRAL_SHARE = 1e-4
STRETCH_SHARE = 1 / 2

# A tolerance counts as this share of a face's size at most, or any face would pass for ruled and any edge for a hinge.
COARSEST_SHARE = 1 / 10

# A face lies in a plane only if the mean cosine between their normals is above this.
LYING = 0.9

# Each span of an outline is cut into this many pieces, so that none turns far.
PIECES = 4

# A tangent is taken this far inside its piece, because the face may have a crease or no width at the end.
INSET = 1e-7

# An edge stops where the edge of regression touches it, and a fitted one may then twitch backwards. So at an end with
# less than this share of its piece's mean speed, the tangent is taken from much further inside.
STALLED = 0.1
STALLED_INSET = 0.05

# An edge may also stand still for a while. A run of tiny pieces below this share of the tolerance becomes its chord.
IDLE_SHARE = 1 / 4


@dataclass(frozen=True)
class Projection:
    """A planar face, seen from its front."""

    origin: Array
    axes: Array

    @classmethod
    def of(cls, chart: Chart, reach: float) -> Projection | None:
        """If the face is near a plane, and does not stand on it as a narrow band may."""
        if (frame := plane_of(chart.sheet.poles.reshape(-1, 3), reach)) is None:
            return None
        u, v = (low + (high - low) * NODES for low, high in chart.box)
        front = (chart.normal(chart.jet(u, v)) @ np.cross(*frame)).mean()
        return (
            cls(chart.sheet.poles[0, 0, 0, 0], frame[0] + 1j * np.sign(front) * frame[1])
            if abs(front) > LYING
            else None
        )

    def place(self, uv: Array, points: Array) -> Array:
        return (points - self.origin) @ self.axes

    def carry(self, uv: Array, vectors: Array) -> Array:
        return vectors @ self.axes


class Development:
    """A ruled face, rolled out. Its middle line and its rulings keep their lengths, and the angles between them.

    With e along the ruling and m across it in the tangent plane, the flat ruling turns at the rate e' · m.
    """

    def __init__(self, ruled: Ruled, precision: float) -> None:
        self.ruled = ruled
        self.angle = antiderivative(self._turning, ruled.breaks, precision / ruled.chart.size)
        self.middle = antiderivative(lambda t: self._carried(t, ruled.at(t).velocity), self.angle.x, precision)

    def place(self, uv: Array, points: Array) -> Array:
        t = uv[:, self.ruled.axis]
        ruling = self.ruled.at(t)
        return self.middle(t) + dot(points - ruling.middle, ruling.direction) * np.exp(1j * self.angle(t))

    def carry(self, uv: Array, vectors: Array) -> Array:
        return self._carried(uv[:, self.ruled.axis], vectors)

    def _carried(self, t: Array, vectors: Array) -> Array:
        ruling = self.ruled.at(t)
        return dot(vectors, ruling.direction + 1j * ruling.across) * np.exp(1j * self.angle(t))

    def _turning(self, t: Array) -> Array:
        ruling = self.ruled.at(t)
        return dot(ruling.swing, ruling.across)


class Outline:
    """The edges of a face in its flat pattern, as exact curves. `spans` are their pieces in the face's parameters.

    They are fitted to the `accuracy`, which is the `tolerance` unless that would swallow a hole or a narrow face.
    """

    def __init__(self, chart: Chart, tolerance: float) -> None:
        self.chart, self.tolerance = chart, min(tolerance, COARSEST_SHARE * chart.size)
        self.flat = Projection.of(chart, EXACT_SHARE * self.tolerance) or Development(
            Ruled.of(chart, self.tolerance), INTEGRAL_SHARE * self.tolerance
        )
        loops = chart.loops or (_box_sides(chart.box),)
        edges = [edge for loop in loops for edge in loop]
        self.spans, source = _pieces(concatenate(edges).spans, [scale.breaks[1:-1] for scale in chart.scales])
        self.edge = np.repeat(np.arange(len(edges)), [len(edge.spans) for edge in edges])[source]
        self.loop = np.repeat(np.arange(len(loops)), [len(loop) for loop in loops])[self.edge]

        shares = np.concatenate([[0], NODES, [1]])
        uv, points, velocity = self._in_space(np.arange(len(source)).repeat(len(shares)), np.tile(shares, len(source)))
        self.points, self.places = points.reshape(len(source), -1, 3), self.flat.place(uv, points)
        self.places = self.places.reshape(len(source), -1)
        speed = length(velocity).reshape(self.places.shape)[:, 1:-1]
        self._check_stretch(speed - abs(self.flat.carry(uv, velocity)).reshape(self.places.shape)[:, 1:-1], tolerance)
        self.areas = np.bincount(self.loop, arrays.cross(self.places[:, :-1], self.places[:, 1:]).sum(axis=1)) / 2
        widths = 2 * abs(self.areas) / (np.bincount(self.loop, speed @ WEIGHTS) + arrays.TINY)
        self.accuracy = min(self.tolerance, max(float(widths.min()), FINEST_TOLERANCE))
        self.insets = np.where(speed[:, [0, -1]] < STALLED * speed.mean(axis=1)[:, None], STALLED_INSET, INSET)
        self.proper = np.bincount(self.edge, speed.mean(axis=1))[self.edge] > EXACT_SHARE * self.accuracy
        forms = [_form(self.places[self.edge == k].ravel(), EXACT_SHARE * self.accuracy) for k in range(len(edges))]
        self.straight, self.centres = (np.array(column)[self.edge] for column in zip(*forms))
        self._take_chords(speed @ WEIGHTS)

    def jet(self, index: Array, t: Array) -> Jet:
        uv, points, _ = self._in_space(index, t)
        inside, _, velocity = self._in_space(index, np.clip(t, self.insets[index, 0], 1 - self.insets[index, 1]))
        rate = self.flat.carry(inside, velocity)
        chord = self.chords[index]
        place = np.where(chord == 0, self.flat.place(uv, points), self.places[index, 0] + t * chord)
        rate = np.where(chord == 0, rate, chord)
        return Jet(place, arrays.unit(rate), abs(rate))

    def fitted(self) -> Fitted:
        index = np.flatnonzero(self.proper)
        return fitted_face(self, index, self.loop[index], self.areas, FIT_SHARE * self.accuracy)

    def hinges(self) -> list[tuple[Array, Array]]:
        """The ends (2, 3) of each edge that is straight in space, and the same (2,) in the pattern."""
        found = []
        for edge in np.unique(self.edge[self.proper & self.straight]):
            points, places = self.points[self.edge == edge].reshape(-1, 3), self.places[self.edge == edge].ravel()
            if length(np.cross(points - points[0], unit(points[-1] - points[0]))).max() <= self.tolerance:
                found.append((points[[0, -1]][:: self.chart.sense], places[[0, -1]][:: self.chart.sense]))
        return found

    def _in_space(self, index: Array, t: Array) -> tuple[Array, Array, Array]:
        """Parameters, points and velocities."""
        value, rate = tensors.with_derivative(self.spans[index], t)
        uv = cartesian(value)[:, :2]
        rate = (rate[:, :2] - uv * rate[:, 3:]) / value[:, 3:]
        jet = self.chart.jet(*uv.T)
        return uv, jet.value, jet.u * rate[:, :1] + jet.v * rate[:, 1:]

    def _take_chords(self, lengths: Array) -> None:
        """The first piece of a straight edge or an idle run stands for it, as its chord. Other `chords` are zero."""
        tiny = (lengths < FIT_SHARE * self.accuracy) | self.straight
        run = np.cumsum(run_starts(tiny) | run_starts(self.edge)) - 1
        idle = self.straight | (tiny & (np.bincount(run, lengths) < IDLE_SHARE * self.accuracy)[run])
        chords = self.places[run_ends(run), -1] - self.places[run_starts(run), 0]
        self.chords = np.where(idle & run_starts(run), chords[run], 0)
        self.proper &= ~idle | (self.chords != 0)
        self.straight, self.centres = idle, np.where(idle, np.nan, self.centres)

    def _check_stretch(self, loss: Array, tolerance: float) -> None:
        worst = np.bincount(self.edge, abs(loss) @ WEIGHTS).max()
        if worst > STRETCH_SHARE * tolerance:
            raise InputError(
                tr(
                    "The face is twisted, most of all near {at}: laid flat, an edge would be {worst:.3g} mm too "
                    "short. Make it developable, or raise the tolerance above {stretch:.3g} mm.",
                    worst=worst,
                    stretch=worst / STRETCH_SHARE,
                ),
                [self.points[(abs(loss) @ WEIGHTS).argmax(), len(NODES) // 2]],
            )


def fitted_face(curves: ExactCurves, index: Array, loop: Array, areas: Array, tolerance: float) -> Fitted:
    """The outline, anticlockwise, and then the holes, clockwise, from loops of whole pieces with their signed areas."""
    whole, closed = unit_intervals(len(index)), np.ones(len(areas), bool)
    loops, order = fit(Paths(curves, index, whole, loop, closed), tolerance), np.argsort(-abs(areas))
    return [loops[k] if (areas[k] > 0) == (k == order[0]) else backwards(loops[k]) for k in order]


def _box_sides(box: Array) -> tuple[Chain, ...]:
    corners = homogeneous(np.column_stack([box[0, [0, 1, 1, 0, 0]], box[1, [0, 0, 1, 1, 0]], np.zeros(5)]))
    return tuple(Chain.of(corners[None, k : k + 2]) for k in range(4))


def _pieces(spans: Array, breaks: Sequence[Array]) -> tuple[Array, Array]:
    """Spans in a face's parameters, cut where they cross its breaks and then evenly, and the span that each is from."""
    cuts = []
    for axis, levels in enumerate(breaks):
        poles = cartesian(spans)[..., axis, None]
        span, level = np.nonzero((poles.min(axis=1) < levels) & (poles.max(axis=1) > levels))
        row, t = sign_changes(spans[span, :, axis] - levels[level, None] * spans[span, :, 3], 1e-9)
        cuts.append((span[row], t))
    source, low, high = cut_intervals(len(spans), *map(np.concatenate, zip(*cuts)))
    marks = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, PIECES + 1)
    source = source.repeat(PIECES)
    return bernstein.restrict(spans[source], marks[:, :-1].ravel(), marks[:, 1:].ravel()), source


def _form(places: Array, reach: float) -> tuple[bool, complex]:
    """Whether the places lie on a line, and otherwise the centre of their circle, or NaN."""
    local = places - places[0]
    if abs(arrays.cross(local, arrays.unit(local[abs(local).argmax()]))).max() <= reach:
        return True, complex(np.nan)
    centre = complex(*np.linalg.lstsq(2 * arrays.xy(local), abs(local) ** 2, rcond=None)[0])
    return False, places[0] + centre if np.ptp(abs(local - centre)) <= reach / 8 else complex(np.nan)
