"""Which slider-rocker is taken: one of the paper's, or one that keeps a guide angle."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass

from cadlink.core.errors import NoSolutionError
from cadlink.core.units import number_text
from cadlink.mechanisms.requirements import (
    ANGLE_ROUNDING,
    angle_for_size,
    onto_limit,
    range_text,
    require_angle,
    require_proportion,
    shortest_for_size,
)
from cadlink.mechanisms.slider_rocker.family import LONGEST_COUPLER, SliderRockers
from cadlink.mechanisms.slider_rocker.guided import GuidedRockers, Layout, best_layout, coupler_range


@dataclass(frozen=True)
class Asked:
    stroke: float
    swing: float
    coupler: float | None
    allowed: float | None
    small: bool
    units: str

    @property
    def shortest_coupler(self) -> float:
        """Over the stroke. With a short coupler, the chord of the rocker's swing is about the stroke."""
        return shortest_for_size(self.allowed, 0.5 / math.sin(math.radians(self.swing) / 2))


# A layout, the couplers that keep the transmission angle, and the kind of solution.
Found = tuple[Layout, tuple[float, float | None], str]


def by_the_paper(asked: Asked, family: SliderRockers) -> Found:
    coupler, allowed, units, reduction = asked.coupler, asked.allowed, asked.units, family.reduction
    scale, best = asked.stroke / (1 - reduction), family.best_coupler
    case = f"an output angle of {asked.swing:g}°" + (
        f" and a stroke reduction of {reduction:g}" if reduction else ""
    )
    require_angle(family.angle(best), allowed, f"the best for {case}")
    short, long = family.couplers(allowed)
    couplers = (short * scale, long * scale if long < LONGEST_COUPLER else None)
    if coupler is None:
        # A shorter coupler has a longer rocker, and yet the lesser sum of the two.
        shortest = family.couplers(angle_for_size(allowed, family.angle(best)))[0] if asked.small else best
        coupler = max(shortest, min(best, asked.shortest_coupler)) * scale
    else:
        coupler = onto_limit(coupler, *couplers) if allowed else coupler
        if not family.limits[0] < coupler / scale < family.limits[1]:
            limits = range_text(short * scale, long * scale if coupler > long * scale else couplers[1], units)
            raise NoSolutionError(f"for {case} the coupler must be {limits}, {coupler:g} was asked")
    if family.angle(coupler / scale) == 0:
        raise NoSolutionError(
            f"for {case} a coupler of {coupler:g} {units} has no solution; the best is {number_text(best * scale)}"
        )
    found = family.solution(coupler / scale)
    subject = f"the angle with a coupler of {coupler:g} {units}"
    require_angle(
        found.transmission_angle, allowed, subject, f"; choose a coupler {range_text(*couplers, units)}"
    )
    require_proportion(coupler, found.rocker * scale, found.offset * scale)
    sizes = coupler, found.rocker * scale, found.offset * scale, (found.pivot - reduction) * scale
    return Layout(*sizes, found.transmission_angle), couplers, "basic" if found.pivot == 0.5 else "extended"


def with_guide_angle(asked: Asked, family: GuidedRockers) -> Found:
    stroke, allowed, units = asked.stroke, asked.allowed, asked.units
    case = f"an output angle of {asked.swing:g}° and a guide angle of {family.guide_angle:g}°"
    if not family.guide_angle or not (best := best_layout(family)):
        raise NoSolutionError(f"no slider-rocker was found for {case}; allow a greater max_guide_angle")
    require_angle(best.angle, allowed, f"the best for {case}", "; allow a greater max_guide_angle")
    short, long = coupler_range(family, best, allowed or 0)
    couplers = short * stroke, long and long * stroke
    found: Layout | None = best
    if asked.coupler:
        found = best_layout(family, onto_limit(asked.coupler, *couplers) / stroke)
        if not found or found.angle < (allowed or 0) - ANGLE_ROUNDING:
            limits = range_text(*couplers, units)
            kept = f" to keep a transmission angle of {allowed:g}°" if allowed else ""
            raise NoSolutionError(
                f"for {case} the coupler must be {limits}{kept}; {asked.coupler:g} was asked"
            )
    elif asked.small:
        lengths = min(best.coupler, asked.shortest_coupler), best.coupler * 2
        found = family.least(lambda it: it.coupler + it.rocker, angle_for_size(allowed, best.angle), lengths)
    *sizes, angle = astuple(found or best)
    return Layout(*(it * stroke for it in sizes), angle), couplers, "guided"  # type: ignore[call-arg]
