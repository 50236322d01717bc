"""Checks and messages that the synthesis methods share."""

import numbers
from collections.abc import Iterable, Mapping, Sized
from typing import Any, Literal, cast

from cadlink.core.errors import InputError, NoSolutionError
from cadlink.core.units import angle_text, checked_number, number_text
from cadlink.mechanisms.design import Design

# Where the transmission angle has no maximum, a design reaches this unless another is asked for.
DEFAULT_TRANSMISSION_ANGLE = 60.0
# The usual limit of the textbooks; a design below it gets a warning unless the user set a limit.
POOR_TRANSMISSION_ANGLE = 30.0
# Where size is preferred and no limit is given, a design keeps this angle.
SMALL_DESIGN_ANGLE = 40.0
# Where even the best angle is poor, this share of it is allowed.
NEAR_BEST = 0.9
# Over the stroke: no coupler is made shorter than this to save size.
SHORTEST_LINK = 0.05
# Degrees by which rounding may leave a design short of the angle asked for.
ANGLE_ROUNDING = 1e-7
# Past this ratio of longest to shortest link, doubles no longer place the joints to six digits.
MOST_LINK_RATIO = 1e8

Preference = Literal["angle", "size"]


def as_data(value: object) -> Any:
    """A copy that JSON can hold."""
    if callable(shape := getattr(value, "shape", None)):
        # A region, as the rings that enclose it.
        lines = shape(1e-4 * shape().length).boundary
        return {"rings": [as_data(line.coords) for line in getattr(lines, "geoms", [lines])]}
    if isinstance(value, Mapping):
        return {str(key): as_data(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [as_data(item) for item in value]
    if isinstance(value, numbers.Real):
        return value if isinstance(value, bool) else float(value)
    return str(value)


def checked_numbers(name: str, values: Any, count: int) -> list[float]:
    if isinstance(values, str) or not isinstance(values, Sized) or len(values) != count:
        raise InputError(f"{name} must be {count} numbers, not {values!r}")
    return [checked_number(f"each of {name}", value) for value in cast(Iterable[Any], values)]


def poor_angle(design: Design, given: Mapping[str, Any]) -> tuple[str, ...]:
    angle = float(design.quality["min_transmission_angle"])
    limited = {"min_transmission_angle", "max_pressure_angle"} & given.keys()
    if limited or angle >= POOR_TRANSMISSION_ANGLE - ANGLE_ROUNDING:
        return ()
    return (
        f"the transmission angle falls to {angle_text(angle)}: expect high forces, and a risk of jamming",
    )


def checked_angle_limit(name: str, angle: float | None) -> float | None:
    if angle is not None and not 0 <= angle <= 90:
        raise InputError(f"{name} must be from 0° to 90°, not {angle:g}°")
    return angle


def checked_swing(name: str, angle: float, mechanism: str) -> None:
    if angle <= 0:
        raise InputError(f"{name} must be greater than 0°, not {angle:g}°")
    if angle >= 270:
        raise NoSolutionError(f"a {mechanism} serves an {name} below 270°, {angle:g}° was asked")


class AngleError(NoSolutionError):
    """A transmission angle that cannot be met. `as_pressure` is the message for a user who gave its rest to 90°."""

    as_pressure = ""


def require_angle(reached: float, asked: float | None, subject: str, advice: str = "") -> None:
    """`subject` opens the message: "the best for a time ratio of 1.31"."""
    if asked is None or reached >= asked - ANGLE_ROUNDING:
        return

    def message(name: str, found: float, limit: float) -> str:
        # Enough digits that the two angles never read the same.
        shown = angle_text(found) if abs(limit - found) > 0.01 else f"{number_text(found, 10)}°"
        return f"the {name} angle cannot be met: {subject} is {shown}, {limit:.10g}° was asked{advice}"

    error = AngleError(message("transmission", reached, asked))
    error.as_pressure = message("pressure", 90 - reached, 90 - asked)
    raise error


def onto_limit(value: float, low: float, high: float | None) -> float:
    """A value of four digits or more that is a limit rounded outward means that limit, as papers print them."""
    digits = len(f"{value:.15e}".partition("e")[0].replace(".", "").rstrip("0"))
    limit = low if value < low else high if high is not None and value > high else value
    return limit if digits >= 4 and f"{limit:.{digits - 1}e}" == f"{value:.{digits - 1}e}" else value


def angle_for_size(allowed: float | None, best: float) -> float:
    """What a design keeps where size is preferred. Unasked, size never makes an angle poor, or a poor one worse."""
    return allowed or min(SMALL_DESIGN_ANGLE, max(NEAR_BEST * best, min(best, POOR_TRANSMISSION_ANGLE)))


def shortest_for_size(allowed: float | None, other_link: float) -> float:
    """The coupler. Both lengths are over the stroke. With no limit to reach, it keeps in proportion to the other."""
    return SHORTEST_LINK * (1 if allowed else max(1, other_link))


def require_proportion(*lengths: float) -> None:
    if not min(lengths) * MOST_LINK_RATIO > max(lengths):
        raise NoSolutionError(
            f"these requirements lie too near a limit of the mechanism: one link would be over "
            f"{MOST_LINK_RATIO:.0e} times as long as another"
        )


def range_text(low: float, high: float | None, units: str = "") -> str:
    if high is None:
        return f"above {number_text(low)} {units}".rstrip()
    return f"between {number_text(low)} and {number_text(high)} {units}".rstrip()
