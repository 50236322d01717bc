"""From a rough placement to the one nearby with the widest gap."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import minimize

from cadlink.core.arrays import Reals
from cadlink.fitting.candidate import Candidate, CenterPose
from cadlink.fitting.constraint import PlacementConstraint
from cadlink.fitting.free_space import FreeSpace
from cadlink.geometry.contour import cross
from cadlink.kinematics.placement import Placement

MOST_PROBES = 800
MOST_ROUNDS = 25
# The weight that draws the mechanism back to where it stood, in an open space.
RETURN_WEIGHT = 0.02


@dataclass(frozen=True)
class Layout:
    candidate: Candidate
    constraint: PlacementConstraint
    placement: Placement
    gap: float

    @property
    def pose(self) -> CenterPose:
        return CenterPose.of(self.candidate, self.placement)


def refine(
    free: FreeSpace,
    candidate: Candidate,
    constraint: PlacementConstraint,
    pose: CenterPose,
    enough: float,
    precision: float,
) -> Layout:
    """Maximises the least of all gaps, which is smooth as: maximise g where every gap is at least g.

    In an open space the gap has no maximum. There it stops at `enough`, as near the initial center as it can.
    """
    start, radius = constraint.nearest(candidate, pose), candidate.radius
    free_axes = np.array(constraint.free_axes, complex)
    turning, unbounded = constraint.angle is None, free.open and bool(constraint.free_axes)
    pivot = start.point(constraint.pivot(candidate))
    probes = free.probes(candidate, pose.center, MOST_PROBES)
    best = (-math.inf, start)

    # The unknowns: shifts over the radius, the turn in radians if it is free, and g over the radius.
    def place(unknowns: Any) -> Placement:
        shift = complex(radius * np.dot(unknowns[: len(free_axes)], free_axes))
        turn = math.degrees(unknowns[-2]) if turning else 0.0
        return constraint.placement(candidate, start.angle + turn, pivot + shift)

    def displacement(placement: Placement) -> complex:
        return (placement.point(candidate.center) - free.initial_center) / radius if unbounded else 0j

    @lru_cache(1)
    def margin(*unknowns: float) -> tuple[Reals, Reals]:
        nonlocal best
        placement = place(unknowns)
        gaps, places, directions = free.contacts(candidate, placement, probes)
        gap = min(gaps.min(), enough) if unbounded else gaps.min()
        score = gap / radius - RETURN_WEIGHT * abs(displacement(placement)) ** 2
        best = max(best, (score, placement), key=lambda it: it[0])
        arms = (places - placement.point(constraint.pivot(candidate))) / radius
        slopes = [(directions / direction).real for direction in free_axes]
        if turning:
            slopes.append(cross(arms, directions))
        return gaps / radius - unknowns[-1], np.column_stack([*slopes, -np.ones(len(gaps))])

    def loss(unknowns: Reals) -> tuple[float, Reals]:
        off = displacement(place(unknowns))
        gradient = np.zeros(len(unknowns))
        gradient[: len(free_axes)], gradient[-1] = 2 * RETURN_WEIGHT * (off / free_axes).real, -1
        return RETURN_WEIGHT * abs(off) ** 2 - unknowns[-1], gradient

    if count := len(free_axes) + 1 if turning else len(free_axes):
        first = np.zeros(count + 1)
        first[-1] = margin(*first)[0].min()
        minimize(  # type: ignore[call-overload]
            loss,
            first,
            jac=True,
            method="SLSQP",
            bounds=[(None, None)] * count + [(None, enough / radius if unbounded else None)],
            constraints={"type": "ineq", "fun": lambda it: margin(*it)[0], "jac": lambda it: margin(*it)[1]},
            options={"maxiter": MOST_ROUNDS, "ftol": precision / radius},
        )
    return Layout(candidate, constraint, best[1], free.gap(candidate, best[1]))
