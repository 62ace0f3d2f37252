"""Reads a geometry argument as a family of curves: faces, or curves that the family passes through."""

from __future__ import annotations

import Part

from ..errors import InputError
from ..geometry.families.lofting import loft
from ..geometry.splines.chaining import chain
from ..geometry.splines.curves import Chain
from ..geometry.splines.surfaces import Sheet
from ..texts import tr
from .read import faceless_parts, read_edges
from .sheets import read_face
from .sources import Geometry, Source, part_of, sources


def read_family(geometry: Geometry, role: str, gap: float) -> list[Sheet]:
    """A sheet for each face of the argument, or else the one through its curves. `role` is its name in messages."""
    found = sources(geometry, role)
    sheets = [read_face(face, face_name(s, k)) for s in found for k, face in enumerate(s.shape.Faces)]
    loose = [part for source in found for part in faceless_parts(source.shape) if part.Edges]
    if sheets and loose:
        raise InputError(
            tr(
                "The {role} mixes faces with edges, such as the one at {at}. Select faces, or else edges.",
                role=tr(role),
            ),
            [vertex.Point for vertex in loose[0].Vertexes[:1]],
        )
    if sheets:
        return sheets
    # Each item of a list is a curve, however its edges are grouped. A shape by itself must hold the whole family.
    items = loose if len(found) == 1 else [source.shape for source in found]
    curves = [curve for item in items for curve in _curves(item, role, gap)]
    if len(curves) < 2:
        raise InputError(
            tr("The {role} needs a face, or at least two curves to pass through. Select them in order.", role=tr(role))
        )
    return [loft(curves)]


def _curves(shape: Part.Shape, role: str, gap: float) -> list[Chain]:
    curves = chain(read_edges(shape, role), gap)
    if not curves:
        raise InputError(
            tr("A curve of the {role} has no length, at {at}. Leave it out.", role=tr(role)), [shape.Vertexes[0].Point]
        )
    return curves


def face_name(source: Source, number: int) -> str:
    return part_of(source.element or f"Face{number + 1}", source.owner)
