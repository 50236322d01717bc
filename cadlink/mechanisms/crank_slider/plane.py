"""The plane of crank-slider solutions for one input angle, after Klein Breteler.

A point is an offset e and a coupler b, both over the crank. The crank starts α before the upright, with
cos α = 2e − 1, so that the transmission angle there equals the one at the upright.
"""

import math
from dataclasses import dataclass

from cadlink.core.roots import last_within


def transmission_angle(offset: float, coupler: float) -> float:
    return math.degrees(math.acos(min(1.0, (1 - offset) / coupler)))


def start_angle(offset: float) -> float:
    """α, in radians."""
    return 2 * math.acos(math.sqrt(offset))


def start_line_coupler(offset: float) -> float:
    """The coupler with a dead point at the start. A longer one runs backward there."""
    return (1 - offset) / (1 - 2 * offset) if offset < 0.5 else math.inf


def start_line_offset(coupler: float) -> float:
    return (coupler - 1) / (2 * coupler - 1) if coupler > 1 else -math.inf


@dataclass(frozen=True)
class Plane:
    """`swing` is the input angle in degrees."""

    swing: float

    @property
    def symmetric_offset(self) -> float:
        """The greatest offset: beyond it the transmission angle is worse at the end than at the start."""
        return math.cos(math.radians(self.swing / 4)) ** 2

    def end_angle(self, offset: float) -> float:
        """How far past the upright the crank ends, in radians."""
        return math.radians(self.swing) - start_angle(offset)

    def end_line_coupler(self, offset: float) -> float:
        """The coupler with a dead point at the end. A shorter one runs backward there."""
        past = self.end_angle(offset)
        if past <= 0:
            return -math.inf
        return offset / math.cos(past) - 1 if past < math.pi / 2 else math.inf

    def couplers(self, offset: float) -> tuple[float, float]:
        """The shortest and the longest for an offset; there is none if they are out of order."""
        return max(1 - offset, self.end_line_coupler(offset)), start_line_coupler(offset)

    def offsets(self, coupler: float) -> tuple[float, float]:
        """The least and the greatest for a coupler; there is none if they are out of order."""

        def end_margin(offset: float) -> float:
            return math.acos(offset / (1 + coupler)) - self.end_angle(offset)

        return max(1 - coupler, start_line_offset(coupler)), last_within(end_margin, 0, self.symmetric_offset)

    def best_angle(self, coupler: float) -> float:
        return transmission_angle(self.offsets(coupler)[1], coupler)

    @property
    def corner_offset(self) -> float:
        """Above 180°: where the two dead-point lines cross, which is the best point of the plane."""

        def end_margin(offset: float) -> float:
            # e/(1 + b) on the start line, in a form that holds at e = 1/2.
            return math.acos(offset * (1 - 2 * offset) / (2 - 3 * offset)) - self.end_angle(offset)

        return last_within(end_margin, 0, 0.5)

    @property
    def offset_limits(self) -> tuple[float, float]:
        return 0.0, self.corner_offset if self.swing > 180 else self.symmetric_offset

    @property
    def coupler_limits(self) -> tuple[float, float]:
        shortest = last_within(lambda b: b + self.offsets(b)[1] - 1, 1, 1 - self.symmetric_offset)
        return shortest, start_line_coupler(self.corner_offset) if self.swing > 180 else math.inf

    def slider_ends(self, offset: float, coupler: float) -> tuple[float, float]:
        """The slider's x at positions 1 and 2."""
        start, end = (
            math.sin(turn) + math.sqrt(max(0.0, coupler**2 - (math.cos(turn) - offset) ** 2))
            for turn in (-start_angle(offset), self.end_angle(offset))
        )
        return start, end
