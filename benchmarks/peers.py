"""How offsets and sums are made without Envelope: by OCC, or on polygons by GEOS and CGAL."""

from __future__ import annotations

import shutil
import subprocess
from math import acos, ceil, pi
from pathlib import Path
from typing import NamedTuple

import harness

import FreeCAD as App
import Part
import shapely
from shapely.geometry.polygon import orient

SOURCE = Path(__file__).with_name("reduced_convolution.cpp")
PROGRAM = harness.ROOT / "build" / SOURCE.stem


class Missing(Exception):
    """A peer cannot be run on this machine."""


class PolygonSum(NamedTuple):
    seconds: float
    corners: int
    area: float


def built_in_offset(shape: Part.Shape, distance: float) -> Part.Shape:
    """What Part 2D Offset does."""
    return shape.makeOffset2D(distance, 0, False, False, len(shape.Faces) > 1)


def shapely_offset(shape: Part.Shape, distance: float, tolerance: float) -> Part.Shape:
    """Flatten, buffer, and rebuild faces. Half of the tolerance goes to flattening, and half to the round joins."""
    polygons = shapely.union_all([_flattened(face, tolerance / 2) for face in shape.Faces])
    steps = ceil(pi / 4 / acos(1 - tolerance / 2 / abs(distance)))
    return Part.Compound([_rebuilt(part) for part in shapely.get_parts(polygons.buffer(distance, quad_segs=steps))])


def cgal_sum(shape: Part.Face, tool: Part.Face, tolerance: float) -> PolygonSum:
    """Each operand is flattened to half the tolerance. The time is CGAL's own, without flattening or transfer."""
    words: list[float] = []
    for face in (shape, tool):
        rings = shapely.get_rings(_flattened(face, tolerance / 2))
        words.append(len(rings))
        for ring in rings:
            corners = shapely.get_coordinates(ring)[:-1]
            words += [len(corners), *corners.ravel().tolist()]
    run = subprocess.run([PROGRAM], input=" ".join(map(str, words)), stdout=subprocess.PIPE, text=True, check=True)
    seconds, count, area = run.stdout.split()
    return PolygonSum(float(seconds), int(count), float(area))


def build_cgal_sum() -> None:
    """Compiles the program that `cgal_sum` runs, unless it is up to date."""
    if PROGRAM.exists() and PROGRAM.stat().st_mtime > SOURCE.stat().st_mtime:
        return
    probe = ["g++", "-E", "-x", "c++", "-include", "CGAL/version.h", "-"]
    if not shutil.which("g++") or subprocess.run(probe, input=b"", capture_output=True).returncode:
        raise Missing("it needs the packages g++ and libcgal-dev")
    PROGRAM.parent.mkdir(exist_ok=True)
    subprocess.run(["g++", "-std=c++17", "-O2", "-DNDEBUG", SOURCE, "-o", PROGRAM, "-lmpfr", "-lgmp"], check=True)


def _flattened(face: Part.Face, deviation: float) -> shapely.Polygon:
    """With its outline anticlockwise, and its holes clockwise."""
    rings = [shapely.Polygon([(p.x, p.y) for p in wire.discretize(Deflection=deviation)[:-1]]) for wire in face.Wires]
    outline, *holes = sorted(rings, key=lambda ring: -ring.area)
    return orient(shapely.Polygon(outline.exterior, [hole.exterior for hole in holes]))


def _rebuilt(polygon: shapely.Polygon) -> Part.Face:
    rings = shapely.get_rings(orient(polygon))
    outline, *holes = (Part.makePolygon([App.Vector(x, y) for x, y in ring.coords]) for ring in rings)
    face = Part.Face(Part.Plane(), outline)
    if holes:
        face.cutHoles(holes)
    return face
