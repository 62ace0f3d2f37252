"""Writes fitted surfaces as valid faces, whole or trimmed, and fitted curves of space as edges."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import FreeCAD as App
import numpy as np
import Part
from scipy.interpolate import BSpline

from ..checkpoints import stage
from ..errors import ToleranceError
from ..formats import keeps_old_edges
from ..geometry.arrays import Array, components
from ..geometry.pipes.vectors import length
from ..geometry.splines.chaining import CONFUSION
from ..geometry.splines.knots import snapped
from ..geometry.splines.nearby import close_pairs
from ..geometry.surfaces.fitting import DEGREE, Surface, fit_curve
from ..geometry.surfaces.quadrature import MOST_HALVINGS, Trimmed, agrees, measurable, with_full_rule
from ..geometry.surfaces.trims import Loop, clipped, middle_line
from ..texts import tr
from .brep import Brep, Child, row

# A trim is followed to this share of the surface's parameter ranges, and an edge keeps this close to its face, in mm.
TRIM_ERROR = 1e-9
EDGE_GAP = 1e-6

# Where along a side it is compared with others. The list reads the same backwards.
PROBES = np.array([0, 0.19, 0.5, 0.81, 1])


@stage("writing")
def faces(surface: Surface, loops: Sequence[Loop] = ()) -> list[Part.Face]:
    """The valid face within the loops, or else on the whole surface. Its normal is that of the parameters.

    Where OCC could not measure that, it comes in several parts, which share their edges.
    """
    if keeps_old_edges():
        parts = [_Trimmed(surface, loops).face() if loops else _whole(surface)]
    else:
        parts = list(_measurable(surface, loops) if loops else map(_whole, measurable(surface)))
    if not all(each.isValid() for each in parts):
        raise ToleranceError(
            tr("OCC rejects the face that starts at {at}. Change a size or the tolerance slightly."),
            [surface.poles[0, 0]],
        )
    return sewn(parts)


def edge(spline: BSpline) -> Part.Edge:
    knots, multiplicities = _distinct(spline.t)
    curve = Part.BSplineCurve()
    curve.buildFromPolesMultsKnots(_vectors(spline.c), multiplicities, knots, False, spline.k)
    return curve.toShape()


def sewn(parts: list[Part.Face]) -> list[Part.Face]:
    """The parts of one sheet, with shared edges. Where it folds, sewing may join the wrong ones and is undone."""
    if len(parts) == 1:
        return parts
    whole = Part.Compound(parts).copy()
    whole.sewShape()
    return whole.Faces if whole.countElement("Face") == len(parts) and whole.isValid() else parts


def _measurable(surface: Surface, loops: Sequence[Loop], halvings: int = MOST_HALVINGS) -> Iterator[Part.Face]:
    """Shorter edges mend OCC's integral around a trim. Only narrower faces mend that along u."""
    surface = with_full_rule(surface)
    written = _Trimmed(surface, loops)
    result, size = written.face(), float(length(np.ptp(written.points, axis=(0, 1))))
    if not halvings or agrees(result.Area, np.array(result.CenterOfMass), written.measures.true, surface, size):
        yield result
        return
    u = snapped(surface.knots[0], middle_line(loops))
    for way, half in zip((-1, 1), surface.split(0, u)):
        for part in clipped(loops, u, way):
            yield from _measurable(half, part, halvings - 1)


def _whole(surface: Surface) -> Part.Face:
    (u_knots, u_counts), (v_knots, v_counts) = map(_distinct, surface.knots)
    native, poles = Part.BSplineSurface(), [_vectors(poles) for poles in surface.poles]
    native.buildFromPolesMultsKnots(poles, u_counts, v_counts, u_knots, v_knots, False, False, DEGREE, DEGREE)
    return native.toShape()


