"""Offsets and Minkowski sums of planar shapes, and their kin."""

from __future__ import annotations

from dataclasses import replace
from math import copysign
from numbers import Real
from typing import Any

import FreeCAD as App
import numpy as np
import Part

from .. import checkpoints
from ..errors import InputError
from ..formats import keeps_old_edges
from ..geometry.minkowski import offsets, sums
from ..geometry.minkowski.exact_fits import exact_fits as find_exact_fits
from ..geometry.minkowski.joins import CAPS, JOINS, Style
from ..geometry.regions.faces import region_of
from ..geometry.regions.region import Region
from ..geometry.regions.snapping import with_retries
from ..geometry.regions.trimming import Candidates
from ..geometry.splines.fitting import fit
from ..geometry.splines.native import backwards
from ..limits import MOST_PASSES, check_edges
from ..notices import tell
from ..shapes import write
from ..shapes.plane import Plane
from ..shapes.regions import Operand, read_operands
from ..shapes.sources import Geometry, placement, sources
from ..texts import marked, tr
from .operands import mention_slip, operands
from .options import GAP, TOLERANCE, at_least, between, checked_gap, choice, count, flag, number, point
from .output import Output, notice

SIDES = (None, "left", "right")
OUTPUTS = ("faces", "wires", "source", "band")


