"""The macro functions for the room around spines: between several of them, and for a polyline in place of one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import FreeCAD as App
import numpy as np
import Part

from ..checkpoints import counted
from ..errors import InputError, ToleranceError, describe
from ..geometry.pipes import polyline
from ..geometry.pipes.balls import BallJointed
from ..geometry.pipes.bends import with_bends
from ..geometry.pipes.bundle import Bundle
from ..geometry.pipes.clearance import Gap, narrowest_gap
from ..geometry.pipes.limits import NEIGHBOUR, Limit, Limits
from ..geometry.pipes.profile import profile
from ..geometry.pipes.spine import Spine
from ..geometry.pipes.vectors import length
from ..geometry.splines.chaining import chain
from ..geometry.splines.curves import Chain
from ..limits import MOST_VALUES, listed, shown
from ..shapes.markers import SHORTEST, vector
from ..shapes.read import read_chain, read_edges
from ..shapes.sources import Geometry
from ..texts import marked, tr
from .options import GAP, TOLERANCE, at_least, checked_gap, checked_tolerance
from .pipes import LOCAL_CAUSES, THINNEST, SafeRadius

_REASONS = {
    NEIGHBOUR: marked("{first} touching {second}"),
    "curvature": marked("the curvature of {first}"),
    "corner": marked("the ball joints at both ends of {first}"),
    "body-body": marked("one pipe touching itself, between {first} and {second}"),
    "end-body": marked("the end on {first} touching its own pipe around {second}"),
    "end-end": marked("the two ends of one pipe touching, on {first} and {second}"),
}


@dataclass(frozen=True)
class RadiusProfile:
    """The largest radius at stations along a spine, for each cause. `math.inf` means no limit.

    `points` are the stations, and `distances` are measured from the start of the spine, which is on the edge `name`.
    """

    name: str
    distances: tuple[float, ...]
    points: tuple[App.Vector, ...]
    bends: tuple[float, ...]
    itself: tuple[float, ...]
    neighbours: tuple[float, ...]


@dataclass(frozen=True)
class BundleClearance:
    """How thick the pipes around several spines may be, and what room they leave. Spines are numbered from 0.

    Pipes thinner than `radius` touch neither themselves nor each other. `cause` is "neighbour" or a cause of
    `SafeRadius`, `pair` numbers the spines concerned, which may be one, and `points` lie on them. `radius` is the least
    of `neighbour_radius` and the `safe_radii` of the spines alone.

    The rest is None or empty unless radii were given. `clearance` is the least distance between two of the solid pipes,
    and negative if they overlap; it runs between `clearance_points`. The pipes `fit` if nothing touches.
    """

    radius: float
    cause: str | None
    pair: tuple[int, int] | None
    points: tuple[App.Vector, ...]
    neighbour_radius: float
    safe_radii: tuple[float, ...]
    clearance: float | None
    clearance_pair: tuple[int, int] | None
    clearance_points: tuple[App.Vector, ...]
    fit: bool | None
    along: int
    description: str
    _limits: Limits = field(repr=False, compare=False)

    def profile(self, number: int | None = None) -> RadiusProfile:
        """Where bends, its own other parts and its neighbours restrict the radius of a spine: by default, `along`."""
        number = self.along if number is None else _checked_number(number, len(self.safe_radii))
        distances, points, *radii = profile(self._limits.bundle, number, self._limits.places)
        name = self._limits.bundle.spines[number].names[0]
        return RadiusProfile(
            name, tuple(distances.tolist()), tuple(map(vector, points)), *(tuple(r.tolist()) for r in radii)
        )

    def shape(self) -> Part.Compound:
        """A marker: what limits the radius, as for a `SafeRadius`, and a line across the clearance."""
        limit = self._limits.deciding
        marks = SafeRadius(self.radius, self.cause, self.points, {}, "", limit and limit.contact).shape().childShapes()
        if (ends := self.clearance_points) and ends[0].distanceToPoint(ends[1]) > SHORTEST:
            marks.append(Part.makeLine(*ends))
        return Part.Compound(marks + [Part.Vertex(end) for end in ends])


def bundle_clearance(
    spines: Geometry,
    *,
    radii: float | Iterable[float] | None = None,
    bend: float | None = None,
    along: int | None = None,
    gap: float = GAP,
) -> BundleClearance:
    """The largest common radius of pipes around `spines`, and the clearance that given `radii` leave.

    Each chain of edges is a spine, in the order of their first edges. `radii` is one for all, or one for each. As in
    `pipe`, ends are flat, and corners get bends of radius `bend`, or else ball joints. The radius and the clearance are
    never above the true ones. `along` is the spine to profile, in place of the one that limits the radius.
    """
    bend = 0.0 if bend is None else at_least(bend, 0.0, "bend radius")
    chains = chain(read_edges(spines, "bundle"), checked_gap(gap))
    if not chains:
        raise InputError(tr("The bundle has no edge of any length. Select the spines: edges, wires or sketches."))
    given = None if radii is None else _checked_radii(radii, len(chains))
    along = None if along is None else _checked_number(along, len(chains))
    limits = Limits.of(Bundle.of([_with_corners_eased(each, bend) for each in counted(chains)]))
    limit, safe_radii = limits.deciding, tuple(map(_radius, limits.own))
    sentences = [_describe_limit(limit, limits.bundle)]
    narrowest, clearance, fit = None, None, None
    if given:
        narrowest = narrowest_gap(limits.bundle, given)
        clearance = narrowest.width if narrowest else math.inf
        too_thick = [(radius, own) for radius, own in zip(given, limits.own) if own and radius >= own.contact.radius]
        fit = clearance > 0 and not too_thick
        sentences += [_describe_gap(narrowest)] if narrowest else []
        sentences += [_describe_excess(radius, own, limits.bundle) for radius, own in too_thick[:1]]
    return BundleClearance(
        radius=_radius(limit),
        cause=limit and limit.cause,
        pair=limit and limit.pair,
        points=tuple(map(vector, limit.contact.points[: 1 if limit.cause in LOCAL_CAUSES else 2])) if limit else (),
        neighbour_radius=_radius(limits.neighbour),
        safe_radii=safe_radii,
        clearance=clearance,
        clearance_pair=narrowest.pair if narrowest else None,
        clearance_points=tuple(map(vector, narrowest.points)) if narrowest else (),
        fit=fit,
        along=(limit.pair[0] if limit else 0) if along is None else along,
        description=" ".join(sentences),
        _limits=limits,
    )


def isotopic_polyline(spine: Geometry, *, tolerance: float = TOLERANCE, gap: float = GAP) -> Part.Wire:
    """A wire of few straight segments within `tolerance` of `spine`, and of its knot type however coarse that is.

    Its vertices lie on the spine, and it stays inside the spine's safe pipe. Ends and sharp corners are kept.
    """
    tolerance = checked_tolerance(tolerance, spine=spine)
    vertices = polyline.isotopic_polyline(Spine.of(read_chain(spine, "spine", checked_gap(gap))), tolerance)
    lengths = length(np.diff(vertices, axis=0))
    if lengths.min() <= SHORTEST:
        raise ToleranceError(
            tr(
                "The polyline needs a segment of {length:.2g} mm at {at}, which is too short for an edge. "
                "Ease the spine there.",
                length=lengths.min(),
            ),
            [vertices[lengths.argmin()]],
        )
    return Part.makePolygon([App.Vector(*vertex) for vertex in vertices.tolist()])


def _with_corners_eased(spine: Chain, bend: float) -> Spine:
    return Spine.of(with_bends(spine, at_least(bend, THINNEST, "bend radius"))) if bend else BallJointed.of(spine)


def _checked_number(number: Any, count: int) -> int:
    if isinstance(number, bool) or not isinstance(number, Integral) or not 0 <= int(number) < count:
        raise InputError(
            tr(
                "The bundle has no spine {value}. Its spines are numbered from 0 to {last}.",
                value=shown(number),
                last=count - 1,
            )
        )
    return int(number)


def _checked_radii(radii: Any, count: int) -> Sequence[float]:
    given = listed(radii, "radii", max(count, MOST_VALUES))
    if len(given) not in (1, count):
        raise InputError(
            tr("The bundle has 1 spine and {given} radii. Give one radius for all, or one for each.", given=len(given))
            if count == 1
            else tr(
                "The bundle has {count} spines and {given} radii. Give one radius for all, or one for each.",
                count=count,
                given=len(given),
            )
        )
    return [at_least(radius, THINNEST, "radius") for radius in given] * (count // len(given))


def _radius(limit: Limit | None) -> float:
    return limit.contact.radius if limit else math.inf


def _reason(limit: Limit, bundle: Bundle) -> str:
    places = zip(limit.contact.spans, limit.contact.points)
    first, second = (tr("{name} at {place}", name=bundle.names[span], place=describe(point)) for span, point in places)
    return tr(_REASONS[limit.cause], first=first, second=second)


def _describe_limit(limit: Limit | None, bundle: Bundle) -> str:
    if limit is None:
        return tr("Nothing limits the radius.")
    if limit.contact.radius == 0:
        return tr("No radius is safe, because of {reason}.", reason=_reason(limit, bundle))
    return tr(
        "The largest common radius is {radius:.6g} mm, limited by {reason}.",
        radius=limit.contact.radius,
        reason=_reason(limit, bundle),
    )


def _describe_gap(gap: Gap) -> str:
    (first, second), place = gap.names, describe(gap.points.mean(axis=0))
    if gap.width > 0:
        return tr(
            "The pipes around {first} and {second} clear each other by {width:.4g} mm at {place}.",
            first=first,
            second=second,
            width=gap.width,
            place=place,
        )
    return tr(
        "The pipes around {first} and {second} overlap by {width:.4g} mm at {place}.",
        first=first,
        second=second,
        width=abs(gap.width),
        place=place,
    )


def _describe_excess(radius: float, own: Limit, bundle: Bundle) -> str:
    return tr(
        "A radius of {radius:g} mm is too large: {reason} allows {most:.6g} mm.",
        radius=radius,
        reason=_reason(own, bundle),
        most=own.contact.radius,
    )
