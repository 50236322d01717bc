"""How the driver moves in time."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from cadlink.core.arrays import Reals
from cadlink.core.errors import InputError, refuse_together
from cadlink.core.keys import Measure, OneOf, check_fields
from cadlink.kinematics.linkage import Linkage

# From the share of a stroke's time: the share of the stroke, and its two derivatives.
LAWS: dict[str, Callable[[Reals], tuple[Reals, Reals, Reals]]] = {
    "harmonic": lambda t: (
        np.sin(math.pi / 2 * t) ** 2,
        math.pi / 2 * np.sin(math.pi * t),
        math.pi**2 / 2 * np.cos(math.pi * t),
    ),
    "cycloidal": lambda t: (
        t - np.sin(math.tau * t) / math.tau,
        1 - np.cos(math.tau * t),
        math.tau * np.sin(math.tau * t),
    ),
    "polynomial": lambda t: (
        t**3 * (10 - 15 * t + 6 * t**2),
        30 * (t * (1 - t)) ** 2,
        60 * t * (1 - t) * (1 - 2 * t),
    ),
}
DIRECTIONS = {"counterclockwise": 1, "clockwise": -1}


def _steady(shares: Reals) -> tuple[Reals, Reals, Reals]:
    return shares, np.ones(len(shares)), np.zeros(len(shares))


@dataclass(frozen=True, kw_only=True)
class Drive:
    """How fast the driver moves. Give `rpm`, `speed` or `stroke_time`.

    Parameters
    ----------
    rpm : float, optional
        Turns per minute, for a driver that turns or swings. Positive is the way that the design is made for.
    direction : {"clockwise", "counterclockwise"}, optional
        With `rpm`, the way that the crank turns before placement.
    stroke_time : float, optional
        Seconds each way, for a driver that goes back and forth.
    law : {"harmonic", "cycloidal", "polynomial"}, default "harmonic"
        With `stroke_time`, how the driver speeds up and slows down.
    speed : float, optional
        The steady speed of a slider or a cylinder, in the design's units per second.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, drive=cadlink.Drive(rpm=30))
    >>> cadlink.table(project, steps=2)["time"].tolist()
    [0.0, 1.0, 2.0]
    """

    rpm: Annotated[float, Measure("", factors={"rpm": 1})] | None = None
    direction: Annotated[str, OneOf(tuple(DIRECTIONS))] | None = None
    stroke_time: Annotated[float, Measure("s", "above 0", {"s": 1, "ms": 1e-3})] | None = None
    law: Annotated[str, OneOf(tuple(LAWS))] | None = None
    speed: Annotated[float, Measure("units/s", "above 0")] | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        for pair in itertools.combinations(("rpm", "speed", "stroke_time"), 2):
            refuse_together("each sets the speed", **{key: getattr(self, key) for key in pair})
        refuse_together("a crank turns at an even speed", rpm=self.rpm, law=self.law)
        refuse_together("this speed is steady", speed=self.speed, law=self.law)
        for key in ("stroke_time", "speed"):
            refuse_together(
                "this driver goes both ways", **{key: getattr(self, key)}, direction=self.direction
            )
        if self.stroke_time is None and self.rpm is None and self.speed is None:
            raise InputError("a drive needs rpm, speed or stroke_time")
        if self.rpm is not None and (abs(self.rpm) < 1e-9 or (self.direction and self.rpm < 0)):
            raise InputError(
                f"rpm must be {'positive where direction is given' if self.rpm < 0 else 'other than 0'}"
            )


@dataclass(frozen=True)
class Instants:
    """`speeds` and `accelerations` are of the input in radians or units, per second."""

    times: Reals
    inputs: Reals
    speeds: Reals
    accelerations: Reals
    # +1 where the input is rising or about to, else −1.
    heading: Reals
    # The speed, if it is constant.
    steady: float | None = None


class Cycle:
    """A whole turn, or there and back. Without a drive it has no speed, and its times are shares of it."""

    def __init__(self, linkage: Linkage, drive: Drive | None) -> None:
        self.linkage, self.drive = linkage, drive
        self.ends, self.span, self.duration = (linkage.start, linkage.end), linkage.end - linkage.start, 1.0
        self.law = LAWS[(drive and drive.law) or "harmonic"]
        if drive is None:
            return
        if linkage.full_turn:
            motion, keys = "turns fully", ["rpm"]
        else:
            motion, keys = "goes back and forth", ["stroke_time", "rpm" if linkage.turns else "speed"]
        if all(getattr(drive, key) is None for key in keys):
            raise InputError(f"the {linkage.driver.body} {motion}, so its drive takes {' or '.join(keys)}")
        self.duration = drive.stroke_time or abs(self.span / (drive.speed or 6 * (drive.rpm or 0)))
        if drive.rpm:
            sense = DIRECTIONS[drive.direction] if drive.direction else drive.rpm * self.span
            if sense * self.span < 0:
                self.ends, self.span = self.ends[::-1], -self.span
        if not linkage.full_turn:
            self.duration *= 2
            if not drive.stroke_time:
                self.law = _steady

    @property
    def jolts(self) -> bool:
        """Whether the driver reverses at full speed."""
        return self.law is _steady

    def at_shares(self, shares: Reals) -> Instants:
        scale = self.span * self.linkage.rate / self.duration if self.drive else 0.0
        times, start, way = shares * self.duration, self.linkage.start, math.copysign(1, self.span)
        if self.linkage.full_turn:
            speeds, accelerations, heading = (np.full(len(shares), it) for it in (scale, 0.0, way))
            return Instants(times, start + self.span * shares, speeds, accelerations, heading, scale)
        heading = np.where(shares <= 0.5, 1.0, -1.0)
        done, speed, acceleration = self.law(2 * np.minimum(shares, 1 - shares))
        done = done.clip(0, 1)
        inputs = self.ends[0] * (1 - done) + self.ends[1] * done
        return Instants(
            times,
            inputs,
            2 * scale * speed * heading,
            4 * scale / self.duration * acceleration,
            heading * way,
        )

    def at_inputs(self, inputs: Reals) -> Instants:
        """Within the first turn, or on the way there."""
        done = (inputs - (self.linkage.start if self.linkage.full_turn else self.ends[0])) / self.span
        if self.linkage.full_turn:
            shares = np.where(done == 1, 1, done % 1)
        elif self.drive and (outside := np.abs(done - 0.5) > 0.5 + 1e-9).any():
            raise InputError(
                f"the drive never reaches input {inputs[outside][0]:g}: "
                f"it goes from {self.linkage.start:.9g} to {self.linkage.end:.9g}"
            )
        else:
            shares, step = np.full(len(inputs), 0.25), 0.125
            for _ in range(52):
                shares, step = shares + step * np.where(self.law(2 * shares)[0] < done, 1, -1), step / 2
            shares = np.where(done <= 0, 0, np.where(done >= 1, 0.5, shares))
        found = self.at_shares(shares)
        return replace(found, inputs=inputs)
