"""Time and peak memory of whole processes at ten times the frames, housing entities and batch rows."""

import itertools
from pathlib import Path

import ezdxf
import numpy as np

from timing import PRESS, bare_press, time_and_memory


def frames(count):
    return "animate", PRESS, "-o", "motion.gif", "--frames", count


def entities(count):
    turns = np.linspace(0, 2 * np.pi, count + 1)
    wall = 350 + (900 + 5 * np.sin(40 * turns)) * np.exp(1j * turns)
    document = ezdxf.new(units=4)
    for start, end in itertools.pairwise(wall):
        document.modelspace().add_line((start.real, start.imag), (end.real, end.imag))
    document.saveas("housing.dxf")
    return "check", PRESS, "--set", f"space.inside.dxf={Path('housing.dxf').resolve().as_posix()}"


def rows(count):
    designs = np.random.default_rng(0).uniform((100, 1.1), (500, 1.5), (count, 2))
    np.savetxt("family.csv", designs, "%.4f", ",", header="stroke,time_ratio", comments="")
    return (
        "batch",
        "family.csv",
        "--base",
        bare_press(),
        "--check-only",
        "--set",
        "space.inside.box=[-400,-400,1400,600]",
    )


def main():
    for work, count in ((frames, 200), (entities, 5000), (rows, 1000)):
        (short, small), (long, large) = (
            time_and_memory("-m", "cadlink", *work(it)) for it in (count, 10 * count)
        )
        print(
            f"{count} to {10 * count} {work.__name__}: {short:.1f} to {long:.1f} s ({long / short:.1f}x), "
            f"{small:.0f} to {large:.0f} MB ({large / small:.2f}x)",
            flush=True,
        )
