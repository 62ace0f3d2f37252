"""A cutter envelope beside the way to get one without Envelope: fusing copies of the tool."""

from __future__ import annotations

import resource
import sys
from functools import partial

import harness

import Part
from api.tools_of_revolution import TOOLS, five_axis

import envelope_wb as env

COPIES = 100


def fusing(tool: Part.Shape) -> tuple[float, int]:
    """The time that it takes, and the faces that it leaves."""
    first, *others = (tool.transformed(five_axis(k / (COPIES - 1)).toMatrix()) for k in range(COPIES))
    seconds, fused = harness.timed(partial(first.fuse, others))
    return seconds, len(fused.Faces)


def row(name: str) -> list[object]:
    tool = TOOLS[name]()
    seconds, solid = harness.timed(partial(env.tool_envelope, tool, five_axis))
    ours = [
        name,
        harness.duration(seconds),
        len(solid.Faces),
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB",
    ]
    theirs = harness.in_own_process(partial(fusing, tool))
    return [*ours, f"{theirs[0] / seconds:.0f}", theirs[1]] if theirs else [*ours, "No result", ""]


def main() -> None:
    harness.print_table(
        ["Tool", "Our time", "Our faces", "Our peak memory", f"Time of fusing {COPIES} copies over ours", "Its faces"],
        map(row, sys.argv[1:] or TOOLS),
    )


if __name__ == "__main__":
    main()
