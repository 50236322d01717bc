"""An offset slider-crank from its stroke and time ratio (Han, Zhang and Zuo; Tuleshov et al.).

Lengths here are over the stroke. The coupler b is the free one, because near a time ratio of 1 the
crank hardly changes and would lose the digits. With s and c the sine and cosine of half the angle
between the two dead centers, the triangle of those positions gives (a·c)² + (b·s)² = 1/4.
"""

import math
from dataclasses import dataclass

from cadlink.core.roots import last_within


@dataclass(frozen=True)
class SliderCranks:
    """All slider-cranks of stroke 1 and one time ratio."""

    sin: float
    cos: float

    @classmethod
    def of(cls, lead: float) -> "SliderCranks":
        """`lead` is the working angle less 180°."""
        return cls(math.sin(math.radians(lead / 2)), math.cos(math.radians(lead / 2)))

    @property
    def longest_coupler(self) -> float:
        return self.cos / (2 * self.sin)

    @property
    def best_coupler(self) -> float:
        return math.sqrt((math.sqrt(1 + 4 / self.sin**2) - 1) / 8)

    def crank(self, coupler: float) -> float:
        return math.sqrt(max(0.0, 0.25 - (coupler * self.sin) ** 2)) / self.cos

    def coupler(self, crank: float) -> float:
        return math.sqrt((0.5 - crank) * (0.5 + crank) / self.sin**2 + crank**2)

    def offset(self, coupler: float) -> float:
        return (4 * coupler**2 - 1) * self.sin / (2 * self.cos)

    def angle(self, coupler: float) -> float:
        return math.degrees(math.acos(min(1.0, (self.crank(coupler) + self.offset(coupler)) / coupler)))

    def couplers(self, angle: float) -> tuple[float, float]:
        """The shortest and the longest that keep the transmission angle."""
        if angle == 0:
            return 0.5, self.longest_coupler
        low, high = (
            last_within(lambda coupler: self.angle(coupler) - angle, self.best_coupler, limit)
            for limit in (0.5, self.longest_coupler)
        )
        return low, high
