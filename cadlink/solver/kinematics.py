"""The one kinematics engine: closed-form groups, solved for a whole array of inputs at once.

Everything here is in the linkage's own frame, before placement. Derivatives are taken with respect to
the driver's angle in radians, or its travel.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cadlink.errors import LockError
from cadlink.solver import jets
from cadlink.solver.jets import Ball, Flags, Jet, Points, Reals
from cadlink.solver.linkage import GuidedPair, Linkage, PinnedPair, SlidingPair, SwivelPair, TurningDriver

# A group may miss closing by this much, as a share of its squared size, through rounding alone.
CLOSURE_ROUNDING = 1e-12
# In degrees: the transmission angle of a group that is stretched out to within that.
DEAD_ANGLE = math.degrees(math.sqrt(CLOSURE_ROUNDING))
# Two lines that cross at less than this many degrees count as locked: their pin is running off to infinity.
LEAST_CROSSING = 5.0


@dataclass(frozen=True)
class Pose:
    """Where a body is: its point p lies at origin + rotation·p."""

    origin: Jet
    rotation: Jet

    def point(self, local: complex) -> Jet:
        return self.origin + self.rotation * local if local else self.origin

    def points(self, local: ArrayLike) -> Points:
        """Shape (n, m): m points of the body at each of n inputs."""
        return np.asarray(self.origin.value[:, None] + self.rotation.value[:, None] * np.asarray(local))

    def inverse(self) -> Pose:
        back = self.rotation.conjugate()
        return Pose(self.origin * back * -1.0, back)

    def seen_from(self, other: Pose) -> Pose:
        back = other.rotation.conjugate()
        return Pose((self.origin - other.origin) * back, self.rotation * back)


# Derivatives are unbounded where a group is stretched out, and infinity says so.
UNBOUNDED: Any = {"divide": "ignore", "invalid": "ignore", "over": "ignore"}


class _Poses(dict[str, Pose]):
    """Each is worked out when it is first asked for: much work needs the joints alone."""

    def __init__(self) -> None:
        self.makers: dict[str, Callable[[], Pose]] = {}

    def __missing__(self, body: str) -> Pose:
        with np.errstate(**UNBOUNDED):
            return self.setdefault(body, self.makers[body]())


@dataclass
class Motion:
    """The linkage at n inputs. Every jet holds arrays of shape (n,)."""

    linkage: Linkage
    inputs: Reals
    # How far to either side of each input the jets' balls reach, if they hold balls.
    reach: Reals | None = None
    joints: dict[str, Jet] = field(default_factory=dict)
    poses: _Poses = field(default_factory=_Poses)
    # Per group: a measure that is negative where the group cannot close.
    slack: list[Jet] = field(default_factory=list)
    # Per group: gives a vector whose angle from +x is the transmission angle, before folding.
    transmission: list[Callable[[], Points]] = field(default_factory=list)
    # Per group: the joint that it finds, or the direction of its rod.
    results: list[Jet] = field(default_factory=list)

    def at(self, joint: str) -> Points:
        return np.asarray(self.joints[joint].value, dtype=complex)

    @property
    def transmission_angle(self) -> Reals:
        """The worst group's, in degrees, folded into 0..90."""
        vectors = [vector() for vector in self.transmission]
        angles = [np.arctan2(abs(vector.imag), abs(vector.real)) for vector in vectors]
        least = np.degrees(np.min([*angles, np.full(len(self.inputs), math.pi / 2)], axis=0))
        # At a dead point a square root has enlarged the rounding.
        return np.where(least > DEAD_ANGLE, least, 0.0)

    def _hang(self, body: str, joint: str, rotation: Callable[[], Jet]) -> None:
        joints, anchor = self.linkage.bodies[body].joints, self.joints[joint]

        def pose() -> Pose:
            turn = rotation()
            return Pose(anchor - turn * joints[joint] if joints[joint] else anchor, turn)

        self.poses.makers[body] = pose
        for name, local in joints.items():
            if name not in self.joints:
                self.joints[name] = self.poses[body].point(local)

    def _hang_between(self, body: str, start: str, end: str) -> Callable[[], Points]:
        """Fixes a body by two joints, and gives the vector from one to the other."""
        span, tail, head = self.linkage.bodies[body].span(start, end), self.joints[start], self.joints[end]
        self._hang(body, start, lambda: (head - tail) * (1 / span))
        return lambda: head.value - tail.value

    def _settle(self, slack: Jet, branch: int, result_of: Callable[[Any], Jet]) -> Jet:
        """The next group's result on the branch that holds at each input, and across its change points."""
        linkage = self.linkage
        points = linkage.change_points.get(len(self.slack), ())
        self.slack.append(slack)
        inputs = self.inputs
        if points and linkage.cycle:
            inputs = linkage.cycle[0] + (inputs - linkage.cycle[0]) % linkage.cycle[1]
        passed = np.searchsorted([point.input for point in points if point.swaps], inputs) if points else 0
        result = result_of(branch * (1 - 2 * (passed % 2)))
        has_rates = self.reach is None and not isinstance(result, jets.Plain)
        if has_rates and (stretched := slack.value <= CLOSURE_ROUNDING).any():
            result = jets.where(stretched, Jet(result.value, np.inf, np.inf), result)
        reach = 0.0 if self.reach is None else self.reach
        for point in points:
            off = inputs - point.input
            if linkage.cycle:
                off = (off + linkage.cycle[1] / 2) % linkage.cycle[1] - linkage.cycle[1] / 2
            if self.reach is not None:
                unknown = Ball(result.value.center, np.inf)
                result = jets.where(np.abs(off) <= reach, Jet(unknown, unknown, unknown), result)
            if point.coefficients and (near := np.abs(off) + reach < point.reach).any():
                scaled = None if self.reach is None else self.reach * linkage.rate
                share = jets.travel(off * linkage.rate, scaled) * (1 / (point.reach * linkage.rate))
                bridge = share * 0j
                for coefficient in reversed(point.coefficients):
                    bridge = bridge * share + coefficient
                result = jets.where(near, bridge, result)
        self.results.append(result)
        return result

    def _line(self, slider: str, still: Jet) -> tuple[Jet, Jet]:
        """A point of the line on which a slider's or a block's pin runs, and its direction."""
        if guide := self.linkage.guides.get(slider):
            return still + guide.point, still + guide.direction
        channel = self.linkage.channels[slider]
        return self.poses[channel.rod].point(1j * channel.offset), self.poses[channel.rod].rotation

    def _close_pinned(self, group: PinnedPair) -> None:
        near, far = (
            abs(self.linkage.bodies[body].span(joint, group.middle))
            for body, joint in zip(group.bodies, group.known, strict=True)
        )
        start, end = (self.joints[joint] for joint in group.known)
        base = end - start
        squared = base.squared_length()
        # Heron's form keeps its digits where one body is much longer than the other.
        area = (squared - (near - far) ** 2) * (squared - (near + far) ** 2) * -1.0

        def middle(branch: Any) -> Jet:
            corner: Jet = squared + (near - far) * (near + far) + area.sqrt() * (1j * branch)
            return start + base * corner * squared.reciprocal() * 0.5

        self.joints[group.middle] = self._settle(area * (0.25 / (near * far) ** 2), group.branch, middle)
        first = self._hang_between(group.bodies[0], group.known[0], group.middle)
        second = self._hang_between(group.bodies[1], group.known[1], group.middle)
        # Two bars on one body only make a rigid triangle with it.
        if not set(self.linkage.bodies_on(group.known[0])).intersection(
            self.linkage.bodies_on(group.known[1])
        ):
            self.transmission.append(lambda: first() * second().conjugate())

    def _close_guided(self, group: GuidedPair, still: Jet) -> None:
        guide = self.linkage.guides.get(group.slider)
        # A fixed guide as plain numbers saves most of the work.
        point, direction = (guide.point, guide.direction) if guide else self._line(group.slider, still)
        length = abs(self.linkage.bodies[group.body].span(group.known, group.pin))
        local = (self.joints[group.known] - point) * direction.conjugate()
        squared_run = local.imag.rest_of_square(length)
        self.joints[group.pin] = self._settle(
            squared_run * length**-2,
            group.branch,
            lambda branch: (local.real + squared_run.sqrt() * branch) * direction + point,
        )
        bar = self._hang_between(group.body, group.known, group.pin)
        self._hang(group.slider, group.pin, lambda: still + direction)
        self.transmission.append(lambda: bar() * (still + direction).value.conjugate() * 1j)

    def _close_swivel(self, group: SwivelPair, still: Jet) -> None:
        rod = self.linkage.bodies[group.rod]
        offset = self.linkage.channels[group.block].offset - rod.joints[group.known].imag
        line = self.joints[group.pivot] - self.joints[group.known]
        squared = line.squared_length()

        def direction(branch: Any) -> Jet:
            run: Jet = (squared - offset**2).sqrt() * branch
            return line * ((run - 1j * offset) * squared.reciprocal() if offset else run.reciprocal())

        unit = self._settle((squared - offset**2) * self.linkage.size**-2, group.branch, direction)
        self._hang(group.rod, group.known, lambda: unit)
        self._hang(group.block, group.pivot, lambda: unit)
        # The block presses square to the rod.
        self.transmission.append(lambda: (line * unit.conjugate() * 1j if offset else still + 1j).value)

    def _close_sliding(self, group: SlidingPair, still: Jet) -> None:
        (point, direction), (other, onward) = (self._line(slider, still) for slider in group.sliders)
        between = direction * onward.conjugate()
        slack = between.imag * between.imag - math.sin(math.radians(LEAST_CROSSING)) ** 2
        crossing = point + direction * ((other - point) * onward.conjugate()).imag * between.imag.reciprocal()
        self.slack.append(slack)
        self.results.append(crossing)
        self.joints[group.pin] = crossing
        self._hang(group.sliders[0], group.pin, lambda: direction)
        self._hang(group.sliders[1], group.pin, lambda: onward)
        self.transmission.append(lambda: between.value)


