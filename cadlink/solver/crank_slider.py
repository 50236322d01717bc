"""A crank's swing into a stroke, after Klein Breteler's revision of VDI 2126.

This file chooses a point of the plane in `crank_slider_plane`, and scales it to the stroke.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Literal

from cadlink.errors import InputError, NoSolutionError, suggestion
from cadlink.solver.crank_slider_plane import (
    Plane,
    start_angle,
    start_line_coupler,
    start_line_offset,
    transmission_angle,
)
from cadlink.solver.design import AngleMark, Design, LengthMark
from cadlink.solver.requirements import (
    DEFAULT_TRANSMISSION_ANGLE,
    MOST_LINK_RATIO,
    checked_angle_limit,
    checked_swing,
    method,
    range_text,
    refuse_together,
    require_angle,
)
from cadlink.solver.roots import last_within
from cadlink.solver.slider_crank import LONG_COUPLER, slider_crank, slider_crank_marks
from cadlink.units import number_text

DEAD_POINTS = {"both": "at both ends", "start": "at the start", "end": "at the end", "none": "at neither end"}
# A point this near a line of the plane, relative to its coupler, lies on it.
ON_LINE = 1e-9
# The best point has dead points. To stay clear of one, a design keeps this share of the best angle,
BACK_OFF = 0.9
# or, where the angle has no maximum, has a coupler this much longer than the dead point's.
CLEAR_OF_END = 1.25
# Near 180° the symmetric solution needs an endless coupler. The default stops at this many cranks.
COMPACT_COUPLER = 2.0


@method
def crank_slider(
    *,
    stroke: float,
    input_angle: float,
    dead_points: Literal["both", "start", "end", "none"] | None = None,
    offset_ratio: float | None = None,
    coupler_ratio: float | None = None,
    min_transmission_angle: float | None = None,
    units: str = "mm",
) -> Design:
    """A slider that travels `stroke`, forward all the way, while its crank swings through `input_angle`.

    >>> round(crank_slider(stroke=1000, input_angle=200).dimensions["crank"], 1)
    487.8
    """
    checked_swing("input_angle", input_angle, "crank-slider")
    allowed = checked_angle_limit("min_transmission_angle", min_transmission_angle)
    _check_choices(dead_points, offset_ratio, coupler_ratio)
    plane = Plane(input_angle)
    offset, coupler = _Chooser(plane, dead_points, allowed).point(offset_ratio, coupler_ratio)

    first, last = plane.slider_ends(offset, coupler)
    if not (last - first) * MOST_LINK_RATIO > 1:
        raise NoSolutionError(f"an input_angle of {input_angle:g}° is too small to dimension a crank for")
    crank = stroke / (last - first)
    start = 90 + math.degrees(start_angle(offset))
    end = start - input_angle
    linkage = slider_crank(crank, coupler * crank, offset * crank, start=start, end=end)
    upright = end <= 90
    middle = ("least transmission angle", 90.0) if upright else ("mid-motion", (start + end) / 2)
    stations = (("start of the stroke", start), ("end of the stroke", end), middle)
    warnings = []
    if coupler_ratio is None and coupler * crank > LONG_COUPLER * max(stroke, crank):
        warnings.append(
            f"the coupler is {number_text(coupler, 3)} times the crank; a smaller coupler_ratio or "
            f"offset_ratio gives a shorter mechanism for a little of the transmission angle"
        )
    return Design(
        type="crank-slider",
        units=units,
        dimensions={
            "crank": crank,
            "coupler": coupler * crank,
            "offset": offset * crank,
            "start": -first * crank,
        },
        quality={
            "min_transmission_angle": transmission_angle(offset, coupler),
            "end_transmission_angle": math.degrees(
                math.acos(min(1.0, abs(math.cos(plane.end_angle(offset)) - offset) / coupler))
            ),
            "start_angle": start - 90,
            "offset_ratio": offset,
            "coupler_ratio": coupler,
            "dead_points": _dead_points(plane, offset, coupler),
            "symmetric": math.isclose(offset, plane.symmetric_offset, rel_tol=ON_LINE),
        },
        warnings=tuple(warnings),
        linkage=linkage,
        stations=stations,
        marks=(
            *slider_crank_marks(linkage, stations, "input angle", worst=2 if upright else 0),
            LengthMark("start", ((0j, complex(first, offset) * crank),), 1),
            AngleMark("start angle", 0j, 1j * crank, cmath.rect(crank, math.radians(start))),
        ),
        source="after Klein Breteler's revision of VDI 2126",
    )


def _check_choices(dead_points: str | None, offset: float | None, coupler: float | None) -> None:
    if dead_points is not None and dead_points not in DEAD_POINTS:
        raise InputError(f"unknown dead_points '{dead_points}'; {suggestion(str(dead_points), DEAD_POINTS)}")
    for name, ratio in (("offset_ratio", offset), ("coupler_ratio", coupler)):
        if ratio is not None and ratio <= 0:
            raise InputError(f"{name} must be greater than 0, not {ratio:g}")
        if dead_points == "both":
            refuse_together(
                "dead points at both ends fix both ratios", dead_points=dead_points, **{name: ratio}
            )
    if dead_points in ("start", "end"):
        reason = "with a dead point, one ratio fixes the other"
        refuse_together(reason, dead_points=dead_points, offset_ratio=offset, coupler_ratio=coupler)


def _dead_points(plane: Plane, offset: float, coupler: float) -> str:
    start = math.isclose(offset, start_line_offset(coupler), abs_tol=ON_LINE)
    end = math.isclose(math.acos(offset / (1 + coupler)), plane.end_angle(offset), abs_tol=ON_LINE)
    return ("both" if end else "start") if start else ("end" if end else "none")


@dataclass(frozen=True)
class _Chooser:
    """Fills in the ratios that the user left open. docs/mechanisms.md has the rules in words."""

    plane: Plane
    dead_points: str | None
    allowed: float | None

    def point(self, offset: float | None, coupler: float | None) -> tuple[float, float]:
        case = f"an input angle of {self.plane.swing:g}°"
        if self.dead_points == "both" and self.plane.swing <= 180:
            raise NoSolutionError(f"dead points at both ends need an input_angle above 180°, not {case}")
        if self.plane.swing > 180:
            require_angle(self._corner_angle, self.allowed, f"the best for {case}")
        elif self.allowed == 90:
            raise NoSolutionError("a transmission angle of 90° needs an endless coupler; any less can be met")
        if offset is not None:
            subject = "the angle with these ratios" if coupler else f"the best with offset_ratio {offset:g}"
            coupler = self._coupler_for(offset, coupler)
        elif coupler is not None:
            subject = f"the best with coupler_ratio {coupler:g}"
            offset = self._offset_for(coupler)
        else:
            subject = f"the best for {case} with a dead point {DEAD_POINTS[self.dead_points or 'end']}"
            offset, coupler = self._below_corner() if self.plane.swing > 180 else self._compact()
        require_angle(transmission_angle(offset, coupler), self.allowed, subject)
        found = _dead_points(self.plane, offset, coupler)
        if self.dead_points not in (None, found):
            raise NoSolutionError(
                f"for {case}, offset_ratio {number_text(offset)} and coupler_ratio {number_text(coupler)} put "
                f'a dead point {DEAD_POINTS[found]}, and dead_points = "{self.dead_points}" was asked'
            )
        return offset, coupler

    @property
    def _corner_angle(self) -> float:
        return math.degrees(math.acos(1 - 2 * self.plane.corner_offset))

    @property
    def _shortest_default(self) -> float:
        """The crank or the symmetric solution's stroke, whichever is shorter."""
        return min(1.0, 2 * math.sin(math.radians(self.plane.swing / 2)))

    @property
    def _wanted_angle(self) -> float:
        return self.allowed or DEFAULT_TRANSMISSION_ANGLE

    def _backed_off(self, best: float, worst: float = 0.0) -> float:
        """The cosine of a transmission angle that is good, yet short of the dead point at `best`."""
        return math.cos(math.radians(min(best, max(self.allowed or 0, BACK_OFF * best, (best + worst) / 2))))

    def _refuse(
        self, name: str, value: float, low: float, high: float, condition: str = ""
    ) -> NoSolutionError:
        limits = range_text(low, None if math.isinf(high) else high)
        return NoSolutionError(
            f"for an input angle of {self.plane.swing:g}°{condition}, {name} must be {limits}; {value:g} was asked"
        )

    def _coupler_for(self, offset: float, coupler: float | None) -> float:
        least, most = self.plane.offset_limits
        condition = f" and a dead point {DEAD_POINTS[self.dead_points]}" if self.dead_points else ""
        if self.dead_points == "start":
            most = min(most, 0.5 - ON_LINE)
        elif self.dead_points == "end":
            least = 1 - self.plane.coupler_limits[0]
        short, long = self.plane.couplers(min(offset, most))
        if not least < offset <= most * (1 + ON_LINE) or short > MOST_LINK_RATIO:
            raise self._refuse("offset_ratio", offset, least, most, condition)
        if coupler is not None:
            if not (short * (1 - ON_LINE) <= coupler <= long * (1 + ON_LINE) and coupler > 1 - offset):
                condition = f" and offset_ratio {offset:g} with forward motion throughout"
                raise self._refuse("coupler_ratio", coupler, short, long, condition)
            return coupler
        if self.dead_points == "end":
            return short
        if math.isinf(long):
            clear = short * (CLEAR_OF_END if self.dead_points == "none" else 1)
            return max(
                clear, self._shortest_default, (1 - offset) / math.cos(math.radians(self._wanted_angle))
            )
        if self.dead_points == "none":
            return (1 - offset) / self._backed_off(*(transmission_angle(offset, b) for b in (long, short)))
        return long

    def _offset_for(self, coupler: float) -> float:
        short, long = self.plane.coupler_limits
        condition = f" and a dead point {DEAD_POINTS[self.dead_points]}" if self.dead_points else ""
        if self.dead_points == "start":
            short = 1.0
        elif self.dead_points == "end":
            long = min(long, self.plane.end_line_coupler(self.plane.symmetric_offset))
        if not short < coupler <= long * (1 + ON_LINE):
            raise self._refuse("coupler_ratio", coupler, short, long, condition)
        least, most = self.plane.offsets(coupler)
        if self.dead_points == "start":
            return least
        if self.dead_points == "none" and _dead_points(self.plane, most, coupler) != "none":
            return 1 - coupler * self._backed_off(*(transmission_angle(e, coupler) for e in (most, least)))
        return most

    def _coupler_reaching(self, angle: float, short: float, long: float) -> float:
        return last_within(lambda coupler: self.plane.best_angle(coupler) - angle, long, short)

    def _below_corner(self) -> tuple[float, float]:
        if self.dead_points in (None, "both"):
            return self.plane.corner_offset, start_line_coupler(self.plane.corner_offset)
        cosine = self._backed_off(self._corner_angle)
        at_start = start_line_coupler((1 - cosine) / 2)
        at_end = self._coupler_reaching(math.degrees(math.acos(cosine)), *self.plane.coupler_limits)
        coupler = {"start": at_start, "end": at_end, "none": (at_start + at_end) / 2}[self.dead_points]
        return 1 - coupler * cosine, coupler

    def _compact(self) -> tuple[float, float]:
        if self.dead_points == "start":
            offset = (1 - math.cos(math.radians(self._wanted_angle))) / 2
            return offset, start_line_coupler(offset)
        at_end = self.plane.end_line_coupler(self.plane.symmetric_offset)
        if self.dead_points == "end":
            longest = min(at_end, MOST_LINK_RATIO)
            coupler = self._coupler_reaching(self._wanted_angle, min(at_end, COMPACT_COUPLER), longest)
            return self.plane.offsets(coupler)[1], coupler
        margin = CLEAR_OF_END if self.dead_points == "none" else 1
        compact = max(self._shortest_default, min(at_end * margin, COMPACT_COUPLER))
        coupler = self._coupler_reaching(self._wanted_angle, compact, MOST_LINK_RATIO)
        offset = self.plane.offsets(coupler)[1]
        if self.dead_points == "none" and _dead_points(self.plane, offset, coupler) != "none":
            # Longer at the same offset leaves the end's dead point and improves the angle.
            coupler = min(coupler * CLEAR_OF_END, (coupler + start_line_coupler(offset)) / 2)
        return offset, coupler
