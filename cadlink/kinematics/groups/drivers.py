"""The drivers: groups of one link, which the input places."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from operator import add
from typing import TYPE_CHECKING, ClassVar

from cadlink.kinematics.groups.group import Group, Reaction

if TYPE_CHECKING:
    from cadlink.kinematics.motion import Motion


@dataclass(frozen=True)
class Driver(Group):
    body: str
    joint: str
    # Whether the input is an angle in degrees, and not a length.
    turns: ClassVar[bool]

    @property
    def links(self) -> tuple[str, ...]:
        return (self.body,)

    @property
    def joints(self) -> tuple[str, ...]:
        return (self.joint,)


class TurningDriver(Driver):
    """The input is the angle of the body's x axis, which turns about a fixed joint."""

    turns = True

    def close(self, motion: Motion) -> None:
        rotation = motion.drive
        motion.place(self.body, self.joint, lambda: rotation)

    def reactions(self, motion: Motion) -> Iterator[Reaction]:
        yield from super().reactions(motion)
        yield Reaction("drive", self.body, None, motion.at(self.joint), moment=1.0)


class SlidingDriver(Driver):
    """The input is the travel of a slider's pin from its guide's point."""

    turns = False

    def close(self, motion: Motion) -> None:
        guide = motion.linkage.guides[self.body]
        motion.joints[self.joint] = motion.drive * guide.direction + guide.point
        motion.place(self.body, self.joint, partial(add, motion.zero, guide.direction))

    def reactions(self, motion: Motion) -> Iterator[Reaction]:
        yield from super().reactions(motion)
        yield Reaction("drive", self.body, None, motion.at(self.joint), motion.heading(self.body))
