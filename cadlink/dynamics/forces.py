"""The effort of the drive and the force in every pin, for rigid links without friction. All in SI units."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.core.units import MM_PER_UNIT
from cadlink.dynamics.applied import Applied
from cadlink.dynamics.balance import Balance
from cadlink.dynamics.drive import Cycle, Instants
from cadlink.dynamics.loads import Inertia, Loads
from cadlink.kinematics.jets import Jet
from cadlink.kinematics.motion import UNBOUNDED, Motion, move, transfer
from cadlink.mechanisms.description import STILL
from cadlink.mechanisms.design import Design

# A force below this share of the largest that is applied is rounding.
NOISE = 1e-8
# Of the usual speed.
STILL_HAND = 1e-5


def in_time(jet: Jet, instants: Instants) -> tuple[Any, Any]:
    """Velocity and acceleration."""
    if instants.steady is not None:
        return jet.first * instants.steady, jet.second * instants.steady**2
    return jet.first * instants.speeds, jet.second * instants.speeds**2 + jet.first * instants.accelerations


def turning(rotation: Jet) -> Jet:
    """The angle of a unit vector, in radians."""
    back = rotation.value.conjugate()
    return Jet(np.angle(rotation.value), (rotation.first * back).imag, (rotation.second * back).imag)


@dataclass(frozen=True)
class Forces:
    """Infinite where a dead point leaves no bound. `effort` counts along the drive's forward direction."""

    load: Reals
    effort: Reals
    power: Reals
    # The most that the pin at each joint puts on one link or on the frame.
    pins: dict[str, Reals]
    # What each fixed shaft puts on the frame, after placement.
    on_frame: dict[str, Points]
    # By slider or block: the force of its guide or rod, to the left of its direction before placement.
    sides: dict[str, Reals]
    # By spring: its push.
    springs: dict[str, Reals]
    # What a hand needs in the place of the drive, along its path while the drive goes forward.
    hand: Reals | None


def working_way(design: Design) -> float:
    """+1 if the output rises from position 1 to 2, else −1."""
    first, second = (value for _, value in design.stations[:2])
    rise = transfer(move(design.linkage, second), first)[0][0]
    return 1.0 if rise >= -STILL * (design.linkage.size if design.linkage.output.direction else 360) else -1.0


def _load(design: Design, loads: Loads, motion: Motion, instants: Instants) -> tuple[Reals, float]:
    """The load's size, and the working way."""
    way = working_way(design)
    output, slope, _ = transfer(motion, design.stations[0][1])
    if loads.table is None:
        load = np.full(len(output), float(loads.force or loads.torque or 0))
    else:
        at, values = np.array(sorted(map(tuple, loads.table)), dtype=float).T
        # Rounding must not put the very end of the stroke beyond the table.
        inside = np.abs(output - output.clip(at[0], at[-1])) <= 1e-9 * np.ptp(at)
        load = np.where(inside, np.interp(output, at, values), 0.0)
    if loads.during == "working":
        # At rest, the load of the working stroke counts: that is when a press closes.
        load = np.where(slope * instants.heading * way < -1e-10, 0.0, load)
    return load, way


@np.errstate(**UNBOUNDED)
def forces_of(
    design: Design,
    loads: Loads,
    applied: Applied,
    inertias: Mapping[str, Inertia],
    cycle: Cycle,
    instants: Instants,
) -> Forces:
    linkage, metres = design.linkage, MM_PER_UNIT[design.units] / 1000
    motion = move(linkage, instants.inputs, rates=True)
    load, way = _load(design, loads, motion, instants)
    gravity = design.placement.unturned(loads.gravity_vector)
    balance = Balance(motion, metres)
    # The work of all that acts on the links, for each radian or unit of the input.
    work = np.zeros(len(load))
    for name, inertia in inertias.items():
        center, angle = motion.poses[name].point(inertia.center), turning(motion.poses[name].rotation)
        force = inertia.mass * (gravity - in_time(center, instants)[1] * metres)
        moment = -inertia.moment * in_time(angle, instants)[1]
        balance.apply(name, force, center.value, moment)
        work += (force * center.first.conjugate()).real * metres + moment * angle.first
    output, acting = linkage.output, list(applied.acting(motion, design.placement))
    if output.direction is None:
        balance.apply(output.name, 0j, 0j, -way * load)
        work -= way * load * turning(motion.poses[output.name].rotation).first
    else:
        # A slider takes its load itself. Between other links the pin does, since none of them comes first.
        slider = next((name for name in linkage.bodies_on(output.name) if name in linkage.guides), None)
        acting.append((output.name, slider, np.asarray(-way * load * output.direction)))
    for joint, body, force in acting:
        balance.apply_at(joint, body, force)
        work += (force * motion.joints[joint].first.conjugate()).real * metres
    noise = NOISE * balance.largest_applied()
    work = _cleaned(work, noise * metres * (linkage.size if linkage.turns else 1))
    effort, hand = -work / (1 if linkage.turns else metres), None
    if loads.hand:
        path = motion.joints[loads.hand].first * np.sign(cycle.span)
        # A joint that stands still gives a hand no leverage.
        speed = np.where(np.abs(path) > STILL_HAND * (linkage.size if linkage.turns else 1), np.abs(path), 0)
        hand = -work * np.sign(cycle.span) / (speed * metres)
        balance.apply_at(loads.hand, None, hand * path / np.abs(path))
    held, sides = balance.solve()
    on_frame = {
        joint: force - np.sum(held.get(joint, 0), axis=0) for joint, force in balance.on_frame.items()
    }
    on_frame = {joint: _cleaned(force, noise) for joint, force in on_frame.items()}
    pins = {joint: np.abs([*it, on_frame.get(joint, 0 * load)]).max(axis=0) for joint, it in held.items()}
    return Forces(
        load,
        bounded(effort * np.sign(cycle.span)),
        bounded(-work * instants.speeds),
        {joint: bounded(_cleaned(force, noise)) for joint, force in pins.items()},
        {joint: design.placement.vector(np.asarray(force)) for joint, force in on_frame.items()},
        {name: bounded(_cleaned(force, noise)) for name, force in sides.items()},
        applied.pushes(motion),
        None if hand is None else bounded(hand),
    )


def _cleaned(values: Any, noise: Reals) -> Any:
    return np.where(np.abs(values) < noise, 0, values)


def bounded(values: Reals) -> Reals:
    """Infinity times zero is no number, and has no bound either."""
    return np.where(np.isfinite(values), values, np.inf)
