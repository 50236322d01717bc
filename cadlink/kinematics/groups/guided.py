"""RRP: a link on a known joint, pinned to a slider or to a block on a known rod."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from operator import add
from typing import TYPE_CHECKING

from cadlink.core.arrays import Points
from cadlink.kinematics.groups.group import Group, TwoBranchGroup, drawn_branch, rigid_error

if TYPE_CHECKING:
    from cadlink.kinematics.motion import Motion
    from cadlink.kinematics.structure import Structure


@dataclass(frozen=True)
class GuidedPair(TwoBranchGroup):
    """`branch` is +1 where the pin runs ahead of the known joint."""

    body: str
    known: str
    slider: str
    pin: str
    branch: int

    @classmethod
    def found_in(cls, structure: Structure) -> Iterator[Group]:
        for joint in structure.open_joints:
            for body, slider in itertools.product(structure.anchored_at(joint), structure.guided_at(joint)):
                known = structure.anchors[body]
                if known in structure.fixed and slider in structure.guides:
                    raise rigid_error([body, slider, "frame"])
                run = (structure.joints[joint] - structure.joints[known]) / structure.directions[slider]
                yield cls(body, known, slider, joint, drawn_branch(run.real / abs(run), body, slider))

    @property
    def links(self) -> tuple[str, ...]:
        return self.body, self.slider

    @property
    def joints(self) -> tuple[str, ...]:
        return self.known, self.pin

    def close(self, motion: Motion) -> None:
        guide = motion.linkage.guides.get(self.slider)
        # A fixed guide as plain numbers saves most of the work.
        point, direction = (guide.point, guide.direction) if guide else motion.line_of(self.slider)
        length = abs(motion.linkage.bodies[self.body].span(self.known, self.pin))
        local = (motion.joints[self.known] - point) * direction.conjugate()
        squared_run = local.imag.rest_of_square(length)
        motion.joints[self.pin] = motion.on_branch(
            squared_run * length**-2,
            self.branch,
            lambda branch: (local.real + squared_run.sqrt() * branch) * direction + point,
        )
        motion.place_between(self.body, self.known, self.pin)
        motion.place(self.slider, self.pin, partial(add, motion.zero, direction))

    def transmission(self, motion: Motion) -> Points:
        return (motion.at(self.pin) - motion.at(self.known)) * motion.heading(self.slider).conjugate() * 1j
