"""An offset slider-crank from its stroke and time ratio (Han, Zhang and Zuo; Tuleshov et al.).

Lengths here are over the stroke. The coupler b is the free one, because near a time ratio of 1 the
crank hardly changes and would lose the digits. With s and c the sine and cosine of half the angle
between the two dead centers, the triangle of those positions gives (a·c)² + (b·s)² = 1/4.
"""

import math
from dataclasses import dataclass

from cadlink.errors import InputError, NoSolutionError
from cadlink.solver.design import Design
from cadlink.solver.requirements import (
    DEFAULT_TRANSMISSION_ANGLE,
    checked_angle_limit,
    method,
    range_text,
    refuse_together,
    require_angle,
)
from cadlink.solver.roots import last_within
from cadlink.solver.slider_crank import LONG_COUPLER, slider_crank, slider_crank_marks
from cadlink.units import angle_text, number_text


@dataclass(frozen=True)
class Family:
    """All slider-cranks of stroke 1 and one time ratio."""

    sin: float
    cos: float

    @classmethod
    def of(cls, lead: float) -> "Family":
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


@method
def quick_return(
    *,
    stroke: float,
    time_ratio: float | None = None,
    working_angle: float | None = None,
    min_transmission_angle: float | None = None,
    max_pressure_angle: float | None = None,
    crank: float | None = None,
    coupler: float | None = None,
    units: str = "mm",
) -> Design:
    """A slider-crank whose working stroke takes `time_ratio` times as long as its return.

    Without `crank` or `coupler`, it has the best transmission angle.

    >>> round(quick_return(stroke=200, time_ratio=1.2).dimensions["crank"], 3)
    94.095
    """
    lead, asked_for = _lead_angle(time_ratio, working_angle)
    allowed = _allowed_angle(min_transmission_angle, max_pressure_angle)
    family = Family.of(lead)
    if lead == 0:
        length, ranges = _centric(stroke, crank, coupler, allowed, units)
    else:
        length, ranges = _offset(family, stroke, crank, coupler, allowed, units, asked_for)
    if lead == 0 or crank is None:
        crank = family.crank(length) * stroke
    warnings = _long_coupler(family, length, stroke, units) if lead and coupler is None else ()
    coupler, offset, angle = coupler or length * stroke, family.offset(length) * stroke, family.angle(length)

    outer = math.degrees(math.asin(offset / (crank + coupler)))
    inner = outer + 180 + lead
    linkage = slider_crank(crank, coupler, offset, start=inner, end=inner - 360, full_turn=True)
    stations = (
        ("inner dead center", inner),
        ("outer dead center", outer),
        ("least transmission angle", -90.0),
    )
    return Design(
        type="quick-return",
        units=units,
        dimensions={"crank": crank, "coupler": coupler, "offset": offset},
        quality={
            "min_transmission_angle": angle,
            "max_pressure_angle": 90 - angle,
            "time_ratio": time_ratio or (180 + lead) / (180 - lead),
            "working_angle": 180 + lead,
        },
        ranges=ranges,
        warnings=warnings,
        linkage=linkage,
        stations=stations,
        marks=slider_crank_marks(linkage, stations, "working angle"),
        source="after Han, Zhang and Zuo, and Tuleshov et al.",
    )


def _lead_angle(time_ratio: float | None, working_angle: float | None) -> tuple[float, str]:
    """By how much the working angle exceeds 180°, and the requirement in words."""
    refuse_together("each fixes the other", time_ratio=time_ratio, working_angle=working_angle)
    if time_ratio is not None:
        if time_ratio < 1:
            advice = f"; did you mean {1 / time_ratio:.4g}?" if time_ratio > 1 / 3 else ""
            raise InputError(
                f"time_ratio is the slow stroke's time over the quick one's, so it is 1 or more, "
                f"not {time_ratio:g}{advice}"
            )
        if time_ratio >= 3:
            raise NoSolutionError(f"a slider-crank gives a time_ratio below 3, {time_ratio:g} was asked")
        return 180 * (time_ratio - 1) / (time_ratio + 1), f"a time ratio of {time_ratio:.10g}"
    if working_angle is None:
        raise InputError("a quick-return needs time_ratio or working_angle")
    if working_angle < 180:
        raise InputError(f"working_angle is the slow stroke's, so it is 180° or more, not {working_angle:g}°")
    if working_angle >= 270:
        raise NoSolutionError(
            f"a slider-crank gives a working_angle below 270°, {working_angle:g}° was asked"
        )
    return working_angle - 180, f"a working angle of {working_angle:.10g}°"


