"""How time and memory grow with the points of a traced outline, and with the holes of a plate."""

from __future__ import annotations

import resource
from collections.abc import Iterator
from functools import partial

import harness

import drawing
import numpy as np
import Part
import shapely
from scaling import series

import envelope_wb as env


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


def rows() -> Iterator[list[object]]:
    for name, noise, job in (
        ("Traced outline, shrunk by 3 mm", 0.0, partial(env.offset, distance=-3)),
        ("The same by 30 mm", 0.0, partial(env.offset, distance=-30)),
        ("With noise of 0.02 mm, grown by 3 mm", 0.02, partial(env.offset, distance=3)),
        ("The same plus an ellipse", 0.02, partial(env.minkowski_sum, tool=drawing.ellipse(3, 1))),
        ("Rest material, for a radius of 5 mm", 0.0, partial(env.rest_material, cutter=5)),
    ):
        yield from series(name, {f"{n:,} points": partial(job, traced(n, noise)) for n in (2000, 20_000)})
    stairs = {f"{len(each.Edges):,} edges": each for each in map(staircase, (150, 1500))}
    yield from series("Pixels, grown by 3 mm", {case: partial(env.offset, each, 3) for case, each in stairs.items()})
    plates = {f"{100 * rows:,} holes": partial(env.offset, perforated(100, rows), 0.3) for rows in (20, 200)}
    yield from series("Plate, grown by 0.3 mm", plates)


def main() -> None:
    harness.print_table(
        ["Job", "Case", "Time", "Poles", "Time over the row above", "Poles over it", "Peak memory so far"],
        ([*row, f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB"] for row in rows()),
    )


if __name__ == "__main__":
    main()
