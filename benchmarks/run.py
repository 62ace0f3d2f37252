"""Runs the benchmarks that are named, or all of them, and prints their tables as docs/performance.md has them.

Each topic gets a process of its own, so that its peak memory is its own.
"""

from __future__ import annotations

import multiprocessing
import resource
import runpy
import sys
import time
from argparse import ArgumentParser
from pathlib import Path

HERE = Path(__file__).resolve().parent
TOPICS = sorted(path.stem for path in HERE.glob("*.py") if path.stem not in ("run", "harness", "peers"))


def report(topic: str) -> None:
    runpy.run_path(str(HERE / f"{topic}.py"), run_name="__main__")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\nPeak memory: {megabytes:.0f} MB. The whole topic takes {time.process_time():.0f} s.\n", flush=True)


def succeeds(topic: str) -> bool:
    print(f"## {topic}\n", flush=True)
    process = multiprocessing.get_context("spawn").Process(target=report, args=(topic,))
    process.start()
    process.join()
    if process.exitcode:
        print(f"The topic {topic} failed, with exit status {process.exitcode}.\n", flush=True)
    return not process.exitcode


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="topic", help=", ".join(TOPICS))
    topics = parser.parse_args().topics or TOPICS
    if unknown := [topic for topic in topics if topic not in TOPICS]:
        parser.error(f"There is no topic {unknown[0]}. Choose from {', '.join(TOPICS)}.")
    failed = [topic for topic in topics if not succeeds(topic)]
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
