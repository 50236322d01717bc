"""A stroke into a rocker's swing, after Klein Breteler's revision of VDI 2125.

Lengths here are over the whole stroke, which runs from x = t − 1 to x = t on the line y = −e. For a
given coupler b the solutions form one family. It is *basic* (t = 1/2) up to the angle at which a dead
point appears at the end, and *extended* beyond: t falls, and the dead point stays.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from cadlink.errors import InputError, NoSolutionError
from cadlink.solver.design import AngleMark, Design, LengthMark, bar_mark, station_joints, transmission_mark
from cadlink.solver.kinematics import move, transfer
from cadlink.solver.linkage import Body, Guide, Linkage, Output, PinnedPair, SlidingDriver
from cadlink.solver.requirements import (
    checked_angle_limit,
    checked_swing,
    method,
    range_text,
    require_angle,
    require_proportion,
)
from cadlink.solver.roots import last_within, peak
from cadlink.units import angle_text, number_text

# In strokes. Beyond this the rocker is too short against the coupler for doubles to place it.
LONGEST_COUPLER = 1e3
SHORTEST_COUPLER = 1e-7
SMALLEST_SWING = 0.1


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
class Family:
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


@method
def slider_rocker(
    *,
    stroke: float,
    output_angle: float,
    coupler: float | None = None,
    min_transmission_angle: float | None = None,
    stroke_reduction: float = 0.0,
    units: str = "mm",
) -> Design:
    """A rocker that swings through `output_angle`, forward all the way, while a slider travels `stroke`.

    `stroke_reduction` leaves that fraction of a longer stroke unused, to stay clear of its dead point.

    >>> round(slider_rocker(stroke=100, output_angle=60).quality["min_transmission_angle"], 1)
    81.8
    """
    allowed = checked_angle_limit("min_transmission_angle", min_transmission_angle)
    family = _family(output_angle, stroke_reduction)
    scale = stroke / (1 - stroke_reduction)
    case = f"an output angle of {output_angle:g}°"
    if stroke_reduction:
        case += f" and a stroke reduction of {stroke_reduction:g}"
    require_angle(family.angle(family.best_coupler), allowed, f"the best for {case}")
    short, long = family.couplers(allowed)
    couplers = (short * scale, long * scale if long < LONGEST_COUPLER else None)
    if coupler is None:
        coupler = family.best_coupler * scale
    elif not family.limits[0] < coupler / scale < family.limits[1]:
        limits = range_text(short * scale, long * scale if coupler > long * scale else couplers[1], units)
        raise NoSolutionError(f"for {case} the coupler must be {limits}, {coupler:g} was asked")
    if family.angle(coupler / scale) == 0:
        best = number_text(family.best_coupler * scale)
        raise NoSolutionError(
            f"for {case} a coupler of {coupler:g} {units} has no solution; the best is {best}"
        )
    solution = family.solution(coupler / scale)
    subject = f"the angle with a coupler of {coupler:g} {units}"
    advice = f"; choose a coupler {range_text(*couplers, units)}"
    require_angle(solution.transmission_angle, allowed, subject, advice)

    rocker, offset = solution.rocker * scale, solution.offset * scale
    pivot = (solution.pivot - stroke_reduction) * scale
    linkage = _linkage(stroke, coupler, rocker, offset, pivot)
    stations = (
        ("start of the stroke", 0.0),
        ("end of the stroke", stroke),
        ("least transmission angle", stroke - pivot),
    )
    joints = station_joints(linkage, stations)
    slider, pin = joints["A"], joints["B"]
    return Design(
        type="slider-rocker",
        units=units,
        dimensions={"coupler": coupler, "rocker": rocker, "offset": offset, "pivot": pivot},
        quality={
            "min_transmission_angle": solution.transmission_angle,
            "solution": "basic" if solution.pivot == 0.5 else "extended",
            "linearity_error": _linearity_error(linkage, output_angle),
        },
        ranges={"coupler": couplers},
        linkage=linkage,
        stations=stations,
        marks=(
            LengthMark("stroke", ((slider[0], slider[1]),), 1),
            LengthMark("offset", tuple((0j, point) for point in slider), 1j),
            LengthMark("pivot", ((0j, slider[1]), (slider[2], slider[1])), 1),
            bar_mark("coupler", slider, pin),
            bar_mark("rocker", joints["B0"], pin),
            AngleMark("output angle", 0j, pin[0], pin[1]),
            transmission_mark(pin[2], slider[2], 0j),
        ),
        source="after Klein Breteler's revision of VDI 2125",
    )


@lru_cache(16)
def _family(swing: float, reduction: float) -> Family:
    checked_swing("output_angle", swing, "slider-rocker")
    if swing < SMALLEST_SWING:
        raise NoSolutionError(f"the least output_angle is {SMALLEST_SWING}°, {swing:g}° was asked")
    if not 0 <= reduction < 1:
        raise InputError(f"stroke_reduction is a fraction, such as 0.1 for a tenth, not {reduction:g}")

    def spare_swing(fraction: float) -> float:
        family = Family(swing, fraction)
        return family.widest_swing(family.widest_coupler) - swing

    if reduction and (reduction >= 0.5 or spare_swing(reduction) <= 0):
        most = last_within(spare_swing, 1e-9, 0.5 - 1e-9)
        raise NoSolutionError(
            f"for an output angle of {angle_text(swing)} the stroke_reduction must be below {most:.4g}, "
            f"{reduction:g} was asked"
        )
    return Family(swing, reduction)


def _linkage(stroke: float, coupler: float, rocker: float, offset: float, pivot: float) -> Linkage:
    require_proportion(coupler, rocker, offset)
    return Linkage(
        fixed={"B0": 0j},
        bodies={
            "slider": Body({"A": 0j}, "slider"),
            "coupler": Body.bar("A", "B", coupler),
            "rocker": Body.bar("B0", "B", rocker),
        },
        guides={"slider": Guide(complex(pivot - stroke, -offset))},
        driver=SlidingDriver("slider", "A"),
        groups=(PinnedPair(("rocker", "coupler"), ("B0", "A"), "B", branch=1),),
        output=Output("rocker"),
        start=0.0,
        end=stroke,
    )


def _linearity_error(linkage: Linkage, swing: float) -> float:
    """The rocker's greatest lead or lag against an even turn, over the whole swing."""
    inputs = linkage.inputs(2000)
    return float(np.abs(transfer(move(linkage, inputs), 0)[0] / swing - inputs / linkage.end).max())
