"""The distance between solid pipes of given radii, with flat ends.

A pipe is bounded by its side, two rims and two faces. Its side lies at the radius from the spine, and a rim is a pipe
of radius 0 around a circle. So the shortest way between sides and rims is a double normal of two such *cores*, less
the radii. The shortest way from inside a face follows its normal, to where a core runs parallel to the face.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf, pi

import numpy as np

from ..arrays import Array
from ..splines.curves import Chain, conic_spans
from .bundle import Bundle, of_different
from .ends import Caps
from .pairs import search_double_normals
from .search import SQUARE, Search
from .spine import Spine
from .vectors import across, dot, length, relative_to, roots_and_ends, unit


@dataclass(frozen=True)
class Gap:
    """The way between two pipes, from a point of one to a point of the other (2, 3), in global coordinates.

    Where they overlap the width is negative: their radii together reach that much too far.
    """

    width: float
    points: Array
    pair: tuple[int, int]  # the numbers of the pipes, rising
    names: tuple[str, str]  # of the edges


def narrowest_gap(bundle: Bundle, radii: Sequence[float]) -> Gap | None:
    """The least distance between two pipes of a bundle, rounded down. None if it has only one."""
    cores = _Cores.of(bundle.spines, radii)
    gap = cores.shortest_double_normal()
    for core, caps in cores.bundle.ends():
        for span, centre, frame in zip(caps.span, caps.points, caps.frames):
            gap = cores.narrower_at_face(gap, core, span, centre, frame[2])
    return gap


@dataclass(frozen=True)
class _Cores:
    bundle: Bundle
    pipe: Array  # (n,): for each core, the number of its pipe
    radius: Array  # (n,)

    @classmethod
    def of(cls, spines: Sequence[Spine], radii: Sequence[float]) -> _Cores:
        cores = [
            (core, number, radii[number] if core is spine else 0.0)
            for number, spine in enumerate(spines)
            for core in (spine, *_rims(spine, radii[number]))
        ]
        curves, pipe, radius = zip(*cores)
        return cls(Bundle.of(curves), np.array(pipe), np.array(radius))

    def shortest_double_normal(self) -> Gap | None:
        """The search is for the least of positive values, so thin cores are padded rather than thick ones cut."""
        bundle, owners, thickest = self.bundle, self.bundle.owners, self.radius.max()
        search = Search(bundle)
        search_double_normals(search, bundle.discs, of_different(self.pipe[owners]), thickest - self.radius[owners])
        if (contact := search.limit()) is None:
            return None
        spans, (start, end) = np.array(contact.spans), contact.points
        points = contact.points + np.outer(self.radius[bundle.spans[spans]] * [1, -1], unit(end - start))
        return self._gap(2 * (contact.radius - thickest), points, spans)

    def narrower_at_face(self, gap: Gap | None, own: int, span: int, centre: Array, normal: Array) -> Gap | None:
        """The gap at an end of the core `own`, or the given one if that is narrower. A core may pierce the face."""
        pipe, radius = self.pipe[own], self.radius[own]
        bundle, owners, width = self.bundle, self.bundle.owners, gap.width if gap else inf
        floors = bundle.gaps(centre[None])[0] - radius - self.radius[owners]
        near = np.flatnonzero((floors < width) & (self.pipe[owners] != pipe))
        heights = relative_to(centre[None], bundle.discs.poles[near])[..., :3] @ normal
        row, t = roots_and_ends(heights, bundle.discs.tangents[near] @ normal)
        core = owners[near[row]]
        points, tangents = bundle.discs.at(near[row], t)
        feet, rise = across(points - centre, normal), dot(points - centre, normal)
        parallel, pierces = abs(dot(tangents, normal)) <= SQUARE, abs(rise) <= 4 * bundle.noise
        widths = np.where(pierces, length(feet) - radius, abs(rise)) - self.radius[core] - bundle.noise
        widths[(length(feet) > radius) | ~(parallel | pierces)] = inf
        if widths.min(initial=inf) >= width:
            return gap
        best = widths.argmin()
        reach = 0 if pierces[best] else np.sign(rise[best]) * self.radius[core[best]]
        ends = np.array([centre + feet[best], points[best] - reach * normal])
        return self._gap(widths[best], ends, np.array([span, bundle.discs.span[near[row[best]]]]))

    def _gap(self, width: float, points: Array, spans: Array) -> Gap:
        order = np.argsort(spans)
        pair, names = self.pipe[self.bundle.spans[spans[order]]], self.bundle.names[spans[order]]
        return Gap(float(width), points[order] + self.bundle.origin, tuple(pair.tolist()), tuple(names))


def _rims(spine: Spine, radius: float) -> Iterator[Spine]:
    if not spine.closed:
        caps = Caps.at_ends(spine)
        for name, centre, (x, y, _) in zip(spine.names[caps.span], caps.points + spine.origin, caps.frames):
            circle = conic_spans(centre, radius * x, radius * y, 0, 2 * pi, hyperbolic=False)
            yield Spine.of(Chain.of(circle, name, centre).close())
