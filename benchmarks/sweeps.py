"""A swept region beside the way to get one without Envelope: fusing copies of the profile."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import sin

import harness

import drawing
import FreeCAD as App
import numpy as np
import Part

import envelope_wb as env

COPIES = 200


def swerving(t: float) -> App.Placement:
    return App.Placement(App.Vector(60 * t, 8 * sin(4 * t)), App.Vector(0, 0, 1), 150 * t)


def fused(profile: Part.Face, motion: Callable[[float], App.Placement]) -> Part.Shape:
    first, *others = (profile.transformed(motion(k / (COPIES - 1)).toMatrix()) for k in range(COPIES))
    return first.fuse(others).removeSplitter()


def row(name: str, profile: Part.Face) -> list[object]:
    our_time, ours = harness.timed(partial(env.swept_region, profile, swerving))
    their_time, theirs = harness.timed(partial(fused, profile, swerving))
    return [name, f"{1e3 * our_time:.0f} ms", f"{their_time / our_time:.0f}", len(ours.Edges), len(theirs.Edges)]


def four_bar(count: int, decimals: int) -> list[App.Placement]:
    """The coupler's placements, for links of 30, 90, 70 and 100 mm, in rounded millimetres and degrees."""
    pin = 30 * np.exp(2j * np.pi * np.arange(count) / count)
    reach = abs(100 - pin)
    angle = np.angle(100 - pin) + np.arccos((90**2 + reach**2 - 70**2) / (2 * 90 * reach))
    rows = np.column_stack([pin.real, pin.imag, np.degrees(angle)]).round(decimals)
    return [App.Placement(App.Vector(x, y), App.Vector(0, 0, 1), turn) for x, y, turn in rows]


def key_row(count: int, decimals: int) -> list[object]:
    keys = four_bar(count, decimals)
    bar = drawing.rectangle(100, 12, -5, -6).transformed(keys[0].toMatrix())
    seconds, swept = harness.timed(partial(env.swept_region, bar, env.motions.through(keys, closed=True)))
    return [f"{count:,}", decimals, f"{seconds:.2f} s", f"{1e3 * seconds / count:.2f} ms", len(swept.Edges)]


def main() -> None:
    profiles = {
        "Bar": drawing.rectangle(6, 2, -3, -1),
        "Ellipse": drawing.ellipse(3, 1),
        "Spline": drawing.wavy(0, 2.5, 7),
    }
    harness.print_table(
        ["Profile", "Our time", f"Time of fusing {COPIES} copies over ours", "Our edges", "Its edges"],
        (row(name, drawing.face(wire)) for name, wire in profiles.items()),
    )
    harness.print_table(
        ["Keys", "Decimals", "Time", "For each key", "Edges"],
        (key_row(count, decimals) for decimals in (6, 3) for count in (1000, 10_000)),
    )


if __name__ == "__main__":
    main()
