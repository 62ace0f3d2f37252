"""The envelope of a family of curves as a piecewise algebraic curve (Schulz and Jüttler 2010, section 5)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...checkpoints import checkpoint, counted
from ...errors import InputError, ToleranceError
from ...texts import tr
from ..arrays import TINY, Array, dot, marked, unit, xy
from ..families.clipping import clipped
from ..families.jacobian import Family
from ..splines import tensors
from ..splines.nearby import close_pairs
from ..splines.roots import sign_changes, solve_rising
from ..splines.surfaces import Sheet
from .coupled import Boxes, coupled, matrix_size
from .folds import Folds, cut_at_cusps, isolated
from .piecewise import Piecewise
from .polynomials import Polynomials, dimension
from .reduced import reduced_domains
from .storage import MAX_PIECES

# Shares of the tolerance. The pieces get the first, which leaves room for sampling and for fitting edges to them.
# Ends within the second are one vertex, so that no piece is much shorter. Boxes below the third are points.
PIECE_SHARE = 0.7
WELD = 1 / 6
SPECK = 1 / 100

# Ends are gathered on a grid with this many cells to the reach of a weld.
CELLS = 16

# A piece is compared with the envelope at these parameters: three or more on each lobe of a cubic's error.
CHECKS = np.linspace(0, 1, 33)

# A course has this many points. Outside the domains the distance is taken from it, and is out by 1/64 of a piece's bow.
STOPS = 9

# The box that a piece is coupled on is the one round its arc, with a margin, and no thinner than this for its length.
BOX_MARGIN = 0.02
BOX_ASPECT = 0.25

# Across its domain the slope of a piece stays above this share of the greatest. That keeps other branches away.
EVEN_SLOPE = 0.25

# An arc within this many times the rounding of a pole of a line or a circle is that line or circle.
EXACT = 1e3

# Each halving at least halves the error, and this many take a kilometre to the finest tolerance.
MAX_HALVINGS = 40

# Pieces are fitted in blocks of about this many numbers (16 MB).
BLOCK = 2_000_000


@dataclass(frozen=True)
class Demands:
    """The `degree` of the pieces, the bidegree of their `coupling` functions, and how far their domains reach."""

    degree: int
    coupling: tuple[int, int]
    depth: int
    tolerance: float
    band: float = 0.0


class _Pieces(NamedTuple):
    triangles: Array
    coefficients: Array
    domains: Array
    courses: Array
    errors: Array


def implicit_envelope(sheets: Sequence[Sheet], centre: complex, demands: Demands) -> tuple[Piecewise, float]:
    """A function that is zero on the envelope and negative on the side of the family, and its measured error.

    It works in the frame with its origin at `centre`.
    """
    families = [Family.of(sheet, centre) for sheet in sheets]
    folds = [_folds(family, demands) for family in counted(families)]
    joined = _joined(families, folds, WELD * demands.tolerance)
    found = [pieces for family, arcs in zip(counted(families), joined) for pieces in _refined(family, *arcs, demands)]
    if not any(len(pieces.errors) for pieces in found):
        raise InputError(
            tr("This family has no envelope but points: seen along Z, it never folds over. Select another.")
        )
    triangles, coefficients, domains, courses, errors = map(np.concatenate, zip(*found))
    return Piecewise(Polynomials(triangles, coefficients), domains, courses), float(errors.max())


def _folds(family: Family, demands: Demands) -> Folds:
    if family.edge_on.any():
        raise InputError(
            tr(
                "Seen along Z, the family is edge-on around {at}, so that its envelope there has no side. "
                "Leave that face out, or tilt it slightly."
            ),
            family.origin[family.edge_on],
        )
    folds = isolated(family, demands.depth, SPECK * demands.tolerance)
    if family.sheet.trim:
        folds, _ = clipped(folds, family.sheet.trim)
    return cut_at_cusps(family, folds, SPECK * demands.tolerance)


def _joined(families: Sequence[Family], folds: Sequence[Folds], reach: float) -> list[tuple[Folds, Array]]:
    """Each family's arcs, with the vertices (n, 2) at which their images end. Neighbours share these to the last bit.

    Of arcs with the same image, such as the border of two patches, one is kept.
    """
    points = np.vstack([arcs.images(family, np.linspace(0, 1, 3))[1] for family, arcs in zip(families, folds)])
    vertices = _welded(points[:, ::2].ravel(), reach).reshape(-1, 2)
    proper = np.flatnonzero(vertices[:, 0] != vertices[:, 1])
    earlier, later = (proper[k] for k in close_pairs(xy(points[proper, 1]), reach))
    twins = (np.sort(vertices[earlier]) == np.sort(vertices[later])).all(axis=1)
    bounds = np.cumsum([len(arcs) for arcs in folds])[:-1]
    kept = np.split(~marked(len(points), later[twins]), bounds)
    return [(arcs[keep], ends[keep]) for arcs, ends, keep in zip(folds, np.split(vertices, bounds), kept)]


def _welded(points: Array, reach: float) -> Array:
    """Each point moved to a leader within reach, where no two leaders are. Unlike clusters, this cannot drift."""
    # Towards a singular point ends crowd by the thousand. One stands for all those in a cell far below the reach.
    _, first, cell = np.unique(np.round(points * (CELLS / reach)), return_index=True, return_inverse=True)
    points = points[first]
    earlier, later = close_pairs(xy(points), reach)
    leader = np.arange(len(points))
    while len(earlier):
        leads = ~marked(len(points), later)[earlier]
        np.minimum.at(leader, later[leads], earlier[leads])
        undecided = (leader[earlier] == earlier) & (leader[later] == later)
        earlier, later = earlier[undecided], later[undecided]
    return points[leader[cell]]


def _refined(family: Family, folds: Folds, ends: Array, demands: Demands) -> Iterator[_Pieces]:
    """Pieces that meet the tolerance. An arc that has none is halved, and one that maps to a point is left out."""
    limit, count = PIECE_SHARE * demands.tolerance, 0
    block = 1 + BLOCK // (
        matrix_size(demands.degree, demands.coupling) + family.jacobian[0].size * sum(family.net.shape[1:3])
    )
    for _ in range(MAX_HALVINGS):
        places, points = folds.images(family, CHECKS)
        settled = (ends[:, 0] == ends[:, 1]) & (abs(points - ends[:, :1]).max(axis=1) <= limit)
        proper = np.flatnonzero(ends[:, 0] != ends[:, 1])
        for first in range(0, len(proper), block):
            checkpoint()
            rows = proper[first : first + block]
            pieces = _fitted(family, folds[rows], places[rows], points[rows], ends[rows], demands)
            settled[rows] = good = pieces.errors <= limit
            count += good.sum()
            yield _Pieces(*(column[good] for column in pieces))
        if settled.all():
            return
        rough = np.flatnonzero(~settled)
        middle = points[rough, len(CHECKS) // 2]
        if count + 2 * len(rough) > MAX_PIECES:
            break
        low = np.tile([0, 0.5], len(rough))
        folds = folds.parts(rough.repeat(2), low, low + 0.5)
        ends = np.column_stack([ends[rough, 0], middle, middle, ends[rough, 1]]).reshape(-1, 2)
    raise ToleranceError(
        tr(
            "The envelope needs more than {most} pieces, or ever smaller ones near {at}. "
            "Raise the tolerance or the degree.",
            most=MAX_PIECES,
        ),
        middle[:1],
    )


def _fitted(family: Family, folds: Folds, places: Array, points: Array, ends: Array, demands: Demands) -> _Pieces:
    """A piece for each arc, whose error is infinite if its zero set does not connect its ends.

    The work is done in the frame of the chord. Lines and circles are taken as they are. Where the degree asked for
    fails, the lower ones have their turn, since what spoils a good fit is mostly a spare factor that comes near.
    """
    start, length, axis = ends[:, :1], abs(ends[:, 1] - ends[:, 0]), unit(ends[:, 1:] - ends[:, :1])
    boxes = Boxes.of(family, folds.patch, *_boxes_around(folds, places)).seen_from(start[:, 0], axis[:, 0])
    points = (points - start) / axis
    domains = reduced_domains(*boxes.embedding(), length, max(demands.tolerance, demands.band))
    triangles = _triangles_around(points, length, demands.tolerance)
    circles, circular = _circles(triangles, points, length, EXACT * family.rounding)

    coefficients, errors = np.zeros((len(ends), dimension(demands.degree))), np.full(len(ends), np.inf)
    courses = np.zeros((len(ends), STOPS), complex)

    def attempt(rows: Array, q: Polynomials) -> None:
        q, connects = _connecting(q, domains[rows])
        rows, q = rows[connects], q[connects]
        courses[rows], errors[rows] = _measured(q, domains[rows], points[rows])
        slope = abs(q.gradients(np.arange(len(q))[:, None], courses[rows])).mean(axis=1)
        coefficients[rows] = _elevated(q.scaled(1 / slope), demands.degree).coefficients

    if demands.degree > 1 and circular.any():
        attempt(np.flatnonzero(circular), circles[circular])
    for degree in range(demands.degree, 0, -1):
        if len(rows := np.flatnonzero(errors > PIECE_SHARE * demands.tolerance)):
            through = np.outer(length[rows], [0j, 1])
            attempt(rows, coupled(boxes[rows], triangles[rows], degree, demands.coupling, through)[0])
    courses = np.hstack([start, start + axis * courses[:, 1:-1], ends[:, 1:]])
    return _Pieces(start + axis * triangles, coefficients, start + axis * domains, courses, errors)


def _circles(triangles: Array, points: Array, length: Array, noise: float) -> tuple[Polynomials, Array]:
    """The circle or line through the ends and the middle of each arc, and marks on the arcs that lie on theirs."""
    middle = points[:, points.shape[1] // 2, None]

    def power(z: Array) -> Array:
        return dot(z, z - length[:, None])

    bend = np.where(abs(middle.imag) > noise, middle.imag / (power(middle) - TINY), 0)

    def height(z: Array) -> Array:
        return z.imag - bend * power(z)

    return Polynomials.interpolating(triangles, 2, height), abs(height(points)).max(axis=1) <= noise


def _boxes_around(folds: Folds, places: Array) -> tuple[Array, Array]:
    """Two corners of a box round each arc, within the box that isolates it. An arc along a border is its own box."""
    low, high = xy(places).min(axis=1), xy(places).max(axis=1)
    longest = (high - low).max(axis=1, keepdims=True)
    margin = np.maximum(BOX_MARGIN * longest, (BOX_ASPECT * longest - (high - low)) / 2) * (folds.uphill != 0)[:, None]
    low, high = np.maximum(low - margin, xy(folds.corner)), np.minimum(high + margin, xy(folds.corner + folds.size))
    return low @ [1, 1j], high @ [1, 1j]


def _triangles_around(points: Array, length: Array, least: float) -> Array:
    """Triangles as flat as the arcs. In a plump one the square of the chord's equation would be a fine fit."""
    floor, height = points.imag.min(axis=1), np.ptp(points.imag, axis=1) + least
    return np.outer(length, [-0.5, 1.5, 0.5]) + 1j * (floor[:, None] + np.outer(height, [0, 0, 2]))


