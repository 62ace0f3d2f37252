"""A cutter envelope beside the way to get one without Envelope: fusing copies of the tool."""

from __future__ import annotations

import multiprocessing
import resource
import signal
from functools import partial

import harness

import Part
from api.tools_of_revolution import TOOLS, five_axis

import envelope_wb as env

COPIES = 100

# Fusing is stopped when it has had this many times our processor time.
PATIENCE = 15


def fusing_over(ours: float, tool: Part.Shape) -> str:
    """The time of fusing as a multiple of ours. It runs in a process of its own, as OCC cannot be interrupted."""
    first, *others = (tool.transformed(five_axis(k / (COPIES - 1)).toMatrix()) for k in range(COPIES))

    def fuse() -> None:
        signal.setitimer(signal.ITIMER_PROF, PATIENCE * ours)
        first.fuse(others)

    process = multiprocessing.get_context("fork").Process(target=fuse)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    process.start()
    process.join()
    if process.exitcode:
        return f"Over {PATIENCE}" if process.exitcode == -signal.SIGPROF else "It fails"
    return f"{(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before) / ours:.0f}"


def row(name: str) -> list[object]:
    tool = TOOLS[name]()
    seconds, solid = harness.timed(partial(env.tool_envelope, tool, five_axis))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    return [name, harness.duration(seconds), len(solid.Faces), f"{memory} MB", fusing_over(seconds, tool)]


def main() -> None:
    heading = ["Tool", "Our time", "Our faces", "Our peak memory", f"Time of fusing {COPIES} copies over ours"]
    harness.print_table(heading, map(row, TOOLS))


if __name__ == "__main__":
    main()
