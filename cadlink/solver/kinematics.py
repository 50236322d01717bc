"""The one kinematics engine: closed-form groups, solved for a whole array of inputs at once.

Everything here is in the linkage's own frame, before placement. Derivatives are taken with respect to
the driver's angle in radians, or its travel.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cadlink.errors import LockError
from cadlink.solver import jets
from cadlink.solver.jets import Flags, Jet, Points, Reals
from cadlink.solver.linkage import GuidedPair, Linkage, PinnedPair, SwivelPair, TurningDriver

# A group may miss closing by this much, as a share of its squared size, through rounding alone.
CLOSURE_ROUNDING = 1e-12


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


@dataclass
class Motion:
    """The linkage at n inputs. Every jet holds arrays of shape (n,)."""

    linkage: Linkage
    joints: dict[str, Jet] = field(default_factory=dict)
    poses: dict[str, Pose] = field(default_factory=dict)
    # Per group: a measure that is negative where the group cannot close.
    slack: list[Jet] = field(default_factory=list)
    # Per group: a unit vector whose angle from +x is the transmission angle, before folding.
    transmission: list[Jet] = field(default_factory=list)

    def at(self, joint: str) -> Points:
        return np.asarray(self.joints[joint].value, dtype=complex)

    @property
    def transmission_angle(self) -> Reals:
        """The worst group's, in degrees, folded into 0..90."""
        angles = [np.arctan2(abs(unit.value.imag), abs(unit.value.real)) for unit in self.transmission]
        return np.asarray(np.degrees(np.min(angles, axis=0)))

    def _hang(self, body: str, joint: str, rotation: Jet) -> None:
        joints = self.linkage.bodies[body].joints
        anchor = self.joints[joint]
        pose = Pose(anchor - rotation * joints[joint] if joints[joint] else anchor, rotation)
        self.poses[body] = pose
        for name, local in joints.items():
            if name not in self.joints:
                self.joints[name] = pose.point(local)

    def _hang_between(self, body: str, start: str, end: str) -> Jet:
        """Fixes a body by two joints, and returns the unit vector from one to the other."""
        span = self.linkage.bodies[body].span(start, end)
        line = self.joints[end] - self.joints[start]
        self._hang(body, start, line * (1 / span))
        return line * (1 / abs(span))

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
        self.slack.append(area * (near + far) ** -4)
        corner = squared + (near - far) * (near + far) + area.sqrt() * (1j * group.branch)
        self.joints[group.middle] = start + base * corner * squared.reciprocal() * 0.5
        first = self._hang_between(group.bodies[0], group.known[0], group.middle)
        second = self._hang_between(group.bodies[1], group.known[1], group.middle)
        self.transmission.append(first * second.conjugate())

    def _close_guided(self, group: GuidedPair, still: Jet) -> None:
        guide = self.linkage.guides[group.slider]
        length = abs(self.linkage.bodies[group.body].span(group.known, group.pin))
        local = (self.joints[group.known] - guide.point) * guide.direction.conjugate()
        squared_run = (local.imag - length) * (local.imag + length) * -1.0
        self.slack.append(squared_run * length**-2)
        along = local.real + squared_run.sqrt() * group.branch
        self.joints[group.pin] = along * guide.direction + guide.point
        unit = self._hang_between(group.body, group.known, group.pin)
        self._hang(group.slider, group.pin, still + guide.direction)
        self.transmission.append(unit * (1j * guide.direction.conjugate()))

    def _close_swivel(self, group: SwivelPair, still: Jet) -> None:
        line = self.joints[group.pivot] - self.joints[group.known]
        unit = line * line.squared_length().sqrt().reciprocal()
        self._hang(group.rod, group.known, unit)
        self._hang(group.block, group.pivot, unit)
        # The rod presses on the block square to the direction of sliding.
        self.transmission.append(still + 1j)


def _solve(linkage: Linkage, inputs: Reals, reach: Reals | None = None, *, rates: bool = True) -> Motion:
    motion = Motion(linkage)
    driver = linkage.driver
    if linkage.turns:
        drive = jets.rotation(np.radians(inputs), None if reach is None else np.radians(reach))
    else:
        drive = jets.travel(inputs, reach)
    if not rates:
        drive = jets.Plain(drive.value)
    still = drive * 0j
    motion.joints.update({name: still + point for name, point in linkage.fixed.items()})
    # Derivatives are unbounded where a group is stretched out, and infinity says so.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if isinstance(driver, TurningDriver):
            motion._hang(driver.body, driver.pivot, drive)
        else:
            guide = linkage.guides[driver.body]
            motion.joints[driver.pin] = drive * guide.direction + guide.point
            motion._hang(driver.body, driver.pin, still + guide.direction)
        for group in linkage.groups:
            if isinstance(group, PinnedPair):
                motion._close_pinned(group)
            elif isinstance(group, GuidedPair):
                motion._close_guided(group, still)
            else:
                motion._close_swivel(group, still)
    return motion


def _locked(motion: Motion) -> Flags:
    return np.asarray(np.any([~(slack.value >= -CLOSURE_ROUNDING) for slack in motion.slack], axis=0))


def move(linkage: Linkage, inputs: ArrayLike, *, rates: bool = False) -> Motion:
    """The linkage at each input, and with `rates` its derivatives.

    Raises `LockError` if one of the poses does not exist.
    """
    values = np.atleast_1d(np.asarray(inputs, dtype=float))
    motion = _solve(linkage, values, rates=rates)
    locked = _locked(motion)
    if locked.any():
        asked = float(values[locked][0])
        lock = _lock_toward(linkage, asked)
        raise LockError(f"there is no pose at input {asked:g}: the linkage locks at input {lock:.6g}", lock)
    return motion


def _lock_toward(linkage: Linkage, missing: float) -> float:
    free = linkage.start
    for _ in range(6):
        trial = np.linspace(free, missing, 1025)
        first = max(1, int(np.argmax(_locked(_solve(linkage, trial)))))
        free, missing = float(trial[first - 1]), float(trial[first])
    return free


def enclose(linkage: Linkage, starts: Reals, ends: Reals) -> Motion:
    """The linkage over each range of inputs: its jets hold balls that no value in the range leaves."""
    return _solve(linkage, (starts + ends) / 2, np.abs(ends - starts) / 2)


def transfer(linkage: Linkage, inputs: ArrayLike, origin: float) -> tuple[Reals, Reals, Reals]:
    """The transfer functions of order 0, 1 and 2; order 0 counts from the output at input `origin`.

    An output angle is in degrees at order 0. In the derivatives every angle is in radians.
    """
    values = np.atleast_1d(np.asarray(inputs, dtype=float))
    output = linkage.output
    motion, zero = move(linkage, values, rates=True), move(linkage, origin)
    if output.direction is not None:
        moved = motion.joints[output.name] - complex(zero.at(output.name)[0])
        along = (moved * output.direction.conjugate()).real
        return along.value, along.first, along.second
    unit = motion.poses[output.name].rotation
    wrapped = np.angle(unit.value / zero.poses[output.name].rotation.value)
    # A coarse run over the motion tells how many whole turns each wrapped angle lacks.
    run = np.sort(linkage.inputs(256))
    unwrapped = np.unwrap(np.angle(move(linkage, run).poses[output.name].rotation.value))
    rough = np.interp(values, run, unwrapped) - np.interp(origin, run, unwrapped)
    angle = wrapped + math.tau * np.round((rough - wrapped) / math.tau)
    return np.degrees(angle), (unit.first / unit.value).imag, (unit.second / unit.value).imag
