"""Holds many degenerate designs against the oracle: python tests/campaign.py [COUNT [FIRST_SEED]]

Negative seeds give linkages with larger groups, cylinders, motors, gears and springs.
"""

import os
import sys
import time
import traceback
import warnings

import loky

from oracle import judge

# In seconds. A design that takes longer counts as a fault.
PATIENCE = 120


def fault_of(seed):
    warnings.simplefilter("error", RuntimeWarning)
    try:
        judge(abs(seed), general=seed < 0)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} in {place.name}: {error}"
    return None


def main(count=5000, first=1000):
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    began, faults, seeds = time.monotonic(), 0, list(range(first, first + count))
    while seeds:
        pool = loky.get_reusable_executor(kill_workers=True)
        for future in [pool.submit(fault_of, seed) for seed in seeds]:
            seed = seeds.pop(0)
            try:
                fault = future.result(PATIENCE)
            except TimeoutError:
                fault = f"no answer within {PATIENCE} s"
            if fault:
                faults += 1
                print(f"seed {seed}: {fault}", flush=True)
            if not future.done():
                pool.shutdown(kill_workers=True)
                break
    print(f"{count} designs, {faults} faults, {time.monotonic() - began:.0f} s")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
