"""How a region's file is read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from cadlink.core.errors import InputError
from cadlink.core.keys import (
    ONE_OR_MORE,
    Coordinate,
    Distance,
    Names,
    PositiveRatio,
    Ratio,
    Row,
    check_fields,
)

# A point as the CAD program shows it, so not in the spec's units.
FilePoint = Annotated[Sequence[Ratio], Row("x, y")]


@dataclass(frozen=True, kw_only=True)
class FileKeys:
    layers: Names | None = None
    units: str | None = None
    join_tolerance: Distance | None = None
    scale: PositiveRatio | None = None
    origin: FilePoint | None = None
    pick: Annotated[Sequence[FilePoint], ONE_OR_MORE] | None = None
    ignore_loose: bool | None = None
    plane: Literal["XY", "XZ", "YZ"] | None = None
    at: Coordinate | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if self.layers == ():
            raise InputError("layers is empty; leave it out to read every layer")
        if self.pick == ():
            raise InputError("pick is empty; give a point within the face that you mean")
