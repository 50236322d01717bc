"""Checks and messages that the synthesis methods share."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping, Sized
from dataclasses import replace
from numbers import Real
from typing import Any, ParamSpec, cast

from cadlink.errors import InputError, NoSolutionError
from cadlink.solver.design import Design, Value
from cadlink.units import angle_text, checked_length, checked_number, checked_units, kind_of, number_text

# Where the transmission angle has no maximum, a design reaches this unless another is asked for.
DEFAULT_TRANSMISSION_ANGLE = 60.0
# The usual limit of the textbooks; a design below it gets a warning unless the user set a limit.
POOR_TRANSMISSION_ANGLE = 30.0
# Degrees by which rounding may leave a design short of the angle asked for.
ANGLE_ROUNDING = 1e-7
# Past this ratio of longest to shortest link, doubles no longer place the joints to six digits.
MOST_LINK_RATIO = 1e8

Parameters = ParamSpec("Parameters")


def method(synthesis: Callable[Parameters, Design]) -> Callable[Parameters, Design]:
    """Checks a method's arguments by their names and types, and records them in its design."""
    parameters = inspect.signature(synthesis).parameters

    @functools.wraps(synthesis)
    def checked(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Design:
        given: dict[str, Any] = {}
        for name, parameter in parameters.items():
            value = kwargs.get(name)
            if name not in kwargs or (value is None and parameter.default is None):
                continue
            if name == "units":
                checked_units(str(value))
            elif parameter.annotation in (float, float | None):
                check = checked_length if kind_of(name) == "length" else checked_number
                kwargs[name] = given[name] = check(name, value)
            elif parameter.annotation is not bool:
                given[name] = _as_data(value)
            elif isinstance(value, bool):
                given[name] = value
            else:
                raise InputError(f"{name} must be true or false, not {value!r}")
        design = synthesis(*args, **kwargs)
        return replace(design, requirements=given, warnings=design.warnings + _poor_angle(design, given))

    return checked


def _as_data(value: object) -> Any:
    """A copy that JSON can hold."""
    if isinstance(value, Mapping):
        return {str(key): _as_data(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_as_data(item) for item in value]
    return float(value) if isinstance(value, Real) and value < 1e300 and not value < -1e300 else str(value)


def checked_numbers(name: str, values: Any, count: int) -> list[float]:
    if isinstance(values, str) or not isinstance(values, Sized) or len(values) != count:
        raise InputError(f"{name} must be {count} numbers, not {values!r}")
    return [checked_number(f"each of {name}", value) for value in cast(Iterable[Any], values)]


def _poor_angle(design: Design, given: dict[str, Value]) -> tuple[str, ...]:
    angle = float(design.quality["min_transmission_angle"])
    if angle >= POOR_TRANSMISSION_ANGLE or {"min_transmission_angle", "max_pressure_angle"} & given.keys():
        return ()
    return (
        f"the transmission angle falls to {angle_text(angle)}: expect high forces, and a risk of jamming",
    )


def refuse_together(reason: str, **keys: object) -> None:
    """Refuses if every one of the keys is given."""
    if all(value is not None for value in keys.values()):
        *others, last = keys
        raise InputError(f"{', '.join(others)} and {last} cannot be given together: {reason}")


def checked_angle_limit(name: str, angle: float | None) -> float | None:
    if angle is not None and not 0 <= angle <= 90:
        raise InputError(f"{name} must be from 0° to 90°, not {angle:g}°")
    return angle


def checked_swing(name: str, angle: float, mechanism: str) -> None:
    if angle <= 0:
        raise InputError(f"{name} must be greater than 0°, not {angle:g}°")
    if angle >= 270:
        raise NoSolutionError(f"a {mechanism} serves an {name} below 270°, {angle:g}° was asked")


def require_angle(reached: float, asked: float | None, subject: str, advice: str = "") -> None:
    """`subject` opens the message: "the best for a time ratio of 1.31"."""
    if asked is not None and reached < asked - ANGLE_ROUNDING:
        # Enough digits that the two angles never read the same.
        shown = angle_text(reached) if asked - reached > 0.01 else f"{number_text(reached, 10)}°"
        raise NoSolutionError(
            f"the transmission angle cannot be met: {subject} is {shown}, {asked:.10g}° was asked{advice}"
        )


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
