"""A crank-rocker from its swing and time ratio.

Let the crank turn by φ from the stretched dead center to the folded one, while the rocker swings by ψ. The two
triangles of those positions leave one ratio free, λ = coupler/crank:

    crank = sin(ψ/2)      rocker² = sin²(φ/2) + λ² cos²(φ/2)      frame² = sin²((φ − ψ)/2) + λ² cos²((φ − ψ)/2)

With t = tan(φ/2) and u = tan((φ − ψ)/2), λ lies between 1 and |t·u|, and the transmission angle is best where
Q = t²/λ² solves Q³ + 2Q² − t²Q − t²(1 + t²)/u² = 0.
"""

import math
from dataclasses import dataclass

import numpy as np

from cadlink.core.errors import NoSolutionError
from cadlink.core.roots import last_within

LONGEST_RATIO = 1e4


@dataclass(frozen=True)
class CrankRockers:
    """φ and ψ in degrees."""

    turn: float
    swing: float

    @property
    def _halves(self) -> tuple[float, float]:
        return math.radians(self.turn / 2), math.radians((self.turn - self.swing) / 2)

    def lengths(self, ratio: float) -> tuple[float, float, float, float]:
        """Crank, coupler, rocker and frame."""
        crank = math.sin(math.radians(self.swing / 2))
        rocker, frame = (math.hypot(math.sin(half), ratio * math.cos(half)) for half in self._halves)
        return crank, ratio * crank, rocker, frame

    def angle(self, ratio: float) -> float:
        crank, coupler, rocker, frame = self.lengths(ratio)
        cosine = (abs(coupler**2 + rocker**2 - frame**2 - crank**2) + 2 * frame * crank) / (
            2 * coupler * rocker
        )
        return math.degrees(math.acos(min(1.0, cosine)))

    @property
    def longest(self) -> float:
        return min(LONGEST_RATIO, abs(math.prod(map(math.tan, self._halves))))

    @property
    def best(self) -> float:
        t, u = (math.tan(half) ** 2 for half in self._halves)
        root = max(np.roots([1, 2, -t, -t * (1 + t) / u]), key=lambda it: it.real).real
        return min(self.longest, math.sqrt(t / root))

    def ratios(self, angle: float) -> tuple[float, float]:
        low, high = (
            last_within(lambda it: self.angle(it) - angle, self.best, end) if angle else end
            for end in (1, self.longest)
        )
        return low, high


def best_family(swing: float, ratio: float) -> CrankRockers:
    """Either stroke may be the slow one."""
    lead = 180 * (ratio - 1) / (ratio + 1)
    families = [
        CrankRockers(turn, swing)
        for turn in (180 + lead, 180 - lead)
        if abs(turn - 180 - swing / 2) < 90 - 1e-6
    ]
    if not families:
        most = (270 + swing / 2) / (90 - swing / 2)
        raise NoSolutionError(
            f"for an output angle of {swing:g}° the time_ratio must be below {most:.5g}, {ratio:g} was asked"
        )
    return max(families, key=lambda family: family.angle(family.best))
