"""Times pieces of work in turn within one run, so that their ratio does not depend on the machine's mood."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
PRESS = ROOT / "examples/crank-press.toml"


def bare_press() -> Path:
    """Writes the crank press without hardware, as the shortest spec states it."""
    spec = Path("bare-press.toml")
    spec.write_text('[mechanism]\ntype = "quick-return"\nstroke = 700\ntime_ratio = 1.4\n', encoding="utf-8")
    return spec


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


def report(work: str, ours: float, theirs: float, beside: str) -> None:
    ratio = theirs / ours
    print(
        f"{work:<44} {ours * 1e3:8.1f} ms  {beside:<22} {theirs * 1e3:9.1f} ms {ratio:7.2f}x",
        flush=True,
    )


def _require_status(arguments: object, found: int, expected: int = 0) -> None:
    if found != expected:
        raise SystemExit(f"{arguments} ended with status {found}, not {expected}")


def process(*arguments: object, status: int = 0) -> None:
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True)
    _require_status(arguments, done.returncode, status)


def time_and_memory(*arguments: object) -> tuple[float, float]:
    """Of a Python process: seconds, and the peak in MB of it and its children together."""
    start, peak = time.perf_counter(), 0
    running = psutil.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while running.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(it.memory_info().rss for it in (running, *running.children(recursive=True))))
        time.sleep(0.03)
    _require_status(arguments, running.returncode)
    return time.perf_counter() - start, peak / 1e6