def offset(
    shape: Geometry,
    distance: float,
    *,
    join: str = "round",
    mitre_limit: float = 4.0,
    cap: str = "round",
    side: str | None = None,
    output: str = "faces",
    passes: int = 1,
    step: float | None = None,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """A planar shape grown by `distance`, or shrunk if that is negative. The compound is empty if nothing is left.

    `join` is "round", "bevel" or "mitre"; a mitre is cut off `mitre_limit` times the distance from its corner.
    An open wire gives its outline, with a "round", "flat" or "square" `cap`. With `side` "left" or "right", any wire
    gives that trimmed side as wires. `output` is "faces", "wires", "source" (faces only if faces came in), or "band"
    for the faces between the shape and its offset. Each of the further `passes` goes `step` beyond the one before, by
    default the distance again, until nothing is left. With `arcs`, tangent arcs take the place of splines.
    """
    style = Style(choice(join, JOINS, "join"), choice(cap, CAPS, "cap"), at_least(mitre_limit, 1, "mitre limit"))
    side, output, form = choice(side, SIDES, "side"), choice(output, OUTPUTS, "output"), Output.of(tolerance, arcs)
    distances = _distances(number(distance, "distance"), count(passes, MOST_PASSES, "number of passes"), step)
    if side:
        source, sense = _sided(shape, form.tolerance, gap), -1.0 if side == "left" else 1.0
    else:
        source, sense = _whole(shape, distances[-1], form.tolerance, gap)
    filled = output == "faces" or (output == "source" and bool(source.drawing.faces))
    region, plane, results, edges = source.region, source.plane, list[Part.Compound](), 0
    for done, depth in enumerate(sense * distance for distance in distances):
        with checkpoints.step(done, len(distances)):
            if output == "band":
                produce = offsets.side_band if side else offsets.band
                result = form.faces(produce(region, depth, form.tolerance, style), plane)
            elif side:
                result = _side(source, depth, style, form)
            else:
                faces = form.faces(offsets.offset(region, depth, form.tolerance, style), plane)
                result = faces if filled else Part.Compound(faces.Wires)
        if not (added := result.countElement("Edge")) and depth:
            break
        results.append(result)
        check_edges(edges := edges + added, "result")
    return notice(
        results[0] if len(results) == 1 else Part.Compound([part for each in results for part in each.childShapes()]),
        marked("Nothing is left of the shape at an offset of {distance:g} mm."),
        distance=distances[0],
    )


def minkowski_sum(
    shape: Geometry,
    tool: Geometry,
    *,
    origin: Any = None,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """All that `tool` covers while its origin visits every point of `shape`, as a compound of faces.

    The origin is the base of the tool's placement, unless `origin` gives another point. Either operand may be open.
    """
    form = Output.of(tolerance, arcs)
    source, rider = operands({"shape": shape, "tool": tool}, form.tolerance, gap)
    plane = source.plane.moved(overhang(rider, tool, origin))
    faces = form.faces(sums.minkowski_sum(source.region, rider.region, form.tolerance), plane)
    return notice(faces, marked("The sum has no area."))


def stroke(
    path: Geometry,
    nib: Any,
    *,
    origin: Any = None,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """The ink that a `nib` leaves while its origin follows `path`. A closed path is followed, not filled.

    The nib is a closed shape, or the width of a round one.
    """
    form, is_width = Output.of(tolerance, arcs), isinstance(nib, (Real, App.Units.Quantity))
    arguments = {"path": path} if is_width else {"path": path, "nib": nib}
    source, *rider = read_operands(arguments, form.tolerance, checked_gap(gap), as_curves="path", with_points=["path"])
    if is_width:
        if origin is not None:
            point(origin, "origin")  # A round nib has no use for it, but a wrong one is a mistake all the same.
        radius = at_least(nib, form.tolerance, "nib's width") / 2
        return form.faces(offsets.offset(source.region, radius, form.tolerance), source.plane)
    plane = source.plane.moved(overhang(rider[0], nib, origin))
    return form.faces(sums.minkowski_sum(source.region, rider[0].closed_region("nib"), form.tolerance), plane)


def minkowski_difference(
    shape: Geometry,
    tool: Geometry,
    *,
    origin: Any = None,
    exact_fits: bool = False,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """The positions of the tool's origin at which `tool` lies inside `shape`, as a compound of faces.

    With `exact_fits`, edges and vertices follow the faces, for the positions at which it fits with no clearance.
    """
    form, exact_fits = Output.of(tolerance, arcs), flag(exact_fits, "exact_fits")
    source, rider = operands({"shape": shape, "tool": tool}, form.tolerance, gap)
    container, plane = source.closed_region("shape"), source.plane.moved(-overhang(rider, tool, origin))
    candidates = sums.minkowski_difference(container, rider.region, form.tolerance)
    result = _positions(candidates, (container.complement(), rider.region) if exact_fits else None, plane, form)
    return notice(result, marked("The tool has no room anywhere inside the shape."))


def no_fit(
    shape: Geometry,
    tool: Geometry,
    *,
    origin: Any = None,
    exact_fits: bool = False,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """The positions of the tool's origin at which `tool` overlaps `shape`, as a compound of faces.

    With `exact_fits`, edges and vertices follow the faces, for the positions among them at which it only touches.
    """
    form, exact_fits = Output.of(tolerance, arcs), flag(exact_fits, "exact_fits")
    source, rider = operands({"shape": shape, "tool": tool}, form.tolerance, gap)
    plane = source.plane.moved(-overhang(rider, tool, origin))
    candidates = sums.no_fit(source.region, rider.region, form.tolerance)
    result = _positions(candidates, (source.region, rider.region) if exact_fits else None, plane, form)
    return notice(result, marked("The positions at which the shapes overlap have no area."))


def morph(
    start: Geometry,
    end: Geometry,
    fraction: float,
    *,
    arcs: bool = False,
    tolerance: float = TOLERANCE,
    gap: float = GAP,
) -> Part.Compound:
    """The shape a `fraction` of the way from `start` to `end`: the sum (1 - fraction) start + fraction end."""
    fraction, form = between(fraction, 0, 1, "fraction"), Output.of(tolerance, arcs)
    first, last = operands({"start shape": start, "end shape": end}, form.tolerance, gap)
    plane = first.plane.moved(fraction * complex(first.plane.coordinates(last.plane.origin)))
    faces = form.faces(sums.morph(first.region, last.region, fraction, form.tolerance), plane)
    return notice(faces, marked("The morph has no area at a fraction of {fraction:g}."), fraction=fraction)


def _distances(first: float, passes: int, step: Any) -> list[float]:
    """A step goes on the way of the first distance. If that is 0, the step's own sign tells."""
    step = first if step is None else number(step, "step")
    if passes > 1 and not step:
        raise InputError(tr("Several passes need a step that is not 0."))
    return [first + k * (copysign(step, first) if first else step) for k in range(passes)]


def _whole(shape: Geometry, distance: float, tolerance: float, gap: float) -> tuple[Operand, float]:
    """What is offset all round, and the factor that turns the user's distance into one outwards."""
    (source,) = operands({"shape": shape}, tolerance, gap)
    if distance >= 0:
        return source, 1.0
    source = source.closed_up()
    has_slip = (opening := source.drawing.opening) and opening.is_slip and not keeps_old_edges()
    if source.region.closed.any() or has_slip:
        return replace(source, region=source.closed_region("shape")), 1.0
    tell(tr("The shape is open, and has no inside to shrink. This is the outline round it."))
    return source, -1.0


def _sided(shape: Geometry, tolerance: float, gap: float) -> Operand:
    """Curves of which one side is offset, even where they end as they start."""
    if faces := [face for source in sources(shape, "shape") for face in source.shape.Faces]:
        raise InputError(
            tr(
                "Only wires and edges have a left and a right side, and the outline through {at} bounds a face. "
                "Choose no side, and give the distance a sign."
            ),
            [vertex.Point for face in faces for vertex in face.Vertexes[:1]],
        )
    (source,) = read_operands({"shape": shape}, tolerance, checked_gap(gap), as_curves="shape")
    mention_slip(source.drawing, "shape")
    return source


def _side(source: Operand, distance: float, style: Style, form: Output) -> Part.Compound:
    """Wires that run the way of the source."""
    with source.plane.located():
        paths = with_retries(
            lambda snap: offsets.side(source.region, distance, form.tolerance, style, snap), form.tolerance
        )
        fitted = fit(paths, form.tolerance, arcs=form.arcs)
    return write.wires([backwards(path) for path in fitted[::-1]] if distance < 0 else fitted, source.plane)


def overhang(rider: Operand, tool: Geometry, origin: Any) -> complex:
    """From a tool's origin to the centre of its frame."""
    handle = np.array(placement(tool).Base) if origin is None else point(origin, "origin")
    return -complex(rider.plane.coordinates(handle))


def _positions(
    candidates: Candidates, touching: tuple[Region, Region] | None, plane: Plane, form: Output
) -> Part.Compound:
    """A region of positions, with the exact fits of an obstacle and a tool if those are given."""
    faces, loops = form.faces_and_loops(candidates, plane)
    if touching is None:
        return faces
    with plane.located():
        paths, points = find_exact_fits(*touching, region_of(loops) if loops else None, form.tolerance)
        edges = write.curves(fit(paths, form.tolerance, arcs=form.arcs), plane)
    return Part.Compound(faces.Faces + edges.Edges + write.vertices(points, plane))
