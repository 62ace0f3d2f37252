"""Reads the operands of a planar tool into regions, each in a centred frame of their common plane."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..errors import AmbiguousDrawing, InputError
from ..geometry.arrays import Array
from ..geometry.regions.filling import closed_by_lines
from ..geometry.regions.nesting import united
from ..geometry.regions.region import Region
from ..geometry.regions.spans import convex_spans, dots
from ..geometry.regions.strokes import outline_and_bars, spurs
from ..geometry.splines.chaining import CONFUSION, end_points, narrowest_opening
from ..geometry.splines.curves import Chain, concatenate
from ..limits import check_distance, check_size
from ..notices import mention
from ..texts import marked, tr
from .drawings import Drawing
from .plane import Plane, planes_of
from .read import read_drawing
from .sources import Geometry, placement

_OVERSHOOTS = marked("An outline overshoots itself at {places}. The small loops that it makes are filled.")
_WEBS = marked(
    "Lines divide an outline into cells at {places}. All count as inside: for a hole, delete the lines to it."
)
_LEFT_OUT = marked("Spurs, lead-ins and other parts without area are left out of the {role}, at {places}.")


@dataclass(frozen=True)
class Operand:
    """A drawing, and the region that it stands for in the frame of a plane.

    The region's open chains begin with the drawing's strokes. The rest were parts of outlines, or are points.
    """

    region: Region
    plane: Plane
    drawing: Drawing
    tolerance: float

    @classmethod
    def of(cls, drawing: Drawing, curves: Chain, plane: Plane, tolerance: float) -> Operand:
        """`curves` are the drawing's chains, end to end."""
        return cls(region_in(drawing, curves, plane, tolerance), plane, drawing, tolerance)

    def closed_up(self) -> Operand:
        """As it is read where an outline is wanted: a stroke that ends on itself makes one."""
        if (drawing := self.drawing.closed_up()) is self.drawing:
            return self
        return self.of(drawing, concatenate(drawing.chains), self.plane, self.tolerance)

    def closed_region(self, role: str) -> Region:
        """The region, for a tool that has no use for open curves. Only those that belong to an outline may go."""
        if (closed := self.closed_up()) is not self:
            return closed.closed_region(role)
        region, strokes = self.region, self.drawing.strokes
        if region.closed.all():
            return region
        if strokes:
            is_spur, lands = spurs(region, len(strokes), max(self.drawing.gap, CONFUSION))
            loose = self.drawing.loose_ends & ~lands
            opening = narrowest_opening(strokes, loose)
            if not opening.is_slip and not is_spur.all():
                opening = narrowest_opening(strokes, loose := loose & ~is_spur.repeat(2))
            if opening.is_slip or not is_spur.all():
                raise AmbiguousDrawing(
                    tr(
                        "The {role} must be closed, but {opening}, at {at}. "
                        "Close it, leave it out, raise Gap tolerance, or use Fill region.",
                        role=tr(role),
                        opening=opening,
                    ),
                    dict.fromkeys(map(tuple, [*opening.places, *end_points(strokes)[loose]])),
                )
        places = region.anchors[~region.closed]
        if not region.closed.any():
            message = tr("The {role} encloses no area, at {at}. Select a closed outline.", role=tr(role))
            raise InputError(message, map(self.plane.point, places))
        mention(_LEFT_OUT, map(self.plane.point, places), role=tr(role))
        return region.only(region.closed)


def read_operands(
    arguments: dict[str, Geometry], tolerance: float, gap: float, as_curves: str = "", with_points: Collection[str] = ()
) -> list[Operand]:
    """`arguments` maps the role of each, as messages name it, to its geometry. The first decides the plane.

    The one in the role `as_curves` has no interior, even where it is closed. Lone points count `with_points`.
    """
    drawings = [read_drawing(geometry, role, gap, role in with_points) for role, geometry in arguments.items()]
    drawings = [drawing.opened() if role == as_curves else drawing for role, drawing in zip(arguments, drawings)]
    drawings = [drawing.with_marks() for drawing in drawings]
    curves = [concatenate(drawing.chains) for drawing in drawings]
    planes = planes_of(curves, placement(next(iter(arguments.values()))), tolerance)
    return [Operand.of(drawing, chain, plane, tolerance) for drawing, chain, plane in zip(drawings, curves, planes)]


