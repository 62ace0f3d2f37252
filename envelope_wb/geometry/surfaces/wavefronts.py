"""Two-parameter families of spheres, and the rays at right angles to their envelope.

Spheres with centres X(u, v) and radii r touch their envelope at X + rE, where the unit vector E has E · Xᵢ = -rᵢ
(Pottmann and Peternell 2000, section 6.5). So E = -∇r ± cN, with the gradient on the face and c² = 1 - |∇r|².

Light is the same thing. If it has come a distance L to the face, and goes on in a medium of index n, then E for
r = -L/n is the ray that Snell's law gives, and the envelope is the anticaustic (section 6.9).

The rays X + wE have their foci where det(G - wB) = 0, which is equation (40) with Gᵢⱼ = Xᵢ · Xⱼ - rᵢrⱼ and
Bᵢⱼ = E · Xᵢⱼ + rᵢⱼ. An envelope folds where it passes a focus.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ...errors import InputError
from ...texts import tr
from ..arrays import Array
from ..pipes.vectors import cross, dot, length, unit
from ..splines.chaining import CONFUSION
from .cells import with_cells
from .charts import Chart, Jet
from .figures import Leaf, across_joints
from .peaks import peak, peak_of_curvature

# A ray that is closer than this angle to the face is taken to leave it at this angle, which keeps the foci finite.
GRAZING = 1e-9

# Rays are left out around one with indefinite foci: within this angle of the face, in radians, or its square root at a
# rim. The second number weighs the curvature, so that the region is about round.
INDEFINITE = 0.02
GENTLE = 0.1

# The rounding of a margin. A family that only just exists, all over a region, has no surface there.
NOISE = 1e-14

# A curvature below this, times the size of the face, is rounding. So is a kink below the second, in radians.
FLAT = 1e-9
SMOOTH = 1e-6

# Parameter lines are lines of curvature if the twist keeps below this share of the greatest curvature.
TWIST = 1e-10

# A focal sheet is bounded, and by default left whole, if it stays within this many times its median distance.
BOUNDED = 20.0

# Another goes on for at most so many sizes of the face, unless most foci lie farther still. Under grazing light, one
# sheet would dwarf the rest.
SPRAWL = 4.0

# From the jet of the face at u and v, to that of the radius.
Radius = Callable[[Jet, Array, Array], Jet]


def tabulated(radii: Array, chart: Chart) -> Radius:
    """The natural bicubic spline through radii (in u, in v) that are evenly spaced over the face's parameters.

    It is periodic where the face closes, if the first and the last radii there agree.
    """
    splines = []
    for axis, count in enumerate(radii.shape):
        rows, poles = np.moveaxis(radii, axis, 0), np.moveaxis(chart.sheet.poles, (axis, axis + 2), (0, 1))
        for end in (0, -1):
            if np.ptp(rows[end]) and abs(poles[end, end] - poles[end, end, 0, 0]).max() <= CONFUSION:
                raise InputError(
                    tr("The face has a pole at {at}, which gets several radii. Give one radius for each row there."),
                    [poles[end, end, 0, 0]],
                )
        closed = abs(poles[0, 0] - poles[-1, -1]).max() <= CONFUSION and (rows[0] == rows[-1]).all()
        weights = np.eye(count)[np.arange(max(count, 2)) % max(count - closed, 1)]
        places = np.linspace(chart.box[axis, 0], chart.box[axis, 1], len(weights))
        splines.append(CubicSpline(places, weights, bc_type="periodic" if closed else "natural"))

    def radius(face: Jet, u: Array, v: Array) -> Jet:
        if radii.size == 1:
            return Jet(np.full(len(u), radii.item()), *np.zeros((5, len(u))))
        in_u, in_v = [splines[0](u, k) @ radii for k in range(3)], [splines[1](v, k) for k in range(3)]
        return Jet(*(dot(in_u[i], in_v[j]) for i, j in ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))))

    return radius


@dataclass(frozen=True)
class Light:
    """It spreads from the `origin`, or if it has a unit `direction`, starts level with that. No `index` reflects it."""

    origin: Array
    direction: Array | None
    index: float | None
    advance: float = 0.0

    def heading(self, points: Array) -> Array:
        return unit(points - self.origin) if self.direction is None else np.broadcast_to(self.direction, points.shape)

    def radius(self, face: Jet, u: Array, v: Array) -> Jet:
        heading = self.heading(face.value)
        way, *rates = (dot(heading, x) for x in face._replace(value=face.value - self.origin))
        if self.direction is None:
            firsts = (face.u, rates[0]), (face.v, rates[1])
            for k, (i, j) in enumerate(((0, 0), (0, 1), (1, 1)), start=2):
                (a, along_a), (b, along_b) = firsts[i], firsts[j]
                rates[k] = rates[k] + (dot(a, b) - along_a * along_b) / np.maximum(way, CONFUSION)
        slowness = -1 / (self.index or 1.0)
        return Jet(self.advance + slowness * way, *(slowness * rate for rate in rates))


class Rays(NamedTuple):
    """At k places: the radius, E, ∇r in the frame (2, 2, k) that orthonormalises Xᵤ and Xᵥ, c, and the margins."""

    radius: Jet
    direction: Array
    frame: Array
    slope: Array
    cosine: Array
    margins: list[Array]


@dataclass(frozen=True)
class Front:
    """The envelope on one `side` of a face, 1 for its front and -1 for its back.

    With a `light`, only the part of the face counts from which that light leaves to this side. Next to a rim,
    rays that leave within the angle `fringe` of the face do not count.
    """

    chart: Chart
    radius: Radius
    side: int
    light: Light | None = None
    varies: bool = True
    fringe: float = 0.0

    @classmethod
    def normals(cls, chart: Chart, side: int = 1) -> Front:
        return cls(chart, tabulated(np.zeros((1, 1)), chart), side, varies=False)

    @classmethod
    def lit(cls, chart: Chart, light: Light, side: int) -> Front:
        """After light that falls on the given side."""
        return cls(chart, light.radius, side if light.index is None else -side, light)

    @property
    def has_rim(self) -> bool:
        """Whether |∇r| may pass 1. For light, that is total reflection."""
        return self.varies if self.light is None else (self.light.index or 1.0) < 1

    @property
    def definiteness_margin(self) -> int:
        """The number of the last margin of a focal sheet, which leaves out rays with indefinite foci."""
        return self.has_rim + (self.light is not None) + 1

    @cached_property
    def envelope(self) -> Leaf:
        def points(face: Jet, u: Array, v: Array) -> Array:
            rays = self._rays(face, u, v)
            return face.value + rays.radius.value[:, None] * rays.direction

        def margins(face: Jet, u: Array, v: Array) -> Array:
            return np.column_stack(self._rays(face, u, v).margins)

        leaf = Leaf.over(self.chart, points, margins if self.varies else None, self.has_rim)
        return replace(leaf, sense=self.side * leaf.sense)

    def focal_sheets(self, signs: Sequence[int], reach: float) -> list[Leaf]:
        """The parts of both sheets that lie within reach: ahead on the rays for the sign 1, and behind for -1."""
        return [self._focal_sheet(number, sign, reach) for number in (0, 1) for sign in signs]

    def _focal_sheet(self, number: int, sign: int, reach: float) -> Leaf:
        principal = self._sampled[1]

        def points(face: Jet, u: Array, v: Array) -> Array:
            rays = self._rays(face, u, v)
            bend = sign * _curvatures(face, rays, principal)[number]
            return face.value + rays.direction * (sign / np.maximum(bend, 0.5 / reach))[:, None]

        def margins(face: Jet, u: Array, v: Array) -> Array:
            rays = self._rays(face, u, v)
            bends = _curvatures(face, rays, principal)
            # Scaled by a long reach, the margin would be level right up to its zeros, and hide a dip between samples.
            within_reach = np.arctan((sign * bends[number] - 1 / reach) * min(reach, self.chart.size / 4))
            return np.column_stack([*rays.margins, within_reach, self._definiteness(rays, bends)])

        return Leaf.over(self.chart, points, margins, self.has_rim)

    def _definiteness(self, rays: Rays, bends: Array) -> Array:
        """A margin around the rays whose foci depend on the way from which they are approached.

        A ray that grazes the face has a focus on it, at an infinite curvature. Where that changes sign, as at a cusp of
        the face's silhouette, a whole stretch of the ray belongs to the caustic, and no map of the face can cover it.
        """
        grazing = rays.cosine ** (2 if self.has_rim else 1)
        return np.arctan(grazing * np.hypot(1, bends.sum(axis=0) * self.chart.size * GENTLE) / INDEFINITE - 1)

    @property
    def focal_distances(self) -> list[tuple[Array, bool]]:
        """For each sheet, the finite ones of some even samples, and whether the sheet is bounded."""
        found = []
        for bends in self._sampled[0]:
            if len(distances := 1 / abs(bends[abs(bends) * self.chart.size > FLAT])):
                one_sided = bends.min() > 0 or bends.max() < 0
                found.append((distances, bool(one_sided and distances.max() <= BOUNDED * np.median(distances))))
        return found

    def outreaches(self, signs: Sequence[int], reach: float) -> bool:
        """Whether there are foci beyond the reach, other than at infinity."""
        bends = np.multiply.outer(signs, self._sampled[0])
        return bool(((bends * self.chart.size > FLAT) & (bends * reach < 1)).any())

    def nearest_focus(self) -> tuple[float, Array | None]:
        """The least distance ahead at which rays meet, and the point of the face that they leave there."""
        if (crease := self._hollow_crease()) is not None:
            return 0.0, crease
        bend, point = self._peak(lambda rays, bends: bends[0])
        return (1 / bend, point) if bend * self.chart.size > FLAT else (np.inf, None)

    def fold(self) -> Array | None:
        """A point of the face at which the envelope has passed a focus, if there is one."""
        overshoot, point = self._peak(lambda rays, bends: np.arctan(rays.radius.value * bends[0] - 1), enough=SMOOTH)
        return point if overshoot > SMOOTH else self._hollow_crease()

    def _peak(self, height: Callable[[Rays, Array], Array], enough: float = np.inf) -> tuple[float, Array]:
        def quantity(face: Jet, u: Array, v: Array) -> Array:
            rays = self._rays(face, u, v)
            return height(rays, _curvatures(face, rays, False))[:, None]

        measure = partial(self.chart.measure, quantity)
        if self.varies:
            value, u, v = with_cells(self.envelope.extent, partial(peak, height=measure, enough=enough))
        else:
            value, u, v = peak_of_curvature(self.chart, measure, enough)
        return value, self.chart.jet(np.array([u]), np.array([v])).value[0]

    def _hollow_crease(self) -> Array | None:
        """A point at which the face has a kink that closes towards this side."""
        domain = self.envelope.domain
        for axis in (0, 1):
            u, v = (x.reshape(2, -1) for x in across_joints(domain, axis))
            before, after = map(self.chart.jet, u, v)
            hollow = self.side * dot(self.chart.normal(before), unit(after[1 + axis])) > SMOOTH
            if domain.outline:
                hollow &= domain.outline.contains(u[0], v[0])
            if hollow.any():
                return before.value[hollow.argmax()]
        return None

    @cached_property
    def _sampled(self) -> tuple[Array, bool]:
        """Both curvatures (2, k), on a grid over the part of the face that has rays, and whether they are principal.

        They are if they go with the parameter lines, as on a surface of revolution. The two sheets may then cross.
        """
        domain = self.envelope.domain
        u, v = (x.ravel() for x in np.meshgrid(*((t[1:] + t[:-1]) / 2 for t in domain.samples)))
        face = self.chart.jet(u, v)
        rays = self._rays(face, u, v)
        kept = np.min([np.ones(len(u)), *rays.margins], axis=0) > 0
        if domain.outline and (inside := kept & domain.outline.contains(u, v)).any():
            kept = inside
        a, twist, d = _bending(face, rays)[0][:, kept]
        principal = bool((abs(twist) <= TWIST * np.maximum(abs(a), abs(d))).all())
        return _curvatures(face, rays, principal)[:, kept], principal

    def _rays(self, face: Jet, u: Array, v: Array) -> Rays:
        radius, normal, first = self.radius(face, u, v), self.chart.normal(face), unit(face.u)
        second = self.chart.sense * cross(normal, first)
        a, b, d = length(face.u), dot(face.v, first), dot(face.v, second)
        frame = np.array([[1 / a, 0 * a], [-b / (a * d), 1 / d]])
        slope = np.einsum("ijk,jk->ik", frame, [radius.u, radius.v])
        square = 1 - (slope**2).sum(axis=0)
        margins = [np.arctan(square) - NOISE - self.fringe**2] if self.has_rim else []
        rise = cosine = np.sqrt(np.maximum(square, GRAZING**2))
        if self.light:
            index = self.light.index
            lit = dot(self.light.heading(face.value), normal) * (self.side if index else -self.side)
            margins.append(lit - NOISE)
            if index:
                rise = cosine = np.sqrt(np.maximum(1 - index**-2 + (lit / index) ** 2, GRAZING**2))
            else:
                # A cell may end a hair's breadth into the shade. The ray must still be turned the same way there.
                cosine = np.maximum(lit, GRAZING)
                rise = 2 * cosine - lit
        direction = self.side * rise[:, None] * normal - slope[0, :, None] * first - slope[1, :, None] * second
        return Rays(radius, direction, frame, slope, cosine, margins)


def usual_reach(fronts: Sequence[Front]) -> float:
    """A reach that leaves bounded sheets whole, and shows much of the others."""
    size, sheets = max(front.chart.size for front in fronts), [each for f in fronts for each in f.focal_distances]
    if not sheets:
        return size
    farthest = max(SPRAWL * size, 2 * np.median(np.concatenate([distances for distances, _ in sheets])))
    reaches = (2 * each.max() if bounded else min(2 * np.median(each), farthest) for each, bounded in sheets)
    return float(max(size, *reaches))


def _bending(face: Jet, rays: Rays) -> tuple[Array, Array]:
    """The entries (3, k) of G^-½ B G^-½ in the rays' frame, and its determinant, which they give only roughly."""
    uu, uv, vv = (dot(rays.direction, x) + r for x, r in zip(face[3:], rays.radius[3:]))
    form = _congruent(rays.frame, np.array([[uu, uv], [uv, vv]]))
    stretch = np.eye(2)[..., None] + rays.slope * rays.slope[:, None] / (rays.cosine * (1 + rays.cosine))
    (a, b), (_, d) = _congruent(stretch, form)
    return np.array([a, b, d]), (form[0, 0] * form[1, 1] - form[0, 1] ** 2) / rays.cosine**2


def _curvatures(face: Jet, rays: Rays, principal: bool) -> Array:
    """(2, k): the reciprocals of the distances to the foci. Those along u and v if `principal`, or else by size."""
    (a, b, d), product = _bending(face, rays)
    if principal:
        return np.array([a, d])
    mean = (a + d) / 2
    large = mean + np.copysign(np.hypot((a - d) / 2, b), mean)
    small = np.clip(product / np.where(large == 0, 1, large), -abs(large), abs(large))
    return np.array([np.maximum(large, small), np.minimum(large, small)])


def _congruent(matrices: Array, forms: Array) -> Array:
    """M F Mᵀ, for arrays (2, 2, k)."""
    return np.einsum("ilk,jlk->ijk", np.einsum("ijk,jlk->ilk", matrices, forms), matrices)
