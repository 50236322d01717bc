"""The groups of a cylinder: its own two parts, and the lever that it swings as the driver."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cadlink.core.arrays import Points
from cadlink.kinematics.groups.drivers import CylinderDriver
from cadlink.kinematics.groups.group import Group, Reaction, TwoBranchGroup, drawn_branch
from cadlink.kinematics.linkage import Cylinder

if TYPE_CHECKING:
    from cadlink.kinematics.motion import Motion
    from cadlink.kinematics.structure import Structure

# Over the linkage's size: a cylinder that gets this short counts as locked.
SHORTEST = 1e-3


@dataclass(frozen=True)
class CylinderPair(Group):
    """A barrel and its rod, between two known joints."""

    cylinder: Cylinder

    @classmethod
    def found_in(cls, structure: Structure) -> Iterator[Group]:
        for cylinder in structure.cylinders.values():
            if cylinder.barrel in structure.waiting and set(cylinder.joints) <= structure.known.keys():
                yield cls(cylinder)

    @property
    def links(self) -> tuple[str, ...]:
        return self.cylinder.barrel, self.cylinder.rod

    @property
    def joints(self) -> tuple[str, ...]:
        return self.cylinder.joints

    def close(self, motion: Motion) -> None:
        axis = motion.joints[self.joints[1]] - motion.joints[self.joints[0]]
        squared = axis.squared_length()
        direction = axis * squared.sqrt().reciprocal()
        motion.slack.append(squared * motion.linkage.size**-2 - SHORTEST**2)
        motion.results.append(direction)
        for body, joint in zip(self.links, self.joints, strict=True):
            motion.place(body, joint, lambda: direction)

    def reactions(self, motion: Motion) -> Iterator[Reaction]:
        yield from super().reactions(motion)
        barrel, rod = self.links
        yield Reaction("side", rod, barrel, motion.at(self.joints[1]), 1j * motion.heading(rod))
        yield Reaction("tilt", rod, barrel, motion.at(self.joints[1]), moment=1.0)


@dataclass(frozen=True)
class PushedLever(TwoBranchGroup):
    """A body on the known joint `pivot`, which the driving cylinder pushes at `pin` from the known joint `foot`.

    `branch` is +1 where the pin lies left of the line from the pivot to the foot.
    """

    body: str
    pivot: str
    pin: str
    foot: str
    branch: int

    @classmethod
    def found_in(cls, structure: Structure) -> Iterator[Group]:
        driver, drawn = structure.driver, structure.joints
        for foot, pin in (
            itertools.permutations(driver.cylinder.joints) if isinstance(driver, CylinderDriver) else ()
        ):
            for body in (
                structure.anchored_at(pin) if foot in structure.known and pin not in structure.known else ()
            ):
                pivot = structure.anchors[body]
                corner = (drawn[pin] - drawn[foot]) / (drawn[pin] - drawn[pivot])
                yield cls(body, pivot, pin, foot, drawn_branch(corner.imag / abs(corner), body, driver.body))

    @property
    def links(self) -> tuple[str, ...]:
        return (self.body,)

    @property
    def joints(self) -> tuple[str, ...]:
        return self.pivot, self.pin

    def close(self, motion: Motion) -> None:
        # Nothing moves before the driver acts, so both known joints are fixed.
        linkage, length = motion.linkage, motion.drive
        arm, base = (
            abs(linkage.bodies[self.body].span(self.pivot, self.pin)),
            linkage.fixed[self.foot] - linkage.fixed[self.pivot],
        )
        near, far = abs(arm - abs(base)), arm + abs(base)
        # Heron's form, in factors that keep their digits beside each lock.
        area = (length - near) * (length + near) * length.rest_of_square(far)
        along = length * length * -1.0 + (arm**2 + abs(base) ** 2)
        motion.joints[self.pin] = motion.on_branch(
            area * (0.25 / (arm * abs(base)) ** 2),
            self.branch,
            lambda branch: (
                (along + area.sqrt() * (1j * branch)) * (0.5 / base.conjugate()) + linkage.fixed[self.pivot]
            ),
        )
        motion.place_between(self.body, self.pivot, self.pin)

    def transmission(self, motion: Motion) -> Points:
        return (motion.at(self.pin) - motion.at(self.pivot)) * (
            motion.at(self.pin) - motion.at(self.foot)
        ).conjugate()
