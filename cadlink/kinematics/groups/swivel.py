"""RPR: a rod on a known joint, through a block on a known pivot."""

from __future__ import annotations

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
class SwivelPair(TwoBranchGroup):
    """`branch` is +1 where the block lies ahead of the known joint. It finds the direction of sliding."""

    rod: str
    known: str
    block: str
    pivot: str
    branch: int = 1

    @classmethod
    def found_in(cls, structure: Structure) -> Iterator[Group]:
        anchors = structure.anchors
        for block, channel in structure.channels.items():
            if block in anchors and channel.rod in anchors:
                known, pivot = anchors[channel.rod], anchors[block]
                if {known, pivot} <= structure.fixed.keys():
                    raise rigid_error([channel.rod, block, "frame"])
                run = (structure.joints[pivot] - structure.joints[known]) / structure.directions[block]
                yield cls(
                    channel.rod,
                    known,
                    block,
                    pivot,
                    drawn_branch(run.real / structure.size, channel.rod, block),
                )

    @property
    def links(self) -> tuple[str, ...]:
        return self.rod, self.block

    @property
    def joints(self) -> tuple[str, ...]:
        return self.known, self.pivot

    def result_size(self, size: float) -> float:
        return 1.0

    def _offset(self, motion: Motion) -> float:
        channel = motion.linkage.channels[self.block]
        return channel.offset - (motion.linkage.bodies[self.rod].joints[self.known] / channel.direction).imag

    def close(self, motion: Motion) -> None:
        offset, line = self._offset(motion), motion.joints[self.pivot] - motion.joints[self.known]
        squared = line.squared_length()

        def direction(branch: Any) -> Jet:
            run: Jet = (squared - offset**2).sqrt() * branch
            return line * ((run - 1j * offset) * squared.reciprocal() if offset else run.reciprocal())

        unit = motion.on_branch((squared - offset**2) * motion.linkage.size**-2, self.branch, direction)
        back = motion.linkage.channels[self.block].direction.conjugate()
        motion.place(self.rod, self.known, lambda: unit * back)
        motion.place(self.block, self.pivot, lambda: unit)

    def transmission(self, motion: Motion) -> Points | None:
        """The block presses square to the rod, so without an offset the angle is always 90°."""
        line = motion.at(self.pivot) - motion.at(self.known)
        return line * motion.heading(self.block).conjugate() * 1j if self._offset(motion) else None
