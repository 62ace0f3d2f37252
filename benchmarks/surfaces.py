"""The time that the tools on faces take, and the size of what they give."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import cos, sin

import harness

import FreeCAD as App
import Part

import envelope_wb as env


def waves() -> Part.Face:
    surface, steps = Part.BSplineSurface(), range(-10, 11, 4)
    surface.interpolate([[App.Vector(x, y, 2 * sin(x / 4) * cos(y / 5)) for y in steps] for x in steps])
    return surface.toShape()


def row(name: str, call: Callable[[], Part.Shape]) -> list[object]:
    seconds, shape = harness.timed(call)
    return [name, f"{1e3 * seconds:.0f} ms", len(shape.childShapes())]


def main() -> None:
    spline, torus, sphere = waves(), Part.makeTorus(10, 3), Part.makeSphere(10)
    pierced = spline.cut(Part.makeCylinder(3, 40, App.Vector(2, 1, -20)))
    path = Part.BSplineCurve()
    path.interpolate([App.Vector(*p) for p in ((0, 0, 0), (15, 8, 3), (30, -4, 10), (45, 5, 4), (60, 0, -5))])
    carried = partial(env.face_envelope, motion=path.toShape())
    cases = {
        "Silhouette of a torus": partial(env.silhouette, torus, (1, 0, 0.4)),
        "Circle family of a torus": partial(env.circle_family_envelope, torus),
        "Both offsets of a spline of 6 × 6 poles": partial(env.sphere_envelope, spline, 1),
        "The same with a hole": partial(env.sphere_envelope, pierced, 1),
        "Caustic of a sphere": partial(env.caustic_surface, sphere, direction=(0, 0, -1), side="back"),
        "Focal surface of the spline, clipped": partial(env.focal_surface, spline, reach=15),
        "Caustic of the spline, clipped": partial(env.caustic_surface, spline, direction=(0.3, 0.1, -1)),
        "A sphere carried along a spline": partial(carried, Part.makeSphere(3)),
        "The same to 1e-6": partial(carried, Part.makeSphere(3), tolerance=1e-6),
        "A torus, with its edge of regression": partial(carried, Part.makeTorus(4, 1)),
        "A cylinder with its ends, likewise": partial(carried, Part.makeCylinder(2, 5)),
    }
    harness.print_table(["Case", "Time", "Faces and edges"], (row(*case) for case in cases.items()))


if __name__ == "__main__":
    main()
