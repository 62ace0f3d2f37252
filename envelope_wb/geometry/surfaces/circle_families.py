"""The envelope of a two-parameter family of circles (Pottmann and Peternell 2000, section 6.6).

The point (x, y, z) of a face stands for the circle around (x, y) with the radius |z|. A circle touches the envelope if
the tangent plane there slopes by 45°, and it does so where that plane meets z = 0.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cross, dot, unit
from ..families.assembly import assembled
from ..families.clipping import clipped
from ..families.envelope import MERGING, SPECK
from ..families.jacobian import Family
from ..splines import bernstein, tensors
from ..splines.arcs import Arcs
from ..splines.curves import concatenate
from ..splines.exact import Batches, Jet, Paths
from ..splines.zero_sets import SIDES, trace, vanishes
from .charts import Chart, span_parameter
from .charts import Jet as FaceJet
from .contours import seen_along

# Along a collapsed border the condition holds only because the normal vanishes. Elsewhere it holds to this.
SLOPE_ERROR = 1e-5

# From the numbers of curves and their parameters, to places u + iv on a face and their derivatives.
Track = Callable[[Array, Array], tuple[Array, Array]]


def envelope(charts: Sequence[Chart], centre: complex, tolerance: float) -> Paths:
    """The exact envelope, in the frame with its origin at `centre`."""
    size, farthest = max(chart.size for chart in charts), max(abs(chart.sheet.poles).max() for chart in charts)
    rounding, speck = 1e-14 * float(farthest), SPECK * tolerance
    curves = Batches([_Contacts(chart, centre, *_steep_curves(chart)) for chart in charts])
    return assembled(curves, min(10 * MERGING * size + 100 * rounding, speck), speck, rounding)


@dataclass(frozen=True)
class _Contacts:
    """The points of contact, along `count` curves on the face."""

    chart: Chart
    centre: complex
    track: Track
    count: int

    @property
    def straight(self) -> Array:
        return np.zeros(self.count, bool)

    @property
    def centres(self) -> Array:
        return np.full(self.count, complex(np.nan))

    def jet(self, index: Array, t: Array) -> Jet:
        place, step = self.track(index, t)
        values = self.chart.measure(self._contact, place.real, place.imag)
        point, radial, by_u, by_v = values.T
        return Jet(point, 1j * unit(radial), by_u.real * step.real + by_v.real * step.imag)

    def _contact(self, face: FaceJet, u: Array, v: Array) -> Array:
        """The point m + ze, the unit vector e, and the point's speeds along ie for a unit step in u and in v."""
        normal = np.cross(face.u, face.v)
        level = _level(normal)
        radial = unit(level) * np.sign(normal[:, 2])
        turning = (
            np.cross(face.uu, face.v) + np.cross(face.u, face.uv),
            np.cross(face.uv, face.v) + np.cross(face.u, face.vv),
        )
        height = face.value[:, 2]
        speeds = [
            dot(1j * radial, _level(step)) + height * cross(level, _level(turn)) / abs(level) ** 2
            for step, turn in zip((face.u, face.v), turning)
        ]
        return np.column_stack([_level(face.value) - self.centre + height * radial, radial, *speeds])


def _steep_curves(chart: Chart) -> tuple[Track, int]:
    """Where the face slopes by 45°. Of a part that does so all over, the border has the same image as the whole."""
    views = [Family.of(seen_along(chart.sheet, np.roll(np.eye(3), k, axis=0)), 0j) for k in range(3)]
    z, y, x = (tensors.product(view.jacobian, view.jacobian) for view in views)
    noise = 2 * np.sum([view.noise for view in views], axis=0) * np.sqrt(tensors.largest(x + y + z))
    condition: Array = x + y - z
    everywhere = np.flatnonzero(vanishes(condition, noise))
    if len(everywhere) == len(condition) and chart.loops:
        return _outline(chart)

    arcs = Arcs.joined(
        [trace(condition, noise, views[0].point), *(Arcs.straight(everywhere, *side[2:]) for side in SIDES)]
    )
    if chart.sheet.trim:
        arcs, _ = clipped(arcs, chart.sheet.trim)
    middle, _ = _on_face(chart, arcs)(np.arange(len(arcs)), np.full(len(arcs), 0.5))
    normal = chart.measure(lambda face, u, v: chart.normal(face), middle.real, middle.imag)
    arcs = arcs[abs(2 * normal[:, 2] ** 2 - 1) <= SLOPE_ERROR]
    return _on_face(chart, arcs), len(arcs)


def _on_face(chart: Chart, arcs: Arcs) -> Track:
    def track(index: Array, t: Array) -> tuple[Array, Array]:
        local, step = arcs.at(index, t)
        spans = np.divmod(arcs.patch[index], chart.sheet.patches.shape[1])
        # Just inside the patch, so that a crease at its border does not show.
        u, v = (s.at(k, np.clip(x, 1e-13, 1 - 1e-13)) for s, k, x in zip(chart.scales, spans, (local.real, local.imag)))
        u_rate, v_rate = (span_parameter(*each)[1] for each in zip(chart.scales, spans, (u, v)))
        return u + 1j * v, step.real / u_rate + 1j * step.imag / v_rate

    return track


def _outline(chart: Chart) -> tuple[Track, int]:
    spans = concatenate([edge for loop in chart.loops for edge in loop]).spans
    rates = bernstein.derivative(spans)

    def track(index: Array, t: Array) -> tuple[Array, Array]:
        value, rate = bernstein.evaluate(spans[index], t), bernstein.evaluate(rates[index], t)
        place = _level(value) / value[:, 3]
        return place, (_level(rate) - place * rate[:, 3]) / value[:, 3]

    return track, len(spans)


def _level(vectors: Array) -> Array:
    return vectors[:, 0] + 1j * vectors[:, 1]
