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
    def halves(self) -> tuple[float, float]:
        return math.radians(self.turn / 2), math.radians((self.turn - self.swing) / 2)

    def lengths(self, ratio: float) -> tuple[float, float, float, float]:
        """Crank, coupler, rocker and frame."""
        crank = math.sin(math.radians(self.swing / 2))
        rocker, frame = (math.hypot(math.sin(half), ratio * math.cos(half)) for half in self.halves)
        return crank, ratio * crank, rocker, frame

    def angle(self, ratio: float) -> float:
        crank, coupler, rocker, frame = self.lengths(ratio)
        cosine = (abs(coupler**2 + rocker**2 - frame**2 - crank**2) + 2 * frame * crank) / (
            2 * coupler * rocker
        )
        return math.degrees(math.acos(min(1.0, cosine)))

    @property
    def longest(self) -> float:
        return min(LONGEST_RATIO, abs(math.prod(map(math.tan, self.halves))))

    @property
    def best(self) -> float:
        t, u = (math.tan(half) ** 2 for half in self.halves)
        root = max(np.roots([1, 2, -t, -t * (1 + t) / u]), key=lambda it: it.real).real
        return min(self.longest, math.sqrt(t / root))

    def ratios(self, angle: float) -> tuple[float, float]:
        low, high = (
            last_within(lambda it: self.angle(it) - angle, self.best, end) if angle else end
            for end in (1, self.longest)
        )
        return low, high


def _families(swing: float, ratio: float) -> list[CrankRockers]:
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
    return families


def best_family(swing: float, ratio: float) -> CrankRockers:
    return max(_families(swing, ratio), key=lambda family: family.angle(family.best))


def family_with(swing: float, ratio: float, length: float, link: str) -> tuple[CrankRockers, float]:
    """The best in which the "rocker" or the "frame" is this many cranks long, and its coupler ratio."""
    found, reach, index = [], [], 2 if link == "rocker" else 3
    for family in _families(swing, ratio):
        half, crank = family.halves[index - 2], family.lengths(1)[0]
        reach += [family.lengths(end)[index] / crank for end in (1, family.longest)]
        coupler = math.sqrt(max(0.0, (length * crank) ** 2 - math.sin(half) ** 2)) / abs(math.cos(half))
        if 1 < coupler < family.longest:
            found.append((family, coupler))
    if not found:
        span = f"{min(reach):.5g}" + (f" to {max(reach):.5g}" if max(reach) > min(reach) * (1 + 1e-6) else "")
        raise NoSolutionError(
            f"for this swing and time ratio the {link} is {span} times the crank, "
            f"not {length:.5g}; give only one of them"
        )
    return max(found, key=lambda it: it[0].angle(it[1]))
