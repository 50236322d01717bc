"""100,000 poses of a slider-crank with velocities and accelerations, beside the peers."""

import math
from functools import partial

import numpy as np

import cadlink

import peers
from timing import best_times, report, require

STEPS = 100_000
# What the peers give: place, velocity and acceleration of every joint.
COLUMNS = [f"{joint}_{it}" for joint in ("A0", "A", "B") for it in ("x", "y", "vx", "vy", "ax", "ay")]
# The two that iterate on each pose get fewer, and their time is scaled up.
PEERS = {"pylinkage": STEPS, "mechanism": 1000, "kimech": 1000}


def main():
    crank, coupler, offset = cadlink.quick_return(stroke=200, time_ratio=1.2).dimensions.values()
    design = cadlink.linkage(
        fixed=["A0"],
        driver="crank",
        joints={"A0": (0, 0), "A": (crank, 0), "B": (crank + math.sqrt(coupler**2 - offset**2), offset)},
        bodies={"crank": ["A0", "A"], "coupler": ["A", "B"]},
        guides={"B": 0},
    )
    project = cadlink.Project(design, drive=cadlink.Drive(rpm=60 / math.tau))
    for name, steps in PEERS.items():
        theirs, table = (
            getattr(peers, f"{name}_poses")(crank, coupler, offset, steps),
            cadlink.table(project, steps=steps),
        )
        require(
            np.allclose(theirs(), [table[f"B_{it}"][1:] for it in ("x", "vx", "ax")], rtol=0, atol=1e-4), name
        )
        ours, whole, other = best_times(
            partial(cadlink.table, project, steps=STEPS, columns=COLUMNS),
            partial(cadlink.table, project, steps=STEPS),
            theirs,
            rounds=15 if steps == STEPS else 2,
        )
        report("100,000 poses with rates", ours, other * STEPS / steps, name)
        if steps == STEPS:
            report("The same with every column of the table", whole, other, name)
