"""100,000 poses of a double butterfly, whose six links are one group, beside kimech."""

import math
import sys
from importlib import import_module

import numpy as np

import cadlink

from timing import ROOT, best_times, report, require

STEPS, THEIR_STEPS = 100_000, 200


def kimech_poses(keys, angles):
    """Every link's frame is the drawing's, so the crank's angle counts from the drawn pose."""
    from kimech import KinematicDriver, Mechanism, solve

    model = Mechanism("double butterfly")
    links = {name: model.add_link(name) for name in keys["bodies"]}
    points, pairs = {}, {}
    for joint, at in keys["joints"].items():
        holders = [links[name] for name, held in keys["bodies"].items() if joint in held]
        points[joint], *others = (
            it.add_point(joint, at) for it in [model.ground] * keys["fixed"].count(joint) + holders
        )
        pairs[joint] = [model.revolute(points[joint], other) for other in others]

    def work():
        driver = KinematicDriver(pairs["O"][0], position=angles, velocity=1.0, acceleration=0.0)
        found = solve(model, drivers=driver, initial_guess=dict.fromkeys(links.values(), (0, 0, 0)))
        return [
            it(points["K"])[:, 0]
            for it in (found.point_positions, found.point_velocities, found.point_accelerations)
        ]

    return work


def main():
    sys.path.append(str(ROOT / "tests"))
    keys = import_module("linkages").BUTTERFLY
    drawn = math.degrees(math.atan2(*keys["joints"]["A"][::-1]))
    reach = [drawn, drawn + 0.9 * (cadlink.solve(cadlink.linkage(**keys))["motion"]["range"][1] - drawn)]
    columns = [f"{joint}_{it}" for joint in keys["joints"] for it in ("x", "y", "vx", "vy", "ax", "ay")]

    def ours(**rows):
        project = cadlink.Project(
            cadlink.linkage(**keys, range=reach), drive=cadlink.Drive(rpm=60 / math.tau)
        )
        return cadlink.table(project, columns=columns, **rows)

    inputs = np.linspace(*reach, THEIR_STEPS)
    theirs, table = kimech_poses(keys, np.radians(inputs - drawn)), ours(at=inputs)
    require(
        np.allclose(theirs(), [table[f"K_{it}"] for it in ("x", "vx", "ax")], rtol=1e-5, atol=1e-4), "kimech"
    )
    own, other = best_times(lambda: ours(steps=STEPS), theirs, rounds=3)
    report("100,000 poses of a double butterfly", own, other * STEPS / THEIR_STEPS, "kimech")
