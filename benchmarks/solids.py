"""A check against STEP files, beside importing them. CADLINK_STEP_FILES names a folder of more to try."""

import os
from functools import partial
from pathlib import Path

from timing import ROOT, best_times, process, report

SPEC = """
[mechanism]
type = "crank-rocker"
output_angle = 50
rocker = 30
[[space.keep_out]]
step = '{path}'
at = {at}
"""


def main():
    import build123d

    folder = os.environ.get("CADLINK_STEP_FILES")
    for path in [*ROOT.glob("examples/*.step"), *(sorted(Path(folder).glob("*.st*p")) if folder else ())]:
        # The links pass close in front of the whole model.
        front = build123d.import_step(path).bounding_box().max.Z
        Path("solid.toml").write_text(SPEC.format(path=path, at=front), encoding="utf-8")
        check = partial(process, "-m", "cadlink", "check", "solid.toml")
        load = partial(process, "-c", f"import build123d; build123d.import_step({str(path)!r})")
        report(f"check, {path.name}", *best_times(check, load, rounds=2), "build123d's import")
