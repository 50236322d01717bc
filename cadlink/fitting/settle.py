"""From a rough placement to the one nearby with the widest gap."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import minimize

from cadlink.core.arrays import Reals
from cadlink.fitting.room import Room
from cadlink.fitting.sketch import Sketch, Spot
from cadlink.fitting.stance import Stance
from cadlink.geometry.contour import cross
from cadlink.kinematics.placement import Placement

MOST_PROBES = 800
MOST_ROUNDS = 25
# How hard an open room pulls the mechanism back to where it stood.
PULL = 0.02


@dataclass(frozen=True)
class Trial:
    sketch: Sketch
    stance: Stance
    placement: Placement
    gap: float

    @property
    def spot(self) -> Spot:
        return Spot.of(self.sketch, self.placement)


def settle(room: Room, sketch: Sketch, stance: Stance, spot: Spot, enough: float, precision: float) -> Trial:
    """Maximises the least of all gaps, which is smooth as: maximise g where every gap is at least g.

    In an open room the gap has no maximum. There it stops at `enough`, as near home as it can.
    """
    start, reach, slides = stance.nearest(sketch, spot), sketch.reach, np.array(stance.slides, complex)
    turning, loose = stance.angle is None, room.open and bool(stance.slides)
    pivot, probes = start.point(stance.pivot(sketch)), room.solid.probes
    probes = probes[np.argsort(np.abs(probes - spot.center))[:MOST_PROBES]]
    best = (-math.inf, start)

    # The unknowns: shifts over the reach, the turn in radians if it is free, and g over the reach.
    def place(unknowns: Any) -> Placement:
        shift = complex(reach * np.dot(unknowns[: len(slides)], slides))
        return stance.placement(sketch, start.angle + math.degrees(unknowns[-2]) * turning, pivot + shift)

    def away(placement: Placement) -> complex:
        return (placement.point(sketch.center) - room.home) / reach * loose

    @lru_cache(1)
    def spare(*unknowns: float) -> tuple[Reals, Reals]:
        nonlocal best
        placement = place(unknowns)
        gaps, places, ways = room.contacts(sketch, placement, probes)
        merit = min(gaps.min(), enough if loose else math.inf) / reach - PULL * abs(away(placement)) ** 2
        best = max(best, (merit, placement), key=lambda it: it[0])
        arms = (places - placement.point(stance.pivot(sketch))) / reach
        slopes = [*((ways / way).real for way in slides), *[cross(arms, ways)] * turning, -np.ones(len(gaps))]
        return gaps / reach - unknowns[-1], np.column_stack(slopes)

    def aim(unknowns: Reals) -> tuple[float, Reals]:
        off = away(place(unknowns))
        return PULL * abs(off) ** 2 - unknowns[-1], np.array(
            [*(2 * PULL * (off / slides).real), *[0.0] * turning, -1.0]
        )

    if count := len(slides) + turning:
        first = np.zeros(count + 1)
        first[-1] = spare(*first)[0].min()
        minimize(  # type: ignore[call-overload]
            aim,
            first,
            jac=True,
            method="SLSQP",
            bounds=[(None, None)] * count + [(None, enough / reach if loose else None)],
            constraints={"type": "ineq", "fun": lambda it: spare(*it)[0], "jac": lambda it: spare(*it)[1]},
            options={"maxiter": MOST_ROUNDS, "ftol": precision / reach},
        )
    return Trial(sketch, stance, best[1], room.gap(sketch, best[1]))
