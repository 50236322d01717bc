"""The crank-rocker's transmission angle over its free ratio, and the best for each time ratio."""

from contextlib import suppress

import numpy as np

from cadlink.core.errors import NoSolutionError
from cadlink.mechanisms.crank_rocker.family import best_family
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.plot import (
    ANGLE_AXIS,
    Curve,
    Plot,
    angle_level,
    dense_at_ends,
    least_angle,
    this_design,
)


def crank_rocker_plots(design: Design) -> list[Plot]:
    swing, ratio = design.requirements["output_angle"], design.requirements.get("time_ratio", 1.0)
    family, own = best_family(swing, ratio), float(design.quality["coupler_ratio"])
    couplers = dense_at_ends(1, min(family.longest, 4 * own))
    low, high = design.ranges["coupler_ratio"]
    best = {}
    for other in dense_at_ends(1, max(2.5, 1.2 * ratio), 80).tolist():
        with suppress(NoSolutionError):
            best[other] = (found := best_family(swing, other)).angle(found.best)
    return [
        Plot(
            f"Output angle {swing:g}°, time ratio {ratio:g}",
            "coupler over crank",
            ANGLE_AXIS,
            [
                Curve(couplers, [family.angle(it) for it in couplers], style="thick"),
                this_design(own, least_angle(design)),
            ],
            band=("feasible", low, min(high or np.inf, couplers[-1])),
            levels=angle_level(design),
            y_span=(0, 90),
        ),
        Plot(
            "Best angle for each time ratio",
            "time ratio",
            ANGLE_AXIS,
            [Curve(list(best), list(best.values()), style="thick"), this_design(ratio, least_angle(design))],
            levels=angle_level(design),
            y_span=(0, 90),
        ),
    ]
