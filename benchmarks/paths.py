"""Path synthesis beside pylinkage's, hidden four-bars found again, and fits in housings built round hidden ones."""

import statistics
import sys
import time
from importlib import import_module

import numpy as np

import cadlink

from timing import ROOT, best_times, process

SEEDS = range(100, 140)


def timed(work, *arguments, **keys):
    start = time.perf_counter()
    return work(*arguments, **keys), time.perf_counter() - start


def pylinkage_error(points):
    """The greatest distance from a point to the curve of its best answer, or None."""
    from pylinkage.synthesis import path_generation

    errors = []
    for linkage in path_generation([(it.real, it.imag) for it in points]).solutions:
        try:
            curve = np.array([complex(*pose[-1]) for pose in linkage.step(iterations=720)])
        except Exception:
            continue
        errors.append(np.abs(points[:, None] - curve).min(axis=1).max())
    return min(errors, default=None)


def main():
    sys.path.append(str(ROOT / "tests"))
    four_bars, runs, theirs = import_module("hidden_four_bars"), [], []
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        points = four_bars.traced(four_bars.hidden(rng), four_bars.uneven(rng, 12))[0]
        runs.append(timed(cadlink.path, points=np.column_stack([points.real, points.imag]), closed=True))
        if len(theirs) < 4:
            theirs.append(timed(pylinkage_error, points))
    found = sum(design.quality["max_error"] < 1e-3 for design, _ in runs)
    print(
        f"path, {len(runs)} hidden four-bars: {found} found again; median "
        f"{statistics.median(it for _, it in runs):.2f} s"
    )
    print(
        f"pylinkage on the first {len(theirs)}: errors {[it for it, _ in theirs]}; median "
        f"{statistics.median(it for _, it in theirs):.1f} s"
    )
    for type_name in ("path", "motion"):
        projects = [four_bars.housed(seed, type_name) for seed in SEEDS[:10]]
        fits = [timed(cadlink.fit, it) for it in projects]
        median = statistics.median(it for _, it in fits)
        print(
            f"fit, {type_name}: {sum(it.fits for it, _ in fits)} of {len(fits)} found; median {median:.1f} s"
        )
    hinge = best_times(
        lambda: process("-m", "cadlink", "fit", ROOT / "examples/lid-hinge.toml", "-o", "a.toml"), rounds=1
    )
    print(f"cadlink fit lid-hinge, whole process: {hinge[0]:.1f} s")
