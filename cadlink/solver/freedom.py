"""What a design's requirements leave free, as shares from 0 to 1 that a search or a chart can run through."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from cadlink.errors import NoSolutionError
from cadlink.solver.crank_slider_plane import Plane, start_line_coupler
from cadlink.solver.design import Design
from cadlink.solver.methods import METHODS
from cadlink.solver.requirements import POOR_TRANSMISSION_ANGLE
from cadlink.solver.roots import last_within

# A dimension is followed up to this many times its default, since some have no upper end.
REACH = 3.0
# Where even the best angle is poor, this share of it is allowed.
NEAR_BEST = 0.9
# The very end of a range may round to its wrong side.
END_MARGIN = 1e-6

Values = dict[str, float]


def remade(design: Design, **keys: object) -> Design:
    """With other requirements, and not placed. None takes one away."""
    asked = {key: value for key, value in {**design.requirements, **keys}.items() if value is not None}
    return METHODS[design.type](**asked, units=design.units)


def asked_angle(design: Design) -> float | None:
    pressure = design.requirements.get("max_pressure_angle")
    return design.requirements.get("min_transmission_angle") if pressure is None else 90 - pressure


def chosen_keys(design: Design) -> list[str]:
    """The free dimensions that its user chose."""
    free = [*design.ranges, *(("offset_ratio", "coupler_ratio") * (design.type == "crank-slider"))]
    return [key for key in free if key in design.requirements]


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
    if design.type == "crank-slider":
        return _in_plane(design, limit)
    keys = [key for key, (low, high) in design.ranges.items() if low != high]
    if not keys or design.requirements.keys() & keys:
        return Freedom(design, limit)
    # Where there are two, each fixes the other.
    key = keys[-1]
    low, high = (design if asked is not None else remade(design, min_transmission_angle=limit)).ranges[key]
    top = min(high or math.inf, REACH * float({**design.quality, **design.dimensions}[key]))
    return Freedom(design, limit, 1, lambda shares: {key: _between(low, top, shares[0])})


def _between(low: float, high: float, share: float) -> float:
    return float(low * (high / low) ** share)


def _in_plane(design: Design, limit: float) -> Freedom:
    asked = design.requirements
    plane, dead_points = Plane(asked["input_angle"]), asked.get("dead_points")
    offset, coupler = asked.get("offset_ratio"), asked.get("coupler_ratio")
    cosine, longest = math.cos(math.radians(limit)), REACH * float(design.quality["coupler_ratio"])
    taken = {"both": 2, "start": 1, "end": 1}.get(str(dead_points), 0) + bool(offset) + bool(coupler)
    if taken >= 2:
        return Freedom(design, limit)

    def offset_for(coupler: float, share: float) -> float:
        least, most = plane.offsets(coupler)
        least = max(least, 1 - coupler * cosine, 0.0)
        return least + share * (most - least)

    if coupler:
        return Freedom(design, limit, 1, lambda shares: {"offset_ratio": offset_for(coupler, shares[0])})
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
        found = _between(short, min(long, longest), shares[0])
        return {**({} if taken else {"offset_ratio": offset_for(found, shares[1])}), "coupler_ratio": found}

    return Freedom(design, limit, 2 - taken, values)
