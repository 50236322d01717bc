"""A check with tolerances, and 1,000 sampled four-bars beside pylinkage's Monte Carlo run."""

import math

import cadlink
from cadlink.analysis.study import Study
from cadlink.tolerances.sampling import STEPS, Sample

from timing import best_times, report

MACHINES = 1000


def pylinkage_run(crank, coupler, rocker, frame):
    from pylinkage.actuators import Crank
    from pylinkage.components import Ground
    from pylinkage.dyads import RRRDyad
    from pylinkage.linkage.sensitivity import analyze_tolerance
    from pylinkage.simulation import Linkage

    grounds = Ground(0, 0), Ground(frame, 0)
    driver = Crank(anchor=grounds[0], radius=crank, angular_velocity=math.tau / STEPS, name="A")
    linkage = Linkage(
        [*grounds, driver, RRRDyad(driver.output, grounds[1], coupler, rocker, x=frame, y=rocker, name="B")]
    )
    tolerances = dict.fromkeys(["A_radius", "B_dist1", "B_dist2"], 0.1)
    return lambda: analyze_tolerance(linkage, tolerances, iterations=STEPS, n_samples=MACHINES, seed=0)


def main():
    design, tolerances = (
        cadlink.crank_rocker(output_angle=60, time_ratio=1.1, rocker=100),
        cadlink.Tolerances(holes=0.05, play=0.02, outlines=0.1),
    )
    xmin, ymin, xmax, ymax = cadlink.envelope(design).buffer(4).bounds
    space = cadlink.Space(inside=cadlink.Region.box(xmin, ymin, xmax, ymax), clearance=2)

    def check(**keys):
        return lambda: cadlink.check(cadlink.Project(design, space=space, **keys))

    report(
        "check of a four-bar in a box, as made", *best_times(check(tolerances=tolerances), check()), "nominal"
    )
    budget = Study.of(cadlink.Project(design, tolerances=tolerances)).as_made.budget
    theirs = pylinkage_run(*(design.dimensions[it] for it in ("crank", "coupler", "rocker", "frame")))
    times = best_times(lambda: Sample(design, budget, MACHINES).joints, theirs, rounds=3)
    report("1,000 sampled machines", *times, "pylinkage")
