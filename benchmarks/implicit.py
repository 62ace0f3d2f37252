"""The side of a million points near a curve, by an implicit spline and by asking OCC for each."""

from __future__ import annotations

from functools import partial

import harness

import drawing
import FreeCAD as App
import numpy as np
import Part

import envelope_wb as env

POINTS = 1_000_000
ASKED = 1_000

# The points are scattered this share of the curve's size to either side of it.
SCATTER = 0.005


def near(wire: Part.Wire) -> np.ndarray:
    rng = np.random.default_rng(0)
    on_curve = np.array([(p.x, p.y) for p in wire.discretize(20_000)])
    return (rng.choice(on_curve, POINTS) + SCATTER * wire.BoundBox.DiagonalLength * rng.uniform(-1, 1, (POINTS, 2))).T


def row(name: str, wire: Part.Wire) -> list[object]:
    build_time, form = harness.timed(partial(env.implicit_spline, wire))
    (x, y), face, box = near(wire), drawing.face(wire), wire.BoundBox
    our_time, sides = harness.timed(partial(form.side, x, y))
    asked = [App.Vector(*point) for point in zip(x[:ASKED], y[:ASKED])]
    their_time, inside = harness.timed(lambda: [face.isInside(point, 1e-7, True) for point in asked])
    clear = abs(form(x[:ASKED], y[:ASKED])) > 2 * form.tolerance
    assert ((sides[:ASKED] < 0) == inside)[clear].all()
    grid = np.meshgrid(np.linspace(box.XMin, box.XMax, 1000), np.linspace(box.YMin, box.YMax, 1000))
    grid_time, _ = harness.timed(partial(form.side, *grid))
    ratio = their_time / ASKED / (our_time / POINTS)
    times = [f"{1e3 * each:.0f} ms" for each in (build_time, our_time, grid_time)]
    return [name, len(form.pieces), *times, f"{1e6 * their_time / ASKED:.0f} µs", f"{ratio:.0f}"]


def main() -> None:
    curves = {
        "Ellipse": drawing.ellipse(30, 10),
        "Spline of 11 points": drawing.wavy(3),
        "Spline of 31 points": drawing.wavy(2, 100, 31),
        "Letter S": drawing.letters("S").Faces[0].OuterWire,
    }
    harness.print_table(
        [
            "Curve",
            "Pieces",
            "Building",
            "A million points near it",
            "A million in its box",
            "OCC, a point",
            "Its time over ours",
        ],
        (row(name, wire) for name, wire in curves.items()),
    )


if __name__ == "__main__":
    main()
