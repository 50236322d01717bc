"""The drivers. A crank and a slider are placed by the input; a cylinder and a motor only tie others to it."""

from __future__ import annotations

import cmath
import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from operator import add
from typing import TYPE_CHECKING, ClassVar

from cadlink.kinematics.groups.group import Group, Reaction
from cadlink.kinematics.linkage import Cylinder
from cadlink.kinematics.tracking.constraints import ONE, AngleEquation, Equation

if TYPE_CHECKING:
    from cadlink.kinematics.motion import Motion
    from cadlink.kinematics.structure import Structure


@dataclass(frozen=True)
class Driver(Group):
    """`body` is what results call it."""

    body: str
    # What the input is: "angle", in degrees, or else "travel" or "length".
    quantity: ClassVar[str]

    @property
    def turns(self) -> bool:
        return self.quantity == "angle"

    @property
    def input_name(self) -> str:
        return f"{self.body} {self.quantity}"

    @property
    def links(self) -> tuple[str, ...]:
        return ()

    @property
    def joints(self) -> tuple[str, ...]:
        return ()

    def close(self, motion: Motion) -> None:
        """The group that follows takes the input."""

    @abstractmethod
    def input_as_drawn(self, structure: Structure) -> float: ...

    @abstractmethod
    def equation(self, structure: Structure) -> Equation | AngleEquation: ...

    @abstractmethod
    def effort(self, motion: Motion) -> Reaction: ...

    def reactions(self, motion: Motion) -> Iterator[Reaction]:
        yield from super().reactions(motion)
        yield self.effort(motion)


@dataclass(frozen=True)
class _PlacedDriver(Driver):
    joint: str

    @property
    def links(self) -> tuple[str, ...]:
        return (self.body,)

    @property
    def joints(self) -> tuple[str, ...]:
        return (self.joint,)


class TurningDriver(_PlacedDriver):
    """The input is the angle of the body's x axis, which turns about a fixed joint."""

    quantity = "angle"

    def close(self, motion: Motion) -> None:
        rotation = motion.drive
        motion.place(self.body, self.joint, lambda: rotation)

    def input_as_drawn(self, structure: Structure) -> float:
        return math.degrees(cmath.phase(structure.directions[self.body]))

    def equation(self, structure: Structure) -> AngleEquation:
        return AngleEquation({self.body: 1}, 1)

    def effort(self, motion: Motion) -> Reaction:
        return Reaction("drive", self.body, None, motion.at(self.joint), moment=1.0)


class SlidingDriver(_PlacedDriver):
    """The input is the travel of a slider's pin from its guide's point."""

    quantity = "travel"

    def close(self, motion: Motion) -> None:
        guide = motion.linkage.guides[self.body]
        motion.joints[self.joint] = motion.drive * guide.direction + guide.point
        motion.place(self.body, self.joint, partial(add, motion.zero, guide.direction))

    def input_as_drawn(self, structure: Structure) -> float:
        return 0.0

    def equation(self, structure: Structure) -> Equation:
        return Equation({self.joint: 1}, {ONE: structure.guides[self.body].direction}, rate=1)

    def effort(self, motion: Motion) -> Reaction:
        return Reaction("drive", self.body, None, motion.at(self.joint), motion.heading(self.body))


@dataclass(frozen=True)
class CylinderDriver(Driver):
    """The input is the distance between the cylinder's pins."""

    cylinder: Cylinder
    quantity = "length"

    def input_as_drawn(self, structure: Structure) -> float:
        return abs(structure.joints[self.cylinder.joints[1]] - structure.joints[self.cylinder.joints[0]])

    def equation(self, structure: Structure) -> Equation:
        # Scaled so that it changes as the length does.
        weight = structure.size / (2 * self.input_as_drawn(structure))
        axis = dict(zip(self.cylinder.joints, (-(weight**0.5), weight**0.5), strict=True))
        return Equation(axis, axis, curve=weight, carries="axial")

    def effort(self, motion: Motion) -> Reaction:
        barrel, rod = self.cylinder.barrel, self.cylinder.rod
        return Reaction("drive", rod, barrel, motion.at(self.cylinder.joints[1]), motion.heading(rod))


@dataclass(frozen=True)
class Motor(Driver):
    """The input is the angle from the x axis of `housing` to that of `body`. The two share a pin."""

    housing: str
    quantity = "angle"

    @property
    def input_name(self) -> str:
        return f"{self.body} angle to {self.housing}"

    def input_as_drawn(self, structure: Structure) -> float:
        return math.degrees(cmath.phase(structure.directions[self.body] / structure.directions[self.housing]))

    def equation(self, structure: Structure) -> AngleEquation:
        return AngleEquation({self.body: 1, self.housing: -1}, 1)

    def effort(self, motion: Motion) -> Reaction:
        return Reaction("drive", self.body, self.housing, 0j, moment=1.0)
