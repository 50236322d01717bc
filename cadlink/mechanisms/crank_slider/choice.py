"""Which point of the plane a crank-slider takes, and which others `fit` may try."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cadlink.core.errors import NoSolutionError
from cadlink.core.roots import last_within
from cadlink.core.units import number_text
from cadlink.mechanisms.crank_slider.plane import (
    Plane,
    start_line_coupler,
    start_line_offset,
    transmission_angle,
)
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.freedom import REACH, Freedom, Values, geometric_share
from cadlink.mechanisms.requirements import (
    DEFAULT_TRANSMISSION_ANGLE,
    MOST_LINK_RATIO,
    onto_limit,
    range_text,
    require_angle,
)

DEAD_POINTS = {"both": "at both ends", "start": "at the start", "end": "at the end", "none": "at neither end"}
# A point this near a line of the plane, relative to its coupler, lies on it.
ON_LINE = 1e-9
# The best point has dead points. To stay clear of one, a design keeps this share of the best angle,
BACK_OFF = 0.9
# or, where the angle has no maximum, has a coupler this much longer than the dead point's.
CLEAR_OF_END = 1.25
# Near 180° the symmetric solution needs an endless coupler. The default stops at this many cranks.
COMPACT_COUPLER = 2.0


def dead_points_of(plane: Plane, offset: float, coupler: float) -> str:
    start = math.isclose(offset, start_line_offset(coupler), abs_tol=ON_LINE)
    end = math.isclose(math.acos(offset / (1 + coupler)), plane.end_angle(offset), abs_tol=ON_LINE)
    return ("both" if end else "start") if start else ("end" if end else "none")


@dataclass(frozen=True)
class Chooser:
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
            offset = onto_limit(offset, *self.plane.offset_limits)
            coupler = self._coupler_for(offset, coupler)
        elif coupler is not None:
            subject = f"the best with coupler_ratio {coupler:g}"
            coupler = onto_limit(coupler, *self.plane.coupler_limits)
            offset = self._offset_for(coupler)
        else:
            subject = f"the best for {case} with a dead point {DEAD_POINTS[self.dead_points or 'end']}"
            offset, coupler = self._below_corner() if self.plane.swing > 180 else self._compact()
        require_angle(transmission_angle(offset, coupler), self.allowed, subject)
        found = dead_points_of(self.plane, offset, coupler)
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
            coupler = onto_limit(coupler, short, long)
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
        if self.dead_points == "none" and dead_points_of(self.plane, most, coupler) != "none":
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
        if self.dead_points == "none" and dead_points_of(self.plane, offset, coupler) != "none":
            # Longer at the same offset leaves the end's dead point and improves the angle.
            coupler = min(coupler * CLEAR_OF_END, (coupler + start_line_coupler(offset)) / 2)
        return offset, coupler


def plane_freedom(design: Design, limit: float) -> Freedom:
    asked = design.requirements
    plane, longest = Plane(asked["input_angle"]), REACH * float(design.quality["coupler_ratio"])
    given = asked.get("offset_ratio"), asked.get("coupler_ratio")
    return Freedom(design, limit, *open_ratios(plane, asked.get("dead_points"), given, limit, longest))


def open_ratios(
    plane: Plane,
    dead_points: str | None,
    given: tuple[float | None, float | None],
    limit: float,
    longest: float,
) -> tuple[int, Callable[[Sequence[float]], Values]]:
    """How many shares are free, and the ratios for them that keep the transmission angle `limit`."""
    (offset, coupler), cosine = given, math.cos(math.radians(limit))
    taken = {"both": 2, "start": 1, "end": 1}.get(str(dead_points), 0) + bool(offset) + bool(coupler)
    if taken >= 2:
        return 0, lambda shares: {}

    def offset_for(coupler: float, share: float) -> float:
        least, most = plane.offsets(coupler)
        least = max(least, 1 - coupler * cosine, 0.0)
        return least + share * (most - least)

    if coupler:
        return 1, lambda shares: {"offset_ratio": offset_for(coupler, shares[0])}
    if offset:
        short, long = plane.couplers(offset)
        short = max(short, (1 - offset) / cosine)
    else:
        short, long = plane.coupler_limits
        short = last_within(lambda it: plane.best_angle(it) - limit, min(long, longest), short)
    if dead_points == "start":
        short = start_line_coupler((1 - cosine) / 2)
    elif dead_points == "end":
        long = min(long, plane.end_line_coupler(plane.symmetric_offset))

    def values(shares: Sequence[float]) -> Values:
        found = geometric_share(short, min(long, longest), shares[0])
        return {**({} if taken else {"offset_ratio": offset_for(found, shares[1])}), "coupler_ratio": found}

    return 2 - taken, values
