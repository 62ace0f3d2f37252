"""States a shape in OCC's own format.

FreeCAD's Python cannot give an edge its curves on two faces, and sewing and booleans, which could find them, are slow
and fail on tangent faces. But it reads OCC's BREP format, in which the whole topology can be stated as it is.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import Part
from scipy.interpolate import BSpline

from ..geometry.arrays import Array
from ..geometry.pipes.bands import Frame
from ..geometry.splines.chaining import CONFUSION
from ..geometry.surfaces.fitting import DEGREE, Surface

# A tolerance is this many times the greatest gap that was seen, because OCC looks in other places.
MARGIN = 1.5

# A shape within another: whether it keeps its orientation, and its number.
Child = tuple[bool, int]


class Brep:
    """The tables of a BREP file, version 1. Points are given from `origin`, and the last shape is the whole."""

    def __init__(self, origin: Array) -> None:
        self.origin = origin
        self.tables: dict[str, list[str]] = {"Curve2ds": [], "Curves": [], "Surfaces": []}
        self.shapes: list[tuple[str, list[Child]]] = []

    def read(self) -> Part.Shape:
        shape = Part.Shape()
        shape.importBrepFromString(self.text(), False)
        return shape

    def text(self) -> str:
        curves2d, curves, surfaces = ([f"{name} {len(rows)}", *rows] for name, rows in self.tables.items())
        lines = ["CASCADE Topology V1, (c) Matra-Datavision", "Locations 0", *curves2d, *curves]
        lines += ["Polygon3D 0", "PolygonOnTriangulations 0", *surfaces, "Triangulations 0", ""]
        lines.append(f"TShapes {len(self.shapes)}")
        for head, children in self.shapes:  # which the format numbers from the last one back
            lines += [head, "".join(f"{'+' if same else '-'}{len(self.shapes) - k} 0 " for same, k in children) + "*"]
        return "\n".join([*lines, "", "+1 0", ""])

    def vertex(self, point: Array, gap: float) -> int:
        return self.shape(f"Ve\n{self.tolerance(gap)}\n{row(point + self.origin)}\n0 0\n\n0101101", [])

    def tolerance(self, gap: float) -> float:
        return max(CONFUSION, MARGIN * gap + 4 * float(np.spacing(abs(self.origin).max())))

    def enter(self, table: str, entry: str) -> int:
        self.tables[table].append(entry)
        return len(self.tables[table])

    def enter_surface(self, surface: Surface) -> int:
        (u_count, u_knots), (v_count, v_knots) = map(knot_row, surface.knots)
        rows, columns, _ = surface.poles.shape
        sizes = f"{DEGREE} {DEGREE} {rows} {columns} {u_count} {v_count}"
        return self.enter("Surfaces", f"9 0 0 0 0 {sizes} {row(surface.poles)}\n{u_knots}\n{v_knots}")

    def enter_spline(self, table: str, spline: BSpline) -> int:
        count, knots = knot_row(spline.t)
        return self.enter(table, f"7 0 0 {spline.k} {len(spline.c)} {count} {row(spline.c)}\n{knots}")

    def shape(self, head: str, children: list[Child]) -> int:
        self.shapes.append((head, children))
        return len(self.shapes) - 1


def knot_row(sequence: Array) -> tuple[int, str]:
    knots, multiplicities = np.unique(sequence, return_counts=True)
    return len(knots), " ".join(f"{knot!r} {count}" for knot, count in zip(knots.tolist(), multiplicities.tolist()))


def frame_row(frame: Frame, shift: Array | float = 0.0) -> str:
    return row([frame.origin + shift, *frame.axes[[2, 0, 1]]])


def row(numbers: Iterable[Any]) -> str:
    return " ".join(map(repr, np.ravel(np.asarray(numbers, float)).tolist()))
