"""A centric inverted slider-crank whose rod traces a near-straight line, after Dijksman.

Lengths here are over the height. Let the rod's tip stand 1 + w from the block's pivot, so that w is 0
in the middle of the line and δ = 1/cos φ₀ − 1 at the outer contacts. The tip then lies

    w (δ − w)² / (2d (a + d − w))

above the line. This product has no subtraction of near-equal terms, so the deviation keeps its digits
although it falls as φ₀⁶.
"""

import math
from dataclasses import dataclass

from cadlink.core.roots import last_within

# Ball's point has a straight stretch of no length. It moves as far as it stays within this of the line.
BALL_BAND = 1e-4


@dataclass(frozen=True)
class LineCurve:
    contact: float
    crank: float
    frame: float

    @classmethod
    def of(cls, design_angle: float) -> "LineCurve":
        half = math.radians(design_angle / 2)
        contact = 2 * math.sin(half) ** 2 / math.cos(2 * half)
        share = 1 / (3 + math.tan(half) ** 2)
        return cls(contact, (1 + contact) / 2 - share, contact / 2 + share)

    @property
    def reach(self) -> float:
        return self.crank + self.frame

    def rise(self, w: float) -> float:
        return w * (self.contact - w) ** 2 / (2 * self.frame * (self.reach - w))

    def crank_turn(self, w: float) -> float:
        """From pointing down, in radians."""
        return 2 * math.asin(math.sqrt(min(1.0, w * (2 * self.reach - w) / (4 * self.crank * self.frame))))

    def half_width(self, w: float) -> float:
        return (1 + w) * self.crank * math.sin(self.crank_turn(w)) / (self.reach - w)

    @property
    def crest(self) -> float:
        """The w of the greatest rise between the contacts."""
        return 2 * self.contact / (3 + math.sqrt(9 - 8 * self.contact / self.reach))

    @property
    def end(self) -> float:
        """The w at which the curve leaves the band, or turns back inside it."""

        def widening(w: float) -> float:
            turn, rest = self.crank_turn(w), self.reach - w
            stretch = math.sin(turn) ** 2 * (1 / (1 + w) + 1 / rest)
            return stretch + math.cos(turn) * rest / (self.crank * self.frame)

        leaves = min(2 * (self.contact - self.crest), 2 * self.crank)
        return leaves if widening(leaves) >= 0 else last_within(widening, self.contact, leaves)

    @property
    def sizes(self) -> dict[str, float]:
        return {"height": 1.0, "length": 2 * self.half_width(self.end), "deviation": self.rise(self.crest)}
