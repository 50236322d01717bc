"""Units of length, and how a named quantity is checked and printed."""

import math
from numbers import Integral, Real

from cadlink.core.errors import InputError, suggestion

MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
UNIT_NAMES = {"mm": "millimetres", "cm": "centimetres", "m": "metres", "in": "inches"}

# Far beyond any machine, and well inside what squares and products of doubles can hold.
LARGEST_NUMBER = 1e12
SMALLEST_LENGTH = 1e-12


def checked_units(units: str) -> str:
    if units not in MM_PER_UNIT:
        raise InputError(f"unknown units '{units}'; {suggestion(str(units), MM_PER_UNIT)}")
    return units


def checked_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    # Compared first, since an integer may be too large for a float.
    if not (value <= LARGEST_NUMBER and not value < -LARGEST_NUMBER):
        raise InputError(f"{name} must be a finite number, at most {LARGEST_NUMBER:g} in size, not {value}")
    return float(value)


def checked_length(name: str, value: object, *, zero: bool = False) -> float:
    """A positive length, or with `zero` one that is not negative."""
    length = checked_number(name, value)
    if length < 0 or (length == 0 and not zero):
        raise InputError(f"{name} must be {'0 or more' if zero else 'greater than 0'}, not {length:g}")
    if length < SMALLEST_LENGTH and not zero:
        raise InputError(f"{name} must be at least {SMALLEST_LENGTH:g}, not {length:g}")
    return length


def checked_count(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value}")
    return int(value)


def number_text(value: float, digits: int = 6) -> str:
    """Significant digits without an exponent, as on a drawing."""
    if value == 0 or not 1e-9 < abs(value) < math.inf:
        return f"{value + 0.0:.3g}"
    return fixed_text(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))


def fixed_text(value: float, decimals: int) -> str:
    text = f"{value:z.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def angle_text(degrees: float) -> str:
    """A search finds an angle to about 1e-6°, so what is near that is noise."""
    return f"{number_text(degrees, 3) if 5e-5 < abs(degrees) < 1 else fixed_text(degrees, 2)}°"


def quantity_text(measure: str, value: float | str | bool, units: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if measure == "angle":
        return angle_text(value)
    return f"{number_text(value)} {units}" if measure == "length" else number_text(value)


def length_decimals(size: float, units: str) -> int:
    """Decimals that resolve 0.01 mm, or a ten-thousandth of a small mechanism's size."""
    step = min(0.01 / MM_PER_UNIT[units], size / 1e4)
    return math.ceil(-math.log10(step) - 1e-9)
