"""A swept region beside the way to get one without Envelope: fusing copies of the profile."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import sin

import harness

import drawing
import FreeCAD as App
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


if __name__ == "__main__":
    main()
