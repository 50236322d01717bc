"""A stroke into a rocker's swing, after Klein Breteler's revision of VDI 2125.

Lengths here are over the whole stroke, which runs from x = t − 1 to x = t on the line y = −e. For a
given coupler b the solutions form one family. It is *basic* (t = 1/2) up to the angle at which a dead
point appears at the end, and *extended* beyond: t falls, and the dead point stays.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from cadlink.core.roots import last_within, peak

# In strokes. Beyond this the rocker is too short against the coupler for doubles to place it.
LONGEST_COUPLER = 1e3
SHORTEST_COUPLER = 1e-7


@dataclass(frozen=True)
class Solution:
    coupler: float
    # Offset less coupler: kept apart, since the two agree to many digits when they are long.
    surplus: float
    pivot: float
    rocker: float

    @classmethod
    def basic(cls, coupler: float, offset: float) -> "Solution":
        return cls(coupler, offset - coupler, 0.5, math.sqrt(1 / 8 + (offset - coupler) * (offset + coupler)))

    @classmethod
    def extended(cls, coupler: float, pivot: float) -> "Solution":
        surplus = ((1 + pivot) ** 2 - 2) / (4 * coupler)
        return cls(coupler, surplus, pivot, math.hypot(pivot, surplus))

    @property
    def offset(self) -> float:
        return max(0.0, self.coupler + self.surplus)

    @property
    def transmission_angle(self) -> float:
        return math.degrees(math.acos(min(1.0, (1 - self.pivot) ** 2 / (4 * self.coupler * self.rocker))))

    def rocker_angle(self, x: float) -> float:
        spread = self.rocker**2 + x**2 + self.surplus * (self.offset + self.coupler)
        reach = 2 * self.rocker * math.hypot(x, self.offset)
        cosine = spread / reach if reach else 0.0
        return math.degrees(math.atan2(x, self.offset) + math.acos(max(-1.0, min(1.0, cosine))))

    def swing(self, reduction: float) -> float:
        if reduction == 0 and self.pivot < 0.5:
            # At the dead point the coupler stands square to the guide, which needs no arc cosine.
            return math.degrees(math.atan2(self.pivot, self.surplus)) - self.rocker_angle(self.pivot - 1)
        return self.rocker_angle(self.pivot - reduction) - self.rocker_angle(self.pivot - 1)


@dataclass(frozen=True)
class SliderRockers:
    """All solutions whose stroke, less its last `reduction`, gives `swing`."""

    swing: float
    reduction: float

    def _widest(self, coupler: float) -> Solution:
        def swing(pivot: float) -> float:
            return Solution.extended(coupler, pivot).swing(self.reduction)

        # Below the first, position 3 is cut off; below the second, the linkage does not assemble.
        pivot = max(self.reduction, 0.5 - 2 * coupler**2)
        if self.reduction:
            # Near that limit the rocker's quickest turn moves into the part left unused.
            pivot = max(pivot, peak(swing, pivot, 0.5), key=swing)
        return Solution.extended(coupler, pivot)

    def widest_swing(self, coupler: float) -> float:
        return self._widest(coupler).swing(self.reduction)

    @cached_property
    def widest_coupler(self) -> float:
        return peak(self.widest_swing, 0.1, 0.6) if self.reduction else 0.5

    def solution(self, coupler: float) -> Solution:
        def excess(solution: Solution) -> float:
            return solution.swing(self.reduction) - self.swing

        border = Solution.extended(coupler, 0.5)
        if excess(border) < 0:
            least = self._widest(coupler).pivot
            pivot = last_within(lambda t: excess(Solution.extended(coupler, t)), least, 0.5)
            return Solution.extended(coupler, pivot)
        offset = 0.5 / math.tan(math.radians(self.swing / 2))
        if self.reduction:
            offset = last_within(lambda e: excess(Solution.basic(coupler, e)), border.offset, offset)
        return Solution.basic(coupler, offset)

    def angle(self, coupler: float) -> float:
        """The least transmission angle; 0 in the gap that a large reduction can leave within `limits`."""
        solution = self.solution(coupler)
        return solution.transmission_angle if abs(solution.swing(self.reduction) - self.swing) < 1e-6 else 0.0

    @cached_property
    def limits(self) -> tuple[float, float]:
        low, high = (
            last_within(lambda coupler: self.widest_swing(coupler) - self.swing, self.widest_coupler, limit)
            for limit in (SHORTEST_COUPLER, LONGEST_COUPLER)
        )
        return low, high

    @cached_property
    def best_coupler(self) -> float:
        offset = 0.5 / math.tan(math.radians(min(self.swing, 90) / 2))
        equal_links = math.sqrt(1 / 16 + offset**2 / 2)
        if not self.reduction and offset >= equal_links + 1 / (16 * equal_links):
            return equal_links
        return peak(self.angle, self.limits[0], min(self.limits[1], 1 + offset))

    def couplers(self, angle: float | None) -> tuple[float, float]:
        """The shortest and the longest that keep the transmission angle."""
        if not angle:
            return self.limits
        low, high = (
            last_within(lambda coupler: self.angle(coupler) - angle, self.best_coupler, limit)
            for limit in self.limits
        )
        return low, high
