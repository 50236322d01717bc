"""A linkage as data: rigid bodies, a driver, and the groups that follow it.

Points are complex numbers, x + iy. Angles given to or by the user are degrees.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from cadlink.core.arrays import Flags, Reals

if TYPE_CHECKING:
    from cadlink.kinematics.groups.drivers import Driver
    from cadlink.kinematics.groups.group import Group

# Stands for the fixed frame where a body's name is wanted. No body can have this name.
FRAME = ""


@dataclass(frozen=True)
class Body:
    """A rigid body with its joints in its own frame.

    A bar or plate has its first joint at the origin and its second on +x. A slider or a swivel block has its
    pin at the origin, and x along the direction of sliding. So have a cylinder's barrel and its rod, with x from
    the barrel's pin toward the rod's.
    """

    joints: Mapping[str, complex]
    kind: Literal["bar", "slider", "block", "barrel", "piston rod"] = "bar"

    @classmethod
    def bar(cls, start: str, end: str, length: float) -> Body:
        return cls({start: 0j, end: complex(length)})

    def span(self, start: str, end: str) -> complex:
        return self.joints[end] - self.joints[start]


@dataclass(frozen=True)
class Guide:
    """A fixed straight line; `direction` has length 1."""

    point: complex
    direction: complex = 1 + 0j


@dataclass(frozen=True)
class Channel:
    """A swivel block slides along `direction` in its rod's frame, with its pin `offset` to the left of the origin."""

    rod: str
    offset: float = 0.0
    direction: complex = 1 + 0j

    @property
    def slotted(self) -> bool:
        """A block that slides across its rod runs in a slot, and one that slides along it reaches round it."""
        return self.direction != 1


@dataclass(frozen=True)
class Cylinder:
    """The names of its two bodies, and the joint of each."""

    barrel: str
    rod: str
    joints: tuple[str, str]


@dataclass(frozen=True)
class Gear:
    """A body turns `ratio` times as far as its `mate`."""

    mate: str
    ratio: float


@dataclass(frozen=True)
class ChangePoint:
    """An input at which a group's two branches cross, so that going straight on `swaps` the branch.

    Branches that only touch do not swap. The group's formulas are 0/0 at either kind: within `reach`, a
    polynomial in (input − this)/reach gives its result.
    """

    input: float
    reach: float
    coefficients: tuple[complex, ...] = ()
    swaps: bool = True


@dataclass(frozen=True)
class Output:
    """What the mechanism delivers: a joint's travel along `direction`, or without one a body's turn."""

    name: str
    direction: complex | None = None


@dataclass(frozen=True)
class Linkage:
    """The driver runs from `start` to `end`, and then on round (`full_turn`) or back again."""

    fixed: Mapping[str, complex]
    bodies: Mapping[str, Body]
    guides: Mapping[str, Guide]
    driver: Driver
    groups: tuple[Group, ...]
    output: Output
    start: float
    end: float
    full_turn: bool = False
    # Each swivel block's channel, by the block's name.
    channels: Mapping[str, Channel] = field(default_factory=dict)
    cylinders: Mapping[str, Cylinder] = field(default_factory=dict)
    # By a body on two guides: the slider that is fixed to it.
    welds: Mapping[str, str] = field(default_factory=dict)
    # Each geared body's gear, by the body's name.
    gears: Mapping[str, Gear] = field(default_factory=dict)
    # Each group's change points, by its index. Its `branch` holds before the first.
    change_points: Mapping[int, tuple[ChangePoint, ...]] = field(default_factory=dict)
    # With change points: the first input of a cycle of the driver and its length, if it has one.
    cycle: tuple[float, float] | None = None
    # Where a group may move too quickly for even steps to show it, in rising order.
    quick_inputs: tuple[float, ...] = field(default=(), repr=False)
    # The input of the pose in which it was drawn, if it was.
    drawn: float | None = None

    @property
    def turns(self) -> bool:
        return self.driver.turns

    @property
    def joints(self) -> list[str]:
        """Every joint: the fixed ones, then the moving ones in the order of the bodies."""
        moving = (joint for body in self.bodies.values() for joint in body.joints)
        return list(dict.fromkeys([*self.fixed, *moving]))

    @cached_property
    def pins(self) -> list[str]:
        """The joints that join something: all but the tracing points and the anchors."""
        return [it for it in self.joints if len(self.bodies_on(it)) > (0 if it in self.fixed else 1)]

    @property
    def anchors(self) -> list[str]:
        """The fixed joints that hold no link, and may hold a spring."""
        return [joint for joint in self.fixed if not self.bodies_on(joint)]

    @property
    def redundancy(self) -> int:
        return sum(group.redundancy for group in self.groups)

    @property
    def bar_lengths(self) -> list[float]:
        """Between every two joints of one body."""
        pairs = (itertools.combinations(body.joints.values(), 2) for body in self.bodies.values())
        return [abs(end - start) for start, end in itertools.chain(*pairs)]

    @cached_property
    def size(self) -> float:
        """The longest bar, by which tolerances scale."""
        return max(self.bar_lengths)

    def bodies_on(self, joint: str) -> list[str]:
        return [name for name, body in self.bodies.items() if joint in body.joints]

    @property
    def rate(self) -> float:
        """What derivatives are taken by, for each unit of the input: radians for degrees."""
        return math.pi / 180 if self.turns else 1.0

    def inputs(self, steps: int) -> Reals:
        """`steps` equal steps over the motion, both ends included."""
        return np.linspace(self.start, self.end, steps + 1)

    @cached_property
    def quick_within(self) -> Reals:
        """Those of `quick_inputs` that lie within the motion."""
        inputs = np.array(self.quick_inputs)
        return np.asarray(inputs[self.covers(inputs)])

    def covers(self, inputs: Reals) -> Flags:
        return (min(self.start, self.end) <= inputs) & (inputs <= max(self.start, self.end))
