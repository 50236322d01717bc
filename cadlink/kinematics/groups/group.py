"""What every group can do. A group is a set of links whose pose follows from the joints placed before it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from cadlink.core.arrays import Flags, Points
from cadlink.core.errors import InputError, listed
from cadlink.kinematics.jets import Jet

if TYPE_CHECKING:
    from cadlink.kinematics.motion import Motion

# A group may miss closing by this much, as a share of its squared size, through rounding alone.
CLOSURE_ROUNDING = 1e-12
# The sine of a transmission angle: a group that is drawn flatter than this does not show its branch.
FLAT = 1e-5
SLOT_ADVICE = (
    '. For a slot that runs across its link, give the swivel an angle, as in { body = "yoke", angle = 90 }'
)


@dataclass(frozen=True)
class Reaction:
    """One unit of what a joint or the drive puts on `body`. The link or pin `against` gets the opposite.

    `kind` is "x" or "y" of a pin's force, "side" or "tilt" of a slide, "mesh" of two gears, or "drive".
    `against` gets the moment `leverage` times.
    """

    kind: str
    body: str
    against: str | None
    at: Any
    force: Any = 0j
    moment: Any = 0.0
    leverage: float = 1.0


class Group(ABC):
    # Over the linkage's size: how far its joints may lie from their true places, beyond rounding.
    error = 0.0

    @property
    @abstractmethod
    def links(self) -> tuple[str, ...]: ...

    @property
    @abstractmethod
    def joints(self) -> tuple[str, ...]:
        """Those on which it hangs, and those that it finds."""

    @abstractmethod
    def close(self, motion: Motion) -> None:
        """Places its links."""

    @property
    def redundancy(self) -> int:
        """How many of its constraints the others already imply."""
        return 0

    def is_dead(self, slack: Jet) -> Flags:
        """Where it is stretched out, and so can hold no force across itself."""
        return np.zeros(len(slack.value), dtype=bool)

    def transmission(self, motion: Motion) -> Points | None:
        """A vector whose angle from +x is the transmission angle, before folding."""
        return None

    def reactions(self, motion: Motion) -> Iterator[Reaction]:
        """The unknown forces on its links: by default those of their pins, slides and gears."""
        linkage = motion.linkage
        for body in self.links:
            for joint in linkage.bodies[body].joints:
                if joint in linkage.pins:
                    yield Reaction("x", body, joint, motion.at(joint), 1 + 0j)
                    yield Reaction("y", body, joint, motion.at(joint), 1j)
            if body in linkage.guides or body in linkage.channels:
                pose, rod = (
                    motion.poses[body],
                    linkage.channels[body].rod if body in linkage.channels else None,
                )
                yield Reaction("side", body, rod, pose.origin.value, 1j * pose.rotation.value)
                yield Reaction("tilt", body, rod, pose.origin.value, moment=1.0)
            if body in linkage.welds:
                yield Reaction("tilt", body, linkage.welds[body], 0j, moment=1.0)
            if gear := linkage.gears.get(body):
                yield Reaction("mesh", body, gear.mate, 0j, moment=1.0, leverage=gear.ratio)


class TwoBranchGroup(Group):
    """One that closes in two ways, which meet where its slack is zero. `branch` is +1 or −1."""

    branch: int

    def is_dead(self, slack: Jet) -> Flags:
        return np.asarray(slack.value <= CLOSURE_ROUNDING)

    def result_size(self, size: float) -> float:
        """Of what it finds, in a linkage of this size."""
        return size


def rigid_error(bodies: Iterable[str]) -> InputError:
    return InputError(
        f"the linkage is rigid, or has a constraint too many, at the {listed(dict.fromkeys(bodies))}: "
        f"moving it would stretch a link"
    )


def drawn_branch(sine: float, one: str, other: str) -> int:
    if abs(sine) < FLAT:
        raise InputError(
            f"the {one} and the {other} are drawn at a dead point, which does not tell how they are assembled; "
            f"draw the linkage in another pose"
        )
    return 1 if sine > 0 else -1
