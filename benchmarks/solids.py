"""Pipes and canals: time, faces, and the error of the volume that OCC measures."""

from __future__ import annotations

import math
import pipes
from functools import partial

import harness

import FreeCAD as App
import numpy as np
import Part

import envelope_wb as env


def cell(spine: Part.Shape, method: str, **options: float) -> str:
    seconds, solid = harness.timed(partial(env.pipe, spine, 1, method=method, **options))
    text = f"{1e3 * seconds:.0f} ms, {len(solid.Faces)} faces"
    if len(spine.Edges) > 1:
        return text
    knots = spine.Curve.getKnots()
    length = sum(spine.Curve.length(low, high, 1e-10) for low, high in zip(knots, knots[1:]))
    return f"{text}, {abs(solid.Volume / (math.pi * length) - 1):.0e}"


def main() -> None:
    t = np.linspace(0, 1, 1000)
    route = Part.makePolygon([App.Vector(*p) for p in np.random.default_rng(0).uniform(-300, 300, (12, 3))])
    spines = [
        ("Open spline through 12 points", pipes.hose(0, False), {}),
        ("The same, closed", pipes.hose(0, True), {}),
        ("The same, open, to 1e-6 mm", pipes.hose(0, False), {"tolerance": 1e-6}),
        ("Polyline with 10 ball joints", route, {}),
        ("The same with bends", route, {"bend": 3}),
        ("Helix of 50 turns, 1,000 spans", pipes.coil(50), {}),
        ("Spline through 1,000 points", pipes.spline(np.c_[500 * t, 40 * np.sin(30 * t), 30 * np.cos(17 * t)]), {}),
    ]
    methods = ("fitted", "exact")
    rows = [[name, *(cell(spine, method, **options) for method in methods)] for name, spine, options in spines]
    canals = [harness.timed(partial(env.canal, pipes.hose(0, False), [1, 3, 2], method=m)) for m in methods]
    rows.append(["Canal on the open spline", *(f"{1e3 * time:.0f} ms, {len(s.Faces)} faces" for time, s in canals)])
    harness.print_table(["Spine", "Fitted", "Exact"], rows)


if __name__ == "__main__":
    main()
