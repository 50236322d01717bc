"""A crank-rocker from its swing and time ratio.

Let the crank turn by φ from the stretched dead center to the folded one, while the rocker swings by ψ. The two
triangles of those positions leave one ratio free, λ = coupler/crank:

    crank = sin(ψ/2)      rocker² = sin²(φ/2) + λ² cos²(φ/2)      frame² = sin²((φ − ψ)/2) + λ² cos²((φ − ψ)/2)

With t = tan(φ/2) and u = tan((φ − ψ)/2), λ lies between 1 and |t·u|, and the transmission angle is best where
Q = t²/λ² solves Q³ + 2Q² − t²Q − t²(1 + t²)/u² = 0.
"""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from cadlink.errors import InputError, NoSolutionError
from cadlink.solver.description import design_of, worst_input
from cadlink.solver.design import Design
from cadlink.solver.drawn import moving
from cadlink.solver.four_bar import angle_of, four_bar, turn_mark, with_transmission_mark
from cadlink.solver.kinematics import move
from cadlink.solver.requirements import (
    checked_angle_limit,
    method,
    range_text,
    refuse_together,
    require_angle,
)
from cadlink.solver.roots import last_within
from cadlink.units import angle_text

LONGEST_RATIO = 1e4
SMALLEST_SWING = 0.1
# At a time ratio of 1 the angle only tends to its limit as the coupler grows. The default reaches this share.
NEAR_LIMIT = 0.9


@dataclass(frozen=True)
class Family:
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


def best_family(swing: float, ratio: float) -> Family:
    """Either stroke may be the slow one."""
    lead = 180 * (ratio - 1) / (ratio + 1)
    families = [
        Family(turn, swing) for turn in (180 + lead, 180 - lead) if abs(turn - 180 - swing / 2) < 90 - 1e-6
    ]
    if not families:
        most = (270 + swing / 2) / (90 - swing / 2)
        raise NoSolutionError(
            f"for an output angle of {swing:g}° the time_ratio must be below {most:.5g}, {ratio:g} was asked"
        )
    return max(families, key=lambda family: family.angle(family.best))


@method
def crank_rocker(
    *,
    output_angle: float,
    time_ratio: float = 1.0,
    rocker: float | None = None,
    frame: float | None = None,
    coupler_ratio: float | None = None,
    min_transmission_angle: float | None = None,
    units: str = "mm",
) -> Design:
    """A turning crank that swings a rocker through `output_angle`, `time_ratio` times as slowly as back.

    `rocker` or `frame` gives its size. Without `coupler_ratio`, it has the best transmission angle.
    """
    allowed = checked_angle_limit("min_transmission_angle", min_transmission_angle)
    refuse_together("either gives the size", rocker=rocker, frame=frame)
    if rocker is None and frame is None:
        raise InputError("a crank-rocker needs rocker or frame for its size")
    if output_angle <= 0 or time_ratio < 1:
        raise InputError("output_angle must be greater than 0°, and time_ratio 1 or more")
    if not SMALLEST_SWING <= output_angle < 180:
        raise NoSolutionError(
            f"a crank-rocker swings from {SMALLEST_SWING}° to below 180°, {output_angle:g}° was asked"
        )
    family = best_family(output_angle, time_ratio)
    best = family.angle(family.best)
    require_angle(
        best, allowed, f"the best for an output angle of {output_angle:g}° and a time ratio of {time_ratio:g}"
    )
    low, high = family.ratios(allowed or 0)
    ratios = (low, high if high < LONGEST_RATIO else None)
    warnings = []
    if coupler_ratio is None:
        coupler_ratio = (
            family.ratios(max(allowed or 0, NEAR_LIMIT * best))[0] if time_ratio == 1 else family.best
        )
        if time_ratio > 1 and (compact := family.ratios(NEAR_LIMIT * best)[0]) < coupler_ratio / 2:
            warnings.append(
                f"the best coupler is {coupler_ratio:.3g} times the crank; with coupler_ratio = {compact:.3g} "
                f"the transmission angle is still {angle_text(NEAR_LIMIT * best)}"
            )
    elif not 1 < coupler_ratio < family.longest or family.angle(coupler_ratio) < 1e-2:
        raise NoSolutionError(f"the coupler_ratio must be {range_text(*ratios)}, {coupler_ratio:g} was asked")
    require_angle(
        family.angle(coupler_ratio),
        allowed,
        "the angle with this coupler_ratio",
        f"; choose one {range_text(*ratios)}",
    )

    lengths = family.lengths(coupler_ratio)
    scale = rocker / lengths[2] if rocker else (frame or 0) / lengths[3]
    crank, coupler, rocker, frame = (length * scale for length in lengths)

    def pin(reach: float) -> complex:
        """B at that distance from A0."""
        return cmath.rect(
            reach, math.acos(max(-1, min(1, (reach**2 + frame**2 - rocker**2) / (2 * reach * frame))))
        )

    stretched, folded = pin(coupler + crank), pin(coupler - crank)
    travel, outer = four_bar(
        {"A0": 0j, "A": stretched * crank / abs(stretched), "B": stretched, "B0": frame + 0j}
    )
    ends = [("stretched dead center", outer), ("folded dead center", outer + family.turn)]
    if family.turn < 180:
        ends = [("folded dead center", angle_of(folded) - 180), ends[0]]
    made = moving(travel, outer, [ends[0][1], ends[0][1] + 360])
    made = replace(made, full_turn=True)
    stations = (*ends, ("least transmission angle", round(worst_input(made) / 180) * 180.0))
    design = design_of("crank-rocker", made, stations, units, "by its dead centers")
    first, last = move(made, [value for _, value in ends]).at("A").tolist()
    working = max(family.turn, 360 - family.turn)
    quality = {
        "min_transmission_angle": family.angle(coupler_ratio),
        "coupler_ratio": coupler_ratio,
        "working_angle": working,
        "grashof": design.quality["grashof"],
    }
    marks = (
        turn_mark("output angle", frame + 0j, stretched, folded, 1),
        turn_mark("working angle", 0j, first, last, 1),
    )
    return with_transmission_mark(
        replace(
            design,
            quality=quality,
            ranges={"coupler_ratio": ratios},
            warnings=tuple(warnings),
            marks=(*design.marks, *marks),
        )
    )
