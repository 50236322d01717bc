"""The sizes of links: what the user may set, and round defaults in proportion to the mechanism."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cadlink.errors import InputError
from cadlink.geometry.regions import Region
from cadlink.solver.kinematics import move
from cadlink.solver.linkage import Linkage
from cadlink.units import MM_PER_UNIT, checked_length, checked_number

# Stock sizes, repeated every factor of ten for millimetres, and of two for inches.
METRIC_SIZES = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
INCH_SIZES = (1, 1.25, 1.5, 2)


@dataclass(frozen=True, kw_only=True)
class LinkSize:
    """The sizes of one link. What is None comes from `Links`, or else from the mechanism's size.

    `slider` is the length and width of a slider or swivel block. `outline` replaces the standard shape.
    It is located by its pin holes; `holes` gives their centers, in the order of the link's joints, where
    they cannot be told by their distance.
    """

    width: float | None = None
    pin: float | None = None
    thickness: float | None = None
    slider: Sequence[float] | None = None
    outline: Region | None = None
    holes: Sequence[Sequence[float]] | None = None

    def __post_init__(self) -> None:
        _check_sizes(self)
        if self.outline is not None and (self.width or self.slider):
            raise InputError(f"outline and {'width' if self.width else 'slider'} cannot be given together")
        if self.width and self.slider:
            raise InputError("width and slider cannot be given together for one link: slider has the width")
        if self.holes is not None:
            if self.outline is None:
                raise InputError("holes locates an outline, and no outline is given")
            if any(len(hole) != 2 for hole in self.holes):
                raise InputError("each of holes is [x, y]")
            for value in itertools.chain(*self.holes):
                checked_number("each coordinate of holes", value)


@dataclass(frozen=True, kw_only=True)
class Links:
    """The sizes of all links, in the design's units; `each` overrides them by link name.

    `pin` is the diameter of the holes, and `gap` the room between neighbouring planes of the stack.
    """

    width: float | None = None
    pin: float | None = None
    thickness: float | None = None
    slider: Sequence[float] | None = None
    gap: float | None = None
    each: Mapping[str, LinkSize] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _check_sizes(self)
        if not all(isinstance(size, LinkSize) for size in self.each.values()):
            raise InputError("each takes a LinkSize for each link's name")
        if self.gap is not None:
            checked_length("gap", self.gap, zero=True)


def _check_sizes(sizes: Links | LinkSize) -> None:
    for name in ("width", "pin", "thickness"):
        if getattr(sizes, name) is not None:
            checked_length(name, getattr(sizes, name))
    if sizes.slider is not None:
        if len(sizes.slider) != 2:
            raise InputError(f"slider is [length, width], not {list(sizes.slider)}")
        checked_length("the slider's length", sizes.slider[0])
        checked_length("the slider's width", sizes.slider[1])


def stock_size(length: float, units: str, *, at_least: bool = False) -> float:
    """The nearest round size, or the next one up. Metric units all round alike, in millimetres."""
    base, sizes, scale = (2, INCH_SIZES, 1.0) if units == "in" else (10, METRIC_SIZES, MM_PER_UNIT[units])
    wanted = float(f"{length * scale:.9g}")
    power = float(base) ** math.floor(math.log(wanted, base))
    choices = [size * power for size in sizes if not at_least or size * power >= wanted * (1 - 1e-9)]
    return float(f"{min(choices, key=lambda size: abs(math.log(size / wanted))) / scale:.12g}")


def default_width(linkage: Linkage, units: str) -> float:
    """Stout enough for the longest bar, and slim enough that the joints pass the fixed shafts."""
    shortest, longest = min(linkage.bar_lengths), linkage.size
    motion = move(linkage, linkage.inputs(720))
    pairs = (pair for pair in itertools.product(linkage.fixed, linkage.joints) if pair[0] != pair[1])
    closest = min(
        (float(np.abs(motion.at(one) - motion.at(other)).min()) for one, other in pairs), default=longest
    )
    # Where a joint goes right over a shaft, slimness would gain nothing.
    slim = 0.45 * closest if closest > longest / 50 else longest / 30
    return stock_size(min(0.135 * math.sqrt(shortest * longest), slim, 0.5 * shortest), units)