class _Trimmed(Brep):
    """A face with the given loops. End 2k is the start of side k, and end 2k + 1 its finish."""

    def __init__(self, surface: Surface, loops: Sequence[Loop]) -> None:
        super().__init__(np.zeros(3))
        self.surface = surface
        precision = TRIM_ERROR * np.ptp(surface.box, axis=1).min()
        self.images = [fit_curve(side.at, side.breaks, precision) for loop in loops for side in loop]
        self.places = np.array([image(image.t[0] + np.ptp(image.t) * PROBES) for image in self.images])
        self.points = surface(*self.places.reshape(-1, 2).T).reshape(len(self.images), -1, 3)
        self.collapsed = length(self.points - self.points[:, :1]).max(axis=1) <= CONFUSION
        numbers = np.split(np.arange(len(self.images)), np.cumsum([len(loop) for loop in loops])[:-1])

        seams = self._seams()
        self.vertices = self._vertices(np.concatenate([np.roll(sides, -1) for sides in numbers]), seams)
        self.enter_surface(surface)
        uses = {k: self._edges(k, seams.get(k)) for k in range(len(self.images)) if k not in seams.values()}
        uses |= {back: [(False, edge) for _, edge in uses[forth][::-1]] for forth, back in seams.items()}
        wires = [(True, self.shape("Wi\n\n0101100", [use for k in sides for use in uses[k]])) for sides in numbers]
        self.shape(f"Fa\n0 {CONFUSION} 1 0\n\n0101000", wires)

    def face(self) -> Part.Face:
        return self.read().Faces[0]

    @cached_property
    def measures(self) -> Trimmed:
        return Trimmed(self.surface, self.images)

    def _seams(self) -> dict[int, int]:
        """Each side that has the same points as a later one, backwards, with that one."""
        forth, back = close_pairs(self.points[:, len(PROBES) // 2], EDGE_GAP)
        same = length(self.points[forth] - self.points[back, ::-1]).max(axis=1, initial=0) <= EDGE_GAP
        same &= ~self.collapsed[forth]
        return dict(zip(forth[same].tolist(), back[same].tolist()))

    def _vertices(self, following: Array, seams: dict[int, int]) -> list[int]:
        """The vertex at each end."""
        pairs = [(2 * k + 1, 2 * after) for k, after in enumerate(following)]
        pairs += [(2 * k, 2 * k + 1) for k in np.flatnonzero(self.collapsed)]
        pairs += [(2 * forth + end, 2 * back + 1 - end) for forth, back in seams.items() for end in (0, 1)]
        ends = self.points[:, [0, -1]].reshape(-1, 3)
        node = components(len(ends), *np.array(pairs).T)
        meeting = (ends[node == k] for k in range(node.max() + 1))
        written = [self.vertex(points[0], EDGE_GAP + length(points - points[0]).max()) for points in meeting]
        return [written[k] for k in node]

    def _edges(self, side: int, twin: int | None) -> list[Child]:
        """Those that a side is divided into, in its order."""
        image, collapsed = self.images[side], self.collapsed[side]
        ends, cuts = image.t[[0, -1]], self._cuts(side)
        heads = [f"2 {self.enter_spline('Curve2ds', image)} 1"]
        if twin is not None:
            other = self.images[twin]
            backwards = BSpline(np.interp(other.t, other.t[[0, -1]], ends[::-1])[::-1], other.c[::-1], DEGREE)
            heads = [f"3{heads[0][1:-1]}{self.enter_spline('Curve2ds', backwards)} C0 1"]
            cuts = max(cuts, np.interp(self._cuts(twin), other.t[[0, -1]], ends[::-1])[::-1].tolist(), key=len)
        if not collapsed:
            curve = fit_curve(lambda t: self.surface(*image(t).T), self._breaks(side), EDGE_GAP)
            heads.insert(0, f"1 {self.enter_spline('Curves', curve)}")
        start, finish = self.vertices[2 * side : 2 * side + 2]
        stops = [(ends[0], start), *((t, self.vertex(curve(t), EDGE_GAP)) for t in cuts), (ends[1], finish)]
        edges = []
        for (first, start), (last, finish) in pairwise(stops):
            lines = ["Ed", f" {self.tolerance(EDGE_GAP)} 1 1 {collapsed:d}"]
            lines += [*(f"{head} 0 {row([first, last])}" for head in heads), "0", "", "0101000"]
            edges.append((True, self.shape("\n".join(lines), [(True, start), (False, finish)])))
        return edges

    def _breaks(self, side: int) -> Array:
        """Those of its image. Along a parameter line they are the surface's, with which it is fitted at once."""
        t, places = np.unique(self.images[side].t), self.places[side]
        (start, end), axis = places[[0, -1]], np.ptp(places, axis=0).argmax()
        line = start + np.outer(PROBES, (end - start) * np.eye(2)[axis])
        if len(t) > 3 or abs(places - line).max() > TRIM_ERROR * abs(end - start)[axis]:
            return t
        shares = (self.surface.knots[axis] - start[axis]) / (end - start)[axis]
        return np.union1d(t[[0, -1]], t[0] + np.ptp(t) * shares[abs(shares - 0.5) < 0.5 - EDGE_GAP])

    def _cuts(self, side: int) -> list[float]:
        return [] if keeps_old_edges() or self.collapsed[side] else self.measures.cuts(side)


def _distinct(knots: Array) -> tuple[list[float], list[int]]:
    values, counts = np.unique(knots, return_counts=True)
    return values.tolist(), counts.tolist()


def _vectors(points: Array) -> list[App.Vector]:
    return [App.Vector(*point) for point in points.tolist()]