def solve_groups(
    linkage: Linkage, inputs: Reals, reach: Reals | None = None, *, rates: bool = True
) -> Motion:
    """The motion whether or not it exists: `slack` tells."""
    motion = Motion(linkage, inputs, reach)
    driver = linkage.driver
    if linkage.turns:
        drive = jets.rotation(np.radians(inputs), None if reach is None else np.radians(reach))
    else:
        drive = jets.travel(inputs, reach)
    if not rates:
        drive = jets.Plain(drive.value)
    zero = np.zeros(len(inputs), complex)
    still = jets.Plain(zero) if not rates else Jet(zero, zero, zero) if reach is None else drive * 0j
    motion.joints.update({name: still + point for name, point in linkage.fixed.items()})
    with np.errstate(**UNBOUNDED):
        if isinstance(driver, TurningDriver):
            motion._hang(driver.body, driver.pivot, lambda: drive)
        else:
            guide = linkage.guides[driver.body]
            motion.joints[driver.pin] = drive * guide.direction + guide.point
            motion._hang(driver.body, driver.pin, lambda: still + guide.direction)
        for group in linkage.groups:
            if isinstance(group, PinnedPair):
                motion._close_pinned(group)
            elif isinstance(group, GuidedPair):
                motion._close_guided(group, still)
            elif isinstance(group, SwivelPair):
                motion._close_swivel(group, still)
            else:
                motion._close_sliding(group, still)
    return motion


