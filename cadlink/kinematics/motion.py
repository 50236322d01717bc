"""The one kinematics engine: groups, solved for a whole array of inputs at once.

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

from cadlink.core.arrays import Flags, Points, Reals
from cadlink.core.errors import LockError
from cadlink.kinematics import jets
from cadlink.kinematics.groups.group import CLOSURE_ROUNDING
from cadlink.kinematics.jets import Ball, Jet
from cadlink.kinematics.linkage import FRAME, Linkage

# In degrees: the transmission angle of a group that is stretched out to within that.
DEAD_ANGLE = math.degrees(math.sqrt(CLOSURE_ROUNDING))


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
    # exp(i·input) or the input itself, and 0, as jets of the kind that is asked for.
    drive: Jet
    zero: Jet
    # How far to either side of each input the jets' balls reach, if they hold balls.
    reach: Reals | None = None
    joints: dict[str, Jet] = field(default_factory=dict)
    poses: _Poses = field(default_factory=_Poses)
    # Per group: a measure that is negative where the group cannot close.
    slack: list[Jet] = field(default_factory=list)
    # Per group: the joint that it finds, or the direction of its rod.
    results: list[Jet] = field(default_factory=list)

    def at(self, joint: str) -> Points:
        return np.asarray(self.joints[joint].value, dtype=complex)

    def distance(self, one: str, other: str) -> Jet:
        with np.errstate(**UNBOUNDED):
            return (self.joints[other] - self.joints[one]).squared_length().sqrt()

    def heading(self, body: str) -> Points:
        """The direction of a link's x axis."""
        return np.asarray(self.poses[body].rotation.value, dtype=complex)

    @property
    def at_dead_point(self) -> Flags:
        """Where a group is stretched out, and so can hold no force across itself."""
        dead = np.zeros(len(self.inputs), dtype=bool)
        for group, slack in zip(self.linkage.groups, self.slack, strict=True):
            dead |= group.is_dead(slack)
        return dead

    @property
    def transmission_angle(self) -> Reals:
        """The worst group's, in degrees, folded into 0..90."""
        vectors = [it for group in self.linkage.groups if (it := group.transmission(self)) is not None]
        angles = [np.arctan2(abs(vector.imag), abs(vector.real)) for vector in vectors]
        least = np.degrees(np.min([*angles, np.full(len(self.inputs), math.pi / 2)], axis=0))
        # At a dead point a square root has enlarged the rounding.
        return np.where(least > DEAD_ANGLE, least, 0.0)

    def place(self, body: str, joint: str, rotation: Callable[[], Jet]) -> None:
        """Fixes a body by one known joint and its direction, and with it its other joints.

        `rotation` must not refer to the motion: a cycle would keep its arrays alive.
        """
        joints, anchor = self.linkage.bodies[body].joints, self.joints[joint]

        def pose() -> Pose:
            turn = rotation()
            return Pose(anchor - turn * joints[joint] if joints[joint] else anchor, turn)

        self.poses.makers[body] = pose
        for name, local in joints.items():
            if name not in self.joints:
                self.joints[name] = self.poses[body].point(local)

    def place_between(self, body: str, start: str, end: str) -> None:
        span, tail, head = self.linkage.bodies[body].span(start, end), self.joints[start], self.joints[end]
        self.place(body, start, lambda: (head - tail) * (1 / span))

    def on_branch(self, slack: Jet, branch: int, result_of: Callable[[Any], Jet]) -> Jet:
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

    def line_of(self, slider: str) -> tuple[Jet, Jet]:
        """A point of the line on which a slider's or a block's pin runs, and its direction."""
        if guide := self.linkage.guides.get(slider):
            return self.zero + guide.point, self.zero + guide.direction
        channel = self.linkage.channels[slider]
        pose = self.poses[channel.rod]
        return pose.point(1j * channel.offset * channel.direction), pose.rotation * channel.direction


def solve_groups(
    linkage: Linkage, inputs: Reals, reach: Reals | None = None, *, rates: bool = True
) -> Motion:
    """The motion whether or not it exists: `slack` tells."""
    if linkage.turns:
        drive = jets.rotation(np.radians(inputs), None if reach is None else np.radians(reach))
    else:
        drive = jets.travel(inputs, reach)
    if not rates:
        drive = jets.Plain(drive.value)
    zeros = np.zeros(len(inputs), complex)
    zero = jets.Plain(zeros) if not rates else Jet(zeros, zeros, zeros) if reach is None else drive * 0j
    motion = Motion(linkage, inputs, drive, zero, reach)
    motion.joints.update({name: zero + point for name, point in linkage.fixed.items()})
    motion.poses.makers[FRAME] = lambda: Pose(zero, zero + 1)
    with np.errstate(**UNBOUNDED):
        for group in (linkage.driver, *linkage.groups):
            group.close(motion)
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