def _connecting(q: Polynomials, domains: Array) -> tuple[Polynomials, Array]:
    """The polynomials made to fall with y, and marks on those whose zero set in their domain is a graph over the chord.

    That is proved on the box round the domain: q falls all through it, and has one sign on its floor and the other on
    its ceiling. So the zero set connects the ends, and has no other branch there.
    """
    floor, ceiling = domains.imag.min(axis=1), domains.imag.max(axis=1)
    values, _ = q.on_boxes(1j * floor, domains.real.max(axis=1) + 0j, 1j * (ceiling - floor))
    sign = np.where(values[:, 0, 0] > 0, 1.0, -1.0)
    values *= sign[:, None, None]
    fall = values[..., :-1] - values[..., 1:]
    falls = tensors.clearance(fall) > EVEN_SLOPE * tensors.largest(fall)
    escapes = np.concatenate([sign_changes(values[..., wall])[0] for wall in (0, -1)])
    return q.scaled(sign), falls & (values[:, 0, -1] < 0) & ~marked(len(q), escapes)


def _measured(q: Polynomials, domains: Array, points: Array) -> tuple[Array, Array]:
    """The course of each zero set, and its distance from the envelope's points.

    Both curves run over the whole chord, so their gap square to it bounds the distance in both directions.
    """
    length = domains.real.max(axis=1, keepdims=True)
    x = np.hstack([np.clip(points.real, 0, length), length * np.linspace(0, 1, STOPS)])
    x[:, 0], x[:, points.shape[1] - 1] = 0, length[:, 0]
    piece, floor, height = np.arange(x.size) // x.shape[1], domains.imag.min(axis=1), np.ptp(domains.imag, axis=1)
    foot = x.ravel() + 1j * floor[piece]

    def depth(k: Array, share: Array) -> tuple[Array, Array]:
        point = foot[k] + 1j * share * height[piece[k]]
        return -q.values(piece[k], point), -q.gradients(piece[k], point).imag * height[piece[k]]

    share = solve_rising(depth, np.zeros(x.size), np.ones(x.size), np.full(x.size, 0.5), precision=1e-8)
    zeros = (foot + 1j * share * height[piece]).reshape(x.shape)
    return zeros[:, -STOPS:], abs(zeros[:, :-STOPS] - points).max(axis=1)


def _elevated(q: Polynomials, degree: int) -> Polynomials:
    return Polynomials.interpolating(q.triangles, degree, lambda z: q.values(np.arange(len(q))[:, None], z))
