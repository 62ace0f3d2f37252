"""Gears, cycloidal discs and cams: their time beside that of building their face alone, and their error."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import harness

import numpy as np
import Part
from api import mates

import envelope_wb as env

TOLERANCES = (1e-3, 1e-6)
TABLE = [("rise", 120, 10, "cycloidal"), ("dwell", 60), ("return", 120, 10, "harmonic")]

# All teeth are alike, and this many edges hold at least one.
JUDGED_EDGES = 6


def face_alone(curves: list[tuple[Part.Curve, float, float]]) -> bool:
    """What any gear generator has to do once it knows the curves."""
    return Part.Face(Part.Wire([Part.Edge(*curve) for curve in curves])).isValid()


def measured(name: str, make: Callable[..., Part.Shape], error: Callable[..., np.ndarray], tolerance: float) -> list:
    seconds, shape = harness.timed(partial(make, tolerance=tolerance))
    edges = shape.Edges
    floor, _ = harness.timed(partial(face_alone, [(edge.Curve, *edge.ParameterRange) for edge in edges]))
    worst = abs(error(mates.outline_points(shape, 200, edges[:JUDGED_EDGES]))).max() / tolerance
    return [name, f"{tolerance:g}", f"{1e3 * seconds:.0f}", f"{1e3 * floor:.0f}", harness.poles(shape), f"{worst:.2f}"]


def cam_shape(follower: str, tolerance: float) -> Part.Shape:
    return env.disc_cam(20, TABLE, follower=follower, tolerance=tolerance).shape()


def main() -> None:
    cases = [
        (f"Gear, {teeth} teeth", partial(env.gear, 2, teeth), partial(mates.gear_error, module=2, teeth=teeth))
        for teeth in (8, 20, 150, 300)
    ]
    for pins, ring, pin, eccentricity in ((12, 40, 4, 2), (100, 80, 1.5, 0.5)):
        sizes = {"pins": pins, "ring_radius": ring, "pin_radius": pin, "eccentricity": eccentricity}
        cases.append((f"Disc, {pins} pins", partial(env.cycloidal_disc, **sizes), partial(mates.disc_error, **sizes)))
    for follower in ("roller", "flat"):
        error = partial(mates.cam_error, base_radius=20, table=TABLE, follower=follower)
        cases.append((f"Cam, {follower} follower", partial(cam_shape, follower), error))
    harness.print_table(
        ["Case", "Tolerance (mm)", "Time (ms)", "Face alone (ms)", "Poles", "Error / tolerance"],
        (measured(*case, tolerance) for case in cases for tolerance in TOLERANCES),
    )


if __name__ == "__main__":
    main()
