"""The macro functions for pipes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType

import FreeCAD as App
import numpy as np
import Part

from ..errors import describe
from ..geometry.pipes.radius import deciding, radius_limits
from ..geometry.pipes.search import Contact
from ..geometry.pipes.spine import SMOOTH_JOINT, Spine
from ..geometry.pipes.vectors import angle, unit
from ..shapes.markers import spoked_circle, vector
from ..shapes.read import read_chain
from ..shapes.sources import Geometry
from .options import GAP, checked_gap

CAUSES = ("curvature", "body-body", "end-body", "end-end", "corner")
LOCAL_CAUSES = ("curvature", "corner")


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


def safe_radius(spine: Geometry, *, gap: float = GAP) -> SafeRadius:
    """The largest radius up to which a pipe with flat ends around `spine` does not intersect itself.

    `spine` is one open or closed chain of edges, joined across gaps up to `gap`. The radius is never above the true
    one, and within 1e-6 of it, relatively.
    """
    curve = Spine.of(read_chain(spine, "spine", checked_gap(gap)))
    contacts = radius_limits(curve)
    limits = {cause: contact.radius if (contact := contacts[cause]) else math.inf for cause in CAUSES}
    decision = deciding(contacts)
    if decision is None:
        return SafeRadius(math.inf, None, (), MappingProxyType(limits), "The spine is straight, so any radius is safe.")
    cause, contact = decision
    contact = replace(contact, points=contact.points + curve.origin, touch=contact.touch + curve.origin)
    limits[cause] = contact.radius
    points = tuple(map(vector, contact.points[: 1 if cause in LOCAL_CAUSES else 2]))
    description = _describe(cause, contact, curve)
    return SafeRadius(contact.radius, cause, points, MappingProxyType(limits), description, contact)


def _describe(cause: str, contact: Contact, spine: Spine) -> str:
    name, other_name = (spine.names[span] for span in contact.spans)
    place, other_place = map(describe, contact.points)
    if contact.radius > 0:
        first, second = f"{name} at {place}", f"{other_name} at {other_place}"
        reason = {
            "curvature": f"the curvature of {first}",
            "body-body": f"the pipe touching itself, between {first} and {second}",
            "end-body": f"the end on {first} touching the pipe around {second}",
            "end-end": f"the two ends touching, on {first} and {second}",
        }[cause]
        return f"The safe radius is {contact.radius:.6g} mm, limited by {reason}."
    where = f"at {place}, " + (f"on {name}" if name == other_name else f"between {name} and {other_name}")
    if cause == "corner":
        turn = float(angle(*contact.tangents))
        fault = "has a cusp" if turn > math.pi - SMOOTH_JOINT else f"has a sharp corner of {math.degrees(turn):.3g}°"
    elif cause == "curvature":
        fault = "has unbounded curvature" + (" from a doubled pole" if spine.unbounded.any() else "")
    else:
        fault = "crosses or touches itself"
    return f"No radius is safe: the spine {fault} {where}."
