"""How time and poles grow with the letters, points or holes, with a finer tolerance, and with the size of a net."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import harness

import drawing
import FreeCAD as App
import numpy as np
import Part
import shapely

import envelope_wb as env


def crumpled(size: int) -> Part.Face:
    """A bicubic sheet on a square net, whose poles stray by more than their spacing, so that it folds all over."""
    net = 10.0 * np.indices((size, size)) + np.random.default_rng(3).normal(0, 12, (2, size, size))
    poles = [[App.Vector(*net[:, i, j], j) for j in range(size)] for i in range(size)]
    multiplicities, knots = [4, *[1] * (size - 4), 4], list(range(size - 2))
    surface = Part.BSplineSurface()
    surface.buildFromPolesMultsKnots(poles, multiplicities, multiplicities, knots, knots, False, False, 3, 3)
    return surface.toShape()


def traced(count: int, noise: float = 0.0) -> Part.Wire:
    """A polygon of 240 mm across, with lobes and ripples."""
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    reach = 100 + 20 * np.sin(5 * angle) + 5 * np.sin(23 * angle) + np.random.default_rng(0).normal(0, noise, count)
    return drawing.polygon(*zip(reach * np.cos(angle), reach * np.sin(angle)))


def staircase(radius: int) -> Part.Wire:
    """The outline of the pixels of 0.1 mm within a circle of so many."""
    rows = np.arange(-radius, radius)
    widths = np.floor(np.sqrt(radius**2 - (rows + 0.5) ** 2))
    pixels = shapely.union_all(shapely.box(-widths, rows, widths, rows + 1)).simplify(0)
    return drawing.polyline(*(0.1 * np.array(pixels.exterior.coords)))


def perforated(columns: int, rows: int) -> Part.Compound:
    holes = [drawing.circle(1.5, 5 * i, 5 * j) for i in range(columns) for j in range(rows)]
    return Part.Compound([drawing.rectangle(5 * columns + 5, 5 * rows + 5, -5, -5), *holes])


def series(name: str, jobs: dict[str, Callable[[], Part.Shape]]) -> Iterator[list[object]]:
    """A row for each job, with its time and poles over those of the job before."""
    before = None
    for case, job in jobs.items():
        seconds, result = harness.timed(job)
        poles = harness.poles(result)
        growth = [f"{now / then:.1f}" for now, then in zip((seconds, poles), before)] if before else ["", ""]
        yield ["" if before else name, case, harness.duration(seconds), f"{poles:,}", *growth]
        before = seconds, poles


def rows() -> Iterator[list[object]]:
    texts = {f"{10 * n:,} letters": drawing.letters("Envelopes&" * n) for n in (1, 10, 100)}
    yield from series("Offset", {case: partial(env.offset, text, 0.3) for case, text in texts.items()})
    for name, job in {
        "Offset of 10 letters": partial(env.offset, texts["10 letters"], 0.3),
        "Offset of a spline outline": partial(env.offset, drawing.wavy(0), 2),
        "Sum of two spline outlines": partial(env.minkowski_sum, drawing.wavy(0, 20), drawing.wavy(5, 4, 8)),
    }.items():
        yield from series(name, {f"Tolerance {t:g}": partial(job, tolerance=t) for t in (1e-3, 1e-6)})
    for name, noise, job in (
        ("Traced outline, shrunk by 3 mm", 0.0, partial(env.offset, distance=-3)),
        ("The same by 30 mm", 0.0, partial(env.offset, distance=-30)),
        ("With noise of 0.02 mm, grown by 3 mm", 0.02, partial(env.offset, distance=3)),
        ("The same plus an ellipse", 0.02, partial(env.minkowski_sum, tool=drawing.ellipse(3, 1))),
        ("Rest material of a 5 mm cutter", 0.0, partial(env.rest_material, cutter=2.5)),
    ):
        yield from series(name, {f"{n:,} points": partial(job, traced(n, noise)) for n in (2000, 20_000)})
    stairs = {f"{len(each.Edges):,} edges": each for each in map(staircase, (150, 1500))}
    yield from series("Pixels, grown by 3 mm", {case: partial(env.offset, each, 3) for case, each in stairs.items()})
    plates = {f"{100 * rows:,} holes": partial(env.offset, perforated(100, rows), 0.3) for rows in (20, 200)}
    yield from series("Plate, grown by 0.3 mm", plates)
    nets = {f"{n} by {n} poles, spans: {(n - 3) ** 2:,}": crumpled(n) for n in (4, 13, 40)}
    yield from series("Envelope", {case: partial(env.envelope, net) for case, net in nets.items()})


def main() -> None:
    harness.print_table(["Job", "Case", "Time", "Poles", "Time over the row above", "Poles over it"], rows())


if __name__ == "__main__":
    main()
