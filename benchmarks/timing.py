"""Times pieces of work in turn within one run, so that their ratio does not depend on the machine's mood."""

import time
from collections.abc import Callable


def best_times(*works: Callable[[], object], rounds: int = 7) -> list[float]:
    """The shortest time of each, in seconds, after one run to warm up."""
    times = [float("inf")] * len(works)
    for turn in range(rounds + 1):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            if turn:
                times[index] = min(times[index], time.perf_counter() - start)
    return times


def require(condition: object, what: str) -> None:
    if not condition:
        raise SystemExit(f"the answers differ: {what}")


def report(work: str, ours: float, theirs: float, beside: str, target: float) -> None:
    ratio = theirs / ours
    verdict = "met" if ratio >= target else "MISSED"
    print(
        f"{work:<44} {ours * 1e3:8.1f} ms  {beside:<22} {theirs * 1e3:8.1f} ms",
        f"{ratio:5.1f}x  ({target:.2g}x {verdict})",
    )
