"""The search for a fit: on the example, and on the tight housings of the tests with seeds that they do not use."""

import statistics
import sys
import time
from functools import partial
from importlib import import_module

import cadlink

from timing import ROOT, best_times, process

SEEDS = range(100, 112)


def main():
    search = partial(process, "-m", "cadlink", "fit", ROOT / "examples/housing-tight.toml", "-o", "a.toml")
    hit, miss = best_times(search, partial(search, "--set", "space.clearance=30", status=1), rounds=2)
    print(f"cadlink fit housing-tight, whole process: {hit:.1f} s; {miss:.1f} s where nothing fits")
    sys.path.append(str(ROOT / "tests"))
    housings, times, found, as_good = import_module("housings"), [], 0, 0
    for seed in SEEDS:
        for kind in housings.KINDS:
            project, hidden = housings.tight_case(seed, kind)
            start = time.perf_counter()
            fitted = cadlink.fit(project)
            times.append(time.perf_counter() - start)
            reached, known = (it.design.quality["min_transmission_angle"] for it in (fitted.project, hidden))
            found += fitted.fits
            as_good += fitted.fits and reached > known - 0.05
    print(
        f"fit, {len(times)} tight housings: {found} found, {as_good} with an angle as good as the hidden design's; "
        f"median {statistics.median(times):.1f} s, longest {max(times):.1f} s"
    )