def _locked(motion: Motion) -> Flags:
    locked = np.zeros(len(motion.inputs), dtype=bool)
    for slack in motion.slack:
        locked |= ~(slack.value >= -CLOSURE_ROUNDING)
    return locked


def move(linkage: Linkage, inputs: ArrayLike, *, rates: bool = False) -> Motion:
    """The linkage at each input, and with `rates` its derivatives.

    Raises `LockError` if one of the poses does not exist.
    """
    values = np.atleast_1d(np.asarray(inputs, dtype=float))
    motion = solve_groups(linkage, values, rates=rates)
    locked = _locked(motion)
    # The motion itself has been explored. Beside a lock at its end, rounding can seem to be another.
    if locked.any() and (locked := locked & ~linkage.covers(values)).any():
        asked = float(values[locked][0])
        lock = _lock_toward(linkage, asked)
        raise LockError(f"there is no pose at input {asked:g}: the linkage locks at input {lock:.6g}", lock)
    return motion


def _lock_toward(linkage: Linkage, missing: float) -> float:
    free = linkage.start
    for _ in range(6):
        trial = np.linspace(free, missing, 1025)
        first = max(1, int(np.argmax(_locked(solve_groups(linkage, trial)))))
        free, missing = float(trial[first - 1]), float(trial[first])
    return free


def enclose(linkage: Linkage, starts: Reals, ends: Reals) -> Motion:
    """The linkage over each range of inputs: its jets hold balls that no value in the range leaves."""
    return solve_groups(linkage, (starts + ends) / 2, np.abs(ends - starts) / 2)


@np.errstate(invalid="ignore")
def transfer(motion: Motion, origin: float) -> tuple[Reals, Reals, Reals]:
    """The transfer functions of order 0, 1 and 2; order 0 counts from the output at input `origin`.

    An output angle is in degrees at order 0. In the derivatives every angle is in radians; they need
    a motion with rates.
    """
    values, linkage = motion.inputs, motion.linkage
    output, zero = linkage.output, move(linkage, origin)
    if output.direction is not None:
        moved = motion.joints[output.name] - complex(zero.at(output.name)[0])
        along = (moved * output.direction.conjugate()).real
        return along.value, along.first, along.second
    unit = motion.poses[output.name].rotation
    wrapped = np.angle(unit.value / zero.poses[output.name].rotation.value)
    # A coarse run over the motion tells how many whole turns each wrapped angle lacks.
    run = np.union1d(linkage.inputs(512), linkage.quick_within)
    unwrapped = np.unwrap(np.angle(move(linkage, run).poses[output.name].rotation.value))
    rough = np.interp(values, run, unwrapped) - np.interp(origin, run, unwrapped)
    if linkage.full_turn:
        laps = np.floor((values - run[0]) / (run[-1] - run[0]))
        rough = np.interp(values - laps * (run[-1] - run[0]), run, unwrapped) - np.interp(
            origin, run, unwrapped
        )
        rough += laps * (unwrapped[-1] - unwrapped[0])
    angle = wrapped + math.tau * np.round((rough - wrapped) / math.tau)
    return np.degrees(angle), (unit.first / unit.value).imag, (unit.second / unit.value).imag
