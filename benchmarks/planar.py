"""Offsets and Minkowski sums beside FreeCAD's own 2D offset, shapely and CGAL."""

from __future__ import annotations

from functools import partial
from statistics import median
from typing import NamedTuple

import harness

import brute
import drawing
import Part
import peers

import envelope_wb as env

FONTS = ("DejaVuSerif.ttf", "DejaVuSans.ttf")
TOLERANCE, SUM_TOLERANCE = 1e-3, 1e-4


class Race(NamedTuple):
    """Our time in one case, and the peer's time and poles over ours."""

    seconds: float
    time_ratio: float
    pole_ratio: float


def is_right(result: Part.Shape, shape: Part.Shape, distance: float) -> bool:
    return result.isValid() and brute.offset_fault(result, shape, distance, TOLERANCE) is None


def time_built_in(shape: Part.Shape, distance: float) -> tuple[float, int]:
    seconds, result = harness.timed(partial(peers.built_in_offset, shape, distance))
    assert is_right(result, shape, distance)
    return seconds, harness.poles(result)


def against_built_in(shape: Part.Shape, distance: float) -> Race | None:
    """None where the built-in raises an error, crashes or is wrong, or nothing is left. We must be right."""
    our_time, ours = harness.timed(partial(env.offset, shape, distance))
    assert is_right(ours, shape, distance)
    theirs = harness.in_own_process(partial(time_built_in, shape, distance)) if ours.Faces else None
    return theirs and Race(our_time, theirs[0] / our_time, theirs[1] / harness.poles(ours))


def against_shapely(shape: Part.Shape, distance: float) -> Race:
    our_time, ours = harness.timed(partial(env.offset, shape, distance))
    their_time, theirs = harness.timed(partial(peers.shapely_offset, shape, distance, TOLERANCE))
    assert abs(ours.Area - theirs.Area) < 2 * TOLERANCE * ours.Length
    return Race(our_time, their_time / our_time, len(theirs.Vertexes) / harness.poles(ours))


def against_cgal(shape: Part.Face, tool: Part.Face) -> Race:
    our_time, ours = harness.timed(partial(env.minkowski_sum, shape, tool, origin=(0, 0, 0), tolerance=SUM_TOLERANCE))
    theirs = peers.cgal_sum(shape, tool, SUM_TOLERANCE)
    assert abs(drawing.area(ours) - theirs.area) < 2 * SUM_TOLERANCE * ours.Length
    return Race(our_time, theirs.seconds / our_time, theirs.corners / harness.poles(ours))


def row(job: str, peer: str, races: list[Race | None]) -> list[object]:
    seconds, *ratios = zip(*filter(None, races))
    medians = (f"{median(column):.1f}" for column in ratios)
    return [job, peer, f"{len(seconds)} of {len(races)}", harness.duration(median(seconds)), *medians]


def offset_rows() -> list[list[object]]:
    curved, straight = (
        [(drawing.letters(c, font=font), d) for font in FONTS for c in text for d in (0.4, -0.15, 1.2)]
        for text in ("bdGQS369", "kW4")
    )
    outlines = [(drawing.face(drawing.wavy(seed)), d) for seed in range(8) for d in (0.3, 2, -1)]
    return [
        row("Offset of a curved letter", "Part 2D Offset", [against_built_in(*case) for case in curved]),
        row("Offset of a straight letter", "Part 2D Offset", [against_built_in(*case) for case in straight]),
        row("Offset of a spline outline", "Part 2D Offset", [against_built_in(*case) for case in outlines]),
        *(
            row(f"Offset of {10 * n} letters", "shapely", [against_shapely(drawing.letters("Envelopes&" * n), 0.3)])
            for n in (1, 10)
        ),
    ]


def sum_rows() -> list[list[object]]:
    nib = drawing.face(drawing.ellipse(0.7, 0.25))
    letters = [(drawing.letters(c).Faces[0], nib) for c in "bGQS?"]
    outlines = [(drawing.face(drawing.wavy(seed, 20)), drawing.face(drawing.wavy(seed + 5, 4, 8))) for seed in range(4)]
    return [
        row("Letter plus ellipse", "CGAL", [against_cgal(*case) for case in letters]),
        row("Sum of two spline outlines", "CGAL", [against_cgal(*case) for case in outlines]),
    ]


def main() -> None:
    rows = offset_rows()
    try:
        peers.build_cgal_sum()
        rows += sum_rows()
    except peers.Missing as reason:
        print(f"The comparison with CGAL is skipped: {reason}.\n")
    harness.print_table(
        ["Job", "Peer", "Cases compared", "Our time", "Its time over ours", "Its poles over ours"], rows
    )


if __name__ == "__main__":
    main()
