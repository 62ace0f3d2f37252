"""Times developable strips and their flat patterns, and measures how far their lengths agree."""

from __future__ import annotations

import harness

import FreeCAD as App
import numpy as np
import Part

import envelope_wb as env

V = App.Vector


def spline(*points: tuple[float, float, float]) -> Part.Edge:
    curve = Part.BSplineCurve()
    curve.interpolate([V(*point) for point in points])
    return curve.toShape()


def rails() -> dict[str, tuple[Part.Shape, Part.Shape]]:
    duct = Part.makePolygon([V(30, 20), V(-30, 20), V(-30, -20), V(30, -20), V(30, 20)])
    u = np.linspace(0.1, 0.9, 200)
    return {
        "Two circles, one tilted": (Part.makeCircle(30), Part.makeCircle(15, V(10, 0, 45), V(0.3, 0, 1))),
        "Rectangle to circle": (duct, Part.makeCircle(15, V(10, 0, 45))),
        "Plank, 10 m long": (
            spline((0, 0, 1000), (3000, 1400, 800), (7000, 1800, 700), (10000, 1500, 800)),
            spline((800, 0, 0), (3500, 900, -200), (7000, 1300, -200), (9800, 1100, 0)),
        ),
        "Splines through 200 points": (
            spline(*np.column_stack([100 * u, 20 * np.sin(3 * u), 0 * u])),
            spline(*np.column_stack([100 * u, 14 * np.sin(2.8 * u), 20 + 5 * u * u])),
        ),
    }


def perimeter(face: Part.Face) -> float:
    edges = [edge for edge in face.Edges if not edge.Degenerated for _ in range(1 + edge.isSeam(face))]
    return float(sum(edge.Curve.length(*edge.ParameterRange, 1e-10) for edge in edges))


def row(name: str, a: Part.Shape, b: Part.Shape) -> list[str]:
    making, strip = harness.timed(lambda: env.developable(a, b))
    unrolling, pattern = harness.timed(lambda: env.unroll(strip))
    error = max(abs(perimeter(face) - perimeter(flat)) for face, flat in zip(strip.Faces, pattern.Faces))
    return [name, str(len(strip.Faces)), f"{making * 1e3:.0f} ms", f"{unrolling * 1e3:.0f} ms", f"{error:.0e} mm"]


def main() -> None:
    env.developable(Part.makeCircle(2), Part.makeCircle(1, V(0, 0, 1)))  # The first call imports.
    harness.print_table(
        ["Rails", "Faces", "Strip", "Unrolling", "Error of a perimeter"], [row(k, *ab) for k, ab in rails().items()]
    )


if __name__ == "__main__":
    main()
