"""A cutter envelope beside the way to get one without Envelope: fusing copies of the tool."""

from __future__ import annotations

import resource
import signal
import subprocess
import sys
import time
from functools import partial

import harness

from api.tools_of_revolution import TOOLS, five_axis

import envelope_wb as env

COPIES = 100

# Fusing is stopped when it has had this many times our processor time.
PATIENCE = 15


def fuse(name: str, seconds: str) -> None:
    """Prints the time that fusing copies of a tool takes. A signal ends the process after so many seconds."""
    tool = TOOLS[name]()
    first, *others = (tool.transformed(five_axis(k / (COPIES - 1)).toMatrix()) for k in range(COPIES))
    signal.setitimer(signal.ITIMER_PROF, float(seconds))
    start = time.process_time()
    first.fuse(others)
    print(time.process_time() - start)


def fusing_over(ours: float, name: str) -> str:
    """In a new process. A fork would hang in its boolean, since this one has run some."""
    command = [sys.executable, "-c", "import cutters, sys; cutters.fuse(*sys.argv[1:])", name, str(PATIENCE * ours)]
    run = subprocess.run(command, cwd=harness.ROOT / "benchmarks", capture_output=True, text=True)
    if run.returncode:
        return f"Over {PATIENCE}" if run.returncode == -signal.SIGPROF else "It fails"
    return f"{float(run.stdout.split()[-1]) / ours:.0f}"


def row(name: str) -> list[object]:
    tool = TOOLS[name]()
    seconds, solid = harness.timed(partial(env.tool_envelope, tool, five_axis))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    return [name, harness.duration(seconds), len(solid.Faces), f"{memory} MB", fusing_over(seconds, name)]


def main() -> None:
    heading = ["Tool", "Our time", "Our faces", "Our peak memory", f"Time of fusing {COPIES} copies over ours"]
    harness.print_table(heading, map(row, TOOLS))


if __name__ == "__main__":
    main()
