"""The macro functions for pipes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import FreeCAD as App
import numpy as np
import Part

from ..checkpoints import counted
from ..errors import InputError, describe
from ..geometry.arrays import Array
from ..geometry.pipes.balls import BallJointed, leg_limit
from ..geometry.pipes.bends import with_bends
from ..geometry.pipes.canals import check_canal
from ..geometry.pipes.radii import EXACT_DEGREE, SMOOTH_DEGREE, RadiusLaw
from ..geometry.pipes.radius import Contacts, deciding
from ..geometry.pipes.search import Contact
from ..geometry.pipes.skins import skin
from ..geometry.pipes.spheres import Spheres
from ..geometry.pipes.spine import SMOOTH_JOINT, Spine
from ..geometry.pipes.vectors import angle, unit
from ..limits import check_size, listed, shown
from ..shapes.markers import spoked_circle, vector
from ..shapes.read import read_chain
from ..shapes.solids import solid
from ..shapes.sources import Geometry
from ..texts import marked, tr
from .options import GAP, TOLERANCE, at_least, checked_gap, checked_tolerance, choice, number

CAUSES = ("curvature", "body-body", "end-body", "end-end", "corner")
LOCAL_CAUSES = ("curvature", "corner")

_REASONS = {
    "corner": marked("the ball joints at both ends of {name} meeting around {place}"),
    "curvature": marked("the curvature of {first}"),
    "body-body": marked("the pipe touching itself, between {first} and {second}"),
    "end-body": marked("the end on {first} touching the pipe around {second}"),
    "end-end": marked("the two ends touching, on {first} and {second}"),
}
METHODS = ("fitted", "exact")

# The least radius and wall, in millimetres: a thousand times what OCC can tell apart.
THINNEST = 1e-4

# Whatever the tolerance, a fit stays within this share of the radius, so that a thin pipe is as true as a thick one.
RELATIVE_ERROR = 2e-4


@dataclass(frozen=True)
class SafeRadius:
    """How thick a pipe around a spine may be, and why.

    Any pipe thinner than `radius` is free of self-intersection; `math.inf` means that nothing limits it. `cause` is the
    key of the limit that decides, or None. `points` lie on the spine: one for "curvature" and "corner", and otherwise
    the centres of the two cross-sections that touch, an end first. `limits` has the radius for every cause.
    """

    radius: float
    cause: str | None
    points: tuple[App.Vector, ...]
    limits: Mapping[str, float]
    description: str
    _contact: Contact | None = field(default=None, repr=False, compare=False)

    def shape(self) -> Part.Compound:
        """A marker: the points, with the circle of curvature or the two cross-sections that touch."""
        marks: list[Part.Shape] = [Part.Vertex(point) for point in self.points]
        contact = self._contact
        if contact and self.cause in LOCAL_CAUSES:
            binormal = unit(np.cross(contact.tangents[0], contact.touch - contact.points[0]))
            marks += spoked_circle(contact.touch, binormal, self.radius, contact.points[0])
        elif contact:
            for point, tangent in zip(contact.points, contact.tangents):
                marks += spoked_circle(point, tangent, self.radius, contact.touch)
        return Part.Compound(marks)


def safe_radius(spine: Geometry, *, bend: float | None = None, gap: float = GAP) -> SafeRadius:
    """The largest radius up to which a pipe with flat ends around `spine` does not intersect itself.

    `spine` is one open or closed chain of edges, joined across gaps up to `gap`. The radius is never above the true
    one, and within 1e-6 of it, relatively. A sharp corner allows no radius at all, unless `bend` rounds it with that
    radius, or is 0 for a ball joint.
    """
    return _safe_radius(_read_spine(spine, bend, gap))


def pipe(
    spine: Geometry,
    radius: float | None = None,
    *,
    fraction: float | None = None,
    wall: float | None = None,
    bend: float | None = None,
    method: str = "fitted",
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Solid:
    """A solid pipe with flat ends around `spine`, whose radius is `radius`, or else `fraction` of the safe radius.

    `wall` makes it a tube of that thickness, inwards. Sharp corners get bends of radius `bend`, or else ball joints.
    Straight and circular stretches are cylinders and tori. The rest is within `tolerance` of the true surface, or with
    `method="exact"` is that surface in rational form. A radius that is not below the safe one is refused.
    """
    route = Route(spine, bend, tolerance, gap)
    return route.pipe(route.radius(radius, fraction), wall, method)


def canal(
    spine: Geometry, radii: Iterable[float], *, method: str = "fitted", tolerance: float = TOLERANCE, gap: float = GAP
) -> Part.Solid:
    """The solid that a ball sweeps along `spine` while its radius varies, cut off flat where it leaves the end balls.

    `radii` are spaced evenly along the spine, and joined by a natural cubic spline. On a closed spine the last must
    repeat the first, and the spline is periodic. With `method="exact"` the radius is fitted to `tolerance`, and the
    surface is rational and exact for that fit. A canal that has no real envelope, folds or touches itself is refused.
    """
    radii, exact = _checked_radii(radii), choice(method, METHODS, "method") == "exact"
    route = Route(spine, None, tolerance, gap)
    if radii.min() == radii.max():
        return route.pipe(float(radii[0]), None, method)
    check_size(2 * radii.max(), route.tolerance)
    route.check(0.0)
    law = RadiusLaw(route.spine, radii, THINNEST)
    fine = min(route.tolerance, RELATIVE_ERROR * law.least) / 2
    spheres = law.spheres(EXACT_DEGREE, fine) if exact else law.spheres(SMOOTH_DEGREE, fine / 100)
    check_canal(spheres, 2 * fine)
    return solid(spheres.origin, skin(spheres, fine, exact))


class Route:
    """A spine with its corners dealt with, and the limit that decides how thick its pipe may be."""

    def __init__(self, spine: Geometry, bend: float | None, tolerance: float, gap: float) -> None:
        self.tolerance = checked_tolerance(tolerance, spine=spine)
        self.spine = _read_spine(spine, 0.0 if bend is None else bend, gap)
        self.safe = _safe_radius(self.spine)

    def radius(self, radius: float | None, fraction: float | None) -> float:
        if (radius is None) == (fraction is None):
            raise InputError(tr("Give the pipe either a radius or a fraction of the safe radius."))
        if fraction is None:
            return at_least(radius, THINNEST, "radius")
        if not 0 < (share := number(fraction, "fraction")) < 1:
            raise InputError(
                tr(
                    "The fraction must be above 0 and below 1, where the pipe touches itself, not {share:g}.",
                    share=share,
                )
            )
        if self.safe.radius == math.inf:
            raise InputError(tr("A straight spine has no safe radius to take a fraction of. Give a radius."))
        self.check(0.0)
        return at_least(share * self.safe.radius, THINNEST, "radius")

    def check(self, radius: float) -> None:
        safe = self.safe
        if not safe.radius:
            raise InputError(tr("{description} Redraw the spine there.", description=safe.description), safe.points)
        if radius >= safe.radius:
            raise InputError(
                tr(
                    "A radius of {radius:.6g} mm is too large. "
                    "{description} Lower the radius, or change the spine there.",
                    radius=radius,
                    description=safe.description,
                ),
                safe.points,
            )

    def pipe(self, radius: float, wall: float | None, method: str) -> Part.Solid:
        exact, tolerance = choice(method, METHODS, "method") == "exact", self.tolerance
        wall = 0.0 if wall is None else at_least(wall, 0.0, "wall thickness")
        if wall and not THINNEST <= wall <= radius - THINNEST:
            raise InputError(
                tr(
                    "The wall must be at least {least:g} mm thick, and thinner than the radius of {radius:.6g} mm, "
                    "not {wall:g} mm.",
                    least=THINNEST,
                    radius=radius,
                    wall=wall,
                )
            )
        self.check(radius)
        check_size(2 * radius, tolerance)
        radii = [radius, radius - wall] if wall else [radius]
        # Surfaces that come close to each other are fitted more tightly, so that the fits do not cross.
        fine = min(tolerance, RELATIVE_ERROR * radii[-1], (wall or math.inf) / 100, (self.safe.radius - radius) / 2)
        return solid(self.spine.origin, *[skin(Spheres.of(self.spine, each), fine, exact) for each in counted(radii)])


def _read_spine(spine: Geometry, bend: float | None, gap: float) -> Spine:
    bend = None if bend is None else at_least(bend, 0.0, "bend radius")
    chain = read_chain(spine, "spine", checked_gap(gap))
    if bend == 0:
        return BallJointed.of(chain)
    return Spine.of(chain if bend is None else with_bends(chain, at_least(bend, THINNEST, "bend radius")))


def _checked_radii(radii: Any) -> Array:
    given = listed(radii, "radii")
    if len(given) < 2:
        raise InputError(tr("The radii must be a list of two or more lengths, not {value}.", value=shown(radii)))
    return np.array([at_least(radius, THINNEST, "radius") for radius in given])


class _Limits(Mapping[str, float]):
    """The radius for each cause: the `settled` one, or else that of its contact, which may have yet to be sought."""

    def __init__(self, contacts: Contacts, settled: Mapping[str, Contact | None]) -> None:
        self._contacts, self._settled = contacts, settled

    def __getitem__(self, cause: str) -> float:
        contact = self._settled.get(cause) or self._contacts[cause]
        return contact.radius if contact else math.inf

    def __iter__(self) -> Iterator[str]:
        return iter(CAUSES)

    def __len__(self) -> int:
        return len(CAUSES)

    def __repr__(self) -> str:
        return repr(dict(self))


def _safe_radius(spine: Spine) -> SafeRadius:
    contacts = Contacts(spine)
    known = dict(contacts.known)
    if isinstance(spine, BallJointed):
        known["corner"] = known["corner"] or leg_limit(spine)
    decision = deciding(known)
    if decision is None:
        return SafeRadius(
            math.inf, None, (), _Limits(contacts, known), tr("The spine is straight, so any radius is safe.")
        )
    cause, contact = decision[0], decision[1].moved(spine.origin)
    points = tuple(map(vector, contact.points[: 1 if cause in LOCAL_CAUSES else 2]))
    limits = _Limits(contacts, known | {cause: contact})
    return SafeRadius(contact.radius, cause, points, limits, _describe(cause, contact, spine), contact)


def _describe(cause: str, contact: Contact, spine: Spine) -> str:
    name, other_name = (spine.names[span] for span in contact.spans)
    place, other_place = map(describe, contact.points)
    if contact.radius > 0:
        first, second = (
            tr("{name} at {place}", name=name, place=place),
            tr("{name} at {place}", name=other_name, place=other_place),
        )
        reason = tr(_REASONS[cause], name=name, place=place, first=first, second=second)
        return tr("The safe radius is {radius:.6g} mm, limited by {reason}.", radius=contact.radius, reason=reason)
    if name == other_name:
        return _describe_fault(cause, contact, spine, tr("{place}, on {name}", place=place, name=name))
    return _describe_fault(
        cause, contact, spine, tr("{place}, between {first} and {second}", place=place, first=name, second=other_name)
    )


def _describe_fault(cause: str, contact: Contact, spine: Spine, place: str) -> str:
    if cause == "corner":
        turn = float(angle(*contact.tangents))
        if turn > math.pi - SMOOTH_JOINT:
            return tr("No radius is safe: the spine has a cusp at {place}.", place=place)
        return tr(
            "No radius is safe: the spine has a sharp corner of {angle:.3g}° at {place}.",
            angle=math.degrees(turn),
            place=place,
        )
    if cause != "curvature":
        return tr("No radius is safe: the spine crosses or touches itself at {place}.", place=place)
    if spine.unbounded.any():
        return tr("No radius is safe: the spine has unbounded curvature from a doubled pole at {place}.", place=place)
    return tr("No radius is safe: the spine has unbounded curvature at {place}.", place=place)