def _allowed_angle(transmission: float | None, pressure: float | None) -> float | None:
    refuse_together("each fixes the other", min_transmission_angle=transmission, max_pressure_angle=pressure)
    checked_angle_limit("max_pressure_angle", pressure)
    return checked_angle_limit("min_transmission_angle", transmission) if pressure is None else 90 - pressure


_Choice = tuple[float, dict[str, tuple[float, float | None]]]


def _centric(
    stroke: float, crank: float | None, coupler: float | None, allowed: float | None, units: str
) -> _Choice:
    if crank is not None and not math.isclose(crank, stroke / 2, rel_tol=1e-9):
        raise NoSolutionError(
            f"at a time ratio of 1 the crank is half the stroke, {number_text(stroke / 2)} {units}; "
            f"{crank:g} was asked"
        )
    if allowed == 90:
        raise NoSolutionError("a transmission angle of 90° needs an endless coupler; any less can be met")
    shortest = 0.5 / math.cos(math.radians(allowed or 0))
    limits = range_text(shortest * stroke, None, units)
    if coupler is None:
        length = 0.5 / math.cos(math.radians(max(allowed or 0, DEFAULT_TRANSMISSION_ANGLE)))
    elif (length := coupler / stroke) <= 0.5:
        raise NoSolutionError(f"the coupler must be {limits}, {coupler:g} was asked")
    reached = math.degrees(math.acos(0.5 / length))
    require_angle(reached, allowed, "the angle with this coupler", f"; choose a coupler {limits}")
    return length, {"crank": (stroke / 2, stroke / 2), "coupler": (shortest * stroke, None)}


def _offset(
    family: Family,
    stroke: float,
    crank: float | None,
    coupler: float | None,
    allowed: float | None,
    units: str,
    asked_for: str,
) -> _Choice:
    refuse_together("with the stroke and the time ratio, each fixes the other", crank=crank, coupler=coupler)
    require_angle(family.angle(family.best_coupler), allowed, f"the best for {asked_for}")
    short, long = family.couplers(allowed or 0)
    ranges: dict[str, tuple[float, float | None]] = {
        "crank": (family.crank(long) * stroke, family.crank(short) * stroke),
        "coupler": (short * stroke, long * stroke),
    }
    if crank is not None:
        name, chosen = "crank", crank
        length = family.coupler(crank / stroke) if crank < stroke / 2 else 0.0
    elif coupler is not None:
        name, chosen, length = "coupler", coupler, coupler / stroke
    else:
        return family.best_coupler, ranges
    limits = range_text(*ranges[name], units)
    if not 0.5 < length < family.longest_coupler:
        raise NoSolutionError(f"for {asked_for} the {name} must be {limits}, {chosen:g} was asked")
    subject = f"the angle with a {name} of {chosen:g} {units}"
    require_angle(family.angle(length), allowed, subject, f"; choose a {name} {limits}")
    return length, ranges


def _long_coupler(family: Family, length: float, stroke: float, units: str) -> tuple[str, ...]:
    if length <= LONG_COUPLER:
        return ()
    return (
        f"the coupler is {number_text(length, 3)} times the stroke: near a time ratio of 1 the best one grows "
        f"without bound. With coupler = {number_text(2 * stroke)} ({units}) the transmission angle is "
        f"still {angle_text(family.angle(2))}",
    )
