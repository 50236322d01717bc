"""Runs the benchmarks that are named, or all of them. docs/speed.md has the method and the figures.

pip install ".[benchmark]"
python benchmarks/run.py [NAME ...]
"""

import compileall
import os
import sys
import tempfile
from contextlib import chdir
from importlib import import_module

from timing import ROOT

NAMES = (
    "poses",
    "groups",
    "paths",
    "tolerances",
    "animations",
    "envelopes",
    "commands",
    "growth",
    "fits",
    "page",
    "drawings",
    "solids",
)

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(NAMES):
        sys.exit(f"{__doc__}\nThe names are {', '.join(NAMES)}.")
    print(f"Python {sys.version.split()[0]} on {sys.platform}, {os.cpu_count()} cores")
    # As pip does for the libraries. A checkout may otherwise be compiled anew at every start.
    compileall.compile_dir(ROOT / "cadlink", quiet=1)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name in sys.argv[1:] or NAMES:
            import_module(name).main()
