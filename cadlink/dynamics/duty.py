"""The figures that size a motor and its pins: peaks and means over one cycle."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.dynamics.drive import Cycle, Instants
from cadlink.dynamics.forces import Forces, working_way
from cadlink.kinematics.motion import move, transfer
from cadlink.mechanisms.description import STILL, change_inputs
from cadlink.mechanisms.design import Design

STEPS = 3600
# Of a turn: a working stroke that takes less is the quick one.
QUICK_SHARE = 0.495


@dataclass(frozen=True)
class Duty:
    """A figure is None where a dead point leaves it without a bound. Those of power need a drive."""

    peak_effort: float | None
    rms_effort: float | None
    peak_power: float | None
    mean_power: float | None
    pins: dict[str, float | None]
    sides: dict[str, float | None]
    dead_inputs: list[float]
    springs: dict[str, float | None]
    peak_hand: float | None


def duty_of(design: Design, cycle: Cycle, forces_at: Callable[[Instants], Forces]) -> Duty:
    even = forces_at(cycle.at_shares((np.arange(STEPS) + 0.5) / STEPS))
    # Peaks and dead points may lie between the even steps: at the positions, the ends, the change points,
    # and where a group moves quickly.
    linkage = design.linkage
    special = np.array(
        [*(value for _, value in design.stations), linkage.start, linkage.end, *change_inputs(linkage)]
    )
    special = np.append(special, linkage.quick_within)
    if not linkage.full_turn:
        special = special.clip(min(linkage.start, linkage.end), max(linkage.start, linkage.end))
    marked = forces_at(cycle.at_inputs(special))

    def peak(*samples: Reals) -> float | None:
        most = float(np.abs(np.concatenate(samples)).max())
        return most if math.isfinite(most) else None

    effort = peak(even.effort, marked.effort)
    dead = ~np.isfinite(np.sum([marked.effort, *marked.pins.values()], axis=0))
    return Duty(
        effort,
        None if effort is None else float(np.sqrt(np.mean(even.effort**2))),
        peak(even.power, marked.power),
        None if effort is None else float(np.mean(even.power)),
        {joint: peak(force, marked.pins[joint]) for joint, force in even.pins.items()},
        {name: peak(force, marked.sides[name]) for name, force in even.sides.items()},
        sorted({round(value, 6) for value in special[dead].tolist()}),
        {name: peak(force, marked.springs[name]) for name, force in even.springs.items()},
        None if even.hand is None or marked.hand is None else peak(even.hand, marked.hand),
    )


def stroke_warnings(design: Design, cycle: Cycle, forces_at: Callable[[Instants], Forces]) -> list[str]:
    """Of a load that falls on the quick stroke, or that drives the return."""
    linkage, instants = design.linkage, cycle.at_shares((np.arange(720) + 0.5) / 720)
    slope = transfer(move(linkage, instants.inputs, rates=True), linkage.start)[1]
    usual = (linkage.size if linkage.output.direction else 1) / (1 if linkage.turns else linkage.size)
    onward, resisted = slope * instants.heading * working_way(design) / usual, forces_at(instants).load > 0
    working, returning = onward > STILL, onward < -STILL
    found = []
    if (
        linkage.full_turn
        and (resisted & working).any()
        and working.sum() < QUICK_SHARE * (working | returning).sum()
    ):
        other = "clockwise" if cycle.span > 0 else "counterclockwise"
        found.append(
            f"the load falls on the quick stroke, which takes {working.mean():.0%} of the turn and so needs more "
            f'torque; for the slow one, give direction = "{other}" under [drive]'
        )
    if (resisted & returning).any():
        found.append(
            "the load also acts on the return and drives it, as a weight or a spring does, so the drive must "
            'brake there; for a load that only resists, give during = "working" under [loads]'
        )
    return found
