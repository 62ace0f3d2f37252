"""Approximate implicitization of curves and of envelopes, after Schulz and Jüttler."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import InputError, describe
from ..geometry.arrays import Array
from ..geometry.families.envelope import middle
from ..geometry.families.jacobian import ROUNDING
from ..geometry.implicit import envelopes, whole
from ..geometry.implicit.dokken import METHODS
from ..geometry.implicit.storage import MAX_DEGREE
from ..limits import listed, shown
from ..notices import tell
from ..shapes.families import read_family
from ..shapes.plane import Plane
from ..shapes.sources import Geometry
from ..texts import tr
from . import options
from .implicit_forms import GAP_IN_ZERO_SET, ImplicitForm, read_planar_curve
from .options import GAP, TOLERANCE

# Higher degrees save few pieces of an envelope, and their work grows with the eighth power of the degree.
MAX_PIECE_DEGREE = 6
MAX_COUPLING = 8

# At this depth a branch has some hundred pieces on each patch.
MAX_DEPTH = 8

# Far more points than any degree can pass through, unless they lie on the curve.
MAX_POINTS = 1000


def implicitize(
    curve: Geometry,
    degree: int,
    *,
    method: str = "dokken",
    through: Iterable[Any] = (),
    through_ends: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> ImplicitForm:
    """One polynomial, of this degree at most, whose zero set follows a planar curve of any number of edges.

    `method` is "dokken" or "weak". The zero set passes exactly through the points `through`, each in space or (x, y) in
    the curve's plane, and with `through_ends` through the ends of the curve. The degree decides how close it comes,
    and `error` tells: `tolerance` is only that of `shape()`.
    """
    degree, method = options.count(degree, MAX_DEGREE, "degree"), options.choice(method, METHODS, "method")
    tolerance = options.checked_tolerance(tolerance, curve=curve)
    chain, plane = read_planar_curve(curve, tolerance, options.checked_gap(gap))
    flat = whole.PlaneCurve(plane.coordinates(chain.poles), chain.spans[..., 3], chain.closed)
    points = _in_plane(through, plane, tolerance)
    if options.flag(through_ends, "through_ends"):
        points = np.append(flat.poles[[0, -1], [0, -1]], points)
    with plane.located():
        found = whole.implicitize(flat, degree, method, points, ROUNDING * float(abs(chain.poles).max()))
    if not found.connected:
        tell(tr(GAP_IN_ZERO_SET))
        tell(tr("Try another degree, or an implicit spline."))
    for place in found.stray:
        tell(_stray_branch(found.clearance, describe(plane.point(place))))
    return ImplicitForm(found.function, plane, tolerance, found.error, algebraic_bound=found.bound)


def implicit_envelope(
    family: Geometry,
    degree: int,
    *,
    coupling: int | tuple[int, int] | None = None,
    depth: int = 0,
    band: float = 0.0,
    tolerance: float = TOLERANCE,
) -> ImplicitForm:
    """The envelope of a family of curves, seen along Z, as pieces of algebraic curves of this degree at most.

    `family` is what `envelope` takes. `coupling` is the degree of the coupling functions, or their degrees in u and v,
    and by default `degree`. Each patch is quartered at least `depth` times. Each domain is widened by `band` on both
    sides. The function is negative on the side of the envelope on which the family lies.
    """
    degree = options.count(degree, MAX_PIECE_DEGREE, "degree")
    tolerance = options.checked_tolerance(tolerance, family=family)
    depth, band = options.count(depth, MAX_DEPTH, "depth", least=0), options.at_least(band, 0.0, "band")
    demands = envelopes.Demands(degree, _bidegree(degree if coupling is None else coupling), depth, tolerance, band)
    sheets = read_family(family, "family", GAP)
    centre = middle(sheets)
    plane = Plane.xy(centre)
    with plane.located():
        function, error = envelopes.implicit_envelope(sheets, centre, demands)
    return ImplicitForm(function, plane, tolerance, error, band=band or None)


def _bidegree(coupling: Any) -> tuple[int, int]:
    pair = coupling if isinstance(coupling, tuple | list) and len(coupling) == 2 else (coupling, coupling)
    in_u, in_v = (options.count(each, MAX_COUPLING, "degree of the coupling function", least=0) for each in pair)
    return in_u, in_v


def _stray_branch(clearance: float | None, place: str) -> str:
    if clearance:
        return tr(
            "Another branch of the zero set comes within {clearance:.3g} mm of the curve, at {place}. "
            "Beyond it the sign does not tell the side. Try another degree, or an implicit spline.",
            clearance=clearance,
            place=place,
        )
    return tr(
        "Another branch of the zero set crosses the curve, at {place}. Beyond it the sign does not tell the side. "
        "Try another degree, or an implicit spline.",
        place=place,
    )


def _in_plane(through: Any, plane: Plane, tolerance: float) -> Array:
    """The points in the centred frame. Two numbers are the x and y that the function takes."""
    if isinstance(through, str) or not isinstance(through, Iterable):
        raise InputError(tr("The points to pass through must be a list of points, not {value}.", value=shown(through)))
    given = listed(through, "points to pass through", MAX_POINTS)
    points = np.array([options.point(point, "point to pass through") for point in given]).reshape(-1, 3)
    level = plane.normal * (plane.origin @ plane.normal)
    in_space = np.array([len(point) == 3 for point in given], bool)
    points = np.where(in_space[:, None], points, level + points[:, :2] @ [plane.x, plane.y])
    heights = abs((points - plane.origin) @ plane.normal)
    if (heights > tolerance).any():
        raise InputError(
            tr(
                "A point to pass through lies {height:.3g} mm off the curve's plane, at {at}. Move it into that.",
                height=heights.max(),
            ),
            points[[heights.argmax()]],
        )
    return plane.coordinates(points)
