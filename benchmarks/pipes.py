"""The safe radius beside FreeCAD's own sweep and check, and how it, bundles and polylines scale."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from statistics import median

import harness

import FreeCAD as App
import numpy as np
import Part

import envelope_wb as env


def spline(points: np.ndarray, closed: bool = False) -> Part.Edge:
    curve = Part.BSplineCurve()
    curve.interpolate([App.Vector(*point) for point in points], PeriodicFlag=closed)
    return curve.toShape()


def hose(seed: int, closed: bool) -> Part.Edge:
    """A loop with gentle bends, which the built-in sweeps faster than a tangle."""
    angles = np.linspace(0, 2 * math.pi, 12, endpoint=False)
    loop = np.c_[40 * np.cos(angles), 25 * np.sin(angles), 10 * np.sin(2 * angles)]
    return spline(loop + np.random.default_rng(seed).normal(0, 2, loop.shape), closed)


def tangle(seed: int) -> Part.Edge:
    return spline(np.random.default_rng(seed).uniform(-30, 30, (12, 3)))


def wandering(count: int) -> Part.Edge:
    return spline(np.random.default_rng(0).normal(size=(count, 3)).cumsum(axis=0))


def coil(turns: int, per_turn: int = 20, pitch: float = 3, growth: float = 0, phase: float = 0) -> Part.Edge:
    laps = np.linspace(0, turns, turns * per_turn + 1)
    around = (10 + growth * laps) * np.exp(2j * math.pi * (laps + phase))
    return spline(np.c_[around.real, around.imag, pitch * laps])


def sweep_and_check(spine: Part.Edge, radius: float) -> bool:
    """Part Sweep, then Check Geometry with the Boolean check, without which it sees no self-intersection."""
    start = spine.FirstParameter
    profile = Part.Wire(Part.makeCircle(radius, spine.valueAt(start), spine.tangentAt(start)))
    solid = Part.Wire(spine).makePipeShell([profile], True, False)
    try:
        solid.check(True)
    except ValueError as faults:  # It also objects to joints that are only C0, which we do not hold against it.
        return solid.isValid() and "SelfIntersect" not in str(faults)
    return True


def against_built_in(closed: bool) -> list[object]:
    """The sweep has half the safe radius, so the right answer is yes. Only such answers are compared."""
    ours, theirs, ratios = [], [], []
    spines = [hose(seed, closed) for seed in range(8)]
    for spine in spines:
        our_time, safe = harness.timed(partial(env.safe_radius, spine))
        their_time, passed = harness.timed(partial(sweep_and_check, spine, safe.radius / 2))
        ours.append(our_time)
        if passed:
            theirs.append(their_time)
            ratios.append(their_time / our_time)
    verdict = (
        [harness.duration(median(theirs)), f"{median(ratios):.0f}", f"{min(ratios):.0f}"]
        if ratios
        else ["No answer", "", ""]
    )
    return ["Closed" if closed else "Open", harness.duration(median(ours)), f"{len(ratios)} of {len(spines)}", *verdict]


def scaling(name: str, job: Callable[..., object], make: Callable[[int], object], count: int) -> list[object]:
    small, large = (harness.timed(partial(job, make(each)))[0] for each in (count, 10 * count))
    return [
        name.format(f"{count:,} and {10 * count:,}"),
        harness.duration(small),
        harness.duration(large),
        f"{large / small:.1f}",
    ]


def main() -> None:
    harness.print_table(
        ["12-point splines", "Safe radius", "Built-in right", "Its time", "Its time over ours", "At worst"],
        map(against_built_in, (False, True)),
    )
    print()
    safe, bundle = env.safe_radius, partial(env.bundle_clearance, radii=1)
    rows = [
        ("Safe radius: wandering spline, {} points", safe, wandering, 1000),
        ("Safe radius: helix, {} turns of 20 spans", safe, coil, 50),
        ("Safe radius: flat spiral, {} turns of 100 spans", safe, lambda n: coil(n, 100, 0, 1), 10),
        ("Safe radius: `makeLongHelix`, {} turns", safe, lambda n: Part.makeLongHelix(3, 3 * n, 10, 0), 5),
        ("Safe radius: the same on a cone of 1°", safe, lambda n: Part.makeLongHelix(3, 3 * n, 10, 1), 5),
        (
            "The same, reading all five `limits`",
            lambda s: dict(safe(s).limits),
            lambda n: Part.makeLongHelix(3, 3 * n, 10, 1),
            5,
        ),
        ("Bundle clearance: twisted pair, {} turns", bundle, lambda n: [coil(n, 20, 12, 0, p) for p in (0, 0.5)], 5),
        ("Bundle clearance: {} tangled 12-point splines", bundle, lambda n: list(map(tangle, range(n))), 3),
        ("Isotopic polyline: helix, {} turns", env.isotopic_polyline, coil, 5),
    ]
    harness.print_table(["Job", "Small", "Ten times the spans", "Ratio"], (scaling(*row) for row in rows))


if __name__ == "__main__":
    main()
