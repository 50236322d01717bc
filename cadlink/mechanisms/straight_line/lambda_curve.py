"""The λ four-bar whose coupler point touches a straight line three times.

Lengths here are over the crank; d is the frame. Coupler, rocker and the arm from B to K are equally long, so K
lies square to the line from A to B0. With u = |A − B0|², the point's height y obeys a cubic in u, and three
contacts need coupler = (3d − 1)/2. Then

    y² − h² = (u₀ − u)(u − u₁)² / (4d²u),    h² = 8d(d − 1),    u₀ = (d + 1)²,    u₁ = (d − 1)(3d − 1)

A frame of 2 is Hoeken's linkage, and at 3 the contacts run together in Ball's point.
"""

import math
from dataclasses import dataclass

from cadlink.core.roots import peak

# At 1 the crank pin would pass through the rocker's pivot.
FRAME_RATIOS = (1.05, 2.9999)


@dataclass(frozen=True)
class LambdaCurve:
    frame: float

    @property
    def height(self) -> float:
        return math.sqrt(8 * self.frame * (self.frame - 1))

    @property
    def middle(self) -> float:
        return (self.frame + 1) ** 2

    @property
    def contact(self) -> float:
        return (self.frame - 1) * (3 * self.frame - 1)

    @property
    def crest(self) -> float:
        return (self.middle + math.sqrt(self.middle * (self.middle + 8 * self.contact))) / 4

    def rise(self, u: float) -> float:
        excess = (self.middle - u) * (u - self.contact) ** 2 / (4 * self.frame**2 * u)
        return excess / (self.height + math.sqrt(self.height**2 + excess))

    def crank_turn(self, u: float) -> float:
        """From pointing away from B0, in degrees."""
        return math.degrees(2 * math.asin(math.sqrt(min(1.0, (self.middle - u) / (4 * self.frame)))))

    def half_width(self, u: float) -> float:
        return math.sqrt((3 * self.frame - 1) ** 2 / u - 1) * math.sin(math.radians(self.crank_turn(u)))

    @property
    def end(self) -> float:
        """The u at which the curve leaves the band, or turns back inside it."""
        leaves = max(self.middle * (self.contact / self.crest) ** 2, (self.frame - 1) ** 2)
        widening = self.half_width(leaves) > self.half_width(leaves + 1e-6 * (self.contact - leaves))
        return leaves if widening else peak(self.half_width, leaves, self.middle)

    @property
    def sizes(self) -> dict[str, float]:
        return {
            "height": 1.0,
            "length": 2 * self.half_width(self.end) / self.height,
            "deviation": self.rise(self.crest) / self.height,
        }
