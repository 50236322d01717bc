"""RRR: two links, each on a known joint, that meet in a pin."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cadlink.core.arrays import Points
from cadlink.kinematics.groups.group import Group, TwoBranchGroup, drawn_branch, rigid_error
from cadlink.kinematics.jets import Jet

if TYPE_CHECKING:
    from cadlink.kinematics.motion import Motion
    from cadlink.kinematics.structure import Structure


@dataclass(frozen=True)
class PinnedPair(TwoBranchGroup):
    """`branch` is +1 where `middle` lies left of the line from the first known joint to the second."""

    bodies: tuple[str, str]
    known: tuple[str, str]
    middle: str
    branch: int

    @classmethod
    def found_in(cls, structure: Structure) -> Iterator[Group]:
        anchors, drawn = structure.anchors, structure.joints
        for joint in structure.open_joints:
            for one, other in itertools.combinations(structure.anchored_at(joint), 2):
                start, end = anchors[one], anchors[other]
                if start == end or {start, end} <= structure.fixed.keys():
                    raise rigid_error([one, other] if start == end else [one, other, "frame"])
                corner = (drawn[joint] - drawn[end]) / (drawn[joint] - drawn[start])
                yield cls(
                    (one, other), (start, end), joint, drawn_branch(corner.imag / abs(corner), one, other)
                )

    @property
    def links(self) -> tuple[str, ...]:
        return self.bodies

    @property
    def joints(self) -> tuple[str, ...]:
        return *self.known, self.middle

    def close(self, motion: Motion) -> None:
        sides = list(zip(self.bodies, self.known, strict=True))
        near, far = (abs(motion.linkage.bodies[body].span(joint, self.middle)) for body, joint in sides)
        start, end = (motion.joints[joint] for joint in self.known)
        base = end - start
        squared = base.squared_length()
        # Heron's form keeps its digits where one body is much longer than the other.
        area = (squared - (near - far) ** 2) * (squared - (near + far) ** 2) * -1.0

        def middle(branch: Any) -> Jet:
            corner: Jet = squared + (near - far) * (near + far) + area.sqrt() * (1j * branch)
            return start + base * corner * squared.reciprocal() * 0.5

        motion.joints[self.middle] = motion.on_branch(area * (0.25 / (near * far) ** 2), self.branch, middle)
        for body, joint in sides:
            motion.place_between(body, joint, self.middle)

    def transmission(self, motion: Motion) -> Points | None:
        # Two bars on one body only make a rigid triangle with it.
        if set(motion.linkage.bodies_on(self.known[0])).intersection(motion.linkage.bodies_on(self.known[1])):
            return None
        first, second = (motion.at(self.middle) - motion.at(joint) for joint in self.known)
        return first * second.conjugate()
