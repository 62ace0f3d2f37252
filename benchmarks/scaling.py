"""How time and poles grow with the number of letters, with a finer tolerance, and with the size of a net."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import harness

import drawing
import FreeCAD as App
import numpy as np
import Part

import envelope_wb as env


def crumpled(size: int) -> Part.Face:
    """A bicubic sheet on a square net, whose poles stray by more than their spacing, so that it folds all over."""
    net = 10.0 * np.indices((size, size)) + np.random.default_rng(3).normal(0, 12, (2, size, size))
    poles = [[App.Vector(*net[:, i, j], j) for j in range(size)] for i in range(size)]
    multiplicities, knots = [4, *[1] * (size - 4), 4], list(range(size - 2))
    surface = Part.BSplineSurface()
    surface.buildFromPolesMultsKnots(poles, multiplicities, multiplicities, knots, knots, False, False, 3, 3)
    return surface.toShape()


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
    nets = {f"{n} by {n} poles, spans: {(n - 3) ** 2:,}": crumpled(n) for n in (4, 13, 40)}
    yield from series("Envelope", {case: partial(env.envelope, net) for case, net in nets.items()})


def main() -> None:
    harness.print_table(["Job", "Case", "Time", "Poles", "Time over the row above", "Poles over it"], rows())


if __name__ == "__main__":
    main()
