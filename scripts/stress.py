"""Runs the tests' coincident cases by the thousand, and judges each by brute force.

scripts/stress.py [--cases 5000] [--first 0] [--workers 2]
"""

from __future__ import annotations

import argparse
import multiprocessing
import signal
import sys
import time
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "tests")]

import conftest  # noqa: E402, F401  (finds FreeCAD)

# isort: split
import coincidences  # noqa: E402

import envelope_wb as env  # noqa: E402

# A case takes a tenth of a second. One that takes this long counts as a hang.
PATIENCE = 60


def give_up(*_: object) -> None:
    raise TimeoutError(f"no answer in {PATIENCE} s")


def outcome(seed: int) -> tuple[int, str, str, float]:
    """The seed, its verdict, the reason, and the seconds that the call took."""
    case, start = coincidences.case(seed), time.perf_counter()
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(PATIENCE)
    try:
        result = case.run()
    except Exception as error:
        verdict = "refused" if isinstance(error, env.EnvelopeError) else "failed"
        return seed, verdict, f"{case.function}: {type(error).__name__}: {error}", time.perf_counter() - start
    finally:
        signal.alarm(0)
    seconds = time.perf_counter() - start
    fault = case.fault(result)
    return seed, "wrong" if fault else "right", f"{case.function}: {fault}", seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    verdicts, slowest = Counter[str](), (0.0, 0)
    with multiprocessing.get_context("fork").Pool(options.workers) as pool:
        for seed, verdict, reason, seconds in pool.imap(outcome, range(options.first, options.first + options.cases)):
            verdicts[verdict] += 1
            slowest = max(slowest, (seconds, seed))
            if verdict != "right":
                print(f"seed {seed} {verdict}: {reason}", flush=True)
    print(", ".join(f"{verdicts[name]} {name}" for name in ("right", "wrong", "refused", "failed")))
    print(f"slowest: seed {slowest[1]}, {slowest[0]:.1f} s")
    return int(verdicts["right"] != options.cases)


if __name__ == "__main__":
    sys.exit(main())
