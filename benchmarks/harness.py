"""Times jobs beside their peers in one run. Importing this makes FreeCAD, Envelope and the tests' shapes importable."""

from __future__ import annotations

import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "tests")]

import conftest  # noqa: E402, F401  (finds FreeCAD)
import FreeCAD  # noqa: E402, F401
import Part  # noqa: E402

Result = TypeVar("Result")

# A job is repeated until it has had this many seconds, but no more often than this.
BUDGET = 0.3
REPEATS = 3

# After this many seconds, a peer is taken to hang.
PATIENCE = 20


def timed(job: Callable[[], Result]) -> tuple[float, Result]:
    """The least processor time of a few runs, which other programs disturb far less than wall time; and the result."""
    times: list[float] = []
    while len(times) < REPEATS and sum(times) < BUDGET:
        start = time.process_time()
        result = job()
        times.append(time.process_time() - start)
    return min(times), result


def in_own_process(job: Callable[[], Result]) -> Result | None:
    """The result of a job that may crash or hang. None if it does, or raises an error."""
    fork = multiprocessing.get_context("fork")
    receiver, sender = fork.Pipe(duplex=False)

    def report() -> None:
        with suppress(Exception):
            sender.send(job())

    process = fork.Process(target=report)
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(PATIENCE) else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def poles(shape: Part.Shape) -> int:
    """The control points of a shape's edges, counting 2 for a line and 3 for a conic."""

    def count(edge: Part.Edge) -> int:
        if isinstance(edge.Curve, (Part.BSplineCurve, Part.OffsetCurve)):
            return edge.toNurbs().Edges[0].Curve.NbPoles
        return 2 if isinstance(edge.Curve, Part.Line) else getattr(edge.Curve, "NbPoles", 3)

    return sum(map(count, shape.Edges))


def duration(seconds: float) -> str:
    return f"{1e3 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, ready for the docs."""
    for row in (heading, ["---"] * len(heading), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
