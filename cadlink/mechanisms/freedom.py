"""What a design's requirements leave free, as shares from 0 to 1 that a search or a chart can run through."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from cadlink.core.errors import NoSolutionError
from cadlink.mechanisms.design import Design
from cadlink.mechanisms.record import TYPES
from cadlink.mechanisms.requirements import NEAR_BEST, POOR_TRANSMISSION_ANGLE

# A dimension is followed up to this many times its default, since some have no upper end.
REACH = 3.0
# The very end of a range may round to its wrong side.
END_MARGIN = 1e-6

Values = dict[str, float]


def remade(design: Design, **keys: object) -> Design:
    """With other requirements, and not placed. None takes one away."""
    asked = {key: value for key, value in {**design.requirements, **keys}.items() if value is not None}
    return TYPES[design.type].method(**asked, units=design.units)


def asked_angle(design: Design) -> float | None:
    pressure = design.requirements.get("max_pressure_angle")
    return design.requirements.get("min_transmission_angle") if pressure is None else 90 - pressure


def chosen_keys(design: Design) -> list[str]:
    """The free dimensions that its user chose."""
    return [key for key in TYPES[design.type].free if key in design.requirements]


def released(design: Design) -> Design:
    return remade(design, **dict.fromkeys(keys)) if (keys := chosen_keys(design)) else design


@dataclass(frozen=True)
class Freedom:
    """`count` shares give the values of some keys. Each such design keeps the transmission angle `limit`."""

    base: Design
    limit: float
    count: int = 0
    values: Callable[[Sequence[float]], Values] = lambda shares: {}

    def design(self, shares: Sequence[float], digits: int = 5) -> tuple[Design, Values]:
        """The values are rounded to `digits` where that leaves a solution."""
        exact = self.values([min(max(share, END_MARGIN), 1 - END_MARGIN) for share in shares])
        rounded = {key: float(f"{value:.{digits}g}") for key, value in exact.items()}
        with suppress(NoSolutionError):
            return remade(self.base, **rounded), rounded
        return remade(self.base, **exact), exact


def freedom_of(design: Design) -> Freedom:
    asked = asked_angle(design)
    usual = min(POOR_TRANSMISSION_ANGLE, NEAR_BEST * float(design.quality["min_transmission_angle"]))
    limit = usual if asked is None else asked
    if freedom := TYPES[design.type].freedom:
        return freedom(design, limit)
    keys = [key for key, (low, high) in design.ranges.items() if low != high]
    if not keys or design.requirements.keys() & keys or design.requirements.get("offset"):
        return Freedom(design, limit)
    # Where there are two, each fixes the other.
    key = keys[-1]
    low, high = (design if asked is not None else remade(design, min_transmission_angle=limit)).ranges[key]
    top = min(high or math.inf, REACH * float({**design.quality, **design.dimensions}[key]))
    return Freedom(design, limit, 1, lambda shares: {key: geometric_share(low, top, shares[0])})


def geometric_share(low: float, high: float, share: float) -> float:
    return float(low * (high / low) ** share)
