"""The figures that size a motor and its pins: peaks and means over one cycle."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.dynamics.drive import Cycle, Instants
from cadlink.dynamics.forces import Forces, working_way
from cadlink.kinematics.motion import move, transfer
from cadlink.mechanisms.description import STILL, change_inputs, slowest_input
from cadlink.mechanisms.design import Design

STEPS = 3600
# Of the motion: the two distances from a change point at which forces are compared.
NEAR, NEARER = 1e-4, 1e-5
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


def duty_of(design: Design, cycle: Cycle, forces_at: Callable[[Instants], Forces], hand: str | None) -> Duty:
    linkage = design.linkage
    limits, crossings = sorted((linkage.start, linkage.end)), np.array(change_inputs(linkage))
    span = limits[1] - limits[0]

    def forces(inputs: Reals) -> Forces:
        return forces_at(cycle.at_inputs(inputs if linkage.full_turn else inputs.clip(limits[0], limits[1])))

    def beside_crossings(share: float) -> Reals:
        inputs = np.concatenate([crossings - share * span, crossings + share * span])
        return inputs if linkage.full_turn else inputs[linkage.covers(inputs)]

    # Peaks and dead points may lie between the even steps: at the positions, the ends, where a group moves
    # quickly, and where a hand has the least leverage.
    special = [*(value for _, value in design.stations), linkage.start, linkage.end, *linkage.quick_within]
    if hand:
        special.append(slowest_input(linkage, hand))
    marks = np.array(
        [
            it
            for it in special
            if not (np.abs((it - crossings + span / 2) % span - span / 2) < NEARER * span).any()
        ]
    )
    even = forces_at(cycle.at_shares((np.arange(STEPS) + 0.5) / STEPS))
    marked, near, nearer = (forces(it) for it in (marks, beside_crossings(NEAR), beside_crossings(NEARER)))
    growing = False

    def peak(of: Callable[[Forces], Any]) -> float | None:
        """At a change point the equations are 0/0. A force has a bound there unless it grows on the way in."""
        nonlocal growing
        steady, *others = (float(np.abs(of(it)).max(initial=0)) for it in (even, marked, near, nearer))
        if others[2] > max(3 * others[1], steady):
            growing = True
            return None
        return most if math.isfinite(most := max(steady, *others[:2])) else None

    effort = peak(lambda it: it.effort)
    pins = {joint: peak(lambda it, joint=joint: it.pins[joint]) for joint in even.pins}  # type: ignore[misc]
    sides = {name: peak(lambda it, name=name: it.sides[name]) for name in even.sides}  # type: ignore[misc]
    springs = {name: peak(lambda it, name=name: it.springs[name]) for name in even.springs}  # type: ignore[misc]
    dead = marks[~np.isfinite(np.sum([marked.effort, *marked.pins.values()], axis=0))].tolist()
    return Duty(
        effort,
        None if effort is None else float(np.sqrt(np.mean(even.effort**2))),
        peak(lambda it: it.power),
        None if effort is None else float(np.mean(even.power)),
        pins,
        sides,
        sorted({round(value, 6) for value in (*dead, *(crossings.tolist() if growing else ()))}),
        springs,
        peak(lambda it: it.hand) if hand else None,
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
        also = ", with a positive rpm" if cycle.drive and (cycle.drive.rpm or 0) < 0 else ""
        also += "; it counts before the mirror" if design.placement.mirror else ""
        found.append(
            f"the load falls on the quick stroke, which takes {working.mean():.0%} of the turn and so needs more "
            f'torque; for the slow one, give direction = "{other}" under [drive]{also}'
        )
    if (resisted & returning).any():
        found.append(
            "the load also acts on the return and drives it, as a weight or a spring does, so the drive must "
            'brake there; for a load that only resists, give during = "working" under [loads]'
        )
    return found
