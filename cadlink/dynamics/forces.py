"""The effort of the drive and the force in every pin, for rigid links without friction. All in SI units."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cadlink.dynamics.drive import Cycle, Instants
from cadlink.dynamics.loads import Inertia, Loads
from cadlink.geometry.contour import cross
from cadlink.solver.description import STILL
from cadlink.solver.design import Design
from cadlink.solver.jets import Flags, Jet, Points, Reals
from cadlink.solver.kinematics import CLOSURE_ROUNDING, Motion, move, transfer
from cadlink.solver.linkage import SlidingPair
from cadlink.units import MM_PER_UNIT

# A force below this share of the largest that is applied is rounding.
NOISE = 1e-8


def in_time(jet: Jet, instants: Instants) -> tuple[Any, Any]:
    """Velocity and acceleration."""
    if instants.steady is not None:
        return jet.first * instants.steady, jet.second * instants.steady**2
    return jet.first * instants.speeds, jet.second * instants.speeds**2 + jet.first * instants.accelerations


def turning(rotation: Jet) -> Jet:
    """The angle of a unit vector, in radians."""
    back = rotation.value.conjugate()
    return Jet(np.angle(rotation.value), (rotation.first * back).imag, (rotation.second * back).imag)


def dead_points(motion: Motion) -> Flags:
    """Where a group is stretched out, and so can hold no force across itself."""
    dead = np.zeros(len(motion.inputs), dtype=bool)
    for group, slack in zip(motion.linkage.groups, motion.slack, strict=True):
        dead |= (slack.value <= CLOSURE_ROUNDING) & (not isinstance(group, SlidingPair))
    return dead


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
        load = np.interp(output, at, values) * inside
    if loads.during == "working":
        # At rest, the load of the working stroke counts: that is when a press closes.
        load = load * ~(slope * instants.heading * way < -1e-10)
    return load, way


@np.errstate(invalid="ignore", over="ignore")
def forces_of(
    design: Design, loads: Loads, inertias: Mapping[str, Inertia], cycle: Cycle, instants: Instants
) -> Forces:
    linkage, metres = design.linkage, MM_PER_UNIT[design.units] / 1000
    motion = move(linkage, instants.inputs, rates=True)
    load, way = _load(design, loads, motion, instants)
    gravity = design.placement.unplaced(design.placement.origin + loads.gravity_vector)
    balance = _Balance(motion, metres)
    # The work of all that acts on the links, for each radian or unit of the input.
    work = np.zeros(len(load))
    for name, inertia in inertias.items():
        center, angle = motion.poses[name].point(inertia.center), turning(motion.poses[name].rotation)
        force = inertia.mass * (gravity - in_time(center, instants)[1] * metres)
        moment = -inertia.moment * in_time(angle, instants)[1]
        balance.apply(name, force, center.value, moment)
        work += (force * center.first.conjugate()).real * metres + moment * angle.first
    output = linkage.output
    if output.direction is None:
        balance.apply(output.name, 0j, 0j, -way * load)
        work -= way * load * turning(motion.poses[output.name].rotation).first
    else:
        holders = linkage.bodies_on(output.name)
        # A slider takes its load itself. Between other links the pin does, since none of them comes first.
        carriers = [name for name in holders if name in linkage.guides or len(holders) == 1]
        joint, force = motion.joints[output.name], -way * load * output.direction
        if carriers:
            balance.apply(carriers[0], force, joint.value, 0.0)
        else:
            balance.apply_to_pin(output.name, force)
        work -= way * load * (joint.first * output.direction.conjugate()).real * metres
    noise = NOISE * balance.largest_applied()
    work = _cleaned(work, noise * metres * (linkage.size if linkage.turns else 1))
    effort = -work / (1 if linkage.turns else metres)
    held, sides = balance.solve(dead_points(motion))
    on_frame = {joint: -np.sum(held[joint], axis=0) for joint in linkage.fixed}
    on_frame = {joint: _cleaned(force, noise) for joint, force in on_frame.items()}
    pins = {joint: np.abs([*it, on_frame.get(joint, 0 * load)]).max(axis=0) for joint, it in held.items()}
    return Forces(
        load,
        bounded(effort * np.sign(cycle.span)),
        bounded(-work * instants.speeds),
        {joint: bounded(_cleaned(force, noise)) for joint, force in pins.items()},
        {joint: design.placement.vector(np.asarray(force)) for joint, force in on_frame.items()},
        {name: bounded(_cleaned(force, noise)) for name, force in sides.items()},
    )


def _cleaned(values: Any, noise: Reals) -> Any:
    return np.where(np.abs(values) < noise, 0, values)


def bounded(values: Reals) -> Reals:
    """Infinity times zero is no number, and has no bound either."""
    return np.where(np.isfinite(values), values, np.inf)


class _Balance:
    """Three equations for each link and two for each moving pin, at every input."""

    def __init__(self, motion: Motion, metres: float) -> None:
        self.motion, self.metres = motion, metres
        self.rows = {name: 3 * index for index, name in enumerate(motion.linkage.bodies)}
        linkage = motion.linkage
        self.joints = [it for it in linkage.joints if it in linkage.fixed or len(linkage.bodies_on(it)) > 1]
        moving = [joint for joint in self.joints if joint not in linkage.fixed]
        self.pin_rows = {joint: 3 * len(self.rows) + 2 * index for index, joint in enumerate(moving)}
        self.size = 3 * len(self.rows) + 2 * len(moving)
        self.known = self._nothing()

    def _nothing(self) -> Reals:
        return np.zeros((len(self.motion.inputs), self.size))

    def _add(self, into: Reals, body: str, force: Any, at: Any, moment: Any) -> Reals:
        arm = (at - self.motion.poses[body].origin.value) * self.metres
        for row, part in enumerate((np.real(force), np.imag(force), cross(arm, force + 0j) + moment)):
            into[:, self.rows[body] + row] += part
        return into

    def apply(self, body: str, force: Any, at: Any, moment: Any) -> None:
        self._add(self.known, body, force, at, moment)

    def apply_to_pin(self, joint: str, force: Any) -> None:
        """A pin's rows sum what it puts on its links, which is what acts on it."""
        self.known[:, self.pin_rows[joint]] -= np.real(force)
        self.known[:, self.pin_rows[joint] + 1] -= np.imag(force)

    def largest_applied(self) -> Reals:
        """At each input. A moment counts as a force at the end of the longest bar."""
        sizes = np.abs(self.known)
        sizes[:, 2 : 3 * len(self.rows) : 3] /= self.motion.linkage.size * self.metres
        return np.asarray(np.where(np.isfinite(sizes), sizes, 0).max(axis=1))

    def solve(self, dead: Flags) -> tuple[dict[str, list[Points]], dict[str, Reals]]:
        """The force of each pin on each of its links, and the side force on each slider and block."""
        motion, linkage = self.motion, self.motion.linkage
        columns = []
        for joint in self.joints:
            for body in linkage.bodies_on(joint):
                for axis, unit in enumerate((1, 1j)):
                    columns.append(self._add(self._nothing(), body, unit, motion.at(joint), 0))
                    if joint not in linkage.fixed:
                        columns[-1][:, self.pin_rows[joint] + axis] = 1
        sliding = [*linkage.guides, *linkage.channels]
        for name in sliding:
            pose = motion.poses[name]
            for force, moment in ((1j * pose.rotation.value, 0), (0j, 1)):
                columns.append(self._add(self._nothing(), name, force, pose.origin.value, moment))
                if name in linkage.channels:
                    self._add(columns[-1], linkage.channels[name].rod, -force, pose.origin.value, -moment)
        pose = motion.poses[linkage.driver.body]
        push = (0j, pose.origin.value, 1) if linkage.turns else (pose.rotation.value, pose.origin.value, 0)
        columns.append(self._add(self._nothing(), linkage.driver.body, *push))
        found = np.full((len(dead), self.size), np.nan)
        found[~dead] = np.linalg.solve(np.stack(columns, axis=2)[~dead], -self.known[~dead, :, None])[..., 0]
        pairs = iter((found[:, 0:-1:2] + 1j * found[:, 1::2]).T)
        held = {joint: [next(pairs) for _ in linkage.bodies_on(joint)] for joint in self.joints}
        return held, {name: next(pairs).real for name in sliding}
