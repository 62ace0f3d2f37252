"""The poles that each convolution method needs, as in Figures 29 to 32 of Lee, Kim and Elber 1998."""

from __future__ import annotations

from harness import poles, print_table, timed

# isort: split
from drawing import bezier, ellipse, moved, wavy

import envelope_wb as env
from envelope_wb.geometry.minkowski.methods.approximation import NAMES

PAIRS = {
    "Cubic B-splines": (wavy(1), wavy(2, radius=4)),
    "B-spline, ellipse": (wavy(2), moved(ellipse(3, 1.5), angle=20)),
    "Ellipses": (ellipse(3, 2), moved(ellipse(4, 2), angle=70)),
    "Cubic Béziers": (bezier((0, 0), (4, 6), (6, -6), (10, 1)), bezier((0, 0), (1, -2), (3, 3), (4, 0))),
}

# Beside an angle, the distance tolerance is so coarse that the angle decides.
ACCURACIES = {
    **{f"{tolerance:g} mm": {"tolerance": tolerance} for tolerance in (0.1, 1e-3, 1e-5)},
    **{f"{angle:g}°": {"angle": angle, "tolerance": 1.0} for angle in (5, 0.5)},
}


def row(name: str, accuracy: str) -> list[object]:
    def run(method: str) -> object:
        return env.convolution(*PAIRS[name], method=method, **ACCURACIES[accuracy])

    seconds, _ = timed(lambda: run("best"))
    return [name, accuracy, *(poles(run(method)) for method in NAMES), f"{1000 * seconds:.0f}"]


if __name__ == "__main__":
    rows = (row(name, accuracy) for name in PAIRS for accuracy in ACCURACIES)
    print_table(["Curves", "Tolerance", *NAMES, "best, ms"], rows)
