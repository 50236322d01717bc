"""The sizes of links: what the user may set, and round defaults in proportion to the mechanism."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from cadlink.core.errors import InputError
from cadlink.core.keys import FILE, Distance, Length, Point, Row, check_fields
from cadlink.core.units import MM_PER_UNIT
from cadlink.geometry.regions import Region
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import move

# Stock sizes, repeated every factor of ten for millimetres, and of two for inches.
METRIC_SIZES = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
INCH_SIZES = (1, 1.25, 1.5, 2)

BlockSize = Annotated[Sequence[Length], Row("length, width")]


@dataclass(frozen=True, kw_only=True)
class LinkSize:
    """The sizes of one link, in the design's units. Those left out come from `Links`.

    Parameters
    ----------
    width, pin, thickness : float, optional
        The bar's width, the diameter of its pins, and its thickness.
    slider : (length, width), optional
        The size of a slider or swivel block.
    outline : Region, optional
        Replaces the standard shape. It is located by its round pin holes.
    holes : sequence of (x, y), optional
        The centers of those holes in the order of the link's joints, where their distance does not
        tell.
    barrel, rod : float, optional
        For a cylinder: the diameters of its barrel and its rod.
    material : str, optional
        For drawings and lists; by default that of the hardware.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> links = cadlink.Links(thickness=8, each={"coupler": cadlink.LinkSize(thickness=12)})
    >>> cadlink.check(cadlink.Project(design, links=links))["links"]["coupler"]["thickness"]
    12.0
    """

    width: Length | None = None
    pin: Length | None = None
    thickness: Length | None = None
    slider: BlockSize | None = None
    outline: Annotated[Region, FILE] | None = None
    holes: Sequence[Point] | None = None
    barrel: Length | None = None
    rod: Length | None = None
    material: str | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if self.outline is not None and (self.width or self.slider):
            raise InputError(f"outline and {'width' if self.width else 'slider'} cannot be given together")
        if self.width and self.slider:
            raise InputError("width and slider cannot be given together for one link: slider has the width")
        if self.outline is not None and (self.outline.solid or self.outline.depth):
            raise InputError("outline is a flat drawing, from DXF or SVG; thickness gives its depth")
        if self.holes is not None and self.outline is None:
            raise InputError("holes locates an outline, and no outline is given")


@dataclass(frozen=True, kw_only=True)
class Links:
    """The sizes of all links, in the design's units. Those left out are round ones that suit the
    mechanism.

    Parameters
    ----------
    width : float, optional
        The width of each bar.
    pin : float, optional
        The diameter of the pins and their holes.
    thickness : float, optional
        The thickness of each link, and of the base plate.
    slider : (length, width), optional
        The size of a slider or swivel block.
    gap : float, optional
        The room between neighbouring planes of the stack.
    each : mapping of str to LinkSize, optional
        Sizes that override these, by the name of a link or a cylinder.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, links=cadlink.Links(width=30, pin=12))
    >>> cadlink.check(project)["links"]["crank"]["pins"]
    {'A0': 12.0, 'A': 12.0}
    """

    width: Length | None = None
    pin: Length | None = None
    thickness: Length | None = None
    slider: BlockSize | None = None
    gap: Distance | None = None
    each: Mapping[str, LinkSize] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_fields(self)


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
    joints = [joint for joint in linkage.joints if joint not in linkage.anchors]
    pairs = (pair for pair in itertools.permutations(joints, 2) if pair[0] in linkage.fixed)
    closest = min(
        (float(np.abs(motion.at(one) - motion.at(other)).min()) for one, other in pairs), default=longest
    )
    # Where a joint goes right over a shaft, slimness would gain nothing.
    slim = 0.45 * closest if closest > longest / 50 else longest / 30
    return stock_size(min(0.135 * math.sqrt(shortest * longest), slim, 0.5 * shortest), units)
