"""Whole processes: solve beside an import of SciPy's optimisers, and the time and memory of a build."""

from functools import partial
from importlib.util import find_spec

from timing import PRESS, ROOT, bare_press, best_times, process, report, time_and_memory

WITHOUT_SOLIDS = "import sys; sys.modules['build123d'] = None; from cadlink.cli import run; run()"
IMPORTS = (
    "import numpy, scipy.optimize, shapely, ezdxf, matplotlib.figure, "
    "matplotlib.backends.backend_agg, pydantic, typer"
)


def main():
    for spec in (PRESS, ROOT / "examples/slider-rocker-160.toml"):
        times = best_times(
            partial(process, "-m", "cadlink", "solve", spec), partial(process, "-c", "import scipy.optimize")
        )
        report(f"cadlink solve {spec.stem}", *times, "import scipy.optimize")
    for name, spec in (("five lines", bare_press()), ("with hardware", PRESS)):
        build, imports = best_times(
            partial(process, "-c", WITHOUT_SOLIDS, "build", spec), partial(process, "-c", IMPORTS), rounds=9
        )
        print(
            f"cadlink build, {name}: {build:.1f} s, {build / imports:.2f} times the {imports:.1f} s of the imports"
        )
    starts = {"without solids": ("-c", WITHOUT_SOLIDS)} | (
        {"with solids": ("-m", "cadlink")} if find_spec("build123d") else {}
    )
    for name, start in starts.items():
        seconds, megabytes = min(time_and_memory(*start, "build", PRESS) for _ in range(2))
        print(f"cadlink build, {name}: {seconds:.1f} s, {megabytes:.0f} MB")
