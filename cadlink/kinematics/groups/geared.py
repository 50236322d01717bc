"""A crank that is geared to the driving one, directly or through others."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cadlink.kinematics import jets
from cadlink.kinematics.groups.group import Group
from cadlink.kinematics.jets import Jet, Plain

if TYPE_CHECKING:
    from cadlink.kinematics.motion import Motion
    from cadlink.kinematics.structure import Structure


@dataclass(frozen=True)
class GearedCrank(Group):
    """It stands at the angle `phase` at the input `drawn`, and turns `ratio` times as far as the input."""

    body: str
    pivot: str
    ratio: float
    phase: float
    drawn: float

    @classmethod
    def found_in(cls, structure: Structure) -> Iterator[Group]:
        for body, ratio in structure.geared_to_input.items():
            if body in structure.waiting:
                pivot = next(joint for joint in structure.bodies[body].joints if joint in structure.fixed)
                yield cls(body, pivot, ratio, cmath.phase(structure.directions[body]), structure.drawn_input)

    @property
    def links(self) -> tuple[str, ...]:
        return (self.body,)

    @property
    def joints(self) -> tuple[str, ...]:
        return (self.pivot,)

    def close(self, motion: Motion) -> None:
        reach = None if motion.reach is None else np.radians(motion.reach)
        angles = self.phase + self.ratio * np.radians(motion.inputs - self.drawn)
        turn = jets.rotation(angles, None if reach is None else abs(self.ratio) * reach)
        turn = Jet(turn.value, turn.first * self.ratio, turn.second * self.ratio**2, reach)
        rotation = Plain(turn.value) if isinstance(motion.zero, Plain) else turn
        motion.slack.append(motion.zero.real + 1)
        motion.results.append(rotation)
        motion.place(self.body, self.pivot, lambda: rotation)
