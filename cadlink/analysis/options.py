"""How a project's sheet is laid out, its parts are cut, and its fit is searched for."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated

from cadlink.core.errors import InputError
from cadlink.core.files import PathLike, template
from cadlink.core.keys import FILE, ONE_OR_MORE, Angle, Distance, OneOf, Point, check_fields
from cadlink.core.units import checked_count

DXF_VERSIONS = ("R12", "R2000", "R2004", "R2007", "R2010", "R2013", "R2018")
AIMS = ("transmission_angle", "clearance", "space")
KEPT = ("dimensions", "origin", "angle", "mirror")


@cache
def paper_sizes() -> dict[str, list[float]]:
    """Width and height in mm, lying."""
    return tomllib.loads(template("sheets", "sizes.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """The layout of the drawing.

    Parameters
    ----------
    size : str, optional
        "A4" to "A0", or "ANSI A" to "ANSI E". It is chosen if left out.
    scale : str, optional
        Such as "1:5". It is chosen if left out.
    title : str, optional
        By default the project's name.
    title_block : path, optional
        A DXF file of your own, whose attributes are filled in.
    fields : mapping of str to str, optional
        Values for the title block, by attribute tag.

    Examples
    --------
    >>> import cadlink
    >>> cadlink.Sheet(size="letter", scale="1:5").size
    'ANSI A'
    """

    size: str | None = None
    scale: str | None = None
    title: str | None = None
    title_block: Annotated[PathLike, FILE] | None = None
    fields: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_fields(self)
        if self.size is not None:
            size = re.sub(r"^ANSI[\s_-]*", "ANSI ", self.size.strip().upper())
            size = {"LETTER": "ANSI A", "TABLOID": "ANSI B"}.get(size, size)
            if size not in paper_sizes():
                raise InputError(f"unknown sheet size '{self.size}'; choose from {', '.join(paper_sizes())}")
            object.__setattr__(self, "size", size)
        if self.scale is not None:
            scale_ratio(self.scale)


def scale_ratio(scale: str) -> float:
    """Length on paper over true length."""
    found = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*:\s*(\d+(?:\.\d+)?)\s*", scale)
    if not found or not all(1e-6 < float(part) < 1e9 for part in found.groups()):
        raise InputError(f'a scale is written like "1:5" or "2:1", not "{scale}"')
    return float(found[1]) / float(found[2])


@dataclass(frozen=True, kw_only=True)
class Cutting:
    """How the parts are cut.

    Parameters
    ----------
    hole_clearance : float, default 0
        Is added to each pin hole's diameter and each slot's width, in the design's units.
    kerf : float, default 0
        The width of the cut, in the design's units: every contour moves half of it into the scrap.
    dxf_version : str, default "R2010"
        "R12", "R2000", "R2004", "R2007", "R2010", "R2013" or "R2018".
    base_plate : bool, default True
        False where the housing is the frame.

    Examples
    --------
    >>> import cadlink
    >>> cadlink.Cutting(kerf=0.2, dxf_version="12").dxf_version
    'R12'
    """

    hole_clearance: Distance = 0.0
    kerf: Distance = 0.0
    dxf_version: Annotated[str, OneOf(DXF_VERSIONS)] = "R2010"
    base_plate: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "dxf_version", "R" + str(self.dxf_version).strip().upper().removeprefix("R"))
        check_fields(self)


@dataclass(frozen=True, kw_only=True)
class Fit:
    """What `fit` aims for, and what it may change.

    Parameters
    ----------
    aim : {"transmission_angle", "clearance", "space"}, default "transmission_angle"
        The best angle, the most clearance, or the least swept area.
    keep : sequence of str, default ()
        What stays as it is: any of "dimensions", "origin", "angle" and "mirror".
    at : mapping of str to (x, y), optional
        Points, in the design's units, at which joints must stand in position 1.
    direction : float, optional
        The angle in degrees in which the slider, or the traced line, runs from position 1.
    through : (x, y), optional
        With `direction`, a point of that line.
    seed : int, default 0
        Another number gives another search.

    Examples
    --------
    >>> import cadlink
    >>> list(cadlink.Fit(aim="space", keep="mirror", at={"A0": (0, 0)}).keep)
    ['mirror']
    """

    aim: Annotated[str, OneOf(AIMS)] = "transmission_angle"
    keep: Annotated[Sequence[Annotated[str, OneOf(KEPT)]], ONE_OR_MORE] = ()
    at: Mapping[str, Point] = field(default_factory=dict)
    direction: Angle | None = None
    through: Point | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        check_fields(self)
        if self.direction is not None and "angle" in self.keep:
            raise InputError("direction sets the angle, so that cannot be kept")
        if self.through is not None and self.direction is None:
            raise InputError("through needs direction, to make a line")
        checked_count("seed", self.seed, 0, 2**32)
