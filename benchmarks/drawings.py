"""Reading a DXF file, against a process that only loads it with ezdxf. Both are timed in CPU seconds.

python benchmarks/drawings.py [FILE.dxf ...]
"""

import cmath
import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import chdir
from pathlib import Path
from typing import Any

import ezdxf

ROUNDS = 3
# In the frame of every generated sheet, a plate of 200 × 120 with a hole.
PLATE = [(30, 450), (230, 450), (230, 570), (30, 570)]

Pair = tuple[float, float]


def cells(count: int) -> list[complex]:
    """Where the letters of a sheet stand."""
    return [complex(20 + 10 * (index % 80), 20 + 10 * (index // 80)) for index in range(count)]


def blob(at: complex, chance: random.Random, pieces: int) -> list[list[Pair]]:
    """The control points of the cubics of a smooth closed curve, as a font has them."""
    turns = [cmath.rect(1, math.tau * index / pieces) for index in range(pieces)]
    knots = [(at + turn * chance.uniform(2.5, 4), turn * 7j / pieces) for turn in turns]
    return [
        [(it.real, it.imag) for it in (start, start + leaving, end - arriving, end)]
        for (start, leaving), (end, arriving) in zip(knots, knots[1:] + knots[:1], strict=True)
    ]


def splines(model: Any, chance: random.Random) -> None:
    for at in cells(900):
        for controls in blob(at, chance, 6):
            model.add_open_spline(controls)


def hatches(model: Any, chance: random.Random) -> None:
    """Filled letters, half of them with their outline drawn as well."""
    for index, at in enumerate(cells(600)):
        path = model.add_hatch().paths.add_edge_path()
        for controls in blob(at, chance, 6):
            path.add_spline(control_points=controls, knot_values=[0] * 4 + [1] * 4)
            if index % 2:
                model.add_open_spline(controls)


def strokes(model: Any, chance: random.Random) -> None:
    """Engraved lettering: thousands of loose ends."""
    for at in cells(3000):
        for _ in range(2):
            points = [at + complex(chance.uniform(-4, 4), chance.uniform(-4, 4)) for _ in range(3)]
            model.add_line(*((it.real, it.imag) for it in points[:2]))
        model.add_arc((at.real, at.imag), chance.uniform(1, 3), 20, 200)


def holes(model: Any, chance: random.Random) -> None:
    """A perforated sheet with a bolt circle."""
    for at in cells(3200):
        for shift in (-2.5 - 2.5j, -2.5 + 2.5j, 2.5 - 2.5j, 2.5 + 2.5j):
            model.add_circle(((at + shift).real, (at + shift).imag), 1.5)
    for center, radius in [((400, 510), 40), ((440, 510), 4), ((360, 510), 4), ((400, 550), 4)]:
        model.add_circle(center, radius)


def scribble(model: Any, chance: random.Random) -> None:
    """An exploded logo: millions of crossings."""
    for _ in range(8000):
        model.add_line(*((chance.uniform(600, 630), chance.uniform(100, 130)) for _ in range(2)))


def sheet(fill: Callable[[Any, random.Random], None]) -> Path:
    document = ezdxf.new(units=4)
    model = document.modelspace()
    model.add_lwpolyline([(0, 0), (841, 0), (841, 594), (0, 594)], close=True)
    model.add_lwpolyline(PLATE, close=True)
    model.add_circle((60, 480), 10)
    fill(model, random.Random(0))
    document.saveas(path := Path(f"{fill.__name__}.dxf"))
    return path


def seconds() -> float:
    """The CPU time of finished children. Windows does not tell it, so there it is the clock's."""
    return time.perf_counter() if os.name == "nt" else os.times().children_user + os.times().children_system


def cpu_time(*arguments: object) -> tuple[float, str]:
    """Of a Python process, and what it prints."""
    before = seconds()
    running = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)
    if running.returncode not in (0, 2):
        raise SystemExit(f"{arguments} ended with status {running.returncode}")
    return seconds() - before, running.stdout


def measure(path: Path) -> None:
    """Without a pick, and with one in the largest face, which on a sheet is the hardest."""
    inspect = ("-m", "cadlink", "inspect", path, "--json")
    found = json.loads(cpu_time(*inspect)[1] or "{}")
    works = [("-c", "import sys, ezdxf; ezdxf.readfile(sys.argv[1])", path), inspect]
    if found.get("faces"):
        works.append((*inspect, "--pick", ",".join(map(str, found["faces"][0]["pick"]))))
    rounds = [[cpu_time(*work)[0] for work in works] for _ in range(ROUNDS)]
    loading, *ours = map(min, zip(*rounds, strict=True))
    kinds = ("read" if "area" in found else "refused", "picked")
    ratios = "  ".join(f"{kind:>7} {it / loading:4.1f}x" for kind, it in zip(kinds, ours, strict=False))
    size = path.stat().st_size / 1e6
    print(
        f"{path.name:<32} {size:4.1f} MB  ezdxf {loading:5.2f} s  {ratios}",
        flush=True,
    )


def main(files: Sequence[Path] = ()) -> None:
    for path in [*map(sheet, (splines, hatches, strokes, holes, scribble)), *files]:
        measure(path)


if __name__ == "__main__":
    named = [Path(name).resolve() for name in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        main(named)
