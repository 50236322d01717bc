"""PRP: two sliders or blocks on known lines, with one pin where those cross."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cadlink.core.arrays import Points
from cadlink.kinematics.groups.group import Group

if TYPE_CHECKING:
    from cadlink.kinematics.motion import Motion
    from cadlink.kinematics.structure import Structure

# Two lines that cross at less than this many degrees count as locked: their pin is running off to infinity.
LEAST_CROSSING = 5.0


@dataclass(frozen=True)
class SlidingPair(Group):
    sliders: tuple[str, str]
    pin: str

    @classmethod
    def found_in(cls, structure: Structure) -> Iterator[Group]:
        for joint in structure.open_joints:
            yield from (cls(pair, joint) for pair in itertools.combinations(structure.guided_at(joint), 2))

    @property
    def links(self) -> tuple[str, ...]:
        return self.sliders

    @property
    def joints(self) -> tuple[str, ...]:
        return (self.pin,)

    def close(self, motion: Motion) -> None:
        (point, direction), (other, onward) = map(motion.line_of, self.sliders)
        sine = (direction * onward.conjugate()).imag
        crossing = point + direction * ((other - point) * onward.conjugate()).imag * sine.reciprocal()
        motion.slack.append(sine * sine - math.sin(math.radians(LEAST_CROSSING)) ** 2)
        motion.results.append(crossing)
        motion.joints[self.pin] = crossing
        motion.place(self.sliders[0], self.pin, lambda: direction)
        motion.place(self.sliders[1], self.pin, lambda: onward)

    def transmission(self, motion: Motion) -> Points:
        return motion.heading(self.sliders[0]) * motion.heading(self.sliders[1]).conjugate()
