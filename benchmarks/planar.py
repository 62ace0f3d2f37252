"""Offsets beside FreeCAD's own 2D offset, and how they scale."""

from __future__ import annotations

from functools import partial
from statistics import median

import harness

import brute
import drawing
import Part

import envelope_wb as env

FONTS = ("DejaVuSerif.ttf", "DejaVuSans.ttf")


def built_in(shape: Part.Shape, distance: float) -> Part.Shape:
    return shape.makeOffset2D(distance, 0, False, False, len(shape.Faces) > 1)


def is_right(result: Part.Shape, shape: Part.Shape, distance: float) -> bool:
    return result.isValid() and brute.offset_fault(result, shape, distance, 1e-3) is None


def against_built_in(name: str, cases: list[tuple[Part.Shape, float]]) -> list[object]:
    """Ratios are medians over the cases that both get right."""
    seconds, ratios, right = [], [], 0
    for case in cases:
        our_time, ours = harness.timed(partial(env.offset, *case))
        seconds.append(our_time)
        right += is_right(ours, *case)
        try:
            their_time, theirs = harness.timed(partial(built_in, *case))
            if ours.Faces and is_right(theirs, *case):
                ratios.append((their_time / our_time, harness.poles(theirs) / harness.poles(ours)))
        except Exception:  # the built-in fails in many ways, and each counts as not right
            continue
    time_ratio, pole_ratio = (f"{median(column):.1f}" for column in zip(*ratios))
    return [name, f"{right} of {len(cases)}", len(ratios), f"{1e3 * median(seconds):.0f} ms", time_ratio, pole_ratio]


def scaling(name: str, shape: Part.Shape, distance: float, tolerance: float) -> list[object]:
    seconds, result = harness.timed(partial(env.offset, shape, distance, tolerance=tolerance))
    return [name, f"{tolerance:g}", f"{1e3 * seconds:.0f} ms", harness.poles(result)]


def main() -> None:
    letters = [(drawing.letters(c, font=font), d) for font in FONTS for c in "bkGQW4?%" for d in (0.4, -0.15, 1.2)]
    outlines = [(drawing.face(drawing.wavy(seed)), d) for seed in range(10) for d in (0.3, 2, -1)]
    harness.print_table(
        ["Offsets of", "Ours right", "Built-in right", "Our time", "Its time over ours", "Its poles over ours"],
        [against_built_in("Letters", letters), against_built_in("Spline outlines", outlines)],
    )
    print()
    rows = [scaling("A spline outline", drawing.wavy(0), 2, tolerance) for tolerance in (1e-3, 1e-6)]
    rows += [scaling(f"{10 * n} letters", drawing.letters("Envelopes&" * n), 0.3, 1e-3) for n in (1, 10)]
    harness.print_table(["Offset of", "Tolerance", "Time", "Poles"], rows)


if __name__ == "__main__":
    main()