def read_as_drawn(
    geometry: Geometry, role: str, tolerance: float, gap: float, close: bool
) -> tuple[Region, Region, Plane]:
    """The loops of an argument, which may cross, and all its curves. With `close`, lines make loops of the strokes.

    Wires run as they were drawn, and faces anticlockwise.
    """
    drawing = read_drawing(geometry, role, gap).closed_up()
    drawing = drawing.bridged().closed_up() if close else drawing
    curves = concatenate(drawing.chains)
    (plane,) = planes_of([curves], placement(geometry), tolerance)
    drawn = _drawn(drawing, curves, plane, tolerance)
    plain, outlines, _ = _without_webs(drawing, drawn, plane, tolerance)
    face = _faces(drawing, len(plain.closed))
    if drawing.faces:
        plain = plain.reversed((face >= 0) & (np.bincount(face + 1, plain.areas()) < 0)[face + 1])
    whole = Region.joined(plain, *outlines)
    loops = whole.only(whole.closed)
    if not (close and drawing.strokes):
        return loops, drawn, plane
    strokes = whole.only(~whole.closed)
    is_spur, lands = spurs(whole, len(strokes.closed), max(gap, CONFUSION))
    is_spur &= ~(lands[::2] & lands[1::2])
    mention(_LEFT_OUT, map(plane.point, strokes.anchors[is_spur]), role=tr(role))
    closed = closed_by_lines(strokes.only(~is_spur))
    return Region.joined(loops, closed), Region.joined(drawn, closed), plane


def region_in(drawing: Drawing, curves: Chain, plane: Plane, tolerance: float) -> Region:
    """A drawing, whose chains are `curves` end to end, in the frame of its plane."""
    drawn, outlines, bars = _without_webs(drawing, _drawn(drawing, curves, plane, tolerance), plane, tolerance)
    mention(_WEBS, [plane.point(each.anchors[0]) for each in bars if len(each.closed)])
    if drawing.points:
        count, points = len(drawing.points), plane.coordinates(end_points(drawing.points)[::2])
        bars.append(Region(dots(points), np.arange(count), np.zeros(count, bool)))
    drawn = Region.joined(drawn, *outlines, *bars)
    face = _faces(drawing, len(drawn.closed))
    try:
        with plane.located():
            region, overshoots = united(drawn, face, np.array(curves.names, object)[drawn.curves.origin], tolerance)
    except AmbiguousDrawing as error:
        slips = opening.slips if (opening := drawing.opening) else ()
        raise AmbiguousDrawing(error.args[0], [*error.points, *slips]) from None
    mention(_OVERSHOOTS, map(plane.point, overshoots))
    return region


def _faces(drawing: Drawing, count: int) -> Array:
    """For each of so many chains, which begin with the drawing's, the number of the face that it bounds, or -1."""
    numbers = [number for number, loops in enumerate(drawing.faces) for _ in loops]
    return np.array(numbers + [-1] * (count - len(numbers)), int)


def _drawn(drawing: Drawing, curves: Chain, plane: Plane, tolerance: float) -> Region:
    """All chains but the points."""
    poles = curves.poles
    check_distance(abs(poles).max(), tolerance)
    check_size((poles.max(axis=(0, 1)) - poles.min(axis=(0, 1))).max(), tolerance)
    spans = convex_spans(plane.coordinates(poles), curves.spans[..., 3], plane.coordinates(curves.centres))
    chains = drawing.curves
    chain = np.arange(len(chains)).repeat(np.array([len(each.spans) for each in chains], int))
    return Region(spans, chain[spans.origin], np.array([each.closed for each in chains], bool))


def _without_webs(
    drawing: Drawing, drawn: Region, plane: Plane, tolerance: float
) -> tuple[Region, list[Region], list[Region]]:
    """The chains that are in no web; and for each web its outline, and the bars between its cells."""
    if not drawing.webs:
        return drawn, [], []
    sizes = [len(web) for web in drawing.webs]
    web = np.arange(-1, len(sizes)).repeat([len(drawn.closed) - sum(sizes), *sizes])
    with plane.located():
        outlines, bars = zip(*[outline_and_bars(drawn.only(web == k), tolerance) for k in range(len(sizes))])
    return drawn.only(web < 0), list(outlines), list(bars)
